"""Cube rules: whatever says when to double and when to take, for money."""

from abc import ABC, abstractmethod
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from gpgammon.cube.janowski import Equities, equities
from gpgammon.cube.last_rolls import solved_equities
from gpgammon.cube.reports import DATABASE, is_exact, reported_chances, uses_database, uses_solution
from gpgammon.cube.state import Cube
from gpgammon.players.bearoff import homes_of
from gpgammon.players.chances import Chances, chances_of, require_chances
from gpgammon.players.counts import RaceCount
from gpgammon.players.player import Player
from gpgammon.position import Position, board_of


@dataclass(frozen=True)
class CubeDecision:
    """What a rule would do with the cube in a money game, before the side on roll has rolled.

    The equities are the roller's, for each point of the cube's present value, so a pass gives it 1.

    Attributes:
        double: Whether the side on roll should double.
        take: Whether the other side should take, if it does.
        owned: Whether the side on roll owns the cube. If not, the cube is in the centre.
        rule: The name of the rule that decided, or "the bear-off database".
        chances: The roller's chances. This and the equities are None for a rule that does not know them.
        no_double: The equity if it does not double.
        double_take: The equity if it doubles and the other side takes.
        exact: Whether the chances and equities follow from the rules of the game, with no estimate.
        may_double: False if the other side owns the cube, or it is at its limit. There are then no equities.

    Example:
        >>> from gpgammon import Position, cube_decision
        >>> cube_decision(Position.opening(), "td-terminals").verdict
        'No double, take'
    """

    double: bool
    take: bool
    owned: bool = False
    rule: str = ""
    chances: Chances | None = None
    no_double: float | None = None
    double_take: float | None = None
    exact: bool = False
    may_double: bool = True

    @property
    def verdict(self) -> str:
        """The decision in a player's words, such as "Double, take" or "Too good to redouble, pass"."""
        if not self.may_double:
            return "Cannot double"
        verb = "redouble" if self.owned else "double"
        action = verb if self.double else f"no {verb}" if self.take or not self.chances else f"too good to {verb}"
        return f"{action.capitalize()}, {'take' if self.take else 'pass'}"


class CubeActions(NamedTuple):
    """A rule's answers for many boards, each with the side on roll first."""

    double: np.ndarray  # from the centre
    redouble: np.ndarray  # from its own side
    take: np.ndarray  # the other side's answer


class CubeRule(ABC):
    """Decides from the checkers alone, so the cube's value never changes an answer."""

    name: str

    @abstractmethod
    def actions(self, boards: np.ndarray) -> CubeActions:
        """The answers for boards of games that are not over."""

    def decide(self, position: Position, owned: bool = False) -> CubeDecision:
        """The answer for one position, with a cube in the centre or on the roller's side."""
        double, redouble, take = (bool(each[0]) for each in self.actions(board_of(position)[None]))
        return CubeDecision(redouble if owned else double, take, owned, self.name)

    def advice(self, position: Position, cube: Cube) -> CubeDecision:
        """The answer for one position with any cube, whose seat 0 is the side on roll."""
        choice = self.decide(position, cube.owner == 0)
        if cube.may_double(0):
            return choice
        return replace(choice, double=False, no_double=None, double_take=None, may_double=False)

    def doubles(self, position: Position, cube: Cube, seat: int) -> bool:
        """Whether the seat that is on roll may double, and would."""
        return cube.may_double(seat) and self.decide(position, cube.owner == seat).double

    def takes(self, position: Position) -> bool:
        """Whether it would take a double from the side on roll."""
        return self.decide(position).take


class NeverDoubles(CubeRule):
    """Never doubles, and always takes."""

    name = "never"

    def actions(self, boards: np.ndarray) -> CubeActions:
        no = np.zeros(len(boards), bool)
        return CubeActions(no, no, ~no)


class CountRule(CubeRule):
    """A race count. It raises GpgammonError for a position with contact."""

    def __init__(self, count: RaceCount) -> None:
        self.count, self.name = count, count.name

    def actions(self, boards: np.ndarray) -> CubeActions:
        return CubeActions(*self.count.actions(boards))


class ChancesRule(CubeRule):
    """A player's own chances, put through Janowski's model."""

    def __init__(self, player: Player) -> None:
        require_chances(player)
        self.player, self.name = player, player.name

    def actions(self, boards: np.ndarray) -> CubeActions:
        return _best_actions(self._judged(boards)[1])

    def decide(self, position: Position, owned: bool = False) -> CubeDecision:
        chances, worth = self._judged(board_of(position)[None])
        double, redouble, take = (bool(each[0]) for each in _best_actions(worth))
        no_double = float((worth.owned if owned else worth.centred)[0])
        numbers = Chances(*chances[0].tolist()), no_double, float(worth.taken[0])
        return CubeDecision(redouble if owned else double, take, owned, self.name, *numbers)

    def _judged(self, boards: np.ndarray) -> tuple[np.ndarray, Equities]:
        chances = chances_of(self.player, boards)
        return chances, equities(chances, boards)


class JudgeRule(ChancesRule):
    """The same with the chances that are reported, and with the solved equities where those are used."""

    def decide(self, position: Position, owned: bool = False) -> CubeDecision:
        boards = board_of(position)[None]
        name = DATABASE if uses_database(self.player, boards)[0] else self.name
        return replace(super().decide(position, owned), rule=name, exact=bool(is_exact(self.player, boards)[0]))

    def _judged(self, boards: np.ndarray) -> tuple[np.ndarray, Equities]:
        chances = reported_chances(self.player, boards)
        worth = np.array(equities(chances, boards))
        if (solved := uses_solution(self.player, boards)).any():
            _, centred, owned, given = solved_equities(homes_of(boards[solved])[1])
            worth[:, solved] = centred, owned, 2 * given
        return chances, Equities(*worth)


def _best_actions(worth: Equities) -> CubeActions:
    # A sure win is worth a point either way, and a double ends it sooner.
    doubled = np.minimum(worth.taken, 1) + 1e-9
    return CubeActions(doubled > worth.centred, doubled > worth.owned, worth.taken < 1)
