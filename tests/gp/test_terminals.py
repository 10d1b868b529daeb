from functools import cache

import numpy as np
import pytest
from primitives_page import PAGE, current_page
from reference import PAPER
from reference_terminals import ALL, COUNTS, EXPERT
from samples import decisions, position

from gpgammon import features, load_primitives
from gpgammon.gp.features.values import Boards
from gpgammon.gp.primitives.table import built_in_rows
from gpgammon.gp.sets import pset_named
from gpgammon.gp.trees.columns import Columns
from gpgammon.position import board_of
from gpgammon.primitives import (
    Primitives,
    blocks,
    blots,
    expected_hits,
    hit_chance,
    in_contact,
    longest_prime,
    mirror,
    point_chance,
    span,
    spares,
)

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


def test_the_manuals_tables_are_those_of_the_definitions():
    assert PAGE.read_text(encoding="utf-8") == current_page(), "run tests/support/primitives_page.py"


def test_the_manuals_player_defines_its_features():
    lisp = PAGE.read_text(encoding="utf-8").split("```lisp")[1].split("```")[0]
    assert [each.name for each in features(lisp)] == ["Home-Points", "Loose"]


def test_a_feature_may_name_a_built_in_terminal_which_is_not_the_players_own():
    lisp = '(primitives "counts") (feature Twice (* 2 (their My-Blots))) (contact (Add Twice My-Pips)) (race My-Off)'
    (twice,) = features(lisp)
    assert twice.lisp == "(* 2 (their My-Blots))"
    values = Boards(np.array([board_of(each) for each in positions()])).values(twice.expression)
    assert values.tolist() == [2 * COUNTS["Their-Blots"](each.player, each.enemy) for each in positions()]
    assert not features("gp-page")


def test_every_row_of_the_table_is_in_a_set_or_is_part_of_another_row():
    rows = built_in_rows().values()
    assert {row.name for row in rows if row.meaning} <= {each.name for each in terminals("all")}
    parts = {part.name for row in rows for part in row.expression.parts()}
    assert {row.name for row in rows if not row.meaning} <= parts


def test_a_playbook_can_tell_all_counts_apart():
    for words in ([each.each for each in terminals("counts")], [each.says[1] for each in terminals("counts")]):
        assert all(words) and len(set(words)) == len(words)


def test_the_helpers_of_a_users_terminal_agree_with_the_statements_in_python_and_compiled():
    primitives = Primitives()

    @primitives.terminal("Digits")
    def digits(player, enemy):
        wanted = span(3, 9) & ~blocks(player) & ~mirror(blocks(enemy))
        pointing = point_chance(blots(player) | spares(player), blocks(player), wanted)
        shots = expected_hits(player, enemy, blots(player) & span(1, 18))
        rolls = hit_chance(player, enemy, blots(player)) + 100 * pointing + 10**4 * shots
        return in_contact(player, enemy) + 10 * longest_prime(player) + 3600 * rolls

    names = {"Contact-Left": 1, "My-Prime": 10, "My-Shots": 100, "My-Point-Rolls": 10**4, "My-Blot-Shots": 10**6}
    expected = [sum(COUNTS[name](each.player, each.enemy) * names[name] for name in names) for each in positions()]
    pset = pset_named(load_primitives(primitives))
    columns = Columns(np.array([board_of(each) for each in positions()]), pset)
    assert columns.of_leaf(pset.node(pset.by_name["digits"])).round().tolist() == expected
    assert [round(digits(*each.sides())) for each in positions()] == expected
