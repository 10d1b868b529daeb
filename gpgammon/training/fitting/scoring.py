"""How well a formula does on some rows, in figures and in words."""

from typing import NamedTuple

import numpy as np
from scipy.stats import t as student

from gpgammon.engine import is_race
from gpgammon.players.activation import logistic
from gpgammon.players.decisions import Decisions, decisions_at
from gpgammon.players.player import Player, scores_of
from gpgammon.training.fitting.dataset import Dataset

_CHUNK = 20_000


class Errors(NamedTuple):
    """For each row. For numbers and chances they are squared errors, and for choices 1 is a wrong guess."""

    formula: np.ndarray
    blind: np.ndarray  # of a guess that does not look at the position: the mean, or a play at random


def choices_in(data: Dataset) -> tuple[Decisions, np.ndarray]:
    """Each row's plays, and which of them was made."""
    decisions = decisions_at(data.boards, data.dice, data.groups)
    return decisions, np.flatnonzero((decisions.plays.boards == data.targets[decisions.owner]).all(axis=1))


def mean_of(data: Dataset) -> float:
    return float(np.average(data.targets, weights=data.weights))


def errors_of(player: Player, data: Dataset) -> Errors:
    """For chances, the player's scores are log-odds."""
    if data.kind != "choice":
        values = np.nan_to_num(scores_of(player, data.boards, is_race(data.boards)), posinf=0, neginf=0)
        values = logistic(values) if data.kind == "chance" else values
        return Errors((values - data.targets) ** 2, (data.targets - mean_of(data)) ** 2)
    wrong, blind = [], []
    for rows in np.array_split(np.arange(len(data.boards)), 1 + len(data.boards) // _CHUNK):
        decisions, made = choices_in(data.subset(rows))
        wrong.append(decisions.choices(decisions.scores(player)) != made)
        blind.append(1 - 1 / decisions.plays.sizes)
    return Errors(np.concatenate(wrong).astype(float), np.concatenate(blind))


def figures_of(player: Player, data: Dataset) -> dict[str, float]:
    """`error` is the root of the mean squared error, or the share of wrong guesses, with its 95% interval."""
    errors, shares = errors_of(player, data), data.weights / data.weights.sum()
    mean, blind = (float((shares * each).sum()) for each in errors)
    # The rows of one match are not independent, so each group is one sample. A single group has only its rows.
    groups = np.unique(data.groups, return_inverse=True)[1] if np.ptp(data.groups) else np.arange(len(data.groups))
    gaps = np.bincount(groups, shares * (errors.formula - mean))
    freedom = max(len(gaps) - 1, 1)
    margin = float(student.ppf(0.975, freedom) * np.sqrt((gaps**2).sum() * len(gaps) / freedom))
    found = {"error": mean, "error_low": max(mean - margin, 0), "error_high": mean + margin, "blind_error": blind}
    found = {name: min(value, 1.0) if data.kind == "choice" else value**0.5 for name, value in found.items()}
    return {"rows": len(groups), **found}


def sentence_about(figures: dict[str, float], held: Dataset) -> str:
    error, low, high, blind = (figures[name] for name in ("error", "error_low", "error_high", "blind_error"))
    matches = len(np.unique(held.groups))
    source = f", from {matches:,} match{'es' * (matches > 1)}" * (held.unit == "matches")
    if held.kind == "choice":
        return (
            f"Of {len(held.boards):,} decisions that it did not see{source}, it makes the same play in {1 - error:.1%} "
            f"(95% interval {1 - high:.1%} to {1 - low:.1%}). A play at random would be the same in {1 - blind:.1%}."
        )
    return (
        f"On {len(held.boards):,} rows that it did not see{source}, it is off by {error:.3g} (root mean square; "
        f"95% interval {low:.3g} to {high:.3g}). Their mean would be off by {blind:.3g}."
    )
