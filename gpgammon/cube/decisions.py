"""A position's chances and its cube decision, by whatever a user calls a player or a rule."""

from gpgammon.cube.rules import ChancesRule, CountRule, CubeDecision, CubeRule, NeverDoubles
from gpgammon.errors import GpgammonError, quoted
from gpgammon.players.chances import Chances, chances_of, knows_chances
from gpgammon.players.counts import RaceCount
from gpgammon.players.defaults import DEFAULT_JUDGE
from gpgammon.players.loading import PlayerLike, load_player
from gpgammon.players.player import Player
from gpgammon.players.race_counts import PUBLISHED
from gpgammon.position import Position, as_position, board_of, require_unfinished

RuleLike = CubeRule | PlayerLike


def chances(position: Position | str, player: PlayerLike = DEFAULT_JUDGE) -> Chances:
    """How a game without a cube may end for the side on roll, before it rolls.

    Args:
        position: A `Position`, or a Position ID. A finished game gets its result.
        player: One that knows its chances: `gp-chances` or another formula of its kind, a network with five
            outputs such as `td-terminals` or `td-terminals:1`, or `gnubg`.

    Returns:
        The five chances, and `points`. A gammon is never likelier than a win, nor a backgammon than a gammon, and a
        side that has a checker off cannot lose either.

    Raises:
        GpgammonError: If the position is not valid, or the player's scores only rank plays.

    Example:
        >>> from gpgammon import Position, chances
        >>> round(chances(Position.opening(), "td-terminals").win, 1)
        0.5
    """
    return Chances(*chances_of(load_player(player), board_of(as_position(position))[None])[0].tolist())


def cube_decision(position: Position | str, rule: RuleLike = DEFAULT_JUDGE, owned: bool = False) -> CubeDecision:
    """Whether the side on roll should double, and whether the other should take, in a money game.

    Args:
        position: A `Position`, or a Position ID.
        rule: A player that knows its chances (see `chances`); a race count, such as `keith`, `isight`, `thorp` or
            `gp-count`; or `never`, which never doubles and always takes.
        owned: Whether the side on roll owns the cube. If not, the cube is in the centre.

    Returns:
        The decision, with the chances and equities behind it if the rule knows them.

    Raises:
        GpgammonError: If the game is over, the rule is a player whose scores only rank plays, or it is a race count
            and the sides are still in contact.

    Example:
        >>> from gpgammon import Position, cube_decision
        >>> choice = cube_decision(Position.opening(), "td-terminals")
        >>> choice.double, choice.take
        (False, True)
    """
    position = as_position(position)
    if owned not in (True, False):
        raise GpgammonError(f"owned must be true or false, not {quoted(owned)}")
    require_unfinished(position)
    return load_cube_rule(rule).decide(position, bool(owned))


def load_cube_rule(rule: RuleLike, or_default: bool = False) -> CubeRule:
    """The rule that `cube_decision` would use. With `or_default`, a player that only ranks plays gets the default."""
    if isinstance(rule, CubeRule):
        return rule
    name = rule.strip().lower() if isinstance(rule, str) else ""
    if name == NeverDoubles.name:
        return NeverDoubles()
    player = PUBLISHED.get(name) or load_player(rule)
    if isinstance(player, RaceCount):
        return CountRule(player)
    return ChancesRule(load_player(DEFAULT_JUDGE) if or_default and not knows_chances(player) else player)


def rule_for(player: Player, rule: RuleLike | None = None) -> CubeRule:
    """A player's rule for whole games: the one that is named, or else its own chances, or else the default."""
    found = load_cube_rule(rule if rule is not None else player if knows_chances(player) else DEFAULT_JUDGE)
    if isinstance(found, CountRule):
        raise GpgammonError(
            f"{found.name} is a count for races, so it cannot turn the cube in a whole game. "
            "Name a player that knows its chances, such as gp-chances, or never"
        )
    return found
