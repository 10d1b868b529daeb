"""Making, mutating and crossing features. Every operator of the language that reads the board may be drawn."""

from collections.abc import Iterator, Sequence
from random import Random

from gpgammon.engine import BAR
from gpgammon.gp.features.expression import Expression, make
from gpgammon.gp.features.operators import OPERATORS, SIDES, Whole

Path = tuple[int, ...]  # the place of each argument, from the root down

# How often each is drawn. Arithmetic is left to the trees, but for `summed`.
_READERS = {"count": 10, "checkers": 6, "pips": 3, "farthest": 2, "row": 1.5, "rolls": 3, "shots": 1, "pointing": 0.5}
_JOINS = {"and": 10, "but": 3, "or": 1.5, "above": 2, "below": 2, "highest": 1, "lowest": 1}
_USUAL_STACKS = [("exactly", 1), ("at-least", 1), ("at-least", 2)] * 2 + [("at-least", 3)]
_LIMITS, _SUMS = ("min", "excess"), ("+", "-")


def random_feature(most_nodes: int, rng: Random) -> Expression:
    """A number, of at most that many nodes. Small ones are the most likely."""
    size = min(most_nodes, 2 + int(rng.expovariate(0.35)))
    if size < 2 or rng.random() < 0.02:
        return make("off", rng.choice(SIDES))
    if size > 2 and rng.random() < 0.12:
        return _limited(_reading(_random_set(size - 2, rng), rng, size - 1), rng)
    return _reading(_random_set(size - 1, rng), rng, size)


def neighbourly_feature(rng: Random) -> Expression:
    """A count of one kind of stack within a die's reach of another, or two dice's, or any. `random_feature` seldom
    draws one, since it takes five nodes that are of little use apart."""
    counted, other = (make(name, rng.choice(SIDES), number) for name, number in rng.choices(_USUAL_STACKS, k=2))
    near = make(rng.choice(("above", "below")), 1, rng.choice((6, 6, 12, BAR - 1)), other)
    points = make("and" if rng.random() < 0.85 else "but", counted, near)
    return make("count", points) if rng.random() < 0.75 else make("checkers", counted.side, points)


def mutated(feature: Expression, most_nodes: int, rng: Random) -> Expression:
    """One change to a feature. It is the feature itself if no change that was tried has room."""
    for _ in range(10):
        child = _mutant(feature.plain, rng)
        if child.size <= most_nodes and child != feature:
            return child
    return feature


def crossed(feature: Expression, donor: Expression, most_nodes: int, rng: Random) -> Expression:
    """One of the donor's sets takes the place of one of the feature's, or is joined to it."""
    sites, gifts = sets_in(feature.plain), [part for _, part in sets_in(donor.plain)]
    joins = "and", "and", "but", "or"  # the last only between two ranges or none, as in `_joined`
    for _ in range(10 if sites and gifts else 0):
        (path, part), gift = rng.choice(sites), rng.choice(gifts)
        new = (
            gift if rng.random() < 0.4 else make(rng.choice(joins[: 3 + (part.is_fixed == gift.is_fixed)]), part, gift)
        )
        if (child := replaced(feature.plain, path, new)).size <= most_nodes:
            return child
    return feature


def summed(feature: Expression, other: Expression, rng: Random) -> Expression:
    """One count of each, added or subtracted. Now and then it is a count on its own, so that a sum can come apart."""
    first, second = (rng.choice(each.children) if each.head in _SUMS else each for each in (feature.plain, other.plain))
    return first if rng.random() < 0.1 else make(rng.choice(_SUMS), first, second)


def places(expression: Expression, path: Path = ()) -> Iterator[tuple[Path, Expression]]:
    """Each of its parts, with the way to it."""
    yield path, expression
    for index, argument in enumerate(expression.arguments):
        if isinstance(argument, Expression):
            yield from places(argument, (*path, index))


def sets_in(expression: Expression) -> list[tuple[Path, Expression]]:
    return [(path, part) for path, part in places(expression) if part.operator.gives == "set"]


def replaced(expression: Expression, path: Path, new: Expression) -> Expression:
    if not path:
        return new
    arguments = list(expression.arguments)
    arguments[path[0]] = replaced(arguments[path[0]], path[1:], new)
    return Expression(expression.operator, tuple(arguments))


def _drawn(weights: dict[str, float], rng: Random) -> str:
    return rng.choices(list(weights), list(weights.values()))[0]


def _range(rng: Random) -> Expression:
    if rng.random() < 0.35:
        cut = rng.randint(0, BAR)
        return make("points", *rng.choice(((0, cut), (cut, BAR))))
    low = rng.randint(0, BAR)
    return make("points", low, min(BAR, low + int(rng.expovariate(0.2))))


def _stacks(rng: Random) -> Expression:
    side, number = rng.choice(("me", "me", "them")), 1 + min(int(rng.expovariate(0.8)), 5)
    return (
        make("at-least", side, number)
        if rng.random() < 0.6
        else make("exactly", side, max(number - 1, 0) or rng.choice((0, 1, 1)))
    )


def _distances(rng: Random) -> tuple[int, int]:
    near = rng.choice((1, 1, 1, rng.randint(0, 12)))
    return near, BAR - 1 if rng.random() < 0.35 else min(BAR - 1, near + int(rng.expovariate(0.2)))


def _random_set(size: int, rng: Random) -> Expression:
    if size < 2:
        return _range(rng) if rng.random() < 0.5 else _stacks(rng)
    part = _stacks(rng) if size < 4 else _random_set(rng.randint(1, size - 2), rng)
    return _joined(part, size - part.size, rng) if size > 2 or rng.random() < 0.5 else part


def _joined(part: Expression, room: int, rng: Random) -> Expression:
    """A set that is made from another, with at most `room` more nodes."""
    name = _drawn({name: weight for name, weight in _JOINS.items() if room > 1 or OPERATORS[name].opposite}, rng)
    if name in ("above", "below"):
        return make(name, *_distances(rng), part)
    if name in ("highest", "lowest"):
        return make(name, part)
    if name == "or":
        # A range joined to other points only adds a constant to their count, and makes it hard to read.
        return make(name, part, _range(rng) if part.is_fixed else _stacks(rng))
    return make(name, part, _range(rng) if room < 3 and rng.random() < 0.7 else _random_set(room - 1, rng))


def _reading(points: Expression, rng: Random, most_nodes: float = float("inf")) -> Expression:
    name, side = _drawn(_READERS, rng), rng.choice(SIDES)
    if name == "pointing":
        return make(name, side, _stacks(rng), points) if points.size + 2 <= most_nodes else make("count", points)
    return make(name, *[side] * (OPERATORS[name].takes[0] == "side"), points)


def _limited(number: Expression, rng: Random) -> Expression:
    is_large = number.head in ("pips", "farthest", "rolls", "shots")
    return make(rng.choice(_LIMITS), number, 1 + int(rng.expovariate(0.07 if is_large else 0.5)))


def _mutant(feature: Expression, rng: Random) -> Expression:
    path, part = rng.choice(list(places(feature)))
    chance = rng.random()
    if chance < 0.04:
        return feature.turned
    if chance < 0.45:
        path, part = rng.choice([place for place in places(feature) if _has_numbers(place[1])] or [(path, part)])
        return replaced(feature, path, _nudged(part, rng))
    if part.operator.gives == "number":
        return replaced(feature, path, _other_number(part, rng))
    if chance < 0.72:
        return replaced(feature, path, _joined(part, rng.choice((2, 2, 2, 3, 4)), rng))
    if chance < 0.84 and part.children:
        return replaced(feature, path, rng.choice(part.children))
    return replaced(feature, path, _random_set(rng.choice((1, 1, 1, 2, 3)), rng))


def _has_numbers(part: Expression) -> bool:
    return any(isinstance(argument, int) for argument in part.arguments)


def _other_number(number: Expression, rng: Random) -> Expression:
    if number.head in _LIMITS and number.children:
        return rng.choice((number.children[0], _limited(number.children[0], rng)))
    points = [child for child in number.children if child.operator.gives == "set"]
    return _reading(points[-1], rng) if points and rng.random() < 0.65 else _limited(number, rng)


def _nudged(part: Expression, rng: Random) -> Expression:
    """One of its numbers takes a step, which is most often a small one."""
    arguments = list(part.arguments)
    numbered: Sequence[int] = [index for index, argument in enumerate(arguments) if isinstance(argument, int)]
    if not numbered:
        return part
    index, name = rng.choice(numbered), part.head
    if name in ("at-least", "exactly") and rng.random() < 0.3:
        return _stacks(rng)
    if name in ("above", "below") and rng.random() < 0.4:
        return make(name, *_distances(rng), arguments[-1])
    slot = part.operator.takes[index]
    low, high = (slot.low, slot.high) if isinstance(slot, Whole) else (1, 400)
    step = 1 + int(rng.expovariate(0.7 if high < 400 else 4 / (1 + arguments[index])))
    arguments[index] = min(max(arguments[index] + rng.choice((-step, step)), low), high)
    if name == "points" and rng.random() < 0.15:
        arguments[index] = rng.randint(low, high)
    if len(numbered) == 2:
        arguments[:2] = sorted(arguments[:2])
    return make(name, *arguments)
