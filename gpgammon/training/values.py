"""A network that learns the five chances of a position from logged games: TD(lambda) targets, fitted by Adam."""

import numpy as np
from pydantic import Field

from gpgammon.engine.arena import Arena, Games
from gpgammon.engine.learning import adam_step
from gpgammon.players.activation import forward, gradient, inputs_of
from gpgammon.players.decisions import logged
from gpgammon.players.networks import NetworkPlayer, Shape
from gpgammon.schema import Schema
from gpgammon.training.genomes.storage import unpack_weights
from gpgammon.training.method import Data, pack_array
from gpgammon.training.threads import one_thread

_MOMENTUM, _MEMORY = 0.9, 0.999
_GAMES_AT_ONCE = 256
# Where the other side's chances lie among the outputs, once its chance to win has been taken from 1.
_OTHER_SIDE = [0, 3, 4, 1, 2]


class AdamSettings(Schema):
    rate: float = Field(0.002, gt=0, le=1)
    half_life: int = Field(100_000, ge=1)
    batch: int = Field(256, ge=1, le=10**5)
    trace_decay: float = Field(0.5, ge=0, le=1)
    averaging: float = Field(0.03, ge=0, le=1)


class ValueLearner:
    def __init__(self, shape: Shape, settings: AdamSettings, weights: np.ndarray | None = None) -> None:
        self.shape, self.settings = shape, settings
        self.state = np.zeros((4, shape.weights), np.float32)
        self.weights, self.average, self.mean, self.square = self.state
        self.state[:2] = 0 if weights is None else weights
        self.games = self.updates = 0

    def randomise(self, rng: np.random.Generator) -> None:
        for layer in self.shape.layers(self.weights):
            layer[:-1] = rng.normal(0, len(layer) ** -0.5, layer[:-1].shape)
        # Most games have no gammon, and very few a backgammon.
        layer[:-1] *= 0.2
        layer[-1] = 0, -2, -5, -2, -5
        self.average[:] = self.weights

    def player(self) -> NetworkPlayer:
        """With the running average of the weights, which is steadier than the latest."""
        return NetworkPlayer(self.shape, self.average.copy())

    def learn(self, games: Games, arena: Arena, rng: np.random.Generator) -> float:
        """Returns the mean error in the chance to win."""
        errors = []
        with one_thread():
            for start in range(0, len(games.points), _GAMES_AT_ONCE):
                arena.check()
                part = slice(start, start + _GAMES_AT_ONCE)
                errors.append(self._learn(Games(games.points[part], games.plies[part], games.log[part]), rng))
        return float(np.mean(errors))

    def save(self) -> Data:
        return {"state": pack_array(self.state), "games": self.games, "updates": self.updates}

    def load(self, data: Data) -> None:
        self.state[:] = unpack_weights(data["state"], self.shape.weights).reshape(self.state.shape)
        self.games, self.updates = int(data["games"]), int(data["updates"])

    def _learn(self, games: Games, rng: np.random.Generator) -> float:
        settings, entries = self.settings, logged(games)
        order = rng.permutation(int(entries.sum()))
        game, ply = (places[order] for places in np.nonzero(entries))
        inputs = inputs_of(self.shape, games.log[game, ply])
        estimates = np.zeros((*entries.shape, 5), np.float32)
        estimates[game, ply] = chances = forward(self.shape, self.average, inputs).outputs
        targets = lambda_returns(games, estimates, settings.trace_decay)[game, ply]
        rate = settings.rate / (1 + self.games / settings.half_life)
        for start in range(0, len(order), settings.batch):
            batch = slice(start, start + settings.batch)
            done = forward(self.shape, self.weights, inputs[batch])
            # The gradient of cross-entropy.
            self._update(
                gradient(self.shape, self.weights, done, (done.outputs - targets[batch]) / settings.batch), rate
            )
            if self.updates % 8 == 0:
                self.average += (self.weights - self.average) / np.float32(1 + settings.averaging * self.updates / 8)
        self.games += len(games.points)
        return float(np.abs(targets - chances)[:, 0].mean())

    def _update(self, slope: np.ndarray, rate: float) -> None:
        self.updates += 1
        corrected = rate * (1 - _MEMORY**self.updates) ** 0.5 / (1 - _MOMENTUM**self.updates)
        adam_step(
            self.weights,
            self.mean,
            self.square,
            slope,
            np.float32(corrected),
            np.float32(_MOMENTUM),
            np.float32(_MEMORY),
        )


def lambda_returns(games: Games, estimates: np.ndarray, decay: float) -> np.ndarray:
    """For each logged board, the five chances of the side that has just moved. The last to move in a game won it."""
    finished = np.flatnonzero((games.points != 0) & (games.plies <= estimates.shape[1]))
    estimates = estimates.copy()
    estimates[finished, games.plies[finished] - 1] = np.abs(games.points[finished])[:, None] > [0, 1, 2, 3, 3]
    returns = estimates.copy()
    for ply in reversed(range(min(int(games.plies.max()), estimates.shape[1]) - 1)):
        goes_on = games.plies > ply + 1
        later = ((1 - decay) * estimates[goes_on, ply + 1] + decay * returns[goes_on, ply + 1])[:, _OTHER_SIDE]
        later[:, 0] = 1 - later[:, 0]
        returns[goes_on, ply] = later
    return returns
