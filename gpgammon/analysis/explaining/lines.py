"""Why one play is better than another, in up to three lines. A player's formula has no part in this.

A referee says which play is better, or that they are close. The facts that are usually right in this kind of position
say why, in order of what they are worth.
"""

from typing import NamedTuple

import numpy as np

from gpgammon.analysis.explaining.descriptions import Checkers
from gpgammon.analysis.explaining.evidence import LOSE_GAMMON, shipped_evidence
from gpgammon.analysis.explaining.facts import KINDS, compared, facts_for, kinds_of
from gpgammon.analysis.explaining.hints import Play
from gpgammon.cube.reports import DATABASE, reported_chances, uses_database
from gpgammon.engine import swap_sides, to_counts
from gpgammon.gp.text.units import with_count
from gpgammon.players.chance_arrays import for_other_side, points_of
from gpgammon.players.chances import knows_chances
from gpgammon.players.defaults import DEFAULT_JUDGE
from gpgammon.players.loading import load_player
from gpgammon.players.lookahead import LookaheadPlayer
from gpgammon.players.networks import OUTPUT_WORTH, NeuralPlayer
from gpgammon.players.player import Player
from gpgammon.position import Position, board_of

_LEVEL = 0.0005  # a gap that prints as 0.000
# Players name what a play does before what follows from it, so a reason's worth is multiplied by this to pick the lead.
# It goes by the subject, or else by the first word of the description.
_FINE = 0.5  # spares and builders, which are given up so often that this needs no concession
_DEEDS = {"hits": 4, "takes": 4, "makes": 1.5}
_PRIORITY = _DEEDS | {"plays": 2, "keeps": 0.7, "back checkers": 1.2, "spares": _FINE, "building": _FINE}
# A reason must be worth this share of the gap to be told, and a second one or a concession this share of the first.
_SHARE_OF_GAP, _SHARE_OF_FIRST = 0.06, 0.4
# Between close plays a slight count points the wrong way too often, so only a deed is named, or what is worth this.
_WEIGHTY = 0.04
_OUTCOMES = (
    "wins more games",
    "wins more gammons",
    "wins more backgammons",
    "loses fewer gammons",
    "loses fewer backgammons",
)


class _Reason(NamedTuple):
    worth: float
    priority: float
    description: str
    counts: str

    @property
    def is_worth_naming(self) -> bool:
        return self.worth >= _WEIGHTY or self.description.split()[0] in _DEEDS

    def __str__(self) -> str:
        return f"{self.description}: {self.counts}"


class _View(NamedTuple):
    """One judge's chances for the mover after each of the two plays."""

    judge: str
    chances: np.ndarray

    @classmethod
    def of(cls, player: Player, boards: np.ndarray) -> "_View":
        name = DATABASE if uses_database(player, boards).all() else player.name
        return cls(name, for_other_side(reported_chances(player, swap_sides(boards))))

    @property
    def gap(self) -> float:
        return float(np.subtract(*points_of(self.chances)))

    @property
    def outcome(self) -> str:
        """The one of the better play's five chances that accounts for most of the gap."""
        better, worse = self.chances if self.gap > 0 else self.chances[::-1]
        most = int(np.argmax((better - worse) * OUTPUT_WORTH))
        price = ", though it wins fewer games" if better[0] <= worse[0] - 0.01 else ""
        return f"{_OUTCOMES[most]}{price}, says {self.judge}: {better[most]:.1%}, against {worse[most]:.1%}"


def lines_for(player: Player, position: Position, play: Play, against: Play) -> list[str]:
    own_gap = play.score - against.score
    if not knows_chances(player) and abs(own_gap) <= (_LEVEL if isinstance(player, NeuralPlayer) else 0):
        return [f"The plays are level: {player.name} scores them the same"]
    boards = np.array([board_of(each.position.swapped()) for each in (play, against)])
    kind, view = _refereed(player, boards)
    gap, close = abs(view.gap), KINDS[kind].close
    order = 1 if view.gap > 0 else -1
    better, worse = [play.notation, against.notation][::order]
    all_pros, all_cons = _reasons(kind, board_of(position), boards)[::order]
    pros = [each for each in all_pros if each.worth * each.priority >= _SHARE_OF_GAP * min(gap, 0.2)]
    least = _SHARE_OF_FIRST * (pros[0].worth if pros else gap)
    concession = [f"But {worse} {each}" for each in all_cons if each.worth >= least and each.priority > _FINE][:1]
    # A fine point is not why a play is worth a real concession.
    pros = [each for each in pros if each.priority > _FINE or not concession]
    # With no count behind it, a small gap is as likely to be the referee's error.
    if gap < (close if pros else 2 * close):
        return [_close_line(kind, view, {better: all_pros, worse: all_cons})]
    if not pros:
        return [f"No simple count speaks for {better}, so its lead rests on {view.judge} alone", *concession]
    is_own_view = knows_chances(player) and own_gap * order >= close / 2 and view.judge != DATABASE
    outcome = (_View.of(player, boards) if is_own_view and view.judge != player.name else view).outcome
    second = [str(each) for each in pros[1:] if each.worth >= least and each.description != pros[0].description][:1]
    lead = str(pros[0])
    if "fewer backgammons" in outcome:
        lead = lead.replace("more to save the gammon", "more to save the backgammon")
    first, *rest = (line[0].upper() + line[1:] for line in (lead, *second, outcome, *concession))
    return [first if order > 0 else f"{better} is better, says {view.judge}. It {lead}", *rest[:2]]


def _close_line(kind: str, view: _View, reasons: dict[str, list[_Reason]]) -> str:
    """The play that is a little ahead comes first. A remark on the other alone would read as a verdict."""
    gap = abs(view.gap)
    verdict = "level" if gap < _LEVEL else "close" + " for saving the gammon" * (kind == "saving the gammon")
    line = f"The plays are {verdict}: {view.judge} puts {gap:.3f} points between them"
    ahead, behind = (
        [f"{text} {each.description}" for each in own if each.is_worth_naming][:1] for text, own in reasons.items()
    )
    return f"{line}. {', and '.join(ahead + behind)}" if ahead and gap >= _LEVEL else line


def _refereed(player: Player, boards: np.ndarray) -> tuple[str, _View]:
    """The kind of position, and the view that decides.

    The default judge looks a roll ahead. Where it finds the plays close at first sight, and the mean of its two gaps
    is close too, that first view stands.
    """
    first = _View.of(player if isinstance(player, LookaheadPlayer) else load_player(DEFAULT_JUDGE), boards)
    kind = str(kinds_of(boards[:, None], first.chances[:, LOSE_GAMMON, None])[0])
    if isinstance(player, LookaheadPlayer):
        return kind, first
    second = _View.of(load_player(f"{DEFAULT_JUDGE}:1"), boards)
    return kind, first if max(abs(first.gap), abs(first.gap + second.gap) / 2) < KINDS[kind].close else second


def _reasons(kind: str, before: np.ndarray, boards: np.ndarray) -> list[list[_Reason]]:
    """For each of the two plays, one for each subject that favours it on the whole. The one to lead with is first."""
    counts, edges = (each[..., 0].tolist() for each in compared(kind, boards[:, None]))
    start, *after = (Checkers(*sides) for sides in to_counts(np.array([before, *boards])).tolist())
    facts, evidence, worths = facts_for(kind), shipped_evidence()[kind], dict.fromkeys(KINDS[kind].subjects, 0.0)
    for (subject, fact), edge in zip(facts, edges, strict=True):
        worths[subject] += edge * evidence[fact.name].worth
    found: dict[str, _Reason] = {}
    for (subject, fact), both, edge in zip(facts, counts, edges, strict=True):
        if subject not in found and edge * worths[subject] > 0 and evidence[fact.name].is_usually_right:
            order = 1 if edge > 0 else -1
            words = fact.description if isinstance(fact.description, str) else fact.description(start, *after[::order])
            own, other = (f"{count:g}" for count in both[::order])
            if words:
                priority = _PRIORITY.get(subject) or _PRIORITY.get(words.split()[0], 1)
                counted = f"{with_count(fact.phrase, own)}, against {other}"
                found[subject] = _Reason(abs(worths[subject]), priority, words, counted)
    ranked = sorted(found, key=lambda subject: -found[subject].worth * found[subject].priority)
    return [[found[subject] for subject in ranked if worths[subject] * side > 0] for side in (1, -1)]
