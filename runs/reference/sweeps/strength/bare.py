"""The checkers on single points, and nothing else: the paper's queries, for both trees."""

from gpgammon.primitives import Primitives

primitives = Primitives(constants=(0, 5))
primitives.use("Add", "Sub", "Mul", "If", "Greater", "Smaller", "And", "Or", "Not")


@primitives.query("Player-Exposed", trees="both")
@primitives.query("Enemy-Exposed", trees="both", side="enemy")
def exposed(checkers: int) -> float:
    """1 if there is exactly one checker."""
    return checkers == 1


@primitives.query("Player-Blocked", trees="both")
@primitives.query("Enemy-Blocked", trees="both", side="enemy")
def blocked(checkers: int) -> float:
    """1 if there are two checkers or more."""
    return checkers >= 2


@primitives.query("Player-Position", trees="both")
@primitives.query("Enemy-Position", trees="both", side="enemy")
def position(checkers: int) -> float:
    """The number of checkers."""
    return checkers
