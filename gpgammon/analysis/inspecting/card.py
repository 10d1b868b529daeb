"""A player of a few features as a card: one table of weights, and every word that a person needs to play from it."""

import math
import re
from itertools import chain
from string import ascii_uppercase
from typing import NamedTuple

from gpgammon.gp.features.words import sentence
from gpgammon.gp.nodes import Node
from gpgammon.gp.stages import Stage, conjuncts, in_phase, linear_terms
from gpgammon.gp.text.ranges import Range, merged, range_of
from gpgammon.players.trees import TreePlayer, stages_of

MOST_COUNTS, MOST_STAGES, LARGEST_WEIGHT = 20, 8, 99
_STEPS = (
    "Before you move, take the first stage that applies, and keep it for the whole turn. "
    "It is a race once all your checkers have passed all theirs. Until then there is contact.",
    "For each legal play, take the counts that have a weight in that stage, on the board after the play. "
    "Multiply each by its weight and add. Make the play with the highest sum. "
    "You can skip a count that no play changes.",
    "On a tie, write each play a die at a time, from the highest starting point down. Prefer one whose list can begin "
    "with the larger die. If that leaves several, take the highest first starting point, then second, and so on.",
)
_NUMBERING = (
    "Points are numbered from your side: you move down from 24 to 1, and they move up. Your bar is 25 and theirs is 0. "
    "Where no numbers are given, look at all of 1 to 24. A checker that is borne off is on no point."
)
# A card explains only the words that it uses.
_MEANINGS = {
    r", (plus|less) \D": 'The two parts of a count with "plus" or "less" are counted apart, each with its own '
    'range or "bar included". A checker may be in both, and the result may be below 0.',
    r"pip count of.*, (plus|less) \w+ checkers": 'Checkers count 1 each, except in a part that says "pip count".',
    "blot": "A blot is a checker alone on its point.",
    "made point": "A made point has two or more of a side's checkers.",
    "occupied": "An occupied point has one or more.",
    "spare": "A point with a spare has three or more.",
    "stack": "A stack is a point with that many of a side's checkers.",
    "points without": "A point without one side's checkers may hold the other's.",
    "bar included": 'With "bar included", your bar is a point like the others: one checker on it is a blot, and two '
    "make it. So is theirs, for their checkers.",
    "pips? (above|below)|lie (above|below)": "Above means on a higher number, and below on a lower one, "
    "whatever stands between.",
    "ahead of": "Ahead of a checker are all the points that it has still to pass.",
    "rearmost point": "A side's rearmost point is where its rearmost checker stands, even its bar.",
    "rearmost|a checker of": 'A rearmost checker, or "a checker of theirs" or of yours, may be on the bar.',
    "pip count|pips that": "To bear off, your checker on point n needs n pips, and theirs needs 25 less n.",
    "pip count": "A pip count adds that up, with the bar.",
    "unbroken row": "A row is of neighbouring points.",
    "can land": "A roll can land on a point, even one that the roller holds, if any checker can stop there by one die, "
    "by both, or by up to four moves of a double. Checkers on the bar must first enter, with a die each, and none may "
    "stop on the other side's made points. The rest of the roll need not be playable. "
    "Of the 36, 6-6 is one and 6-5 is two.",
    "rolls, of 36": "A roll counts once, however many of a range's points it can land on.",
}
_UNWEIGHTED = "A count with no weight only helps to pick the stage."


class Count(NamedTuple):
    letter: str
    words: str
    weights: list[int]  # one for each stage, with 0 where the stage does not add it


class Card(NamedTuple):
    name: str
    steps: list[str]
    stages: list[tuple[str, str]]  # the heading of each one's column, and when it applies
    counts: list[Count]
    meanings: list[str]


def card_of(player: TreePlayer) -> Card | None:
    """None unless the player is a few short sums of its own features with whole weights, and the card is all of it."""
    stages = stages_of(player)
    sums, bounds = [_weights(stage) for stage in stages], [_bounds(stage) for stage in stages]
    if len(stages) > MOST_STAGES or None in sums or None in bounds:
        return None
    weights, ranges = [each or {} for each in sums], [each or [] for each in bounds]
    # Those of the conditions come first, as they are counted first.
    leaves = list(dict.fromkeys(chain((each.leaf for each in chain(*ranges)), *weights)))
    expressions = [each for each in map(stages[0].tree.pset.own_expression, leaves) if each]
    if not 0 < len(leaves) == len(expressions) <= MOST_COUNTS:
        return None
    letters = dict(zip(leaves, ascii_uppercase, strict=False))
    counts = [
        Count(letters[leaf], sentence(expression), [own.get(leaf, 0) for own in weights])
        for leaf, expression in zip(leaves, expressions, strict=True)
    ]
    headed = [
        (str(number), _when(stage, own, stages, letters))
        for number, (stage, own) in enumerate(zip(stages, ranges, strict=True), 1)
    ]
    sentences = "\n".join(count.words.lower() for count in counts)
    meanings = [meaning for word, meaning in _MEANINGS.items() if re.search(word, sentences)]
    meanings += [_UNWEIGHTED] * any(not any(count.weights) for count in counts)
    return Card(player.name, list(_STEPS), headed, counts, [_NUMBERING, *meanings])


def _weights(stage: Stage) -> dict[Node, int] | None:
    terms, found = linear_terms(stage.tree), dict[Node, float]()
    if terms is None or any(len(leaves) > 1 for _, leaves in terms):
        return None
    for weight, leaves in terms:
        found |= {leaf: found.get(leaf, 0.0) + weight for leaf in leaves}
    is_whole = all(weight.is_integer() and abs(weight) <= LARGEST_WEIGHT for weight in found.values())
    return {leaf: int(weight) for leaf, weight in found.items() if weight} if is_whole else None


def _bounds(stage: Stage) -> list[Range] | None:
    ranges = [range_of(part) for part in conjuncts(stage.condition)]
    return merged(each for each in ranges if each) if all(ranges) else None


def _when(stage: Stage, ranges: list[Range], stages: list[Stage], letters: dict[Node, str]) -> str:
    if not ranges:
        return f"any {'other ' * (len(in_phase(stages, stage.phase)) > 1)}{stage.phase}"
    bounds = " and ".join(f"{letters[each.leaf]} is {_span(each)}" for each in ranges)
    return f"{'a race' if stage.phase == 'race' else 'contact'} where {bounds}"


def _span(allowed: Range) -> str:
    leaf, low, high = allowed
    if (expression := leaf.definition.expression) and not expression.plain.is_arithmetic and high == 0:
        return "0"  # a plain count is never less
    if math.isinf(high - low):
        return f"{low} or more" if math.isinf(high) else f"{high} or less"
    return str(low) if low == high else f"{low} to {high}"
