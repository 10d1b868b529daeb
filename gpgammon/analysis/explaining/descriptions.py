"""What a play does that another does not, as a player would say it. Each gives "" if the play does no such thing."""

from collections.abc import Callable, Iterable
from typing import NamedTuple

from gpgammon.engine import BAR, OFF

# Where several points would do, a player names the best of them.
_BEST_FIRST = (5, 6, 4, 7, 3, 8, 9, 2, 10, 11, 1, 12, 20, 21, 18, 22, 19, 23, 24, 13, 14, 15, 16, 17)
_NUMBERS = ("none", "one", "two", "three", "four")
BACK = 18  # a checker on this point, or behind it, is a back checker


class Checkers(NamedTuple):
    """Both sides' checkers by point, each in its own numbering, with 0 for off and 25 for the bar."""

    own: list[int]
    enemy: list[int]

    @property
    def unpassed(self) -> int:
        """The lowest point that the enemy's last checker has still to pass."""
        return BAR + 1 - max(point for point, checkers in enumerate(self.enemy) if checkers)

    def holding(self, least: int, low: int = 1, high: int = 24) -> set[int]:
        return {point for point in range(low, high + 1) if self.own[point] >= least}

    def hit_since(self, before: "Checkers") -> set[int]:
        return {point for point in range(1, BAR) if self.enemy[BAR - point] < before.enemy[BAR - point]}


# It gets the board before the roll, after the play and after the other play.
Description = Callable[[Checkers, Checkers, Checkers], str]


def _named(points: Iterable[int]) -> str:
    """As in "the 5-point", or "the 7- and 5-points"."""
    *others, last = sorted(points, reverse=True)
    return f"the {', '.join(f'{point}-' for point in others)} and {last}-points" if others else f"the {last}-point"


def hitting(before: Checkers, play: Checkers, other: Checkers) -> str:
    own, others = play.hit_since(before), other.hit_since(before)
    if len(own) == len(others):
        return f"hits on {_named(own - others)} rather than {_named(others - own)}"
    if len(own) < len(others):
        return ""
    if len(own) > 1:
        return f"hits {_NUMBERS[len(own)]} checkers, on {_named(own)}"
    return f"hits on {_named(own)}{' and makes it' * (own <= play.holding(2))}"


def making(low: int, high: int) -> Description:
    """For a count of the points that are made in a range."""

    def describe(before: Checkers, play: Checkers, other: Checkers) -> str:
        own, held = play.holding(2, low, high) - other.holding(2), before.holding(2)
        if not own:
            return ""
        best = min(own, key=_BEST_FIRST.index)
        if best >= BACK:
            return f"{'keeps the' if best in held else 'makes an'} anchor on {_named([best])}"
        if best in held:
            return f"keeps {_named(own & held)}"
        instead = other.holding(2, 1, 12) - play.holding(2) - held
        return f"makes {_named(own - held)}" + (f" rather than {_named(instead)}" if instead else "")

    return describe


def priming(before: Checkers, play: Checkers, other: Checkers) -> str:
    """Two points side by side are no prime yet."""
    made = play.holding(2, 1, 12)
    low, high = max(((a, b) for a in made for b in made if made >= set(range(a, b))), key=lambda row: row[1] - row[0])
    return making(low, high)(before, play, other) if high - low >= 2 else ""


def making_safe(_before: Checkers, play: Checkers, other: Checkers) -> str:
    """It names the blots that only the other play leaves in front of the enemy."""
    own, others = ({n for n in range(board.unpassed, BACK + 1) if board.own[n] == 1} for board in (play, other))
    if not own < others:
        return f"leaves fewer {'blots and ' * (len(own) < len(others))}shots"
    return f"plays safe{'r' * bool(own)}, with no blot on {_named(others - own)}"


def sheltering(before: Checkers, play: Checkers, other: Checkers) -> str:
    return making(BACK, 24)(before, play, other) or "is harder to attack"


def leaving(before: Checkers, play: Checkers, _other: Checkers) -> str:
    """A back checker escapes if it gets to the midpoint or further, and runs if it stops short of that."""
    gone = sum(before.own[BACK:]) - sum(play.own[BACK:])
    if not gone:
        return ""
    verb = "escapes" if sum(before.own[14:]) - sum(play.own[14:]) >= gone else "runs"
    which = "a back checker" if any(play.own[BACK:]) else "the last back checker"
    return f"{verb} {which if gone == 1 else f'{_NUMBERS[gone]} back checkers'}"


def moving_up(before: Checkers, play: Checkers, other: Checkers) -> str:
    reached = {point for point in range(BACK, 24) if play.own[point] > max(before.own[point], other.own[point])}
    if not reached:
        return leaving(before, play, other)
    is_split = not before.own[BAR] and len(before.holding(1, BACK)) == 1 < len(play.holding(1, BACK))
    return f"{'splits the back checkers' if is_split else 'steps up'} to {_named(reached)}"


def clearing(before: Checkers, play: Checkers, other: Checkers) -> str:
    cleared = (before.holding(2) & other.holding(1)) - play.holding(1)
    return f"clears {_named(cleared)}" if cleared and min(cleared) >= max(other.holding(1, 1, 6), default=0) else ""


def next_turn(before: Checkers, play: Checkers, other: Checkers) -> str:
    cleared = clearing(before, play, other)
    return f"{cleared}{', which ' * bool(cleared)}is safer next turn"


def starting(before: Checkers, play: Checkers, other: Checkers) -> str:
    """For a count of the points from 4 to 6 that hold a checker."""
    own = play.holding(1, 4, 6) - other.holding(1)
    new = own - before.holding(1)
    return f"puts a checker on {_named(new)}" if new else f"keeps a checker on {_named(own)}"


def unstacking(before: Checkers, play: Checkers, other: Checkers) -> str:
    lowered = [point for point in range(4, BAR) if play.own[point] < min(before.own[point], other.own[point]) > 3]
    return f"unstacks {_named(lowered)}" if lowered else "stacks less"


def passing(_before: Checkers, play: Checkers, _other: Checkers) -> str:
    return f"{'heads for home' if any(play.own[play.unpassed :]) else 'breaks contact'}, ahead in the race"


def filling(before: Checkers, play: Checkers, other: Checkers) -> str:
    filled = play.holding(1, 1, 6) - other.holding(1) - before.holding(1)
    return f"fills {_named(filled)}, and bears off sooner" if filled else "bears off sooner"


def bearing_in(_before: Checkers, play: Checkers, _other: Checkers) -> str:
    return "" if any(play.own[14:]) else "brings its checkers in"


def sparing(_before: Checkers, play: Checkers, other: Checkers) -> str:
    """A spare that has only gone deeper is no longer counted as one, but it is not in play."""
    return "" if any(sum(play.own[1:end]) > sum(other.own[1:end]) for end in (2, 3, 4)) else "keeps spares in play"


def taking_off(before: Checkers, play: Checkers, _other: Checkers) -> str:
    return f"takes {_NUMBERS[play.own[OFF] - before.own[OFF]]} off"
