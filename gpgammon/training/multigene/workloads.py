"""How long the engine would take over a choice of genes, where work that terminals share is done once.

Time is counted in simple vector instructions for each play.
"""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from gpgammon.engine import instructions_of
from gpgammon.gp.nodes import Node
from gpgammon.gp.tree import Tree
from gpgammon.training.multigene.limits import terminals_in

# The time of a node, of a query that a product reads, and of a unit of `cost` in a terminal that cannot be traced.
_NODE, _QUERY, _UNTRACED = 2.2, 8.0, 60.0
# A term of one query is added up by the move generator, whatever their number. It must still earn its place.
_TABLE_TERM = 0.5
# A stage's share of the time goes as its loss for each play, to this power, since error falls slowly with time.
_STAKES_POWER = 0.75


class Workload:
    """A task is some instructions that just the same genes need.

    Attributes:
        own: For each gene, the time of its arithmetic.
        needs: By gene and task, whether the gene needs the task.
        times: Of each task.
    """

    def __init__(self, genes: Sequence[Tree], nodes: np.ndarray) -> None:
        """`nodes` are those that each gene adds to the tree."""
        in_table = np.array([len(gene) == 1 and gene[0].location is not None for gene in genes], bool)
        self.own = np.where(in_table, _TABLE_TERM, _NODE * nodes)
        readers: dict[Node, int] = defaultdict(int)  # as masks of genes
        for index in np.flatnonzero(~in_table).tolist():
            for leaf in terminals_in([genes[index]]):
                readers[leaf] |= 1 << index
        users: dict[object, int] = defaultdict(int)
        time_of: dict[object, float] = {}
        for leaf, mask in readers.items():
            routine = genes[0].pset.vocabulary.kinds[leaf.code].routine
            found: Mapping[Any, float] | None = {leaf: _QUERY} if routine is None else instructions_of(routine)
            found = found or {leaf: _UNTRACED * leaf.definition.cost}
            for key, time in found.items():
                users[key], time_of[key] = users[key] | mask, time
        tasks: dict[int, float] = defaultdict(float)
        for instruction, mask in users.items():
            tasks[mask] += time_of[instruction]
        masks, width = sorted(mask for mask, time in tasks.items() if time), len(genes) // 8 + 1
        packed = np.frombuffer(b"".join(mask.to_bytes(width, "little") for mask in masks), np.uint8)
        bits = np.unpackbits(packed.reshape(-1, width), axis=1, count=len(genes), bitorder="little")
        self.needs, self.times = bits.T.astype(np.float32), np.array([tasks[mask] for mask in masks])

    def time(self, chosen: np.ndarray) -> float:
        return float(self.own[chosen].sum() + self.times[self.needs[chosen].any(axis=0)].sum())

    def further_times(self, chosen: np.ndarray) -> np.ndarray:
        """For each gene, the time of the tasks that it needs and the chosen genes do not."""
        return np.asarray(self.needs @ (self.times * ~self.needs[chosen].any(axis=0)))

    def groups(self, chosen: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """For each task in use, a mask of the genes among `chosen` that need it, and the time freed without them."""
        needs = self.needs[chosen]
        groups = np.unique(needs.T[needs.any(axis=0)], axis=0)
        ended = (groups @ needs == needs.sum(axis=0)) & needs.any(axis=0)
        return groups.astype(bool), ended @ self.times + groups @ self.own[chosen]


def shares_of_time(losses: np.ndarray, plays: np.ndarray) -> np.ndarray:
    """For stages with these losses and numbers of plays: each one's time for a play, where the mean play gets 1."""
    stakes = (losses / np.maximum(plays, 1) + 1e-30) ** _STAKES_POWER
    return np.asarray(stakes * plays.sum() / (stakes @ plays))
