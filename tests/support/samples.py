"""Seeded positions and trees, and ways to run the command."""

import subprocess
import sys
from functools import cache
from pathlib import Path
from random import Random

from gpgammon import Position, load_player
from gpgammon.gp.nodes import PHASES
from gpgammon.gp.sets import pset_named
from gpgammon.gp.trees.variation import Limits, crossover, full_tree, point_mutation
from gpgammon.players.trees import TreePlayer

DATA = Path(__file__).parents[1] / "data"
ROOT = Path(__file__).parents[2]
COMMAND = [sys.executable, "-m", "gpgammon"]

# Settings that make a run of any method take a moment.
BRIEF = {"benchmark.every": 2, "benchmark.games": 20, "benchmark.final_games": 20, "record_every": 1}
TINY_GP = {**BRIEF, "population": 8, "generations": 6, "fitness.games": 4}
AS_PEOPLE_SAVE = {
    "bom": lambda text: text.encode("utf-8-sig"),
    "utf-16": lambda text: text.replace("\n", "\r\n").encode("utf-16"),
    "utf-16 without a mark": lambda text: text.encode("utf-16-be"),
    "code page": lambda text: text.encode("cp1252"),
    "old mac": lambda text: text.replace("\n", "\r").encode(),
    "blank lines": lambda text: ("\n\n" + text.replace("\n", " \n\n")).encode(),
    "capitals": lambda text: text.upper().encode(),
}


def side(counts):
    """25 counts from {point: checkers}, where 25 is the bar."""
    return tuple(counts.get(point, 0) for point in range(1, 26))


def position(player, enemy):
    return Position(side(player), side(enemy))


def scattered(rng):
    """Any legal position, however unlikely: tall stacks, checkers on the bar, bear-offs against an anchor."""
    player, enemy = [0] * 25, [0] * 25
    for own, other in ((player, enemy), (enemy, player)):
        free = [p for p in range(1, 26) if p == 25 or not other[24 - p]]
        points = [p for p in free if p <= rng.choice((6, 8, 25, 25))] if rng.random() < 0.6 else free[:6]
        points = rng.sample(points or free, min(len(points or free), rng.randint(1, 12)))
        for _ in range(rng.choice((1, 2, 3, 8, 15, 15))):
            own[rng.choice(points) - 1] += 1
    return Position(player, enemy)


@cache
def decisions(count, seed=0):
    """(position, dice): half from games, half scattered."""
    rng, found, current, pubeval = Random(seed), [], Position.opening(), load_player("pubeval")
    while len(found) < count:
        dice = rng.randint(1, 6), rng.randint(1, 6)
        found += [(current, dice), (scattered(rng), (rng.randint(1, 6), rng.randint(1, 6)))]
        ranked = pubeval.rank(current, dice)
        current = rng.choice(ranked[:2])[0] if ranked else current.swapped()
        current = Position.opening() if current.is_over else current
    return found[:count]


def random_player(seed, primitives="paper", digits=None):
    """Bred for a while, so that it has the repeats, dead branches and ragged shape of an evolved one."""
    rng, pset, limits, trees = Random(seed), pset_named(primitives), Limits(12, 150), []
    for phase in PHASES:
        tree = full_tree(pset, phase, rng.randint(2, 5), limits, rng)
        for _ in range(rng.randrange(6)):
            tree = point_mutation(crossover(tree, tree, limits, rng)[0], phase, 3, limits, rng)
        numbers = [rng.choice((0, 1, 2, -n, n, n, n)) for n in tree.numbers[tree.codes == 0].tolist()]
        trees.append(tree.with_constants(numbers if digits is None else [round(n, digits) for n in numbers]))
    return TreePlayer(*trees)


def scored(player, count=12, seed=0, plays=4):
    """(player's counts, enemy's counts, race, the player's score) for a few plays of each of some decisions."""
    for before, dice in Random(seed).sample(decisions(400), count):
        for after, score in player.rank(before, dice)[:plays]:
            yield after.enemy, after.player, before.is_race, score


def as_flags(settings):
    return [word for key, value in settings.items() for word in ("--set", f"{key}={value}")]


def run_command(*arguments, **options):
    return subprocess.run([*COMMAND, *map(str, arguments)], capture_output=True, text=True, timeout=300, **options)


def outcome(folder):
    return (folder / "champion.json").read_bytes(), (folder / "history.csv").read_bytes()
