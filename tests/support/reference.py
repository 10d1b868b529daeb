"""Plain-Python statements of the rules, the terminals and the evaluators, written apart from the engine.

A side is 25 counts in its own numbering: points 1 to 24, then the bar.
"""

import itertools
import json
import re
from functools import cache, lru_cache
from pathlib import Path

import numpy as np

import gpgammon

ROLLS = list(itertools.product(range(1, 7), repeat=2))


def single_moves(player, enemy, die):
    for source in [25] if player[24] else range(1, 25):
        target = source - die
        if not player[source - 1]:
            continue
        if target >= 1 and enemy[24 - target] >= 2:
            continue
        if target < 1 and (any(player[6:]) or (target < 0 and any(player[source:]))):
            continue
        own, other = list(player), list(enemy)
        own[source - 1] -= 1
        if target >= 1:
            own[target - 1] += 1
            other[24] += other[24 - target]
            other[24 - target] = 0
        yield tuple(own), tuple(other)


def legal_results(player, enemy, dice):
    """Tries every order of every move."""
    by_dice_used = {}
    for order in {dice * 2} if dice[0] == dice[1] else {dice, dice[::-1]}:
        reached = {(tuple(player), tuple(enemy))}
        for used, die in enumerate(order, 1):
            reached = {after for sides in reached for after in single_moves(*sides, die)}
            if reached:
                by_dice_used.setdefault((used, sum(order[:used])), set()).update(reached)
    return by_dice_used[max(by_dice_used)] if by_dice_used else set()


def is_race(player, enemy):
    rearmost = [max((point for point in range(1, 26) if side[point - 1]), default=0) for side in (player, enemy)]
    return sum(rearmost) <= 25


def pips(side):
    return sum(point * count for point, count in enumerate(side, 1))


def at(side, location, is_enemy=False):
    """The paper's locations: 0 is the bar, 25 is off, and 1 to 24 run in the player's direction."""
    if location in (0, 25):
        return side[24] if location == 0 else 15 - sum(side)
    return side[location - 1] if is_enemy else side[24 - location]


def reachable_blots(player, enemy, roll):
    """The enemy's numbers for the player's blots that a roll can hit, by trying every sequence of moves."""
    hit = set()

    def walk(checkers, on_bar, dice):
        for source in [25] if on_bar else checkers:
            target = source - dice[0]
            if target >= 1 and player[24 - target] < 2:
                hit.update([target] * player[24 - target])
                if dice[1:]:
                    walk(checkers | {target} if on_bar else {target}, max(on_bar - 1, 0), dice[1:])

    for order in [roll * 2] if roll[0] == roll[1] else [roll, roll[::-1]]:
        walk({point for point in range(1, 25) if enemy[point - 1]}, enemy[24], order)
    return hit


@lru_cache(maxsize=4096)
def shots(player, enemy):
    """What each of the 36 rolls reaches."""
    if not any(n == 1 and any(enemy[25 - point :]) for point, n in enumerate(player[:24], 1)):
        return [set()] * 36
    found = {roll: reachable_blots(player, enemy, roll) for roll in ROLLS if roll[0] >= roll[1]}
    return [found[max(roll), min(roll)] for roll in ROLLS]


@cache
def escape(defender):
    def gets_out(point, dice):
        stops = list(itertools.accumulate(dice, initial=point))[1:]
        inside = [stop for stop in stops if stop <= 6]
        return len(inside) < len(stops) and all(defender[stop - 1] < 2 for stop in stops[: len(inside) + 1])

    starts = [point for point in range(1, 7) if defender[point - 1] < 2]
    orders = [[(a,) * 4] if a == b else [(a, b), (b, a)] for a, b in ROLLS]
    return sum(any(gets_out(start, dice) for dice in ways) for start in starts for ways in orders) / 200


PAPER = {
    "Player-Exposed": lambda p, e, n: at(p, n) == 1,
    "Player-Blocked": lambda p, e, n: at(p, n) >= 2,
    "Player-Tower": lambda p, e, n: max(at(p, n) - 2, 0),
    "Player-Position": lambda p, e, n: at(p, n),
    "Enemy-Exposed": lambda p, e, n: at(e, n, True) == 1,
    "Enemy-Blocked": lambda p, e, n: at(e, n, True) >= 2,
    "Player-Pip": lambda p, e: pips(p) / 167,
    "Enemy-Pip": lambda p, e: pips(e) / 167,
    "Total-Hit-Prob": lambda p, e: sum(map(len, shots(p, e))) / 36,
    "Player-Escape": lambda p, e: escape(e[:12]),
    "Enemy-Escape": lambda p, e: escape(p[:12]),
}
FUNCTIONS = {
    "Add": lambda a, b: a + b,
    "Sub": lambda a, b: a - b,
    "Mul": lambda a, b: a * b,
    "If": lambda test, a, b: a if test != 0 else b,
    "Greater": lambda a, b: a > b,
    "Smaller": lambda a, b: a < b,
    "And": lambda a, b: a != 0 and b != 0,
    "Or": lambda a, b: a != 0 or b != 0,
    "Not": lambda a: a == 0,
}


def parse(text):
    stack = [[]]
    for token in re.findall(r"[()]|[^\s()]+", re.sub(";.*", "", text)):
        if token == "(":
            stack.append([])
        else:
            item = stack.pop() if token == ")" else token
            stack[-1].append(item)
    return stack[0]


def evaluate(form, player, enemy):
    if isinstance(form, str):
        return float(PAPER[form](player, enemy)) if form in PAPER else float(form)
    if form[0] in PAPER:
        return float(PAPER[form[0]](player, enemy, int(form[1])))
    return float(FUNCTIONS[form[0]](*(evaluate(part, player, enemy) for part in form[1:])))


@cache
def pubeval_weights():
    return json.loads((Path(gpgammon.__file__).parent / "players/pubeval-weights.json").read_text())


def pubeval(player, enemy, race):
    inputs = []
    for point in range(24, 0, -1):
        n = player[point - 1]
        inputs += [enemy[24 - point] == 1, n == 1, n >= 2, n == 3, max(n - 3, 0) / 2]
    inputs += [enemy[24] / 2, (15 - sum(player)) / 15]
    return float(np.dot(inputs, pubeval_weights()["race" if race else "contact"]))


def network_inputs(player, enemy, race, count):
    inputs = []
    for side in (player, enemy):
        for n in side[:24]:
            inputs += [n >= 1, n >= 2, n >= 3, max(n - 3, 0) / 2]
        inputs += [side[24] / 2, (15 - sum(side)) / 15]
    return np.array(inputs + ([race] if count == 197 else [0, 1]), float)


def network(file, player, enemy, race):
    """From the data of a network's file."""
    values = network_inputs(player, enemy, race, file["inputs"])
    terminal_inputs = [
        (PAPER[name](player, enemy) - centre) * scale for name, centre, scale in file.get("terminals", ())
    ]
    values = np.append(values, terminal_inputs)
    for name in ("hidden", "second", "output"):
        if len(file.get(name, ())):
            sums = np.asarray(file[name]) @ np.append(values, 1)
            values = np.maximum(sums, 0) if "units" in file and name != "output" else 1 / (1 + np.exp(-sums))
    return values[0] if len(values) == 1 else 2 * values[0] - 1 + values[1] + values[2] - values[3] - values[4]
