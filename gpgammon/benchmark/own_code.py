"""What the ways in for a user's own code cost, beside the built-in ones."""

import random
from collections.abc import Callable, Iterator
from copy import deepcopy
from pathlib import Path
from time import perf_counter
from typing import Any

import numpy as np
from deap import base, tools

from gpgammon._util.global_random import seeded_globals
from gpgammon.analysis.strength.tournaments import knockout, play_matches
from gpgammon.benchmark.players import match_timer
from gpgammon.benchmark.timing import Measure, compared, in_turns
from gpgammon.deap_tools import crossover, identity, mutate_erc, point_mutation
from gpgammon.engine import COUNTS, METER
from gpgammon.experiment.config import load_settings
from gpgammon.experiment.island import Island
from gpgammon.experiment.spec import RunSpec
from gpgammon.exports.objects import to_deap
from gpgammon.players.encoding import CELL_INPUTS, CELL_VALUES
from gpgammon.players.loading import load_player
from gpgammon.players.networks import NetworkPlayer, Shape
from gpgammon.players.outside import batch_player
from gpgammon.players.player import Player
from gpgammon.players.trees import from_deap

_GENERATIONS_A_TURN = 5


class _Fitness(base.Fitness):  # type: ignore[misc,unused-ignore]
    weights = (1.0,)


class _Individual(list[Any]):
    def __init__(self, trees: Any = ()) -> None:
        super().__init__(trees)
        self.fitness = _Fitness()


def own_code_speed(turns: int) -> Iterator[Measure]:
    """On one core. In each turn, DEAP's loop takes the population that a `paper` run has reached."""
    island = Island(RunSpec.gather(load_settings("paper", {"benchmark.every": 10**6}), Path()), 0, None, 1)
    generations, population = iter(range(1, 10**6)), list[_Individual]()

    def preset() -> float:
        for _ in range(_GENERATIONS_A_TURN):
            island.advance(next(generations), [])
        population[:] = [_Individual(tree for tree, _ in to_deap(each).values()) for each in island.method.best(10**6)]
        for rank, individual in enumerate(population):
            individual.fitness.values = (-rank.bit_length(),)
        return _rate(island.advance, next(generations), [])

    network, model = (match_timer(player, load_player("pubeval"), 1) for player in _linear_twins())
    scripts = {
        "GP-Gammon as a DEAP script": lambda: _rate(_deap_generation, population),
        "one tree at a time, 60 games": lambda: _rate(_one_at_a_time, population),
    }
    with seeded_globals(0):
        rates = in_turns({"preset": preset, **scripts, "network": network, "model": model}, turns)
    yield compared("the paper preset", rates["preset"], "games/s")
    yield from (compared(name, rates[name], "games/s", "the preset", rates["preset"]) for name in scripts)
    yield compared("a linear batch model", rates["model"], "games/s", "the same, compiled", rates["network"])


def _rate(work: Callable[..., object], *arguments: Any) -> float:
    games, started = METER.games, perf_counter()
    work(*arguments)
    return (METER.games - games) / (perf_counter() - started)


def _deap_generation(population: list[_Individual]) -> None:
    """The loop of the script in docs/extending.md."""
    operators: list[Any] = [identity, crossover, point_mutation, mutate_erc]
    children: list[Any] = []
    while len(children) < len(population):
        (operator,) = random.choices(operators, (0.1, 0.35, 0.2, 0.35))
        parents = tools.selTournament(population, 2 if operator is crossover else 1, 5)
        children += operator(*map(deepcopy, parents))
    knockout([from_deap(*child) for child in children[: len(population)]], 50, workers=1)


def _one_at_a_time(population: list[_Individual]) -> None:
    pubeval = load_player("pubeval")
    for individual in population:
        play_matches([(from_deap(*individual), pubeval)], 60, workers=1)


def _linear_twins() -> tuple[Player, Player]:
    """A compiled linear network, and a numpy function of the counts that gives the same scores."""
    shape = Shape(198, 0)
    network = NetworkPlayer(shape, np.random.default_rng(0).normal(0, 0.1, shape.weights))
    by_count = (CELL_VALUES @ network.weights[CELL_INPUTS][:, :, None]).reshape(2, -1, COUNTS)
    # Checkers that are off are the rest of the 15, so each point's checkers stand in for them.
    tables = (by_count[:, 1:] - by_count[:, :1, 1:2] * np.arange(COUNTS)).reshape(2, -1)
    offsets = COUNTS * np.arange(25)

    def linear(player: np.ndarray, enemy: np.ndarray, _race: bool) -> Any:
        return (tables[0].take(player + offsets) + tables[1].take(enemy + offsets)) @ np.ones(25)

    return network, batch_player(linear)
