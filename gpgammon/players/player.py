"""What every kind of player can do."""

from abc import ABC, abstractmethod
from typing import Any

import numpy as np

from gpgammon.engine import Evaluator, score_boards
from gpgammon.gp.primitives.primitive_set import PrimitiveSet
from gpgammon.players.lineage import Lineage
from gpgammon.position import Dice, Position, as_position, boards_after, positions_of


class Player(ABC):
    """A backgammon player of any kind. `load_player` makes one.

    It picks the legal play whose resulting position it scores highest. The first of equal plays wins. Players can be
    copied and pickled.

    Attributes:
        name: What results and messages call it.
        learned_from: What it learned from, such as `"taught by td-terminals (self-play)"`, or empty if not known.
        lineage: The same in full: its `method`, `terminals`, `games`, `inherited_games` and `ancestors`.

    Example:
        >>> from gpgammon import Player, load_player
        >>> player = load_player("gp-100")
        >>> isinstance(player, Player), player.name, player.size
        (True, 'gp-100', 94)
    """

    name = "unnamed"
    learned_from = ""
    lineage = Lineage()

    @property
    @abstractmethod
    def _evaluator(self) -> Evaluator:
        """The player lowered to the engine."""

    @property
    def size(self) -> int:
        """Nodes for a tree, weights for a network, and 0 where neither applies."""
        return 0

    def rank(self, position: Position, dice: Dice) -> list[tuple[Position, float]]:
        """Score every legal play of a roll.

        Args:
            position: The position before the play, with this player on roll.
            dice: The two dice, in either order.

        Returns:
            The position after each play, with the opponent on roll, and the play's score. The best is first, and any
            NaN is last. The list is empty if there is no legal play. Scores compare only within one roll.

        Raises:
            GpgammonError: If the position or the dice are not valid.

        Example:
            >>> from gpgammon import Position, load_player
            >>> after, score = load_player("gp-500").rank(Position.opening(), (3, 1))[0]
            >>> after.enemy[4]  # the mover's checkers on its 5-point
            2
        """
        position = as_position(position)
        boards = boards_after(position, dice)
        scores = self._at(position)._scores_of_roll(boards, position.is_race)
        order = np.argsort(-scores, kind="stable")
        ranked = zip(positions_of(boards[order]), scores[order].tolist(), strict=True)
        return [(after.swapped(), score) for after, score in ranked]

    @property
    def _pset(self) -> PrimitiveSet | None:
        """The set whose primitives it reads."""
        return None

    def _at(self, _position: Position) -> "Player":
        """The player that decides in a position: itself, unless it has stages."""
        return self

    def _scores_of_roll(self, boards: np.ndarray, race: bool) -> np.ndarray:
        return scores_of(self, boards, race)

    def _reported(self, scores: np.ndarray) -> np.ndarray:
        """The engine leaves out a last step that cannot change the order of plays. This takes it."""
        return scores

    def __getstate__(self) -> dict[str, Any]:
        """The lowered form holds raw addresses, so a copy makes its own."""
        return {key: value for key, value in vars(self).items() if key != "_evaluator"}

    def __repr__(self) -> str:
        return f"<{type(self).__name__} {self.name}>"


def lowered(player: Player) -> Evaluator:
    return player._evaluator


def copy_origin(original: Player, player: Player) -> None:
    player.learned_from, player.lineage = original.learned_from, original.lineage


def scores_of(
    player: Player, boards: np.ndarray, race: np.ndarray | bool, before: np.ndarray | None = None
) -> np.ndarray:
    """A player's scores for boards after its play. `race` says whether it was a race before.

    `before` is the board before the play, for all or for each. It picks a staged player's stage; without it, each
    board picks its own.
    """
    return player._reported(score_boards(player._evaluator, boards, race, before))
