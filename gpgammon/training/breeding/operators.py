"""Mutations and crossovers: the built-in ones, and the adapter that those in DEAP's calling convention go through."""

from collections.abc import Mapping, Sequence
from functools import lru_cache, partial
from random import Random
from typing import Any, NamedTuple

import numpy as np
from deap import gp

from gpgammon.errors import GpgammonError, quoted
from gpgammon.gp.deap_adapter import checked_tree, deap_tree
from gpgammon.gp.deap_nodes import DeapSet
from gpgammon.gp.nodes import Phase
from gpgammon.gp.primitives.primitive_set import PrimitiveSet
from gpgammon.gp.tree import Tree
from gpgammon.gp.trees import terms, variation
from gpgammon.players.networks import MAX_WEIGHT
from gpgammon.training.parts import Part, native
from gpgammon.training.registry import built_in

_deap_set = lru_cache(maxsize=8)(DeapSet)


class Site(NamedTuple):
    """Where an operator is at work."""

    pset: PrimitiveSet
    phase: Phase
    limits: variation.Limits
    settings: Any  # the config's `tree` table
    rng: Random
    generation: int = 0


@built_in.crossover("crossover")
@native
def crossover(one: Tree, other: Tree, site: Site) -> tuple[Tree, ...]:
    return variation.crossover(one, other, site.limits, site.rng)


@built_in.mutation("point-mutation")
@native
def point_mutation(tree: Tree, site: Site) -> tuple[Tree, ...]:
    return (variation.point_mutation(tree, site.phase, site.settings.mutation_levels, site.limits, site.rng),)


@built_in.mutation("mutate-erc")
@native
def mutate_erc(tree: Tree, site: Site) -> tuple[Tree, ...]:
    return (variation.mutate_erc(tree, site.settings.constant_sigma, site.settings.location_sigma, site.rng),)


@built_in.mutation("add-term")
@native
def add_term(tree: Tree, site: Site) -> tuple[Tree, ...]:
    return (terms.add_term(tree, site.phase, site.limits, site.rng),)


@built_in.crossover("blend")
@native
def blend(one: Tree, other: Tree, site: Site) -> tuple[Tree, ...]:
    # Shaking finds the way, but every shaken player is worse than the population's mean, so it dies down.
    left = max(0, 1 - site.generation / site.settings.blend_generations) if site.settings.blend_generations else 1
    return (terms.blend(one, other, site.phase, site.settings.blend_sigma * left**0.5, site.limits, site.rng),)


built_in.crossover("deap-one-point")(gp.cxOnePoint)
built_in.crossover("deap-leaf-biased")(gp.cxOnePointLeafBiased)
built_in.mutation("deap-uniform")(gp.mutUniform)
built_in.mutation("deap-node-replacement")(gp.mutNodeReplacement)
built_in.mutation("deap-ephemeral")(gp.mutEphemeral)
built_in.mutation("deap-insert")(gp.mutInsert)
built_in.mutation("deap-shrink")(gp.mutShrink)


def varied_trees(operator: Part, parents: Sequence[Tree], site: Site, options: Mapping[str, Any]) -> Sequence[Tree]:
    """A child over the run's limits gives way to its parent."""
    if operator.is_native:
        return list(operator(*parents, offered={"site": site}))
    offered = {
        "pset": _deap_set(site.pset, site.phase),
        "phase": site.phase,
        "rng": site.rng,
        # What DEAP's stock operators ask for.
        "expr": partial(gp.genGrow, min_=0, max_=site.settings.mutation_levels - 1),
        "mode": "one",
        "termpb": 0.1,
        **options,
    }
    children = []
    for parent, child in zip(parents, _children(operator, list(map(deap_tree, parents)), offered), strict=False):
        try:
            is_too_large = isinstance(child, list) and len(child) > site.limits.nodes
            tree = parent if is_too_large else checked_tree(child, site.pset, site.phase)
        except GpgammonError as error:
            raise operator.fault(f"returned a tree that cannot play: {error}") from None
        children.append(tree if tree.outline.depths.max() <= site.limits.depth else parent)
    return children


def varied_weights(
    operator: Part, parents: Sequence[np.ndarray], rng: Random, options: Mapping[str, Any]
) -> list[np.ndarray]:
    children = _children(operator, [parent.tolist() for parent in parents], {"rng": rng, **options})
    for child in children:
        try:
            is_sound = np.shape(child) == parents[0].shape and (np.abs(np.array(child, float)) <= MAX_WEIGHT).all()
        except (TypeError, ValueError):
            is_sound = False
        if not is_sound:
            raise operator.fault(f"must return {len(parents[0])} finite weights, but returned {quoted(child)}")
    return [np.array(child, float) for child in children]


def _children(operator: Part, parents: list[Any], offered: Mapping[str, Any]) -> Sequence[Any]:
    result = operator(*parents, offered=offered)
    # `staticLimit` returns a list of children, and a child is a list too.
    is_several = isinstance(result, tuple) or (type(result) is list and result and isinstance(result[0], list))
    children = result if is_several else (result,)
    if not 1 <= len(children) <= len(parents):
        raise operator.fault(f"returned {len(children)} children for {len(parents)} parent(s)")
    return children
