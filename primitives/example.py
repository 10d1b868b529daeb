"""A worked example: the paper's set with one new terminal, one new query and one new function.

gpgammon evolve paper --primitives primitives/example.py
"""

from gpgammon.primitives import Float, Primitives, Side, checkers

primitives = Primitives(extends="paper")


@primitives.terminal("Home-Points")
def home_points(player: Side, enemy: Side) -> float:
    """The share of the player's home board that it has made."""
    made = 0
    for point in range(1, 7):
        if checkers(player, point) >= 2:
            made += 1
    return made / 6


@primitives.query("Player-Spare")
def spare(checkers: int) -> float:
    """1 if there is exactly one checker more than the point needs."""
    return checkers == 3


@primitives.function("Max", takes=(Float, Float))
def larger(a: float, b: float) -> float:
    return max(a, b)
