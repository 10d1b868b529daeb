"""How often each fact favours the better play, and what it is worth. `evidence.json` holds the shipped measurement."""

import json
from functools import cache
from pathlib import Path
from typing import NamedTuple

import numpy as np

from gpgammon.analysis.explaining.facts import KINDS, compared, facts_for, kinds_of
from gpgammon.engine import Arena, Meter, swap_sides
from gpgammon.players.chance_arrays import for_other_side, points_of
from gpgammon.players.chances import Chances, chances_of
from gpgammon.players.decisions import draw_decisions, self_play
from gpgammon.players.defaults import DEFAULT_JUDGE
from gpgammon.players.loading import load_player

USUALLY, FEWEST_CASES = 0.6, 30
LOSE_GAMMON = Chances._fields.index("lose_gammon")
_RIVALS = 3
# A few blunders would otherwise settle what every fact is worth.
_WIDEST_GAP = 0.3


class Evidence(NamedTuple):
    cases: int  # the pairs of plays that are not close, and that the fact tells apart
    right: int  # those in which it favours the better play
    worth: float  # the points for each unit of its edge

    @property
    def is_usually_right(self) -> bool:
        return self.cases >= FEWEST_CASES and self.right >= USUALLY * self.cases


@cache
def shipped_evidence() -> dict[str, dict[str, Evidence]]:
    """By kind of position and name of fact."""
    stored = json.loads(Path(__file__).with_suffix(".json").read_text(encoding="utf-8"))
    return {kind: {name: Evidence(*row) for name, row in facts.items()} for kind, facts in stored.items()}


def measure_evidence(games: int = 2000, seed: int = 1, most: int = 16_000) -> dict[str, dict[str, Evidence]]:
    """The default judge plays itself, and each position gets a new roll. Its best play is paired with the next three.

    Up to `most` pairs of each kind are used. The worths are the non-negative least-squares fit to their gaps.
    """
    from scipy.optimize import nnls

    judge = load_player(DEFAULT_JUDGE)
    played = self_play(judge, games, seed, Arena(1, meter=Meter()))
    decisions = draw_decisions(played, played.plies.sum(), np.random.default_rng(seed))
    ranked, best = decisions.ranked(decisions.scores(judge)), decisions.plays.bounds[decisions.owner]
    rivals = np.flatnonzero(np.isin(np.arange(len(ranked)) - best, range(1, _RIVALS + 1)))
    pairs = decisions.plays.boards[ranked[[best[rivals], rivals]]]
    chances = np.array([for_other_side(chances_of(judge, swap_sides(boards))) for boards in pairs])
    kinds, gaps = kinds_of(pairs, chances[..., LOSE_GAMMON]), np.subtract(*points_of(chances))
    found = {}
    for kind, (close, _) in KINDS.items():
        rows = np.flatnonzero(kinds == kind)[:most]
        edges = compared(kind, pairs[:, rows])[1]
        worths, votes = nnls(edges.T, gaps[rows].clip(max=_WIDEST_GAP))[0], edges[:, gaps[rows] >= close]
        found[kind] = {
            fact.name: Evidence(int(np.count_nonzero(vote)), int((vote > 0).sum()), round(float(worth), 5))
            for (_, fact), vote, worth in zip(facts_for(kind), votes, worths, strict=True)
        }
    return found
