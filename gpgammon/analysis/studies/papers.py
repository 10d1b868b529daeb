"""The papers' analyses. Each gives rows for a CSV file, a plot, and its findings in words."""

from collections.abc import Callable, Sequence
from itertools import permutations
from statistics import NormalDist
from typing import Any, NamedTuple

import numpy as np

from gpgammon.analysis.figures import as_percent
from gpgammon.analysis.strength.comparison import play_match
from gpgammon.analysis.strength.league import draw_matrix, play_league
from gpgammon.analysis.strength.statistics import Z, paired_error, win_interval
from gpgammon.engine import Arena, Pairing, swap_sides
from gpgammon.players.decisions import self_play
from gpgammon.players.player import Player, lowered
from gpgammon.position import Position, board_of
from gpgammon.training.learning.evolution_strategy import numbers_of
from gpgammon.training.method import derive_seed

# Figure 3 of Pollack, Blair and Land: two checkers on each of the points 1 to 7, and one on the 8.
_BEAR_OFF_SIDE = (2,) * 7 + (1,) + (0,) * 17
_MOST_CYCLES = 20
_RETEST_FACTOR = 10

# Of each study's CSV file. An earlier file is known by them before it is replaced.
COLUMNS = {
    "grid": ("player", "opponent", "games", "win_rate", "low", "high"),
    "ranks": ("rank", "newcomers", "share", "low", "high"),
    "bearoff": ("player", "games", "rolls", "margin"),
    "distance": ("player", "distance", "games", "win_rate", "margin"),
    "spread": ("player", "ply", "games", "spread", "still_open"),
}


class Study(NamedTuple):
    rows: list[dict[str, Any]]
    draw: Callable[[Any], None]  # on a matplotlib figure
    findings: list[str]


def _row(study: str, *cells: object) -> dict[str, Any]:
    return dict(zip(COLUMNS[study], cells, strict=True))


def champion_grid(players: Sequence[Player], games: int, seed: int, arena: Arena) -> Study:
    """The thesis's chapter 5: champions in order of birth play all against all."""
    league = play_league(players, games, seed, arena)
    rates, names = league.win_rates, league.names
    cycles = find_cycles(rates)
    real = [
        cycle
        for cycle in cycles[:_MOST_CYCLES]
        if _holds_up(cycle, players, games, len(cycles[:_MOST_CYCLES]), seed, arena)
    ]
    findings = [
        f"Cycles of three: {len(cycles)} seen, {len(cycles[:_MOST_CYCLES])} played again on new dice "
        f"({_RETEST_FACTOR * games:,} games a match), {len(real)} held up."
    ]
    findings += ["A real cycle: " + " beats ".join(names[index] for index in (*cycle, cycle[0])) for cycle in real]
    for back, word in ((1, "the one before"), (2, "the one before that")):
        late = np.diagonal(rates, -back)[len(players) // 2 - back :] if len(players) > 2 * back else np.zeros(0)
        if len(late):
            half = Z * 0.5 / np.sqrt(games * len(late))
            findings.append(
                f"Plateau test: in the second half, a champion wins {np.mean(late):.1%} ± {half:.1%} against {word}."
            )
    rows = [_row("grid", m.player, m.opponent, games, m.win_rate, *m.win_rate_ci) for m in league.matches]

    def draw(figure: Any) -> None:
        grid, plateau = figure.subplots(1, 2)
        draw_matrix(grid, rates, names, numbers=len(names) <= 12)
        grid.set_title("Row against column (blue: the row wins)")
        for back, word in ((1, "the champion before"), (2, "two champions before")):
            plateau.errorbar(names[back:], np.diagonal(rates, -back), Z * 0.5 / np.sqrt(games), marker=".", label=word)
        plateau.axhline(0.5, color="grey", linewidth=0.8)
        plateau.set_title("Plateau test: wins against")
        plateau.tick_params(axis="x", labelrotation=90, labelsize=8)
        plateau.legend()
        as_percent(plateau.yaxis)

    return Study(rows, draw, findings)


def find_cycles(rates: np.ndarray) -> list[tuple[int, ...]]:
    """Triples in which each beats the next, those with the widest narrowest margin first."""
    margins: dict[tuple[int, ...], float] = {
        (a, b, c): min(rates[a, b] - rates[b, a], rates[b, c] - rates[c, b], rates[c, a] - rates[a, c])
        for a, b, c in permutations(range(len(rates)), 3)
        if a < min(b, c)
    }
    return sorted((cycle for cycle, margin in margins.items() if margin > 0), key=lambda cycle: -margins[cycle])


def _holds_up(
    cycle: tuple[int, ...], players: Sequence[Player], games: int, tried: int, seed: int, arena: Arena
) -> bool:
    """Whether all three wins are significant on new dice, with a 5% chance of a false cycle among all those tried."""
    needed = NormalDist().inv_cdf(1 - 0.05 / tried)
    for winner, loser in zip(cycle, (*cycle[1:], cycle[0]), strict=True):
        dice = derive_seed(seed, "cycle", winner, loser)
        match = Pairing(lowered(players[winner]), lowered(players[loser]), _RETEST_FACTOR * games, dice)
        results = np.sign(arena.play([match]).points)
        if results.mean() <= needed * paired_error(results):
            return False
    return True


def bear_off_trial(players: Sequence[Player], games: int, seed: int, arena: Arena) -> Study:
    """Each player races itself from Pollack's position. Both sides' rolls count, until one is off."""
    boards = np.tile(board_of(Position(_BEAR_OFF_SIDE, _BEAR_OFF_SIDE)), (games, 1))
    rows: list[dict[str, Any]] = []
    for player in players:
        rolls = arena.play_from(Pairing(lowered(player), lowered(player), games, seed), boards, np.arange(games)).plies
        margin = Z * float(rolls.std()) / games**0.5
        rows.append(_row("bearoff", player.name, games, float(rolls.mean()), margin))

    def draw(figure: Any) -> None:
        panel = figure.subplots()
        panel.errorbar(*([row[key] for row in rows] for key in ("player", "rolls", "margin")), fmt="o", capsize=3)
        panel.set(
            ylabel="rolls until one side is off",
            title=f"Bear-off trial, {games:,} games each (fewer is better)",
        )
        panel.tick_params(axis="x", labelrotation=45 * (len(rows) > 5))
        panel.grid()

    return Study(rows, draw, [f"{row['player']}: {row['rolls']:.2f} ± {row['margin']:.2f} rolls" for row in rows])


def challenger_distance(players: Sequence[Player], challengers: int, reach: float, seed: int, arena: Arena) -> Study:
    """Figure 5 of Pollack, Blair and Land: random neighbours at 11 RMS distances play 8 games against the champion."""
    rng, rows = np.random.default_rng(seed), list[dict[str, Any]]()
    for player in players:
        numbers, build = numbers_of(player)
        for distance in np.linspace(0, reach, 11).tolist():
            wins = []
            for _ in range(challengers):
                neighbour = build(numbers + distance * rng.standard_normal(len(numbers)))
                wins.append(play_match(neighbour, player, 8, int(rng.integers(2**62)), arena).win_rate)
            margin = Z * float(np.std(wins)) / challengers**0.5
            rows.append(_row("distance", player.name, distance, 8 * challengers, float(np.mean(wins)), margin))

    def draw(figure: Any) -> None:
        panel = figure.subplots()
        for start in range(0, len(rows), 11):
            columns = ([row[key] for row in rows[start : start + 11]] for key in ("distance", "win_rate", "margin"))
            panel.errorbar(*columns, marker=".", capsize=2, label=rows[start]["player"])
        panel.set(
            xlabel="RMS distance from the champion",
            ylabel="challengers' wins",
            title="Success against distance",
        )
        panel.legend()
        panel.grid()
        as_percent(panel.yaxis)

    ends = rows[10::11]
    return Study(
        rows,
        draw,
        [f"{r['player']}: challengers at {reach:g} win {r['win_rate']:.1%} ± {r['margin']:.1%}" for r in ends],
    )


def chance_spread(players: Sequence[Player], games: int, rollouts: int, seed: int, arena: Arena) -> Study:
    """Pollack and Blair (1998), section 4.2: the chance of winning, by rollouts, at stages of games of self-play."""
    stages, rows = range(4, 81, 4), list[dict[str, Any]]()
    for player in players:
        played = self_play(player, games, seed, arena)
        for ply in stages:
            going = played.plies > ply
            starts = np.repeat(swap_sides(played.log[going, ply - 1]), rollouts, axis=0)
            pairing = Pairing(lowered(player), lowered(player), len(starts), derive_seed(seed, "rollouts", ply))
            # The stages are even, so the side on roll is always the one that opened.
            chances = (played.plies % 2).astype(float)
            chances[going] = (
                (arena.play_from(pairing, starts, np.arange(len(starts))).points > 0).reshape(-1, rollouts).mean(axis=1)
            )
            # Rollouts add a variance of their own, which is known and taken out.
            variance = chances.var() - (chances * (1 - chances)).mean() / (rollouts - 1)
            open_games = float((np.abs(chances - 0.5) < 0.4).mean())
            rows.append(_row("spread", player.name, ply, games, max(float(variance), 0) ** 0.5, open_games))

    def draw(figure: Any) -> None:
        panels = figure.subplots(1, 2)
        titles = "Standard deviation of the chance of winning", "Games with a chance between 10% and 90%"
        for panel, key, title in zip(panels, ("spread", "still_open"), titles, strict=True):
            for start in range(0, len(rows), len(stages)):
                panel.plot(
                    stages,
                    [row[key] for row in rows[start : start + len(stages)]],
                    label=rows[start]["player"],
                )
            panel.set(xlabel="plies played", title=title, ylim=(0, None))
            panel.grid()
        panels[0].legend()
        as_percent(panels[1].yaxis)

    middle = [row for row in rows if row["ply"] == 32]
    return Study(
        rows,
        draw,
        [
            f"{r['player']}: after 32 plies, spread {r['spread']:.2f}, games still open {r['still_open']:.0%}"
            for r in middle
        ],
    )


def newcomer_ranks(ranks: np.ndarray, population: int) -> Study:
    """The thesis's figure 6.1, from each newcomer's rank in a round robin. The best is 1."""
    rows: list[dict[str, Any]] = []
    for rank in range(1, population + 1):
        # Newcomers are not played in pairs, so each is written twice to make it a sample of its own.
        low, high = win_interval(np.repeat(ranks == rank, 2))
        rows.append(_row("ranks", rank, len(ranks), float((ranks == rank).mean()), low, high))

    def draw(figure: Any) -> None:
        panel = figure.subplots()
        errors = [[abs(row[end] - row["share"]) for row in rows] for end in ("low", "high")]
        panel.bar([row["rank"] for row in rows], [row["share"] for row in rows], yerr=errors)
        panel.set(
            xlabel="rank on arrival (1 is best)",
            ylabel="newcomers",
            title=f"Where {len(ranks):,} newcomers land",
        )
        as_percent(panel.yaxis)

    last = rows[-1]
    return Study(rows, draw, [f"{last['share']:.1%} of newcomers land last ({last['low']:.1%} to {last['high']:.1%})."])
