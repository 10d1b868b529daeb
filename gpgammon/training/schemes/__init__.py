"""Fitness schemes: who plays whom, and who is replaced. They work on any kind of player."""

from gpgammon.training.schemes import generational, sharing, steady

__all__ = ["generational", "sharing", "steady"]
