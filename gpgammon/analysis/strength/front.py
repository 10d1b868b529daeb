"""Players of several sizes, and how strong each is."""

from collections.abc import Iterable, Mapping, Sequence
from itertools import zip_longest
from pathlib import Path
from statistics import median
from typing import NamedTuple

from gpgammon._util.files import make_folder, publish, write_atomically
from gpgammon._util.tables import csv_table, html_table
from gpgammon.analysis.figures import Figure, as_percent, picture, rendered
from gpgammon.analysis.strength.comparison import Comparison, play_match
from gpgammon.engine import Arena
from gpgammon.gp.nodes import PHASES
from gpgammon.gp.stages import in_phase
from gpgammon.players.formats import to_json
from gpgammon.players.player import Player, lowered
from gpgammon.players.trees import StagedPlayer, stages_of

FRONT_COLUMNS = "file", "nodes", "wins", "95% interval", "points a game"
_TURNS, _TIMED_GAMES, _LONG_MATCH = 5, 2000, 1_000_000


class Front(NamedTuple):
    """Players of several sizes with their strengths, as `prune` returns them. `plot` draws it.

    Attributes:
        title: What the players are versions of.
        players: The players, the largest first.
        results: Each player's match against the same opponent.

    Example:
        >>> from gpgammon import prune
        >>> front = prune("(contact Enemy-Pip) (race 0)", games=10)
        >>> front.players[0].size, front.results[0].games
        (2, 10)
    """

    title: str
    players: list[Player]
    results: list[Comparison]

    def rows(self) -> list[tuple[object, ...]]:
        """For each player, its file's name, its nodes, and as text its wins, their interval and its points a game."""
        return [
            (
                r.player,
                p.size,
                f"{r.win_rate:.1%}",
                "{:.1%} to {:.1%}".format(*r.win_rate_ci),
                f"{r.points_per_game:+.3f}",
            )
            for p, r in zip(self.players, self.results, strict=True)
        ]

    def _repr_html_(self) -> str:
        return html_table(FRONT_COLUMNS, self.rows())


def measure_front(
    title: str, players: Iterable[Player], opponent: Player, games: int, seed: int, arena: Arena
) -> Front:
    by_size: dict[int, Player] = {}
    for player in players:
        by_size.setdefault(player.size, player).name = f"nodes-{player.size}.json"
    kept = [by_size[size] for size in sorted(by_size, reverse=True)]
    return Front(title, kept, [play_match(player, opponent, games, seed, arena) for player in kept])


def speeds_in_turns(players: Sequence[Player], opponent: Player) -> list[float]:
    """Each one's games a second on one core, with the machine code of a long match. Turns share out a busy spell."""

    def speed(player: Player) -> float:
        play_match(player, opponent, _TIMED_GAMES, 0, arena := Arena(1))
        return arena.games / arena.seconds

    for player in players:
        # A staged player must first see which of its stages are used.
        speed(player)
        for scorer in lowered(player):
            scorer.expect(_LONG_MATCH)
    return list(map(median, zip(*([speed(player) for player in players] for _ in range(_TURNS)), strict=True)))


def write_front(
    front: Front, players_folder: Path, table: Path, draw: bool = True, speeds: Sequence[float] = ()
) -> None:
    """The picture goes beside the table. `speeds` are the players' games a second, if they were timed."""
    rows = []
    for player, result, speed in zip_longest(front.players, front.results, speeds):
        values = result.games, result.win_rate, *result.win_rate_ci, result.points_per_game
        figures = dict(zip(("games", "win_rate", "low", "high", "points_per_game"), values, strict=True))
        figures |= {"games_a_second": round(speed)} if speeds else {}
        rows.append((player, figures | {"stage_nodes": _stage_nodes(player)} if _has_stages(front) else figures))
    write_players(rows, players_folder, table)
    if draw:
        publish(table.with_suffix(".png"), rendered(draw_front(front, speeds), "png"))


def write_players(
    players: Iterable[tuple[Player, Mapping[str, float]]], folder: Path, table: Path, significant: bool = False
) -> None:
    """A file for each size of player, and a table of their figures."""
    make_folder(folder)
    rows = []
    for size, (player, figures) in {each[0].size: each for each in players}.items():
        rows.append({"nodes": size, "file": f"nodes-{size}.json", **figures})
        write_atomically(folder / f"nodes-{size}.json", to_json(player))
    publish(table, csv_table(list(rows[0]), rows, significant))


def draw_front(front: Front, speeds: Sequence[float] = ()) -> Figure:
    sizes, results = [player.size for player in front.players], front.results
    label = "nodes in all trees"
    if speeds:
        sizes, label = list(map(round, speeds)), "games a second, on one core"
    elif _has_stages(front) and len(set(costs := list(map(_stage_nodes, front.players)))) == len(costs):
        sizes, label = costs, "nodes in the largest contact stage and the largest race stage"
    with picture(7, 4.2) as figure:
        panel = figure.subplots()
        errors = [[abs(result.win_rate_ci[end] - result.win_rate) for result in results] for end in (0, 1)]
        panel.errorbar(sizes, [result.win_rate for result in results], errors, marker="o", capsize=3)
        panel.set(xscale="log", xlabel=label, ylabel=f"wins against {results[0].opponent}")
        panel.set_title(f"{front.title} ({results[0].games:,} games each, 95% intervals)")
        panel.set_xticks(sizes, list(map(str, sizes)))
        panel.minorticks_off()
        as_percent(panel.yaxis)
        panel.grid()
    return figure


def _has_stages(front: Front) -> bool:
    return any(isinstance(player, StagedPlayer) for player in front.players)


def _stage_nodes(player: Player) -> int:
    """What `max_nodes` limits. A decision runs one stage, so this is its cost, however many stages there are."""
    if not isinstance(player, StagedPlayer):
        return player.size
    return sum(max(len(stage.tree) for stage in in_phase(stages_of(player), phase)) for phase in PHASES)
