"""The backgammon idea that each leaf stands for, and a tree's terms grouped by those ideas."""

from functools import partial
from typing import Literal, NamedTuple

import numpy as np

from gpgammon.analysis.inspecting.stage_samples import relative_spread, sample_of, spread
from gpgammon.gp.functions import CONSTANT
from gpgammon.gp.nodes import Node, Phase
from gpgammon.gp.tree import Tree
from gpgammon.gp.trees.columns import Columns
from gpgammon.gp.trees.factoring import expanded
from gpgammon.players.trees import TreePlayer, stages_of

Feature = Literal["blot", "block", "count"]
_FIXED = "the same for every play"


class Group(NamedTuple):
    theme: str
    sway: float  # its share of how much the groups' sums differ between the plays of a roll
    terms: list[tuple[float, Tree]]  # the one that sways most comes first


def theme_of(leaf: Node, phase: Phase) -> str:
    """A terminal that declares no theme is one of its own. A query's follows from what it asks, and where."""
    kind = leaf.definition
    if kind.theme or leaf.location is None:
        return kind.theme or kind.name
    return theme_of_point(kind.side == "player", kind.point(leaf.location), feature_of(leaf), phase)


def feature_of(query: Node) -> Feature:
    none, one, two, three = map(query.definition.python, range(4))
    return "blot" if none == two == three != one else "block" if none == one != two == three else "count"


def theme_of_point(is_own: bool, point: int, feature: Feature, phase: Phase) -> str:
    if phase == "race" or point == 0:
        return "coming home" if point > 6 else "the race"
    if not is_own:
        return "hitting"
    if point >= 18:
        return "the back checkers"
    return "being hit" if feature == "blot" else "blocking" if feature == "block" and point < 12 else "structure"


def by_theme_of_stage(player: TreePlayer, index: int) -> list[Group]:
    """The tree multiplied out. A term goes with the leaf that plays change most, since the others only scale it."""
    phase, _, tree, *_ = stages_of(player)[index]
    decisions = sample_of(player)[index].decisions
    columns = Columns(decisions.plays.boards, tree.pset)
    spread_of = partial(spread, decisions)
    with np.errstate(all="ignore"):
        leaves = {node: columns.of_leaf(node) for node in tree if not node.arity and node.definition is not CONSTANT}
        change = {leaf: relative_spread(decisions, values) for leaf, values in leaves.items()}
        found: dict[str, list[tuple[np.ndarray, float, Tree]]] = {}
        for weight, term in expanded(tree):
            leaf = max((node for node in term if node in leaves), key=change.__getitem__, default=None)
            theme = theme_of(leaf, phase) if leaf else _FIXED
            found.setdefault(theme, []).append((weight * columns.of(term), weight, term))
        sways = {theme: spread_of(np.sum([values for values, *_ in terms], axis=0)) for theme, terms in found.items()}
        groups = [
            Group(
                theme,
                sways[theme] / (sum(sways.values()) or 1),
                [t[1:] for t in sorted(terms, key=lambda t: -spread_of(t[0]))],
            )
            for theme, terms in found.items()
        ]
    return sorted(groups, key=lambda group: -group.sway)
