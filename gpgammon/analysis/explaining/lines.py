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
from gpgammon.cube.reports import DATABASE, is_default_judge, reported_chances, uses_database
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
# Players name what a play does before what follows from it, so a subject's worth is multiplied by this to pick the
# lead. What is below 1 is given up so often that it needs no concession.
_PRIORITY = {"hitting": 4, "bearing off": 4, "points": 1.5, "back checkers": 1.2, "spares": 0.5, "building": 0.5}
# A reason must be worth this share of the gap to be told, and a second one or a concession this share of the first.
_SHARE_OF_GAP, _SHARE_OF_FIRST = 0.06, 0.4
_NO_COUNT = "has no simple count in its favour"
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

    def __str__(self) -> str:
        return f"{self.description}: {self.counts}"


def lines_for(player: Player, position: Position, play: Play, against: Play) -> list[str]:
    own_gap = play.score - against.score
    if not knows_chances(player) and abs(own_gap) <= (_LEVEL if isinstance(player, NeuralPlayer) else 0):
        return [f"The plays are level: {player.name} scores them the same"]
    referee = player if isinstance(player, LookaheadPlayer) or is_default_judge(player) else load_player(DEFAULT_JUDGE)
    boards = np.array([board_of(each.position.swapped()) for each in (play, against)])
    name = DATABASE if uses_database(referee, boards).all() else referee.name
    chances = _chances_after(referee, boards)
    kind, gap = str(kinds_of(boards[:, None], chances[:, LOSE_GAMMON, None])[0]), np.subtract(*points_of(chances))
    if abs(gap) < _LEVEL:
        return [f"The plays are level: {name} puts 0.000 points between them"]
    notations, reasons = [play.notation, against.notation], _reasons(kind, board_of(position), boards)
    if abs(gap) < KINDS[kind].close:
        apart = [f"{text} {own[0].description}" for text, own in zip(notations, reasons, strict=True) if own]
        aim = " for saving the gammon" * (kind == "saving the gammon")
        verdict = f"The plays are close{aim}: {name} puts {abs(gap):.3f} points between them"
        return [". ".join(filter(None, (verdict, ", and ".join(apart))))]

    is_players_view = knows_chances(player) and gap * own_gap > 0 and abs(own_gap) >= KINDS[kind].close / 2
    if is_players_view and player is not referee and name != DATABASE:
        chances, name = _chances_after(player, boards), player.name
    order = 1 if gap > 0 else -1
    better, worse = notations[::order]
    first, *rest = _case(*reasons[::order], abs(gap), worse, _outcome(*chances[::order], name))
    if gap < 0:
        first = f"{better} is better, says {name}. It {first}"
    return [line if line.startswith(better) else line[0].upper() + line[1:] for line in (first, *rest)]


def _chances_after(player: Player, boards: np.ndarray) -> np.ndarray:
    return for_other_side(reported_chances(player, swap_sides(boards)))


def _case(pros: list[_Reason], cons: list[_Reason], gap: float, other: str, outcome: str) -> list[str]:
    """What speaks for the better play comes first. Each line has that play as its subject, but for a concession."""
    pros = [each for each in pros if each.worth * each.priority >= _SHARE_OF_GAP * min(gap, 0.2)]
    least = _SHARE_OF_FIRST * (pros[0].worth if pros else gap)
    cons = [each for each in cons if each.worth >= least and each.priority >= 1]
    concession = [f"but {other} {each}" for each in cons[:1]]
    if not pros:
        return [_NO_COUNT, *concession] if concession else [f"{_NO_COUNT}, yet {outcome}"]
    second = [str(each) for each in pros[1:] if each.worth >= least]
    return [str(pros[0]), *second[:1], outcome, *concession][:3]


def _outcome(better: np.ndarray, worse: np.ndarray, judge: str) -> str:
    """The one of the five chances that accounts for most of the gap."""
    gains = (better - worse) * OUTPUT_WORTH
    most = int(gains.argmax())
    price = ", though fewer games" if better[0] <= worse[0] - 0.005 else ""
    return f"{_OUTCOMES[most]}{price}, says {judge}: {better[most]:.1%}, against {worse[most]:.1%}"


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
                found[subject] = _Reason(
                    abs(worths[subject]),
                    _PRIORITY.get(subject, 1),
                    words,
                    f"{with_count(fact.phrase, own)}, against {other}",
                )
    ranked = sorted(found, key=lambda subject: -found[subject].worth * found[subject].priority)
    return [[found[subject] for subject in ranked if worths[subject] * side > 0] for side in (1, -1)]
