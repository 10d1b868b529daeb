"""Looking ahead with a scorer that knows its chances: one whose score is 1 plus the points that it expects.

One roll ahead, a play is worth the mean over the enemy's 21 rolls of what the enemy's best reply leaves. Two rolls
ahead, that reply is itself valued one roll ahead. Only the plays that pass a filter are looked at more deeply.
"""

from typing import NamedTuple

import numpy as np

from gpgammon.engine.compiler.jit import inlined, routine, subroutine
from gpgammon.engine.compiler.machine import Pointer, float64_at, int32_at, int64_at, integer, skip
from gpgammon.engine.rules.board import BOARD_FIELDS, Side, in_contact, points_lost, read_board, write_board
from gpgammon.engine.rules.moves import generate, store_plays
from gpgammon.engine.rules.plays import CAPACITY, Plays, best_play, board_after, has_clear_best
from gpgammon.engine.rules.rolls import store_every_roll
from gpgammon.engine.scorers.network_updates import ROUNDING_MARGIN
from gpgammon.engine.scorers.scorer import (
    CODE,
    CONSTANTS,
    EVALUATE,
    LENGTH,
    SCORER_FIELDS,
    STEPS,
    Evaluator,
    Scorer,
    score_plays,
)

MAX_LOOKAHEAD = 2
# For each depth: the most plays that are looked at, and how many points behind the best they may be.
FILTERS = ((6, 0.12), (3, 0.05))

# The scorer's code holds the rows of the scorers for contact and a race, their quicker rows, and then these. Its LENGTH
# says whether it may use the quicker rows, for a caller that needs only the best play.
_QUICK_ROWS = 2 * SCORER_FIELDS
_IS_RACE, _PLIES, _GENERATE = range(2 * _QUICK_ROWS, 2 * _QUICK_ROWS + 3)
# For each depth, about how many times as many plays are scored as without looking ahead.
_COSTS = (50, 1500)
_ROLLS = 21
# A play that is filtered out ranks at least this far below those that were looked at.
_STEP_DOWN = 1e-4


class _Search(NamedTuple):
    scorers: Pointer  # for contact and a race
    generate: int
    gammon_worth: float
    plays: Plays
    bounds: Pointer
    rolls: Pointer
    boards: Pointer  # the enemy's reply to each roll
    values: Pointer  # of the plays that pass the filter
    scratch: int


class LookaheadScorer(Scorer):
    """One half of a player that looks `plies` rolls ahead with `inner`, whose scorers have no table and no stages."""

    def __init__(self, inner: Evaluator, race: bool, plies: int, gammon_worth: float) -> None:
        # One roll ahead only the best reply's score matters. Two rolls ahead, so does which reply it is.
        quick = [scorer.rough_row if plies == 1 else scorer.choosing_row for scorer in inner]
        code = [*inner.contact.row, *inner.race.row, *quick[0], *quick[1], race, plies, generate.address]
        super().__init__(routine=_look_ahead, code=np.array(code, np.int64), constants=np.array([gammon_worth]))
        self.inner, self.job_games, self._cost = inner, (8, 1)[plies - 1], _COSTS[plies - 1]
        self._choosing_row, self.row = self.row, (*self.row[:LENGTH], 0, *self.row[LENGTH + 1 :])

    @property
    def choosing_row(self) -> tuple[int, ...]:
        return self._choosing_row

    def expect(self, games: int) -> None:
        for scorer in set(self.inner):
            scorer.expect(games * self._cost // 2)


@inlined
def _won(search: _Search, enemy: Side) -> float:
    return 2.0 + search.gammon_worth * (points_lost(enemy) - 1)


@inlined
def _score(search: _Search, race: int, plays: Plays, bounds: Pointer, rolls: int) -> None:
    score_plays(skip(search.scorers, race * SCORER_FIELDS), plays, bounds, rolls, search.scratch)
    for play in range(bounds[rolls]):
        player, enemy = board_after(plays.boards, play)
        if not player.pips:
            plays.scores[play] = _won(search, enemy)


@subroutine
def _one_roll_ahead(search: _Search, player: Side, enemy: Side) -> float:
    """Leaves the enemy's scored replies in the search's plays."""
    if not player.pips:
        return _won(search, enemy)
    plays, bounds = search.plays, search.bounds
    store_every_roll(search.rolls, enemy, player)
    store_plays(search.generate, search.rolls, integer(_ROLLS), float64_at(search.scorers[STEPS]), plays, bounds)
    _score(search, integer(not in_contact(player, enemy)), plays, bounds, integer(_ROLLS))
    total = 0.0
    for roll in range(_ROLLS):
        total += _ways(roll) * plays.scores[best_play(plays.scores, bounds[roll], bounds[roll + 1])]
    return 2.0 - total / 36


@inlined
def _ways(roll: int) -> int:
    # The doubles come at places 0, 2, 5, 9, 14 and 20.
    return 2 - (0b100000100001000100101 >> roll & 1)


@inlined
def _value(search: _Search, player: Side, enemy: Side, plies: int) -> float:
    value = _one_roll_ahead(search, player, enemy)
    if plies == 1 or not player.pips:
        return value
    for roll in range(_ROLLS):
        best = best_play(search.plays.scores, search.bounds[roll], search.bounds[roll + 1])
        replier, waiting = board_after(search.plays.boards, best)
        write_board(skip(search.boards, roll * BOARD_FIELDS), replier, waiting)
    total = 0.0
    for roll in range(_ROLLS):
        replier, waiting = read_board(skip(search.boards, roll * BOARD_FIELDS))
        total += _ways(roll) * _one_roll_ahead(search, replier, waiting)
    return 2.0 - total / 36


@inlined
def _value_kept(search: _Search, quick: bool, plays: Plays, kept: Pointer, count: int, plies: int) -> None:
    """Value the kept plays, into the search's `values`. If the quick rows leave the best in doubt, do so again."""
    for first_row in range(_QUICK_ROWS if quick else 0, -1, -_QUICK_ROWS):
        by_rows = _Search(skip(search.scorers, first_row), *search[1:])
        for index in range(count):
            player, enemy = board_after(plays.boards, kept[index])
            search.values[index] = _value(by_rows, player, enemy, plies)
        if has_clear_best(search.values, integer(0), count, ROUNDING_MARGIN):
            return


@inlined
def _deepen(
    search: _Search, quick: bool, plays: Plays, start: int, stop: int, plies: int, kept: Pointer, most: int
) -> int:
    """Look deeper at the best few plays of a roll. Returns how many, or 0 if the best has no rival."""
    scores, count = plays.scores, 0
    first_score = scores[best_play(scores, start, stop)]
    floor = first_score - FILTERS[plies - 1][1]
    while count < min(most, FILTERS[plies - 1][0]):
        best = best_play(scores, start, stop)
        if not scores[best] >= floor:
            break
        kept[count], scores[best] = best, -np.inf
        count += 1
    if count == 1 and stop - start > 1:
        scores[kept[0]] = first_score
        return 0
    best_of_rest, lowest = scores[best_play(scores, start, stop)], np.inf
    _value_kept(search, quick, plays, kept, count, plies)
    for index in range(count):
        scores[kept[index]], lowest = search.values[index], min(lowest, search.values[index])
    excess = max(best_of_rest - lowest + _STEP_DOWN, 0.0)
    for play in range(start, stop):
        is_kept = False
        for index in range(count):
            is_kept |= kept[index] == play
        scores[play] -= 0.0 if is_kept else excess
    return count


@routine(EVALUATE)
def _look_ahead(scorer: Pointer, boards: Pointer, scores: Pointer, bounds: Pointer, rolls: int, scratch: int) -> int:
    code, plays = int64_at(scorer[CODE]), Plays(boards, scores)
    rest = scratch + 4 * (BOARD_FIELDS + 2) * CAPACITY
    replies = Plays(int32_at(scratch), float64_at(scratch + 4 * BOARD_FIELDS * CAPACITY))
    gammon_worth, kept, values = float64_at(scorer[CONSTANTS])[0], int64_at(rest + 1024), float64_at(rest + 1536)
    buffers = int64_at(rest), int32_at(rest + 4096), int32_at(rest + 2048), values
    search = _Search(code, code[_GENERATE], gammon_worth, replies, *buffers, rest + 8192)
    _score(search, code[_IS_RACE], plays, bounds, rolls)
    for roll in range(rolls):
        rivals = integer(CAPACITY)
        # A board on its own is being valued, not chosen, so it goes straight to the full depth.
        for plies in range(1 if bounds[roll + 1] - bounds[roll] > 1 else code[_PLIES], code[_PLIES] + 1):
            if rivals:
                quick = scorer[LENGTH] != 0 and plies == code[_PLIES]
                rivals = _deepen(search, quick, plays, bounds[roll], bounds[roll + 1], plies, kept, rivals)
    return 0
