import numpy as np
import pytest

from gpgammon import GpgammonError, load_player
from gpgammon.engine import (
    Arena,
    Evaluator,
    Pairing,
    StagedScorer,
    game_dice,
    is_race,
    legal_plays,
    score_boards,
    score_with,
    stage_indices,
    swap_sides,
    to_counts,
)
from gpgammon.engine.programs.terminal_groups import GAMES_TO_REPAY
from gpgammon.players.player import lowered
from gpgammon.position import Position, board_of

OPENING = board_of(Position.opening())
NAN = "(Sub (Mul 1e200 1e200) (Mul 1e200 1e200))"


@pytest.fixture
def tree(lisp_player):
    return lambda text: lowered(lisp_player(text)).contact


def contact_of(name):
    return lowered(load_player(name)).contact


def test_each_play_of_a_game_is_the_best_by_the_stage_of_the_board_before_it(tree):
    stages = [contact_of(name) for name in ("pubeval", "reference", "hillclimb", "td")]
    staged = StagedScorer(tree("(Add (Player-Exposed 17) (Mul 2 (Player-Blocked 20)))"), stages)
    seats = Evaluator(staged, staged), lowered(load_player("pubeval"))
    games, used = Arena(1).play([Pairing(*seats, 100, 3)], log_plies=60), set()
    for game in range(0, 100, 7):
        seat, rolls = game_dice(3, game, min(60, int(games.plies[game])))
        before = OPENING
        for dice, after in zip(rolls, games.log[game], strict=False):
            plays = legal_plays(before[None], dice[None]).boards
            if seat == 0 and len(plays):
                counts = to_counts(before)[0]
                used.add(stage := int(counts[8] == 1) + 2 * int(counts[5] > 1))
                assert stage_indices(staged, before).tolist() == [stage]
                scores = score_with(stages[stage], plays)
                assert scores[(plays == after).all(axis=1)][0] == pytest.approx(scores.max(), abs=1e-5)
                assert (score_boards(seats[0], plays, is_race(before), before) == scores).all()
            before, seat = swap_sides(after), 1 - seat
    assert used == {0, 1, 2, 3}


@pytest.mark.parametrize(("value", "stage"), [("-7", 0), ("0.4", 0), ("0.6", 1), ("1e30", 2), (NAN, 2)])
def test_the_selectors_value_is_rounded_and_held_within_range(tree, value, stage):
    stages = [contact_of(name) for name in ("pubeval", "reference", "hillclimb")]
    staged = StagedScorer(tree(value), stages)
    assert stage_indices(staged, OPENING).tolist() == [stage]
    one, other = (
        Arena(1).play([Pairing(Evaluator(scorer, scorer), lowered(load_player("first")), 30, 1)]).plies
        for scorer in (staged, stages[stage])
    )
    assert (one == other).all()


def test_without_the_board_before_each_board_picks_its_own_stage(tree):
    staged = StagedScorer(tree("(Player-Blocked 20)"), [tree("10"), tree("20")])
    plays = legal_plays(OPENING[None], np.array([[3, 1]])).boards
    assert (score_with(staged, plays) == np.where(to_counts(plays)[:, 0, 5] > 1, 20, 10)).all()
    assert (score_with(staged, plays, OPENING) == 10).all()


def test_only_the_stages_in_use_get_machine_code_and_no_result_changes(tree):
    text = "0"
    for point in range(2, 24):
        text = f"(Sub (Mul (Player-Exposed {point}) (Enemy-Blocked {point - 1})) {text})"
    used, unused = tree(text), tree(f"(Add 1 {text})")
    staged, rows = StagedScorer(tree("0"), [used, unused]), (used.row, unused.row)
    match = [Pairing(Evaluator(staged, staged), lowered(load_player("pubeval")), 400, 1)]
    interpreted = Arena(1).play(match)
    staged.expect(GAMES_TO_REPAY)
    assert (used.row == rows[0], unused.row == rows[1]) == (False, True)
    assert (Arena(3).play(match).plies == interpreted.plies).all()


def test_stages_cannot_be_missing_or_nested(tree):
    with pytest.raises(GpgammonError, match="1 to 256 stages"):
        StagedScorer(tree("0"), [])
    with pytest.raises(GpgammonError, match="of its own"):
        StagedScorer(tree("0"), [StagedScorer(tree("0"), [tree("1")])])
