"""Arithmetic and comparisons, and no terminal. All that a tree of this set knows of the board is in its features."""

from gpgammon.primitives import Primitives

primitives = Primitives(constants=(0, 5))
primitives.use("Add", "Sub", "Mul", "If", "Greater", "Smaller", "And", "Or", "Not")
