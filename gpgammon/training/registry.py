"""The methods, by the name that a config gives. Each is imported only when it is used."""

from importlib import import_module
from typing import Any

from gpgammon.training.method import Method

METHODS = {
    "evolution": "Evolution",
    "hillclimb": "HillClimb",
    "neat": "Neat",
    "td": "TemporalDifference",
    "genes": "Genes",
    "distil": "Distil",
    "tune": "Tune",
}


def method_class(name: str) -> type[Method[Any]]:
    found: type[Method[Any]] = getattr(import_module(f"gpgammon.training.{name}"), METHODS[name])
    return found
