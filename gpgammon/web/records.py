"""Whole games: from the page to a match file and back, and their review. No file is read or written here."""

from pydantic import Field

from gpgammon._util.schema import Schema
from gpgammon.analysis.reviewing.judging import DEFAULT_JUDGE
from gpgammon.analysis.reviewing.review import review
from gpgammon.cube.state import CENTRED, MAX_CUBE, Cube
from gpgammon.errors import GpgammonError
from gpgammon.interop import match_record
from gpgammon.interop.match_file import write_match
from gpgammon.interop.match_reader import parse_match
from gpgammon.interop.match_record import CubeAction, Game, Match, session
from gpgammon.interop.notation import write_play
from gpgammon.players.chances import knows_chances
from gpgammon.players.player import Player
from gpgammon.position import Position
from gpgammon.web.jobs import Job
from gpgammon.web.playing import legal_moves
from gpgammon.web.turns import Action, Json, Turn, cube_words, points_won

MAX_ENTRIES = 5000
_WORST_PLAYS = 3  # of each side
# A smaller loss is within the judge's own noise, and is not worth naming.
_LEAST_MISTAKE = 0.02
_SIDE_NAMES = "Light", "Dark"


class Entry(Schema):
    """One line of the move list: a turn, what was done in it, and the Position ID after a play."""

    turn: Turn
    action: Action
    after: str | None = None


class PageGame(Schema):
    """A game as the page keeps it: the entries so far, and the turn that they led to."""

    history: list[Entry] = Field(max_length=MAX_ENTRIES)
    turn: Turn


class Record(Schema):
    """The light and the dark side's names, their games, and the judge to review them with."""

    names: tuple[str, str]
    games: list[PageGame] = Field(min_length=1, max_length=MAX_ENTRIES)
    player: str = DEFAULT_JUDGE


def saved(record: Record) -> Json:
    """The text of a match file that holds the games.

    Raises:
        GpgammonError: If a play is illegal, or a game has none. The format keeps a position only with a play.
    """
    match = _match_of(record)
    if not all(game.turns for game in match.games):
        raise GpgammonError("this game has no play yet, so a match file cannot hold it. Copy its XGID instead")
    return {"text": write_match(match)}


def opened(data: bytes, name: str) -> Json:
    """The games of a match file, as the page keeps them.

    Raises:
        GpgammonError: If it is not a match, none of its games can be followed, or it is too long for the page.
    """
    match = parse_match(data, name)
    if not match.games:
        raise GpgammonError(match.problems[0] if match.problems else f"{name} holds no game")
    _check_length(sum(len(game.turns) + len(game.cube_actions) + 1 for game in match.games), name)
    with_cube = any(game.cube_actions for game in match.games)
    names = [own or usual for own, usual in zip(match.names, _SIDE_NAMES, strict=True)]
    games = [_page_game(game, with_cube) for game in match.games]
    return {"names": names, "games": games, "problems": match.problems}


def judge_of_review(chosen: Player) -> str | None:
    """The name of the judge that stands in for one whose scores are not points, or None if it needs none."""
    return None if knows_chances(chosen) else DEFAULT_JUDGE


def summary(record: Record, judge: Player, job: Job) -> Json:
    """Each side's error and worst plays, and for each game the points lost by place in its history."""
    found = review(_match_of(record), judge, worst=_WORST_PLAYS, on_progress=job.advance)
    places = [[at for at, entry in enumerate(game.history) if entry.action == "play"] for game in record.games]
    losses: list[dict[int, float]] = [{} for _ in record.games]
    for play in found.plays:
        losses[play.game][places[play.game][play.turn]] = play.loss
    worst = [
        {
            "game": play.game,
            "place": places[play.game][play.turn],
            "played": played,
            "better": better,
            "loss": play.loss,
        }
        for side in found.sides
        for play, played, better, *_ in side.worst
        if play.loss >= _LEAST_MISTAKE
    ]
    return {
        "judge": record.player,
        "sides": [{"name": side.name, "decisions": side.decisions, "error": side.error} for side in found.sides],
        "losses": losses,
        "worst": worst,
    }


def _check_length(entries: int, what: str) -> None:
    if entries > MAX_ENTRIES:
        raise GpgammonError(f"{what} is over the page's limit of {MAX_ENTRIES:,} moves. gpgammon review reads more")


def _match_of(record: Record) -> Match:
    _check_length(sum(len(game.history) + 1 for game in record.games), "that record")
    return session(record.names, map(_game_of, record.games))


def _game_of(game: PageGame) -> Game:
    turns: list[match_record.Turn] = []
    actions: list[CubeAction] = []
    for place, entry in enumerate(game.history):
        turn = entry.turn
        if place == 0 and turn.phase == "answer":  # the game was pasted with a double on offer
            actions.append(CubeAction(turn.seat, "double", 2 * turn.cube, 0))
        if entry.action == "play":
            after = Position.from_id(entry.after or "")
            legal_moves(turn, after)  # refuses an illegal play
            turns.append(match_record.Turn(turn.seat, turn.for_mover(), turn.roll, after))
        else:
            seat = turn.seat if entry.action == "double" else 1 - turn.seat
            actions.append(CubeAction(seat, entry.action, 2 * turn.cube, len(turns)))
    points = game.turn.points or game.turn.cube * points_won(Position.from_id(game.turn.position))
    return Game(turns, actions, int(points < 0) if points else None, abs(points))


def _page_game(game: Game, with_cube: bool) -> Json:
    history: list[Json] = []
    cube, board = CENTRED, game.turns[0].position if game.turns else Position.opening()
    board = board.swapped() if game.turns and game.turns[0].side else board

    def turn_at(seat: int, ply: int, **fields: object) -> Turn:
        # A roll that the file does not give shows only if the person plays on from here.
        usual = {"dice": [2, 1], "cube": cube.value, "cube_owner": cube.owner}
        return Turn(position=board.to_id(), is_yours=not seat, seed=game.number, ply=ply, **usual | fields)

    ply = 0
    for event in game.events():
        if isinstance(event, CubeAction):
            is_double = event.action == "double"
            turn = turn_at(event.side if is_double else 1 - event.side, ply, phase="roll" if is_double else "answer")
            action, words = event.action.replace("beaver", "take"), cube_words(event.action, event.value)
            history.append({"turn": turn, "action": action, "play": words, "after": None})
            cube = Cube(min(event.value, MAX_CUBE), event.side) if action == "take" else cube
        elif event.after is not None:
            board = event.position.swapped() if event.side else event.position
            may_double = with_cube and ply > 0 and cube.may_double(event.side)
            turn = turn_at(event.side, ply, dice=list(event.dice), may_double=may_double)
            words = write_play(legal_moves(turn, event.after))
            history.append({"turn": turn, "action": "play", "play": words, "after": event.after.to_id()})
            board = event.after if event.side else event.after.swapped()
            ply += 1
    last = turn_at(0, len(game.turns), phase="over", points=-game.points if game.winner else game.points)
    entries = [{**entry, "turn": entry["turn"].model_dump()} for entry in history]
    return {"number": game.number, "history": entries, "turn": last.model_dump()}
