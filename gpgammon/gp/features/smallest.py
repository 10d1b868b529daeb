"""The smallest expression that has a feature's values. Bred features gather parts that do nothing."""

from collections.abc import Iterator, Sequence
from functools import cache

import numpy as np

from gpgammon.engine import BAR
from gpgammon.gp.features.expression import Expression, make
from gpgammon.gp.features.operators import SIDES
from gpgammon.gp.features.values import Boards
from gpgammon.gp.features.variation import places, replaced
from gpgammon.gp.primitives.fingerprints import probe_boards

_WHOLE_BOARD = make("points", 0, BAR)


def smallest(feature: Expression, also_on: Sequence[Boards] = ()) -> Expression:
    """It is shortened for as long as its values stay the same, on a thousand boards of every kind and on `also_on`."""
    feature, samples = feature.plain, [Boards(probe_boards()), *also_on]
    wanted = [sample.values(feature) for sample in samples]

    def is_same(other: Expression) -> bool:
        return all(np.array_equal(sample.values(other), each) for sample, each in zip(samples, wanted, strict=True))

    if (known := _smallest_of_all().get(wanted[0].tobytes())) and known.size <= feature.size and is_same(known):
        return known
    while shorter := next(
        filter(is_same, sorted(set(_shorter(feature)), key=lambda each: (each.size, each.lisp))), None
    ):
        feature = shorter
    return in_order(feature)


def in_order(expression: Expression) -> Expression:
    """One form for all orders of an `and` or an `or`: checkers first and ranges last, as the words have them."""
    arguments = [in_order(each) if isinstance(each, Expression) else each for each in expression.arguments]
    if expression.head in ("and", "or"):
        arguments.sort(key=lambda part: (part.is_fixed, part.head in ("above", "below"), part.lisp))
    return make(expression.head, *arguments)


def _shorter(feature: Expression) -> Iterator[Expression]:
    """With one part replaced by something inside it, by a range, or by a plainer way to read the same set."""
    for path, part in places(feature):
        options = [inner for inner in part.parts() if inner.operator.gives == part.operator.gives]
        if part.operator.gives == "set" and (mask := part.possible):
            options += [make("points", (mask & -mask).bit_length() - 1, mask.bit_length() - 1), _WHOLE_BOARD]
            options += [make(name, side, k) for name in ("at-least", "exactly") for side in SIDES for k in (1, 2, 3)]
            if part.head in ("and", "but", "or"):
                options += _with_ranges_merged(part)
        yield from (replaced(feature, path, option) for option in options if option.size < part.size)
        if part.head in ("checkers", "pips") or (part.head == "count" and part.children[0].head == "and"):
            for inner in part.children[0].children:
                yield from (replaced(feature, path, make("checkers", side, inner)) for side in SIDES)


def _with_ranges_merged(points: Expression) -> list[Expression]:
    mask = points.possible
    span = make("points", (mask & -mask).bit_length() - 1, mask.bit_length() - 1)
    return [make("and", inner, span) for inner in points.parts() if not inner.is_fixed]


@cache
def _smallest_of_all() -> dict[bytes, Expression]:
    """The plainest features, by their values. One of these may be the smallest form of a feature that is unlike it."""
    ends = [(0, BAR), (0, 0), (BAR, BAR)]
    sets = [make("points", *pair) for pair in ends]
    sets += [make(name, side, k) for k in range(1, 7) for name in ("at-least", "exactly") for side in SIDES]
    features = [make("off", side) for side in SIDES] + [make(name, each) for each in sets for name in ("count", "row")]
    readers = "checkers", "pips", "farthest", "rolls"
    features += [make(name, side, each) for each in sets for name in readers for side in SIDES]
    sample = Boards(probe_boards())
    return {sample.values(feature).tobytes(): feature for feature in reversed(features)}
