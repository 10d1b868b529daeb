"""Where tasks run: this process, local processes, or a Dask cluster."""

import asyncio
import logging
import math
import multiprocessing
import os
import signal
import sys
import threading
import types
from abc import ABC, abstractmethod
from collections import Counter, deque
from collections.abc import Callable, Iterator, Sequence
from concurrent import futures
from contextlib import contextmanager, suppress
from multiprocessing.connection import wait
from queue import Empty, SimpleQueue
from time import monotonic
from typing import Any, TypeVar

from gpgammon.errors import GpgammonError, describe_error, quoted

T = TypeVar("T")
R = TypeVar("R")

_POLL_SECONDS = 0.2
_ATTEMPTS = 5
_CONNECT_SECONDS = 10
_PATIENCE = 600

log = logging.getLogger("gpgammon")


class Executor(ABC):
    """`check` is called while waiting, and may raise to abandon the tasks."""

    def __init__(self, check: Callable[[], None]) -> None:
        self.check = check

    @abstractmethod
    def each(self, function: Callable[[T], R], tasks: Sequence[T]) -> Iterator[tuple[int, R | Exception]]:
        """Each task's place and its result, or what it raised, as it ends. If its worker dies it is run again."""

    def map(self, function: Callable[[T], R], tasks: Sequence[T]) -> list[R]:
        results: dict[int, R] = {}
        for index, result in self.each(function, tasks):
            if isinstance(result, Exception):
                raise result
            results[index] = result
        return [results[index] for index in range(len(tasks))]

    @abstractmethod
    def size(self) -> int:
        """How many tasks can run at once."""

    @abstractmethod
    def close(self) -> None: ...


class InlineExecutor(Executor):
    """For tasks that hold what cannot be sent to another process."""

    def each(self, function: Callable[[T], R], tasks: Sequence[T]) -> Iterator[tuple[int, R | Exception]]:
        for index, task in enumerate(tasks):
            self.check()
            yield index, _outcome(function, task)

    def size(self) -> int:
        return 1

    def close(self) -> None:
        pass


def _outcome(function: Callable[[T], R], task: T) -> R | Exception:
    try:
        return function(task)
    except Exception as error:
        return error


class ProcessExecutor(Executor):
    """The standard library's pools will not do: one hangs when a worker is killed, and the other drops every task."""

    def __init__(self, workers: int, check: Callable[[], None]) -> None:
        super().__init__(check)
        self._processes: dict[Any, Any] = {}
        self._idle = [self._start() for _ in range(workers)]

    def each(self, function: Callable[[T], R], tasks: Sequence[T]) -> Iterator[tuple[int, R | Exception]]:
        waiting, deaths = deque(range(len(tasks))), Counter[int]()
        busy: dict[Any, int] = {}
        while waiting or busy:
            while waiting and self._idle:
                pipe = self._idle.pop()
                busy[pipe] = waiting.popleft()
                with suppress(OSError):  # A dead worker shows up below, as the end of its pipe.
                    pipe.send((function, tasks[busy[pipe]]))
            ready: list[Any] = wait(list(busy), _POLL_SECONDS)
            self.check()
            for pipe in ready:
                index = busy.pop(pipe)
                try:
                    result = pipe.recv()
                except (EOFError, OSError):
                    deaths[index] += 1
                    code = self._end(pipe)
                    self._idle.append(self._start())
                    if deaths[index] == _ATTEMPTS:
                        problem = f"{_ATTEMPTS} workers died on the same task, the last with exit code {code}"
                        yield index, GpgammonError(f"{problem}. Out of memory?")
                    else:
                        log.warning("a worker died (exit code %d); its task will be run again", code)
                        waiting.appendleft(index)
                    continue
                self._idle.append(pipe)
                yield index, result

    def size(self) -> int:
        return len(self._processes)

    def close(self) -> None:
        for pipe in list(self._processes):
            self._end(pipe)

    def _start(self) -> Any:
        context = multiprocessing.get_context("spawn")
        pipe, far_end = context.Pipe()
        process = context.Process(target=_serve, args=(far_end,), daemon=True)
        # Spawning would run the user's script again in the worker, which needs nothing from it.
        main, sys.modules["__main__"] = sys.modules["__main__"], types.ModuleType("__main__")
        # Ctrl-C goes to every process in the terminal. An ignored signal stays ignored in the child as it starts.
        in_main_thread = threading.current_thread() is threading.main_thread()
        handler = signal.signal(signal.SIGINT, signal.SIG_IGN) if in_main_thread else None
        try:
            process.start()
        finally:
            sys.modules["__main__"] = main
            if handler is not None:
                signal.signal(signal.SIGINT, handler)
        far_end.close()
        self._processes[pipe] = process
        return pipe

    def _end(self, pipe: Any) -> int:
        process = self._processes.pop(pipe)
        process.kill()
        process.join()
        pipe.close()
        return int(process.exitcode)


def _serve(pipe: Any) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=_exit_with_parent, daemon=True).start()
    with suppress(EOFError, OSError):
        while True:
            pipe.send(_outcome(*pipe.recv()))


def _exit_with_parent() -> None:
    parent = multiprocessing.parent_process()
    assert parent is not None
    parent.join()
    os._exit(1)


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

    def each(self, function: Callable[[T], R], tasks: Sequence[T]) -> Iterator[tuple[int, R | Exception]]:
        ended: SimpleQueue[Any] = SimpleQueue()
        with self._reporting():
            # Each task goes as a closure, which Dask does not search for keys as it does tuples and lists.
            places = {self._client.submit(_bound(function, task), pure=False): n for n, task in enumerate(tasks)}
            for future in places:
                future.add_done_callback(ended.put)
        while places:
            self.check()
            with self._reporting():
                try:
                    future = ended.get(timeout=_POLL_SECONDS)
                except Empty:
                    self._mind_the_workers()
                    continue
                self._had_workers = True
                result = self._result(future)
            yield places.pop(future), result

    def size(self) -> int:
        with self._reporting():
            return len(self._client.nthreads())

    def close(self) -> None:
        self._client.close()

    def _result(self, future: Any) -> Any:
        """A result is lost if its worker goes before it is fetched, and the task then waits for another."""
        while True:
            with suppress(TimeoutError):
                if error := future.exception(_POLL_SECONDS):
                    return GpgammonError(f"the cluster at {self._address} failed: {describe_error(error)}")
                fetch = self._client.gather(future, asynchronous=True)
                fetching = asyncio.run_coroutine_threadsafe(fetch, self._client.loop.asyncio_loop)
                while not futures.wait([fetching], _POLL_SECONDS).done:
                    self.check()
                    self._mind_the_workers()
                return fetching.result()
            self.check()
            self._mind_the_workers()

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
            raise GpgammonError(f"the cluster at {self._address} failed: {describe_error(error)}") from None


def _bound(function: Callable[[T], R], task: T) -> Callable[[], R | Exception]:
    def gpgammon_task() -> R | Exception:
        return _outcome(function, task)

    return gpgammon_task
