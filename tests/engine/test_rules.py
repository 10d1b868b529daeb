import json
from itertools import combinations_with_replacement, islice
from random import Random

import gnubg_nn
import numpy as np
import pytest
import reference
from samples import DATA, decisions, position, scattered

from gpgammon import GpgammonError, Position, load_player
from gpgammon.engine import from_counts, legal_plays, to_counts

CASES = [json.loads(line) for line in (DATA / "rule-cases.jsonl").read_text().splitlines()]


def results(before, dice):
    found = [(after.enemy, after.player) for after in before.successors(dice)]
    assert len(found) == len(set(found))
    return set(found)


@pytest.mark.parametrize("case", CASES, ids=lambda case: case["case"])
def test_rule_case(case):
    for dice in (case["dice"], case["dice"][::-1]):
        successors = Position.from_id(case["position"]).successors(dice)
        assert sorted(after.to_id() for after in successors) == sorted(case["successors"])


def test_the_roll_with_most_plays():
    assert len(results(Position.from_id("AACAkCRJqqoAAA"), (1, 1))) == 2220


def test_last_checker_must_use_both_dice_if_it_can():
    before = position({3: 1}, {23: 1, 6: 5})
    assert before.successors((6, 1)) == [position({25: 1, 6: 5}, {})]


def test_plays_equal_an_exhaustive_search():
    for before, dice in decisions(3000):
        assert results(before, dice) == reference.legal_results(before.player, before.enemy, dice), (before, dice)


def test_the_plays_of_many_rolls_together_equal_an_exhaustive_search():
    rng = Random(2)
    # Few checkers near home make the most repeats, and the most rolls that cannot be played in full.
    late = (each for each in iter(lambda: scattered(rng), None) if sum(each.player) <= 3 and not any(each.player[12:]))
    rolls = [(before, dice) for before in islice(late, 250) for dice in combinations_with_replacement(range(1, 7), 2)]
    rolls += decisions(300)
    boards = from_counts(np.array([[(15 - sum(own), *own) for own in (each.player, each.enemy)] for each, _ in rolls]))
    plays, turns = (legal_plays(boards, np.array([dice for _, dice in rolls]), passes) for passes in (False, True))
    for (before, dice), found in zip(rolls, np.split(to_counts(plays.boards), plays.bounds[1:-1]), strict=True):
        expected = reference.legal_results(before.player, before.enemy, dice)
        assert sorted(tuple(map(tuple, after)) for after in found[..., 1:].tolist()) == sorted(expected), (before, dice)
    stuck = plays.sizes == 0
    assert stuck.any()
    assert (turns.sizes == plays.sizes + stuck).all()
    assert (turns.boards[turns.bounds[:-1][stuck]] == boards[stuck]).all()


def test_plays_and_ids_agree_with_gnubg():
    for before, dice in decisions(5000, seed=1):
        board = [list(before.enemy), list(before.player)]
        assert gnubg_nn.position_id(board) == before.to_id()
        assert Position.from_id(before.to_id()) == before
        boards = [gnubg_nn.board_from_position_key(key) for key in gnubg_nn.moves(board, *dice)]
        theirs = {(tuple(own), tuple(other)) for other, own in boards} - {(before.player, before.enemy)}
        assert results(before, dice) == theirs, (before, dice)


def test_pubeval_chooses_as_gnubg_does():
    pubeval, compared = load_player("pubeval"), 0
    for before, dice in decisions(5000, seed=1):
        ranked = pubeval.rank(before, dice)
        # Ties go by the order of plays, which differs. For gnubg, two ways to end the game are a tie.
        if len(ranked) < 2 or ranked[0][1] - ranked[1][1] < 1e-4 or ranked[1][0].is_over:
            continue
        own, other = list(before.player), list(before.enemy)
        points = gnubg_nn.pub_best_move([other[:], own[:]], *dice)
        for source, target in zip(points[::2], points[1::2], strict=True):
            own[source] -= 1
            if target >= 0:
                own[target] += 1
                other[24] += other[23 - target]
                other[23 - target] = 0
        assert ranked[0][0] == Position(other, own), (before, dice)
        compared += 1
    assert compared > 3000


def test_race_flag():
    assert all(before.is_race == reference.is_race(before.player, before.enemy) for before, _ in decisions(1000))


def test_a_finished_game_has_no_plays():
    assert position({6: 2}, {}).successors((3, 1)) == []


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: Position.from_id("4HPwATDgc/ABM"), "13 characters"),
        (lambda: Position.from_id("4HPwATDgc!ABMA"), "character 10"),
        (lambda: Position.from_id("//////////////"), "more checkers"),
        (lambda: Position.from_id("AAAAAAAAAAAAAA"), "neither side"),
        (lambda: position({6: 16}, {6: 1}), "16 checkers"),
        (lambda: position({6: 2}, {19: 1}), "both sides .* 6-point"),
        (lambda: position({6: -1}, {6: 1}), "non-negative"),
        (lambda: Position.opening().successors((0, 7)), "dice"),
        (lambda: Position.opening().successors((1.5, 2)), "dice"),
    ],
)
def test_impossible_input_is_refused(make, message):
    with pytest.raises(GpgammonError, match=message):
        make()
