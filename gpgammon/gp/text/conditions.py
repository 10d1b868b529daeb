"""A stage's conditions in words, and a short name made from them, such as "Escaped, enemy on the bar"."""

import re
from collections import Counter
from collections.abc import Sequence

from gpgammon.gp.features.words import is_named_by_evolution
from gpgammon.gp.primitives.primitive_set import PrimitiveSet
from gpgammon.gp.stages import Stage, conjuncts, in_phase
from gpgammon.gp.text.formula import on_one_line
from gpgammon.gp.text.ranges import Range, merged, range_of, range_words
from gpgammon.gp.tree import Tree

# What players call it when a count is at most some number, and when it is at least some number.
_Words = tuple[dict[int, str], dict[int, str]]
_WORDS: dict[str, _Words] = {
    "My-Last Player-Rearmost": (
        {6: "all home", 12: "bearing in", 18: "escaped", 22: "moved up", 23: "off the 24-point", 24: "not on the bar"},
        {7: "not yet home", 13: "coming round", 19: "still back", 23: "far back", 25: "on the bar"},
    ),
    "Their-Last Enemy-Rearmost": (
        {6: "enemy all home", 18: "enemy escaped", 22: "enemy moved up", 24: "enemy not on the bar"},
        {7: "enemy not yet home", 19: "enemy still back", 23: "enemy far back", 25: "enemy on the bar"},
    ),
    "My-Back Player-Back": (
        {0: "escaped", 1: "one back at most", 3: "few back"},
        {1: "still back", 2: "two or more back", 3: "many back"},
    ),
    "Their-Back Enemy-Back": (
        {0: "enemy escaped", 1: "one enemy back at most", 3: "few enemies back"},
        {1: "enemy still back", 2: "two or more enemies back", 3: "many enemies back"},
    ),
    "My-Far-Back": ({0: "none far back", 1: "one far back at most"}, {1: "far back"}),
    "My-Back-Pips Back-Depth": ({0: "escaped", 6: "nearly out", 12: "not far back"}, {1: "still back", 10: "far back"}),
    "Their-Back-Pips Enemy-Back-Depth": (
        {0: "enemy escaped", 6: "enemy nearly out", 12: "enemy not far back"},
        {1: "enemy still back", 10: "enemy far back"},
    ),
    "My-Bar Player-Bar": ({0: "not on the bar"}, {1: "on the bar", 2: "two on the bar"}),
    "Their-Bar Enemy-Bar": ({0: "enemy not on the bar"}, {1: "enemy on the bar", 2: "two enemies on the bar"}),
    "My-Home-Points": ({2: "weak board", 4: "open board"}, {2: "board started", 3: "good board", 4: "strong board"}),
    "Their-Home-Points": (
        {2: "weak enemy board", 4: "open enemy board"},
        {2: "enemy board started", 3: "good enemy board", 4: "strong enemy board"},
    ),
    "My-Prime Player-Prime My-Wall Player-Stretch My-Key-Points Key-Points My-Inner-Points": (
        {3: "no prime", 5: "no full prime"},
        {3: "building a prime", 4: "priming"},
    ),
    "Their-Prime Enemy-Prime": ({3: "no enemy prime"}, {3: "facing a block", 4: "facing a prime"}),
    "My-Best-Points Best-Points": ({2: "best points open"}, {3: "best points made"}),
    "My-Blocked-Numbers Player-Dice-Blocked": ({1: "free to run", 3: "not trapped"}, {2: "hemmed in", 4: "trapped"}),
    "Their-Blocked-Numbers Enemy-Dice-Blocked": (
        {1: "enemy free to run", 3: "enemy not trapped"},
        {2: "enemy hemmed in", 4: "enemy trapped"},
    ),
    "My-Anchors Player-Anchors Player-Anchor": ({0: "no anchor"}, {1: "anchored"}),
    "My-High-Anchor": ({0: "no advanced anchor"}, {1: "advanced anchor"}),
    "Their-Anchor Enemy-Anchor": (
        {0: "no enemy anchor", 3: "no high enemy anchor"},
        {1: "enemy anchored", 4: "high enemy anchor"},
    ),
    "My-Blots Player-Blots My-Direct-Blots": ({0: "no blots out", 2: "few blots"}, {1: "blots out", 3: "many blots"}),
    "My-Shots Hit-Chance": ({0: "safe", 12: "fairly safe"}, {1: "exposed", 11: "under fire"}),
    "Their-Blots Enemy-Blots": ({0: "nothing to hit", 2: "little to hit"}, {1: "a blot to hit", 2: "blots to hit"}),
    "My-Outside": ({0: "all home", 4: "nearly home", 7: "most home"}, {1: "not yet home"}),
    "My-Crossovers My-Pips-Outside Pips-Outside Pips-To-Home": (
        {0: "all home", 4: "nearly home"},
        {1: "not yet home"},
    ),
    "My-Far-Side": ({0: "bearing in", 3: "most brought round"}, {1: "coming round", 5: "many to come round"}),
    "My-Points-To-Clear Points-To-Clear": ({3: "little to clear"}, {4: "much to clear"}),
    "My-Checkers-To-Clear Checkers-To-Clear": ({7: "most are past"}, {8: "most still to pass"}),
    "Their-Points-To-Clear Enemy-Points-To-Clear": ({3: "enemy nearly past"}, {4: "enemy has much to clear"}),
    "My-Zone Attackers": ({9: "few in the zone"}, {10: "many in the zone"}),
    "Their-Zone Enemy-Attackers": ({9: "few attackers"}, {10: "many attackers"}),
    "My-Buried Player-Buried": ({0: "none deep", 3: "few deep"}, {1: "checkers deep"}),
    "Their-Buried Enemy-Buried": ({0: "no enemy deep", 3: "few enemies deep"}, {1: "enemy checkers deep"}),
    "My-Off Player-Off": ({0: "none off", 7: "few off"}, {1: "bearing off", 8: "most off"}),
    "Their-Off Enemy-Off": ({0: "enemy has none off", 7: "enemy has few off"}, {1: "enemy bearing off"}),
    "My-Lead": ({-20: "far behind", -1: "behind", 0: "not ahead"}, {0: "not behind", 1: "ahead", 20: "far ahead"}),
}
_BY_NAME = {name: words for names, words in _WORDS.items() for name in names.split()}


def condition_words(condition: Tree | None) -> str:
    """Comparisons of whole counts are put in the terminals' own words, and any others are left as formulas."""
    if condition is None:
        return "otherwise"
    parts = [(part, range_of(part)) for part in conjuncts(condition)]
    words = [range_words(each, condition.pset) for each in merged(each for _, each in parts if each)]
    formulas = [on_one_line(part).partition("  #")[0] for part, each in parts if not each]
    # Only an "or" or an "if" needs its brackets beside an "and".
    words += [each if re.search(" (or|if) ", each) or each[0] != "(" else each[1:-1] for each in formulas]
    return ", and ".join(words)


def stage_names(stages: Sequence[Stage]) -> list[str]:
    """The name written for each stage, or else the shortest that tells it from the others."""
    options = [[stage.name] if stage.name else _names_for(stages, index) for index, stage in enumerate(stages)]
    while True:
        uses = Counter(names[0] for names in options)
        clashing = [names for names in options if uses[names[0]] > 1 and len(names) > 1]
        if not clashing:
            return [names[0] for names in options]
        for names in clashing:
            del names[0]


def _names_for(stages: Sequence[Stage], index: int) -> list[str]:
    """From the shortest to one that no other stage can have."""
    stage, pset = stages[index], stages[index].tree.pset
    if len(in_phase(stages, stage.phase)) == 1:
        return [stage.phase]
    leaves = [
        node.definition
        for each in in_phase(stages, stage.phase)
        for node in each.condition or ()
        if node.definition.role == "terminal"
    ]
    if leaves and all(is_named_by_evolution(each.name, each.expression) for each in leaves):
        return [f"{stage.phase.capitalize()} {len(in_phase(stages[:index], stage.phase)) + 1}"]
    ranges = _implied(stage, in_phase(stages[:index], stage.phase))
    phrases = sorted(_shortened([_phrase(each, pset) for each in ranges]), key=_says_little)
    is_in_words = all(map(range_of, conjuncts(stage.condition)))
    exact = condition_words(stage.condition) if stage.condition else f"any other {stage.phase}"
    shortest = min(2, sum(not _says_little(phrase) for phrase in phrases) or len(phrases))
    names = [", ".join(phrases[:size]) for size in range(shortest, len(phrases) + 1) if size and is_in_words]
    prefix = "race: " if stage.phase == "race" else ""
    names = [prefix + name for name in names] + [prefix * bool(stage.condition) + exact]
    return [name[0].upper() + name[1:] for name in (*names, f"{names[-1]} (stage {index + 1})")]


def _implied(stage: Stage, earlier: Sequence[Stage]) -> list[Range]:
    """The stage's own bounds, and those that must hold because no earlier stage applied."""
    known = merged(each for each in map(range_of, conjuncts(stage.condition)) if each)
    for other in (*reversed(earlier), *earlier):
        ranges = [range_of(part) for part in conjuncts(other.condition)]
        unsettled = [each for each in ranges if not each or merged([*known, each]) != known]
        if len(unsettled) == 1 and unsettled[0] and unsettled[0].opposite:
            known = merged([*known, unsettled[0].opposite])
    return known


def _says_little(phrase: str) -> bool:
    """A bare bound makes a poor name, and so does what is true for most of every game."""
    return bool(re.search(r"\d|enemy has none off|not on the bar|not yet home", phrase))


def _shortened(phrases: list[str]) -> list[str]:
    """Say once what holds for both sides, and leave out what "all home" says already."""
    sides = [phrase.removeprefix("enemy ") for phrase in dict.fromkeys(phrases)]
    phrases = [f"both {own}" if sides.count(own := each.removeprefix("enemy ")) > 1 else each for each in phrases]
    needless = ("escaped", "bearing in", "nearly home") if "all home" in phrases else ()
    return [phrase for phrase in dict.fromkeys(phrases) if phrase not in needless]


def _phrase(allowed: Range, pset: PrimitiveSet) -> str:
    at_most, at_least = _BY_NAME.get(allowed.leaf.definition.name, ({}, {}))
    below = [words for limit, words in sorted(at_most.items()) if allowed.high <= limit][:1]
    above = [words for limit, words in sorted(at_least.items()) if allowed.low >= limit][-1:]
    return " but ".join(above + below) or range_words(allowed, pset)
