"""Working out a player's lineage from the config of its run, in the same way for every method."""

import csv
import re
import tomllib
from collections.abc import Callable, Mapping, Sequence
from copy import copy
from pathlib import Path, PurePath
from typing import Any, get_args

from gpgammon._util.files import read_text
from gpgammon.errors import GpgammonError
from gpgammon.gp.features.expression import Expression
from gpgammon.gp.primitives.primitive_set import PrimitiveSet
from gpgammon.players.baselines import FirstPlayer
from gpgammon.players.counts import RaceCount
from gpgammon.players.lineage import SELF_PLAY, Ancestor, Lineage, Role, Terminals
from gpgammon.players.networks import NeuralPlayer
from gpgammon.players.player import Player

_OWN_NETWORK = Ancestor(name="a network of its own", role="critic", learned_from=SELF_PLAY, games=0)
_MAX_BYTES = 64 * 2**20


def traced(
    player: Player,
    config: Mapping[str, Any],
    named: Callable[[str], Player],
    has_teacher: bool,
    sources: Sequence[str],
    games: int | None,
    first_set: PrimitiveSet | None,
) -> Player:
    """A copy of a run's player, with its lineage and its label.

    `has_teacher` says whether the run reads its key `teacher`, which several methods have and leave unused.
    `sources` is what it learns from, other than players, and `first_set` is the set that it began with.
    """
    critic, benchmark = config.get("critic", {}), config["benchmark"]
    roles: list[tuple[Role, str | None]] = [
        ("critic", critic.get("start")),
        ("teacher", config.get("teacher") if has_teacher else None),
        ("foil", config.get("foil")),
        ("judge", config.get("judge")),
        ("player", config.get("player")),
        *(("start", name) for name in config["start"]),
    ]
    ancestors = [_OWN_NETWORK] if critic.get("kind") == "network" and not critic["start"] else []
    ancestors += [each for role, name in roles if name for each in as_ancestor(named(name), role)]
    is_picked = benchmark["picks_champion"] and games != 0
    player = copy(player)
    player.lineage = Lineage(
        method=config["method"],
        terminals=terminals_of(player, list(map(named, config["start"])), first_set),
        games=games,
        picked_against=known_name(named(benchmark["opponent"])) if is_picked else "",
    ).descended_from(ancestors)
    player.learned_from = player.lineage.label(sources)
    return player


def as_ancestor(player: Player, role: Role) -> list[Ancestor]:
    """The player, and then its own ancestors."""
    name, facts = known_name(player), player.lineage.model_dump(exclude={"name", "ancestors"})
    earlier = [each.model_copy(update={"of": each.of or name}) for each in player.lineage.ancestors]
    return [Ancestor(**facts, name=name, role=role, learned_from=player.learned_from), *earlier]


def known_name(player: Player) -> str:
    """Files are passed on, so a whole path of this machine stays out of them."""
    path = PurePath(re.sub(r"[/\\]champion\.json$", "", player.name))
    return player.lineage.name or (path.name if path.is_absolute() else path.as_posix())


def terminals_of(
    player: Player, starters: Sequence[Player], first_set: PrimitiveSet | None = None
) -> tuple[Terminals, ...]:
    """A feature counts as evolved if its run invented it, or had it from a starting player whose run did."""
    pset, found = player._pset, set[str]()
    expressions = _expressions(pset)
    for starter in starters:
        if inherited := expressions & _expressions(starter._pset):
            found |= set(starter.lineage.terminals) - {"bare points"} or {"written by people"}
            expressions -= inherited
    found |= {"written by people"} if expressions & _expressions(first_set) else set()
    found |= {"evolved"} if expressions - _expressions(first_set) else set()
    roles = {each.role for each in pset.base.definitions} if pset else set()
    if "query" in roles or isinstance(player, NeuralPlayer):
        found.add("bare points")
    if "terminal" in roles or isinstance(player, RaceCount):
        found.add("written by people")
    return tuple(kind for kind in get_args(Terminals) if kind in found)


def _expressions(pset: PrimitiveSet | None) -> set[Expression]:
    """A run may rename a feature, so it is known by what it counts."""
    return {feature.expression for feature in pset.features} if pset else set()


def traced_by_its_folder(player: Player, file: Path, load: Callable[[str, Path], Player]) -> Player:
    """Files from before version 4 have no lineage, and their labels leave out critics. A run's folder shows both."""
    folder = file.parent.parent if file.parent.name in ("front", "snapshots") else file.parent
    if player.lineage.method or not re.fullmatch(r"(champion|nodes-[0-9]+|[0-9]{7})\.json", file.name):
        return player

    def named(name: str) -> Player:
        try:
            return load(name, folder)
        except GpgammonError:
            stand_in = FirstPlayer()
            stand_in.name = name
            return stand_in

    try:
        config = tomllib.loads(read_text(folder / "config.toml", _MAX_BYTES))
        rows = list(csv.DictReader(read_text(folder / "history.csv", _MAX_BYTES).splitlines()))
        if file.stem.isdigit():
            rows = [row for row in rows if int(row["generation"]) == int(file.stem)]
        has_teacher = config["method"] in ("distil", "chances") or config.get("scheme") in ("teacher", "fixed-opponent")
        source = re.match(r"a table of \S+ \w+|the (method|scheme) [\w-]+", player.learned_from)
        sources = [source[0]] if source else ["the bear-off database"] * (config["method"] == "count")
        found = traced(player, config, named, has_teacher, sources, int(rows[-1]["games"]), player._pset)
    except (ValueError, LookupError, TypeError, AttributeError, RecursionError, csv.Error):
        return player
    found.learned_from = found.learned_from if found.lineage.ancestors else player.learned_from
    return found
