"""The choice of which columns of a least-squares problem to keep, under a limit on nodes, on terms or on time."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
from scipy.linalg.blas import dger

from gpgammon._util.threads import one_thread
from gpgammon.training.multigene.regression import RIDGE, ridged
from gpgammon.training.multigene.workloads import Workload

_SWAPS = 0, 1, 1, 2, 1, 3, 1
_NODES_OF_A_TERM, _DROPS_AT_ONCE = 4, 24
# A new terminal has yet to find most of its terms, so at first it is charged only this share of its time.
_NEWCOMER_PAYS = 0.4


class Choice(NamedTuple):
    kept: np.ndarray
    weights: np.ndarray
    merit: np.ndarray  # for every column: the error that it saves, or would save, for each node
    explained: float


def choose(
    gram: np.ndarray,
    present: int,
    costs: np.ndarray,
    budget: int,
    additions: int,
    floor: float,
    size_of: Callable[[np.ndarray], int] | None = None,
) -> Choice:
    """Start from the first `present` columns, add the best few, and drop the worst until the budget is met.

    A column must also save, for each node, the share `floor` of the error that is left. If columns share nodes,
    `costs` are estimates, and `size_of` gives the true size of some columns together.
    """
    with one_thread():
        fit = _Stepwise(gram, present)
        for _ in range(additions):
            merit = np.where(fit.active | (costs > budget), 0, fit.savings() / costs)
            if merit.max(initial=0) <= floor * fit.error:
                break
            fit.toggle(int(merit.argmax()))
        excess = 0
        while fit.active.any():
            merit = np.where(fit.active, fit.savings() / costs, np.inf)
            # A lower bar for staying than for joining, or genes would come and go with the noise.
            if excess <= 0 and merit.min() > floor * fit.error / 4:
                kept = np.flatnonzero(fit.active)
                if (excess := (size_of(kept) if size_of else costs[kept].sum()) - budget) <= 0:
                    break
            fit.toggle(worst := int(merit.argmin()))
            excess -= costs[worst] + 1
    return fit.choice(costs)


def choose_in_time(
    gram: np.ndarray, present: int, work: Workload, allowed: float, additions: int, floor: float
) -> Choice:
    """Like `choose`, for a budget of time. All the columns that need a task may go together, which frees its time."""

    def add(may_overrun: bool) -> None:
        for _ in range(additions):
            kept = np.flatnonzero(fit.active)
            further, savings = work.further_times(kept), np.where(fit.active, 0, fit.savings())
            room = allowed if may_overrun else allowed - work.time(kept)
            savings[(savings <= floor * fit.error * _NODES_OF_A_TERM) | (work.own + further > room)] = 0
            if not savings.any():
                return
            fit.toggle(int((savings / (work.own + _NEWCOMER_PAYS * further)).argmax()))

    with one_thread():
        fit = _Stepwise(gram, present)
        add(may_overrun=True)
        while (excess := work.time(kept := np.flatnonzero(fit.active)) - allowed) > 0:
            groups, freed = work.groups(kept)
            is_new = ~groups[:, kept < present].any(axis=1)
            merits = [fit.worth(kept[group]) for group in groups] / (freed * np.where(is_new, _NEWCOMER_PAYS, 1))
            # Judging the groups is slow, so several columns may go in between.
            for dropped in range(_DROPS_AT_ONCE):
                merit = np.where(fit.active, fit.savings() / work.own, np.inf)
                if excess <= 0 or merit.min() >= merits.min(initial=np.inf):
                    for column in kept[groups[merits.argmin()]] if not dropped else ():
                        fit.toggle(column)
                    break
                fit.toggle(worst := int(merit.argmin()))
                excess -= work.own[worst]
        add(may_overrun=False)
    return fit.choice(work.own + _NEWCOMER_PAYS * work.further_times(np.flatnonzero(fit.active)))


def choose_few(
    gram: np.ndarray, starts: Sequence[int], penalties: np.ndarray, most: int, floor: float, ridge: float = RIDGE
) -> Choice:
    """The best few columns, by a floating search: add some past the limit, drop as many, and keep any gain.

    Each column in use makes the error count for more by its penalty, and must save the share `floor` of it.
    The search is made once from each of `starts`, with so many of the first columns.
    """
    with one_thread():
        best, least = None, np.inf
        for present in starts:
            fit = _Stepwise(gram, present, ridge)
            for extra in _SWAPS if most < len(penalties) else (0,):
                fit.float_to(most, extra, penalties, floor)
                if (error := fit.error * (1 + penalties[fit.active].sum())) < least or best is None:
                    best, least = fit.choice(np.ones(len(penalties))), error
    assert best is not None
    return best


def worth_of_groups(gram: np.ndarray, groups: Sequence[np.ndarray]) -> np.ndarray:
    """For each group of columns, the error that a fit of all the columns would gain without it."""
    with one_thread():
        inverse = np.linalg.inv(ridged(gram))
        weights = inverse @ gram[:-1, -1]
        return np.array(
            [weights[each] @ np.linalg.solve(inverse[np.ix_(each, each)], weights[each]) for each in groups]
        )


class _Stepwise:
    """Goodnight's sweep operator on the matrix of correlations: a column enters or leaves in one update."""

    def __init__(self, gram: np.ndarray, present: int, ridge: float = RIDGE) -> None:
        self.ridge = ridge
        self.has_targets = bool(gram[-1, -1])
        self.sizes = np.sqrt(np.maximum(np.diag(gram), 1e-30))
        self.matrix = gram / np.outer(self.sizes, self.sizes)
        self.matrix[np.diag_indices(len(gram) - 1)] += ridge
        self.active = (np.arange(len(gram) - 1) < present) & (np.diag(gram)[:-1] > 0)
        # The first columns enter together, which is much faster than one by one.
        inside = np.flatnonzero(self.active)
        rows = self.matrix[inside]
        inverse = np.linalg.inv(rows[:, inside])
        solved = inverse @ rows
        self.matrix -= rows.T @ solved
        self.matrix[inside], self.matrix[:, inside] = solved, solved.T
        self.matrix[np.ix_(inside, inside)] = -inverse

    @property
    def error(self) -> float:
        return float(self.matrix[-1, -1])

    @property
    def ridge_error(self) -> float:
        """The part of the error that the ridge makes. A column that saves no more may only be sharing that out."""
        return float(self.ridge * (self.matrix[:-1, -1][self.active] ** 2).sum())

    def savings(self) -> np.ndarray:
        """The error that each column would save by entering, or saves by staying."""
        pivots = np.abs(np.diag(self.matrix)[:-1])
        return np.where(self.active | (pivots > 5 * self.ridge), self.matrix[:-1, -1] ** 2 / pivots, 0)

    def worth(self, columns: np.ndarray) -> float:
        """The error that some of the columns in use save together."""
        weights = self.matrix[columns, -1]
        return float(weights @ np.linalg.solve(-self.matrix[np.ix_(columns, columns)], weights))

    def float_to(self, most: int, extra: int, penalties: np.ndarray, floor: float) -> None:
        """Add columns until there are `extra` too many, and then drop the worst."""
        while np.count_nonzero(self.active) < most + extra:
            merit = np.where(self.active, 0, self.savings() - penalties * self.error)
            if merit.max(initial=0) <= floor * self.error + self.ridge_error:
                break
            self.toggle(int(merit.argmax()))
        while self.active.any():
            merit = np.where(self.active, self.savings() - penalties * self.error, np.inf)
            if np.count_nonzero(self.active) <= most and merit.min() > (floor * self.error + self.ridge_error) / 4:
                break
            self.toggle(int(merit.argmin()))

    def choice(self, costs: np.ndarray) -> Choice:
        kept, weights = np.flatnonzero(self.active), self.matrix[:-1, -1] * self.sizes[-1] / self.sizes[:-1]
        return Choice(kept, weights[kept], self.savings() / costs, 1 - self.error if self.has_targets else 0.0)

    def toggle(self, column: int) -> None:
        row, pivot = self.matrix[column].copy(), self.matrix[column, column]
        self.matrix = dger(-1 / pivot, row, row, a=self.matrix.T, overwrite_a=True).T
        self.matrix[column] = self.matrix[:, column] = row / abs(pivot)
        self.matrix[column, column] = -1 / pivot
        self.active[column] ^= True
