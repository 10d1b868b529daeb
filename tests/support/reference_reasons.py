"""A reader who checks a line of reasons against the boards, by counting in plain Python and knowing only its words.

A board is (the mover's side, the enemy's). `b` is the one before the roll, `x` after the play and `y` after the other.
"""

import re

import reference
from reference import ROLLS, pips
from reference_terminals import (
    above,
    blocked_numbers,
    blots,
    builders,
    crossovers_home,
    gaps,
    last,
    made,
    occupied,
    off,
    on,
    pips_to,
    prime,
    unpassed,
)


def hits(p, e, slowly):
    """The blots that each roll hits. The quick way forgets that both dice must be played, so it may find more."""
    if not slowly:
        return [{25 - target for target in hit} for hit in reference.shots(p, e)]
    replies = {roll: reference.legal_results(e, p, roll) for roll in ROLLS if roll[0] >= roll[1]}
    return [{n for _, mine in replies[max(r), min(r)] for n in blots(p) if not mine[n - 1]} for r in ROLLS]


def awkward(p, e):
    def is_safe(source, die):
        if source <= die:
            return last(p) <= 6 and source in (die, last(p))
        return p[source - die - 1] > 0 or source - die < unpassed(e) - 1

    return sum(not any(is_safe(source, die) for source in builders(p)) for die in range(1, 7))


# A phrase with N for its count: whether players want more or fewer (0 if that depends), and how to count it.
SHOTS = {
    "N of 36 rolls hit": lambda found: sum(map(bool, found)),
    "N of 36 rolls reach a blot outside the enemy's home": lambda found: sum(min(h, default=25) < 19 for h in found),
    r"N of 36 rolls reach a blot on the points 1 to (\d+)": lambda f, n: sum(min(h, default=25) <= n for h in f),
    "N of 36 rolls reach more than one blot": lambda found: sum(len(hit) > 1 for hit in found),
    "N blots? that can be hit": lambda found: len(set().union(*found)),
    "the worst hit costs N pips?": lambda found: 25 - min(set().union(*found)),
}
THREAT = "N of 36 rolls would hit an enemy blot next turn"
COUNTS = {
    "N enemy checkers? on the bar": (1, lambda p, e: e[24]),
    "the enemy has N pips to go": (0, lambda p, e: pips(e)),
    "N home points?": (1, lambda p, e: len(made(p, 1, 6))),
    "N points? in a row": (1, lambda p, e: prime(p)),
    r"N points? made from (\d+) to (\d+)": (1, lambda p, e, low, high: len(made(p, low, high))),
    "N points? made in all": (1, lambda p, e: len(made(p))),
    "N of 6 numbers blocked for the enemy's last checker": (1, lambda p, e: blocked_numbers(last(e), p)),
    "N of 6 numbers blocked for the last checker": (-1, lambda p, e: blocked_numbers(last(p), e)),
    "N blots? in all": (-1, lambda p, e: len(blots(p))),
    "N blots? at home": (-1, lambda p, e: len(blots(p, 1, 6))),
    "spares or blots on N of the points 4 to 11": (1, lambda p, e: len(builders(p, 4, 11))),
    r"spares or blots on N of the six points behind the (\d+)-point": (
        1,
        lambda p, e, n: len(builders(p, n + 1, n + 6)),
    ),
    "checkers on N of the points 3 to 7": (1, lambda p, e: len(occupied(p, 3, 7))),
    "checkers on N of the points 9 to 18": (0, lambda p, e: len(occupied(p, 9, 18))),
    "checkers on N points?": (0, lambda p, e: len(occupied(p))),
    "N checkers? on the points 3 to 11": (1, lambda p, e: on(p, 3, 11)),
    r"N checkers? on the points 1 (?:and|to) (\d)": (-1, lambda p, e, high: on(p, 1, high)),
    "N spares? on the points 1 to 3": (-1, lambda p, e: above(p, 2, 1, 3)),
    "N checkers? above the third on a point": (-1, lambda p, e: above(p, 3)),
    "N checkers? above the second on a home point": (-1, lambda p, e: above(p, 2, 1, 6)),
    "N pips? to play from the points 7 to 17 before they are home": (0, lambda p, e: pips_to(p, 6, 7, 17)),
    "N checkers? in the enemy's home": (0, lambda p, e: on(p, 19, 24)),
    "N pips? to leave the enemy's home": (0, lambda p, e: pips_to(p, 18)),
    "the last checker is on the N-point": (0, lambda p, e: last(p)),
    "N points? to clear": (-1, lambda p, e: len(made(p, unpassed(e)))),
    "N checkers? still to pass the enemy": (0, lambda p, e: on(p, unpassed(e), 25)),
    "N checkers? not yet home": (-1, lambda p, e: on(p, 7, 25)),
    "N checkers? on the 13-point or further back": (0, lambda p, e: on(p, 13, 25)),
    "N pips? to bring all home": (-1, lambda p, e: pips_to(p, 6)),
    "N crossovers? to bring all home": (-1, lambda p, e: crossovers_home(p)),
    "N of 6 numbers with no safe move for a spare or a blot": (-1, awkward),
    "N checkers? on the last two points": (0, lambda p, e: sum(p[n - 1] for n in occupied(p)[-2:])),
    "N checkers? off": (1, lambda p, e: off(p)),
    "N pips? to go": (-1, lambda p, e: pips(p)),
    "N empty home points? below the last checker": (-1, lambda p, e: gaps(p)),
    r"N checkers? on the (\d+)-point": (0, lambda p, e, point: p[point - 1]),
}

# Verdicts: the opening when the play has more, the one when it has fewer, and words that the count must hold.
VERDICTS = [
    ("Riskier", "Safer", "rolls hit$"),
    ("More exposed .*", "Less exposed .*", "reach a blot"),
    ("Exposes more blots", "Exposes fewer blots", "can be hit"),
    ("Gives the enemy more choice of hits", "Gives the enemy less choice of hits", "more than one blot"),
    ("Has more to lose", "Has less to lose", "worst hit"),
    ("Threatens more", "Threatens less", "would hit"),
    ("Blocks more", "Blocks less", "point|blocked"),
    ("Looser", "Tidier", "in all"),
    ("Has a looser home board", "Has a tidier home board", "at home"),
    ("Has more builders", "Has fewer builders", "spares or blots"),
    ("Better placed to .*", "Worse placed to .*", "six points behind"),
    ("Occupies more of the good points", "Occupies fewer of the good points", "3 to 7"),
    ("Has more checkers in the zone", "Has fewer checkers in the zone", "3 to 11"),
    ("More stacked", "Less stacked", "above the third"),
    ("Puts more checkers deep", "Puts fewer checkers deep", "points 1 (and 2|to 3)"),
    ("Spreads out more in the outfield", "Spreads out less in the outfield", "9 to 18"),
    ("More spread out", "More compact", "checkers on"),
    ("Keeps more moves in hand", "Uses up more of its outfield moves", "7 to 17"),
    ("Stays back", "Moves out", "in the enemy's home"),
    ("Stays further back", "Moves further up at the back", "leave the enemy's home"),
    ("Leaves its last checker further back", "Brings its last checker further", "last checker is on"),
    ("More hemmed in", "Less hemmed in", "blocked for the last"),
    ("Has more points to clear", "Has fewer points to clear", "to clear"),
    ("Keeps more contact", "Keeps less contact", "still to pass"),
    ("Brings fewer checkers home", "Brings more checkers home", "not yet home"),
    ("Keeps more checkers on the far side", "Brings more checkers round", "further back"),
    ("Stays further from home", "Gets closer to home", "pips? to bring"),
    ("Makes fewer crossovers", "Makes more crossovers", "crossover"),
    ("More awkward next turn", "Less awkward next turn", "no safe move"),
    ("Bears off more", "Bears off fewer", "off"),
    ("Wastes more pips", "Wastes fewer pips", "to go"),
    ("Leaves more gaps", "Leaves fewer gaps", "empty"),
    ("Piles up more", "Piles up less", "above the second"),
    ("Leaves more checkers on .*", "Leaves fewer checkers on .*", "-point"),
    ("Has more spares on .*", "Has fewer spares on .*", "-point"),
]


def hit_points(b, x):
    return {25 - point for point in range(1, 25) if x[1][point - 1] < b[1][point - 1]}


def is_split(b, x):
    return len(occupied(b[0], 18)) == 1 < len(occupied(x[0], 18)) and on(b[0], 18, 24) == on(x[0], 18, 24)


def is_deed_true(opening, b, x, y):
    """Whether the play does what the opening says, and the other does not. None if the opening is not a deed."""
    named = [int(number) for number in re.findall(r"(\d+)-", opening)]
    # For each point that is named, its checkers before, after the play and after the other.
    stacks = [tuple(board[0][point - 1] for board in (b, x, y)) for point in named]
    gone = on(b[0], 18, 25) - on(x[0], 18, 25)
    on_points = {
        "Makes (an anchor on )?": lambda was, now, other: was < 2 <= now and other < 2,
        "Keeps (the anchor on )?": lambda was, now, other: min(was, now) >= 2 > other,
        "(Gives up|Leaves the anchor on) ": lambda was, now, other: min(was, other) >= 2 > now,
        "Clears ": lambda was, now, other: min(was, other) >= 2 and last(x[0]) < min(named),
        "Does not make (an anchor on )?": lambda was, now, other: max(was, now) < 2 <= other,
        "Unstacks ": lambda was, now, other: min(was, other) > max(now, 3),
        "(Slots|Puts a checker on) ": lambda was, now, other: (was, now, other) == (0, 1, 0),
        "Splits to ": lambda was, now, other: (was, now, other) == (0, 1, 0) and is_split(b, x),
        "Leaves a checker on ": lambda was, now, other: was >= now == 1 > other,
        "Moves off ": lambda was, now, other: now == 0 < min(was, other),
        "Stays off ": lambda was, now, other: was == now == 0 < other,
        "Leaves a blot on ": lambda was, now, other: now == 1 != other and any(named[0] in h for h in hits(*x, False)),
        "Leaves no blot on ": lambda was, now, other: now != 1 == other,
    }
    for verb, is_true in on_points.items():
        if re.fullmatch(verb + r"the [-\d, and]+points?", opening):
            return all(is_true(*stack) for stack in stacks) and ("anchor" not in opening or min(named) >= 18)
    others = {
        "Hits on .* rather than .*": lambda: (
            hit_points(b, x) ^ hit_points(b, y) == {*named} and named[0] in hit_points(b, x)
        ),
        "Hits on .*": lambda: hit_points(b, x) == set(named),
        "Does not hit on .*": lambda: hit_points(b, y) - hit_points(b, x) == set(named),
        "Splits the back checkers": lambda: is_split(b, x) and not is_split(b, y),
        "Keeps the back checkers together": lambda: is_split(b, y) and len(occupied(x[0], 18)) == 1,
        "Escapes .*": lambda: on(x[0], 18, 25) < on(y[0], 18, 25) and on(x[0], 1, 13) - on(b[0], 1, 13) >= gone > 0,
        "Runs .*": lambda: on(x[0], 18, 25) < on(y[0], 18, 25) and gone > 0,
        "Breaks contact": lambda: reference.is_race(*x) and not reference.is_race(*y),
        "Keeps contact": lambda: reference.is_race(*y) and not reference.is_race(*x),
        "Leaves an odd number at the rear": lambda: sum(x[0][n - 1] for n in occupied(x[0])[-2:]) % 2 == 1,
        "Keeps an even number at the rear": lambda: sum(x[0][n - 1] for n in occupied(x[0])[-2:]) % 2 == 0,
    }
    return next((is_true() for pattern, is_true in others.items() if re.fullmatch(pattern, opening)), None)


def read_counts(words, x, y):
    """Checks both numbers. Returns their difference, and whether players want more (1) or fewer (-1), or neither."""
    phrase, other = words.rsplit(", against ", 1)
    for pattern in (*SHOTS, THREAT, *COUNTS):
        if match := re.fullmatch(pattern.replace("N", r"(\d+)", 1), phrase):
            said, *arguments = map(int, match.groups())
            break
    else:
        raise AssertionError(f"nobody can count {words!r}")

    def count(p, e, slowly):
        if pattern == THREAT:
            return sum(map(bool, hits(e, p, slowly)))
        return (
            SHOTS[pattern](hits(p, e, slowly), *arguments) if pattern in SHOTS else COUNTS[pattern][1](p, e, *arguments)
        )

    for number, board in ((said, x), (int(other), y)):
        assert number == count(*board, False) or number == count(*board, True), words
    assert said != int(other), words
    return said - int(other), 1 if pattern == THREAT else -1 if pattern in SHOTS else COUNTS[pattern][0]


def check_line(line, is_for_the_play, b, x, y):
    """Asserts that a line is true, and that it speaks for the side that it is given for, or owns up to being odd."""
    opening, words = line.split(": ", 1)
    if opening.startswith("But "):
        opening, is_for_the_play = opening[4].upper() + opening[5:], not is_for_the_play
    if " there" in words:
        place = re.search(r"(the \d+-point|on the points 1 to \d+|outside the enemy's home)$", opening)[0]
        words = words.replace("there", f"on {place}" if place.startswith("the") else place)
    difference, better = read_counts(words, x, y)
    favour = difference * better * (1 if is_for_the_play else -1)
    if opening.startswith("Oddly"):
        assert opening == f"Oddly, it counts this as a {'plus' if is_for_the_play else 'minus'}" and favour <= 0, line
        return
    assert favour >= 0, line
    if "back" in opening and "last checker" not in opening:
        assert max(last(board[0]) for board in (x, y)) >= 18, line
    is_true = is_deed_true(opening, b, x, y)
    if is_true is None:
        phrase = words.rsplit(", against ", 1)[0]
        is_true = any(re.fullmatch(v[difference < 0], opening) and re.search(v[2], phrase) for v in VERDICTS)
    elif opening.startswith(("Makes", "Gives up", "Clears", "Does not", "Keeps the", "Hits")) and better > 0:
        is_true = is_true and (difference > 0) == opening.startswith(("Makes", "Keeps", "Hits"))
    assert is_true, line
