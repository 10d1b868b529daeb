"""Typed trees on DEAP: their primitives, and how they are built, varied, read and printed."""
