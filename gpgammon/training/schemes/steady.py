"""The thesis's steady-state schemes for one population: newcomers arrive one at a time."""

from abc import abstractmethod

import numpy as np

from gpgammon.players.player import Player
from gpgammon.training.registry import built_in
from gpgammon.training.schemes.base import Breed, Referee, Scheme


class SteadyState(Scheme):
    ALL_AGAINST_ALL = True

    def advance(self, breed: Breed, arrivals: list[Player], referee: Referee) -> None:
        for turn in range(len(self.members)):
            pool, fitness = self.pool(turn), self.fitness()
            worst = int(pool[fitness[pool].argmin()])
            parents = pool[pool != worst]
            (newcomer,) = arrivals[turn : turn + 1] or breed([self.members[i] for i in parents], fitness[parents], 1)
            self.place(newcomer, worst, referee)

    def pool(self, turn: int) -> np.ndarray:
        """The members among which this turn's newcomer is bred and placed."""
        return np.arange(len(self.members))

    @abstractmethod
    def place(self, newcomer: Player, worst: int, referee: Referee) -> None:
        """Test a newcomer, and give it the worst member's place if the scheme lets it stay."""


@built_in.scheme("round-robin")
class RoundRobin(SteadyState):
    """Section 4.1: `scores` is the matrix of all against all. A newcomer takes over a row and a column."""

    def rate_all(self, referee: Referee) -> None:
        self.scores = referee.round_robin(self.members, self.settings.games)

    def fitness(self) -> np.ndarray:
        return np.asarray(self.scores.sum(axis=1) / (len(self.members) - 1))

    def place(self, newcomer: Player, worst: int, referee: Referee) -> None:
        self.members[worst] = newcomer
        rivals = [index for index in range(len(self.members)) if index != worst]
        shares = referee.shares([(newcomer, self.members[index]) for index in rivals], self.settings.games)
        self.scores[worst, rivals], self.scores[rivals, worst] = shares, 1 - shares


@built_in.scheme("losers-first")
class LosersFirst(RoundRobin):
    """Section 6.3: a newcomer that loses to the worst member is dropped without further games."""

    def place(self, newcomer: Player, worst: int, referee: Referee) -> None:
        if referee.shares([(newcomer, self.members[worst])], self.settings.trial_games)[0] >= 0.5:
            super().place(newcomer, worst, referee)


@built_in.scheme("fixed-opponent")
class FixedOpponent(SteadyState):
    """Section 4.2: `scores` are shares against the teacher."""

    NEEDS_TEACHER = True
    ALL_AGAINST_ALL = False

    def rate_all(self, referee: Referee) -> None:
        self.scores = self.against(self.teacher, self.members, referee)

    def place(self, newcomer: Player, worst: int, referee: Referee) -> None:
        self.members[worst], self.scores[worst] = newcomer, self.against(self.teacher, [newcomer], referee)[0]


@built_in.scheme("single-evaluator")
class SingleEvaluator(SteadyState):
    """Section 6.2: `scores` are shares against `others[0]`, whose post goes to a newcomer that beats it well."""

    def rate_all(self, referee: Referee) -> None:
        self._promote(int(referee.round_robin(self.members, self.settings.games).sum(axis=1).argmax()), referee)

    def place(self, newcomer: Player, worst: int, referee: Referee) -> None:
        self.members[worst], self.scores[worst] = (
            newcomer,
            self.against(self.others[0], [newcomer], referee)[0],
        )
        if self.scores[worst] >= self.settings.promotion_score:
            self._promote(worst, referee)

    def _promote(self, index: int, referee: Referee) -> None:
        self.others = [self.members[index]]
        shares = self.against(self.others[0], self.members[:index] + self.members[index + 1 :], referee)
        self.scores = np.insert(shares, index, 0.5)


@built_in.scheme("binary-rank")
class BinaryRank(SteadyState):
    """Section 6.1: members stand in order, worst first, and a binary search finds a newcomer's place."""

    def rate_all(self, referee: Referee) -> None:
        order = np.argsort(referee.round_robin(self.members, self.settings.games).sum(axis=1), kind="stable")
        self.members = [self.members[index] for index in order]
        self.scores = np.arange(1, len(order) + 1) / len(order)

    def place(self, newcomer: Player, worst: int, referee: Referee) -> None:
        low, high = 0, len(self.members)
        while low < high:
            middle = (low + high) // 2
            if self.against(self.members[middle], [newcomer], referee)[0] > 0.5:
                low = middle + 1
            else:
                high = middle
        self.members.insert(low, newcomer)
        del self.members[0]
