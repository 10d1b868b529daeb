"""A tree as a graph: Graphviz DOT, or a picture drawn with matplotlib alone."""

import textwrap
from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from gpgammon.analysis.figures import picture
from gpgammon.errors import GpgammonError
from gpgammon.gp.functions import ADD, CONSTANT, MUL
from gpgammon.gp.nodes import PHASES, Boolean, Node, Phase
from gpgammon.gp.stages import Stage, features_of
from gpgammon.gp.text.printing import features_text, gloss, label
from gpgammon.gp.text.stages import condition_lines, stage_labels, stage_titles
from gpgammon.gp.tree import Tree

if TYPE_CHECKING:
    from matplotlib.figure import Figure

MAX_PICTURE_NODES = 2500
_ROW_INCHES, _LEVEL_INCHES, _LEAF_INCHES = 0.21, 0.62, 2.9
_LETTER_INCHES, _HEADING_LETTERS = 0.1, 70
_COLOURS = {
    "arithmetic": "#e8e8e8",
    "condition": "#fde3b8",
    "whole board": "#c9e4f7",
    "one location": "#d3efcf",
    "constant": "#ffffff",
}


def _colour(node: Node) -> str:
    if node.arity:
        return _COLOURS["condition" if node.ret is Boolean else "arithmetic"]
    if node.definition is CONSTANT:
        return _COLOURS["constant"]
    return _COLOURS["whole board" if node.location is None else "one location"]


def dot(stages: Sequence[Stage]) -> str:
    """A cluster for each phase. In one with stages, a chain of questions leads to each stage's tree."""
    lines = [
        "digraph player {",
        "  ordering=out;",
        '  node [shape=box, style="rounded,filled", fontname=Helvetica];',
    ]
    names, titles = [label.replace(" ", "_") for label in stage_labels(stages)], stage_titles(stages)
    for phase in PHASES:
        own = [index for index, stage in enumerate(stages) if stage.phase == phase]
        lines += [
            f"  subgraph cluster_{phase} {{",
            f'    label="{_dot_text(titles[own[0]] if len(own) == 1 else phase)}";',
        ]
        if len(own) == 1:
            lines += _dot_tree(stages[own[0]].tree, phase)
        for index in own if len(own) > 1 else ():
            name, questions = names[index], condition_lines(stages[index]) or ["otherwise"]
            text = "\\n".join(map(_dot_text, (titles[index], *questions)))
            lines.append(f'    {name} [label="{text}", style="filled,bold", fillcolor="{_COLOURS["condition"]}"];')
            lines += [*_dot_tree(stages[index].tree, f"{name}_"), f'    {name} -> {name}_0 [label=" yes"];']
            lines += [f'    {name} -> {names[index + 1]} [label=" no", style=dashed];'] if index != own[-1] else []
        lines.append("  }")
    if key := features_text(features_of(stages)):
        text = "".join(f"{_dot_text(line)}\\l" for line in key.splitlines())
        lines.append(f'  features [label="{text}", shape=note, style=""];')
    return "\n".join([*lines, "}"])


def _dot_tree(tree: Tree, prefix: str) -> list[str]:
    lines, parents = [], list[int]()
    for index, node in enumerate(tree):
        text = label(node) + (f"\\n{gloss(node)}" if gloss(node) else "")
        lines.append(f'    {prefix}{index} [label="{text}", fillcolor="{_colour(node)}"];')
        if parents:
            lines.append(f"    {prefix}{parents.pop()} -> {prefix}{index};")
        parents += [index] * node.arity
    return lines


def _dot_text(text: str) -> str:
    """Graphviz reads escapes and HTML's entities in a label. A stage's name holds no double quote."""
    return text.replace("\\", "\\\\").replace("&", "&amp;")


@dataclass
class _Box:
    node: Node
    children: list["_Box"]

    @property
    def rows(self) -> int:
        return sum(child.rows for child in self.children) or 1

    @property
    def depth(self) -> int:
        return 1 + max((child.depth for child in self.children), default=0)


def _boxed(node: Node, children: list[_Box]) -> _Box:
    """A sum of sums is drawn as one sum, and likewise a product."""
    merged = node.definition in (ADD, MUL)
    return _Box(
        node,
        [box for child in children for box in (child.children if merged and child.node == node else [child])],
    )


def draw_stages(stages: Sequence[Stage]) -> "Figure":
    """Roots on the left and a leaf to a row, which keeps every label readable however large the tree.

    Each phase has a column, with its stages one below another.
    """
    from matplotlib.patches import Patch

    nodes = sum(len(stage.tree) for stage in stages)
    if nodes > MAX_PICTURE_NODES:
        raise GpgammonError(
            f"a picture holds at most {MAX_PICTURE_NODES:,} nodes, and this player has {nodes:,}. "
            "Try --simplify, prune it, or use --format dot"
        )
    columns: dict[Phase, list[tuple[list[str], _Box]]] = {phase: [] for phase in PHASES}
    for stage, title in zip(stages, stage_titles(stages), strict=True):
        lines = [title, *(part for line in condition_lines(stage) for part in textwrap.wrap(line, _HEADING_LETTERS))]
        columns[stage.phase].append((lines, stage.tree.fold(_boxed)))
    widths = [
        max(
            max((root.depth - 1) * _LEVEL_INCHES + _LEAF_INCHES, _LETTER_INCHES * max(map(len, heading)))
            for heading, root in column
        )
        for column in columns.values()
    ]
    rows = max(sum(len(heading) + root.rows + 1 for heading, root in column) for column in columns.values()) + 2
    definitions = [part for line in features_text(features_of(stages)).splitlines() for part in textwrap.wrap(line, 80)]
    rows += len(definitions)
    height = rows * _ROW_INCHES
    with picture(sum(widths), height, dpi=min(110, 6000 / (sum(widths) * height) ** 0.5)) as figure:
        figure.set_layout_engine("none")
        panel = figure.add_axes((0, 0, 1, 1), xlim=(0, sum(widths)), ylim=(rows, 0))
        panel.set_axis_off()
        for left, column in zip((0.15, 0.15 + widths[0]), columns.values(), strict=True):
            top = 0.9
            for (title, *conditions), root in column:
                panel.text(left, top, title, fontsize=11, fontweight="bold")
                for row, line in enumerate(conditions, 1):
                    panel.text(left, top + row, line, fontsize=9)
                _draw(panel, root, left, top + len(conditions) + 0.9)
                top += len(conditions) + root.rows + 2
        for row, line in enumerate(definitions, rows - len(definitions) - 1):
            panel.text(0.15, row, line, fontsize=8)
        key = [Patch(facecolor=colour, edgecolor="#999999", label=name) for name, colour in _COLOURS.items()]
        figure.legend(handles=key, loc="lower center", ncols=len(key), fontsize=8, columnspacing=1.2)
    return figure


def _draw(panel: Any, box: _Box, left: float, top: float) -> float:
    """Returns the row that the box is drawn on."""
    rows, row = [], top
    for child in box.children:
        rows.append(_draw(panel, child, left + _LEVEL_INCHES, row))
        row += child.rows
    middle = (rows[0] + rows[-1]) / 2 if rows else top
    stem = left + _LEVEL_INCHES - 0.09
    xs = [left + 0.1, stem] + [x for _ in rows for x in (stem, left + _LEVEL_INCHES, stem)]
    if rows:
        panel.plot(xs, [middle, middle] + [y for y in rows for _ in range(3)], color="#999999", linewidth=0.7)
    text = label(box.node) + (f"  {gloss(box.node)}" if gloss(box.node) else "")
    frame = {
        "boxstyle": "round,pad=0.2",
        "facecolor": _colour(box.node),
        "edgecolor": "#999999",
        "linewidth": 0.5,
    }
    panel.text(left, middle, text, fontsize=7.5, va="center", bbox=frame)
    return middle
