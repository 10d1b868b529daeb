"""The terminals and functions of GP-Gammon (Azaria and Sipper, 2005): Tables I to III.

To make your own set, copy this file, change it, and pass the copy to `gpgammon evolve --primitives`.

Terminals read the position after the play. `use` takes a row of scaled.lisp or counts.lisp, and a `feature` is written
in their language (see docs/primitives.md). A `terminal` is Python, where each side has its own numbering: it moves from
the bar (25) down to 1, and off (0). A mask has bit p set for point p.
"""

from gpgammon.primitives import Primitives, Side, blocks, tabulate

primitives = Primitives(constants=(0, 5))
primitives.use("Add", "Sub", "Mul", "If", "Greater", "Smaller", "And", "Or", "Not")


@primitives.query("Player-Exposed")
@primitives.query("Enemy-Exposed", side="enemy")
def exposed(checkers: int) -> float:
    """1 if there is exactly one checker."""
    return checkers == 1


@primitives.query("Player-Blocked")
@primitives.query("Enemy-Blocked", side="enemy")
def blocked(checkers: int) -> float:
    """1 if there are two checkers or more."""
    return checkers >= 2


@primitives.query("Player-Tower")
def tower(checkers: int) -> float:
    """The checkers beyond the first two."""
    return max(checkers - 2, 0)


@primitives.query("Player-Position", trees="race")
def position(checkers: int) -> float:
    """The number of checkers."""
    return checkers


primitives.use("Player-Pip", "Enemy-Pip")
primitives.feature(
    "Total-Hit-Prob",
    "(/ (shots them (exactly me 1)) 36)",
    "The chance of being hit on the next roll, summed over the player's blots.",
    theme="being hit",
    says=(36, "{} hitting roll(s), added up blot by blot"),
    cost=1,
)


@primitives.terminal("Player-Escape", steady=True, theme="the back checkers")
def player_escape(player: Side, enemy: Side) -> float:
    """How freely a checker could leave the enemy's home board: 1 with no blocks, 0 when shut in."""
    return escaping_rolls(blocks(enemy) >> 1 & 0xFFF) / 200


@primitives.terminal("Enemy-Escape", theme="blocking")
def enemy_escape(player: Side, enemy: Side) -> float:
    """How freely an enemy checker could leave the player's home board: 1 with no blocks, 0 when shut in."""
    return escaping_rolls(blocks(player) >> 1 & 0xFFF) / 200


@tabulate(bits=12)
def escaping_rolls(barrier: int) -> int:
    """Over the open home points, the rolls that get out. Bit p - 1 is set if the defender holds its point p."""

    def gets_out(point: int, dice: tuple[int, ...]) -> bool:
        for die in dice:
            point += die
            if barrier >> (point - 1) & 1:
                return False
            if point > 6:
                return True
        return False

    total = 0
    for start in range(1, 7):
        if not barrier >> (start - 1) & 1:
            for high in range(1, 7):
                total += gets_out(start, (high,) * 4)
                for low in range(1, high):
                    total += 2 * (gets_out(start, (high, low)) or gets_out(start, (low, high)))
    return total
