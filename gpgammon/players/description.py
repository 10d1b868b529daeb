"""What a player is and where it came from, in words."""

from gpgammon.gp.features.feature import nodes_in
from gpgammon.gp.stages import in_phase
from gpgammon.players.chance_formulas import ChancesPlayer
from gpgammon.players.counts import RaceCount
from gpgammon.players.features import features
from gpgammon.players.lookahead import LookaheadPlayer
from gpgammon.players.networks import GraphPlayer, NetworkPlayer
from gpgammon.players.player import Player
from gpgammon.players.trees import TreePlayer, stages_of


def describe(player: Player) -> str:
    """A feature is one leaf of a tree wherever it is read, and its definition is counted once, apart."""
    if not (own := features(player)):
        return _without_features(player)
    return f"{_without_features(player)}, and {len(own):,} feature{'s' * (len(own) > 1)} of {nodes_in(own):,} nodes"


def _without_features(player: Player) -> str:
    if isinstance(player, TreePlayer) and len(stages := stages_of(player)) > 2:
        contact = len(in_phase(stages, "contact"))
        return f"{len(stages)} stages ({contact} for contact) of {player.size:,} nodes in all"
    if isinstance(player, TreePlayer):
        return f"two trees of {player.size:,} nodes in all"
    if isinstance(player, ChancesPlayer):
        return f"formulas for its chances, of {player.size:,} nodes in all"
    if isinstance(player, RaceCount):
        return f"a count for the cube in races, with {player.size} adjustments"
    if isinstance(player, LookaheadPlayer):
        return f"{_without_features(player.network)}, looking {player.plies} roll(s) ahead"
    if isinstance(player, NetworkPlayer):
        return f"a {player.shape}, with {player.size:,} weights"
    if isinstance(player, GraphPlayer):
        hidden, links = len(player.biases) - 1, len(player.links)
        return f"a graph network of {player.first_unit} inputs, {hidden} hidden units and {links:,} links"
    return (type(player).__doc__ or "").rstrip(".")


def origin(player: Player) -> list[str]:
    """Lines for its label and the rest of its lineage, as far as they are known."""
    lines = {"Lineage": player.learned_from, **player.lineage.details()}
    return [f"{title}: {' '.join(text.split())}" for title, text in lines.items() if text]
