import io
import sys
from typing import NamedTuple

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


@pytest.fixture(autouse=True)
def own_folder_and_primitives(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sets, "_loaded", {})
    monkeypatch.setattr(registry, "_own", {})
    own_players.clear()


@pytest.fixture(autouse=True)
def no_curve_for_each_run(request, monkeypatch):
    """Drawing it takes longer than a tiny run does."""
    if not request.node.get_closest_marker("draws"):
        monkeypatch.setattr("gpgammon.experiment.driver.plot_curves", lambda _curves: None)
        monkeypatch.setattr("gpgammon.experiment.driver.rendered", lambda _figure, _kind: b"no picture")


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
