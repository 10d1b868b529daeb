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
TIES = (
    "On a tie, make each play a die at a time, rear checker first. Prefer a play that can begin with the larger die, "
    "then the one whose first move starts further back, then its second, and so on."
)
_STEPS = (
    "Before you move, take the first stage that applies. "
    "It is a race once all your checkers have passed all theirs, and until then there is contact.",
    "For each legal play, take that stage's counts on the board after the play, with any hit checker on the bar. "
    "Multiply each by its weight and add. Make the play with the highest sum.",
    TIES,
)
_NUMBERING = (
    "Points are numbered from your side: you move down from 24 to 1, and they move up from 1 to 24. "
    'Your bar is 25 and theirs is 0, but "points" are 1 to 24 unless a bar is named. '
    "A checker that is off stands nowhere."
)
# A card explains only the words that it uses.
_MEANINGS = {
    "blot": "A blot is a checker alone on its point.",
    "made point": "A made point has two or more of a side's checkers.",
    "occupied": "An occupied point has one or more.",
    "spare": "A point with a spare has three or more.",
    "stack": "A stack is a point with that many of a side's checkers.",
    "pips? (above|below)|lie (above|below)": "Above means on a higher number, and below on a lower one, "
    "whatever stands between.",
    "ahead of": "Ahead of a checker are all the points that it has still to pass.",
    "rearmost|a checker of": "Their or your rearmost checker, or a checker of theirs or yours, may be on the bar.",
    "pip count|pips that": "To bear off, your checker on point n needs n pips, and theirs 25 \N{MINUS SIGN} n.",
    "pip count": "A pip count adds that up.",
    "unbroken row": "A row is of neighbouring points.",
    "can land": "A roll can land on a point if some checker can stop there by one die, by both, or by up to four moves "
    "of a double. Checkers on the bar must all enter first, and none may stop on the other side's made points. "
    "Each double counts once, and each other roll twice.",
    ", less (?!.*but not below)": "A count may be below 0.",
}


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
    phase = "Race" if stage.phase == "race" else "Contact"
    if not ranges:
        return f"{phase}, otherwise" if len(in_phase(stages, stage.phase)) > 1 else phase
    return f"{phase}, if " + " and ".join(f"{letters[each.leaf]} is {_span(each)}" for each in ranges)


def _span(allowed: Range) -> str:
    _, low, high = allowed
    if math.isinf(high - low):
        return f"{low} or more" if math.isinf(high) else f"{high} or less"
    return str(low) if low == high else f"{low} to {high}"
