"""The player file: versioned JSON, checked in full before anything reaches the engine."""

import json
import re
from collections.abc import Iterable
from itertools import chain
from typing import Annotated, Any, Literal

import numpy as np
from pydantic import Field

from gpgammon.errors import GpgammonError, quoted, suggest
from gpgammon.gp.fingerprints import fingerprints_of
from gpgammon.gp.language import Language
from gpgammon.gp.nodes import Node
from gpgammon.gp.printing import one_line
from gpgammon.gp.reading import read_tree
from gpgammon.gp.sets import language_named
from gpgammon.players.networks import MAX_UNITS, MAX_WEIGHT, GraphPlayer, NetworkPlayer, Shape
from gpgammon.players.player import Player
from gpgammon.players.trees import TreePlayer, language_of, trees_of
from gpgammon.schema import Schema, tidy_keys

FORMAT = "gpgammon-player"
# A file gets the lowest version that can hold it, so that earlier releases read all that they can.
VERSION = 2

Weight = Annotated[float, Field(ge=-MAX_WEIGHT, le=MAX_WEIGHT, strict=True)]


class _File(Schema):
    format: Literal["gpgammon-player"]
    version: Literal[1, 2]
    kind: str
    learned_from: str = Field("", max_length=500)

    def player(self, source: str) -> Player:
        raise NotImplementedError


class _FileWithPrimitives(_File):
    primitives: str = "paper"
    fingerprints: dict[str, str] | None = None

    def language(self, source: str) -> Language:
        try:
            return language_named(self.primitives, self.fingerprints)
        except GpgammonError as error:
            raise GpgammonError(f"{source}: {error}") from None


class _TreeFile(_FileWithPrimitives):
    contact: str
    race: str

    def player(self, source: str) -> Player:
        language = self.language(source)
        return TreePlayer(
            read_tree(self.contact, language, "contact", f"{source}, in 'contact'"),
            read_tree(self.race, language, "race", f"{source}, in 'race'"),
        )


class _NetworkFile(_File):
    inputs: Literal[197, 198]
    hidden: list[list[Weight]] = Field(max_length=MAX_UNITS)
    output: list[list[Weight]]

    def player(self, source: str) -> Player:
        if len(self.output) not in (1, 5):
            raise GpgammonError(f"{source}: output must have 1 unit or 5, but has {len(self.output)}")
        layers = (
            ("hidden", self.hidden, self.inputs),
            ("output", self.output, len(self.hidden) or self.inputs),
        )
        for name, units, sources in layers:
            for index, unit in enumerate(units):
                if len(unit) != sources + 1:
                    raise GpgammonError(
                        f"{source}: {name}[{index}] has the wrong shape: it needs {sources} weights and a bias, "
                        f"but has {len(unit)} numbers"
                    )
        weights = np.concatenate([np.array(units).T.ravel() for _, units, _ in layers])
        return NetworkPlayer(Shape(self.inputs, len(self.hidden), len(self.output)), weights)


class _GraphFile(_File):
    inputs: Literal[197, 198]
    biases: list[Weight] = Field(min_length=1, max_length=MAX_UNITS)
    links: list[tuple[int, int, Weight]]

    def player(self, source: str) -> Player:
        nodes = self.inputs + len(self.biases)
        for index, (start, end, _) in enumerate(self.links):
            if not (0 <= start < end and self.inputs <= end < nodes):
                raise GpgammonError(
                    f"{source}: links[{index}] runs from {start} to {end}; "
                    f"a link must run to a later node that is a unit, {self.inputs} to {nodes - 1}"
                )
        return GraphPlayer(self.inputs, self.biases, self.links)


_KINDS: dict[str, type[_File]] = {"tree": _TreeFile, "network": _NetworkFile, "graph": _GraphFile}


def to_data(player: Player) -> dict[str, Any]:
    fields: dict[Any, Any]
    if isinstance(player, TreePlayer):
        trees = {phase: one_line(tree) for phase, tree in trees_of(player).items()}
        kind, fields = "tree", {**_naming(language_of(player), chain(*trees_of(player).values())), **trees}
    elif isinstance(player, NetworkPlayer):
        # By way of text, so that a float32 is written with its 9 digits and not a float64's 17.
        *hidden, output = (layer.T.astype(str).astype(float).tolist() for layer in player.shape.layers(player.weights))
        kind, fields = (
            "network",
            {"inputs": player.shape.inputs, "hidden": hidden[0] if hidden else [], "output": output},
        )
    elif isinstance(player, GraphPlayer):
        kind, fields = (
            "graph",
            {"inputs": player.inputs, "biases": player.biases, "links": list(map(list, player.links))},
        )
    else:
        raise GpgammonError(f"{player.name} cannot be saved: only trees and networks have a file")
    version = 2 if "fingerprints" in fields else 1
    return {"format": FORMAT, "version": version, "kind": kind, "learned_from": player.learned_from, **fields}


def _naming(language: Language, used: Iterable[Node]) -> dict[str, Any]:
    checks = {} if language.is_built_in else {"fingerprints": fingerprints_of(language, used)}
    return {"primitives": language.name, **checks}


def from_data(data: Any, source: str) -> Player:
    try:
        header = tidy_keys(data) if isinstance(data, dict) else {}
    except GpgammonError as error:
        raise GpgammonError(f"{source}: {error}") from None
    if str(header.get("format")).strip().lower() != FORMAT:
        raise GpgammonError(f'{source} is not a player file: it lacks "format": "{FORMAT}"')
    if isinstance(header.get("version"), int) and header["version"] > VERSION:
        raise GpgammonError(f"{source} has format version {header['version']}; upgrade gpgammon to read it")
    kind = str(header.get("kind")).strip().lower()
    if kind not in _KINDS:
        raise GpgammonError(f"{source}: kind cannot be {quoted(header.get('kind'))}. {suggest(kind, _KINDS)}")
    file = _KINDS[kind].checked(header, source)
    player = file.player(source)
    player.learned_from = file.learned_from
    return player


def to_json(player: Player) -> str:
    return data_to_json(to_data(player))


def data_to_json(data: dict[str, Any]) -> str:
    """One key a line, and one line for each unit or link."""
    lines = []
    for key, value in data.items():
        text = json.dumps(value)
        if value and isinstance(value, list) and isinstance(value[0], list):
            text = "[\n" + ",\n".join(f"    {json.dumps(row)}" for row in value) + "\n  ]"
        lines.append(f'  "{key}": {text}')
    return "{\n" + ",\n".join(lines) + "\n}\n"


def from_json(text: str, source: str) -> Player:
    try:
        data = json.loads(text)
    except json.JSONDecodeError as error:
        problem = re.sub(" (starting )?at$", "", error.msg)
        raise GpgammonError(f"{source}, line {error.lineno}, column {error.colno}: not valid JSON: {problem}") from None
    except (RecursionError, ValueError):
        raise GpgammonError(f"{source} is nested too deeply, or holds too long a number, to be a player") from None
    return from_data(data, source)
