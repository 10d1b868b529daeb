"""What a tree is made of, and what each part is worth."""

from collections import Counter
from collections.abc import Callable
from functools import cache
from itertools import chain
from typing import NamedTuple

import numpy as np

from gpgammon._util.arguments import arena_for, check_match
from gpgammon._util.tables import html_table
from gpgammon.analysis.inspecting.board_map import BoardMap, board_map
from gpgammon.analysis.inspecting.likeness import Likeness, likenesses
from gpgammon.analysis.strength.comparison import play_match
from gpgammon.analysis.strength.statistics import Interval
from gpgammon.engine import Arena
from gpgammon.gp.functions import CONSTANT
from gpgammon.gp.nodes import PHASES, Node, Phase
from gpgammon.gp.primitives.primitive_set import PrimitiveSet
from gpgammon.gp.stages import Stage, in_phase
from gpgammon.gp.text.printing import gloss
from gpgammon.gp.text.stages import stage_titles
from gpgammon.gp.tree import Tree
from gpgammon.gp.trees.columns import Columns
from gpgammon.gp.trees.simplify import simplify
from gpgammon.gp.trees.staging import merge
from gpgammon.players.decisions import Decisions, draw_decisions, self_play
from gpgammon.players.loading import PlayerLike, load_player
from gpgammon.players.player import Player
from gpgammon.players.trees import TreePlayer, pset_of, stage_indices, staged_player, stages_of
from gpgammon.training.method import derive_seed

SAMPLE_GAMES = 600
_SAMPLE_ROLLS = 6000


class Anatomy(NamedTuple):
    nodes: int
    levels: int
    dead_nodes: int  # those that simplifying removes
    general_leaves: int
    specific_leaves: int
    constants: int


class Worth(NamedTuple):
    """What is lost when some leaves are frozen at their mean values."""

    name: str
    uses: int
    changed_moves: float
    points_lost: float  # for each game, against the intact player
    points_lost_ci: Interval


class StageWorth(NamedTuple):
    title: str
    share: float  # of its phase's decisions
    worth: Worth | None  # what is lost when its positions go to the stage that is next in line; None if it is alone


class Inspection(NamedTuple):
    """What `inspect` found. All but the map are empty for a player that is not a tree. `plot` draws the map.

    Attributes:
        player: The player's name.
        anatomy: Each tree's nodes, levels and kinds of leaf, under `"contact"` and `"race"` or its stage's title.
        terminals: For `"contact"` and `"race"`, what is lost when each terminal is frozen at its mean, in all stages.
        locations: The same for all the queries of each location.
        board_map: What the player values on each point, and how much of its scores that explains.

    Example:
        >>> from gpgammon import inspect
        >>> found = inspect("(contact (Sub Enemy-Pip (Player-Exposed 9))) (race 0)", games=10)
        >>> sorted(worth.name for worth in found.terminals["contact"])
        ['Enemy-Pip', 'Player-Exposed']
    """

    player: str
    anatomy: dict[str, Anatomy]
    terminals: dict[Phase, list[Worth]]
    locations: dict[Phase, list[Worth]]
    board_map: BoardMap

    @property
    def stages(self) -> list[StageWorth]:
        """For a staged player, each stage's title, its share of its phase's decisions, and what it is worth."""
        return list(getattr(self, "_stages", ()))

    @property
    def features(self) -> list[Likeness]:
        """For each of the player's features, the built-in terminal that is most like it, and a `verdict` in words."""
        return list(getattr(self, "_features", ()))

    def _repr_html_(self) -> str:
        rows = (worth_row(worth, f"{phase}: ") for phase, found in self.terminals.items() for worth in found)
        return html_table(("terminal", *WORTH_COLUMNS), rows)


class _FullInspection(Inspection):
    """A further field would break programs that unpack an Inspection."""

    _stages: list[StageWorth]
    _features: list[Likeness]


_StagedInspection = _FullInspection  # Released pickles call it by this name.


WORTH_COLUMNS = "uses", "moves changed", "points lost", "95% interval"


def worth_row(worth: Worth, prefix: str = "") -> tuple[object, ...]:
    interval = "{:.3f} to {:.3f}".format(*worth.points_lost_ci)
    return prefix + worth.name, worth.uses, f"{worth.changed_moves:.1%}", f"{worth.points_lost:.3f}", interval


def inspect(player: PlayerLike, *, games: int = 1000, seed: int = 0, workers: int | None = None) -> Inspection:
    """Find what a player is made of, what each part is worth, and what it values on the board.

    Args:
        player: A player, or anything that `load_player` takes. One that is not a tree gets only the map.
        games: The games that the player plays against itself without each part.
        seed: The seed of the dice.
        workers: How many threads play. By default there is one for each core.

    Returns:
        An `Inspection`.

    Raises:
        GpgammonError: If the player cannot be loaded, or a number is out of range.

    Example:
        >>> from gpgammon import inspect
        >>> inspect("(contact (Add Enemy-Pip (Mul 0 Player-Pip))) (race 0)", games=10).anatomy["contact"].dead_nodes
        4
    """
    check_match(games, seed)
    return inspect_in(arena_for(workers), load_player(player), games, seed)


def inspect_in(arena: Arena, player: Player, games: int, seed: int, locations: bool = True) -> Inspection:
    sample = cache(lambda phase: sample_decisions(player, phase, seed, arena))
    found = _FullInspection(player.name, {}, {}, {}, board_map(player, sample("contact")))
    found._stages, found._features = [], likenesses(player, lambda phase: sample(phase).plays.boards)
    if isinstance(player, TreePlayer):
        stages = stages_of(player)
        found.anatomy.update(zip(stage_titles(stages), (anatomy(stage.tree) for stage in stages), strict=True))
        for phase in PHASES:
            match = sample(phase), games, seed, arena
            found.terminals[phase] = ablations(player, phase, by_terminal, *match)
            if locations:
                found.locations[phase] = ablations(player, phase, by_location, *match)
            if locations and len(stages) > len(PHASES):
                found._stages += _stage_worths(player, phase, *match)
    return found if found._stages or found._features else Inspection(*found)


def anatomy(tree: Tree) -> Anatomy:
    roles = Counter(node.definition.role for node in tree)
    return Anatomy(
        len(tree),
        tree.depth,
        len(tree) - len(simplify(tree)),
        roles["terminal"],
        roles["query"],
        roles["constant"],
    )


def sample_decisions(player: Player, phase: Phase, seed: int, arena: Arena) -> Decisions:
    games = self_play(player, SAMPLE_GAMES, derive_seed(seed, "sample"), arena)
    return draw_decisions(games, _SAMPLE_ROLLS, np.random.default_rng(seed), race=phase == "race")


def by_terminal(node: Node) -> str:
    return node.definition.name


def by_location(node: Node) -> str:
    return f"{node.location:>2}  {gloss(node)}" if gloss(node) else ""


def ablations(
    player: TreePlayer,
    phase: Phase,
    group: Callable[[Node], str],
    decisions: Decisions,
    games: int,
    seed: int,
    arena: Arena,
) -> list[Worth]:
    """The worth of each group of leaves in a phase's scoring trees, the greatest first."""
    if not len(decisions.before):
        return []
    stages, of_play = stages_of(player), stage_indices(player, decisions.before)[decisions.owner]
    own = [index for index, stage in enumerate(stages) if stage.phase == phase]
    leaves = {
        index: [node for node in stages[index].tree if not node.arity and node.definition is not CONSTANT]
        for index in own
    }
    means = {index: _means(leaves[index], decisions.plays.boards[of_play == index], pset_of(player)) for index in own}
    intact, found = _Intact(player, decisions, games, seed, arena), []
    for name, uses in Counter(filter(None, map(group, chain(*leaves.values())))).items():
        changed = list(stages)
        for index in own:
            frozen = {leaf: mean for leaf, mean in means[index].items() if group(leaf) == name}
            changed[index] = stages[index]._replace(tree=_frozen(stages[index].tree, frozen))
        found.append(intact.worth(name, uses, changed))
    return sorted(found, key=lambda worth: (-worth.points_lost, -worth.changed_moves))


def _means(leaves: list[Node], boards: np.ndarray, pset: PrimitiveSet) -> dict[Node, float]:
    columns = Columns(boards, pset)
    return {leaf: np.nan_to_num(columns.of_leaf(leaf).mean()) for leaf in set(leaves) if len(boards)}


def _frozen(tree: Tree, values: dict[Node, float]) -> Tree:
    nodes = [
        tree.pset.constant(values[node] >= 0.5 if is_condition else values[node]) if node in values else node
        for node, is_condition in zip(tree, tree.outline.boolean, strict=True)
    ]
    return Tree(nodes, tree.pset) if values else tree


def _stage_worths(
    player: TreePlayer, phase: Phase, decisions: Decisions, games: int, seed: int, arena: Arena
) -> list[StageWorth]:
    stages = stages_of(player)
    own, others = in_phase(stages, phase), [stage for stage in stages if stage.phase != phase]
    counts = np.bincount(stage_indices(player, decisions.before), minlength=len(stages)).tolist()
    first, titles, found = stages.index(own[0]), stage_titles(stages), []
    intact = _Intact(player, decisions, games, seed, arena) if len(own) > 1 and sum(counts) else None
    for index in range(len(own)):
        title, count = titles[first + index], counts[first + index]
        worth = intact.worth(title, 1, merge(own, index) + others) if intact else None
        found.append(StageWorth(title, count / max(sum(counts), 1), worth))
    return found


class _Intact:
    """A player, to measure versions of it against."""

    def __init__(self, player: TreePlayer, decisions: Decisions, games: int, seed: int, arena: Arena) -> None:
        self.player, self.decisions, self.match = player, decisions, (games, seed, arena)
        self.choices = decisions.choices(decisions.scores(player))

    def worth(self, name: str, uses: int, stages: list[Stage]) -> Worth:
        version = staged_player(stages)
        changed = float((self.decisions.choices(self.decisions.scores(version)) != self.choices).mean())
        result = play_match(self.player, version, *self.match)
        return Worth(name, uses, changed, result.points_per_game, result.points_per_game_ci)
