"""Evolving stages, and inspecting, pruning and tuning a staged player."""

import pickle
import shutil
from random import Random

import numpy as np
import pytest
from reference_formulas import TEXT
from samples import BRIEF, DATA, decisions, outcome

from gpgammon import evolve, inspect, load_player, load_run, prune, resume, save_player, stages
from gpgammon.gp.stages import conjuncts, in_phase, stage_indices_in
from gpgammon.gp.text.printing import one_line
from gpgammon.gp.trees.columns import Columns
from gpgammon.players.trees import pset_of, stages_of
from gpgammon.position import board_of
from gpgammon.training.breeding.stage_operators import RandomChooser, StageSite
from gpgammon.training.genomes.stages import StageSample
from gpgammon.training.registry import find_part

OPERATORS = ("split-stage", "merge-stages", "move-boundary", "restrict-terminals")
EVOLVING = {
    **BRIEF,
    **{f"operators.{name}": 0.4 for name in OPERATORS},
    **{
        "operators.split-stage": 1.0,
        "operators.merge-stages": 0.1,
        "population": 8,
        "generations": 8,
        "fitness.games": 2,
        "tree.max_stages": 2,
    },
}
SHARED = """(contact
  (stage (when (Greater Player-Pip 0.8) (Smaller Enemy-Pip 0.9)) Enemy-Pip)
  (stage (when (Greater Player-Pip 0.8)) (Sub Enemy-Pip Total-Hit-Prob))
  (stage otherwise (Add Player-Escape (Mul Enemy-Pip (Player-Tower 19)))))
(race 0)"""


@pytest.fixture(scope="module")
def boards():
    return np.array([board_of(position) for position, _ in decisions(300) if not position.is_race])


def varied(name, boards, seed, max_stages=8, max_comparisons=4):
    player = load_player(SHARED)
    before = in_phase(stages_of(player), "contact")
    site = StageSite(RandomChooser(Columns(boards, pset_of(player)), Random(seed)), max_stages, max_comparisons)
    return before, find_part("operator", name)(before, offered={"site": site})


def trees_used(own, boards):
    return [one_line(own[index].tree) for index in stage_indices_in(own, boards)]


def test_a_split_makes_two_stages_that_both_apply_and_changes_no_play(boards):
    results = [varied("split-stage", boards, seed) for seed in range(20)]
    assert sum(len(after) == 4 for _, after in results) >= 15
    for before, after in results:
        assert trees_used(after, boards) == trees_used(before, boards)
        assert set(stage_indices_in(after, boards)) == set(range(len(after)))


def test_a_split_keeps_to_its_limits(boards):
    assert {len(varied("split-stage", boards, seed, max_stages=3)[1]) for seed in range(5)} == {3}
    splits = [varied("split-stage", boards, seed, max_comparisons=2)[1] for seed in range(20)]
    assert max(len(conjuncts(stage.condition)) for after in splits for stage in after) == 2


def test_a_merge_changes_only_the_positions_of_the_stage_that_goes(boards):
    gone = set()
    for seed in range(12):
        before, after = varied("merge-stages", boards, seed)
        pairs = zip(trees_used(before, boards), trees_used(after, boards), strict=True)
        (lost,) = {old for old, new in pairs if old != new}
        assert (len(after), after[-1].condition) == (2, None)
        gone.add(lost)
    assert len(gone) == 3


def test_a_boundary_moves_in_every_stage_that_shares_it(boards):
    shared = set()
    for seed in range(12):
        before, after = varied("move-boundary", boards, seed)
        assert conjuncts(after[0].condition)[0] == after[1].condition
        assert [stage.tree for stage in after] == [stage.tree for stage in before]
        shared.add(after[1].condition[2].number)
    assert len(shared) > 4


def test_a_barred_terminal_leaves_one_stage_with_its_terms(boards):
    seen = set()
    for seed in range(120):
        before, after = varied("restrict-terminals", boards, seed)
        ((old, new),) = [(old, new) for old, new in zip(before, after, strict=True) if old != new]
        assert len(new.barred) == 1
        if old is before[2] and new.barred == {"Enemy-Pip"}:
            seen.add(one_line(new.tree))
    assert seen == {"Player-Escape"}


def test_a_stage_is_crossed_with_the_mates_that_shares_its_positions(boards):
    player = load_player(SHARED)
    mate = load_player("(contact (stage (when (Smaller Player-Pip 0.78)) 1) (stage otherwise 2)) (race 0)")
    own, other = (in_phase(stages_of(each), "contact") for each in (player, mate))
    assert StageSample(pset_of(player), boards).counterparts(own, other) == [1, 1, 0]


def test_stages_evolve_within_their_limits_and_resume_exactly():
    whole = evolve("knockout", out="whole", settings=EVOLVING)
    evolved = [stages_of(player) for player in whole.population]
    assert max(len(in_phase(each, "contact")) for each in evolved) == 2
    barred = [stage for each in evolved for stage in each if stage.barred]
    assert barred
    assert not any(node.definition.name in stage.barred for stage in barred for node in stage.tree)
    evolve("knockout", out="parts", settings={**EVOLVING, "generations": 4})
    assert outcome(resume("parts", generations=8).folder) == outcome(whole.folder)


def test_a_stored_run_with_stages_opens_and_goes_on(tmp_path):
    shutil.copytree(DATA / "v3/staged-run", tmp_path / "run")
    assert max(len(stages(player)) for player in load_run("run").population) > 2
    assert resume("run", generations=5).history["generation"][-1] == 5


def test_a_run_can_start_from_a_staged_player():
    save_player(TEXT, "start.lisp")
    settings = {**BRIEF, "start": ["start.lisp"] * 4, "population": 4, "generations": 3, "fitness.games": 2}
    champion = evolve("paper", settings={**settings, "primitives": "extended"}).champion
    assert [stage.name for stage in stages(champion)] == [stage.name for stage in stages(TEXT)]


def test_tuning_moves_the_weights_of_every_stage_and_no_boundary():
    save_player(TEXT, "start.json")
    settings = {**BRIEF, "start": ["start.json"], "population": 4, "generations": 1, "add_leaves": False}
    tuned = evolve("tune", settings=settings).champion
    assert [each.condition for each in stages_of(tuned)] == [each.condition for each in stages_of(load_player(TEXT))]
    assert all(any(weight != round(weight) for weight, _ in stage.terms) for stage in stages(tuned))


def test_inspect_tells_a_stage_that_matters_from_one_that_never_applies(cli):
    text = """(contact
      (stage "Never" (when (Greater Player-Pip 99)) Player-Escape)
      (stage "Careful" (when (Greater Player-Pip 0.3)) (Sub (Mul 9 Enemy-Pip) Total-Hit-Prob))
      (stage otherwise Total-Hit-Prob)) (race 0)"""
    found = pickle.loads(pickle.dumps(inspect(text, games=200)))
    never, careful, rest, race = found.stages
    assert (never.share, never.worth.changed_moves, never.worth.points_lost) == (0, 0, 0)
    assert careful.share + rest.share == pytest.approx(1) == race.share
    assert careful.worth.points_lost_ci[0] > 0.5
    uses = {worth.name: (worth.uses, worth.changed_moves > 0) for worth in found.terminals["contact"]}
    assert uses == {"Player-Escape": (1, False), "Enemy-Pip": (1, True), "Total-Hit-Prob": (2, True)}
    assert "contact 1: Never never applied" in cli("inspect", text, "--games", 2).out


def test_pruning_keeps_the_stages_and_terms_that_matter():
    idle = "(Add (Player-Tower 3) (Mul (Player-Exposed 2) (Mul (Player-Exposed 5) (Player-Blocked 7))))"
    idle = f"(Add {idle} {idle.replace('Player-Exposed', 'Enemy-Exposed').replace('3', '4')})"
    bold, careful = "(Add (Mul 990 Enemy-Pip) (Mul 50 Total-Hit-Prob))", "(Mul -200 Total-Hit-Prob)"
    text = f"""(contact
      (stage (when (Greater Player-Pip 99)) (Add {idle} (Add {idle} (Mul Player-Escape Enemy-Escape))))
      (stage "Bold" (when (Greater Player-Pip 0.8)) (Add {bold} (Mul Player-Escape (Mul Enemy-Escape {idle}))))
      (stage "Careful" otherwise (Add {careful} (Mul Enemy-Escape {idle})))) (race (Player-Position 25))"""
    whole, smaller, smallest = prune(text, [68, 10], games=10).players
    assert whole.size > 68 >= smaller.size > 10 >= smallest.size
    assert [stage.name for stage in stages(smaller)][:2] == ["Bold", "Careful"]
    assert len(stages(smallest)) == 2
    bold, careful = ({names: weight for weight, names in stage.terms} for stage in stages(smaller)[:2])
    assert bold["Total-Hit-Prob",] / bold["Enemy-Pip",] == pytest.approx(50 / 990, rel=0.1)
    assert min(careful, key=careful.get) == ("Total-Hit-Prob",)
