"""Each method must pass a floor that it does not reach when its learning step is taken out."""

import pytest

from gpgammon import compare, evolve
from gpgammon.experiment.config import load_settings, to_toml

# The last player, not the best of many benchmarks: picking among players that never improve is a search too.
LAST = {"benchmark.picks_champion": False, "benchmark.every": 10**6, "benchmark.final_games": 2000}
LESSONS = {"max_nodes": 200, "lessons.contact_rolls": 1500, "front": []}
TERMINALS = {"network.primitives": "paper"}
SMALL_STEPS = {
    f"network.{key}": value
    for key, value in {"weight_range": 0.1, "nudge": 0.1, "mutated_share": 1.0, "nudge_chance": 1.0}.items()
}
# With the preset's one game a match, a small population is ranked mostly by luck, and drifts.
LESS_LUCK = {"generations": 40, "population": 16, "fitness.games": 4}
CASES = {
    "paper": ("paper", {"generations": 30, "population": 64, "fitness.games": 20}, 0.32),
    "knockout": ("knockout", {"generations": 20, "population": 48}, 0.33),
    "coevolve": ("coevolve", {**LESS_LUCK, **SMALL_STEPS, **TERMINALS}, 0.2),
    "hillclimb": ("hillclimb", {"generations": 3000, "network.hidden": 0, "blend": 0.15, **TERMINALS}, 0.18),
    "neat": ("neat", {"generations": 25, "population": 24, "weight_sigma": 0.05, **TERMINALS}, 0.2),
    "td": ("td", {"generations": 60, "network.hidden": 16}, 0.25),
    "td with Adam": ("td-terminals", {"generations": 60, "games": 25, "adam.batch": 64, **TERMINALS}, 0.3),
    "genes": ("quick", {"generations": 5, **LESSONS}, 0.5),
    "genes from nothing": ("genes-scratch", {"generations": 5, **LESSONS, "lessons.games": 800}, 0.45),
    "distil": ("distil", {"generations": 4, **LESSONS, "lessons.games": 200}, 0.5),
}


@pytest.mark.slow
@pytest.mark.parametrize("case", CASES)
def test_the_method_learns(case):
    preset, settings, floor = CASES[case]
    assert evolve(preset, settings={**settings, **LAST}).result.win_rate > floor


@pytest.mark.slow
def test_short_rollouts_improve_a_half_trained_network():
    shape = {"network.hidden": 32, "network.second": 0, **TERMINALS, **LAST}
    start = evolve("td-terminals", settings={"generations": 30, "games": 25, "adam.batch": 64, **shape})
    fit = {"rate": 0.003, "batch": 64, "warm_up": 1, "memory": 2, "averaging": 10}
    rollouts = {"start": [start.champion], "generations": 20, "positions": 100, "screen.terminals": [], "fit": fit}
    assert evolve("td-large", settings={**rollouts, **shape}).result.win_rate > start.result.win_rate + 0.05


@pytest.mark.slow
@pytest.mark.parametrize("unit", [1, 20])
def test_tuning_with_its_defaults_improves_the_tutorials_player_in_any_unit(unit):
    contact = f"(Sub (Mul {9 * unit} Enemy-Pip) (Mul {unit} Total-Hit-Prob))"
    player = f"(contact {contact}) (race (Mul {unit} (Player-Position 25)))"
    run = evolve("tune", settings={**LAST, "start": player, "generations": 20})
    assert run.result.win_rate > compare(player).win_rate + 0.05


@pytest.mark.parametrize("given", [{}, {"critic.kind": "linear"}])
def test_the_saved_config_names_the_critic_that_ran(given):
    assert 'kind = "network"\nstart = "td-terminals"' in to_toml(load_settings("genes", given))
    assert load_settings("genes", {**given, "critic.start": ""}).critic.kind == "linear"
