"""Smaller and smaller versions of a tree, each fitted to play like the whole.

The gene search's `front` also shrinks a tree, with the same search. Both stay, because that one goes on learning from
its run's critic, and this one has only the tree to learn from.
"""

from collections.abc import Iterable, Iterator, Sequence
from copy import copy
from random import Random

from gpgammon._util.arguments import arena_for, check_match, check_range
from gpgammon.analysis.pruning.staged import pruned_stages
from gpgammon.analysis.strength.front import Front, measure_front
from gpgammon.engine import Arena
from gpgammon.gp.nodes import Float
from gpgammon.gp.tree import Tree
from gpgammon.gp.trees.factoring import expanded
from gpgammon.players.ancestry import as_ancestor, terminals_of
from gpgammon.players.lineage import Lineage
from gpgammon.players.loading import PlayerLike, load_player
from gpgammon.players.trees import StagedPlayer, TreePlayer, as_tree, pset_of, simplified, trees_of
from gpgammon.training.method import Setup, derive_seed
from gpgammon.training.methods.distil import Distil, DistilSettings
from gpgammon.training.multigene.plain_pool import PlainPool
from gpgammon.training.multigene.search import MAX_BUDGET, MIN_BUDGET

_SHRINK = 0.6
_GENERATIONS = 4
_MOST_PARTS = 400


def default_sizes(nodes: int) -> list[int]:
    sizes = [min(int(nodes * _SHRINK), MAX_BUDGET)]
    while sizes[-1] >= MIN_BUDGET:
        sizes.append(int(sizes[-1] * _SHRINK))
    return sizes[:-1]


def prune(
    player: PlayerLike,
    nodes: Sequence[int] | int | None = None,
    *,
    against: PlayerLike = "pubeval",
    games: int = 10_000,
    seed: int = 0,
    workers: int | None = None,
) -> Front:
    """Make smaller and smaller versions of a tree player, each fitted to play like the whole, and measure them.

    A staged player loses its least useful stages as well as terms, and keeps whole weights if it had them.

    Args:
        player: A tree player, or anything that `load_player` turns into one.
        nodes: The sizes to prune to, each from 10 to 6,000 nodes. By default each is 60% of the one before.
        against: The opponent that each version is measured against. It has no say in how they are made.
        games: The games of each of those matches.
        seed: The seed of the dice, for fitting and for measuring.
        workers: How many threads play. By default there is one for each core.

    Returns:
        A `Front`: the simplified player and then the smaller ones, each with its result.

    Raises:
        GpgammonError: If a player cannot be loaded, the first is not a tree, or a number is out of range.

    Example:
        >>> from gpgammon import prune
        >>> front = prune("(contact (Add Enemy-Pip (Mul 0 Total-Hit-Prob))) (race 0)", games=10)
        >>> [player.size for player in front.players]
        [2]
    """
    check_match(games, seed)
    whole, opponent, arena = as_tree(load_player(player), "prune"), load_player(against), arena_for(workers)
    sizes = (
        default_sizes(simplified(whole).size)
        if nodes is None
        else list(nodes)
        if isinstance(nodes, Iterable)
        else [nodes]
    )
    for size in sizes:
        check_range("nodes", size, MIN_BUDGET, MAX_BUDGET)
    return measure_front(f"{whole.name}, pruned", pruned(whole, sizes, seed, arena), opponent, games, seed, arena)


def pruned(player: TreePlayer, sizes: Sequence[int], seed: int, arena: Arena) -> Iterator[TreePlayer]:
    """The player simplified, then one within each size, largest first."""
    whole = simplified(player)
    yield whole
    sizes = sorted({size for size in sizes if size < whole.size}, reverse=True)
    search = pruned_stages if isinstance(whole, StagedPlayer) else _distilled
    lineage = Lineage(method="prune").descended_from(as_ancestor(player, "whole"))
    games_before = arena.games
    for smaller in map(copy, search(whole, sizes, seed, arena) if sizes else ()):
        smaller.lineage = lineage.changed(terminals=terminals_of(smaller, [player]), games=arena.games - games_before)
        smaller.learned_from = lineage.label()
        yield smaller


def _distilled(whole: TreePlayer, sizes: Sequence[int], seed: int, arena: Arena) -> Iterator[TreePlayer]:
    """Each is distilled from the player, starting from the one before.

    Terms that earn least go, the weights of the rest are refitted, and any sub-tree of the original may take the
    place of a larger term.
    """
    smaller = whole
    for size in sizes:
        settings = DistilSettings.model_validate(
            {
                "teacher": "whole",
                "start": ["last"],
                "primitives": pset_of(whole).name,
                "max_nodes": size,
                "population": 100,
                "gene": {"factoring": True},
                "race_share": min(0.3, max(0.08, 12 / size)),
                "lessons": {"games": 300, "contact_rolls": 5000, "race_rolls": 2000},
            }
        )
        search, rng = (
            Distil(Setup(settings, arena, {"whole": whole, "last": smaller}, pset_of(whole))),
            Random(derive_seed(seed, "prune", size)),
        )
        search.begin(rng)
        for generation in range(_GENERATIONS):
            for phase, formula in search.formulas.items():
                assert isinstance(formula, PlainPool)
                formula.pool.offered = _parts(trees_of(whole)[phase], formula.pool.budget) if generation == 0 else []
            search.step(100 + generation, rng)
        smaller = search.player()
        yield smaller


def _parts(tree: Tree, budget: int) -> list[Tree]:
    """The distinct sub-trees of a tree's terms that could stand as terms themselves, the largest first."""
    parts = {}
    for _, term in expanded(tree):
        for index, node in enumerate(term):
            if (
                node.arity
                and issubclass(node.ret, Float)
                and len(part := term.part(term.searchSubtree(index))) < budget
            ):
                parts[tuple(part)] = part
    return sorted(parts.values(), key=len, reverse=True)[:_MOST_PARTS]
