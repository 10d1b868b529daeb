"""Smaller versions of a player."""
