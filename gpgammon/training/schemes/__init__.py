"""Fitness schemes: who plays whom, and who is replaced. They work on any kind of player."""

from gpgammon.training.schemes.base import Scheme
from gpgammon.training.schemes.generational import Knockout, Teacher
from gpgammon.training.schemes.sharing import HallOfFame, Sharing
from gpgammon.training.schemes.steady import (
    BinaryRank,
    FixedOpponent,
    LosersFirst,
    RoundRobin,
    SingleEvaluator,
)

SCHEMES: dict[str, type[Scheme]] = {
    "knockout": Knockout,
    "teacher": Teacher,
    "round-robin": RoundRobin,
    "fixed-opponent": FixedOpponent,
    "sharing": Sharing,
    "hall-of-fame": HallOfFame,
    "binary-rank": BinaryRank,
    "single-evaluator": SingleEvaluator,
    "losers-first": LosersFirst,
}
