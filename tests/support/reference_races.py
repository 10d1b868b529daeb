"""Races worked out to the end by trying every play of every roll, in plain Python. Sides are as in `reference`."""

from functools import cache

from reference import legal_results

NOBODY = (0,) * 25
ROLLS = [((high, low), 1 if high == low else 2) for high in range(1, 7) for low in range(1, high + 1)]


@cache
def plays(side, dice):
    return [after for after, _ in legal_results(side, NOBODY, dice)]


def points_lost(side):
    return 1 if sum(side) < 15 else 3 if any(side[18:]) else 2


@cache
def no_double(roller, other, cube=None):
    """The roller's equity if it rolls now. The cube is None, or "centred", "owned" or "given"."""
    if not any(other):
        return -points_lost(roller)
    theirs = {"owned": "given", "given": "owned"}.get(cube, cube)
    best = (ways * max(-equity(other, after, theirs) for after in plays(roller, dice)) for dice, ways in ROLLS)
    return sum(best) / 36


def equity(roller, other, cube=None):
    """The same with the best cube action first."""
    kept = no_double(roller, other, cube)
    return max(kept, min(1, 2 * no_double(roller, other, "given"))) if cube in ("centred", "owned") else kept


def cube_equities(position):
    """After no double with a centred cube and with an owned one, and after a double that is taken."""
    centred, owned, given = (no_double(position.player, position.enemy, at) for at in ("centred", "owned", "given"))
    return centred, owned, 2 * given


@cache
def least_points(roller, other, for_roller):
    """What one side gets if every roll of both sides goes against it, and both play their best."""
    if not any(other):
        return points_lost(roller) * (-1 if for_roller else 1)
    pick = max if for_roller else min
    return min(pick(least_points(other, after, not for_roller) for after in plays(roller, dice)) for dice, _ in ROLLS)
