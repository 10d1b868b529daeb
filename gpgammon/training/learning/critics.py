"""Critics: what tells the gene search how good each play of a roll is."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from random import Random
from typing import Annotated, Literal

import numpy as np
from pydantic import AfterValidator, Field

from gpgammon._util.schema import Schema
from gpgammon.engine import OUTPUTS, Arena, Outcomes, is_race, is_won, score_boards
from gpgammon.errors import GpgammonError
from gpgammon.gp.nodes import Phase
from gpgammon.gp.primitives.primitive_set import PrimitiveSet
from gpgammon.gp.tree import Tree
from gpgammon.players.decisions import Decisions, self_play
from gpgammon.players.lookahead import looking_ahead
from gpgammon.players.networks import NetworkPlayer, Shape
from gpgammon.players.player import Player
from gpgammon.players.terminal_inputs import TerminalInputs
from gpgammon.training.learning.values import AdamSettings, ValueLearner
from gpgammon.training.method import Data, dice_seed, numpy_generator

_HIDDEN, _SECOND = 64, 32
_GAMES_AT_ONCE = 250


class CriticSettings(Schema):
    """The keys under `critic`."""

    kind: Literal["linear", "formula", "network"] = "linear"
    start: str = ""
    games: int = Field(1000, ge=0, le=10**5)
    plies: int = Field(0, ge=0, le=1)
    race_plies: int = Field(1, ge=0, le=1)
    adam: AdamSettings = AdamSettings()


def _naming_its_kind(settings: CriticSettings) -> CriticSettings:
    # Released configs say "linear" beside a network in `start`, and ran the network, so that cannot be refused.
    return settings.model_copy(update={"kind": "network"}) if settings.start else settings


CriticKeys = Annotated[CriticSettings, AfterValidator(_naming_its_kind)]


class Critic(ABC):
    """Values boards after a play, for the side that made it. It may learn from the games that the search plays.

    Attributes:
        limit: A little more than the largest value that is at all common.
    """

    def __init__(self, gammon_weight: float, arena: Arena) -> None:
        self.gammon_weight, self.arena = gammon_weight, arena
        self.limit = 1.02 + 1.2 * gammon_weight

    @abstractmethod
    def values(self, boards: np.ndarray, phase: Phase, rng: Random) -> np.ndarray:
        """The worth of boards that are indexed by play and then by roll. None is a finished game."""

    @abstractmethod
    def learn(self, games: Outcomes, genes: Sequence[Tree], generation: int, rng: Random) -> None:
        """Watch a generation's games, which a player with these contact genes played against itself."""

    @abstractmethod
    def save(self) -> Data:
        """What it has learned, as plain data."""

    @abstractmethod
    def load(self, data: Data) -> None:
        """The reverse of `save`."""

    def begin(self, rng: Random) -> None:  # noqa: B027
        """Make the state that a new run starts from."""

    def choices(self, decisions: Decisions) -> np.ndarray | None:
        """The play that it would pick in each decision, if it can say so cheaply."""
        return None

    def is_noisy(self, phase: Phase) -> bool:
        """Whether its values are mostly luck, so that weights which depended on them would be biased."""
        return False

    def targets(self, boards: np.ndarray, phase: Phase, rng: Random) -> tuple[np.ndarray, np.ndarray]:
        """What a tree's scores are fitted to, for boards by play and then by roll, and the weight of each roll."""
        won = np.asarray(is_won(boards).any(axis=0))
        if won.all():
            return np.zeros(boards.shape[:2]), ~won
        # A game that is over cannot be played on. Its roll teaches nothing, so any other position may stand in.
        values = self.values(np.where(won[:, None], boards[:, [won.argmin()]], boards), phase, rng)
        if self.is_noisy(phase):
            return values, ~won
        if phase == "race":
            # Race plays differ by anything from nothing to a gammon. Fitted as they are, the few large gaps would
            # decide every weight, so each roll is brought to one scale, and counts for more only gently.
            spreads = (values.max(axis=0) - values).sum(axis=0) / (len(values) - 1) + 0.001
            return (values - values[0]) / spreads, ~won * spreads**0.7
        # A value is taken to be limit * tanh(score): where the game is all but decided, a good play gains little.
        derivatives = np.maximum(1 - (values.mean(axis=0) / self.limit) ** 2, 0.2)
        return values / derivatives, ~won * derivatives**2


class NetworkCritic(Critic):
    """A network with five outputs: `start`, or else a new one that reads the terminals of `pset`."""

    def __init__(
        self, settings: CriticSettings, start: Player | None, pset: PrimitiveSet, gammon_weight: float, arena: Arena
    ) -> None:
        super().__init__(gammon_weight, arena)
        self.settings = settings
        if start is None:
            shape = Shape(198, _HIDDEN, OUTPUTS, TerminalInputs.of(pset) or None, True, _SECOND)
            self.learner = ValueLearner(shape, settings.adam)
        elif isinstance(start, NetworkPlayer) and start.outputs == OUTPUTS:
            self.learner = ValueLearner(start.shape, settings.adam, start.weights)
        else:
            raise GpgammonError(
                f"critic.start must be a network with five outputs, such as td-terminals, not {start.name}"
            )

    def begin(self, rng: Random) -> None:
        if not self.settings.start:
            self.learner.randomise(numpy_generator(rng))

    def values(self, boards: np.ndarray, phase: Phase, rng: Random) -> np.ndarray:
        # In a race a gammon seldom costs a win, so it is judged by points.
        judge = (self.settings.race_plies, 1.0) if phase == "race" else (self.settings.plies, self.gammon_weight)
        # A roll with few plays is padded with copies of its first.
        distinct = (boards != boards[0]).any(axis=2) | (np.arange(len(boards)) == 0)[:, None]
        values = np.zeros(distinct.shape)
        values[distinct] = self._scores(boards[distinct], *judge)
        return np.where(distinct, values, values[0])

    def choices(self, decisions: Decisions) -> np.ndarray:
        return decisions.choices(self._scores(decisions.plays.boards, 0, self.gammon_weight))

    def learn(self, games: Outcomes, genes: Sequence[Tree], generation: int, rng: Random) -> None:
        """A network that was given learns only from games of its own, so with none it stays as it is."""
        settings, learner, draws = self.settings, self.learner, numpy_generator(rng)
        if not settings.start:
            learner.learn(games, self.arena, draws)
        for done in range(0, settings.games, _GAMES_AT_ONCE):
            own = self_play(learner.player(), min(_GAMES_AT_ONCE, settings.games - done), dice_seed(rng), self.arena)
            learner.learn(own, self.arena, draws)

    def save(self) -> Data:
        return self.learner.save()

    def load(self, data: Data) -> None:
        self.learner.load(data)

    def _scores(self, boards: np.ndarray, plies: int, gammon_weight: float) -> np.ndarray:
        evaluator = looking_ahead(self.learner.player(), plies, gammon_weight)
        parts = np.array_split(boards, 1 + len(boards) // 2048)
        return np.concatenate(self.arena.map(lambda part: score_boards(evaluator, part, is_race(part)), parts)) - 1
