"""Hints, and why one play is better than another."""
