"""Where games are played: hand over pairings, get results. No result depends on the number of threads."""

import os
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cache
from typing import Literal, NamedTuple, TypeVar, get_args

import numpy as np

from gpgammon.engine.compiler.clock import working_seconds
from gpgammon.engine.compiler.memory import guarded
from gpgammon.engine.match.loop import FIRST_RESULT, HIGH_DIE, JOB_FIELDS, START_FIELDS, STREAM, Batch, play_jobs
from gpgammon.engine.rules.board import BOARD_FIELDS
from gpgammon.engine.scorers.scorer import JOB_GAMES, STAGES, Evaluator, Scorer
from gpgammon.engine.scorers.workspace import workspace

T = TypeVar("T")
R = TypeVar("R")

# Two perverse players can hit each other for ever. A game this long scores nothing for either.
MAX_PLIES = 1000

Ties = Literal["first", "random"]
TIES = get_args(Ties)

# The list of jobs is made for this many games at a time.
_CALL_GAMES = 8192
# Waking another thread costs about as much as playing this many games.
_GAMES_TO_SHARE = 12
_TYPICAL_PLIES, _FEW_STAGES = 56, 16
_NO_STARTS = np.zeros((0, START_FIELDS), np.int32)


class Pairing(NamedTuple):
    """A match. If it is paired, games 2n and 2n + 1 have the same dice, with the seats swapped."""

    player: Evaluator
    opponent: Evaluator
    games: int
    seed: int
    paired: bool = True
    first_game: int = 0  # a long match may be played in parts


@dataclass(frozen=True)
class Outcomes:
    """Results, game by game, in the order of the pairings."""

    points: np.ndarray
    plies: np.ndarray
    log: np.ndarray


def available_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


@cache
def _helpers(count: int, _process: int) -> ThreadPoolExecutor:
    # Keyed by process too: a forked child inherits the pool but not its threads.
    return ThreadPoolExecutor(count, thread_name_prefix="gpgammon")


@dataclass
class Meter:
    """Counts games while they are played, for a display on another thread."""

    games: int = 0


METER = Meter()


class Arena:
    """Plays games on a number of threads, and keeps count of them.

    `check` is called every moment or so, on the thread that asked for the games. It may raise to abandon them.
    """

    def __init__(
        self,
        workers: int | None = None,
        ties: Ties = "first",
        check: Callable[[], None] = lambda: None,
        meter: Meter = METER,
    ) -> None:
        self.workers, self.ties, self.check, self.meter = workers or available_cores(), ties, check, meter
        self.games = 0
        self.cut_off = 0
        self.seconds = 0.0

    def play(self, pairings: Sequence[Pairing], log_plies: int = 0) -> Outcomes:
        """Play matches from the opening, logging the board after each of a game's first `log_plies` plies."""
        games = self._run(pairings, _NO_STARTS, MAX_PLIES, log_plies)
        self.games += len(games.points)
        self.cut_off += len(games.points) - int(np.count_nonzero(games.points))
        return games

    def play_from(
        self,
        pairing: Pairing,
        boards: np.ndarray,
        streams: np.ndarray,
        first_rolls: np.ndarray | None = None,
        plies: int = MAX_PLIES,
        log_plies: int = 0,
    ) -> Outcomes:
        """Play a game from each board, the player on roll, for at most `plies`. Equal streams get equal dice."""
        starts = np.zeros((pairing.games, START_FIELDS), np.int32)
        starts[:, :BOARD_FIELDS], starts[:, STREAM] = boards, streams
        if first_rolls is not None:
            starts[:, HIGH_DIE:] = np.sort(first_rolls, axis=1)[:, ::-1]
        return self._run([pairing], starts, plies, log_plies)

    def map(self, function: Callable[[T], R], items: Iterable[T]) -> list[R]:
        """Spread other work that releases the GIL over the same number of threads."""
        self.check()
        if self.workers == 1:
            return [function(item) for item in items]
        return list(_helpers(self.workers, os.getpid()).map(function, items))

    def _run(self, pairings: Sequence[Pairing], starts: np.ndarray, max_plies: int, log_plies: int) -> Outcomes:
        seated = [scorer for match in pairings for side in match[:2] for scorer in side]
        for place, scorer in enumerate(seated):
            scorer.expect(pairings[place // 4].games * min(max_plies, _TYPICAL_PLIES) // _TYPICAL_PLIES)
        total = sum(match.games for match in pairings)
        log = np.zeros((total, log_plies, BOARD_FIELDS), np.int32)
        results = Outcomes(guarded(np.zeros(total, np.int8)), guarded(np.zeros(total, np.int32)), guarded(log))
        workers = max(1, min(self.workers, total // _GAMES_TO_SHARE))
        job_games = min((scorer.job_games for scorer in seated), default=JOB_GAMES)
        # Many stages need more games to keep their queues full, unless a slow scorer sets the pace.
        if job_games == JOB_GAMES and any(scorer.row[STAGES] > _FEW_STAGES for scorer in seated):
            job_games = _CALL_GAMES
        # Short games make short jobs, so more of them go into each.
        scale = 32 if max_plies <= 8 else 1
        rules, counted = (guarded(starts), max_plies, self.ties == "random"), self.meter.games
        for jobs in _cut_into_calls(pairings, total, workers, job_games * scale, _CALL_GAMES * scale):
            scorers = guarded(np.array([scorer.choosing_row for scorer in seated], np.int64))
            shared = guarded(np.array(jobs, np.int64).reshape(-1, JOB_FIELDS))
            batch = Batch(scorers, shared, np.zeros(1, np.int64), *rules, results.points, results.plies, results.log)
            started = working_seconds()
            with self._helped(batch, workers - 1):
                while (ticket := batch.next_job[0]) < len(shared):
                    self.meter.games = counted + int(shared[ticket, FIRST_RESULT])
                    self.check()
                    # Signals and progress are seen to between kernel calls, so each plays about one full job.
                    with workspace() as work:
                        play_jobs(batch, work, job_games * scale)
                    _raise_failures(seated)
            self.seconds += working_seconds() - started
            _raise_failures(seated)
            # A staged scorer now knows which of its stages are in use.
            for scorer in dict.fromkeys(seated):
                scorer.expect(0)
        self.meter.games = counted + total
        return results

    @contextmanager
    def _helped(self, batch: Batch, count: int) -> Iterator[None]:
        # A helper holds the batch, but the scorers' arrays belong to the caller: never leave one running.
        helpers = [_helpers(self.workers, os.getpid()).submit(_work, batch) for _ in range(count)]
        try:
            yield
        finally:
            batch.next_job[0] = len(batch.jobs)
            for helper in helpers:
                if not helper.cancel():
                    helper.result()


def _work(batch: Batch) -> None:
    with workspace() as work:
        play_jobs(batch, work, len(batch.points))


def _raise_failures(scorers: Iterable[Scorer]) -> None:
    for scorer in scorers:
        scorer.raise_failure()


def _cut_into_calls(
    pairings: Sequence[Pairing], total: int, workers: int, job_games: int, call_games: int
) -> Iterable[list[tuple[int, ...]]]:
    """Jobs in groups. Jobs shrink toward the end, so that threads finish together."""
    jobs: list[tuple[int, ...]] = []
    placed, call_ends = 0, min(total, call_games * workers)
    for index, match in enumerate(pairings):
        done = 0
        while done < match.games:
            share = total if workers == 1 else max(_GAMES_TO_SHARE, (call_ends - placed) // (2 * workers))
            games = min(match.games - done, job_games, share)
            jobs.append((2 * index, 2 * index + 1, match.seed, match.paired, match.first_game + done, games, placed))
            done, placed = done + games, placed + games
            if placed >= call_ends:
                yield jobs
                jobs, call_ends = [], min(total, placed + call_games * workers)
