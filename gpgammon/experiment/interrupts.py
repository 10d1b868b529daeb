"""Ctrl-C and SIGTERM ask a run to stop where it can be saved."""

import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path


class Stop(Exception):
    """Raised at a safe point after a signal."""


class RunInterrupted(KeyboardInterrupt):
    """A run was stopped by a signal, and saved. `resume(folder)` goes on with it."""

    def __init__(self, folder: Path, signal_number: int) -> None:
        super().__init__(f"the run in {folder} was stopped and saved")
        self.folder, self.signal_number = folder, signal_number


class Interrupts:
    def __init__(self) -> None:
        self.received = 0
        self.patient = True

    def check(self) -> None:
        if self.received:
            raise Stop

    def _handle(self, number: int, _frame: object) -> None:
        impatient = not self.patient or (self.received == number == signal.SIGINT)
        self.received = number
        if impatient:
            raise KeyboardInterrupt


@contextmanager
def catching_interrupts() -> Iterator[Interrupts]:
    """A second Ctrl-C does not wait for the safe point; the last checkpoint then stands."""
    interrupts = Interrupts()
    numbers = (signal.SIGINT, signal.SIGTERM) if threading.current_thread() is threading.main_thread() else ()
    previous = {number: signal.signal(number, interrupts._handle) for number in numbers}
    try:
        yield interrupts
    finally:
        for number, handler in previous.items():
            signal.signal(number, handler)
