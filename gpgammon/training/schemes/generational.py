"""GP-Gammon's two fitness measures. Each generation replaces the whole population."""

import numpy as np

from gpgammon.players.player import Player
from gpgammon.training.schemes.base import Breed, Referee, Scheme


class Generational(Scheme):
    def advance(self, breed: Breed, arrivals: list[Player], referee: Referee) -> None:
        # Arrivals take the places of children, and earn their fitness here like anyone else.
        self.members = breed(self.members, self.fitness(), len(self.members) - len(arrivals)) + arrivals
        self.rate_all(referee)


class Teacher(Generational):
    """Section 3.2.4: fitness is the share of a match against a fixed player."""

    NEEDS_TEACHER = True

    def rate_all(self, referee: Referee) -> None:
        self.scores = self.against(self.teacher, self.members, referee)


class Knockout(Generational):
    """Section 4.1: a single-elimination tournament. Losing in the round of n gives a fitness of 1 / n."""

    def rate_all(self, referee: Referee) -> None:
        self.scores = np.ones(len(self.members))
        alive = list(range(len(self.members)))
        while len(alive) > 1:
            referee.rng.shuffle(alive)
            places = 1 << (len(alive) - 1).bit_length()
            byes = places - len(alive)
            alive, pairs = alive[:byes], list(zip(alive[byes::2], alive[byes + 1 :: 2], strict=True))
            shares = referee.shares([(self.members[a], self.members[b]) for a, b in pairs], self.settings.games)
            for (first, second), share in zip(pairs, shares, strict=True):
                # The shuffle decided who is first, so giving it a tie is a fair coin.
                winner, loser = (first, second) if share >= 0.5 else (second, first)
                self.scores[loser] = 1 / places
                alive.append(winner)
