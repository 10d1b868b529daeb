"""Steady-state round-robin evolution, watched for the rank at which each newcomer lands."""

from collections.abc import Sequence
from random import Random

import numpy as np

from gpgammon.engine import MAX_NODES, Arena
from gpgammon.gp.nodes import MAX_DEPTH
from gpgammon.gp.sets import pset_named
from gpgammon.players.networks import NetworkPlayer
from gpgammon.players.player import Player
from gpgammon.players.trees import TreePlayer, pset_of
from gpgammon.training.breeding.selection import Pool, Tournament, selector
from gpgammon.training.genomes.base import Genome
from gpgammon.training.genomes.trees import TreeGenome, TreeSettings
from gpgammon.training.learning.evolution_strategy import numbers_of
from gpgammon.training.method import numpy_generator
from gpgammon.training.methods.evolution import EvolutionSettings
from gpgammon.training.refereeing import running_parts
from gpgammon.training.registry import find_part
from gpgammon.training.schemes.base import FitnessSettings, Referee
from gpgammon.training.schemes.steady import RoundRobin
from gpgammon.training.settings import Settings

_NOISE = 0.05


class _Watched(RoundRobin):
    ranks: list[int]

    def place(self, newcomer: Player, worst: int, referee: Referee) -> None:
        super().place(newcomer, worst, referee)
        fitness = self.fitness()
        self.ranks.append(int((fitness > fitness[worst]).sum()) + 1)


def ranks_of_newcomers(
    champion: Player,
    run: Settings | None,
    population: int,
    generations: int,
    games: int,
    seed: int,
    arena: Arena,
) -> np.ndarray:
    """Evolve on from copies of a champion. Three generations first let the copies drift apart.

    Breeding is the run's own if it evolved a population. Otherwise trees get the paper's, and networks Gaussian noise.
    """
    rng, evolved = Random(seed), run if isinstance(run, EvolutionSettings) else None
    genome: Genome | None = None
    if isinstance(champion, TreePlayer):
        roomy = TreeSettings(max_nodes=MAX_NODES, max_levels=MAX_DEPTH)
        genome = (
            evolved.make_genome(pset_of(champion), evolved.operators)
            if evolved
            else TreeGenome(roomy, pset_of(champion))
        )
    elif evolved and isinstance(champion, NetworkPlayer):
        genome = evolved.make_genome(champion._pset or pset_named("paper"), evolved.operators)

    def breed(pool: Sequence[Player], fitness: np.ndarray, _count: int) -> list[Player]:
        if genome and evolved:
            among = Pool(pool, fitness, lambda: fitness[:, None], 1, genome, evolved, rng)
            return genome.offspring(selector(find_part("selection", evolved.selection), among), rng)[:1]
        select = Tournament(pool, fitness, 2, rng)
        if genome:
            return genome.offspring(select, rng)[:1]
        numbers, build = numbers_of(select())
        return [build(numbers + _NOISE * numpy_generator(rng).standard_normal(len(numbers)))]

    scheme, referee = _Watched(FitnessSettings(games=games), champion), Referee(arena, "wins", rng)
    scheme.members, scheme.ranks = [champion] * population, []
    scheme.rate_all(referee)
    with running_parts(arena, seed):
        for _ in range(3 + generations):
            scheme.advance(breed, [], referee)
    return np.array(scheme.ranks[3 * population :])
