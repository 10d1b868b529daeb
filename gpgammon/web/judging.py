"""What the judge says of one turn: its ranked plays, their sums and reasons, and the cube."""

from collections.abc import Sequence

import numpy as np

from gpgammon._util.schema import Schema
from gpgammon.analysis.explaining.hints import Play, hint, own_plays
from gpgammon.analysis.explaining.reasons import can_explain, reasons_for
from gpgammon.analysis.explaining.worked_sums import stage_name, worked_sums
from gpgammon.analysis.strength import rollouts
from gpgammon.cube.decisions import load_cube_rule
from gpgammon.cube.reports import reported_chances
from gpgammon.players.chances import Chances, for_other_side, knows_chances
from gpgammon.players.defaults import DEFAULT_JUDGE
from gpgammon.players.player import Player
from gpgammon.position import board_of
from gpgammon.web.jobs import Job
from gpgammon.web.turns import Json, Turn

_SHOWN_PLAYS, _SUMMED_PLAYS, _ROLLED_OUT_PLAYS = 5, 3, 4


class Question(Schema):
    """A turn to judge.

    Attributes:
        turn: The turn.
        player: The judge's name.
        made: The Position ID after the play that was made, if one was.
        rank: The place, from 1, of the play to explain.
    """

    turn: Turn
    player: str
    made: str | None = None
    rank: int = 1


def ranking(ask: Question, judge: Player) -> Json:
    """The top plays and the one that was made, with their chances if the judge knows them."""
    position = ask.turn.for_mover()
    plays = hint(position, ask.turn.roll, judge)
    shown = _top(plays, _SHOWN_PLAYS, ask.made)
    rows = [
        {
            "rank": plays.index(play) + 1,
            "play": play.notation,
            "after": play.position.to_id(),
            "score": play.score,
            "behind": play.score - plays[0].score,
            "chances": chances,
        }
        for play, chances in zip(shown, _chances_after(shown, judge), strict=True)
    ]
    source = {"in_points": knows_chances(judge), "exact": plays.exact, "source": plays.judge}
    return {"count": len(plays), "plays": rows, "stage": stage_name(judge, position), **source}


def reasons(ask: Question, judge: Player) -> Json:
    """Why the best play beats this one, or the second if this is the best. A playbook's sums come with it."""
    position = ask.turn.for_mover()
    plays: list[Play] = hint(position, ask.turn.roll, judge)
    if not (can_explain(judge) and 1 <= ask.rank <= len(plays) > 1):
        return {}
    own = {play.position: play for play in own_plays(position, ask.turn.roll, judge)}
    plays = [own[play.position] for play in plays]
    if (other := plays[max(ask.rank - 1, 1)]).score > plays[0].score:
        return {"overruled": True}
    why = reasons_for(judge, position, plays[0], other)
    summed = plays[:_SUMMED_PLAYS] if ask.rank <= _SUMMED_PLAYS else [*plays[: _SUMMED_PLAYS - 1], other]
    return {**why._asdict(), "sums": worked_sums(judge, position, summed)}


def cube_advice(ask: Question, judge: Player) -> Json:
    """The cube decision before a turn's roll. A judge that does not know its chances is helped by one that does."""
    rule = load_cube_rule(judge if knows_chances(judge) else DEFAULT_JUDGE)
    choice = rule.advice(ask.turn.for_mover(), ask.turn.stake_for_mover())
    return {**vars(choice), "verdict": choice.verdict}


def roll_out(ask: Question, judge: Player, job: Job) -> Json:
    """The top plays and the one that was made, each played to the end many times by the judge."""
    plays = _top(hint(ask.turn.for_mover(), ask.turn.roll, judge), _ROLLED_OUT_PLAYS, ask.made)
    games = rollouts.default_games(judge)
    found = rollouts.roll_out(plays, judge, games, 0, job.arena(games * len(plays)))
    return {"games": games, "table": (found.COLUMNS, found.rows())}


def _top(plays: Sequence[Play], most: int, made: str | None) -> list[Play]:
    return [play for place, play in enumerate(plays) if place < most or play.position.to_id() == made]


def _chances_after(plays: Sequence[Play], judge: Player) -> Sequence[Chances | None]:
    """For the side that makes each play."""
    if not (plays and knows_chances(judge)):
        return [None] * len(plays)
    chances = for_other_side(reported_chances(judge, np.array([board_of(play.position) for play in plays])))
    return [Chances(*row) for row in chances.tolist()]
