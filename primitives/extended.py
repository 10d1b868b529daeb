"""The paper's set, plus terminals for the ideas that backgammon players use.

Contact terminals are scaled to lie mostly between 0 and 1, the range of this set's constants.
"""

import math

from gpgammon.primitives import (
    BAR,
    HOME,
    OFF,
    POINTS,
    Primitives,
    Query,
    Side,
    blocks,
    blots,
    checkers,
    count,
    expected_pips_lost,
    highest,
    hit_chance,
    in_contact,
    mirror,
    occupied,
    tabulate,
)

primitives = Primitives(extends="paper", constants=(0, 1))


def span(low: int, high: int) -> int:
    """The mask of the points from low to high."""
    return (2 << high) - (1 << low)


def checkers_on(side: Side, points: int) -> int:
    low = count(side.ones & points) + 2 * count(side.twos & points)
    return low + 4 * count(side.fours & points) + 8 * count(side.eights & points)


def pips_on(side: Side, points: int) -> int:
    """The pip count of the checkers on some points. Each mask picks the points with one bit of their number set."""
    low = checkers_on(side, points & 0xAAAAAAA) + 2 * checkers_on(side, points & 0xCCCCCCC)
    low += 4 * checkers_on(side, points & 0x0F0F0F0)
    return low + 8 * checkers_on(side, points & 0xF00FF00) + 16 * checkers_on(side, points & 0xFFF0000)


def spares(side: Side) -> int:
    """The points with three checkers or more."""
    return ((side.ones & side.twos) | side.fours | side.eights) & POINTS


def rearmost(side: Side) -> int:
    return highest(occupied(side))


def behind_enemy(enemy: Side) -> int:
    """The player's points that an enemy checker has still to pass."""
    return POINTS & -(2 << (BAR - rearmost(enemy)))


def longest_prime(side: Side) -> int:
    two = blocks(side) & blocks(side) >> 1
    four = two & two >> 2
    return (
        (blocks(side) > 0)
        + (two > 0)
        + (two & two >> 1 > 0)
        + (four > 0)
        + (four & four >> 1 > 0)
        + (four & four >> 2 > 0)
    )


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


def crossovers_to_home(side: Side) -> int:
    return checkers_on(side, span(7, 24)) + checkers_on(side, span(13, 24)) + checkers_on(side, span(19, 24))


# Being hit


@primitives.terminal("Hit-Chance")
def any_hit(player: Side, enemy: Side) -> float:
    """The chance that the enemy's next roll can hit a blot."""
    return hit_chance(player, enemy, blots(player))


@primitives.terminal("Near-Hit-Chance")
def near_hit(player: Side, enemy: Side) -> float:
    """The chance that it can hit a blot outside the enemy's home board."""
    return hit_chance(player, enemy, blots(player) & span(1, 18))


@primitives.terminal("Pips-At-Risk")
def pips_at_risk(player: Side, enemy: Side) -> float:
    """The pips that the player can expect to lose to a hit on the next roll, over 12."""
    return expected_pips_lost(player, enemy, blots(player)) / 12


@primitives.terminal("Threat")
def threat(player: Side, enemy: Side) -> float:
    """The chance that the player could hit a blot outside its own home board, if it rolled again."""
    return hit_chance(enemy, player, blots(enemy) & span(1, 18))


@primitives.terminal("Player-Blots")
def player_blots(player: Side, enemy: Side) -> float:
    """The player's blots that the enemy has still to pass, over 4."""
    return count(blots(player) & behind_enemy(enemy)) / 4


@primitives.terminal("Player-Home-Blots")
def player_home_blots(player: Side, enemy: Side) -> float:
    """The player's blots in its home board, over 2."""
    return count(blots(player) & HOME) / 2


@primitives.terminal("Enemy-Home-Blots")
def enemy_home_blots(player: Side, enemy: Side) -> float:
    """The enemy's blots in its home board, over 2."""
    return count(blots(enemy) & HOME) / 2


@primitives.terminal("Enemy-Bar", returns=Query)
def enemy_bar(player: Side, enemy: Side) -> float:
    """The enemy's checkers on the bar."""
    return checkers(enemy, BAR)


# Blocking


@primitives.terminal("Player-Board")
def player_board(player: Side, enemy: Side) -> float:
    """The chance that an enemy checker on the bar fails to enter: the player's home points, squared, over 36."""
    return count(blocks(player) & HOME) ** 2 / 36


@primitives.terminal("Enemy-Board", steady=True)
def enemy_board(player: Side, enemy: Side) -> float:
    """The chance that a checker of the player's fails to enter."""
    return count(blocks(enemy) & HOME) ** 2 / 36


@primitives.terminal("Player-Prime")
def player_prime(player: Side, enemy: Side) -> float:
    """The player's longest run of blocks, over 6."""
    return longest_prime(player) / 6


@primitives.terminal("Player-Trapped")
def player_trapped(player: Side, enemy: Side) -> float:
    """The share of rolls that fail to take the player's rearmost checker past the blocks ahead, or 7 pips."""
    return 1 - runner_freedom(player, enemy)


@primitives.terminal("Enemy-Trapped")
def enemy_trapped(player: Side, enemy: Side) -> float:
    """The share of rolls that fail to do so for the enemy's rearmost checker."""
    return 1 - runner_freedom(enemy, player)


@primitives.terminal("Key-Points")
def key_points(player: Side, enemy: Side) -> float:
    """The player's blocks from its 4-point to its 8-point, over 5."""
    return count(blocks(player) & span(4, 8)) / 5


@primitives.terminal("Builders")
def builders(player: Side, enemy: Side) -> float:
    """The points from the player's 4 to its 11 with a blot or a spare checker, over 4."""
    return count((blots(player) | spares(player)) & span(4, 11)) / 4


@primitives.terminal("Slots")
def slots(player: Side, enemy: Side) -> float:
    """The points from the player's 3 to its 7 that it has made or started, over 5."""
    return count(occupied(player) & span(3, 7)) / 5


@primitives.terminal("Attackers")
def attackers(player: Side, enemy: Side) -> float:
    """The player's checkers from its 3-point to its 11-point, over 15."""
    return checkers_on(player, span(3, 11)) / 15


@primitives.terminal("Enemy-Attackers")
def enemy_attackers(player: Side, enemy: Side) -> float:
    """The enemy's checkers from its 3-point to its 11-point, over 15."""
    return checkers_on(enemy, span(3, 11)) / 15


@primitives.terminal("Stacked")
def stacked(player: Side, enemy: Side) -> float:
    """The player's checkers beyond the third on a point, over 6."""
    tall = (player.fours | player.eights) & POINTS
    return (checkers_on(player, tall) - 3 * count(tall)) / 6


@primitives.terminal("Player-Buried")
def player_buried(player: Side, enemy: Side) -> float:
    """The player's checkers on its 1- and 2-points, over 6."""
    return checkers_on(player, span(1, 2)) / 6


@primitives.terminal("Enemy-Buried")
def enemy_buried(player: Side, enemy: Side) -> float:
    """The enemy's checkers on its 1- and 2-points, over 6."""
    return checkers_on(enemy, span(1, 2)) / 6


# The back checkers


@primitives.terminal("Player-Back")
def player_back(player: Side, enemy: Side) -> float:
    """The player's checkers on the bar or in the enemy's home board, over 4."""
    return checkers_on(player, span(19, BAR)) / 4


@primitives.terminal("Enemy-Back")
def enemy_back(player: Side, enemy: Side) -> float:
    """The enemy's checkers on the bar or in the player's home board, over 4."""
    return checkers_on(enemy, span(19, BAR)) / 4


@primitives.terminal("Player-Rearmost")
def player_rearmost(player: Side, enemy: Side) -> float:
    """The point of the player's rearmost checker, over 25."""
    return rearmost(player) / 25


@primitives.terminal("Enemy-Rearmost")
def enemy_rearmost(player: Side, enemy: Side) -> float:
    """The point of the enemy's rearmost checker, over 25."""
    return rearmost(enemy) / 25


@primitives.terminal("Player-Anchor", returns=Query)
def player_anchor(player: Side, enemy: Side) -> float:
    """The player's most advanced anchor: 0 for none, 0.2 on its 24-point, up to 1 from its 20- to its 18-point."""
    return min(highest(mirror(blocks(player) & span(18, 24))), 5) / 5


# Coming home


@primitives.terminal("Race-Lead")
def race_lead(player: Side, enemy: Side) -> float:
    """Who would win a pure race, from -1 (surely the enemy) to 1 (surely the player)."""
    lead = (enemy.pips - player.pips - 4) + (checkers(player, OFF) - checkers(enemy, OFF))
    return lead / math.sqrt(lead * lead + 0.8 * (player.pips + enemy.pips) + 30)


@primitives.terminal("Still-Contact", returns=Query)
def contact(player: Side, enemy: Side) -> float:
    """1 if there is still contact after the play."""
    return in_contact(player, enemy)


@primitives.terminal("Points-To-Clear")
def points_to_clear(player: Side, enemy: Side) -> float:
    """The player's occupied points that the enemy has still to pass, over 8."""
    return count(occupied(player) & behind_enemy(enemy)) / 8


@primitives.terminal("Checkers-To-Clear")
def checkers_to_clear(player: Side, enemy: Side) -> float:
    """The player's checkers on those points, over 15."""
    return checkers_on(player, behind_enemy(enemy)) / 15


@primitives.terminal("Timing")
def timing(player: Side, enemy: Side) -> float:
    """The pips that the player can play outside both home boards before it must break something, over 50."""
    outfield = span(7, 17)
    return (pips_on(player, outfield) - 6 * checkers_on(player, outfield)) / 50


@primitives.terminal("Player-Off", returns=Query)
def player_off(player: Side, enemy: Side) -> float:
    """The share of the player's checkers that are off."""
    return checkers(player, OFF) / 15


@primitives.terminal("Enemy-Off", returns=Query, steady=True)
def enemy_off(player: Side, enemy: Side) -> float:
    """The share of the enemy's checkers that are off."""
    return checkers(enemy, OFF) / 15


# The race


@primitives.terminal("Crossovers", trees="race")
def crossovers(player: Side, enemy: Side) -> float:
    """The moves from one quarter of the board to the next, and off, that the player has still to make."""
    return checkers_on(player, POINTS) + crossovers_to_home(player)


@primitives.terminal("Pips-To-Home", trees="race")
def pips_to_home(player: Side, enemy: Side) -> float:
    """The pips that the player needs to bring every checker home."""
    return pips_on(player, span(7, 24)) - 6 * checkers_on(player, span(7, 24))


@primitives.terminal("Wastage", trees="race")
def wastage(player: Side, enemy: Side) -> float:
    """Pips that checkers piled on the player's low points will waste."""
    return 2 * max(checkers(player, 1) - 1, 0) + max(checkers(player, 2) - 1, 0) + max(checkers(player, 3) - 3, 0)


@primitives.terminal("Gaps", trees="race")
def gaps(player: Side, enemy: Side) -> float:
    """Empty home points below the player's rearmost checker."""
    return count(HOME & ~occupied(player) & ((1 << rearmost(player)) - 1))


@primitives.terminal("Gammon-Danger", trees="race", returns=Query)
def gammon_danger(player: Side, enemy: Side) -> float:
    """1 if the player has no checker off, and its crossovers to home, plus 4, are more than all the enemy's."""
    enemy_needs = checkers_on(enemy, POINTS) + crossovers_to_home(enemy)
    return (checkers(player, OFF) == 0) & (crossovers_to_home(player) + 4 > enemy_needs)
