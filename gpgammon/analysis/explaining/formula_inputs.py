"""What a formula for chances reads, so that the gap between two boards can be split among it."""

import numpy as np

from gpgammon.analysis.explaining.attribution import Input, Mixer, tree_inputs
from gpgammon.engine import OFF, is_race, to_counts
from gpgammon.gp.nodes import Phase
from gpgammon.players.chance_arrays import consistent, points_of
from gpgammon.players.chance_formulas import ChancesPlayer, chances_from


def formula_inputs(player: ChancesPlayer, boards: np.ndarray) -> tuple[list[Input], Mixer]:
    """The leaves of the first board's five trees on which two boards differ, and the points of their mixtures."""
    phase: Phase = "race" if is_race(boards)[0] else "contact"
    by_tree = [tree_inputs(tree, boards, phase) for tree in player.logits[phase]]
    inputs = list({each.name: each for read, _ in by_tree for each in read}.values())
    places = {each.name: place for place, each in enumerate(inputs)}
    # The rules cut the trees' gammons down, so a first checker off counts as one more input.
    off = to_counts(boards)[:, :, OFF]
    rules_differ = bool(((off[0] > 0) != (off[1] > 0)).any())
    if rules_differ:
        counted = player._pset.by_name.get("player-off")
        inputs.append(Input("Player-Off", "the gammon", (off[0, 0], off[1, 0]), counted, None if counted else OFF))

    def mixer(mixtures: np.ndarray) -> np.ndarray:
        sums = [mix(mixtures[:, [places[each.name] for each in read]]) for read, mix in by_tree]
        ruling = boards[(rules_differ & ~mixtures[:, -1]).astype(int)]
        return points_of(consistent(chances_from(sums), ruling))

    return inputs, mixer
