"""Neural players: layered networks, and the free graphs that NEAT grows. Every unit is logistic."""

from abc import abstractmethod
from functools import cached_property
from typing import NamedTuple

import numpy as np

from gpgammon.engine.board import CELLS, COUNTS
from gpgammon.engine.network import EMPTY_ROW, LINK_ROWS, WORTH_ROW, run_network
from gpgammon.engine.scorer import Evaluator, Scorer
from gpgammon.engine.vectors import padded
from gpgammon.players.encoding import BOARD_INPUTS, CELL_INPUTS, CELL_VALUES, last_inputs
from gpgammon.players.player import Player

MAX_UNITS = 1024
# Far below float32's range, so that no sum can overflow.
MAX_WEIGHT = 1e9

# Five outputs are the chances to win, to win a gammon or more, a backgammon, and to lose each of those two.
# The expected points are their sum by these weights, less one.
OUTPUT_WORTH = np.array([2.0, 1.0, 1.0, -1.0, -1.0])

_CELL_VALUES_32 = CELL_VALUES.astype(np.float32)


class Wiring(NamedTuple):
    """Any feed-forward network. Units that read only inputs come first, and outputs last."""

    from_inputs: np.ndarray  # input, unit; the last row is the biases
    from_units: np.ndarray  # later unit, unit
    outputs: int


class Shape(NamedTuple):
    inputs: int
    hidden: int
    outputs: int = 1

    @property
    def weights(self) -> int:
        return (self.inputs + 1) * self.hidden + ((self.hidden or self.inputs) + 1) * self.outputs

    def layers(self, weights: np.ndarray) -> list[np.ndarray]:
        """Views of a flat vector as a matrix for each layer: a row for each source, and the biases last."""
        if not self.hidden:
            return [weights.reshape(self.inputs + 1, self.outputs)]
        split = (self.inputs + 1) * self.hidden
        return [weights[:split].reshape(-1, self.hidden), weights[split:].reshape(-1, self.outputs)]


class NeuralPlayer(Player):
    """Scores by its one output, or by the expected points that its five outputs give."""

    @abstractmethod
    def _wiring(self) -> Wiring: ...

    @cached_property
    def _evaluator(self) -> Evaluator:
        wiring = self._wiring()
        contact = _lower(wiring, race=False)
        sees_race = len(wiring.from_inputs) - 1 == 197
        return Evaluator(contact, _lower(wiring, race=True) if sees_race else contact)

    def _reported(self, scores: np.ndarray) -> np.ndarray:
        return scores - 1 if self._wiring().outputs > 1 else 0.5 + 0.5 * np.tanh(scores / 2)


class NetworkPlayer(NeuralPlayer):
    """At most one hidden layer, fully connected."""

    def __init__(self, shape: Shape, weights: np.ndarray) -> None:
        self.shape, self.weights = shape, np.asarray(weights, np.float32)

    @property
    def size(self) -> int:
        return len(self.weights)

    def _wiring(self) -> Wiring:
        inputs, hidden, outputs = self.shape
        layers = self.shape.layers(self.weights)
        if not hidden:
            return Wiring(layers[0], np.zeros((outputs, outputs)), outputs)
        from_inputs = np.zeros((inputs + 1, hidden + outputs), np.float32)
        from_inputs[:, :hidden], from_inputs[-1, hidden:] = layers[0], layers[1][-1]
        from_units = np.zeros((outputs, hidden + outputs), np.float32)
        from_units[:, :hidden] = layers[1][:-1].T
        return Wiring(from_inputs, from_units, outputs)


class GraphPlayer(NeuralPlayer):
    """Nodes are numbered inputs first, then units. A link runs to a higher number; the last unit is the output."""

    def __init__(self, inputs: int, biases: list[float], links: list[tuple[int, int, float]]) -> None:
        self.inputs, self.biases, self.links = inputs, biases, links

    @property
    def size(self) -> int:
        return len(self.biases) + len(self.links)

    def _wiring(self) -> Wiring:
        units = len(self.biases)
        matrix = np.zeros((self.inputs + units, units))
        for source, target, weight in self.links:
            matrix[source, target - self.inputs] += weight
        later = np.asarray(matrix[self.inputs :].any(axis=0))
        later[-1] = True
        order = np.argsort(later, kind="stable")
        from_inputs = np.vstack([matrix[: self.inputs], self.biases])[:, order]
        return Wiring(from_inputs, matrix[self.inputs :][np.ix_(order, order[-later.sum() :])].T, 1)


def _lower(wiring: Wiring, race: bool) -> Scorer:
    weights, (later, units) = wiring.from_inputs, wiring.from_units.shape
    on_empty_board = weights[-1] + last_inputs(len(weights) - 1, race) @ weights[BOARD_INPUTS:-1]
    if units == 1:
        table = (CELL_VALUES @ weights[CELL_INPUTS])[:, :, 0]
        table[0] += on_empty_board
        return Scorer(table)
    width = padded(units)
    by_input = np.zeros((BOARD_INPUTS, width), np.float32)
    by_input[:, :units] = weights[:BOARD_INPUTS]
    rows = np.empty((LINK_ROWS + later, width), np.float32)
    np.matmul(_CELL_VALUES_32, by_input[CELL_INPUTS], out=rows[:EMPTY_ROW].reshape(CELLS, COUNTS, width))
    rows[EMPTY_ROW:] = 0
    rows[EMPTY_ROW, :units], rows[LINK_ROWS:, :units] = on_empty_board, wiring.from_units
    if wiring.outputs > 1:
        rows[WORTH_ROW, units - wiring.outputs : units] = OUTPUT_WORTH
    return Scorer(routine=run_network, code=np.array([width, units - later, units], np.int64), constants=rows)
