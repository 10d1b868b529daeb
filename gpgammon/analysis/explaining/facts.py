"""The kinds of position, the subjects that can matter in each, and the facts that tell two plays apart.

A fact is a count on the board after a play. It is written as a feature, unless it takes a look at the next roll.
"""

from collections.abc import Callable
from functools import cache
from typing import Any, NamedTuple

import numpy as np

from gpgammon.analysis.explaining import descriptions as does
from gpgammon.analysis.explaining import next_roll
from gpgammon.gp.features.expression import Expression
from gpgammon.gp.features.reading import read_expression
from gpgammon.gp.features.values import Boards
from gpgammon.gp.primitives.table import built_in_rows

MORE, FEWER = 1, -1
_GAMMON_AT_STAKE = 0.02


class Kind(NamedTuple):
    close: float  # plays are close if fewer points than this lie between them
    subjects: tuple[str, ...]


_CONTACT = "hitting", "safety", "points", "spares"
KINDS = {
    "open play": Kind(0.02, (*_CONTACT, "back checkers", "building")),
    "holding game": Kind(0.02, (*_CONTACT, "back checkers", "building", "clearing", "contact", "gammon")),
    "bearing off with contact": Kind(0.02, (*_CONTACT, "clearing", "contact", "bearing off")),
    "saving the gammon": Kind(0.02, ("gammon",)),
    "race": Kind(0.01, ("bearing off", "bearing in")),
    "bearing off": Kind(0.01, ("bearing off",)),
}


class Fact(NamedTuple):
    name: str
    counter: str | Callable[[np.ndarray], np.ndarray]
    better: int
    phrase: str  # with {} for the count
    description: str | does.Description  # what the play with the better count does
    stake: str = ""  # a feature for how much is at stake. Where it is 0 after either play, the fact does not count
    is_minor: bool = False  # whether it counts only between plays that are alike in all that is `_MAJOR`


def _minor(*row: Any) -> Fact:
    return Fact(*row)._replace(is_minor=True)


def _points(name: str, least: int, low: int, high: int, description: does.Description, stake: str = "") -> Fact:
    """The points of a range that hold so many checkers. Merely to stand on a point is a minor thing."""
    phrase = f"{{}} point(s) {'made' if least > 1 else 'occupied'} from {low} to {high}"
    count = f"(count (and (at-least me {least}) (points {low} {high})))"
    return Fact(name, count, MORE, phrase, description, stake, is_minor=least == 1)


def _made(name: str, low: int, high: int, stake: str = "") -> Fact:
    return _points(name, 2, low, high, does.making(low, high), stake)


def _hits(name: str, stake: str) -> Fact:
    return Fact(name, "Their-Bar", MORE, "{} enemy checker(s) on the bar", does.hitting, stake)


def _aiming(name: str, side: str, target: str, description: str) -> Fact:
    targets = f"(and (exactly {side} 1) (points 2 7))"
    count, phrase = f"(count (and Free (above 1 6 {targets})))", "spares or blots on {} point(s) in direct range"
    return _minor(name, count, MORE, f"{phrase} of {target} on 2 to 7", description, f"(min (count {targets}) 1)")


# Features that the built-in terminals lack. Each may use those, and the ones before it.
_FEATURES = {
    "Back": "(checkers me (points 18 25))",
    "Anchors": "(count (and Made (points 18 24)))",
    "Exposed": "(count (and Blots Unpassed (points 1 18)))",
    "Direct": "(count (and Blots (points 1 17) (above 1 6 (at-least them 1))))",
    "Near-Builders": "(count (and Free (points 4 9)))",
    "Prime": "(row (and Made (points 1 12)))",
    "Blocks": "(their My-Blocked-Numbers)",
    "Midpoint": "(count (and Held (points 12 17)))",
    "To-Pass": "(checkers me (or Unpassed (points 25 25)))",
    "Racing": "(= Contact-Left 0)",
    "Safe": "(= My-Shots 0)",
    "Escaped": "(= Back 0)",
    "Still-Back": "(> Back 0)",
    "Enemy-In": "(their Still-Back)",
    "Coming-In": "(> My-Last 6)",
    "Safely-Round": "(* Escaped Safe)",
    "Home-Is-Safe": "(= (count (and Blots Unpassed (points 1 6))) 0)",
    "Danger": "(+ Their-Home-Points 1)",
    "Any-Hit-Hurts": "(* Danger (min (+ (> Their-Home-Points 3) (= (count (and Blots (points 19 24))) 0)) 1))",
    "Under-Fire": "(* Enemy-In (> Their-Home-Points 2))",
    "Far-Behind": "(> My-Pips (+ Their-Pips 10))",
    "Nearly-Past": "(* (> My-Lead 0) (> 5 To-Pass))",
    "Chased": "(* (= My-Off 0) (min (+ (> 7 Their-Last) Racing) 1))",
    "Chased-Hard": "(* Chased (excess Their-Off 10))",
    "Home-Free": "(* Racing (> 7 My-Last))",
}
_MAJOR = "Their-Bar", "(count (and Made (points 2 9)))", "(count (and Made (points 18 22)))", "Direct"
_TO_HOME, _CROSSINGS = "{} pip(s) to bring all home", "{} crossover(s) to bring all home"
_TO_LEAVE, _SAVES = "{} pip(s) to leave the enemy's home", "does more to save the gammon"
_OUT, _BLOCKED = "outside the enemy's home", "{} of 6 numbers blocked for"

# A subject gets one line at most, from the first of its facts that favours the play and is usually right.
FACTS: dict[str, tuple[Fact, ...]] = {
    "hitting": (
        _hits("hits", "(+ My-Home-Points 1)"),
        _hits("safe hits", "(= Direct 0)"),
        _hits("hits with the better board", "(> My-Home-Points Their-Home-Points)"),
        Fact("enemy's pips", "Their-Pips", MORE, "the enemy has {} pips to go", does.hitting),
    ),
    "safety": (
        Fact("shots", next_roll.shots, FEWER, "{} of 36 rolls hit", does.making_safe, "Any-Hit-Hurts"),
        Fact("dear shots", next_roll.dear_shots, FEWER, "{} of 36 rolls hit " + _OUT, does.making_safe, "Danger"),
        Fact("blots", "Exposed", FEWER, "{} blot(s) exposed " + _OUT, "leaves fewer blots", "Danger"),
        Fact(
            "attacks",
            next_roll.attacks,
            FEWER,
            "{} of 36 rolls point on a back checker",
            does.sheltering,
            "Danger",
        ),
    ),
    "points": (
        Fact("home points", "My-Home-Points", MORE, "{} home point(s)", does.making(1, 6)),
        _made("best points", 4, 6),
        Fact("prime", "Prime", MORE, "{} point(s) in a row", does.priming, "Enemy-In"),
        _made("key points", 3, 8, "Enemy-In"),
        _made("outer points", 7, 11, "Enemy-In"),
        Fact("blocks", "Blocks", MORE, f"{_BLOCKED} the enemy's last checker", does.making(1, 17)),
        _made("landing points", 12, 17, "Still-Back"),
    ),
    "spares": (
        Fact("buried", "My-Buried", FEWER, "{} checker(s) on the points 1 and 2", "buries fewer checkers", "Coming-In"),
        Fact("dead spares", "My-Dead", FEWER, "{} spare(s) on the points 1 to 3", does.sparing, "Coming-In"),
        _minor("stacks", "My-Stacked", FEWER, "{} checker(s) above the third on a point", does.unstacking, "Coming-In"),
        Fact("home blots", "My-Home-Blots", FEWER, "{} blot(s) at home", "keeps a tidier board", "Home-Is-Safe"),
    ),
    "back checkers": (
        Fact("advanced anchor", "My-High-Anchor", MORE, "{} advanced anchor(s)", does.making(18, 22)),
        Fact("anchors", "Anchors", MORE, "{} anchor(s)", does.making(18, 24)),
        Fact("last escapes", "Back", FEWER, "{} checker(s) back", does.leaving, "(* (> 2 Back) Enemy-In)"),
        Fact("escapes", "Back", FEWER, "{} checker(s) back", does.leaving, "Enemy-In"),
        Fact("gets moving", "My-Back-Pips", FEWER, _TO_LEAVE, does.moving_up, "Under-Fire"),
        _minor("moves up", "My-Back-Pips", FEWER, _TO_LEAVE, does.moving_up, "Enemy-In"),
        _minor(
            "free to run", "My-Blocked-Numbers", FEWER, f"{_BLOCKED} its last checker", "is freer to run", "Still-Back"
        ),
    ),
    "building": (
        _points("slots", 1, 4, 6, does.starting),
        _aiming("attackers", "them", "an enemy blot", "brings more to the attack"),
        _aiming("covers", "me", "its own blot", "has more ways to cover"),
        _minor("builders", "Near-Builders", MORE, "spares or blots on {} of the points 4 to 9", "has more builders"),
        _minor(
            "zone",
            "My-Zone",
            MORE,
            "{} checker(s) on the points 3 to 11",
            "brings more checkers into the zone",
            "Enemy-In",
        ),
    ),
    "clearing": (
        Fact(
            "next roll",
            next_roll.forced_blots,
            FEWER,
            "{} of its 36 rolls must leave a blot",
            does.next_turn,
            "Safely-Round",
        ),
        Fact("rear point", "My-Last", FEWER, "the last checker is on the {}-point", does.clearing, "Safely-Round"),
        Fact("midpoint", "Midpoint", FEWER, "{} point(s) occupied from 12 to 17", does.clearing, "Safe"),
        _minor("comes in", "My-Crossovers", FEWER, _CROSSINGS, does.bearing_in, "Escaped"),
    ),
    "contact": (
        Fact("stays", "(their To-Pass)", MORE, "{} enemy checker(s) still to pass", "stays for a shot", "Far-Behind"),
        Fact("gets past", "To-Pass", FEWER, "{} checker(s) still to pass the enemy", does.passing, "Nearly-Past"),
    ),
    "gammon": (
        Fact("first off", "My-Off", MORE, "{} checker(s) off", "takes a checker off, and saves the gammon", "Racing"),
        Fact(
            "backgammon",
            "My-Back",
            FEWER,
            "{} checker(s) in the enemy's home",
            "runs from the backgammon",
            "Chased-Hard",
        ),
        Fact("off next", next_roll.first_off, MORE, "{} of 36 rolls get a checker off next turn", _SAVES, "Chased"),
        Fact("pips to save it", "My-Pips-Outside", FEWER, _TO_HOME, _SAVES, "Chased"),
        Fact("crossovers to save it", "My-Crossovers", FEWER, _CROSSINGS, _SAVES, "Chased"),
    ),
    "bearing in": (
        Fact("comes home", "My-Outside", FEWER, "{} checker(s) not yet home", "brings more checkers home"),
        Fact("crossovers", "My-Crossovers", FEWER, _CROSSINGS, "makes more crossovers"),
        _points("fills a gap", 1, 4, 6, does.starting),
        Fact("wasted pips", "My-Pips-Outside", FEWER, _TO_HOME, "wastes fewer pips"),
        Fact("deep", "My-Deep", FEWER, "{} checker(s) on the points 1 to 3", "buries fewer checkers"),
    ),
    "bearing off": (
        _minor("off", "My-Off", MORE, "{} checker(s) off", does.taking_off),
        Fact("rolls to get off", next_roll.mean_rolls, FEWER, "{} rolls on average", does.filling, "Home-Free"),
    ),
}


@cache
def _known() -> dict[str, Expression]:
    known = {name: row.expression for name, row in built_in_rows().items()}
    for name, lisp in _FEATURES.items():
        known[name.lower()] = read_expression(lisp, known)
    return known


@cache
def _expression(lisp: str) -> Expression:
    return read_expression(lisp, _known())


def values_of(lisp: str, boards: Boards) -> np.ndarray:
    """A feature's values. It may use the built-in terminals by name, and the features above."""
    return boards.values(_expression(lisp))


def kinds_of(pairs: np.ndarray, gammon_risks: np.ndarray) -> np.ndarray:
    """The name of the kind of position that two plays leave. Both arrays have a row for each of the two plays."""
    boards, counts = Boards(pairs), ("Contact-Left", "My-Last", "Their-Last", "Anchors", "(their Anchors)")
    contact, last, their_last, anchors, their_anchors = (values_of(count, boards).max(axis=0) for count in counts)
    is_held = (anchors > 0) & (their_last <= 18) | (their_anchors > 0) & (last <= 18)
    tests = {
        "saving the gammon": (contact == 0) & (gammon_risks.max(axis=0) >= _GAMMON_AT_STAKE),
        "bearing off": (contact == 0) & (last <= 6),
        "race": contact == 0,
        "bearing off with contact": last <= 8,
        "holding game": is_held | (their_last <= 8) | (np.maximum(last, their_last) <= 18),
    }
    return np.select(list(tests.values()), list(tests), "open play")


def facts_for(kind: str) -> list[tuple[str, Fact]]:
    """Each with its subject."""
    return [(subject, fact) for subject in KINDS[kind].subjects for fact in FACTS[subject]]


def compared(kind: str, pairs: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """For each fact of a kind, its counts after both plays, and its edge: how far it favours the first play.

    An edge is the difference of the counts, times the lower of the two stakes.
    """
    boards, facts = Boards(pairs), [fact for _, fact in facts_for(kind)]
    are_alike = np.all([np.equal(*values_of(major, boards)) for major in _MAJOR], axis=0)
    are_alike |= values_of("Racing", boards).all(axis=0)
    counts, edges = np.zeros((len(facts), *pairs.shape[:2])), []
    for fact, count in zip(facts, counts, strict=True):
        stake = (are_alike | (not fact.is_minor)) * (values_of(fact.stake, boards).min(axis=0) if fact.stake else 1)
        if isinstance(fact.counter, str):
            count[:] = values_of(fact.counter, boards)
        elif stake.any():
            count[:, stake > 0] = fact.counter(np.concatenate(pairs[:, stake > 0])).reshape(2, -1)
        edges.append(fact.better * (count[0] - count[1]) * stake)
    return counts, np.array(edges)
