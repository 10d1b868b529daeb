import json
from dataclasses import replace

import numpy as np
import pytest
import reference
from samples import position, random_player, scored

from gpgammon import GpgammonError, Position, compare, load_player
from gpgammon.analysis.strength.statistics import mean_interval, win_interval
from gpgammon.engine.match import arena
from gpgammon.engine.match.arena import Arena, Pairing
from gpgammon.engine.rules.dice import game_dice
from gpgammon.players.player import lowered
from gpgammon.position import board_of, positions_of


def pairing(one, other, games, seed=3):
    return Pairing(lowered(load_player(one)), lowered(load_player(other)), games, seed)


def test_the_reference_player_has_its_known_strength():
    assert compare("reference", games=100_000).win_rate == pytest.approx(0.562, abs=0.01)


def test_pubeval_scores_equal_its_definition():
    for player, enemy, race, score in scored(load_player("pubeval"), 200):
        assert score == pytest.approx(reference.pubeval(player, enemy, race) + 1000 * (not any(player)), abs=1e-8)


def test_pubeval_against_itself_is_even_with_the_known_share_of_gammons():
    result = compare("pubeval", games=10_000)
    assert (result.win_rate, result.points_per_game, result.score_share) == (0.5, 0, 0.5)
    assert result.gammon_win_rate + result.gammon_loss_rate == pytest.approx(0.30, abs=0.02)


@pytest.mark.parametrize("opponent", ["first", "td", random_player(3)], ids=str)
def test_games_replay_by_the_rules_with_each_players_best_play(opponent):
    players = [load_player("reference"), load_player(opponent)]
    games = Arena(2).play([pairing(*players, 20)], log_plies=1000)
    for game, points in enumerate(games.points):
        seat, rolls = game_dice(3, game, int(games.plies[game]))
        current = Position.opening()
        for dice, logged in zip(rolls, positions_of(games.log[game, : len(rolls)]), strict=True):
            scores = dict(players[seat].rank(current, dice)) or {current.swapped(): 0}
            current, seat = logged.swapped(), 1 - seat
            assert scores[current] == pytest.approx(max(scores.values()), abs=1e-4)
        loser = current.player
        assert not any(current.enemy)
        assert points == (1 if seat else -1) * (1 if sum(loser) < 15 else 3 if any(loser[18:]) else 2)


@pytest.mark.parametrize(
    ("loser", "points"), [({6: 14}, 1), ({6: 14, 18: 1}, 2), ({6: 14, 19: 1}, 3), ({6: 14, 25: 1}, 3)]
)
def test_gammons_and_backgammons(loser, points):
    board = board_of(position({1: 1}, loser))
    assert Arena(1).play_from(pairing("first", "first", 1), board[None], np.zeros(1)).points.tolist() == [points]


def test_a_pair_shares_its_dice_and_swaps_seats():
    (first, dice), (second, same_dice), (_, other_dice) = (game_dice(5, game, 50) for game in (6, 7, 8))
    assert first != second
    assert (dice == same_dice).all()
    assert (dice != other_dice).any()


def test_dice_are_fair_and_no_game_opens_with_a_double():
    rolls = np.array([game_dice(1, 2 * pair, 20)[1] for pair in range(3000)])
    for drawn, doubles in ((rolls[:, 0], 0), (rolls[:, 1:].reshape(-1, 2), 1)):
        counts = np.bincount((drawn - 1) @ [6, 1], minlength=36).reshape(6, 6)
        ways = 2 * np.tri(6, k=-1) + doubles * np.eye(6)
        expected = (ways * len(drawn) / ways.sum())[ways > 0]
        assert counts[ways == 0].sum() == 0
        assert ((counts[ways > 0] - expected) ** 2 / expected).sum() < 45  # chi-squared, p = 0.001


@pytest.mark.parametrize(("player", "ties"), [("random", "first"), ("(contact 1) (race 1)", "random")])
def test_random_play_and_random_ties_pick_among_all_plays_alike(player, ties):
    boards = np.tile(board_of(Position.opening()), (3200, 1))
    rolls = np.tile((3, 1), (3200, 1))
    games = Arena(1, ties).play_from(
        pairing(player, "first", 3200), boards, np.arange(3200), rolls, plies=1, log_plies=1
    )
    counts = np.unique(games.log[:, 0], axis=0, return_counts=True)[1]
    assert len(counts) == 16
    assert 150 < counts.min() < counts.max() < 250


@pytest.mark.parametrize("player", ["random", "gp-best", "td"])
def test_results_do_not_depend_on_the_workers(player):
    one, three = (replace(compare(player, games=333, seed=9, workers=n), seconds=0) for n in (1, 3))
    assert one == three
    assert compare(player, games=333, seed=10).points_per_game != one.points_per_game


def test_random_ties_follow_from_the_seed_and_cost_only_a_player_that_has_ties(cli):
    first, random = (compare("gp-paper", games=20_000, ties=ties, workers=1) for ties in ("first", "random"))
    assert first.win_rate_ci[0] > random.win_rate_ci[1]
    printed = cli("compare", "gp-paper", "--games", 20_000, "--ties", "random", "--workers", 2, "--json").out
    assert json.loads(printed)[0]["win_rate"] == random.win_rate
    assert (
        compare("td", "coevolved", games=200, ties="random").win_rate == compare("td", "coevolved", games=200).win_rate
    )


def test_a_game_that_is_cut_off_scores_nothing_and_is_counted(monkeypatch):
    monkeypatch.setattr(arena, "MAX_PLIES", 10)
    result = compare("pubeval", "first", games=10)
    assert (result.unfinished_games, result.win_rate, result.points_per_game, result.score_share) == (10, 0, 0, 0.5)


def test_a_python_function_plays_like_its_compiled_twin():
    def by_hand(player, enemy, race):
        # It may call the engine from inside a game.
        Position.opening().successors((6, 5))
        return reference.pubeval(player, enemy, race) + 1000 * (not any(player))

    slow, fast = (compare(player, "reference", games=8, workers=2) for player in (by_hand, "pubeval"))
    assert (slow.player, slow.points_per_game, slow.score_share) == ("by_hand", fast.points_per_game, fast.score_share)


def test_a_python_functions_failure_reaches_the_caller():
    with pytest.raises(ZeroDivisionError):
        compare(lambda player, enemy, race: 1 / 0, games=50)
    with pytest.raises(GpgammonError, match="must return a number"):
        compare(lambda player, enemy, race: None, games=2)


@pytest.mark.parametrize(
    "model",
    [
        lambda player, enemy, race: player[:, 5] - enemy[:, 24],
        lambda player, enemy, race: (player > 1).sum(axis=1),
        lambda player, enemy, race: np.atleast_2d(player) @ np.ones((25, 1)),
    ],
)
def test_a_batch_function_that_is_not_wrapped_is_pointed_to_batch_player(model):
    with pytest.raises(GpgammonError, match="Wrap it in batch_player"):
        compare(model, games=2)


def test_the_interval_covers_the_true_rate_when_the_games_of_a_pair_are_related():
    rng, covered = np.random.default_rng(0), 0
    for _ in range(1000):
        wins = np.repeat(rng.random(200) < 0.6, 2)
        low, high = win_interval(wins)
        covered += low < 0.6 < high
    assert 930 < covered < 970


def test_intervals_at_the_edges():
    assert win_interval(np.ones(20, bool)) == pytest.approx((0.7225, 1), abs=1e-4)  # Wilson's, for 10 of 10
    assert mean_interval([1, 2, 3]) == pytest.approx((2 - 2.4843, 2 + 2.4843), abs=1e-3)
