"""Every player says what it learned from, wherever it goes."""

import copy
import json
import pickle
import shutil
from pathlib import Path

import pytest
from samples import BRIEF, DATA, ROOT, TINY_GP, outcome

from gpgammon import GpgammonError, Parts, evolve, load_parts, load_player, prune, resume, save_player, simplify, sweep
from gpgammon.engine import Arena
from gpgammon.experiment.config import method_class
from gpgammon.experiment.runs import make_spec
from gpgammon.gp.sets import pset_named
from gpgammon.players.ancestry import traced
from gpgammon.training.registry import part_names

TAUGHT = "taught by td-terminals (self-play)"
TD_TERMINALS_GAMES = 3_244_480
SEARCH = {
    "primitives": "paper",
    "population": 10,
    "max_nodes": 60,
    "lessons": {"games": 20, "contact_rolls": 100, "race_rolls": 50},
}
SMALL = "(contact (Sub (Mul 9 Enemy-Pip) Total-Hit-Prob)) (race (Player-Position 25))"


def made_by(preset, player="gp-tiny", /, **settings):
    """A player as a run of that preset would label it. Nothing is played."""
    return make_spec(preset, settings, None, None).method(Arena(1))._traced(load_player(player), 10)


@pytest.mark.parametrize(
    ("preset", "settings", "label"),
    [
        ("quick", {}, TAUGHT),
        ("playbook", {}, TAUGHT),
        ("chances", {"teacher": "td-terminals"}, TAUGHT),
        (
            "genes",
            {"critic.start": "", "critic.kind": "network", "primitives": "paper"},
            "taught by a network of its own (self-play)",
        ),
        ("genes-scratch", {}, "self-play only"),
        ("distil", {"teacher": "td-terminals:1"}, "taught by td-terminals:1 (self-play)"),
        ("distil", {"teacher": "gp-100"}, f"taught by gp-100 ({TAUGHT})"),
        ("distil", {"teacher": SMALL}, "taught by text (unknown origin)"),
        ("paper", {}, "self-play only"),
        ("paper", {"start": ["gp-paper"]}, "self-play, started from gp-paper (self-play)"),
        ("paper-teacher", {}, "taught by pubeval (expert play)"),
        ("coevolve", {}, "self-play only"),
        ("coevolve", {"scheme": "fixed-opponent", "teacher": "td"}, "taught by td (self-play)"),
        ("hillclimb", {}, "self-play only"),
        ("hillclimb-foil", {}, "taught by hillclimb (self-play)"),
        ("neat", {}, "self-play only"),
        ("td", {}, "self-play only"),
        ("td-large", {}, "self-play, started from td-terminals (self-play)"),
        ("tune", {"start": "gp-100"}, f"self-play, started from gp-100 ({TAUGHT})"),
        (
            "count",
            {"judge": "td", "player": "neat"},
            "the bear-off database, taught by td (self-play), on the games of neat (self-play)",
        ),
    ],
)
def test_a_label_names_every_teacher_and_no_other_player(preset, settings, label):
    assert made_by(preset, **settings).learned_from == label


@pytest.mark.parametrize("method", part_names("method"))
def test_no_method_names_a_player_by_a_key_that_lineages_overlook(method):
    for key in set(method_class(method).SETTINGS.PLAYER_KEYS) - {"benchmark.opponent"}:
        config = {"method": method, "start": [], "benchmark": {"picks_champion": False}}
        table, _, last = key.rpartition(".")
        (config.setdefault(table, {}) if table else config)[last] = ["neat"] if key == "start" else "neat"
        assert "neat" in traced(load_player("first"), config, load_player, True, [], 0, None).learned_from, key


def test_a_users_part_is_taught_only_if_it_asks_for_the_teacher():
    parts = Parts()
    parts.scheme("alone")(lambda players: [0] * len(players))
    parts.scheme("asking")(lambda players, teacher: [0] * len(players))
    parts.method("asks")(lambda players, teacher: players)
    load_parts(parts)
    assert made_by("paper", scheme="alone").learned_from == "the scheme alone"
    assert made_by("paper", scheme="asking").learned_from == "the scheme asking, taught by pubeval (expert play)"
    assert made_by("paper", method="asks").learned_from == "the method asks, taught by pubeval (expert play)"


def test_terminals_and_the_benchmarks_say():
    assert made_by("td", "td").lineage.terminals == ("bare points",)
    assert made_by("td-terminals", "td-terminals").lineage.terminals == ("bare points", "written by people")
    assert (made_by("paper").lineage.picked_against, made_by("knockout").lineage.picked_against) == ("pubeval", "")


def test_an_ancestor_on_two_sides_is_counted_once():
    own = {name: load_player(name).lineage.games for name in ("td-terminals", "td-large", "gp-2000")}
    lineage = made_by("genes-staged").lineage
    assert (lineage.inherited_games, own["td-terminals"]) == (sum(own.values()), TD_TERMINALS_GAMES)
    assert [(each.name, each.role, each.of) for each in lineage.ancestors] == [
        ("td-large", "critic", ""),
        ("td-terminals", "start", "td-large"),
        ("gp-2000", "start", ""),
        ("td-terminals", "critic", "gp-2000"),
    ]


def test_a_long_line_under_one_name_keeps_its_games_and_its_first_teacher():
    save_player(made_by("paper-teacher", SMALL), "best.json")
    for _ in range(30):
        save_player(made_by("paper", SMALL, start="best.json"), "best.json")
        assert "taught by pubeval" in load_player("best.json").learned_from
    assert load_player("best.json").lineage.inherited_games == 300


def test_all_that_a_run_gives_has_its_lineage(cli, monkeypatch):
    monkeypatch.setattr("gpgammon.analysis.strength.front.rendered", lambda _figure, _kind: b"no picture")
    run = evolve("quick", settings={**BRIEF, **SEARCH, "generations": 4, "front": [20], "front_generations": 1})
    lineage, report = run.champion.lineage, json.loads((run.folder / "report.json").read_text())
    assert (lineage.method, lineage.games, lineage.inherited_games) == ("genes", run.games, TD_TERMINALS_GAMES)
    assert (report["learned_from"], report["lineage"]) == (TAUGHT, lineage.to_data())
    save_player(run, "saved.json")
    files = [*run.folder.glob("front/*"), run.folder / "snapshots/0000004.json", "saved.json"]
    copies = [simplify(run), copy.deepcopy(run.champion), pickle.loads(pickle.dumps(run.champion)), *run.population]
    assert len(files) == 4
    assert {(each.learned_from, each.lineage) for each in (*map(load_player, files), *copies)} == {(TAUGHT, lineage)}
    assert load_player(run.folder / "snapshots/0000002.json").lineage.games == run.history["games"][1] < run.games
    shown = cli("show", run.folder).out
    assert all(
        words in shown for words in (TAUGHT, "written by people", f"{run.games:,} of its own", "3,244,480 inherited")
    )

    whole, smaller = prune(run, 15, games=2).players
    assert (whole.lineage, smaller.learned_from) == (lineage, f"pruned from {run.folder.as_posix()} ({TAUGHT})")
    assert (smaller.lineage.method, smaller.lineage.inherited_games) == ("prune", run.games + TD_TERMINALS_GAMES)
    assert smaller.lineage.games > 0


def test_a_starting_file_keeps_its_name_but_not_its_whole_path(tmp_path):
    save_player("gp-paper", tmp_path / "mine.json")
    run = evolve("paper", settings={**TINY_GP, "generations": 2, "start": tmp_path / "mine.json"})
    assert run.champion.learned_from == "self-play, started from mine.json (self-play)"
    assert outcome(evolve(run.folder).folder) == outcome(run.folder)


def test_a_sweep_from_before_lineages_can_be_extended(monkeypatch):
    monkeypatch.setattr("gpgammon.experiment.sweeps._run_missing", lambda *_: None)
    Path("mine.lisp").write_text(SMALL)
    options = {"out": "old", "workers": 1, "settings": {**TINY_GP, "generations": 1, "start": "mine.lisp"}}
    sweep("paper", runs=1, **options)
    for file in Path("old").rglob("player-1.json"):
        data = json.loads(file.read_text())
        file.write_text(json.dumps({key: data[key] for key in data if key != "lineage"} | {"version": 1}))
    sweep("paper", runs=2, **options)
    assert len(list(Path("old").rglob("config.toml"))) == 2
    Path("mine.lisp").write_text(SMALL.replace("9", "8"))
    with pytest.raises(GpgammonError, match="a player is another"):
        sweep("paper", runs=3, **options)


@pytest.mark.parametrize(
    ("folder", "label"),
    [
        ("v1/runs/paper", "self-play only"),
        ("v1/runs/distil", "taught by pubeval (expert play)"),
        ("v1/runs/tune", "self-play, started from inputs/player-1.json (unknown origin)"),
        ("v3/staged-run", "self-play only"),
    ],
)
def test_a_stored_player_keeps_its_label_unless_its_folder_shows_more(folder, label):
    folder = Path(shutil.copytree(DATA / folder, "run"))
    stored, report = (json.loads((folder / name).read_text()) for name in ("champion.json", "report.json"))
    players = [load_player(each) for each in (folder, *folder.glob("snapshots/*"))]
    assert {(each.learned_from, each.lineage.method) for each in players} == {(label, report["method"])}
    assert players[0].lineage.games == report["games"]
    assert resume(folder).champion.learned_from == label
    for config in ("", "start = 3\nmethod = []", "[["):
        (folder / "config.toml").write_text(config)
        assert load_player(folder).learned_from == stored["learned_from"]
    assert load_player(shutil.copy(folder / "champion.json", ".")).learned_from == stored["learned_from"]


def test_a_stored_run_that_had_a_critic_no_longer_says_self_play_only():
    run = Path(shutil.copytree(ROOT / "runs/reference/genes-front", "run"))
    for file in (run / "champion.json", run / "front/nodes-94.json"):
        data = json.loads(file.read_text())
        lineage = data.pop("lineage")
        file.write_text(json.dumps(data | {"version": 2, "learned_from": "self-play only"}))
        assert (load_player(file).learned_from, load_player(file).lineage.to_data()) == (TAUGHT, lineage)
        assert load_player(shutil.copy(file, ".")).learned_from == "self-play only"


def test_version_4_players_keep_their_lineage():
    player = load_player(DATA / "v4/taught.json")
    assert (player.learned_from, player.lineage.games) == (f"self-play, started from gp-100 ({TAUGHT})", 10)
    assert [each.name for each in player.lineage.ancestors] == ["gp-100", "td-terminals"]
    assert load_player("td-large:1").lineage == load_player("td-large").lineage


@pytest.mark.parametrize("lineage", [{"games": -1}, {"terminals": ["found"]}, {"ancestors": [{}]}, "none"])
def test_a_bad_lineage_gets_a_message(lineage):
    with pytest.raises(GpgammonError, match="lineage"):
        load_player(json.dumps(json.loads((DATA / "v4/taught.json").read_text()) | {"lineage": lineage}))


def test_features_are_evolved_only_if_a_run_invented_them():
    def labelled(player, first_set, *starters):
        config = {"method": "any", "start": list(range(1, len(starters) + 1)), "benchmark": {"picks_champion": False}}
        return traced(player, config, lambda number: starters[number - 1], False, [], 1, first_set)

    text = '(primitives "{}") (feature Made (count (at-least me 2))) (contact Made) (race 0)'
    typed, on_paper = (load_player(text.format(name)) for name in ("board", "paper"))
    invented = labelled(typed, pset_named("board"))
    assert (invented.lineage.terminals, invented.learned_from) == (("evolved",), "self-play only, from the rules alone")
    assert labelled(typed, typed._pset, invented).lineage.terminals == ("evolved",)
    for given in (labelled(typed, typed._pset), labelled(typed, pset_named("board"), typed)):
        assert (given.lineage.terminals, "rules" in given.learned_from) == (("written by people",), False)
    mixed = labelled(on_paper, pset_named("paper"))
    assert (mixed.lineage.terminals[1:], mixed.learned_from) == (("written by people", "evolved"), "self-play only")
