"""The gene search with features of its own. Where a hidden formula teaches it, the right answer is known."""

import json
import os
import shutil
from random import Random

import numpy as np
import pytest
import reference_features
from samples import BRIEF, DATA, ROOT, as_flags, decisions, outcome, run_command

from gpgammon import GpgammonError, evolve, features, fit, formula, load_player, resume
from gpgammon.gp.features.reading import read_expression
from gpgammon.gp.features.smallest import smallest
from gpgammon.gp.features.variation import crossed, mutated, random_feature

TINY = {**BRIEF, "generations": 3, "population": 16, "features.candidates": 40, "features.winners": 5}
TINY |= {"features.max_nodes": 4, "gene.significance": 0.3, "lessons.games": 60}
TINY |= {"lessons.contact_rolls": 50, "lessons.race_rolls": 20}
HIDDEN = {
    "(count (and (at-least me 2) (points 1 6)))": 9,
    "(checkers me (points 13 20))": -4,
    "(checkers them (points 0 0))": 7,
}
TEACHER = "".join(f"(feature F{number} {lisp})" for number, lisp in enumerate(HIDDEN))
TEACHER += "(contact (sum (9 F0) (-4 F1) (7 F2))) (race (Mul -4 F1))"
TAUGHT = {**BRIEF, "generations": 3, "population": 20, "features.candidates": 120, "features.winners": 6}
TAUGHT |= {"lessons.games": 30, "lessons.contact_rolls": 500, "lessons.race_rolls": 50, "gene.significance": 1}


def values(lisp, positions):
    form = reference_features.parse(lisp)
    return [reference_features.value(form, each.player, each.enemy, {}) for each in positions]


def positions(count):
    return [position for position, _ in decisions(count)]


def distil(settings, **options):
    settings = {**TAUGHT, "teacher": load_player(TEACHER), **settings}
    return evolve("distil", settings=settings, **{"workers": 1} | options)


def agreement(player):
    """The share of contact decisions in which it makes a play that the teacher rates best."""
    teacher, same = load_player(TEACHER), []
    for before, dice in decisions(300):
        if not before.is_race and len(scores := dict(teacher.rank(before, dice))) > 1:
            same.append(scores[player.rank(before, dice)[0][0]] == max(scores.values()))
    return np.mean(same)


def test_every_child_is_a_feature_that_can_be_read_back_and_keeps_to_its_size():
    rng, changed = Random(1), 0
    for _ in range(400):
        most = rng.randint(2, 12)
        parent, donor = random_feature(most, rng), random_feature(most, rng)
        for child in (parent, mutated(parent, most, rng), crossed(parent, donor, most, rng)):
            assert read_expression(child.lisp) == child
            assert child.size <= most
            assert child.operator.gives == "number"
            changed += child != parent
    assert changed > 600


def test_the_smallest_form_keeps_the_values_and_is_no_larger():
    rng, some, shrunk = Random(2), positions(60), 0
    for _ in range(60):
        feature = mutated(mutated(random_feature(8, rng), 12, rng), 12, rng)
        small = smallest(feature)
        assert small.size <= feature.size
        assert values(small.lisp, some) == values(feature.lisp, some), (feature, small)
        shrunk += small.size < feature.size
    assert shrunk


@pytest.mark.parametrize(
    ("bloated", "plain"),
    [
        ("(pips them (or (at-least them 1) (above 1 3 (exactly me 0))))", "(pips them (points 0 25))"),
        (
            "(count (and (and (points 1 9) (at-least me 2)) (points 4 20)))",
            "(count (and (at-least me 2) (points 4 9)))",
        ),
        ("(min (rolls them (and (at-least me 1) (points 0 25))) 40)", "(rolls them (exactly me 1))"),
    ],
)
def test_bloat_is_cut(bloated, plain):
    assert smallest(read_expression(bloated)).lisp == plain


@pytest.mark.parametrize("more", [{}, {"limits.terms": 4, "stages.most": 2}], ids=["plain", "staged"])
def test_from_nothing_it_learns_to_play_as_a_hidden_sum_does(more):
    champion = distil({"primitives": "board", "generations": 6, "features.candidates": 400, **more}).champion
    assert agreement(champion) > 0.9 > agreement(load_player("first"))
    assert all(feature.size <= 10 for feature in features(champion))


def test_features_evolve_on_top_of_a_set_only_if_asked():
    with_them, without = (distil({"primitives": "paper", "features.candidates": count}).champion for count in (120, 0))
    assert features(with_them)
    assert not features(without)
    assert agreement(with_them) > agreement(without)


@pytest.mark.slow
@pytest.mark.parametrize("seed", [1, 2])
def test_fit_finds_a_hidden_sum_of_three_features_with_no_terminals(seed):
    rows = [position for position in positions(4400) if not position.is_race][:3000]
    targets = sum(weight * np.array(values(lisp, rows)) for lisp, weight in HIDDEN.items())
    champion = fit(rows, targets, settings={"primitives": "board", "generations": 12}, seed=seed, workers=1).champion
    # A feature on another scale, or plus a constant, is the same feature to a sum.
    found = [values(feature.lisp, rows) for feature in features(champion)]
    assert len(found) == 3
    for lisp in HIDDEN:
        assert max(abs(np.corrcoef(values(lisp, rows), each)[0, 1]) for each in found) == pytest.approx(1)


def test_a_template_that_counts_both_sides_refuses_to_evolve_features():
    with pytest.raises(GpgammonError, match="cannot evolve in a template with"):
        fit(positions(50), range(50), template="(Sub ?a (Their ?a))", settings={"primitives": "board"})


def test_discover_needs_no_shipped_player_and_resumes_as_if_it_had_not_stopped(tmp_path):
    run = evolve("discover", settings={**TINY, "generations": 2}, out="stopped", workers=2)
    run = resume(run.folder, generations=3, workers=1)
    assert features(run.champion)
    assert run.champion.learned_from == "self-play only, from the rules alone"

    for folder in ("gpgammon", "primitives"):
        shutil.copytree(ROOT / folder, tmp_path / "bare" / folder, ignore=shutil.ignore_patterns("page"))
    for player in (tmp_path / "bare/gpgammon/players/shipped").iterdir():
        player.unlink()
    bare = {"env": {**os.environ, "PYTHONPATH": str(tmp_path / "bare")}}
    # Pubeval is code and stays, so it is not even the yardstick here.
    flags = as_flags({**TINY, "benchmark.opponent": "random"})
    assert run_command("evolve", "discover", "--out", "again", *flags, **bare).returncode == 0
    assert formula("again", "lisp") == formula(run.champion, "lisp")
    assert "there is no player" in run_command("show", "gp-best", **bare).stderr


@pytest.mark.slow
def test_islands_trade_features_and_give_one_result_on_any_workers(tmp_path):
    islands = {"primitives": "board", "islands": 2, "migration.first": 1, "migration.interval": 1}
    for name, workers, more in (("one", 1, {}), ("two", 2, {}), ("apart", 1, {"migration.migrants": 0})):
        distil({**islands, "features.candidates": 20, "generations": 2, **more}, out=name, workers=workers)
    assert outcome(tmp_path / "one") == outcome(tmp_path / "two") != outcome(tmp_path / "apart")


def test_a_stored_run_with_a_library_goes_on(tmp_path):
    shutil.copytree(DATA / "v4/discover-run", "run")
    before = json.loads((tmp_path / "run/champion.json").read_text())["features"]
    run = resume("run", generations=3, workers=1)
    assert run.generations == 3
    assert {lisp for _, lisp in before} & {feature.lisp for feature in features(run.champion)}
