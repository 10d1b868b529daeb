"""The Play view's board, and the moves that are made on it."""

from collections.abc import Sequence
from typing import Annotated

from pydantic import Field

from gpgammon._util.board_svg import Arrow, CubePlace, Orientation, board_svg
from gpgammon._util.schema import Schema
from gpgammon.cube.decisions import rule_for
from gpgammon.cube.state import CENTRED
from gpgammon.errors import GpgammonError
from gpgammon.interop.ids import write_xgid
from gpgammon.interop.notation import write_play
from gpgammon.interop.steps import Move, PlayInProgress, moves_to
from gpgammon.players.player import Player
from gpgammon.position import Position
from gpgammon.web.turns import Action, Json, Turn, cube_words, points_won

Point = Annotated[int, Field(ge=0, le=25)]
Steps = list[list[int]]  # each a source and a die


class AtBoard(Schema):
    """A turn, with what has been done in it.

    Attributes:
        turn: The turn.
        steps: The moves that the person has made so far.
        after: The Position ID after a whole play, with the other side on roll. Steps come before it.
        cube: Whether the game is played with the cube.
    """

    turn: Turn
    steps: Steps = Field([], max_length=4)
    after: str | None = None
    cube: bool = False


class Drawing(AtBoard):
    """A board to draw. It gets the arrows of the play that leads to `after`, or else the opponent's `trail`."""

    trail: list[tuple[Point, Point]] = Field([], max_length=4)
    mirrored: bool = False
    upside_down: bool = False


class MoveRequest(AtBoard):
    """What the person does, or no action at all if it is for `player`, the opponent, to choose."""

    action: Action | None = None
    player: str = "pubeval"


def table(ask: Drawing) -> Json:
    """The board part of the way through a turn, and where each of the person's checkers may go from there."""
    turn, start = ask.turn, Position.from_id(ask.turn.position)
    play, is_playing = _in_progress(turn, ask.steps), turn.phase == "play" and not start.is_over
    now = Position(*play.sides) if turn.is_yours else start
    moves = play.moves or (legal_moves(turn, ask.after) if ask.after else ())
    made = not (ask.steps or ask.after)
    arrows = ask.trail if made else [] if ask.steps else _arrows(moves)
    by_enemy = made or not turn.is_yours
    orientation, cube = Orientation(ask.mirrored, ask.upside_down), _cube_on_board(turn, ask.cube)
    xgid = write_xgid(
        turn.for_mover(), turn.roll if is_playing else None, turn.stake_for_mover(), turn.phase == "answer"
    )
    return {
        "board": board_svg(now.player, now.enemy, arrows, by_enemy, made, orientation=orientation, cube=cube),
        "pips": [side.pips for side in now.sides()],
        "left": play.left,
        "play": write_play(moves),
        "targets": _targets(play) if turn.is_yours and is_playing else {},
        "can_double": turn.stake.may_double(turn.seat),
        "xgid": xgid,
        "is_opening": turn.is_opening,
        "is_over": turn.phase == "over" or start.is_over,
        "points": turn.points or turn.cube * points_won(start),
        "kind_of_win": abs(points_won(start)),
    }


def move(ask: MoveRequest, opponent: Player) -> Json:
    """Carry out the person's action or the opponent's.

    Returns:
        The `next` turn, and the entry for the move list. Its `action` is None if the opponent only rolled.

    Raises:
        GpgammonError: If the action is against the rules.
    """
    turn, position = ask.turn, ask.turn.for_mover()
    if position.is_over or turn.phase == "over":
        raise GpgammonError("the game is over")
    if turn.phase == "play" and ask.action in (None, "play"):
        return _play(ask, opponent)
    action = ask.action or _cube_action(turn, opponent, ask.cube)
    if action is None:
        return {"next": turn.changed(phase="play"), "action": None}
    return {"next": turn.after_cube(action), "action": action, "play": cube_words(action, 2 * turn.cube), "after": None}


def legal_moves(turn: Turn, after: str | Position) -> Sequence[Move]:
    """The moves of the play that leads to a position, which has the other side on roll.

    Raises:
        GpgammonError: If no legal play does.
    """
    position, after = turn.for_mover(), Position.from_id(after) if isinstance(after, str) else after
    moves = moves_to(position, turn.roll, after)
    if not moves and (after != position.swapped() or position.successors(turn.roll)):
        raise GpgammonError("that is not a legal play")
    return moves


def _play(ask: MoveRequest, opponent: Player) -> Json:
    turn, position = ask.turn, ask.turn.for_mover()
    if not turn.is_yours:
        plays = opponent.rank(position, turn.roll)
        after = plays[0][0] if plays else position.swapped()
    elif ask.after:
        after = Position.from_id(ask.after)
    else:
        play = _in_progress(turn, ask.steps)
        if play.steps():
            raise GpgammonError("that play is not finished")
        after = Position(*play.sides).swapped()
    moves = legal_moves(turn, after)
    return {
        "next": turn.played(after, ask.cube),
        "action": "play",
        "play": write_play(moves),
        "after": after.to_id(),
        "trail": [] if turn.is_yours else _arrows(moves),
    }


def _cube_action(turn: Turn, opponent: Player, with_cube: bool) -> Action | None:
    rule, position = rule_for(opponent), turn.for_mover()
    if turn.phase == "answer":
        return "take" if rule.takes(position) else "drop"
    return "double" if with_cube and turn.phase == "roll" and rule.doubles(position, turn.stake, turn.seat) else None


def _cube_on_board(turn: Turn, with_cube: bool) -> tuple[int, CubePlace] | None:
    if turn.phase == "answer":
        return 2 * turn.cube, "offered"
    if turn.cube_owner is not None:
        return turn.cube, "enemy" if turn.cube_owner else "player"
    return (turn.cube, "middle") if with_cube or turn.may_double or turn.stake != CENTRED else None


def _in_progress(turn: Turn, steps: Steps) -> PlayInProgress:
    play = PlayInProgress.begin(turn.for_mover(), turn.roll)
    for step in steps if turn.is_yours else ():
        if (after := {tuple(key): after for key, after in play.steps().items()}.get(tuple(step))) is None:
            raise GpgammonError("that is not a legal move")
        play = after
    return play


def _arrows(moves: Sequence[Move]) -> list[Arrow]:
    return [(each.source, each.target) for each in moves]


def _targets(play: PlayInProgress) -> dict[int, dict[int, list[Json]]]:
    """By source and target, the routes of one checker that use the fewest dice: one for each position they leave."""
    found: dict[int, dict[int, list[Json]]] = {}
    routes = [([key], after) for key, after in play.steps().items()]
    while routes:
        reached = {(source, target) for source, targets in found.items() for target in targets}
        longer, positions = [], set()
        for steps, after in routes:
            source, target = steps[0][0], after.moves[-1].target
            if (source, target) not in reached and after.sides not in positions:
                positions.add(after.sides)
                route = {"steps": steps, "words": write_play(after.moves[-len(steps) :])}
                found.setdefault(source, {}).setdefault(target, []).append(route)
            longer += [([*steps, key], then) for key, then in after.steps(target).items()]
        routes = longer
    return found
