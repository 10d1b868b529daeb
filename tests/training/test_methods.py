import json
import random
from pathlib import Path
from random import Random
from types import SimpleNamespace

import neat
import numpy as np
import pytest
import reference
from samples import BRIEF, TINY_GP, as_flags, outcome, scored

from gpgammon import GpgammonError, compare, evolve, load_player, load_run, resume
from gpgammon._util.own_code import CodeFile
from gpgammon.engine.match.arena import Arena
from gpgammon.experiment.config import load_settings, preset_names
from gpgammon.experiment.folder import read_front
from gpgammon.experiment.spec import RunSpec
from gpgammon.gp.sets import pset_named
from gpgammon.gp.tree import Tree
from gpgammon.players.decisions import self_play
from gpgammon.position import positions_of
from gpgammon.training.method import derive_seed
from gpgammon.training.methods.neat_genomes import player_of
from gpgammon.training.multigene.regression import FitnessCases
from gpgammon.training.multigene.selection import choose
from gpgammon.training.registry import part_names, run_own_file

SEARCH = {
    "front": [],
    "population": 20,
    "max_nodes": 80,
    "lessons.games": 40,
    "lessons.contact_rolls": 60,
    "lessons.race_rolls": 30,
}
SAME_SHAPE = {"weigh_terms": False, "add_leaves": False}
SMALL = {"population": 4, "fitness.games": 2}
CASES = {
    "paper": ("paper", TINY_GP),
    "teacher": ("paper-teacher", SMALL),
    **{name: ("coevolve", {**SMALL, "scheme": name}) for name in part_names("scheme") if name != "teacher"},
    "trees, losers first": ("paper", {**SMALL, "scheme": "losers-first"}),
    "trees, round robin": ("coevolve", {**SMALL, "scheme": "round-robin", "genome": "tree"}),
    "hillclimb": ("hillclimb", {"window": 2}),
    "foil": ("hillclimb-foil", {}),
    "neat": ("neat", {"population": 6, "add_node": 0.7, "add_link": 0.7, "species_threshold": 0.2}),
    "td": ("td", {"games": 30, "network.hidden": 5}),
    "td with Adam": ("td-terminals", {"games": 10, "adam.lookahead_after": 20}),
    "knockout": ("knockout", SMALL),
    "genes": ("genes", {**SEARCH, "tune_after": 4}),
    "genes, linear critic": ("genes-scratch", SEARCH),
    "genes, new network": ("genes-scratch", {**SEARCH, "critic.kind": "network", "critic.games": 5}),
    "genes, looking ahead": ("genes-front", {**SEARCH, "critic.plies": 1}),
    "genes, tuning": ("genes", {**SEARCH, "tune_after": 2}),
    "distil": ("distil", SEARCH),
    "tune": ("tune", {"population": 4, "start": "gp-tiny"}),
}


def method(preset, **settings):
    made = RunSpec.gather(load_settings(preset, settings), Path()).method(Arena())
    made.begin(Random(0))
    return made


@pytest.mark.parametrize("case", CASES)
def test_a_resumed_run_on_two_workers_equals_an_unbroken_run_on_one(case):
    preset, settings = CASES[case]
    whole = evolve(preset, workers=1, settings={**BRIEF, **settings, "generations": 5})
    part = evolve(preset, workers=2, settings={**BRIEF, **settings, "generations": 3})
    assert outcome(part.folder) != outcome(whole.folder)
    resume(part.folder, workers=2, generations=5)
    assert outcome(part.folder) == outcome(whole.folder)


@pytest.mark.parametrize("preset", preset_names())
def test_every_preset_is_valid(preset):
    assert load_settings(preset).generations > 0


def test_paper_presets_are_the_papers():
    paper, teacher, islands = map(load_settings, ("paper", "paper-teacher", "paper-islands"))
    assert (paper.population, paper.generations, paper.fitness.games, paper.scheme) == (128, 500, 50, "knockout")
    assert (teacher.fitness.games, teacher.teacher, islands.islands) == (100, "pubeval", 50)


def test_tuning_repairs_a_bad_constant(lisp_player):
    before = lisp_player("(Sub (Sub (Mul 3 Enemy-Pip) Enemy-Escape) (Mul 0.5 Total-Hit-Prob))", "(Player-Position 25)")
    run = evolve("tune", settings={**BRIEF, "start": "typed.lisp", "generations": 20, "population": 60, **SAME_SHAPE})
    assert run.champion.size == before.size
    assert compare(run.champion, before, games=4000).win_rate_ci[0] > 0.52


def test_tuning_starts_from_the_same_moves_with_more_numbers():
    widened, paper = method("tune", start="gp-paper").best(1)[0], load_player("gp-paper")
    assert widened.size > paper.size + 600
    assert compare(widened, paper, games=1000).win_rate == pytest.approx(0.5, abs=0.01)


def test_the_benchmarks_opponent_has_no_say_in_a_genes_run():
    settings = {**BRIEF, **SEARCH, "generations": 4}
    one, other = (evolve("genes", settings={**settings, "benchmark.opponent": name}) for name in ("pubeval", "first"))
    assert outcome(one.folder)[0] == outcome(other.folder)[0]
    assert one.champion.size <= SEARCH["max_nodes"]


@pytest.mark.parametrize(
    ("preset", "start", "settings"),
    [
        ("paper-teacher", "gp-paper", SMALL),
        ("coevolve", "coevolved", SMALL),
        ("hillclimb", "hillclimb", {}),
        ("neat", "neat", {"population": 4}),
        ("neat", "coevolved", {"population": 4}),
        ("td", "td", {"games": 2}),
        ("tune", "neat", {"population": 2}),
        ("tune", "gp-distilled", {"population": 2}),
    ],
)
def test_any_method_starts_from_saved_players(preset, start, settings):
    made = method(preset, start=start, **settings)
    if start != "gp-distilled":
        made.step(1, Random(0))
    assert compare(made.best(1)[0], start, games=1000).win_rate == pytest.approx(0.5, abs=0.05)
    assert f"started from {start}" in made.learned_from()


def test_the_gene_search_starts_from_a_saved_tree():
    assert compare(method("genes", start="reference").best(1)[0], "reference", games=200).win_rate == pytest.approx(
        0.5, abs=0.02
    )


@pytest.mark.parametrize(
    ("preset", "settings", "message"),
    [
        ("hillclimb", {"genome": "tree"}, "two trees of different shapes have no blend"),
        ("td", {"islands": 2}, "islands must be 1"),
        ("paper", {"start": "td"}, "cannot start from td"),
        ("paper", {"start": "gp-tiny"}, "not in this run's set, paper. Ask for its own: --set primitives=extended"),
        ("hillclimb", {"start": "coevolved"}, "198-1 network, .* 197-20-1"),
        ("tune", {}, "--start"),
        ("tune", {"start": "pubeval"}, "only trees and networks"),
    ],
)
def test_a_pair_that_makes_no_sense_is_refused_before_anything_is_written(preset, settings, message, tmp_path):
    with pytest.raises(GpgammonError, match=message):
        evolve(preset, settings=settings)
    assert not list(tmp_path.iterdir())


def scripted_climber(results, **settings):
    climber, results = method("hillclimb", **settings), iter(results)
    climber.arena = SimpleNamespace(play=lambda pairings: SimpleNamespace(points=np.array(next(results))))
    return climber, results


def test_a_bout_is_abandoned_once_the_champion_has_won_twice():
    climber, results = scripted_climber([(-1, -2), "not reached"])
    climber.step(1, Random(0))
    assert list(results) == ["not reached"]
    assert not climber.champion.weights.any()


def test_three_wins_of_four_move_the_champion_a_twentieth_of_the_way():
    climber, _ = scripted_climber([(1, -3), (1, 1)])
    climber.step(1, Random(0))
    assert climber.champion.weights.std() == pytest.approx(0.05 * 0.05, rel=0.05)


def test_bouts_lengthen_on_schedule_or_on_too_much_success():
    fixed, _ = scripted_climber([(-1, -1)] * 6, schedule="fixed", tighten_at=[2, 4])
    assert [fixed.step(g, Random(0))["bout_games"] for g in range(1, 7)] == [4, 4, 6, 6, 8, 8]
    adaptive, _ = scripted_climber([(-1, -1)] * 3 + [(1, 1)] * 2 + [(-1, -1)], schedule="adaptive", window=2)
    assert [adaptive.step(g, Random(0))["bout_games"] for g in range(1, 6)] == [4, 4, 4, 4, 6]


@pytest.mark.parametrize(("result", "moves"), [((1, -1), True), ((1, 1), False), ((-1, -1), False)])
def test_against_a_foil_the_challenger_must_win_where_the_champion_loses(result, moves):
    climber, _ = scripted_climber([result], foil="pubeval")
    climber.step(1, Random(0))
    assert climber.champion.weights.any() == moves


def test_neat_players_equal_neat_pythons_own_activation():
    made = method("neat", population=6, add_node=1, add_link=1, weight_sigma=0.2)
    for generation in range(1, 4):
        made.step(generation, Random(generation))
    random.seed(0)
    for genome in made.genomes.values():
        for _ in range(8):
            genome.mutate_add_node(made.config.genome_config)
            genome.mutate_add_connection(made.config.genome_config)
        assert len(genome.nodes) > 5
        network = neat.nn.FeedForwardNetwork.create(genome, made.config)
        for own, enemy, race, score in scored(player_of(genome), 5):
            assert score == pytest.approx(
                network.activate(reference.network_inputs(own, enemy, race, 198))[0], abs=2e-5
            )


def test_td_updates_equal_numpy():
    made = method("td", games=1, learning_rate=0.05, trace_decay=0.7, **{"network.hidden": 3})
    first, second = (layer.astype(float) for layer in made.learner.shape.layers(made.learner.weights))
    games = self_play(made.best(1)[0], 1, Random(5).getrandbits(62), Arena(1))
    assert games.plies[0] <= games.log.shape[1]
    target = np.array([1, abs(games.points[0]) > 1, abs(games.points[0]) > 2, 0, 0], float)
    for board in reversed(positions_of(games.log[0, : games.plies[0]])):
        inputs = np.append(reference.network_inputs(board.player, board.enemy, False, 198), 1)
        hidden = np.append(1 / (1 + np.exp(-inputs @ first)), 1)
        output = 1 / (1 + np.exp(-hidden @ second))
        first += 0.05 * np.outer(inputs, (second @ (target - output) * hidden * (1 - hidden))[:-1])
        second += 0.05 * np.outer(hidden, target - output)
        blend = target if board.is_over else 0.7 * target + 0.3 * output
        target = np.array([1 - blend[0], *blend[3:], *blend[1:3]])
    made.step(1, Random(5))
    assert made.learner.weights == pytest.approx(np.append(first, second), abs=1e-5)


def test_the_stepwise_fit_finds_the_true_terms_and_keeps_its_budget():
    rng = np.random.default_rng(0)
    columns = rng.normal(size=(2000, 8))
    matrix = np.column_stack([columns, columns[:, [2, 5, 6]] @ [3, -2, 0.5] + rng.normal(size=2000)])
    found = choose(matrix.T @ matrix, present=2, costs=np.full(8, 4), budget=100, additions=8, floor=20 / 2000)
    assert found.kept.tolist() == [2, 5, 6]
    assert found.weights == pytest.approx(np.linalg.lstsq(columns[:, [2, 5, 6]], matrix[:, -1])[0], rel=1e-3)
    assert choose(matrix.T @ matrix, 2, np.full(8, 4), 8, 8, 0).kept.tolist() == [2, 5]


def test_kept_columns_give_the_products_of_the_differences_between_plays():
    pset, rng = pset_named("paper"), np.random.default_rng(0)
    boards = self_play(load_player("pubeval"), 40, 0, Arena(1)).log[:, :3].swapaxes(0, 1)
    targets, weights = rng.normal(size=(3, 40)), rng.random((3, 40)) * (rng.random((3, 40)) < 0.8)
    lessons, trees = (
        FitnessCases(boards, targets, weights, pset),
        [Tree([n], pset) for n in pset.leaves("contact")],
    )
    for chosen in (trees[:90], trees[:50:-1], trees):
        values = np.array([*(lessons.values(tree) for tree in chosen), targets])
        gaps = values - (values * weights).sum(axis=1, keepdims=True) / np.maximum(weights.sum(axis=0), 1e-30)
        assert lessons.gram(chosen) == pytest.approx(np.einsum("apr,bpr,pr->ab", gaps, gaps, weights), abs=1e-4)


def test_a_run_keeps_a_front_within_each_size_and_can_go_on(cli):
    settings = {**BRIEF, **SEARCH, "front": [20, 40, 500], "front_generations": 1, "generations": 3}
    # So few rolls make few genes significant, and it is the sizes that are to stop the search.
    settings["gene.significance"] = 0
    printed = cli("evolve", "genes", "--out", "run", *as_flags(settings)).out
    report, front = json.loads(Path("run/report.json").read_text()), read_front(Path("run"))
    for (file, row), limit in zip(front, (20, 40, 80), strict=True):
        assert limit / 2 < load_player(file).size == row["nodes"] <= limit
        assert compare(file, games=20, seed=report["fresh"]["seed"]).win_rate == row["win_rate"]
        assert file.name in printed
    assert Path("run/front.png").exists()
    longer = evolve("genes", settings={**settings, "generations": 4})
    assert outcome(resume("run", generations=4).folder) == outcome(longer.folder)
    assert {path.name for path in Path("run/front").iterdir()} == {path.name for path, _ in read_front(longer.folder)}


REFERENCE_RUNS = sorted(path.parent for path in (Path(__file__).parents[2] / "runs/reference").rglob("config.toml"))


def test_each_reference_run_used_its_budget_and_its_files_tell_one_story():
    assert len(REFERENCE_RUNS) > 10
    for folder in REFERENCE_RUNS:
        report, settings = json.loads((folder / "report.json").read_text()), load_settings(folder)
        for file in (*folder.glob("*.py"), *folder.glob("inputs/*.py")):
            run_own_file(CodeFile.read(file, "Python"))
        run = load_run(folder)
        assert run.generations == settings.generations or run.games >= settings.max_games > 0, folder
        assert (run.history["generation"][-1], run.history["games"][-1]) == (run.generations, run.games), folder
        assert (report["method"], report["seed"], report["size"]) == (settings.method, settings.seed, run.champion.size)
        if settings.PLAYS_GAMES:
            fresh = derive_seed(settings.seed, "final"), settings.benchmark.final_games
            assert (run.result.seed, run.result.games) == fresh, folder


def test_a_reference_runs_champion_repeats_its_reported_match():
    run = load_run(next(folder for folder in REFERENCE_RUNS if folder.name == "genes-tiny"))
    again = compare(run, run.result.opponent, games=run.result.games, seed=run.result.seed)
    assert (again.win_rate, again.points_per_game) == (run.result.win_rate, run.result.points_per_game)
