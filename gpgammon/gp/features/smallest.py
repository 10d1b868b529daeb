"""The smallest expression that has a feature's values. Bred features gather parts that do nothing."""

import re
from collections.abc import Iterator, Sequence
from functools import cache

import numpy as np

from gpgammon.engine import BAR
from gpgammon.gp.features.expression import Expression, make
from gpgammon.gp.features.operators import SIDES
from gpgammon.gp.features.values import Boards
from gpgammon.gp.features.variation import places, replaced
from gpgammon.gp.primitives.fingerprints import probe_boards

# Of two forms of one size, the one with less of these reads better.
_AWKWARD = {"but": 2, "or": 3, "pips": 2, "shots": 2, "checkers": 1, "farthest": 1, "row": 1}
_HEAD, _ROLLING = re.compile(r"\((\S+)"), {"rolls", "shots", "pointing"}


def smallest(feature: Expression, also_on: Sequence[Boards] = ()) -> Expression:
    """It is shortened for as long as its values stay the same, on a thousand boards of every kind and on `also_on`."""
    feature, samples = feature.plain, [Boards(probe_boards()), *also_on]
    wanted = [sample.values(feature) for sample in samples]

    def is_same(other: Expression) -> bool:
        return all(np.array_equal(sample.values(other), each) for sample, each in zip(samples, wanted, strict=True))

    if (known := plainest().get(wanted[0].tobytes())) and known.size <= feature.size and is_same(known):
        return known
    while True:
        length = _length(feature)
        options = sorted((_length(each), each.in_full, each) for each in set(_rewritten(feature, samples[0])))
        if not (found := next((each for own, _, each in options if own < length and is_same(each)), None)):
            return _in_order(feature)
        feature = found


def _length(feature: Expression) -> tuple[int, int]:
    heads = _HEAD.findall(feature.in_full)
    # A roll lands on no made point of the other side's, so it is that side's blots that it reaches.
    vague = heads.count("at-least") if _ROLLING.intersection(heads) else 0
    return feature.size, vague + sum(_AWKWARD.get(head, 0) for head in heads)


def _in_order(expression: Expression) -> Expression:
    """One form for all orders of an `and` or an `or`: checkers first and ranges last, as the words have them."""
    arguments = [_in_order(each) if isinstance(each, Expression) else each for each in expression.arguments]
    if expression.head in ("and", "or"):
        arguments.sort(key=lambda part: (part.is_fixed, part.head in ("above", "below"), part.lisp))
    return make(expression.head, *arguments)


def _rewritten(feature: Expression, sample: Boards) -> Iterator[Expression]:
    """With one part replaced by something inside it, by a plain set, or by another way to read its set."""
    for path, part in places(feature):
        options = [inner for inner in part.parts() if inner.operator.gives == part.operator.gives]
        if part.operator.gives == "set" and (mask := int(np.bitwise_or.reduce(sample.values(part)))):
            span = make("points", (mask & -mask).bit_length() - 1, mask.bit_length() - 1)
            options += [make("and", inner, span) for inner in options if inner.size + 2 <= part.size]
            options += [span, *_plain_sets()]
        elif part.children and part.children[-1].operator.gives == "set":
            for inner in (part.children[-1], *part.children[-1].children):
                options += [make("count", inner), *(make("checkers", side, inner) for side in SIDES)]
                options += [make("rolls", part.side, inner)] if part.head == "shots" else []
        yield from (replaced(feature, path, option) for option in options if option.size <= part.size)


@cache
def _plain_sets() -> list[Expression]:
    stacks = [make(name, side, k) for k in (1, 2, 3) for name in ("exactly", "at-least") for side in SIDES]
    return [make("points", 0, BAR), make("points", 0, 0), make("points", BAR, BAR), *stacks]


@cache
def plainest() -> dict[bytes, Expression]:
    """Features of one or two nodes, by their values. One may be the smallest form of a feature that is unlike it."""
    features = [make("off", side) for side in SIDES]
    features += [make(name, each) for name in ("count", "row") for each in _plain_sets()]
    readers = "checkers", "pips", "farthest", "rolls"
    features += [make(name, side, each) for name in readers for each in _plain_sets() for side in SIDES]
    sample = Boards(probe_boards())
    return {sample.values(feature).tobytes(): feature for feature in reversed(features)}
