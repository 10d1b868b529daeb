"""All that a run needs besides its state, in a form that can travel to a worker with no shared disk."""

import json
import os
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path
from typing import Any

from gpgammon import __version__
from gpgammon.engine.arena import Arena
from gpgammon.errors import GpgammonError
from gpgammon.experiment.config import check_settings
from gpgammon.gp.language import BUILT_IN
from gpgammon.gp.sets import language_named, register_file
from gpgammon.own_code import CodeFile
from gpgammon.players.formats import from_data, to_data
from gpgammon.players.loading import is_built_in, load_player
from gpgammon.players.player import Player
from gpgammon.players.trees import TreePlayer, language_of
from gpgammon.training.method import Method
from gpgammon.training.registry import method_class
from gpgammon.training.settings import Settings

INPUTS_FOLDER = "inputs"


@dataclass(frozen=True)
class Recipe:
    settings: Settings
    named: dict[str, Player]

    @classmethod
    def gather(cls, settings: Settings, beside: Path) -> "Recipe":
        """Load the players that settings name. A relative path is tried beside the config, then as it stands."""
        named = {}
        for name in settings.player_names():
            is_beside = not is_built_in(name) and os.path.exists(beside / name)
            named[name] = load_player(beside / name if is_beside else name)
            named[name].name = named[name].name if is_built_in(name) else name
        return cls(settings, named)

    def self_contained(self) -> "Recipe":
        """The same, with each file player renamed to the place of its copy in the run folder."""
        files = [name for name in self.named if not is_built_in(name)]
        places = {name: f"{INPUTS_FOLDER}/player-{number}.json" for number, name in enumerate(files, 1)}
        data = self.settings.model_dump()
        for key in self.settings.PLAYER_KEYS:
            table, _, last = key.rpartition(".")
            holder = data[table] if table else data
            value = holder[last]
            holder[last] = [places.get(n, n) for n in value] if isinstance(value, list) else places.get(value, value)
        if self.settings.primitive_set:
            data["primitives"] = language_named(self.settings.primitive_set).name
        named = {places.get(name, name): player for name, player in self.named.items()}
        return Recipe(check_settings(data, "the config"), named)

    def changed(self, **values: Any) -> "Recipe":
        return Recipe(check_settings({**self.settings.model_dump(), **values}, "the config"), self.named)

    def method(self, arena: Arena) -> Method[Any]:
        return method_class(self.settings.method)(self.settings, arena, self.named)

    def to_text(self) -> str:
        languages = [language_of(player) for player in self.named.values() if isinstance(player, TreePlayer)]
        languages += [language_named(self.settings.primitive_set or BUILT_IN[0])]
        return json.dumps(
            {
                "gpgammon": __version__,
                "settings": self.settings.model_dump(),
                "players": {name: None if is_built_in(name) else to_data(p) for name, p in self.named.items()},
                "primitives": {each.name: each.source for each in languages if each.name not in BUILT_IN},
            }
        )


@lru_cache(maxsize=4)
def received(text: str) -> Recipe:
    """A recipe from the process that runs the command. It may hold code, so it is never read from a file."""
    data = json.loads(text)
    if data["gpgammon"] != __version__:
        raise GpgammonError(f"a worker has gpgammon {__version__}, but this run uses {data['gpgammon']}")
    for name, source in data["primitives"].items():
        register_file(CodeFile(name, source), CodeFile(name, source).run())
    named = {name: from_data(saved, name) if saved else load_player(name) for name, saved in data["players"].items()}
    return Recipe(check_settings(data["settings"], "the config"), named)
