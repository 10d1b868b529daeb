"""The features that a population of trees has defined for itself.

While they breed, each is named by a digest of its expression. No two then clash, whichever island they come from, and a
generation's set follows from its members alone, so a run that is resumed goes on as it would have.
"""

import hashlib
from collections.abc import Callable, Iterable, Sequence
from functools import lru_cache

from gpgammon.gp.features.expression import Expression
from gpgammon.gp.features.feature import Feature
from gpgammon.gp.features.merging import merged, moved
from gpgammon.gp.features.smallest import smallest
from gpgammon.gp.features.words import name_for
from gpgammon.gp.nodes import Node
from gpgammon.gp.primitives.primitive_set import PrimitiveSet
from gpgammon.gp.stages import Stage, features_of
from gpgammon.gp.tree import Tree


def shared_set(pset: PrimitiveSet, players: Iterable[Sequence[Stage]]) -> PrimitiveSet:
    """A set, and after its own features the others that some players read."""
    read = {each for stages in players if stages[0].tree.pset is not pset for each in features_of(stages)}
    others = sorted(read.difference(pset.features if read else ()), key=lambda feature: (feature.size, feature.name))
    return pset.with_features([*pset.features, *others]) if others else pset


def in_set(stages: Sequence[Stage], pset: PrimitiveSet) -> list[Stage]:
    """The set must have their features, under the same names."""
    if stages[0].tree.pset is pset:
        return list(stages)
    names = {feature.name: feature.name for feature in features_of(stages)}
    return _with_trees(stages, lambda tree: moved(tree, pset, names))


def with_definition(stages: Sequence[Stage], expression: Expression) -> tuple[list[Stage], Node]:
    """The stages in a set that has a further feature, and the leaf that calls it."""
    name = f"{name_for(expression)}-{hashlib.sha256(expression.in_full.encode()).hexdigest()[:8]}"
    pset = stages[0].tree.pset.with_features(dict.fromkeys([*features_of(stages), Feature(name, expression.plain)]))
    return in_set(stages, pset), pset.node(pset.by_name[name.lower()])


def tidied(stages: Sequence[Stage], pset: PrimitiveSet) -> list[Stage]:
    """For people to read: each feature that the run's set lacks is made as small as can be, and named for that."""
    read = sorted(features_of(stages), key=lambda feature: feature.name)
    own = {feature.name: _tidy(feature.expression) for feature in read if feature not in pset.features}
    pset, renamings = merged(pset, *([feature] for feature in own.values()))
    names = {old: new[feature.name] for (old, feature), new in zip(own.items(), renamings, strict=True)}
    names = {feature.name: feature.name for feature in read} | names
    return _with_trees(stages, lambda tree: moved(tree, pset, names))


@lru_cache(maxsize=1024)
def _tidy(expression: Expression) -> Feature:
    short = smallest(expression)
    return Feature(name_for(short), short)


def _with_trees(stages: Sequence[Stage], change: Callable[[Tree], Tree]) -> list[Stage]:
    return [
        each._replace(condition=each.condition and change(each.condition), tree=change(each.tree)) for each in stages
    ]
