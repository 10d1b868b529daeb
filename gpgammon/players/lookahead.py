"""A network that looks one or two rolls ahead."""

from functools import cached_property

import numpy as np

from gpgammon.engine import MAX_LOOKAHEAD, Evaluator, LookaheadScorer, score_roll
from gpgammon.errors import GpgammonError, quoted
from gpgammon.gp.primitives.primitive_set import PrimitiveSet
from gpgammon.players.networks import NetworkPlayer
from gpgammon.players.player import Player, copy_origin


class LookaheadPlayer(Player):
    def __init__(self, network: NetworkPlayer, plies: int) -> None:
        self.network, self.plies, self.name = network, plies, f"{network.name}:{plies}"
        copy_origin(network, self)

    @property
    def size(self) -> int:
        return self.network.size

    @property
    def _pset(self) -> PrimitiveSet | None:
        return self.network._pset

    @cached_property
    def _evaluator(self) -> Evaluator:
        return looking_ahead(self.network, self.plies, 1.0)

    def _reported(self, scores: np.ndarray) -> np.ndarray:
        return scores - 1

    def _scores_of_roll(self, boards: np.ndarray, race: bool) -> np.ndarray:
        # Which plays are looked at depends on the others.
        return self._reported(score_roll(self._evaluator[race], boards))


def looking_ahead(network: NetworkPlayer, plies: int, gammon_weight: float) -> Evaluator:
    inner = network.valuing_gammons_at(gammon_weight)
    return (
        Evaluator(*(LookaheadScorer(inner, race, plies, gammon_weight) for race in (False, True))) if plies else inner
    )


def with_lookahead(player: Player, plies: str) -> Player:
    if plies not in map(str, range(MAX_LOOKAHEAD + 1)):
        raise GpgammonError(
            f"a player looks 0 to {MAX_LOOKAHEAD} rolls ahead, as in {player.name}:1, not {quoted(plies)}"
        )
    player = player.network if isinstance(player, LookaheadPlayer) else player
    if plies == "0":
        return player
    if not (isinstance(player, NetworkPlayer) and player.outputs > 1):
        raise GpgammonError(
            f"{player.name} cannot look ahead, since its scores only rank plays and are not its chances. "
            "td-terminals:1 can, and hint --rollout works with any player"
        )
    return LookaheadPlayer(player, int(plies))
