"""Running tasks side by side: what an executor does, and the one for local processes."""

import multiprocessing
import os
import signal
import sys
import threading
import types
from abc import ABC, abstractmethod
from collections import Counter, deque
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from multiprocessing.connection import wait
from typing import Any, TypeVar

from gpgammon.errors import GpgammonError, log

T = TypeVar("T")
R = TypeVar("R")

POLL_SECONDS = 0.2
_ATTEMPTS = 5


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


def outcome(function: Callable[[T], R], task: T) -> R | Exception:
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
            ready: list[Any] = wait(list(busy), POLL_SECONDS)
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
            pipe.send(outcome(*pipe.recv()))


def _exit_with_parent() -> None:
    parent = multiprocessing.parent_process()
    assert parent is not None
    parent.join()
    os._exit(1)
