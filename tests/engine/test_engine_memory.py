"""The bounds-checked mode, and the cache of compiled code."""

import os
import signal
import subprocess
import sys
import time

import numpy as np
import pytest

from gpgammon.engine.compiler import cache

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


@pytest.fixture
def folder_for(monkeypatch, tmp_path):
    monkeypatch.setenv("GPGAMMON_CACHE", str(tmp_path / "cache"))
    return cache.cache_folder.__wrapped__


def test_another_processor_gets_another_cache(folder_for, monkeypatch):
    here = folder_for("gpgammon.engine.match.loop")
    monkeypatch.setattr("llvmlite.binding.get_host_cpu_name", lambda: "another")
    assert folder_for("gpgammon.engine.match.loop") != here


@pytest.mark.parametrize(("edited", "is_stale"), [("loop.py", True), ("bits.py", True), ("gradients.py", False)])
def test_a_modules_code_is_compiled_again_if_anything_that_it_imports_changes(edited, is_stale, monkeypatch):
    digest, read = cache.source_digest.__wrapped__, cache._read
    before = digest("gpgammon.engine.match.loop")
    monkeypatch.setattr(cache, "_read", lambda path: (b"edited", read(path)[1]) if path.name == edited else read(path))
    assert (digest("gpgammon.engine.match.loop") != before) == is_stale


def test_only_the_engines_own_long_unused_folders_are_removed(folder_for, tmp_path):
    root, long_ago = tmp_path / "cache", time.time() - (cache.UNUSED_DAYS + 1) * 86_400
    stale = ["0123456789abcdef/engine/a.nbi", "loop-0123456789abcdef/match/a.1.nbc"]
    others = ["photos/a.nbi", "loop-1111111111111111/match/notes.txt", "loop-2222222222222222/used/a.nbi"]
    for file in (root / name for name in stale + others):
        file.parent.mkdir(parents=True)
        file.touch()
    (root / "loop-3333333333333333").symlink_to(root / "photos")
    for path in root.rglob("*"):
        os.utime(path, (long_ago, long_ago))
    os.utime(root / "loop-2222222222222222")
    folder_for("gpgammon.engine.match.loop")
    assert [name for name in stale + others if (root / name).exists()] == others


def test_a_remembered_table_is_made_once_and_again_if_its_file_is_spoilt(folder_for, monkeypatch, tmp_path):
    monkeypatch.setattr(cache, "cache_folder", folder_for)
    made = []

    def table():
        return cache.remembered(cache.__name__, "table", lambda: made.append(1) or np.arange(3.0)).tolist()

    assert (table(), table(), len(made)) == ([0, 1, 2], [0, 1, 2], 1)
    next(tmp_path.rglob("table.npy")).write_bytes(b"")
    assert (table(), len(made)) == ([0, 1, 2], 2)
