"""A GP player: one tree for contact, and one for the race."""

from gpgammon.engine.scorer import Evaluator
from gpgammon.errors import GpgammonError
from gpgammon.gp.language import Language
from gpgammon.gp.nodes import Phase
from gpgammon.gp.simplify import simplify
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


def trees_of(player: TreePlayer) -> dict[Phase, Tree]:
    return player._trees


def language_of(player: TreePlayer) -> Language:
    return player._trees["contact"].language


def with_tree(player: TreePlayer, phase: Phase, tree: Tree) -> TreePlayer:
    trees = {**player._trees, phase: tree}
    return TreePlayer(trees["contact"], trees["race"])


def as_tree(player: Player, purpose: str) -> TreePlayer:
    if not isinstance(player, TreePlayer):
        advice = f"gpgammon evolve distil --set teacher={player.name} fits one to it"
        raise GpgammonError(f"{purpose} needs a tree, and {player.name} is not one. {advice}")
    return player


def simplified(player: TreePlayer) -> TreePlayer:
    result = TreePlayer(*map(simplify, player._trees.values()))
    result.name, result.learned_from = player.name, player.learned_from
    return result
