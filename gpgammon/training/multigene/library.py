"""The features that one search has evolved, which all its formulas share.

Each generation, the winners of the trials take the places of features that no formula uses. A feature keeps its code
for as long as it lives, so what was worked out for the others stays good.
"""

from collections import Counter
from collections.abc import Collection, Iterable, Mapping, Sequence
from itertools import count
from random import Random
from typing import Protocol

from gpgammon._util.threads import one_thread
from gpgammon.engine import Arena
from gpgammon.gp.features.expression import Expression
from gpgammon.gp.features.feature import Feature
from gpgammon.gp.features.reading import read_listed
from gpgammon.gp.features.words import name_for
from gpgammon.gp.nodes import Node
from gpgammon.gp.primitives.primitive_set import PrimitiveSet
from gpgammon.gp.tree import Tree
from gpgammon.gp.trees.factoring import factors_of, product_of
from gpgammon.training.multigene.feature_trials import FeatureTrials, Site, Term
from gpgammon.training.multigene.gene_pool import GenePool
from gpgammon.training.multigene.limits import FeatureSettings
from gpgammon.training.multigene.shared_trials import SharedTrials

_LEAST_CANDIDATES, _SHORT_TRIALS = 40, 3
# A set with no terminal has nothing else to build on, so there features evolve unasked.
_CANDIDATES_FROM_NOTHING = 700


class Reader(Protocol):
    """The formulas of one phase, which read the library's features."""

    def gene_pools(self) -> list[GenePool]: ...

    def sites(self) -> list[Site]:
        """Those of its pools that have cases to be fitted to."""

    def trees(self) -> list[Tree]:
        """Every gene and condition. A feature that one of these reads is not retired."""

    def move_to(self, pset: PrimitiveSet) -> None:
        """Go on in a set that has all the features of `trees`, with the same codes."""


class Library:
    """The features that the set began with stay as they are. `readers` are all that use the library."""

    def __init__(self, settings: FeatureSettings, pset: PrimitiveSet) -> None:
        if not (settings.candidates or pset.leaves("contact")):
            settings = settings.model_copy(update={"candidates": _CANDIDATES_FROM_NOTHING})
        self.settings, self.pset, self._given = settings, pset, pset.features
        self.readers: list[Reader] = []

    @property
    def evolved(self) -> tuple[Feature, ...]:
        return self.pset.features[len(self._given) :]

    def breed(self, shares: Mapping[Reader, float], arena: Arena, rng: Random, migrants: Sequence[Tree] = ()) -> None:
        """Offer new terms to some readers, each with its share of the candidates. The first gets the migrants too."""
        settings, tasks = self.settings, []
        for reader, share in shares.items() if settings.candidates else ():
            groups = _judged_together(reader.sites())
            tasks += [(sites, share / len(groups), Random(rng.getrandbits(64))) for sites in groups]

        def hold_trials(task: tuple[list[Site], float, Random]) -> list[Term]:
            sites, share, own_rng = task
            candidates, winners = round(share * settings.candidates), round(share * settings.winners)
            is_shared = sites[0].pool.is_tally
            trials = SharedTrials(sites, settings, own_rng) if is_shared else FeatureTrials(sites[0], settings, own_rng)
            return trials.winners(max(candidates, _LEAST_CANDIDATES), max(winners, 2))

        with one_thread():
            found = arena.map(hold_trials, tasks)
        foreign = [expression for tree in migrants for node in tree if (expression := self._own_expression(node))]
        leaves = self._admit([term.feature for terms in found for term in terms] + foreign)
        for ((site, *_), _, _), terms in zip(tasks, found, strict=True):
            factors = ([*factors_of(partner), Tree([leaves[feature]], self.pset)] for feature, partner in terms)
            site.pool.offered = site.pool.offered + [product_of(each, self.pset) for each in factors]
        arrived = [[leaves.get(self._own_expression(node), node) for node in tree] for tree in migrants]
        for pool in next(iter(shares)).gene_pools():
            pool.offered = pool.offered + [Tree(nodes, self.pset) for nodes in arrived]

    def set_prices(self, readers: Collection[Reader]) -> None:
        """A feature's price is shared among the terms that read it, so that it pays to use one again."""
        uses = Counter(node.code for reader in readers for tree in reader.trees() for node in set(tree))
        prices = {
            node.definition: self.settings.price_of(expression) / max(uses[node.code], 1)
            for node in self.pset.nodes
            if self.settings.candidates and (expression := self._own_expression(node))
        }
        for reader in readers:
            for pool in reader.gene_pools():
                pool.prices = prices

    def save(self) -> list[list[str]]:
        return [[feature.name, feature.lisp] for feature in self.evolved]

    def load(self, saved: list[list[str]]) -> None:
        self._take(read_listed(saved, {}, "the checkpoint"))

    def _own_expression(self, node: Node) -> Expression | None:
        """None for a node of the base."""
        expression = self.pset.own_expression(node)
        return expression and expression.plain

    def _leaves(self) -> dict[Expression | None, Node]:
        return {each.plain: node for node in reversed(self.pset.nodes) if (each := node.definition.expression)}

    def _admit(self, expressions: Iterable[Expression]) -> dict[Expression | None, Node]:
        """Give each a place and a name, unless the set has it already. Returns the leaf of every expression."""
        wanted, features, present = dict.fromkeys(expressions), list(self.evolved), self._leaves()
        used = {node.definition.name for reader in self.readers for tree in reader.trees() for node in tree}
        free = [place for place, each in enumerate(features) if each.name not in used and each.expression not in wanted]
        names = set(self.pset.expressions)
        for expression in (each for each in wanted if each not in present):
            stem = name_for(expression)
            name = next(name for n in count(1) if (name := stem + f"-v{n}" * (n > 1)).lower() not in names)
            names.add(name.lower())
            place = free.pop(0) if free else len(features)
            features[place : place + 1] = [Feature(name, expression)]
        self._take(features)
        return self._leaves()

    def _take(self, features: Sequence[Feature]) -> None:
        if tuple(features) != self.evolved:
            self.pset = self.pset.with_features((*self._given, *features))
            for reader in self.readers:
                reader.move_to(self.pset)


def _judged_together(sites: list[Site]) -> list[list[Site]]:
    """The sites of each trial."""
    if sites and sites[0].pool.is_tally:
        return [sites]
    # A lone short formula has several trials, each of which leaves out other genes.
    return [[site] for site in sites] * (_SHORT_TRIALS if len(sites) == 1 and sites[0].pool.is_short else 1)
