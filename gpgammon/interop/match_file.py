"""Writing games in the Jellyfish match format, which GNU Backgammon and eXtreme Gammon import."""

import re
from collections.abc import Iterator

import numpy as np

from gpgammon.cube.games import CubeGames, play_with_cube
from gpgammon.cube.rules import CubeRule, NeverDoubles
from gpgammon.cube.state import CENTRED
from gpgammon.engine import PASSED, Arena, Outcomes, Pairing, game_dice, swap_sides
from gpgammon.interop.ids import write_xgid
from gpgammon.interop.match_record import CubeAction, Game, Match, Turn, session
from gpgammon.interop.notation import write_moves
from gpgammon.interop.steps import moves_to
from gpgammon.players.player import Player, lowered
from gpgammon.position import Position, positions_of

_NO_CUBE = NeverDoubles(), NeverDoubles()
_COLUMN = 28
# The mark by which `check_output` knows our files once they hold doubles, and the rule that they were played by.
_CUBE_HEADER = ('; [Site "gpgammon"]', '; [Jacoby "Off"]', "")
_CUBE_WORDS = {"double": " Doubles => {}", "beaver": " Beavers => {}", "take": " Takes", "drop": " Drops"}


def write_match(match: Match) -> str:
    """The text of a match file. It reads back equal, but for a name that the format cannot hold."""
    left, right = _writable_name(match.names[0]) or "left", _writable_name(match.names[1]) or "right"
    has_cube = any(game.cube_actions for game in match.games)
    lines = [*_CUBE_HEADER * has_cube, f" {match.length} point match"]
    for game in match.games:
        lines += ["", f" Game {game.number}", f" {f'{left} : {game.scores[0]}':<30} {right} : {game.scores[1]}"]
        lines += _rows(game, (left, right))
        if game.winner is not None:
            lines.append(" " * (6 + _COLUMN * game.winner) + f"Wins {game.points} point{'s' * (game.points > 1)}")
    return "\n".join(lines) + "\n"


def match_file(
    player: Player, opponent: Player, games: int, seed: int, arena: Arena, rules: tuple[CubeRule, CubeRule] = _NO_CUBE
) -> str:
    """The games that `compare` plays with this seed, as a money session. One that was cut off is left out."""
    parts = play_with_cube(Pairing(lowered(player), lowered(opponent), games, seed), rules, arena)
    records = (game for part in parts for game in _records(part, seed))
    return write_match(session(_column_names(player, opponent), records))


def _column_names(player: Player, opponent: Player) -> tuple[str, str]:
    """Names for the two columns that other programs can read, and can tell apart."""
    left, right = _short_name(player.name), _short_name(opponent.name)
    return left, right + "_2" * (left.lower() == right.lower())


def _turns_of(played: Outcomes, index: int, seed: int, game_number: int) -> list[Turn]:
    """The turns of a game that is logged in full as `played.log[index]`. The seed and its number give its dice."""
    opener, rolls = game_dice(seed, game_number, int(played.plies[index]))
    turns, position = [], Position.opening()
    for ply, board in enumerate(positions_of(swap_sides(played.log[index, : len(rolls)]))):
        turns.append(Turn((opener + ply) % 2, position, tuple(rolls[ply].tolist()), board))
        position = board
    return turns


def _records(part: CubeGames, seed: int) -> Iterator[Game]:
    for index in np.flatnonzero(part.points).tolist():
        turns, actions, cube = _turns_of(part.games, index, seed, part.first + index), [], CENTRED
        for ply in np.flatnonzero(part.turns[index]).tolist():
            doubler, is_passed = int(part.seats[index, ply]), part.turns[index, ply] == PASSED
            cube = cube.taken_by(1 - doubler)
            actions.append(CubeAction(doubler, "double", cube.value, ply))
            actions.append(CubeAction(1 - doubler, "drop" if is_passed else "take", cube.value, ply))
            if is_passed:
                turns = turns[:ply]
        points = int(part.points[index])
        yield Game(turns, actions, int(points < 0), abs(points))


def _rows(game: Game, names: tuple[str, str]) -> list[str]:
    lines: list[str] = []
    number, has_room = 0, False
    position, on_roll = Position.opening(), 0
    odd = [game.turns[index] for index in game.odd_turns]
    for event in game.events():
        if isinstance(event, Turn):
            if event.position != (position if event.side == on_roll else position.swapped()):
                lines.append(_set_up_line(event))
                has_room = False
            position, on_roll = event.after or event.position.swapped(), 1 - event.side
        cell = (
            _play_cell(event, names if event in odd else None)
            if isinstance(event, Turn)
            else _CUBE_WORDS[event.action].format(event.value)
        )
        if event.side == 0 or not has_room:
            number += 1
            lines.append(f"{number:3}) ")
        lines[-1] = lines[-1] + cell if event.side == 0 else f"{lines[-1]:<{_COLUMN + 4}} {cell}"
        has_room = event.side == 0
    return [line.rstrip() for line in lines]


def _set_up_line(turn: Turn) -> str:
    xgid = write_xgid(turn.position.swapped() if turn.side else turn.position, turn.dice)
    return f"; Set Pos={xgid.removeprefix('XGID=').partition(':')[0]}/0"


def _play_cell(turn: Turn, names: tuple[str, str] | None) -> str:
    """`names` are given for an illegal play, which is written as the board after it."""
    if turn.after is None:
        play = "???"  # GNU Backgammon would make up a play for a blank.
    elif names:
        own, other = turn.after.enemy, turn.after.player
        board = -other[24], *(own[point] - other[23 - point] for point in range(24)), own[24]
        first, second = (re.sub("[;)]", "_", names[side]) for side in (turn.side, 1 - turn.side))
        values = 0, 0, 1, 0, 0, first[:40], second[:40], 0, 0, 0, 1, 0, *board, 0, 0
        play = f"Illegal play ({''.join(f'{value};' for value in values)})"
    else:
        play = write_moves(moves_to(turn.position, turn.dice, turn.after))
    return f"{turn.dice[0]}{turn.dice[1]}: {play}"


def _writable_name(name: str) -> str:
    """Without what a reader would take for the score, a rating, a remark, a row or the next game."""
    one_line = " ".join("".join(letter if letter.isprintable() else " " for letter in name).split())
    return re.sub(r"[:,]|^[;#]|(?<=\d)\)|(?<=Game) ", "_", one_line)[:200]


def _short_name(name: str) -> str:
    """A player's name may be a long path, of which other programs keep few characters."""
    return re.sub(r"[^A-Za-z0-9_.-]+", "_", name)[-20:].strip("_.") or "player"
