"""The driver's seam for a method that reads a data file and plays no games."""

import json
from pathlib import Path
from statistics import fmean
from typing import Literal

import pytest
from samples import outcome

from gpgammon import GpgammonError, evolve, load_player, load_run, plot, resume, sweep
from gpgammon.experiment.folder import read_front
from gpgammon.experiment.inputs import read_spec
from gpgammon.experiment.spec import received
from gpgammon.training.method import Measurement, Method
from gpgammon.training.parts import Part
from gpgammon.training.registry import built_in
from gpgammon.training.settings import Settings


class MeanSettings(Settings):
    DATA_KEYS = ("data",)
    PLAYS_GAMES = False

    method: Literal["mean"] = "mean"
    data: str


class Mean(Method):
    """Each generation moves a constant half way to the mean of the numbers in a file."""

    SETTINGS = MeanSettings

    def __init__(self, setup):
        super().__init__(setup)
        self.mean = fmean(map(float, setup.data[self.settings.data].split()))

    def begin(self, rng):
        self.guess = 0.0

    def step(self, generation, rng):
        self.guess = (self.guess + self.mean) / 2
        return {"error": self.mean - self.guess}

    def best(self, count):
        return [load_player(f"(contact {self.guess}) (race 0)")]

    def measure(self, rng):
        figures = {"error": self.mean - self.guess}
        return Measurement(figures, f"It is off by {figures['error']}.", [(self.best(1)[0], figures)], {"a.txt": "a"})

    def save(self):
        return {"guess": self.guess}

    def load(self, data):
        self.guess = data["guess"]


@pytest.fixture(autouse=True)
def config(monkeypatch, own_folder_and_primitives):
    monkeypatch.setitem(built_in.entries, ("method", "mean"), Part("method", "mean", Mean))
    Path("mean.toml").write_text('method = "mean"\ndata = "Numbers.TXT"\ngenerations = 3\nbenchmark.every = 2')
    Path("Numbers.TXT").write_text("6\r\n10\r\n", encoding="utf-16")


def test_the_method_measures_its_own_champion(cli):
    assert "It is off by 1.0." in cli("evolve", "mean.toml", "--out", "run").out
    run = load_run("run")
    assert (run.result, run.measured, run.games, run.generations) == (None, {"error": 1.0}, 0, 3)
    assert json.loads(Path("run/champion.json").read_text())["contact"] == "7"
    assert Path("run/history.csv").read_text().splitlines()[::3] == ["generation,games,size,error", "3,0,2.0,1.0"]
    assert Path("run/front.csv").read_text() == "nodes,file,error\n2,nodes-2.json,1.0\n"
    assert (load_player("run/front/nodes-2.json").size, Path("run/a.txt").read_text()) == (2, "a")
    assert read_front(run.folder) == []
    assert plot(run).axes[-1].lines[0].get_ydata().tolist() == [4, 2, 1]


def test_the_run_keeps_its_data():
    whole, part = evolve("mean.toml", settings={"generations": 5}), evolve("mean.toml")
    Path("Numbers.TXT").unlink()
    assert outcome(resume(part, generations=5).folder) == outcome(whole.folder)
    assert received(read_spec(part.folder).to_text()).data == {"inputs/data-1.txt": "6\n10\n"}


def test_what_needs_games_or_a_missing_file_is_refused_before_anything_is_written():
    with pytest.raises(GpgammonError, match="plays no games"):
        evolve("mean.toml", max_games=10)
    with pytest.raises(GpgammonError, match="plays no games"):
        sweep("mean.toml")
    with pytest.raises(GpgammonError, match="cannot read nowhere"):
        evolve("mean.toml", settings={"data": "nowhere"})
    assert not Path("runs").exists()
