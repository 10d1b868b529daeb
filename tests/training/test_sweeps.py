import csv
import shutil
import subprocess
from pathlib import Path

import numpy as np
import pytest
from programs import needs
from samples import DATA, TINY_GP, as_flags, outcome
from scipy import stats

from gpgammon import GpgammonError, evolve, sweep
from gpgammon._util.tables import latex_table
from gpgammon.analysis.studies.differences import differences


def bad_luck(players, rng):
    if rng.random() < 0.1:
        raise RuntimeError("bad luck")
    return list(range(len(players)))


def test_a_sweep_is_its_runs_and_can_be_extended(cli):
    flags = "--vary", "population=4,8", "--vary", "ties=first,random", "--out", "out", "--max-games", 100
    settings = {key: value for key, value in TINY_GP.items() if key not in ("population", "generations")}
    cli("sweep", "paper", *flags, "--runs", 1, "--workers", 1, *as_flags(settings))
    first = Path("out/1-4-first/seed-1/report.json").read_bytes()
    printed = cli("sweep", "paper", *flags, "--runs", 2, "--workers", 1, *as_flags(settings)).out
    rows = list(csv.DictReader(Path("out/runs.csv").read_text().splitlines()))
    assert [(row["population"], row["ties"], row["seed"]) for row in rows] == [
        (size, ties, seed) for size in "48" for ties in ("first", "random") for seed in "12"
    ]
    assert {row["training_games"] for row in rows} == {"108", "112"}
    alone = evolve("paper", seed=2, max_games=100, settings={**settings, "population": 8, "ties": "random"})
    assert outcome(alone.folder) == outcome(Path("out/4-8-random/seed-2"))
    assert float(rows[-1]["win_rate"]) == alone.result.win_rate
    assert Path("out/1-4-first/seed-1/report.json").read_bytes() == first
    assert "cannot tell them apart" in printed
    assert {"runs.png", "curves.png", "table.md", "table.tex"} < {path.name for path in Path("out").iterdir()}
    assert (
        "'tournament_size' is 5"
        in cli("sweep", "paper", *flags, "--set", "tournament_size=2", *as_flags(settings), ok=False).err
    )


@pytest.mark.draws
def test_presets_of_any_method_can_be_compared():
    settings = {"generations": 2, "benchmark.games": 4, "benchmark.final_games": 20}
    found = sweep("paper", {"preset": ["td", "hillclimb"]}, runs=1, workers=1, settings=settings)
    assert [row["champion_size"] for row in found.runs] == [16325, 3981]
    assert found.differences[0].p_value is None
    assert [path.read_bytes()[1:4] for path in found.folder.glob("*.png")] == [b"PNG"] * 2


def test_a_run_that_fails_costs_only_itself():
    found = sweep("paper", {"scheme": ["knockout", bad_luck]}, runs=5, settings=TINY_GP)
    assert 0 < len(found.failures) == 10 - len(found.runs) < 5
    assert all("bad luck" in error for error in found.failures.values())
    assert "bad luck" in (found.folder / "table.md").read_text()


@pytest.mark.parametrize(
    ("vary", "message"),
    [
        ({"population": [8, 1]}, "with population=1: population should be at least 2"),
        ({"population": [8, 8]}, "twice"),
        ({"population": 8}, "a list of values"),
        ({"seed": [1, 2]}, "seeds are not varied"),
        ({"population": range(2, 70)}, "at most 64"),
    ],
)
def test_a_bad_grid_is_refused_before_anything_is_written(vary, message, tmp_path):
    with pytest.raises(GpgammonError, match=message):
        sweep("paper", vary)
    assert not list(tmp_path.iterdir())


def test_two_settings_get_welchs_test():
    better, worse = [0.52, 0.55, 0.54, 0.58], [0.41, 0.52, 0.47]
    (found,), welch = differences({"b": worse, "a": better}), stats.ttest_ind(better, worse, equal_var=False)
    assert (found.better, found.p_value) == ("a", pytest.approx(welch.pvalue, rel=1e-4))
    assert found.interval == pytest.approx(welch.confidence_interval(), rel=1e-3)


def test_more_comparisons_need_a_larger_difference():
    rng = np.random.default_rng(0)
    pair = {"a": [0.53, 0.55, 0.54, 0.57], "b": [0.50, 0.52, 0.51, 0.53]}
    among_many = differences(pair | {name: rng.normal(0.53, 0.02, 4).tolist() for name in "cde"})
    assert differences(pair)[0].is_clear
    assert not next(each for each in among_many if (each.better, each.worse) == ("a", "b")).is_clear


@needs("pdflatex")
def test_the_latex_table_compiles_whatever_it_holds():
    table = latex_table(["a_b"], [[r"[x] 5% & $\input{y} #~^<"], ["*"]])
    Path("doc.tex").write_text(rf"\documentclass{{article}}\begin{{document}}{table}\end{{document}}")
    subprocess.run([shutil.which("pdflatex"), "-halt-on-error", "doc.tex"], check=True, capture_output=True)


def test_a_stored_sweep_still_opens_and_goes_on(cli):
    shutil.copytree(DATA / "v2/sweep", "old")
    before = Path("old/runs.csv").read_text().splitlines()
    Path("old/2-6/seed-2/report.json").unlink()
    cli("resume", "old", "--workers", 1)
    assert Path("old/runs.csv").read_text().splitlines() == before


@pytest.mark.parametrize("seeds", [(2, 2, 3, 9), (400, 30, 2)])
def test_differences_equal_scipys_games_howell(seeds):
    rng = np.random.default_rng(1)
    samples = [rng.normal(0.5 + 0.02 * n, 0.01 * (n + 1), count).tolist() for n, count in enumerate(seeds)]
    test = stats.tukey_hsd(*samples, equal_var=False)
    bounds = test.confidence_interval(0.95)
    for each in differences(dict(enumerate(samples))):
        pair = each.better, each.worse
        assert each.p_value == pytest.approx(test.pvalue[pair], rel=1e-3, abs=1e-7)
        assert each.interval == pytest.approx((bounds.low[pair], bounds.high[pair]), abs=1e-5)


def test_the_largest_sweep_gets_every_difference():
    rng = np.random.default_rng(2)
    samples = {str(n): rng.normal(0.4 + 0.002 * n, 0.01, 5).tolist() for n in range(64)}
    found = differences(samples)
    assert len(found) == 64 * 63 // 2
    assert all((each.interval[0] > 0) == each.is_clear for each in found)
    for each in found[10:60:10]:
        welch = stats.ttest_ind(samples[each.better], samples[each.worse], equal_var=False)
        assert each.p_value == pytest.approx(stats.studentized_range.sf(welch.statistic * 2**0.5, 64, welch.df), 1e-3)
