"""A tree player in other forms: a module for each."""

from gpgammon.exports.objects import to_deap, to_sympy

__all__ = ["to_deap", "to_sympy"]
