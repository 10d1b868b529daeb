"""Questions about one position: its plays, ranked and written out, its chances and its cube decision."""

import logging
from typing import Any, NamedTuple

import numpy as np

from gpgammon._util.tables import html_table
from gpgammon.cube.decisions import RuleLike, load_cube_rule
from gpgammon.cube.reports import DATABASE, is_decided, is_exact, reported_chances, reported_scores, uses_database
from gpgammon.cube.rules import CubeDecision
from gpgammon.cube.state import CENTRED, Cube
from gpgammon.engine import swap_sides
from gpgammon.errors import GpgammonError, quoted
from gpgammon.interop.ids import read_dice, read_paste
from gpgammon.interop.notation import write_play
from gpgammon.interop.paste import Paste
from gpgammon.interop.steps import moves_by_play
from gpgammon.players.arrays import boards_from
from gpgammon.players.bearoff import homes_of
from gpgammon.players.chances import Chances, knows_chances, require_chances
from gpgammon.players.defaults import DEFAULT_JUDGE, DEFAULT_PLAYER
from gpgammon.players.loading import PlayerLike, load_player
from gpgammon.players.player import Player
from gpgammon.position import Dice, Position, board_of, boards_after, require_unfinished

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
    """A list of plays that a notebook shows as a table.

    Attributes:
        judge: The name of the player whose scores these are, or "the bear-off database".
        exact: Whether the scores are points that follow from the rules of the game, with no estimate.
    """

    judge = ""
    exact = False

    def _repr_html_(self) -> str:
        rows = ((play.notation, f"{play.score:.4f}", f"{play.score - self[0].score:+.4f}") for play in self)
        return html_table(("play", "exact score" if self.exact else "score", "behind"), rows)


def hint(position: Position | str, dice: Dice | str | None = None, player: PlayerLike | None = None) -> Plays:
    """Rank every legal play of a roll. The cube and the score play no part.

    Args:
        position: A `Position`, or pasted text that holds one. Whatever else the text holds is named in a warning.
        dice: A pair of numbers, or text such as "31". By default, those in the pasted text.
        player: Anything that `load_player` takes. By default `gp-best`, until both sides are home and the bear-off
            database takes over.

    Returns:
        The plays, the best first. The list is empty if the roll cannot be played. Its `exact` says whether the
        scores follow from the rules. A player that knows its chances gives a certain result its true points.

    Raises:
        GpgammonError: If the position or the dice are missing or not valid, or the game is over.

    Example:
        >>> from gpgammon import hint
        >>> hint("4HPwATDgc/ABMA", "31")[0].notation
        '8/5 6/5'
    """
    position, dice = read_decision(position, dice)
    mover, before = load_player(DEFAULT_PLAYER if player is None else player), board_of(position)[None]
    plays = own_plays(position, dice, mover)
    judge = load_player(DEFAULT_JUDGE) if player is None and homes_of(before)[0].all() else mover
    return _as_reported(plays, before, judge) if plays and knows_chances(judge) else plays


def own_plays(position: Position, dice: Dice, player: Player) -> Plays:
    """The plays as a player ranks them in a game, with its own scores."""
    moves = moves_by_play(position, dice)
    plays = Plays(Play(write_play(moves[after]), score, after) for after, score in player.rank(position, dice))
    plays.judge = player.name
    return plays


def _as_reported(own: Plays, before: np.ndarray, judge: Player) -> Plays:
    """Plays that turn out to be level stay in the player's own order."""
    replies, looked_up = np.array([board_of(play.position) for play in own]), uses_database(judge, before)[0]
    estimates = np.array([play.score for play in own])
    scores = reported_scores(judge, before.repeat(len(own), axis=0), swap_sides(replies), estimates)
    plays = Plays(own[index]._replace(score=float(scores[index])) for index in np.argsort(-scores, kind="stable"))
    plays.judge = DATABASE if looked_up else judge.name
    plays.exact = bool((is_exact(judge, replies) if looked_up else is_decided(replies)).all())
    return plays


def chances(position: Any, player: PlayerLike = DEFAULT_JUDGE) -> Chances:
    """How a game without a cube may end for the side on roll, before it rolls.

    Args:
        position: A `Position`, or pasted text that holds one. A finished game gets its result. Or a batch: a
            list of `Position`s or IDs, or an array of counts of the shape (n, 2, 25) with the side on roll first.
        player: One that knows its chances: `gp-chances` or another formula of its kind, a network with five
            outputs such as `td-large` or `td-large:1`, or `gnubg`. Once both sides are home, `td-large` leaves the
            answer to the bear-off database, which is exact in the last rolls.

    Returns:
        The five chances, and `points`. A gammon is never likelier than a win, nor a backgammon than a gammon, and a
        side that has a checker off cannot lose either. A certain result has the chance 1 for every player.
        For a batch, each is an array.

    Raises:
        GpgammonError: If the position is not valid, or the player's scores only rank plays.

    Example:
        >>> from gpgammon import Position, chances
        >>> round(chances(Position.opening()).win, 1), round(chances("AwAAEAEAAAAAAA").win * 36, 9)
        (0.5, 19.0)
    """
    require_chances(judge := load_player(player))
    if not isinstance(position, Position | str):
        return Chances(*reported_chances(judge, boards_from(position)).T)
    paste = _before_the_roll(_pasted(position))
    _warn_of_the_rest(paste, cube_used=False)
    return Chances(*reported_chances(judge, board_of(paste.position)[None])[0].tolist())


def cube_decision(position: Position | str, rule: RuleLike = DEFAULT_JUDGE, owned: bool = False) -> CubeDecision:
    """Whether the side on roll should double, and whether the other should take, in a money game.

    Args:
        position: A `Position`, or pasted text that holds one. The text's cube is used, and its dice are set aside.
        rule: A player that knows its chances (see `chances`); a race count, such as `keith`, `isight`, `thorp` or
            `gp-count`; or `never`, which never doubles and always takes.
        owned: Whether the side on roll owns the cube. If not, it is where the text has it, or in the centre.

    Returns:
        The decision, with the chances and equities behind it if the rule knows them.

    Raises:
        GpgammonError: If the game is over, the rule is a player whose scores only rank plays, or it is a race count
            and the sides are still in contact.

    Example:
        >>> from gpgammon import Position, cube_decision
        >>> choice = cube_decision(Position.opening())
        >>> choice.double, choice.take
        (False, True)
    """
    if owned not in (True, False):
        raise GpgammonError(f"owned must be true or false, not {quoted(owned)}")
    paste = cube_question(read_question(position, None), owned)
    choice = load_cube_rule(rule).advice(paste.position, paste.cube)
    _warn_of_the_rest(paste, cube_used=True)
    return choice


def cube_question(paste: Paste, owned: bool) -> Paste:
    """A paste with its dice set aside, and with the cube given to the side on roll if it is `owned`."""
    paste = _before_the_roll(paste)
    if not owned or paste.cube.owner == 0:
        return paste
    paste = paste.ignoring(*["the cube's owner"] * (paste.cube != CENTRED))
    return paste._replace(cube=Cube(max(paste.cube.value, 2), 0))


def read_decision(position: Any, dice: Any) -> tuple[Position, Dice]:
    """The position and roll that `hint` would take. What they leave out of pasted text is named in a warning."""
    paste = read_question(position, dice)
    roll = dice_of(paste)
    _warn_of_the_rest(paste, cube_used=False)
    return paste.position, roll


def read_question(position: Any, dice: Any) -> Paste:
    """A `Position` or pasted text, of a game that is not over. Dice that are given override its own."""
    paste = _pasted(position)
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


def _pasted(position: Any) -> Paste:
    if not isinstance(position, Position | str):
        raise GpgammonError(f"{quoted(position)} is not a Position, or the text of one")
    return read_paste(position) if isinstance(position, str) else Paste(position)


def _before_the_roll(paste: Paste) -> Paste:
    return paste.ignoring(f"the dice ({paste.dice[0]}-{paste.dice[1]})") if paste.dice else paste


def _warn_of_the_rest(paste: Paste, cube_used: bool) -> None:
    if notice := paste.notice(cube_used):
        log.warning("%s", notice)
