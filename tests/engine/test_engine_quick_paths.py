"""Traced terminals, machine code and updated networks give what the plain ways give."""

import ctypes
import logging
import math
import os
import subprocess
import sys
from functools import partial
from uuid import uuid4

import llvmlite.binding as llvm
import numpy as np
import pytest
from samples import ROOT

from gpgammon import load_player, load_primitives
from gpgammon.engine import (
    Arena,
    Evaluator,
    FeatureRoutine,
    Pairing,
    PythonScorer,
    Scorer,
    Side,
    compile_terminal,
    legal_plays,
    score_with,
)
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


def test_machine_code_calls_a_users_terminals_and_functions():
    terms = (f"(Max (Mul {n}.5 Home-Points) (Add Total-Hit-Prob (Player-Spare {n})))" for n in range(1, 9))
    text = f"(contact (sum {' '.join(f'(1.5 {term})' for term in terms)})) (race 0)"
    load_primitives(ROOT / "primitives" / "example.py")
    player = load_player(f'(primitives "example.py") {text}')
    scorer, boards = lowered(player).contact, odd_boards(200)
    rolls = boards[:3], np.tile(boards, (3, 1))
    row, interpreted = scorer.row, [score_roll(scorer, each).tolist() for each in rolls]
    scorer.expect(GAMES_TO_REPAY)
    assert scorer.row != row
    assert [score_roll(scorer, each).tolist() for each in rolls] == interpreted


@pytest.mark.parametrize("ties", ["first", "random"])
def test_a_table_that_the_generator_adds_up_plays_as_one_that_reads_each_board(ties):
    table, cells = np.random.default_rng(3).integers(-3, 4, (52, 16)).astype(float), np.arange(52)

    def read(*sides):
        counts = np.hstack([np.column_stack([15 - side.sum(axis=1), side]) for side in sides])
        return table[cells, counts].sum(axis=1)

    players = (Evaluator(scorer, scorer) for scorer in (Scorer(table), PythonScorer(read, 100)))
    added, read_off = (Arena(1, ties).play([Pairing(player, player, 100, 1)], 300).log for player in players)
    assert (added == read_off).all()


@pytest.mark.parametrize(("late", "early", "best"), [(-np.inf, np.nan, 70), (np.nan, -np.inf, 0), (1, 0, 70)])
def test_the_first_best_play_is_made_however_late_it_comes_and_nan_ranks_last(late, early, best):
    board, dice = from_counts(np.array([[[0] * 6 + [3] * 5 + [0] * 15, [14, 1] + [0] * 24]])), np.array([[1, 1]])
    plays = legal_plays(board, dice).boards
    scorer = PythonScorer(lambda own, _: np.where(np.arange(len(own)) >= 70, late, early), 1)
    player = Evaluator(scorer, scorer)
    made = Arena(1).play_from(Pairing(player, player, 1, 1), board, np.zeros(1), dice, 1, 1).log[0, 0]
    assert (made == plays[best]).all()


SAME_GAMES = """
import hashlib
from gpgammon import load_player
from gpgammon.engine import Arena, Pairing
from gpgammon.players.player import lowered

tree, pubeval = (lowered(load_player(name)) for name in ("gp-500", "pubeval"))
print(hashlib.sha256(Arena(1).play([Pairing(tree, pubeval, 10_000, 1)], 30).log).hexdigest())
"""


@pytest.mark.slow
@pytest.mark.parametrize("lacks", ["avx512", "avx"])
def test_a_processor_with_fewer_instructions_plays_the_same_games(lacks):
    features = llvm.get_host_cpu_features()
    if not any(has for name, has in features.items() if name.startswith(lacks)):
        pytest.skip(f"this processor has no {lacks} to do without")
    kept = ("sse2", "sse4.2", "popcnt", "64bit", *(("avx2", "bmi", "bmi2", "fma", "lzcnt") if lacks != "avx" else ()))
    older = {"NUMBA_CPU_NAME": "x86-64", "NUMBA_CPU_FEATURES": ",".join(f"+{name}" for name in kept if features[name])}
    run = partial(subprocess.check_output, [sys.executable, "-c", SAME_GAMES])
    assert run() == run(env=os.environ | older)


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
