"""The parts of td-rollouts, each against a plain statement of what it computes."""

from functools import cache
from random import Random

import numpy as np
import pytest
import reference
from samples import BRIEF, decisions, outcome, position

from gpgammon import GpgammonError, evolve, load_player, resume
from gpgammon.engine import ROLL_CHANCES, ROLLS, Arena, best_replies, score_boards, swap_sides
from gpgammon.experiment.config import load_settings
from gpgammon.experiment.spec import RunSpec
from gpgammon.players.bearoff import all_homes, home_index, roller_wins, rolls_needed
from gpgammon.players.chance_arrays import points_of
from gpgammon.players.decisions import decisions_at, draw_decisions, self_play
from gpgammon.players.lookahead import looking_ahead
from gpgammon.players.networks import Shape
from gpgammon.players.player import lowered, scores_of
from gpgammon.position import board_of
from gpgammon.training.learning.returns import lambda_returns
from gpgammon.training.learning.rollout_targets import RolloutSettings, rollout_examples
from gpgammon.training.learning.soap import Soap

TINY = {
    **BRIEF,
    "start": [],
    "network": {"primitives": "paper", "hidden": 8, "second": 4},
    "screen": {"terminals": ["total-hit-prob"], "after": 1},
    "positions": 257,
    "rollouts": {"plies": 1, "rivals": 2},
    "fit": {"batch": 16, "memory": 2},
}


@cache
def mean_rolls(home):
    if not any(home):
        return 0.0
    far_away = (1,) + (0,) * 24
    return 1 + sum(
        chance * min(mean_rolls(after) for after, _ in reference.legal_results(home, far_away, tuple(roll)))
        for roll, chance in zip(ROLLS.tolist(), ROLL_CHANCES, strict=True)
    )


def test_the_bear_off_database_equals_a_search_by_the_rules():
    homes = all_homes()
    assert len(homes) == 54_264
    assert (home_index(homes) == np.arange(len(homes))).all()
    few = homes[homes.sum(axis=1) <= 3]
    searched = [mean_rolls((*home, *[0] * 19)) for home in few.tolist()]
    assert rolls_needed(few) @ np.arange(31) == pytest.approx(searched)
    assert rolls_needed(homes).sum(axis=1) == pytest.approx(1)
    # Nineteen rolls bear off from the 5-point and the 2-point.
    assert roller_wins([0, 1, 0, 0, 1, 0], [1, 0, 0, 0, 0, 0]) == pytest.approx(19 / 36)


def test_lambda_returns_blend_the_later_estimates():
    estimates = np.array([[9.0, 0.2, 0.4, 1.0], [9.0, 1.0, 0.0, 0.0]])
    returns = lambda_returns(estimates, np.array([4, 2]), 0.5, lambda later, _: -later)
    assert returns[0] == pytest.approx([-0.5 * 0.2 + 0.25 * 0.4 - 0.25 * 1, -0.5 * 0.4 + 0.5 * 1, -1, 1])
    assert returns[1, :2] == pytest.approx([-1, 1])


def test_a_shortlist_gives_the_judges_best_of_the_screens_best():
    screen, judge = load_player("td"), load_player("td-terminals")
    starts = [start for start, _ in decisions(16) if not start.is_over]
    boards = swap_sides(np.array([board_of(start) for start in starts]).reshape(len(starts), -1))
    _, scores = best_replies(boards, lowered(screen).contact, lowered(judge).contact, 2, 0.05)
    for start, found in zip(starts, scores, strict=True):
        for roll, score in zip(map(tuple, ROLLS.tolist()), found, strict=True):
            ranked, judged = screen.rank(start, roll), dict(judge.rank(start, roll))
            # Rounding decides among plays that tie.
            if ranked and (len(ranked) < 3 or ranked[1][1] - ranked[2][1] > 1e-5):
                kept = [judged[after] for after, value in ranked[:2] if value >= ranked[0][1] - 0.05]
                assert score - 1 == pytest.approx(max(kept), abs=1e-4)


def test_with_no_trace_a_target_is_the_value_one_roll_ahead_whatever_the_dice():
    network, rng = load_player("td-terminals"), np.random.default_rng(0)
    drawn = draw_decisions(self_play(network, 4, 1, Arena(1)), 12, rng, race=False)
    examples = rollout_examples(drawn, network, network, RolloutSettings(plies=2, trace_decay=0), rng)
    boards = examples.boards.reshape(-1, examples.boards.shape[-1])
    ahead = score_boards(looking_ahead(network, 1, 1.0), boards, False) - 1
    assert len(boards) > 30
    assert points_of(examples.targets).ravel() == pytest.approx(ahead, abs=1e-4)


def test_a_bear_off_gets_exact_targets_and_a_finished_game_none():
    network = load_player("td-terminals")
    starts = [position({1: 2, 6: 1}, {2: 1, 5: 1}), position({1: 1, 2: 1}, {6: 2})]
    boards = np.array([board_of(start) for start in starts]).reshape(2, -1)
    drawn = decisions_at(boards, np.array([[2, 1], [2, 1]]), np.arange(2))
    examples = rollout_examples(drawn, network, network, RolloutSettings(plies=1), np.random.default_rng(0))
    assert len(examples.boards) == 1
    assert not examples.targets[..., 1:].any()
    # The enemy misses with 17 rolls. The best play leaves the 4-point and the 1-point, which 29 rolls bear off.
    # After the other 7, the enemy fails only by rolling 2-1 twice.
    assert examples.targets[0, :, 0].max() == pytest.approx(17 / 36 * 29 / 36 + 7 / 36 * (2 / 36) ** 2)


def test_soap_solves_a_problem_whose_inputs_are_nearly_alike():
    rng, shape = np.random.default_rng(0), Shape(6, 0, 2)
    inputs = np.hstack([rng.normal(size=(200, 1)) + 0.02 * rng.normal(size=(200, 6)), np.ones((200, 1))])
    truth, weights, optimiser = rng.normal(size=14), np.zeros(14, np.float32), Soap(shape)
    for step in range(400):
        gradient = inputs.T @ inputs @ (weights - truth).reshape(7, 2) / 200
        weights += optimiser.step(gradient.ravel().astype(np.float32), 0.05 * (1 - step / 400))
    assert weights == pytest.approx(truth, abs=0.05)


def test_a_widened_network_begins_as_its_start(tmp_path):
    method = RunSpec.gather(load_settings("td-large"), tmp_path).method(Arena(1))
    method.begin(Random(0))
    start, (wide,) = load_player("td-terminals"), method.best(1)
    boards = self_play(start, 1, 1, Arena(1)).log[0, :20]
    assert wide.size > start.size
    assert scores_of(wide, boards, False) == pytest.approx(scores_of(start, boards, False), abs=0.005)


def test_a_resumed_run_on_two_workers_equals_an_unbroken_run_on_one():
    whole = evolve("td-large", workers=1, settings={**TINY, "generations": 4})
    part = evolve("td-large", workers=2, settings={**TINY, "generations": 2})
    assert outcome(part.folder) != outcome(whole.folder)
    resume(part.folder, workers=2, generations=4)
    assert outcome(part.folder) == outcome(whole.folder)


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"start": "gp-tiny"}, "gp-tiny is not"),
        ({"network.hidden": 64}, "as many units or fewer"),
        ({"network.second": 0}, "as many units or fewer"),
        ({"screen.terminals": ["Luck"]}, "does not read"),
        ({"fit.settle_by": 2}, "later generation"),
        ({"positions": 100_000}, "remembers"),
    ],
)
def test_settings_that_cannot_work_are_refused(settings, message):
    with pytest.raises(GpgammonError, match=message):
        evolve("td-large", settings=settings)
