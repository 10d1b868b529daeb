"""The buffers that kernels work in, allocated once and lent out."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import NamedTuple

import numpy as np

from gpgammon.engine.compiler.lanes import BLOCKS, LANES
from gpgammon.engine.compiler.memory import aligned
from gpgammon.engine.rules.board import BOARD_FIELDS
from gpgammon.engine.rules.moves import generate
from gpgammon.engine.rules.plays import CAPACITY, ROLLS_AT_ONCE
from gpgammon.engine.rules.rolls import ROLL_WORDS
from gpgammon.engine.scorers.scorer import MAX_NODES, MAX_ROLLS, SALTS
from gpgammon.engine.scorers.stages import MAX_STAGES

# The most games that one thread plays side by side. `match/loop.py` says what the fields of tables and queues are.
TABLES, TABLE_FIELDS = 896, 8
_QUEUES, QUEUE_FIELDS = 4 * (MAX_STAGES + 1), 4
# Room for the registers or terminals of the largest tree, or for a look-ahead's own plays and the largest network.
_SCRATCH_BYTES = 8 * 2 * (MAX_NODES + 1) * BLOCKS * LANES + 4 * (BOARD_FIELDS + 2) * CAPACITY
_spare: list["Workspace"] = []


class Workspace(NamedTuple):
    boards: np.ndarray
    scores: np.ndarray
    rolls: np.ndarray
    bounds: np.ndarray  # where each roll's plays begin
    positions: np.ndarray  # of the games in progress, from the side on roll
    tables: np.ndarray  # the rest of their state
    queues: np.ndarray  # of the tables that wait for each scorer
    served: np.ndarray  # the tables whose rolls are in hand
    registers: np.ndarray  # a program's registers or a network's units
    scratch: int  # the address of the registers
    generate: int  # the address of the move generator


@contextmanager
def workspace() -> Iterator[Workspace]:
    """Borrow a set of buffers. A Python player that calls the engine from inside a game gets a second set."""
    try:
        borrowed = _spare.pop()
    except IndexError:
        borrowed = _allocate()
    try:
        yield borrowed
    finally:
        _spare.append(borrowed)


def _allocate() -> Workspace:
    # Sized for the worst case: pages that are never touched cost nothing.
    registers = aligned(_SCRATCH_BYTES // 8, np.float64)
    return Workspace(
        aligned(BOARD_FIELDS * CAPACITY, np.int32),
        aligned(CAPACITY, np.float64),
        aligned(ROLL_WORDS, np.int32),
        aligned(SALTS + MAX_ROLLS, np.int64),
        aligned(TABLES * BOARD_FIELDS, np.int32),
        aligned(TABLES * TABLE_FIELDS, np.int64),
        aligned(_QUEUES * QUEUE_FIELDS, np.int64),
        aligned(ROLLS_AT_ONCE, np.int64),
        registers,
        registers.ctypes.data,
        generate.address,
    )
