"""Each scheme's own logic, on players of known order: a player is a number, and the larger always wins."""

from collections import Counter
from itertools import combinations
from random import Random

import numpy as np
import pytest

from gpgammon import load_player
from gpgammon.engine.match.arena import Arena
from gpgammon.training.breeding.migration import destinations, neighbours
from gpgammon.training.breeding.selection import Roulette, Tournament
from gpgammon.training.registry import find_part, part_names
from gpgammon.training.schemes.base import FitnessSettings, Referee
from gpgammon.training.settings import MigrationSettings

SCHEMES = {name: find_part("scheme", name).function for name in part_names("scheme")}


class KnownOrder(Referee):
    def __init__(self, seed=0):
        self.rng, self.played, self.games = Random(seed), [], 0

    def points(self, pairs, games):
        self.played += pairs
        self.games += games * len(pairs)
        return np.array([[one - other] * games for one, other in pairs]).reshape(len(pairs), games)

    def shares_of(self, points):
        return 0.5 + points[:, 0] / 200


def started(name, members, seed=0):
    scheme = SCHEMES[name](FitnessSettings(games=10, trial_games=3, hall_sample=2), 50)
    scheme.members = list(members)
    scheme.rate_all(first := KnownOrder(seed))
    return scheme, first, KnownOrder()


@pytest.mark.parametrize("size", [2, 5, 8, 13, 128])
def test_knockout(size):
    scheme, referee, _ = started("knockout", range(size))
    assert len(referee.played) == size - 1
    assert sorted(min(pair) for pair in referee.played) == list(range(size - 1))
    assert scheme.ranking()[0] == size - 1
    places = 1 << (size - 1).bit_length()
    rounds = {1 / 2**k: 2 ** (k - 1) for k in range(1, places.bit_length() - 1)}
    assert Counter(scheme.fitness()) == {1: 1, **rounds, 1 / places: size - places // 2}


def test_knockout_ties_and_byes_favour_nobody():
    winners = Counter(started("knockout", [7] * 5, seed)[0].fitness().argmax() for seed in range(2000))
    assert all(340 < winners[place] < 460 for place in range(5))


def test_teacher_meets_everyone_and_arrivals_replace_children():
    scheme, first, referee = started("teacher", [10, 70, 30])
    assert first.played == [(10, 50), (70, 50), (30, 50)]
    scheme.advance(lambda pool, fitness, count: [max(pool)] * count, [99], referee)
    assert scheme.members == [70, 70, 99]


def test_round_robin_keeps_its_matrix_through_a_replacement():
    scheme, first, referee = started("round-robin", [10, 40, 20, 30])
    assert first.played == list(combinations([10, 40, 20, 30], 2))
    scheme.place(35, 0, referee)
    assert referee.played == [(35, 40), (35, 20), (35, 30)]
    assert scheme.scores == pytest.approx(started("round-robin", [35, 40, 20, 30])[0].scores)
    assert scheme.ranking() == [40, 35, 30, 20]


@pytest.mark.parametrize("name", ["round-robin", "losers-first", "fixed-opponent", "single-evaluator", "binary-rank"])
def test_steady_state_replaces_the_worst_and_never_breeds_from_it(name):
    scheme, _, referee = started(name, [10, 40, 20, 30])
    pools, children = [], iter([41, 42, 43, 44])
    scheme.advance(lambda pool, fitness, count: pools.append(sorted(pool)) or [next(children)], [], referee)
    assert pools == [[20, 30, 40], [30, 40, 41], [40, 41, 42], [41, 42, 43]]
    assert scheme.ranking() == [44, 43, 42, 41]


def test_losers_first_saves_the_games_of_a_hopeless_newcomer():
    scheme, _, referee = started("losers-first", [10, 40, 20, 30])
    scheme.place(5, 0, referee)
    assert (referee.played, referee.games, scheme.members) == ([(5, 10)], 3, [10, 40, 20, 30])
    scheme.place(15, 0, referee)
    assert (referee.games, scheme.members) == (3 + 3 + 30, [15, 40, 20, 30])


def test_fixed_opponent_is_the_only_opponent():
    scheme, first, referee = started("fixed-opponent", [10, 40])
    scheme.place(5, 0, referee)
    assert first.played + referee.played == [(10, 50), (40, 50), (5, 50)]


@pytest.mark.parametrize("newcomer", range(1, 32, 2))
def test_binary_rank_finds_the_place_in_four_matches(newcomer):
    members = list(range(2, 32, 2))
    scheme, _, referee = started("binary-rank", members[::-1])
    scheme.place(newcomer, 0, referee)
    assert scheme.members == sorted([*members, newcomer])[1:]
    assert len(referee.played) == 4
    assert referee.played[0] == (newcomer, 16)


def test_single_evaluator_changes_only_when_it_is_beaten_well():
    scheme, _, referee = started("single-evaluator", [10, 30, 20])
    scheme.place(60, 0, referee)
    assert (scheme.others, referee.played) == ([30], [(60, 30)])
    scheme.place(75, 2, referee)
    assert (scheme.others, referee.played[1:]) == ([75], [(75, 30), (60, 75), (30, 75)])
    assert scheme.fitness() == pytest.approx([0.425, 0.275, 0.5])


def test_sharing_pays_most_for_an_opponent_that_few_can_beat():
    scheme, first, referee = started("sharing", [15, 25, 35, 10, 20, 30])
    assert set(first.played) == {(a, b) for a in (15, 25, 35) for b in (10, 20, 30)}
    assert scheme.fitness() == pytest.approx([1 / 3, 1 / 3 + 1 / 2, 1 / 3 + 1 / 2 + 1, 0, 1 / 2, 1 / 2 + 1])
    scheme.place(40, 3, referee)
    assert referee.played == [(40, 15), (40, 25), (40, 35)]
    assert scheme.scores == pytest.approx(started("sharing", [15, 25, 35, 40, 20, 30])[0].scores)


def test_hall_of_fame_tests_everyone_against_a_sample_of_past_champions():
    scheme, _, referee = started("hall-of-fame", [15, 25, 10, 20])
    for _ in range(3):
        scheme.advance(lambda pool, fitness, count: [max(pool) + 1], [], referee)
    assert sorted(scheme.others) == [25, 27, 29]
    expected = [[0.5 + (member - famous) / 200 for famous in scheme.others[:2]] for member in scheme.members]
    assert scheme.scores[:, 2:] == pytest.approx(np.array(expected))


def test_the_referee_scores_by_points_or_by_wins():
    pair = [(load_player("pubeval"), load_player("first"))]
    points, wins = (Referee(Arena(1), score, Random(0)).shares(pair, 1000)[0] for score in ("points", "wins"))
    assert points > wins > 0.9


def test_selection_has_the_textbook_odds():
    rng, fitness = Random(0), np.array([0.1, 0.3, 0.6])
    tournament, roulette = Tournament("abc", fitness, 2, rng), Roulette("abc", fitness, np.array([0, 0, 1]), 0.25, rng)
    for select, odds in (
        (tournament, [1 / 9, 3 / 9, 5 / 9]),
        (roulette, [1 / 16, 3 / 16, 3 / 4]),
        (lambda: roulette("a"), [3 / 16, 9 / 16, 1 / 4]),
    ):
        drawn = Counter(select() for _ in range(5000))
        assert [drawn[name] / 5000 for name in "abc"] == pytest.approx(odds, abs=0.025)


def test_migration_follows_the_papers_timetable():
    senders = {g: [i for i in range(50) if destinations(i, g, 50, MigrationSettings())] for g in (9, 10, 23)}
    assert senders == {9: [], 10: [0, 10, 20, 30, 40], 23: [3, 13, 23, 33, 43]}
    assert all(len(neighbours(i, 50, "ladder")) == 3 for i in range(50))
    assert all(i in neighbours(j, 50, "ladder") for i in range(50) for j in neighbours(i, 50, "ladder"))
    assert [neighbours(0, islands, "ladder") for islands in (1, 2, 3)] == [[], [1], [1, 2]]
