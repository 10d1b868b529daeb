"""One game of a match file, played through under the rules. A play is never guessed."""

import re
from contextlib import suppress
from itertools import combinations_with_replacement
from urllib.parse import unquote

from gpgammon.engine import points_lost
from gpgammon.errors import GpgammonError, quoted
from gpgammon.interop.ids import read_position
from gpgammon.interop.match_layout import Cell, GameText, cells_of
from gpgammon.interop.match_record import CubeAction, Game, Turn
from gpgammon.interop.notation import read_illegal_play, read_play
from gpgammon.position import Dice, Position, boards_after

_MAX_TURNS = 2000
# A game with more odd turns than this is damaged, and was not played so.
_MAX_ODD_TURNS = 3
_OPENING = Position.opening()
_NO_PLAY = re.compile(r"\(?(|\?+|(can ?not|can['\u2019]t|no) (move|play)s?)\)?\.?", re.IGNORECASE)
_UNUSED_DIE = re.compile(r"(?<!\S)0/0(\(\d\))?(?!\S)")


def replayed(
    text: GameText, names: tuple[str, str], next_scores: tuple[int, int] | None
) -> tuple[Game | None, list[str]]:
    """The game, or None if it cannot be followed, and a sentence for each thing that is wrong with it."""
    replay = _Replay(text)
    try:
        game = replay.game(names, next_scores)
    except GpgammonError as error:
        fault = f"line {replay.line}: {error}"
        # What follows a mistyped play cannot be followed, so that play is the likely cause.
        fault = "line {}: {}. Then, ".format(*replay.oddities[0]) + fault if replay.oddities else fault
        return None, [f"{fault}. The game is left out"]
    notes = [
        f"line {line}: {oddity}. The game is kept, and this turn is not judged" for line, oddity in replay.oddities
    ]
    if game.winner is None and replay.endings:
        notes.append(f"line {replay.line}: the file has lost its columns, so it does not show who won")
    return game, notes


class _Replay:
    """One game, followed cell by cell."""

    def __init__(self, text: GameText) -> None:
        self.text, self.line = text, text.line
        self.row: int | None = None
        # `position` has `side` on roll. After a set-up, and at the start, either side may roll next.
        self.position, self.side, self.anyone_may_roll = _OPENING, 0, True
        self.turns, self.cube_actions, self.cells = list[Turn](), list[CubeAction](), list[Cell]()
        self.odd_turns, self.oddities = list[int](), list[tuple[int, str]]()
        self.endings: dict[str, Cell] = {}

    def game(self, names: tuple[str, str], next_scores: tuple[int, int] | None) -> Game:
        if self.text.scores is None:
            raise GpgammonError("it has no score line such as 'Ann : 0   Bo : 0'")
        if self.text.names != names:
            raise GpgammonError(f"its players are not {quoted(names[0])} and {quoted(names[1])}, as in the first game")
        for cell in cells_of(self.text):
            self.line = cell.line
            if cell.kind == "roll":
                self._roll(cell)
            elif cell.kind == "set-up":
                self._set_up(cell)
            elif cell.kind in ("win", "loss", "resignation"):
                self.endings[cell.kind] = cell
            elif cell.kind == "unreadable":
                raise GpgammonError(f"cannot read {quoted(cell.text)}")
            else:
                self._cube(cell)
            self.row = cell.row or self.row
        self._take_back_unfinished_play()
        before, rows = self.text.scores, [cell.row for cell in self.cells]
        result = self._result([new - old for old, new in zip(before, next_scores or before, strict=True)])
        return Game(self.turns, self.cube_actions, *result, before, self.text.number, self.odd_turns, rows)

    def _roll(self, cell: Cell) -> None:
        roll, play = _roll_and_play(cell)
        is_blank = bool(_NO_PLAY.fullmatch(play))
        if is_blank and (roll == "00" or self._winner_on_the_board() is not None):
            return  # Some sites fill the last row with a roll that was never made.
        if not set(roll) <= set("123456"):
            raise GpgammonError(f"{roll} is not a roll of two dice")
        self._pass_turn_to(cell, is_blank)
        self.endings.pop("resignation", None)  # it was refused
        dice: Dice = (int(roll[0]), int(roll[1]))
        after, oddity = self._after_blank(dice, play) if is_blank else self._after_play(dice, play)
        if oddity:
            self._note(f"{quoted(unquote(cell.text), 40)} {oddity}")
            self.odd_turns.append(len(self.turns))
        self.turns.append(Turn(self.side, self.position, dice, after))
        self.cells.append(cell)
        if after is not None:
            self.position, self.side = after, 1 - self.side

    def _after_blank(self, dice: Dice, play: str) -> tuple[Position | None, str]:
        if not len(boards_after(self.position, dice)):
            return self.position.swapped(), ""
        return (None, "") if "?" in play else (self.position.swapped(), "has no play, but there is a legal play")

    def _after_play(self, dice: Dice, play: str) -> tuple[Position, str]:
        """The position after it, and what is wrong with it."""
        if play.lower().startswith("illegal"):
            after = self._given_board(unquote(play).partition("(")[2].split(";"))
            return after, "" if after in self.position.successors(dice) else "is not a legal play"
        try:
            return read_play(self.position, dice, play), ""
        except GpgammonError as error:
            oddity = f"is not a legal play: {error}"
        with suppress(GpgammonError):
            if stood := read_illegal_play(self.position, dice, play):
                return stood, oddity
        raise GpgammonError(f"{quoted(f'{dice[0]}{dice[1]}: {play}')} {oddity}")

    def _given_board(self, values: list[str]) -> Position:
        """In `Illegal play (...)`, value 5 is a name, and 12 to 37 are the board as that player sees it."""
        try:
            other_bar, *points, bar = map(int, values[12:38])
            own, other = [max(count, 0) for count in points], [max(-count, 0) for count in reversed(points)]
            seen = Position((*own, abs(bar)), (*other, abs(other_bar)))
        except ValueError:
            raise GpgammonError("the file says that a play was illegal, and gives no board for it") from None
        names, named = self.text.names or ("", ""), values[5].strip()

        def doubt(is_movers: bool) -> tuple[bool, int]:
            """Where the name does not tell, the side that did not move has changed less."""
            changes = zip(seen.enemy if is_movers else seen.player, self.position.enemy, strict=True)
            return names[self.side if is_movers else 1 - self.side] != named, sum(abs(a - b) for a, b in changes)

        return seen.swapped() if min(True, False, key=doubt) else seen

    def _note(self, oddity: str) -> None:
        if len(self.oddities) == _MAX_ODD_TURNS:
            raise GpgammonError(f"more than {_MAX_ODD_TURNS} turns break the rules")
        self.oddities.append((self.line, oddity))

    def _take_back_unfinished_play(self) -> None:
        """An illegal play from which nobody went on did not stand. Mostly the player resigned before it was whole."""
        went_on = self.position.is_over or any(action.turn == len(self.turns) for action in self.cube_actions)
        if len(self.turns) - 1 in self.odd_turns and not went_on:
            self.turns[self.odd_turns.pop()] = self.turns[-1]._replace(after=None)
            if not _roll_and_play(self.cells[-1])[1]:
                self.oddities.pop()

    def _pass_turn_to(self, cell: Cell, is_blank: bool = False) -> None:
        """Check that this cell's side may roll or double now, and put it on roll."""
        if self.turns and self.turns[-1].after is None:
            self.line = self.cells[-1].line
            raise GpgammonError("a roll of {}{} has no play, although one is legal".format(*self.turns[-1].dice))
        if self._winner_on_the_board() is not None or "win" in self.endings:
            raise GpgammonError(f"{quoted(cell.text)} comes after the end of the game")
        if self.cube_actions and self.cube_actions[-1].action == "double":
            raise GpgammonError(f"{quoted(cell.text)} comes before the double is answered")
        if cell.row and self.row and not self.row <= cell.row <= self.row + 1:
            raise GpgammonError(f"row {self.row + 1} is missing")
        if len(self.turns) >= _MAX_TURNS:
            raise GpgammonError(f"it is over the limit of {_MAX_TURNS:,} turns")
        side = self._side_of_lone_cell(cell, is_blank) if cell.side is None else cell.side
        if side != self.side:
            # Some programs do not roll for a side that is closed out.
            if not self.anyone_may_roll and self._can_move():
                self._note(f"{quoted(cell.text)} is out of turn, since the other side's turn before it is skipped")
            self.position, self.side = self.position.swapped(), side
        self.anyone_may_roll = False

    def _side_of_lone_cell(self, cell: Cell, is_blank: bool) -> int:
        """Without columns. Had the left side opened, the reply would be in the same row."""
        if self.anyone_may_roll:
            is_followed = any(each.kind in ("roll", "double") and each != cell for each in cells_of(self.text))
            return int(self.position == _OPENING and is_followed)
        return self.side if is_blank or self._can_move() else 1 - self.side

    def _can_move(self) -> bool:
        return any(len(boards_after(self.position, dice)) for dice in combinations_with_replacement(range(1, 7), 2))

    def _cube(self, cell: Cell) -> None:
        last = self.cube_actions[-1] if self.cube_actions else None
        is_offered = last and last.action in ("double", "beaver") and last.turn == len(self.turns)
        value = _number_in(cell) or 2 * (last.value if last else 1)
        if last and is_offered and cell.side != last.side:
            if cell.kind in ("double", "beaver"):
                answer = CubeAction(1 - last.side, "beaver", value, last.turn)
            else:
                answer = CubeAction(1 - last.side, "take" if cell.kind == "take" else "drop", last.value, last.turn)
            self.cube_actions.append(answer)
        elif cell.kind == "double":
            self._pass_turn_to(cell)
            self.cube_actions.append(CubeAction(self.side, "double", value, len(self.turns)))
        elif "resignation" not in self.endings:  # which may be accepted or rejected in the same words
            raise GpgammonError(f"{quoted(cell.text)} answers no double")

    def _set_up(self, cell: Cell) -> None:
        """eXtreme Gammon's `; Set Pos=BOARD/CUBE`. The board is an XGID's, with the left side in capitals."""
        board = cell.text.partition("/")[0]
        try:
            self.position, _ = read_position(f"XGID={board}:0:0:1:00:0:0:0:0:10")
        except GpgammonError:
            raise GpgammonError(f"cannot read the set-up position {quoted(board)}") from None
        self.side, self.anyone_may_roll = 0, True

    def _winner_on_the_board(self) -> int | None:
        if self.cube_actions and self.cube_actions[-1].action == "drop":
            return 1 - self.cube_actions[-1].side
        if self.position.is_over:
            return 1 - self.side if any(self.position.player) else self.side
        return None

    def _result(self, gains: list[int]) -> tuple[int | None, int]:
        """The winner and the points. `gains` is what each side's score has gone up by in the next game."""
        claims = [self.endings[kind] for kind in ("win", "loss", "resignation") if kind in self.endings]
        points = next((number for cell in claims if (number := _number_in(cell)) is not None), None)
        # The board and the next score are surer guides than the column in which a site has put its last word.
        winner = self._winner_on_the_board()
        if winner is not None:
            return winner, self._points_on_the_board() if points is None else points
        if min(gains) == 0 < max(gains):
            return gains.index(max(gains)), max(gains) if points is None else points
        for claim in claims:
            if claim.side is not None:
                return claim.side if claim.kind == "win" else 1 - claim.side, points or 0
        return None, 0

    def _points_on_the_board(self) -> int:
        cube = self.cube_actions[-1].value if self.cube_actions else 1
        if not self.position.is_over:
            return cube // 2
        return cube * points_lost(self.position.sides()[0 if any(self.position.player) else 1])


def _roll_and_play(cell: Cell) -> tuple[str, str]:
    roll, _, play = cell.text.partition(":")
    return roll.strip(), _UNUSED_DIE.sub("", play).strip()


def _number_in(cell: Cell) -> int | None:
    found = re.search(r"\d{1,9}", cell.text)
    return int(found[0]) if found else None
