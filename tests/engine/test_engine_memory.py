"""The bounds-checked mode."""

import os
import signal
import subprocess
import sys

import pytest

# The fullest that each buffer can be, and then a program that is longer than its code.
WORST_CASES = """
import numpy as np
from gpgammon import load_player
from gpgammon.engine import *
from gpgammon.engine.scorers.scorer import LENGTH
from gpgammon.players.networks import MAX_UNITS, NetworkPlayer, Shape
from gpgammon.players.player import lowered

def product(first, leaves):
    half = leaves // 2
    if not half:
        return f"(Add (Player-Tower {first % 26}) 1.{first})"
    return f"(Mul {product(first, half)} {product(first + half, leaves - half)})"

counts = np.zeros((2, 26), int)
counts[0, [4, 5, 6, 8, 9, 11, 12, 14, 15, 17, 18, 20, 21, 23, 24]], counts[1, 24] = 1, 15
crowded, ones = from_counts(counts), np.ones((40, 2), int)
print(len(legal_plays(crowded[None], ones[:1]).boards))

def play(scorer, games=40, plies=3):
    side = Evaluator(scorer, scorer)
    boards = np.tile(crowded, (games, 1))
    Arena(2).play_from(Pairing(side, side, games, 1), boards, np.arange(games), ones[:games], plies, plies)
    Arena(1).play([Pairing(side, side, games, 1)], 5)
    score_with(scorer, boards)

small = lowered(load_player("reference")).contact
small.expect(10**6)
play(small)
play(lowered(load_player(f"(contact {product(0, 2400)}) (race 0)")).contact, 1)
selector = lowered(load_player("(contact (Mul 300 Player-Pip)) (race 0)")).contact
staged = Evaluator(*[StagedScorer(selector, [small] * 256)] * 2)
Arena(1).play([Pairing(staged, staged, 300, 1)])
play(lowered(load_player("td-terminals")).contact)
play(lowered(load_player("td-terminals:1")).contact, 1)
for shape in Shape(198, MAX_UNITS, 5, None, True, 33), Shape(197, 7):
    play(lowered(NetworkPlayer(shape, np.zeros(shape.weights))).contact, 1)
print("within bounds", flush=True)

selector.row = (*selector.row[:LENGTH], len(selector.code) + 1, *selector.row[LENGTH + 1 :])
score_with(selector, crowded[None])
print("unnoticed")
"""


@pytest.mark.skipif(sys.platform == "win32", reason="the mode needs mprotect")
def test_the_fullest_buffers_stay_within_bounds_and_an_overrun_is_caught():
    environment = {**os.environ, "GPGAMMON_CHECK_BOUNDS": "1"}
    done = subprocess.run([sys.executable, "-c", WORST_CASES], capture_output=True, text=True, env=environment)
    plays, *rest = done.stdout.splitlines()
    assert rest == ["within bounds"], done.stderr
    assert int(plays) > 1500
    assert -done.returncode in (signal.SIGSEGV, signal.SIGBUS)
    assert "in score_with" in done.stderr
