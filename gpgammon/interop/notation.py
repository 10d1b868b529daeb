"""Plays in standard notation: writing `bar/22* 8/5(2) 6/off`, and reading it back with a reason if it is illegal."""

import re
from collections import Counter
from collections.abc import Sequence
from itertools import pairwise

from gpgammon.engine import BAR, OFF
from gpgammon.errors import GpgammonError, quoted
from gpgammon.interop.steps import Move, dice_to_play, moved, moves_by_play, moves_leaving, obstacle
from gpgammon.position import Dice, Position

_NAMES = {BAR: "bar", OFF: "off"}
_WORD = re.compile(r"((?:bar|b|\d{1,2})(?:[/-](?:off|o|\d{1,2})\*?){1,4})(?:\(([1-4])\))?\*?", re.ASCII)
_PLAIN_MOVES = re.compile(r"((bar|\d+)/(off|\d+)\*?( |$))+", re.ASCII)
# What logs and analyses put in and around a play, and what to put in its place.
_LOG_HABITS = (
    (r"\s*(->|[\u2010-\u2015\u2192\u2212>])\s*", "/"),
    (r"^\s*\*?\s*\d{1,3}[.)]\s+", ""),
    (r"^.*\b(\d-ply|moves?(?=\s+(\d|bar)):?|plays)\s|\beq(uity|\.|:).*", ""),
    (r"\(?\b(pass|(can ?not|can't|no) (move|play))\b\)?", ""),
    (r"\b(home|out)\b", "off"),
    (r"(?<=[\d*f])\s*[x\u00d7]\s*([2-4])\b(?!\s*[-/])", r"(\1)"),
    (r"(?<=\d)(x|\s+\*)", "*"),
    (r"[;.!?]", " "),
)


def write_play(moves: Sequence[Move]) -> str:
    """Joins each checker's moves, leaving out the stops at which it hits nothing."""
    paths: list[list[Move]] = []
    for move in moves:
        path = next((path for path in reversed(paths) if path[-1].target == move.source), None)
        if path is None:
            paths.append([move])
        else:
            path.append(move)
    routes = [(path[0].source, *(m.target for m in path if m.hits or m is path[-1])) for path in paths]
    unmarked = {move.target for move in moves if move.hits}
    words = []
    for route, times in sorted(Counter(routes).items(), reverse=True):
        word = _name(route[0]) + "".join(f"/{_name(stop)}{'*' * (stop in unmarked)}" for stop in route[1:])
        unmarked -= set(route[1:])
        words.append(word + (f"({times})" if times > 1 else ""))
    return " ".join(words)


def write_moves(moves: Sequence[Move], mark_hits: bool = True) -> str:
    """A die at a time, in numbers, as other programs read it."""
    return " ".join(f"{move.source}/{move.target}{'*' * (move.hits and mark_hits)}" for move in moves)


def read_play(position: Position, dice: Dice, text: str) -> Position:
    """The successor that a typed play leads to. A play that is illegal, or could be two, is refused with the reason."""
    legs, starred = _parse(_moves_in(text, dice))
    player = list(position.player)
    for source, target in legs:
        player[source - 1] -= 1
        if target != OFF:
            player[target - 1] += 1
    stops = {target for _, target in legs} - {OFF}
    blots = {point for point in stops if position.enemy[BAR - 1 - point] == 1}
    if starred - blots:
        raise GpgammonError(f"there is no blot to hit on {min(starred - blots)}")

    # The player's own checkers tell the plays apart, but for hits on the way.
    plays = moves_leaving(position, dice, tuple(player))
    hits = {after: {move.target for move in moves if move.hits} for after, moves in plays.items()}
    matches = [after for after, points in hits.items() if points == blots] or [a for a in hits if hits[a] > blots]
    if len(matches) > 1:
        raise GpgammonError("that could mean " + " or ".join(write_play(plays[after]) for after in matches))
    if not matches or any(position.enemy[BAR - 1 - point] > 1 for point in stops):
        playable = max(map(len, moves_by_play(position, dice).values()), default=0)
        raise GpgammonError(_why_illegal(position, dice, legs, playable))
    return matches[0]


def read_illegal_play(position: Position, dice: Dice, text: str) -> Position | None:
    """Where a play that `read_play` refuses leaves the checkers, or None if they cannot be moved so with any dice."""
    legs, starred = _parse(_moves_in(text, dice))
    sides = position.player, position.enemy
    for source, target in legs:
        if not sides[0][source - 1] or (target != OFF and sides[1][BAR - 1 - target] > 1):
            return None
        sides, move = moved(sides, source, source - target)
        starred -= {target} if move.hits else set()
    # If legal plays lead there, the text was only unclear about a hit.
    return None if starred or moves_leaving(position, dice, sides[0]) else Position(sides[1], sides[0])


def _name(point: int) -> str:
    return _NAMES.get(point, str(point))


def _moves_in(text: str, dice: Dice) -> str:
    """Less what logs and analyses put around the moves: a number, the roll, an unplayed die, the equity."""
    text = text.lower()[:200]
    if _PLAIN_MOVES.fullmatch(text):
        return text
    for pattern, plain in _LOG_HABITS:
        text = re.sub(pattern, plain, text)
    if roll := re.match(r"\s*(?:\(?([1-6])[-, ]?([1-6])\)?\s*:|\(?([1-6])([1-6])\)?\s(?!\s*[-/]))", text):
        rolled = [int(die) for die in roll.groups() if die]
        if sorted(rolled) != sorted(dice):
            raise GpgammonError(f"that is a play of {rolled[0]}-{rolled[1]}, but the roll is {dice[0]}-{dice[1]}")
        return text[roll.end() :]
    return text


def _parse(text: str) -> tuple[list[tuple[int, int]], set[int]]:
    legs, starred = [], set()
    for word in re.sub(r"\s*([/(-])\s*", r"\1", text.lower()[:200]).replace(",", " ").split():
        match = _WORD.fullmatch(word)
        if not match:
            raise GpgammonError(f"cannot read {quoted(word)}: write moves like 24/13, bar/20*, 6/off or 8/5(2)")
        stops = re.split("[/-]", match[1])
        points = [BAR if stop[0] == "b" else OFF if stop[0] == "o" else int(stop.rstrip("*")) for stop in stops]
        if points[0] > BAR or any(target >= source for source, target in pairwise(points)):
            raise GpgammonError(f"{word}: your checkers move from the bar and 24 down toward 1 and off")
        legs += list(pairwise(points)) * int(match[2] or 1)
        starred |= {point for point, stop in zip(points, stops, strict=True) if stop.endswith("*")}
    if not legs:
        raise GpgammonError("type a play, such as 8/5 6/5")
    return sorted(legs, reverse=True), starred


def _why_illegal(position: Position, dice: Dice, legs: list[tuple[int, int]], playable: int) -> str:
    """Try the legs with the dice in each order, and report on the attempt that got furthest."""
    attempts = []
    for order in dice_to_play(dice):
        sides, left, reason = (position.player, position.enemy), list(order), ""
        for source, target in legs:
            sums = [sum(left[: used + 1]) for used in range(len(left))]
            if not (source - target in sums or (target == OFF and sums and sums[-1] > source)):
                unused = f"what is left of {dice[0]}-{dice[1]}" if len(left) < len(order) else f"{dice[0]}-{dice[1]}"
                attempts.append((len(order) - len(left), 0, f"{_name(source)}/{_name(target)} does not fit {unused}"))
                break
            while source > target and not (reason := obstacle(sides, source, left[0])):
                sides, move = moved(sides, source, left.pop(0))
                source = move.target
            if reason:
                attempts.append((len(order) - len(left), 1, reason))
                break
        else:
            short = "you must play both dice" if len(order) == 2 else f"you must play {playable} moves of {dice[0]}"
            larger = f"only one die can be played, so it must be the {max(dice)}"
            attempts.append((len(order) - len(left), 2, short if len(order) - len(left) < playable else larger))
    return max(attempts)[2]
