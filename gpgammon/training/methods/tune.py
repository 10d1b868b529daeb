"""Improve the constants of a tree, or the weights of a network, by self-play."""

from random import Random
from typing import Literal

from pydantic import Field

from gpgammon.engine import MAX_NODES
from gpgammon.errors import GpgammonError
from gpgammon.gp.functions import ADD, CONSTANT, MUL, SUB
from gpgammon.gp.nodes import MAX_DEPTH, MAX_PLAYER_NODES, Node, Phase
from gpgammon.gp.stages import trees_in
from gpgammon.gp.tree import Tree, weighted_sum
from gpgammon.players.player import Player
from gpgammon.players.trees import TreePlayer, simplified, staged_player, stages_of
from gpgammon.training.learning.evolution_strategy import EvolutionStrategy, StrategySettings
from gpgammon.training.method import Data, Method, Setup
from gpgammon.training.registry import built_in
from gpgammon.training.settings import BenchmarkSettings, Chance, Settings


class TuneSettings(Settings):
    method: Literal["tune"] = "tune"
    population: int = Field(200, ge=1, le=10**5)
    gammon_weight: Chance = 0.3
    weigh_terms: bool = True
    add_leaves: bool = True
    strategy: StrategySettings = StrategySettings()
    benchmark: BenchmarkSettings = BenchmarkSettings(every=20, players=1, games=4000, picks_champion=False)


@built_in.method("tune")
class Tune(Method[TuneSettings]):
    SETTINGS = TuneSettings

    def __init__(self, setup: Setup[TuneSettings]) -> None:
        super().__init__(setup)
        settings = setup.settings
        start = self.only_starter()
        if start is None:
            raise GpgammonError("tune needs a player to improve: add --start PLAYER")
        if settings.weigh_terms and isinstance(start, TreePlayer):
            start = _with_weights(simplified(start))
        if settings.add_leaves and isinstance(start, TreePlayer):
            start = _with_every_leaf(start)
        self.strategy = EvolutionStrategy(
            start, settings.strategy, settings.population, settings.gammon_weight, self.arena
        )
        if not len(self.strategy.numbers):
            raise GpgammonError(f"{settings.start[0]} has no constants to tune")

    def begin(self, rng: Random) -> None:
        pass

    def step(self, generation: int, rng: Random) -> dict[str, float]:
        return self.strategy.step(rng)

    def best(self, count: int) -> list[Player]:
        return [self.strategy.player()]

    def save(self) -> Data:
        return self.strategy.save()

    def load(self, data: Data) -> None:
        self.strategy.load(data)


def _with_weights(player: TreePlayer) -> TreePlayer:
    """The same player, with the unwritten weight of 1 put before each term of a sum, where there is room."""

    def weighed(tree: Tree) -> Tree:
        one = [tree.pset.node(MUL), tree.pset.constant(1)]

        def visit(node: Node, arguments: list[tuple[list[Node], bool]]) -> tuple[list[Node], bool]:
            """A sub-tree's nodes, and whether its constants can scale it already."""
            is_sum = node.definition in (ADD, SUB)
            nodes = [node]
            for part, scalable in arguments:
                nodes += one + part if is_sum and not scalable else part
            is_scaled = node.definition is MUL and any(scalable for _, scalable in arguments)
            return nodes, is_sum or is_scaled or node.definition is CONSTANT

        return _if_it_fits(Tree(tree.fold(visit)[0], tree.pset), tree)

    return _with_trees(player, [weighed(stage.tree) for stage in stages_of(player)])


def _with_every_leaf(player: TreePlayer) -> TreePlayer:
    """The same player, with every leaf of its set added at a weight of 0, where there is room."""

    def widened(phase: Phase, tree: Tree) -> Tree:
        leaves = weighted_sum([(0.0, [leaf]) for leaf in tree.pset.leaves(phase)], tree.pset)
        return _if_it_fits(weighted_sum([(1.0, tree), (1.0, leaves)], tree.pset), tree)

    return _with_trees(player, [widened(stage.phase, stage.tree) for stage in stages_of(player)])


def _with_trees(player: TreePlayer, trees: list[Tree]) -> TreePlayer:
    stages = [stage._replace(tree=tree) for stage, tree in zip(stages_of(player), trees, strict=True)]
    return staged_player(stages) if sum(map(len, trees_in(stages))) <= MAX_PLAYER_NODES else player


def _if_it_fits(larger: Tree, tree: Tree) -> Tree:
    return larger if len(larger) <= MAX_NODES and larger.depth <= MAX_DEPTH else tree
