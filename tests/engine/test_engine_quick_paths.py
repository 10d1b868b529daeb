"""Traced terminals, machine code and updated networks give what the plain ways give."""

import ctypes
import logging
import math
from uuid import uuid4

import numpy as np
import pytest

from gpgammon import load_player
from gpgammon.engine import Arena, FeatureRoutine, Pairing, Scorer, Side, compile_terminal, score_with
from gpgammon.engine.compiler import numba_internals
from gpgammon.engine.compiler.lanes import SPAN
from gpgammon.engine.programs.terminal_groups import GAMES_TO_REPAY, TerminalGroup, terminal_group
from gpgammon.engine.programs.traced_terminals import TRACEABLE
from gpgammon.engine.rules.plays import CAPACITY
from gpgammon.engine.scorers.batches import from_counts, score_roll, terminal_columns
from gpgammon.engine.scorers.network_updates import ROUNDING_MARGIN
from gpgammon.gp.sets import pset_named
from gpgammon.players.decisions import draw_decisions, self_play
from gpgammon.players.networks import NetworkPlayer, Shape
from gpgammon.players.player import lowered
from gpgammon.players.terminal_inputs import TerminalInputs


def odd_boards(count):
    """Checkers heaped on a few places, the bar and the tray among them, where a count is likeliest to overflow."""
    rng, counts = np.random.default_rng(5), np.zeros((count, 2, 26), np.int64)
    for board in counts:
        own = rng.random(26) < 0.5
        for seat, free in enumerate((own, ~own[::-1])):
            places = rng.choice([0, 25, *np.flatnonzero(free[1:25]) + 1], rng.integers(1, 9))
            np.add.at(board[seat], rng.choice(places, 15), 1)
    return from_counts(counts)


def in_python(function, boards):
    return [float(function(Side(*board[:5]), Side(*board[5:]))) for board in boards.tolist()]


def read_together(addresses, boards):
    group, planes = TerminalGroup(tuple(addresses)), np.zeros((10, CAPACITY), np.int32)
    group.expect(GAMES_TO_REPAY)
    planes[:, :SPAN], values = boards.T, np.zeros((len(addresses), SPAN))
    ctypes.CFUNCTYPE(*[ctypes.c_int64] * 4)(group.address)(values.ctypes.data, planes.ctypes.data, SPAN)
    return values


def by_row(row):
    scorer = Scorer()
    scorer.row = row
    return scorer


@pytest.mark.parametrize("name", ["expert", "counts"])
def test_built_in_terminals_equal_their_python_alone_and_together(name):
    boards, routines = odd_boards(SPAN), pset_named(name).routines
    addresses = [routine.address for routine in routines.values()]
    alone = terminal_columns(np.array(addresses), boards)
    for definition, values in zip(routines, alone, strict=True):
        # A table holds float32.
        assert values == pytest.approx(in_python(definition.python, boards), rel=1e-6, abs=1e-6), definition.name
    assert all(address in TRACEABLE for address in addresses)
    assert (read_together(addresses, boards) == alone).all()


def test_a_features_code_is_traced_once_if_it_has_a_key_and_every_time_if_not():
    boards, traced = odd_boards(20), []

    def reading(tools, player, enemy):
        traced.append(tools)
        return player.pips - enemy.pips

    for key, times in ((uuid4().hex, 1), ("", 2)):
        traced.clear()
        for routine in (FeatureRoutine(reading, key), FeatureRoutine(reading, key)):
            assert (terminal_columns(np.array([routine.address]), boards)[0] == boards[:, 4] - boards[:, 9]).all()
        assert len(traced) == times


def fractions(player, enemy):
    lead = player.pips * 997 - enemy.pips * 1013
    return lead / 167 + min(lead, 7) / 36 * math.sqrt(enemy.pips + 0.5) - int(player.pips / 3.5) // 3


def branches(player, enemy):
    return 1.5 if player.pips > enemy.pips else 2.5


def overflows(player, enemy):
    return player.ones * enemy.twos


def test_tracing_rounds_as_python_does_and_leaves_branches_and_large_numbers_to_numba():
    boards, functions = odd_boards(SPAN), (fractions, branches, overflows)
    routines = [compile_terminal(function, "", built_in=True).routine for function in functions]
    addresses = [routine.address for routine in routines]
    assert [address in TRACEABLE for address in addresses] == [True, False, False]
    assert read_together(addresses, boards).tolist() == [in_python(function, boards) for function in functions]


def fresh_scorer(name):
    tree = load_player(name)._trees["contact"]
    return type(tree)(list(tree), tree.pset).scorer


LOGIC = "(If (And (Greater My-Blots {0}) (Or (Smaller My-Last 2{0}) (Not Their-Bar))) My-Off (Mul {0} My-Zone))"
BRANCHING = f"(contact (sum {' '.join(f'(1 {LOGIC.format(n)})' for n in range(6))})) (race 0)"


@pytest.mark.parametrize("name", ["gp-best", BRANCHING], ids=["sums", "logic"])
def test_machine_code_gives_the_interpreters_scores(name):
    scorer, boards = fresh_scorer(name), odd_boards(200)
    row, interpreted = scorer.row, score_with(scorer, boards)
    scorer.expect(GAMES_TO_REPAY)
    assert scorer.row != row
    assert (score_with(scorer, boards) == interpreted).all()


def test_if_machine_code_cannot_be_made_trees_are_interpreted_after_one_warning(monkeypatch, caplog):
    monkeypatch.setattr(numba_internals, "_failures", [])
    monkeypatch.setattr(numba_internals, "_target", lambda: __import__("numba.core.moved_away"))
    terminal_group.cache_clear()
    boards = odd_boards(20)
    with caplog.at_level(logging.WARNING, "gpgammon"):
        for scorer in map(fresh_scorer, ("gp-best", "gp-500")):
            row, scores = scorer.row, score_with(scorer, boards)
            scorer.expect(GAMES_TO_REPAY)
            assert scorer.row == row
            assert (score_with(scorer, boards) == scores).all()
    assert ["same results" in record.message for record in caplog.records] == [True]


def stack(hidden, second, reads=True):
    shape = Shape(198, hidden, 5, TerminalInputs.of(pset_named("paper")) if reads else None, True, second)
    return NetworkPlayer(shape, np.random.default_rng(1).normal(0, 0.15, shape.weights))


@pytest.mark.parametrize("layers", [None, (33, 0), (70, 100), (20, 9, False)], ids=str)
def test_an_updated_network_differs_by_rounding_alone_and_picks_the_same_plays(layers):
    player = stack(*layers) if layers else load_player("td-terminals")
    scorer, games = lowered(player).contact, self_play(load_player("pubeval"), 20, 1, Arena(1))
    plays = draw_decisions(games, 500, np.random.default_rng(0)).plays
    for boards in np.split(plays.boards, plays.bounds[1:-1]):
        rows = scorer.row, scorer.rough_row, scorer.choosing_row
        exact, rough, choosing = (score_roll(by_row(row), boards) for row in rows)
        assert np.abs(rough - exact).max() < ROUNDING_MARGIN / 10
        assert choosing.argmax() == exact.argmax()


@pytest.mark.parametrize(("name", "games"), [("td-terminals", 200), ("td-terminals:1", 6)])
def test_games_by_the_quick_rows_are_those_by_the_exact_ones(name, games):
    quick, opponent = lowered(load_player(name)), lowered(load_player("pubeval"))
    exact = type(quick)(*(by_row(scorer.row) for scorer in quick))
    one, other = (Arena(1).play([Pairing(player, opponent, games, 4)], 150).log for player in (quick, exact))
    assert (one == other).all()
