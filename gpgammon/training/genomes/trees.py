"""Tree players, and how they breed."""

from collections.abc import Mapping, Sequence
from random import Random
from typing import Any, Self

from pydantic import Field, model_validator

from gpgammon._util.schema import Schema
from gpgammon.engine import MAX_NODES, Arena, is_won, swap_sides
from gpgammon.errors import GpgammonError
from gpgammon.gp.nodes import MAX_DEPTH, MAX_PLAYER_NODES, PHASES, Phase
from gpgammon.gp.primitives.primitive_set import PrimitiveSet
from gpgammon.gp.stages import MAX_STAGES, Stage, features_of, in_phase, reachable, trees_in
from gpgammon.gp.trees import variation
from gpgammon.gp.trees.staging import without_terminals
from gpgammon.players.decisions import logged, self_play
from gpgammon.players.player import Player
from gpgammon.players.trees import StagedPlayer, TreePlayer, staged_player, stages_of
from gpgammon.training.breeding.definition_operators import is_definition_operator
from gpgammon.training.breeding.operators import Site, varied_trees
from gpgammon.training.breeding.stage_operators import RandomChooser, StageSite, is_stage_operator
from gpgammon.training.genomes.base import Genome, Select
from gpgammon.training.genomes.definitions import in_set, shared_set, tidied
from gpgammon.training.genomes.stages import StageSample
from gpgammon.training.genomes.starters import translated_stages
from gpgammon.training.genomes.storage import pack_trees, unpack_trees
from gpgammon.training.method import Data, dice_seed
from gpgammon.training.parts import Part
from gpgammon.training.registry import find_part
from gpgammon.training.settings import Chance

_SAMPLE_GAMES = 8
# With this many features in a generation, no more are made.
_MOST_SHARED = 1000


class TreeSettings(Schema):
    identity: Chance = 0.10
    crossover: Chance = 0.35
    point_mutation: Chance = 0.20
    mutate_erc: Chance = 0.35
    contact_chance: Chance = 0.70
    constant_sigma: float = Field(0.3, ge=0, le=1e6)
    location_sigma: float = Field(0.4, ge=0, le=100)
    blend_sigma: float = Field(0.3, ge=0, le=100)
    blend_generations: int = Field(0, ge=0)
    min_initial_levels: int = Field(3, ge=1, le=MAX_DEPTH)
    max_initial_levels: int = Field(6, ge=1, le=MAX_DEPTH)
    mutation_levels: int = Field(4, ge=1, le=MAX_DEPTH)
    max_levels: int = Field(17, ge=1, le=MAX_DEPTH)
    max_nodes: int = Field(400, ge=1, le=MAX_NODES)
    max_stages: int = Field(4, ge=1, le=MAX_STAGES)  # in each phase, where an operator splits stages
    max_comparisons: int = Field(4, ge=1, le=32)

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.min_initial_levels > self.max_initial_levels:
            raise ValueError("min_initial_levels cannot be more than max_initial_levels")
        return self

    def chances(self, operators: Mapping[str, float]) -> dict[str, float]:
        papers = {"crossover": self.crossover, "point-mutation": self.point_mutation, "mutate-erc": self.mutate_erc}
        return {"identity": self.identity, **papers, **operators}


class TreeGenome(Genome):
    """Section 3.2.5 of the GP-Gammon paper."""

    def __init__(
        self,
        settings: TreeSettings,
        pset: PrimitiveSet,
        operators: Mapping[str, float] = {},
        options: Mapping[str, Any] = {},
    ) -> None:
        self.settings, self.pset, self.options = settings, pset, options
        self.chances = settings.chances(operators)
        self.limits = variation.Limits(settings.max_levels, settings.max_nodes)
        self.sample = StageSample(pset)
        # The set that this generation breeds in, and in it the stages of each member, by its id.
        self._shared, self._members = pset, dict[int, tuple[Player, list[Stage]]]()

    def random(self, rng: Random) -> Player:
        levels = self.settings.min_initial_levels, self.settings.max_initial_levels
        return TreePlayer(
            *(
                variation.full_tree(self.pset, phase, min(rng.randint(*levels), self.limits.depth), self.limits, rng)
                for phase in PHASES
            )
        )

    def adopt(self, player: Player) -> Player:
        stages = translated_stages(player, self.pset)
        for phase, _, tree, *_ in stages:
            if len(tree) > self.limits.nodes or tree.depth > self.limits.depth:
                raise GpgammonError(
                    f"the {phase} tree of {player.name} has {len(tree)} nodes and {tree.depth} levels: "
                    f"raise tree.max_nodes ({self.limits.nodes}) or tree.max_levels ({self.limits.depth})"
                )
        return staged_player(stages)

    def observe(self, players: Sequence[Player], arena: Arena, rng: Random) -> None:
        """Gather the members' features. Where there are stages, a few games of the best show which positions arise."""
        members = [(each, stages_of(each)) for each in players if isinstance(each, TreePlayer)]
        self._shared = shared_set(self.pset, (stages for _, stages in members))
        self._members = {id(each): (each, in_set(stages, self._shared)) for each, stages in members}
        operators = (find_part("operator", name) for name in self.chances if self.chances[name] and name != "identity")
        if any(map(is_stage_operator, operators)) or any(isinstance(player, StagedPlayer) for player in players):
            games = self_play(players[0], _SAMPLE_GAMES, dice_seed(rng), arena)
            boards = games.log[logged(games)]
            self.sample = StageSample(self.pset, swap_sides(boards[~is_won(boards)]))

    def offspring(self, select: Select, rng: Random) -> list[Player]:
        parent, (name,) = select(), rng.choices(list(self.chances), list(self.chances.values()))
        if name == "identity":
            return [parent]
        phase: Phase = "contact" if rng.random() < self.settings.contact_chance else "race"
        operator = find_part("operator", name)
        parents = [parent, select(parent)] if operator.parents == 2 else [parent]
        whole = self._in_one_set(parents)
        own = [in_phase(stages, phase) for stages in whole]
        site = Site(own[0][0].tree.pset, phase, self.limits, self.settings, rng, self.generation)
        if is_definition_operator(operator):
            changed = operator(*whole, offered={"site": site}) if len(site.pset.features) < _MOST_SHARED else whole[0]
            return [parent if changed is whole[0] else _with_phase(whole[0], changed) or parent]
        if is_stage_operator(operator):
            chooser = RandomChooser(self.sample.positions[phase], rng)
            stage_site = StageSite(chooser, self.settings.max_stages, self.settings.max_comparisons)
            children = [reachable(operator(own[0], offered={"site": stage_site}))]
        else:
            children = self._varied(operator, own, site)
        return [_with_phase(old, new) or each for each, old, new in zip(parents, whole, children, strict=False)]

    def finished(self, player: Player) -> Player:
        assert isinstance(player, TreePlayer)
        if set(features_of(stages_of(player))) <= set(self.pset.features):
            return player
        return staged_player(tidied(stages_of(player), self.pset))

    def _in_one_set(self, parents: Sequence[TreePlayer]) -> list[list[Stage]]:
        """A parent that is new since `observe` may have features that the shared set lacks."""
        whole = [self._members[id(each)][1] if id(each) in self._members else stages_of(each) for each in parents]
        pset = shared_set(self._shared, whole)
        return [in_set(stages, pset) for stages in whole]

    def _varied(self, operator: Part, parents: list[list[Stage]], site: Site) -> list[list[Stage]]:
        """A mutation changes one stage. A crossover crosses each stage with the mate's that is most like it."""
        if len(parents) == 1:
            places = [[self.sample.drawn(parents[0], site.rng)]]
        else:
            places = [list(pair) for pair in enumerate(self.sample.counterparts(*parents))]
        children, count = [list(stages) for stages in parents], 1
        for indices in places:
            crossed = [stages[index] for stages, index in zip(parents, indices, strict=True)]
            trees = varied_trees(operator, [stage.tree for stage in crossed], site, self.options)
            for child, index, stage, tree in zip(children, indices, crossed, trees, strict=False):
                allowed = without_terminals(tree, stage.barred)
                fits = allowed is tree or (len(allowed) <= self.limits.nodes and allowed.depth <= self.limits.depth)
                child[index] = stage._replace(tree=allowed) if fits else stage
            count = max(count, len(trees))
        return children[:count]

    def pack(self, players: Sequence[TreePlayer]) -> Data:
        trees = [tree for player in players for tree in trees_in(stages_of(player))]
        distinct = {id(tree): tree for tree in trees}
        index = {key: place for place, key in enumerate(distinct)}
        data: Data = {"trees": pack_trees(list(distinct.values()), self.pset), "uses": [index[id(t)] for t in trees]}
        if any(isinstance(player, StagedPlayer) for player in players):
            data["stages"] = [
                [[stage.phase, stage.condition is not None, stage.name, sorted(stage.barred)] for stage in stages]
                for stages in map(stages_of, players)
            ]
        return data

    def unpack(self, data: Data) -> list[Player]:
        distinct = unpack_trees(data["trees"], self.pset)
        trees = [distinct[place] for place in data["uses"]]
        if "stages" not in data:
            return [TreePlayer(contact, race) for contact, race in zip(trees[::2], trees[1::2], strict=True)]
        trees.reverse()
        return [
            staged_player(
                Stage(phase, trees.pop() if has_condition else None, trees.pop(), name, frozenset(barred))
                for phase, has_condition, name, barred in stages
            )
            for stages in data["stages"]
        ]


def _with_phase(parent: list[Stage], changed: list[Stage]) -> TreePlayer | None:
    """The parent with other stages in one phase or both, unless it would grow too large."""
    stages = [*changed, *(stage for stage in parent if not in_phase(changed, stage.phase))]
    return staged_player(stages) if sum(map(len, trees_in(stages))) <= MAX_PLAYER_NODES else None
