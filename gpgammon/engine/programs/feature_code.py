"""Features as the engine sees them: functions of two sides that run on arrays at once, or are traced to vector code.

Such a function takes a `Toolkit` and the two sides. It uses only the toolkit and Python's operators, and never branches
on a board, so one text serves both.
"""

import ctypes
import operator
from collections.abc import Callable, Iterable, Iterator
from functools import partial
from threading import RLock
from typing import Any, NamedTuple

import numpy as np

from gpgammon.engine.compiler.cache import source_digest
from gpgammon.engine.compiler.tracing import Traced
from gpgammon.engine.programs.traced_terminals import TRACEABLE, Source, compile_sources, for_tracing
from gpgammon.engine.rules.bits import count, highest, mirror
from gpgammon.engine.rules.board import BAR, BOARD_FIELDS, POINTS, SIDE_FIELDS, Side, blocks, checkers, occupied
from gpgammon.engine.rules.features import checkers_on, pips_on
from gpgammon.engine.rules.plays import CAPACITY
from gpgammon.engine.rules.shots import reach_of_rolls

_CALLBACK = ctypes.CFUNCTYPE(ctypes.c_int64, ctypes.c_void_p, ctypes.c_void_p, ctypes.c_int64)
# The points whose number has each of its five bits set.
_NUMBER_BITS = 0x2AAAAAA, 0xCCCCCC, 0xF0F0F0, 0x300FF00, 0x3FF0000
# Sums of products no larger than this fit in 32 bits.
_SMALL_PRODUCT = 2**20
_compiling = RLock()


class Toolkit(NamedTuple):
    """What Python's operators cannot say of masks and numbers."""

    count: Callable[[Any], Any]
    highest: Callable[[Any], Any]
    mirror: Callable[[Any], Any]
    checkers_on: Callable[[Side, Any], Any]
    pips_on: Callable[[Side, Any], Any]
    least: Callable[[Any, Any], Any]
    most: Callable[[Any, Any], Any]
    times: Callable[[Any, Any], Any]
    whole: Callable[[Any], Any]  # a comparison's result as 0 or 1

    def reach(self, mover: Side, other: Side) -> Iterator[tuple[int, Any]]:
        """For each of the 21 rolls: how many of 36 it is, and the points that it reaches, or that blocks stop it on."""
        open_points = self.mirror(POINTS & ~blocks(other))
        on_bar = self.checkers_on(mover, 1 << BAR)
        return reach_of_rolls(occupied(mover), on_bar, open_points, lambda test: -self.whole(test))


Reading = Callable[[Toolkit, Side, Side], Any]


def _whole(numbers: Any) -> Any:
    return np.asarray(numbers, np.int32)


def _checkers_in_bytes(side: Side, points: Any) -> Any:
    total = np.bitwise_count(side.eights & points)
    for plane in (side.fours, side.twos, side.ones):
        total = total + total + np.bitwise_count(plane & points)
    return total


def _pips_in_arrays(side: Side, points: Any) -> Any:
    return sum(_whole(_checkers_in_bytes(side, points & bits)) << power for power, bits in enumerate(_NUMBER_BITS))


def _highest_in_arrays(mask: Any) -> Any:
    """From the exponent of a float32. The bit below the highest is cleared, so that rounding cannot carry."""
    return (np.asarray(mask & ~(mask >> 1) | 1, np.float32).view(np.int32) >> 23) - 127


def _mirror_in_arrays(mask: Any) -> Any:
    return _whole(mirror(np.asarray(mask, np.uint32)))  # type: ignore[arg-type]


def _checkers_in_vectors(side: Side, points: Any) -> Any:
    if type(points) is int and points.bit_count() == 1:
        return for_tracing(checkers)(side, highest(points))
    return for_tracing(checkers_on)(side, points)


def _times_in_vectors(a: Any, b: Any) -> Any:
    sizes = [max(-each.low, each.high) if isinstance(each, Traced) else abs(each) for each in (a, b)]
    return a * b if sizes[0] * sizes[1] < _SMALL_PRODUCT else for_tracing(float)(a) * b


ARRAYS = Toolkit(
    count=lambda mask: _whole(np.bitwise_count(mask)),
    highest=_highest_in_arrays,
    mirror=_mirror_in_arrays,
    checkers_on=lambda side, points: _whole(_checkers_in_bytes(side, points)),
    pips_on=_pips_in_arrays,
    least=np.minimum,
    most=np.maximum,
    times=partial(np.multiply, dtype=float),
    whole=_whole,
)
ONE_BOARD = Toolkit(count, highest, mirror, checkers_on, pips_on, min, max, operator.mul, int)
_VECTORS = Toolkit(
    count=count,
    highest=for_tracing(highest),
    mirror=for_tracing(mirror),
    checkers_on=_checkers_in_vectors,
    pips_on=for_tracing(pips_on),
    least=for_tracing(min),
    most=for_tracing(max),
    times=_times_in_vectors,
    whole=partial(operator.mul, 1),
)


def sides_of(boards: np.ndarray) -> tuple[Side, Side]:
    """The player's and the enemy's side, with an array for each field."""
    fields = np.ascontiguousarray(np.asarray(boards, np.int32).reshape(-1, BOARD_FIELDS).T)
    return Side(*fields[:SIDE_FIELDS]), Side(*fields[SIDE_FIELDS:])


class FeatureRoutine:
    """Stands where a terminal's `Routine` does. Its code is made in milliseconds, and dies with it.

    With a `key`, which must change whenever the reading would, the code is kept on disk too.
    """

    def __init__(self, reading: Reading, key: str = "") -> None:
        self._reading = reading
        self.source = Source(partial(reading, _VECTORS), key and f"{key} {source_digest(__name__)}")
        self._address, self._code, self._batch_key = 0, object(), ""

    def keep_with_others(self, key: str) -> None:
        """Keep its code on disk as a part of its batch, if all of that batch ask for it."""
        self._batch_key = f"{key} {source_digest(__name__)}"

    @property
    def address(self) -> int:
        if not self._address:
            compile_features([self])
        return self._address

    def _by_callback(self) -> None:
        """For a process that cannot make machine code: the engine calls back, and arrays do the work."""
        reading = self._reading

        def fill(out: int, boards: int, lanes: int) -> int:
            rows = [(ctypes.c_int32 * lanes).from_address(boards + 4 * CAPACITY * row) for row in range(BOARD_FIELDS)]
            values = np.ctypeslib.as_array((ctypes.c_double * lanes).from_address(out))
            values[:] = reading(ARRAYS, *sides_of(np.array(rows).T))
            return 0

        self._code = callback = _CALLBACK(fill)
        self._address = ctypes.cast(callback, ctypes.c_void_p).value or 0


def compile_features(routines: Iterable[object]) -> None:
    """Compile the features among some routines. Many at once take little longer than one."""
    with _compiling:
        waiting = [each for each in dict.fromkeys(routines) if isinstance(each, FeatureRoutine) and not each._address]
        # Those that are kept go one by one, so that any tree finds them again.
        batches = [[each] for each in waiting if each.source.key] + [[each for each in waiting if not each.source.key]]
        for batch in filter(None, batches):
            compiled = compile_sources([each.source._replace(key=each.source.key or each._batch_key) for each in batch])
            for number, routine in enumerate(batch):
                if compiled is None:
                    routine._by_callback()
                else:
                    routine._code, routine._address = compiled[0], compiled[1][number]
                    TRACEABLE[routine._address] = routine
