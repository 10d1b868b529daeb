import ast
import re
import subprocess
import sys

import pytest
import reference
import sympy
from deap import gp
from programs import needs
from reference_formulas import formula_function, leaf_value
from samples import decisions, random_player, scored

from gpgammon import Position, formula, load_player, save_player, to_deap, to_sympy
from gpgammon.gp.text.printing import outline
from gpgammon.players.trees import trees_of

SEEDS = range(25)


def assert_scores(player, score, count=6):
    for own, enemy, race, expected in scored(player, count, plays=2):
        assert score(own, enemy, race) == pytest.approx(expected, 1e-9, 1e-9)


@pytest.mark.parametrize("seed", SEEDS)
def test_lisp_and_json_read_back_exactly(seed, tmp_path):
    player = random_player(seed, "extended")
    for name in ("player.lisp", "player.json"):
        save_player(player, tmp_path / name)
        assert trees_of(load_player(tmp_path / name)) == trees_of(player)


@pytest.mark.parametrize("seed", SEEDS)
def test_python_evaluates_to_the_same_scores(seed):
    player, module = random_player(seed, "extended"), {}
    exec(formula(player, "python"), module)
    assert_scores(player, module["score"])


@pytest.mark.parametrize("name", ["gp-paper", "gp-tiny", "(contact 0) (race 0)"])
def test_python_chooses_the_engines_play_among_equals(name):
    player = load_player(name)
    exec(formula(player, "python"), module := {})
    for before, dice in decisions(120):
        best = [(after.enemy, after.player) for after, _ in player.rank(before, dice)]
        assert module["choose"](before.player, before.enemy, dice) == (best[0] if best else None)


def test_python_needs_only_the_standard_library(cli):
    source = cli("show", "gp-best", "--format", "python").out
    imports = [node for node in ast.walk(ast.parse(source)) if isinstance(node, ast.Import | ast.ImportFrom)]
    assert {getattr(node, "module", node.names[0].name) for node in imports} <= sys.stdlib_module_names
    exec(source, module := {})
    assert_scores(load_player("gp-best"), module["score"], 30)


@pytest.mark.parametrize("seed", SEEDS)
def test_infix_and_latex_evaluate_to_the_same_scores(seed):
    player = random_player(seed, digits=3)
    text = formula(player)
    assert max(map(len, text.splitlines())) <= 80
    assert_scores(player, formula_function(text))

    typeset = "\n\n".join(re.findall(r"\\begin\{flalign\*\}(.*?)\\end", formula(player, "latex"), re.S))
    typeset = re.sub(r"\\text\{(.*?)\}", r"\1", re.sub(r"_\{(\d+)\}", r"\1", typeset))
    for command, plain in {
        r"\cdot": "*",
        r"\lnot": "not",
        r"\land": "and",
        r"\lor": "or",
        "&{}": "",
        "&&": "",
        "\\\\": "",
    }.items():
        typeset = typeset.replace(command, plain)
    assert_scores(player, formula_function(re.sub(r"\n{2,}", "\n\n", typeset.strip())))


@pytest.mark.parametrize("seed", SEEDS[:10])
def test_dot_and_outline_read_back(seed):
    player = random_player(seed, digits=3)
    for phase, tree in trees_of(player).items():
        graph = formula(player, "dot").split("subgraph")[1 + (phase == "race")]
        labels = dict(re.findall(r'(\w+) \[label="([^"\\]+)', graph))
        edges = re.findall(r"(\w+) -> (\w+)", graph)

        def form(name, labels=labels, edges=edges):
            words = labels[name].replace("(", " ").rstrip(")").split() + [form(b) for a, b in edges if a == name]
            return words if len(words) > 1 else words[0]

        for own, enemy, race, score in scored(player, 6):
            if race == (phase == "race"):
                assert reference.evaluate(form(f"{phase}0"), own, enemy) == pytest.approx(score, 1e-9, 1e-9)
        lines = [re.match(r"([│├└─ ]*)(\S+)", line) for line in outline(tree).splitlines()]
        assert [line[2] for line in lines] == list(labels.values())
        assert [len(line[1]) // 2 + 1 for line in lines] == tree.outline.depths.tolist()


@pytest.mark.parametrize("seed", SEEDS[:12])
def test_sympy_evaluates_to_the_same_scores(seed):
    player = random_player(seed)
    expressions = to_sympy(player)

    def score(own, enemy, race):
        expression = expressions["race" if race else "contact"]
        symbols = sorted(expression.free_symbols, key=str)
        leaves = [re.fullmatch(r"(\D+?)(?:-(\d+))?", str(symbol).replace("_", "-")) for symbol in symbols]
        return sympy.lambdify(symbols, expression, "math")(*(leaf_value(*leaf.groups(), own, enemy) for leaf in leaves))

    assert_scores(player, score, 3)


@pytest.mark.parametrize("seed", SEEDS[:10])
def test_deap_compiles_our_trees(seed):
    player = random_player(seed, "extended")
    functions = {phase: gp.compile(tree, pset) for phase, (tree, pset) in to_deap(player).items()}
    assert_scores(
        player, lambda own, enemy, race: functions["race" if race else "contact"](*Position(own, enemy).sides())
    )


@needs("dot")
def test_dot_renders(cli):
    graph = cli("show", "gp-paper", "--format", "dot").out
    drawn = subprocess.run(["dot", "-Tsvg"], input=graph, capture_output=True, text=True, check=True)
    assert drawn.stdout.count('class="node"') == load_player("gp-paper").size
    assert not drawn.stderr


@needs("pdflatex")
@pytest.mark.parametrize("player", ["gp-paper", "gp-best"])
def test_latex_renders(cli, tmp_path, player):
    (tmp_path / "player.tex").write_text(cli("show", player, "--format", "latex").out)
    subprocess.run(["pdflatex", "-halt-on-error", "-interaction=batchmode", "player.tex"], check=True)
    assert (tmp_path / "player.pdf").read_bytes().startswith(b"%PDF")
    assert "Overfull" not in (tmp_path / "player.log").read_text(errors="replace")


def test_pictures(cli, tmp_path):
    for name in ("tree.png", "tree.svg"):
        cli("show", "gp-tiny", "--picture", name)
    assert (tmp_path / "tree.png").read_bytes().startswith(b"\x89PNG")
    assert "Pips-At-Risk" in (tmp_path / "tree.svg").read_text()


@pytest.mark.parametrize("form", ["tree", "infix", "lisp", "python", "latex", "dot"])
def test_the_deepest_tree_can_be_shown(cli, lisp_player, form):
    text = "Enemy-Pip"
    for level in range(199):
        text = f"({('Mul', 'Add')[level % 2]} {text} (Player-Tower {level % 24 + 1}))"
    lisp_player(text)
    assert "Player-Tower" in cli("show", "typed.lisp", "--format", form, "--simplify").out
