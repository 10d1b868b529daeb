"""The features that a player carries."""

from itertools import chain

from gpgammon.gp.features.feature import Feature
from gpgammon.gp.stages import features_of
from gpgammon.players.chance_formulas import ChancesPlayer
from gpgammon.players.loading import PlayerLike, load_player
from gpgammon.players.trees import TreePlayer, stages_of


def features(player: PlayerLike) -> list[Feature]:
    """List the features that a player defines and reads.

    Args:
        player: A player, or anything that `load_player` takes.

    Returns:
        Each feature once, after those that it uses. Each has a `name`, its expression in `lisp`, a sentence in `words`
        and its `size` in nodes. The list is empty for a player that reads only built-in terminals.

    Raises:
        GpgammonError: If the player cannot be loaded.

    Example:
        >>> from gpgammon import features
        >>> text = "(feature Home-Points (count (and (at-least me 2) (points 1 6)))) (contact Home-Points) (race 0)"
        >>> [(feature.name, feature.size, feature.words) for feature in features(text)]
        [('Home-Points', 4, 'The number of your made points on 1 to 6.')]
    """
    loaded = load_player(player)
    if (pset := loaded._pset) is None:
        return []
    if isinstance(loaded, TreePlayer):
        return features_of(stages_of(loaded))
    return pset.features_in(chain(*loaded.trees)) if isinstance(loaded, ChancesPlayer) else list(pset.features)
