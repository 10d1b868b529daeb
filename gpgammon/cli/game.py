"""The game of the command `play`: its questions, turns and result."""

from collections.abc import Callable
from typing import NamedTuple

from gpgammon.analysis.explaining.hints import Play, own_plays
from gpgammon.analysis.explaining.reasons import can_explain, explain
from gpgammon.analysis.explaining.worked_sums import stage_name
from gpgammon.cli.advice import show_cube_advice, show_plays, show_reasons, show_stage
from gpgammon.cli.board import board_text
from gpgammon.cli.terminal import console, printable, say
from gpgammon.cube.decisions import load_cube_rule
from gpgammon.cube.rules import ChancesRule, CubeRule
from gpgammon.cube.state import CENTRED, Cube
from gpgammon.engine import MAX_PLIES, game_dice, points_lost
from gpgammon.errors import GpgammonError
from gpgammon.interop.notation import read_play
from gpgammon.interop.paste import Paste
from gpgammon.players.player import Player
from gpgammon.position import Dice, Position

_HELP = """You are X, and move from 24 down to 1. Type a play like these:
  24/18 13/11    24/13    bar/20* 8/5    6/off 5/off    8/5(2) 6/3(2)
Or type hint, why (about the last two plays), undo, board, help or quit."""
_CUBE_HELP = "The cube is in play, for money. Before a roll, type double. When doubled, type take or pass."
_HINTS = 5
# The seats.
_YOU, _OPPONENT = 0, 1


class _State(NamedTuple):
    position: Position  # always from the person's side
    cube: Cube
    ply: int = 0
    has_rolled: bool = True  # nobody may double before the opening roll
    passed_by: int | None = None


class _UndoError(Exception):
    """The question that was being asked no longer stands."""


class TerminalGame:
    """The dice of a ply are fixed, so undoing does not reroll them."""

    def __init__(self, opponent: Player, rule: CubeRule | None, seed: int) -> None:
        self.opponent, self.rule, self.name, self.seed = opponent, rule, printable(opponent.name), seed
        self.opener, self.rolls = game_dice(seed, 0, MAX_PLIES)
        self.help = f"{_HELP}\n{_CUBE_HELP}" if rule else _HELP
        self.state = _State(Position.opening(), CENTRED)
        self.earlier: list[_State] = []  # at each of the person's decisions
        self.drawn: tuple[Position, Cube] | None = None
        self.last_plays: dict[str, tuple[Position, Dice, Position]] = {}

    @property
    def dice(self) -> Dice:
        high, low = self.rolls[self.state.ply % len(self.rolls)].tolist()
        return high, low

    def run(self) -> None:
        judged = f" Its cube rule is {self.rule.name}." if self.rule else ""
        say(f"A game against {self.name}, seed {self.seed}.{judged}\n{self.help}\n")
        while not self.state.position.is_over and self.state.passed_by is None:
            seat = (self.state.ply + self.opener) % 2
            try:
                if self.rule and not self.state.has_rolled and self.state.cube.may_double(seat):
                    (self._own_cube if seat == _YOU else self._opponent_cube)(self.rule)
                else:
                    (self._own_turn if seat == _YOU else self._opponent_turn)()
            except _UndoError:
                self.state, self.drawn = self.earlier.pop(), None
                self.last_plays.clear()
        self._draw()
        say(self._result(), "bold")

    def _result(self) -> str:
        sides, loser = self.state.position.sides(), self.state.passed_by
        size = 1
        if loser is None:
            loser = _YOU if sides[_YOU].pips else _OPPONENT
            size = points_lost(sides[loser])
        points = size * self.state.cube.value
        prize = ("", "a gammon: ", "a backgammon: ")[size - 1] + f"{points} point{'s' * (points > 1)}"
        return f"{self.name} wins {prize}." if loser == _YOU else f"You win {prize}."

    def _draw(self, again: bool = False) -> None:
        position, cube = self.state.position, self.state.cube
        if again or self.drawn != (position, cube):
            self.drawn = position, cube
            say()
            console().print(board_text(position, "you", self.name, cube if self.rule else None))

    def _ask(self, prompt: str, give_hint: Callable[[], None]) -> str:
        """The first thing typed that is not one of the commands which every question takes."""
        self._draw()
        while True:
            typed = input(prompt).strip().lower()
            if typed in ("quit", "q", "exit"):
                raise EOFError
            if typed in ("hint", "h"):
                give_hint()
            elif typed in ("why", "w"):
                self._explain_last_plays()
            elif typed in ("help", "?"):
                say(self.help)
            elif typed == "board":
                self._draw(again=True)
            elif typed not in ("undo", "u"):
                return typed
            elif self.earlier:
                raise _UndoError
            else:
                say("There is nothing to undo.")

    def _chooses(self, prompt: str, yes: tuple[str, ...], no: tuple[str, ...], give_hint: Callable[[], None]) -> bool:
        while (typed := self._ask(prompt, give_hint)) not in yes + no:
            say(f"Type {yes[0]} or {no[0]}.", "yellow")
        return typed in yes

    def _own_cube(self, rule: CubeRule) -> None:
        prompt = f"Your turn. Enter rolls, or double to {2 * self.state.cube.value}: "
        if not self._chooses(prompt, ("double", "d", "redouble"), ("roll", "r", ""), lambda: self._cube_hint(_YOU)):
            self.state = self.state._replace(has_rolled=True)
            return
        takes = rule.takes(self.state.position)
        say(f"{self.name} {'takes' if takes else 'passes'}.")
        self._answer_double(_OPPONENT, takes)

    def _opponent_cube(self, rule: CubeRule) -> None:
        if not rule.doubles(self.state.position.swapped(), self.state.cube, _OPPONENT):
            self.state = self.state._replace(has_rolled=True)
            return
        prompt = f"{self.name} doubles to {2 * self.state.cube.value}. Take or pass? "
        takes = self._chooses(prompt, ("take", "t"), ("pass", "p", "drop"), lambda: self._cube_hint(_OPPONENT))
        self._answer_double(_YOU, takes)

    def _answer_double(self, seat: int, takes: bool) -> None:
        self.earlier.append(state := self.state)
        self.state = (
            state._replace(cube=state.cube.taken_by(seat), has_rolled=True) if takes else state._replace(passed_by=seat)
        )

    def _cube_hint(self, on_roll: int) -> None:
        judge = self.rule.player if isinstance(self.rule, ChancesRule) else self.opponent
        adviser = load_cube_rule(judge, or_default=True)
        position, cube = self.state.position, self.state.cube
        if on_roll == _YOU:
            show_cube_advice(adviser, Paste(position, cube=cube))
        else:
            show_cube_advice(adviser, Paste(position.swapped(), cube=cube.swapped(), doubled=True), "OX")

    def _explain(self, position: Position, dice: Dice, after: Position) -> None:
        show_reasons(explain(position, dice, self.opponent, play=after))

    def _explain_last_plays(self) -> None:
        try:
            for mover, (position, dice, after) in self.last_plays.items():
                say(f"\n{mover} rolled {dice[0]}-{dice[1]}.", "bold")
                # The play that was made comes first, and then the best of the others.
                plays = sorted(own_plays(position, dice, self.opponent), key=lambda each: each.position != after)
                show_stage(self.opponent, position, plays)
                self._explain(position, dice, after)
        except GpgammonError as error:
            say(f"{error}.", "yellow")
        say("" if self.last_plays else "There has been no choice to explain.")

    def _end_turn(self, position: Position) -> None:
        self.state = _State(position, self.state.cube, self.state.ply + 1, has_rolled=False)

    def _opponent_turn(self) -> None:
        position = self.state.position.swapped()
        plays = own_plays(position, self.dice, self.opponent)
        outcome = f"plays {plays[0].notation} (in its own numbering)" if plays else "cannot move"
        stage = stage_name(self.opponent, position) if len(plays) > 1 else None
        say(f"{self.name} rolls {self.dice[0]}-{self.dice[1]} and {outcome}.{f' Stage: {stage}.' if stage else ''}")
        if len(plays) > 1:
            self.last_plays[self.name] = position, self.dice, plays[0].position
        self._end_turn(plays[0].position if plays else self.state.position)

    def _own_turn(self) -> None:
        position = self.state.position
        plays = own_plays(position, self.dice, self.opponent)
        if not plays:
            say(f"You roll {self.dice[0]}-{self.dice[1]} and cannot move.")
            self._end_turn(position)
            return
        only = f" (Enter plays {plays[0].notation}, the only one)" if len(plays) == 1 else ""
        while True:
            prompt = f"You roll {self.dice[0]}-{self.dice[1]}{only}. Your play: "
            typed = self._ask(prompt, lambda: self._play_hint(plays))
            if typed in ("double", "redouble"):
                say(
                    "You can double only before you roll." if self.rule else "For the cube, start with --cube.",
                    "yellow",
                )
                continue
            try:
                after = plays[0].position if only and not typed else read_play(position, self.dice, typed)
                break
            except GpgammonError as error:
                say(f"Not a legal play: {error}.", "yellow")
        self.earlier.append(self.state)
        self.last_plays = {"You": (position, self.dice, after)} if len(plays) > 1 else {}
        self._end_turn(after.swapped())

    def _play_hint(self, plays: list[Play]) -> None:
        show_plays(plays[:_HINTS])
        show_stage(self.opponent, self.state.position, plays)
        if len(plays) > 1 and can_explain(self.opponent):
            self._explain(self.state.position, self.dice, plays[0].position)
