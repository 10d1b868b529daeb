"""Reading Lisp that a person typed. Nothing is evaluated, and every error gives its line and column."""

import math
import re

from gpgammon.engine import MAX_NODES
from gpgammon.errors import GpgammonError, quoted, suggest
from gpgammon.gp.nodes import LOCATIONS, MAX_DEPTH, PHASES, Boolean, Float, Node, Phase
from gpgammon.gp.primitives.primitive_set import PrimitiveSet
from gpgammon.gp.sets import known_psets, parts_and_set
from gpgammon.gp.stages import (
    MAX_CONDITION_NODES,
    MAX_STAGES,
    Stage,
    check_name,
    check_stages,
    conjunction,
)
from gpgammon.gp.text.forms import NUMBER, Form, Text
from gpgammon.gp.tree import Tree
from gpgammon.gp.trees.conditions import unreachable

_STAGE_FORM = '(stage "Name" (when CONDITION ...) TREE), or (stage "Name" otherwise TREE) for the last'


def read_stages(text: str, source: str) -> list[Stage]:
    """`(contact TREE) (race TREE)`, and perhaps `(primitives NAME)` and `(fingerprints (NAME DIGEST) ...)`.

    In the place of either tree there may be stages. Any number of `(feature NAME EXPRESSION)` may stand beside them.
    """
    reader = _Reader(text, source)
    parts, pset = parts_and_set(reader, PHASES)
    stages = [stage for phase in PHASES for stage in reader.stages(parts[phase].items[1:], pset, phase)]
    try:
        check_stages(stages)
    except GpgammonError as error:
        raise GpgammonError(f"{source}: {error}") from None
    return stages


def read_tree(text: str, pset: PrimitiveSet, phase: Phase, source: str, returns: type = Float) -> Tree:
    reader = _Reader(text, source)
    forms = reader.forms()
    if len(forms) != 1:
        raise GpgammonError(f"{source}: expected one tree, found {len(forms)}")
    return reader.tree(forms[0], pset, phase, returns)


def _added(whole: Form, terms: list[Form]) -> Form:
    """`(sum TERM ...)` is short for a balanced tree of Adds."""
    if len(terms) < 2:
        return terms[0] if terms else Form(whole.offset, "0")
    halves = terms[: len(terms) // 2], terms[len(terms) // 2 :]
    return Form(whole.offset, items=[Form(whole.offset, "Add"), *(_added(whole, half) for half in halves)])


def _product(term: Form) -> Form:
    """In a sum, `(WEIGHT FACTOR ...)` is short for Muls. Any other term is a tree as usual."""
    if not (term.items and NUMBER.fullmatch(term.head)):
        return term
    *factors, product = term.items[1:] if term.items[1:] and float(term.head) == 1 else term.items
    for factor in reversed(factors):
        product = Form(term.offset, items=[Form(term.offset, "Mul"), factor, product])
    return product


def _is_stage(form: Form, pset: PrimitiveSet) -> bool:
    """A user's set may have a primitive of that name."""
    has_condition = any(item.head.lower() in {"when", "otherwise"} - pset.by_name.keys() for item in form.items)
    return form.head.lower() == "stage" and (has_condition or "stage" not in pset.by_name)


class _Reader(Text):
    def stages(self, forms: list[Form], pset: PrimitiveSet, phase: Phase) -> list[Stage]:
        if len(forms) == 1 and not _is_stage(forms[0], pset):
            return [Stage(phase, None, self.tree(forms[0], pset, phase))]
        if len(forms) > MAX_STAGES:
            self.fail(forms[MAX_STAGES], f"a player may have at most {MAX_STAGES} {phase} stages")
        stages = [self._stage(form, pset, phase) for form in forms]
        conditions = []
        for stage, following in zip(stages, forms[1:], strict=False):
            if stage.condition is None:
                self.fail(following, "this stage can never apply, since `otherwise` comes before it; put that last")
            conditions.append(stage.condition)
        if stages[-1].condition is not None:
            self.fail(
                forms[-1],
                f"the last {phase} stage has a condition, which may leave positions without a stage. "
                "Write `otherwise` in the place of its (when ...), or add (stage otherwise TREE) after it",
            )
        for index in unreachable(conditions):
            is_empty = unreachable([conditions[index]])
            cause = "its conditions cannot all hold" if is_empty else "earlier stages take every position that it would"
            self.fail(forms[index], f"this stage can never apply: {cause}. The first stage that matches is used")
        return stages

    def _stage(self, form: Form, pset: PrimitiveSet, phase: Phase) -> Stage:
        items, name = form.items[1:], ""
        if items and re.fullmatch('".*"|“.*”', items[0].word):
            name = items.pop(0).word[1:-1].strip()
        heads = [form.head.lower(), *(item.head.lower() for item in items[:-1])]
        if heads not in (["stage", "when"], ["stage", "otherwise"]) or (heads[1] == "when") != bool(items[0].items[1:]):
            self.fail(form, f"a stage is written {_STAGE_FORM}; the name is optional")
        condition = conjunction([self.tree(part, pset, phase, Boolean) for part in items[0].items[1:]])
        if len(condition or ()) > MAX_CONDITION_NODES:
            self.fail(items[0], f"a stage's condition may have at most {MAX_CONDITION_NODES} nodes")
        try:
            check_name(name)
        except GpgammonError as error:
            self.fail(form, str(error))
        return Stage(phase, condition, self.tree(items[1], pset, phase), name)

    def tree(self, root: Form, pset: PrimitiveSet, phase: Phase, returns: type = Float) -> Tree:
        nodes: list[Node] = []
        whole = f"the {phase} tree" if returns is Float else "a stage's condition"
        pending: list[tuple[Form, type, str, int]] = [(root, returns, whole, 1)]
        while pending:
            form, slot, owner, level = pending.pop()
            while form.items and form.head.lower() == "sum" and "sum" not in pset.by_name:
                if slot is not Float:
                    self.fail(form, f"{owner} must be a {slot.__name__}, but a sum is a Float")
                form = _added(form, [_product(term) for term in form.items[1:]])
            node = self._node(form, pset, phase)
            if not issubclass(node.ret, slot):
                self.fail(form, f"{owner} must be a {slot.__name__}, but {form.head} is a {node.ret.__name__}")
            if level > MAX_DEPTH:
                self.fail(form, f"the tree is nested too deeply: the limit is {MAX_DEPTH} levels")
            if len(nodes) == MAX_NODES:
                self.fail(form, f"a tree may have at most {MAX_NODES:,} nodes")
            nodes.append(node)
            for index in reversed(range(node.arity)):
                place = f"argument {index + 1} of {node.definition.name}"
                pending.append((form.items[index + 1], node.args[index], place, level + 1))
        return Tree(nodes, pset)

    def _node(self, form: Form, pset: PrimitiveSet, phase: Phase) -> Node:
        if NUMBER.fullmatch(form.word):
            if not math.isfinite(float(form.word)):
                self.fail(form, f"the number {quoted(form.word)} is too large")
            return pset.constant(float(form.word))
        if not form.head or NUMBER.fullmatch(form.head):
            self.fail(form, "a '(' must be followed by a name")
        definition = pset.by_name.get(form.head.lower().replace("_", "-"))
        if definition is None:
            if form.head.lower() in pset.expressions:
                self.fail(form, f"feature {form.head} is a set of points, and a tree needs a number, such as its count")
            if NUMBER.fullmatch(form.head.replace(",", ".", 1)):
                self.fail(form, f"write {quoted(form.head)} with a decimal point, not a comma")
            known = {entry.name: entry for other in (*known_psets(), pset) for entry in other.by_name.values()}
            if home := next((other for other in known_psets() if form.head.lower() in other.by_name), None):
                self.fail(form, f"{quoted(form.head)} is not in the {pset.name} set, but it is in {home.name}")
            names = [name for name, entry in known.items() if phase in entry.phases]
            self.fail(form, f"{quoted(form.head)} is not in the {pset.name} set. {suggest(form.head, names)}")
        if phase not in definition.phases:
            self.fail(form, f"{definition.name} belongs in the {definition.phases[0]} tree, not the {phase} tree")
        arguments = form.items[1:]
        if definition.role == "query":
            word = arguments[0].word if len(arguments) == 1 else ""
            if not (re.fullmatch("[0-9]{1,3}", word) and int(word) < LOCATIONS):
                found = f", not {quoted(word)}" if word else ""
                self.fail(form, f"{definition.name} takes a location from 0 to 25{found}: ({definition.name} 20)")
            return pset.node(definition, int(word))
        if len(arguments) != len(definition.takes):
            self.fail(form, f"{definition.name} takes {len(definition.takes)} argument(s), but has {len(arguments)}")
        return pset.node(definition)
