"""Plays from the text of a card, as a person would: it reads the English, and knows no name or expression.

It counts on a board of two lists, with the checkers on points 0 to 25 in the card's numbering.
"""

import re

import reference
from reference_features import landings

POINTS = set(range(1, 25))
BARS = {"your": 25, "their": 0}
STACKS = {"blots": (1, 1), "occupied points": (1, 15), "made points": (2, 15), "points with a spare": (3, 15)}


class CardReader:
    def __init__(self, text):
        _, _, stages, table, self.meanings = text.split("\n\n")
        self.stages = re.findall(r"Stage \d: .*?(contact|race)(.*)", stages)
        self.counts, self.weights = {}, {}
        for row in re.split(r"\n(?= +[-+.]\d* +[-+.]\d* )", table)[1:]:
            *weights, letter = row.split()[: len(self.stages) + 1]
            self.counts[letter] = " ".join(row.split()[len(self.stages) + 1 :]).lower().removesuffix(".")
            self.weights[letter] = [0 if weight == "." else int(weight) for weight in weights]

    def sums(self, p, e, dice):
        """The stage's place, and the sum for each legal play."""
        stage = next(place for place, when in enumerate(self.stages) if self.applies(*when, p, e))
        terms = [(weights[stage], self.counts[letter]) for letter, weights in self.weights.items() if weights[stage]]
        plays = reference.legal_results(p, e, dice)
        return stage, {play: sum(weight * number(words, board_of(*play)) for weight, words in terms) for play in plays}

    def applies(self, phase, condition, p, e):
        if (phase == "race") != reference.is_race(p, e):
            return False
        for letter, first, rest in re.findall(r"([A-Z]) is (-?\d+)( or more| or less| to -?\d+|)", condition):
            count = number(self.counts[letter], board_of(p, e))
            low = count if rest == " or less" else int(first)
            high = count if rest == " or more" else int(rest[4:]) if " to " in rest else int(first)
            if not low <= count <= high:
                return False
        return True


def board_of(p, e):
    return {"your": [0, *p], "their": [*reversed(e), 0], "sides": {"your": (p, e), "their": (e, p)}}


def first_that_fits(forms, words, board):
    for pattern, meaning in forms.items():
        if match := re.fullmatch(pattern, words):
            return meaning(board, *match.groups())
    raise AssertionError(f"nobody can read {words!r}")


def number(words, board):
    return first_that_fits(NUMBERS, words, board)


def points(words, board):
    return first_that_fits(SETS, words, board)


def pips(side, point):
    return point if side == "your" else 25 - point


def held(board, side):
    return {point for point, checkers in enumerate(board[side]) if checkers}


def stacks(board, side, low, high, where):
    within = POINTS | {BARS[side]} if where == " (bar included)" else points(where[4:], board) if where else POINTS
    return {point for point in within if low <= board[side][point] <= high}


def reached(board, side, words):
    """For each of the 36 rolls, those of some points that it can land on."""
    wanted = {pips(side, point) for point in points(words, board)}
    return [wanted & each for each in landings(*board["sides"][side])]


def near(sources, direction, low, high):
    sign = 1 if direction == "above" else -1
    return POINTS & {source + sign * distance for source in sources for distance in range(int(low), int(high) + 1)}


def row(chosen):
    return max(size for size in range(7) for start in range(26) if chosen.issuperset(range(start, start + size)))


WHERE = r"( \(bar included\)| on .+|)"
NUMBERS = {
    r"(.+), but at most (\d+)": lambda b, count, most: min(number(count, b), int(most)),
    r"(.+), less (\d+), but not below 0": lambda b, count, spare: max(number(count, b) - int(spare), 0),
    r"(.+), plus (.+)": lambda b, first, second: number(first, b) + number(second, b),
    r"(.+), less (.+)": lambda b, first, second: number(first, b) - number(second, b),
    r"\((.+)\)": lambda b, count: number(count, b),
    r"the number of (.+)": lambda b, where: len(points(where, b)),
    r"(your|their) checkers on (.+)": lambda b, side, where: sum(b[side][point] for point in points(where, b)),
    r"(your|their) pip count": lambda b, side: sum(n * pips(side, point) for point, n in enumerate(b[side])),
    r"the pip count of (your|their) checkers on (.+)": lambda b, side, where: sum(
        b[side][point] * pips(side, point) for point in points(where, b)
    ),
    r"the pips that (your|their) rearmost checker needs to bear off": lambda b, side: max(
        (pips(side, point) for point in held(b, side)), default=0
    ),
    r"the point number of the highest of (.+), or 0 if there is none": lambda b, where: max(
        points(where, b), default=0
    ),
    r"the checkers that (you|they) have borne off": lambda b, who: 15 - sum(b["your" if who == "you" else "their"]),
    r"the longest unbroken row, up to 6, of (.+)": lambda b, where: row(points(where, b)),
    r"(your|their) rolls, of 36, that can land on (.+)": lambda b, side, where: sum(map(bool, reached(b, side, where))),
    rf"((?:your|their) (?:stacks|{'|'.join(STACKS)}).*)": lambda b, where: len(points(where, b)),
    r"for each of (.+), (your|their) rolls of 36 that can land on it, added up": lambda b, where, side: sum(
        map(len, reached(b, side, where))
    ),
}
SETS = {
    r"one of (.+)": lambda b, where: points(where, b),
    r"(.+?) that (lie .+|hold .+)": lambda b, noun, clause: points(noun, b) & points(clause, b),
    r"(lie .+|hold .+?) and (lie .+|hold .+)": lambda b, first, second: points(first, b) & points(second, b),
    r"lie ahead of their rearmost checker": lambda b: near(held(b, "their"), "above", 1, 24),
    r"lie ahead of your rearmost checker": lambda b: near(held(b, "your"), "below", 1, 24),
    r"lie (\d+) to (\d+) pips (above|below) (.+)": lambda b, low, high, way, of: near(points(of, b), way, low, high),
    r"lie (\d+) or more pips (above|below) (.+)": lambda b, low, way, of: near(points(of, b), way, low, 24),
    r"lie (\d+) pips? (above|below) (.+)": lambda b, gap, way, of: near(points(of, b), way, gap, gap),
    r"lie (above|below) (.+)": lambda b, way, of: near(points(of, b), way, 1, 24),
    r"a checker of (your|their)s": held,
    r"their rearmost point": lambda b: set(sorted(held(b, "their"))[:1]),
    rf"(your|their) ({'|'.join(STACKS)}){WHERE}": lambda b, side, kind, where: stacks(b, side, *STACKS[kind], where),
    rf"(your|their) stacks of (\d+) or more{WHERE}": lambda b, side, n, where: stacks(b, side, int(n), 15, where),
    rf"(your|their) stacks of exactly (\d+){WHERE}": lambda b, side, n, where: stacks(b, side, int(n), int(n), where),
    rf"(?:the )?points without (your|their) checkers{WHERE}": lambda b, side, where: stacks(b, side, 0, 0, where),
    r"(?:the )?points": lambda _: POINTS,
    r"(?:the )?points among (.+)": lambda b, where: points(where, b),
    r"(.+?) or (.+)": lambda b, first, second: points(first, b) | points(second, b),
    r"(\d+) to (\d+)": lambda _, low, high: set(range(int(low), int(high) + 1)),
    r"point (\d+)": lambda _, point: {int(point)},
    r"(your|their) bar": lambda _, side: {BARS[side]},
}


def break_tie(p, e, dice, tied):
    """As the page says: rear checker first; the larger die first if it can be; then moves from further back."""
    ways = []

    def extend(sides, order, sources):
        if sides in tied:
            ways.append(((len(sources), order[0] == max(dice), sources), sides))
        for after in reference.single_moves(*sides, order[len(sources)]) if len(sources) < len(order) else ():
            source = max(point for point in range(1, 26) if after[0][point - 1] < sides[0][point - 1])
            if source <= min(sources, default=25):
                extend(after, order, (*sources, source))

    for order in {dice * 2} if dice[0] == dice[1] else {dice, dice[::-1]}:
        extend((p, e), order, ())
    most = max(key[0] for key, _ in ways)
    return max((key[1:], sides) for key, sides in ways if key[0] == most)[1]
