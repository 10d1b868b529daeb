"""A network that learns the five chances of a position from logged games: TD(lambda) targets, fitted by Adam."""

import numpy as np
from pydantic import Field

from gpgammon._util.schema import Schema
from gpgammon._util.threads import one_thread
from gpgammon.engine import BOARD_FIELDS, ROLL_CHANCES, Arena, Outcomes, adam_step, is_won
from gpgammon.players.activation import forward, gradient, inputs_of, random_weights
from gpgammon.players.chance_arrays import for_other_side
from gpgammon.players.decisions import draw_decisions, logged
from gpgammon.players.networks import NetworkPlayer, Shape
from gpgammon.training.genomes.storage import unpack_weights
from gpgammon.training.learning.playing_on import play_on
from gpgammon.training.learning.returns import returns_in_games
from gpgammon.training.method import Data, pack_array

_MEMORY = 0.999
_SETTLED = 0.03
_GAMES_AT_ONCE = 256
_RIVALS, _PASSES = 3, 3


class AdamSettings(Schema):
    """The keys under `adam`."""

    rate: float = Field(0.002, gt=0, le=1)
    half_life: int = Field(100_000, ge=1)
    settle_by: int = Field(0, ge=0)
    weight_decay: float = Field(0.05, ge=0, le=1)
    batch: int = Field(256, ge=1, le=10**5)
    trace_decay: float = Field(0.5, ge=0, le=1)
    averaging: float = Field(0.03, ge=0, le=1)
    lookahead_after: int = Field(0, ge=0)
    lookahead_boards: int = Field(10, ge=1, le=1000)
    contrast: float = Field(6.0, ge=0, le=100)


class ValueLearner:
    """Trains a network of any shape with five outputs, from `weights` or from nothing."""

    def __init__(self, shape: Shape, settings: AdamSettings, weights: np.ndarray | None = None) -> None:
        self.shape, self.settings = shape, settings
        self.state = np.zeros((4, shape.weights), np.float32)
        self.weights, self.average = self.state[:2]  # The rest is Adam's moments.
        self.state[:2] = 0 if weights is None else weights
        self.games = self.updates = 0

    def randomise(self, rng: np.random.Generator) -> None:
        self.state[:2] = random_weights(self.shape, rng)

    def player(self) -> NetworkPlayer:
        """With the running average of the weights, which is steadier than the latest."""
        return NetworkPlayer(self.shape, self.average.copy())

    def learn(self, games: Outcomes, arena: Arena, rng: np.random.Generator) -> float:
        """Returns the mean error in the chance to win."""
        errors = []
        with one_thread():
            for start in range(0, len(games.points), _GAMES_AT_ONCE):
                arena.check()
                part = slice(start, start + _GAMES_AT_ONCE)
                some = Outcomes(games.points[part], games.plies[part], games.log[part])
                looks_ahead = 0 < self.settings.lookahead_after <= self.games
                errors.append(self._learn_ahead(some, arena, rng) if looks_ahead else self._learn(some, rng))
                self.games += len(some.points)
        return float(np.mean(errors))

    def save(self) -> Data:
        return {"state": pack_array(self.state), "games": self.games, "updates": self.updates}

    def load(self, data: Data) -> None:
        self.state[:] = unpack_weights(data["state"], self.shape.weights).reshape(self.state.shape)
        self.games, self.updates = int(data["games"]), int(data["updates"])

    def _learn(self, games: Outcomes, rng: np.random.Generator) -> float:
        settings, boards = self.settings, games.log[logged(games)]
        order = rng.permutation(len(boards))
        inputs = inputs_of(self.shape, boards[order])
        chances = self._chances(inputs)
        in_order = chances[np.argsort(order)]
        targets = returns_in_games(games, in_order, _won(games.points), settings.trace_decay, for_other_side)[order]
        self._fit(inputs, targets, settings.batch)
        return float(np.abs(targets - chances)[:, 0].mean())

    def _learn_ahead(self, games: Outcomes, arena: Arena, rng: np.random.Generator) -> float:
        """A mean over all the next rolls has none of the dice's noise, which by now is most of a return's error.

        Most boards come as the top plays of one roll. Only the differences between those decide a move, so errors
        in the differences count for more than an error that they share.
        """
        player, groups = self.player(), -(-self.settings.lookahead_boards * len(games.points) // _RIVALS)
        played = games.log[logged(games) & (np.arange(games.log.shape[1]) < games.plies[:, None] - 1)]
        decisions = draw_decisions(games, groups, rng)
        places = np.minimum(np.arange(_RIVALS), decisions.plays.sizes[:, None] - 1) + decisions.plays.bounds[:-1, None]
        rivals = decisions.plays.boards[decisions.ranked(decisions.scores(player))[places]]
        rivals = rivals[~is_won(rivals).any(axis=1)]
        # The rest keep up the boards that forced plays lead to.
        others = played[rng.integers(len(played), size=(groups - len(rivals), _RIVALS))]
        boards = np.concatenate([rivals, others]).reshape(-1, BOARD_FIELDS)
        contrast = np.where(np.arange(groups) < len(rivals), self.settings.contrast, 0).astype(np.float32)
        replies = play_on(boards[None], player, 1, 0, arena)
        parts = np.array_split(replies.log[:, 0], 1 + len(replies.log) // 2048)
        later = np.concatenate(arena.map(lambda part: self._chances(inputs_of(self.shape, part)), parts))
        later[replies.points != 0] = _won(replies.points[replies.points != 0])
        targets = (ROLL_CHANCES @ for_other_side(later).reshape(len(boards), -1, 5)).astype(np.float32)
        inputs = inputs_of(self.shape, boards)
        error = float(np.abs(targets - self._chances(inputs))[:, 0].mean())
        for _ in range(_PASSES):
            order = rng.permutation(groups)
            rows = (_RIVALS * order[:, None] + np.arange(_RIVALS)).ravel()
            self._fit(inputs[rows], targets[rows], _RIVALS * max(self.settings.batch // 8, 1), contrast[order])
        return error

    def _chances(self, inputs: np.ndarray) -> np.ndarray:
        return forward(self.shape, self.average, inputs).outputs

    def _fit(self, inputs: np.ndarray, targets: np.ndarray, batch: int, contrast: np.ndarray | None = None) -> None:
        settings = self.settings
        rate = settings.rate / (1 + self.games / settings.half_life)
        if settings.settle_by:
            rate *= max(_SETTLED, 1 - self.games / settings.settle_by)
        for start in range(0, len(inputs), batch):
            done = forward(self.shape, self.weights, inputs[start : start + batch])
            # The gradient of cross-entropy.
            deltas = (done.outputs - targets[start : start + batch]) / batch
            if contrast is not None:
                grouped = deltas.reshape(-1, _RIVALS, 5)
                weights = contrast[start // _RIVALS :][: len(grouped), None, None]
                grouped += weights * (grouped - grouped.mean(axis=1, keepdims=True))
            self.updates += 1
            by_weight = gradient(self.shape, self.weights, done, deltas)
            adam_step(self.weights, by_weight, self.state[2:], rate, self.updates, _MEMORY)
            if self.updates % 8 == 0:
                # Without decay, noise swells the weights until half of the units are never active.
                self.weights *= np.float32(1 - rate * settings.weight_decay) ** 8
                pace = np.float32(1 + settings.averaging * self.updates / 8)
                self.average += (self.weights - self.average) / pace


def _won(points: np.ndarray) -> np.ndarray:
    return np.abs(points)[:, None] > np.array([0, 1, 2, 3, 3])
