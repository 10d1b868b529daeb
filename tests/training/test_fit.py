"""Formulas from the user's own tables and matches. Hidden formulas are counted in plain Python."""

import json
import math
from functools import cache
from itertools import islice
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
from gpgammon.players.player import scores_of
from gpgammon.position import boards_after, positions_of

FEW = ["My-Pips", "Their-Pips", "My-Home-Points", "Their-Bar", "My-Buried", "My-Off", "My-Back", "My-Zone"]
QUICK = {"generations": 4, "population": 40, "limits.allowed": FEW}
HIDDEN_PLAYER = "(contact (Add (Mul 4 My-Home-Points) (Sub (Mul 7 Their-Bar) (Mul 3 My-Blots)))) (race My-Off)"


@cache
def played():
    """(position, dice) from games of Pubeval."""
    rng, pubeval, position, found = Random(4), load_player("pubeval"), Position.opening(), []
    while len(found) < 7000:
        dice = rng.randint(1, 6), rng.randint(1, 6)
        found.append((position, dice))
        if len(plays := boards_after(position, dice)):
            best = scores_of(pubeval, plays, np.full(len(plays), position.is_race)).argmax()
            (position,) = positions_of(plays[best, None])
        position = Position.opening() if position.is_over else position.swapped()
    return found


@cache
def positions(count, race=None):
    return list(islice((position for position, _ in played() if race is None or race == position.is_race), count))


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


@pytest.mark.slow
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
    for position, dice in played()[:1200]:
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


def test_bad_rows_are_named_by_line(cli):
    rows = [(each.to_id(), 1) for each in positions(30)]
    rows[3:3] = ("nonsense", 1), (rows[0][0], "many"), (rows[0][0], "")
    error = " ".join(cli("fit", table(rows), ok=False).err.split())
    assert "data.csv, line 5:" in error and "line 6: 'many' is not a number" in error
    assert "line 7: its value is" in error and not Path("runs").exists()


@pytest.mark.parametrize(
    ("data", "values", "message"),
    [
        (None, [1, 2, 3, math.nan, *range(26)], r"^row 3: 'nan' is not a number"),
        (None, np.ones((30, 2)), "value has 2 columns"),
        (None, pd.DataFrame({"a": range(30), "b": range(30)}), "value has 2 columns"),
        (None, 7, "must be a list or an array"),
        (np.ones((30, 12)), range(30), "fit needs positions"),
        (np.ones((30, 12), int), range(30), "fit needs positions"),
        (np.ones((30, 2)), range(30), "fit needs positions"),
        (pd.DataFrame({"a": range(30), "b": range(30)}), range(30), "fit needs positions"),
    ],
)
def test_the_wrong_arrays_are_refused_by_name(data, values, message):
    with pytest.raises(GpgammonError, match=message):
        fit(positions(30) if data is None else data, values)


def summary_of(run):
    return json.loads((run.folder / "report.json").read_text())["summary"]


@pytest.mark.parametrize(
    ("base", "slope", "form"),
    [(1e6, 1, lambda values: np.array(values)[:, None]), (1523.4, 0.01, pd.DataFrame), (-130, 1, pd.Series)],
)
def test_a_target_far_from_zero_or_near_it_gets_its_formula(base, slope, form):
    some = positions(150, race=False)
    run = fit(some, form([base + slope * pips(each.player) for each in some]), settings=QUICK)
    assert terms_of(run.champion) == {frozenset(["My-Pips"]): slope, frozenset(): base}


def test_a_templates_number_may_be_far_from_zero():
    some = positions(150, race=False)
    values = [1e6 + 0.5 + 2 * pips(each.player) for each in some]
    run = fit(some, values, template="(Add #base ?rest)", settings=QUICK)
    assert score_positions(run.champion, some) == pytest.approx(values, abs=0.05)


def test_the_front_gives_tiny_errors_in_significant_digits():
    some = positions(60, race=False)
    run = fit(some, [pips(each.player) / 3e9 for each in some], settings=QUICK)
    assert 0 < run.measured["error"] < run.measured["blind_error"] / 1000
    assert pd.read_csv(run.folder / "front.csv").error.iloc[-1] == pytest.approx(run.measured["error"], 1e-5, 0)


@pytest.mark.parametrize(
    ("races", "centre", "options"),
    [
        (4, 100, {}),
        (1, 100, {"seed": 2}),
        (4, 0.9, {"kind": "chance"}),
        (4, 1e6, {"settings": {"limits.whole_weights": 9}}),
        (4, 100, {"template": "(Mul #a My-Off)"}),
    ],
)
def test_no_formula_is_worse_than_the_mean(races, centre, options):
    some = positions(56, race=False) + positions(races, race=True)
    values = centre + min(1, centre / 50) * np.random.default_rng(0).normal(size=len(some))
    run = fit(some, values, **options | {"settings": QUICK | {"generations": 2} | options.get("settings", {})})
    errors = np.abs(score_positions(run.champion, some) - values)
    assert errors[:56].mean() < values.std() and errors[56:].max() <= np.ptp(values[56:]) + values.std() / 1000
    assert f"It read {len(some)} rows" in summary_of(run) and "The race formula is only the mean" in summary_of(run)


def test_a_few_exact_rows_are_enough():
    some = positions(24, race=False) + positions(6, race=True)
    run = fit(some, [pips(each.player) for each in some], settings=QUICK)
    assert terms_of(run.champion) == {frozenset(["My-Pips"]): 1}


def test_rows_count_as_their_weights_say():
    some = positions(40, race=False)
    rows = [(each.to_id(), *cells) for each in some for cells in ((0, 3), (40, 1))]
    run = fit(table(rows, "position,value,weight"), settings=QUICK)
    assert terms_of(run.champion) == {frozenset(): 10}
    assert run.measured["error"] == pytest.approx(math.sqrt((3 * 10**2 + 30**2) / 4))
    assert "column weight" in summary_of(run) and run.measured["rows_read"] == 80


def test_a_run_that_was_killed_as_it_began_starts_over():
    some = positions(30, race=False)
    for folder in ("killed", "mine"):
        Path(folder, "inputs").mkdir(parents=True)
        Path(folder, "inputs/data-1.csv").write_text("another table")
    Path("killed/.lock").touch()
    assert fit(some, range(30), out="killed", settings={**QUICK, "generations": 1}).measured["rows_read"] == 30
    with pytest.raises(GpgammonError, match="not empty"):
        fit(some, range(30), out="mine")
