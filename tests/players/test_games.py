"""`Games`, and the other ways in for arrays."""

import copy
import pickle

import numpy as np
import pytest
from samples import decisions, position

from gpgammon import Games, GpgammonError, Position, batch_player, chances, features, score_positions, terminal_values
from gpgammon.engine import Arena, Pairing
from gpgammon.engine.scorers import batches
from gpgammon.players import games as games_module
from gpgammon.players.player import lowered


def linear(player, enemy, race):
    return 3 * enemy @ np.arange(1, 26) + 9 * (player[:, :9] > 1).sum(axis=1) - race * player.sum(axis=1)


def scores_in(games):
    plays = games.plays()
    return linear(plays.player, plays.enemy, plays.race)


def finished(games):
    while not games.done.all():
        games.step(scores_in(games))
    return games.points


def test_plays_equal_successors_on_ten_thousand_rolls():
    games, rng, rolls, dances = Games(128, seed=1), np.random.default_rng(0), 0, 0
    positions, last_side = [Position.opening()] * 128, {}
    while not games.done.all():
        plays, dice, live = games.plays(), games.dice.tolist(), np.flatnonzero(~games.done)
        scores = rng.random(len(plays.game))
        sides = list(zip(map(tuple, plays.enemy.tolist()), map(tuple, plays.player.tolist()), strict=True))
        assert np.array_equal(np.unique(plays.game), live)
        for game, chosen in zip(live, games.step(scores), strict=True):
            before, rows = positions[game], np.flatnonzero(plays.game == game)
            legal = before.successors(dice[game])
            assert [sides[row] for row in rows] == [(each.player, each.enemy) for each in legal or [before.swapped()]]
            assert chosen == rows[scores[rows].argmax()]
            (side,), (race,) = set(plays.side[rows]), set(plays.race[rows])
            assert race == before.is_race and side != last_side.get(game)
            positions[game], last_side[game] = Position(*sides[chosen]), side
            rolls, dances = rolls + 1, dances + (not legal)
        assert games.done.tolist() == [each.is_over for each in positions]
    assert rolls > 10_000 and dances > 100
    # The loser is on roll at the end.
    assert games.points.tolist() == [each.points * (1 if last_side[n] else -1) for n, each in enumerate(positions)]
    assert set(games.points) == {-3, -2, -1, 1, 2, 3}
    assert (len(games.plays().game), games.dice.any()) == (0, False)


def test_they_are_the_games_of_the_engines_own_loop():
    model = lowered(batch_player(linear))
    expected = Arena(1).play([Pairing(model, model, 60, 7, paired=False)]).points
    assert finished(Games(60, seed=7)).tolist() == expected.tolist() != finished(Games(60, seed=8)).tolist()


def test_rolls_with_more_plays_than_expected_get_room(monkeypatch):
    expected = finished(Games(400))
    monkeypatch.setattr(batches, "_USUAL_PLAYS", 0)
    assert (finished(Games(400)) == expected).all()


def test_dice_depend_on_neither_the_plays_nor_the_batch():
    few, many = Games(5, seed=2), Games(50, seed=2)
    for _ in range(15):
        assert (few.dice == many.dice[:5]).all()
        few.step(scores_in(few))
        many.step(-scores_in(many))


@pytest.mark.parametrize("duplicate", [copy.copy, copy.deepcopy, lambda games: pickle.loads(pickle.dumps(games))])
def test_a_copy_goes_on_by_itself(duplicate):
    games = Games(10)
    games.step(scores_in(games))
    other = duplicate(games)
    points = finished(games)
    assert not other.done.any() and not other.points.any()
    assert (finished(other) == points).all()


def test_wrong_scores_and_writes_to_what_it_gave_change_nothing():
    games = Games(6)
    rows = len(games.plays().game)
    for wrong in (np.zeros(rows - 1), np.zeros(6), np.zeros((rows, 2)), 1.0, None, ["a"] * rows, [[1], [1, 2]]):
        with pytest.raises(GpgammonError, match=f"step needs a number for each of {rows} plays"):
            games.step(wrong)
    plays = games.plays()
    for array in (plays.player, plays.enemy, plays.race, plays.game, plays.side, games.done, games.points, games.dice):
        array[:] = 1
    points = finished(games)
    with pytest.raises(GpgammonError, match="every game is over"):
        games.step([])
    assert (games.points == points).all() and (points == finished(Games(6))).all()


@pytest.mark.parametrize(("count", "seed"), [(0, 0), (2.5, 0), (10**6, 0), (1, -1), (1, None)])
def test_a_batch_needs_a_size_and_a_seed_in_range(count, seed):
    with pytest.raises(GpgammonError, match="must be a whole number"):
        Games(count, seed)


@pytest.mark.parametrize(("start", "row"), [([np.nan] * 3, 0), ([np.nan, -np.inf, np.nan], 1), ([1, 2, 2], 1)])
def test_the_first_of_equals_is_played_and_nan_ranks_last(start, row):
    games = Games(1)
    scores = np.full((len(games.plays().game), 1), np.nan)
    scores[:3, 0] = start
    assert games.step(scores).tolist() == [row]


def test_a_game_that_is_cut_off_scores_nothing(monkeypatch):
    monkeypatch.setattr(games_module, "MAX_PLIES", 10)
    assert finished(Games(3)).tolist() == [0, 0, 0]


@pytest.mark.parametrize(
    ("loser", "points"), [({6: 14}, 1), ({6: 14, 18: 1}, 2), ({6: 14, 19: 1}, 3), ({6: 14, 25: 1}, 3)]
)
def test_a_finished_position_says_who_won_and_how_much(loser, points):
    won, open_game = position({}, loser), position({1: 1}, loser)
    found = [(each.winner, each.points) for each in (won, won.swapped(), open_game)]
    assert found == [(0, points), (1, -points), (None, 0)]


def counts_of(positions):
    return np.array([(each.player, each.enemy) for each in positions])


def test_terminal_values_takes_features():
    own = features("""(feature Home (points 1 6)) (feature Made (count (and (at-least me 2) Home)))
        (feature On-The-Bar (checkers them (points 0 0))) (contact (Add Made On-The-Bar)) (race 0)""")
    counts = counts_of(each for each, _ in decisions(400))
    values, names = terminal_values(counts, own)
    assert names == ["Made", "On-The-Bar"]
    assert values.T.tolist() == [(counts[:, 0, :6] > 1).sum(axis=1).tolist(), counts[:, 1, 24].tolist()]
    assert (terminal_values(counts, own[-1]).values == values[:, 1:]).all()
    assert terminal_values(counts, features("gp-100")).values.shape == (400, 0)


def test_a_rows_terminal_values_are_those_that_a_tree_reads_whatever_the_batch():
    some = [each for each, _ in decisions(400)]
    values, names = terminal_values(counts_of(some).astype(np.float32), "paper", "contact")
    for name, text in (("Total-Hit-Prob", "Total-Hit-Prob"), ("Enemy-Blocked(5)", "(Enemy-Blocked 5)")):
        assert (values[:, names.index(name)] == score_positions(f"(contact {text}) (race 0)", some, race=False)).all()
    names.clear()
    one = terminal_values([some[7]], "paper", "contact")
    assert (one.values == values[7]).all() and len(one.names) == values.shape[1]


@pytest.mark.parametrize(
    ("place", "count", "message"),
    [
        ((1, 1), 1, "16 checkers"),
        ((0, 5), -1, "non-negative"),
        ((0, 5), 4.5, "whole"),
        ((0, 5), np.nan, "whole"),
        ((0, 5), 2**32 + 5, "checkers"),
        (..., 0, "neither side"),
        ((0, [0, 5]), (1, 4), "both sides"),
    ],
)
def test_a_row_that_is_no_position_is_named(place, count, message):
    counts = counts_of([Position.opening()] * 3).astype(np.asarray(count).dtype)
    counts[1][place] = count
    with pytest.raises(GpgammonError, match=f"position 1: .*({message})"):
        terminal_values(counts)


@pytest.mark.parametrize("player", ["td-large", "gp-chances"])
def test_chances_of_a_batch_are_those_of_each_position(player):
    some = [*(each for each, _ in decisions(400)[::20]), position({1: 2}, {5: 1, 2: 1}), position({}, {6: 15})]
    alone = [chances(each, player) for each in some]
    for batch in (chances(some, player), chances(counts_of(some), player)):
        assert np.transpose(batch) == pytest.approx(np.array(alone), abs=1e-5)
        assert batch.points == pytest.approx([each.points for each in alone], abs=1e-5)
    assert chances([], player).win.shape == (0,)
