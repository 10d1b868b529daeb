"""Trees on their way to DEAP and back. DEAP changes trees in place and checks nothing, so both ways make a copy."""

from collections.abc import Sequence
from numbers import Integral, Real
from typing import Any, cast

from deap import gp

from gpgammon.engine import MAX_NODES
from gpgammon.errors import GpgammonError, quoted
from gpgammon.gp.deap_features import FeatureCall
from gpgammon.gp.deap_nodes import DeapEphemeral, entry
from gpgammon.gp.features.merging import merged
from gpgammon.gp.functions import CONSTANT, GREATER
from gpgammon.gp.nodes import LOCATIONS, MAX_DEPTH, Boolean, Definition, Float, Node, Phase
from gpgammon.gp.primitives.primitive_set import PrimitiveSet
from gpgammon.gp.sets import pset_named
from gpgammon.gp.tree import Tree

_WHERE_OWN_GO = "Your own go in a primitives file, and an ADF is a set that deap_sets(features=[NAME]) gives"


def deap_tree(tree: Tree, returns: type = Float) -> gp.PrimitiveTree:
    nodes: list[gp.Primitive | gp.Terminal] = []
    for node, is_condition in zip(tree, tree.outline.boolean.tolist(), strict=True):
        found = entry(tree.pset, node.definition, Boolean if is_condition else Float if nodes else returns)
        nodes.append(found(node.number if node.code == 0 else node.location) if isinstance(found, type) else found)
    return gp.PrimitiveTree(nodes)


def pset_in(*trees: Any) -> PrimitiveSet:
    """The largest set that the nodes came from, with the features of all. One that extends another holds its nodes."""
    forms = (node.form for tree in trees if isinstance(tree, list) for node in tree if hasattr(node, "form"))
    found = dict.fromkeys(form.pset for form in forms) or [pset_named("paper")]
    largest = max(found, key=lambda pset: (len(pset.base.nodes), pset.name))
    others = [pset.features for pset in found if pset.features and pset is not largest]
    return merged(largest, *others)[0] if others else largest


def checked_tree(nodes: Any, pset: PrimitiveSet, phase: Phase, returns: type = Float) -> Tree:
    """Compiled code trusts its input, so every node is checked here: its set, its type, its value and its place."""
    place = f"the {phase} tree"
    if not isinstance(nodes, Sequence) or isinstance(nodes, str) or not nodes:
        raise GpgammonError(f"{place} must be a deap.gp.PrimitiveTree, not {quoted(nodes)}")
    made: list[Node] = []
    pending: list[tuple[type, int]] = [(returns, 1)]
    for index, given in enumerate(nodes):
        if not pending:
            raise GpgammonError(f"{place} is complete after {index} nodes, but has {len(nodes)}")
        slot, level = pending.pop()
        if level >= MAX_DEPTH + hasattr(given, "form") or len(made) >= MAX_NODES:
            raise GpgammonError(f"{place} is over the limit of {MAX_NODES:,} nodes or {MAX_DEPTH} levels")
        try:
            node, *arguments = _nodes_for(given, pset, slot)
            definition = node.definition
            if phase not in definition.phases:
                raise GpgammonError(f"{definition.name} belongs in the {definition.phases[0]} tree")
            if node.ret is not slot and not issubclass(node.ret, slot):
                raise GpgammonError(f"it must be a {slot.__name__}, but {definition.name} is a {node.ret.__name__}")
        except GpgammonError as error:
            raise GpgammonError(f"{place}, node {index}: {error}") from None
        made += node, *arguments
        if node.arity and not arguments:
            pending += [(argument, level + 1) for argument in reversed(node.args)]
    if pending or len(made) > MAX_NODES:
        raise GpgammonError(f"{place} lacks {len(pending)} argument(s)" if pending else f"{place} is too large")
    return Tree(made, pset)


def _nodes_for(given: Any, pset: PrimitiveSet, slot: type) -> list[Node]:
    form: Any = getattr(given, "form", None)
    value: Any = getattr(given, "value", None)
    if isinstance(given, FeatureCall):
        if given.feature.lower() not in pset.by_name:
            raise GpgammonError(f"it calls the feature {given.feature}, whose branch only from_deap takes")
        return [pset.node(pset.by_name[given.feature.lower()])]
    if form is None or isinstance(given, type):
        if not (isinstance(given, gp.Terminal) and isinstance(value, Real)):
            name = quoted(getattr(given, "name", given))
            raise GpgammonError(f"{name} is not a node of deap_sets. {_WHERE_OWN_GO}")
        if slot is Boolean and isinstance(value, bool):
            return [pset.node(GREATER), pset.constant(value), pset.constant(0)]
    definition: Definition = form.definition if form else CONSTANT
    if definition is CONSTANT:
        if not (isinstance(value, float | Real) and -1e308 < cast(float, value) < 1e308):
            raise GpgammonError(f"a constant must be a finite number, not {quoted(value)}")
        return [pset.constant(float(value))]
    if pset.by_name.get(definition.name.lower()) is not definition:
        # A feature may have had to change its name.
        same = (each for each in pset.definitions if each.expression and each.expression == form.definition.expression)
        if (definition := next(same, CONSTANT)) is CONSTANT:
            raise GpgammonError(
                f"{form.definition.name} is from another set than {pset.name}, or an earlier load of it"
            )
    if not isinstance(given, DeapEphemeral):
        return [pset.node(definition)]
    if not (isinstance(value, int | Integral) and 0 <= int(value) < LOCATIONS):
        raise GpgammonError(f"{definition.name} takes a location from 0 to 25, not {quoted(value)}")
    return [pset.node(definition, int(value))]
