"""Where islands' tasks run: local processes, or a Dask cluster."""

import logging
import multiprocessing
import os
import signal
import sys
import threading
import types
from abc import ABC, abstractmethod
from collections import Counter, deque
from collections.abc import Callable, Sequence
from contextlib import suppress
from multiprocessing.connection import wait
from typing import Any, TypeVar

from gpgammon.errors import GpgammonError, quoted

T = TypeVar("T")
R = TypeVar("R")

_POLL_SECONDS = 0.2
_ATTEMPTS = 5
_CONNECT_SECONDS = 10

log = logging.getLogger("gpgammon")


class Executor(ABC):
    """`check` is called while waiting, and may raise to abandon the tasks."""

    def __init__(self, check: Callable[[], None]) -> None:
        self.check = check

    @abstractmethod
    def map(self, function: Callable[[T], R], tasks: Sequence[T]) -> list[R]:
        """The results in order. The task of a worker that dies is run again."""

    @abstractmethod
    def close(self) -> None: ...


class ProcessExecutor(Executor):
    """The standard library's pools will not do: one hangs when a worker is killed, and the other drops every task."""

    def __init__(self, workers: int, check: Callable[[], None]) -> None:
        super().__init__(check)
        self._processes: dict[Any, Any] = {}
        self._idle = [self._start() for _ in range(workers)]

    def map(self, function: Callable[[T], R], tasks: Sequence[T]) -> list[R]:
        waiting, deaths = deque(range(len(tasks))), Counter[int]()
        busy: dict[Any, int] = {}
        results: dict[int, R] = {}
        while len(results) < len(tasks):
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
                    waiting.appendleft(index)
                    self._idle.append(self._replace(pipe, deaths[index]))
                    continue
                if isinstance(result, Exception):
                    raise result
                results[index] = result
                self._idle.append(pipe)
        return [results[index] for index in range(len(tasks))]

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

    def _replace(self, pipe: Any, deaths: int) -> Any:
        code = self._end(pipe)
        if deaths == _ATTEMPTS:
            raise GpgammonError(
                f"{deaths} workers died on the same task, the last with exit code {code}. Out of memory?"
            )
        log.warning("a worker died (exit code %d); its task will be run again", code)
        return self._start()


def _serve(pipe: Any) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=_exit_with_parent, daemon=True).start()
    with suppress(EOFError, OSError):
        while True:
            function, task = pipe.recv()
            try:
                result = function(task)
            except Exception as error:
                result = error
            pipe.send(result)


def _exit_with_parent() -> None:
    parent = multiprocessing.parent_process()
    assert parent is not None
    parent.join()
    os._exit(1)


class DaskExecutor(Executor):
    def __init__(self, address: str, check: Callable[[], None]) -> None:
        super().__init__(check)
        try:
            import distributed
        except ImportError:
            raise GpgammonError(
                "--cluster needs Dask. Run: pip install distributed (the extra 'gpgammon[dask]')"
            ) from None
        self._address = address
        try:
            self._client = distributed.Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
        except (OSError, ValueError) as error:
            raise GpgammonError(f"cannot reach a Dask scheduler at {quoted(address)}: {error}") from None
        if not self._client.nthreads():
            log.warning("the cluster at %s has no workers yet; waiting for some", address)

    def map(self, function: Callable[[T], R], tasks: Sequence[T]) -> list[R]:
        try:
            # Each task goes as a closure, which Dask does not search for keys as it does tuples and lists.
            futures = [self._client.submit(_bound(function, task), pure=False) for task in tasks]
            while True:
                self.check()
                with suppress(TimeoutError):
                    for future in futures:
                        future.exception(_POLL_SECONDS)
                    return list(self._client.gather(futures))
        except GpgammonError:
            raise
        except Exception as error:
            self.check()
            raise GpgammonError(f"the cluster at {self._address} failed: {type(error).__name__}: {error}") from None

    def close(self) -> None:
        self._client.close()


def _bound(function: Callable[[T], R], task: T) -> Callable[[], R]:
    def island() -> R:
        return function(task)

    return island
