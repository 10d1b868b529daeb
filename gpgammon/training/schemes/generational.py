"""GP-Gammon's two fitness measures. Each generation replaces the whole population."""

from collections.abc import Sequence

import numpy as np

from gpgammon.players.player import Player
from gpgammon.training.registry import built_in
from gpgammon.training.schemes.base import Breed, Referee, Scheme
from gpgammon.training.settings import MAX_MATCH


class Generational(Scheme):
    def advance(self, breed: Breed, arrivals: list[Player], referee: Referee) -> None:
        # Arrivals take the places of children, and earn their fitness here like anyone else.
        self.members = breed(self.members, self.fitness(), len(self.members) - len(arrivals)) + arrivals
        self.rate_all(referee)


@built_in.scheme("teacher")
class Teacher(Generational):
    """Section 3.2.4: fitness is the share of a match against a fixed player."""

    NEEDS_TEACHER = True

    def rate_all(self, referee: Referee) -> None:
        points = referee.points([(member, self.teacher) for member in self.members], self.settings.games)
        self.scores = referee.shares_of(points)
        # There is only one match, so its cases are up to ten stretches of it.
        starts = np.unique(np.linspace(0, points.shape[1] // 2, 10, endpoint=False, dtype=int)) * 2
        self.results = np.add.reduceat(points.astype(np.int32), starts, axis=1)


@built_in.scheme("knockout")
class Knockout(Generational):
    """Section 4.1: a single-elimination tournament. Losing in the round of n gives a fitness of 1 / n."""

    def rate_all(self, referee: Referee) -> None:
        self.scores, self.results = knock_out(self.members, self.settings.games, self.settings.round_growth, referee)


def knock_out(players: Sequence[Player], games: int, growth: float, referee: Referee) -> tuple[np.ndarray, np.ndarray]:
    """Each player's fitness, and its share of each round's match: a half for a bye, and 0 once it is out."""
    fitness, alive = np.ones(len(players)), list(range(len(players)))
    results = np.zeros((len(players), max(len(players) - 1, 0).bit_length()))
    for stage in range(results.shape[1]):
        referee.rng.shuffle(alive)
        places = 1 << (len(alive) - 1).bit_length()
        byes = places - len(alive)
        alive, pairs = alive[:byes], list(zip(alive[byes::2], alive[byes + 1 :: 2], strict=True))
        results[alive, stage] = 0.5
        length = min(games + 2 * round(games * (growth**stage - 1) / 2), max(games, MAX_MATCH))
        shares = referee.shares([(players[a], players[b]) for a, b in pairs], length)
        for (first, second), share in zip(pairs, shares, strict=True):
            # The shuffle decided who is first, so giving it a tie is a fair coin.
            winner, loser = (first, second) if share >= 0.5 else (second, first)
            fitness[loser], results[first, stage], results[second, stage] = 1 / places, share, 1 - share
            alive.append(winner)
    return fitness, results
