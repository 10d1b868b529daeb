"""The harness. Figures that are compared are measured in turns, so a busy machine slows both alike."""

import multiprocessing
import sys
import tempfile
from collections.abc import Callable, Iterator, Mapping, Sequence
from concurrent.futures import ProcessPoolExecutor
from statistics import median
from time import perf_counter
from typing import Any, NamedTuple


class Measure(NamedTuple):
    name: str
    value: float
    unit: str
    ratio: float | None = None
    ratio_to: str = ""
    ratio_range: tuple[float, float] | None = None


class Usage(NamedTuple):
    seconds: float
    megabytes: float
    amount: float  # of whatever the work was about


def in_turns(timers: Mapping[str, Callable[[], float]], turns: int) -> dict[str, Sequence[float]]:
    """What each timer gave in each turn."""
    rows = [[timer() for timer in timers.values()] for _ in range(turns)]
    return dict(zip(timers, zip(*rows, strict=True), strict=True))


def compared(name: str, values: Sequence[float], unit: str, base: str = "", bases: Sequence[float] = ()) -> Measure:
    """The median of some values, and of their ratios to those that a base had in the same turns."""
    if not (ratios := [value / other for value, other in zip(values, bases, strict=False)]):
        return Measure(name, median(values), unit)
    return Measure(name, median(values), unit, median(ratios), base, (min(ratios), max(ratios)))


def growth(name: str, larger: Usage, base: str, bases: Sequence[Usage], unit: str = "s") -> Iterator[Measure]:
    """The time and memory of one large job, against each turn of a small one."""
    yield compared(f"{name}: time", [larger.seconds] * len(bases), unit, base, [each.seconds for each in bases])
    yield compared(f"{name}: memory", [larger.megabytes] * len(bases), "MB", base, [each.megabytes for each in bases])


def alone(work: Callable[..., Any], *arguments: Any) -> Usage:
    """Run `work(folder, *arguments)` in an empty folder and a new process, so that the memory is its own.

    It returns a count, and is timed from the start of the process. Or it times itself, and returns a `Usage`.
    """
    with tempfile.TemporaryDirectory() as folder, ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        started = perf_counter()
        result = pool.submit(work, folder, *arguments).result()
        seconds = perf_counter() - started
        return result if isinstance(result, Usage) else Usage(seconds, pool.submit(peak_megabytes).result(), result)


def peak_megabytes() -> float:
    """The most memory that this process has held, and where there is a /proc, its workers too."""
    try:
        total = 0
        for process in ("self", *(child.pid for child in multiprocessing.active_children())):
            with open(f"/proc/{process}/status") as status:
                total += next(int(line.split()[1]) for line in status if line.startswith("VmHWM"))
        return total / 1024
    except OSError:
        if sys.platform == "win32":
            return 1.0  # It has no such measure, so every ratio of memory comes out as 1.
        import resource

        return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (2**20 if sys.platform == "darwin" else 1024)
