"""Limits that keep a formula usable by a person: how long it is, and what it may be made of."""

from collections import Counter
from collections.abc import Container, Iterable
from typing import Annotated, Literal, Self, get_args

import numpy as np
from pydantic import Field, model_validator

from gpgammon._util.schema import Schema
from gpgammon.errors import GpgammonError, quoted, suggest
from gpgammon.gp.features.expression import Expression
from gpgammon.gp.features.words import sentence
from gpgammon.gp.functions import CONSTANT, MUL
from gpgammon.gp.nodes import Definition, Node, Phase
from gpgammon.gp.primitives.primitive_set import PrimitiveSet
from gpgammon.gp.stages import MAX_STAGES
from gpgammon.gp.tree import Tree

Count = Annotated[int, Field(ge=0, le=1000)]
Cost = Annotated[float, Field(ge=0, le=10**6)]
_Operator = Literal["split-stage", "merge-stages", "move-boundary", "restrict-terminals"]

_PRODUCT_COST, _NOVELTY_COST, _COST_OF_A_NODE = 2, 3, 0.3
# The last of n terms saves roughly this share of the error, divided by n.
_LAST_TERM_SAVES = 0.3


class StageSettings(Schema):
    most: int = Field(1, ge=1, le=MAX_STAGES)
    race: int = Field(1, ge=1, le=MAX_STAGES)
    comparisons: int = Field(4, ge=1, le=16)
    comparison_worth: float = Field(0.001, ge=0, le=1)  # the share of the whole loss that a comparison must save
    stage_worth: float = Field(0.002, ge=0, le=1)  # the same for a new stage
    operators: list[_Operator] = list(get_args(_Operator))
    least_share: float = Field(0.01, ge=0, le=0.5)
    temperature: float = Field(1.0, gt=0, le=1000)


class LimitSettings(Schema):
    """Zero, or an empty list, means no limit."""

    terms: Count = 0  # in a stage
    race_terms: Count = 0  # in a stage of the race, if that is to differ
    factors: Count = 0  # if set, a term is a product of at most this many terminals
    whole_weights: int = Field(0, ge=0, le=10**6)  # if set, weights are whole numbers of at most this size
    features: Count = 0  # the different features and terminals of the whole player, with its conditions
    allowed: list[str] = []
    barred: list[str] = []
    costs: dict[str, Cost] = {}  # in place of the costs that the set gives its terminals
    terminal_cost: Cost = 0  # no dearer terminal is used
    stage_cost: Cost = 0  # of all the different terminals that a stage's terms read
    time: Cost = 0  # of the average play in contact, in simple vector instructions
    price: Cost = 0.02  # each unit of cost makes a term dearer by this share
    uses: dict[str, Count] = {}  # of each function, in one term
    nesting: dict[str, Count] = {}  # of each function, on one path from a term's root to a leaf

    @property
    def makes_tallies(self) -> bool:
        """Whether each stage is a short sum of the player's few counts, with whole weights."""
        return bool(self.features and self.terms and self.whole_weights and self.factors == 1)

    @model_validator(mode="after")
    def _has_one_budget(self) -> Self:
        if self.time and (self.terms or self.race_terms):
            raise ValueError("time cannot be limited together with terms. Set one of them to 0")
        return self


class FeatureSettings(Schema):
    """The keys under `features`."""

    candidates: int = Field(0, ge=0, le=10**5)  # in a generation. With none, they evolve only if there is no terminal
    winners: int = Field(24, ge=1, le=500)
    cases: int = Field(6000, ge=10, le=10**5)  # that candidates are screened on
    breeding: bool = True
    sums: bool = False  # whether a feature may be the sum or difference of two counts
    max_nodes: int = Field(10, ge=1, le=30)
    max_words: Count = 0  # in a feature's sentence
    price: Cost = 2.0  # of each of a feature's nodes, in nodes of a tree
    time_price: Cost = 1.5  # of each unit of its time in the engine, where counting a set's points takes one

    def allows(self, feature: Expression) -> bool:
        is_wordy = self.max_words and len(sentence(feature).split()) > self.max_words
        return feature.size <= self.max_nodes and not is_wordy

    def price_of(self, feature: Expression) -> float:
        return self.price * feature.size + self.time_price * feature.time


class FormulaLimits:
    """The settings, with their names looked up in a set, for the trees of one phase."""

    def __init__(self, settings: LimitSettings, pset: PrimitiveSet, phase: Phase) -> None:
        self.settings, self._pset = settings, pset
        self.terms = (phase == "race" and settings.race_terms) or settings.terms
        self._costs = {self._named("costs", name): cost for name, cost in settings.costs.items()}
        self._uses = {self._named("uses", name): most for name, most in settings.uses.items()}
        self._nesting = {self._named("nesting", name): most for name, most in settings.nesting.items()}
        allowed = {self._named("allowed", name) for name in settings.allowed}
        barred = {self._named("barred", name) for name in settings.barred}
        self.leaves = [
            leaf
            for leaf in pset.leaves(phase)
            if (leaf.definition in allowed or not allowed)
            and leaf.definition not in barred
            and not 0 < settings.terminal_cost < self.cost_of([leaf])
            and not 0 < settings.stage_cost < self.cost_of([leaf])
        ]
        if phase == "contact" and pset.leaves(phase) and not self.leaves:
            raise GpgammonError(f"the keys under limits leave no terminal of {pset.name} for positions with contact")
        self._leaves = set(self.leaves)

    def keep_only(self, leaves: list[Node]) -> None:
        self.leaves, self._leaves = leaves, set(leaves)

    def move_to(self, pset: PrimitiveSet) -> None:
        """The features that are new in `pset` become leaves, and those that it lacks stop being leaves."""
        known, settings = set(self._pset.definitions), self.settings
        dearest = min(settings.terminal_cost or np.inf, settings.stage_cost or np.inf)
        leaves = (node for node in pset.nodes[1:] if not node.arity)
        self._pset = pset
        self.keep_only(
            [
                leaf
                for leaf in leaves
                if leaf in self._leaves or (leaf.definition not in known and self.cost_of([leaf]) <= dearest)
            ]
        )

    def cost_of(self, leaves: Iterable[Node]) -> float:
        return sum(self._costs.get(leaf.definition, leaf.definition.cost) for leaf in leaves)

    def extra_share(self, gene: Tree, familiar: Container[Node]) -> float:
        """How much more a term must explain than one that is no work.

        Multiplying is work too, and so is learning a terminal that is not `familiar` from another stage.
        """
        leaves = terminals_in([gene])
        learning = _NOVELTY_COST * sum(leaf not in familiar for leaf in leaves)
        return self.settings.price * (self.cost_of(leaves) + learning + _PRODUCT_COST * (len(gene) > 1))

    def penalty(self, gene: Tree, familiar: Container[Node], feature_price: float) -> float:
        """The complexity penalty, as a share of a stage's error, if the stage has a limited number of terms."""
        extra_share = self.extra_share(gene, familiar) + self.settings.price * _COST_OF_A_NODE * feature_price
        return extra_share * _LAST_TERM_SAVES / self.terms if self.terms else 0.0

    def allows(self, gene: Tree) -> bool:
        if not self._leaves.issuperset(terminals_in([gene])):
            return False
        uses = Counter(node.definition for node in gene if node.arity)
        is_product = set(uses) <= {MUL} and (len(gene) == 1 or all(node.definition is not CONSTANT for node in gene))
        if self.settings.factors and not (is_product and uses[MUL] < self.settings.factors):
            return False
        if self.settings.whole_weights and any(node.number != round(node.number) for node in gene):
            return False
        return all(uses[function] <= most for function, most in self._uses.items()) and all(
            _nesting(gene, function) <= most for function, most in self._nesting.items()
        )

    def _named(self, key: str, name: str) -> Definition:
        wants_function = key in ("uses", "nesting")
        known = {word: each for word, each in self._pset.by_name.items() if bool(each.takes) == wants_function}
        if (word := name.strip().lower().replace("_", "-")) not in known:
            raise GpgammonError(
                f"limits.{key}: {quoted(name)} is not a {'function' if wants_function else 'terminal'} "
                f"of {self._pset.name}. {suggest(name, [each.name for each in known.values()])}"
            )
        return known[word]


def is_plain_count(feature: Expression | None) -> bool:
    """Whether a tally's condition may read it. A bound on a sum, or on rolls, is hard to judge at the board."""
    return feature is None or not (feature.is_arithmetic or feature.head in ("rolls", "shots", "pointing"))


def terminals_in(trees: Iterable[Tree]) -> list[Node]:
    """The different leaves of some trees, but for constants."""
    leaves = (node for tree in trees for node in tree if not node.arity and node.definition is not CONSTANT)
    return list(dict.fromkeys(leaves))


def _nesting(tree: Tree, function: Definition) -> int:
    return tree.fold(lambda node, below: (node.definition is function) + max(below, default=0))
