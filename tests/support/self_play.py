"""Decisions from a player's own games, for checks that take a small sample unless they are asked for a large one."""

import os
from random import Random

from gpgammon import Position


def own_decisions(player, usual, seed=0):
    """(position, dice) that leave a choice. GPGAMMON_TEST_DECISIONS=2000 asks for that many instead of the usual."""
    wanted = int(os.environ.get("GPGAMMON_TEST_DECISIONS", usual))
    # A small sample takes few from each game, so that it still meets every kind of position.
    rng, position, share = Random(seed), Position.opening(), 1 if wanted >= 1000 else 0.3
    while wanted:
        dice = rng.randint(1, 6), rng.randint(1, 6)
        ranked = player.rank(position, dice)
        if len(ranked) > 1 and rng.random() < share:
            wanted -= 1
            yield position, dice
        position = ranked[0][0] if ranked else position.swapped()
        position = Position.opening() if position.is_over else position
