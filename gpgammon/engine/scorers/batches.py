"""Looking at positions outside a game: all the plays of a roll, and the scores of given boards."""

from typing import NamedTuple

import numpy as np

from gpgammon.engine.compiler.jit import inlined, kernel
from gpgammon.engine.compiler.lanes import LANES
from gpgammon.engine.compiler.machine import call, float64_at, integer, pointer_to, skip
from gpgammon.engine.rules.board import (
    BOARD_FIELDS,
    SIDE_CELLS,
    SIDE_FIELDS,
    read_board,
    write_board,
)
from gpgammon.engine.rules.moves import store_plays
from gpgammon.engine.rules.plays import MAX_PLAYS, ROLLS_AT_ONCE, Plays, board_after, pad, store
from gpgammon.engine.rules.rolls import MOVES, store_roll
from gpgammon.engine.scorers.scorer import (
    MAX_ROLLS,
    PLAYS_IN_A_GAME,
    SALTS,
    Evaluator,
    Scorer,
    score_plays,
    score_singly,
)
from gpgammon.engine.scorers.stages import StagedScorer
from gpgammon.engine.scorers.workspace import Workspace, workspace

_POINT_NUMBERS = np.arange(SIDE_CELLS, dtype=np.int32)
_USUAL_PLAYS = 32


class Candidates(NamedTuple):
    """The boards after each play of several rolls, from the mover's side. Roll r has bounds[r] to bounds[r + 1]."""

    boards: np.ndarray
    bounds: np.ndarray

    @property
    def sizes(self) -> np.ndarray:
        return np.diff(self.bounds)


def legal_plays(boards: np.ndarray, dice: np.ndarray, with_passes: bool = False) -> Candidates:
    """The distinct legal plays for each valid board, whose player is on roll, and its pair of dice.

    With passes, a roll that cannot be played has its board as its one play.
    """
    boards, dice = np.ascontiguousarray(boards, np.int32), np.ascontiguousarray(dice, np.int64)
    bounds, parts, done = np.zeros(len(boards) + 1, np.int64), list[np.ndarray](), 0
    while done < len(boards) or not parts:
        found = np.empty((MAX_PLAYS + _USUAL_PLAYS * (len(boards) - done), BOARD_FIELDS), np.int32)
        with workspace() as work:
            rolls = _expand(boards[done:], dice[done:], with_passes, found, bounds[done:], work)
        parts.append(found[: bounds[done + rolls] - bounds[done]])
        done += rolls
    # Copying frees the spare room, but turns with passes are not kept for long.
    return Candidates(parts[0] if with_passes and len(parts) == 1 else np.concatenate(parts), bounds)


def score_boards(
    evaluator: Evaluator, boards: np.ndarray, race: np.ndarray | bool, before: np.ndarray | None = None
) -> np.ndarray:
    """Score boards after a play, from the mover's side. `race` says whether it was a race before the play.

    `before` holds the board before each play, or one board for all. It picks the stage, if the scorer has stages.
    Without it, each board picks its own.
    """
    scores, phases = np.empty(len(boards)), np.broadcast_to(race, len(boards))
    for scorer, chosen in zip(evaluator, (~phases, phases), strict=True):
        if chosen.all():
            return score_with(scorer, boards, before)
        if chosen.any():
            is_shared = before is None or before.size == BOARD_FIELDS
            scores[chosen] = score_with(scorer, boards[chosen], before if is_shared else before[chosen])  # type: ignore[index]
    return scores


def score_with(scorer: Scorer, boards: np.ndarray, before: np.ndarray | None = None) -> np.ndarray:
    """Like `score_boards`, with one scorer for all the boards."""
    scores = np.empty(len(boards))
    if isinstance(scorer, StagedScorer):
        stages = np.broadcast_to(stage_indices(scorer, boards if before is None else before), len(boards))
        for stage in np.unique(stages):
            scores[stages == stage] = score_with(scorer.stages[stage], boards[stages == stage])
        return scores
    scorer.expect(len(boards) // PLAYS_IN_A_GAME)
    with workspace() as work:
        _score(np.array(scorer.row, np.int64), scorer.totals, np.ascontiguousarray(boards, np.int32), scores, work)
    scorer.raise_failure()
    return scores + scorer.offset


def stage_indices(scorer: Scorer, before: np.ndarray) -> np.ndarray:
    """The stage that scores the plays from each board, whose player is on roll. It is 0 if there are no stages."""
    before = before.reshape(-1, BOARD_FIELDS)
    if not isinstance(scorer, StagedScorer):
        return np.zeros(len(before), np.int64)
    rounded = score_with(scorer.selector, before) + 0.5
    # Unlike `minimum`, `fmin` passes over NaN.
    return np.asarray(np.maximum(np.fmin(rounded, len(scorer.stages) - 1), 0), np.int64)


def score_roll(scorer: Scorer, boards: np.ndarray) -> np.ndarray:
    """The plays of one roll together, as in a game, for a scorer that has no table and no stages."""
    scores = np.empty(len(boards))
    with workspace() as work:
        _score_together(np.array(scorer.row, np.int64), np.ascontiguousarray(boards, np.int32), scores, work)
    return scores


def terminal_columns(addresses: np.ndarray, boards: np.ndarray) -> np.ndarray:
    """A row of float64 for each compiled terminal."""
    values = np.empty((len(addresses), len(boards) + LANES))
    with workspace() as work:
        _read_terminals(addresses, np.ascontiguousarray(boards, np.int32), values, work)
    return values[:, : len(boards)]


def from_counts(counts: np.ndarray) -> np.ndarray:
    """Boards from counts indexed by seat, then point (0 is off, 25 the bar)."""
    planes = [((counts >> plane & 1) << _POINT_NUMBERS).sum(axis=-1) for plane in range(4)]
    sides = np.stack([*planes, counts @ _POINT_NUMBERS], axis=-1)
    return sides.reshape(*counts.shape[:-2], BOARD_FIELDS).astype(np.int32)


def to_counts(boards: np.ndarray) -> np.ndarray:
    """The inverse of `from_counts`."""
    sides = np.ascontiguousarray(boards, "<i4").reshape(*boards.shape[:-1], 2, SIDE_FIELDS)
    bits = np.unpackbits(sides.view(np.uint8), bitorder="little").reshape(*sides.shape, 32)[..., :SIDE_CELLS]
    return (bits[..., 0, :] + 2 * bits[..., 1, :] + 4 * bits[..., 2, :] + 8 * bits[..., 3, :]).astype(np.int32)


def swap_sides(boards: np.ndarray) -> np.ndarray:
    return np.concatenate([boards[..., SIDE_FIELDS:], boards[..., :SIDE_FIELDS]], axis=-1)


def is_race(boards: np.ndarray) -> np.ndarray:
    """`in_contact`, negated, for an array of boards."""
    rearmost = [
        np.frexp(np.bitwise_or.reduce(boards[..., start : start + 4], axis=-1) | 1)[1] - 1 for start in (0, SIDE_FIELDS)
    ]
    return np.asarray(rearmost[0] + rearmost[1] < SIDE_CELLS)


def is_won(boards: np.ndarray) -> np.ndarray:
    """Whether the player has borne off every checker."""
    return np.asarray(boards[..., SIDE_FIELDS - 1] == 0)


@kernel
def _expand(
    boards: np.ndarray, dice: np.ndarray, with_passes: bool, found: np.ndarray, bounds: np.ndarray, work: Workspace
) -> int:
    """Fill `found` for as many rolls as fit, and return that number."""
    plays, rolls = Plays(pointer_to(work.boards), pointer_to(work.scores)), pointer_to(work.rolls)
    used = integer(0)
    for first in range(0, len(boards), ROLLS_AT_ONCE):
        count = min(ROLLS_AT_ONCE, len(boards) - first)
        for roll in range(count):
            on_roll, waiting = read_board(skip(pointer_to(boards), (first + roll) * BOARD_FIELDS))
            one, other = dice[first + roll, 0], dice[first + roll, 1]
            store_roll(rolls, roll, on_roll, waiting, max(one, other), min(one, other))
        store_plays(work.generate, rolls, count, float64_at(integer(0)), plays, pointer_to(work.bounds))
        for roll in range(count):
            start = work.bounds[roll]
            stop = work.bounds[roll + 1] if with_passes or rolls[MOVES + roll] else start
            if used + stop - start > len(found):
                return first + roll
            for play in range(start, stop):
                player, enemy = board_after(plays.boards, play)
                write_board(skip(pointer_to(found), used * BOARD_FIELDS), player, enemy)
                used += 1
            bounds[first + roll + 1] = bounds[0] + used
    return len(boards)


@inlined
def _lay_out(plays: Plays, boards: np.ndarray, start: int, stop: int) -> None:
    for index in range(start, stop):
        player, enemy = read_board(skip(pointer_to(boards), index * BOARD_FIELDS))
        store(plays, index - start, player, enemy, 0.0)


@kernel
def _score(scorer: np.ndarray, totals: np.ndarray, boards: np.ndarray, scores: np.ndarray, work: Workspace) -> None:
    plays, bounds = Plays(pointer_to(work.boards), pointer_to(work.scores)), pointer_to(work.bounds)
    for start in range(0, len(boards), MAX_ROLLS):
        lanes = min(MAX_ROLLS, len(boards) - start)
        _lay_out(plays, boards, start, start + lanes)
        score_singly(pointer_to(scorer), pointer_to(totals), len(totals), plays, bounds, lanes, work.scratch)
        for lane in range(lanes):
            pointer_to(scores)[start + lane] = plays.scores[lane]


@kernel
def _score_together(scorer: np.ndarray, boards: np.ndarray, scores: np.ndarray, work: Workspace) -> None:
    plays, bounds = Plays(pointer_to(work.boards), pointer_to(work.scores)), pointer_to(work.bounds)
    _lay_out(plays, boards, 0, len(boards))
    bounds[1], bounds[SALTS] = len(boards), 0
    score_plays(pointer_to(scorer), plays, bounds, min(len(boards), 1), work.scratch)
    for index in range(len(boards)):
        scores[index] = plays.scores[index]


@kernel
def _read_terminals(addresses: np.ndarray, boards: np.ndarray, values: np.ndarray, work: Workspace) -> None:
    plays = Plays(pointer_to(work.boards), pointer_to(work.scores))
    for start in range(0, len(boards), 8 * LANES):
        used = min(8 * LANES, len(boards) - start)
        _lay_out(plays, boards, start, start + used)
        pad(plays.boards, used)
        for row in range(len(addresses)):
            out = skip(pointer_to(values), row * values.shape[1] + start)
            call(addresses[row], (out, plays.boards, (used + LANES - 1) & -LANES))
