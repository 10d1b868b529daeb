"""What a play does that another does not, as a player would name it. Each gives nothing if it has no name for it."""

from collections.abc import Iterable

from gpgammon.analysis.explaining.facts.boards import Board, Choice
from gpgammon.engine import BAR

BACK = 18  # a checker on this point, or behind it, is a back checker


def named(points: Iterable[int]) -> str:
    """As in "the 5-point", or "the 7- and 5-points"."""
    *others, last = sorted(points, reverse=True)
    return f"the {', '.join(f'{point}-' for point in others)} and {last}-points" if others else f"the {last}-point"


def making(choice: Choice, own: set[int], others: set[int]) -> str:
    """Given the points that only the play holds, or else those that only the other does."""
    held = choice.before.made()
    if own:
        return f"Makes {named(own - held)}" if own - held else f"Keeps {named(own)}"
    if given_up := others & held:
        is_cleared = min(given_up) > choice.play.last and choice.before.last < BACK
        return f"{'Clears' if is_cleared else 'Gives up'} {named(given_up)}"
    return f"Does not make {named(others)}" if others else ""


def clearing(choice: Choice, way: int) -> str:
    cleared = (choice.before.made() & choice.other.made()) - choice.play.occupied()
    return f"Clears {named(cleared)}" if way < 0 and cleared and min(cleared) > choice.play.last else ""


def hit_by(choice: Choice, after: Board) -> set[int]:
    """The mover's points on which a play has hit."""
    return {BAR - point for point in choice.before.enemy.blots() - after.enemy.blots()}


def hitting(choice: Choice) -> str:
    own, others = hit_by(choice, choice.play), hit_by(choice, choice.other)
    if len(own) == len(others):
        return f"Hits on {named(own - others)} rather than {named(others - own)}"
    return f"Hits on {named(own)}" if len(own) > len(others) else f"Does not hit on {named(others - own)}"


def splits(before: Board, after: Board) -> bool:
    """Whether back checkers that were all on one point are still back, and now apart."""
    were_together = not before.checkers[BAR] and len(before.occupied(BACK)) == 1
    return were_together and after.on(BACK, BAR) == before.on(BACK, BAR) and len(after.occupied(BACK)) > 1


def splitting(choice: Choice) -> str:
    if splits(choice.before, choice.play) and not splits(choice.before, choice.other):
        return "Splits the back checkers"
    is_together = choice.play.checkers[BACK:] == choice.before.checkers[BACK:]
    return "Keeps the back checkers together" if is_together and splits(choice.before, choice.other) else ""


def leaving(choice: Choice) -> str:
    """A back checker escapes if it gets to the midpoint or further, and runs if it stops short of that."""
    before, play, other = choice
    gone = before.on(BACK, BAR) - play.on(BACK, BAR)
    if not gone or play.on(BACK, BAR) >= other.on(BACK, BAR):
        return ""
    verb = (
        "Escapes" if before.on(14, BAR) - play.on(14, BAR) >= gone and play.on(14, 17) <= before.on(14, 17) else "Runs"
    )
    which = "a back checker" if play.on(BACK, BAR) else "the last back checker"
    return f"{verb} {which if gone == 1 else f'{gone} back checkers'}"


def moving_up(choice: Choice, way: int) -> str:
    """For counts that fall as the back checkers advance."""
    deed = leaving(choice) or splitting(choice)
    return deed if deed.startswith("Keeps") == (way > 0) else ""


def unstacking(choice: Choice, way: int) -> str:
    before, play, other = (board.checkers for board in choice)
    lowered = [point for point in range(4, BAR) if play[point] < min(before[point], other[point]) > 3]
    return f"Unstacks {named(lowered)}" if lowered and way < 0 else ""


def slotting(choice: Choice, way: int) -> str:
    """A slot is a blot put on a good point, in front of the enemy, in the hope of covering it."""
    before, play, other = choice
    slots = play.blots(max(3, play.contact), 7) - before.occupied() - other.occupied()
    return f"Slots {named(slots)}" if way > 0 and slots and play.last > 12 and not slots & hit_by(choice, play) else ""


def breaking_contact(choice: Choice, _way: int) -> str:
    own, other = (board.last < board.contact for board in choice[1:])
    return "" if own == other else "Breaks contact" if own else "Keeps contact"
