import csv
import errno
import gzip
import json
import os
import re
import shutil
import tomllib
from types import SimpleNamespace

import pytest
from samples import AS_PEOPLE_SAVE, DATA, TINY_GP, as_flags, outcome

from gpgammon import GpgammonError, compare, evolve, load_player, load_run, plot, resume, save_player
from gpgammon._util.own_code import CodeFile
from gpgammon.cli.terminal import wrapped
from gpgammon.experiment.checkpoints import LATEST, PREVIOUS
from gpgammon.experiment.config import load_settings
from gpgammon.training.registry import run_own_file

EVERY_STEP = {**TINY_GP, "checkpoint_seconds": 0}


def history(folder):
    return list(csv.DictReader((folder / "history.csv").read_text().splitlines()))


@pytest.mark.draws
def test_a_run_folder_is_complete_and_repeats_itself(cli, tmp_path):
    printed = cli("evolve", "paper", "--seed", 7, *as_flags(TINY_GP)).out
    folder = tmp_path / "runs/paper-1"
    assert {"config.toml", "history.csv", "champion.json", "report.json", "progress.png", LATEST} <= set(
        os.listdir(folder)
    )
    assert (folder / "progress.png").read_bytes().startswith(b"\x89PNG")
    assert "gpgammon show runs/paper-1" in printed
    assert "\x1b" not in printed
    assert [(row["generation"], row["games"]) for row in history(folder)] == [
        (str(g), str(28 * g)) for g in range(1, 7)
    ]
    assert outcome(evolve(folder / "config.toml").folder) == outcome(folder)
    assert outcome(evolve(folder / "config.toml", seed=8).folder) != outcome(folder)

    report = json.loads((folder / "report.json").read_text())
    assert compare(folder, games=20, seed=report["fresh"]["seed"]).points_per_game == report["fresh"]["points_per_game"]
    snapshot = folder / "snapshots" / f"{report['best_of_run']['generation']:07}.json"
    assert snapshot.read_bytes() == (folder / "champion.json").read_bytes()


def test_a_run_never_writes_over_another(cli, tmp_path):
    first = evolve("paper", settings=TINY_GP)
    before = outcome(first.folder)
    assert evolve("paper", seed=2, settings=TINY_GP).folder != first.folder
    assert "gpgammon resume runs/paper-1" in cli("evolve", "paper", "--out", first.folder, ok=False).err
    assert outcome(first.folder) == before


def test_the_budget_stops_at_the_first_step_that_reaches_it_and_can_be_raised():
    run = evolve("paper", max_games=57, settings=TINY_GP)
    assert (run.generations, run.games) == (3, 84)
    assert resume(run.folder).generations == 3
    assert resume(run.folder, max_games=10**6).generations == 6
    assert outcome(run.folder) == outcome(evolve("paper", settings=TINY_GP).folder)
    assert resume(run.folder, max_games=28 * 8).generations == 8


def test_a_run_keeps_its_own_copy_of_its_teacher(tmp_path):
    save_player(load_player("reference"), "teacher.lisp")
    run = evolve("paper-teacher", settings={**TINY_GP, "teacher": "teacher.lisp"})
    (tmp_path / "teacher.lisp").unlink()
    champion = resume(run.folder.rename("moved"), generations=7).champion
    assert champion.learned_from == "taught by teacher.lisp (unknown origin)"


def test_many_seeds(cli, tmp_path):
    printed = cli("evolve", "paper", "--runs", 3, "--seed", 4, "--out", "many", *as_flags(TINY_GP)).out
    summary = json.loads((tmp_path / "many/summary.json").read_text())
    alone = [evolve("paper", seed=seed, settings=TINY_GP).result.win_rate for seed in (4, 5, 6)]
    assert summary["fresh"]["win_rates"] == alone
    assert f"{sum(alone) / 3:.1%}" in printed
    cli("resume", "many", "--generations", 7)
    assert [len(history(tmp_path / f"many/seed-{seed}")) for seed in (4, 5, 6)] == [7, 7, 7]


def test_a_run_killed_before_its_first_checkpoint_starts_over():
    run = evolve("paper", settings=TINY_GP)
    whole = outcome(run.folder)
    for name in (LATEST, "champion.json", "history.csv"):
        (run.folder / name).unlink()
    assert outcome(resume(run.folder).folder) == whole


def with_a_broken_tree(content):
    data = json.loads(gzip.decompress(content))
    island = json.loads(data["islands"][0])
    island["players"]["trees"]["sizes"][0] += 1
    return gzip.compress(json.dumps({**data, "islands": [json.dumps(island)]}).encode())


@pytest.mark.parametrize(
    "damage",
    [
        lambda data: b"",
        lambda data: data[: len(data) // 2],
        lambda data: data[:99] + b"?" + data[100:],
        with_a_broken_tree,
    ],
)
def test_a_damaged_checkpoint_falls_back_with_a_warning(cli, damage):
    folder = evolve("paper", settings=EVERY_STEP).folder
    whole = outcome(folder)
    (folder / LATEST).write_bytes(damage((folder / LATEST).read_bytes()))
    assert re.search("Warning: .*damaged.*generation 5", cli("resume", folder).err)
    assert outcome(folder) == whole


def test_two_damaged_checkpoints_are_an_error_and_nothing_is_lost():
    folder = evolve("paper", settings=EVERY_STEP).folder
    whole = outcome(folder)
    for name in (LATEST, PREVIOUS):
        (folder / name).write_text("damaged")
    with pytest.raises(GpgammonError, match="no earlier checkpoint"):
        resume(folder)
    assert outcome(folder) == whole


def test_a_full_disk_keeps_the_last_good_checkpoint(monkeypatch):
    settings = {**EVERY_STEP, "benchmark.every": 3}
    folder = evolve("paper", settings={**settings, "generations": 3}).folder
    good = (folder / LATEST).read_bytes()

    def full(_descriptor):
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    with monkeypatch.context() as patch, pytest.raises(GpgammonError, match=f"cannot write .*{LATEST}: No space left"):
        resume(folder, generations=6, on_progress=lambda _: patch.setattr(os, "fsync", full))
    assert (folder / PREVIOUS).read_bytes() == good
    assert not list(folder.rglob("*.part"))
    assert outcome(resume(folder).folder) == outcome(evolve("paper", settings=settings).folder)


def test_an_edited_config_is_not_resumed():
    config = evolve("paper", settings=TINY_GP).folder / "config.toml"
    config.write_text(config.read_text().replace("population = 8", "population = 9"))
    with pytest.raises(GpgammonError, match="'population' is not what it was"):
        resume(config.parent)


@pytest.mark.parametrize("fixture", sorted(DATA.glob("v*/runs/*")), ids=lambda path: f"{path.parts[-3]} {path.name}")
def test_stored_runs_still_open_and_go_on(fixture, tmp_path):
    folder = shutil.copytree(fixture, tmp_path / "old")
    before = history(folder)
    for own_code in folder.glob("inputs/*.py"):
        run_own_file(CodeFile.read(own_code, "parts"))
    assert len(plot(folder).axes[0].lines[0].get_xdata()) == 1
    assert resume(folder, generations=3).generations == 3
    assert [row["games"] for row in history(folder)[: len(before)]] == [row["games"] for row in before]


@pytest.mark.parametrize("variant", AS_PEOPLE_SAVE)
def test_configs_as_people_save_them(variant, tmp_path):
    text = '# café\npreset = "paper-teacher"\npopulation = 12\n[benchmark]\npicks_champion = false\nevery = 3\n'
    (tmp_path / "clean.toml").write_text(text, encoding="utf-8")
    (tmp_path / "saved.toml").write_bytes(AS_PEOPLE_SAVE[variant](text))
    assert load_settings("saved.toml") == load_settings("clean.toml")
    assert (load_settings("saved.toml").population, load_settings("saved.toml").fitness.games) == (12, 100)


def test_setting_one_key_of_a_table_keeps_the_methods_other_defaults():
    benchmark = load_settings("td", {"benchmark.games": 10}).benchmark
    assert (benchmark.games, benchmark.every, benchmark.picks_champion) == (10, 100, False)


def test_the_saved_config_holds_every_key():
    saved = tomllib.loads((evolve("paper", settings=TINY_GP).folder / "config.toml").read_text())
    assert saved == load_settings("paper", TINY_GP).model_dump()


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["evolve", "papr"], "Did you mean 'paper'?"),
        (["evolve", "paper", "--set", "populaton=8"], "Did you mean 'population'?"),
        (["evolve", "paper", "--set", "max_nodes=8"], "Did you mean 'tree.max_nodes'?"),
        (
            ["evolve", "paper", "--set", "tree.crossover=2"],
            "tree.crossover should be at most 1, but is 2",
        ),
        (["evolve", "paper", "--set", "population=many"], "population should be a whole number"),
        (["evolve", "paper", "--set", "population=true"], "population cannot be true"),
        (["evolve", "paper", "--set", "scheme=nockout"], "Did you mean 'knockout'?"),
        (["evolve", "paper", "--set", "tree=3"], "tree should be a table"),
        (["evolve", "paper", "--set", "population"], "KEY=VALUE"),
        (["evolve", "paper", "--seed", "-1"], "seed should be at least 0"),
        (["evolve", "paper", "--out", "file/run"], "cannot create the folder file/run"),
        (["evolve", "missing.toml"], "cannot read missing.toml"),
        (["evolve", "file"], "file is not valid TOML"),
        (["evolve", os.devnull], "is empty"),
        (["resume", "nowhere"], "no such folder"),
        (["compare", "pubevil"], "Did you mean 'pubeval'?"),
        (["compare", "."], "holds no champion.json"),
        (["compare", "gnubg:9"], "0 to 2 plies"),
        (["compare", "first", "--league"], "at least two players"),
        (["show", "td", "--format", "lisp"], "needs a tree"),
        (["show", "gp-tiny", "--picture", "tree.gif"], ".png, .svg or .pdf"),
        (["hint", "4HPwATDgc/ABMA", "37"], "dice are two numbers"),
        (["hint", "4HPwATDgc/ABMA", "--rollout"], "has no dice"),
    ],
    ids=lambda value: " ".join(value) if isinstance(value, list) else "",
)
def test_bad_input_gets_one_message(cli, arguments, message, tmp_path):
    (tmp_path / "file").write_text("not [ toml")
    result = cli(*arguments, ok=False)
    assert message in result.err
    assert len(result.err.splitlines()) == 1
    assert os.listdir(tmp_path) == ["file"]


def test_a_config_error_names_only_the_key_at_fault(cli):
    error = cli("evolve", "paper", "--set", "generations=3", "--set", "population=1", ok=False).err
    assert error == "Error: population should be at least 2, but is 1\n"


def test_on_a_terminal_lines_break_between_words(monkeypatch):
    monkeypatch.setenv("COLUMNS", "80")
    text = "It wins 68.6% (68.3-68.9) of 100,000 fresh games against runs/a-long-name, +0.473 points a game."
    lines = wrapped(text, SimpleNamespace(isatty=lambda: True)).splitlines()
    assert (len(lines), " ".join(lines), max(map(len, lines)) <= 80) == (2, text, True)


@pytest.mark.parametrize("key", ["workers", "out", "runs", "cluster-wait"])
def test_a_flag_that_is_given_as_a_key_is_pointed_to(key, cli):
    error = cli("evolve", "paper", "--set", f"{key}=1", ok=False).err
    assert f"Give it as --{key}" in error
    assert "population" not in error


def test_a_report_with_an_endless_count_is_called_damaged():
    report = evolve("paper", out="run", settings=TINY_GP).folder / "report.json"
    report.write_text(json.dumps({**json.loads(report.read_text()), "games": float("inf")}))
    with pytest.raises(GpgammonError, match="is damaged"):
        load_run("run")
