"""Reviewing matches: what each side's checker play cost, where, and why."""

import logging
import os
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from gpgammon._util.arguments import check_range
from gpgammon._util.tables import html_table
from gpgammon.analysis.reviewing.judging import DEFAULT_JUDGE, DEFAULT_PLAYBOOK, RECORD, JudgedPlays, Panel
from gpgammon.analysis.reviewing.sides import Mistake, Side, error_of
from gpgammon.errors import GpgammonError, quoted, suggest
from gpgammon.interop.match_reader import match_paths, read_match
from gpgammon.interop.match_record import Match
from gpgammon.players.loading import PlayerLike

MatchLike = Match | str | os.PathLike[str]

FOR_MONEY = "Checker play is judged as for money without a cube, whatever the match score. Cube actions are not judged."
MAX_WORST = 1000
_GAMES_AT_ONCE = 20

log = logging.getLogger("gpgammon")


class MatchSummary(NamedTuple):
    """One match in a review.

    Attributes:
        source: Its file.
        names: The players in the left and the right column.
        game_numbers: The file's number for each game that was judged.
        decisions: The decisions of the left and the right side.
        errors: Their errors, in thousandths of a point for each decision.
    """

    source: str
    names: tuple[str, str]
    game_numbers: tuple[int, ...]
    decisions: tuple[int, ...]
    errors: tuple[float, ...]


@dataclass(frozen=True, eq=False)
class Review:
    """What `review` found.

    Attributes:
        sides: A `Side` for each player, in the order of first appearance: for one match, left and then right.
            If a player was named, there is only that one.
        judge: The name of the player whose values were used.
        playbook: The name of the player whose stages were used.
        matches: A `MatchSummary` for each match.
        plays: A `JudgedPlay` for each decision of the `sides`, in the order of play.
        problems: A sentence for each file or game that was left out.
    """

    sides: list[Side]
    judge: str
    playbook: str
    matches: list[MatchSummary] = field(repr=False)
    plays: JudgedPlays = field(repr=False)
    problems: list[str]

    @property
    def featured(self) -> list[Side]:
        """The sides that reports go into: both of two, or else the one that has the most decisions."""
        return self.sides if len(self.sides) <= 2 else [max(self.sides, key=lambda side: side.decisions)]

    def to_dict(self) -> dict[str, Any]:
        """Plain data, as `gpgammon review --json` prints it."""
        featured = self.featured
        return {
            "format": "gpgammon-review",
            "version": 1,
            "judge": self.judge,
            "playbook": self.playbook,
            "note": FOR_MONEY,
            "sides": [self._side_data(side, side in featured) for side in self.sides],
            "matches": [match._asdict() for match in self.matches],
            "problems": self.problems,
        }

    def _side_data(self, side: Side, is_featured: bool) -> dict[str, Any]:
        data = {name: getattr(side, name) for name in ("name", "matches", "decisions", "error", "error_ci")}
        if is_featured:
            data |= {name: [each._asdict() for each in getattr(side, name)] for name in ("stages", "themes")}
            data["worst"] = [self._mistake_data(each) for each in side.worst]
        return data

    def _mistake_data(self, mistake: Mistake) -> dict[str, Any]:
        play, match = mistake.play, self.matches[mistake.play.match]
        return {
            "source": match.source,
            "game": match.game_numbers[play.game],
            "turn": play.turn + 1,
            "position": play.position.to_id(),
            **{name: getattr(play, name) for name in ("dice", "loss", "stage", "theme")},
            **{name: getattr(mistake, name) for name in ("played", "better", "reasons")},
        }

    def _repr_html_(self) -> str:
        rows = ((side.label, side.matches, side.decisions, f"{side.error:.1f}") for side in self.sides)
        return html_table(("player", "matches", "decisions", "error"), rows) + f"<p>{FOR_MONEY}</p>"


def review(
    matches: MatchLike | Iterable[MatchLike],
    judge: PlayerLike = DEFAULT_JUDGE,
    *,
    player: str | None = None,
    worst: int = 5,
    playbook: PlayerLike = DEFAULT_PLAYBOOK,
    on_progress: Callable[[float, int], object] | None = None,
) -> Review:
    """Find what each side's checker play cost. It is judged as for money without a cube, whatever the match score.

    Args:
        matches: A match file, a folder of them, a `Match`, or a list of any of those. Among several, a file that is
            not a match is left out and listed in `problems`, as is a game that cannot be followed.
        judge: A player whose scores are points, such as `td-large`, `td-large:1` or `gnubg`.
        player: Review only the player of this name, in any letter case.
        worst: How many of each side's worst plays to list, at most 1,000.
        playbook: The tree player whose stages sort the positions.
        on_progress: Called now and then with the matches that are done (a fraction within a long one) and their
            total. An exception that it raises ends the review.

    Returns:
        A `Review`. Each of its `sides` has `name`, `decisions`, `error` (thousandths of a point for each decision),
        `error_ci`, `worst`, `stages` and `themes`.

    Raises:
        GpgammonError: A path does not exist, no game could be read, nobody has that name, or the judge's scores are
            not points.

    Example:
        >>> from pathlib import Path
        >>> from gpgammon import review
        >>> _ = Path("short.mat").write_text("Game 1\\nAnn : 0   Bo : 0\\n1) 31: 6/3 6/5   42: 8/4 6/4\\n")
        >>> ann, bo = review("short.mat").sides
        >>> ann.worst[0].better, ann.error > 100, bo.worst[0].better
        ('8/5 6/5', True, '24/22* 24/20*')
    """
    check_range("worst", worst, 0, MAX_WORST)
    if not isinstance(player, str | None):
        raise GpgammonError(f"player must be a name as the files have it, not {quoted(player)}")
    sources, panel = _sources(matches), Panel(judge, playbook)
    summaries, parts, problems = list[MatchSummary](), [np.zeros(0, RECORD)], list[str]()
    for done, source in enumerate(sources):
        try:
            match = source if isinstance(source, Match) else read_match(source)
        except GpgammonError as error:
            if len(sources) == 1:
                raise
            problems.append(f"{error}. The file is left out")
            log.warning("%s", problems[-1])
            continue
        problems += match.problems
        judged = []
        for first in range(0, len(match.games), _GAMES_AT_ONCE):
            judged.append(panel.judged(match.games[first : first + _GAMES_AT_ONCE], first))
            if on_progress:
                on_progress(done + min(1, (first + _GAMES_AT_ONCE) / len(match.games)), len(sources))
        if judged:
            parts.append(np.concatenate(judged))
            parts[-1]["match"] = len(summaries)
            summaries.append(_summary(match, parts[-1]))
    if not summaries:
        raise GpgammonError(f"there is no game to review{': ' + problems[0] if problems else ''}")

    plays = JudgedPlays(np.concatenate(parts), panel.stage_names)
    sides, kept = _sides(summaries, plays, player, panel, worst)
    return Review(sides, panel.judge.name, panel.playbook.name, summaries, kept, problems)


def _sources(matches: Any) -> list[Match | Path]:
    given = matches if isinstance(matches, Iterable) and not isinstance(matches, str | bytes) else [matches]
    sources: dict[object, Match | Path] = {}
    for index, each in enumerate(given):
        if isinstance(each, Match):
            sources[index] = each
            continue
        for path in match_paths([each]):
            if not os.path.exists(path):
                raise GpgammonError(f"there is no match file or folder {path}")
            sources.setdefault(os.path.realpath(path), path)
    return list(sources.values())


def _summary(match: Match, records: np.ndarray) -> MatchSummary:
    decisions = np.bincount(records["column"], minlength=2)
    errors = 1000 * np.bincount(records["column"], records["loss"], 2) / np.maximum(decisions, 1)
    numbers = tuple(game.number for game in match.games)
    return MatchSummary(match.source, match.names, numbers, tuple(decisions.tolist()), tuple(errors.tolist()))


def _labels(names: tuple[str, str]) -> list[str]:
    is_same = names[0].casefold() == names[1].casefold()
    columns = zip(names, ("left", "right"), strict=True)
    return [f"{name} ({column})".lstrip() if is_same or not name else name for name, column in columns]


def _sides(
    matches: list[MatchSummary], plays: JudgedPlays, player: str | None, panel: Panel, worst: int
) -> tuple[list[Side], JudgedPlays]:
    """The sides that were asked for, and their plays. A seat is a column of a match: twice the match, plus the side."""
    names = [name for match in matches for name in match.names]
    labels = [label for match in matches for label in _labels(match.names)]
    seats_of: dict[str, list[int]] = defaultdict(list)
    for seat, label in enumerate(labels):
        if player is None or player.strip().casefold() in (label.casefold(), names[seat].casefold()):
            seats_of[label.casefold()].append(seat)
    if not seats_of:
        raise GpgammonError(f"nobody is called {quoted(player)} in these matches. {_nearest(str(player), labels)}")

    seat_of_play = 2 * plays.records["match"] + plays.records["column"]
    by_seat = np.argsort(seat_of_play, kind="stable")
    rows_of = np.split(by_seat, np.cumsum(np.bincount(seat_of_play, minlength=len(names)))[:-1])
    sides = []
    for seats in seats_of.values():
        own = plays[np.concatenate([rows_of[seat] for seat in seats])]
        figures = len(own), *error_of(own.records), len(seats)
        sides.append(Side(names[seats[0]], *figures, labels[seats[0]], own, panel, worst))
    asked = [seat for seats in seats_of.values() for seat in seats]
    return sides, plays if player is None else plays[np.isin(seat_of_play, asked)]


def _nearest(name: str, labels: list[str]) -> str:
    advice = suggest(name, labels)
    commonest = [label for label, _ in Counter(labels).most_common(8)]
    return advice if advice.startswith("Did") else f"The commonest names are: {', '.join(commonest)}."
