"""Errors as a judge sees them: a yardstick that owes nothing to Pubeval."""

from typing import NamedTuple

import numpy as np

from gpgammon.analysis.strength.statistics import Interval, Z, clustered_error
from gpgammon.engine import Arena
from gpgammon.interop.notation import write_play
from gpgammon.interop.steps import moves_by_play
from gpgammon.players.decisions import Decisions, draw_decisions, self_play
from gpgammon.players.player import Player
from gpgammon.position import positions_of


class ErrorRate(NamedTuple):
    """Equity lost for each decision that had more than one play. Decisions of one game are one sample."""

    decisions: int
    equity_lost: float
    equity_lost_ci: Interval
    best_play_rate: float


class Blunder(NamedTuple):
    position: str
    dice: str
    played: str
    best: str
    equity_lost: float


class Rating(NamedTuple):
    rates: dict[str, ErrorRate]  # for "contact" and "race", if there were such decisions
    blunders: list[Blunder]


def rate(player: Player, judge: Player, games: int, blunders: int, seed: int, arena: Arena) -> Rating:
    """Judge the player at every position of its own games against itself, each with a new roll."""
    played = self_play(player, games, seed, arena)
    decisions = draw_decisions(played, int(played.plies.sum()), np.random.default_rng(seed))
    equities = decisions.scores(judge)
    chosen, best = decisions.choices(decisions.scores(player)), decisions.choices(equities)
    losses, rates = equities[best] - equities[chosen], {}
    for phase, rows in (("contact", ~decisions.race), ("race", decisions.race)):
        if rows.any():
            mean, half = float(losses[rows].mean()), Z * clustered_error(losses[rows], decisions.game[rows])
            interval = max(mean - half, 0.0), min(mean + half, 6.0)
            rates[phase] = ErrorRate(int(rows.sum()), mean, interval, float((losses[rows] == 0).mean()))
    worst = [index for index in np.argsort(-losses, kind="stable")[:blunders] if losses[index] > 0]
    return Rating(rates, [_blunder(decisions, index, chosen[index], best[index], losses[index]) for index in worst])


def _blunder(decisions: Decisions, index: int, chosen: int, best: int, loss: float) -> Blunder:
    (position,), (low, high) = positions_of(decisions.before[[index]]), sorted(decisions.dice[index].tolist())
    moves = moves_by_play(position, (high, low))
    played, better = (
        write_play(moves[after.swapped()]) for after in positions_of(decisions.plays.boards[[chosen, best]])
    )
    return Blunder(position.to_id(), f"{high}{low}", played, better, float(loss))
