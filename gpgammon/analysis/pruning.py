"""Smaller and smaller versions of a tree, each fitted to play like the whole."""

from collections.abc import Iterator, Sequence
from pathlib import Path
from random import Random

from gpgammon.analysis.comparison import Comparison
from gpgammon.analysis.figures import as_percent, picture
from gpgammon.engine.arena import Arena
from gpgammon.gp.nodes import Float
from gpgammon.gp.tree import Tree, split_sum
from gpgammon.players.trees import TreePlayer, language_of, simplified, trees_of
from gpgammon.training.distil import Distil, DistilSettings
from gpgammon.training.fitting.search import MAX_BUDGET, MIN_BUDGET
from gpgammon.training.method import derive_seed

_SHRINK = 0.6
_GENERATIONS = 4
_MOST_PARTS = 400


def default_sizes(nodes: int) -> list[int]:
    sizes = [min(int(nodes * _SHRINK), MAX_BUDGET)]
    while sizes[-1] >= MIN_BUDGET:
        sizes.append(int(sizes[-1] * _SHRINK))
    return sizes[:-1]


def pruned(player: TreePlayer, sizes: Sequence[int], seed: int, arena: Arena) -> Iterator[TreePlayer]:
    """The player simplified, then one within each size, largest first.

    Each is distilled from the player, starting from the one before. Terms that earn least go, the weights of the
    rest are refitted, and any sub-tree of the original may take the place of a larger term.
    """
    whole = smaller = simplified(player)
    yield whole
    for size in sorted({size for size in sizes if size < whole.size}, reverse=True):
        settings = DistilSettings.model_validate(
            {
                "teacher": "whole",
                "start": ["last"],
                "primitives": language_of(player).name,
                "max_nodes": size,
                "population": 100,
                "race_share": min(0.3, max(0.08, 12 / size)),
                "lessons": {"games": 300, "contact_rolls": 5000, "race_rolls": 2000},
            }
        )
        search, rng = (
            Distil(settings, arena, {"whole": whole, "last": smaller}),
            Random(derive_seed(seed, "prune", size)),
        )
        search.begin(rng)
        for generation in range(_GENERATIONS):
            for phase, pool in search.pools.items():
                pool.offered = _parts(trees_of(whole)[phase], pool.budget) if generation == 0 else []
            search.step(100 + generation, rng)
        smaller = search.player()
        smaller.learned_from = player.learned_from
        yield smaller


def _parts(tree: Tree, budget: int) -> list[Tree]:
    """The distinct sub-trees of a tree's terms that could stand as terms themselves, the largest first."""
    parts = {}
    for _, term in split_sum(tree):
        for index, node in enumerate(term):
            if (
                node.arity
                and issubclass(node.ret, Float)
                and len(part := term.part(term.searchSubtree(index))) < budget
            ):
                parts[tuple(part)] = part
    return sorted(parts.values(), key=len, reverse=True)[:_MOST_PARTS]


def plot_pruning(sizes: Sequence[int], results: Sequence[Comparison], title: str, path: Path) -> None:
    with picture(path, 7, 4.2) as figure:
        panel = figure.subplots()
        errors = [[abs(result.win_rate_ci[end] - result.win_rate) for result in results] for end in (0, 1)]
        panel.errorbar(sizes, [result.win_rate for result in results], errors, marker="o", capsize=3)
        panel.set(xscale="log", xlabel="nodes in both trees", ylabel=f"wins against {results[0].opponent}")
        panel.set_title(f"{title}, pruned ({results[0].games:,} games each, 95% intervals)")
        panel.set_xticks(sizes, list(map(str, sizes)))
        panel.minorticks_off()
        as_percent(panel.yaxis)
        panel.grid()
