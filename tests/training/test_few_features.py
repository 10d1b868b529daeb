"""Limits on a whole player's features, and the search for tallies."""

import numpy as np
import pytest
from samples import BRIEF, decisions, outcome

from gpgammon import GpgammonError, evolve, features, load_player, resume, stages
from gpgammon.engine import ROLLS_IN_A_BLOCK, total_regrets
from gpgammon.gp.stages import conjuncts, trees_in
from gpgammon.players.trees import stages_of

HIDDEN = """
(contact
  (stage (when (Greater My-Back 0)) (sum (9 My-Home-Points) (-1 My-Shots) (5 Their-Bar)))
  (stage otherwise (sum (-6 My-Blots) (-4 My-Deep) (1 Their-Bar))))
(race (sum (3 My-Off) (-1 My-Crossovers)))
"""
SMALL = {**BRIEF, "population": 30, "lessons.games": 40, "lessons.memory": 1, "lessons.plays": 16, "generations": 4}
SMALL |= {"lessons.contact_rolls": 800, "lessons.race_rolls": 200, "stages.most": 2}
TALLIES = {"limits.terms": 3, "limits.factors": 1, "limits.whole_weights": 9}


def distil(settings):
    return evolve(
        "distil", settings={**SMALL, "primitives": "counts", "teacher": load_player(HIDDEN), **settings}
    ).champion


def leaves_of(player):
    return {node for tree in trees_in(stages_of(player)) for node in tree if not node.arity and node.code}


def test_regrets_are_those_of_the_first_play_with_the_highest_sum():
    rng, plays = np.random.default_rng(0), np.array([7, 3, 1])
    columns = [rng.integers(-2, 3, (3, 7, ROLLS_IN_A_BLOCK)).astype(np.float32) for _ in range(4)]
    regrets = rng.random((3, 7, ROLLS_IN_A_BLOCK), np.float32)
    # Rows that differ from the first in no place, in one, in two and in more.
    weights = rng.integers(-2, 3, (40, 4)) * (rng.random((40, 4)) < 0.5) + [3, -1, 0, 2]
    expected = [
        sum(
            regrets[block, np.tensordot(row, columns, 1)[block, :most, roll].argmax(), roll]
            for block, most in enumerate(plays)
            for roll in range(ROLLS_IN_A_BLOCK)
        )
        for row in weights
    ]
    assert total_regrets(columns, weights, regrets, plays) == pytest.approx(expected, rel=1e-5)


@pytest.mark.parametrize("more", [TALLIES, {}, {"limits.terms": 4}], ids=["tallies", "large", "short"])
def test_a_player_reads_no_more_terminals_than_its_limit_conditions_included(more):
    assert 0 < len(leaves_of(distil({**more, "limits.features": 4}))) <= 4


def test_the_hidden_player_reads_more_and_a_tally_with_room_for_them_plays_as_it_does():
    teacher, champion = load_player(HIDDEN), distil({**TALLIES, "limits.features": 10, "generations": 8})
    assert len(leaves_of(teacher)) == 8 and 4 < len(leaves_of(champion)) <= 10
    scored = ((dict(teacher.rank(*decision)), champion.rank(*decision)) for decision in decisions(400))
    same = [scores[ranked[0][0]] == max(scores.values()) for scores, ranked in scored if len(ranked) > 1]
    assert np.mean(same) > 0.9


def test_the_card_preset_keeps_its_limits_whatever_the_workers_and_breaks():
    small = {
        **BRIEF,
        "features.candidates": 150,
        "features.winners": 8,
        "features.cases": 400,
        "features.max_words": 12,
    }
    small |= {"lessons.games": 30, "lessons.contact_rolls": 500, "lessons.race_rolls": 100, "lessons.memory": 1}
    small |= {"limits.features": 7, "limits.terms": 4}
    run = evolve("card", out="whole", settings={**small, "generations": 4}, workers=2)
    evolve("card", out="broken", settings={**small, "generations": 2}, workers=1)
    assert outcome(resume("broken", generations=4, workers=1).folder) == outcome(run.folder)

    own, found = features(run.champion), stages(run.champion)
    assert 0 < len(own) <= 7 and all(len(each.words.split()) <= 12 and each.size <= 10 for each in own)
    assert len(found) > 2 and all(len(conjuncts(stage.condition)) <= 2 for stage in stages_of(run.champion))
    for stage in found:
        assert len(stage.terms) <= 4
        assert all(weight in range(-9, 10) and len(names) == 1 for weight, names in stage.terms)


def test_a_start_whose_conditions_alone_pass_the_limit_is_refused():
    with pytest.raises(GpgammonError, match=r"limits\.features is 2, but the starting player's conditions alone read"):
        distil({"start": "gp-page", "limits.features": 2})
