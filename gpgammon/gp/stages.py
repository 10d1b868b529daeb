"""Stages: kinds of position, each with a scoring tree of its own (GP-Gammon, section 7.2).

A phase (contact or race) has an ordered list of stages. The first whose condition holds before the play scores all
the plays of the roll, so stages need no common scale. The last stage of a phase has no condition.
"""

from collections.abc import Iterable, Sequence
from itertools import chain
from typing import NamedTuple

import numpy as np

from gpgammon.engine import MAX_NODES, score_with
from gpgammon.errors import GpgammonError, quoted
from gpgammon.gp.features.feature import Feature
from gpgammon.gp.functions import AND, IF
from gpgammon.gp.nodes import MAX_PLAYER_NODES, PHASES, Node, Phase
from gpgammon.gp.tree import Tree, split_sum
from gpgammon.gp.trees.conditions import unreachable
from gpgammon.gp.trees.factoring import constant_factor, factors_of

MAX_STAGES = 64  # in one phase
MAX_CONDITION_NODES = (MAX_NODES - 1) // MAX_STAGES - 2  # so that the main tree is never too large
MAX_NAME_LENGTH = 100


class Stage(NamedTuple):
    phase: Phase
    condition: Tree | None  # read before the play, with the mover as the player; None for the last of a phase
    tree: Tree  # scores the position after each play
    name: str = ""
    barred: frozenset[str] = frozenset()  # terminals that evolution keeps out of its tree; player files omit them


def in_phase(stages: Iterable[Stage], phase: Phase) -> list[Stage]:
    return [stage for stage in stages if stage.phase == phase]


def trees_in(stages: Iterable[Stage]) -> list[Tree]:
    """Every condition and scoring tree."""
    return [tree for stage in stages for tree in (stage.condition, stage.tree) if tree is not None]


def features_of(stages: Sequence[Stage]) -> list[Feature]:
    """Those that the stages read, and those that these use."""
    return stages[0].tree.pset.features_in(chain(*trees_in(stages)))


def is_plain(stages: Sequence[Stage]) -> bool:
    """Whether these are only a contact tree and a race tree."""
    return len(stages) == len(PHASES) and not any(stage.name for stage in stages)


def check_stages(stages: Sequence[Stage]) -> None:
    """Refuse stages that would leave a position without a tree, or that the engine has no room for."""
    for phase in PHASES:
        conditions = [stage.condition for stage in in_phase(stages, phase)]
        if not 1 <= len(conditions) <= MAX_STAGES:
            raise GpgammonError(f"a player needs 1 to {MAX_STAGES} {phase} stages, not {len(conditions)}")
        if conditions.pop() is not None or None in conditions:
            raise GpgammonError(f"each {phase} stage needs a condition, except the last, which must have none")
        if any(len(condition or ()) > MAX_CONDITION_NODES for condition in conditions):
            raise GpgammonError(f"a stage's condition may have at most {MAX_CONDITION_NODES} nodes")
    if sum(map(len, trees_in(stages))) > MAX_PLAYER_NODES:
        raise GpgammonError(f"a player's stages may have at most {MAX_PLAYER_NODES:,} nodes in all")
    for stage in stages:
        check_name(stage.name)


def check_name(name: str) -> None:
    # The two joiners are invisible, but are part of some scripts' spelling.
    if len(name) > MAX_NAME_LENGTH or '"' in name or not name.translate({0x200C: None, 0x200D: None}).isprintable():
        raise GpgammonError(
            f"a stage's name is one line of at most {MAX_NAME_LENGTH} characters, without a double quote, "
            f"not {quoted(name)}"
        )


def reachable(stages: Sequence[Stage]) -> list[Stage]:
    """Without the stages whose conditions show that they can never apply."""
    kept: list[Stage] = []
    for phase in PHASES:
        own = in_phase(stages, phase)
        dead = unreachable([stage.condition for stage in own if stage.condition is not None])
        kept += [stage for index, stage in enumerate(own) if index not in dead]
    return kept


def main_tree(stages: Sequence[Stage]) -> Tree:
    """The tree whose value is the index of the stage that applies, among those of one phase."""
    pset, nodes = stages[0].tree.pset, list[Node]()
    for index, stage in enumerate(stages):
        nodes += [] if stage.condition is None else [pset.node(IF), *stage.condition]
        nodes.append(pset.constant(index))
    return Tree(nodes, pset)


def stage_indices_in(stages: Sequence[Stage], boards: np.ndarray) -> np.ndarray:
    """For each board before a play, the index of its stage among those of one phase."""
    return np.rint(score_with(main_tree(stages).scorer, boards)).astype(np.int64)


def holds(condition: Tree, boards: np.ndarray) -> np.ndarray:
    """Whether a condition is true of each board."""
    stage = Stage("contact", condition, condition)
    return np.asarray(stage_indices_in([stage, stage._replace(condition=None)], boards) == 0)


def conjuncts(condition: Tree | None) -> list[Tree]:
    """The parts that the Ands at a condition's root join."""
    if condition is None:
        return []
    if condition[0].definition is not AND:
        return [condition]
    return [part for child in condition.children() for part in conjuncts(child)]


def conjunction(parts: Sequence[Tree]) -> Tree | None:
    """The inverse of `conjuncts`."""
    if not parts:
        return None
    pset = parts[0].pset
    return Tree([*(node for part in parts[:-1] for node in (pset.node(AND), *part)), *parts[-1]], pset)


def linear_terms(tree: Tree) -> list[tuple[float, tuple[Node, ...]]] | None:
    """A tree as a sum of weights times products of leaves, or None if it is not one. A constant has no leaves."""
    terms = [(weight * constant_factor(part), tuple(chain(*factors_of(part)))) for weight, part in split_sum(tree)]
    is_linear = not any(node.arity for _, factors in terms for node in factors)
    return [(weight, leaves) for weight, leaves in terms if weight] if is_linear else None
