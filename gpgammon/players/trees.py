"""A GP player: one tree for contact, and one for the race."""

from deap import gp

from gpgammon.engine.scorer import Evaluator
from gpgammon.gp.language import Language
from gpgammon.gp.nodes import PHASES, Phase
from gpgammon.gp.tree import Tree
from gpgammon.players.player import Player


class TreePlayer(Player):
    def __init__(self, contact: Tree, race: Tree) -> None:
        self._trees: dict[Phase, Tree] = {"contact": contact, "race": race}

    @property
    def _evaluator(self) -> Evaluator:
        return Evaluator(self._trees["contact"].scorer, self._trees["race"].scorer)

    @property
    def size(self) -> int:
        return len(self._trees["contact"]) + len(self._trees["race"])

    def to_deap(self) -> dict[str, tuple[gp.PrimitiveTree, gp.PrimitiveSetTyped]]:
        """A copy of each tree with its set. `deap.gp.compile(tree, pset)` gives `f(*position.sides())`."""
        return {phase: (gp.PrimitiveTree(self._trees[phase]), language_of(self).psets[phase]) for phase in PHASES}


def trees_of(player: TreePlayer) -> dict[Phase, Tree]:
    return player._trees


def language_of(player: TreePlayer) -> Language:
    return player._trees["contact"].language


def with_tree(player: TreePlayer, phase: Phase, tree: Tree) -> TreePlayer:
    trees = {**player._trees, phase: tree}
    return TreePlayer(trees["contact"], trees["race"])
