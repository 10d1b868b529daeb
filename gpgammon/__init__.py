"""Evolve readable backgammon players by genetic programming.

The public API is the names here and those in `gpgammon.primitives` and `gpgammon.deap_tools`.
Every other module is internal.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from gpgammon import _moved  # noqa: F401
from gpgammon.version import __version__ as __version__

if TYPE_CHECKING:
    from gpgammon.analysis.explaining.hints import hint
    from gpgammon.analysis.explaining.reasons import explain
    from gpgammon.analysis.inspecting.inspection import inspect
    from gpgammon.analysis.inspecting.stages import stages
    from gpgammon.analysis.pruning.trees import prune
    from gpgammon.analysis.reviewing.review import review
    from gpgammon.analysis.strength.comparison import Comparison, compare
    from gpgammon.analysis.strength.league import league
    from gpgammon.analysis.strength.rollouts import rollout
    from gpgammon.analysis.strength.tournaments import knockout, play_matches
    from gpgammon.cube.decisions import chances, cube_decision
    from gpgammon.deap_tools import deap_sets
    from gpgammon.errors import GpgammonError
    from gpgammon.experiment.driver import Progress
    from gpgammon.experiment.fitting import fit
    from gpgammon.experiment.interrupts import RunInterrupted
    from gpgammon.experiment.plotting import plot
    from gpgammon.experiment.results import Run, load_run
    from gpgammon.experiment.runs import evolve, resume
    from gpgammon.experiment.sweeps import sweep
    from gpgammon.exports import to_deap, to_sympy
    from gpgammon.exports.text import formula, simplify
    from gpgammon.gp.sets import load_primitives
    from gpgammon.interop.match_reader import read_match
    from gpgammon.players.arrays import score_positions, terminal_values
    from gpgammon.players.features import features
    from gpgammon.players.loading import load_player, save_player
    from gpgammon.players.outside import batch_player
    from gpgammon.players.player import Player
    from gpgammon.players.trees import from_deap
    from gpgammon.position import Position
    from gpgammon.training.method import Method
    from gpgammon.training.parts import Parts
    from gpgammon.training.registry import load_parts

__all__ = [
    "Comparison",
    "GpgammonError",
    "Method",
    "Parts",
    "Player",
    "Position",
    "Progress",
    "Run",
    "RunInterrupted",
    "batch_player",
    "chances",
    "compare",
    "cube_decision",
    "deap_sets",
    "evolve",
    "explain",
    "features",
    "fit",
    "formula",
    "from_deap",
    "hint",
    "inspect",
    "knockout",
    "league",
    "load_parts",
    "load_player",
    "load_primitives",
    "load_run",
    "play_matches",
    "plot",
    "prune",
    "read_match",
    "resume",
    "review",
    "rollout",
    "save_player",
    "score_positions",
    "simplify",
    "stages",
    "sweep",
    "terminal_values",
    "to_deap",
    "to_sympy",
]

# Names are imported on first use, so that `gpgammon --help` need not wait for numba.
_HOMES = {
    "analysis.strength.comparison": ("Comparison", "compare"),
    "analysis.explaining.hints": ("hint",),
    "analysis.inspecting.inspection": ("inspect",),
    "analysis.strength.league": ("league",),
    "analysis.pruning.trees": ("prune",),
    "analysis.explaining.reasons": ("explain",),
    "analysis.reviewing.review": ("review",),
    "analysis.strength.rollouts": ("rollout",),
    "analysis.inspecting.stages": ("stages",),
    "analysis.strength.tournaments": ("knockout", "play_matches"),
    "cube.decisions": ("chances", "cube_decision"),
    "deap_tools": ("deap_sets",),
    "errors": ("GpgammonError",),
    "experiment.driver": ("Progress",),
    "experiment.fitting": ("fit",),
    "experiment.interrupts": ("RunInterrupted",),
    "experiment.plotting": ("plot",),
    "experiment.results": ("Run", "load_run"),
    "experiment.runs": ("evolve", "resume"),
    "experiment.sweeps": ("sweep",),
    "exports": ("to_deap", "to_sympy"),
    "exports.text": ("formula", "simplify"),
    "gp.sets": ("load_primitives",),
    "interop.match_reader": ("read_match",),
    "players.arrays": ("score_positions", "terminal_values"),
    "players.features": ("features",),
    "players.loading": ("load_player", "save_player"),
    "players.outside": ("batch_player",),
    "players.player": ("Player",),
    "players.trees": ("from_deap",),
    "position": ("Position",),
    "training.method": ("Method",),
    "training.parts": ("Parts",),
    "training.registry": ("load_parts",),
}


def __getattr__(name: str) -> Any:
    for module, names in _HOMES.items():
        if name in names:
            return getattr(import_module(f"gpgammon.{module}"), name)
    raise AttributeError(f"module 'gpgammon' has no attribute {name!r}")


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
