import copy
import pickle
import random
from functools import partial
from operator import attrgetter

import numpy as np
import pytest
from deap import base, creator, gp, tools
from hypothesis import given
from hypothesis.strategies import integers, lists, sampled_from
from samples import ROOT, scored

from gpgammon import (
    GpgammonError,
    Position,
    compare,
    deap_sets,
    deap_tools,
    formula,
    from_deap,
    knockout,
    load_player,
    load_primitives,
    play_matches,
    to_deap,
)

creator.create("TestFitness", base.Fitness, weights=(1.0,))
creator.create("TestTree", gp.PrimitiveTree, fitness=creator.TestFitness)


def new_tree(pset):
    return creator.TestTree(random.choice((gp.genFull, gp.genGrow, gp.genHalfAndHalf))(pset, 0, 3))


OPERATORS = {
    "one point": lambda tree, pset: gp.cxOnePoint(tree, new_tree(pset)),
    "leaf biased": lambda tree, pset: gp.cxOnePointLeafBiased(tree, new_tree(pset), 0.3),
    "uniform": lambda tree, pset: gp.mutUniform(tree, partial(gp.genFull, min_=0, max_=2), pset),
    "replacement": gp.mutNodeReplacement,
    "one ephemeral": lambda tree, pset: gp.mutEphemeral(tree, "one"),
    "all ephemerals": lambda tree, pset: gp.mutEphemeral(tree, "all"),
    "insert": gp.mutInsert,
    "shrink": lambda tree, pset: gp.mutShrink(tree),
    "limited": lambda tree, pset: gp.staticLimit(attrgetter("height"), 4)(gp.mutInsert)(tree, pset=pset),
    "clone": lambda tree, pset: (copy.deepcopy(tree),),
    "pickle": lambda tree, pset: (pickle.loads(pickle.dumps(tree)),),
}


@given(integers(0, 10**6), sampled_from(["paper", "extended"]), lists(sampled_from(sorted(OPERATORS)), max_size=12))
def test_any_sequence_of_deaps_operators_gives_a_player_that_scores_as_compiled(seed, primitives, names):
    random.seed(seed)
    sets, trees = deap_sets(primitives), []
    for pset in sets.values():
        trees.append(new_tree(pset))
        for name in names:
            trees[-1] = OPERATORS[name](trees[-1], pset)[0]
    functions = [gp.compile(tree, pset) for tree, pset in zip(trees, sets.values(), strict=True)]
    for own, enemy, race, score in scored(from_deap(*trees), 4, seed, plays=2):
        assert score == pytest.approx(functions[race](*Position(own, enemy).sides()), 1e-9, 1e-9)


def test_mutating_ephemerals_moves_constants_and_locations():
    random.seed(0)
    trees = to_deap("(contact (If (Player-Blocked 20) 0.5 (Player-Tower 3))) (race 0)")
    (contact, _), (race, _) = trees.values()
    before = formula(from_deap(contact, race), "lisp")
    after = formula(from_deap(gp.mutEphemeral(contact, "all")[0], race), "lisp")
    for leaf in ("(Player-Blocked 20)", "0.5 ", "(Player-Tower 3)"):
        assert leaf in before
        assert leaf not in after


def test_a_player_is_a_copy_and_deaps_tools_take_our_trees():
    random.seed(1)
    sets = deap_sets()
    contact, race = (creator.TestTree(gp.genFull(pset, 2, 2)) for pset in sets.values())
    player = from_deap(contact, race)
    before = compare(player, games=100).points_per_game
    contact.fitness.values = (1,)
    (fame := tools.HallOfFame(1)).update([contact])
    gp.mutUniform(contact, partial(gp.genFull, min_=2, max_=2), sets["contact"])
    assert compare(player, games=100).points_per_game == compare([fame[0], race], games=100).points_per_game == before
    nodes, edges, _ = gp.graph(fame[0])
    assert len(nodes) == len(edges) + 1 == len(fame[0])


@pytest.mark.parametrize(
    "damage",
    [
        lambda contact, race: (list(contact)[:-1], race),
        lambda contact, race: ([*contact, contact[-1]], race),
        lambda contact, race: ([], race),
        lambda contact, race: (race, contact),
        lambda contact, race: (list(contact)[1:4], race),
        lambda contact, race: ([*list(contact)[:-1], 3.0], race),
        lambda contact, race: ([gp.Terminal("x", True, float)], race),
        lambda contact, race: ("(Add 1 2)", race),
        lambda contact, race: (None, None),
    ],
)
def test_nothing_invalid_reaches_compiled_code(damage):
    trees = to_deap("(contact (If (Greater Enemy-Pip 1) 2 3)) (race (Player-Position 25))")
    with pytest.raises(GpgammonError):
        from_deap(*damage(*(tree for tree, _ in trees.values())))


def test_the_papers_operators_change_one_tree_of_an_individual():
    random.seed(0)
    sets = deap_sets()
    operators = deap_tools.point_mutation, deap_tools.mutate_erc, deap_tools.on_either_tree(gp.mutInsert)
    for operator in (*operators, lambda one: deap_tools.crossover(one, deap_tools.random_trees(sets))):
        changed = []
        for _ in range(150):
            parent = deap_tools.random_trees(sets)
            child = operator(copy.deepcopy(parent))[0]
            from_deap(*child)
            changed.append([str(old) != str(new) for old, new in zip(parent, child, strict=True)])
        contact, race = np.sum(changed, axis=0)
        assert contact > race > 0
        assert not np.all(changed, axis=1).any()


def test_play_matches_gives_the_games_of_compare():
    points = play_matches([("gp-tiny", "pubeval"), ("first", load_player("td"))], games=60, seed=4)
    assert (points.shape, points.dtype.kind) == ((2, 60), "i")
    assert points[0].mean() == compare("gp-tiny", games=60, seed=4).points_per_game
    assert points[1].mean() == compare("first", "td", games=60, seed=4).points_per_game


def test_knockout_gives_the_papers_fitness():
    fitness = knockout(["random", "gp-best", "random", "first", "random", "first", "random", "first"], games=50)
    assert fitness[1] == 1
    assert sorted(fitness) == [1 / 8] * 4 + [1 / 4] * 2 + [1 / 2, 1]


@pytest.mark.parametrize("primitives", ["paper", "extended", "expert", "counts", "example.py"])
def test_a_trees_text_gives_an_equal_tree(primitives):
    random.seed(0)
    sets = deap_sets(load_primitives(ROOT / "primitives" / primitives) if "." in primitives else primitives)
    for pset in (*sets.values(), pickle.loads(pickle.dumps(sets["contact"]))):
        for tree in (new_tree(pset) for _ in range(100)):
            back = creator.TestTree.from_string(str(tree), pset)
            assert (back, str(back), list(map(type, back))) == (tree, str(tree), list(map(type, tree)))


def test_trees_can_be_seeded_from_text():
    for player in ("gp-500", "gp-paper", "(contact Player-Pip) (race -1e-7)"):
        for tree, pset in to_deap(player).values():
            assert gp.PrimitiveTree.from_string(str(tree), pset) == tree
    tree, pset = to_deap("(contact (If (Player-Blocked 20) (Player-Tower 3) (Add 2 Player-Pip))) (race 0)")["contact"]
    assert (
        gp.PrimitiveTree.from_string("If(Player_Blocked_is_true_20, Player_Tower_3, Add(2, Player_Pip))", pset) == tree
    )
    for wrong in ("Player_Tower_26", "Player_Pip_3", "If(1, 2, 3)", "Add(Greater(1, 2), 3)"):
        with pytest.raises(TypeError):
            gp.PrimitiveTree.from_string(wrong, pset)
    with pytest.raises(GpgammonError, match="'player' is not a node"):
        gp.PrimitiveTree.from_string("Player_Pip(player, enemy)", pset)


def test_text_from_the_first_release_still_compiles():
    pset, sides = deap_sets()["contact"], Position.opening().sides()
    old, new = "Add(Player_Pip(player, enemy), Player_Tower(player, enemy, 19))", "Add(Player_Pip, Player_Tower_19)"
    assert gp.compile(old, pset)(*sides) == gp.compile(gp.PrimitiveTree.from_string(new, pset), pset)(*sides) > 1


LACKING = """
from gpgammon.primitives import Primitives
primitives = Primitives()
primitives.use(*{functions})
"""


@pytest.mark.parametrize(("functions", "added"), [((), "Add."), (("If",), "Not, Greater, False, True.")])
def test_what_is_added_to_a_set_for_deaps_generators_is_named(functions, added, caplog, tmp_path):
    name = f"lacks-{len(functions)}.py"
    (tmp_path / name).write_text(LACKING.format(functions=list(functions)))
    random.seed(0)
    sets = deap_sets(load_primitives(name))
    assert f"contact set for {name} also has: {added}" in caplog.text
    trees = [gp.PrimitiveTree(gp.genFull(pset, 2, 2)) for pset in sets.values()]
    assert from_deap(*trees).size >= sum(map(len, trees)) >= 14
    caplog.clear()
    deap_sets("expert")
    assert not caplog.text
