"""Where the enemy's rolls can land: the common ground of all terminals about being hit."""

from typing import NamedTuple

from gpgammon.engine.bits import mirror
from gpgammon.engine.board import BAR, POINTS, Side, blocks, checkers, occupied
from gpgammon.engine.jit import portable


class _Reach(NamedTuple):
    """What one die does for the enemy, as masks in the enemy's numbering."""

    die: int
    first: int  # where it lands when it is played first
    movers: int  # the checkers that the other die may then move
    double: int  # where its double can land


@portable
def _reach(player: Side, enemy: Side, die: int) -> _Reach:
    open_points = POINTS & ~mirror(blocks(player))
    on_bar = checkers(enemy, BAR)
    on_board = occupied(enemy) & POINTS
    first = ((1 << BAR if on_bar else on_board) >> die) & open_points
    movers = first | on_board if first else 0
    # Each checker on the bar uses up one of a double's four moves, and a second one uses up the other die.
    second = (movers >> die) & open_points
    third = (second >> die) & open_points
    fourth = (third >> die) & open_points
    double = first | (second if on_bar < 4 else 0) | (third if on_bar < 3 else 0) | (fourth if on_bar < 2 else 0)
    return _Reach(die, first, movers if on_bar < 2 else 0, double)


@portable
def _either_order(one: _Reach, other: _Reach) -> tuple[int, int]:
    return 2, one.first | other.first | (one.movers >> other.die) | (other.movers >> one.die)


@portable
def shots(player: Side, enemy: Side) -> tuple[tuple[int, int], ...]:
    """For each of the enemy's 21 rolls: in how many of 36 ways it comes, and a mask of where it can hit.

    Masks are in the enemy's numbering. Blocks and the bar count; the rule that forces both dice does not.
    """
    a, b, c = _reach(player, enemy, 1), _reach(player, enemy, 2), _reach(player, enemy, 3)
    d, e, f = _reach(player, enemy, 4), _reach(player, enemy, 5), _reach(player, enemy, 6)
    return (
        (1, a.double), (1, b.double), (1, c.double), (1, d.double), (1, e.double), (1, f.double),
        _either_order(a, b), _either_order(a, c), _either_order(a, d), _either_order(a, e), _either_order(a, f),
        _either_order(b, c), _either_order(b, d), _either_order(b, e), _either_order(b, f),
        _either_order(c, d), _either_order(c, e), _either_order(c, f),
        _either_order(d, e), _either_order(d, f),
        _either_order(e, f),
    )  # fmt: skip
