"""The terminals that a network reads besides the board."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from gpgammon.engine import compile_features, scaled_terminals, terminal_columns
from gpgammon.gp.features.feature import Feature
from gpgammon.gp.nodes import Node
from gpgammon.gp.primitives.fingerprints import fingerprints_of, probe_boards
from gpgammon.gp.primitives.primitive_set import PrimitiveSet
from gpgammon.gp.sets import pset_with


class TerminalInput(NamedTuple):
    """The input is `(value - centre) * scale`."""

    name: str
    centre: float
    scale: float


Sense = TerminalInput  # Released pickles call it by this name.


class TerminalInputs:
    def __init__(self, pset: PrimitiveSet, entries: Sequence[TerminalInput]) -> None:
        self.pset, self.entries = pset, tuple(entries)

    @classmethod
    def of(cls, pset: PrimitiveSet) -> "TerminalInputs":
        """Every terminal of a set, scaled to vary about as much as the board's inputs. Queries only repeat those."""
        names = [definition.name for definition in pset.definitions if definition.role == "terminal"]
        values = cls(pset, [TerminalInput(name, 0, 1) for name in names]).values(probe_boards())
        entries = []
        for name, row in zip(names, values, strict=True):
            usable = row[np.abs(row) < 1e30]
            centre, spread = (usable.mean(), usable.std()) if len(usable) else (0, 0)
            entries.append(
                TerminalInput(name, float(f"{centre:.3g}"), float(f"{1 / spread:.3g}") if spread > 1e-8 else 1.0)
            )
        return cls(pset, entries)

    @property
    def nodes(self) -> list[Node]:
        return [self.pset.node(self.pset.by_name[entry.name.lower()]) for entry in self.entries]

    @property
    def addresses(self) -> np.ndarray:
        compile_features(routines := [self.pset.routines[node.definition] for node in self.nodes])
        return np.array([routine.address for routine in routines], np.int64)

    @property
    def scaling(self) -> np.ndarray:
        return np.array([entry[1:] for entry in self.entries], np.float32).reshape(-1, 2)

    def values(self, boards: np.ndarray) -> np.ndarray:
        return terminal_columns(self.addresses, boards)

    def inputs(self, boards: np.ndarray) -> np.ndarray:
        """A row for each board."""
        return scaled_terminals(self.addresses, self.scaling, boards)

    def __len__(self) -> int:
        return len(self.entries)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, TerminalInputs) and self._identity() == other._identity()

    def __hash__(self) -> int:
        return hash(self.entries)

    def __deepcopy__(self, _memo: object) -> "TerminalInputs":
        return self

    def __reduce__(self) -> tuple[Any, ...]:
        return _unpickled, (self.pset.name, *self._identity())

    def _identity(self) -> tuple[Any, ...]:
        return fingerprints_of(self.pset, self.nodes), self.entries, self.pset.features_in(self.nodes)


def _unpickled(
    name: str, fingerprints: dict[str, str], entries: Sequence[TerminalInput], features: Sequence[Feature] = ()
) -> TerminalInputs:
    return TerminalInputs(pset_with(name, fingerprints, features), entries)
