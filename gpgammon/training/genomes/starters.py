"""Saved players as the start of a run, or the reason why they cannot be."""

import numpy as np

from gpgammon.errors import GpgammonError, quoted
from gpgammon.gp.features.merging import merged
from gpgammon.gp.functions import CONSTANT
from gpgammon.gp.nodes import Boolean
from gpgammon.gp.primitives.primitive_set import PrimitiveSet
from gpgammon.gp.stages import Stage, features_of, trees_in
from gpgammon.gp.text.printing import one_line
from gpgammon.gp.text.reading import read_tree
from gpgammon.players.networks import NetworkPlayer, Shape
from gpgammon.players.player import Player
from gpgammon.players.trees import TreePlayer, pset_of, stages_of


def translated_stages(player: Player, pset: PrimitiveSet) -> list[Stage]:
    """A player's stages in another set, which must have every terminal that they use. It gains their features."""
    if not isinstance(player, TreePlayer):
        raise GpgammonError(f"this run evolves trees, so it cannot start from {player.name}, which is not one")
    used = {node.definition.name for tree in trees_in(stages_of(player)) for node in tree} - {CONSTANT.name}
    pset, (names,) = merged(pset, features_of(stages_of(player)))
    if missing := sorted(name for name in used - names.keys() if name.lower() not in pset.by_name):
        raise GpgammonError(
            f"{player.name} reads {quoted(missing[0])}, which is not in this run's set, {pset.name}. "
            f"Ask for its own: --set primitives={pset_of(player).name}"
        )

    def translated_stage(stage: Stage) -> Stage:
        source = f"the {stage.phase} tree of {player.name}"
        condition = stage.condition and read_tree(one_line(stage.condition, names), pset, stage.phase, source, Boolean)
        tree = read_tree(one_line(stage.tree, names), pset, stage.phase, source)
        return stage._replace(condition=condition, tree=tree)

    return list(map(translated_stage, stages_of(player)))


def weights_of(player: Player, shape: Shape) -> np.ndarray:
    """A copy of a starting player's weights, if it has the shape that a run is set to."""
    if not isinstance(player, NetworkPlayer):
        raise GpgammonError(
            f"this run trains a layered network, so it cannot start from {player.name}, which is not one"
        )
    if player.shape != shape:
        raise GpgammonError(
            f"{player.name} is a {player.shape}, but this run trains a {shape}. The keys under network set that"
        )
    return player.weights.copy()
