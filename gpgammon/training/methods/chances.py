"""Multi-gene GP with a logistic link: formulas for the chances of a win, a gammon and a backgammon.

Each generation, a critic plays itself and gives its chances for a sample of the positions. Each of the ten trees is
then refitted to the latest samples, by the same pool of genes that the other gene searches use.
"""

from random import Random
from typing import Literal

import numpy as np
from pydantic import Field

from gpgammon._util.schema import Schema
from gpgammon._util.threads import one_thread
from gpgammon.engine import swap_sides
from gpgammon.errors import GpgammonError
from gpgammon.gp.nodes import PHASES, Phase
from gpgammon.gp.tree import Tree
from gpgammon.players.chance_arrays import consistent, for_other_side, points_of
from gpgammon.players.chance_formulas import ChancesPlayer, Logits, conditions_of
from gpgammon.players.chances import chances_of, require_chances
from gpgammon.players.decisions import self_play, unfinished_boards
from gpgammon.players.player import Player
from gpgammon.training.method import Data, Method, Setup, dice_seed, numpy_generator
from gpgammon.training.multigene.gene_pool import GenePool, GeneSettings
from gpgammon.training.multigene.logistic_link import logistic_cases
from gpgammon.training.multigene.plain_pool import PlainPool
from gpgammon.training.multigene.search import MAX_BUDGET
from gpgammon.training.registry import built_in
from gpgammon.training.settings import BenchmarkSettings, Settings

# Each tree's share of its phase's nodes, and of the population, in the order of `Logits`.
_SHARES = {"contact": (0.58, 0.15, 0.02, 0.22, 0.03), "race": (0.46, 0.2, 0.07, 0.2, 0.07)}
# Doubles and takes are close where the side on roll expects about this many points, give or take that many.
_CUBE_WINDOW = 0.5, 0.25
_LEAST_WEIGHT = 0.05

Output = tuple[Phase, int]


class SampleSettings(Schema):
    games: int = Field(600, ge=1, le=10**5)
    contact_positions: int = Field(8000, ge=1, le=10**5)
    race_positions: int = Field(2000, ge=1, le=10**5)
    memory: int = Field(12, ge=1, le=100)
    cube_focus: float = Field(3.0, ge=0, le=100)


class ChancesSettings(Settings):
    PLAYER_KEYS = (*Settings.PLAYER_KEYS, "teacher")

    method: Literal["chances"] = "chances"
    teacher: str = "td-terminals"
    population: int = Field(300, ge=1, le=2000)
    primitives: str = "expert"
    max_nodes: int = Field(2000, ge=100, le=MAX_BUDGET)
    race_share: float = Field(0.14, ge=0.05, le=0.95)
    gene: GeneSettings = GeneSettings(factoring=True, screened=0.5, additions=40)
    samples: SampleSettings = SampleSettings()
    benchmark: BenchmarkSettings = BenchmarkSettings(players=1, games=500, picks_champion=False)


@built_in.method("chances")
class ChancesSearch(Method[ChancesSettings]):
    SETTINGS = ChancesSettings

    def __init__(self, setup: Setup[ChancesSettings]) -> None:
        super().__init__(setup)
        settings, self.pset = setup.settings, setup.pset
        require_chances(self.teacher())
        if self.starters:
            raise GpgammonError("start must be empty: the method chances grows its formulas from nothing")
        nodes = {
            "contact": settings.max_nodes * (1 - settings.race_share),
            "race": settings.max_nodes * settings.race_share,
        }
        self.pools: dict[Output, PlainPool] = {
            (phase, index): PlainPool(GenePool(settings.gene, self.pset, "contact", max(int(share * nodes[phase]), 1)))
            for phase in PHASES
            for index, share in enumerate(_SHARES[phase])
        }

    def teacher(self) -> Player:
        return self.named[self.settings.teacher]

    def begin(self, rng: Random) -> None:
        """Every tree starts as the constant 0, which is even odds."""

    def step(self, generation: int, rng: Random) -> dict[str, float]:
        settings, draws, figures = self.settings.samples, numpy_generator(rng), {}
        games = self_play(self.teacher(), settings.games, dice_seed(rng), self.arena)
        # The first fits change fast, and cases that were made from them are soon out of date.
        memory = min(settings.memory, 1 + generation // 3)
        for phase, count in zip(PHASES, (settings.contact_positions, settings.race_positions), strict=True):
            boards = self._sample(unfinished_boards(games, phase == "race")[0], count, draws)
            with one_thread():
                targets = for_other_side(chances_of(self.teacher(), swap_sides(boards)))
            errors = np.abs(self.player().chances_after(boards) - targets)[:, 0]
            figures[f"{phase}_win_error"] = float(errors.sum() / max(len(errors), 1))
            self._add_cases(phase, boards, targets, memory)
        for fitted in self.pools.values():
            if fitted.cases:
                share = fitted.pool.budget / self.pools["contact", 0].pool.budget
                # Log-odds need a constant term, which the scores of plays do not.
                fitted.pool.offered = [Tree([self.pset.constant(1)], self.pset)]
                fitted.evolve(max(round(self.settings.population * share**0.5), 1), self.arena, rng)
        return figures

    def player(self) -> ChancesPlayer:
        """The present formulas."""
        trees = [fitted.pool.tree() for fitted in self.pools.values()]
        return ChancesPlayer(Logits(*trees[:5]), Logits(*trees[5:]))

    def best(self, count: int) -> list[Player]:
        return [self.player()]

    def save(self) -> Data:
        saved = (fitted.save() for fitted in self.pools.values())
        return {"trees": [{"pool": each["pool"], "cases": each["lessons"]} for each in saved]}

    def load(self, data: Data) -> None:
        for fitted, saved in zip(self.pools.values(), data["trees"], strict=True):
            fitted.load({"pool": saved["pool"], "lessons": saved["cases"]})

    def _sample(self, boards: np.ndarray, count: int, rng: np.random.Generator) -> np.ndarray:
        """More are drawn near a cube decision. The formulas' own estimates say which, so their fit stays unbiased."""
        if len(boards) <= count:
            return boards
        centre, width = _CUBE_WINDOW
        distance = (-points_of(self.player().chances_after(boards)) - centre) / width
        odds = 1 + self.settings.samples.cube_focus * np.exp(-(distance**2) / 2)
        return boards[rng.choice(len(boards), count, replace=False, p=odds / odds.sum())]

    def _add_cases(self, phase: Phase, boards: np.ndarray, targets: np.ndarray, memory: int) -> None:
        """A board counts for a tree by the chance of what that tree takes as given, and not where a rule decides."""
        given = conditions_of(targets)
        is_open = consistent(np.full(targets.shape, 0.5), boards) > 0
        for index in range(5):
            weights = given[:, index] * is_open[:, index]
            # Cases that count for next to nothing would cost as much time as the others.
            if (rows := weights > _LEAST_WEIGHT).any():
                fitted, chances = self.pools[phase, index], targets[rows, index] / given[rows, index]
                cases = logistic_cases(fitted.pool.tree(), boards[rows], chances, weights[rows])
                fitted.cases = [*fitted.cases, cases][-memory:]
