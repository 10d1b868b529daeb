"""Bringing features, and the trees that read them, into a set that may have others of the same names."""

from collections.abc import Iterable, Mapping
from itertools import count

from gpgammon.gp.features.expression import Expression
from gpgammon.gp.features.feature import Feature
from gpgammon.gp.primitives.primitive_set import PrimitiveSet


def merged(pset: PrimitiveSet, features: Iterable[Feature]) -> tuple[PrimitiveSet, dict[str, str]]:
    """The set with those of the features that it lacks, and the name that each has there.

    Each must come after those that it uses. If `Loose` means something else in the set, it becomes `Loose-2`.
    """
    features, added, names = list(features), [], dict[str, str]()
    known = pset.expressions if features else {}
    for feature in features:
        expression = _renamed(feature.expression, names, known)
        choices = (feature.name + f"-{number}" * (number > 1) for number in count(1))
        name = next(each for each in choices if known.get(each.lower(), expression) == expression)
        if name.lower() not in known:
            added.append(Feature(name, expression))
        use = known[name.lower()] = known.get(name.lower()) or Expression(
            expression.operator, expression.arguments, name
        )
        names[feature.name] = use.name
    return pset.with_features([*pset.features, *added]), names


def _renamed(expression: Expression, names: Mapping[str, str], known: Mapping[str, Expression | None]) -> Expression:
    """A terminal that the new set lacks is written out."""
    use = known.get(names.get(expression.name, expression.name).lower())
    if use == expression:
        return use
    arguments = (
        _renamed(each, names, known) if isinstance(each, Expression) else each for each in expression.arguments
    )
    return Expression(expression.operator, tuple(arguments))
