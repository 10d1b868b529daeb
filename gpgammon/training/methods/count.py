"""Evolve a race count: a rule for the cube that a person can work out at the board.

Each count has one child a generation, by mutation or crossover, which takes its place unless it is worse by more than
a shrinking tolerance. Only the worst count is lost to selection, so many different forms are tried for a long time.
"""

from functools import cached_property
from random import Random
from typing import Literal

import numpy as np
from pydantic import Field

from gpgammon._util.standard_errors import Z, clustered_error
from gpgammon.errors import GpgammonError
from gpgammon.players.chances import require_chances
from gpgammon.players.count_rules import MAX_ADJUSTMENTS, CountRules
from gpgammon.players.counts import RaceCount
from gpgammon.players.player import Player
from gpgammon.players.race_counts import PUBLISHED
from gpgammon.training.method import Data, Measurement, Method, Setup, derive_seed
from gpgammon.training.races.breeding import crossed, mutated, random_count
from gpgammon.training.races.fitness import Fitted, RaceCases
from gpgammon.training.races.samples import LONG_RACE_PIPS, Races, self_play_races
from gpgammon.training.registry import built_in
from gpgammon.training.settings import BenchmarkSettings, Chance, Population, Settings

# What an adjustment must save, in the units of the loss, to be worth a line on the card.
_PRICE_OF_AN_ADJUSTMENT = 0.02
_GENERATIONS_BETWEEN_LOSSES = 5


class CountSettings(Settings):
    PLAYS_GAMES = False
    PLAYER_KEYS = ("player", "judge")

    method: Literal["count"] = "count"
    generations: int = Field(1500, ge=1)
    population: Population = 60
    player: str = "td-terminals"  # its games against itself give the races
    judge: str = "gnubg"  # it gives the chances of races in which a checker is not yet home
    games: int = Field(20_000, ge=20, le=10**6)
    test_games: int = Field(12_500, ge=20, le=10**6)
    max_adjustments: int = Field(MAX_ADJUSTMENTS, ge=1, le=MAX_ADJUSTMENTS)
    long_weight: float = Field(3.0, ge=0, le=1000)
    crossover: Chance = 0.15
    tolerance: float = Field(0.015, ge=0, le=1)
    tolerance_halves_every: int = Field(400, ge=1)
    record_every: int = Field(25, ge=1)
    benchmark: BenchmarkSettings = BenchmarkSettings(every=250, players=1, picks_champion=False)


@built_in.method("count")
class CountSearch(Method[CountSettings]):
    SETTINGS = CountSettings

    def __init__(self, setup: Setup[CountSettings]) -> None:
        super().__init__(setup)
        require_chances(self.named[self.settings.judge])
        if self.settings.start:
            raise GpgammonError("count starts from random counts, so it takes no start")
        self.population: list[Fitted] = []

    def begin(self, rng: Random) -> None:
        most = self.settings.max_adjustments
        self.population = sorted(
            (self._fitted(random_count(rng, most)) for _ in range(self.settings.population)), key=_loss
        )

    def step(self, generation: int, rng: Random) -> dict[str, float]:
        settings, population = self.settings, self.population
        tolerance = settings.tolerance * 0.5 ** (generation / settings.tolerance_halves_every)
        for index, parent in enumerate(population):
            if rng.random() < settings.crossover:
                mate = min(rng.sample(population, 2), key=_loss)
                child = self._fitted(crossed(parent.rules, mate.rules, rng, settings.max_adjustments))
            else:
                child = self._fitted(mutated(parent.rules, rng, settings.max_adjustments))
            # The best count is first, and never gives way to a worse one.
            allowed = parent.loss * (1 + tolerance * rng.expovariate(1) * (index > 0))
            if child.loss <= allowed and child not in population:
                population[index] = child
        population.sort(key=_loss)
        if generation % _GENERATIONS_BETWEEN_LOSSES == 0:
            parent = rng.choice(population[: 1 + len(population) // 4])
            population[-1] = self._fitted(mutated(parent.rules, rng, settings.max_adjustments))
            population.sort(key=_loss)
        return {"loss": population[0].loss, "median_loss": population[len(population) // 2].loss}

    def best(self, count: int) -> list[Player]:
        return [RaceCount(each.rules) for each in self.population[:count]]

    def fitness(self) -> list[float]:
        return [-each.loss for each in self.population]

    def measure(self, rng: Random) -> Measurement:
        """On the races of other games, beside the published counts."""
        races, champion = self._races("test", self.settings.test_games), RaceCount(self.population[0].rules)
        counts = {"champion": champion, **PUBLISHED}
        losses = {name: races.losses(count.actions(races.boards)) for name, count in counts.items()}
        losses["less_isight"] = losses["champion"] - losses["isight"]
        figures: dict[str, float] = {}
        for group, rows in (("all", np.ones(len(races.wins), bool)), ("long", races.is_long)):
            figures[f"{group}_races"] = int(rows.sum())
            for name, lost in losses.items():
                figures[f"{group}_{name}"] = float(lost[rows].mean())
                figures[f"{group}_{name}_margin"] = Z * clustered_error(lost[rows], races.games[rows])
        sentence = (
            "On {all_races:,} fresh races it loses {all_champion:.2f} thousandths of a point, and Isight "
            "{all_isight:.2f}. On the {long_races:,} of {pips} pips or more it loses {long_champion:.2f}, and Isight "
            "{long_isight:.2f}: a difference of {long_less_isight:+.2f} +- {long_less_isight_margin:.2f}."
        ).format(**figures, pips=LONG_RACE_PIPS)
        return Measurement(figures, sentence, files={"card.txt": champion.card() + "\n"})

    def sources(self) -> list[str]:
        return ["the bear-off database"]

    def save(self) -> Data:
        return {"population": [[loss, rules.model_dump(mode="json")] for loss, rules in self.population]}

    def load(self, data: Data) -> None:
        self.population = [Fitted(float(loss), CountRules.model_validate(rules)) for loss, rules in data["population"]]

    def _fitted(self, rules: CountRules) -> Fitted:
        loss, rules = self._cases.fitted(rules)
        return Fitted(loss + _PRICE_OF_AN_ADJUSTMENT * len(rules.adjustments), rules)

    @cached_property
    def _cases(self) -> RaceCases:
        """They follow from the seed, so a run that is resumed makes them again."""
        rng = np.random.default_rng(derive_seed(self.settings.seed, "cases"))
        return RaceCases(self._races("training", self.settings.games), self.settings.long_weight, rng)

    def _races(self, purpose: str, games: int) -> Races:
        player, judge = self.named[self.settings.player], self.named[self.settings.judge]
        races = self_play_races(player, judge, games, derive_seed(self.settings.seed, purpose, "races"), self.arena)
        if len(np.unique(races.games[races.is_long])) < 2:
            raise GpgammonError(
                f"{games:,} games of {player.name} hold too few long races: play more, or a better player"
            )
        return races


def _loss(fitted: Fitted) -> float:
    return fitted.loss
