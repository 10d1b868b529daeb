"""Which of a player's features are built-in terminals found again, and which are new."""

from collections.abc import Callable
from itertools import chain
from typing import NamedTuple

import numpy as np

from gpgammon.gp.features.feature import Feature
from gpgammon.gp.features.values import Boards
from gpgammon.gp.nodes import PHASES, Phase
from gpgammon.gp.primitives.fingerprints import probe_boards
from gpgammon.gp.sets import pset_named
from gpgammon.gp.stages import features_of, in_phase
from gpgammon.gp.text.printing import label
from gpgammon.gp.trees.columns import Columns
from gpgammon.players.features import features
from gpgammon.players.player import Player
from gpgammon.players.trees import TreePlayer, stages_of

TRACKS = 0.9  # the least correlation, of either sign, at which a feature is said to track a terminal
_MOST_BOARDS = 10_000
_ROUNDING = 1e-9


class Likeness(NamedTuple):
    feature: Feature
    terminal: str  # the built-in terminal that is most like it; empty if the feature never varied
    correlation: float
    is_equal: bool

    @property
    def verdict(self) -> str:
        if not self.terminal:
            return "It never varied."
        if self.is_equal:
            return f"It equals the built-in {self.terminal}."
        turned, figure = " with the sign turned" * (self.correlation < 0), f"correlation {self.correlation:.2f}"
        if abs(self.correlation) > 1 - _ROUNDING:
            return f"It is the built-in {self.terminal} on another scale{turned and ','}{turned}."
        if abs(self.correlation) >= TRACKS:
            return f"It tracks the built-in {self.terminal}{turned} ({figure})."
        return f"It is new: no built-in terminal tracks it. The nearest is {self.terminal} ({figure})."


def likenesses(player: Player, boards_of: Callable[[Phase], np.ndarray]) -> list[Likeness]:
    """For each feature that gives a number. It is judged on races if only they read it, and otherwise on contact."""
    numbers = [each for each in features(player) if each.expression.operator.gives == "number"]
    in_contact = features_of(in_phase(stages_of(player), "contact")) if isinstance(player, TreePlayer) else numbers
    groups = [each for each in numbers if each in in_contact], [each for each in numbers if each not in in_contact]
    found = (_compared(own, phase, boards_of(phase)) for phase, own in zip(PHASES, groups, strict=True) if own)
    return sorted(chain(*found), key=lambda likeness: numbers.index(likeness.feature))


def _compared(own: list[Feature], phase: Phase, boards: np.ndarray) -> list[Likeness]:
    boards = boards[:: len(boards) // _MOST_BOARDS + 1] if len(boards) else probe_boards()
    pset = pset_named("all")
    leaves = [leaf for leaf in pset.nodes[1:] if not leaf.arity]
    # Of terminals that are equally like a feature, one for this phase is named first, and a query last.
    leaves.sort(key=lambda leaf: (leaf.location is not None, phase not in leaf.definition.phases))
    known, sample = np.array(list(map(Columns(boards, pset).of_leaf, leaves))), Boards(boards)
    directions, found = _directions(known), []
    for feature in own:
        values = sample.values(feature.expression).astype(float)
        correlations, is_equal = directions @ _directions(values), np.abs(known - values).max(axis=1) < _ROUNDING
        best = int((np.abs(correlations).round(10) + is_equal + _ROUNDING * (correlations > 0)).argmax())
        name = label(leaves[best]) if np.ptp(values) else ""
        found.append(Likeness(feature, name, float(correlations[best]), bool(name and is_equal[best])))
    return found


def _directions(rows: np.ndarray) -> np.ndarray:
    """Each row less its mean, at length 1, so that products are correlations. One that never varies is all zeros."""
    centred = rows - rows.mean(axis=-1, keepdims=True)
    lengths = np.linalg.norm(centred, axis=-1, keepdims=True)
    return np.asarray(centred / np.where(np.ptp(rows, axis=-1, keepdims=True) > 0, lengths, np.inf))
