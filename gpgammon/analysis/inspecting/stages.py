"""A tree player's stages, as plain data."""

from typing import NamedTuple

from gpgammon.gp.stages import linear_terms
from gpgammon.gp.text.conditions import condition_words, stage_names
from gpgammon.gp.text.printing import label
from gpgammon.gp.tree import Tree
from gpgammon.players.loading import PlayerLike, load_player
from gpgammon.players.trees import as_tree, stages_of

Terms = list[tuple[float, tuple[str, ...]]]


class StageSummary(NamedTuple):
    """One kind of position that a tree player tells apart, and what it weighs there.

    Attributes:
        name: The name written in the player's file, or else one made from the stage's conditions.
        race: Whether the stage is for races. If not, it is for positions with contact.
        terms: The stage's score as `(weight, (terminal, ...))`, each a weight times the product of some terminals.
            A whole weight is an `int`, a query is named with its location, as in `Player-Blocked(20)`, and a
            constant has no terminals. It is None if the stage's tree is not such a sum.
        when: The stage's conditions in words. They are read before the play, and the first stage that fits applies.
    """

    name: str
    race: bool
    terms: Terms | None
    when: str


def stages(player: PlayerLike) -> list[StageSummary]:
    """List the stages of a tree player, in the order in which they are tried.

    Args:
        player: A tree player, or anything that `load_player` turns into one.

    Returns:
        The stages for contact, and then those for the race. A plain player has one of each.

    Raises:
        GpgammonError: If the player cannot be loaded, or is not a tree.

    Example:
        >>> from gpgammon import stages
        >>> contact, race = stages("(contact (Sub (Mul 3 Enemy-Pip) Total-Hit-Prob)) (race 0)")
        >>> contact.race, contact.terms
        (False, [(3, ('Enemy-Pip',)), (-1, ('Total-Hit-Prob',))])
    """
    own = stages_of(as_tree(load_player(player), "stages"))
    return [
        StageSummary(name, stage.phase == "race", _named_terms(stage.tree), condition_words(stage.condition))
        for name, stage in zip(stage_names(own), own, strict=True)
    ]


def _named_terms(tree: Tree) -> Terms | None:
    terms = linear_terms(tree)
    if terms is None:
        return None
    return [(int(weight) if weight.is_integer() else weight, tuple(map(label, leaves))) for weight, leaves in terms]
