"""A tree player as text, in any of the forms that `show` prints."""

from gpgammon.arguments import chosen
from gpgammon.exports.graphs import dot
from gpgammon.exports.python import python_module
from gpgammon.gp.formula import infix, latex
from gpgammon.gp.printing import lisp, outline
from gpgammon.players.loading import PlayerLike, load_player
from gpgammon.players.player import Player
from gpgammon.players.trees import as_tree, simplified, trees_of

_WRITERS = {
    "infix": infix,
    "tree": lambda trees: "\n\n".join(f"{phase}\n{outline(tree)}" for phase, tree in trees.items()),
    "lisp": lambda trees: lisp(*trees.values()),
    "python": python_module,
    "latex": latex,
    "dot": dot,
}


def formula(player: PlayerLike, format: str = "infix") -> str:
    """Both trees as text: infix, tree, lisp, python, latex or dot."""
    write = _WRITERS[chosen("format", format, tuple(_WRITERS))]
    return str(write(trees_of(as_tree(load_player(player), f"the format {format}"))))


def simplify(player: PlayerLike) -> Player:
    """A smaller tree that picks the same moves, though its scores differ."""
    return simplified(as_tree(load_player(player), "simplify"))
