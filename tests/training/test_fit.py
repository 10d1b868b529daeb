"""Formulas from the user's own tables and matches. Hidden formulas are counted in plain Python."""

import json
import math
from functools import cache
from pathlib import Path
from random import Random

import numpy as np
import pandas as pd
import pytest
from samples import outcome

from gpgammon import GpgammonError, Position, fit, load_player, load_run, resume, score_positions, stages
from gpgammon.interop.ids import write_xgid
from gpgammon.interop.notation import write_play
from gpgammon.interop.steps import moves_to
from gpgammon.training.fitting.dataset import read_dataset

FEW = ["My-Pips", "Their-Pips", "My-Home-Points", "Their-Bar", "My-Buried", "My-Off", "My-Back", "My-Zone"]
QUICK = {"generations": 4, "population": 40, "limits.allowed": FEW}
HIDDEN_PLAYER = "(contact (Add (Mul 4 My-Home-Points) (Sub (Mul 7 Their-Bar) (Mul 3 My-Blots)))) (race My-Off)"


@cache
def played(count):
    """(position, dice) from games of Pubeval."""
    rng, pubeval, position, found = Random(4), load_player("pubeval"), Position.opening(), []
    while len(found) < count:
        dice = rng.randint(1, 6), rng.randint(1, 6)
        found.append((position, dice))
        position = next(iter(pubeval.rank(position, dice)), [position.swapped()])[0]
        position = Position.opening() if position.is_over else position
    return found


def positions(count, race=None):
    return [position for position, _ in played(7000) if race in (None, position.is_race)][:count]


def pips(side):
    return sum(point * count for point, count in enumerate(side, 1))


def home_points(position):
    return sum(count > 1 for count in position.player[:6])


def hidden(position):
    return 0.25 * pips(position.enemy) - 3 * sum(position.player[:2]) + 5 * home_points(position) * position.enemy[24]


def table(rows, header="position,value", name="data.csv"):
    Path(name).write_text("\n".join([header, *(",".join(map(str, row)) for row in rows)]) + "\n")
    return name


def terms_of(player, stage=0):
    return {frozenset(names): weight for weight, names in stages(player)[stage].terms}


def test_default_settings_find_a_hidden_formula_of_three_terms():
    run = fit(table((each.to_id(), hidden(each)) for each in positions(2000)), target="value")
    expected = {("Their-Pips",): 0.25, ("My-Buried",): -3, ("My-Home-Points", "Their-Bar"): 5}
    assert terms_of(run.champion) == pytest.approx({frozenset(k): v for k, v in expected.items()}, rel=1e-3)
    unseen = positions(2500)[2000:]
    assert score_positions(run.champion, unseen) == pytest.approx(list(map(hidden, unseen)), abs=0.05)
    assert 300 < run.measured["rows"] < 500 and run.measured["error"] < 0.02 < 5 < run.measured["blind_error"]

    front = pd.read_csv(run.folder / "front.csv")
    assert len(front) > 2 and front.nodes.is_monotonic_increasing and front.error.iloc[0] > 1 > front.error.iloc[-1]
    assert [load_player(run.folder / "front" / name).size for name in front.file] == front.nodes.tolist()
    assert load_run(run.folder).measured == run.measured


def test_the_report_is_about_rows_that_the_fit_did_not_see():
    rng, some = np.random.default_rng(0), positions(60, race=False)
    noise = {**QUICK, "gene.significance": 0, "limits.terms": 30, "held_back": 0.5}
    run = fit(some, rng.normal(size=60), settings=noise)
    assert run.history["training_error"][-1] < 0.8 * run.measured["blind_error"] < run.measured["error"]


def test_chances_come_back_as_chances():
    some = positions(1500, race=True)
    chances = [1 / (1 + math.exp(-0.1 * (pips(each.enemy) - pips(each.player)) - 0.4)) for each in some]
    run = fit({"position": some, "chance": chances}, settings={**QUICK, "generations": 8})
    assert score_positions(run.champion, some) == pytest.approx(chances, abs=0.01)


def test_stages_and_whole_numbers():
    some = positions(1500, race=False)
    values = [4 * home_points(each) if any(each.player[18:]) else 9 - 2 * sum(each.player[:2]) for each in some]
    run = fit(some, values, settings={**QUICK, "stages.most": 2, "limits.whole_weights": 9, "limits.terms": 2})
    assert score_positions(run.champion, some).tolist() == values


def test_a_template_applies_one_adjustment_to_both_sides():
    def adjusted(side):
        return pips(side) + 2 * side[0] - 3 * (15 - sum(side))

    some = positions(1000, race=True)
    values = [50 + 1.5 * (adjusted(each.enemy) - adjusted(each.player)) for each in some]
    template = "(Add #base (Mul #slope (Sub (Add Their-Pips (Their ?waste)) (Add My-Pips ?waste))))"
    settings = {"generations": 12, "limits.whole_weights": 9, "limits.factors": 1, "limits.terms": 2}
    settings["limits.allowed"] = ["My-Aces", "My-Off", "My-Gaps", "My-Deep", "My-Sixes"]
    run = fit(some, values, template=template, settings=settings)
    assert score_positions(run.champion, some) == pytest.approx(values, abs=0.05)
    race = json.loads((run.folder / "champion.json").read_text())["race"]
    assert "(Mul 2 Their-Aces)" in race and "(Mul 2 My-Aces)" in race


@pytest.mark.parametrize(
    ("template", "message"),
    [
        ("(Add My-Pips 1)", "needs 1 to 20 holes"),
        ("(Mul ?a ?a)", "not multiplied by itself"),
        ("(If (Greater ?a 0) 1 2)", "compared"),
        ("(Add My-Pipz ?a)", "the template.*My-Pips"),
    ],
)
def test_a_faulty_template_is_named(template, message):
    with pytest.raises(GpgammonError, match=message):
        fit(positions(40), range(40), template=template)
    assert not Path("runs").exists()


def test_choices_in_notation_give_back_the_player_that_made_them():
    teacher, rows = load_player(HIDDEN_PLAYER), []
    for position, dice in played(1200):
        for after, _ in teacher.rank(position, dice)[:1]:
            rows.append((write_xgid(position, dice), write_play(moves_to(position, dice, after))))
    settings = {"generations": 6, "limits.allowed": [*FEW, "My-Blots"], "limits.factors": 1, "limits.terms": 3}
    run = fit(table(rows, "Position,Play"), settings=settings)
    terms = {next(iter(names)): weight for names, weight in terms_of(run.champion).items()}
    assert terms["Their-Bar"] > 0 and terms["My-Home-Points"] > 0 > terms["My-Blots"]
    assert run.measured["error"] < 0.3 < 0.7 < run.measured["blind_error"]


def test_a_named_players_choices_in_matches_are_scored_on_other_matches(cli):
    Path("hidden.lisp").write_text(HIDDEN_PLAYER)
    Path("matches").mkdir()
    for seed in range(5):
        cli(
            "compare",
            "hidden.lisp",
            "--against",
            "random",
            "--games",
            6,
            "--seed",
            seed,
            "--save",
            f"matches/{seed}.mat",
        )
    flags = ["--set", "generations=4", "--set", f"limits.allowed={json.dumps([*FEW, 'My-Blots'])}"]
    assert (
        "from 1 match, it makes the same play"
        in cli("fit", "matches", "--player", "HIDDEN.lisp", "--out", "a", *flags).out
    )
    cli("fit", "matches", "--player", "random", "--out", "b", *flags)
    assert load_run("a").measured["error"] < 0.35 < 0.6 < load_run("b").measured["error"]
    cli("compare", "a", "--games", 2)
    assert "nobody is called 'Ann'" in cli("fit", "matches", "--player", "Ann", ok=False).err


def test_a_fit_resumes_and_no_worker_changes_it():
    data = table((each.to_id(), hidden(each)) for each in positions(300))
    whole = fit(data, settings=QUICK, workers=2)
    part = fit(data, settings={**QUICK, "generations": 2}, workers=1)
    Path(data).unlink()
    assert outcome(resume(part, generations=4).folder) == outcome(whole.folder)


CLEAN = [(after.to_id(), 0.5 * n - 6) for n, after in enumerate(Position.opening().successors((1, 1))[:24])]
SAVED = {
    "semicolons": "sep=;\nPosition;Value\n" + "".join(f"{p};{str(v).replace('.', ',')}\n" for p, v in CLEAN),
    "title and blanks": "My races\n\n VALUE \tposition\t\n" + "".join(f"{v}\t{p}\t\n\t\t\n" for p, v in CLEAN),
    "quoted": '"position","value"\n' + "".join(f'"Position ID: {p}","{str(v).replace(".", ",")}"\n' for p, v in CLEAN),
    "percent": "position,value\n" + "".join(f"{p},{100 * v} %\n" for p, v in CLEAN),
    "json lines": "".join(json.dumps({"Position": p, "value": v}) + "\n\n" for p, v in CLEAN),
}


@pytest.mark.parametrize("form", SAVED)
def test_tables_as_people_save_them_read_alike(form):
    clean = read_dataset(Path(table(CLEAN)).read_text(), "", "auto", "clean")
    found = read_dataset(SAVED[form], "", "auto", form)
    assert found.targets.tolist() == [value for _, value in CLEAN] and (found.boards == clean.boards).all()


def test_bad_rows_are_named_by_line(cli):
    rows = [*CLEAN[:3], ("nonsense", 1), (CLEAN[0][0], "many"), (CLEAN[0][0], ""), *CLEAN]
    error = " ".join(cli("fit", table(rows), ok=False).err.split())
    assert (
        "data.csv, line 5:" in error and "line 6: 'many' is not a number" in error and "line 7: its value is" in error
    )
    assert not Path("runs").exists()
    with pytest.raises(GpgammonError, match=r"^row 3: 'nan' is not a number"):
        fit(positions(30), [1, 2, 3, math.nan, *range(26)])


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("a,b\n1,2\n", {}, "no header with a column named 'position'"),
        ("position,a,b\n", {}, "name the target"),
        ("position,value\n", {"target": "valeu"}, "no column 'valeu'"),
        ("position,value\n4HPwATDgc/ABMA,1\n", {}, "needs at least 20"),
        ("position,chance\n4HPwATDgc/ABMA,55\n", {}, "line 2: a chance lies between 0 and 1"),
        ('position,value\n4HPwATDgc/ABMA,"1,234"\n', {}, "line 2: '1,234' could hold a decimal comma"),
        ("position,value\n4HPwATDgc/ABMA,1,5\n", {}, "line 2: it has 3 cells"),
        ("position,play\n4HPwATDgc/ABMA,8/5 6/5\n", {}, "line 2: a choice needs dice"),
        ("position,dice,play\n4HPwATDgc/ABMA,31,8/2\n", {}, "line 2"),
        ('{"position": "4HPwATDgc/ABMA", "value": 1}\n{"position"\n', {}, "line 2: this is not one whole JSON"),
    ],
)
def test_a_faulty_table_gets_one_message(text, options, message):
    Path("data.csv").write_text(text)
    with pytest.raises(GpgammonError, match=message):
        fit("data.csv", **options)
