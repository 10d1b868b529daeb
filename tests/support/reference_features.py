"""The feature language as docs/primitives.md states it, in plain Python, one point at a time.

A side is 25 counts in its own numbering: points 1 to 24, then the bar. A set is a list of the mover's point numbers.
"""

import operator
from functools import lru_cache
from itertools import groupby

from reference import ROLLS

ALL, BOARD = range(26), range(1, 25)
ARITHMETIC = {
    "min": min,
    "excess": lambda a, b: max(a - b, 0),
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "/": operator.truediv,
    ">": lambda a, b: 1 if a > b else 0,
    "=": lambda a, b: 1 if a == b else 0,
}


def parse(text):
    open_forms = [[]]
    for word in text.replace("(", " ( ").replace(")", " ) ").split():
        if word == "(":
            open_forms.append([])
        elif word == ")":
            done = open_forms.pop()
            open_forms[-1].append(done)
        else:
            open_forms[-1].append(word)
    return open_forms[0][0]


def own_number(side, point):
    return point if side == "me" else 25 - point


@lru_cache(maxsize=4096)
def landings(mover, other):
    """For each of the 36 rolls, the mover's numbers of the points that some checker can land on."""

    def walk(counts, dice):
        for source in [25] if counts[24] else BOARD:
            target = source - dice[0]
            if counts[source - 1] and target >= 1 and other[24 - target] < 2:
                after = list(counts)
                after[source - 1] -= 1
                after[target - 1] += 1
                yield target, tuple(after)

    def reached(dice):
        found, boards = set(), {mover}
        for moves in range(len(dice)):
            steps = {step for counts in boards for step in walk(counts, dice[moves:])}
            found, boards = found | {target for target, _ in steps}, {after for _, after in steps}
        return found

    return [reached((a,) * 4) if a == b else reached((a, b)) | reached((b, a)) for a, b in ROLLS]


def pointing(mover, other, sources, targets):
    def can_come(target, die, least):
        return target + die <= 24 and mover[target + die - 1] >= least and (least == 2 or target + die in sources)

    targets = [point for point in targets if point in BOARD and other[24 - point] < 2]
    return sum(
        any(can_come(point, a, 2) if a == b else can_come(point, a, 1) and can_come(point, b, 1) for point in targets)
        for a, b in ROLLS
    )


def value(form, player, enemy, defined):
    """`defined` has the form of each other feature, by its name."""
    if isinstance(form, str):
        if form in defined:
            return value(defined[form], player, enemy, defined)
        return form if form in ("me", "them") else float(form)
    if form[0] == "their":
        return value(form[1], enemy, player, defined)
    head, arguments = form[0], [value(each, player, enemy, defined) for each in form[1:]]
    if head in ARITHMETIC:
        return ARITHMETIC[head](*arguments)
    mover, other = (enemy, player) if arguments[0] == "them" else (player, enemy)

    def on(point):
        number = own_number(arguments[0], point)
        return mover[number - 1] if number else 0

    match head, *arguments:
        case "points", low, high:
            return [point for point in ALL if low <= point <= high]
        case "at-least", _, least:
            return [point for point in ALL if on(point) >= least]
        case "exactly", _, number:
            return [point for point in (ALL if number else BOARD) if on(point) == number]
        case "and", one, two:
            return [point for point in ALL if point in one and point in two]
        case "or", one, two:
            return [point for point in ALL if point in one or point in two]
        case "but", one, two:
            return [point for point in one if point not in two]
        case "above", near, far, points:
            return [point for point in BOARD if any(near <= point - each <= far for each in points)]
        case "below", near, far, points:
            return [point for point in BOARD if any(near <= each - point <= far for each in points)]
        case "highest", points:
            return points[-1:]
        case "lowest", points:
            return points[:1]
        case "count", points:
            return len(points)
        case "checkers", _, points:
            return sum(map(on, points))
        case "pips", side, points:
            return sum(on(point) * own_number(side, point) for point in points)
        case "farthest", side, points:
            return max([0, *(own_number(side, point) for point in points)])
        case "row", points:
            return min(6, max([0, *(len(list(run)) for inside, run in groupby(ALL, points.__contains__) if inside)]))
        case "rolls" | "shots", side, points:
            hits = [sum(own_number(side, point) in each for point in points) for each in landings(mover, other)]
            return sum(hits) if head == "shots" else sum(count > 0 for count in hits)
        case "pointing", side, sources, targets:
            return pointing(mover, other, *([own_number(side, point) for point in each] for each in (sources, targets)))
        case "off", _:
            return 15 - sum(mover)
    raise NotImplementedError(head)
