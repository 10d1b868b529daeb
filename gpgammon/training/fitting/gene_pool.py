"""One tree as a weighted sum of genes, and the population of sub-trees that compete for a place in it."""

from collections.abc import Sequence
from random import Random

import numpy as np
from pydantic import Field

from gpgammon.engine.arena import Arena
from gpgammon.gp import variation
from gpgammon.gp.functions import IF, MUL
from gpgammon.gp.language import Language
from gpgammon.gp.nodes import Boolean, Phase
from gpgammon.gp.tree import Tree, split_sum, weighted_sum
from gpgammon.schema import Schema
from gpgammon.training.fitting.regression import Lessons, choose, total_gram
from gpgammon.training.genomes.storage import pack_trees, unpack_trees
from gpgammon.training.method import Data

# Each gene costs an Add, a Mul and a weight besides its own nodes. The first needs no Add.
_OVERHEAD = 3
_DIGITS = 4


class GeneSettings(Schema):
    max_nodes: int = Field(15, ge=1, le=100)
    max_levels: int = Field(6, ge=1, le=20)
    additions: int = Field(20, ge=1, le=1000)
    significance: float = Field(4.0, ge=0)
    tournament_size: int = Field(2, ge=1, le=1000)


class GenePool:
    def __init__(self, settings: GeneSettings, language: Language, phase: Phase, budget: int) -> None:
        self.settings, self.language, self.phase, self.budget = settings, language, phase, budget
        self.genes: list[Tree] = []
        self.weights: list[float] = []
        self.parents: list[Tree] = []  # the genes and the best of the rest, in order of merit
        self.offered: list[Tree] = []  # further candidates, from outside

    def tree(self) -> Tree:
        return weighted_sum(list(zip(self.weights, self.genes, strict=True)), self.language)

    def start_from(self, tree: Tree) -> None:
        terms = split_sum(tree)
        self.weights, self.genes = [weight for weight, _ in terms], [gene for _, gene in terms]

    def evolve(self, lessons: Sequence[Lessons], population: int, arena: Arena, rng: Random) -> float:
        """Breed candidates, refit, and keep the genes that earn their nodes. Returns the variance explained."""
        trees = self.genes + self.offered + self._candidates(population, rng)
        costs = np.array([len(tree) + _OVERHEAD for tree in trees])
        floor = self.settings.significance / max(1, sum(batch.samples for batch in lessons))
        gram = total_gram(lessons, trees, arena)
        choice = choose(gram, len(self.genes), costs, self.budget + 1, self.settings.additions, floor)
        order = np.argsort(-choice.merit[choice.kept], kind="stable")
        self.genes = [trees[index] for index in choice.kept[order]]
        self.weights = [float(f"{weight:.{_DIGITS}g}") for weight in choice.weights[order]]
        ranked = np.argsort(-choice.merit, kind="stable")[: len(self.genes) + population // 8 + 1]
        self.parents = [trees[index] for index in ranked]
        return choice.explained

    def save(self) -> Data:
        return {"trees": pack_trees(self.genes + self.parents, self.language), "weights": self.weights}

    def load(self, data: Data) -> None:
        trees, self.weights = unpack_trees(data["trees"], self.language), [float(w) for w in data["weights"]]
        self.genes, self.parents = trees[: len(self.weights)], trees[len(self.weights) :]

    def _candidates(self, population: int, rng: Random) -> list[Tree]:
        """Distinct sub-trees that are not genes already. The first generation is every leaf."""
        if not self.parents:
            bred = [Tree([leaf], self.language) for leaf in self.language.leaves(self.phase)]
        else:
            bred = [self._offspring(rng) for _ in range(3 * population)]
        taken = {_signature(gene) for gene in self.genes}
        fitting = (
            tree for tree in bred if len(tree) <= self.settings.max_nodes and tree.levels <= self.settings.max_levels
        )
        distinct = [tree for key, tree in {_signature(tree): tree for tree in fitting}.items() if key not in taken]
        return distinct[:population] if self.parents else distinct

    def _offspring(self, rng: Random) -> Tree:
        language, limits = self.language, variation.Limits(self.settings.max_levels, self.settings.max_nodes)
        parent = self._parent(rng)
        operators = {"leaf": 8, "again": 5, "product": 45, "stage": 8, "crossover": 7, "point": 15, "erc": 12}
        (operator,) = rng.choices(list(operators), list(operators.values()))
        if operator == "product" and MUL in language.definitions:
            factor = self._leaf(rng) if rng.random() < 0.7 else self._parent(rng)
            return Tree([language.node(MUL), *parent, *factor], language)
        if operator == "stage" and IF in language.definitions:
            # The gene counts only in a stage of the game, which a condition marks out.
            condition = variation.random_tree(language, self.phase, 2, False, rng, limits.nodes, Boolean)
            branches = rng.sample([list(parent), [language.constant(0)]], 2)
            return Tree([language.node(IF), *condition, *branches[0], *branches[1]], language) if condition else parent
        if operator == "crossover":
            return variation.crossover(parent, self._parent(rng), limits, rng)[0]
        if operator == "point":
            return variation.point_mutation(parent, self.phase, rng.choice((1, 1, 1, 2)), limits, rng)
        if operator == "erc":
            spread = abs(language.constants[1] - language.constants[0]) / 10
            return variation.mutate_erc(parent, spread, 1.0, rng)
        return parent if operator == "again" else self._leaf(rng)

    def _parent(self, rng: Random) -> Tree:
        return self.parents[min(rng.randrange(len(self.parents)) for _ in range(self.settings.tournament_size))]

    def _leaf(self, rng: Random) -> Tree:
        return variation.full_tree(self.language, self.phase, 1, variation.Limits(1, 1), rng)


def _signature(tree: Tree) -> bytes:
    return tree.codes.tobytes() + tree.numbers.tobytes()
