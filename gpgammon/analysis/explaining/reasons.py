"""Why one play is better than another, and why a player scores it so.

The first is told in lines, from what the plays do. The second is the gap between the player's two scores, split exactly
among what it reads.
"""

import html
import math
from typing import Any, NamedTuple

import numpy as np

from gpgammon._util.tables import html_table
from gpgammon.analysis.explaining.attribution import inputs_of, shapley_values
from gpgammon.analysis.explaining.descriptions import BACK
from gpgammon.analysis.explaining.hints import Play, own_plays, read_decision
from gpgammon.analysis.explaining.lines import lines_for
from gpgammon.errors import GpgammonError, quoted
from gpgammon.interop.notation import read_play
from gpgammon.players.chance_formulas import ChancesPlayer
from gpgammon.players.chances import knows_chances
from gpgammon.players.loading import PlayerLike, load_player
from gpgammon.players.lookahead import LookaheadPlayer
from gpgammon.players.networks import NeuralPlayer
from gpgammon.players.player import Player, scores_of
from gpgammon.players.trees import TreePlayer
from gpgammon.position import Dice, Position, board_of


class Part(NamedTuple):
    """One thing that a player reads, on which two plays differ.

    Attributes:
        name: A terminal, a query with its location, or a point of the board.
        gain: Its share of the gap between the two scores.
        values: Its value after the play, and after the other. For a point of the board, the checkers on it.
        words: Those two values, in a player's units.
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
        parts: From the one that adds most to that gain.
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
        lines: One to three sentences that say which play is better and why, or that the two are close.
        themes: The player's own gap split by theme, from the one that decides most. Their gains add up to the gap.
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
    """Say why one play is better than another, and how a tree or a network comes to its scores for them.

    Args:
        position: A `Position`, or text such as a Position ID or an XGID.
        dice: The roll, as `(3, 1)` or `"31"`. It may be left out if the text of the position holds it.
        player: A tree or a network, or anything that `load_player` turns into one.
        play: The play to explain: its notation, one of `hint`'s plays, or the position after it. By default the best.
        against: The play to compare it with, in the same forms. By default the best other play.

    Returns:
        The `Reasons`: a few lines that can be checked on the board, and the player's gap split by theme.
        The lines rest on `td-large`, which may find the plays close, or the other play better.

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
    plays = own_plays(position, dice, player)
    if len(plays) < 2:
        raise GpgammonError(f"there is {'only one' if plays else 'no'} legal play, so there is nothing to explain")
    first, second = (None if each is None else _found(each, plays, position, dice) for each in (play, against))
    first = first or next(each for each in plays if each is not second)
    return reasons_for(player, position, first, second or next(each for each in plays if each is not first))


def can_explain(player: Player) -> bool:
    return isinstance(player, TreePlayer | ChancesPlayer | NeuralPlayer | LookaheadPlayer)


def reasons_for(player: Player, position: Position, play: Play, against: Play) -> Reasons:
    """As `explain`, for two plays that `hint` has ranked."""
    gap = play.score - against.score
    if not math.isfinite(gap):
        return Reasons(play.notation, against.notation, gap, ["One of the two scores is not a finite number."], [])
    lines, themes = lines_for(player, position, play, against), _themes(player, position, play, against)
    return Reasons(play.notation, against.notation, gap, lines, themes)


def _found(play: Any, plays: list[Play], position: Position, dice: Dice) -> Play:
    after = read_play(position, dice, play) if isinstance(play, str) else getattr(play, "position", play)
    for each in plays:
        if isinstance(after, Position) and each.position == after:
            return each
    raise GpgammonError(f"{quoted(play)} is not one of the legal plays")


def _themes(player: Player, position: Position, play: Play, against: Play) -> list[Theme]:
    gap, boards = play.score - against.score, np.array([board_of(each.position.swapped()) for each in (play, against)])
    reader = player.network if isinstance(player, LookaheadPlayer) else player
    scores = [play.score, against.score]
    # A look-ahead or the bear-off database may have replaced what the player reads on these boards.
    if knows_chances(player):
        first_view = scores_of(reader, boards, position.is_race).tolist()
        scores = scores if np.allclose(scores, first_view, rtol=0, atol=1e-4) else first_view
    inputs, mixer = inputs_of(reader, position, boards)
    gains = shapley_values(mixer, len(inputs), *scores).tolist() if inputs else []
    has_none_back = not any(any(each.position.enemy[BACK - 1 :]) for each in (play, against))
    groups: dict[str, list[Part]] = {}
    for each, gain in zip(inputs, gains, strict=True):
        theme = "coming home" if each.theme == "the back checkers" and has_none_back else each.theme
        groups.setdefault(theme, []).append(Part(each.name, gain, each.values, each.words(gain)))
    if scores != [play.score, against.score]:
        words = f"a gap of {gap:+.3f} points, against {sum(gains):+.3f} without it"
        groups["looking ahead"] = [Part("looking ahead", gap - sum(gains), (play.score, against.score), words)]
    themes = []
    for name, parts in groups.items():
        total = math.fsum(part.gain for part in parts)
        themes.append(Theme(name, total, sorted(parts, key=lambda part: part.gain, reverse=total >= 0)))
    return sorted(themes, key=lambda theme: theme.gain, reverse=gap >= 0)
