"""The cache of compiled code, and compiling on several threads."""

import ctypes
import logging
import os
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
import pytest

from gpgammon.engine.compiler import cache, numba_internals
from gpgammon.engine.compiler.jit import Routine, kernel
from gpgammon.engine.compiler.machine import INT
from gpgammon.engine.compiler.numba_internals import listen, machine_code

SEVEN = "define i64 @seven() { ret i64 7 }"
# One thread is in the middle of writing a module when another starts to compile a routine that the module needs.
CROSSING = f"""
import faulthandler, threading
from gpgammon.engine.compiler.jit import Routine
from gpgammon.engine.compiler.machine import INT
from gpgammon.engine.compiler.numba_internals import listen, machine_code

routine, is_compiling = Routine(lambda: 1, INT(), may_cache=False), threading.Event()
other = threading.Thread(target=lambda: routine.address)
listen("compiler_lock", lambda: threading.current_thread() is other and is_compiling.set())

def write_module():
    other.start()
    assert is_compiling.wait() and routine.address
    return {SEVEN!r}

faulthandler.dump_traceback_later(60, exit=True)
assert machine_code(write_module, "seven")
"""
DAMAGE = {
    "emptied": lambda _: b"",
    "cut": lambda data: data[: len(data) // 2],
    "zeroed": lambda data: data[:500] + bytes(500) + data[1000:],
}
compilations = []
listen("run_pass", lambda: compilations.append(1))


def doubled(number):
    return 2 * number


def as_a_kernel():
    return kernel(doubled)(21)


def as_a_routine():
    routine = Routine(doubled, INT(INT))
    return ctypes.CFUNCTYPE(ctypes.c_int64, ctypes.c_int64)(routine.address)(21)


def as_a_table():
    return cache.remembered(__name__, "table", lambda: compilations.append(1) or np.full(200, 42))[100]


def compiles(use):
    before = len(compilations)
    assert use() == 42
    return len(compilations) > before


@pytest.fixture
def folder_for(monkeypatch, tmp_path):
    monkeypatch.setenv("GPGAMMON_CACHE", str(tmp_path / "cache"))
    cache.cache_folder.cache_clear()
    yield cache.cache_folder.__wrapped__
    cache.cache_folder.cache_clear()


def test_a_module_and_a_routine_that_it_needs_compile_on_two_threads():
    done = subprocess.run([sys.executable, "-c", CROSSING], capture_output=True, text=True, check=False)
    assert done.returncode == 0, done.stderr


@pytest.mark.parametrize("unsound", ["nonsense", "define i64 @seven() { %a = add i64 %a, 1\n ret i64 %a }"])
def test_a_module_that_fails_leaves_later_ones_working(unsound, monkeypatch, caplog):
    monkeypatch.setattr(numba_internals, "_failures", [])
    with caplog.at_level(logging.WARNING, "gpgammon"):
        assert machine_code(lambda: unsound, "seven") is machine_code(lambda: unsound, "seven") is None
    code = machine_code(lambda: SEVEN, "seven")
    assert (ctypes.CFUNCTYPE(ctypes.c_int64)(code.address)(), len(caplog.records)) == (7, 1)


@pytest.mark.usefixtures("folder_for")
@pytest.mark.parametrize("use", [as_a_kernel, as_a_routine, as_a_table])
def test_a_damaged_file_is_made_again_once(use):
    assert [compiles(use), compiles(use)] == [True, False]
    for damage in DAMAGE.values():
        for path in Path("cache").rglob("*.n??"):
            path.write_bytes(damage(path.read_bytes()))
        assert [compiles(use), compiles(use)] == [True, False]


@pytest.mark.usefixtures("folder_for")
@pytest.mark.parametrize("use", [as_a_kernel, as_a_routine, as_a_table])
def test_a_failed_write_only_costs_time(use):
    resource = pytest.importorskip("resource")
    limits = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (1000, limits[1]))
    try:
        compiled = [compiles(use), compiles(use)]
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
    assert compiled == [True, True]
    assert not list(Path("cache").rglob("*.tmp.*"))


@pytest.mark.usefixtures("folder_for")
def test_each_signature_gets_its_own_code():
    arguments = 21, 0.25, np.ones(2), np.ones(2, np.int32), np.arange(4.0)[::2], (np.arange(4.0).reshape(2, 2)).T
    for _ in range(2):
        compiled = kernel(last_of)
        assert [compiled(each) for each in arguments[2:]] == [1, 1, 2, 3]
        assert [kernel(doubled)(each) for each in arguments[:2]] == [42, 0.5]


def last_of(array):
    return array.flat[array.size - 1]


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
