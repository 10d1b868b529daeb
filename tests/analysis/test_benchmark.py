import json
import sys
from pathlib import Path

import pytest
from match_samples import MATCH
from samples import ROOT

from gpgammon import review
from gpgammon.benchmark import data, learners, players
from gpgammon.benchmark.timing import alone


@pytest.fixture(autouse=True)
def brief_turns(monkeypatch):
    monkeypatch.setattr(players, "TURN_SECONDS", 0.001)
    yield
    players.row_timer.cache_clear()


def test_the_benchmark_prints_a_row_for_each_player(cli):
    rows = "--player", "reference", "--player", "reference on two workers", "--player", "linear network"
    _, one, two, linear = filter(str.strip, cli("benchmark", "--turns", 1, *rows).out.replace("─", "").splitlines())
    assert (one.split()[0], one.split()[-1], linear.split()[-1]) == ("reference", "games/s", "games/s")
    assert two.split()[-1] == "reference"


def test_another_checkout_takes_turns_and_may_lack_a_player(cli, tmp_path):
    package = tmp_path / "old" / "gpgammon"
    package.mkdir(parents=True)
    # This version, but without gp-tiny.
    (package / "__init__.py").write_text(
        f"__path__ = [{str(ROOT / 'gpgammon')!r}]\nfrom gpgammon.analysis.strength.comparison import compare\n"
        "from gpgammon.players import loading\nloading._shipped_files = dict\n"
    )
    printed = cli("benchmark", "--turns", 2, "--against", "old", "--player", "pubeval", "--player", "gp-tiny", "--json")
    shared, new = json.loads(printed.out)
    assert (shared["name"], shared["ratio_to"], new["name"], new["ratio"]) == ("pubeval", "old", "gp-tiny", None)
    assert 0 < shared["ratio_range"][0] <= shared["ratio"] <= shared["ratio_range"][1]


def test_a_folder_that_is_no_working_checkout_is_refused(cli, tmp_path):
    arguments = "benchmark", "--player", "pubeval", "--against", "."
    assert "not a checkout" in cli(*arguments, ok=False).err
    (tmp_path / "gpgammon").mkdir()
    (tmp_path / "gpgammon" / "__init__.py").write_text("raise ImportError('half written')")
    assert "half written" in cli(*arguments, ok=False).err
    assert "only for the engine" in cli("benchmark", "web", "--player", "pubeval", ok=False).err


def test_a_review_in_its_own_process_counts_every_file():
    Path("one.mat").write_text(MATCH)
    one = alone(data._review, [MATCH.replace("Bo", "gp-500")], 3)
    assert one.amount == 3 * sum(side.decisions for side in review("one.mat", "td-terminals").sides)
    assert one.seconds > 0 and one.megabytes > 0


def test_the_games_part_needs_no_peer(cli, monkeypatch):
    monkeypatch.setattr(learners, "BATCH", 8)
    for peer in ("pyspiel", "jax"):
        monkeypatch.setitem(sys.modules, peer, None)
    lines = cli("benchmark", "games", "--turns", 1).out.splitlines()
    assert next(line for line in lines if "the same through Games" in line).split()[-1] == "batch_player"
    assert "pip install open-spiel pgx" in lines[-1]
