"""A GP player: a tree for contact and one for the race, or several stages in each with a tree apiece."""

import html
from collections.abc import Iterable
from functools import cached_property
from typing import Any

import numpy as np

from gpgammon.engine import Evaluator, Scorer, StagedScorer, is_race
from gpgammon.engine import stage_indices as indices_in_phase
from gpgammon.errors import GpgammonError
from gpgammon.gp.deap_stages import checked_stages
from gpgammon.gp.nodes import PHASES, Phase
from gpgammon.gp.primitives.primitive_set import PrimitiveSet
from gpgammon.gp.stages import Stage, check_stages, in_phase, is_plain, main_tree, reachable, trees_in
from gpgammon.gp.text.stages import infix
from gpgammon.gp.tree import Tree
from gpgammon.gp.trees.simplify import simplify
from gpgammon.players.player import Player, copy_origin
from gpgammon.position import Position, board_of


class TreePlayer(Player):
    """A plain tree player: one stage in each phase."""

    def __init__(self, contact: Tree, race: Tree) -> None:
        self._trees: dict[Phase, Tree] = {"contact": contact, "race": race}

    @property
    def _stages(self) -> list[Stage]:
        return [Stage(phase, None, tree) for phase, tree in self._trees.items()]

    @property
    def _evaluator(self) -> Evaluator:
        return Evaluator(self._trees["contact"].scorer, self._trees["race"].scorer)

    @property
    def size(self) -> int:
        return len(self._trees["contact"]) + len(self._trees["race"])

    @property
    def _pset(self) -> PrimitiveSet:
        return self._trees["contact"].pset

    def _repr_html_(self) -> str:
        return f'<pre style="max-height: 30em; overflow: auto">{html.escape(infix(self._stages))}</pre>'


class StagedPlayer(TreePlayer):
    """A tree player whose main tree reads the position before the play, and picks the tree that scores the plays."""

    def __init__(self, stages: Iterable[Stage]) -> None:
        self._all_stages = sorted(stages, key=lambda stage: PHASES.index(stage.phase))
        check_stages(self._all_stages)

    @property
    def _stages(self) -> list[Stage]:
        return list(self._all_stages)

    @cached_property
    def _evaluator(self) -> Evaluator:
        return Evaluator(*(_scorer(in_phase(self._all_stages, phase)) for phase in PHASES))

    @property
    def size(self) -> int:
        return sum(map(len, trees_in(self._all_stages)))

    @property
    def _pset(self) -> PrimitiveSet:
        return self._all_stages[0].tree.pset

    def _at(self, position: Position) -> TreePlayer:
        trees = {stage.phase: stage.tree for stage in (*self._all_stages, self._all_stages[stage_at(self, position)])}
        return _named_as(self, TreePlayer(trees["contact"], trees["race"]))


def _scorer(stages: list[Stage]) -> Scorer:
    scorers = [stage.tree.scorer for stage in stages]
    return StagedScorer(main_tree(stages).scorer, scorers) if len(stages) > 1 else scorers[0]


def staged_player(stages: Iterable[Stage]) -> TreePlayer:
    """The player that these stages make. It is a plain one if each phase has one stage, without a name."""
    player = StagedPlayer(stages)
    if is_plain(player._stages) and not any(stage.barred for stage in player._stages):
        return TreePlayer(*(stage.tree for stage in player._stages))
    return player


def stages_of(player: TreePlayer) -> list[Stage]:
    """Those for contact first. A plain player has two."""
    return player._stages


def stage_indices(player: TreePlayer, before: np.ndarray) -> np.ndarray:
    """For each board with the mover on roll, the index in `stages_of` of the stage that applies."""
    contact, race = (indices_in_phase(scorer, before) for scorer in player._evaluator)
    return np.where(is_race(before), len(in_phase(player._stages, "contact")) + race, contact)


def stage_at(player: TreePlayer, position: Position) -> int:
    """The index in `stages_of` of the stage that applies to the side on roll."""
    return int(stage_indices(player, board_of(position)[None])[0])


def from_deap(contact: Any, race: Any, *features: Any) -> Player:
    """Make a player from DEAP's trees. It is a copy, so DEAP may go on changing them.

    Args:
        contact: The tree for contact, built from `deap_sets` or taken from `to_deap`. For a phase with stages, it is a
            list of `(when, tree)` or `(when, tree, name)`, where the last `when` is None.
        race: The same for the race.
        features: The branch of each ADF, in the order of `deap_sets(features=...)`. Those that the trees call become
            the player's features, under the same names.

    Returns:
        The player.

    Raises:
        GpgammonError: If a tree is incomplete, ill-typed or too large, or holds a node that is not of its set.

    Example:
        >>> from gpgammon import from_deap, to_deap
        >>> trees = to_deap("(contact (Mul 2 Enemy-Pip)) (race 0)")
        >>> from_deap(trees["contact"][0], trees["race"][0]).size
        4
    """
    return staged_player(checked_stages(contact, race, features))


def trees_of(player: TreePlayer) -> dict[Phase, Tree]:
    """The two trees of a plain player."""
    if isinstance(player, StagedPlayer):
        raise GpgammonError(f"{player.name} has stages, and this needs one contact tree and one race tree")
    return player._trees


def pset_of(player: TreePlayer) -> PrimitiveSet:
    return player._pset


def as_tree(player: Player, purpose: str) -> TreePlayer:
    if not isinstance(player, TreePlayer):
        advice = f"gpgammon evolve distil --set teacher={player.name} fits one to it"
        raise GpgammonError(f"{purpose} needs a tree, and {player.name} is not one. {advice}")
    return player


def simplified(player: TreePlayer) -> TreePlayer:
    stages = [stage._replace(tree=simplify(stage.tree)) for stage in reachable(player._stages)]
    return _named_as(player, staged_player(stages))


def _named_as(original: Player, player: TreePlayer) -> TreePlayer:
    player.name = original.name
    copy_origin(original, player)
    return player
