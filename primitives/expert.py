"""The extended set, plus the enemy's side of its ideas, and what each side threatens to do with its next roll.

The terminals that `use` names are rows of scaled.lisp. Recorded runs depend on the order of the entries.
"""

import math

from gpgammon.primitives import BAR, OFF, Primitives, Side, blocks, checkers, checkers_on, pips_on, span, tabulate

primitives = Primitives(extends="extended", constants=(0, 1))


@tabulate(bits=12)
def rolls_to_get_by(barrier: int) -> float:
    """The rolls that a lone checker needs to enter and pass 12 points, moving as well as it can. Bit 0 is point 1."""
    needed = [0.0] * 19
    for point in range(12, -1, -1):
        # It takes one die of each roll at a time: the better of the two, if either can be played.
        after = sorted(needed[point + die] for die in range(1, 7) if not barrier >> (point + die - 1) & 1)
        chances = [(11 - 2 * rank) / 36 for rank in range(len(after))]
        mean = sum(chance * rolls for chance, rolls in zip(chances, after, strict=True))
        needed[point] = min((1 + mean) / sum(chances), 20) if after else 20
    return needed[0]


def containment(blocker: Side) -> float:
    return 1 - 3 / rolls_to_get_by(blocks(blocker) >> 1 & 0xFFF)


primitives.use("Home-Hit-Chance", "Pointed-On", "Player-Bar", "Enemy-Builders", "Enemy-Blots", "Enemy-Stuck")
primitives.use("Attack-Chance", "Outfield")


@primitives.terminal("Containment", theme="blocking")
def player_containment(player: Side, enemy: Side) -> float:
    """How long the player's blocks would hold a checker from the bar: near 0 with none, and 0.85 for a full prime.

    It is 1 - 3 / R, where R, at most 20, is the mean number of rolls that a checker needs to enter and pass the
    12-point if it plays only the better die of each.
    """
    return containment(player)


@primitives.terminal("Enemy-Containment", steady=True, theme="being hit")
def enemy_containment(player: Side, enemy: Side) -> float:
    """How long the enemy's blocks would hold a checker from the bar: near 0 with none, and 0.85 for a full prime."""
    return containment(enemy)


primitives.use("Player-Stretch", "Enemy-Prime", "Enemy-Dice-Blocked", "Best-Points", "Point-Chance")
primitives.use("Enemy-Point-Chance", "Cover-Numbers", "Enemy-Timing", "Dead-Checkers", "Player-Dice-Blocked")
primitives.use("Back-Depth", "Enemy-Back-Depth", "Player-Anchors", "Enemy-Anchor", "Pips-To-Pass")
primitives.use("Enemy-Points-To-Clear", "Pips-Outside", "Awkward-Dice", "Rear-Odd", "Rear-Spares")


@primitives.terminal("Decided", theme="the race")
def decided(player: Side, enemy: Side) -> float:
    """How lopsided the pip counts are, whoever leads: 0 when level, and toward 1.

    It is L^2 / (L^2 + 6 T + 30), where T is both pip counts together, and L is the player's lead less 4.
    """
    lead = enemy.pips - player.pips - 4
    return lead * lead / (lead * lead + 6 * (player.pips + enemy.pips) + 30)


primitives.use("Rolls-Left", "Home-Stacks")


@primitives.terminal("Race-Close", trees="race", theme="the race")
def race_close(player: Side, enemy: Side) -> float:
    """1 if the race is level, falling toward 0 as either side leads.

    It is 1 / (1 + L^2 / (T + 20)), where T is both pip counts together, and L is the player's lead in pips, less 4,
    plus its lead in checkers off.
    """
    lead = (enemy.pips - player.pips - 4) + (checkers(player, OFF) - checkers(enemy, OFF))
    return 1 / (1 + lead * lead / (player.pips + enemy.pips + 20))


@primitives.terminal("Gammon-Close", trees="race", theme="the gammon")
def gammon_close(player: Side, enemy: Side) -> float:
    """1 if getting a first checker off in time is touch and go, falling toward 0. 0 if the player has one off.

    It is 1 / (1 + (M - R)^2 / sqrt(R)). M is (the player's pips to come home + 8) / 8.17 + 0.5, and R is the larger of
    (the enemy's pips + 8) / 8.17 and 0.43 times its checkers left + 0.4.
    """
    enemy_rolls = max((15 - checkers(enemy, OFF)) * 0.43 + 0.4, (enemy.pips + 8) / 8.17)
    pips_outside = pips_on(player, span(7, BAR)) - 6 * checkers_on(player, span(7, BAR))
    margin = (pips_outside + 8) / 8.17 + 0.5 - enemy_rolls
    return (checkers(player, OFF) == 0) / (1 + margin * margin / math.sqrt(enemy_rolls))


primitives.use("Gammon-Pips")
