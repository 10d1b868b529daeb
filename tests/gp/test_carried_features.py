"""To a tree a feature is an ordinary leaf: it is shown, inspected, pruned, evolved, fitted and bred by DEAP."""

import json
import pickle
import random
import shutil
from functools import partial
from pathlib import Path

import numpy as np
import pytest
from deap import gp
from reference_features import parse, value
from samples import AS_PEOPLE_SAVE, BRIEF, DATA, TINY_GP, as_flags, decisions, outcome, scored

import gpgammon
from gpgammon import GpgammonError, deap_sets, evolve, features, formula, from_deap, load_player, resume, save_player
from gpgammon.engine import Arena
from gpgammon.experiment.inputs import read_spec
from gpgammon.gp.features.feature import nodes_in
from gpgammon.gp.features.words import NUMBERING

LISP, JSON = DATA / "v4/features.lisp", DATA / "v4/features.json"
NAMES = ["Home", "Home-Points", "Their-Home-Points", "Loose", "On-The-Bar", "Far-Pips", "Gone"]
PLAIN = LISP.read_text().partition("(contact")[0]
PLAIN += "(contact (Sub (Mul 9 Home-Points) (Mul 4 Loose))) (race (Sub (Mul 20 Gone) Far-Pips))"
OTHER = "(feature Loose (count (exactly them 1))) (feature Few (min Loose 2)) (contact (Mul 3 Few)) (race 0)"
SET = "(feature Made (count (at-least me 2)))\n(feature Loose (count (exactly me 1)))\n(feature Gone (off me))\n"
TINY_GENES = {**BRIEF, "generations": 2, "population": 12, "lessons.games": 20, "front": []}
TINY_GENES |= {"lessons.contact_rolls": 100, "lessons.race_rolls": 40}


def defined(player):
    return {feature.name: feature.lisp for feature in features(player)}


def test_the_files_of_version_4_stay_as_they_are():
    assert [feature.name for feature in features(JSON)] == NAMES
    assert list(scored(load_player(JSON))) == list(scored(load_player(LISP)))
    save_player(LISP, "again.json")
    assert json.loads(Path("again.json").read_text()) == json.loads(JSON.read_text())
    assert json.loads(JSON.read_text())["version"] == 4


def test_a_stored_run_with_features_goes_on():
    shutil.copytree(DATA / "v4/features-run", "run")
    assert defined(resume("run", generations=4).champion).items() <= defined(f"{SET} {reading_all(SET)}").items()


def reading_all(text):
    return f"(contact (sum {' '.join(line.split()[1] for line in text.splitlines())})) (race 0)"


@pytest.mark.parametrize("path", [LISP, JSON])
@pytest.mark.parametrize("way", AS_PEOPLE_SAVE)
def test_a_file_as_people_save_it_plays_the_same(path, way):
    Path(path.name).write_bytes(AS_PEOPLE_SAVE[way](path.read_text()))
    assert list(scored(load_player(path.name), 3)) == list(scored(load_player(path), 3))


def test_a_bad_feature_in_json_is_refused_by_name():
    data = json.loads(JSON.read_text())
    data["features"][0][1] = "(count Home-Points)"
    with pytest.raises(GpgammonError, match="circular: Home uses Home-Points uses Home"):
        load_player(json.dumps(data))


@pytest.mark.parametrize("form", ["infix", "tree", "themes", "lisp", "latex", "dot"])
def test_each_feature_that_is_read_is_shown_once_in_words_and_in_lisp(cli, form):
    text = " ".join(cli("show", LISP, "--format", form).out.replace("\\l", " ").split())
    text = text.replace(" # ", " ").replace(" ; ", " ")
    assert text.count(NUMBERING) == 1
    assert "Unread" not in text
    for feature in features(LISP):
        assert text.count(feature.lisp) == 1
        assert feature.words in text


def test_a_definition_is_counted_once_however_often_it_is_read(cli):
    player = load_player(LISP)
    assert (player.size, nodes_in(features(player))) == (30, 1 + 4 + 2 + 4 + 2 + 4 + 1)
    assert "of 30 nodes in all, and 7 features of 18 nodes" in cli("show", LISP).out


def test_sympy_and_simplify_keep_features_as_leaves():
    assert str(gpgammon.to_sympy(PLAIN)["race"]) == "-Far_Pips + 20.0*Gone"
    simpler = gpgammon.simplify(PLAIN.replace("(Mul 4 Loose)", "(Mul 4 Unread)"))
    assert list(defined(simpler)) == ["Home", "Home-Points", "Far-Pips", "Gone"]


def test_inspect_says_which_features_are_built_in_and_which_are_new(cli):
    texts = {
        "Bar": "(checkers them (points 0 0))",
        "Negative": "(- 0 (pips me (points 0 25)))",
        "Rough": "(pips me (points 2 25))",
        "Odd": "(count (and (exactly me 3) (above 5 5 (exactly them 2))))",
        "Fixed": "(count (points 1 3))",
    }
    text = "\n".join(f"(feature {name} {lisp})" for name, lisp in texts.items())
    Path("mine.lisp").write_text(f"{text} {reading_all(text)}")
    found = {each.feature.name: each for each in gpgammon.inspect("mine.lisp", games=2).features}
    positions = [position for position, _ in decisions(60)]
    values, names = gpgammon.terminal_values(positions, "all")
    assert found["Bar"].is_equal
    assert values[:, names.index(found["Bar"].terminal)].tolist() == [position.enemy[24] for position in positions]
    out = cli("inspect", "mine.lisp", "--games", 2).out
    for name, words in {"Negative": "the sign turned", "Rough": "It tracks", "Odd": "new", "Fixed": "never"}.items():
        assert words in found[name].verdict
        assert found[name].verdict in " ".join(out.split())


def test_reasons_and_the_playbook_speak_of_features(cli):
    assert "Home-Points is 2" in cli("hint", "4HPwATDgc/ABMA", "31", "--player", LISP).out
    book = " ".join(formula(LISP, "playbook").split())
    assert all(words in book for words in ("your blots on 1 to 18", "their made points on 19 to 24"))


@pytest.mark.parametrize("player", [PLAIN, LISP], ids=["plain", "staged"])
def test_a_pruned_player_keeps_the_features_that_it_reads(cli, player, monkeypatch):
    monkeypatch.setattr("gpgammon.analysis.pruning.trees._GENERATIONS", 1)
    save_player(player, "whole.json")
    cli("prune", "whole.json", "--out", "pruned", "--games", 10, "--nodes", 10 if player is PLAIN else 22)
    smaller = min(map(load_player, Path("pruned").glob("*.json")), key=lambda each: each.size)
    assert smaller.size < load_player(player).size
    assert features(smaller)
    assert defined(smaller).items() <= defined(player).items()


def test_a_run_takes_on_the_features_of_its_starters_and_renames_a_clash():
    unchanged = {"tree.crossover": 0, "tree.point_mutation": 0, "tree.mutate_erc": 0, "population": 2}
    run = evolve("paper", out="run", settings={**TINY_GP, **unchanged, "generations": 1, "start": [PLAIN, OTHER]})
    spec = read_spec(run.folder)
    one, other = spec.method(Arena(1)).founders
    assert one._pset is other._pset is spec.pset
    assert defined(other) == {"Loose-2": "(count (exactly them 1))", "Few": "(min Loose-2 2)"}
    assert [list(scored(each)) for each in (one, other)] == [list(scored(load_player(each))) for each in (PLAIN, OTHER)]


@pytest.mark.parametrize(
    ("preset", "settings"),
    [
        ("tune", {**BRIEF, "generations": 1, "start": [LISP]}),
        ("genes-scratch", {**TINY_GENES, "primitives": "board", "start": [PLAIN]}),
        ("hillclimb", {**BRIEF, "generations": 2, "network.primitives": Path("set.lisp")}),
    ],
    ids=["tune", "genes", "network"],
)
def test_other_methods_evolve_players_with_features(preset, settings):
    Path("set.lisp").write_text(SET)
    champion = evolve(preset, out="run", settings=settings, workers=1).champion
    assert features(champion)
    for again in (load_player("run/champion.json"), pickle.loads(pickle.dumps(champion))):
        assert features(again) == features(champion)
        assert list(scored(again, 3)) == list(scored(champion, 3))


def test_a_run_from_a_file_of_features_needs_it_no_more_and_is_the_same_on_any_workers(cli):
    Path("set.lisp").write_text(SET)
    flags = "--primitives", "set.lisp", *as_flags({**TINY_GP, "islands": 2, "migration.first": 2})
    cli("evolve", "paper", "--out", "whole", "--workers", 2, *flags)
    cli("evolve", "paper", "--out", "parts", "--workers", 1, *flags, "--set", "generations=4")
    Path("set.lisp").unlink()
    cli("resume", "parts", "--generations", 6, "--workers", 1)
    assert outcome(Path("parts")) == outcome(Path("whole"))
    assert features("whole")


def test_a_file_of_features_must_have_some(cli):
    Path("set.lisp").write_text('(primitives "paper")')
    assert "set.lisp has no (feature" in cli("evolve", "paper", "--primitives", "set.lisp", ok=False).err
    assert not Path("runs").exists()


def test_fit_finds_a_sum_of_a_files_features():
    Path("set.lisp").write_text(SET)
    positions = [position for position, _ in decisions(400) if not position.is_race]
    targets = [3 * sum(n > 1 for n in each.player[:24]) - 2 * each.player.count(1) for each in positions]
    settings = {"primitives": "set.lisp", "generations": 3}
    assert {"Made", "Loose"} <= defined(gpgammon.fit(positions, targets, settings=settings, out="run").champion).keys()


def bred_by_deap(sets):
    def grown(pset):
        return gp.PrimitiveTree(gp.genHalfAndHalf(pset, 1, 3))

    individual = []
    for pset in sets.values():
        tree, _ = gp.cxOnePoint(grown(pset), grown(pset))
        (tree,) = gp.mutUniform(tree, partial(gp.genGrow, min_=0, max_=1), pset)
        individual += gp.mutShrink(*gp.mutInsert(*gp.mutNodeReplacement(tree, pset), pset))
    return individual


def test_deaps_own_operators_breed_features_that_mean_what_deap_computes():
    random.seed(1)
    sets, seen = deap_sets("board", features=["Outer", "In-Most"]), set()
    sets["Outer"].addADF(sets["In-Most"])
    psets, positions = list(pickle.loads(pickle.dumps(sets)).values()), [each for each, _ in decisions(6)]
    for _ in range(30):
        individual = pickle.loads(pickle.dumps(bred_by_deap(sets)))
        assert [
            gp.PrimitiveTree.from_string(str(t), pset) for t, pset in zip(individual, psets, strict=True)
        ] == individual
        player, function = from_deap(*individual), gp.compileADF(individual, psets)
        forms = {name: parse(lisp) for name, lisp in defined(formula(player, "lisp")).items()}
        seen |= forms.keys()
        contact = gp.compile(*gpgammon.to_deap(player)["contact"])
        for each in positions:
            assert function(*each.sides()) == pytest.approx(contact(*each.sides()))
            if "In-Most" in forms:
                wanted = value("In-Most", each.player, each.enemy, forms)
                assert gp.compile(individual[3], psets[3])(*each.sides()) == pytest.approx(wanted)
    assert seen == {"Outer", "In-Most"}


def test_an_adf_stays_one_named_definition():
    sets = deap_sets("board", features=["Home-Points"])
    texts = "Mul(Home_Points[player:enemy], Home_Points[player:enemy])", "0", "count(and_(at_least_me_2, points_1_6))"
    individual = [gp.PrimitiveTree.from_string(text, pset) for text, pset in zip(texts, sets.values(), strict=True)]
    save_player(from_deap(*individual), "saved.json")
    assert defined("saved.json") == {"Home-Points": "(count (and (at-least me 2) (points 1 6)))"}
    assert load_player("saved.json").size == 4
    with pytest.raises(GpgammonError, match="Home-Points, whose branch is missing"):
        from_deap(*individual[:2])
    for branch in (individual[2][:-1], individual[2][1:], individual[2][2:], individual[0], "count", []):
        with pytest.raises(GpgammonError, match="Home-Points"):
            from_deap(*individual[:2], branch)


@pytest.mark.parametrize("names", ["Mine", ["Add"], ["Mine", "mine"], ["count"], ["my feature"], [1]])
def test_an_adf_needs_a_name_of_its_own(names):
    with pytest.raises(GpgammonError):
        deap_sets(features=names)


def test_trees_of_two_players_keep_their_own_features_of_one_name():
    one, other = (gpgammon.to_deap(each)["contact"][0] for each in (PLAIN, OTHER.replace("Few))", "Loose))")))
    assert sorted(defined(from_deap(one, other)).values()) == sorted(
        [
            "(points 1 6)",
            "(count (and (at-least me 2) Home))",
            "(count (but (exactly me 1) (points 19 24)))",
            "(count (exactly them 1))",
        ]
    )
    assert np.isfinite([score for *_, score in scored(from_deap(one, other), 3)]).all()
