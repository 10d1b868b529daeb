"""The one-sided bear-off database: how many rolls a side needs once all of its checkers are home.

Each side is taken to play for the fewest rolls on average, whatever the other has. The table of all 54,264 home
boards is computed when it is first needed, in about two seconds, and kept for the life of the process.
"""

from functools import cache
from itertools import combinations, combinations_with_replacement
from math import comb

import numpy as np

from gpgammon.engine import BAR, CHECKERS, legal_plays, to_counts
from gpgammon.engine import ROLLS as ENGINE_ROLLS
from gpgammon.players.encoding import boards_from

HOME_POINTS = 6
# Fifteen checkers on the 6-point take 30 rolls of 2-1.
MAX_ROLLS = 30
ROLLS = np.array(list(combinations_with_replacement(range(1, 7), 2)))
ROLL_CHANCES = np.where(ROLLS[:, 0] == ROLLS[:, 1], 1, 2) / 36
_BINOMIALS = np.array([[comb(n, k + 1) for k in range(HOME_POINTS)] for n in range(CHECKERS + HOME_POINTS)])


def home_index(homes: np.ndarray) -> np.ndarray:
    """Number home boards, from 0 for an empty one. The last axis holds the checkers on points 1 to 6."""
    dividers = np.cumsum(homes, axis=-1) + np.arange(HOME_POINTS)
    return np.asarray(_BINOMIALS[dividers, np.arange(HOME_POINTS)].sum(axis=-1))


@cache
def all_homes() -> np.ndarray:
    """Every home board of up to 15 checkers, in the order of `home_index`."""
    dividers = np.array(list(combinations(range(CHECKERS + HOME_POINTS), HOME_POINTS)))
    homes = np.diff(dividers, axis=1, prepend=-1) - 1
    return np.asarray(homes[np.argsort(home_index(homes))])


def pips_of(homes: np.ndarray) -> np.ndarray:
    """The pip count of each home board."""
    return np.asarray(homes @ np.arange(1, HOME_POINTS + 1))


def plays_at_home(homes: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The home boards that each can leave with each of the engine's rolls, and where each roll's begin among them."""
    sides = np.pad(homes, ((0, 0), (0, BAR - HOME_POINTS)))
    # The other side stands in nobody's way, so it may as well be the same.
    boards = boards_from(sides, sides)
    plays = legal_plays(boards.repeat(len(ENGINE_ROLLS), axis=0), np.tile(ENGINE_ROLLS, (len(homes), 1)))
    return homes_of(plays.boards)[1][:, 0], plays.bounds


def rolls_needed(homes: np.ndarray) -> np.ndarray:
    """The chance that each home board is borne off in exactly 0, 1, ... `MAX_ROLLS` rolls.

    Args:
        homes: The checkers on points 1 to 6, along the last axis. Each board has at most 15.

    Returns:
        The chances, along the last axis.

    Example:
        >>> from gpgammon.players.bearoff import rolls_needed
        >>> (36 * rolls_needed([0, 0, 0, 0, 0, 1])[:3]).round().tolist()
        [0.0, 27.0, 9.0]
    """
    return np.asarray(_tables()[0][home_index(homes)])


def roller_wins(roller: np.ndarray, other: np.ndarray) -> np.ndarray:
    """The chance that the side on roll is off first. Both are home boards, as for `rolls_needed`."""
    return _is_first(rolls_needed(roller), rolls_needed(other))


def gammon_chances(roller: np.ndarray, other: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The chances that the side on roll wins a gammon and loses one, if the loser plays to get a checker off."""
    own_first, others_first = _tables(CHECKERS - 1)[0][home_index(np.array([roller, other]))]
    return _is_first(rolls_needed(roller), others_first), 1 - _is_first(own_first, rolls_needed(other))


def after_each_roll(indices: np.ndarray) -> np.ndarray:
    """The `home_index` of the board that the best play leaves, for each of `ROLLS` along a new last axis."""
    return np.asarray(_tables()[1][indices])


def homes_of(boards: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Which of the engine's boards have both sides home, and for those the home boards by seat."""
    counts = to_counts(boards)
    both_home = np.asarray(~counts[..., HOME_POINTS + 1 :].any(axis=(-2, -1)))
    return both_home, counts[both_home][..., 1 : HOME_POINTS + 1]


def _is_first(roller: np.ndarray, other: np.ndarray) -> np.ndarray:
    """Given the chances of each number of rolls for both: that the side on roll needs no more than the other."""
    return np.asarray((roller * np.cumsum(other[..., ::-1], axis=-1)[..., ::-1]).sum(axis=-1))


def _after_one_die(homes: np.ndarray) -> np.ndarray:
    """The index of the board that a move leaves, by die, board and starting point."""
    rearmost = HOME_POINTS - 1 - (homes[:, ::-1] > 0).argmax(axis=1)
    after = np.zeros((6, len(homes), HOME_POINTS), np.int64)
    rows = np.arange(1, len(homes))  # The empty board stays empty.
    for die, point in np.ndindex(6, HOME_POINTS):
        # The rearmost checker can always move, so it stands in where this point's cannot.
        source = np.where((homes[rows, point] > 0) & (point >= die), point, rearmost[rows])
        moved = homes[rows]
        moved[rows - 1, source] -= 1
        moved[rows - 1, np.maximum(source - die - 1, 0)] += source > die
        after[die, rows, point] = home_index(moved)
    return after


@cache
def _tables(left: int = 0) -> tuple[np.ndarray, np.ndarray]:
    """For every home board: `rolls_needed`, and `after_each_roll`. The goal is to have only `left` checkers."""
    homes = all_homes()
    after, pips = _after_one_die(homes), pips_of(homes)
    chances, mean = np.zeros((len(homes), MAX_ROLLS + 1)), np.zeros(len(homes))
    chances[:, 0] = is_done = homes.sum(axis=1) <= left
    # The best board that 1 to 4 moves of one die can leave: by moves less one, die and board.
    best = np.zeros((4, 6, len(homes)), np.int64)
    played = np.zeros((len(homes), len(ROLLS)), np.int32)

    def quickest(options: np.ndarray) -> np.ndarray:
        return np.asarray(options[np.arange(len(options)), mean[options].argmin(axis=1)])

    # Every move leads to fewer pips, so all that a board depends on is known by its turn.
    for total in range(1, pips.max() + 1):
        rows = np.flatnonzero((pips == total) & ~is_done)
        for moves, die in np.ndindex(4, 6):
            options = after[die, rows]
            best[moves, die, rows] = quickest(best[moves - 1, die, options] if moves else options)
        for roll, (low, high) in enumerate(ROLLS - 1):
            if low == high:
                played[rows, roll] = best[3, low, rows]
            else:
                either_order = np.hstack([best[0, low, after[high, rows]], best[0, high, after[low, rows]]])
                played[rows, roll] = quickest(either_order)
            chances[rows, 1:] += ROLL_CHANCES[roll] * chances[played[rows, roll], :-1]
        mean[rows] = chances[rows] @ np.arange(MAX_ROLLS + 1)
    return chances, played
