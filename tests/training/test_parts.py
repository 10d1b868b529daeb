import random
import threading
from types import SimpleNamespace

import numpy as np
import pandas
import pytest
import reference
from deap import gp, tools
from samples import TINY_GP, as_flags, decisions, outcome, scored

from gpgammon import (
    GpgammonError,
    Parts,
    Position,
    batch_player,
    compare,
    deap_tools,
    evolve,
    from_deap,
    load_parts,
    load_player,
    load_run,
    play_matches,
    resume,
    score_positions,
    terminal_values,
)
from gpgammon._util.global_random import seeded_globals
from gpgammon.training import registry
from gpgammon.training.breeding.selection import Pool, selector
from gpgammon.training.method import Method
from gpgammon.training.parts import Part
from gpgammon.training.registry import part_names

FAULTY = """
import os
from gpgammon import Parts
parts = Parts()

@parts.scheme("fragile")
def fragile(players, play, generation):
    if generation == 4 and os.path.exists("broken"):
        raise KeyError("oops")
    return play([(player, "pubeval") for player in players], games=4).sum(axis=1)
"""


def by_results(players, play, state, rng):
    state["seen"] = np.append(state.get("seen", []), rng.random() + random.random() + np.random.random())
    points = play([(player, "pubeval") for player in players], games=2).sum(axis=1) + state["seen"].sum() % 1
    return [players[index] for index in np.argsort(-points * state["seen"][0])]


@pytest.mark.parametrize(
    "settings",
    [
        *({"operators": {name: 1}} for name in part_names("operator")),
        *({"selection": name} for name in part_names("selection")),
        pytest.param({"method": by_results}, id="a method"),
        {"restarts.count": 1, "restarts.generations": 2},
        {"fitness.same_dice": True, "fitness.round_growth": 2},
        {"ties": "random"},
    ],
    ids=str,
)
def test_each_part_changes_a_run_and_keeps_one_seed_one_result(settings):
    state = random.getstate()
    whole = evolve("paper", workers=1, settings={**TINY_GP, **settings})
    assert random.getstate() == state
    random.random()
    part = evolve("paper", workers=2, settings={**TINY_GP, **settings, "generations": 3})
    assert outcome(resume(part, generations=6).folder) == outcome(whole.folder)
    is_the_default = settings == {"selection": "tournament"}
    assert (outcome(evolve("paper", settings=TINY_GP).folder) == outcome(whole.folder)) == is_the_default


@pytest.mark.parametrize("selection", ["nsga2", "double-tournament"])
def test_selections_against_bloat_keep_trees_smaller(selection):
    settings = {**TINY_GP, "population": 32, "generations": 12, "fitness.games": 2, "options.parsimony": 2}
    plain, lean = (evolve("paper", settings={**settings, "selection": name}) for name in ("tournament", selection))
    assert lean.history["mean_size"][-1] < 0.6 * plain.history["mean_size"][-1]


@pytest.mark.parametrize(
    ("key", "part", "message"),
    [
        ("operators", lambda tree: None, "the mutation .* cannot play"),
        ("operators", lambda tree: list(tree)[:-1] * 2, "the mutation .* cannot play"),
        ("operators", lambda one, other: 1 / 0, "the crossover .* failed at line .*ZeroDivisionError"),
        ("selection", lambda individuals, k: [0] * k, "the selection .* must return a list of the individuals"),
        ("scheme", lambda players: [1], "the scheme .* a fitness for each of 8"),
        ("scheme", lambda players: [np.nan] * 8, "the scheme .* not a finite number"),
        ("scheme", lambda players, dice: [], "It may ask for: play, rng"),
        ("method", lambda players: [7], "the method .* cannot keep"),
        ("method", lambda players, state: state.update(file=open) or players, "a state holds numbers"),
    ],
)
def test_a_part_that_fails_is_named(key, part, message):
    with pytest.raises(GpgammonError, match=message):
        evolve("paper", settings={**TINY_GP, key: {part: 1} if key == "operators" else part})


def test_a_run_whose_part_failed_can_be_resumed_once_it_is_mended(cli, tmp_path):
    (tmp_path / "mine.py").write_text(FAULTY)
    flags = "--parts", "mine.py", *as_flags({**TINY_GP, "scheme": "fragile", "checkpoint_seconds": 0})
    cli("evolve", "paper", "--out", "whole", *flags)
    (tmp_path / "broken").touch()
    error = cli("evolve", "paper", "--out", "run", *flags, ok=False).err
    assert "the scheme 'fragile' in mine.py failed at line 9: KeyError" in error
    assert "saved at generation 3" in error
    (tmp_path / "broken").unlink()
    cli("resume", "run", "--parts", "mine.py")
    assert outcome(tmp_path / "run") == outcome(tmp_path / "whole")


def test_a_built_in_name_cannot_be_taken():
    (parts := Parts()).scheme("knockout")(by_results)
    with pytest.raises(GpgammonError, match="has the name of a built-in one"):
        load_parts(parts)


def test_a_batch_model_plays_like_its_compiled_twin(lisp_player):
    twin = lisp_player("(Sub (Enemy-Exposed 0) (Player-Exposed 20))", "(Player-Position 25)")
    model = batch_player(lambda p, e, race: -p.sum(axis=1) if race else 1.0 * (e[:, 24] == 1) - (p[:, 4] == 1))
    assert compare(model, games=400, workers=2).points_per_game == compare(twin, games=400).points_per_game
    with pytest.raises(GpgammonError, match="a number for each of"):
        compare(batch_player(lambda player, enemy, race: player), games=2)


@pytest.mark.parametrize("name", ["pubeval", "gp-tiny", "td", "neat"])
def test_scores_for_an_array_of_positions_are_those_of_rank(name):
    own, enemy, race, scores = zip(*scored(load_player(name), 30), strict=True)
    assert score_positions(name, np.stack([own, enemy], axis=1), race) == pytest.approx(scores, abs=1e-5)


def test_terminal_values_equal_the_reference():
    positions = [position for position, _ in decisions(40)]
    values, names = terminal_values(positions, "paper")
    for name, form in (("Total-Hit-Prob", "Total-Hit-Prob"), ("Player-Tower(19)", ["Player-Tower", 19])):
        expected = [reference.evaluate(form, each.player, each.enemy) for each in positions]
        assert values[:, names.index(name)] == pytest.approx(expected)
    with pytest.raises(GpgammonError, match="position 1: the player on roll has 400 checkers"):
        terminal_values([Position.opening(), np.full((2, 25), 16)])


def test_load_run_gives_what_evolve_gave():
    run = evolve("paper", settings=TINY_GP)
    loaded = load_run(run.folder)
    assert (loaded.result, loaded.games, loaded.generations) == (run.result, run.games, 6)
    assert pandas.DataFrame(loaded.history)["generation"].tolist() == [1, 2, 3, 4, 5, 6]
    sizes = [player.size for player in loaded.population]
    assert (len(sizes), sizes[0], np.mean(sizes)) == (8, run.history["size"][-1], run.history["mean_size"][-1])


def test_another_thread_that_draws_random_numbers_does_not_change_a_run():
    def history(*draws):
        def coin(tree, pset):
            for draw in draws:
                thread = threading.Thread(target=draw)
                thread.start()
                thread.join()
            return gp.mutInsert(tree, pset) if random.random() < 0.5 else gp.mutShrink(tree)

        return outcome(evolve("paper", settings={**TINY_GP, "operators": {coin: 0.5}}).folder)[1]

    assert history() == history(lambda: random.random(), lambda: random.randint(0, 99), lambda: random.uniform(0, 1))


def smallness(players):
    return [-player.size for player in players]


@pytest.mark.parametrize(
    ("stock", "scheme"),
    [(tools.selNSGA2, "knockout"), (tools.selSPEA2, "knockout"), (tools.selBest, smallness)],
    ids=["nsga2", "spea2", "best"],
)
def test_deaps_selections_that_keep_the_best_k_select(stock, scheme):
    settings = {**TINY_GP, "population": 24, "generations": 8, "fitness.games": 2, "scheme": scheme}
    sizes = evolve("paper", settings={**settings, "selection": stock}).history["mean_size"]
    assert sizes[-1] < 0.4 * sizes[0]


def parents(selection, cases, count=600):
    """How often each row of cases is chosen."""
    cases, members = np.array(cases, float), [load_player("first") for _ in cases]
    settings = SimpleNamespace(tournament_size=2, options={"epsilon": 0.1})
    pool = Pool(members, cases.mean(axis=1), lambda: cases, count, None, settings, random.Random(0))
    with seeded_globals(0):
        select = selector(Part("selection", "stock", selection), pool)
        return np.bincount([members.index(select()) for _ in range(count)], minlength=len(cases)) / count


@pytest.mark.parametrize("stock", [tools.selRoulette, tools.selStochasticUniversalSampling])
@pytest.mark.parametrize(
    ("fitness", "shares"),
    [([-3, -2, 0], [0, 1 / 4, 3 / 4]), ([1, 1, 2], [1 / 4, 1 / 4, 1 / 2]), ([-1, -1, -1], [1 / 3] * 3)],
)
def test_deaps_wheels_take_any_fitness(stock, fitness, shares):
    assert parents(stock, [[each] for each in fitness]) == pytest.approx(shares, abs=0.07)


@pytest.mark.parametrize("stock", [tools.selLexicase, tools.selEpsilonLexicase, tools.selAutomaticEpsilonLexicase])
def test_deaps_lexicase_selections_see_every_case(stock, caplog):
    # The all-rounder has the best mean, and is the best at nothing.
    cases = [[9, 0], [0, 9], [5, 5], [0, 0], [0, 0]]
    assert parents(stock, cases) == pytest.approx([0.5, 0.5, 0, 0, 0], abs=0.07)
    assert not caplog.text
    parents(stock, [[1], [2]], 2)
    assert "goes by fitness alone" in caplog.text


def test_a_selection_that_keeps_everyone_does_not_pass_in_silence(caplog):
    with pytest.raises(GpgammonError, match=r"selects nothing.*nsga2"):
        evolve("paper", settings={**TINY_GP, "selection": lambda individuals, k: tools.selNSGA2(individuals, k)})
    evolve("paper", settings={**TINY_GP, "population": 16, "selection": lambda individuals, k: individuals})
    assert caplog.text.count("returned every individual once") == 1


@pytest.mark.parametrize("islands", [1, 2])
def test_fitness_goes_with_the_population(islands):
    run = evolve("paper", settings={**TINY_GP, "scheme": smallness, "islands": islands})
    registry._own.clear()
    assert load_run(run).fitness.tolist() == smallness(run.population)
    assert len(run.fitness) == 8 * islands
    assert run.state == {}


def map_elites(players, play, state, sets, record):
    archive = state.setdefault("archive", {})
    newcomers = [from_deap(*deap_tools.random_trees(sets)) for _ in range(6)]
    for player, points in zip(newcomers, play([(each, "pubeval") for each in newcomers]).mean(axis=1), strict=True):
        cell = player.size // 30, player.size % 2
        if cell not in archive or points > archive[cell][1]:
            archive[cell] = player, points
    record(cells=len(archive))
    return sorted(archive.values(), key=lambda elite: -elite[1])


def test_a_methods_archive_fitness_and_columns_come_back_from_its_folder():
    folder = evolve("paper", settings={**TINY_GP, "method": map_elites}).folder
    registry._own.clear()
    run = load_run(folder)
    archive = run.state["archive"]
    assert all(cell == (player.size // 30, player.size % 2) for cell, (player, _) in archive.items())
    assert run.history["cells"][0] < run.history["cells"][-1] == len(archive)
    pairs = zip(run.population, run.fitness, strict=True)
    assert sorted((p.size, fitness) for p, fitness in pairs) == sorted((p.size, f) for p, f in archive.values())
    assert np.isnan(evolve("paper", settings={**TINY_GP, "method": by_results}).fitness).sum() == 8


def test_any_part_can_add_columns_and_several_values_give_their_mean():
    def counting(tree, record):
        record(tries=1, tries_too=np.float32(3))
        record(tries=2)
        return tree

    def own_argument(players, record=False):
        return [record] * len(players)

    history = evolve("paper", settings={**TINY_GP, "operators": {counting: 1}, "scheme": own_argument}).history
    assert np.isnan(history["tries"][0])
    assert (history["tries"][-1], history["tries_too"][-1], history["best_fitness"][-1]) == (1.5, 3, 0)


@pytest.mark.parametrize("figures", [{"games": 1}, {"Wide Name": 1}, {"spread": np.nan}, {"spread": "high"}], ids=str)
def test_a_column_that_the_history_cannot_hold_is_refused(figures):
    with pytest.raises(GpgammonError, match=r"the scheme .* failed at line .*column"):
        evolve("paper", settings={**TINY_GP, "scheme": lambda players, record: record(**figures)})


class Ladder(Method):
    def begin(self, rng):
        self.players, self.upsets = self.starters, {}

    def step(self, generation, rng):
        if play_matches([self.players], games=2, seed=rng.getrandbits(32)).sum() < 0:
            self.players, self.upsets[generation] = self.players[::-1], random.random()
        return {"upsets": len(self.upsets) / self.settings.options["divisor"]}

    def best(self, count):
        return self.players[:count]

    def save(self):
        return {"players": self.players, "upsets": self.upsets}

    def load(self, data):
        self.players, self.upsets = data["players"], data["upsets"]


def test_a_users_method_can_be_a_class_like_the_built_in_ones():
    settings = {**TINY_GP, "method": Ladder, "start": ["gp-paper", "gp-tiny"], "options.divisor": 1}
    whole, part = evolve("paper", settings=settings), evolve("paper", settings={**settings, "generations": 3})
    assert outcome(resume(part, generations=6).folder) == outcome(whole.folder)
    assert whole.state["upsets"] == part.state["upsets"]
    assert (whole.games, len(whole.population)) == (12, 2)
    assert whole.history["upsets"][-1] == len(whole.state["upsets"]) > 0
    with pytest.raises(GpgammonError, match=r"the method 'ladder' failed at line .*ZeroDivisionError"):
        evolve("paper", settings={**settings, "options.divisor": 0})
    registry._own.clear()
    with pytest.raises(GpgammonError, match="needs the method 'ladder'"):
        _ = load_run(whole).state
