"""The gap between a player's scores for two boards, split among the inputs that differ."""

from collections.abc import Callable
from functools import partial
from itertools import permutations
from typing import Any, NamedTuple

import numpy as np

from gpgammon.analysis.explaining.themes import Feature, theme_of, theme_of_point
from gpgammon.engine import CELLS, OFF, SIDE_CELLS, is_race, to_counts
from gpgammon.gp.functions import ADD, CONSTANT, MUL, SUB
from gpgammon.gp.nodes import Definition, Node, Phase
from gpgammon.gp.text.printing import label, point_name
from gpgammon.gp.text.units import says_of, told_apart, with_count
from gpgammon.gp.tree import Tree
from gpgammon.gp.trees.columns import Columns, apply_function
from gpgammon.players.activation import network_inputs, network_scores
from gpgammon.players.chance_arrays import consistent, points_of
from gpgammon.players.chance_formulas import ChancesPlayer, chances_from
from gpgammon.players.encoding import CELL_INPUTS
from gpgammon.players.networks import NeuralPlayer
from gpgammon.players.player import Player
from gpgammon.players.trees import TreePlayer, stage_at, stages_of
from gpgammon.position import Position

_MOST_FOR_EVERY_ORDER = 5
_ORDERS = 24


class Input(NamedTuple):
    """Something that a player reads, on which two boards differ."""

    name: str
    theme: str
    values: tuple[float, float]
    terminal: Definition | None = None  # None for the checkers on a point

    def words(self, gain: float) -> str:
        """Its two values in a player's units, and a remark if the gain goes against the way that players like it."""
        better = {"more": 1, "less": -1, None: 0}[self.terminal.better if self.terminal else None]
        remark = " (oddly weighed)" if better * gain * (self.values[0] - self.values[1]) < 0 else ""
        scale, phrase = says_of(self.terminal) if self.terminal else (1, "{} checker(s)")
        own, other = told_apart(self.values[0] * scale, self.values[1] * scale)
        return f"{with_count(phrase, own)}{'' if self.terminal else f' at {self.name}'}, against {other}{remark}"


# Scores for mixtures of the two boards: a row for each, true for the inputs that are the first board's.
Mixer = Callable[[np.ndarray], np.ndarray]


def shapley_values(mixer: Mixer, inputs: int, first: float, second: float) -> np.ndarray:
    """What changing each input adds to the score, averaged over orders of changing them. Each order adds up exactly.

    A few inputs get every order. More get a fixed sample and its mirror, which is exact for products of two.
    """
    if inputs <= _MOST_FOR_EVERY_ORDER:
        turns = np.array(list(permutations(range(inputs))))
    else:
        turns = np.random.default_rng(0).permuted(np.tile(np.arange(inputs), (_ORDERS // 2, 1)), axis=1)
        turns = np.vstack([turns, inputs - 1 - turns])
    changed = turns[:, None, :] < np.arange(inputs + 1)[None, :, None]
    with np.errstate(all="ignore"):
        scores = mixer(changed.reshape(-1, inputs)).astype(float).reshape(len(turns), inputs + 1)
    scores[:, 0], scores[:, -1] = second, first
    # A mixture is no real board. If its score is wild or no number, its step goes to the next input.
    is_tame = np.abs(scores) <= 1e6 * max(abs(first), abs(second), 1)
    scores = np.take_along_axis(scores, np.maximum.accumulate(is_tame * np.arange(inputs + 1), axis=1), axis=1)
    return np.asarray(np.take_along_axis(np.diff(scores), turns, axis=1).mean(axis=0))


def inputs_of(player: Player, position: Position, boards: np.ndarray) -> tuple[list[Input], Mixer]:
    """What a tree, a formula for chances or a network reads on two boards that come from a position."""
    phase: Phase = "race" if position.is_race else "contact"
    if isinstance(player, NeuralPlayer):
        return neural_inputs(player, boards, phase)
    if isinstance(player, ChancesPlayer):
        return formula_inputs(player, boards)
    assert isinstance(player, TreePlayer)
    return tree_inputs(stages_of(player)[stage_at(player, position)].tree, boards, phase)


def tree_inputs(tree: Tree, boards: np.ndarray, phase: Phase) -> tuple[list[Input], Mixer]:
    columns = Columns(boards, tree.pset)
    leaves = {node.code: node for node in tree if not node.arity and node.definition is not CONSTANT}.values()
    values = {leaf: columns.of_leaf(leaf) for leaf in leaves}
    differing = [leaf for leaf in leaves if not np.array_equal(values[leaf][0], values[leaf][1], equal_nan=True)]

    def mixer(mixtures: np.ndarray) -> np.ndarray:
        mixed = {leaf.code: values[leaf][0] for leaf in leaves}
        mixed |= {leaf.code: np.where(first, *values[leaf]) for leaf, first in zip(differing, mixtures.T, strict=True)}

        def spread(value: Any) -> np.ndarray:
            return np.full(len(mixtures), value)

        # What is the same in every mixture stays one number, and plain arithmetic skips the call into the engine.
        def visit(node: Node, arguments: list[Any]) -> Any:
            if not arguments:
                return node.number if node.definition is CONSTANT else mixed[node.code]
            if node.definition in (ADD, SUB, MUL):
                return node.definition.python(*arguments)
            return apply_function(tree.pset, node, list(map(spread, arguments)))

        return spread(tree.fold(visit))

    counts = to_counts(boards)
    return [_leaf_input(leaf, values[leaf], counts, phase) for leaf in differing], mixer


def formula_inputs(player: ChancesPlayer, boards: np.ndarray) -> tuple[list[Input], Mixer]:
    """The leaves of the first board's five trees on which two boards differ, and the points of their mixtures."""
    phase: Phase = "race" if is_race(boards)[0] else "contact"
    by_tree = [tree_inputs(tree, boards, phase) for tree in player.logits[phase]]
    inputs = list({each.name: each for read, _ in by_tree for each in read}.values())
    places = {each.name: place for place, each in enumerate(inputs)}
    # The rules cut the trees' gammons down, so a first checker off counts as one more input.
    off = to_counts(boards)[:, :, OFF]
    rules_differ = bool(((off[0] > 0) != (off[1] > 0)).any())
    if rules_differ:
        counted = player._pset.by_name.get("player-off")
        inputs.append(Input("Player-Off", "the gammon", (off[0, 0], off[1, 0]), counted))

    def mixer(mixtures: np.ndarray) -> np.ndarray:
        sums = [mix(mixtures[:, [places[each.name] for each in read]]) for read, mix in by_tree]
        ruling = boards[(rules_differ & ~mixtures[:, -1]).astype(int)]
        return points_of(consistent(chances_from(sums), ruling))

    return inputs, mixer


def neural_inputs(player: NeuralPlayer, boards: np.ndarray, phase: Phase) -> tuple[list[Input], Mixer]:
    """Its terminals, and the checkers on each point, which count as one input however they are encoded."""
    rows, counts = network_inputs(player, boards, phase == "race"), to_counts(boards)
    inputs, places = [], list[np.ndarray]()
    if player.terminal_inputs:
        for index, (leaf, values) in enumerate(
            zip(player.terminal_inputs.nodes, player.terminal_inputs.values(boards), strict=True)
        ):
            if rows[0, player.inputs + index] != rows[1, player.inputs + index]:
                inputs.append(_leaf_input(leaf, values, counts, phase))
                places.append(np.array([player.inputs + index]))
    for cell, (first, second) in enumerate(counts.reshape(2, CELLS).T.tolist()):
        if first != second:
            is_own, point = cell < SIDE_CELLS, cell % SIDE_CELLS
            feature: Feature = "block" if (first > 1) != (second > 1) else "blot" if 1 in (first, second) else "count"
            name, theme = point_name(is_own, point), theme_of_point(is_own, point, feature, phase)
            inputs.append(Input(name, theme, (first, second)))
            places.append(CELL_INPUTS[cell, : 4 if 0 < point < 25 else 1])
    return inputs, partial(_mixed_scores, player, rows, places)


def _mixed_scores(player: NeuralPlayer, rows: np.ndarray, places: list[np.ndarray], mixtures: np.ndarray) -> np.ndarray:
    mixed = np.tile(rows[1], (len(mixtures), 1))
    for columns, is_first in zip(places, mixtures.T, strict=True):
        mixed[np.ix_(is_first, columns)] = rows[0, columns]
    return network_scores(player, mixed)


def _leaf_input(leaf: Node, values: np.ndarray, counts: np.ndarray, phase: Phase) -> Input:
    kind, theme = leaf.definition, theme_of(leaf, phase)
    if leaf.location is None:
        return Input(kind.name, theme, tuple(values.tolist()), kind)
    is_own, point = kind.side == "player", kind.point(leaf.location)
    checkers = counts[:, int(not is_own), point]
    return Input(label(leaf), theme, tuple(checkers.tolist()))
