"""One player's part of a review: the error rate, where the points went, and the worst plays."""

import math
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np

from gpgammon.analysis.explaining.reasons import can_explain, explain
from gpgammon.analysis.reviewing.judging import JudgedPlay, JudgedPlays, Panel
from gpgammon.analysis.strength.statistics import Interval, student_t

# Losses are so skewed that an interval from fewer games than this would mislead.
MIN_GAMES_FOR_INTERVAL = 5


class Mistake(NamedTuple):
    """A play that cost points.

    Attributes:
        play: The `JudgedPlay`, with its place in the match, its position, its dice and its `loss`.
        played: The play that was made, in standard notation.
        better: The judge's play.
        reasons: Why that is better, in up to three lines.
    """

    play: JudgedPlay
    played: str
    better: str
    reasons: list[str]


class Portion(NamedTuple):
    """The part of a player's loss that falls in one stage, or under one theme.

    Attributes:
        name: The stage or the theme.
        decisions: The decisions in the stage, or the mistakes under the theme.
        points: The points that were lost there.
        share: Its share of all the points that the player lost.
        share_ci: The share's 95% interval, or None if there are too few games.
        error: Thousandths of a point for each decision: of the stage, or for a theme, of the whole review.
        error_ci: The error's 95% interval, or None.
    """

    name: str
    decisions: int
    points: float
    share: float
    share_ci: Interval | None
    error: float
    error_ci: Interval | None


@dataclass(frozen=True, eq=False)
class Side:
    """One player in a review.

    Attributes:
        name: The name in the file, which may be empty.
        label: The name, with the column added where the name alone does not tell the sides apart.
        decisions: The turns on which the player had more than one legal play.
        error: Thousandths of a point that were lost for each decision. It is 0 if there was none.
        error_ci: Its 95% interval, with each game as one sample. It is None for fewer than five games.
        matches: How many of the matches the player was in.
        plays: A `JudgedPlay` for each decision.
        worst: The costliest plays, as `Mistake`s, the worst first.
        stages: A `Portion` for each of the playbook's stages that arose, the costliest first.
        themes: A `Portion` for each theme of the mistakes, the costliest first.
    """

    name: str
    decisions: int
    error: float
    error_ci: Interval | None
    matches: int
    label: str = field(repr=False)
    plays: JudgedPlays = field(repr=False)
    _panel: Panel = field(repr=False)
    _most_mistakes: int = field(repr=False)

    # A folder has hundreds of opponents, and most will never be looked at.
    @cached_property
    def worst(self) -> list[Mistake]:
        return [mistake(play, self._panel) for play in self.worst_plays()]

    def worst_plays(self) -> JudgedPlays:
        """The plays of `worst`."""
        losses = self.plays.records["loss"]
        return self.plays[np.argsort(-losses, kind="stable")[: min(self._most_mistakes, np.count_nonzero(losses))]]

    @cached_property
    def stages(self) -> list[Portion]:
        stage = self.plays.records["stage"]
        return self._portions([(name, stage == index) for index, name in enumerate(self.plays.stage_names)], True)

    @cached_property
    def themes(self) -> list[Portion]:
        theme = self.plays.records["theme"]
        return self._portions([(name, theme == name) for name in sorted(set(theme) - {""})], False)

    def _portions(self, groups: list[tuple[str, np.ndarray]], has_own_decisions: bool) -> list[Portion]:
        losses, games = self.plays.records["loss"], game_numbers(self.plays.records)
        portions = []
        for name, inside in groups:
            if inside.any():
                lost, counted = losses * inside, inside if has_own_decisions else np.ones(len(losses))
                share, error = ratio(lost, losses, games, most=1), ratio(1000 * lost, counted, games)
                portions.append(Portion(name, int(inside.sum()), float(lost.sum()), *share, *error))
        return sorted(portions, key=lambda portion: -portion.points)


def mistake(play: JudgedPlay, panel: Panel) -> Mistake:
    """A play that lost something, in words. A judge that cannot give reasons borrows the network's, if it agrees."""
    speaker = panel.judge if can_explain(panel.judge) else panel.network
    reasons = explain(play.position, play.dice, speaker, play=play.best, against=play.after)
    disagreement = f"No reasons: they would come from {speaker.name}, which for money prefers the play that was made."
    return Mistake(play, reasons.against, reasons.play, list(reasons.lines) if reasons.gap > 0 else [disagreement])


def error_of(records: np.ndarray) -> tuple[float, Interval | None]:
    """Thousandths of a point for each decision, and the interval."""
    return ratio(1000 * records["loss"], np.ones(len(records)), game_numbers(records))


def game_numbers(records: np.ndarray) -> np.ndarray:
    """For each record, its game's number among those that these records come from."""
    return np.unique(records["match"].astype(np.int64) << 32 | records["game"], return_inverse=True)[1]


def ratio(
    amounts: np.ndarray, bases: np.ndarray, games: np.ndarray, most: float = math.inf
) -> tuple[float, Interval | None]:
    """One sum over another, and its 95% interval. Only games are independent, and those with no base do not count."""
    amount, base = np.bincount(games, amounts), np.bincount(games, bases)
    value, samples = float(amount.sum() / (base.sum() or 1)), int(np.count_nonzero(base))
    if samples < MIN_GAMES_FOR_INTERVAL:
        return value, None
    spread = math.sqrt(((amount - value * base) ** 2).sum() * samples / (samples - 1)) / float(base.sum())
    half = student_t(samples - 1) * spread
    return value, (max(0.0, value - half), min(most, value + half))
