"""Tasks on a Dask cluster."""

import asyncio
import logging
import math
import pickle
import pkgutil
from collections.abc import Callable, Iterator, Sequence
from concurrent import futures
from contextlib import contextmanager
from queue import Empty, SimpleQueue
from time import monotonic
from typing import Any, NamedTuple
from uuid import uuid4

from gpgammon.errors import GpgammonError, describe_error, log, quoted
from gpgammon.experiment.executors import POLL_SECONDS, Executor, R, T, outcome
from gpgammon.version import __version__

_CONNECT_SECONDS = 10
_PATIENCE = 600

_CLIENT_LOG = logging.getLogger("distributed.client")


class DaskExecutor(Executor):
    """`patience` is the seconds that it goes on without a worker. By default the wait for the first is endless."""

    def __init__(self, address: str, check: Callable[[], None], patience: float | None = None) -> None:
        super().__init__(check)
        try:
            import distributed
        except ImportError:
            raise GpgammonError(
                "--cluster needs Dask. Run: pip install distributed (the extra 'gpgammon[dask]')"
            ) from None
        self._address, self._patience = address, patience
        self._had_workers, self._alone_since = False, math.inf
        try:
            self._client = distributed.Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
        except (OSError, ValueError, TypeError) as error:
            raise GpgammonError(f"cannot reach a Dask scheduler at {quoted(address)}: {error}") from None
        self._killed = distributed.KilledWorker
        _CLIENT_LOG.addFilter(self._has_no_traceback)
        try:
            self._check_workers()
        except BaseException:
            self.close()
            raise

    def each(self, function: Callable[[T], R], tasks: Sequence[T]) -> Iterator[tuple[int, R | Exception]]:
        calls, suspects = {index: _Call(function, task) for index, task in enumerate(tasks)}, []
        for index, result in self._run(calls):
            if isinstance(result, self._killed) and len(calls) > 1:
                suspects.append(index)
            else:
                yield index, self._explained(result)
        # Dask counts a death against the tasks that were waiting on that worker too. Alone, only the guilty fail.
        for index in suspects:
            ((_, result),) = self._run({index: calls[index]})
            yield index, self._explained(result)

    def _run(self, calls: dict[int, "_Call"]) -> Iterator[tuple[int, Any]]:
        ended: SimpleQueue[Any] = SimpleQueue()
        with self._reporting():
            places = {
                self._client.submit(pickle.loads, pickle.dumps(call), key=f"gpgammon-{uuid4().hex}"): index
                for index, call in calls.items()
            }
            for future in places:
                future.add_done_callback(ended.put)
        while places:
            self.check()
            with self._reporting():
                try:
                    future = ended.get(timeout=POLL_SECONDS)
                except Empty:
                    self._mind_the_workers()
                    continue
                self._had_workers = True
                result = self._result(future)
            yield places.pop(future), result

    def _explained(self, result: Any) -> Any:
        if isinstance(result, self._killed):
            return GpgammonError(f"every worker at {self._address} that tried this task died. Out of memory?")
        return result

    def _check_workers(self) -> None:
        with self._reporting():
            versions = self._client.run(pkgutil.resolve_name, "gpgammon.version:__version__", on_error="return")
        for worker, version in versions.items():
            if isinstance(version, ImportError):
                raise _unfit(f"the worker at {worker}", f"cannot import gpgammon ({describe_error(version)})")
            if isinstance(version, str) and version != __version__:
                raise _unfit(f"the worker at {worker}", f"has gpgammon {version}")

    def size(self) -> int:
        with self._reporting():
            return len(self._client.nthreads())

    def close(self) -> None:
        self._client.close()
        _CLIENT_LOG.removeFilter(self._has_no_traceback)

    def _has_no_traceback(self, record: logging.LogRecord) -> bool:
        """Dask logs each failure to reach a dead scheduler in full. The run reports that once, in a line."""
        return not record.exc_info

    def _result(self, future: Any) -> Any:
        """A result is lost if its worker goes before it is fetched. The task then runs again, and may fail."""
        fetch = self._client.gather(future, asynchronous=True)
        fetching = asyncio.run_coroutine_threadsafe(fetch, self._client.loop.asyncio_loop)
        while not futures.wait([fetching], POLL_SECONDS).done:
            self.check()
            self._mind_the_workers()
        if future.status != "error" or (error := fetching.exception()) is None:
            return fetching.result()
        if isinstance(error, ImportError):  # It joined after the check, or lacks a package that gpgammon needs.
            raise _unfit(f"a worker at {self._address}", f"cannot import gpgammon ({describe_error(error)})")
        if isinstance(error, self._killed):
            return error
        return GpgammonError(f"the cluster at {self._address} failed: {describe_error(error)}")

    def _mind_the_workers(self) -> None:
        if self._client.nthreads():
            self._had_workers, self._alone_since = True, math.inf
            return
        patience = self._patience if self._patience is not None else _PATIENCE if self._had_workers else math.inf
        if self._alone_since == math.inf:
            self._alone_since = monotonic()
            state = "has lost every worker" if self._had_workers else "has no workers yet"
            how_long = f" up to {patience:,.0f} s" if patience < math.inf else ""
            log.warning("the cluster at %s %s; waiting%s for one", self._address, state, how_long)
        if monotonic() - self._alone_since >= patience:
            raise GpgammonError(f"the cluster at {self._address} has had no workers for {patience:,.0f} s")

    @contextmanager
    def _reporting(self) -> Iterator[None]:
        try:
            yield
        except GpgammonError:
            raise
        except (Exception, futures.CancelledError, asyncio.CancelledError) as error:
            self.check()
            is_cut_off = self._client.status != "running" or "scheduler-connection-lost" in str(error)
            problem = "its scheduler no longer answers" if is_cut_off else describe_error(error)
            raise GpgammonError(f"the cluster at {self._address} failed: {problem}") from None


class _Call(NamedTuple):
    """Unpickling it makes the call. Dask then handles only bytes, so a failed import is an error and not a death."""

    function: Callable[[Any], Any]
    task: Any

    def __reduce__(self) -> tuple[Any, ...]:
        return outcome, (self.function, self.task)


def _unfit(worker: str, problem: str) -> GpgammonError:
    return GpgammonError(f"{worker} {problem}. Install gpgammon {__version__} for every worker")
