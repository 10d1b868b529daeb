"""Judging the plays of a match: for each decision, the best play and what the play that was made cost."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from gpgammon._util.threads import one_thread
from gpgammon.analysis.inspecting.stages import stages
from gpgammon.analysis.reviewing.mistake_themes import leading_themes
from gpgammon.cube.reports import reported_chances, reported_scores
from gpgammon.engine import BOARD_FIELDS, CHECKERS, from_counts, swap_sides
from gpgammon.errors import GpgammonError
from gpgammon.interop.match_record import Game, Match
from gpgammon.interop.notation import write_play
from gpgammon.interop.steps import moves_to
from gpgammon.players.chance_arrays import for_other_side, points_of
from gpgammon.players.chances import knows_chances
from gpgammon.players.decisions import Decisions, decisions_at
from gpgammon.players.defaults import DEFAULT_JUDGE
from gpgammon.players.loading import PlayerLike, load_player
from gpgammon.players.lookahead import LookaheadPlayer
from gpgammon.players.networks import NeuralPlayer
from gpgammon.players.trees import as_tree, stage_indices
from gpgammon.position import Dice, Position, positions_of

DEFAULT_PLAYBOOK = "gp-page"

# One decision, kept small, since a folder may hold a million. Each board has the side that is then on roll first.
RECORD = np.dtype(
    [
        *((name, np.int32) for name in ("match", "game", "turn", "column", "stage")),
        *((name, np.int32, BOARD_FIELDS) for name in ("before", "after", "best")),
        ("dice", np.int8, 2),
        ("move", np.int32),  # the file's own number for it, or 0
        ("gammonless", bool, 2),  # whether the score makes the mover's gammons worthless, and the opponent's
        ("loss", np.float64),
        ("theme", object),
    ]
)


class JudgedPlay(NamedTuple):
    """A turn that offered a choice of plays.

    Attributes:
        match: Which of the review's `matches` it is in, counted from 0.
        game: Which of that match's `games`, counted from 0.
        turn: Which of that game's `turns`, counted from 0.
        side: 0 for the left column, 1 for the right.
        position: The position before the play.
        dice: The roll.
        after: The position after the play that was made, with the opponent on roll.
        best: The same for the judge's play. It is `after` if nothing was lost.
        loss: How much less the play is worth than the judge's, in points of a game without a cube. A gammon counts
            as for money, or not at all if the match score makes it worthless.
        stage: The playbook's name for this kind of position.
        theme: The idea that speaks most for the judge's play, or "" if nothing was lost.
    """

    match: int
    game: int
    turn: int
    side: int
    position: Position
    dice: Dice
    after: Position
    best: Position
    loss: float
    stage: str
    theme: str

    def notation(self, after: Position) -> str:
        """The play of this roll that leads to `after`, such as `24/18 13/10`."""
        return write_play(moves_to(self.position, self.dice, after))


@dataclass(frozen=True, eq=False)
class JudgedPlays(Sequence[JudgedPlay]):
    """Records that read as a list of `JudgedPlay`."""

    records: np.ndarray
    stage_names: Sequence[str]

    def __len__(self) -> int:
        return len(self.records)

    def __getitem__(self, index: Any) -> Any:
        if isinstance(index, slice | np.ndarray):
            return JudgedPlays(self.records[index], self.stage_names)
        record = self.records[index]
        before, after, best = positions_of(np.array([record["before"], record["after"], record["best"]]))
        match, game, turn, side = (int(record[name]) for name in ("match", "game", "turn", "column"))
        verdict = float(record["loss"]), self.stage_names[record["stage"]], record["theme"]
        return JudgedPlay(match, game, turn, side, before, tuple(record["dice"].tolist()), after, best, *verdict)

    def __iter__(self) -> Iterator[JudgedPlay]:
        return (self[index] for index in range(len(self)))

    def __setstate__(self, state: dict[str, Any]) -> None:
        """Earlier releases kept fewer fields."""
        records, fields = np.zeros(len(state["records"]), RECORD), list(state["records"].dtype.names)
        records[fields] = state["records"]
        vars(self).update(state, records=records)

    def __repr__(self) -> str:
        return f"<{len(self):,} judged plays>"


class Panel:
    """The players that a review consults: one to judge, one to name the stages, and a network to name the themes."""

    def __init__(self, judge: PlayerLike, playbook: PlayerLike) -> None:
        self.judge = load_player(judge)
        if not knows_chances(self.judge):
            raise GpgammonError(
                f"{self.judge.name} cannot be the judge, since its scores are not points. "
                f"{DEFAULT_JUDGE}, {DEFAULT_JUDGE}:1 and gnubg can"
            )
        self.playbook = as_tree(load_player(playbook), "a review's playbook")
        self.stage_names = [stage.name for stage in stages(self.playbook)]
        network = self.judge.network if isinstance(self.judge, LookaheadPlayer) else self.judge
        network = network if isinstance(network, NeuralPlayer) else load_player(DEFAULT_JUDGE)
        assert isinstance(network, NeuralPlayer)
        self.network = network

    def judged(self, match: Match, games: range) -> np.ndarray:
        """A `RECORD` for each decision in these games."""
        records = _records_of_turns(match, games)
        # Where a decision would name its game, it names its record.
        decisions = decisions_at(records["before"], records["dice"], np.arange(len(records)))
        records = records[decisions.game]
        if not len(records):
            return records
        plays, scores = decisions.plays.boards, self._scores(decisions, records["gammonless"][decisions.owner])
        made = np.flatnonzero((plays == swap_sides(records["after"])[decisions.owner]).all(axis=1))
        if len(made) < len(records):
            wrong = records[np.setdiff1d(np.arange(len(records)), decisions.owner[made])[0]]
            raise GpgammonError(f"turn {wrong['turn'] + 1} of game {wrong['game'] + 1} does not end in a legal play")
        best = decisions.choices(scores)
        records["loss"] = scores[best] - scores[made]
        is_wrong = records["loss"] > 0
        records["best"] = swap_sides(plays[np.where(is_wrong, best, made)])
        records["stage"] = stage_indices(self.playbook, decisions.before)
        pairs = plays[best[is_wrong]], plays[made[is_wrong]]
        with one_thread():  # on products this small, more threads only spin
            records["theme"][is_wrong] = leading_themes(self.network, *pairs, decisions.race[is_wrong])
        return records

    def _scores(self, decisions: Decisions, gammonless: np.ndarray) -> np.ndarray:
        plays, rows = decisions.plays.boards, gammonless.any(axis=1)
        scores = np.array(
            reported_scores(self.judge, decisions.before[decisions.owner], plays, decisions.scores(self.judge))
        )
        if rows.any():
            chances = for_other_side(reported_chances(self.judge, swap_sides(plays[rows])))
            chances[:, 1:] *= ~gammonless[rows].repeat(2, axis=1)
            scores[rows] = points_of(chances).round(12)  # so that equal plays tie
        return scores


def _records_of_turns(match: Match, games: range) -> np.ndarray:
    """A record for each turn that was played by the rules, with no verdict yet."""
    places, dice, sides, gammonless = [], [], [], []
    for number in games:
        game = match.games[number]
        for index, turn, after in game.legal_turns():
            places.append((number, index, turn.side, sum(filter(None, game.move_numbers[index : index + 1]))))
            dice.append(turn.dice)
            sides += [turn.position.player, turn.position.enemy, after.player, after.enemy]
            gammonless.append([_any_win_will_do(match, game, index, side) for side in (turn.side, 1 - turn.side)])
    records = np.zeros(len(places), RECORD)
    if places:
        on_board = np.array(sides).reshape(len(places), 2, 2, -1)
        boards = from_counts(np.concatenate([CHECKERS - on_board.sum(axis=-1, keepdims=True), on_board], axis=-1))
        records["game"], records["turn"], records["column"], records["move"] = np.transpose(places)
        records["before"], records["after"], records["dice"], records["theme"] = boards[:, 0], boards[:, 1], dice, ""
        records["gammonless"] = gammonless
    return records


def _any_win_will_do(match: Match, game: Game, turn: int, side: int) -> bool:
    """Whether a plain win, with the cube as it stands, wins the match for this side."""
    cube = max((action.value for action in game.cube_actions if action.turn <= turn), default=1)
    return max(game.scores) < match.length <= game.scores[side] + cube
