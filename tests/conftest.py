import gc
import io
import os
import sys
from typing import NamedTuple

# The tests' own processes fill the cores, and idle BLAS threads would spin beside them.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

import pytest
from hypothesis import settings

from gpgammon import load_player
from gpgammon.cli.app import main
from gpgammon.gp import sets
from gpgammon.players.loading import own_players
from gpgammon.training import registry

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=60, database=None)
settings.load_profile("seeded")


class Result(NamedTuple):
    code: int
    out: str
    err: str


def pytest_collection_finish():
    # Otherwise each full collection walks through every library that the tests have imported.
    gc.freeze()


@pytest.fixture(autouse=True, scope="session")
def bytecode_for_other_processes(tmp_path_factory):
    """Where Python is told to leave no bytecode, each process that a test starts would compile all that it imports."""
    with pytest.MonkeyPatch.context() as patch:
        if sys.dont_write_bytecode:
            patch.delenv("PYTHONDONTWRITEBYTECODE", raising=False)
            patch.setenv("PYTHONPYCACHEPREFIX", str(tmp_path_factory.mktemp("bytecode")))
        yield


@pytest.fixture(autouse=True)
def own_folder_and_primitives(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sets, "_loaded", {})
    monkeypatch.setattr(registry, "_own", {})
    own_players.clear()


@pytest.fixture(autouse=True)
def no_pictures_for_each_run(request, monkeypatch):
    """Drawing them takes longer than a tiny run does."""
    if not request.node.get_closest_marker("draws"):
        monkeypatch.setattr("gpgammon.experiment.driver.plot_curves", lambda _curves: None)
        for module in ("experiment.driver", "experiment.sweep_report", "analysis.strength.front"):
            monkeypatch.setattr(f"gpgammon.{module}.rendered", lambda _figure, _kind: b"no picture")


@pytest.fixture
def cli(monkeypatch, capsys):
    """Runs the command in this process. An exception that would print a traceback fails the test."""

    def run(*arguments, typed="", ok=True):
        monkeypatch.setattr(sys, "argv", ["gpgammon", *map(str, arguments)])
        piped = typed if isinstance(typed, bytes) else typed.encode()
        monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(piped), "utf-8"))
        with pytest.raises(SystemExit) as stop:
            main()
        result = Result(stop.value.code, *capsys.readouterr())
        assert (result.code == 0) == ok, result
        return result

    return run


@pytest.fixture
def lisp_player(tmp_path):
    def load(contact, race="0"):
        (tmp_path / "typed.lisp").write_text(f"(contact {contact})\n(race {race})\n")
        return load_player(tmp_path / "typed.lisp")

    return load
