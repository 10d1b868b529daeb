"""Copies and pickles, and what people pass to the API."""

import copy
import gc
import pickle
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from samples import ROOT, TINY_GP

import gpgammon
from gpgammon import GpgammonError, Position, compare, evolve, load_player, load_primitives, save_player

NAMES = "pubeval", "random", "first", "gp-tiny", "coevolved", "td", "neat", "td-terminals", "td-terminals:1", "gnubg"
PLAY = "import pickle, gpgammon; things = pickle.load(open('all.pickle', 'rb'))\n"
PLAY += "print([gpgammon.compare(each, games=12).points_per_game for each in things[0]])"


def points(player):
    return compare(player, games=12).points_per_game


@pytest.mark.parametrize("name", ["gp-tiny", "coevolved", "td", "neat", "td-terminals"])
def test_a_copy_outlives_its_original(name):
    save_player(name, "player.json")
    player = load_player("player.json")
    expected = compare(player, games=200).points_per_game
    copies = copy.deepcopy(player), copy.copy(player)
    del player
    gc.collect()
    _rubbish = [np.full(size, np.nan) for size in (832, 8320, 83200) for _ in range(20)]
    assert [compare(each, games=200).points_per_game for each in copies] == [expected] * 2


def test_everything_pickles_into_a_fresh_process_before_and_after_use():
    run, opening = evolve("paper", settings=TINY_GP), Position.opening()
    players = [*map(load_player, NAMES), run]
    unused = pickle.loads(pickle.dumps(players))
    expected = list(map(points, players))
    others = [opening, run.result, gpgammon.hint(opening, "31"), gpgammon.explain(opening, "31"), run.population]
    others += [gpgammon.deap_sets(), gpgammon.to_deap("gp-tiny"), gpgammon.league(NAMES[:2], games=2)]
    others += [gpgammon.RunInterrupted(run.folder, 2), gpgammon.rollout(opening, "31", games=2)]
    Path("all.pickle").write_bytes(pickle.dumps((players + unused, copy.deepcopy(others))))
    assert subprocess.run([sys.executable, "-c", PLAY], capture_output=True, text=True).stdout == f"{expected * 2}\n"


def test_a_pickle_that_needs_a_primitives_file_says_so():
    load_primitives(ROOT / "primitives/example.py")
    Path("all.pickle").write_bytes(pickle.dumps(([load_player("(contact Home-Points) (race 0)")],)))
    error = subprocess.run([sys.executable, "-c", PLAY], capture_output=True, text=True).stderr
    assert "needs the primitives file 'example.py'" in error


def test_a_run_a_path_a_player_and_a_name_all_stand_for_a_player():
    run = evolve("paper", settings=TINY_GP)
    forms = [run, run.folder, str(run.folder), run.folder / "champion.json", run.champion]
    assert len(set(map(points, forms))) == 1
    brief = {**TINY_GP, "generations": 1}
    taught = {evolve("paper-teacher", settings={**brief, "teacher": f, "start": f}).result.win_rate for f in forms}
    assert len(taught) == 1
    assert evolve(run, settings=brief).generations == gpgammon.resume(run, generations=7).generations - 6


@pytest.mark.parametrize("wrong", [None, 3.5, object(), [1, 2], {"a": 1}, b"td"], ids=lambda each: type(each).__name__)
def test_the_wrong_thing_raises_the_promised_error(wrong):
    needs_only_one = set(gpgammon.__all__) - {"Comparison", "GpgammonError", "Parts", "Player", "Progress", "Run"}
    second = {"from_deap": wrong, "Position": wrong, "save_player": "x.json", "score_positions": [], "hint": "31"}
    for name in sorted(needs_only_one - {"Method", "RunInterrupted"}):
        with pytest.raises(GpgammonError):
            getattr(gpgammon, name)(wrong, *([second[name]] if name in second else []))
            pytest.fail(name)


def test_a_folder_of_runs_points_to_its_seeds(cli):
    cli("evolve", "paper", "--runs", 2, "--out", "many", *[f"--set={key}={each}" for key, each in TINY_GP.items()])
    assert "many/seed-1 many/seed-2" in cli("compare", "many", ok=False).err


def test_a_player_that_gives_only_nan_gets_a_warning(caplog):
    compare(lambda player, enemy, race: np.nan if player[5] > 4 else 1.0, games=2)
    assert not caplog.text
    compare(lambda player, enemy, race: np.nan, games=2)
    assert caplog.text.count("only NaN") == 1
