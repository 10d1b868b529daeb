"""The gene search with stages and limits. A hidden player teaches it, so the right answer is known."""

import csv
import itertools
import math

import numpy as np
import pytest
from samples import BRIEF, decisions, outcome

from gpgammon import GpgammonError, evolve, load_player, resume, stages
from gpgammon.gp.sets import pset_named
from gpgammon.gp.stages import conjuncts
from gpgammon.gp.tree import split_sum
from gpgammon.players.trees import stages_of
from gpgammon.training.multigene import regression
from gpgammon.training.multigene.sample import Sample
from gpgammon.training.multigene.whole_numbers import whole_weights

HIDDEN = """
(contact
  (stage (when (Greater My-Back 0)) (Add (Mul 9 My-Home-Points) (Add (Mul -1 My-Shots) (Mul 5 Their-Bar))))
  (stage otherwise (Add (Mul -6 My-Blots) (Add (Mul -4 My-Deep) (Mul 1 Their-Bar)))))
(race (Sub (Mul 3 My-Off) My-Crossovers))
"""
FEW = ["My-Back", "My-Home-Points", "My-Shots", "Their-Bar", "My-Blots", "My-Deep", "My-Off", "My-Crossovers"]
FEW += ["My-Zone", "My-Stacked", "Their-Home-Points", "My-Gaps"]
SMALL = {**BRIEF, "primitives": "counts", "population": 30, "lessons.games": 40, "lessons.memory": 1}
SMALL |= {"lessons.contact_rolls": 600, "lessons.race_rolls": 100, "lessons.plays": 12, "generations": 3}


def distil(settings, **options):
    return evolve("distil", settings={**SMALL, "teacher": load_player(HIDDEN), **settings}, **{"workers": 1} | options)


def contact_trees(run):
    return [stage.tree for stage in stages_of(run.champion) if stage.phase == "contact"]


def names_in(trees):
    return {node.definition.name for tree in trees for node in tree if not node.arity and node.code}


def test_it_finds_a_hidden_boundary_and_each_sides_weights():
    limits = {"limits.terms": 3, "limits.factors": 1, "limits.whole_weights": 9, "limits.allowed": FEW}
    run = distil({**limits, "stages.most": 2, "generations": 6, "lessons.contact_rolls": 1500})
    found = [{names[0]: weight for weight, names in stage.terms} for stage in stages(run.champion) if not stage.race]
    assert {"My-Home-Points": 9, "My-Shots": -1, "Their-Bar": 5} in found
    assert {"My-Blots": -6, "My-Deep": -4, "Their-Bar": 1} in found
    assert "My-Back" in names_in([stages_of(run.champion)[0].condition])


def test_the_playbook_preset_keeps_its_limits_whatever_the_workers_and_breaks():
    small = {**BRIEF, "population": 30, "lessons.games": 30, "lessons.contact_rolls": 400, "lessons.race_rolls": 150}
    small |= {"lessons.memory": 2, "stages.most": 3, "stages.comparisons": 2, "limits.terms": 4}
    run = evolve("playbook", out="whole", settings={**small, "generations": 4}, workers=2)
    evolve("playbook", out="broken", settings={**small, "generations": 2}, workers=1)
    assert outcome(resume("broken", generations=4, workers=1).folder) == outcome(run.folder)

    found, counts = stages(run.champion), pset_named("counts")
    assert sum(not stage.race for stage in found) == 3
    assert all(len(conjuncts(stage.condition)) <= 2 for stage in stages_of(run.champion))
    for stage in found:
        assert 1 <= len(stage.terms) <= (6 if stage.race else 4)
        for weight, names in stage.terms:
            assert weight == round(weight) and 1 <= abs(weight) <= 99 and len(names) <= 2
            assert all(counts.by_name[name.lower()].cost <= 3 and "Last" not in name for name in names)
    assert run.champion.learned_from == "taught by td-terminals (self-play)"


def test_barred_and_dear_terminals_are_left_out():
    assert {"My-Shots", "My-Home-Points"} <= names_in(contact_trees(distil({"limits.terms": 6})))
    limits = {"limits.barred": ["my_shots"], "limits.costs": {"My-Home-Points": 9}, "limits.terminal_cost": 8}
    used = names_in(contact_trees(distil({"limits.terms": 6, **limits})))
    assert used and not used & {"My-Shots", "My-Home-Points"}


def test_a_stages_terminals_keep_to_their_budget():
    counts = pset_named("counts")
    for tree in contact_trees(distil({"limits.stage_cost": 5, "stages.most": 2})):
        assert 3 <= sum(counts.by_name[name.lower()].cost for name in names_in([tree])) <= 5


@pytest.mark.parametrize("seed", [1, 2])
def test_each_functions_use_and_nesting_is_limited(seed):
    # The search starts from its teacher, whose If and long product fit exactly, so only a limit can remove them.
    terms = "(If (Greater My-Back 1) My-Shots My-Deep) (Mul My-Blots (Mul My-Zone My-Home-Points))"
    teacher = load_player(f"(contact (Add {terms})) (race My-Off)")

    def functions(limits):
        settings = {"teacher": teacher, "start": [teacher], "limits.allowed": FEW, "limits.price": 0}
        run = distil({**settings, **limits, "generations": 2, "gene.factoring": False}, seed=seed)
        genes = [[node.definition.name for node in gene] for _, gene in split_sum(contact_trees(run)[0])]
        return max(gene.count("If") for gene in genes), max(gene.count("Mul") for gene in genes)

    ifs, products = functions({})
    assert ifs >= 1 and products >= 2
    no_branches = {"limits.uses": dict.fromkeys(("If", "Add", "Sub"), 0)}
    ifs, products = functions(no_branches)
    assert ifs == 0 and products >= 2
    assert functions({**no_branches, "limits.nesting": {"Mul": 1}}) == (0, 1)


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"limits.barred": ["My-Shot"]}, "limits.barred: 'My-Shot' is not a terminal of counts.*My-Shots"),
        ({"limits.uses": {"My-Shots": 1}}, "limits.uses: 'my_shots' is not a function"),
        ({"limits.allowed": ["My-Off"], "limits.barred": ["My-Off"]}, "leave no terminal"),
        ({"stages.most": 65}, "stages.most should be at most 64"),
    ],
)
def test_a_faulty_limit_is_named(settings, message):
    with pytest.raises(GpgammonError, match=message):
        distil(settings)


def test_saving_memory_changes_no_result(monkeypatch):
    settings = {"lessons.memory": 3, "generations": 10, "lessons.plays": 4, "lessons.contact_rolls": 200}
    roomy = distil(settings, out="roomy")
    shrunk, shrink = [], regression.FitnessCases.shrink
    monkeypatch.setattr(regression, "MAX_KEPT_BYTES", 0)
    monkeypatch.setattr(regression.FitnessCases, "shrink", lambda cases: shrunk.append(shrink(cases)))
    assert outcome(distil(settings, out="tight").folder) == outcome(roomy.folder)
    assert shrunk


@pytest.mark.parametrize("seed", range(5))
def test_whole_weights_come_close_to_the_best_that_brute_force_finds(seed):
    rng = np.random.default_rng(seed)
    columns = rng.normal(size=(50, 3)) + rng.normal(size=(50, 1))
    curvature, weights = columns.T @ columns, rng.uniform(-4, 4, 3)

    def added(whole):
        return (whole - weights) @ curvature @ (whole - weights)

    found = whole_weights(curvature, weights, 5, [1.0], 0)
    assert (found == np.rint(found)).all()
    assert added(found) <= 1.3 * min(added(np.array(each)) for each in itertools.product(range(-5, 6), repeat=3))


def test_the_loss_is_the_divergence_of_the_formulas_choice_from_the_teachers():
    rng, heat = np.random.default_rng(1), 0.5
    targets, scores = rng.normal(size=(2, 4, 6)).astype(np.float32)
    real = np.arange(4)[:, None] < np.array([4, 2, 3, 4, 2, 4])
    losses = Sample(np.zeros(6), np.zeros(0), targets, real, np.full(6, 2, np.float32), heat).losses(scores)
    for decision, loss in enumerate(losses):
        ours, theirs = ([math.exp(x / heat) for x in each[real[:, decision], decision]] for each in (scores, targets))
        shares = [(a / sum(ours), b / sum(theirs)) for a, b in zip(ours, theirs, strict=True)]
        assert loss == pytest.approx(2 * 2 * heat**2 * sum(p * math.log(p / q) for p, q in shares), abs=1e-5)


def test_a_staged_start_keeps_its_stages_and_its_plays():
    hidden = load_player(HIDDEN)
    settings = {"start": [hidden], "stages.most": 2, "stages.operators": [], "generations": 1}
    champion = distil({**settings, "limits.whole_weights": 9, "limits.terms": 3}).champion
    for position, dice in decisions(200):
        assert [play for play, _ in champion.rank(position, dice)[:1]] == [
            p for p, _ in hidden.rank(position, dice)[:1]
        ]


def test_the_front_of_a_staged_search_is_by_what_a_decision_costs():
    run = distil({"teacher": "gp-page", "stages.most": 2, "max_nodes": 80, "front": [24], "front_generations": 1})
    with open(run.folder / "front.csv", newline="") as file:
        larger, smaller = csv.DictReader(file)
    trees = [(stage.phase, len(stage.tree)) for stage in stages_of(load_player(run.folder / "front" / smaller["file"]))]
    largest = dict(sorted(trees))
    assert int(smaller["stage_nodes"]) == largest["contact"] + largest["race"] <= 24 < int(larger["stage_nodes"])
    assert int(smaller["nodes"]) > int(smaller["stage_nodes"])
