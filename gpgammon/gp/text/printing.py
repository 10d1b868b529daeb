"""A tree exactly as it is, in Lisp or as an outline."""

import textwrap
from collections.abc import Mapping, Sequence
from itertools import chain
from typing import NamedTuple

from gpgammon.gp.features.feature import Feature
from gpgammon.gp.features.words import NUMBERING
from gpgammon.gp.functions import CONSTANT, MUL
from gpgammon.gp.nodes import PHASES, Node
from gpgammon.gp.primitives.fingerprints import fingerprints_of
from gpgammon.gp.stages import Stage, conjuncts, features_of, in_phase, is_plain, reachable, trees_in
from gpgammon.gp.tree import Tree, split_sum, weighted_sum

WIDTH = 80


def exact(number: float) -> str:
    """The shortest text that reads back as the same number."""
    return repr(number).removesuffix(".0")


def rounded(number: float) -> str:
    """For people to read: five significant digits. A large number keeps its decimals, which may be all that varies."""
    return f"{round(number, 5):.15g}" if 1000 <= abs(number) < 1e12 else f"{number:.5g}"


def label(node: Node) -> str:
    if node.definition is CONSTANT:
        return rounded(node.number)
    return node.definition.name + ("" if node.location is None else f"({node.location})")


def gloss(node: Node) -> str:
    """A query's location as a backgammon player would say it; nothing for other nodes."""
    if node.location is None:
        return ""
    return point_name(node.definition.side == "player", node.definition.point(node.location))


def point_name(is_own: bool, point: int) -> str:
    return ("own " if is_own else "enemy's ") + {0: "checkers off", 25: "bar"}.get(point, f"{point}-point")


def word(node: Node) -> str:
    """A node's own text in Lisp."""
    if node.definition is CONSTANT:
        return exact(node.number)
    return node.definition.name if node.location is None else f"({node.definition.name} {node.location})"


def one_line(tree: Tree, names: Mapping[str, str] = {}) -> str:
    """With `names`, some features are written under other names."""
    return tree.fold(
        lambda node, parts: f"({word(node)} {' '.join(parts)})" if parts else names.get(text := word(node), text)
    )


def features_text(features: Sequence[Feature], comment: str = "#") -> str:
    """Each feature as its sentence, in a comment, and in Lisp. It is empty if there are none."""

    def remark(sentence: str) -> str:
        return textwrap.fill(sentence, WIDTH, initial_indent=f"{comment} ", subsequent_indent=f"{comment} ")

    blocks = [f"{remark(feature.words)}\n{feature!r}" for feature in features]
    return "\n\n".join([remark(NUMBERING), *blocks]) if blocks else ""


def player_lisp(stages: Sequence[Stage]) -> str:
    """A player's whole file. Stages that can never apply are left out, since reading refuses them."""
    stages, pset = reachable(stages), stages[0].tree.pset
    nodes = list(chain(*trees_in(stages)))
    features = features_of(stages)
    lines = [f'(primitives "{pset.name}")'] if features or not pset.is_built_in else []
    if not pset.is_built_in:
        lines += ["(fingerprints", *(f'  ({name} "{each}")' for name, each in fingerprints_of(pset, nodes).items())]
        lines[-1] += ")"
    lines += [f"{features_text(features, ';')}\n"] if features else []
    for phase in PHASES:
        own = in_phase(stages, phase)
        lines.append(f"({phase}")
        if len(own) == 1 and not own[0].name:
            lines += _indented(own[0].tree.fold(_nested) if is_plain(stages) else _as_sum(own[0].tree), 2)
        else:
            lines += chain(*map(_stage_lines, own))
        lines[-1] += ")"
    return "\n".join(lines)


def _stage_lines(stage: Stage) -> list[str]:
    lines = [f'  (stage "{stage.name}"' if stage.name else "  (stage"]
    parts = [part.fold(_nested) for part in conjuncts(stage.condition)]
    lines += _indented(_joined("when", parts), 4) if parts else ["    otherwise"]
    lines += _indented(_as_sum(stage.tree), 4)
    lines[-1] += ")"
    return lines


def outline(tree: Tree) -> str:
    """A node a line, with branches drawn."""
    lines, pending = [], [("", "")]
    for node in tree:
        branch, stem = pending.pop()
        lines.append(branch + label(node) + (f"  {gloss(node)}" if gloss(node) else ""))
        for child in range(node.arity):
            pending.append((stem + "├─", stem + "│ ") if child else (stem + "└─", stem + "  "))
    return "\n".join(lines)


class _Nested(NamedTuple):
    head: str
    flat: str  # the whole sub-tree, if it is short enough to ever fit on a line
    children: list["_Nested"]


def _nested(node: Node, children: list[_Nested]) -> _Nested:
    return _joined(word(node), children)


def _as_sum(tree: Tree) -> _Nested:
    """`(sum (WEIGHT FACTOR ...) ...)` with a term to a line, if that reads back as this very tree."""
    terms = split_sum(tree)
    if len(terms) < 2 or "sum" in tree.pset.by_name or weighted_sum(terms, tree.pset) != tree:
        return tree.fold(_nested)
    lines = []
    for weight, rest in terms:
        factors = []
        while rest[0].definition is MUL:
            factor, rest = rest.children()
            factors.append(factor)
        lines.append(_joined(exact(weight), [each.fold(_nested) for each in (*factors, rest)]))
    return _Nested("sum", "", lines)


def _joined(head: str, children: list[_Nested]) -> _Nested:
    flat = f"({head} {' '.join(child.flat for child in children)})" if children else head
    return _Nested(head, flat if len(flat) < WIDTH and all(child.flat for child in children) else "", children)


def _indented(form: _Nested, indent: int) -> list[str]:
    if not form.children or (form.flat and indent + len(form.flat) < WIDTH - 4):
        return [" " * indent + (form.flat or form.head)]
    lines = [" " * indent + "(" + form.head]
    for child in form.children:
        lines += _indented(child, indent + 2)
    lines[-1] += ")"
    return lines
