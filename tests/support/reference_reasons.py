"""A reader who checks a line of reasons against the boards, by counting in plain Python and knowing only its words.

A board is (the mover's side, the enemy's). `b` is the one before the roll, `x` after the play and `y` after the other.
"""

import re
from functools import cache

import reference
from reference import pips
from reference_races import ROLLS
from reference_terminals import (
    above,
    blocked_numbers,
    blots,
    builders,
    crossovers_home,
    last,
    made,
    occupied,
    off,
    on,
    pips_to,
    unpassed,
)

NUMBERS = {"one": 1, "two": 2, "three": 3, "four": 4}


@cache
def next_rolls(roller, other):
    return [(ways, reference.legal_results(roller, other, roll) or [(roller, other)]) for roll, ways in ROLLS]


def rolls_that_can(roller, other, test):
    return sum(ways for ways, plays in next_rolls(roller, other) if any(test(*play) for play in plays))


def shots(p, e, high=24):
    return rolls_that_can(e, p, lambda _, mine: any(not mine[n - 1] for n in blots(p, 1, high)))


def exposed(p, e, high=24):
    return blots(p, unpassed(e), high)


@cache
def mean_rolls(p):
    plays = next_rolls(p, (1,) + (0,) * 24) if any(p) else []
    return sum(ways * (1 + min(mean_rolls(after) for after, _ in each)) for ways, each in plays) / 36


def in_a_row(p):
    return min(6, max(n for low in range(1, 13) for n in range(14 - low) if len(made(p, low, low + n - 1)) == n))


def in_range(p, targets):
    return sum(any(0 < n - target <= 6 for target in targets if 2 <= target <= 7) for n in builders(p))


# A phrase with N for its count: whether players want more or fewer, and how to count it.
COUNTS = {
    "N enemy checkers? on the bar": (1, lambda p, e: e[24]),
    "the enemy has N pips to go": (1, lambda p, e: pips(e)),
    "N of 36 rolls hit": (-1, shots),
    "N of 36 rolls hit outside the enemy's home": (-1, lambda p, e: shots(p, e, 18)),
    "N blots? exposed outside the enemy's home": (-1, lambda p, e: len(exposed(p, e, 18))),
    "N of 36 rolls point on a back checker": (
        -1,
        lambda p, e: rolls_that_can(e, p, lambda theirs, _: any(theirs[24 - n] > 1 for n in blots(p, 18))),
    ),
    "N home points?": (1, lambda p, e: len(made(p, 1, 6))),
    "N points? in a row": (1, lambda p, e: in_a_row(p)),
    r"N points? made from (\d+) to (\d+)": (1, lambda p, e, low, high: len(made(p, low, high))),
    "N of 6 numbers blocked for the enemy's last checker": (1, lambda p, e: blocked_numbers(last(e), p)),
    "N of 6 numbers blocked for its last checker": (-1, lambda p, e: blocked_numbers(last(p), e)),
    r"N checkers? on the points 1 (?:and|to) (\d)": (-1, lambda p, e, high: on(p, 1, high)),
    "N spares? on the points 1 to 3": (-1, lambda p, e: above(p, 2, 1, 3)),
    "N checkers? above the third on a point": (-1, lambda p, e: above(p, 3)),
    "N blots? at home": (-1, lambda p, e: len(blots(p, 1, 6))),
    "N advanced anchors?": (1, lambda p, e: min(len(made(p, 18, 22)), 1)),
    "N anchors?": (1, lambda p, e: len(made(p, 18))),
    "N checkers? back": (-1, lambda p, e: on(p, 18, 25)),
    "N pips? to leave the enemy's home": (-1, lambda p, e: pips_to(p, 18)),
    "N points? occupied from 4 to 6": (1, lambda p, e: len(occupied(p, 4, 6))),
    "N points? occupied from 12 to 17": (-1, lambda p, e: len(occupied(p, 12, 17))),
    "spares or blots on N points? in direct range of an enemy blot on 2 to 7": (
        1,
        lambda p, e: in_range(p, [25 - n for n in blots(e)]),
    ),
    "spares or blots on N points? in direct range of its own blot on 2 to 7": (1, lambda p, e: in_range(p, blots(p))),
    "spares or blots on N of the points 4 to 9": (1, lambda p, e: len(builders(p, 4, 9))),
    "N checkers? on the points 3 to 11": (1, lambda p, e: on(p, 3, 11)),
    "N of its 36 rolls must leave a blot": (-1, lambda p, e: 36 - rolls_that_can(p, e, lambda *x: not exposed(*x))),
    "the last checker is on the N-point": (-1, lambda p, e: last(p)),
    "N crossovers? to bring all home": (-1, lambda p, e: crossovers_home(p)),
    "N enemy checkers? still to pass": (1, lambda p, e: on(e, unpassed(p), 25)),
    "N checkers? still to pass the enemy": (-1, lambda p, e: on(p, unpassed(e), 25)),
    "N checkers? off": (1, lambda p, e: off(p)),
    "N checkers? in the enemy's home": (-1, lambda p, e: on(p, 19, 25)),
    "N of 36 rolls get a checker off next turn": (1, lambda p, e: rolls_that_can(p, e, lambda mine, _: off(mine))),
    "N pips? to bring all home": (-1, lambda p, e: pips_to(p, 6)),
    "N checkers? not yet home": (-1, lambda p, e: on(p, 7, 25)),
    "N rolls on average": (-1, lambda p, e: round(mean_rolls(p), 2)),
}
# Words that only say that a count is better, and what that count must be about.
VERDICTS = {
    "leaves fewer shots": "rolls hit",
    "leaves fewer blots": "exposed",
    "is harder to attack": "point on a back checker",
    "buries fewer checkers": "points 1 (and 2|to 3)",
    "keeps spares in play": "spare",
    "stacks less": "above the third",
    "keeps a tidier board": "at home",
    "is freer to run": "blocked for its",
    "brings more to the attack": "enemy blot",
    "has more ways to cover": "own blot",
    "has more builders": "4 to 9",
    "brings more checkers into the zone": "3 to 11",
    "is safer next turn": "must leave",
    "brings its checkers in|makes more crossovers": "crossover",
    "brings more checkers home": "not yet home",
    "wastes fewer pips": "to bring",
    "bears off sooner": "on average",
    "does more to save the (back)?gammon": "to bring all home|off next turn",
    "runs from the backgammon": "in the enemy's home",
}


def hit_points(b, x):
    return {25 - point for point in range(1, 25) if x[1][point - 1] < b[1][point - 1]}


def is_deed_true(words, b, x, y):
    """Whether the play does what the words say, and the other does not. None if they name no deed."""
    first, _, second = words.partition(" rather than ")
    named, instead = ({int(number) for number in re.findall(r"(\d+)-", part)} for part in (first, second))
    number = next((NUMBERS[word] for word in words.split() if word in NUMBERS), 1)
    gone, own_hits, other_hits = on(b[0], 18, 25) - on(x[0], 18, 25), hit_points(b, x), hit_points(b, y)

    def on_each(test, points=named):
        """The test gets a point's checkers before, after the play and after the other."""
        return all(test(*(board[0][point - 1] for board in (b, x, y))) for point in points)

    deeds = {
        "hits on P rather than P": lambda: (named, instead) == (own_hits - other_hits, other_hits - own_hits),
        r"hits (\w+ checkers, )?on P": lambda: own_hits == named and len(other_hits) < len(named) == number,
        "hits on P and makes it": lambda: own_hits == named and not other_hits and on_each(lambda _, n, o: n > 1),
        "makes (an anchor on )?P( rather than P)?": lambda: (
            on_each(lambda was, now, other: max(was, other) < 2 <= now)
            and on_each(lambda was, now, other: max(was, now) < 2 <= other, instead)
        ),
        "keeps (the anchor on )?P": lambda: on_each(lambda was, now, other: min(was, now) >= 2 > other),
        "plays safer?, with no blot on P": lambda: (
            set(exposed(*y, 18)) - set(exposed(*x, 18)) >= named and ("safer" in words or not exposed(*x, 18))
        ),
        "leaves fewer blots and shots": lambda: len(exposed(*x, 18)) < len(exposed(*y, 18)),
        "escapes .* back checkers?": lambda: on(x[0], 1, 13) - on(b[0], 1, 13) >= gone == number,
        "runs .* back checkers?": lambda: gone == number,
        "steps up to P": lambda: on_each(lambda was, now, other: now > max(was, other)),
        "splits the back checkers to P": lambda: len(occupied(b[0], 18)) == 1 and named < set(occupied(x[0], 18)),
        "clears P(, which is safer next turn)?": lambda: on_each(lambda was, now, other: was > 1 and now == 0 < other),
        "unstacks P": lambda: on_each(lambda was, now, other: min(was, other) > max(now, 3)),
        "puts a checker on P|fills P, and bears off sooner": lambda: on_each(lambda w, now, o: w == o == 0 < now),
        "keeps a checker on P": lambda: on_each(lambda was, now, other: min(was, now) > 0 == other),
        "stays for a shot": lambda: pips(x[0]) > pips(x[1]) and not reference.is_race(*x),
        "breaks contact, ahead in the race": lambda: reference.is_race(*x) and pips(x[0]) < pips(x[1]),
        "heads for home, ahead in the race": lambda: pips(x[0]) < pips(x[1]),
        r"takes \w+ off": lambda: off(x[0]) - off(b[0]) == number > off(y[0]) - off(b[0]),
        "takes a checker off, and saves the gammon": lambda: off(x[0]) > 0 == off(y[0]),
    }
    for pattern, is_true in deeds.items():
        if re.fullmatch(pattern.replace("P", r"the [-\d, and]+points?"), words):
            is_named_rightly = ("anchor" not in words or min(named) >= 18) and ("last" not in words or last(x[0]) < 18)
            return is_true() and is_named_rightly
    return None


def check_counts(words, x, y):
    """Asserts that both numbers are true, and that the first is the one that players would rather have."""
    phrase, other = words.rsplit(", against ", 1)
    matches = ((re.fullmatch(key.replace("N", r"([\d.]+)", 1), phrase), *row) for key, row in COUNTS.items())
    match, better, count = next((each for each in matches if each[0]), (None, 0, None))
    assert match, f"nobody can count {words!r}"
    said, *arguments = match.groups()
    assert [float(said), float(other)] == [count(*board, *map(int, arguments)) for board in (x, y)], words
    assert (float(said) - float(other)) * better > 0, words


def check_description(words, b, x, y, counts=None):
    """Asserts that a deed is true, or that a verdict belongs to the counts that come with it."""
    is_true = is_deed_true(words, b, x, y)
    if is_true is None:
        is_true = any(
            re.fullmatch(verdict, words) and (not counts or re.search(about, counts))
            for verdict, about in VERDICTS.items()
        )
    assert is_true, words


def check_reason(line, b, x, y):
    """For a line that speaks for the play that leaves `x`."""
    words, counts = line.split(": ", 1)
    check_counts(counts, x, y)
    check_description(words[0].lower() + words[1:], b, x, y, counts)
