"""A tree player as text, in any of the forms that `show` prints."""

from gpgammon._util.arguments import chosen
from gpgammon.analysis.explaining.themes import by_theme_of_stage
from gpgammon.exports.graphs import dot
from gpgammon.exports.playbook import playbook_html, playbook_text
from gpgammon.exports.python import python_module
from gpgammon.gp.text.formula import infix as infix_of_trees
from gpgammon.gp.text.printing import features_text, player_lisp
from gpgammon.gp.text.stages import infix, latex, outlines, whole_text
from gpgammon.gp.tree import weighted_sum
from gpgammon.players.chance_formulas import ChancesPlayer
from gpgammon.players.chance_text import chances_text
from gpgammon.players.features import features
from gpgammon.players.loading import PlayerLike, load_player
from gpgammon.players.player import Player
from gpgammon.players.trees import TreePlayer, as_tree, simplified, stages_of


def _by_theme(player: TreePlayer) -> str:
    bodies = []
    for index, stage in enumerate(stages_of(player)):
        blocks = []
        for group in by_theme_of_stage(player, index):
            text = infix_of_trees({stage.phase: weighted_sum(group.terms, stage.tree.pset)}).replace(" =", " +=", 1)
            blocks.append(f"# {group.theme}: {group.sway:.0%} of what sways it\n{text}")
        bodies.append("\n\n".join(blocks))
    return whole_text(stages_of(player), bodies)


_FROM_PLAYER = {"themes": _by_theme, "playbook": playbook_text, "html": playbook_html}
_FROM_STAGES = {
    "infix": infix,
    "tree": outlines,
    "lisp": player_lisp,
    "python": python_module,
    "latex": latex,
    "dot": dot,
}


def formula(player: PlayerLike, format: str = "infix") -> str:
    """Write a tree player as text, as `gpgammon show` prints it.

    Args:
        player: A tree player, or anything that `load_player` turns into one. A formula for chances, such as
            `gp-chances`, can be written as infix.
        format: `"infix"` for a formula, `"themes"` for the same grouped by idea, `"tree"` for an outline, `"lisp"`
            for text that loads as the same player, `"python"` for a module that plays without gpgammon, `"latex"`
            for a whole document, `"dot"` for Graphviz, `"playbook"` for its stages and terms in a player's words, or
            `"html"` for the playbook as a page to print. A player of a few features, such as `gp-card`, gets a card.

    Returns:
        The text, with every stage of the player and every feature that it defines.

    Raises:
        GpgammonError: If there is no such format, or the player cannot be loaded or is not a tree.

    Example:
        >>> from gpgammon import formula
        >>> print(formula("(contact (Sub (Mul 3 Enemy-Pip) Total-Hit-Prob)) (race 0)"))
        contact =
            3 * Enemy-Pip
          - Total-Hit-Prob
        <BLANKLINE>
        race =
            0
    """
    name = chosen("format", format, (*_FROM_STAGES, *_FROM_PLAYER))
    player = load_player(player)
    if isinstance(player, ChancesPlayer) and name == "infix":
        return f"{chances_text(player)}\n\n{features_text(features(player))}".rstrip()
    tree = as_tree(player, f"the format {format}")
    return _FROM_PLAYER[name](tree) if name in _FROM_PLAYER else _FROM_STAGES[name](stages_of(tree))


def simplify(player: PlayerLike) -> Player:
    """Rewrite a tree player as a smaller one that picks the same plays.

    Dead code goes, like terms are collected, and terms that no play can change are dropped, so the scores may differ.
    A stage whose conditions can never hold goes too.

    Args:
        player: A tree player, or anything that `load_player` turns into one.

    Returns:
        A new player of the same name, which is no larger.

    Raises:
        GpgammonError: If the player cannot be loaded, or is not a tree.

    Example:
        >>> from gpgammon import simplify
        >>> simplify("(contact (Add Enemy-Pip (Mul 0 Total-Hit-Prob))) (race 0)").size
        2
    """
    return simplified(as_tree(load_player(player), "simplify"))
