"""All that a run needs besides its state, in a form that can travel to a worker with no shared disk."""

import json
import os
from collections.abc import Mapping
from copy import copy
from dataclasses import dataclass, field, replace
from functools import lru_cache
from pathlib import Path
from typing import Any

from gpgammon._util.files import as_path, read_text
from gpgammon._util.own_code import CodeFile
from gpgammon.engine import Arena
from gpgammon.errors import GpgammonError, quoted
from gpgammon.experiment.config import check_settings, method_class
from gpgammon.gp.features.merging import merged
from gpgammon.gp.primitives.fingerprints import Fingerprints, fingerprints_of
from gpgammon.gp.primitives.primitive_set import BUILT_IN, PrimitiveSet
from gpgammon.gp.sets import is_set_file, pset_named, read_set
from gpgammon.players.features import features
from gpgammon.players.formats import from_data, to_data
from gpgammon.players.loading import is_built_in, load_player
from gpgammon.players.player import Player
from gpgammon.training.method import Method, Setup
from gpgammon.training.parts import Part
from gpgammon.training.registry import built_in_part, find_part, own_part, run_own_file
from gpgammon.training.settings import Settings
from gpgammon.version import __version__

INPUTS_FOLDER = "inputs"
_SET_FILE = f"{INPUTS_FOLDER}/features.lisp"
_FROM_PYTHON = "python"
MAX_DATA_BYTES = 256 * 2**20


def has_no_file(name: str) -> bool:
    return is_built_in(name) or own_part("player", name.strip().lower()) is not None


@dataclass(frozen=True)
class RunSpec:
    settings: Settings
    named: dict[str, Player]
    pset: PrimitiveSet
    data: dict[str, str] = field(default_factory=dict, repr=False)  # the text of each data file, by its name

    @classmethod
    def gather(
        cls,
        settings: Settings,
        beside: Path,
        given: Mapping[str, Player] = {},
        fingerprints: Fingerprints | None = None,
    ) -> "RunSpec":
        """Load the players and data that settings name. A relative path is tried beside the config first."""
        named, set_name = {}, settings.primitive_set or BUILT_IN[0]
        for name in settings.player_names():
            is_beside = not has_no_file(name) and name not in given and os.path.exists(beside / name)
            if settings.parts and not (is_beside or has_no_file(name) or name in given or os.path.exists(name)):
                raise _lacking(settings, "player", name)
            named[name] = copy(load_player(given.get(name) or (beside / name if is_beside else name)))
            named[name].name = named[name].name if has_no_file(name) or name in given else name
        data = {}
        for name in settings.data_names() + [set_name] * is_set_file(set_name):
            path = as_path(name, "a data file")
            data[name] = read_text(beside / path if os.path.exists(beside / path) else path, MAX_DATA_BYTES)
        return cls(settings, named, _pset_of(settings, named, data, fingerprints), data)

    def check_parts(self) -> None:
        for kind, name in self.settings.part_names():
            if self.settings.parts and not (own_part(kind, name) or built_in_part(kind, name)):
                raise _lacking(self.settings, kind, name)
            find_part(kind, name)

    def self_contained(self) -> "RunSpec":
        """The same, with each player file and data file renamed to the place of its copy in the run folder."""
        files = [name for name in self.named if not has_no_file(name)]
        places = {name: f"{INPUTS_FOLDER}/player-{number}.json" for number, name in enumerate(files, 1)}
        data = self.settings.model_dump()
        texts, set_name = {}, self.settings.primitive_set or ""
        if is_set_file(set_name):
            texts[_SET_FILE] = self.data[set_name]
        for key in (*self.settings.PLAYER_KEYS, *filter(None, [self.settings.primitives_key])):
            table, _, last = key.rpartition(".")
            holder = data[table] if table else data
            value = next(iter(texts), self.pset.name) if key == self.settings.primitives_key else holder[last]
            holder[last] = [places.get(n, n) for n in value] if isinstance(value, list) else places.get(value, value)
        for number, key in enumerate(self.settings.DATA_KEYS, 1):
            if name := data[key]:
                data[key] = f"{INPUTS_FOLDER}/data-{number}{Path(name).suffix.lower()}"
                texts[data[key]] = self.data[name]
        data["parts"] = list(dict.fromkeys(part.file.name if part.file else _FROM_PYTHON for part in self._own_parts()))
        named = {places.get(name, name): player for name, player in self.named.items()}
        return RunSpec(check_settings(data, "the config"), named, self.pset, texts)

    def changed(self, **values: Any) -> "RunSpec":
        return replace(self, settings=check_settings({**self.settings.model_dump(), **values}, ""))

    def method(self, arena: Arena) -> Method[Any]:
        return method_class(self.settings.method)(Setup(self.settings, arena, self.named, self.pset, self.data))

    def own_files(self) -> list[CodeFile]:
        """The user's code that this run needs."""
        files = [CodeFile(each.name, each.source) for each in self._own_psets() if each.source]
        return list(dict.fromkeys([*files, *(part.file for part in self._own_parts() if part.file)]))

    def stays_here(self) -> list[str]:
        """What was defined in a script or a notebook, and so cannot be sent to another process."""
        names = [f"the {part.kind} '{part.name}'" for part in self._own_parts() if not part.file]
        return names + ["the primitives" for each in self._own_psets() if not each.source][:1]

    def to_text(self) -> str:
        return json.dumps(
            {
                "gpgammon": __version__,
                "settings": self.settings.model_dump(),
                "players": {name: None if has_no_file(name) else to_data(p) for name, p in self.named.items()},
                "data": self.data,
                "files": self.own_files(),
                "fingerprints": fingerprints_of(self.pset),
            }
        )

    def _own_parts(self) -> list[Part]:
        wanted = [*self.settings.part_names(), *(("player", name.strip().lower()) for name in self.named)]
        return [part for kind, name in wanted if (part := own_part(kind, name))]

    def _own_psets(self) -> list[PrimitiveSet]:
        psets = [*(player._pset for player in self.named.values()), self.pset]
        return [each for each in psets if each and not each.is_built_in]


def _pset_of(
    settings: Settings, named: Mapping[str, Player], texts: Mapping[str, str], fingerprints: Fingerprints | None
) -> PrimitiveSet:
    """The set that the settings name, with the features of the starting players."""
    name = settings.primitive_set or BUILT_IN[0]
    if is_set_file(name):
        pset = read_set(texts[name], name, fingerprints)
    else:
        pset = pset_named(name, fingerprints)
        # A run that goes on with its primitives under another file name is still the same run.
        pset = pset if fingerprints is None or pset.is_built_in else pset.renamed(name)
    return merged(pset, *(features(named[each]) for each in settings.start if each))[0]


def _lacking(settings: Settings, kind: str, name: str) -> GpgammonError:
    files = " and ".join(quoted(file) for file in settings.parts if file != _FROM_PYTHON)
    how = (
        f"from {files}, which is code and is never run unasked. If you trust it, add --parts with its path "
        "(in Python, call load_parts first)"
    )
    in_python = "which was given as a function in Python. Give it again: resume(folder, parts=[function])"
    return GpgammonError(f"this run needs the {kind} {quoted(name)}{f' {how}' if files else f', {in_python}'}")


@lru_cache(maxsize=1)
def received(text: str) -> RunSpec:
    """A spec from the process that runs the command. It may hold code, so it is never read from a file."""
    data = json.loads(text)
    if data["gpgammon"] != __version__:
        raise GpgammonError(f"a worker has gpgammon {__version__}, but this run uses {data['gpgammon']}")
    _run_files(tuple(CodeFile(*file) for file in data["files"]), json.dumps(data["fingerprints"]))
    settings = check_settings(data["settings"], "the config")
    named = {name: from_data(saved, name) if saved else load_player(name) for name, saved in data["players"].items()}
    return RunSpec(settings, named, _pset_of(settings, named, data["data"], data["fingerprints"]), data["data"])


@lru_cache(maxsize=1)
def _run_files(files: tuple[CodeFile, ...], _fingerprints: str) -> None:
    for file in files:
        run_own_file(file)
