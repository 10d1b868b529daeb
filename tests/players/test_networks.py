"""Networks that read terminals, look-ahead, and rollouts."""

import json
from functools import partial
from itertools import combinations_with_replacement

import numpy as np
import pytest
import reference
from samples import BRIEF, ROOT, decisions, position, scored

from gpgammon import GpgammonError, Position, evolve, load_player, load_primitives, rollout, save_player
from gpgammon.engine.scorers.lookahead import FILTERS
from gpgammon.gp.sets import pset_named
from gpgammon.players.activation import forward, gradient
from gpgammon.players.formats import to_data
from gpgammon.players.networks import NetworkPlayer, Shape
from gpgammon.players.terminal_inputs import TerminalInputs

ROLLS = {roll: 1 + (roll[0] != roll[1]) for roll in combinations_with_replacement(range(1, 7), 2)}


def random_network(hidden, outputs, rectified=False, second=0):
    shape = Shape(198, hidden, outputs, TerminalInputs.of(pset_named("paper")), rectified, second)
    return NetworkPlayer(shape, np.random.default_rng(1).normal(0, 0.15, shape.weights))


@pytest.mark.parametrize(
    "shape", [(0, 1), (7, 1), (40, 5), (33, 5, True), (64, 5, True, 32), (9, 5, True, 40)], ids=str
)
def test_compiled_networks_with_terminals_equal_the_reference(shape):
    save_player(random_network(*shape), "net.json")
    player = load_player("net.json")
    file = to_data(player)
    for own, enemy, race, score in scored(player, 20):
        if any(own):
            assert score == pytest.approx(reference.network(file, own, enemy, race), abs=1e-4)


def test_the_gradient_equals_finite_differences():
    shape, rng = Shape(198, 5, 5, None, True, 4), np.random.default_rng(0)
    weights, inputs, targets = rng.normal(0, 0.3, shape.weights), rng.random((3, 198)), rng.random((3, 5))

    def loss(weights):
        chances = forward(shape, weights, inputs).outputs
        return -(targets * np.log(chances) + (1 - targets) * np.log(1 - chances)).sum()

    done, direction = forward(shape, weights, inputs), 1e-7 * rng.normal(size=shape.weights)
    slope = gradient(shape, weights, done, done.outputs - targets) @ direction
    assert slope == pytest.approx((loss(weights + direction) - loss(weights - direction)) / 2, rel=1e-4)


@pytest.mark.parametrize(
    ("preset", "settings"),
    [
        ("td", {"games": 4, "network.hidden": 4}),
        ("hillclimb", {}),
        ("coevolve", {"population": 4, "fitness.games": 2}),
        ("neat", {"population": 4}),
    ],
)
def test_every_neural_method_reads_a_users_terminals(preset, settings):
    name = load_primitives(ROOT / "primitives/example.py")
    run = evolve(preset, settings={**BRIEF, **settings, "generations": 2, "network.primitives": name})
    file = json.loads((run.folder / "champion.json").read_text())
    assert "Home-Points" in [terminal[0] for terminal in file["terminals"]]
    assert "Home-Points" in file["fingerprints"]


def won(enemy):
    return 1 if sum(enemy) < 15 else 3 if any(enemy[18:]) else 2


def value(score, own, enemy, plies):
    """For the side that has just moved."""
    if not any(own):
        return won(enemy)
    if not plies:
        return score(own, enemy)
    total = 0
    for roll, ways in ROLLS.items():
        replies = reference.legal_results(enemy, own, roll) or [(enemy, own)]
        total -= ways * value(score, *max(replies, key=lambda reply: value(score, *reply, 0)), plies - 1)
    return total / 36


@pytest.mark.parametrize(("plies", "count"), [(1, 14), (2, 3)])
def test_looking_ahead_equals_a_plain_search_of_the_plays_that_pass_the_filter(plies, count):
    file = to_data(load_player("td"))
    file |= {key: np.array(file[key]) for key in ("hidden", "output")}
    score = partial(reference.network, file, race=False)
    # Two rolls ahead the plain search is slow, so it gets positions with few checkers.
    small = [each for each in decisions(400) if 3 < sum(each[0].player + each[0].enemy) < 8 and not each[0].is_race]
    checked = 0
    for before, dice in decisions(count) if plies == 1 else small[:12]:
        plays = {after: value(score, after.enemy, after.player, 0) for after in before.successors(dice)}
        for depth, (most, margin) in enumerate(FILTERS[:plies], 1):
            kept = sorted(plays, key=plays.get, reverse=True)[:most]
            kept = [after for after in kept if plays[after] >= plays[kept[0]] - margin]
            if len(kept) < 2 or checked == count:
                break
            plays = {after: value(score, after.enemy, after.player, depth) for after in kept}
        else:
            ranked, checked = load_player(f"td:{plies}").rank(before, dice), checked + 1
            assert dict(ranked[: len(plays)]) == pytest.approx(plays, abs=1e-4)
    assert checked >= 2


def test_looking_ahead_gains_points_and_needs_chances():
    # A stronger network's values for each play show in a few games what results would show in thousands.
    plain, ahead, judge = map(load_player, ("td", "td:1", "td-large"))
    gains = []
    for before, dice in decisions(3000)[::2]:
        if values := dict(judge.rank(before, dice)):
            gains.append(values[ahead.rank(before, dice)[0][0]] - values[plain.rank(before, dice)[0][0]])
    assert np.mean(gains) > 2 * np.std(gains) / len(gains) ** 0.5
    with pytest.raises(GpgammonError, match="cannot look ahead"):
        load_player("gp-best:1")
    with pytest.raises(GpgammonError, match="0 to 2 rolls"):
        load_player("td:3")


def test_a_rollout_finds_the_exact_chance_of_a_last_roll():
    # The enemy gets two checkers off its 5- and 2-points with 19 rolls of 36. Otherwise we win next turn.
    (only,) = rollout(position({1: 3}, {5: 1, 2: 1}), (2, 1), "pubeval", games=360)
    assert (only.win_rate, only.points) == pytest.approx((17 / 36, -2 / 36))
    assert only.win_rate_ci[0] < 17 / 36 < only.win_rate_ci[1]
    (gammon,) = rollout(position({1: 1}, {6: 15}), (2, 1), "pubeval", games=36)
    assert (gammon.points, gammon.gammon_win_rate) == (2, 1)


def test_rollouts_share_their_dice_and_find_the_best_opening(cli):
    found = rollout(Position.opening(), "31", "gp-tiny", plays=3, games=3600, workers=1)
    assert found[0].notation == "8/5 6/5"
    assert found[-1].behind_ci[1] < 0
    arguments = "hint", "4HPwATDgc/ABMA", 31, "--player", "gp-tiny", "--rollout", "--plays", 3, "--games", 3600
    assert json.loads(cli(*arguments, "--json").out)[0]["rollout"]["points"] == found[0].points
    assert f"{found[1].points:+.3f} ±" in cli(*arguments).out
    best, other = rollout(position({6: 3, 5: 3, 4: 3, 2: 1}, {6: 3, 5: 3, 4: 3}), "21", "pubeval", plays=2, games=720)
    assert np.ptp(other.behind_ci) < 0.6 * np.ptp(best.points_ci)
