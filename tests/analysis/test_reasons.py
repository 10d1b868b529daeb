import json
import math
import re
from functools import reduce
from itertools import permutations
from random import Random

import numpy as np
import pytest
import reference
from hypothesis import given
from hypothesis.strategies import integers, sampled_from
from reference_formulas import formula_function
from reference_terminals import COUNTS
from samples import decisions, random_player, scored

from gpgammon import GpgammonError, Position, explain, formula, hint, load_player, load_primitives
from gpgammon.analysis.explaining.attribution import neural_inputs, tree_inputs
from gpgammon.analysis.explaining.balance import balance
from gpgammon.analysis.explaining.hints import own_plays
from gpgammon.players.chance_arrays import points_of
from gpgammon.players.chances import chances_of
from gpgammon.players.trees import trees_of
from gpgammon.position import board_of

OPENING = Position.opening()
CHOICES = [(before, dice) for before, dice in decisions(200) if len(before.successors(dice)) > 1]


def assert_adds_up(player, before, dice):
    best, *_, worst = own_plays(before, dice, load_player(player))
    why = explain(before, dice, player, play=worst)
    assert (why.play, why.against, why.gap) == (worst.notation, best.notation, worst.score - best.score)
    assert math.fsum(theme.gain for theme in why.themes) == pytest.approx(why.gap, rel=1e-9, abs=1e-9)
    for theme in why.themes:
        assert math.fsum(part.gain for part in theme.parts) == theme.gain
    assert 1 <= len(why.lines) <= 3


@given(integers(0, 10**6), sampled_from(CHOICES))
def test_each_part_of_a_sum_gains_its_weight_times_its_change(seed, choice):
    """That the parts add up follows from how they are made, so each is checked against a count on the board."""
    rng, (before, dice) = Random(seed), choice
    names = ["My-Outside", "My-Buried", "My-Gaps", "My-Last", "My-Off", "My-Sixes", "My-Home-Spares", "Their-Pips"]
    weights = {name: rng.randint(-9, 9) or 1 for name in rng.sample(names, rng.randint(1, 8))}
    tree = reduce("(Add {} {})".format, (f"(Mul {weight} {name})" for name, weight in weights.items()))
    player = f"(contact {tree}) (race {tree})"
    plays = rng.sample(hint(before, dice, player), 2)
    counts = {name: tuple(COUNTS[name](p.position.enemy, p.position.player) for p in plays) for name in weights}
    why = explain(before, dice, player, play=plays[0], against=plays[1])
    assert {part.name: (part.values, round(part.gain, 9)) for theme in why.themes for part in theme.parts} == {
        name: ((one, other), weights[name] * (one - other)) for name, (one, other) in counts.items() if one != other
    }


@pytest.mark.parametrize("seed", range(12))
def test_the_mixtures_of_a_random_tree_end_at_its_two_scores(seed):
    player, (before, dice) = random_player(seed, "extended"), CHOICES[seed]
    best, *_, worst = hint(before, dice, player)
    phase = "race" if before.is_race else "contact"
    boards = np.array([board_of(play.position.swapped()) for play in (best, worst)])
    inputs, mixer = tree_inputs(trees_of(player)[phase], boards, phase)
    assert mixer(np.array([[True], [False]]).repeat(len(inputs), 1)) == pytest.approx([best.score, worst.score])
    assert_adds_up(player, before, dice)


def test_a_staged_player_is_explained_by_the_stage_that_applies_before_the_play():
    stages = "(stage (when (Smaller My-Home-Points 2)) My-Home-Points) (stage otherwise My-Shots)"
    why = explain(OPENING, "31", f"(contact {stages}) (race 0)", against="24/20")
    assert (why.gap, why.themes[0].parts[0].name) == (1, "My-Home-Points")


@pytest.mark.parametrize("name", ["gp-2000", "gp-chances", "td-terminals", "td-terminals:1", "td", "neat", "hillclimb"])
def test_the_parts_add_up_for_every_kind_of_player(name):
    for choice in CHOICES[:8]:
        assert_adds_up(name, *choice)


def test_gains_are_shapley_values():
    names = "Total-Hit-Prob", "Enemy-Escape", "(Player-Blocked 20)"
    tree = "(If {2} (Mul {1} (Mul {1} 3)) (Sub (Mul {0} {1}) {0}))"
    player = f"(contact {tree.format(*names)}) (race 0)"
    plays = {play.notation: play.position for play in hint(OPENING, "31", player)}
    first, second = (
        [reference.evaluate(reference.parse(name)[0], plays[play].enemy, plays[play].player) for name in names]
        for play in ("8/5 6/5", "13/9")
    )

    def score(changed):
        values = [(first if index in changed else second)[index] for index in range(3)]
        return reference.evaluate(reference.parse(tree.format(*values))[0], (), ())

    orders = list(permutations(range(3)))
    exact = [sum(score(o[: o.index(i) + 1]) - score(o[: o.index(i)]) for o in orders) / 6 for i in range(3)]
    why = explain(OPENING, "31", player, play="8/5 6/5", against="13/9")
    gains = {part.name: part.gain for theme in why.themes for part in theme.parts}
    assert [gains[name] for name in (*names[:2], "Player-Blocked(20)")] == pytest.approx(exact)


@pytest.mark.parametrize("name", ["td-terminals", "td", "neat"])
def test_a_networks_reasons_come_from_the_network_that_plays(name):
    best, *_, worst = hint(OPENING, "62", name)
    boards = np.array([board_of(play.position.swapped()) for play in (best, worst)])
    inputs, mixer = neural_inputs(load_player(name), boards, "contact")
    assert mixer(np.array([[True], [False]]).repeat(len(inputs), 1)) == pytest.approx(
        [best.score, worst.score], abs=1e-4
    )


def words_of(tree, **plays):
    why = explain(OPENING, "31", f"(contact {tree}) (race 0)", **plays)
    return {theme.name: [part.words for part in theme.parts] for theme in why.themes}


def test_a_part_gives_both_values_in_a_players_units():
    after = next(play.position for play in hint(OPENING, "31") if play.notation == "13/9")
    hits = sum(map(bool, reference.shots(after.enemy, after.player)))
    assert words_of("(Sub (Player-Blocked 20) Hit-Chance)", against="13/9") == {
        "being hit": [f"0 of 36 rolls hit, against {hits}"],
        "blocking": ["2 checkers at Player-Blocked(20), against 0"],
    }


def test_a_users_terminals_speak_with_or_without_a_theme(tmp_path):
    (tmp_path / "mine.py").write_text(
        "from gpgammon.primitives import *\nprimitives = Primitives(extends='paper')\n"
        "@primitives.terminal('Made', theme='my board', says=(6, '{} home point(s)'))\n"
        "def made(player, enemy): return count(blocks(player) & HOME) / 6\n"
        "@primitives.terminal('Plain')\ndef plain(player, enemy): return checkers(player, 8) / 8\n"
        "@primitives.terminal('Gone', theme='the 8-point', says=(1, '{} gone'), better='less')\n"
        "def gone(player, enemy): return 3 - checkers(player, 8)\n"
    )
    load_primitives("mine.py")
    plays = {"play": "8/5 6/5", "against": "13/9"}
    assert words_of("(Add Made Plain)", **plays) == {
        "my board": ["2 home points, against 1"],
        "Plain": ["Plain is 0.25, against 0.38"],
    }
    assert words_of("(Sub 0 Gone)", **plays) == {"the 8-point": ["1 gone, against 0"]}
    assert words_of("Gone", **plays) == {"the 8-point": ["1 gone, against 0 (oddly weighed)"]}


@pytest.mark.parametrize("name", ["gp-chances", "td-terminals"])
def test_a_balance_adds_up_and_its_counts_are_true(name):
    player, checked = load_player(name), 0
    for board, _ in decisions(15):
        *counts, roll, rest = items = balance(player, board)
        points = chances_of(player, board_of(board)[None])
        assert sum(item.points for item in items) == pytest.approx(points_of(points)[0], rel=0, abs=1e-12)
        # The last line makes up any sum, so the others are checked too: the mirror image must turn them round.
        *mirrored, same_roll, _ = balance(player, board.swapped(), "O", "X")
        assert same_roll.points == roll.points and rest.words == "all else that it reads"
        assert sorted(-item.points for item in mirrored) == pytest.approx(sorted(i.points for i in counts), abs=1e-4)
        for item in counts:
            if found := re.fullmatch(r"X has (\d+) pips? to go; O has (\d+) pips? to go", item.words):
                assert (int(found[1]), int(found[2])) == (reference.pips(board.player), reference.pips(board.enemy))
                assert item.is_odd == (item.points * (int(found[2]) - int(found[1])) < 0)
                checked += 1
    assert checked > 5


def test_what_cannot_be_explained_says_so():
    with pytest.raises(GpgammonError, match="only trees and networks"):
        explain(OPENING, "31", "pubeval")
    with pytest.raises(GpgammonError, match="does not fit"):
        explain(OPENING, "31", play="13/8")
    assert "scores them the same" in str(explain(OPENING, "31", "(contact 1) (race 1)"))
    endless = "(contact (Mul 1e300 (Mul 1e300 Enemy-Escape))) (race 0)"
    assert "not a finite number" in str(explain(OPENING, "31", endless))


def test_hint_and_play_give_the_same_reasons_as_python(cli):
    why = explain(OPENING, "31", against="13/9")
    printed = cli("hint", "4HPwATDgc/ABMA", "31", "--play", "13/9").out
    assert all(line in printed for line in why.lines)
    *gains, total = map(float, re.findall(r" ([-+]\d\.\d{4}) ", printed.split("such as")[1]))
    assert sum(gains) == pytest.approx(total, abs=1e-3) == pytest.approx(why.gap, abs=1e-3)
    assert (
        json.loads(cli("hint", "4HPwATDgc/ABMA", "31", "--play", "13/9", "--json").out)[0]["reasons"]["lines"]
        == why.lines
    )
    seed = next(seed for seed in range(9) if "gp-best rolls" in cli("play", "--seed", seed).out)
    printed = cli("play", "--seed", seed, typed="why\n").out
    assert str(explain(OPENING, re.search(r"rolls (\d-\d)", printed)[1]).lines[0]) in printed


@pytest.mark.parametrize("seed", range(6))
def test_a_formula_by_theme_is_the_same_formula(seed):
    player = random_player(seed, digits=2)
    groups = re.split(r"(?m)^# .*\n", formula(player, "themes"))[1:]
    for own, enemy, race, score in scored(player, 6, plays=2):
        mine = [group.replace(" +=", " =").strip() for group in groups if group.startswith("race") == race]
        assert sum(formula_function(group)(own, enemy, race) for group in mine) == pytest.approx(score, 2e-3, 2e-3)
