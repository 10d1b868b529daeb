"""Smaller versions of a player."""

from importlib import import_module
from typing import Any


def __getattr__(name: str) -> Any:
    # Released pickles look for `prune` here, in what was then a module.
    if name == "prune":
        return import_module(f"{__name__}.trees").prune
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
