"""Random features give what an independent reader gives, however they are run or stored. Bad ones are refused."""

import copy
import ctypes
import gc
import logging
import pickle
import re
from functools import cache
from random import Random

import numpy as np
import pytest
from deap import gp
from reference_features import parse, value
from samples import decisions

from gpgammon import GpgammonError, features, formula, from_deap, load_player, to_deap
from gpgammon.engine import compile_features, legal_plays, terminal_columns
from gpgammon.engine.compiler import numba_internals
from gpgammon.engine.compiler.lanes import LANES, SPAN
from gpgammon.engine.programs.terminal_groups import GAMES_TO_REPAY, TerminalGroup
from gpgammon.engine.programs.traced_terminals import TRACEABLE
from gpgammon.engine.rules.plays import CAPACITY
from gpgammon.gp.features.expression import MAX_LEVELS, MAX_SIZE
from gpgammon.gp.features.feature import definition_of
from gpgammon.gp.features.operators import OPERATORS, Whole
from gpgammon.gp.features.values import Boards, Counting
from gpgammon.gp.primitives.fingerprints import probe_boards
from gpgammon.players.formats import to_json
from gpgammon.players.player import lowered, scores_of
from gpgammon.players.trees import pset_of, trees_of
from gpgammon.position import board_of
from gpgammon.training.genomes.storage import pack_trees, unpack_trees

SEEDS = range(2)
POSITIONS = [position for position, _ in decisions(400)][::9][:LANES]
BOARDS = np.array(list(map(board_of, POSITIONS)))


def random_lisp(kind, levels, earlier, rng):
    """Any expression of the language, which may use the earlier features of its kind."""

    def argument(slot, operator):
        if isinstance(slot, Whole):
            usual = 3 if "checkers" in slot.what else 25 if "point" in slot.what else 8
            return rng.choice((slot.low, slot.high, *(rng.randint(slot.low, usual) for _ in range(8))))
        if slot == "side":
            return rng.choice(("me", "them"))
        if slot == "number" and operator.name != "their" and rng.random() < 0.25:
            return rng.choice(("0", "1", "2", "3", "-2", "0.5", "36", "10000"))
        return random_lisp(slot, levels - 1, earlier, rng)

    if earlier[kind] and rng.random() < 0.1:
        return rng.choice(earlier[kind])
    fitting = [each for each in OPERATORS.values() if each.gives == kind and (levels > 1 or kind not in each.takes)]
    # Those that go through all rolls take ten times as long to compile, so they are drawn less often.
    weights = [
        0.4 if "rolls" in each.words else 2 if each.gives == "set" and "set" in each.takes else 1 for each in fitting
    ]
    (operator,) = rng.choices(fitting, weights)
    arguments = [argument(slot, operator) for slot in operator.takes]
    if all(isinstance(each, int) for each in arguments[:2]):
        arguments[:2] = sorted(arguments[:2])
    return f"({operator.name} {' '.join(map(str, arguments))})"


@cache
def written(seed):
    """A player whose contact tree adds up 40 random features, and the reader's values for each of those."""
    rng, texts, earlier, numbers = Random(seed), {}, {"set": [], "number": []}, []
    for index, kind in enumerate(["set"] * 4 + ["number"] * 40):
        name = f"{kind.title()}-{index}"
        texts[name] = random_lisp(kind, 2 if len(earlier[kind]) < 4 else rng.randint(2, 4), earlier, rng)
        earlier[kind] = [*earlier[kind], name][:4]
        numbers += [name] * (kind == "number")
    lines = [f"(feature {name} {text})" for name, text in rng.sample(list(texts.items()), len(texts))]
    forms = {name: parse(text) for name, text in texts.items()}
    wanted = {name: [value(name, each.player, each.enemy, forms) for each in POSITIONS] for name in numbers}
    return "\n".join([*lines, f"(contact (sum {' '.join(numbers)})) (race 0)"]), wanted


@cache
def player_of(seed):
    """It is kept, and with it the code of its features."""
    return load_player(written(seed)[0])


def numbers_of(player):
    return [each for each in features(player) if each.name.startswith("Number")]


def check(seed, player, rows):
    for feature, row in zip(numbers_of(player), rows, strict=True):
        assert list(row) == pytest.approx(written(seed)[1][feature.name], rel=1e-12, abs=1e-12), feature


def addresses_of(routines):
    compile_features(routines)
    return np.array([routine.address for routine in routines])


def test_the_random_features_use_every_operator_and_most_of_them_vary():
    texts, wanted = zip(*map(written, SEEDS), strict=True)
    assert set(re.findall(r"\((\S+) ", " ".join(texts))) >= set(OPERATORS)
    assert np.mean([len(set(values)) > 1 for each in wanted for values in each.values()]) > 0.5


@pytest.mark.parametrize("seed", SEEDS)
def test_values_on_arrays_compiled_alone_and_compiled_in_a_group(seed):
    player = player_of(seed)
    check(seed, player, [Boards(BOARDS).values(each.expression) for each in numbers_of(player)])
    addresses = addresses_of(routines := [definition_of(each).python.routine for each in numbers_of(player)])
    check(seed, player, terminal_columns(addresses, BOARDS))

    group, planes = TerminalGroup(tuple(addresses.tolist())), np.zeros((10, CAPACITY), np.int32)
    group.expect(GAMES_TO_REPAY)
    assert group.address
    assert all(address in TRACEABLE for address in group.addresses)
    planes[:, :LANES], rows = BOARDS.T, np.zeros((len(routines), SPAN))
    ctypes.CFUNCTYPE(*[ctypes.c_int64] * 4)(group.address)(rows.ctypes.data, planes.ctypes.data, LANES)
    check(seed, player, rows[:, :LANES])


def test_values_where_machine_code_cannot_be_made(monkeypatch, caplog):
    def fail():
        raise RuntimeError("no such target")

    player = player_of(0)
    terminal_columns(np.zeros(0, np.int64), BOARDS)
    monkeypatch.setattr(numba_internals, "_failures", [])
    monkeypatch.setattr(numba_internals, "_target", fail)
    monkeypatch.setattr(logging.getLogger("gpgammon"), "handlers", [])
    routines = [Counting(feature.expression, "").routine for feature in numbers_of(player)]
    check(0, player, terminal_columns(addresses_of(routines), BOARDS))
    assert "machine code could not be made" in caplog.text


def test_a_feature_never_runs_the_code_of_one_that_is_gone():
    for low in range(1, 5):
        ranges = {f"Number-{high}": (low, high) for high in range(10, 16)}
        text = " ".join(f"(feature {name} (checkers me (points {a} {b})))" for name, (a, b) in ranges.items())
        player = load_player(f"{text} (contact (sum {' '.join(ranges)})) (race 0)")
        lowered(player)[0].expect(GAMES_TO_REPAY)
        wanted = [sum(sum(each.player[a - 1 : b]) for a, b in ranges.values()) for each in POSITIONS]
        assert scores_of(player, BOARDS, np.zeros(len(BOARDS), bool), BOARDS).tolist() == wanted
        del player
        gc.collect()


@pytest.mark.parametrize("seed", SEEDS)
def test_values_in_the_python_export(seed):
    player = player_of(seed)
    exec(source := formula(player, "python"), module := {})
    assert set(re.findall(r"^(?:from|import) (\w+)", source, re.M)) <= {"collections", "functools"}
    sides = [(module["as_side"](each.player), module["as_side"](each.enemy)) for each in POSITIONS]
    functions = [module[each.name.replace("-", "_")] for each in numbers_of(player)]
    check(seed, player, np.array([[function(*pair) for function in functions] for pair in sides], float).T)


def through_a_checkpoint(player):
    trees = list(trees_of(player).values())
    return type(player)(*unpack_trees(pack_trees(trees, pset_of(player)), pset_of(player).base))


STORES = {
    "lisp": lambda player: load_player(formula(player, "lisp")),
    "json": lambda player: load_player(to_json(player)),
    "pickle": lambda player: pickle.loads(pickle.dumps(player)),
    "copy": copy.deepcopy,
    "checkpoint": through_a_checkpoint,
    "deap": lambda player: from_deap(*(tree for tree, _ in pickle.loads(pickle.dumps(to_deap(player))).values())),
}


@pytest.mark.parametrize("store", STORES)
@pytest.mark.parametrize("seed", SEEDS)
def test_every_format_gives_the_same_features_and_scores_back(seed, store):
    text, wanted = written(seed)
    player = STORES[store](player_of(seed))
    assert features(player) == features(text)
    check(seed, player, [Boards(BOARDS).values(each.expression) for each in numbers_of(player)])
    scores = scores_of(player, BOARDS, np.zeros(len(BOARDS), bool), BOARDS)
    assert scores == pytest.approx(np.sum(list(wanted.values()), axis=0), rel=1e-9)


def test_values_as_deap_compiles_a_tree_of_features():
    text, wanted = written(0)
    function = gp.compile(*to_deap(text)["contact"])
    totals = np.sum(list(wanted.values()), axis=0)[:8]
    assert [function(*each.sides()) for each in POSITIONS[:8]] == pytest.approx(totals, rel=1e-9)


def test_a_steady_feature_is_the_same_after_every_play_of_a_roll():
    before = np.concatenate([probe_boards(), BOARDS])
    plays = legal_plays(before, np.random.default_rng(0).integers(1, 7, (len(before), 2)))
    firsts, sample = np.repeat(plays.bounds[:-1], plays.sizes), Boards(plays.boards, kept_size=1)
    rng, steady, varying = Random(0), 0, 0
    texts = [random_lisp("number", rng.randint(2, 4), {"set": [], "number": []}, rng) for _ in range(1900)]
    text = " ".join(f"(feature F{index} {text})" for index, text in enumerate(texts))
    for feature in pset_of(load_player(f"{text} (contact 0) (race 0)")).features:
        if feature.expression.is_steady:
            values = sample.values(feature.expression)
            assert np.array_equal(values, values[firsts]), feature
            steady, varying = steady + 1, varying + (np.ptp(values) > 0)
    assert steady > varying > 50


def chain_of(count, link):
    steps = " ".join(f"(feature F{index} {link.format(f'F{index - 1}')})" for index in range(1, count))
    return f"(feature F0 (off me)) {steps} (feature Bad {link.format(f'F{count - 1}')})"


REFUSED = {
    "deep": (f"(feature Bad (count {'(highest ' * MAX_LEVELS}(points 1 2){')' * MAX_LEVELS}))", "Bad.*too deeply"),
    "very deep": (f"(feature Bad {'(their ' * 100_000}(off me){')' * 100_000})", "Bad.*too deeply"),
    "deep by others": (chain_of(MAX_LEVELS, "(+ {} 1)"), "Bad.*too deeply"),
    "a long chain of names": (" ".join(f"(feature F{n} F{n + 1})" for n in range(1500)), r"F\d+.*too deeply"),
    "large": (f"(feature Bad (+ {'(off me) ' * (MAX_SIZE // 2 + 1)}))", "Bad.*too large"),
    "very large": (f"(feature Bad (+ {'(off me) ' * 5000}))", "Bad.*too large"),
    "doubling": (chain_of(60, "(+ {0} {0})"), "F7.*too large"),
    "too many": (" ".join(f"(feature F{n} (off me))" for n in range(2001)), "F2000 is one too many"),
    "its own": ("(feature Bad (+ Bad 1))", "Bad.*circular: Bad uses Bad"),
    "circular": ("(feature Bad (+ B 1)) (feature B (min C 2)) (feature C Bad)", "Bad uses B uses C uses Bad"),
    "a number for a set": ("(feature Bad (count (off me)))", "Bad.*takes a set of points, not .*which is a number"),
    "a set for a number": ("(feature Bad (min (points 1 2) 3))", "Bad.*takes a number, not .*which is a set"),
    "a set in a tree": ("(feature Bad (points 1 6))", "Bad is a set of points"),
    "no side": ("(feature Bad (checkers 2 (points 1 6)))", r"Bad.*a side \(me or them\)"),
    "off the board": ("(feature Bad (count (points 1 26)))", "Bad.*a point from 0 to 25"),
    "backwards": ("(feature Bad (count (points 6 1)))", "Bad.*write 1 6"),
    "no divisor": ("(feature Bad (/ (off me) 0))", "Bad.*a divisor from 1"),
    "not finite": ("(feature Bad (min (off me) 1e999))", "Bad.*the limit is 10,000"),
    "too few": ("(feature Bad (at-least me))", "Bad.*but has 1 argument"),
    "misspelt": ("(feature Bad (cuont (points 1 6)))", "Bad.*'count'"),
    "twice": ("(feature Bad (off me)) (feature bad (off them))", "bad is defined twice"),
    "code": ("(feature Bad (__import__ os))", "Bad.*not an operator"),
}


@pytest.mark.parametrize("case", REFUSED)
def test_a_bad_feature_is_refused_by_name(case):
    text, message = REFUSED[case]
    with pytest.raises(GpgammonError, match=message) as refusal:
        load_player(f"{text} (contact Bad) (race 0)")
    assert "line 1, column" in str(refusal.value)
    assert len(str(refusal.value)) < 400
