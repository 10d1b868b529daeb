"""Evolve readable backgammon players by genetic programming.

The public API is the names here and those in `gpgammon.primitives`. Every other module is internal.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from gpgammon.analysis.comparison import Comparison, compare
    from gpgammon.errors import GpgammonError
    from gpgammon.experiment.driver import Progress, Run
    from gpgammon.experiment.interrupts import RunInterrupted
    from gpgammon.experiment.runs import evolve, resume
    from gpgammon.exports import to_deap, to_sympy
    from gpgammon.gp.sets import load_primitives
    from gpgammon.players.loading import load_player, save_player
    from gpgammon.players.player import Player
    from gpgammon.position import Position

__version__ = "0.1.0"
__all__ = [
    "Comparison",
    "GpgammonError",
    "Player",
    "Position",
    "Progress",
    "Run",
    "RunInterrupted",
    "compare",
    "evolve",
    "load_player",
    "load_primitives",
    "resume",
    "save_player",
    "to_deap",
    "to_sympy",
]

# Names are imported on first use, so that `gpgammon --help` need not wait for numba.
_HOMES = {
    "analysis.comparison": ("Comparison", "compare"),
    "errors": ("GpgammonError",),
    "experiment.driver": ("Progress", "Run"),
    "experiment.interrupts": ("RunInterrupted",),
    "experiment.runs": ("evolve", "resume"),
    "exports": ("to_deap", "to_sympy"),
    "gp.sets": ("load_primitives",),
    "players.loading": ("load_player", "save_player"),
    "players.player": ("Player",),
    "position": ("Position",),
}


def __getattr__(name: str) -> Any:
    for module, names in _HOMES.items():
        if name in names:
            return getattr(import_module(f"gpgammon.{module}"), name)
    raise AttributeError(f"module 'gpgammon' has no attribute {name!r}")


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
