"""Long work, which the page watches and may cancel."""

import threading
from collections.abc import Callable
from functools import partial
from itertools import count
from typing import Any

from gpgammon.engine import Arena, Meter
from gpgammon.errors import GpgammonError, describe_error

MAX_RUNNING, _KEPT = 4, 64


class _Cancelled(Exception):
    pass


class Job:
    """Work on a thread of its own. The work is given the job, and reports through `arena` or `advance`."""

    def __init__(self, work: Callable[["Job"], Any]) -> None:
        self._games, self._meter, self._done, self._cancelled = 1, Meter(), 0.0, threading.Event()
        self._outcome: dict[str, Any] = {"state": "running"}
        self.thread = threading.Thread(target=self._run, args=(work,), daemon=True)
        self.thread.start()

    def arena(self, games: int) -> Arena:
        """Where the work plays its games, of which it expects this many. It stops them if the job is cancelled."""
        self._games = max(games, 1)
        return Arena(check=self._check, meter=self._meter)

    def advance(self, done: float, total: int) -> None:
        """Report on work that plays no games. It raises if the job is cancelled."""
        self._check()
        self._done = done / max(total, 1)

    @property
    def is_going(self) -> bool:
        return self.thread.is_alive() and not self._cancelled.is_set()

    def status(self) -> dict[str, Any]:
        return {"done": min(self._done + self._meter.games / self._games, 1), **self._outcome}

    def cancel(self) -> None:
        self._cancelled.set()

    def _check(self) -> None:
        if self._cancelled.is_set():
            raise _Cancelled

    def _run(self, work: Callable[["Job"], Any]) -> None:
        try:
            self._outcome = {"state": "done", "result": work(self)}
        except _Cancelled:
            self._outcome = {"state": "cancelled"}
        except Exception as error:
            self._outcome = {"state": "failed", "error": describe_error(error)}


class Jobs:
    """The latest jobs, by number."""

    def __init__(self) -> None:
        self._jobs: dict[int, Job] = {}
        self._numbers, self._lock = count(1), threading.Lock()

    def start(self, work: Callable[..., Any], *arguments: Any) -> dict[str, int]:
        """Call `work` with the arguments and then its job."""
        with self._lock:
            # A page that was closed cannot cancel its work, so the oldest gives way once there is too much.
            for job in [job for job in self._jobs.values() if job.is_going][: 1 - MAX_RUNNING]:
                job.cancel()
            number = next(self._numbers)
            self._jobs = {key: job for key, job in self._jobs.items() if key > number - _KEPT or job.is_going}
            self._jobs[number] = Job(partial(work, *arguments))
        return {"job": number}

    def __getitem__(self, number: int) -> Job:
        if number not in self._jobs:
            raise GpgammonError("that work is no longer known. Start it again")
        return self._jobs[number]

    def close(self) -> None:
        for job in list(self._jobs.values()):
            job.cancel()
            job.thread.join()
