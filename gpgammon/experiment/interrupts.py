"""Ctrl-C and SIGTERM ask a run to stop where it can be saved."""

import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from gpgammon.errors import log


class Stop(BaseException):
    """Raised at a safe point after a signal. It is no `Exception`, so that a user's part lets it through."""


class RunInterrupted(KeyboardInterrupt):
    """Raised once Ctrl-C or SIGTERM has stopped a run or a sweep. It is a `KeyboardInterrupt`.

    `resume(folder)` goes on with a run, and the same call of `sweep` goes on with a sweep.

    Attributes:
        folder: The folder of the run or the sweep.
        signal_number: The signal that stopped it.
        saved: How many generations are saved; for a sweep, how many runs.

    Example:
        >>> import signal
        >>> from gpgammon import RunInterrupted, evolve
        >>> try:
        ...     evolve("paper", settings={"population": 4}, on_progress=lambda _: signal.raise_signal(signal.SIGINT))
        ... except RunInterrupted as stop:
        ...     print(stop.saved)
        1
    """

    def __init__(self, folder: Path, signal_number: int, saved: int = 0) -> None:
        super().__init__(f"the run in {folder} was stopped {'and saved' if saved else 'before anything was saved'}")
        self.folder, self.signal_number, self.saved = folder, signal_number, saved

    def __reduce__(self) -> tuple[type, tuple[Path, int, int]]:
        return type(self), (self.folder, self.signal_number, self.saved)


class Interrupts:
    def __init__(self) -> None:
        self.received = 0
        self.patient = True
        self.work_at_stake = False  # whether the state holds generations that no checkpoint does

    def check(self) -> None:
        if self.received:
            raise Stop

    def check_within_a_generation(self) -> None:
        if not self.work_at_stake:
            self.check()

    def _handle(self, number: int, _frame: object) -> None:
        impatient = not self.patient or (self.received == number == signal.SIGINT)
        self.received = number
        if impatient:
            raise KeyboardInterrupt
        log.info("Stopping%s. Ctrl-C again does not wait.", " once this generation is saved" * self.work_at_stake)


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
