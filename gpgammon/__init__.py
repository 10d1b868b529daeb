"""Evolve readable backgammon players by genetic programming.

The public API is the names here and those in `gpgammon.primitives` and `gpgammon.deap_tools`.
Every other module is internal.
"""

import ast
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING, Any

from gpgammon import _moved  # noqa: F401
from gpgammon.version import __version__ as __version__

# This is the one list of public names. Each is imported on first use, so that `--help` need not wait for numba.
if TYPE_CHECKING:
    from gpgammon.analysis.explaining.hints import chances as chances
    from gpgammon.analysis.explaining.hints import cube_decision as cube_decision
    from gpgammon.analysis.explaining.hints import hint as hint
    from gpgammon.analysis.explaining.reasons import explain as explain
    from gpgammon.analysis.inspecting.inspection import inspect as inspect
    from gpgammon.analysis.inspecting.stages import stages as stages
    from gpgammon.analysis.pruning.trees import prune as prune
    from gpgammon.analysis.reviewing.review import review as review
    from gpgammon.analysis.strength.comparison import Comparison as Comparison
    from gpgammon.analysis.strength.comparison import compare as compare
    from gpgammon.analysis.strength.league import league as league
    from gpgammon.analysis.strength.rollouts import rollout as rollout
    from gpgammon.analysis.strength.tournaments import knockout as knockout
    from gpgammon.analysis.strength.tournaments import play_matches as play_matches
    from gpgammon.deap_tools import deap_sets as deap_sets
    from gpgammon.errors import GpgammonError as GpgammonError
    from gpgammon.experiment.driver import Progress as Progress
    from gpgammon.experiment.fitting import fit as fit
    from gpgammon.experiment.interrupts import RunInterrupted as RunInterrupted
    from gpgammon.experiment.plotting import plot as plot
    from gpgammon.experiment.results import Run as Run
    from gpgammon.experiment.results import load_run as load_run
    from gpgammon.experiment.runs import evolve as evolve
    from gpgammon.experiment.runs import resume as resume
    from gpgammon.experiment.sweeps import sweep as sweep
    from gpgammon.exports import to_deap as to_deap
    from gpgammon.exports import to_sympy as to_sympy
    from gpgammon.exports.text import formula as formula
    from gpgammon.exports.text import simplify as simplify
    from gpgammon.gp.sets import load_primitives as load_primitives
    from gpgammon.interop.match_reader import read_match as read_match
    from gpgammon.players.arrays import score_positions as score_positions
    from gpgammon.players.arrays import terminal_values as terminal_values
    from gpgammon.players.features import features as features
    from gpgammon.players.games import Games as Games
    from gpgammon.players.loading import load_player as load_player
    from gpgammon.players.loading import save_player as save_player
    from gpgammon.players.outside import batch_player as batch_player
    from gpgammon.players.player import Player as Player
    from gpgammon.players.trees import from_deap as from_deap
    from gpgammon.position import Position as Position
    from gpgammon.training.method import Method as Method
    from gpgammon.training.parts import Parts as Parts
    from gpgammon.training.registry import load_parts as load_parts
else:
    _LIST = next(node for node in ast.parse(Path(__file__).read_bytes()).body if isinstance(node, ast.If))
    _HOMES = {name.name: statement.module for statement in _LIST.body for name in statement.names}
    __all__ = sorted(_HOMES)

    def __getattr__(name: str) -> Any:
        if name not in _HOMES:
            raise AttributeError(f"module 'gpgammon' has no attribute {name!r}")
        return getattr(import_module(_HOMES[name]), name)

    def __dir__() -> list[str]:
        return [*__all__, "__version__"]
