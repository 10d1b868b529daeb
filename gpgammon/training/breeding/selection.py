"""Choosing parents by fitness."""

import logging
from collections.abc import Callable, Sequence
from functools import cache
from random import Random
from typing import Any, NamedTuple

import numpy as np
from deap import base, tools

from gpgammon.errors import quoted
from gpgammon.players.player import Player
from gpgammon.training.genomes.base import Genome, Select
from gpgammon.training.parts import Part, native
from gpgammon.training.registry import built_in

# DEAP's selections that keep the best k, with the number of objectives that each gets: fitness, and then smallness.
# Asked for as many as there are, they would keep everyone, so they are asked for half at most.
_TRUNCATING = {tools.selBest: 1, tools.selWorst: 1, tools.selNSGA2: 2, tools.selSPEA2: 2, tools.selNSGA3: 2}
# These give each a share of a wheel, so none may have a fitness below zero.
_PROPORTIONAL = tools.selRoulette, tools.selStochasticUniversalSampling
# These read each of a fitness's values as a case.
_BY_CASE = tools.selLexicase, tools.selEpsilonLexicase, tools.selAutomaticEpsilonLexicase
# Among this many, a selection that draws at random is most unlikely to draw everyone once.
_TOO_MANY_FOR_CHANCE = 16

log = logging.getLogger("gpgammon")


class Pool(NamedTuple):
    """Those among whom parents are chosen."""

    members: Sequence[Player]
    fitness: np.ndarray
    cases: Callable[[], np.ndarray]  # each member's results, match by match
    wanted: int  # about how many parents will be asked for
    genome: Genome
    settings: Any
    rng: Random


def selector(selection: Part, pool: Pool) -> Select:
    return selection(pool, offered={}) if selection.is_native else _InBatches(selection, pool)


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
        self.fitness = _shares(fitness)
        self.species_fitness = np.bincount(species, self.fitness) / np.bincount(species)

    def __call__(self, mate_of: Player | None = None) -> Player:
        home = None if mate_of is None else self.species[self.members.index(mate_of)]
        labels = np.arange(len(self.species_fitness))
        if home is None or (len(labels) > 1 and self.rng.random() < self.outbreeding):
            home = self._spin(labels[labels != home], self.species_fitness)
        return self.members[self._spin(np.flatnonzero(self.species == home), self.fitness)]

    def _spin(self, slots: np.ndarray, fitness: np.ndarray) -> int:
        return int(self.rng.choices(slots.tolist(), fitness[slots].tolist())[0])


def _shares(fitness: np.ndarray) -> np.ndarray:
    """Fitness raised until none is negative, with a floor so that a wheel still turns when nobody has won a game."""
    return np.asarray(fitness - min(fitness.min(), 0) + 1e-9)


@built_in.selection("tournament")
@native
def tournament(pool: Pool) -> Select:
    return Tournament(pool.members, pool.fitness, pool.settings.tournament_size, pool.rng)


@built_in.selection("roulette")
@native
def roulette(pool: Pool) -> Select:
    return Roulette(pool.members, pool.fitness, pool.genome.species(pool.members), pool.settings.outbreeding, pool.rng)


class Individual:
    """A member as DEAP's selections see it. Its length is its size."""

    def __init__(self, player: Player, fitness: Sequence[float], cases: Sequence[float]) -> None:
        self.player, self.cases, self.fitness = player, cases, _fitness_class(len(fitness))(fitness)

    def __len__(self) -> int:
        return self.player.size


@cache
def _fitness_class(objectives: int) -> Any:
    return type("Fitness", (base.Fitness,), {"weights": (1.0,) * objectives})


class _InBatches:
    """Hands out, one at a time, what `function(individuals, k)` chooses."""

    def __init__(self, selection: Part, pool: Pool) -> None:
        self.selection, self.pool, self.chosen = selection, pool, list[Individual]()
        self.wanted, function = max(pool.wanted, 2), getattr(selection.function, "func", selection.function)
        objectives = next((count for stock, count in _TRUNCATING.items() if stock is function), None)
        if objectives:
            self.wanted = min(self.wanted, max(len(pool.members) // 2, 2))
        cases, values = pool.cases(), pool.fitness[:, None]
        if objectives == 2:
            values = np.column_stack([values, [-member.size for member in pool.members]])
        elif function in _PROPORTIONAL:
            values = _shares(values)
        elif function in _BY_CASE:
            values = cases
            if cases.shape[1] == 1:
                _warn(selection, "gets one case for each player from this scheme, so it goes by fitness alone")
        self.individuals = list(map(Individual, pool.members, values.tolist(), cases.tolist()))

    def __call__(self, _mate_of: Player | None = None) -> Player:
        if not self.chosen:
            settings, rng = self.pool.settings, self.pool.rng
            offered = {"rng": rng, "tournsize": settings.tournament_size, **settings.options}
            chosen = self.selection(list(self.individuals), self.wanted, offered=offered)
            if not (isinstance(chosen, Sequence) and chosen and all(isinstance(each, Individual) for each in chosen)):
                raise self.selection.fault(f"must return a list of the individuals, but returned {quoted(chosen)}")
            if len(chosen) == len(set(chosen)) == len(self.individuals):
                self._object_to_keeping_everyone(chosen)
            self.chosen = rng.sample(list(chosen), len(chosen))
        return self.chosen.pop().player

    def _object_to_keeping_everyone(self, chosen: Sequence[Individual]) -> None:
        # Only selNSGA2 leaves a crowding distance behind.
        if len(chosen) > 2 and hasattr(chosen[0].fitness, "crowding_dist") and len(chosen[0].fitness.values) == 1:
            raise self.selection.fault(
                "calls selNSGA2 with one objective and room for everyone, so it selects nothing. "
                'For fitness against size, give tools.selNSGA2 itself as the selection, or "nsga2"'
            )
        if len(chosen) >= _TOO_MANY_FOR_CHANCE and np.ptp(self.pool.fitness):
            advice = "Return fewer than k, or the fitter ones twice"
            _warn(self.selection, f"returned every individual once, so fitness plays no part. {advice}")


@cache
def _warn(selection: Part, problem: str) -> None:
    log.warning("%s", selection.fault(problem))


built_in.selection("lexicase")(tools.selLexicase)


@built_in.selection("nsga2")
def nsga2(individuals: list[Individual], k: int, rng: Random) -> list[Individual]:
    """The better half by fitness against size, then tournaments of two by dominance and crowding."""
    rated = [Individual(each.player, (each.fitness.values[0], -len(each)), each.cases) for each in individuals]
    survivors = tools.selNSGA2(rated, max(2, len(rated) // 2))

    def better(one: Individual, other: Individual) -> Individual:
        is_roomier = one.fitness.crowding_dist >= other.fitness.crowding_dist
        return (
            one
            if one.fitness.dominates(other.fitness) or (is_roomier and not other.fitness.dominates(one.fitness))
            else other
        )

    return [better(*rng.choices(survivors, k=2)) for _ in range(k)]


@built_in.selection("double-tournament")
def double_tournament(individuals: list[Individual], k: int, tournsize: int, parsimony: float = 1.4) -> Any:
    return tools.selDoubleTournament(individuals, k, tournsize, parsimony, fitness_first=True)
