"""Reviewing matches: what each side's checker play cost, where, and why."""

import os
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from gpgammon._util.arguments import check_range
from gpgammon._util.tables import html_table
from gpgammon.analysis.reviewing.judging import DEFAULT_PLAYBOOK, RECORD, JudgedPlays, Panel
from gpgammon.analysis.reviewing.sides import Mistake, Side, error_of
from gpgammon.cube.reports import is_exact
from gpgammon.errors import GpgammonError, quoted, suggest
from gpgammon.interop.match_reader import match_sources, read_matches
from gpgammon.interop.match_record import Match
from gpgammon.players.defaults import DEFAULT_JUDGE
from gpgammon.players.loading import PlayerLike

MatchLike = Match | str | os.PathLike[str]

_WITHOUT = "", "the player's gammons", "the opponent's gammons", "gammons"
MAX_WORST = 1000
_GAMES_AT_ONCE = 20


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
        problems: A sentence for each file or game that was left out, and for each turn that broke the rules.
        exact: How many of the `plays` were judged by exact values.
    """

    sides: list[Side]
    judge: str
    playbook: str
    matches: list[MatchSummary] = field(repr=False)
    plays: JudgedPlays = field(repr=False)
    problems: list[str]
    exact: int = 0

    @property
    def featured(self) -> list[Side]:
        """The sides that reports go into: both of two, or else the one that has the most decisions."""
        return self.sides if len(self.sides) <= 2 else [max(self.sides, key=lambda side: side.decisions)]

    @property
    def note(self) -> str:
        """How the plays were judged."""
        note, records = "Checker play is judged as for money without a cube", self.plays.records
        if count := int(records["gammonless"].any(axis=1).sum()):
            note += f". In {count:,} of {len(records):,} decisions the score makes a side's gammons worthless"
            note += ", so they are not counted"
        if self.exact:
            note += f". The last rolls are judged exactly: {self.exact:,} decision{'s' * (self.exact > 1)}"
        return f"{note}. Cube actions are not judged."

    def places(self, plays: JudgedPlays) -> Iterator[dict[str, Any]]:
        """For each play, where it is in its file, and which gammons it was judged `without`, if any."""
        for record in plays.records:
            match, (own, other) = self.matches[record["match"]], record["gammonless"].tolist()
            yield {
                "source": match.source,
                "game": match.game_numbers[record["game"]],
                "move": int(record["move"]) or None,
                "turn": int(record["turn"]) + 1,
                "without": _WITHOUT[own + 2 * other],
            }

    def to_dict(self) -> dict[str, Any]:
        """Plain data, as `gpgammon review --json` prints it."""
        featured = self.featured
        return {
            "format": "gpgammon-review",
            "version": 1,
            "judge": self.judge,
            "playbook": self.playbook,
            "note": self.note,
            "sides": [self._side_data(side, side in featured) for side in self.sides],
            "matches": [match._asdict() for match in self.matches],
            "problems": self.problems,
        }

    def _side_data(self, side: Side, is_featured: bool) -> dict[str, Any]:
        data = {name: getattr(side, name) for name in ("name", "matches", "decisions", "error", "error_ci")}
        if is_featured:
            data |= {name: [each._asdict() for each in getattr(side, name)] for name in ("stages", "themes")}
            data["worst"] = list(map(_mistake_data, side.worst, self.places(side.worst_plays())))
        return data

    def _repr_html_(self) -> str:
        rows = ((side.label, side.matches, side.decisions, f"{side.error:.1f}") for side in self.sides)
        return html_table(("player", "matches", "decisions", "error"), rows) + f"<p>{self.note}</p>"


def review(
    matches: MatchLike | Iterable[MatchLike],
    judge: PlayerLike = DEFAULT_JUDGE,
    *,
    player: str | None = None,
    worst: int = 5,
    playbook: PlayerLike = DEFAULT_PLAYBOOK,
    on_progress: Callable[[float, int], object] | None = None,
    encoding: str | None = None,
) -> Review:
    """Find what each side's checker play cost. It is judged as for money without a cube.

    Where the score and the cube make a side's gammons worthless, they are not counted.

    Args:
        matches: A match file, a folder of them, a `Match`, or a list of any of those. Among several, a file that is
            not a match is left out and listed in `problems`, as are a second copy of a match and a game that cannot
            be followed.
        judge: A player whose scores are points, such as `td-large`, `td-large:1` or `gnubg`.
        player: Review only the player of this name, in any letter case.
        worst: How many of each side's worst plays to list, at most 1,000.
        playbook: The tree player whose stages sort the positions.
        on_progress: Called now and then with the matches that are done (a fraction within a long one) and their
            total. An exception that it raises ends the review.
        encoding: That of files which are not Unicode, as for `read_match`.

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
    sources, panel = match_sources(matches), Panel(judge, playbook)
    summaries, parts, problems = list[MatchSummary](), [np.zeros(0, RECORD)], list[str]()
    for done, match in enumerate(read_matches(sources, encoding)):
        problems += match.problems
        judged = []
        for first in range(0, len(match.games), _GAMES_AT_ONCE):
            judged.append(panel.judged(match, range(len(match.games))[first : first + _GAMES_AT_ONCE]))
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
    exact = int(is_exact(panel.judge, kept.records["before"]).sum())
    return Review(sides, panel.judge.name, panel.playbook.name, summaries, kept, problems, exact)


def _mistake_data(mistake: Mistake, place: dict[str, Any]) -> dict[str, Any]:
    return {
        **place,
        "position": mistake.play.position.to_id(),
        **{name: getattr(mistake.play, name) for name in ("dice", "loss", "stage", "theme")},
        **{name: getattr(mistake, name) for name in ("played", "better", "reasons")},
    }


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
