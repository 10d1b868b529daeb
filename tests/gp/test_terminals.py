from functools import cache

import numpy as np
import pytest
from reference import PAPER
from reference_terminals import ALL, COUNTS, EXPERT
from samples import ROOT, decisions, position

from gpgammon.analysis.explaining.facts.evidence import finders_of
from gpgammon.gp.primitives.primitive_set import BUILT_IN
from gpgammon.gp.sets import pset_named
from gpgammon.gp.trees.columns import Columns
from gpgammon.position import board_of

STATEMENTS = {"expert": EXPERT, "counts": COUNTS, "all": ALL}


def terminals(name):
    return [each for each in pset_named(name).definitions if each.role == "terminal"]


@cache
def positions():
    """As terminals read them. The last two are a finished game, and a gammon in the balance."""
    found = [side for before, _ in decisions(300) for side in (before, before.swapped())]
    return [*found, position({}, {25: 1, 3: 4}), position({14: 2, 6: 13}, {2: 3, 1: 2})]


def test_every_terminal_has_a_statement():
    assert {each.name for each in terminals("expert")} - PAPER.keys() == EXPERT.keys()
    assert {each.name for each in terminals("counts")} == COUNTS.keys()
    assert {each.name for each in terminals("all")} <= {*PAPER, *EXPERT, *COUNTS, *ALL}


@pytest.mark.parametrize(("pset", "name"), [(pset, name) for pset, names in STATEMENTS.items() for name in names])
def test_a_terminal_means_what_it_says(pset, name):
    definition = pset_named(pset).by_name[name.lower()]
    chosen = [each for each in positions() if "contact" in definition.phases or each.is_race]
    columns = Columns(np.array([board_of(each) for each in chosen]), pset_named(pset))
    expected = [float(STATEMENTS[pset][name](each.player, each.enemy)) for each in chosen]
    assert len(set(expected)) > 1
    assert columns.of_leaf(columns.pset.node(definition)).tolist() == pytest.approx(expected, abs=1e-6)


@pytest.mark.parametrize("pset", BUILT_IN)
def test_the_manual_gives_each_terminal_its_description_and_reasons_have_facts_for_it(pset):
    manual = (ROOT / "docs/primitives.md").read_text(encoding="utf-8")
    for each in terminals(pset):
        assert finders_of(each), each.name
        assert each.name in PAPER or f"| {each.method.removesuffix('.')} |" in manual, each.name


def test_a_playbook_can_tell_all_counts_apart():
    for words in ([each.each for each in terminals("counts")], [each.says[1] for each in terminals("counts")]):
        assert all(words) and len(set(words)) == len(words)
