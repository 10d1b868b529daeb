from gpgammon.primitives import Primitives, Side, checkers

primitives = Primitives(extends="paper")


@primitives.terminal("Six-Point")
def six_point(player: Side, enemy: Side) -> float:
    """The checkers on the player's own 6-point."""
    return checkers(player, 6)
