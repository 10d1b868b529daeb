"""A position's plays, ranked and written out."""

import logging
from typing import Any, NamedTuple

from gpgammon._util.tables import html_table
from gpgammon.errors import GpgammonError, quoted
from gpgammon.interop.ids import read_dice, read_paste
from gpgammon.interop.notation import write_play
from gpgammon.interop.paste import Paste
from gpgammon.interop.steps import moves_by_play
from gpgammon.players.loading import PlayerLike, load_player
from gpgammon.position import Dice, Position, boards_after, require_unfinished

log = logging.getLogger("gpgammon")


class Play(NamedTuple):
    """A legal play, as a player ranks it.

    Attributes:
        notation: Such as "8/5 6/5".
        score: The player's score. For a player that knows its chances, it is the points expected without a cube.
        position: The position after it, with the opponent on roll.
    """

    notation: str
    score: float
    position: Position


class Plays(list[Play]):
    """A list of plays that a notebook shows as a table."""

    def _repr_html_(self) -> str:
        rows = ((play.notation, f"{play.score:.4f}", f"{play.score - self[0].score:+.4f}") for play in self)
        return html_table(("play", "score", "behind"), rows)


def hint(position: Position | str, dice: Dice | str | None = None, player: PlayerLike = "gp-best") -> list[Play]:
    """Rank every legal play of a roll. The cube and the score play no part.

    Args:
        position: A `Position`, or pasted text that holds one. Whatever else the text holds is named in a warning.
        dice: A pair of numbers, or text such as "31". By default, those in the pasted text.
        player: Anything that `load_player` takes.

    Returns:
        The plays, the best first. The list is empty if the roll cannot be played.

    Raises:
        GpgammonError: If the position or the dice are missing or not valid, or the game is over.

    Example:
        >>> from gpgammon import hint
        >>> hint("4HPwATDgc/ABMA", "31")[0].notation
        '8/5 6/5'
    """
    position, dice = read_decision(position, dice)
    ranked, moves = load_player(player).rank(position, dice), moves_by_play(position, dice)
    return Plays(Play(write_play(moves[after]), score, after) for after, score in ranked)


def read_decision(position: Any, dice: Any) -> tuple[Position, Dice]:
    """The position and roll that `hint` would take. What they leave out of pasted text is named in a warning."""
    paste = read_question(position, dice)
    roll = dice_of(paste)
    if notice := paste.notice(cube_used=False):
        log.warning("%s", notice)
    return paste.position, roll


def read_question(position: Any, dice: Any) -> Paste:
    """A `Position` or pasted text, of a game that is not over. Dice that are given override its own."""
    if not isinstance(position, Position | str):
        raise GpgammonError(f"{quoted(position)} is not a Position, or the text of one")
    paste = read_paste(position) if isinstance(position, str) else Paste(position)
    require_unfinished(paste.position)
    if dice is None:
        return paste
    dice = read_dice(str(dice)) if isinstance(dice, str | int) else dice
    boards_after(paste.position, dice)  # refuses bad dice
    return paste.with_dice((int(dice[0]), int(dice[1])))


def dice_of(paste: Paste) -> Dice:
    """Its dice, for a question that needs them."""
    if paste.dice is None:
        raise GpgammonError("that position has no dice: give them after it, such as 31")
    return paste.dice
