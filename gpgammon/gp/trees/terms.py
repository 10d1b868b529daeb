"""Operators that see a tree as the weighted sum at its root, and work on its terms."""

import math
from dataclasses import dataclass, field
from functools import cache, lru_cache
from random import Random
from typing import NamedTuple

import numpy as np

from gpgammon.engine import legal_plays
from gpgammon.gp.functions import ADD, MUL, SUB
from gpgammon.gp.nodes import Float, Node, Phase
from gpgammon.gp.primitives.fingerprints import probe_boards
from gpgammon.gp.primitives.primitive_set import PrimitiveSet
from gpgammon.gp.tree import Tree, split_sum, weighted_sum
from gpgammon.gp.trees.columns import Columns
from gpgammon.gp.trees.factoring import OVERHEAD
from gpgammon.gp.trees.variation import Limits, graft

_DECIMALS, _RAREST = 4, 8


class _Term(NamedTuple):
    key: bytes
    tree: Tree
    spread: float


class Plays(NamedTuple):
    boards: np.ndarray
    firsts: np.ndarray  # for each, the first play of its roll


@dataclass(frozen=True)
class _Nodes:
    """A tree as the key of a cache. Its values are the same in any set, and a set may change with each generation."""

    nodes: tuple[Node, ...]
    pset: PrimitiveSet = field(compare=False)


def random_term(tree: Tree, rng: Random) -> slice:
    """One term of the sum at the root."""
    start = 0
    while tree[start].definition in (ADD, SUB):
        start = rng.choice((start + 1, tree.searchSubtree(start + 1).stop))
    span: slice = tree.searchSubtree(start)
    return span


def add_term(tree: Tree, phase: Phase, limits: Limits, rng: Random) -> Tree:
    """Add a leaf, times a new constant of either sign, to one term of the sum at the root. Nothing is taken away."""
    pset, span = tree.pset, random_term(tree, rng)
    leaves = pset.choices[phase, Float].leaves
    # Leaves differ in scale, and so do trees, so the weight is drawn evenly over orders of magnitude.
    weight = max(map(abs, pset.constants)) * 10 ** rng.uniform(-2.3, 0)
    term = [pset.node(MUL), pset.constant(weight), pset.draw(rng.choice(leaves[1:] or leaves), rng)]
    wider = Tree([pset.node(rng.choice((ADD, SUB))), *tree[span], *term], pset)
    return graft(tree, span, wider, slice(0, len(wider)), limits) or tree


def blend(one: Tree, other: Tree, phase: Phase, sigma: float, limits: Limits, rng: Random) -> Tree:
    """The mean of two sums, with a new leaf, and with every weight shaken.

    The mean cancels much of the luck that chose either parent. A term's effect is its weight times how much it
    differs between the plays of a roll. Effects have a fixed total, or a tree could outgrow the shaking by scaling
    itself up. Where there is no room, the terms of least effect go.
    """
    pset, effects = one.pset, dict[bytes, float]()
    terms: dict[bytes, _Term] = {}
    for parent in (one, other):
        for term, effect in zip(*_effects(parent), strict=True):
            terms[term.key], effects[term.key] = term, effects.get(term.key, 0.0) + effect / 2
    if leaves := pset.choices[phase, Float].leaves[1:]:
        new = _term(Tree([pset.draw(rng.choice(leaves), rng)], pset))
        if new.spread and new.key not in terms:
            terms[new.key], effects[new.key] = new, 0.0
    if not terms:
        return one
    listed, mean = list(terms.values()), np.array(list(effects.values()))
    noise = np.random.default_rng(rng.getrandbits(64)).standard_normal(len(mean))
    shaken = mean + sigma * noise * np.sqrt((1 / len(mean) + mean**2) / 2)
    order = np.argsort(-np.abs(shaken), kind="stable")
    kept = order[np.cumsum([len(listed[index].tree) + OVERHEAD for index in order]) <= limits.nodes + 1].tolist()
    if not shaken[kept].any():
        return one
    listed, spreads = [listed[index] for index in kept], np.array([listed[index].spread for index in kept])
    weights = np.round(shaken[kept] / np.linalg.norm(shaken[kept]) / spreads, _DECIMALS)
    child = weighted_sum([(weight, term.tree) for weight, term in zip(weights.tolist(), listed, strict=True)], pset)
    child.effects = listed, _scaled(weights * spreads)
    return child if child.outline.depths.max() <= limits.depth else one


def _effects(tree: Tree) -> tuple[list[_Term], list[float]]:
    """Kept with the tree. `blend` notes for its child just what this would find."""
    if tree.effects is None:
        found = [(weight, _term(part)) for weight, part in split_sum(tree)]
        found = [(weight, term) for weight, term in found if term.spread and abs(weight * term.spread) < 1e100]
        tree.effects = [term for _, term in found], _scaled(np.array([w * term.spread for w, term in found]))
    return tree.effects


def _scaled(effects: np.ndarray) -> list[float]:
    return list((effects / (math.hypot(*effects) or 1)).tolist())


def _term(tree: Tree) -> _Term:
    return _Term(tree.signature, tree, _spread(_Nodes(tuple(tree), tree.pset)))


@lru_cache(maxsize=4096)
def _spread(term: _Nodes) -> float:
    with np.errstate(all="ignore"):
        return spread_of(_columns(term.pset).of(Tree(term.nodes, term.pset)))


def spread_of(values: np.ndarray) -> float:
    """Of values on the sample's plays. Zero if they decide no move; seldom doing so does not earn a huge weight."""
    with np.errstate(all="ignore"):
        gaps = np.subtract(values, values[sample_plays().firsts], dtype=float)
        spread = max(np.sqrt((gaps**2).mean()), np.abs(gaps).max() / _RAREST)
    return float(f"{spread:.2g}") if 1e-9 < spread < 1e9 else 0.0


@cache
def sample_plays() -> Plays:
    """Plays of all sorts."""
    boards = probe_boards()
    plays = legal_plays(boards, np.resize([(6, 5), (4, 3), (2, 1), (6, 2), (5, 1), (4, 2), (3, 1)], (len(boards), 2)))
    return Plays(plays.boards, np.repeat(plays.bounds[:-1], plays.sizes))


@lru_cache(maxsize=4)
def _columns(pset: PrimitiveSet) -> Columns:
    return Columns(sample_plays().boards, pset)
