"""From what a user calls a cube rule to the rule."""

from importlib import import_module
from typing import Any

from gpgammon.cube.reports import is_default_judge
from gpgammon.cube.rules import ChancesRule, CountRule, CubeRule, JudgeRule, NeverDoubles
from gpgammon.errors import GpgammonError
from gpgammon.players.chances import knows_chances
from gpgammon.players.counts import RaceCount
from gpgammon.players.defaults import DEFAULT_JUDGE
from gpgammon.players.loading import PlayerLike, load_player
from gpgammon.players.player import Player
from gpgammon.players.race_counts import PUBLISHED

RuleLike = CubeRule | PlayerLike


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
    return JudgeRule(load_player(DEFAULT_JUDGE) if or_default and not knows_chances(player) else player)


def rule_for(player: Player, rule: RuleLike | None = None) -> CubeRule:
    """A player's rule for whole games: the one that is named, or else its own chances, or else the default."""
    found = load_cube_rule(rule if rule is not None else player if knows_chances(player) else DEFAULT_JUDGE)
    if isinstance(found, CountRule):
        raise GpgammonError(
            f"{found.name} is a count for races, so it cannot turn the cube in a whole game. "
            "Name a player that knows its chances, such as gp-chances, or never"
        )
    # In a game a player turns the cube as it moves, by its own estimates.
    if isinstance(found, JudgeRule) and not is_default_judge(found.player):
        return ChancesRule(found.player)
    return found


def __getattr__(name: str) -> Any:
    # Released pickles of these two functions look for them here.
    if name in ("chances", "cube_decision"):
        return getattr(import_module("gpgammon"), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
