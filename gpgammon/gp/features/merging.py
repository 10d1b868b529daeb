"""Bringing features, and the trees that read them, into a set that may have others of the same names."""

from collections.abc import Iterable, Mapping, Sequence
from itertools import count

from gpgammon.gp.features.expression import Expression
from gpgammon.gp.features.feature import Feature
from gpgammon.gp.primitives.primitive_set import PrimitiveSet
from gpgammon.gp.tree import Tree


def merged(pset: PrimitiveSet, *groups: Iterable[Feature]) -> tuple[PrimitiveSet, list[dict[str, str]]]:
    """The set with those features that it lacks, and for each group the names that its features have there.

    In a group, each must come after those that it uses. If `Loose` means something else in the set, it is `Loose-2`.
    """
    known, added, renamings = pset.expressions, [], [dict[str, str]() for _ in groups]
    for features, names in zip(groups, renamings, strict=True):
        for feature in features:
            expression = _renamed(feature.expression, names, known)
            choices = (feature.name + f"-{number}" * (number > 1) for number in count(1))
            name = next(each for each in choices if known.get(each.lower(), expression) == expression)
            if (use := known.get(name.lower())) is None:
                use = known[name.lower()] = Expression(expression.operator, expression.arguments, name)
                added.append(Feature(name, expression))
            names[feature.name] = use.name
    return pset.with_features([*pset.features, *added]), renamings


def in_one_set(trees: Sequence[Tree], pset: PrimitiveSet) -> tuple[PrimitiveSet, Sequence[Tree]]:
    """The set with all features that the trees read, and the trees in it. Their sets must have the same base."""
    if all(tree.pset.features == pset.features for tree in trees):
        return pset, trees
    pset, renamings = merged(pset, *(tree.pset.features_in(tree) for tree in trees))
    return pset, [moved(tree, pset, names) for tree, names in zip(trees, renamings, strict=True)]


def moved(tree: Tree, pset: PrimitiveSet, names: Mapping[str, str]) -> Tree:
    """A tree in another set of the same base. `names` says what each feature that it reads is called there."""
    leaves = {old: pset.node(new) for old, name in names.items() if (new := pset.by_name.get(name.lower()))}
    return Tree((leaves.get(node.definition.name, node) for node in tree), pset)


def _renamed(expression: Expression, names: Mapping[str, str], known: Mapping[str, Expression | None]) -> Expression:
    """A terminal that the new set lacks is written out."""
    use = known.get(names.get(expression.name, expression.name).lower())
    if use == expression:
        return use
    arguments = (
        _renamed(each, names, known) if isinstance(each, Expression) else each for each in expression.arguments
    )
    return Expression(expression.operator, tuple(arguments))
