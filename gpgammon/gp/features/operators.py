"""The feature language, as one table. It knows the board and how dice move checkers, and judges nothing.

Points are in the mover's numbering for both sides: the mover's bar is 25, and the enemy's is 0. A checker that is off
stands on no point. In a form, a set of points is a mask with bit p for point p.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Literal, NamedTuple

from gpgammon.engine import BAR, CHECKERS, OFF, POINTS, Side, blocks, occupied, pointing_rolls, span

View = Any  # that of values.py, which imports this table
Kind = Literal["set", "number"]
SIDES = ("me", "them")
ALL_POINTS = span(0, BAR)
LARGEST_NUMBER = 10_000


class Whole(NamedTuple):
    """An argument that is written out as a whole number."""

    what: str
    low: int
    high: int


Slot = Kind | Literal["side"] | Whole

_POINT, _DISTANCE = Whole("a point", 0, BAR), Whole("a distance", 0, BAR - 1)


@dataclass(frozen=True, eq=False)
class Operator:
    """In its three texts, `{0}` and so on stand for its arguments, and `{your}` and `{you}` for its side."""

    name: str
    gives: Kind
    takes: tuple[Slot, ...]
    # Its value, on arrays or traced. One that gives a number for a side is only ever asked for "me".
    form: Callable[..., Any]
    words: str  # for a number, a phrase; for a set, what is true of its points
    label: str  # its part of an evolved feature's name
    python: str  # `me` and `them` are lists of 26 counts; see exports/feature_code.py
    cost: float = 0.0  # how hard it is to count at the board
    time: float = 0.2  # how long the engine takes over it, where counting a set's points takes 1
    opposite: str = ""  # the operator that it becomes when the board is turned round

    def __reduce__(self) -> tuple[Any, ...]:
        return operator_named, (self.name,)


def _stacks(side: Side, least: int) -> Any:
    """The points with at least so many checkers, in the side's own numbering: a comparison of its bit planes."""
    lowest = (least & -least).bit_length() - 1
    found = side[lowest]
    for power in range(lowest + 1, 4):
        found = found & side[power] if least >> power & 1 else found | side[power]
    return found & ~(1 << OFF)


def _at_least(view: View, side: str, least: int) -> Any:
    return _stacks(view.player, least) if side == "me" else view.tools.mirror(_stacks(view.enemy, least))


def _exactly(view: View, side: str, number: int) -> Any:
    own = view.player if side == "me" else view.enemy
    ones, twos, fours, eights = (own[power] if number >> power & 1 else ~own[power] for power in range(4))
    found = ones & (ALL_POINTS & ~(1 << OFF) if number else POINTS) & twos & (fours & eights)
    return found if side == "me" else view.tools.mirror(found)


def _spread(points: Any, near: int, far: int, shift: Callable[[Any, int], Any]) -> Any:
    """All shifts from `near` to `far` together, by doubling."""
    done = 1
    while done <= far - near:
        step = min(done, far - near + 1 - done)
        points, done = points | shift(points, step), done + step
    return shift(points, near) & POINTS


def _up(points: Any, pips: int) -> Any:
    return (points & ALL_POINTS >> pips) << pips


def _above(_view: View, near: int, far: int, points: Any) -> Any:
    return _up(points | -points, near) & POINTS if far == BAR - 1 else _spread(points, near, far, _up)


def _below(view: View, near: int, far: int, points: Any) -> Any:
    if far == BAR - 1:
        return ((2 << view.tools.highest(points)) - 1) >> near & POINTS
    return _spread(points, near, far, lambda mask, pips: mask >> pips)


def _checkers(view: View, _side: str, points: Any) -> Any:
    return view.tools.checkers_on(view.player, points & ~(1 << OFF))


def _pips(view: View, _side: str, points: Any) -> Any:
    is_whole_board = type(points) is int and points | 1 == ALL_POINTS
    return view.player.pips if is_whole_board else view.tools.pips_on(view.player, points & ~(1 << OFF))


def _row(view: View, points: Any) -> Any:
    total = 0
    for _ in range(6):
        total, points = total + view.tools.whole(points > 0), points & points >> 1
    return total


def _rolls(view: View, _side: str, targets: Any) -> Any:
    targets = targets & view.open_points
    doubles, others = (sum(view.tools.whole(reached & targets > 0) for reached in masks) for masks in view.reach)
    return doubles + 2 * others


def _shots(view: View, _side: str, targets: Any) -> Any:
    """The rolls' masks are added up in binary, for all points at once, so only the digits need counting."""
    (masks, carries), total = map(list, view.reach), 0
    for power in range(6):
        while masks[1:]:
            (a, b, c), masks = [*masks, 0][:3], masks[3:]
            masks, carries = [*masks, a ^ b ^ c], [*carries, a & b | (a ^ b) & c]
        total = total + (view.tools.count(masks[0] & (targets & view.open_points)) << power)
        masks, carries = carries, []
    return total


def _pointing(view: View, _side: str, sources: Any, targets: Any) -> Any:
    return pointing_rolls(sources & occupied(view.player) & POINTS, blocks(view.player), targets & view.open_points)


_TABLE = (
    # Sets of points.
    Operator(
        "points",
        "set",
        (_POINT, _POINT),
        lambda _view, low, high: span(low, high),
        words="lie from {0} to {1}",
        label="{0}-{1}",
        python="set(range({0}, {1} + 1))",
    ),
    Operator(
        "at-least",
        "set",
        ("side", Whole("a number of checkers", 1, CHECKERS)),
        _at_least,
        words="hold {1} or more of {your} checkers",
        label="{0}-{1}Up",
        python="{{p for p in range(26) if {0}[p] >= {1}}}",
    ),
    Operator(
        "exactly",
        "set",
        ("side", Whole("a number of checkers", 0, CHECKERS)),
        _exactly,
        words="hold exactly {1} of {your} checkers",
        label="{0}-Just{1}",
        python="{{p for p in range(26) if {0}[p] == {1} and ({1} or p in BOARD)}}",
    ),
    Operator("and", "set", ("set", "set"), lambda _view, a, b: a & b, "{0} and {1}", "{0}-{1}", "({0} & {1})"),
    Operator("or", "set", ("set", "set"), lambda _view, a, b: a | b, "{0} or {1}", "{0}-Or-{1}", "({0} | {1})", 0.3),
    Operator("but", "set", ("set", "set"), lambda _view, a, b: a & ~b, "{0} and {1}", "{0}-Not-{1}", "({0} - {1})"),
    Operator(
        "above",
        "set",
        (_DISTANCE, _DISTANCE, "set"),
        _above,
        words="lie {0} to {1} pips above {2}",
        label="Above-{2}",
        python="({{p + d for p in {2} for d in range({0}, {1} + 1)}} & BOARD)",
        cost=0.7,
        opposite="below",
        time=1,
    ),
    Operator(
        "below",
        "set",
        (_DISTANCE, _DISTANCE, "set"),
        _below,
        words="lie {0} to {1} pips below {2}",
        label="Below-{2}",
        python="({{p - d for p in {2} for d in range({0}, {1} + 1)}} & BOARD)",
        cost=0.7,
        opposite="above",
        time=1,
    ),
    Operator(
        "highest",
        "set",
        ("set",),
        lambda view, points: points & 1 << view.tools.highest(points),
        words="are the highest of {0}",
        label="Top-{0}",
        python="set(sorted({0})[-1:])",
        opposite="lowest",
        time=1,
    ),
    Operator(
        "lowest",
        "set",
        ("set",),
        lambda _view, points: points & -points,
        words="are the lowest of {0}",
        label="Lowest-{0}",
        python="set(sorted({0})[:1])",
        opposite="highest",
    ),
    # Numbers that are read off a set.
    Operator(
        "count",
        "number",
        ("set",),
        lambda view, points: view.tools.count(points),
        "{0}",
        "{0}",
        "len({0})",
        cost=1,
        time=1,
    ),
    Operator(
        "checkers",
        "number",
        ("side", "set"),
        _checkers,
        words="{your} checkers on {1}",
        label="{0}-Checkers-{1}",
        python="sum({0}[p] for p in {1})",
        cost=1,
        time=2.5,
    ),
    Operator(
        "pips",
        "number",
        ("side", "set"),
        _pips,
        words="the pip count of {your} checkers on {1}",
        label="{0}-Pips-{1}",
        python="sum({0}[p] * {0}.pips(p) for p in {1})",
        cost=5,
        time=5,
    ),
    Operator(
        "farthest",
        "number",
        ("side", "set"),
        lambda view, _side, points: view.tools.highest(points),
        words="the pips from the farthest of {1} to {your} edge of the board, or 0",
        label="{0}-Farthest-{1}",
        python="max(map({0}.pips, {1}), default=0)",
        cost=1,
        time=1,
    ),
    Operator(
        "row",
        "number",
        ("set",),
        _row,
        "the longest unbroken row, up to 6, of {0}",
        "Row-{0}",
        "row({0})",
        cost=1,
        time=2,
    ),
    Operator(
        "rolls",
        "number",
        ("side", "set"),
        _rolls,
        words="{your} rolls, of 36, that can land on {1}",
        label="{0}-Rolls-{1}",
        python="sum(bool(reached & {1}) for reached in {0}.reach())",
        cost=3,
        time=10,
    ),
    Operator(
        "shots",
        "number",
        ("side", "set"),
        _shots,
        words="for each of {1}, {your} rolls of 36 that can land on it, added up",
        label="{0}-Shots-{1}",
        python="sum(len(reached & {1}) for reached in {0}.reach())",
        cost=3,
        time=18,
    ),
    Operator(
        "pointing",
        "number",
        ("side", "set", "set"),
        _pointing,
        words="{your} rolls, of 36, that bring two checkers together on {2}, from {1} or by a double from a made point",
        label="{0}-Pointing-{2}",
        python="{0}.pointing({1}, {2})",
        cost=6,
        time=10,
    ),
    Operator(
        "off",
        "number",
        ("side",),
        lambda view, _side: view.tools.checkers_on(view.player, 1 << OFF),
        words="the checkers that {you} have borne off",
        label="{0}-Off",
        python="(15 - sum({0}))",
        cost=1,
        time=1,
    ),
    # Numbers from numbers. Either argument may be written out, as in (min Home-Points 4).
    Operator(
        "min",
        "number",
        ("number", "number"),
        lambda view, a, b: view.tools.least(a, b),
        words="{0}, but at most {1}",
        label="{0}-Max{1}",
        python="min({0}, {1})",
    ),
    Operator(
        "excess",
        "number",
        ("number", "number"),
        lambda view, a, b: view.tools.most(a - b, 0),
        words="{0}, less {1}, but not below 0",
        label="{0}-Over{1}",
        python="max({0} - {1}, 0)",
    ),
    Operator(
        "+", "number", ("number", "number"), lambda _view, a, b: a + b, "{0}, plus {1}", "{0}-Plus-{1}", "({0} + {1})"
    ),
    Operator(
        "-", "number", ("number", "number"), lambda _view, a, b: a - b, "{0}, less {1}", "{0}-Less-{1}", "({0} - {1})"
    ),
    Operator(
        "*",
        "number",
        ("number", "number"),
        lambda view, a, b: view.tools.times(a, b),
        words="{0}, times {1}",
        label="{0}",
        python="({0} * {1})",
        cost=1,
    ),
    Operator(
        "/",
        "number",
        ("number", Whole("a divisor", 1, LARGEST_NUMBER)),
        lambda _view, a, divisor: a / divisor,
        words="{0}, divided by {1}",
        label="{0}",
        python="({0} / {1})",
    ),
    Operator(
        ">",
        "number",
        ("number", "number"),
        lambda view, a, b: view.tools.whole(a > b),
        words="1 if {0} is more than {1}, and otherwise 0",
        label="{0}",
        python="int({0} > {1})",
    ),
    Operator(
        "=",
        "number",
        ("number", "number"),
        lambda view, a, b: view.tools.whole(a == b),
        words="1 if {0} is {1}, and otherwise 0",
        label="{0}",
        python="int({0} == {1})",
    ),
    # The same number for the other side. Everything that reads an expression turns its argument round instead.
    Operator("their", "number", ("number",), lambda _view, number: number, "{0}", "{0}", "{0}"),
)
OPERATORS = {operator.name: operator for operator in _TABLE}


def operator_named(name: str) -> Operator:
    return OPERATORS[name]
