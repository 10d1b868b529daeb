"""The player file: versioned JSON, checked in full before anything reaches the engine."""

import json
import re
from collections.abc import Iterable
from itertools import chain
from typing import Annotated, Any, Literal

import numpy as np
from pydantic import Field

from gpgammon._util.schema import Schema, tidy_keys
from gpgammon.errors import GpgammonError, quoted, suggest
from gpgammon.gp.features.reading import listed, read_listed
from gpgammon.gp.nodes import MAX_PLAYER_NODES, PHASES, Boolean, Node
from gpgammon.gp.primitives.fingerprints import fingerprints_of
from gpgammon.gp.primitives.primitive_set import PrimitiveSet
from gpgammon.gp.sets import pset_named
from gpgammon.gp.stages import MAX_STAGES, Stage, in_phase, is_plain, trees_in
from gpgammon.gp.text.printing import one_line
from gpgammon.gp.text.reading import read_tree
from gpgammon.players.chance_formulas import ChancesPlayer, Logits
from gpgammon.players.count_rules import CountRules
from gpgammon.players.counts import RaceCount
from gpgammon.players.lineage import MAX_LABEL, Lineage
from gpgammon.players.lookahead import LookaheadPlayer, with_lookahead
from gpgammon.players.networks import (
    MAX_TERMINALS,
    MAX_UNITS,
    MAX_WEIGHT,
    GraphPlayer,
    NetworkPlayer,
    NeuralPlayer,
    Shape,
)
from gpgammon.players.player import Player
from gpgammon.players.terminal_inputs import TerminalInput, TerminalInputs
from gpgammon.players.trees import TreePlayer, pset_of, staged_player, stages_of

FORMAT = "gpgammon-player"
# A file gets the lowest version that can hold it, so that earlier releases read all that they can.
VERSION = 4
# These keys say where a player came from, and nothing of how it plays.
ORIGIN_KEYS = "version", "learned_from", "lineage"

Weight = Annotated[float, Field(ge=-MAX_WEIGHT, le=MAX_WEIGHT, strict=True)]
Number = Annotated[float, Field(ge=-1e30, le=1e30, strict=True)]
_LAYERS = "hidden", "second", "output"


class _File(Schema):
    format: Literal["gpgammon-player"]
    version: Literal[1, 2, 3, 4]
    kind: str
    learned_from: str = Field("", max_length=MAX_LABEL)
    lineage: Lineage = Lineage()

    def player(self, source: str) -> Player:
        raise NotImplementedError


class _FileWithPrimitives(_File):
    primitives: str = "paper"
    fingerprints: dict[str, str] | None = None
    features: list[tuple[str, str]] = []

    def pset(self, source: str) -> PrimitiveSet:
        try:
            pset = pset_named(self.primitives, self.fingerprints)
        except GpgammonError as error:
            raise GpgammonError(f"{source}: {error}") from None
        return pset.with_features(read_listed(self.features, pset.expressions, source)) if self.features else pset


class _TreeFile(_FileWithPrimitives):
    contact: str
    race: str

    def player(self, source: str) -> Player:
        pset = self.pset(source)
        return TreePlayer(
            read_tree(self.contact, pset, "contact", f"{source}, in 'contact'"),
            read_tree(self.race, pset, "race", f"{source}, in 'race'"),
        )


class _StageEntry(Schema):
    name: str = ""
    when: str | None = None
    tree: str


class _StagedFile(_FileWithPrimitives):
    contact: list[_StageEntry] = Field(min_length=1, max_length=MAX_STAGES)
    race: list[_StageEntry] = Field(min_length=1, max_length=MAX_STAGES)

    def player(self, source: str) -> Player:
        pset, stages, nodes = self.pset(source), [], 0
        for phase, entries in zip(PHASES, (self.contact, self.race), strict=True):
            for number, entry in enumerate(entries, 1):
                place = f"{source}, in {phase} stage {number}"
                when = None if entry.when is None else read_tree(entry.when, pset, phase, f"{place}, 'when'", Boolean)
                stages.append(Stage(phase, when, read_tree(entry.tree, pset, phase, f"{place}, 'tree'"), entry.name))
                if (nodes := nodes + len(stages[-1].tree)) > MAX_PLAYER_NODES:
                    raise GpgammonError(f"{place}: a player may have at most {MAX_PLAYER_NODES:,} nodes in all")
        try:
            return staged_player(stages)
        except GpgammonError as error:
            raise GpgammonError(f"{source}: {error}") from None


class _LogitTrees(Schema):
    win: str
    win_gammon: str
    win_backgammon: str
    lose_gammon: str
    lose_backgammon: str


class _ChancesFile(_FileWithPrimitives):
    contact: _LogitTrees
    race: _LogitTrees

    def player(self, source: str) -> Player:
        pset = self.pset(source)
        contact, race = (
            Logits(*(read_tree(text, pset, "contact", f"{source}, in '{phase}.{name}'") for name, text in trees))
            for phase, trees in zip(PHASES, (self.contact, self.race), strict=True)
        )
        return ChancesPlayer(contact, race)


class _NeuralFile(_FileWithPrimitives):
    inputs: Literal[197, 198]
    terminals: list[tuple[str, Number, Number]] = Field([], max_length=MAX_TERMINALS)

    def terminal_inputs(self, source: str) -> TerminalInputs | None:
        if not self.terminals:
            return None
        pset = self.pset(source)
        known = {each.name.lower(): each.name for each in pset.definitions if each.role == "terminal"}
        for name, _, _ in self.terminals:
            if name.lower() not in known:
                raise GpgammonError(
                    f"{source}: {quoted(name)} is not a terminal of {pset.name}. {suggest(name, known.values())}"
                )
        return TerminalInputs(
            pset, [TerminalInput(known[name.lower()], centre, scale) for name, centre, scale in self.terminals]
        )


class _NetworkFile(_NeuralFile):
    units: Literal["logistic", "rectified"] = "logistic"
    plies: int = Field(0, ge=0, le=2)
    hidden: list[list[Weight]] = Field(max_length=MAX_UNITS)
    second: list[list[Weight]] = Field([], max_length=MAX_UNITS)
    output: list[list[Weight]]

    def player(self, source: str) -> Player:
        if len(self.output) not in (1, 5):
            raise GpgammonError(f"{source}: output must have 1 unit or 5, but has {len(self.output)}")
        is_rectified = self.units == "rectified"
        if (self.second and not is_rectified) or (is_rectified and not (self.hidden and len(self.output) == 5)):
            raise GpgammonError(
                f"{source}: a second layer needs rectified units, and those need hidden ones and 5 outputs"
            )
        shape = Shape(
            self.inputs,
            len(self.hidden),
            len(self.output),
            self.terminal_inputs(source),
            is_rectified,
            len(self.second),
        )
        layers = [(name, getattr(self, name)) for name in _LAYERS if getattr(self, name)]
        for (name, units), sources in zip(layers, shape.sizes, strict=False):
            for index, unit in enumerate(units):
                if len(unit) != sources + 1:
                    raise GpgammonError(
                        f"{source}: {name}[{index}] has the wrong shape: it needs {sources} weights and a bias, "
                        f"but has {len(unit)} numbers"
                    )
        network = NetworkPlayer(shape, np.concatenate([np.array(units).T.ravel() for _, units in layers]))
        network.name, network.learned_from, network.lineage = source, self.learned_from, self.lineage
        return with_lookahead(network, str(self.plies))


class _GraphFile(_NeuralFile):
    biases: list[Weight] = Field(min_length=1, max_length=MAX_UNITS)
    links: list[tuple[int, int, Weight]]

    def player(self, source: str) -> Player:
        graph = GraphPlayer(self.inputs, self.biases, self.links, self.terminal_inputs(source))
        nodes = graph.first_unit + len(self.biases)
        for index, (start, end, _) in enumerate(self.links):
            if not (0 <= start < end and graph.first_unit <= end < nodes):
                raise GpgammonError(
                    f"{source}: links[{index}] runs from {start} to {end}; "
                    f"a link must run to a later node that is a unit, {graph.first_unit} to {nodes - 1}"
                )
        return graph


class _CountFile(_File, CountRules):
    def player(self, source: str) -> Player:
        return RaceCount(CountRules(**{name: getattr(self, name) for name in CountRules.model_fields}))


_KINDS: dict[str, type[_File]] = {
    "tree": _TreeFile,
    "staged": _StagedFile,
    "chances": _ChancesFile,
    "network": _NetworkFile,
    "graph": _GraphFile,
    "count": _CountFile,
}


def to_data(player: Player) -> dict[str, Any]:
    kind, fields = _kind_and_fields(player)
    if player.lineage != Lineage():
        fields = {"lineage": player.lineage.to_data(), **fields}
    version = _lowest_version(kind, fields)
    return {"format": FORMAT, "version": version, "kind": kind, "learned_from": player.learned_from, **fields}


def _kind_and_fields(player: Player) -> tuple[str, dict[str, Any]]:
    if isinstance(player, TreePlayer):
        stages = stages_of(player)
        naming = _naming(pset_of(player), chain(*trees_in(stages)))
        if is_plain(stages):
            return "tree", naming | {stage.phase: one_line(stage.tree) for stage in stages}
        return "staged", naming | {phase: list(map(_stage_entry, in_phase(stages, phase))) for phase in PHASES}
    if isinstance(player, ChancesPlayer):
        fields = _naming(player._pset, chain(*player.trees))
        for phase, logits in player.logits.items():
            fields[phase] = {name: one_line(tree) for name, tree in logits._asdict().items()}
        return "chances", fields
    if isinstance(player, LookaheadPlayer):
        return "network", _kind_and_fields(player.network)[1] | {"plies": player.plies}
    if isinstance(player, NetworkPlayer):
        # By way of text, so that a float32 is written with its 9 digits and not a float64's 17.
        *hidden, output = (layer.T.astype(str).astype(float).tolist() for layer in player.shape.layers(player.weights))
        layers = {"hidden": [], **dict(zip(_LAYERS, hidden, strict=False)), "output": output}
        return "network", _inputs(player) | ({"units": "rectified"} if player.shape.rectified else {}) | layers
    if isinstance(player, GraphPlayer):
        return "graph", {**_inputs(player), "biases": player.biases, "links": list(map(list, player.links))}
    if isinstance(player, RaceCount):
        return "count", player.rules.model_dump(mode="json", exclude_defaults=True)
    raise GpgammonError(f"{player.name} cannot be saved: only trees and networks have a file")


def _lowest_version(kind: str, fields: dict[str, Any]) -> int:
    if fields.keys() & {"lineage", "features"} or fields.get("primitives") == "board":
        return 4
    if kind in ("staged", "chances", "count") or fields.get("primitives") in ("counts", "all"):
        return 3
    is_second = fields.keys() & {"fingerprints", "terminals", "units", "plies"} or fields.get("primitives") == "expert"
    return 2 if is_second else 1


def _stage_entry(stage: Stage) -> dict[str, str]:
    entry = {"name": stage.name, "when": one_line(stage.condition) if stage.condition else ""}
    return {**{key: text for key, text in entry.items() if text}, "tree": one_line(stage.tree)}


def _inputs(player: NeuralPlayer) -> dict[str, Any]:
    if not (terminal_inputs := player.terminal_inputs):
        return {"inputs": player.inputs}
    return {
        "inputs": player.inputs,
        **_naming(terminal_inputs.pset, terminal_inputs.nodes),
        "terminals": list(map(list, terminal_inputs.entries)),
    }


def _naming(pset: PrimitiveSet, used: Iterable[Node]) -> dict[str, Any]:
    nodes = list(used)
    checks = {} if pset.is_built_in else {"fingerprints": fingerprints_of(pset, nodes)}
    return {"primitives": pset.name, **checks, **listed(pset.features_in(nodes))}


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
    player.learned_from, player.lineage = file.learned_from, file.lineage
    return player


def to_json(player: Player) -> str:
    return data_to_json(to_data(player))


def data_to_json(data: dict[str, Any]) -> str:
    """One key a line, and one line for each unit, link, feature or stage."""
    lines = []
    for key, value in data.items():
        text = json.dumps(value)
        if value and isinstance(value, list) and isinstance(value[0], list | dict):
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
