"""The paper's set, plus terminals for the ideas that backgammon players use.

Contact terminals are scaled to lie mostly between 0 and 1, the range of this set's constants. Those that `use` names
are rows of scaled.lisp. Recorded runs depend on the order of the entries.
"""

import math

from gpgammon.primitives import (
    BAR,
    OFF,
    Primitives,
    Side,
    blocks,
    blots,
    checkers,
    expected_pips_lost,
    rearmost,
    tabulate,
)

primitives = Primitives(extends="paper", constants=(0, 1))


@tabulate(bits=12)
def rolls_past(barrier: int) -> int:
    """The rolls that carry a checker past every block in the 12 points ahead of it. Bit 0 is the nearest."""

    def gets_past(dice: tuple[int, ...]) -> bool:
        distance = 0
        for die in dice:
            distance += die
            if barrier >> (distance - 1) & 1:
                return False
            if distance >= min(barrier.bit_length(), 7):
                return True
        return False

    doubles = sum(gets_past((die,) * 4) for die in range(1, 7))
    return doubles + 2 * sum(gets_past((a, b)) or gets_past((b, a)) for a in range(1, 7) for b in range(1, a))


def runner_freedom(runner: Side, blocker: Side) -> float:
    return rolls_past(blocks(blocker) >> (BAR + 1 - rearmost(runner)) & 0xFFF) / 36


primitives.use("Hit-Chance", "Near-Hit-Chance")


@primitives.terminal("Pips-At-Risk", theme="being hit", says=(12, "{} pips at risk on average"))
def pips_at_risk(player: Side, enemy: Side) -> float:
    """The pips that the dearest hit would cost the player, averaged over the enemy's 36 rolls, over 12."""
    return expected_pips_lost(player, enemy, blots(player)) / 12


primitives.use("Threat", "Player-Blots", "Player-Home-Blots", "Enemy-Home-Blots", "Enemy-Bar", "Player-Board")
primitives.use("Enemy-Board", "Player-Prime")


@primitives.terminal(
    "Player-Trapped", theme="the back checkers", says=(36, "{} of 36 rolls leave the last checker stuck")
)
def player_trapped(player: Side, enemy: Side) -> float:
    """The share of rolls that take the player's rearmost checker neither 7 pips nor past all blocks within 12."""
    return 1 - runner_freedom(player, enemy)


@primitives.terminal("Enemy-Trapped", theme="blocking", says=(36, "{} of 36 enemy rolls fail to escape"))
def enemy_trapped(player: Side, enemy: Side) -> float:
    """The share of rolls that take the enemy's rearmost checker neither 7 pips nor past all blocks within 12."""
    return 1 - runner_freedom(enemy, player)


primitives.use("Key-Points", "Builders", "Slots", "Attackers", "Enemy-Attackers", "Stacked", "Player-Buried")
primitives.use("Enemy-Buried", "Player-Back", "Enemy-Back", "Player-Rearmost", "Enemy-Rearmost", "Player-Anchor")


@primitives.terminal("Race-Lead", theme="the race")
def race_lead(player: Side, enemy: Side) -> float:
    """Who would win a pure race, from -1 (surely the enemy) to 1 (surely the player).

    It is L / sqrt(L^2 + 0.8 T + 30), where T is both pip counts together, and L is the lead in pips, less 4, plus the
    lead in checkers off.
    """
    lead = (enemy.pips - player.pips - 4) + (checkers(player, OFF) - checkers(enemy, OFF))
    return lead / math.sqrt(lead * lead + 0.8 * (player.pips + enemy.pips) + 30)


primitives.use("Still-Contact", "Points-To-Clear", "Checkers-To-Clear", "Timing", "Player-Off", "Enemy-Off")
primitives.use("Crossovers", "Pips-To-Home", "Wastage", "Gaps", "Gammon-Danger")
