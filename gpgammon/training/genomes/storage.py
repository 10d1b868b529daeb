"""Trees and weights as the plain data of a checkpoint."""

from collections.abc import Sequence

import numpy as np

from gpgammon.engine import MAX_NODES
from gpgammon.errors import GpgammonError
from gpgammon.gp.features.merging import in_one_set, merged
from gpgammon.gp.features.reading import listed, read_listed
from gpgammon.gp.primitives.primitive_set import PrimitiveSet
from gpgammon.gp.text.printing import word
from gpgammon.gp.tree import Tree, from_arrays
from gpgammon.training.method import Data, pack_array, unpack_array

_MOST_FEATURES = 30_000  # of a whole population. A node's code has 16 bits


def pack_trees(trees: Sequence[Tree], pset: PrimitiveSet) -> Data:
    """Codes index a list of names that is stored beside them, so a set may grow without spoiling old data."""
    pset, trees = in_one_set(trees, pset)
    codes = np.concatenate([np.zeros(0, np.int16), *(tree.codes for tree in trees)])
    numbers = np.concatenate([np.zeros(0), *(tree.numbers for tree in trees)])
    return {
        **listed(pset.features_in(pset.nodes[code] for code in np.unique(codes))),
        "words": [word(node) for node in pset.nodes],
        "sizes": [len(tree) for tree in trees],
        "codes": pack_array(codes),
        "constants": pack_array(numbers[codes == 0]),
    }


def unpack_trees(data: Data, pset: PrimitiveSet) -> list[Tree]:
    """They are of that very set if it has the features that they read, and otherwise of one that adds those."""
    names: dict[str, str] = {}
    if "features" in data:
        pset, (names,) = merged(
            pset, read_listed(data["features"], pset.base.expressions, "the saved trees", _MOST_FEATURES)
        )
    code_of = {word(node): node.code for node in pset.nodes}
    stored = unpack_array(data["codes"])
    codes = np.array([code_of.get(names.get(text, text), -1) for text in data["words"]], np.int16)[stored]
    if (codes < 0).any():
        raise GpgammonError(f"the saved trees use {data['words'][stored[codes.argmin()]]}, which {pset.name} lacks")
    numbers = np.zeros(len(codes))
    numbers[codes == 0] = unpack_array(data["constants"])
    sizes = np.array(data["sizes"], int)
    ends = np.cumsum(sizes)
    # A tree is complete at the first node that leaves no slot open.
    completed = -np.minimum.accumulate(np.cumsum(np.append(0, pset.arities[codes] - 1)))
    well_formed = np.array_equal(np.flatnonzero(np.diff(completed)) + 1, ends)
    if not well_formed or (sizes > MAX_NODES).any() or not np.isfinite(numbers).all():
        raise ValueError("malformed trees")
    return [
        from_arrays(codes[start:end].copy(), numbers[start:end].copy(), pset)
        for start, end in zip((ends - sizes).tolist(), ends.tolist(), strict=True)
    ]


def unpack_weights(data: Data, size: int) -> np.ndarray:
    """Rows of `size` finite weights."""
    weights = unpack_array(data)
    if not np.isfinite(weights).all():
        raise ValueError("weights are not finite")
    return weights.reshape(-1, size)
