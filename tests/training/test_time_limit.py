"""The gene search under a limit on the time of a play."""

import csv

import numpy as np
import pytest
from samples import BRIEF, outcome

from gpgammon import GpgammonError, evolve, load_player, resume
from gpgammon.gp.trees.factoring import expanded
from gpgammon.players.trees import stages_of
from gpgammon.training.multigene.selection import choose_in_time
from gpgammon.training.multigene.workloads import Workload, shares_of_time

FEATURES = """
(feature Near (rolls them (and (exactly me 1) (points 1 12))))
(feature Far (rolls them (and (exactly me 1) (points 13 24))))
(feature Made (count (at-least me 2)))
"""
SMALL = {**BRIEF, "primitives": "expert", "teacher": "gp-500", "population": 40, "generations": 2}
SMALL |= {"lessons.games": 40, "lessons.contact_rolls": 800, "lessons.race_rolls": 100, "lessons.memory": 1}


def genes_of(tree):
    return [gene for _, gene in expanded(tree)]


def workload(*terms):
    player = load_player(f"{FEATURES} (contact (sum {' '.join(f'(1 {term})' for term in terms)})) (race 0)")
    return Workload(genes_of(stages_of(player)[0].tree), np.ones(len(terms)))


def test_work_that_terminals_share_is_counted_once():
    work = workload("Near", "Far", "Made", "Hit-Chance", "Near Made", "(Player-Blocked 20)")
    near, far, made, built_in, _, query = (work.time(np.array([gene])) for gene in range(6))
    assert near > 10 * made > 100 * query > 0
    assert near < work.time(np.array([0, 1])) < near + far / 2
    assert near < work.time(np.array([0, 3])) < near + built_in / 2
    assert work.time(np.array([0, 2, 4])) == pytest.approx(work.time(np.array([0, 2])) + work.own[4])


def test_terms_that_share_dear_work_go_or_stay_together():
    work, rng = workload("Near", "Far", "Made"), np.random.default_rng(0)
    columns = rng.normal(size=(3, 500))
    rows = np.vstack([columns, [3, 3, 1] @ columns])
    whole = work.time(np.arange(3))
    assert choose_in_time(rows @ rows.T, 0, work, whole, 5, 0).kept.tolist() == [0, 1, 2]
    assert choose_in_time(rows @ rows.T, 3, work, whole / 4, 5, 0).kept.tolist() == [2]


def test_a_stage_with_more_at_stake_for_each_play_gets_more_time_and_the_mean_is_kept():
    plays = np.array([100, 300, 600])
    shares = shares_of_time(np.array([8.0, 8.0, 1.0]), plays)
    assert shares[0] > shares[1] > 1 > shares[2]
    assert shares @ plays == pytest.approx(plays.sum())


def test_each_player_of_a_front_by_time_keeps_to_its_time_and_is_timed():
    settings = {**SMALL, "limits.time": 1500, "front_times": [150], "front_generations": 1, "features.candidates": 60}
    run = evolve("distil", out="whole", settings=settings)
    with open(run.folder / "front.csv", newline="") as file:
        rows = list(csv.DictReader(file))
    genes = [genes_of(stages_of(load_player(run.folder / "front" / row["file"]))[0].tree) for row in rows]
    slow, fast = (Workload(each, np.ones(len(each))).time(np.arange(len(each))) for each in genes)
    assert fast <= 150 < slow <= 1500
    assert all(float(row["games_a_second"]) > 0 for row in rows)

    evolve("distil", out="broken", settings={**settings, "generations": 1})
    assert outcome(resume("broken", generations=2).folder) == outcome(run.folder)


def test_settling_draws_four_times_the_cases():
    run = evolve("distil", settings={**SMALL, "limits.time": 300, "generations": 3, "lessons.settle_after": 2})
    assert run.games == 40 + 40 + 160


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"limits.time": 100, "limits.terms": 5}, "time cannot be limited together with terms"),
        ({"front_times": [100]}, "front_times are smaller values for limits.time"),
        ({"front_times": [100], "limits.time": 200, "front": [50]}, "one front"),
    ],
)
def test_limits_that_do_not_go_together_are_refused(settings, message):
    with pytest.raises(GpgammonError, match=message):
        evolve("distil", settings={**SMALL, **settings})
