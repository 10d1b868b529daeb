"""Today's code against records of the released code. See data/released/README.md."""

import json
import os
import pickle
import zipfile
from pathlib import Path

import pytest
import records
from records import EXACT_PLAYERS, EXACT_RUNS, PLAYERS, RUNS, SETS

from gpgammon import load_primitives

FOLDER = Path(os.environ.get("GPGAMMON_RECORDS", records.FOLDER)).resolve()
MACHINE, GAMES, RECORDED_RUNS, TERMINALS = (
    json.loads((FOLDER / f"{name}.json").read_text()) for name in ("machine", "games", "runs", "terminals")
)
PICKLES = {path.stem: json.loads(path.read_text()) for path in sorted(FOLDER.glob("pickles-*.json"))}


def rounds_alike():
    return records.arithmetic() == MACHINE["arithmetic"]


def assert_holds(now, then, place=""):
    """Today's object may have more fields than the released one had."""
    if isinstance(then, dict):
        assert set(then) <= set(now), place
        for key in then:
            assert_holds(now[key], then[key], f"{place}.{key}")
    elif isinstance(then, list):
        assert len(now) == len(then), place
        for index, pair in enumerate(zip(now, then, strict=True)):
            assert_holds(*pair, f"{place}[{index}]")
    elif isinstance(then, float):
        tolerance = 0 if rounds_alike() else 1e-4
        assert now == pytest.approx(then, rel=tolerance, abs=tolerance, nan_ok=True), place
    else:
        assert now == then, place


@pytest.mark.parametrize("name", PLAYERS)
def test_games(name):
    now, then = records.replay_games(name), GAMES[name]
    if name in EXACT_PLAYERS or rounds_alike():
        assert now == then
        return
    # Rounding may turn a near tie, and that changes the one game in which it falls.
    assert_holds(now["scores"], then["scores"])
    for match, games in then["games"].items():
        assert sum(a != b for a, b in zip(now["games"][match], games, strict=True)) <= len(games) // 10


@pytest.mark.parametrize("name", RUNS)
def test_run(name):
    then = RECORDED_RUNS[name]
    now = records.replay_run(name, then["learned_from"])
    if name not in EXACT_RUNS and not rounds_alike():
        # Training feeds a last digit back until the run takes another path, so only what comes before is sure.
        assert (now["generations"], list(now["history"][0])) == (then["generations"], list(then["history"][0]))
        pytest.skip("this processor rounds otherwise than the records' did, so only the run's length was checked")
    assert now == then


@pytest.mark.parametrize("primitives", SETS)
def test_terminals_keep_their_values_to_the_bit(primitives):
    assert records.replay_terminals(primitives) == TERMINALS[primitives]


@pytest.mark.parametrize(("release", "name"), [(release, name) for release in PICKLES for name in PICKLES[release]])
def test_pickle(release, name):
    with zipfile.ZipFile(FOLDER / f"{release}.zip") as archive:
        content = archive.read(name)
    if b"example.py" in content:
        load_primitives(records.EXAMPLE)
    thing = pickle.loads(content)
    assert_holds(records.facts(thing), PICKLES[release][name], name)
    assert_holds(records.facts(pickle.loads(pickle.dumps(thing))), PICKLES[release][name], name)
