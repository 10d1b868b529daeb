"""Symbolic regression: the gene search, fitted to a table of the user's own instead of a critic."""

import math
from collections.abc import Iterator
from random import Random
from typing import Literal

import numpy as np
from pydantic import Field

from gpgammon.engine import is_race
from gpgammon.errors import GpgammonError
from gpgammon.gp.nodes import PHASES, Phase
from gpgammon.gp.stages import Stage, in_phase
from gpgammon.gp.tree import Tree
from gpgammon.players.activation import logistic
from gpgammon.players.player import Player
from gpgammon.players.trees import TreePlayer, staged_player, stages_of
from gpgammon.training.fitting.dataset import Dataset, read_dataset
from gpgammon.training.fitting.finishing import constant_for, finished, offset_of
from gpgammon.training.fitting.phase_search import PhaseSearch
from gpgammon.training.fitting.scoring import choices_in, figures_of, sentence_about
from gpgammon.training.fitting.template import Template
from gpgammon.training.method import Data, Measurement, Method, Setup, derive_seed, numpy_generator
from gpgammon.training.multigene.gene_pool import GeneSettings
from gpgammon.training.multigene.library import Library
from gpgammon.training.multigene.limits import FeatureSettings, LimitSettings, StageSettings, terminals_in
from gpgammon.training.multigene.logistic_link import newton_step
from gpgammon.training.multigene.sample import Sample
from gpgammon.training.multigene.search import MAX_BUDGET, MIN_BUDGET, shortlist
from gpgammon.training.registry import built_in
from gpgammon.training.settings import Settings

_PLAYS = 24  # of a roll, in the sample
_ROWS_TO_TELL_TERMINALS_APART = 5000
# Each size on the front has about this share of the nodes of the one before, and gets this many generations.
_FRONT_STEP, _FRONT_GENERATIONS = 0.75, 2
_SMALLEST = 3


class FitSettings(Settings):
    DATA_KEYS = ("data",)
    PLAYS_GAMES = False

    method: Literal["fit"] = "fit"
    data: str = ""
    target: str = ""
    kind: Literal["auto", "number", "chance", "choice"] = "auto"
    template: str = Field("", max_length=10_000)
    held_back: float = Field(0.2, gt=0, lt=1)
    rows: int = Field(20_000, ge=20, le=10**6)  # the most that a generation looks at, in each phase
    population: int = Field(200, ge=1, le=2000)
    primitives: str = "all"
    max_nodes: int = Field(500, ge=MIN_BUDGET, le=MAX_BUDGET)
    gene: GeneSettings = GeneSettings()
    stages: StageSettings = StageSettings()
    limits: LimitSettings = LimitSettings()
    features: FeatureSettings = FeatureSettings()


# A run makes its method several times, and its file changes name on the way, so the text is the key.
_last_read: dict[tuple[str, str, str], Dataset] = {}


def _dataset(text: str, settings: FitSettings) -> Dataset:
    key = text, settings.target, settings.kind
    if (found := _last_read.get(key)) is None:
        _last_read.clear()
        found = _last_read[key] = read_dataset(*key, settings.data)
    return found


@built_in.method("fit")
class Fit(Method[FitSettings]):
    SETTINGS = FitSettings

    def __init__(self, setup: Setup[FitSettings]) -> None:
        super().__init__(setup)
        settings, self.pset = setup.settings, setup.pset
        if not settings.data:
            raise GpgammonError("a fit needs data: use gpgammon fit FILE, or set the key data to a file")
        if settings.limits.features or settings.limits.time:
            raise GpgammonError("limits.features and limits.time are for players. In a fit, set limits.terms")
        if self.starters:
            raise GpgammonError("a fit cannot start from a player. A template can fix a part of the formula")
        data = _dataset(setup.data[settings.data], settings)
        if data.kind == "choice" and settings.template:
            raise GpgammonError("a template is for numbers and chances, and these rows are choices")
        self.fitted, self.held = data.split(
            settings.held_back, np.random.default_rng(derive_seed(settings.seed, "held"))
        )
        races = is_race(self.fitted.boards)
        self.rows = {phase: np.flatnonzero(races == (phase == "race")) for phase in PHASES}
        self.library = Library(settings.features, self.pset)
        self.searches = {phase: self._search(phase) for phase in PHASES if len(self.rows[phase])}
        self.probes = {phase: self._some(phase, settings.rows) for phase in self.searches}
        self.offsets = {phase: 0.0 if settings.template else offset_of(rows) for phase, rows in self.probes.items()}

    def begin(self, rng: Random) -> None:
        pass

    def step(self, generation: int, rng: Random) -> dict[str, float]:
        self._evolve(self.searches, rng)
        some = self.fitted.subset(numpy_generator(rng).permutation(len(self.fitted.boards))[: self.settings.rows])
        return {"training_error": figures_of(self._player(self.searches), some)["error"]}

    def best(self, count: int) -> list[Player]:
        return [self._as_chances(self._player(self.searches))]

    def measure(self, rng: Random) -> Measurement:
        """Only here are the held-back rows looked at, and nothing is picked by them."""
        champion, held = self._player(self.searches), self.held
        players = {player.size: player for player in reversed([champion, *self._smaller(rng)])}
        front = [(self._as_chances(each), figures_of(each, held)) for _, each in sorted(players.items())]
        figures = {**figures_of(champion, held), "rows_read": held.rows_read}
        notes = [self._note(phase, in_phase(stages_of(champion), phase)) for phase in PHASES]
        if held.kind == "chance" and "logistic" not in self.pset.by_name:
            notes.append(f" The formula gives log-odds, since {self.pset.name} has no function Logistic.")
        reading = f"It read {held.rows_read:,} rows, and fitted {len(self.fitted.boards):,}.{held.remarks} "
        return Measurement(figures, reading + sentence_about(figures, held) + "".join(notes), front)

    def sources(self) -> list[str]:
        return [f"a table of {len(self.fitted.boards) + len(self.held.boards):,} {self.fitted.kind}s"]

    def save(self) -> Data:
        return {"features": self.library.save(), **{phase: search.save() for phase, search in self.searches.items()}}

    def load(self, data: Data) -> None:
        self.library.load(data.get("features", []))
        for phase, search in self.searches.items():
            if phase in data:  # An earlier release could hold back a whole phase.
                search.load(data[phase])

    def _note(self, phase: Phase, stages: list[Stage]) -> str:
        """Why a phase's formula is only a number, if it is."""
        rows, is_choice = len(self.rows[phase]), self.fitted.kind == "choice"
        if len(stages) > 1 or terminals_in([stages[0].tree]):
            return ""
        if not rows:
            return (
                f" It fitted no {phase} row, so the {phase} formula is {'0' if is_choice else 'the mean of all rows'}."
            )
        guess = "scores all plays alike" if is_choice else "is only the mean"
        return f" The {phase} formula {guess}: nothing did clearly better on its {rows:,} row{'s' * (rows > 1)}."

    def _some(self, phase: Phase, most: int) -> Dataset:
        return self.fitted.subset(self.rows[phase][:: math.ceil(len(self.rows[phase]) / most)])

    def _search(self, phase: Phase) -> PhaseSearch:
        settings, some = self.settings, self._some(phase, _ROWS_TO_TELL_TERMINALS_APART)
        boards = np.concatenate([some.boards, some.targets]) if some.kind == "choice" else some.boards
        template = Template(settings.template or "?", self.pset, phase)
        gene, rows = settings.gene, min(len(self.rows[phase]), settings.rows)
        if some.kind != "choice":
            # A gene must save the share significance / rows of the error, which with few rows is more than there is.
            # This is the likelihood-ratio test that the share approximates.
            gene = gene.model_copy(update={"significance": -rows * math.expm1(-gene.significance / max(rows - 2, 1))})
        return PhaseSearch(template, gene, settings.stages, settings.limits, settings.max_nodes, boards, self.library)

    def _evolve(self, searches: dict[Phase, PhaseSearch], rng: Random) -> None:
        draws = numpy_generator(rng)
        for phase, search in searches.items():
            data = self.fitted.subset(np.sort(draws.permutation(self.rows[phase])[: self.settings.rows]))
            search.evolve(self._sample(data, searches, phase, draws), self.settings.population, self.arena, rng)

    def _sample(
        self, data: Dataset, searches: dict[Phase, PhaseSearch], phase: Phase, rng: np.random.Generator
    ) -> Sample:
        weights = data.weights
        if data.kind == "choice":
            # The play that was made heads the shortlist.
            decisions, made = choices_in(data)
            boards, real = shortlist(decisions, self._player(searches), made, _PLAYS, rng)
            return Sample(data.boards, boards, (np.arange(_PLAYS) == 0)[:, None] * np.ones(len(made)), real, weights)
        targets = data.targets - self.offsets[phase]
        if data.kind == "chance":
            # No step is longer than a few units of log-odds, and a row that is all but certain holds nothing back.
            log_odds = searches[phase].values(data.boards)
            targets, slopes = newton_step(log_odds, targets, np.abs(targets - logistic(log_odds)) / 4 + 1e-9)
            weights = weights * slopes
        return Sample(data.boards, data.boards[None], targets[None], np.ones((1, len(targets)), bool), weights)

    def _smaller(self, rng: Random) -> Iterator[TreePlayer]:
        searches, nodes = self.searches, self.settings.max_nodes
        while True:
            trees = [
                stage.tree for each in searches.values() for pool in each.pools.values() for stage in pool.stages()
            ]
            nodes = int(min(nodes, max(map(len, trees), default=0)) * _FRONT_STEP)
            if nodes < _SMALLEST:
                return
            searches = {phase: search.with_budget(nodes) for phase, search in searches.items()}
            for _ in range(_FRONT_GENERATIONS):
                self._evolve(searches, rng)
            yield self._player(searches)

    def _player(self, searches: dict[Phase, PhaseSearch]) -> TreePlayer:
        stages = []
        for phase in PHASES:
            if phase in searches:
                limits = None if self.settings.template else self.settings.limits
                stages += finished(searches[phase].stages(), self.probes[phase], self.offsets[phase], limits)
            else:
                stages.append(Stage(phase, None, constant_for(self.fitted, self.library.pset)))
        return staged_player(stages)

    def _as_chances(self, player: TreePlayer) -> TreePlayer:
        """Chances are fitted as log-odds. The player turns them back, if its set has the function for that."""
        link = self.pset.by_name.get("logistic") if self.fitted.kind == "chance" else None
        if link is None:
            return player
        stages = stages_of(player)
        return staged_player(
            [each._replace(tree=Tree([self.pset.node(link), *each.tree], each.tree.pset)) for each in stages]
        )
