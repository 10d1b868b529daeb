"""Formulas that know their chances: their file, their search, their reasons and their calibration."""

import copy
import json
import math
import pickle
import re

import numpy as np
import pytest
from samples import ROOT, decisions, position

from gpgammon import GpgammonError, Position, chances, evolve, hint, load_player, resume, save_player
from gpgammon.engine import Arena, score_with
from gpgammon.gp.sets import pset_named
from gpgammon.gp.text.reading import read_tree
from gpgammon.gp.tree import weighted_sum
from gpgammon.players.chances import Chances, chances_of
from gpgammon.players.decisions import logged, self_play
from gpgammon.position import board_of
from gpgammon.training.multigene.logistic_link import logistic_cases
from gpgammon.training.multigene.regression import solve

FIXTURE = ROOT / "tests/data/v3/chances.json"
TINY = {
    "teacher": "td",
    "primitives": "paper",
    "population": 20,
    "max_nodes": 200,
    "samples": {"games": 40, "contact_positions": 600, "race_positions": 300},
    "benchmark": {"games": 2, "final_games": 2},
}


def logistic(total):
    return 1 / (1 + math.exp(-total))


def pips(side):
    return sum(point * count for point, count in enumerate(side, 1))


def test_a_file_gives_the_chances_that_its_trees_spell():
    player = load_player(FIXTURE)
    for board, _ in decisions(60):
        # The trees speak for the side that is not on roll.
        lead = (pips(board.player) - pips(board.enemy)) / 167
        loses = logistic((20 if board.is_race else 8) * lead - 0.2)
        gammon, lose_gammon = (1 - loses) * logistic(-2), loses * logistic(-1)
        expected = 1 - loses, gammon * (sum(board.enemy) == 15), lose_gammon * (sum(board.player) == 15)
        odds = Chances(*chances_of(player, board_of(board)[None])[0])
        assert (odds.win, odds.win_gammon, odds.lose_gammon) == pytest.approx(expected)
        assert board.is_race or odds.lose_backgammon == pytest.approx(odds.lose_gammon * logistic(-3))


def test_it_plays_by_its_points_and_survives_copying(tmp_path):
    player = load_player(FIXTURE)
    plays = hint(position({13: 2, 6: 13}, {14: 1, 6: 14}), "21", player)
    assert "*" in plays[0].notation
    assert [play.score for play in plays] == pytest.approx([-chances(play.position, player).points for play in plays])
    save_player(player, "again.json")
    assert json.loads((tmp_path / "again.json").read_text()) == json.loads(FIXTURE.read_text())
    for twin in (copy.deepcopy(player), pickle.loads(pickle.dumps(player))):
        assert hint(Position.opening(), "31", twin) == hint(Position.opening(), "31", player)


def test_a_bad_tree_is_named():
    with pytest.raises(GpgammonError, match=r"in 'contact\.win'"):
        load_player(FIXTURE.read_text().replace("Enemy-Pip", "Enemy-Pups"))


def test_show_prints_all_ten_trees(cli):
    printed = cli("show", FIXTURE).out
    assert len(re.findall(r"^(win|lose)\w* =$", printed, re.M)) == 10


def test_the_logistic_link_finds_hidden_weights_from_outcomes():
    pset, games = pset_named("paper"), self_play(load_player("pubeval"), 400, 0, Arena(1))
    boards, genes = games.log[logged(games)], [read_tree(text, pset, "contact", "") for text in ("1", "Player-Pip")]
    hidden = 1 / (1 + np.exp(-(1.5 - 3 * score_with(genes[1].scorer, boards))))
    outcomes, weights = np.random.default_rng(0).random(len(boards)) < hidden, [0, 0]
    for _ in range(6):
        tree = weighted_sum(list(zip(weights, genes, strict=True)), pset)
        weights = solve(logistic_cases(tree, boards, outcomes, np.ones(len(boards))).gram(genes))
    assert weights == pytest.approx([1.5, -3], abs=0.15)


def test_the_search_learns_within_its_budget_and_resumes_exactly():
    whole = evolve("chances", out="whole", settings={**TINY, "generations": 4})
    errors = whole.history["contact_win_error"]
    assert errors[-1] < 0.6 * errors[0]
    assert (whole.champion.size <= 200, whole.champion.learned_from) == (True, "taught by td (self-play)")
    evolve("chances", out="parts", settings={**TINY, "generations": 2})
    assert chances(Position.opening(), resume("parts", generations=4)) == chances(Position.opening(), whole)
    with pytest.raises(GpgammonError, match="does not know its chances"):
        evolve("chances", out="refused", settings={**TINY, "teacher": "pubeval"})


def test_calibration_tells_true_chances_from_false(cli):
    def wins(name):
        bands = json.loads(cli("calibrate", name, "--games", 200, "--json").out)
        return [band for band in bands if band["result"] == "win"]

    bands = wins("td")
    assert max(abs(band["said"] - band["happened"]) for band in bands) < 0.1
    # It must be backward in contact too. Otherwise it hits for ever, and its surest band holds hardly a race.
    backward = json.loads(FIXTURE.read_text())
    backward["contact"]["win"] = backward["race"]["win"] = "(Mul 20 (Sub Player-Pip Enemy-Pip))"
    least_sure, *_, surest = wins(json.dumps(backward))
    assert least_sure["said"] < 0.1 < 0.7 < least_sure["happened"]
    assert surest["happened"] < 0.3 < 0.9 < surest["said"]
