"""What all fitness schemes share."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from itertools import combinations
from random import Random
from typing import ClassVar, Literal

import numpy as np
from pydantic import Field

from gpgammon.engine.arena import Arena, Pairing
from gpgammon.players.player import Player, lowered
from gpgammon.schema import Schema
from gpgammon.training.method import dice_seed
from gpgammon.training.settings import Chance, Games

# From a pool of members and their fitness, a number of children.
Breed = Callable[[Sequence[Player], np.ndarray, int], list[Player]]


class FitnessSettings(Schema):
    games: Games = 50
    score: Literal["points", "wins"] = "points"
    trial_games: Games = 11
    promotion_score: Chance = 0.7
    hall_sample: int = Field(5, ge=1, le=1000)


class Referee:
    """Plays a batch of matches, each with dice of its own."""

    def __init__(self, arena: Arena, score: str, rng: Random) -> None:
        self.arena, self.score, self.rng = arena, score, rng

    def shares(self, pairs: Sequence[tuple[Player, Player]], games: int) -> np.ndarray:
        """The first player's share of each match's points or wins; a half if no game was finished."""
        pairings = [Pairing(lowered(one), lowered(other), games, dice_seed(self.rng)) for one, other in pairs]
        points = self.arena.play(pairings).points.reshape(len(pairs), games)
        if self.score == "wins":
            points = np.sign(points)
        return np.asarray(0.5 + 0.5 * points.sum(axis=1) / np.maximum(np.abs(points).sum(axis=1), 1))

    def round_robin(self, players: Sequence[Player], games: int) -> np.ndarray:
        """Each row's share against each column, with zeros on the diagonal."""
        matrix, upper = np.zeros((len(players), len(players))), np.triu_indices(len(players), 1)
        matrix[upper] = self.shares(list(combinations(players, 2)), games)
        matrix.T[upper] = 1 - matrix[upper]
        return matrix


class Scheme(ABC):
    """Its whole state is `members`, `scores` and `others`; what the last two mean is up to each scheme."""

    POPULATIONS: ClassVar[int] = 1
    NEEDS_TEACHER: ClassVar[bool] = False
    ALL_AGAINST_ALL: ClassVar[bool] = False

    def __init__(self, settings: FitnessSettings, teacher: Player) -> None:
        self.settings, self.teacher = settings, teacher
        self.members: list[Player] = []
        self.others: list[Player] = []
        self.scores = np.zeros(0)

    @abstractmethod
    def rate_all(self, referee: Referee) -> None:
        """Score the members from nothing."""

    @abstractmethod
    def advance(self, breed: Breed, arrivals: list[Player], referee: Referee) -> None:
        """One generation: as many new individuals as there are members, some of them the arrivals."""

    def fitness(self) -> np.ndarray:
        return self.scores

    def ranking(self) -> list[Player]:
        return [self.members[index] for index in np.argsort(-self.fitness(), kind="stable")]

    def against(self, opponent: Player, players: Sequence[Player], referee: Referee) -> np.ndarray:
        return referee.shares([(player, opponent) for player in players], self.settings.games)
