import json
import math
import os
import re
import shlex

import pytest
from deap import gp
from samples import ROOT, TINY_GP, as_flags, run_command, scored

from gpgammon import (
    GpgammonError,
    Position,
    compare,
    evolve,
    formula,
    load_player,
    load_primitives,
    save_player,
    to_deap,
)
from gpgammon.gp import sets
from gpgammon.gp.sets import built_in_folder
from gpgammon.players.trees import simplified

HEAD = "from gpgammon.primitives import *\nprimitives = Primitives(extends='paper')\n"


def test_the_tutorial_runs_as_written(cli, tmp_path):
    tutorial = (ROOT / "docs/primitives.md").read_text().split("## Tutorial")[1].split("\n## ")[0]
    (tmp_path / "mine.py").write_text(re.search(r"```python\n(.*?)```", tutorial, re.S)[1])
    commands = re.findall(r"^gpgammon (.*)", tutorial, re.M)
    assert len(commands) >= 3
    printed = [cli(*shlex.split(command)).out for command in commands]
    assert any("Home-Points" in text for text in printed)


def test_the_example_computes_what_it_says_and_exports(lisp_player):
    load_primitives(built_in_folder() / "example.py")
    player = lisp_player("(Add (Max Home-Points Enemy-Pip) (Max (Player-Spare 19) 0.5))")
    exec(formula(player, "python"), module := {})
    assert simplified(player).size == player.size
    for own, enemy, race, score in scored(player, 60):
        pips = sum(point * n for point, n in enumerate(enemy, 1))
        expected = 0 if race else max(sum(n > 1 for n in own[:6]) / 6, pips / 167) + max(own[5] == 3, 0.5)
        assert score == pytest.approx(expected) == module["score"](own, enemy, race)


def test_a_copy_of_the_papers_set_with_entries_removed(tmp_path):
    source = (built_in_folder() / "paper.py").read_text()
    source = source.replace('"If", "Greater", "Smaller", "And", "Or", "Not"', "")
    source = source.replace(', "Enemy-Pip"', "")
    (tmp_path / "less.py").write_bytes(source.replace("\n", "\r\n").encode("utf-8-sig"))
    run = evolve("paper", settings={**TINY_GP, "primitives": load_primitives("less.py")})
    snapshots = "".join(path.read_text() for path in run.folder.glob("snapshots/*"))
    assert "(Add" in snapshots
    assert not re.search(r"\(If|Enemy-Pip", snapshots)


def test_a_copy_of_the_counts_set_works_away_from_the_table(tmp_path):
    source = (built_in_folder() / "counts.py").read_text().replace('"My-Front-Shots", ', "")
    (tmp_path / "fewer.py").write_text(source)
    names = [each.name for each in sets.pset_named(load_primitives("fewer.py")).definitions]
    assert names == [each.name for each in sets.pset_named("counts").definitions if each.name != "My-Front-Shots"]


def test_a_files_feature_plays_exports_and_is_checked_when_only_a_players_feature_names_it(tmp_path):
    source = HEAD + "primitives.feature('Builders', '(checkers me (points 6 6))')\n"
    (tmp_path / "six.py").write_text(source + "primitives.feature('Both', '(+ Builders My-Aces)', trees='both')")
    both = sets.pset_named(load_primitives("six.py")).by_name["both"]
    assert (both.meaning, both.cost) == ("Your checkers on point 6, plus your checkers on point 1.", 2)
    player = load_player('(primitives "six.py") (feature Half (/ Both 2)) (contact Half) (race Half)')
    exec(formula(player, "python"), module := {})
    for own, enemy, race, score in scored(player, 20):
        assert score == (own[5] + own[0]) / 2 == module["score"](own, enemy, race)
    save_player(player, "half.json")
    (tmp_path / "six.py").write_text(source + "primitives.feature('Both', 'Builders', trees='both')")
    load_primitives("six.py")
    with pytest.raises(GpgammonError, match="Both has changed"):
        load_player("half.json")


def test_data_never_runs_code_that_it_names(cli, tmp_path):
    (tmp_path / "trap.py").write_text(HEAD + "open('ran', 'w').close()\n")
    player = {
        "format": "gpgammon-player",
        "version": 1,
        "kind": "tree",
        "primitives": "trap.py",
        "contact": "1",
        "race": "1",
    }
    (tmp_path / "player.json").write_text(json.dumps(player))
    (tmp_path / "player.lisp").write_text('(primitives "./trap.py") (contact 1) (race 1)')
    (tmp_path / "run.toml").write_text('primitives = "trap.py"')
    for arguments in (("show", "player.json"), ("compare", "player.lisp"), ("evolve", "run.toml")):
        assert "needs the primitives file 'trap.py'" in cli(*arguments, ok=False).err
    assert not os.path.exists("ran")
    cli("evolve", "run.toml", "--primitives", "trap.py", *as_flags(TINY_GP))
    assert os.path.exists("ran")


@pytest.mark.parametrize(
    ("source", "message"),
    [
        ("def broken(:", "line 3"),
        ("import no_such_module", "line 3: ModuleNotFoundError"),
        ("primitives = None", "must define `primitives"),
        ("primitives.use('Div')", "not a standard function"),
        ("primitives.use('My-Shot')", "My-Shots"),
        ("primitives.feature('T', '(count 3)')", "feature T: here count takes a set of points"),
        ("primitives.feature('T', '(points 1 6)')", "T is a set of points"),
        ("primitives.feature('T', '(+ T 1)')", "feature T: it is circular"),
        ("primitives.feature('T', len)", "must be text"),
        ("primitives.feature('T', '(off me)', cost=-1)", "cost must be"),
        ("primitives.feature('Enemy-Pip', '(off me)')", "registered twice"),
        ("@primitives.terminal('Two Words')\ndef f(p, e): return 1", "cannot be a name"),
        ("@primitives.terminal('Enemy-Pip')\ndef f(p, e): return 1", "registered twice"),
        ("@primitives.terminal('T')\ndef f(p): return 1", "2 argument"),
        ("@primitives.terminal('T')\ndef f(p, e): return 'high'", "T does not give a number"),
        ("@primitives.terminal('T')\ndef f(p, e): return p.typo", "T does not give a number: AttributeError"),
        (
            "import json\n@primitives.terminal('T')\ndef f(p, e): return json.loads('1')",
            "line 4: T cannot be compiled: .*loads",
        ),
    ],
)
def test_a_bad_primitive_is_refused_when_it_is_registered(source, message, tmp_path):
    (tmp_path / "bad.py").write_text(HEAD + source)
    with pytest.raises(GpgammonError, match=f"bad.py.*{message}"):
        load_primitives("bad.py")


def test_a_table_that_changes_never_runs_stale_code(tmp_path):
    (tmp_path / "mine.py").write_text(
        HEAD + "import os, numpy\nTABLES = numpy.zeros(2000), numpy.zeros(2000)\n"
        "TABLES[1][1000] = float(os.environ['WORTH'])\ndef helper(p): return TABLES[1][1000 + p.pips // 999]\n"
        "@primitives.terminal('T')\ndef f(p, e): return helper(p)"
    )
    for worth in (2, 3):
        arguments = "hint", "4HPwATDgc/ABMA", "31", "--player", "(contact T) (race 0)", "--json", "--parts", "mine.py"
        assert json.loads(run_command(*arguments, env={**os.environ, "WORTH": str(worth)}).stdout)[0]["score"] == worth


MINE = HEAD + "@primitives.terminal('Sixes')\ndef sixes(p, e): return checkers(p, 6) * 1.0\n"


@pytest.mark.parametrize("saved", ["player.json", "player.lisp"])
def test_an_edited_primitive_is_noticed_and_a_moved_one_is_not(saved, cli, tmp_path):
    (tmp_path / "mine.py").write_text(MINE)
    load_primitives("mine.py")
    save_player("(contact Sixes) (race 0)", saved)
    before = compare(saved, games=100).win_rate
    (tmp_path / "mine.py").write_text(MINE.replace("p, 6", "p, 5"))
    sets._loaded.clear()
    assert "Sixes has changed" in cli("compare", saved, "--primitives", "mine.py", ok=False).err
    (tmp_path / "other.py").write_text(f"# moved\n{MINE}@primitives.terminal('New')\ndef new(p, e): return 1")
    sets._loaded.clear()
    load_primitives("other.py")
    assert compare(saved, games=100).win_rate == before


def test_a_run_keeps_its_primitives_and_refuses_edited_ones(cli, tmp_path):
    (tmp_path / "mine.py").write_text(MINE)
    cli("evolve", "paper", "--primitives", "mine.py", "--out", "run", *as_flags(TINY_GP))
    (tmp_path / "mine.py").write_text(MINE.replace("p, 6", "p, 5"))
    sets._loaded.clear()
    assert "never run unasked" in cli("resume", "run", "--generations", 7, ok=False).err
    assert "Sixes has changed" in cli("resume", "run", "--generations", 7, "--primitives", "mine.py", ok=False).err
    cli("resume", "run", "--generations", 7, "--primitives", "run/inputs/mine.py")


WILD = """
import math
@primitives.function('Exp', takes=(Float,))
def exp(x): return math.exp(x)
@primitives.function('Over', takes=(Float, Float))
def over(a, b): return a / b
@primitives.function('Log', takes=(Float,))
def log(x): return math.log(x)
@primitives.terminal('lambda')
def keyword(p, e): return 1 / (checkers(p, 5) - 2)
"""


@pytest.mark.parametrize(
    "tree",
    [
        "(Exp (Mul 800 Enemy-Pip))",
        "(Over (Player-Blocked 19) (Player-Blocked 20))",
        "(Log (Sub (Player-Tower 19) 2))",
        "lambda",
    ],
)
def test_exports_give_the_engines_infinities(tree, lisp_player, tmp_path):
    (tmp_path / "wild.py").write_text(HEAD + WILD)
    load_primitives("wild.py")
    player = lisp_player(tree)
    exec(formula(player, "python"), module := {})
    compiled = gp.compile(*to_deap(player)["contact"])
    cases = [case for case in scored(player, 80) if not case[2]]
    assert not all(math.isfinite(case[3]) for case in cases)
    for own, enemy, race, score in cases:
        assert module["score"](own, enemy, race) == pytest.approx(score, nan_ok=True)
        assert compiled(*Position(own, enemy).sides()) == pytest.approx(score, nan_ok=True)
