import re
import shutil
import subprocess

import pytest
import reference
import sympy
from deap import gp
from reference_formulas import LEAF, TEXT, formula_function, leaf_value, stage_by_hand
from samples import decisions

from gpgammon import GpgammonError, formula, from_deap, load_player, simplify, stages, to_deap, to_sympy
from gpgammon.players.trees import stages_of

ODD_NAME = r"50% $x^2_a$ \input{x} #1 &amp; <b> é 碁"
ODD = TEXT.replace("The rest", ODD_NAME)


def assert_scores(score):
    """`score(before, after)` has the mover first in both."""
    for before, dice in decisions(80):
        for after in before.successors(dice)[:2]:
            expected = reference.evaluate(stage_by_hand(before)[1], after.enemy, after.player)
            assert score(before, after.swapped()) == pytest.approx(expected)


def test_stages_lists_names_and_terms():
    found = stages(TEXT)
    assert [stage.race for stage in found] == [False] * 4 + [True] * 2
    assert (found[0].name, found[3].name) == ("On the bar & <worse>", "The rest")
    assert len({stage.name for stage in found}) == 6
    assert found[2].terms == [(7, ("Enemy-Pip", "Player-Escape")), (1, ("Player-Blocked(19)",))]
    contact, race = stages("(contact (If (Player-Blocked 3) 1 Enemy-Pip)) (race (Mul 0.5 (Sub 4 (Player-Position 1))))")
    assert (contact.terms, race.terms) == (None, [(2, ()), (-0.5, ("Player-Position(1)",))])
    with pytest.raises(GpgammonError, match="needs a tree"):
        stages("pubeval")


def test_the_python_export_chooses_the_same_plays():
    player = load_player(ODD)
    exec(formula(player, "python"), module := {})
    for before, dice in decisions(200):
        best = [(after.enemy, after.player) for after, _ in player.rank(before, dice)]
        assert module["choose"](before.player, before.enemy, dice) == (best[0] if best else None)


def test_the_printed_formula_gives_the_same_scores():
    blocks = [re.split(r"\n(?=(?:contact|race) =)", re.sub("#.*", "", block)) for block in formula(TEXT).split("\n\n")]

    def score(before, after):
        for head, body in blocks[1:]:
            test = " ".join(head.split()).removeprefix("when ").replace("otherwise", "1")
            test = LEAF.sub(lambda leaf: str(leaf_value(*leaf.groups(), before.player, before.enemy)), test)
            if body.startswith("race") == before.is_race and eval(test):
                return formula_function(body)(after.player, after.enemy, before.is_race)
        raise AssertionError

    assert_scores(score)


def test_sympy_has_symbols_of_their_own_for_the_position_before():
    forms = {phase: (sorted(each.free_symbols, key=str), each) for phase, each in to_sympy(TEXT).items()}
    functions = {phase: sympy.lambdify(*form, "math") for phase, form in forms.items()}

    def score(before, after):
        phase, values = "race" if before.is_race else "contact", []
        for symbol in forms[phase][0]:
            name, location, is_before = re.fullmatch(r"(\D+?)(?:_(\d+))?(_before)?", str(symbol)).groups()
            read = before if is_before else after
            values.append(leaf_value(name.replace("_", "-"), location, read.player, read.enemy))
        return functions[phase](*values)

    assert_scores(score)


def test_deap_compiles_each_stage_and_gives_the_player_back():
    exported = to_deap(TEXT)
    (contact, _), (race, _) = exported.values()
    assert (
        stages_of(from_deap(contact, race)) == stages_of(load_player([contact, race])) == stages_of(load_player(TEXT))
    )

    def score(before, after):
        own, pset = exported["race" if before.is_race else "contact"]
        tree = next(tree for when, tree, _ in own if when is None or gp.compile(when, pset)(*before.sides()))
        return gp.compile(tree, pset)(*after.sides())

    assert_scores(score)
    with pytest.raises(GpgammonError, match="must be a Boolean"):
        from_deap([(contact[0].tree, contact[0].tree), contact[-1]], race)
    with pytest.raises(GpgammonError, match="except the last"):
        from_deap(contact[:2], race)
    with pytest.raises(GpgammonError, match=r"must be \(when, tree\)"):
        from_deap([contact[0], "tree"], race)


@pytest.mark.parametrize("form", ["infix", "themes", "tree", "lisp", "python"])
def test_show_names_every_stage(cli, form):
    printed = cli("show", ODD, "--format", form, "--simplify").out
    assert ODD_NAME in printed
    assert len(re.findall(r"# (?:contact|race) \d: |\(stage\b", printed)) == 6


@pytest.mark.skipif(not (shutil.which("dot") and shutil.which("pdflatex")), reason="needs Graphviz and pdflatex")
def test_a_stages_name_stays_text_in_every_picture(cli, tmp_path):
    drawn = subprocess.run(["dot", "-Tsvg"], input=formula(ODD, "dot"), capture_output=True, text=True, check=True)
    assert ODD_NAME.replace("&", "&amp;").replace("<", "&lt;").replace(">", "&gt;") in drawn.stdout
    assert drawn.stdout.count('class="node"') == 6 + sum(len(stage.tree) for stage in stages_of(load_player(ODD)))
    (tmp_path / "odd.tex").write_text(formula(ODD, "latex"), encoding="utf-8")
    subprocess.run(["pdflatex", "-halt-on-error", "-interaction=batchmode", "odd.tex"], check=True)
    cli("show", ODD.replace(" 碁", ""), "--picture", "odd.svg")
    assert r"$x^2_a$ \input{x}" in (tmp_path / "odd.svg").read_text(encoding="utf-8")


def test_simplifying_keeps_the_stages_and_their_plays():
    player = load_player(TEXT.replace("(Mul 9 Enemy-Pip)", "(Add (Mul 4 Enemy-Pip) (Mul 5 Enemy-Pip))"))
    simple = simplify(player)
    assert simple.size < player.size
    assert [stage.name for stage in stages(simple)] == [stage.name for stage in stages(player)]
    for before, dice in decisions(100):
        ranked = dict(player.rank(before, dice))
        assert not ranked or ranked[simple.rank(before, dice)[0][0]] == pytest.approx(max(ranked.values()))
