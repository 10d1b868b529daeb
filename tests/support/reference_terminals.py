"""Plain-Python statements of the terminals beyond the paper's, made from their descriptions by counting checkers.

A side is 25 counts in its own numbering: points 1 to 24, then the bar. `p` is the side that has played, `e` the other.
"""

import itertools
import math
from functools import cache

from reference import ROLLS, is_race, pips, shots


def on(side, low, high):
    return sum(side[low - 1 : high])


def off(side):
    return 15 - sum(side)


def points(side, test, low=1, high=24):
    return [point for point in range(max(low, 1), min(high, 24) + 1) if test(side[point - 1])]


def occupied(side, low=1, high=24):
    return points(side, lambda n: n > 0, low, high)


def made(side, low=1, high=24):
    return points(side, lambda n: n > 1, low, high)


def blots(side, low=1, high=24):
    return points(side, lambda n: n == 1, low, high)


def builders(side, low=1, high=24):
    return points(side, lambda n: n not in (0, 2), low, high)


def last(side):
    return 25 if side[24] else max(occupied(side), default=0)


def unpassed(other):
    """A side's lowest point that the other's last checker has still to pass."""
    return 26 - last(other)


def above(side, kept, low=1, high=24):
    return sum(max(n - kept, 0) for n in side[low - 1 : high])


def pips_to(side, goal, low=1, high=25):
    return sum(side[point - 1] * max(point - goal, 0) for point in range(low, high + 1))


def prime(side):
    return max(sum(run) for _, run in itertools.groupby(n > 1 for n in side[:24]))


def wall(side):
    return max(len(made(side, low, low + 5)) for low in range(1, 8))


def gaps(side):
    return len(points(side, lambda n: n == 0, 1, min(6, last(side) - 1)))


def crossovers_home(side):
    return sum(n * min((point - 1) // 6, 3) for point, n in enumerate(side, 1))


def hitting_rolls(p, e, low=1, high=24):
    return sum(any(low <= 25 - target <= high for target in hit) for hit in shots(p, e))


def pips_lost(p, e):
    """Summed over the 36 rolls."""
    return sum(max(hit, default=0) for hit in shots(p, e))


def is_blocked(point, blocker):
    return 1 <= point <= 24 and blocker[24 - point] > 1


def blocked_numbers(point, blocker):
    return sum(is_blocked(point - die, blocker) for die in range(1, 7))


def blocked_rolls(runner, blocker):
    start = last(runner)
    return sum(
        is_blocked(start - a - b, blocker) or (is_blocked(start - a, blocker) and is_blocked(start - b, blocker))
        for a, b in ROLLS
    )


def trapped(runner, blocker):
    start = last(runner)
    goal = min(max((pips for pips in range(1, 13) if is_blocked(start - pips, blocker)), default=0), 7)

    def gets_past(dice):
        stops = list(itertools.takewhile(lambda n: not is_blocked(start - n, blocker), itertools.accumulate(dice)))
        return bool(stops) and stops[-1] >= goal

    return sum(not (gets_past((a,) * 4) if a == b else gets_past((a, b)) or gets_past((b, a))) for a, b in ROLLS) / 36


def pointing_rolls(side, sources, targets):
    """Two dice bring a checker each from `sources`, or a double brings two from any made point."""
    return sum(
        any(
            target + a in made(side) if a == b else target + a in sources and target + b in sources
            for target in targets
        )
        for a, b in ROLLS
    )


def attacks(side, other):
    return pointing_rolls(side, occupied(side), [25 - point for point in blots(other, 17, 23)])


def new_points(side, other):
    wanted = [point for point in range(3, 10) if side[point - 1] < 2 and not is_blocked(point, other)]
    return pointing_rolls(side, builders(side), wanted)


def cover_numbers(side):
    return sum(len(builders(side, slot + 1, slot + 6)) for slot in blots(side, 2, 7)[-1:])


def stuck_rolls(p, e):
    closed = made(p, 1, 6)
    return sum(
        (a not in closed) + (b not in closed) < e[24] if e[24] > 1 else e[24] and {a, b} <= {*closed} for a, b in ROLLS
    )


def containment(blocker):
    @cache
    def rolls(point):
        if point > 12:
            return 0
        ends = [[rolls(point + die) for die in roll if point + die not in made(blocker, 1, 12)] for roll in ROLLS]
        moving = [min(each) for each in ends if each]
        return min((36 + sum(moving)) / len(moving), 20) if moving else 20

    return 1 - 3 / rolls(0)


def awkward_dice(p, e):
    def is_safe(point):
        return last(p) <= 6 if point == 0 else point > 0 and (p[point - 1] > 1 or point < unpassed(e))

    return sum(not any(is_safe(point - die) for point in builders(p)) for die in range(1, 7))


def odd_end(side):
    return last(side) <= 8 and sum(side[point - 1] for point in occupied(side)[-2:]) % 2


def best_anchor(side):
    return max((25 - point for point in made(side, 18, 24)), default=0)


def lead(p, e):
    return pips(e) - pips(p) - 4 + off(p) - off(e)


def gammon_close(p, e):
    theirs = max(0.43 * sum(e) + 0.4, (pips(e) + 8) / 8.17)
    mine = (pips_to(p, 6) + 8) / 8.17 + 0.5
    return 0 if off(p) else 1 / (1 + (mine - theirs) ** 2 / math.sqrt(theirs))


COUNTS = {
    "My-Shots": hitting_rolls,
    "My-Front-Shots": lambda p, e: hitting_rolls(p, e, 1, 18),
    "My-Near-Shots": lambda p, e: hitting_rolls(p, e, 1, 12),
    "My-Blot-Shots": lambda p, e: sum(hitting_rolls(p, e, point, point) for point in blots(p, 1, 18)),
    "My-Risk": lambda p, e: math.ceil(pips_lost(p, e) / 36),
    "My-Blots": lambda p, e: len(blots(p, unpassed(e))),
    "My-Direct-Blots": lambda p, e: sum(on(e, 26 - point, 31 - point) > 0 for point in blots(p)),
    "My-Home-Blots": lambda p, e: len(blots(p, 1, 6)),
    "My-Back-Blots": lambda p, e: len(blots(p, 17, 22)),
    "My-Pointed-On": lambda p, e: 0 if e[24] else attacks(e, p),
    "My-Bar": lambda p, e: p[24],
    "Their-Home-Points": lambda p, e: len(made(e, 1, 6)),
    "Their-Bar": lambda p, e: e[24],
    "Their-Back": lambda p, e: on(e, 19, 25),
    "Their-Last": lambda p, e: last(e),
    "Their-Back-Pips": lambda p, e: pips_to(e, 18),
    "Their-Pips": lambda p, e: pips(e),
    "Their-Zone": lambda p, e: on(e, 3, 11),
    "Their-Builders": lambda p, e: len(builders(e, 4, 11)),
    "Their-Buried": lambda p, e: on(e, 1, 2),
    "Their-Blots": lambda p, e: len(blots(e, unpassed(p))),
    "Their-Home-Blots": lambda p, e: len(blots(e, 1, 6)),
    "Their-Front-Shots": lambda p, e: hitting_rolls(e, p, 1, 18),
    "Their-Stuck-Rolls": stuck_rolls,
    "Their-Point-Rolls": lambda p, e: 0 if e[24] else new_points(e, p),
    "My-Home-Points": lambda p, e: len(made(p, 1, 6)),
    "My-Key-Points": lambda p, e: len(made(p, 4, 8)),
    "My-Best-Points": lambda p, e: len(made(p, 4, 6)),
    "My-Inner-Points": lambda p, e: len(made(p, 3, 7)),
    "My-Board-Marks": lambda p, e: sum((1, 2, 2, 3, 3, 3, 2, 1, 1)[point - 1] for point in made(p, 1, 9)),
    "My-Blocks": lambda p, e: len(made(p, max(2, unpassed(e)), 9)),
    "My-Points": lambda p, e: len(made(p)),
    "My-Prime": lambda p, e: min(prime(p), 6),
    "My-Wall": lambda p, e: wall(p),
    "Their-Blocked-Numbers": lambda p, e: blocked_numbers(max(occupied(e), default=0), p),
    "Their-Blocked-Rolls": lambda p, e: blocked_rolls(e, p),
    "Their-Anchor": lambda p, e: best_anchor(e),
    "My-Builders": lambda p, e: len(builders(p, 4, 11)),
    "My-Slots": lambda p, e: len(occupied(p, 3, 7)),
    "My-Zone": lambda p, e: on(p, 3, 11),
    "My-Stacked": lambda p, e: above(p, 3),
    "My-Buried": lambda p, e: on(p, 1, 2),
    "My-Deep": lambda p, e: on(p, 1, 3),
    "My-Idle": lambda p, e: on(p, 1, 3) + above(p, 3, 4, 24),
    "My-Dead": lambda p, e: above(p, 2, 1, 3),
    "My-Aces": lambda p, e: p[0],
    "My-Outfield": lambda p, e: len(occupied(p, 9, 18)),
    "My-Outfield-Points": lambda p, e: len(made(p, 7, 18)),
    "My-Point-Rolls": new_points,
    "My-Cover-Numbers": lambda p, e: cover_numbers(p),
    "My-Timing": lambda p, e: pips_to(p, 6, 7, 17),
    "My-Back": lambda p, e: on(p, 19, 25),
    "My-Far-Back": lambda p, e: on(p, 23, 25),
    "My-Last": lambda p, e: last(p),
    "My-Back-Pips": lambda p, e: pips_to(p, 18),
    "My-Anchors": lambda p, e: len(made(p, 19, 24)),
    "My-High-Anchor": lambda p, e: bool(made(p, 18, 22)),
    "My-Blocked-Numbers": lambda p, e: blocked_numbers(last(p), e),
    "My-Blocked-Rolls": blocked_rolls,
    "Their-Prime": lambda p, e: min(prime(e), 6),
    "Their-Points-To-Clear": lambda p, e: len(occupied(e, unpassed(p))),
    "My-Points-To-Clear": lambda p, e: len(occupied(p, unpassed(e))),
    "My-Checkers-To-Clear": lambda p, e: on(p, unpassed(e), 24),
    "My-Outside": lambda p, e: on(p, 7, 25),
    "My-Far-Side": lambda p, e: on(p, 13, 25),
    "My-Pips-Outside": lambda p, e: pips_to(p, 6),
    "My-Rear-Spares": lambda p, e: above(p, 2, max(last(p), 1), 25),
    "My-Odd-End": lambda p, e: odd_end(p),
    "Contact-Left": lambda p, e: not is_race(p, e),
    "My-Pips": lambda p, e: pips(p),
    "My-Lead": lambda p, e: pips(e) - pips(p),
    "My-Off": lambda p, e: off(p),
    "Their-Off": lambda p, e: off(e),
    "My-Crossovers": lambda p, e: crossovers_home(p),
    "My-Gaps": lambda p, e: gaps(p),
    "My-Sixes": lambda p, e: p[5],
    "My-Home-Spares": lambda p, e: above(p, 2, 1, 6),
}


ALL = {
    f"Their-{name}": lambda p, e, name=name: COUNTS[f"My-{name}"](e, p)
    for name in ("Aces", "Deep", "Dead", "Gaps", "Crossovers")
}


def share(count, whole):
    return lambda p, e: COUNTS[count](p, e) / whole


EXPERT = {
    "Hit-Chance": share("My-Shots", 36),
    "Near-Hit-Chance": share("My-Front-Shots", 36),
    "Pips-At-Risk": lambda p, e: pips_lost(p, e) / 36 / 12,
    "Threat": share("Their-Front-Shots", 36),
    "Player-Blots": share("My-Blots", 4),
    "Player-Home-Blots": share("My-Home-Blots", 2),
    "Enemy-Home-Blots": share("Their-Home-Blots", 2),
    "Enemy-Bar": share("Their-Bar", 1),
    "Player-Board": lambda p, e: sum({*roll} <= {*made(p, 1, 6)} for roll in ROLLS) / 36,
    "Enemy-Board": lambda p, e: sum({*roll} <= {*made(e, 1, 6)} for roll in ROLLS) / 36,
    "Player-Prime": share("My-Prime", 6),
    "Player-Trapped": trapped,
    "Enemy-Trapped": lambda p, e: trapped(e, p),
    "Key-Points": share("My-Key-Points", 5),
    "Builders": share("My-Builders", 4),
    "Slots": share("My-Slots", 5),
    "Attackers": share("My-Zone", 15),
    "Enemy-Attackers": share("Their-Zone", 15),
    "Stacked": share("My-Stacked", 6),
    "Player-Buried": share("My-Buried", 6),
    "Enemy-Buried": share("Their-Buried", 6),
    "Player-Back": share("My-Back", 4),
    "Enemy-Back": share("Their-Back", 4),
    "Player-Rearmost": share("My-Last", 25),
    "Enemy-Rearmost": share("Their-Last", 25),
    "Player-Anchor": lambda p, e: min(best_anchor(p), 5) / 5,
    "Race-Lead": lambda p, e: lead(p, e) / math.sqrt(lead(p, e) ** 2 + 0.8 * (pips(p) + pips(e)) + 30),
    "Still-Contact": share("Contact-Left", 1),
    "Points-To-Clear": share("My-Points-To-Clear", 8),
    "Checkers-To-Clear": share("My-Checkers-To-Clear", 15),
    "Timing": share("My-Timing", 50),
    "Player-Off": share("My-Off", 15),
    "Enemy-Off": share("Their-Off", 15),
    "Crossovers": lambda p, e: sum(p) + crossovers_home(p),
    "Pips-To-Home": share("My-Pips-Outside", 1),
    "Wastage": lambda p, e: 2 * above(p, 1, 1, 1) + above(p, 1, 2, 2) + above(p, 3, 3, 3),
    "Gaps": share("My-Gaps", 1),
    "Gammon-Danger": lambda p, e: not off(p) and crossovers_home(p) + 4 > sum(e) + crossovers_home(e),
    "Home-Hit-Chance": lambda p, e: hitting_rolls(p, e, 1, 7) / 36,
    "Pointed-On": share("My-Pointed-On", 36),
    "Player-Bar": share("My-Bar", 1),
    "Enemy-Builders": share("Their-Builders", 4),
    "Enemy-Blots": share("Their-Blots", 4),
    "Enemy-Stuck": share("Their-Stuck-Rolls", 36),
    "Attack-Chance": lambda p, e: attacks(p, e) / 36,
    "Outfield": share("My-Outfield", 4),
    "Containment": lambda p, e: containment(p),
    "Enemy-Containment": lambda p, e: containment(e),
    "Player-Stretch": share("My-Wall", 6),
    "Enemy-Prime": share("Their-Prime", 6),
    "Enemy-Dice-Blocked": share("Their-Blocked-Numbers", 6),
    "Best-Points": share("My-Best-Points", 3),
    "Point-Chance": share("My-Point-Rolls", 36),
    "Enemy-Point-Chance": share("Their-Point-Rolls", 36),
    "Cover-Numbers": share("My-Cover-Numbers", 6),
    "Enemy-Timing": lambda p, e: pips_to(e, 6, 7, 17) / 50,
    "Dead-Checkers": share("My-Dead", 6),
    "Player-Dice-Blocked": share("My-Blocked-Numbers", 6),
    "Back-Depth": share("My-Back-Pips", 12),
    "Enemy-Back-Depth": share("Their-Back-Pips", 12),
    "Player-Anchors": share("My-Anchors", 2),
    "Enemy-Anchor": lambda p, e: min(best_anchor(e), 5) / 5,
    "Pips-To-Pass": lambda p, e: pips_to(p, unpassed(e) - 2, unpassed(e), 24) / 100,
    "Enemy-Points-To-Clear": share("Their-Points-To-Clear", 8),
    "Pips-Outside": share("My-Pips-Outside", 100),
    "Awkward-Dice": lambda p, e: awkward_dice(p, e) / 6,
    "Rear-Odd": share("My-Odd-End", 1),
    "Rear-Spares": lambda p, e: above(p, 2, last(p), 25) / 3 if sum(p) else 13 / 3,
    "Decided": lambda p, e: (n := (pips(e) - pips(p) - 4) ** 2) / (n + 6 * (pips(p) + pips(e)) + 30),
    "Rolls-Left": lambda p, e: math.ceil(sum(p) / 2),
    "Home-Stacks": share("My-Home-Spares", 1),
    "Race-Close": lambda p, e: 1 / (1 + lead(p, e) ** 2 / (pips(p) + pips(e) + 20)),
    "Gammon-Close": gammon_close,
    "Gammon-Pips": lambda p, e: 0 if off(p) else pips_to(p, 6) + 2 * on(p, 7, 24) + 5,
}
