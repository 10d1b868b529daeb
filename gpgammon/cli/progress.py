"""A run's progress: a live bar on a terminal, and plain lines anywhere else."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from datetime import timedelta
from time import monotonic

from rich.progress import BarColumn, TextColumn
from rich.progress import Progress as Bar

from gpgammon.analysis.figures import short_count
from gpgammon.cli.terminal import console
from gpgammon.experiment.driver import Progress

_LINE_SECONDS = 5.0


class _Pace:
    """Rates are taken from the first report on, so neither compiling nor an earlier sitting distorts them."""

    def __init__(self) -> None:
        self.first: Progress | None = None

    def describe(self, now: Progress) -> str:
        first = self.first = self.first or now
        seconds, parts = now.seconds - first.seconds, [f"gen {now.generation:,}"]
        if seconds > 0 and now.done > first.done:
            left = timedelta(seconds=min(round(seconds * (1 - now.done) / (now.done - first.done)), 10**9))
            parts += [
                f"{str(left).removeprefix('0:')} left",
                f"{short_count((now.games - first.games) / seconds)} games/s",
            ]
        if now.win_rate is not None:
            spread = now.island_range
            parts.append(
                f"wins {now.win_rate:.1%}" + (f" ({100 * spread[0]:.0f}-{100 * spread[1]:.0f})" if spread else "")
            )
        return "  ".join(parts)


@contextmanager
def showing_progress() -> Iterator[Callable[[Progress], None]]:
    pace = _Pace()
    if sys.stdout.isatty():
        columns = (
            BarColumn(bar_width=None),
            TextColumn("{task.percentage:3.0f}%"),
            TextColumn("{task.description}", markup=False),
        )
        with Bar(*columns, console=console(), expand=True, refresh_per_second=4) as bar:
            task = bar.add_task("starting", total=1)
            yield lambda now: bar.update(task, completed=now.done, description=pace.describe(now))
        return
    last = -_LINE_SECONDS

    def print_line(now: Progress) -> None:
        nonlocal last
        if monotonic() - last >= _LINE_SECONDS or now.done == 1:
            last = monotonic()
            print(f"{now.done:4.0%}  {pace.describe(now)}", flush=True)

    yield print_line
