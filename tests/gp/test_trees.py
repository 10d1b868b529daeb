import math
from itertools import groupby
from random import Random

import pytest
import reference
from hypothesis import given
from hypothesis.strategies import integers
from samples import decisions, random_player, scored

from gpgammon import Position, formula, load_player
from gpgammon.analysis.inspecting.stage_samples import sample_of
from gpgammon.engine.programs import native
from gpgammon.engine.scorers.batches import score_with
from gpgammon.gp.nodes import PHASES
from gpgammon.gp.primitives.primitive_set import PrimitiveSet
from gpgammon.gp.sets import pset_named
from gpgammon.gp.text.printing import one_line
from gpgammon.gp.text.reading import read_tree
from gpgammon.gp.tree import Tree, split_sum, weighted_sum
from gpgammon.gp.trees import terms, variation
from gpgammon.gp.trees.factoring import Factored, constant_factor, expanded, factors_of, product_of
from gpgammon.gp.trees.simplify import simplify
from gpgammon.players.player import lowered
from gpgammon.players.trees import simplified, trees_of
from gpgammon.position import board_of

SEEDS = integers(0, 10**6)


def contact_tree(text):
    return read_tree(text, pset_named("paper"), "contact", "test")


@given(SEEDS)
def test_compiled_trees_equal_the_reference(seed):
    player = random_player(seed)
    forms = dict(reference.parse(formula(player, "lisp")))
    for own, enemy, race, score in scored(player, seed=seed):
        assert score == pytest.approx(reference.evaluate(forms["race" if race else "contact"], own, enemy), 1e-9, 1e-9)


@pytest.mark.parametrize("seed", [*range(12), "gp-best", "gp-2000"])
def test_a_tree_as_machine_code_gives_the_interpreters_scores_to_the_last_bit(seed, monkeypatch):
    monkeypatch.setattr(native, "_LEAST_INSTRUCTIONS", 1)
    # A copy would share its scorers with the shipped player, which other tests may have compiled.
    player = load_player(formula(seed, "lisp")) if isinstance(seed, str) else random_player(seed)
    boards = sample_of(load_player("gp-100"))[0].decisions.plays.boards[:1000]
    for scorer in (each for each in lowered(player) if len(each.code)):
        before, interpreted = scorer.row, score_with(scorer, boards)
        scorer.expect(native.GAMES_TO_REPAY)
        assert scorer.row != before
        assert score_with(scorer, boards).tobytes() == interpreted.tobytes()


@pytest.mark.parametrize("name", reference.PAPER)
def test_each_paper_terminal_equals_the_reference(name, lisp_player):
    is_query = reference.PAPER[name].__code__.co_argcount == 3
    for text in [f"({name} {location})" for location in range(26)] if is_query else [name]:
        player = lisp_player("0", text) if name == "Player-Position" else lisp_player(text)
        for own, enemy, race, score in scored(player, 15 if is_query else 400):
            if race == (name == "Player-Position"):
                assert score == pytest.approx(reference.evaluate(reference.parse(text)[0], own, enemy), abs=1e-12)


def made(side, low, high):
    return sum(n >= 2 for n in side[low - 1 : high])


def makes_a_point(p, e, one, other):
    def can_come(point, die):
        return p[point + die - 1] >= 2 if one == other else p[point + die - 1] not in (0, 2)

    return any(p[n - 1] < 2 and e[24 - n] < 2 and can_come(n, one) and can_come(n, other) for n in range(3, 10))


EXTENDED = {
    "Hit-Chance": lambda p, e: sum(map(bool, reference.shots(p, e))) / 36,
    "Pips-At-Risk": lambda p, e: sum(max(hit, default=0) for hit in reference.shots(p, e)) / 36 / 12,
    "Player-Board": lambda p, e: made(p, 1, 6) ** 2 / 36,
    "Player-Prime": lambda p, e: min(6, max(sum(run) for _, run in groupby(n >= 2 for n in p[:24]))) / 6,
    "Player-Back": lambda p, e: sum(p[18:]) / 4,
    "Still-Contact": lambda p, e: not reference.is_race(p, e),
    "Crossovers": lambda p, e: sum(n * math.ceil(point / 6) for point, n in enumerate(p[:24], 1)),
    "Pips-To-Home": lambda p, e: sum(n * max(point - 6, 0) for point, n in enumerate(p[:24], 1)),
    "Home-Hit-Chance": lambda p, e: sum(max(hit, default=0) >= 18 for hit in reference.shots(p, e)) / 36,
    "Player-Stretch": lambda p, e: max(made(p, low, low + 5) for low in range(1, 8)) / 6,
    "Dead-Checkers": lambda p, e: sum(max(n - 2, 0) for n in p[:3]) / 6,
    "Back-Depth": lambda p, e: sum(n * depth for depth, n in enumerate(p[18:], 1)) / 12,
    "Pips-Outside": lambda p, e: sum(n * pips for pips, n in enumerate(p[6:], 1)) / 100,
    "Rolls-Left": lambda p, e: math.ceil(sum(p) / 2),
    "Point-Chance": lambda p, e: sum(makes_a_point(p, e, *roll) for roll in reference.ROLLS) / 36,
}


@pytest.mark.parametrize("name", EXTENDED)
def test_extended_terminals_mean_what_they_say(name, lisp_player):
    in_race = pset_named("expert").by_name[name.lower()].phases == ("race",)
    for own, enemy, race, score in scored(lisp_player("0", name) if in_race else lisp_player(name), 200):
        if race == in_race:
            assert score == pytest.approx(float(EXTENDED[name](own, enemy)))


def test_each_compiled_terminal_equals_its_python_and_steady_ones_are_steady(lisp_player):
    for definition in pset_named("expert").definitions:
        if definition.role == "terminal":
            in_race = definition.phases == ("race",)
            player = lisp_player("0", definition.name) if in_race else lisp_player(definition.name)
            for before, dice in [each for each in decisions(80) if each[0].is_race == in_race]:
                ranked = player.rank(before, dice)
                assert not definition.steady or len({score for _, score in ranked}) <= 1
                for after, score in ranked[:2]:
                    assert score == pytest.approx(float(definition.python(*after.swapped().sides()))), definition.name


def test_nan_ranks_last(lisp_player):
    player = lisp_player("(If (Player-Blocked 20) (Mul 0 (Mul 1e300 (Mul 1e300 Player-Pip))) -5)")
    scores = [score for _, score in player.rank(Position.opening(), (3, 1))]
    assert scores[:-1] == [-5] * 15
    assert math.isnan(scores[-1])


def test_a_huge_term_that_is_absent_does_not_swallow_a_small_one(lisp_player):
    player = lisp_player("(Add (Mul 1e30 (Player-Tower 2)) (Mul 0.001 (Player-Blocked 20)))")
    assert player.rank(Position.opening(), (3, 1))[0][1] == pytest.approx(0.001)


@given(SEEDS)
def test_every_operator_keeps_types_and_limits(seed):
    rng, pset = Random(seed), pset_named("paper")
    limits, phase = variation.Limits(rng.randint(1, 8), rng.randint(1, 60)), rng.choice(PHASES)
    one, other = (variation.full_tree(pset, phase, limits.depth, limits, rng) for _ in range(2))
    for _ in range(10):
        parent, text = one, one_line(one)
        one, other = variation.crossover(one, other, limits, rng)
        mutant = variation.point_mutation(one, phase, 4, limits, rng)
        nudged = variation.mutate_erc(mutant, 0.3, 5, rng)
        for tree in (one, other, mutant, nudged):
            assert len(tree) <= limits.nodes
            assert tree.height + 1 == tree.outline.depths.max() <= limits.depth
            assert read_tree(one_line(tree), pset, phase, "the reader checks types") == tree
            assert tree.codes.tolist() == [node.code for node in tree]
        assert [node.definition for node in nudged] == [node.definition for node in mutant]
        assert one_line(parent) == text
        one = nudged


def test_initial_trees_are_full():
    tree = variation.full_tree(pset_named("paper"), "contact", 5, variation.Limits(17, 400), Random(1))
    assert {level for node, level in zip(tree, tree.outline.depths, strict=True) if not node.arity} == {5}


def test_constants_and_locations_both_evolve():
    rng, tree = Random(0), contact_tree("(Mul 2 (Player-Blocked 25))")
    mutants = [variation.mutate_erc(tree, 0.3, 0.4, rng) for _ in range(200)]
    assert {mutant[2].location for mutant in mutants} == {24, 25}
    assert len({mutant[1].number for mutant in mutants}) > 100


def test_a_query_in_a_boolean_slot_can_become_a_comparison():
    rng, tree = Random(0), contact_tree("(If (Player-Blocked 5) 1 2)")
    mutants = [variation.point_mutation(tree, "contact", 3, variation.Limits(9, 50), rng) for _ in range(200)]
    assert any(one_line(mutant).startswith("(If (Greater") and one_line(mutant).endswith(" 1 2)") for mutant in mutants)


@pytest.mark.parametrize("primitives", ["paper", "extended"])
@given(SEEDS)
def test_a_simplified_player_picks_the_same_moves(primitives, seed):
    player = random_player(seed, primitives)
    simple = simplified(player)
    assert simple.size <= player.size
    for phase, tree in trees_of(simple).items():
        assert read_tree(one_line(tree), tree.pset, phase, "the reader checks types") == tree
    for before, dice in Random(seed).sample(decisions(400), 25):
        if scores := dict(player.rank(before, dice)):
            assert scores[simple.rank(before, dice)[0][0]] == pytest.approx(max(scores.values()), 1e-9, 1e-9)


@pytest.mark.parametrize(
    ("text", "simple"),
    [
        ("(Add (Mul (Add 1 2) Enemy-Pip) Total-Hit-Prob)", "(Add (Mul 3 Enemy-Pip) Total-Hit-Prob)"),
        ("(If (Greater 1 2) Player-Pip Enemy-Pip)", "Enemy-Pip"),
        ("(If (And (Player-Exposed 5) (Player-Blocked 5)) Player-Pip Enemy-Pip)", "Enemy-Pip"),
        ("(If (Not (Player-Blocked 5)) Player-Pip Enemy-Pip)", "(If (Player-Blocked 5) Enemy-Pip Player-Pip)"),
        ("(Add (Add Enemy-Pip Player-Pip) (Sub Enemy-Pip Player-Pip))", "Enemy-Pip"),
        ("(Add 7 (Add Player-Escape (Add (Enemy-Blocked 3) (Mul 4 Enemy-Escape))))", "Enemy-Escape"),
        ("(If (Enemy-Blocked 3) (Add 2 Enemy-Pip) (Mul 5 Player-Pip))", "(If (Enemy-Blocked 3) Enemy-Pip Player-Pip)"),
    ],
)
def test_simplifying(text, simple):
    assert one_line(simplify(contact_tree(text))) == simple


def test_products_of_sums_are_not_multiplied_out():
    text = "Enemy-Pip"
    for index in range(150):
        text = f"(Mul {text} (Add (Player-Tower {index % 24 + 1}) (Add Player-Pip {index})))"
    assert len(simplify(contact_tree(text))) <= len(contact_tree(text))


@given(SEEDS)
def test_a_factored_sum_is_no_larger_and_multiplies_out_to_the_same_terms(seed):
    rng, pset = Random(seed), pset_named("extended")
    leaves = [Tree([leaf], pset) for leaf in rng.sample(pset.leaves("contact"), 6)]
    products = (product_of(rng.choices(leaves, k=rng.randint(1, 4)), pset) for _ in range(rng.randint(1, 20)))
    genes = list({gene.signature: gene for gene in products}.values())
    weights = [rng.uniform(-2, 2) for _ in genes]
    factored = Factored(genes, pset).tree(weights)
    assert len(factored) <= len(weighted_sum(list(zip(weights, genes, strict=True)), pset))
    found = {product_of(factors_of(t), pset).signature: w * constant_factor(t) for w, t in expanded(factored)}
    assert found == pytest.approx({gene.signature: weight for gene, weight in zip(genes, weights, strict=True)})


def test_a_blend_is_the_mean_of_its_parents_whatever_their_scale():
    one = contact_tree("(Add (Mul 300 (Player-Blocked 20)) (Mul 7 Player-Escape))")
    child = terms.blend(one, contact_tree("(Sub 4 Total-Hit-Prob)"), "contact", 0, variation.Limits(17, 400), Random(0))
    weights = {one_line(term): weight for weight, term in split_sum(child) if weight}
    assert weights.keys() == {"(Player-Blocked 20)", "Total-Hit-Prob"}
    assert 0.2 < weights["(Player-Blocked 20)"] / -weights["Total-Hit-Prob"] < 5
    for seed in range(30):
        child = terms.blend(child, child, "contact", 0.5, variation.Limits(17, 30), Random(seed))
    assert 20 < len(child) <= 30


def test_a_terminal_is_compiled_only_when_a_tree_reads_it():
    paper = pset_named("paper")
    routines = {each: routine if each.name == "Enemy-Pip" else None for each, routine in paper.routines.items()}
    pset = PrimitiveSet("paper", paper.source, paper.definitions, routines, paper.constants)
    tree = read_tree("(Mul 2 Enemy-Pip)", pset, "contact", "test")
    assert score_with(tree.scorer, board_of(Position.opening())[None]).tolist() == [2]
