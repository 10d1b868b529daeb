"""Money equities of races in which no gammon is possible, with the cube in each of its three places.

With six checkers or fewer on each side, all of them home, the cube is followed to the end, along the quickest plays.
Any other race is followed through one roll of each side, with the right cube action between them, and Janowski's model
judges what is left. The winning chances come from the bear-off database if both sides are home, and are the caller's
otherwise. `gp-count` is bred again only from these very values, so they do not use the exact ones of `cube.last_rolls`.
"""

from functools import cache
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array
from scipy.special import ndtr, ndtri

from gpgammon.cube.janowski import Equities
from gpgammon.engine import SIDE_FIELDS
from gpgammon.players.bearoff import (
    ROLL_CHANCES,
    ROLLS,
    after_each_roll,
    all_homes,
    home_index,
    homes_of,
    rolls_needed,
)

SOLVED_CHECKERS = 6
# How live the cube is after the two rolls, as Janowski measures it. Races are more sudden than contact.
_EFFICIENCY = 0.6
_USUAL_WASTE = 8  # pips that a side rolls in bearing off, beyond those that it needs
_RACES_AT_ONCE = 512

_ROLL_PIPS = ROLLS.sum(axis=1) * np.where(ROLLS[:, 0] == ROLLS[:, 1], 2, 1)
_MEAN_ROLL = ROLL_CHANCES @ _ROLL_PIPS
_ROLL_VARIANCE = ROLL_CHANCES @ (_ROLL_PIPS - _MEAN_ROLL) ** 2


class _ByCube(NamedTuple):
    """The equity of the side on roll, for each place of the cube."""

    centred: np.ndarray
    owned: np.ndarray
    given: np.ndarray  # the other side has it


def race_equities(boards: np.ndarray, wins: np.ndarray) -> Equities:
    """The equities of races, each with the side on roll first. `wins` is read only where a checker is not home."""
    found = np.empty((3, len(boards)))
    for start in range(0, len(boards), _RACES_AT_ONCE):
        part = slice(start, start + _RACES_AT_ONCE)
        both_home, homes = homes_of(boards[part])
        for rows, later in (
            (both_home, _after_two_rolls_at_home(home_index(homes))),
            (~both_home, _after_two_rolls_outside(boards[part][~both_home], wins[part][~both_home])),
        ):
            reply = _with_best_cube_action(_handed_over(*(each @ ROLL_CHANCES for each in later)))
            found[:, part][:, rows] = _handed_over(*(each @ ROLL_CHANCES for each in reply))
    return Equities(found[0], found[1], 2 * found[2])


def _handed_over(centred: np.ndarray, owned: np.ndarray, given: np.ndarray) -> _ByCube:
    """The same equities, as the other side sees them."""
    return _ByCube(-centred, -given, -owned)


def _with_best_cube_action(no_double: _ByCube) -> _ByCube:
    doubled = np.minimum(2 * no_double.given, 1)
    return _ByCube(np.maximum(no_double.centred, doubled), np.maximum(no_double.owned, doubled), no_double.given)


def _estimated(wins: np.ndarray) -> _ByCube:
    """Without gammons, a live cube is turned at 80%, and equity runs straight between the two sides' points."""
    live = np.clip((wins - 0.5) / 0.3, -1, 1), np.minimum(2.5 * wins - 1, 1), np.maximum(2.5 * wins - 1.5, -1)
    return _with_best_cube_action(_ByCube(*(_EFFICIENCY * each + (1 - _EFFICIENCY) * (2 * wins - 1) for each in live)))


def _after_two_rolls_at_home(indices: np.ndarray) -> _ByCube:
    """By race, the roller's roll and the other side's."""
    roller, other = after_each_roll(indices[:, 0]), after_each_roll(indices[:, 1])
    at_least = np.cumsum(rolls_needed(all_homes()[other])[..., ::-1], axis=-1)[..., ::-1]
    later = _estimated(rolls_needed(all_homes()[roller]) @ at_least.transpose(0, 2, 1))
    places, solved = _solved()
    row, column = np.broadcast_arrays(places[roller][:, :, None], places[other][:, None, :])
    is_solved = (row >= 0) & (column >= 0)
    for estimate, exact in zip(later, solved, strict=True):
        estimate[is_solved] = exact[row[is_solved], column[is_solved]]
    return later


def _after_two_rolls_outside(boards: np.ndarray, wins: np.ndarray) -> _ByCube:
    """The lead at the finish is taken to be normal. The two rolls shift it, and leave the rest of its variance."""
    pips = boards[:, SIDE_FIELDS - 1] + boards[:, -1]
    rolls = (pips + 2 * _USUAL_WASTE) / _MEAN_ROLL
    lead = ndtri(np.clip(wins, 1e-9, 1 - 1e-9)) * np.sqrt(rolls * _ROLL_VARIANCE)
    spread = np.sqrt((rolls - 2) * _ROLL_VARIANCE)
    later = ndtr((lead[:, None, None] + _ROLL_PIPS[:, None] - _ROLL_PIPS) / spread[:, None, None])
    later += (wins - later @ ROLL_CHANCES @ ROLL_CHANCES)[:, None, None]  # a roll is not quite normal
    return _estimated(np.clip(later, 0, 1))


@cache
def _solved() -> tuple[np.ndarray, _ByCube]:
    """Each home board's place in the tables, or -1, and the tables: by the roller's place and the other side's."""
    small = np.flatnonzero(all_homes().sum(axis=1) <= SOLVED_CHECKERS)
    places = np.full(len(all_homes()), -1)
    places[small] = np.arange(len(small))
    chances = np.zeros((len(small), len(small)), np.float32)
    np.add.at(chances, (places[small][:, None], places[after_each_roll(small)]), ROLL_CHANCES)
    step = csr_array(chances)

    values = _ByCube(*np.zeros((3, *step.shape), np.float32))
    change = 1.0
    while change > 1e-5:
        earlier = _with_best_cube_action(_handed_over(*(step @ each.T for each in values)))
        for each in earlier:
            each[:, 0], each[0] = -1, 1  # the empty board has won
        change, values = float(np.abs(np.subtract(earlier, values)).max()), earlier
    return places, values
