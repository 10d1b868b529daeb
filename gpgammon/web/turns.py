"""A turn of a game on the page, and the turn that each action leads to.

The page keeps the game and sends a turn with each request, so the server keeps nothing. The light side is seat 0: the
person, or the left column of a match file. The dark side is seat 1.
"""

import secrets
from typing import Annotated, Any, Literal

from pydantic import Field

from gpgammon._util.schema import Schema
from gpgammon.cube.state import CENTRED, MAX_CUBE, Cube
from gpgammon.engine import MAX_PLIES, game_dice, points_lost
from gpgammon.errors import GpgammonError
from gpgammon.interop.ids import read_paste
from gpgammon.position import Dice, Position, require_unfinished

Die = Annotated[int, Field(ge=1, le=6)]
Action = Literal["play", "double", "take", "drop"]
Json = dict[str, Any]
MAX_SEED = 2**53


class Turn(Schema):
    """Where a game stands.

    Attributes:
        position: The Position ID, from the light side whoever is on roll.
        dice: The roll. It follows from the seed and the ply unless it was set, so undoing does not roll again.
        is_yours: Whether the light side is on roll.
        seed: The seed of the game's dice.
        ply: How many rolls have been played.
        phase: "roll" while the side on roll may still double, "answer" once it has, "dice" while the person chooses
            the roll, "play" once the dice show, and "over" at the end.
        cube: The cube's value.
        cube_owner: The seat that owns the cube, or None.
        may_double: Whether the side on roll has, or had, the chance to double before this roll.
        points: What the light side won, if the phase is "over". It is 0 for a game that was left unfinished.
        is_pasted: Whether the game starts here, from pasted text.
        notice: What that text held and the game leaves out.
    """

    position: str
    dice: list[Die] = Field(min_length=2, max_length=2)
    is_yours: bool
    seed: int = Field(ge=0, le=MAX_SEED)
    ply: int = Field(0, ge=0, le=10**9)
    phase: Literal["roll", "answer", "dice", "play", "over"] = "play"
    cube: int = Field(1, ge=1, le=MAX_CUBE)
    cube_owner: int | None = Field(None, ge=0, le=1)
    may_double: bool = False
    points: int = 0
    is_pasted: bool = False
    notice: str = ""

    @property
    def roll(self) -> Dice:
        return self.dice[0], self.dice[1]

    @property
    def seat(self) -> int:
        """The seat that is on roll."""
        return int(not self.is_yours)

    @property
    def stake(self) -> Cube:
        return Cube(self.cube, self.cube_owner)

    @property
    def is_opening(self) -> bool:
        """Whether it is a game's first roll, which cannot be a double."""
        return not (self.ply or self.is_pasted) and self.position == Position.opening().to_id()

    def for_mover(self) -> Position:
        """The position from the side that is on roll."""
        position = Position.from_id(self.position)
        return position if self.is_yours else position.swapped()

    def stake_for_mover(self) -> Cube:
        """The cube, with the side on roll as seat 0."""
        return self.stake.swapped() if self.seat else self.stake

    def changed(self, **fields: Any) -> "Turn":
        return self.model_copy(update={"is_pasted": False, "notice": "", **fields})

    def played(self, after: Position, with_cube: bool) -> "Turn":
        """The other side's turn. `after` has that side on roll."""
        position = after.swapped() if self.is_yours else after
        may_double = with_cube and self.stake.may_double(1 - self.seat) and not position.is_over
        return self.changed(
            position=position.to_id(),
            dice=dice_at(self.seed, self.ply + 1),
            is_yours=not self.is_yours,
            ply=self.ply + 1,
            phase="over" if position.is_over else "roll" if may_double else "play",
            may_double=may_double,
            points=self.cube * points_won(position),
        )

    def after_cube(self, action: Action) -> "Turn":
        """The turn after a double, a take or a drop."""
        if action == "double" and self.phase == "roll" and self.stake.may_double(self.seat):
            return self.changed(phase="answer")
        if action == "take" and self.phase == "answer" and self.cube < MAX_CUBE:
            cube = self.stake.taken_by(1 - self.seat)
            return self.changed(phase="play", cube=cube.value, cube_owner=cube.owner, may_double=False)
        if action == "drop" and self.phase == "answer":
            return self.changed(phase="over", points=self.cube if self.is_yours else -self.cube)
        raise GpgammonError(f"nobody can {action} now")


def new_seed() -> int:
    return secrets.randbelow(10**6)


def dice_at(seed: int, ply: int) -> list[int]:
    return list(map(int, game_dice(seed, 0, MAX_PLIES)[1][ply % MAX_PLIES]))


def points_won(position: Position) -> int:
    """What the first side of a position has won without a cube: from -3 to 3, and 0 while the game goes on."""
    if not position.is_over:
        return 0
    own, enemy = position.sides()
    return -int(points_lost(own)) if own.pips else int(points_lost(enemy))


def cube_words(action: str, value: int) -> str:
    """A cube action as the move list has it. `value` is the cube's once the double is taken."""
    return {"double": f"Doubles to {value}", "beaver": f"Beavers to {value}", "take": "Takes", "drop": "Drops"}[action]


def first_turn(text: str | None, seed: int | None, with_cube: bool) -> Turn:
    """The opening, or a pasted position, in which the person takes the side that has to decide.

    Raises:
        GpgammonError: If the text holds no position, or the game is over in it.
    """
    seed = new_seed() if seed is None else seed
    if text is None:
        is_yours = not game_dice(seed, 0, 1)[0]
        return Turn(position=Position.opening().to_id(), dice=dice_at(seed, 0), is_yours=is_yours, seed=seed)
    if not text.strip():
        raise GpgammonError("Paste a position into the box first, such as an XGID or a Position ID.")
    paste = read_paste(text)
    require_unfinished(paste.position)
    notice, cube = paste.notice(cube_used=with_cube), paste.cube if with_cube else CENTRED
    if notice != paste.notice(cube_used=True):
        notice += " To keep the cube, tick “Play with the cube” and set it up again."
    is_doubled = with_cube and paste.doubled
    return Turn(
        position=(paste.position.swapped() if is_doubled else paste.position).to_id(),
        dice=list(paste.dice or dice_at(seed, 1)),
        is_yours=not is_doubled,
        seed=seed,
        phase="answer" if is_doubled else "play" if paste.dice else "roll",
        cube=cube.value,
        cube_owner=(cube.swapped() if is_doubled else cube).owner,
        may_double=with_cube and not paste.dice and cube.may_double(0),
        is_pasted=True,
        notice=notice,
    )
