"""Released pickles name the modules that their objects lived in. This finds those that have moved since."""

import sys
from importlib import import_module
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec
from types import ModuleType
from typing import Any

_MOVED = {
    "analysis.attribution": "analysis.explaining.attribution",
    "analysis.balance": "analysis.explaining.balance",
    "analysis.board_map": "analysis.inspecting.board_map",
    "analysis.calibration": "analysis.strength.calibration",
    "analysis.comparison": "analysis.strength.comparison",
    "analysis.curves": "analysis.studies.curves",
    "analysis.differences": "analysis.studies.differences",
    "analysis.front": "analysis.strength.front",
    "analysis.hints": "analysis.explaining.hints",
    "analysis.inspection": "analysis.inspecting.inspection",
    "analysis.league": "analysis.strength.league",
    "analysis.playbook": "analysis.inspecting.playbook",
    "analysis.rating": "analysis.strength.rating",
    "analysis.reasons": "analysis.explaining.reasons",
    "analysis.review": "analysis.reviewing.review",
    "analysis.rollouts": "analysis.strength.rollouts",
    "analysis.stage_samples": "analysis.inspecting.stage_samples",
    "analysis.stages": "analysis.inspecting.stages",
    "analysis.themes": "analysis.explaining.themes",
    "analysis.tournaments": "analysis.strength.tournaments",
    "analysis.worked_sums": "analysis.explaining.worked_sums",
    "engine.bits": "engine.rules.bits",
    "engine.board": "engine.rules.board",
    "engine.features": "engine.rules.features",
    "engine.shots": "engine.rules.shots",
    "gp.registration": "gp.primitives.registration",
    "notebook": "experiment.plotting",
    "players.senses": "players.terminal_inputs",
    "training.matches": "analysis.strength.tournaments",
}
_RENAMED_ATTRIBUTES = {"language": "pset", "senses": "terminal_inputs"}


class RenamedAttributes:
    """For a class whose released pickles hold an attribute under its old name."""

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update({_RENAMED_ATTRIBUTES.get(name, name): value for name, value in state.items()})


class _Finder(MetaPathFinder, Loader):
    def find_spec(self, name: str, _path: Any = None, _target: Any = None) -> ModuleSpec | None:
        package, _, rest = name.partition(".")
        return ModuleSpec(name, self) if package == "gpgammon" and rest in _MOVED else None

    def exec_module(self, module: ModuleType) -> None:
        sys.modules[module.__name__] = import_module(f"gpgammon.{_MOVED[module.__name__.partition('.')[2]]}")


sys.meta_path.append(_Finder())
