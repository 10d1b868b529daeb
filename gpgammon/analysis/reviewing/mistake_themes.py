"""What each of many mistakes was about, as a network sees it.

`explain` shares one gap among a player's inputs one by one, which takes too long for a folder of matches. Here all the
inputs of a theme are changed together, halfway between the two plays, and for all the mistakes at once.
"""

from functools import cache

import numpy as np

from gpgammon.analysis.explaining.themes import Feature, theme_of, theme_of_point
from gpgammon.engine import CELLS, SIDE_CELLS, to_counts
from gpgammon.gp.nodes import PHASES, Phase
from gpgammon.players.activation import network_inputs, network_scores
from gpgammon.players.encoding import CELL_INPUTS
from gpgammon.players.networks import NeuralPlayer

_FEATURES: tuple[Feature, ...] = ("block", "blot", "count")


def leading_themes(network: NeuralPlayer, better: np.ndarray, played: np.ndarray, race: np.ndarray) -> np.ndarray:
    """For each pair of boards after a play, the theme that speaks most for the better one. An array of text."""
    leading = np.empty(len(better), object)
    for phase, rows in zip(PHASES, (~race, race), strict=True):
        if rows.any():
            leading[rows] = _leading_in_phase(network, better[rows], played[rows], phase)
    return leading


def _leading_in_phase(network: NeuralPlayer, better: np.ndarray, played: np.ndarray, phase: Phase) -> np.ndarray:
    first, second = np.split(network_inputs(network, np.concatenate([better, played]), phase == "race"), 2)
    middle, half_step = (first + second) / 2, (first - second) / 2
    names, theme_of_input = _themes_of_inputs(network, better, played, phase)
    gains = np.full((len(better), len(names)), -np.inf)
    for theme in range(len(names)):
        step = half_step * (theme_of_input == theme)
        if len(rows := np.flatnonzero(step.any(axis=1))):
            toward, away = middle[rows] + step[rows], middle[rows] - step[rows]
            gains[rows, theme] = network_scores(network, toward) - network_scores(network, away)
    return np.array(names, object)[gains.argmax(axis=1)]


def _themes_of_inputs(
    network: NeuralPlayer, better: np.ndarray, played: np.ndarray, phase: Phase
) -> tuple[list[str], np.ndarray]:
    """The themes, and by pair and input the number of one. A point's theme depends on how its checkers differ."""
    of_cells, by_feature = _themes_of_cells(phase)
    of_terminals = [theme_of(leaf, phase) for leaf in network.terminal_inputs.nodes] if network.terminal_inputs else []
    names = list(dict.fromkeys([*of_cells, *of_terminals]))

    one, other = (to_counts(boards).reshape(-1, CELLS) for boards in (better, played))
    feature = np.where((one > 1) != (other > 1), 0, np.where((one == 1) | (other == 1), 1, 2))
    numbers = np.zeros((len(better), network.inputs + len(of_terminals)), np.int64)
    cell_numbers = by_feature[np.arange(CELLS), feature]
    for cell in range(CELLS):
        inputs = CELL_INPUTS[cell, : 4 if 0 < cell % SIDE_CELLS < 25 else 1]
        numbers[:, inputs] = cell_numbers[:, cell, None]
    numbers[:, network.inputs :] = [names.index(name) for name in of_terminals]
    return names, numbers


@cache
def _themes_of_cells(phase: Phase) -> tuple[list[str], np.ndarray]:
    """The themes of the board's places, and the number of each place's by cell and feature."""
    themes = [
        [theme_of_point(cell < SIDE_CELLS, cell % SIDE_CELLS, feature, phase) for feature in _FEATURES]
        for cell in range(CELLS)
    ]
    names, numbers = np.unique(themes, return_inverse=True)
    return names.tolist(), numbers.reshape(CELLS, len(_FEATURES))
