"""A user's own functions in the SymPy and Python exports."""

import ast
import math

import numpy as np
import pytest
import sympy
from samples import ROOT, scored

from gpgammon import GpgammonError, formula, load_player, load_primitives, to_sympy
from gpgammon.primitives import Float, Primitives

OWN = """
import math
import numpy as np
from numpy import tanh
from gpgammon.primitives import *
primitives = Primitives(extends='paper')
TABLE = np.array([0.5, 2.0, 3.0])
def squash(x): return 1 / (1 + np.exp(-x))
@primitives.function('Sigmoid', takes=(Float,))
def sigmoid(x): return squash(x * np.pi) + tanh(x)
@primitives.function('log', takes=(Float, Float))
def protected(a, b):
    if a == 0 or b <= 0:
        return 1.0
    return math.log(abs(a)) / b
@primitives.function('Mod', takes=(Float,))
def look_up(x): return TABLE[int(abs(x) * 10) % TABLE.size] * np.maximum(x, 0.9)
"""
X = sympy.Symbol("Enemy_Pip")


@pytest.fixture
def own(tmp_path):
    (tmp_path / "own.py").write_text(OWN)
    load_primitives("own.py")


def contact(text):
    return to_sympy(f"(contact {text}) (race 0)")["contact"]


def test_the_examples_max_is_sympys():
    load_primitives(ROOT / "primitives/example.py")
    found, pips = contact("(Max Player-Pip 0.9)"), sympy.Symbol("Player_Pip")
    assert isinstance(found, sympy.Max)
    assert [sympy.lambdify(pips, found)(value) for value in (1.0, 0.2)] == pytest.approx([1.0, 0.9])


@pytest.mark.parametrize(
    ("text", "function", "is_derived"),
    [
        ("(Sigmoid Enemy-Pip)", lambda x: 1 / (1 + math.exp(-x * math.pi)) + math.tanh(x), True),
        ("(log Enemy-Pip 2)", lambda x: math.log(abs(x)) / 2 if x else 1, True),
        ("(log 3 Enemy-Pip)", lambda x: math.log(3) / x if x > 0 else 1, True),
        ("(Add Enemy-Pip (log 0 0))", lambda x: x + 1, True),
        ("(Mod Enemy-Pip)", lambda x: (0.5, 2, 3)[int(abs(x) * 10) % 3] * max(x, 0.9), False),
        ("(If (Greater (log Enemy-Pip 1) 0) 5 7)", lambda x: 5 if x == 0 or abs(x) > 1 else 7, False),
    ],
)
def test_sympy_forms_are_derived_or_else_callable(own, text, function, is_derived):
    found, points = contact(text), [-1.3, 0.0, 0.45, 2.2]
    assert (not found.atoms(sympy.core.function.AppliedUndef)) == is_derived
    expected = pytest.approx([function(x) for x in points])
    assert [sympy.lambdify(X, found, "math")(x) for x in points] == expected
    with np.errstate(all="ignore"):
        assert list(sympy.lambdify(X, found, "numpy")(np.array(points))) == expected


def test_a_function_may_give_its_own_form():
    primitives = Primitives(extends="paper")

    @primitives.function("Gamma", takes=(Float,), sympy=sympy.gamma)
    def gamma(x):
        return math.gamma(x)

    primitives.function("Broken", takes=(Float,), sympy=lambda: 1)(gamma)
    load_primitives(primitives)
    assert contact("(Gamma Enemy-Pip)") == sympy.gamma(X)
    with pytest.raises(GpgammonError, match="SymPy form of Broken failed: TypeError"):
        contact("(Broken Enemy-Pip)")


@pytest.mark.parametrize(
    ("text", "needs_numpy"), [("(Sigmoid (Mul -900 Enemy-Pip))", False), ("(Mod Enemy-Pip)", True)]
)
def test_python_exports_primitives_that_use_numpy(own, text, needs_numpy):
    player = load_player(f"(contact (Add {text} (Sigmoid Total-Hit-Prob))) (race 0)")
    source = formula(player, "python")
    imports = [node for node in ast.walk(ast.parse(source)) if isinstance(node, ast.Import | ast.ImportFrom)]
    assert ("numpy" in {getattr(node, "module", node.names[0].name) for node in imports}) == needs_numpy
    exec(source, module := {})
    for mine, enemy, race, score in scored(player, 30):
        assert module["score"](mine, enemy, race) == pytest.approx(score)
