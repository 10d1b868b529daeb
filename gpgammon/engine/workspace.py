"""The buffers that kernels work in, allocated once and lent out."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import NamedTuple

import numpy as np

from gpgammon.engine.board import BOARD_FIELDS
from gpgammon.engine.lanes import LANES
from gpgammon.engine.moves import generate
from gpgammon.engine.plays import CAPACITY, TABLES
from gpgammon.engine.scorer import MAX_NODES, MAX_ROLLS, SALTS

TABLE_FIELDS = 8
_CACHE_LINE = 64
_spare: list["Workspace"] = []


class Workspace(NamedTuple):
    boards: np.ndarray
    scores: np.ndarray
    bounds: np.ndarray  # where each roll's plays begin
    positions: np.ndarray  # of the games in progress, from the side on roll
    tables: np.ndarray  # the rest of their state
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
    registers = _aligned((MAX_NODES + 1) * LANES, np.float64)
    return Workspace(
        _aligned(BOARD_FIELDS * CAPACITY, np.int32),
        _aligned(CAPACITY, np.float64),
        _aligned(SALTS + MAX_ROLLS, np.int64),
        _aligned(TABLES * BOARD_FIELDS, np.int32),
        _aligned(TABLES * TABLE_FIELDS, np.int64),
        registers,
        registers.ctypes.data,
        generate.address,
    )


def _aligned(length: int, dtype: type) -> np.ndarray:
    buffer: np.ndarray = np.zeros(length + _CACHE_LINE, dtype)
    start = -buffer.ctypes.data % _CACHE_LINE // buffer.itemsize
    return buffer[start : start + length]
