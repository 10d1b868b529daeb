"""From a network's weights to a scorer: all is widened to whole vectors, and laid out as `network.py` reads it."""

from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from gpgammon.engine.compiler.memory import aligned
from gpgammon.engine.compiler.vectors import TILE_COLUMNS, VECTOR_WIDTH, padded
from gpgammon.engine.programs.terminal_groups import terminal_group
from gpgammon.engine.rules.board import CELLS, COUNTS
from gpgammon.engine.scorers import network as fields
from gpgammon.engine.scorers.batches import terminal_columns
from gpgammon.engine.scorers.network import EMPTY_ROW, INPUT_LIMIT, TERMINAL_ROWS, WORTH_ROW, run_network
from gpgammon.engine.scorers.network_updates import update_network
from gpgammon.engine.scorers.scorer import CODE, CONSTANTS, STEPS, Scorer


class FirstLayer(NamedTuple):
    """What a network's units get from the board. Each cell feeds up to four inputs."""

    cell_values: np.ndarray  # cell, checkers, input: the input's value
    cell_weights: np.ndarray  # cell, input, unit
    on_empty_board: np.ndarray  # each unit's sum when all those inputs are 0
    terminals: np.ndarray  # the address of each compiled terminal that it reads
    scaling: np.ndarray  # terminal: its centre and its scale
    terminal_weights: np.ndarray  # terminal, unit


def graph_scorer(first: FirstLayer, links: np.ndarray, worth: np.ndarray) -> Scorer:
    """A network of logistic units. `links` has a row for each of the last units, of its weights from all units.

    The score is the sum of the last units' outputs by `worth`, or the last unit's sum if `worth` is empty.
    """
    later, units = links.shape
    if units == 1 and not len(first.terminals):
        table = (first.cell_values @ first.cell_weights)[:, :, 0]
        table[0] += first.on_empty_board
        return Scorer(table)
    width = padded(units, TILE_COLUMNS if len(first.terminals) else VECTOR_WIDTH)
    shape = {fields.WIDTH: width, fields.HIDDEN: units - later, fields.UNITS: units}
    return _NetworkScorer(first, np.append(np.zeros(units - len(worth)), worth), [_widened(links, width)], shape)


def stack_scorer(first: FirstLayer, layers: Sequence[np.ndarray], worth: np.ndarray) -> Scorer:
    """One or two layers of rectified units, and then up to eight logistic outputs, which are summed by `worth`.

    Each of `layers` follows the first. It has a row for each unit that it reads, and then its biases.
    """
    hidden = [len(first.on_empty_board), *(layer.shape[1] for layer in layers[:-1])]
    widths = [*(padded(units, TILE_COLUMNS) for units in hidden), VECTOR_WIDTH]
    later = [
        _widened(np.roll(layer, 1, axis=0), units, sources + 1)
        for layer, (sources, units) in zip(layers, pairwise(widths), strict=True)
    ]
    shape = {fields.WIDTH: widths[0], fields.IS_STACK: 1, fields.SECOND: widths[1] if len(layers) > 1 else 0}
    return _NetworkScorer(first, worth, later, shape | {fields.EXACT_ROUTINE: run_network.address})


def scaled_terminals(addresses: np.ndarray, scaling: np.ndarray, boards: np.ndarray) -> np.ndarray:
    """The inputs that a network gets from its terminals, in a row for each board."""
    centres, scales = scaling.T[:, :, None]
    with np.errstate(all="ignore"):
        inputs = ((terminal_columns(addresses, boards) - centres) * scales).astype(np.float32)
    inputs[np.isnan(inputs)] = 0
    return np.clip(inputs, -INPUT_LIMIT, INPUT_LIMIT, out=inputs).T


class _NetworkScorer(Scorer):
    def __init__(self, first: FirstLayer, worth: np.ndarray, later: list[np.ndarray], shape: dict[int, int]) -> None:
        width, addresses = shape[fields.WIDTH], first.terminals.tolist()
        cell_values, cell_weights = first.cell_values.astype(np.float32), _widened(first.cell_weights, width)
        scaling = _widened(first.scaling.reshape(1, -1), fields.padded_scaling(len(addresses)))
        parts = [_widened(first.terminal_weights, width), cell_weights, cell_values, scaling, *later]
        constants = aligned(TERMINAL_ROWS * width + sum(part.size for part in parts), np.float32, np.empty)
        np.concatenate([part.ravel() for part in parts], out=constants[TERMINAL_ROWS * width :])
        rows = constants[: TERMINAL_ROWS * width].reshape(-1, width)
        np.matmul(cell_values, cell_weights, out=rows[:EMPTY_ROW].reshape(CELLS, COUNTS, width))
        rows[EMPTY_ROW:] = 0
        rows[EMPTY_ROW, : len(first.on_empty_board)], rows[WORTH_ROW, : len(worth)] = first.on_empty_board, worth

        self._terminals = terminal_group(tuple(addresses))
        shape |= {fields.TERMINALS: len(addresses), fields.ALL_TERMINALS: self._terminals.address}
        code = [shape.get(field, 0) for field in range(fields.ADDRESSES)] + addresses
        super().__init__(routine=run_network, code=np.array(code, np.int64), constants=constants)

    @property
    def choosing_row(self) -> tuple[int, ...]:
        return self._updating_row(rescores=True)

    @property
    def rough_row(self) -> tuple[int, ...]:
        return self._updating_row(rescores=False)

    def expect(self, games: int) -> None:
        if self._terminals.addresses:
            self._terminals.expect(games)
            self.code[fields.ALL_TERMINALS] = self._terminals.address

    def _updating_row(self, rescores: bool) -> tuple[int, ...]:
        if not self.code[fields.IS_STACK]:
            return self.row
        return self.row[STEPS], update_network.address, self.row[CODE], rescores, self.row[CONSTANTS], 0, False


def _widened(weights: np.ndarray, columns: int, rows: int = 0) -> np.ndarray:
    wide = np.zeros((rows or len(weights), *weights.shape[1:-1], columns), np.float32)
    wide[: len(weights), ..., : weights.shape[-1]] = weights
    return wide
