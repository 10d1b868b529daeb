"""The runs, games and objects that were recorded with the released code. See data/released/README.md.

This file uses only the released API, so the same lines make the records and replay them.
"""

import copy
import csv
import dataclasses
import hashlib
import json
import os
import pickle
import platform
import tempfile
import zipfile
from collections.abc import Sequence
from functools import cache
from pathlib import Path

import numpy as np
from deap import gp, tools
from llvmlite import binding
from match_samples import MATCH
from threadpoolctl import threadpool_limits

import gpgammon
from gpgammon import Player, Position, deap_tools, evolve, load_player
from gpgammon.primitives import Float, Primitives, Side, checkers

FOLDER = Path(__file__).parents[1] / "data" / "released"
EXAMPLE = Path(__file__).parents[2] / "primitives/example.py"

BRIEF = {"generations": 4, "benchmark.every": 2, "benchmark.games": 40, "benchmark.final_games": 100}
TREES = {"population": 12, "fitness.games": 6}
NETWORKS = {"population": 6, "fitness.games": 2}
SEARCH = {"population": 24, "max_nodes": 100, "lessons.games": 40, "lessons.contact_rolls": 150}
SEARCH |= {"lessons.race_rolls": 50, "generations": 3, "front": [], "front_generations": 1}
TUNING = {"gene.significance": 0.5, "generations": 4, "tune_after": 2, "strategy.games": 4}
SCHEMES = "round-robin", "fixed-opponent", "sharing", "hall-of-fame", "binary-rank", "single-evaluator"
OPERATORS = "add-term", "deap-one-point", "deap-leaf-biased", "deap-uniform", "deap-node-replacement"
OPERATORS += "deap-ephemeral", "deap-insert", "deap-shrink"
STAGE_OPERATORS = "split-stage", "merge-stages", "move-boundary", "restrict-terminals"
STAGED = {**SEARCH, "population": 16, "generations": 2, "stages.most": 3}
SETS = "paper", "extended", "expert", "counts", "all"


def challenge(players, play, state):
    mutant = gpgammon.from_deap(*deap_tools.point_mutation([t for t, _ in gpgammon.to_deap(players[0]).values()])[0])
    state["tries"] = state.get("tries", 0) + 1
    return [mutant if play([(mutant, players[0])], games=10).mean() >= 0 else players[0]]


def rivals(players, play, rng):
    rival = rng.choice(players)
    return play([(player, rival) for player in players], games=4)


# Trees use only the four basic operations, in a fixed order, so these runs are the same on every processor.
EXACT_RUNS = {
    "paper": ("paper", TREES),
    "paper-teacher": ("paper-teacher", TREES),
    "paper-islands": ("paper-islands", {**TREES, "islands": 3, "migration.first": 1, "migration.interval": 2}),
    "knockout": ("knockout", TREES),
    "random-ties": ("paper", {**TREES, "ties": "random", "restarts.count": 1, "restarts.generations": 1}),
    "operators": ("paper", {**TREES, "operators": dict.fromkeys(OPERATORS, 0.3)}),
    **{name: ("paper", {**TREES, "scheme": name, "population": 6}) for name in SCHEMES},
    **{name: ("paper", {**TREES, "selection": name}) for name in ("lexicase", "nsga2", "double-tournament")},
    "own-parts": ("paper", {**TREES, "scheme": rivals, "selection": tools.selTournament}),
    "own-operator": ("paper", {**TREES, "selection": tools.selRandom, "operators": {gp.mutShrink: 0.5}}),
    "own-method": ("paper", {**TREES, "method": challenge}),
    "stages": ("knockout", {**TREES, **{f"operators.{name}": 0.5 for name in STAGE_OPERATORS}, "tree.max_stages": 3}),
    **{f"set-{name}": ("paper", {**TREES, "primitives": name}) for name in ("counts", "all")},
}
# These use matrix products, least squares or float32, whose last digits depend on the processor and its libraries.
ROUNDED_RUNS = {
    "quick": ("quick", SEARCH),
    "genes": ("genes", {**SEARCH, "front": [50], "generations": 2}),
    "genes-front": ("genes-front", {**SEARCH, "generations": 2}),
    "genes-scratch": ("genes-scratch", {**SEARCH, "gene.significance": 0.5, "generations": 5}),
    "genes-tiny": ("genes-tiny", {**SEARCH, **TUNING}),
    "new-critic": ("genes-scratch", {**SEARCH, "critic.kind": "network", "critic.games": 5}),
    "distil": ("distil", SEARCH),
    "tune": ("tune", {"population": 8, "start": "gp-tiny", "strategy.games": 4}),
    "hillclimb": ("hillclimb", {"generations": 40, "window": 10, "benchmark.every": 20}),
    "hillclimb-fixed": ("hillclimb-fixed", {"generations": 40, "tighten_at": [10, 20], "benchmark.every": 20}),
    "hillclimb-foil": ("hillclimb-foil", {"generations": 20, "benchmark.every": 10}),
    "coevolve": ("coevolve", NETWORKS),
    "neat": ("neat", {"population": 6, "add_node": 0.7, "add_link": 0.7, "species_threshold": 0.2}),
    "td": ("td", {"games": 25}),
    "td-lambda": ("td", {"games": 25, "trace_decay": 0.7, "network.hidden": 10}),
    "td-terminals": ("td-terminals", {"games": 10, "adam.lookahead_after": 20, "adam.lookahead_boards": 5}),
    "playbook": ("playbook", {**STAGED, "max_nodes": 500}),
    "playbook-booklet": ("playbook-booklet", {**STAGED, "limits.terms": 5}),
    "genes-staged": ("genes-staged", {**STAGED, "start": ["gp-100"], "max_nodes": 120, "critic.start": "td-terminals"}),
    "tune-stages": ("tune", {"population": 4, "start": "gp-page", "strategy.games": 4, "generations": 2}),
    "td-rollouts": (
        "td-large",
        {"start": [], "network": {"primitives": "paper", "hidden": 8, "second": 4}, "positions": 60, "generations": 3}
        | {"screen": {"terminals": ["Total-Hit-Prob"], "after": 1}, "rollouts.plies": 1, "fit.batch": 16},
    ),
    "chances": (
        "chances",
        {"teacher": "td", "primitives": "paper", "population": 20, "max_nodes": 200, "generations": 2}
        | {"samples": {"games": 20, "contact_positions": 300, "race_positions": 150}},
    ),
    "count": ("count", {"games": 40, "test_games": 30, "population": 4, "judge": "td-terminals", "record_every": 1}),
    "fit-choices": ("fit-choices", {"generations": 2, "population": 16, "max_nodes": 40, "limits.terms": 4}),
}
RUNS = EXACT_RUNS | ROUNDED_RUNS

EXACT_PLAYERS = "random", "first", "reference", "gp-paper", "gp-tiny", "gp-100", "gp-500", "gp-2000", "gp-6000"
EXACT_PLAYERS += "gp-best", "gp-distilled", "gp-page", "gp-booklet", "gp-staged"
ROUNDED_PLAYERS = "pubeval", "coevolved", "hillclimb", "neat", "td", "td-terminals", "td:1", "td-terminals:1"
ROUNDED_PLAYERS += "td-large", "gp-chances", "gp-count"
PLAYERS = EXACT_PLAYERS + ROUNDED_PLAYERS

POSITIONS = "4HPwATDgc/ABMA", "bDuDAQNs3g4GAA", "sGfwATDgc/ABMA", "2+4OAADb7g4AAA"


def digest(content):
    return hashlib.sha256(content).hexdigest()[:16]


@cache
def arithmetic():
    """The same for two machines that round alike: the processor's vector units, and numpy's results on a probe."""
    features = binding.get_host_cpu_features()
    results = [f"{platform.machine()} {[features.get(name) for name in ('avx2', 'fma', 'avx512f')]}".encode()]
    with threadpool_limits(1):
        for kind in (np.float32, np.float64):
            table = np.random.default_rng(0).normal(size=(301, 67)).astype(kind)
            square = table.T @ table
            products = square, table @ square, table @ square[0], np.linalg.solve(square, square[0] + 1)
            functions = np.exp(table), np.tanh(table), np.abs(table) ** 0.7, table.sum(axis=1)
            results += [each.tobytes() for each in products + functions]
    return digest(b"".join(results))


def scores(player):
    """For the first three plays of one roll in each of a few positions."""
    found = []
    for before in map(Position.from_id, POSITIONS):
        plays = sorted(before.successors((6, 3)), key=Position.to_id)[:3]
        found += gpgammon.score_positions(player, [play.swapped() for play in plays], before.is_race).tolist()
    return found


def table(path):
    return list(csv.DictReader(path.read_text().splitlines())) if path.exists() else []


@cache
def boards():
    return list(map(Position.from_id, (FOLDER / "boards.txt").read_text().split()))


def made_run(preset, settings):
    if preset != "fit-choices":
        return evolve(preset, seed=3, workers=1, settings=BRIEF | settings)
    positions = [each for each in boards()[:600:3] if not each.is_over]
    plays = {each: play.notation for each in positions for play in gpgammon.hint(each, "52", "gp-100")[:1]}
    columns = {"position": list(plays), "dice": ["52"] * len(plays), "play": list(plays.values())}
    return gpgammon.fit(columns, seed=3, workers=1, settings=settings)


def replay_run(name, label=None):
    """The records hold an older `learned_from` and no lineage, so a replay is given the recorded label."""
    run = made_run(*RUNS[name])
    champion = json.loads((run.folder / "champion.json").read_text())
    label = run.champion.learned_from if label is None else label
    champion |= {"version": None, "learned_from": label}
    champion.pop("lineage", None)
    found = {
        "generations": run.generations,
        "games": run.games,
        "history": table(run.folder / "history.csv"),
        "learned_from": label,
        "size": run.champion.size,
        "scores": scores(run),
        "population": [digest(repr(scores(each)).encode()) for each in run.population],
        "champion": digest(json.dumps(champion, sort_keys=True).encode()),
    }
    if run.result is None:
        return found | {"front": [row["nodes"] for row in table(run.folder / "front.csv")]}
    fresh = [run.result.seed, run.result.win_rate, run.result.points_per_game]
    return found | {"fresh": fresh, "front": table(run.folder / "front.csv")}


def replay_terminals(primitives):
    """A digest of the bits of each terminal's values, at every location, and of the order of each tree's leaves."""
    values, names = gpgammon.terminal_values(boards(), primitives)
    terminals = np.array([name.partition("(")[0] for name in names])
    found = {name: digest(values[:, terminals == name].tobytes()) for name in terminals.tolist()}
    for tree in ("contact", "race"):
        found[f"{tree} leaves"] = digest(" ".join(gpgammon.terminal_values([], primitives, tree).names).encode())
    return found


def replay_games(name):
    """A character for each game, from 0 for a lost backgammon to 6 for a won one."""
    games = 10 if ":" in name else 200
    matches = {
        f"{opponent}, ties {ties}": gpgammon.play_matches([(name, opponent)], games, 11, workers=1, ties=ties)[0]
        for opponent, ties in (("pubeval", "first"), (name, "random"))
    }
    found = {"games": {match: "".join(map(str, points + 3)) for match, points in matches.items()}}
    return found if name == "random" else {**found, "scores": scores(name)}


def count_blots(player, enemy, race):
    return enemy[24] - player[:24].count(1)


def count_points(player, enemy, race):
    return (player > 1).sum(axis=1)


def on_the_bar(player: Side, enemy: Side) -> float:
    return checkers(enemy, 25)


def spare(checkers: int) -> float:
    return checkers == 3


def larger(a: float, b: float) -> float:
    return max(a, b)


def objects():
    """One of each kind that the API gives or takes."""
    opening, few = Position.opening(), {"games": 20, "workers": 1}
    made = {name: load_player(name) for name in (*PLAYERS[:6], *ROUNDED_PLAYERS[:7], "gnubg:1")}
    small_network = {**BRIEF, "generations": 1, "games": 5, "network.hidden": 16, "network.second": 16}
    made["td-terminals"] = evolve("td-terminals", workers=1, settings=small_network).champion
    made["function"], made["batch"] = load_player(count_blots), gpgammon.batch_player(count_points)
    made["own-primitives"] = load_player("(contact (Max Home-Points (Player-Spare 6))) (race 0)")
    # A player that has been used holds more than a new one.
    made["unused"] = load_player("(contact (Add 1.5 Player-Pip)) (race (Player-Position 25))")
    made["used"] = copy.deepcopy(made["unused"])
    gpgammon.explain(opening, "31", made["used"])

    parts, primitives, progress = gpgammon.Parts(), Primitives(extends="paper"), []
    parts.scheme("rivals")(rivals), parts.mutation("shrink")(gp.mutShrink), parts.player("points")(count_points)
    primitives.terminal("On-The-Bar")(on_the_bar), primitives.query("Player-Spare")(spare)
    primitives.function("Larger", takes=(Float, Float))(larger)
    run = evolve("paper", out="run", workers=1, settings=BRIEF | TREES, on_progress=progress.append)
    sweep = gpgammon.sweep("paper", {"population": [4, 6, 8]}, runs=3, out="sweep", settings=BRIEF | {"generations": 2})
    individual = [tree for tree, _ in gpgammon.to_deap("gp-paper").values()]
    Path("match.mat").write_text(MATCH)
    made |= {name: load_player(name) for name in ("gp-page", "gp-chances", "gp-count")}
    made["used-stages"] = load_player("gp-page")
    gpgammon.explain(opening, "31", made["used-stages"])
    race = Position.from_id(POSITIONS[3])
    return made | {
        "stages": gpgammon.stages("gp-page"),
        "staged-inspection": gpgammon.inspect("gp-page", **few),
        "staged-deap-trees": gpgammon.to_deap("gp-page"),
        "chances": gpgammon.chances(opening),
        "cube-decisions": [gpgammon.cube_decision(race, rule) for rule in ("td-terminals", "gp-count", "keith")],
        "cube-comparison": gpgammon.compare("gp-tiny", cube=True, **few),
        "match": gpgammon.read_match("match.mat"),
        "review": gpgammon.review("match.mat", "td-terminals"),
        "fit": dataclasses.replace(made_run(*RUNS["fit-choices"]), _place=Path("fit")),
        "position": opening,
        "sides": opening.sides(),
        "hint": gpgammon.hint(opening, "31"),
        "explanation": gpgammon.explain(opening, "31"),
        "rollout": gpgammon.rollout(opening, "31", "gp-tiny", plays=2, **few),
        "comparison": gpgammon.compare("gp-tiny", **few),
        "league": gpgammon.league(["gp-tiny", "pubeval", "first"], **few),
        "inspection": gpgammon.inspect(made["used"], **few),
        "pruning": gpgammon.prune("gp-tiny", 40, **few),
        "terminal-values": gpgammon.terminal_values([opening], "paper"),
        "sympy": gpgammon.to_sympy("gp-tiny"),
        "run": dataclasses.replace(run, _place=Path("run")),
        "population": run.population[:2],
        "progress": progress[-1],
        "sweep": sweep,
        "parts": parts,
        "primitives": primitives,
        "deap-sets": gpgammon.deap_sets("extended"),
        "deap-trees": gpgammon.to_deap("gp-tiny"),
        "deap-individual": individual,
        "deap-operator": deap_tools.on_either_tree(gp.mutShrink),
        "functions": [getattr(gpgammon, name) for name in gpgammon.__all__],
        "helpers": [checkers, deap_tools.crossover, deap_tools.random_trees, Float, Side, Primitives],
        "error": gpgammon.GpgammonError("a message"),
        "interruption": gpgammon.RunInterrupted(Path("run"), 2, 5),
    }


def facts(thing):
    """What a user can learn from an object, as plain data. Players, sets and parts are put to work."""
    match thing:
        case Player():
            plays = thing.name not in ("random", "gnubg:1")
            return [thing.name, thing.learned_from, thing.size, scores(thing) if plays else None]
        case gp.PrimitiveTree():
            return [f"{node.name} {getattr(node, 'value', '')!r}" for node in thing]
        case gp.PrimitiveSetTyped():
            leaves = [leaf(6) if isinstance(leaf, type) else leaf for leaf in thing.terminals[Float]]
            sides = Position.from_id(POSITIONS[1]).sides()
            return [gp.compile(gp.PrimitiveTree([leaf]), thing)(*sides) for leaf in leaves]
        case gpgammon.Parts():
            return gpgammon.load_parts(thing)
        case Primitives():
            return facts(gpgammon.terminal_values(POSITIONS, gpgammon.load_primitives(thing)))
        case BaseException():
            return {"kind": type(thing).__name__, "text": str(thing), **facts(vars(thing))}
        case np.ndarray() if thing.dtype.names and (added := {"move", "gammonless"} & set(thing.dtype.names)):
            # A review's rows were recorded without their fields' names, and have since gained these two.
            return facts(thing[[name for name in thing.dtype.names if name not in added]])
        case type():
            return thing.__name__
        case _ if dataclasses.is_dataclass(thing):
            return facts({name: value for name, value in vars(thing).items() if name[0] != "_"})
        case tuple() if hasattr(thing, "_fields"):
            return {"unpacks to": len(thing), **facts(thing._asdict())}
        case dict():
            return {str(key): facts(value) for key, value in thing.items()}
        case Sequence() if not isinstance(thing, str):
            return list(map(facts, thing))
        case np.ndarray() | np.generic():
            return facts(thing.tolist())
        case None | int() | float() | str():
            return thing
    return getattr(getattr(thing, "func", thing), "__name__", None) or str(thing)


def write_lines(path, entries):
    lines = (f"{json.dumps(name)}: {json.dumps(entry)}" for name, entry in entries.items())
    path.write_text("{\n" + ",\n".join(lines) + "\n}\n")


def record(folder=FOLDER, release="fba12ad"):
    folder = Path(folder).resolve()
    with tempfile.TemporaryDirectory() as scratch:
        os.chdir(scratch)
        write_lines(folder / "machine.json", {"arithmetic": arithmetic(), "numpy": np.__version__})
        write_lines(folder / "games.json", {name: replay_games(name) for name in PLAYERS})
        write_lines(folder / "runs.json", {name: replay_run(name) for name in RUNS})
        write_lines(folder / "terminals.json", {name: replay_terminals(name) for name in SETS})
        gpgammon.load_primitives(EXAMPLE)
        pickles = {name: pickle.dumps(thing) for name, thing in objects().items()}
        with zipfile.ZipFile(folder / f"pickles-{release}.zip", "w", zipfile.ZIP_DEFLATED) as archive:
            for name, content in pickles.items():
                archive.writestr(zipfile.ZipInfo(name), content, zipfile.ZIP_DEFLATED)
        read_back = {name: facts(pickle.loads(each)) for name, each in pickles.items()}
        write_lines(folder / f"pickles-{release}.json", read_back)
        os.chdir(folder)
