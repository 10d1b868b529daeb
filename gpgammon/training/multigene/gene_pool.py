"""One tree as a weighted sum of genes, and the population of sub-trees that compete for a place in it."""

from collections.abc import Mapping, Sequence
from functools import partial
from random import Random

import numpy as np
from pydantic import Field

from gpgammon._util.schema import Schema
from gpgammon.engine import Arena
from gpgammon.gp.functions import IF, MUL
from gpgammon.gp.nodes import Boolean, Definition, Node, Phase
from gpgammon.gp.primitives.primitive_set import PrimitiveSet
from gpgammon.gp.tree import Tree, split_sum, weighted_sum
from gpgammon.gp.trees import variation
from gpgammon.gp.trees.factoring import OVERHEAD, Factored, constant_factor, expanded, factors_of, product_of
from gpgammon.training.genomes.storage import pack_trees, unpack_trees
from gpgammon.training.method import Data
from gpgammon.training.multigene.limits import FormulaLimits, terminals_in
from gpgammon.training.multigene.regression import RIDGE, VALUE_RIDGE, FitnessCases, total_gram
from gpgammon.training.multigene.screening import products_that_add_most, promising_products
from gpgammon.training.multigene.selection import Choice, choose, choose_few, choose_in_time, worth_of_groups
from gpgammon.training.multigene.workloads import Workload
from gpgammon.training.settings import Chance

_DIGITS = 4
_QUERY_SHARE = 0.35
_NEWCOMER_SHARE = 0.15


class GeneSettings(Schema):
    max_nodes: int = Field(15, ge=1, le=100)
    max_levels: int = Field(6, ge=1, le=20)
    additions: int = Field(20, ge=1, le=1000)
    significance: float = Field(4.0, ge=0)
    factoring: bool = False
    screened: Chance = 0.0
    tournament_size: int = Field(2, ge=1, le=1000)


def tidy_weights(weights: np.ndarray) -> list[float]:
    return [float(f"{weight:.{_DIGITS}g}") for weight in weights]


def _still_sound(trees: Sequence[Tree], pset: PrimitiveSet) -> list[Tree]:
    """Those of some trees that mean the same in a set with other features, as trees of that set."""
    nodes = pset.nodes
    return [Tree(tree, pset) for tree in trees if all(node.definition is nodes[node.code].definition for node in tree)]


def _only(gram: np.ndarray, kept: np.ndarray) -> np.ndarray:
    """As if all the other columns were zeros."""
    is_kept = np.isin(np.arange(len(gram)), [*kept, len(gram) - 1])
    return np.asarray(gram * np.outer(is_kept, is_kept))


class GenePool:
    def __init__(
        self, settings: GeneSettings, pset: PrimitiveSet, phase: Phase, budget: int, limits: FormulaLimits | None = None
    ) -> None:
        self.limits = limits
        self.settings, self.pset, self.phase, self.budget = settings, pset, phase, budget
        self.time = 0.0  # if set, the most that a play may take
        self.genes: list[Tree] = []
        self.weights: list[float] = []
        self.parents: list[Tree] = []  # the genes and the best of the rest, in order of merit
        self.offered: list[Tree] = []  # further candidates, from outside
        self.barred: frozenset[str] = frozenset()  # the names of terminals that it must do without for now
        self.familiar: frozenset[Node] = frozenset()  # the terminals that other stages read
        self.prices: Mapping[Definition, float] = {}  # of evolved features, in nodes for each term that reads one
        self._leaves: list[Tree] = []  # those on offer in this generation

    def tree(self, weights: Sequence[float] | None = None) -> Tree:
        """With the pool's own weights, or with others, of which the zeros are left out."""
        terms = list(zip(self.weights if weights is None else weights, self.genes, strict=True))
        terms = terms if weights is None else [term for term in terms if term[0]]
        if self.settings.factoring:
            return Factored([gene for _, gene in terms], self.pset).tree([weight for weight, _ in terms])
        return weighted_sum(terms, self.pset)

    @property
    def most_factors(self) -> int:
        return (self.limits and self.limits.settings.factors) or (self.settings.max_nodes + 1) // 2

    @property
    def is_short(self) -> bool:
        """Whether the number of its terms is limited."""
        return bool(self.limits and self.limits.terms)

    @property
    def is_tally(self) -> bool:
        return bool(self.limits and self.limits.settings.makes_tallies)

    def usable_leaves(self) -> list[Node]:
        leaves = self.limits.leaves if self.limits else self.pset.leaves(self.phase)
        return [leaf for leaf in leaves if leaf.definition.name not in self.barred]

    def move_to(self, pset: PrimitiveSet) -> None:
        """Go on in a set with other features. It has those of the genes; other trees that need more are dropped."""
        self.pset = pset
        self.genes, self.parents, self.offered = (
            _still_sound(each, pset) for each in (self.genes, self.parents, self.offered)
        )
        if self.limits:
            self.limits.move_to(pset)

    def is_within_limits(self) -> bool:
        """It may not be, if it started from a given tree or its budget has been cut."""
        limits = self.limits
        return len(self.tree()) <= self.budget and (
            limits is None
            or (
                all(map(self._is_allowed, self.genes))
                and not 0 < limits.terms < len(self.genes)
                and not 0 < limits.settings.stage_cost < limits.cost_of(terminals_in(self.genes))
            )
        )

    def start_from(self, tree: Tree) -> None:
        terms = expanded(tree) if self.settings.factoring else split_sum(tree)
        merged: dict[bytes, tuple[float, Tree]] = {}
        for weight, term in terms:
            gene = self._plain(term)
            if self.settings.factoring:
                weight *= constant_factor(term)
            merged[gene.signature] = weight + merged.get(gene.signature, (0.0,))[0], gene
        self.weights, self.genes = [weight for weight, _ in merged.values()], [gene for _, gene in merged.values()]

    def evolve(self, cases: Sequence[FitnessCases], population: int, arena: Arena, rng: Random) -> float:
        """Breed candidates, refit, and keep the genes that earn their nodes. Returns the variance explained."""
        self._leaves = self._leaves_on_offer(rng)
        screened = self._screened(cases, round(population * self.settings.screened), arena, rng)
        new = [*map(self._plain, self.offered), *screened, *self._bred(population - len(screened), rng)]
        if self.limits:
            new = [
                tree
                for tree in new + rng.sample(self._leaves, min(len(self._leaves), population // 5))
                if self._fits(tree)
            ]
            self.genes = list(filter(self._is_allowed, self.genes))
        trees = list({tree.signature: tree for tree in self.genes + new}.values())
        size_of = partial(self._size_of, trees) if self.settings.factoring else None
        gram = total_gram(cases, trees, arena)
        choice = self._choose(trees, len(self.genes), gram, cases)
        if len(unaffordable := self._unaffordable(trees, gram, choice.kept)):
            gram[unaffordable], gram[:, unaffordable] = 0, 0
            choice = self._choose(trees, len(self.genes), gram, cases)
        self.genes, self.weights = [trees[index] for index in choice.kept], tidy_weights(choice.weights)
        order = np.argsort(-choice.merit[choice.kept], kind="stable")
        # Ties in factoring go by the order, so the best come first only if that takes no more room.
        if not size_of or size_of(choice.kept[order]) <= self.budget + 1:
            self.genes, self.weights = [self.genes[index] for index in order], [self.weights[index] for index in order]
        ranked = np.argsort(-choice.merit, kind="stable")[: len(self.genes) + population // 8 + 1]
        self.parents = [trees[index] for index in ranked]
        return choice.explained

    def penalty(self, gene: Tree) -> float:
        """The share of a stage's error that a term must save to pay for the work of counting it."""
        return self.limits.penalty(gene, self.familiar, self._price(gene)) if self.limits else 0.0

    def save(self) -> Data:
        return {"trees": pack_trees(self.genes + self.parents, self.pset), "weights": self.weights}

    def load(self, data: Data) -> None:
        trees, self.weights = unpack_trees(data["trees"], self.pset), [float(w) for w in data["weights"]]
        self.genes, self.parents = trees[: len(self.weights)], trees[len(self.weights) :]

    def _choose(self, trees: Sequence[Tree], present: int, gram: np.ndarray, cases: Sequence[FitnessCases]) -> Choice:
        """The trees to keep. It starts from the first `present`, which are genes."""
        floor = self.settings.significance / max(1, sum(batch.samples for batch in cases))
        ridge = RIDGE if cases[0].ranks_plays else VALUE_RIDGE
        # The first gene needs no Add.
        limits, budget, size_of = self.limits, self.budget + 1, partial(self._size_of, trees)
        if limits and (most := limits.terms):
            penalties = np.array([self.penalty(tree) for tree in trees])
            # New features may do the work of several old ones, which only a fresh start lets them show.
            starts = (present, 0) if self.prices else (present,)
            # A sum of values grows by a term at a time, or a feature would be patched before evolution could mend it.
            most = min(most, present + 1) if self.prices and not cases[0].ranks_plays else most
            while size_of((choice := choose_few(gram, starts, penalties, most, floor, ridge)).kept) > budget and most:
                most = max(len(choice.kept) - 1, 0)
            return choice
        nodes = np.array([len(tree) + OVERHEAD for tree in trees])
        if self.settings.factoring:
            factored = Factored(trees[:present], self.pset)
            nodes = np.array(factored.costs + [factored.cost_of_adding(tree) for tree in trees[present:]])
        if self.time:
            choice = choose_in_time(gram, present, Workload(trees, nodes), self.time, self.settings.additions, floor)
            if size_of(choice.kept) <= budget:
                return choice
            gram, present = _only(gram, choice.kept), len(trees)
        if limits and limits.settings.price:
            nodes = nodes * np.array([1 + limits.extra_share(tree, self.familiar) for tree in trees])
        if self.prices:
            nodes = nodes + np.array([self._price(tree) for tree in trees])
        return choose(gram, present, nodes, budget, self.settings.additions, floor, size_of)

    def _unaffordable(self, trees: Sequence[Tree], gram: np.ndarray, kept: np.ndarray) -> np.ndarray:
        """If the kept genes' terminals cost too much, give up those least worth it: the trees that must then go."""
        limits, reads = self.limits, [terminals_in([tree]) for tree in trees] if self.limits else []
        if not (limits and 0 < limits.settings.stage_cost < limits.cost_of(terminals_in(trees[i] for i in kept))):
            return kept[:0]
        while limits.cost_of(used := terminals_in(trees[index] for index in kept)) > limits.settings.stage_cost:
            groups = [np.flatnonzero([leaf in reads[index] for index in kept]) for leaf in used]
            worth = worth_of_groups(gram[np.ix_([*kept, -1], [*kept, -1])], groups)
            kept = np.delete(kept, groups[(worth / [limits.cost_of([leaf]) + 1e-30 for leaf in used]).argmin()])
        return np.flatnonzero([not set(leaves).issubset(used) for leaves in reads])

    def _size_of(self, trees: Sequence[Tree], kept: np.ndarray) -> int:
        if not self.settings.factoring:
            return sum(len(trees[index]) + OVERHEAD for index in kept)
        return len(Factored([trees[index] for index in kept], self.pset)) + 1

    def _price(self, gene: Tree) -> float:
        return sum(self.prices.get(leaf.definition, 0) for leaf in terminals_in([gene])) if self.prices else 0.0

    def _plain(self, tree: Tree) -> Tree:
        return product_of(factors_of(tree), self.pset) if self.settings.factoring else tree

    def _fits(self, tree: Tree) -> bool:
        is_small = len(tree) <= self.settings.max_nodes and tree.depth <= self.settings.max_levels
        return is_small and self._is_allowed(tree)

    def _is_allowed(self, tree: Tree) -> bool:
        if self.limits is None:
            return True
        return self.limits.allows(tree) and self.barred.isdisjoint(node.definition.name for node in tree)

    def _leaves_on_offer(self, rng: Random) -> list[Tree]:
        """A stage that has spent most of what its terminals may cost keeps to its own, and tries a few others."""
        limits, used = self.limits, terminals_in(self.genes)
        leaves = limits.leaves if limits else self.pset.leaves(self.phase)
        if limits and 0 < 0.9 * limits.settings.stage_cost < limits.cost_of(used):
            leaves = [leaf for leaf in leaves if leaf in used or rng.random() < _NEWCOMER_SHARE] or leaves
        return [Tree([leaf], self.pset) for leaf in leaves]

    def _screened(self, cases: Sequence[FitnessCases], count: int, arena: Arena, rng: Random) -> list[Tree]:
        """A leaf times a gene, or times a gene that has lost one of its factors."""
        if not (count and self.genes and MUL in self.pset.definitions):
            return []
        most, leaves = self.limits.settings.factors if self.limits else 0, self._leaves
        # Where terms are short, the best product may share no factor with any gene.
        parents = (
            {leaf.signature: leaf for leaf in rng.sample(leaves, min(len(leaves), count // 2))} if most > 1 else {}
        )
        for gene in rng.choices(self.genes, k=count):
            factors = factors_of(gene)
            if len(factors) > 1 and (rng.random() < 0.5 or len(factors) == most):
                del factors[rng.randrange(len(factors))]
            parent = product_of(factors, self.pset)
            parents[parent.signature] = parent
        # Queries are many, and each is seldom of use.
        leaves = [leaf for leaf in leaves if leaf[0].location is None or rng.random() < _QUERY_SHARE] or leaves
        if not leaves:
            return []
        if self.limits and not cases[-1].ranks_plays:
            alone = product_of([], self.pset)
            pairs = products_that_add_most(cases[-1], self.genes, [alone, *parents.values()], leaves, count)
        else:
            pairs = promising_products(cases, self.tree(), list(parents.values()), leaves, count, arena)
        return [tree for a, b in pairs if self._fits(tree := product_of([*factors_of(a), b], self.pset))]

    def _bred(self, population: int, rng: Random) -> list[Tree]:
        """Distinct sub-trees that are not genes already. The first generation is every leaf."""
        if not self.parents:
            return self._leaves
        taken, found = {gene.signature for gene in self.genes}, dict[bytes, Tree]()
        for _ in range(3 * population):
            tree = self._plain(self._offspring(rng))
            if len(found) < population and tree.signature not in taken and self._fits(tree):
                found[tree.signature] = tree
            if len(found) == population:
                break
        return list(found.values())

    def _offspring(self, rng: Random) -> Tree:
        pset, limits = self.pset, variation.Limits(self.settings.max_levels, self.settings.max_nodes)
        parent = self._parent(rng)
        operators = {"leaf": 8, "again": 5, "product": 45, "stage": 8, "crossover": 7, "point": 15, "erc": 12}
        if self.limits and self.limits.settings.factors:
            # Only products are allowed: keep some of the parent's factors, and take one more.
            factors = factors_of(parent)
            kept = rng.sample(
                factors, min(len(factors), rng.randint(1, self.limits.settings.factors) - (rng.random() < 0.9))
            )
            more = (
                rng.choice(factors_of(self._parent(rng)) or [self._leaf(rng)])
                if rng.random() < 0.4
                else self._leaf(rng)
            )
            return product_of([*kept, more][: self.limits.settings.factors], pset)
        (operator,) = rng.choices(list(operators), list(operators.values()))
        if operator == "product" and MUL in pset.definitions:
            factor = self._leaf(rng) if rng.random() < 0.7 else self._parent(rng)
            return Tree([pset.node(MUL), *parent, *factor], pset)
        if operator == "stage" and IF in pset.definitions:
            # The gene counts only in a stage of the game, which a condition marks out.
            condition = variation.random_tree(pset, self.phase, 2, False, rng, limits.nodes, Boolean)
            branches = rng.sample([list(parent), [pset.constant(0)]], 2)
            return Tree([pset.node(IF), *condition, *branches[0], *branches[1]], pset) if condition else parent
        if operator == "crossover":
            return variation.crossover(parent, self._parent(rng), limits, rng)[0]
        if operator == "point":
            return variation.point_mutation(parent, self.phase, rng.choice((1, 1, 1, 2)), limits, rng)
        if operator == "erc":
            spread = abs(pset.constants[1] - pset.constants[0]) / 10
            return variation.mutate_erc(parent, spread, 1.0, rng)
        return parent if operator == "again" else self._leaf(rng)

    def _parent(self, rng: Random) -> Tree:
        return self.parents[min(rng.randrange(len(self.parents)) for _ in range(self.settings.tournament_size))]

    def _leaf(self, rng: Random) -> Tree:
        if self.limits:
            return rng.choice(self._leaves)
        return variation.full_tree(self.pset, self.phase, 1, variation.Limits(1, 1), rng)
