"""A match as it was played: its games, their turns and their cube actions."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import Literal, NamedTuple

from gpgammon.position import Dice, Position


class Turn(NamedTuple):
    """One roll, with or without a play.

    Attributes:
        side: Who rolled: 0 for the left column, 1 for the right.
        position: The position before the play, with that side on roll.
        dice: The roll.
        after: The position after the play, with the opponent on roll, as in `Position.successors`. If there was no
            legal play it is `position.swapped()`. It is None if the game ended before the roll was played.
            After an illegal play that stood, it is the position from which the game went on.
    """

    side: int
    position: Position
    dice: Dice
    after: Position | None


class CubeAction(NamedTuple):
    """A double, or the answer to one.

    Attributes:
        side: Who acted: 0 for the left column, 1 for the right.
        action: "double", "take", "drop", or "beaver" for a take that doubles again at once.
        value: The cube's value once the double is taken.
        turn: How many of the game's turns came before it.
    """

    side: int
    action: Literal["double", "take", "drop", "beaver"]
    value: int
    turn: int


@dataclass(frozen=True)
class Game:
    """One game of a match.

    Attributes:
        turns: A `Turn` for each roll.
        cube_actions: The doubles and their answers, in order.
        winner: 0 for the left column, 1 for the right, and None if the game is unfinished.
        points: What the winner won, as the file says. It is 0 if the game is unfinished.
        scores: The left and the right side's score before the game.
        number: The game's number in its file.
        odd_turns: The places in `turns` of the illegal plays that stood.
        move_numbers: For each turn, the number of its row in the file. It is empty if the game was not read from one.
    """

    turns: Sequence[Turn] = field(repr=False)
    cube_actions: Sequence[CubeAction] = ()
    winner: int | None = None
    points: int = 0
    scores: tuple[int, int] = (0, 0)
    number: int = 1
    odd_turns: Sequence[int] = ()
    move_numbers: Sequence[int | None] = field(default=(), repr=False, compare=False)

    def __post_init__(self) -> None:
        for name in ("turns", "cube_actions", "odd_turns", "move_numbers"):
            object.__setattr__(self, name, tuple(getattr(self, name)))

    def legal_turns(self) -> Iterator[tuple[int, Turn, Position]]:
        """The turns that were played by the rules, each with its place in `turns` and the position after it."""
        return ((at, turn, turn.after) for at, turn in enumerate(self.turns) if turn.after and at not in self.odd_turns)

    def events(self) -> list[Turn | CubeAction]:
        """The turns and the cube actions, in the order in which they happened."""
        timed: list[tuple[int, Turn | CubeAction]] = [(action.turn, action) for action in self.cube_actions]
        return [event for _, event in sorted([*timed, *enumerate(self.turns)], key=lambda entry: entry[0])]


@dataclass(frozen=True)
class Match:
    """The games of one match or money session. Two are equal if their names, length and games are.

    Attributes:
        names: The players in the left and the right column. A name may be empty.
        games: The games that could be followed.
        length: The points that win the match, or 0 for money.
        source: The file that it was read from.
        problems: A sentence for each game that is left out and each odd turn, with its file, game, line and cause,
            and one if the names' encoding was guessed.

    Example:
        >>> from pathlib import Path
        >>> from gpgammon import read_match
        >>> _ = Path("short.mat").write_text("3 point match\\nGame 1\\nAnn : 0   Bo : 0\\n1) 31: 8/5 6/5\\n")
        >>> read_match("short.mat")
        <Match of 'Ann' and 'Bo' to 3: 1 game>
    """

    names: tuple[str, str]
    games: Sequence[Game]
    length: int = 0
    source: str = field(default="", compare=False)
    problems: Sequence[str] = field(default=(), compare=False)

    def __post_init__(self) -> None:
        for name in ("names", "games", "problems"):
            object.__setattr__(self, name, tuple(getattr(self, name)))

    def __repr__(self) -> str:
        stakes = f"to {self.length}" if self.length else "for money"
        games = f"{len(self.games)} game{'s' * (len(self.games) != 1)}"
        problems = " (see .problems)" * bool(self.problems)
        return f"<Match of {self.names[0]!r} and {self.names[1]!r} {stakes}: {games}{problems}>"


def session(names: tuple[str, str], games: Iterable[Game]) -> Match:
    """A money session of these games, numbered from 1, with the scores added up."""
    numbered, scores = [], [0, 0]
    for number, game in enumerate(games, 1):
        numbered.append(replace(game, number=number, scores=(scores[0], scores[1])))
        if game.winner is not None:
            scores[game.winner] += game.points
    return Match(names, numbered)
