"""TD(lambda) self-play, as in Tesauro's TD-Gammon: 198 inputs, and outputs for wins, gammons and backgammons."""

from random import Random
from typing import Literal, Self

import numpy as np
from pydantic import Field, model_validator

from gpgammon.engine import OUTPUTS, Learner, Outcomes, learn_from_games, padded
from gpgammon.errors import GpgammonError
from gpgammon.gp.primitives.primitive_set import PrimitiveSet
from gpgammon.players.decisions import self_play
from gpgammon.players.encoding import CELL_INPUTS, CELL_VALUES
from gpgammon.players.networks import MAX_UNITS, MAX_WEIGHT, NetworkPlayer, Shape
from gpgammon.players.player import Player
from gpgammon.training.genomes.networks import TerminalInputSettings
from gpgammon.training.genomes.starters import weights_of
from gpgammon.training.genomes.storage import unpack_weights
from gpgammon.training.learning.values import AdamSettings, ValueLearner
from gpgammon.training.method import Data, Method, Setup, dice_seed, numpy_generator, pack_array
from gpgammon.training.registry import built_in
from gpgammon.training.settings import BenchmarkSettings, Chance, Settings

_INPUTS = 198
_ALWAYS_ON = np.array([_INPUTS - 1, _INPUTS])  # the enemy's turn, and the bias
# A padding unit's bias: its output is 0, so it neither sends anything nor learns.
_SILENT = -100.0


class ValueShapeSettings(TerminalInputSettings):
    hidden: int = Field(80, ge=1, le=MAX_UNITS)
    second: int = Field(0, ge=0, le=MAX_UNITS)
    units: Literal["logistic", "rectified"] = "logistic"

    @model_validator(mode="after")
    def _can_be_compiled(self) -> Self:
        if self.second and self.units != "rectified":
            raise ValueError('a second layer needs units = "rectified"')
        return self

    def shape(self, pset: PrimitiveSet) -> Shape:
        return Shape(_INPUTS, self.hidden, OUTPUTS, self.terminal_inputs(pset), self.units == "rectified", self.second)


class TemporalDifferenceSettings(Settings):
    method: Literal["td"] = "td"
    games: int = Field(100, ge=1, le=10**5)
    trace_decay: Chance = 0.0
    learning_rate: float = Field(0.05, gt=0, le=10)
    half_life: int = Field(100_000, ge=1)
    initial_weights: float = Field(0.2, ge=0, le=100)
    record_every: int = Field(20, ge=1)
    network: ValueShapeSettings = ValueShapeSettings()
    adam: AdamSettings = AdamSettings()
    benchmark: BenchmarkSettings = BenchmarkSettings(every=100, players=1, games=2000, picks_champion=False)


class OnlineLearner:
    """Tesauro's rule, a plain gradient step after each board. It stays beside Adam because it is what he published."""

    def __init__(self, shape: Shape, settings: TemporalDifferenceSettings, weights: np.ndarray | None) -> None:
        self.shape, self.settings = shape, settings
        self.weights = np.zeros(shape.weights, np.float32) if weights is None else weights

    def randomise(self, rng: np.random.Generator) -> None:
        self.weights[:] = rng.uniform(-1, 1, len(self.weights)) * self.settings.initial_weights

    def learn(self, games: Outcomes, generation: int) -> float:
        """Returns the mean error in the chance to win."""
        settings, hidden = self.settings, self.shape.hidden
        rate = settings.learning_rate / (1 + (generation - 1) * settings.games / settings.half_life)
        first, second = self.shape.layers(self.weights)
        rows = (np.pad(layer, ((0, 0), (0, padded(hidden) - hidden))) for layer in (first, second[:-1].T.copy()))
        net = Learner(next(rows), next(rows), second[-1].copy(), CELL_INPUTS, CELL_VALUES, _ALWAYS_ON)
        net.first[-1, hidden:] = _SILENT
        error = learn_from_games(net, games.log, games.plies, rate, settings.trace_decay)
        first[:], second[:-1], second[-1] = net.first[:, :hidden], net.second[:, :hidden].T, net.second_biases
        if not np.abs(self.weights).max() < MAX_WEIGHT:
            raise GpgammonError(f"the weights ran away in generation {generation}: lower learning_rate")
        return error

    def player(self) -> NetworkPlayer:
        return NetworkPlayer(self.shape, self.weights.copy())

    def save(self) -> Data:
        return {"weights": pack_array(self.weights)}

    def load(self, data: Data) -> None:
        (self.weights,) = unpack_weights(data["weights"], self.shape.weights).astype(np.float32)


@built_in.method("td")
class TemporalDifference(Method[TemporalDifferenceSettings]):
    """A generation plays a batch of games with fixed weights, on all cores, and then learns from them.

    TD-Gammon's own network learns from one board at a time. Any other learns by Adam.
    """

    SETTINGS = TemporalDifferenceSettings

    def __init__(self, setup: Setup[TemporalDifferenceSettings]) -> None:
        super().__init__(setup)
        settings = setup.settings
        shape, start = settings.network.shape(setup.pset), self.only_starter()
        weights = weights_of(start, shape) if start else None
        self.learner = (
            ValueLearner(shape, settings.adam, weights)
            if shape.terminal_inputs or shape.rectified
            else OnlineLearner(shape, settings, weights)
        )

    def begin(self, rng: Random) -> None:
        if not self.starters:
            self.learner.randomise(numpy_generator(rng))

    def step(self, generation: int, rng: Random) -> dict[str, float]:
        games = self_play(self.learner.player(), self.settings.games, dice_seed(rng), self.arena)
        if isinstance(self.learner, OnlineLearner):
            return {"td_error": self.learner.learn(games, generation)}
        return {"td_error": self.learner.learn(games, self.arena, numpy_generator(rng))}

    def best(self, count: int) -> list[Player]:
        return [self.learner.player()]

    def save(self) -> Data:
        return self.learner.save()

    def load(self, data: Data) -> None:
        self.learner.load(data)
