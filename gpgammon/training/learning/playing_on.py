"""Playing on from a board through each of the enemy's 21 rolls."""

import numpy as np

from gpgammon.engine import BOARD_FIELDS, MAX_PLIES, ROLLS, Arena, Outcomes, Pairing, swap_sides
from gpgammon.players.player import Player, lowered

# Plies that are played on from a position count toward the budget, this many to a game.
PLIES_PER_GAME = 56


def play_on(boards: np.ndarray, player: Player, plies: int, seed: int, arena: Arena) -> Outcomes:
    """A game for each board and roll. Boards are indexed by play and then by decision, whose plays share dice."""
    plays, decisions = boards.shape[:2]
    starts = np.repeat(swap_sides(boards).reshape(-1, BOARD_FIELDS), len(ROLLS), axis=0)
    evaluator = lowered(player)
    games = arena.play_from(
        Pairing(evaluator, evaluator, len(starts), seed),
        starts,
        streams=np.tile(np.arange(decisions * len(ROLLS)), plays),
        first_rolls=np.tile(ROLLS, (plays * decisions, 1)),
        plies=plies,
        log_plies=plies if plies < MAX_PLIES else 0,
    )
    arena.games += int(games.plies.sum()) // PLIES_PER_GAME
    return games
