"""Why a player prefers one play to another, in backgammon's words.

The gap between two scores is split among what the player reads. Each share is then told by a fact that can be counted
on the board, whose words follow from the two boards alone. The shares only decide which facts are worth a line.
"""

import html
import math
from typing import Any, NamedTuple

import numpy as np

from gpgammon._util.tables import html_table
from gpgammon.analysis.explaining.attribution import Input, Mixer, neural_inputs, shapley_values, tree_inputs
from gpgammon.analysis.explaining.facts.boards import Board, Choice, Fact, sign
from gpgammon.analysis.explaining.facts.deeds import BACK
from gpgammon.analysis.explaining.facts.evidence import fact_for, value_words
from gpgammon.analysis.explaining.formula_inputs import formula_inputs
from gpgammon.analysis.explaining.hints import Play, hint, read_decision
from gpgammon.errors import GpgammonError, quoted
from gpgammon.gp.nodes import Phase
from gpgammon.interop.notation import read_play
from gpgammon.players.chance_formulas import ChancesPlayer
from gpgammon.players.loading import PlayerLike, load_player
from gpgammon.players.lookahead import LookaheadPlayer
from gpgammon.players.networks import NeuralPlayer
from gpgammon.players.player import Player, scores_of
from gpgammon.players.trees import TreePlayer, stage_at, stages_of
from gpgammon.position import Dice, Position, board_of

_LINES = 3
# A theme gets a line only if it counts for this share of the largest, and a fact only for this share of its theme.
_WORTH_A_LINE = 0.15
_LOOKING_AHEAD = "looking ahead"


class Part(NamedTuple):
    """One thing that a player reads, on which two plays differ.

    Attributes:
        name: A terminal, a query with its location, or a point of the board.
        gain: Its share of the gap between the two scores.
        values: Its value after the play, and after the other. For a point of the board, the checkers on it.
        words: The count on the board that stands for it, for both plays. Where there is none, its own two values.
    """

    name: str
    gain: float
    values: tuple[float, float]
    words: str


class Theme(NamedTuple):
    """The parts that belong to one idea of the game, such as being hit or blocking.

    Attributes:
        name: The idea.
        gain: The sum of its parts' gains.
        parts: The first is the one that best shows what the theme is about here.
    """

    name: str
    gain: float
    parts: list[Part]


class Reasons(NamedTuple):
    """What `explain` returns. It prints as its lines.

    Attributes:
        play: The play that is explained, in standard notation.
        against: The play that it is compared with.
        gap: The play's score less the other's.
        lines: One to three sentences about `play`: what decides the matter, then what speaks for the other side.
        themes: The gap split by theme, from the one that decides most. Their gains add up to the gap.
    """

    play: str
    against: str
    gap: float
    lines: list[str]
    themes: list[Theme]

    def __str__(self) -> str:
        return "\n".join(self.lines)

    def _repr_html_(self) -> str:
        lines = "".join(f"<li>{html.escape(line)}</li>" for line in self.lines)
        rows = ((each.name, f"{each.gain:+.4f}", each.parts[0].words) for each in self.themes)
        title = html.escape(f"{self.play} against {self.against}: {self.gap:+.4f}")
        return f"<b>{title}</b><ul>{lines}</ul>{html_table(('theme', 'gain', 'such as'), rows)}"


def explain(
    position: Position | str,
    dice: Dice | str | None = None,
    player: PlayerLike = "gp-best",
    *,
    play: str | Play | Position | None = None,
    against: str | Play | Position | None = None,
) -> Reasons:
    """Say why a tree or a network scores one play above or below another.

    Args:
        position: A `Position`, or text such as a Position ID or an XGID.
        dice: The roll, as `(3, 1)` or `"31"`. It may be left out if the text of the position holds it.
        player: A tree or a network, or anything that `load_player` turns into one.
        play: The play to explain: its notation, one of `hint`'s plays, or the position after it. By default the best.
        against: The play to compare it with, in the same forms. By default the best other play.

    Returns:
        The `Reasons`: a few lines that can be checked on the board, and the whole gap split by theme.

    Raises:
        GpgammonError: If the player cannot give reasons, the roll leaves no choice, or a play is not legal.

    Example:
        >>> from gpgammon import Position, explain
        >>> explain(Position.opening(), "31", "gp-500", against="13/9").lines[0]
        'Makes the 5-point: 2 home points, against 1'
    """
    position, dice = read_decision(position, dice)
    player = load_player(player)
    if not can_explain(player):
        raise GpgammonError(f"{player.name} cannot give reasons: only trees and networks can")
    plays = hint(position, dice, player)
    if len(plays) < 2:
        raise GpgammonError(f"there is {'only one' if plays else 'no'} legal play, so there is nothing to explain")
    first, second = (None if each is None else _found(each, plays, position, dice) for each in (play, against))
    first = first or next(each for each in plays if each is not second)
    return reasons_for(player, position, first, second or next(each for each in plays if each is not first))


def can_explain(player: Player) -> bool:
    return isinstance(player, TreePlayer | ChancesPlayer | NeuralPlayer | LookaheadPlayer)


class _Told(NamedTuple):
    part: Part
    fact: Fact | None


class _Reason(NamedTuple):
    """A fact, with the gains of all the parts that it stands for."""

    fact: Fact
    gain: float

    @property
    def is_odd(self) -> bool:
        """Whether the player weighs it against common sense."""
        return self.fact.sense * self.gain < 0

    @property
    def force(self) -> float:
        return abs(self.gain) * self.fact.plainness

    @property
    def line(self) -> str:
        odd = f"Oddly, it counts this as a {'plus' if self.gain > 0 else 'minus'}: {self.fact.words}"
        return odd if self.is_odd else self.fact.line


def reasons_for(player: Player, position: Position, play: Play, against: Play) -> Reasons:
    """As `explain`, for two plays that `hint` has ranked."""
    gap = play.score - against.score
    if not math.isfinite(gap):
        return Reasons(play.notation, against.notation, gap, ["One of the two scores is not a finite number."], [])
    choice = Choice(Board(position), Board(play.position.swapped()), Board(against.position.swapped()))
    boards = np.array([board_of(each.position) for each in choice[1:]])
    judge = player.network if isinstance(player, LookaheadPlayer) else player
    scores = (play.score, against.score) if judge is player else scores_of(judge, boards, position.is_race).tolist()
    inputs, mixer = _inputs(judge, position, boards)
    gains = shapley_values(mixer, len(inputs), *scores).tolist() if inputs else []
    groups: dict[str, list[_Told]] = {}
    for each, gain in zip(inputs, gains, strict=True):
        fact = fact_for(each, gain, choice)
        theme = fact.theme if fact else each.theme
        if theme == "the back checkers" and max(choice.play.last, choice.other.last) < BACK:
            theme = "coming home"
        part = Part(each.name, gain, each.values, fact.words if fact else value_words(each))
        groups.setdefault(theme, []).append(_Told(part, fact))
    if judge is not player:
        groups[_LOOKING_AHEAD] = [_looking_ahead(play, against, gap - sum(gains))]
    side = sign(gap) or 1
    themes = sorted((_theme(*entry) for entry in groups.items()), key=lambda theme: -theme.gain * side)
    lines = _lines(themes, {name: _reasons(group) for name, group in groups.items()}, gap)
    return Reasons(play.notation, against.notation, gap, lines, themes)


def _found(play: Any, plays: list[Play], position: Position, dice: Dice) -> Play:
    after = read_play(position, dice, play) if isinstance(play, str) else getattr(play, "position", play)
    for each in plays:
        if isinstance(after, Position) and each.position == after:
            return each
    raise GpgammonError(f"{quoted(play)} is not one of the legal plays")


def _inputs(player: Player, position: Position, boards: np.ndarray) -> tuple[list[Input], Mixer]:
    phase: Phase = "race" if position.is_race else "contact"
    if isinstance(player, NeuralPlayer):
        return neural_inputs(player, boards, phase)
    if isinstance(player, ChancesPlayer):
        return formula_inputs(player, boards)
    assert isinstance(player, TreePlayer)
    return tree_inputs(stages_of(player)[stage_at(player, position)].tree, boards, phase)


def _looking_ahead(play: Play, against: Play, gain: float) -> _Told:
    """What the enemy's replies change in the network's first view. Nothing on the board stands for it."""
    opening = f"{'Gains' if gain > 0 else 'Loses'} on a look at the replies"
    counts = f"{play.score - against.score:+.3f}", f"{play.score - against.score - gain:+.3f} without it"
    fact = Fact(_LOOKING_AHEAD, opening, "a gap of {} points", counts, 0, 0.5)
    return _Told(Part(_LOOKING_AHEAD, gain, (play.score, against.score), fact.words), fact)


def _reasons(group: list[_Told]) -> list[_Reason]:
    """Terminals overlap, and one's weight may only correct another's, so those that share a fact are summed."""
    gains: dict[Fact, float] = {}
    for part, fact in group:
        if fact:
            gains[fact] = gains.get(fact, 0.0) + part.gain
    return [_Reason(*entry) for entry in gains.items()]


def _best(reasons: list[_Reason], total: float) -> _Reason | None:
    """The fact that best shows why a theme has this gain. One that makes sense comes before one that is odd."""
    carrying = [each for each in reasons if each.gain * sign(total) > _WORTH_A_LINE * abs(total)]
    return max(carrying, key=lambda each: (not each.is_odd, each.force), default=None)


def _theme(name: str, group: list[_Told]) -> Theme:
    total = math.fsum(part.gain for part, _ in group)
    best = _best(_reasons(group), total)
    group = sorted(group, key=lambda told: (not best or told.fact != best.fact, -told.part.gain * sign(total)))
    return Theme(name, total, [part for part, _ in group])


def _lines(themes: list[Theme], reasons: dict[str, list[_Reason]], gap: float) -> list[str]:
    """What decides it comes first. The best that can be said for the other side comes last."""
    largest, side = max((abs(theme.gain) for theme in themes), default=0), sign(gap) or 1
    if not largest:
        return ["Nothing that this player reads tells the two apart."]
    worthy = [theme for theme in themes if abs(theme.gain) >= _WORTH_A_LINE * largest]
    # Each reason now speaks for its whole theme.
    found = [best._replace(gain=each.gain) for each in worthy if (best := _best(reasons[each.name], each.gain))]
    found.sort(key=lambda each: -each.force)
    deciding = [each for each in found if each.gain * side > 0 and not each.is_odd]
    if not deciding:
        sound = (each for group in reasons.values() for each in group if not each.is_odd)
        slight = [each for each in sound if each.gain * side > 1e-9 * largest]
        deciding = sorted(slight, key=lambda each: -each.force)[:1]
    # An odd weight is told where the sound reasons would not be enough without it.
    odd = max((each for each in found if each.gain * side > 0 and each.is_odd), key=lambda e: abs(e.gain), default=None)
    if odd and (not deciding or abs(odd.gain) > max(abs(each.gain) for each in deciding)):
        deciding.insert(1, odd)
    said = {each.fact.opening for each in deciding}
    opposing = [each for each in found if each.gain * side < 0 and not each.is_odd and each.fact.opening not in said]
    last = [f"But {each.line[0].lower()}{each.line[1:]}" for each in opposing[:1]]
    lines = [each.line for each in deciding]
    if not lines:
        part = max((part for theme in themes for part in theme.parts), key=lambda part: part.gain * side)
        lines = [f"No simple count shows why: it turns on {part.name}"]
    return (["The two plays score the same."] * (not gap) + lines)[: _LINES - len(last)] + last
