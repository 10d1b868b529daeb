"""Released pickles name the modules that their objects lived in. This finds those that have moved since."""

import sys
from importlib import import_module
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec
from types import ModuleType
from typing import Any

# The modules that went one folder down, by their new folder.
_FILED = {
    "analysis.explaining": ["attribution", "balance", "hints", "reasons", "themes", "worked_sums"],
    "analysis.inspecting": ["board_map", "inspection", "playbook", "stage_samples", "stages"],
    "analysis.reviewing": ["review"],
    "analysis.strength": ["calibration", "comparison", "front", "league", "rating", "rollouts", "tournaments"],
    "analysis.studies": ["curves", "differences"],
    "engine.rules": ["bits", "board", "features", "shots"],
    "gp.primitives": ["registration"],
}
_MOVED = {
    **{f"{new.partition('.')[0]}.{name}": f"{new}.{name}" for new, names in _FILED.items() for name in names},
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
