"""The last step of a fit, in full precision. The search works in float32 and keeps four digits of each weight."""

import math

import numpy as np

from gpgammon._util.threads import one_thread
from gpgammon.engine import score_with
from gpgammon.gp.functions import CONSTANT
from gpgammon.gp.primitives.primitive_set import PrimitiveSet
from gpgammon.gp.stages import Stage, stage_indices_in
from gpgammon.gp.tree import Tree, split_sum, weighted_sum
from gpgammon.gp.trees.columns import Columns
from gpgammon.players.activation import logistic
from gpgammon.training.fitting.dataset import Dataset
from gpgammon.training.fitting.scoring import mean_of
from gpgammon.training.multigene.limits import LimitSettings, terminals_in

# In standard deviations: a mean beyond the first drowns what there is to explain, so it is brought in to the second.
_FAR, _NEAR = 20, 3
# Rounding a number moves the formula by less than this share of the targets' standard deviation.
_PRECISION = 3e-4
_NEARLY_SURE = 1e-9


def offset_of(data: Dataset) -> float:
    """What to take off the targets during the search."""
    if data.kind != "number" or abs(mean_of(data)) <= _FAR * data.targets.std():
        return 0.0
    return float(mean_of(data) - _NEAR * data.targets.std())


def finished(stages: list[Stage], data: Dataset, offset: float, limits: LimitSettings | None) -> list[Stage]:
    """One phase's stages, none worse on its rows than their mean. `limits` is None for a template, which is kept."""
    if data.kind == "choice":
        return stages
    indices, done = stage_indices_in(stages, data.boards), []
    for index, stage in enumerate(stages):
        rows, tree = data.subset(np.flatnonzero(indices == index)) if index in indices else data, stage.tree
        if limits and data.kind == "number" and (offset or not limits.whole_weights):
            tree = _refitted(tree, rows, bool(offset), limits, stage.phase == "race")
        mean = constant_for(rows, tree.pset)
        is_better = terminals_in([tree]) and _error(tree, rows) <= _error(mean, rows)
        done.append(stage._replace(tree=tree if is_better else mean))
    return done


def constant_for(data: Dataset, pset: PrimitiveSet) -> Tree:
    """The best formula that does not look at the position."""
    mean = 0.0 if data.kind == "choice" else mean_of(data)
    if data.kind == "chance":
        mean = round(math.log((mean + _NEARLY_SURE) / (1 - mean + _NEARLY_SURE)), 4)
    return Tree([pset.constant(rounded(mean, np.ones(1), data.targets.std()) if data.kind == "number" else mean)], pset)


def rounded(weight: float, column: np.ndarray, spread: float) -> float:
    """With no more digits than matter, for a weight that multiplies `column`."""
    step = _PRECISION * spread / (float(np.sqrt(np.mean(column**2))) or 1.0)
    return float(f"{round(float(weight), -math.floor(math.log10(step))) if step else weight:.12g}") + 0.0


def _refitted(tree: Tree, data: Dataset, needs_constant: bool, limits: LimitSettings, is_race: bool) -> Tree:
    """The same terms, with their least-squares weights."""
    terms = [part for weight, part in split_sum(tree) if weight]
    genes = [part for part in terms if part[0].definition is not CONSTANT]
    has_constant = needs_constant or len(genes) < len(terms)
    if has_constant and (most := (is_race and limits.race_terms) or limits.terms):
        genes = genes[: most - 1]
    columns = Columns(data.boards, tree.pset)
    with np.errstate(all="ignore"):
        values = np.nan_to_num(np.array([columns.of(gene) for gene in genes], float), posinf=0, neginf=0)
    values, roots, spread = values.reshape(len(genes), len(data.targets)), np.sqrt(data.weights), data.targets.std()
    table = np.vstack([values, data.targets])
    table -= has_constant * np.average(table, 1, data.weights)[:, None]
    with one_thread():
        exact = np.linalg.lstsq((table[:-1] * roots).T, table[-1] * roots, rcond=None)[0]
        weights = [rounded(*each, spread) for each in zip(exact, values, strict=True)]
        if largest := limits.whole_weights:
            weights = np.rint(exact).clip(-largest, largest).tolist()
        rest = rounded(has_constant * np.average(data.targets - weights @ values, weights=data.weights), roots, spread)
    constant = [(1.0, [tree.pset.constant(round(rest) if largest else rest)])] * bool(rest)
    return weighted_sum([term for term in zip(weights, genes, strict=True) if term[0]] + constant, tree.pset)


def _error(tree: Tree, data: Dataset) -> float:
    values = np.nan_to_num(score_with(tree.scorer, data.boards), posinf=0, neginf=0)
    return float((data.weights * ((logistic(values) if data.kind == "chance" else values) - data.targets) ** 2).sum())
