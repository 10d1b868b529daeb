"""A smaller tree that picks the same moves.

The first pass makes only rewrites that are exact in floating point, so a condition is true exactly when it was.
The second collects like terms outside conditions, and drops those that are the same for every play of a roll.
Products of sums are never multiplied out, so the work grows with the size of the tree and no faster.
"""

import math
from collections import defaultdict
from typing import TypeAlias

from gpgammon.engine import BAR, COUNTS, OFF
from gpgammon.gp.functions import ADD, AND, CONSTANT, GREATER, IF, MUL, NOT, OR, SMALLER, SUB
from gpgammon.gp.nodes import MAX_DEPTH, Boolean, Definition, Float, Node
from gpgammon.gp.primitives.primitive_set import PrimitiveSet
from gpgammon.gp.tree import Tree


class _Expression:
    """A sub-tree. Equal ones are one object."""

    def __init__(self, node: Node, arguments: tuple["_Expression", ...], number: int) -> None:
        self.node, self.arguments, self.number = node, arguments, number
        self.kind: Definition = node.definition
        # If it reads one cell at most: that cell, and its value for each count.
        self.cell: tuple[str, int] | None = None
        self.by_count: tuple[float, ...] | None = None
        self.steady: bool = all(argument.steady for argument in arguments)
        if self.kind is CONSTANT:
            self.by_count = (node.number,) * COUNTS
        elif node.location is not None:
            side, point = self.cell = self.kind.side, self.kind.point(node.location)
            self.by_count = tuple(float(self.kind.python(count)) for count in range(COUNTS))
            # All plays enter the same checkers, and all that one can do to the enemy is to send blots to the bar.
            ignores_blots = point == OFF or (point != BAR and self.by_count[0] == self.by_count[1])
            self.steady = point == BAR if side == "player" else ignores_blots
        elif not arguments:
            self.steady = self.kind.steady
        elif self.kind.op is not None:
            cells, tables = (
                {argument.cell for argument in arguments} - {None},
                [a.by_count for a in arguments],
            )
            if len(cells) <= 1 and None not in tables:
                self.cell = cells.pop() if cells else None
                self.by_count = tuple(map(self.kind.python, *tables))  # type: ignore[arg-type]

    @property
    def value(self) -> float | None:
        return self.node.number if self.kind is CONSTANT else None

    @property
    def truth(self) -> bool | None:
        """Whether it is true as a condition, if that never varies."""
        truths = {value != 0 for value in self.by_count or ()}
        return truths.pop() if len(truths) == 1 else None

    def nodes(self) -> list[Node]:
        nodes, pending = [], [self]
        while pending:
            expression = pending.pop()
            nodes.append(expression.node)
            pending += reversed(expression.arguments)
        return nodes


# A sum: the coefficient of each product of factors. The empty product is the constant term.
_Sum: TypeAlias = dict[tuple[_Expression, ...], float]


def simplify(tree: Tree) -> Tree:
    """Its scores may differ from the original's by a constant for each roll, a positive factor, and rounding."""
    best = tree
    # Collecting terms can make two branches equal, which the exact pass then sees.
    for _ in range(3):
        algebra = _Algebra(tree.pset)
        exact = best.fold(algebra.rewritten)
        for expression in (exact, algebra.for_choosing(exact)):
            candidate = Tree(expression.nodes(), tree.pset)
            is_finite = all(math.isfinite(node.number) for node in candidate)
            if is_finite and len(candidate) <= len(best) and candidate.depth <= MAX_DEPTH:
                best = candidate
    return best


class _Algebra:
    def __init__(self, pset: PrimitiveSet) -> None:
        self.pset = pset
        self._known: dict[tuple[Node, tuple[_Expression, ...]], _Expression] = {}

    def _make(self, node: Node, *arguments: _Expression) -> _Expression:
        if (node, arguments) not in self._known:
            self._known[node, arguments] = _Expression(node, arguments, len(self._known))
        return self._known[node, arguments]

    def _apply(self, function: Definition, *arguments: _Expression) -> _Expression:
        return self._make(self.pset.node(function), *arguments)

    def _constant(self, number: float) -> _Expression:
        return self._make(self.pset.constant(number + 0.0))

    def _condition(self, truth: bool) -> _Expression:
        """There is no Boolean constant, so a comparison of two numbers stands for one."""
        return self._apply(GREATER, self._constant(truth), self._constant(0))

    def rewritten(self, node: Node, arguments: list[_Expression]) -> _Expression:
        whole, kind = self._make(node, *arguments), node.definition
        if kind.op is None:
            return whole
        if whole.by_count and len(set(whole.by_count)) == 1 and math.isfinite(whole.by_count[0]):
            return self._constant(whole.by_count[0]) if node.ret is Float else self._condition(bool(whole.truth))
        for argument in arguments:
            if whole.by_count and argument.by_count == whole.by_count and issubclass(argument.node.ret, node.ret):
                return argument
        return (
            self._logic(kind, *arguments) if Boolean in (node.ret, *node.args) else self._arithmetic(kind, *arguments)
        ) or whole

    def _arithmetic(self, kind: Definition, a: _Expression, b: _Expression) -> _Expression | None:
        if (kind is MUL and 0 in (a.value, b.value)) or (kind is SUB and a is b):
            return self._constant(0)
        neutral = 1 if kind is MUL else 0
        return a if b.value == neutral else b if a.value == neutral and kind is not SUB else None

    def _logic(self, kind: Definition, first: _Expression, *rest: _Expression) -> _Expression | None:
        if kind in (GREATER, SMALLER):
            return self._condition(False) if first is rest[0] else None
        if kind is NOT:
            return first.arguments[0] if first.kind is NOT and _is_zero_or_one(first.arguments[0]) else None
        if kind is IF:
            if first.kind is NOT:
                first, rest = first.arguments[0], rest[::-1]
            # A branch that asks the same question again already knows the answer.
            then, otherwise = (
                branch.arguments[side] if branch.kind is IF and branch.arguments[0] is first else branch
                for side, branch in enumerate(rest, 1)
            )
            if first.truth is not None or then is otherwise:
                return then if first.truth else otherwise
            return self._apply(IF, first, then, otherwise)
        assert kind in (AND, OR)
        for one, other in ((first, rest[0]), (rest[0], first)):
            if one.truth == (kind is OR):
                return self._condition(kind is OR)
            if (one.truth is not None or one is other) and _is_zero_or_one(other):
                return other
        return None

    def for_choosing(self, expression: _Expression) -> _Expression:
        terms = {
            factors: weight
            for factors, weight in self._collect(expression).items()
            if not all(f.steady for f in factors)
        }
        if len(terms) == 1:
            ((factors, weight),) = terms.items()
            if len(factors) == 1 and factors[0].kind is IF and factors[0].arguments[0].steady and weight > 0:
                condition, *branches = factors[0].arguments
                return self.rewritten(factors[0].node, [condition, *map(self.for_choosing, branches)])
            terms = {factors: math.copysign(1, weight)} if math.isfinite(weight) else terms
        return self._build(terms)

    def _collect(self, expression: _Expression) -> _Sum:
        kind, arguments = expression.kind, expression.arguments
        if kind is CONSTANT:
            return {(): expression.node.number} if expression.value else {}
        if kind is IF:
            then, otherwise = self._collect(arguments[1]), self._collect(arguments[2])
            shared = {factors: weight for factors, weight in then.items() if otherwise.get(factors) == weight}
            branches = [self._build({f: w for f, w in terms.items() if f not in shared}) for terms in (then, otherwise)]
            choice = self.rewritten(expression.node, [arguments[0], *branches])
            return _added(shared, {(choice,): 1.0} if choice.value is None else {(): choice.value}, 1)
        if kind not in (ADD, SUB, MUL):
            return {(expression,): 1.0}
        left, right = self._collect(arguments[0]), self._collect(arguments[1])
        if kind is not MUL:
            return _added(left, right, 1 if kind is ADD else -1)
        for scale, terms in ((left, right), (right, left)):
            if not any(scale):
                return _added({}, terms, scale.get((), 0.0))
        (a, a_weight), (b, b_weight) = (
            next(iter(terms.items())) if len(terms) == 1 else ((self._build(terms),), 1.0) for terms in (left, right)
        )
        factors = a + tuple(factor for factor in b if not (factor in a and _is_zero_or_one(factor)))
        return {tuple(sorted(factors, key=lambda factor: factor.number)): a_weight * b_weight}

    def _build(self, terms: _Sum) -> _Expression:
        """A balanced sum, which subtracts where that saves a constant."""
        signed = []
        for factors, weight in terms.items():
            subtracted = weight == -1 and bool(factors)
            scale = [] if abs(weight) == 1 and factors else [self._constant(weight)]
            product = self._joined(MUL, list(factors)) if factors else None
            signed.append((subtracted, self._joined(MUL, [*scale, product] if product else scale)))
        plus, minus = ([term for sign, term in signed if sign == wanted] for wanted in (False, True))
        total = self._joined(ADD, plus) if plus else self._constant(0)
        return self._apply(SUB, total, self._joined(ADD, minus)) if minus else total

    def _joined(self, function: Definition, parts: list[_Expression]) -> _Expression:
        if len(parts) == 1:
            return parts[0]
        half = len(parts) // 2
        return self._apply(function, self._joined(function, parts[:half]), self._joined(function, parts[half:]))


def _added(left: _Sum, right: _Sum, scale: float) -> _Sum:
    total = defaultdict(float, left)
    for factors, weight in right.items():
        total[factors] += scale * weight
        if not total[factors]:
            del total[factors]
    return dict(total)


def _is_zero_or_one(expression: _Expression) -> bool:
    is_standard_condition = expression.kind.op is not None and expression.node.ret is Boolean
    return is_standard_condition or (expression.by_count is not None and set(expression.by_count) <= {0, 1})
