"""Runs in real processes: islands, signals, workers that die, and Dask on loopback."""

import os
import signal
import subprocess
import sys
import time
from contextlib import contextmanager
from random import Random

import psutil
import pytest
from distributed import LocalCluster
from samples import COMMAND, ROOT, TINY_GP, as_flags, outcome, run_command

from gpgammon import evolve, load_primitives, resume
from gpgammon.experiment.checkpoints import LATEST

ISLANDS = {
    **TINY_GP,
    "islands": 3,
    "generations": 40,
    "migration.first": 2,
    "migration.interval": 2,
    "checkpoint_seconds": 0,
}


@pytest.fixture(scope="module")
def unbroken(tmp_path_factory):
    return outcome(evolve("paper", out=tmp_path_factory.mktemp("islands"), workers=1, settings=ISLANDS).folder)


@pytest.fixture(scope="module")
def cluster():
    options = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "worker_dashboard_address": "127.0.0.1:0"}
    with LocalCluster(n_workers=2, threads_per_worker=1, **options) as started:
        yield started


def wait_for(condition):
    deadline = time.monotonic() + 120
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.005)


def is_gone(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


@contextmanager
def running(folder, *arguments):
    """The command, once it has saved a new checkpoint. No process of its own may outlive it."""

    def stamp():
        try:
            return (folder / LATEST).stat().st_mtime_ns
        except FileNotFoundError:
            return None

    before, pipes = stamp(), {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    with subprocess.Popen([*COMMAND, *map(str, arguments)], start_new_session=True, **pipes) as process:
        try:
            wait_for(lambda: stamp() not in (None, before) or process.poll() is not None)
            children = psutil.Process(process.pid).children(recursive=True)
            yield process
        finally:
            process.kill()
    wait_for(lambda: all(map(is_gone, children)))


def start_islands(folder):
    return running(folder, "evolve", "paper", "--out", folder, "--workers", 2, *as_flags(ISLANDS))


def test_migrants_change_the_run_and_the_history_shows_the_spread(unbroken):
    assert outcome(evolve("paper", workers=1, settings={**ISLANDS, "migration.migrants": 0}).folder) != unbroken
    assert b"win_rate_min,win_rate_max" in unbroken[1]


def test_networks_evolve_on_islands_under_the_knockout():
    run = evolve("paper", settings={**ISLANDS, "genome": "network", "generations": 4, "islands": 2})
    assert (run.champion.size, run.games) == (199, 4 * 2 * 28)


def test_sigkill_at_any_moment_loses_nothing(unbroken, tmp_path):
    rng, folder = Random(0), tmp_path / "run"
    for attempt in range(3):
        with start_islands(folder) if attempt == 0 else running(folder, "resume", folder):
            time.sleep(rng.random() * 0.05)
    assert not (folder / "report.json").exists()
    assert outcome(resume(folder, workers=2).folder) == unbroken


@pytest.mark.parametrize("renames", [5, 6, 7])
def test_sigkill_between_the_steps_of_a_write_loses_nothing(renames, tmp_path):
    settings = {**TINY_GP, "checkpoint_seconds": 0}
    script = f"""
import itertools, os, gpgammon
count, replace = itertools.count(), os.replace
def replace_or_die(source, target):
    if str(source).startswith("run") and next(count) == {renames}:
        os.kill(os.getpid(), 9)
    replace(source, target)
os.replace = replace_or_die
gpgammon.evolve("paper", out="run", settings={settings})
"""
    assert subprocess.run([sys.executable, "-c", script]).returncode == -signal.SIGKILL
    assert list((tmp_path / "run").glob("*.part"))
    assert outcome(resume("run").folder) == outcome(evolve("paper", settings=settings).folder)


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_a_signal_to_every_process_saves_and_says_how_to_go_on(number, unbroken, tmp_path):
    with start_islands(tmp_path / "run") as process:
        os.killpg(process.pid, number)
        out, err = process.communicate(timeout=60)
    assert (process.returncode, "Traceback" in err) == (128 + number, False)
    assert f"gpgammon resume {tmp_path / 'run'}" in out
    assert outcome(resume("run").folder) == unbroken


def test_a_signal_saves_work_that_no_checkpoint_holds_yet():
    def interrupt(progress):
        if progress.generation == 3:
            os.kill(os.getpid(), signal.SIGTERM)

    with pytest.raises(KeyboardInterrupt):
        evolve("paper", out="run", settings=TINY_GP, on_progress=interrupt)
    seen = []
    resume("run", on_progress=lambda progress: seen.append(progress.generation))
    assert seen == [4, 5, 6]


def test_a_worker_that_dies_costs_only_its_task(unbroken, tmp_path):
    with start_islands(tmp_path / "run") as process:
        next(child for child in psutil.Process(process.pid).children() if "spawn_main" in str(child.cmdline())).kill()
        _, err = process.communicate(timeout=120)
    assert (process.returncode, err.count("a worker died")) == (0, 1)
    assert outcome(tmp_path / "run") == unbroken


def test_a_second_process_on_the_folder_is_refused():
    refusals = []
    evolve(
        "paper",
        out="run",
        settings={**TINY_GP, "generations": 1},
        on_progress=lambda _: refusals.append(run_command("resume", "run")),
    )
    assert refusals[0].returncode == 1
    assert "in use" in refusals[0].stderr


def test_dask_gives_the_same_run_though_a_worker_dies(unbroken, cluster):
    def kill_a_worker(progress):
        if progress.generation == 5:
            os.kill(next(iter(cluster.workers.values())).pid, signal.SIGKILL)

    run = evolve("paper", settings=ISLANDS, cluster=cluster.scheduler_address, on_progress=kill_a_worker)
    assert outcome(run.folder) == unbroken


def test_a_users_primitives_reach_workers_without_a_shared_file(cluster, tmp_path):
    (tmp_path / "mine.py").write_text((ROOT / "primitives/example.py").read_text())
    settings = {**ISLANDS, "generations": 4, "primitives": load_primitives("mine.py")}
    (tmp_path / "mine.py").unlink()
    local, remote = (evolve("paper", settings=settings, cluster=place) for place in (None, cluster.scheduler_address))
    assert outcome(local.folder) == outcome(remote.folder)
