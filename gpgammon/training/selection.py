"""Choosing parents by fitness."""

from collections.abc import Sequence
from random import Random

import numpy as np

from gpgammon.players.player import Player


class Tournament:
    """The fittest of a few members drawn with repeats. The draw is random, so ties are fair."""

    def __init__(self, members: Sequence[Player], fitness: np.ndarray, size: int, rng: Random) -> None:
        self.members, self.fitness, self.size, self.rng = members, fitness.tolist(), size, rng

    def __call__(self, _mate_of: Player | None = None) -> Player:
        drawn = self.rng.choices(range(len(self.members)), k=self.size)
        return self.members[max(drawn, key=self.fitness.__getitem__)]


class Roulette:
    """A species in proportion to its mean fitness, then a member in proportion to its own."""

    def __init__(
        self,
        members: Sequence[Player],
        fitness: np.ndarray,
        species: np.ndarray,
        outbreeding: float,
        rng: Random,
    ) -> None:
        self.members, self.species, self.outbreeding, self.rng = members, species, outbreeding, rng
        # A floor, so that the wheel still turns when nobody has won a game.
        self.fitness = fitness + 1e-9
        self.species_fitness = np.bincount(species, self.fitness) / np.bincount(species)

    def __call__(self, mate_of: Player | None = None) -> Player:
        home = None if mate_of is None else self.species[self.members.index(mate_of)]
        labels = np.arange(len(self.species_fitness))
        if home is None or (len(labels) > 1 and self.rng.random() < self.outbreeding):
            home = self._spin(labels[labels != home], self.species_fitness)
        return self.members[self._spin(np.flatnonzero(self.species == home), self.fitness)]

    def _spin(self, slots: np.ndarray, fitness: np.ndarray) -> int:
        return int(self.rng.choices(slots.tolist(), fitness[slots].tolist())[0])
