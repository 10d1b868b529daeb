"""A feature in words that a player can count from, and a name for one that evolution made."""

import re
from typing import Literal

from gpgammon.engine import BAR, POINTS
from gpgammon.gp.features.expression import Expression
from gpgammon.gp.features.operators import ALL_POINTS

NUMBERING = "Points are numbered from your side. Your bar counts as point 25, and theirs as point 0."

_LONGEST_NAME = 44
_YOUR, _YOU, _MY = {"me": "your", "them": "their"}, {"me": "you", "them": "they"}, {"me": "My", "them": "Their"}
# The game's own words for some sets: as a noun, and in a name.
_KNOWN = {
    ("exactly", 0): ("points without {your} checkers", "Empty"),
    ("exactly", 1): ("{your} blots", "Blots"),
    ("at-least", 1): ("{your} occupied points", "Held"),
    ("at-least", 2): ("{your} made points", "Made"),
    ("at-least", 3): ("{your} points with a spare", "Spared"),
}
_DENIALS = (
    (r"^hold 1 or more of", "hold none of"),
    (r"^hold (\d+) or more of", r"hold fewer than \1 of"),
    (r"^are ", "are not "),
    (r"^(?=hold|lie)", "do not "),
)

Quantity = Literal["all", "any"]


def sentence(expression: Expression) -> str:
    plain = expression.plain
    text = _number(plain) if plain.operator.gives == "number" else _points(plain)
    text = f"the points {text}" if plain.is_fixed and text[0].isdigit() else text
    return f"{text[0].upper()}{text[1:]}."


def name_for(expression: Expression) -> str:
    """It may be the name of another expression too."""
    words: list[str] = []
    side = ""
    for word in _label(expression.plain).split("-"):
        if word not in _MY.values() or word != side:
            words.append(word)
        side = word if word in _MY.values() else side
    while len("-".join(words)) > _LONGEST_NAME:
        words.pop()
    name = "-".join(filter(None, words)).replace(".", "")
    return name if name[:1].isalpha() else f"Points-{name}".rstrip("-")


def is_named_by_evolution(name: str, expression: Expression | None) -> bool:
    """Such a name only tells features apart. The sentence says more."""
    return bool(expression and re.fullmatch(re.escape(name_for(expression)) + r"(-v?\d+)*", name))


def _label(expression: Expression) -> str:
    head, arguments = expression.head, expression.arguments
    if head == "points" and (arguments[0] == arguments[1] or expression.possible & POINTS == POINTS):
        return "" if arguments[0] != arguments[1] else "Bar" if arguments[0] in (0, BAR) else str(arguments[0])
    if (head, arguments[-1]) in _KNOWN:
        return f"{_MY[arguments[0]]}-{_KNOWN[head, arguments[-1]][1]}"
    parts = (_label(each) if isinstance(each, Expression) else _MY.get(each, each) for each in arguments)
    return expression.operator.label.format(*parts)


def _number(expression: Expression) -> str:
    head, arguments, your = expression.head, expression.arguments, _YOUR.get(expression.side, "")
    if head in ("count", "row") and arguments[0].head in ("highest", "lowest"):
        return f"1 if there is any of {_inner(arguments[0].children[0], 'all')}, and otherwise 0"
    if head == "count":
        return f"the number of {_points(arguments[0]).removeprefix('the ')}"
    if head in ("checkers", "pips", "farthest"):
        # The other side's bar holds none of these checkers.
        within = ALL_POINTS & ~(1 if arguments[0] == "me" else 1 << BAR)
        is_all = arguments[1].in_full == f"(at-least {arguments[0]} 1)"
        if head == "pips" and (is_all or (arguments[1].is_fixed and arguments[1].possible & within == within)):
            return f"{your} pip count"
        if head == "farthest" and is_all:
            return f"the pips that {your} rearmost checker needs to bear off"
        if head == "farthest":
            start, end = ("the point number", "highest") if arguments[0] == "me" else ("25 less the number", "lowest")
            is_one_point, points = arguments[1].head in ("highest", "lowest"), _inner(arguments[1], "all")
            return f"{start} of {'' if is_one_point else f'the {end} of '}{points}, or 0 if there is none"
        return _filled(expression, _points(arguments[1], within))
    if head in ("rolls", "shots", "pointing"):
        quantity: Quantity = "all" if head == "shots" else "any"
        return _filled(expression, *(_points(child, POINTS, quantity) for child in expression.children))
    if head == "row":
        return _filled(expression, _points(arguments[0]))
    # Read from left to right, a first argument needs no brackets unless words come before it.
    texts = [_number(child) for child in expression.children]
    is_open = [child is arguments[0] and expression.operator.words[0] == "{" for child in expression.children]
    is_open = [
        each and child.head not in ("=", ">", "farthest")
        for each, child in zip(is_open, expression.children, strict=True)
    ]
    if head in ("+", "-") and len(texts) == 2 and not any(child.is_arithmetic for child in expression.children):
        # In a sum of two counts, "your blots" can only mean their number.
        texts, is_open[1] = [re.sub("^the number of (?=your|their)", "", text) for text in texts], ", " not in texts[1]
    return _filled(expression, *(text if bare else f"({text})" for text, bare in zip(texts, is_open, strict=True)))


def _filled(expression: Expression, *texts: str) -> str:
    """An operator's words, with a text for each of its children."""
    rest, side = iter(texts), expression.side
    parts = (next(rest) if isinstance(each, Expression) else each for each in expression.arguments)
    return expression.operator.words.format(*parts, your=_YOUR.get(side), you=_YOU.get(side))


def _tests(expression: Expression) -> list[tuple[bool, Expression]]:
    """A chain of `and` and `but`, as the sets that its points must be in, or not in."""
    if expression.head == "and":
        return _tests(expression.children[0]) + _tests(expression.children[1])
    if expression.head == "but":
        return [*_tests(expression.children[0]), (False, expression.children[1])]
    return [(True, expression)]


def _points(expression: Expression, within: int = ALL_POINTS, quantity: Quantity = "all") -> str:
    """A set as a noun. Only its points `within` matter to whatever reads it."""
    tests, noun, is_single = _tests(expression), "the points", False
    possible, where = expression.possible & within, ALL_POINTS
    for wanted, test in list(tests):
        if test.is_fixed:
            where &= test.possible if wanted else ~test.possible
            tests.remove((wanted, test))
    for wanted, test in tests:
        if wanted and (found := _noun(test)):
            noun, is_single = found, test.head in ("highest", "lowest")
            tests.remove((wanted, test))
            break
    # An "either ... or" comes last, where nothing can seem to belong to its second half.
    tests.sort(key=lambda test: test[1].head == "or")
    clauses = " and ".join(_clause(test, wanted) for wanted, test in tests)
    if noun == "the points" and not clauses:
        return _place(possible)
    if is_single:
        conditions = [f"lie on {_place(where)}"] * (where != ALL_POINTS) + [clauses] * bool(clauses)
        return f"the points that are {noun} and {' and '.join(conditions)}" if conditions else noun
    if where & POINTS != POINTS:
        noun += f" on {_place(possible)}" if noun != "the points" else f" among {_place(possible)}"
    elif possible & ~POINTS:
        noun += " (bar included)"
    text = f"{noun} that {clauses}" if clauses else noun
    return text if quantity == "all" else f"one of {'the ' * text.startswith('points')}{text}"


def _noun(expression: Expression) -> str:
    head, arguments = expression.head, expression.arguments
    if (head, arguments[-1]) in _KNOWN:
        return _KNOWN[head, arguments[-1]][0].format(your=_YOUR[arguments[0]])
    if head in ("at-least", "exactly"):
        number = f"{arguments[1]} or more" if head == "at-least" else f"exactly {arguments[1]}"
        return f"{_YOUR[arguments[0]]} stacks of {number}"
    if expression.in_full in ("(highest (at-least me 1))", "(lowest (at-least them 1))"):
        return f"{_YOUR[expression.side]} rearmost point"
    return f"the {head} of {_inner(arguments[0], 'all')}" if head in ("highest", "lowest") else ""


def _inner(expression: Expression, quantity: Quantity) -> str:
    """In brackets, if it has a clause that the words after it might seem to go on with."""
    text = _points(expression, ALL_POINTS, quantity)
    text = f"the {text}" if text.startswith("points") else text
    return f"({text})" if " that " in text else text


def _clause(expression: Expression, wanted: bool = True) -> str:
    """What is true of a set's points, or with `wanted` false of all others."""
    head, arguments = expression.head, expression.arguments
    if expression.is_fixed:
        return f"lie on {_place(expression.possible if wanted else ALL_POINTS & ~expression.possible)}"
    if head in ("and", "but") or (head == "or" and not wanted):
        return f"are {'' if wanted else 'not '}among ({_points(expression)})"
    if head == "or":
        return f"either {_clause(arguments[0])} or {_clause(arguments[1])}"
    if expression.in_full in ("(above 1 24 (at-least them 1))", "(below 1 24 (at-least me 1))"):
        text = f"lie ahead of {_YOUR[expression.side]} rearmost checker"
    elif head in ("above", "below"):
        near, far, source = arguments
        is_checker = source.head == "at-least" and source.arguments[1] == 1
        text = _filled(expression, f"a checker of {_YOUR[source.side]}s" if is_checker else _inner(source, "any"))
        shorter = f"{near} or more pips" if far == BAR - 1 else f"{near} pip{'s' * (near != 1)}" if near == far else ""
        text = text.replace(f"{near} to {far} pips", shorter, 1) if shorter else text
        text = text.replace("lie 1 or more pips", "lie", 1) if (near, far) == (1, BAR - 1) else text
    else:
        text = f"are {_noun(expression)}" if expression.children else _filled(expression)
    if wanted:
        return text
    return next(re.sub(said, denied, text, count=1) for said, denied in _DENIALS if re.search(said, text))


def _place(points: int) -> str:
    """A mask in words, as in "19 to 24 or your bar"."""
    numbers = [point for point in range(1, BAR) if points >> point & 1]
    starts, ends = ([point for point in numbers if point + step not in numbers] for step in (-1, 1))
    places = [f"{low} to {high}" if low < high else f"point {low}" for low, high in zip(starts, ends, strict=True)]
    places += [bar for bar, point in (("their bar", 0), ("your bar", BAR)) if points >> point & 1]
    return " or ".join(places) or "no point"
