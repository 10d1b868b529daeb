"""How fast each kind of player plays."""

import importlib
import os
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, nullcontext, suppress
from functools import partial
from pathlib import Path
from typing import Any

from gpgammon.benchmark import players
from gpgammon.benchmark.players import RANDOM_NETWORKS, TWO_WORKERS, row_timer, timer
from gpgammon.benchmark.timing import Measure, compared, in_turns
from gpgammon.errors import GpgammonError
from gpgammon.players.loading import is_built_in

_SHIPPED = ["pubeval", "reference", "gp-page", "gp-100", "gp-booklet", "gp-500", "gp-best", "gp-2000", "gp-staged"]
_SHIPPED += ["gp-fast", "gp-large", "gp-discovered", "gp-6000"]
_SHIPPED += ["td-terminals", "td-terminals:1", "td-large", "td-large:1"]
_PEER = "Open Sage"
# Rows that are better read against another row than against the peer.
_BASES = {TWO_WORKERS: "reference", "gp-page": "gp-100", "gp-booklet": "gp-500", "gp-staged": "gp-6000"}
# Those that an older checkout may lack, and the player there that they follow on from.
_FORERUNNERS = {"gp-fast": "gp-staged", "gp-large": "gp-staged"}


def engine_speed(turns: int, names: Sequence[str] = (), against: Path | None = None) -> Iterator[Measure]:
    """Games a second against Pubeval on one core, for the named players or the usual rows.

    The ratios are to the same player in the checkout `against`, which takes turns with this version. Without one they
    are to Open Sage's C++, if that is installed.
    """
    shipped = [name for name in _SHIPPED if is_built_in(name.partition(":")[0])]
    ours = {name: row_timer(name) for name in names or (*shipped, *RANDOM_NETWORKS, TWO_WORKERS)}
    if not (against or names) and (sage := _open_sage()):
        ours = {_PEER: timer(lambda games: sage.play_games_pubeval(games, 1, n_threads=1)), **ours}
    with _other_version(against) if against else nullcontext() as other:
        timers: dict[str, Callable[[], float]] = {}
        for name, own in ours.items():
            timers |= {f"{name} in {against}": partial(other, name), name: own} if other else {name: own}
        rates = {name: each for name, each in in_turns(timers, turns).items() if all(each)}
    others = _BASES | (_FORERUNNERS if against else {})
    for name in ours:
        usual = others[name] if others.get(name) in ours else _PEER
        bases = {str(against): f"{name} in {against}"} | {each: each for each in (f"{usual} in {against}", usual)}
        label = next((label for label, row in bases.items() if row in rates and row != name), "")
        yield compared(name, rates[name], "games/s", label, rates[bases[label]] if label else ())


@contextmanager
def _other_version(checkout: Path) -> Iterator[Callable[[str], float]]:
    """A function that times a row in another process, which runs the checkout's code. It gives 0 for a row it lacks."""
    if not (checkout / "gpgammon" / "__init__.py").is_file():
        raise GpgammonError(f"{checkout} is not a checkout of gpgammon: it has no gpgammon/__init__.py")
    command = [sys.executable, "-P", players.__file__, str(players.TURN_SECONDS)]
    environment = {**os.environ, "PYTHONPATH": str(checkout.resolve())}
    with tempfile.TemporaryFile("w+", errors="replace") as errors:
        pipe = subprocess.PIPE
        process = subprocess.Popen(command, stdin=pipe, stdout=pipe, stderr=errors, text=True, env=environment)
        try:
            yield partial(_ask, process, errors, checkout)
        finally:
            process.kill()
            process.communicate()


def _ask(process: Any, errors: Any, checkout: Path, name: str) -> float:
    with suppress(OSError, ValueError):
        os.write(process.stdin.fileno(), f"{name}\n".encode())
        return float(process.stdout.readline())
    errors.seek(0)
    last_line = (errors.read().strip() or "it gave no answer").splitlines()[-1]
    raise GpgammonError(f"the gpgammon in {checkout} could not time {name}: {last_line}")


def _open_sage() -> Any:
    try:
        importlib.import_module("bgsage")
        return importlib.import_module("bgbot_cpp")
    except ImportError:
        return None
