"""The feature language as a strongly typed DEAP set. A tree of it is the branch that defines one ADF.

A side or a whole number is part of a node's name, as in `above_1_6` or `at_least_me_2[player:enemy]`. So there are only
two types, and each has both functions and leaves, as DEAP's generators need.
"""

import keyword
from collections.abc import Iterable, Sequence
from functools import cache
from itertools import product
from typing import Any, NamedTuple

from deap import gp

from gpgammon.engine import ARRAYS, Side
from gpgammon.errors import GpgammonError, quoted
from gpgammon.gp.features.expression import Argument, Expression, make
from gpgammon.gp.features.operators import OPERATORS, SIDES, Operator, Slot, Whole
from gpgammon.gp.features.values import View
from gpgammon.gp.nodes import Float, Points

_TYPES = {"set": Points, "number": Float}
_SPELT = {"+": "plus", "-": "minus", "*": "times", "/": "divided_by", ">": "more", "=": "same"}
# Larger numbers of these kinds mostly give empty or equal sets.
_USUAL = {"a number of checkers": range(5), "a distance": (1, 2, 3, 4, 5, 6, 12, 24), "a divisor": (2, 6, 36)}
_CONSTANTS = range(1, 7)
_SIDES_READ = "[player:enemy]"


class _Reading(NamedTuple):
    """What `gp.compile` passes from node to node. A number is a float, with this as its `reading`."""

    expression: Expression
    view: View


class _Number(float):
    reading: _Reading


class _Step(NamedTuple):
    """An operator with its written arguments. None stands for each that a sub-tree gives."""

    operator: Operator
    written: tuple[Argument, ...]

    def filled(self, children: Iterable[Any]) -> list[Any]:
        rest = iter(children)
        return [next(rest) if each is None else each for each in self.written]


class _Call:
    """A step as `gp.compile` runs it."""

    def __init__(self, step: _Step) -> None:
        self._step = step

    def __getitem__(self, sides: slice) -> Any:
        return self._value([], View(ARRAYS, sides.start, sides.stop))

    def __call__(self, *children: Any) -> Any:
        readings = [getattr(child, "reading", child) for child in children]
        return self._value([each.expression for each in readings], readings[0].view)

    def _value(self, children: list[Expression], view: View) -> Any:
        reading = _Reading(make(self._step.operator.name, *self._step.filled(children)), view)
        if self._step.operator.gives == "set":
            return reading
        number = _Number(view.value(reading.expression))
        number.reading = reading
        return number


def _choices(slot: Slot) -> Sequence[Argument]:
    if isinstance(slot, Whole):
        return [each for each in _USUAL.get(slot.what, range(26)) if slot.low <= each <= slot.high]
    return SIDES if slot == "side" else [None]


@cache
def _families() -> list[dict[str, _Step]]:
    """For each operator, its steps by name. `their` is left out, since every operator comes for both sides."""
    families = [{f"number_{number}": _Step(OPERATORS["+"], (number, 0)) for number in _CONSTANTS}]
    for operator in (each for each in OPERATORS.values() if each.name != "their"):
        families.append({})
        for written in product(*map(_choices, operator.takes)):
            if (numbers := [each for each in written if isinstance(each, int)]) == sorted(numbers):
                words = _SPELT.get(operator.name, operator.name), *(str(each) for each in written if each is not None)
                name = "_".join(words).replace("-", "_")
                families[-1][name + "_" * keyword.iskeyword(name)] = _Step(operator, written)
    return families


@cache
def _steps() -> dict[str, _Step]:
    return {name: step for family in _families() for name, step in family.items()}


class FeatureCall(gp.Terminal):
    """The leaf that calls an ADF. `place` is its branch's index among those after the contact and race trees."""

    def __init__(self, feature: str, place: int) -> None:
        super().__init__(feature.replace("-", "_") + _SIDES_READ, True, Float)
        self.feature, self.place = feature, place

    def __eq__(self, other: object) -> bool:
        return isinstance(other, FeatureCall) and (self.feature, self.place) == (other.feature, other.place)

    def __hash__(self) -> int:
        return hash(self.feature)


class _Subscripted(NamedTuple):
    function: Any

    def __getitem__(self, sides: Any) -> Any:
        return self.function(sides.start, sides.stop)


class _Context(dict[str, Any]):
    """`gp.compileADF` hands over each compiled branch with `update`, and our leaves call with square brackets."""

    def __init__(self, names: dict[str, Any], called: set[str]) -> None:
        super().__init__(names)
        self.called = called

    def update(self, functions: Any) -> None:  # type: ignore[override]
        super().update({name: _Subscripted(each) if name in self.called else each for name, each in functions.items()})


class TakesFeatures(gp.PrimitiveSetTyped):
    def addADF(self, adfset: gp.PrimitiveSetTyped) -> None:
        """A feature reads only the board, so its call is a leaf."""
        if not isinstance(adfset, FeatureSet):
            super().addADF(adfset)
        elif adfset.call not in self.terminals[Float]:
            self._add(adfset.call)
            self.terms_count += 1
            self.context: dict[str, Any] = _Context(self.context, {adfset.name, *getattr(self.context, "called", ())})


class FeatureSet(TakesFeatures):
    def __init__(self, feature: str, place: int) -> None:
        super().__init__(feature.replace("-", "_"), [Side, Side], Float)
        if self.name in (*_steps(), "player", "enemy") or keyword.iskeyword(self.name):
            raise GpgammonError(f"DEAP's code has its own use for {quoted(feature)}: choose a name such as Home-Points")
        self.renameArguments(ARG0="player", ARG1="enemy")
        self.call, largest = FeatureCall(feature, place), max(map(len, _families()))
        for family in _families():
            for name, step in family.items():
                slots = zip(step.operator.takes, step.written, strict=True)
                takes, gives = [_TYPES[str(slot)] for slot, each in slots if each is None], _TYPES[step.operator.gives]
                node = gp.Primitive(name, takes, gives) if takes else gp.Terminal(name + _SIDES_READ, True, gives)
                self.context[name], self.mapping[name], self.mapping[node.name] = _Call(step), node, node
                # DEAP draws evenly from these lists. Each operator gets the same share, but arithmetic a quarter of it.
                copies = largest // len(family) // (4 if "number" in step.operator.takes else 1)
                (self.primitives if takes else self.terminals)[gives] += [node] * copies
        self.prims_count = self.terms_count = len(_families())


def feature_texts(trees: Iterable[Any], branches: Sequence[Any]) -> list[tuple[str, str]]:
    """The name and Lisp of each feature that some trees call, directly or through another."""
    found: dict[FeatureCall, str] = {}
    waiting = [node for tree in trees if isinstance(tree, list) for node in tree]
    for node in waiting:
        if isinstance(node, FeatureCall) and node not in found:
            if node.place >= len(branches):
                raise GpgammonError(
                    f"a tree calls the feature {node.feature}, whose branch is missing: give from_deap the contact "
                    "tree, the race tree, and then a tree for each feature in the order that deap_sets had them"
                )
            found[node] = _lisp(node.feature, branches[node.place])
            waiting += branches[node.place]
    return [(call.feature, found[call]) for call in sorted(found, key=lambda call: call.place)]


def _lisp(feature: str, branch: Any) -> str:
    """Its types and its size are checked when it is read."""
    stack: list[str] = []
    for node in reversed(branch) if isinstance(branch, list) else [branch]:
        name = str(getattr(node, "name", "")).removesuffix(_SIDES_READ)
        if isinstance(node, FeatureCall):
            stack.append(node.feature)
        elif (step := _steps().get(name)) is None:
            raise GpgammonError(f"feature {feature}: {quoted(name or node)} is not a node of its set from deap_sets")
        elif (arity := step.written.count(None)) > len(stack):
            raise GpgammonError(f"feature {feature}: {name} lacks {arity - len(stack)} argument(s)")
        elif name.startswith("number_") and len(branch) > 1:
            stack.append(str(step.written[0]))
        else:
            arguments = step.filled([stack.pop() for _ in range(arity)])
            stack.append(f"({step.operator.name} {' '.join(map(str, arguments))})")
    return " ".join(stack)
