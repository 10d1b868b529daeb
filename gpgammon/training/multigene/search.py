"""Multi-gene GP. Each generation plays itself, gets target scores for some of its plays, and is refitted to them."""

from abc import abstractmethod
from collections.abc import Iterator
from dataclasses import replace
from random import Random
from typing import Annotated, Literal, Self, TypeVar

import numpy as np
from pydantic import Field, model_validator

from gpgammon._util.schema import Schema
from gpgammon.engine import BOARD_FIELDS, Outcomes
from gpgammon.errors import GpgammonError
from gpgammon.gp.nodes import PHASES, Phase
from gpgammon.gp.stages import features_of, in_phase
from gpgammon.gp.tree import Tree
from gpgammon.players.decisions import Decisions, draw_decisions, self_play
from gpgammon.players.player import Player, scores_of
from gpgammon.players.trees import TreePlayer, staged_player, stages_of
from gpgammon.training.genomes.starters import translated_stages
from gpgammon.training.genomes.storage import pack_trees, unpack_trees
from gpgammon.training.method import Data, Method, Setup, dice_seed, numpy_generator
from gpgammon.training.multigene.few_features import keep_to_few
from gpgammon.training.multigene.gene_pool import GenePool, GeneSettings
from gpgammon.training.multigene.library import Library, Reader
from gpgammon.training.multigene.limits import (
    FeatureSettings,
    FormulaLimits,
    LimitSettings,
    StageSettings,
    terminals_in,
)
from gpgammon.training.multigene.plain_pool import PlainPool
from gpgammon.training.multigene.sample import Sample
from gpgammon.training.multigene.staged_pool import StagedPool
from gpgammon.training.settings import BenchmarkSettings, MigrationSettings, Settings

MIN_BUDGET, MAX_BUDGET = 10, 6000
_PLAYS_THAT_HOLD_THE_BEST = 12
_SETTLING = 4  # times as many fitness cases, which weed out the genes that owed their place to luck
_RACE_SHARE = 0.2  # of the candidate features

Formula = PlainPool | StagedPool


class LessonSettings(Schema):
    games: int = Field(1500, ge=1, le=10**5)
    contact_rolls: int = Field(2500, ge=1, le=10**5)
    race_rolls: int = Field(500, ge=1, le=10**5)
    plays: int = Field(4, ge=2, le=32)
    memory: int = Field(8, ge=1, le=100)
    settle_after: int = Field(0, ge=0)
    focus: float = Field(1.0, ge=0, le=100)
    focus_by: Literal["critic", "player"] = "critic"


class SearchSettings(Settings):
    HAS_MIGRANTS = True

    population: int = Field(200, ge=1, le=2000)
    primitives: str = "extended"
    max_nodes: int = Field(2000, ge=MIN_BUDGET, le=MAX_BUDGET)
    race_share: float = Field(0.08, gt=0, lt=1)
    front: list[Annotated[int, Field(ge=MIN_BUDGET, le=MAX_BUDGET)]] = Field([], max_length=20)
    front_times: list[Annotated[float, Field(ge=1, le=10**6)]] = Field([], max_length=20)
    front_generations: int = Field(8, ge=1, le=1000)
    gene: GeneSettings = GeneSettings()
    stages: StageSettings = StageSettings()
    limits: LimitSettings = LimitSettings()
    features: FeatureSettings = FeatureSettings()
    lessons: LessonSettings = LessonSettings()
    migration: MigrationSettings = MigrationSettings(first=4, interval=4, migrants=16)
    benchmark: BenchmarkSettings = BenchmarkSettings(players=1, games=2000, picks_champion=False)

    @model_validator(mode="after")
    def _has_one_front(self) -> Self:
        if self.front_times and not self.limits.time:
            raise ValueError("front_times are smaller values for limits.time, so that must be set too")
        if self.front_times and self.front:
            raise ValueError("a run keeps one front: set front or front_times to []")
        return self


S = TypeVar("S", bound=SearchSettings)


class GeneSearch(Method[S]):
    """A subclass says what each play is worth. `formulas` keeps a phase's trees, and fits them to those targets."""

    def __init__(self, setup: Setup[S]) -> None:
        super().__init__(setup)
        settings, self.pset = setup.settings, setup.pset
        self.library = Library(settings.features, self.pset)
        starter = self.only_starter()
        self._start = translated_stages(starter, self.pset) if starter else []
        read = len(terminals_in(stage.condition for stage in self._start if stage.condition))
        if 0 < (most := settings.limits.features) < read:
            raise GpgammonError(f"limits.features is {most}, but the starting player's conditions alone read {read}")
        has_limits = settings.limits != LimitSettings()
        self.is_staged = has_limits or max(settings.stages.most, settings.stages.race) > 1 or len(self._start) > 2
        self.formulas: dict[Phase, Formula] = {}
        for phase, budget in zip(PHASES, self._budgets(settings.max_nodes), strict=True):
            limits = FormulaLimits(settings.limits, self.pset, phase) if self.is_staged else None
            pool = GenePool(settings.gene, self.pset, phase, budget, limits)
            self.formulas[phase] = StagedPool(settings.stages, pool) if self.is_staged else PlainPool(pool)
        self.library.readers += self.formulas.values()
        self._migrants: list[Tree] = []

    @abstractmethod
    def targets(
        self, before: np.ndarray, boards: np.ndarray, phase: Phase, rng: Random
    ) -> tuple[np.ndarray, np.ndarray]:
        """Target scores for boards indexed by play and decision, and how much each decision matters."""

    def observe_games(self, games: Outcomes, generation: int, rng: Random) -> None:
        """See the generation's games before any play is given a target."""

    def critic_choices(self, decisions: Decisions) -> np.ndarray | None:
        """The play of each roll that will get the best target, if that is cheap to know. It is then always sampled."""
        return None

    def begin(self, rng: Random) -> None:
        for phase in PHASES if self._start else ():
            self.formulas[phase].start_from(in_phase(self._start, phase))

    def step(self, generation: int, rng: Random) -> dict[str, float]:
        memory = min(self.settings.lessons.memory, self.generations_worth_keeping(generation))
        memory *= _SETTLING if 0 < self.settings.lessons.settle_after < generation else 1
        games = self._self_play(memory, rng)
        self.observe_games(games, generation, rng)
        self._sample(games, memory, rng)
        self._breed_features(rng)
        return self._refit(rng)

    def generations_worth_keeping(self, generation: int) -> int:
        """The first players change fast, and the fitness cases from their games are soon out of date."""
        return 1 + generation // 4

    def front(self, rng: Random) -> Iterator[Player]:
        """Each size starts from the one before, and the search goes on at that size, on its own games."""
        settings, formulas = self.settings, self.formulas
        yield from self._faster_players(rng)
        try:
            for size in sorted((size for size in set(settings.front) if size < settings.max_nodes), reverse=True):
                budgets = zip(PHASES, self._budgets(size), strict=True)
                self.formulas = {phase: self.formulas[phase].with_budget(budget) for phase, budget in budgets}
                # A small tree's generations are cheap, and each of its choices matters more.
                for _ in range(round(settings.front_generations * max(1, (500 / size) ** 0.75))):
                    self._sample(self._self_play(settings.lessons.memory, rng), settings.lessons.memory, rng)
                    self._refit(rng)
                yield self.player()
        finally:
            self.formulas = formulas

    def player(self) -> TreePlayer:
        return staged_player([stage for formula in self.formulas.values() for stage in formula.stages()])

    def best(self, count: int) -> list[Player]:
        return [self.player()]

    def emigrants(self, count: int, rng: Random) -> Data:
        """Some of its best contact genes, with their features."""
        genes = self.formulas["contact"].genes[: 3 * count]
        return pack_trees(rng.sample(genes, min(count, len(genes))), self.library.pset)

    def admit(self, migrants: Data) -> None:
        self._migrants += unpack_trees(migrants, self.pset)

    def save(self) -> Data:
        return {"features": self.library.save(), **{phase: self.formulas[phase].save() for phase in PHASES}}

    def load(self, data: Data) -> None:
        self.library.load(data.get("features", []))
        for phase in PHASES:
            self.formulas[phase].load(data[phase])

    def focus(self, phase: Phase) -> float:
        return self.settings.lessons.focus

    def _faster_players(self, rng: Random) -> Iterator[Player]:
        """Features go on evolving, since less time calls for other ones. The run's last checkpoint is saved by now."""
        settings = self.settings
        for time in sorted((time for time in set(settings.front_times) if time < settings.limits.time), reverse=True):
            for formula in self._staged():
                formula.time = time
            for _ in range(settings.front_generations):
                self._sample(self._self_play(settings.lessons.memory, rng), settings.lessons.memory, rng)
                self._breed_features(rng)
                self._refit(rng)
            yield self.player()

    def _staged(self) -> list[StagedPool]:
        return [formula for formula in self.formulas.values() if isinstance(formula, StagedPool)]

    def _budgets(self, nodes: int) -> tuple[int, int]:
        """For a contact stage and for a race stage. A small player spends a larger share on the race."""
        share = self.settings.race_share * max(1, self.settings.max_nodes / nodes) ** 0.2
        race_nodes = min(max(round(nodes * share), 3), nodes - 3)
        return nodes - race_nodes, race_nodes

    def _new_shares(self, memory: int) -> int:
        """Stages remember no decisions, since their boundaries move. They get as many, but all of them new."""
        return memory if self.is_staged else 1

    def _self_play(self, memory: int, rng: Random) -> Outcomes:
        games = self.settings.lessons.games * self._new_shares(memory)
        return self_play(self.player(), games, dice_seed(rng), self.arena)

    def _sample(self, games: Outcomes, memory: int, rng: Random) -> None:
        settings, player, draws = self.settings.lessons, self.player(), numpy_generator(rng)
        in_order = self.settings.limits.makes_tallies
        for phase, rolls in zip(PHASES, (settings.contact_rolls, settings.race_rolls), strict=True):
            samples = []
            for _ in range(self._new_shares(memory)):
                decisions = draw_decisions(games, rolls, draws, race=phase == "race")
                if len(decisions.before):
                    advised = self.critic_choices(decisions) if settings.plays < _PLAYS_THAT_HOLD_THE_BEST else None
                    boards, real = shortlist(decisions, player, advised, settings.plays, draws, in_order)
                    targets, importance = self.targets(decisions.before, boards, phase, rng)
                    sample = Sample(decisions.before, boards, targets, real, importance, legal=decisions.plays.sizes)
                    samples.append(_with_scores(sample, player, phase) if settings.focus_by == "player" else sample)
            self.formulas[phase].take(samples, memory, self.focus(phase))

    def _breed_features(self, rng: Random) -> None:
        shares: dict[Reader, float] = {self.formulas["contact"]: 1 - _RACE_SHARE, self.formulas["race"]: _RACE_SHARE}
        self.library.breed(shares, self.arena, rng, self._migrants)
        self._migrants = []

    def _refit(self, rng: Random) -> dict[str, float]:
        self.library.set_prices(self.formulas.values())
        figures = {}
        for phase, formula in self.formulas.items():
            figures[f"{phase}_fit"] = formula.evolve(self.settings.population, self.arena, rng)
            if self.is_staged:
                figures[f"{phase}_stages"] = len(formula.stages())
        if most := self.settings.limits.features:
            keep_to_few([part for formula in self._staged() for part in formula.parts()], most, self.arena, rng)
        for formula in self._staged():
            formula.forget()
        if self.library.settings.candidates:
            figures["features"] = len(features_of(stages_of(self.player())))
        return figures


def _with_scores(sample: Sample, player: Player, phase: Phase) -> Sample:
    plays, before = sample.boards.reshape(-1, BOARD_FIELDS), np.tile(sample.before, (len(sample.boards), 1))
    scores = np.nan_to_num(scores_of(player, plays, phase == "race", before), posinf=0, neginf=0)
    return replace(sample, expected=scores.reshape(sample.targets.shape))


def shortlist(
    decisions: Decisions,
    player: Player,
    advised: np.ndarray | None,
    plays: int,
    rng: np.random.Generator,
    in_order: bool = False,
) -> tuple[np.ndarray, np.ndarray]:
    """The player's best plays of each roll and one of the rest, and which places are real rather than padding.

    The best come first, unless they are wanted `in_order`, which is the order that breaks a tie in a game.
    """
    scores = decisions.scores(player)
    if advised is not None:
        scores[advised] = np.inf
    # Shuffling equal plays lets a player that knows nothing see a fair sample.
    ranked = np.lexsort((rng.random(len(scores)), -scores, decisions.owner))
    sizes = decisions.plays.sizes
    places = np.repeat(np.arange(plays)[:, None], len(sizes), axis=1)
    places[-1] += (rng.random(len(sizes)) ** 2 * np.maximum(sizes - plays + 1, 0)).astype(int)
    real = places < sizes
    chosen = ranked[decisions.plays.bounds[:-1] + places * real]
    if in_order:
        chosen = np.sort(np.where(real, chosen, len(ranked)), axis=0)
        chosen = np.where(real, chosen, chosen[0])
    return decisions.plays.boards[chosen], real
