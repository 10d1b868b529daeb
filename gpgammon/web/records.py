"""Whole games: from the page to a match file and back, and their review. No file is read or written here."""

from pydantic import Field

from gpgammon._util.schema import Schema
from gpgammon.analysis.reviewing.review import review
from gpgammon.cube.state import CENTRED, MAX_CUBE, Cube
from gpgammon.errors import GpgammonError
from gpgammon.interop import match_record
from gpgammon.interop.match_file import write_match
from gpgammon.interop.match_reader import parse_match
from gpgammon.interop.match_record import CubeAction, Game, Match
from gpgammon.interop.notation import write_play
from gpgammon.players.chances import knows_chances
from gpgammon.players.defaults import DEFAULT_JUDGE
from gpgammon.position import Position
from gpgammon.web.jobs import Job
from gpgammon.web.library import Library
from gpgammon.web.playing import legal_moves
from gpgammon.web.turns import Action, Json, Turn, cube_words, dice_at, new_seed, points_won

MAX_ENTRIES = 5000
_WORST_PLAYS = 3  # of each side
# A smaller loss is within the judge's own noise, and is not worth naming.
_LEAST_MISTAKE = 0.02
_SIDE_NAMES = "Light", "Dark"


class Entry(Schema):
    """One line of the move list: a turn, what was done in it, and the Position ID after a play.

    An `odd` play is an illegal one that stood in a match file.
    """

    turn: Turn
    action: Action
    after: str | None = None
    odd: bool = False


class PageGame(Schema):
    """A game as the page keeps it: the entries so far, the turn that they led to, and the score before it."""

    history: list[Entry] = Field(max_length=MAX_ENTRIES)
    turn: Turn
    number: int = Field(1, ge=0, le=10**9)
    scores: tuple[int, int] = (0, 0)


class Record(Schema):
    """The light and the dark side's names, their games, the match's length, and the judge to review them with."""

    names: tuple[str, str]
    games: list[PageGame] = Field(min_length=1, max_length=MAX_ENTRIES)
    length: int = Field(0, ge=0, le=10**9)
    player: str = DEFAULT_JUDGE


def saved(record: Record) -> Json:
    """The text of a match file that holds the games.

    Raises:
        GpgammonError: If a play is illegal, or a game has none. The format keeps a position only with a play.
    """
    if not all(any(entry.action == "play" for entry in game.history) for game in record.games):
        raise GpgammonError("this game has no play yet, so a match file cannot hold it. Copy its XGID instead")
    return {"text": write_match(_match_of(record))}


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
    return {"names": names, "games": games, "length": match.length, "problems": match.problems}


def summary(record: Record, library: Library, job: Job) -> Json:
    """Each side's error and worst plays, and for each game the points lost by place in its history."""
    judge = record.player if knows_chances(library.player(record.player)) else DEFAULT_JUDGE
    found = review(_match_of(record), library.player(judge), worst=_WORST_PLAYS, on_progress=job.advance)
    places = [[at for at, entry in enumerate(game.history) if entry.action == "play"] for game in record.games]
    losses: list[dict[int, float]] = [{} for _ in record.games]
    for play in found.plays:
        losses[play.game][places[play.game][play.turn]] = play.loss
    worst = [
        {"game": play.game, "place": places[play.game][play.turn], "played": made, "better": better, "loss": play.loss}
        for side in found.sides
        for play, made, better, *_ in side.worst
        if play.loss >= _LEAST_MISTAKE
    ]
    sides = [{"name": side.name, "decisions": side.decisions, "error": side.error} for side in found.sides]
    return {"judge": judge, "note": found.note, "sides": sides, "losses": losses, "worst": worst}


def _check_length(entries: int, what: str) -> None:
    if entries > MAX_ENTRIES:
        raise GpgammonError(f"{what} is over the page's limit of {MAX_ENTRIES:,} moves. gpgammon review reads more")


def _match_of(record: Record) -> Match:
    _check_length(sum(len(game.history) + 1 for game in record.games), "that record")
    return Match(record.names, list(map(_game_of, record.games)), record.length)


def _game_of(game: PageGame) -> Game:
    turns, actions, odd_turns = list[match_record.Turn](), list[CubeAction](), list[int]()
    for place, entry in enumerate(game.history):
        turn = entry.turn
        if place == 0 and turn.phase == "answer":  # the game was pasted with a double on offer
            actions.append(CubeAction(turn.seat, "double", 2 * turn.cube, 0))
        if entry.action == "play":
            after = Position.from_id(entry.after or "")
            if entry.odd:
                odd_turns.append(len(turns))
            else:
                legal_moves(turn, after)  # refuses an illegal play
            turns.append(match_record.Turn(turn.seat, turn.for_mover(), turn.roll, after))
        else:
            seat = turn.seat if entry.action == "double" else 1 - turn.seat
            actions.append(CubeAction(seat, entry.action, 2 * turn.cube, len(turns)))
    points = game.turn.points or game.turn.cube * points_won(Position.from_id(game.turn.position))
    if not points and game.turn.phase == "play":
        turns.append(match_record.Turn(game.turn.seat, game.turn.for_mover(), game.turn.roll, None))
    return Game(turns, actions, int(points < 0) if points else None, abs(points), game.scores, game.number, odd_turns)


def _page_game(game: Game, with_cube: bool) -> Json:
    """It ends with the turn to come, so an unfinished game can go on. Rolls that the file lacks are random."""
    history: list[Json] = []
    seed, ply, cube, board, seat = new_seed(), 0, CENTRED, Position.opening(), 0  # `board` has `seat` on roll
    waiting: Json = {"phase": "roll"}

    def turn(**fields: object) -> Turn:
        may_double = with_cube and ply > 0 and cube.may_double(seat)
        usual = {"dice": dice_at(seed, ply), "cube": cube.value, "cube_owner": cube.owner, "may_double": may_double}
        position = (board.swapped() if seat else board).to_id()
        return Turn(position=position, is_yours=not seat, seed=seed, ply=ply, **usual | fields)

    if game.turns:
        board, seat = game.turns[0].position, game.turns[0].side
    for event in game.events():
        if isinstance(event, CubeAction):
            if event.action == "double" and event.side != seat:
                board, seat = board.swapped(), event.side
            action = event.action.replace("beaver", "take")
            now = turn(phase="roll" if action == "double" else "answer")
            history.append({"turn": now, "action": action, "play": cube_words(event.action, event.value)})
            cube = Cube(min(event.value, MAX_CUBE), event.side) if action == "take" else cube
            waiting = {"phase": "answer" if action == "double" else "roll"}
            continue
        board, seat, waiting = event.position, event.side, {"dice": list(event.dice)}
        if event.after is not None:
            now, odd = turn(**waiting), ply in game.odd_turns
            made = {"play": "an illegal play" if odd else write_play(legal_moves(now, event.after)), "odd": odd}
            history.append({"turn": now, "action": "play", "after": event.after.to_id(), **made})
            board, seat, ply, waiting = event.after, 1 - seat, ply + 1, {"phase": "roll"}
    if game.winner is not None:
        waiting = {"phase": "over", "points": -game.points if game.winner else game.points}
    return {"number": game.number, "scores": game.scores, "history": history, "turn": turn(**waiting)}
