"""No command destroys what it did not write, and none is stopped by the system that it runs on."""

import errno
import os
import sys
import time
from pathlib import Path

import filelock
import pytest
from samples import TINY_GP, as_flags, outcome, run_command

from gpgammon import GpgammonError, compare, evolve, resume, save_player
from gpgammon.cli import progress
from gpgammon.cli.terminal import command_line
from gpgammon.engine.match.arena import METER

WRITERS = {
    "out.mat": ("compare", "gp-tiny", "--games", 2, "--save", "out.mat"),
    "league.png": ("compare", "first", "random", "--league", "--games", 2, "--picture", "league.png"),
    "tree.svg": ("show", "gp-tiny", "--picture", "tree.svg"),
    "map.pdf": ("inspect", "first", "--picture", "map.pdf"),
    "study.csv": ("study", "bearoff", "first", "--games", 4, "--out", "study"),
}


@pytest.mark.parametrize("name", WRITERS)
def test_an_output_replaces_only_an_earlier_one_of_its_kind(name, cli):
    Path(name).write_text("a year of notes")
    games = METER.games
    assert "Choose another name" in cli(*WRITERS[name], ok=False).err
    assert (Path(name).read_text(), METER.games) == ("a year of notes", games)
    Path(name).unlink()
    cli(*WRITERS[name])
    cli(*WRITERS[name])


def test_a_player_and_a_runs_own_files_are_never_written_over(cli):
    save_player("gp-tiny", "x.lisp")
    save_player("gp-paper", "x.lisp")
    run = evolve("paper", settings=TINY_GP)
    before = {path: path.read_bytes() for path in Path().rglob("*") if path.is_file()}
    cli("compare", "x.lisp", "--save", "x.lisp", ok=False)
    cli("study", "bearoff", "first", "--out", run.folder / "history", ok=False)
    cli("plot", run.folder, "--out", run.folder / "progress.png", ok=False)
    for name in ("champion.json", "report.json"):
        with pytest.raises(GpgammonError, match="a run's own files"):
            save_player("td", run.folder / name)
    assert {path: path.read_bytes() for path in Path().rglob("*") if path.is_file()} == before


@pytest.mark.parametrize("number", [errno.ENOSYS, errno.ENOLCK])
def test_a_file_system_without_locks_runs_with_a_warning(number, monkeypatch, caplog):
    def refuse(*_):
        raise OSError(number, os.strerror(number))

    monkeypatch.setattr("fcntl.flock", refuse)
    assert evolve("paper", settings=TINY_GP).generations == 6
    assert "without locks" in caplog.text
    assert filelock.FileLock is filelock.UnixFileLock


def test_a_history_that_is_held_open_does_not_end_a_run(monkeypatch, caplog):
    settings, replace = {**TINY_GP, "checkpoint_seconds": 0}, os.replace

    def as_windows_does(source, target):
        if Path(target).name == "history.csv" and Path(target).exists():
            raise PermissionError(errno.EACCES, "Access is denied")
        replace(source, target)

    with monkeypatch.context() as patch:
        patch.setattr(os, "replace", as_windows_does)
        run = evolve("paper", settings=settings)
    assert caplog.text.count("held open") == 1
    assert len(run.history["generation"]) == 6
    assert outcome(resume(run).folder) == outcome(evolve("paper", settings=settings).folder)
    assert not list(run.folder.glob("*latest*"))


def test_next_lines_have_a_windows_form(monkeypatch):
    monkeypatch.setattr(sys, "platform", "win32")
    assert command_line("show", r"runs\quick-1", r"my runs\a") == r'gpgammon show runs\quick-1 "my runs\a"'


def test_without_the_compiler_it_says_so():
    result = run_command("compare", "first", env={**os.environ, "NUMBA_DISABLE_JIT": "1"})
    assert (result.returncode, result.stderr.count("\n"), "NUMBA_DISABLE_JIT" in result.stderr) == (1, 1, True)


def test_compiling_is_not_counted_as_playing(monkeypatch):
    from numba.core import event

    clock = [time.perf_counter()]
    monkeypatch.setattr("gpgammon.engine.compiler.clock.perf_counter", lambda: clock[0])

    def compiles_for_an_hour(player, enemy, race):
        with event.trigger_event("numba:compiler_lock"):
            clock[0] += 3600
        clock[0] += 0.001
        return 0

    assert 0.01 < compare(compiles_for_an_hour, games=1, workers=1).seconds < 60


def test_long_work_shows_its_progress(cli, monkeypatch):
    monkeypatch.setattr(progress, "_QUIET_SECONDS", 0.001)
    monkeypatch.setattr(progress, "_LINE_SECONDS", 0.005)
    assert " of 20k games" in cli("compare", "gp-tiny", "--games", 20_000, "--json").err
    one_long_generation = {**TINY_GP, "generations": 1, "fitness.games": 2000}
    assert " games, " in cli("evolve", "paper", *as_flags(one_long_generation)).out.split("gen 1: ")[-1]
