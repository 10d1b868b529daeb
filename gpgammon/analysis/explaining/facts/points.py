"""Facts about one point: that it is made, hit, aimed at, or holds more checkers."""

from collections.abc import Callable

from gpgammon.analysis.explaining.facts import deeds
from gpgammon.analysis.explaining.facts.boards import Board, Choice, Fact, Finder, sign
from gpgammon.analysis.explaining.facts.counts import BORNE_OFF, SHOTS
from gpgammon.analysis.explaining.facts.deeds import BACK, named
from gpgammon.engine import BAR, OFF

# Where several points would do, a player names the best of them.
_BEST_FIRST = (5, 6, 4, 7, 20, 21, 18, 3, 8, 22, 19, 9, 2, 10, 23, 1, 11, 24, 12, 13, 14, 15, 16, 17)


def hit(choice: Choice, _way: int) -> Fact | None:
    """Only a hit changes the enemy's side, so it accounts for any count of that side, whichever way that moves."""
    own, other = choice.play.enemy, choice.other.enemy
    if way := sign(own.checkers[BAR] - other.checkers[BAR]):
        counts = own.checkers[BAR], other.checkers[BAR]
        return Fact("hitting", deeds.hitting(choice), "{} enemy checker(s) on the bar", counts, way, 4)
    counts = own.pips_to(OFF), other.pips_to(OFF)
    if counts[0] == counts[1]:
        return None
    return Fact("hitting", deeds.hitting(choice), "the enemy has {} pips to go", counts, 0, 3)


def on_point(choice: Choice, point: int, gain: float = 0.0) -> Fact | None:
    """The mover's checkers on a point. A blot is told as a danger only if it is one, and `gain` treats it as one."""
    before, own, other = (board.checkers[point] for board in choice)
    way, name = sign(own - other), named([point])
    if not way or point in (OFF, BAR):
        return BORNE_OFF(choice, way) if way and point == OFF else None

    def fact(theme: str, opening: str, sense: int = 0, plainness: float = 0.3) -> Fact:
        return Fact(theme, opening, f"{{}} checker(s) on {name}", (own, other), sense, plainness, f"on {name}")

    if choice.is_race:
        theme = "coming home" if point > 6 else "structure"
        return fact(theme, f"Leaves {'more' if way > 0 else 'fewer'} checkers on {name}", -way * (point <= 2))
    blot = (own == 1) - (other == 1)
    if blot * gain < 0 and point in (choice.play if blot > 0 else choice.other).exposed and point < BACK:
        return SHOTS(choice, blot) or fact("being hit", f"Leaves {'a' if blot > 0 else 'no'} blot on {name}", -blot, 1)
    theme = "the back checkers" if point >= BACK else "structure"
    if (own > 1) != (other > 1):
        is_prized = before < 2 and (3 <= point <= 11 or BACK <= point <= 22)
        return fact("blocking" if point <= 12 else theme, _holding(choice, point, way), way * is_prized, 1 + is_prized)
    if own > 1:
        is_unstacked = point > 3 and own < min(before, other) > 3
        return fact(
            theme,
            f"Unstacks {name}" if is_unstacked else f"Has {'more' if way > 0 else 'fewer'} spares on {name}",
            -way * (point <= 3),
        )
    # A lone checker this deep is out of play.
    buried = -way * (point <= 2)
    if not own:
        return fact(theme, f"Moves off {name}" if before else f"Stays off {name}", buried)
    if before:
        return fact(theme, f"Leaves a checker on {name}", buried)
    if point >= BACK and deeds.splits(choice.before, choice.play):
        return fact(theme, f"Splits to {name}", 0, 1.5)
    is_slot = deeds.slotting(choice, way) == f"Slots {name}"
    return fact(theme, f"Slots {name}", 0, 1.5) if is_slot else fact(theme, f"Puts a checker on {name}", buried)


def _holding(choice: Choice, point: int, way: int) -> str:
    if point < BACK:
        return deeds.making(choice, {point} if way > 0 else set(), {point})
    was_held = point in choice.before.made()
    if was_held and (split := deeds.splitting(choice)) and split.startswith("Keeps") == (way > 0):
        return split
    verbs = ("Keeps the", "Leaves the") if was_held else ("Makes an", "Does not make an")
    return f"{verbs[way < 0]} anchor on {named([point])}"


def a_point(low: int, high: int) -> Finder:
    """The best point in a range that one play holds and the other does not."""

    def find(choice: Choice, way: int) -> Fact | None:
        holder, other = choice[1:][::way]
        points = holder.made(low, high) - other.made()
        return on_point(choice, min(points, key=_BEST_FIRST.index)) if points else None

    return find


def checkers_on(point: int) -> Finder:
    return lambda choice, _way: on_point(choice, point)


def last_point(choice: Choice, _way: int) -> Fact | None:
    """The checkers on the rearmost point that either play occupies."""
    return on_point(choice, max(choice.play.last, choice.other.last))


def odd_rear(choice: Choice, way: int) -> Fact | None:
    """An odd number on the last two points is what leaves a blot when large numbers come."""
    own, other = (sum(board.checkers[point] for point in sorted(board.occupied())[-2:]) for board in choice[1:])
    if own % 2 - other % 2 != way or min(board.last - board.contact for board in choice[1:]) < 0:
        return None
    opening = "Leaves an odd number at the rear" if way > 0 else "Keeps an even number at the rear"
    return Fact("coming home", opening, "{} checker(s) on the last two points", (own, other), -way)


def _aiming(theme: str, verb: str, targets: Callable[[Board], set[int]]) -> Finder:
    def find(choice: Choice, way: int) -> Fact | None:
        for point in sorted(targets(choice.play) & targets(choice.other), key=_BEST_FIRST.index):
            own, other = (len(board.builders(point + 1, point + 6)) for board in choice[1:])
            if sign(own - other) == way:
                opening = f"{'Better' if way > 0 else 'Worse'} placed to {verb} {named([point])}"
                phrase = f"spares or blots on {{}} of the six points behind {named([point])}"
                return Fact(theme, opening, phrase, (own, other), way)
        return None

    return find


def _open_points(board: Board) -> set[int]:
    return set(range(3, 10)) - board.made() - {BAR - point for point in board.enemy.made()}


to_make = _aiming("structure", "make", _open_points)
to_cover = _aiming("structure", "cover", lambda board: board.blots(2, 7))
to_attack = _aiming("hitting", "attack", lambda board: {BAR - point for point in board.enemy.blots(17, 23)})
