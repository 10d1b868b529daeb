"""Runs in real processes: islands, signals, workers that die, and Dask on loopback."""

import json
import os
import signal
import subprocess
import sys
import time
import timeit
from contextlib import ExitStack, closing, contextmanager
from random import Random

import dask
import psutil
import pytest
from distributed import Client, LocalCluster
from samples import COMMAND, ROOT, TINY_GP, as_flags, outcome, run_command

from gpgammon import GpgammonError, evolve, load_parts, load_primitives, resume, sweep
from gpgammon.experiment.checkpoints import LATEST
from gpgammon.experiment.dask_executor import DaskExecutor

ON_LOOPBACK = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "worker_dashboard_address": "127.0.0.1:0"}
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
    with LocalCluster(n_workers=2, threads_per_worker=1, **ON_LOOPBACK) as started:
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


@pytest.mark.slow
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
@pytest.mark.slow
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


@pytest.mark.slow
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


@pytest.mark.slow
def test_dask_gives_the_same_run_though_a_worker_dies(unbroken, cluster):
    def kill_a_worker(progress):
        if progress.generation == 5:
            os.kill(next(iter(cluster.workers.values())).pid, signal.SIGKILL)

    run = evolve("paper", settings=ISLANDS, cluster=cluster.scheduler_address, on_progress=kill_a_worker)
    assert outcome(run.folder) == unbroken


@pytest.mark.slow
def test_a_users_primitives_reach_workers_without_a_shared_file(cluster, tmp_path):
    (tmp_path / "mine.py").write_text((ROOT / "primitives/example.py").read_text())
    settings = {**ISLANDS, "generations": 4, "primitives": load_primitives("mine.py")}
    (tmp_path / "mine.py").unlink()
    local, remote = (evolve("paper", settings=settings, cluster=place) for place in (None, cluster.scheduler_address))
    assert outcome(local.folder) == outcome(remote.folder)


JIGGLE = """
import random
from deap import gp
from gpgammon import Parts
parts = Parts()

@parts.crossover("jiggle")
def jiggle(one, other, pset):
    return gp.cxOnePoint(one, other) if random.random() < 0.5 else gp.mutInsert(one, pset)
"""


@pytest.mark.slow
def test_a_users_operator_gives_one_run_on_one_worker_on_two_on_dask_and_through_a_kill(cluster, unbroken, tmp_path):
    (tmp_path / "mine.py").write_text(JIGGLE)
    settings = {**ISLANDS, "operators.jiggle": 0.5}
    with running(tmp_path / "run", "evolve", "paper", "--out", "run", "--parts", "mine.py", *as_flags(settings)):
        pass
    assert not (tmp_path / "run/report.json").exists()
    load_parts("mine.py")
    (tmp_path / "mine.py").unlink()
    runs = [evolve("paper", settings=settings, workers=1), evolve("paper", settings=settings, cluster=cluster)]
    assert outcome(resume("run", workers=2).folder) == outcome(runs[0].folder) == outcome(runs[1].folder) != unbroken


@pytest.mark.slow
def test_a_sweep_gives_one_table_on_one_process_on_two_on_dask_and_through_a_kill(cluster, tmp_path):
    def tables(folder):
        return [(folder / name).read_text() for name in ("runs.csv", "table.md")]

    arguments = "sweep", "paper", "--vary", "tournament_size=2,5", "--runs", 4, "--out", "killed", "--workers", 1
    settings = {**TINY_GP, "generations": 20}
    with subprocess.Popen([*COMMAND, *map(str, arguments), *as_flags(settings)], stdout=subprocess.DEVNULL) as process:
        wait_for(lambda: list(tmp_path.glob("killed/*/*/report.json")))
        process.kill()
    assert len(list(tmp_path.glob("killed/*/*/report.json"))) < 8
    places = {"out": "killed", "workers": 2}, {"workers": 1}, {"cluster": cluster}
    found = [sweep("paper", {"tournament_size": [2, 5]}, runs=4, settings=settings, **place) for place in places]
    assert tables(found[0].folder) == tables(found[1].folder) == tables(found[2].folder)


@pytest.mark.slow
def test_a_cluster_that_loses_every_worker_is_waited_for_and_then_the_run_is_saved(unbroken, caplog):
    with LocalCluster(n_workers=1, threads_per_worker=1, **ON_LOOPBACK) as doomed:

        def end_the_workers(progress):
            if progress.generation == 3:
                doomed.scale(0)

        with pytest.raises(GpgammonError, match=r"no workers for 1 s. The run is saved at generation"):
            evolve("paper", out="run", settings=ISLANDS, cluster=doomed, cluster_wait=1, on_progress=end_the_workers)
    assert "has lost every worker" in caplog.text
    assert outcome(resume("run", workers=1).folder) == unbroken


@pytest.mark.slow
def test_ctrl_c_in_a_first_endless_generation_stops_it_and_claims_no_saving():
    endless = as_flags({"fitness.games": 10**6, "population": 128})
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    with subprocess.Popen([*COMMAND, "evolve", "paper", "--workers", "1", *endless], **pipes) as process:
        try:
            while "games" not in process.stdout.readline():
                assert process.poll() is None
            process.send_signal(signal.SIGINT)
            out, err = process.communicate(timeout=60)
        finally:
            process.kill()
    assert (process.returncode, "Stopping" in err, "saved" in out + err) == (130, True, False)


# Its first result kills the worker as it is fetched. When it is run again, it kills the next worker itself.
LOST = """
(open({mark!r}, "x").close() or type("Lost", (), dict(__reduce__=lambda _: __import__("os")._exit(1)))()
if not __import__("os").path.exists({mark!r}) else __import__("os")._exit(1))
"""


@pytest.mark.slow
def test_a_task_that_kills_its_worker_fails_alone(tmp_path):
    ending = "import os; os._exit(1)"
    # Every task waits on the one worker and is blamed for its first death. A slow restart must not count as its loss.
    config = {"scheduler.allowed-failures": 0, "scheduler.worker-saturation": 9.0, "deploy.lost-worker-timeout": "1h"}
    with (
        dask.config.set({f"distributed.{key}": value for key, value in config.items()}),
        LocalCluster(n_workers=1, threads_per_worker=1, **ON_LOOPBACK) as small,
        closing(DaskExecutor(small.scheduler_address, lambda: None, patience=120)) as executor,
    ):
        results = dict(executor.each(timeit.timeit, [f"import time; time.sleep(0.3); {ending}", "pass", "pass"]))
        lost = dict(executor.each(eval, [LOST.format(mark=str(tmp_path / "ran"))]))
    assert all("that tried this task died" in str(error) for error in (results[0], lost[0]))
    assert [type(results[index]) for index in (1, 2)] == [float, float]


@pytest.mark.slow
@pytest.mark.parametrize("joins_late", [False, True])
def test_a_worker_without_gpgammon_is_named_and_lives(joins_late):
    with LocalCluster(n_workers=1, threads_per_worker=1, **ON_LOOPBACK) as bare, Client(bare) as client:
        early = DaskExecutor(bare.scheduler_address, lambda: None)
        client.run(lambda: sys.modules.update({"gpgammon": None, "gpgammon.version": None}))
        workers = client.run(os.getpid)
        with closing(early), pytest.raises(GpgammonError, match=r"worker at .* cannot import gpgammon .* Install"):
            (early if joins_late else DaskExecutor(bare.scheduler_address, lambda: None)).map(abs, [1])
        assert client.run(os.getpid) == workers


@pytest.mark.slow
def test_a_scheduler_that_is_killed_gives_one_error_and_no_traceback(tmp_path):
    serve = ["scheduler", "--host", "127.0.0.1", "--port", "0", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    with ExitStack() as stack:

        def start(*command):
            process = stack.enter_context(subprocess.Popen(command, **pipes))
            stack.callback(process.kill)
            return process

        scheduler, contact = (
            start(sys.executable, "-m", "dask", *serve, "--scheduler-file", "at.json"),
            tmp_path / "at.json",
        )
        wait_for(lambda: contact.exists() and contact.read_text().rstrip().endswith("}"))
        run = start(*COMMAND, "evolve", "paper", "--cluster", json.loads(contact.read_text())["address"])
        while "no workers yet" not in run.stderr.readline():
            assert run.poll() is None
        scheduler.kill()
        _, err = run.communicate(timeout=120)
    assert run.returncode == 1
    assert err.startswith("Error: the cluster at"), err
    assert "Traceback" not in err
