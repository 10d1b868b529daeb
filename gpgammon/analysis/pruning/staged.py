"""Smaller versions of a staged player: fewer stages, and in each the few terms that best imitate the whole."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from gpgammon.engine import Arena, Candidates
from gpgammon.gp.functions import CONSTANT
from gpgammon.gp.nodes import PHASES
from gpgammon.gp.stages import Stage, in_phase, linear_terms
from gpgammon.gp.tree import Tree, weighted_sum
from gpgammon.gp.trees.columns import Columns
from gpgammon.gp.trees.factoring import OVERHEAD, expanded
from gpgammon.gp.trees.staging import merge
from gpgammon.players.decisions import Decisions, draw_decisions, self_play
from gpgammon.players.trees import TreePlayer, stage_indices, staged_player, stages_of

_GAMES_FOR_STAGE, _ROLLS_FOR_GAME, _PLAYS = 100, 20, 6
# A stage must leave room for about this many nodes of terms, or its condition is not worth its own.
_LEAST_NODES = 32
_MOST_CANDIDATES = 600
_WHOLE_SCALE = 99


class _Sample(NamedTuple):
    """The whole player's best few plays of each decision, and what it thinks of them."""

    decisions: Decisions
    stage: np.ndarray  # of each decision, in the whole player
    targets: np.ndarray  # centred, and scaled alike in all stages, so that those which merge can share one formula


def pruned_stages(whole: TreePlayer, sizes: Sequence[int], seed: int, arena: Arena) -> Iterator[TreePlayer]:
    """One player within each size. The sizes must come largest first."""
    sample, stages = _sample(whole, seed, arena), stages_of(whole)
    for size in sizes:
        while len(stages) > len(PHASES) and _condition_nodes(stages) + _LEAST_NODES * (len(stages) - 1) > size:
            stages = min(_merges(stages), key=lambda merged: _loss(merged, sample))
        yield _refitted(stages, whole, sample, size - _condition_nodes(stages))


def _sample(whole: TreePlayer, seed: int, arena: Arena) -> _Sample:
    games = self_play(whole, _GAMES_FOR_STAGE * len(stages_of(whole)), seed, arena)
    drawn = draw_decisions(games, _ROLLS_FOR_GAME * len(games.points), np.random.default_rng(seed))
    ranked = drawn.ranked(drawn.scores(whole))
    best = ranked[np.arange(len(ranked)) - drawn.plays.bounds[drawn.owner] < _PLAYS]
    bounds = np.append(0, np.cumsum(np.minimum(drawn.plays.sizes, _PLAYS)))
    decisions = drawn._replace(plays=Candidates(drawn.plays.boards[best], bounds))
    stage, targets = stage_indices(whole, decisions.before), _centred(decisions, decisions.scores(whole))
    of_play = stage[decisions.owner]
    spreads = np.sqrt(np.bincount(of_play, targets**2) / np.maximum(np.bincount(of_play), 1))
    return _Sample(decisions, stage, targets / np.where(spreads > 0, spreads, 1)[of_play])


def _centred(decisions: Decisions, values: np.ndarray) -> np.ndarray:
    return decisions.centred(np.where(np.abs(values) < 1e100, values, 0))


def _condition_nodes(stages: Sequence[Stage]) -> int:
    return sum(len(stage.condition or ()) for stage in stages)


def _merges(stages: list[Stage]) -> Iterator[list[Stage]]:
    for phase in PHASES:
        own, others = in_phase(stages, phase), [stage for stage in stages if stage.phase != phase]
        yield from (merge(own, index) + others for index in range(len(own) if len(own) > 1 else 0))


def _loss(stages: list[Stage], sample: _Sample) -> float:
    """By the whole player's lights, of the plays that these stages pick."""
    player = staged_player(stages)
    return -float(sample.targets[sample.decisions.choices(sample.decisions.scores(player))].sum())


def _refitted(stages: list[Stage], whole: TreePlayer, sample: _Sample, nodes: int) -> TreePlayer:
    """Each next term goes to the stage where it removes most error for its nodes."""
    player, fits = staged_player(stages), []
    indices = stage_indices(player, sample.decisions.before)
    for index, stage in enumerate(stages_of(player)):
        rows = indices == index
        shares = np.bincount(sample.stage[rows])
        sources = [stages_of(whole)[each].tree for each in np.argsort(-shares)[: np.count_nonzero(shares)]]
        targets = sample.targets[rows[sample.decisions.owner]]
        fits.append(_ForwardFit(stage, _candidates(sources), sample.decisions.subset(rows), targets))
    # An empty sum is one node, and a first term needs no Add.
    nodes -= len(fits)
    while (best := max(fits, key=lambda fit: fit.gains(nodes).max(initial=0))).gains(nodes).any():
        nodes -= best.add(int(best.gains(nodes).argmax()))
    is_whole = all(map(_has_whole_weights, stages_of(whole)))
    return staged_player(fit.stage(is_whole) for fit in fits)


def _candidates(trees: Sequence[Tree]) -> list[Tree]:
    """The trees' terms, and their leaves, which can stand in for a term that is too large."""
    found = {}
    for tree in trees:
        leaves = [Tree([node], tree.pset) for node in tree if not node.arity and node.definition is not CONSTANT]
        found.update({each.signature: each for each in (*leaves, *(term for _, term in expanded(tree)))})
    return list(found.values())[:_MOST_CANDIDATES]


def _has_whole_weights(stage: Stage) -> bool:
    terms = linear_terms(stage.tree)
    return terms is not None and all(weight.is_integer() for weight, _ in terms)


class _ForwardFit:
    """Forward selection by least squares, for one stage."""

    def __init__(self, stage: Stage, terms: list[Tree], decisions: Decisions, targets: np.ndarray) -> None:
        columns = Columns(decisions.plays.boards, stage.tree.pset)
        with np.errstate(all="ignore"):
            values = np.array([*(_centred(decisions, columns.of(term)) for term in terms), targets])
        self._stage, self._terms, self._chosen = stage, terms, list[int]()
        self._gram = values @ values.T
        # The same sums of products, for what the chosen terms leave unexplained of each column.
        self._left = self._gram.copy()
        self._nodes = np.array([len(term) + OVERHEAD for term in terms], int)
        self._floor = 1e-7 * self._gram.diagonal()[:-1] + 1e-15

    def gains(self, room: int) -> np.ndarray:
        """The error that each term would remove, for each of its nodes."""
        spread, usable = self._left.diagonal()[:-1], self._costs() <= room
        usable &= (spread > self._floor) & (self._left[-1, -1] > 1e-9 * self._gram[-1, -1])
        return np.asarray(np.where(usable, self._left[-1, :-1] ** 2 / np.where(usable, spread, 1), 0) / self._nodes)

    def add(self, term: int) -> int:
        """Returns the nodes that it took."""
        cost = int(self._costs()[term])
        self._left -= np.outer(self._left[term], self._left[term] / self._left[term, term])
        self._chosen.append(term)
        return cost

    def stage(self, is_whole: bool) -> Stage:
        chosen = self._chosen
        weights = np.linalg.solve(self._gram[np.ix_(chosen, chosen)], self._gram[chosen, -1])
        if is_whole and chosen:
            largest = max((abs(weight) for weight, _ in linear_terms(self._stage.tree) or ()), default=0)
            weights = np.rint(weights * max(largest, _WHOLE_SCALE) / np.abs(weights).max())
        terms = [
            (float(f"{weight:.5g}"), self._terms[at]) for weight, at in zip(weights, chosen, strict=True) if weight
        ]
        return self._stage._replace(tree=weighted_sum(terms, self._stage.tree.pset))

    def _costs(self) -> np.ndarray:
        return self._nodes - (0 if self._chosen else 2)
