"""The knock-out creates, duplicates, deletes, mutates and crosses its players' definitions."""

import re
from pathlib import Path
from random import Random

import pytest
from samples import TINY_GP, outcome

from gpgammon import compare, evolve, features, formula, load_player, resume
from gpgammon.gp.features.words import name_for
from gpgammon.gp.stages import trees_in
from gpgammon.players.trees import pset_of, stages_of
from gpgammon.training.breeding.definition_operators import MOST_NODES
from gpgammon.training.genomes.trees import TreeGenome, TreeSettings

OPERATORS = "create-definition", "duplicate-definition", "delete-definition", "mutate-definition", "cross-definitions"
WITH_DEFINITIONS = {**TINY_GP, "operators": dict.fromkeys(OPERATORS, 0.1) | {"create-definition": 0.5}}
# Most new definitions lose and die out, so a tiny steady run needs nearly every newcomer to bring one.
NONE_OF_THE_PAPERS = {f"tree.{name}": 0 for name in ("identity", "crossover", "point_mutation", "mutate_erc")}
MADE, LOOSE = "(count (and (at-least me 2) (points 1 6)))", "(count (exactly me 1))"
PARENT = f"""(feature Made {MADE}) (feature Loose {LOOSE})
(contact (Sub (If Made (Mul 3 Made) 1) Loose)) (race Made)"""


def children(operator, parent=PARENT, count=12, **limits):
    """By that operator alone, as the genome breeds them."""
    parent = load_player(parent)
    settings = TreeSettings(identity=0, crossover=0, point_mutation=0, mutate_erc=0, **limits)
    genome, rng = TreeGenome(settings, pset_of(parent), {operator: 1}), Random(0)
    bred = [child for _ in range(count) for child in genome.offspring(lambda *_: parent, rng)]
    # Reading a child's text back checks its types.
    return [load_player(formula(child, "lisp")) for child in bred]


def calls(player):
    """How often each expression is called."""
    read = [node.definition.expression for tree in trees_in(stages_of(player)) for node in tree]
    return {each.lisp: read.count(each) for each in read if each}


def new_ones(player):
    return calls(player).keys() - {MADE, LOOSE}


def test_creating_adds_one_term_and_keeps_the_rest():
    for child in children("create-definition"):
        (new,) = new_ones(child)
        assert calls(child) == {MADE: 3, LOOSE: 1, new: 1}
        assert child.size == load_player(PARENT).size + 4
        assert max(feature.size for feature in features(child)) <= MOST_NODES


def test_creating_ousts_a_term_where_there_is_no_room():
    bred = children("create-definition", max_nodes=8, contact_chance=1)
    assert all(len(stages_of(child)[0].tree) <= 8 for child in bred)
    assert any(map(new_ones, bred))


def test_duplicating_keeps_the_original_and_shares_its_calls_with_a_copy():
    totals = set()
    for child in children("duplicate-definition"):
        assert len(new_ones(child)) == 1
        assert {MADE, LOOSE} < calls(child).keys()
        totals.add((calls(child)[MADE] < 3, sum(calls(child).values())))
    assert totals == {(True, 4), (False, 5)}


def test_deleting_takes_away_every_call_of_one_definition():
    assert {tuple(calls(child).items()) for child in children("delete-definition")} == {((MADE, 3),), ((LOOSE, 1),)}


@pytest.mark.parametrize("operator", ["mutate-definition", "cross-definitions"])
def test_a_change_inside_a_definition_reaches_all_its_calls(operator):
    changed = [child for child in children(operator) if new_ones(child)]
    assert len(changed) >= 6
    for child in changed:
        (new,) = new_ones(child)
        assert calls(child) in ({new: 3, LOOSE: 1}, {MADE: 3, new: 1})


@pytest.mark.parametrize("operator", OPERATORS[1:])
def test_a_player_without_definitions_is_left_alone(operator):
    text = "(contact (Add Enemy-Pip 1)) (race 0)"
    assert formula(children(operator, text, 1)[0], "lisp") == formula(text, "lisp")


@pytest.mark.parametrize(
    "settings",
    [
        {"primitives": "board", "islands": 2, "migration.first": 2, "migration.interval": 2},
        {**NONE_OF_THE_PAPERS, "primitives": "board", "operators.blend": 0.2, "scheme": "round-robin"},
        {
            "start": [PARENT],
            "operators.split-stage": 0.3,
            "operators.restrict-terminals": 0.2,
            "operators.deap-uniform": 0.2,
        },
    ],
    ids=["islands", "steady", "stages"],
)
def test_a_run_is_the_same_when_it_is_resumed_or_has_other_workers(settings):
    settings = WITH_DEFINITIONS | settings
    run = evolve("paper", out="whole", settings=settings, workers=settings.get("islands", 1))
    evolve("paper", out="parts", settings=settings | {"generations": 4}, workers=1)
    again = resume("parts", generations=6, workers=1)
    assert outcome(Path("parts")) == outcome(Path("whole"))
    population = [formula(player, "lisp") for player in run.population]
    assert [formula(player, "lisp") for player in again.population] == population
    evolved = [feature for text in population for feature in features(text) if feature.name not in ("Made", "Loose")]
    assert evolved
    assert all(re.fullmatch(rf"{name_for(each.expression)}(-\d)?", each.name) for each in evolved)


@pytest.mark.slow
def test_the_knock_out_learns_from_the_bare_board():
    settings = {"primitives": "board", "population": 32, "generations": 12, "operators.create-definition": 0.3}
    settings |= {"benchmark.games": 20, "benchmark.final_games": 20, "tree.blend_generations": 12}
    champion = evolve("knockout", out="run", settings=settings).champion
    assert compare(champion, "random", games=2000).win_rate > 0.8
