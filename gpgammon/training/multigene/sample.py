"""The decisions that a generation's stages are fitted to, and what a formula loses on each.

A short formula cannot give every play its true value, so it is fitted to choose well instead. Its scores become chances
of picking each play (a softmax), and it loses the value that it would give up on average, less a reward for keeping
close calls open. Near its optimum that loss is a sum of squares in which a play weighs as much as its chance of being
picked, so least squares can still choose the genes.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple, Self

import numpy as np
from scipy.linalg import solve_triangular
from scipy.optimize import minimize

from gpgammon.engine import score_with
from gpgammon.gp.primitives.primitive_set import PrimitiveSet
from gpgammon.gp.tree import Tree
from gpgammon.gp.trees.columns import Columns
from gpgammon.training.multigene.regression import FitnessCases, InPlace, as_it_is, ridged

# Least squares looks at this many plays of a roll: those that the formula likes best.
_RIVALS = 5
_DESCENT_STEPS = 6
_LEAST_CHANCE = 1e-4
_LARGEST_VALUE = 1e6
_NEVER = -1e30
_BY_PLAY = "boards", "targets", "real"


class Formula(NamedTuple):
    loss: float
    genes: list[Tree]
    weights: np.ndarray
    curvature: np.ndarray  # weights that are off by `gaps` add about `gaps @ curvature @ gaps` to the loss


@dataclass(frozen=True)
class Sample:
    """Arrays are indexed by play and then by decision. With one play to a decision, the loss is the squared error."""

    before: np.ndarray  # the boards that pick the stage
    boards: np.ndarray
    targets: np.ndarray
    real: np.ndarray  # false for the places that pad a roll with few plays
    importance: np.ndarray  # of each decision
    temperature: float = 1.0  # the gap between two scores at which one play is e times as likely as the other
    in_place: InPlace = as_it_is
    legal: np.ndarray | None = None  # how many plays each decision has in all
    expected: np.ndarray | None = None  # the player's scores, if the targets are too noisy to say which plays are close

    @classmethod
    def joined(cls, samples: Sequence[Self], temperature: float) -> Self:
        """`temperature` is in units of the usual gap between a roll's two best plays."""
        boards, targets, real = (np.concatenate([getattr(s, name) for s in samples], 1) for name in _BY_PLAY)
        before, importance = (np.concatenate([getattr(s, name) for s in samples]) for name in ("before", "importance"))
        ranked = np.sort(np.where(real, targets, -np.inf), axis=0)[-2:]
        gaps = (ranked[-1] - ranked[0])[importance > 0]
        gaps = gaps[np.isfinite(gaps) & (gaps > 0)]
        scale = float(np.median(gaps)) if len(gaps) else 1.0
        targets, importance = targets.astype(np.float32), importance.astype(np.float32)
        legal = np.concatenate([sample.legal_plays for sample in samples])
        return cls(before, boards, targets, real, importance, temperature * scale, samples[0].in_place, legal)

    def __len__(self) -> int:
        return len(self.before)

    @property
    def ranks_plays(self) -> bool:
        return len(self.targets) > 1

    @property
    def legal_plays(self) -> np.ndarray:
        return self.real.sum(axis=0) if self.legal is None else self.legal

    def subset(self, decisions: np.ndarray) -> Self:
        boards, targets, real = (getattr(self, name).take(decisions, axis=1) for name in _BY_PLAY)
        by_decision = {name: getattr(self, name)[decisions] for name in ("before", "importance")}
        return replace(
            self, boards=boards, targets=targets, real=real, legal=self.legal_plays[decisions], **by_decision
        )

    def scores(self, tree: Tree) -> np.ndarray:
        scores = np.zeros(self.targets.shape, np.float32)
        scores[self.real] = np.nan_to_num(score_with(self.in_place(tree).scorer, self.boards[self.real])).clip(
            -1e15, 1e15
        )
        return scores

    def losses(self, scores: np.ndarray) -> np.ndarray:
        """For each decision, in the units of a squared error. It is 0 where the scores differ as the targets do."""
        return self._losses_and_pulls(scores)[0]

    def cases(self, scores: np.ndarray, pset: PrimitiveSet) -> FitnessCases:
        """The least-squares problem that agrees with the loss near these scores."""
        if not self.ranks_plays:
            return FitnessCases(self.boards, self.targets, self.importance[None], pset, self.in_place)
        chances = np.exp(self._log_chances(scores))
        rivals = np.argsort(-chances, axis=0, kind="stable")[:_RIVALS], np.arange(len(self))
        return FitnessCases(self.boards[rivals], self.targets[rivals], chances[rivals] * self.importance, pset)

    def descend(self, genes: Sequence[Tree], weights: np.ndarray, gram: np.ndarray, pset: PrimitiveSet) -> Formula:
        """Better weights for some genes. `gram` holds the genes' products in the cases."""
        values = self._values(genes, pset)
        squares = np.einsum("ij,ij->i", values, values).astype(float)
        # A gene that no play changes decides nothing. One that only rules out bad plays barely shows in the cases.
        varies = np.flatnonzero(squares > 0)
        genes, weights, values = [genes[index] for index in varies.tolist()], weights[varies], values[varies]
        curvature = ridged(gram)[np.ix_(varies, varies)]
        curvature += np.diag(squares[varies] * _LEAST_CHANCE * self.importance.mean())
        scores = np.zeros(self.targets.shape, np.float32)
        if not genes:
            return Formula(float(self.losses(scores).sum()), genes, weights, curvature)
        root = np.linalg.cholesky(2 * curvature)

        # In these coordinates the loss is nearly a round bowl, so a few steps reach its bottom.
        def moved(step: np.ndarray) -> np.ndarray:
            return np.asarray(weights + solve_triangular(root.T, step))

        def loss_and_gradient(step: np.ndarray) -> tuple[float, np.ndarray]:
            scores[self.real] = moved(step).astype(np.float32) @ values
            losses, pulls = self._losses_and_pulls(scores)
            gradient = (values @ pulls[self.real]).astype(float)
            return float(losses.sum(dtype=float)), solve_triangular(root, gradient, lower=True)

        steps = {"maxiter": _DESCENT_STEPS, "maxfun": 2 * _DESCENT_STEPS, "ftol": 1e-5}
        found = minimize(loss_and_gradient, np.zeros(len(genes)), jac=True, method="L-BFGS-B", options=steps)
        return Formula(float(found.fun), genes, moved(found.x), curvature)

    def _values(self, genes: Sequence[Tree], pset: PrimitiveSet) -> np.ndarray:
        """A row for each gene, over the real plays. Only differences rank plays, and they keep their digits."""
        values, decision = np.zeros((len(genes), np.count_nonzero(self.real)), np.float32), np.nonzero(self.real)[1]
        columns = Columns(self.boards[self.real], pset)
        with np.errstate(all="ignore"):
            for row, gene in zip(values, genes, strict=True):
                found = columns.of(self.in_place(gene))
                row[:] = found - found[decision] if self.ranks_plays else found
                if not np.abs(row).max() < _LARGEST_VALUE:
                    row[:] = 0
        return values

    def _log_chances(self, scores: np.ndarray) -> np.ndarray:
        logits = np.where(self.real, scores / np.float32(self.temperature), np.float32(_NEVER))
        logits -= logits.max(axis=0)
        # The floor keeps the exponential out of the slow subnormal numbers.
        np.maximum(logits, -60, out=logits)
        return np.asarray(logits - np.log(np.exp(logits).sum(axis=0)))

    @cached_property
    def _wanted(self) -> np.ndarray:
        return self._log_chances(self.targets)

    def _losses_and_pulls(self, scores: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The losses, and their gradient by each score."""
        if not self.ranks_plays:
            errors = scores - self.targets
            return self.importance * errors[0] ** 2, 2 * self.importance * errors
        logs = self._log_chances(scores)
        chances, excess = np.exp(logs), logs - self._wanted
        divergence = (chances * excess).sum(axis=0)
        weights = np.float32(2 * self.temperature) * self.importance
        return weights * np.float32(self.temperature) * divergence, weights * chances * (excess - divergence)
