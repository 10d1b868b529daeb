"""A fixed sample of a tree player's own decisions, sorted into its stages."""

from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from gpgammon.engine import Arena, Meter
from gpgammon.players.decisions import Decisions, decisions_at, draw_decisions, self_play
from gpgammon.players.trees import TreePlayer, stage_indices, stages_of

SAMPLE_GAMES = 400
_MOST_IN_A_STAGE = 400


class StageSample(NamedTuple):
    share: float  # of all the rolls that left a choice
    decisions: Decisions  # a few hundred of them at most, and none if the stage never came up


_samples: WeakKeyDictionary[TreePlayer, list[StageSample]] = WeakKeyDictionary()


def sample_of(player: TreePlayer) -> list[StageSample]:
    """For each stage. The player plays itself on fixed dice, and each position of those games gets a new roll."""
    if player not in _samples:
        games = self_play(player, SAMPLE_GAMES, 0, Arena(1, meter=Meter()))
        before, dice, game, _ = draw_decisions(games, games.plies.sum(), np.random.default_rng(0))
        stage, samples = stage_indices(player, before), []
        for index in range(len(stages_of(player))):
            own = np.flatnonzero(stage == index)
            kept = own[:_MOST_IN_A_STAGE]
            samples.append(StageSample(len(own) / len(stage), decisions_at(before[kept], dice[kept], game[kept])))
        _samples[player] = samples
    return _samples[player]


def spread(decisions: Decisions, values: np.ndarray) -> float:
    """How much some values, one for each play, differ between the plays of a roll."""
    return float(np.nan_to_num(np.abs(decisions.centred(values)).mean(), posinf=0)) if len(values) else 0.0


def relative_spread(decisions: Decisions, values: np.ndarray) -> float:
    """Their spread for their size. It is 0 for a factor that only scales a term."""
    return spread(decisions, values) / (float(np.nan_to_num(np.abs(values).sum())) + 1e-9)
