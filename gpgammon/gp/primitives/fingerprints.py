"""What a primitive does, as a short digest. A new comment or file name keeps it, and a changed value does not.

Saved players hold these, so the positions and the digest can never change.
"""

import hashlib
from collections.abc import Iterable, Mapping
from functools import cache
from itertools import product
from random import Random

import numpy as np

from gpgammon.engine import BAR, CHECKERS, COUNTS, OFF, SIDE_CELLS, from_counts
from gpgammon.gp.nodes import Definition, Node
from gpgammon.gp.primitives.evaluation import apply_function, read_terminal
from gpgammon.gp.primitives.primitive_set import PrimitiveSet

Fingerprints = Mapping[str, str]

_BOARDS = 1000
_ARGUMENTS = (0.0, 1.0, -1.0, 0.5, 0.013, -0.27, 0.81, 2.0, 3.7, -6.1, 25.0, 167.0, -1000.0)


def fingerprints_of(pset: PrimitiveSet, nodes: Iterable[Node] | None = None) -> dict[str, str]:
    """For some nodes, or the whole set. A built-in set needs none, since its terminals never change."""
    if pset.is_built_in:
        return {}
    nodes = list(pset.nodes if nodes is None else nodes)
    # A player's features are saved whole, but the set's terminals that they name are not.
    named = {part.name.lower() for feature in pset.features_in(nodes) for part in feature.expression.parts()}
    used = {node.definition for node in nodes} | {pset.by_name[name] for name in named & pset.by_name.keys()}
    own = [each for each in used if each.op is None and each.role != "constant" and each in pset.base.definitions]
    own.sort(key=lambda each: each.name)
    return {definition.name: _fingerprint(pset, definition) for definition in own}


def differing(pset: PrimitiveSet, saved: Fingerprints) -> list[str]:
    """The names that a set lacks, or computes in another way."""
    found = {name: pset.by_name.get(name.lower()) for name in saved}
    return [name for name, each in found.items() if not each or _fingerprint(pset, each) != saved[name].lower()]


def _fingerprint(pset: PrimitiveSet, definition: Definition) -> str:
    if definition not in pset.fingerprints:
        node = pset.node(definition)
        if definition.role == "query":
            values = [float(definition.python(count)) for count in range(COUNTS)] + [definition.side == "enemy"]
        elif definition.takes:
            values = apply_function(pset, node, list(probe_arguments(node.arity))).tolist()
        else:
            values = read_terminal(pset, node, probe_boards()).tolist()
        # Eight digits, since processors may differ in the last of an exponential's sixteen.
        text = " ".join(f"{value + 0.0:.8g}" for value in values)
        pset.fingerprints[definition] = hashlib.sha256(text.encode()).hexdigest()[:12]
    return pset.fingerprints[definition]


def probe_arguments(arity: int) -> np.ndarray:
    """Every combination of some telling numbers, with a row for each argument."""
    return np.array(list(product(_ARGUMENTS, repeat=arity))).T.copy()


@cache
def probe_boards() -> np.ndarray:
    """Positions of every kind: blots and stacks, primes, checkers on the bar, races and bear-offs."""
    rng, counts = Random(2005), np.zeros((_BOARDS, 2, SIDE_CELLS), np.int64)

    def one_of(*choices: int) -> int:
        # Only `random` is promised to stay the same from one Python to the next.
        return choices[int(rng.random() * len(choices))]

    for board in counts:
        for own, other in (board, board[::-1]):
            own[OFF], rear = CHECKERS, one_of(6, 6, 9, 13, 18, 25, 25, 25)
            off = one_of(0, 0, 1, 4, 9, 13) if rear == 6 else 0
            while own[OFF] > off:
                point = one_of(*range(1, one_of(rear, rear, min(rear, 8)) + 1))
                if point == BAR or not other[BAR - point]:
                    stack = min(one_of(1, 1, 2, 2, 2, 3), own[OFF] - off)
                    own[point] += stack
                    own[OFF] -= stack
                elif other[BAR - rear : BAR].all():
                    rear += 1
    return from_counts(counts)
