"""A run, as its folder tells it."""

import os
from copy import copy
from dataclasses import dataclass, field, fields
from itertools import chain, repeat, zip_longest
from pathlib import Path
from typing import Any

import numpy as np

from gpgammon._util.files import as_path
from gpgammon.analysis.figures import rendered
from gpgammon.analysis.strength.comparison import Comparison
from gpgammon.analysis.studies.curves import plot_curves, plot_figures
from gpgammon.errors import GpgammonError
from gpgammon.experiment import folder as files
from gpgammon.experiment.checkpoints import Checkpoint, load_checkpoint
from gpgammon.experiment.inputs import read_spec
from gpgammon.experiment.island import Island
from gpgammon.players.loading import load_player
from gpgammon.players.player import Player
from gpgammon.training.method import Method

_WHOLE_NUMBERS = ("generation", "games")


@dataclass(frozen=True)
class Run:
    """A run and what came of it. It can stand for its folder or for its champion, wherever one of those is wanted.

    `population`, `fitness` and `state` are read from the last checkpoint each time that they are asked for, and raise
    `GpgammonError` if there is none.

    Attributes:
        folder: The run folder.
        champion: The best player of the run.
        result: The champion's match on dice that played no part in training or in picking it. It is None if the run
            has not finished, or if its method plays no games.
        generations: The generations that are done.
        games: The training games that they took.
        seconds: The time that they took.
        history: An array for each column of history.csv, as `pandas.DataFrame` takes them.
        measured: For a finished run that plays no games, the figures that its method gives the champion; else None.

    Example:
        >>> from gpgammon import evolve
        >>> small = {"population": 4, "generations": 2, "benchmark": {"games": 10, "final_games": 10}}
        >>> run = evolve("paper", settings=small)
        >>> run.generations, run.result.games, len(run.population), run.fitness.tolist()
        (2, 10, 4, [1.0, 0.5, 0.25, 0.25])
    """

    folder: Path
    champion: Player
    result: Comparison | None
    generations: int
    games: int
    seconds: float
    history: dict[str, np.ndarray] = field(default_factory=dict, compare=False, repr=False)
    _place: Path | None = field(default=None, compare=False, repr=False)  # the folder, whatever the working one is
    measured: dict[str, float] | None = field(default=None, compare=False, repr=False)

    @property
    def population(self) -> list[Player]:
        """The last generation's players, the fittest first. With islands, each island gives its next in turn."""
        players = [copy(player) for player, _ in self._rated_players()]
        for place, player in enumerate(players, 1):
            player.name, player.learned_from = f"{self.folder} #{place}", self.champion.learned_from
            player.lineage = self.champion.lineage.changed(picked_against="")
        return players

    @property
    def fitness(self) -> np.ndarray:
        """The fitness of each player of `population`, or NaN where the method gave it none."""
        return np.array([fitness for _, fitness in self._rated_players()], float)

    @property
    def state(self) -> dict[str, Any]:
        """What a method of your own kept; empty for a built-in one. With islands, it is the first island's."""
        return self.states[0]

    @property
    def states(self) -> list[dict[str, Any]]:
        """The `state` of each island."""
        return [method.kept_state() for method in self._methods()]

    def _rated_players(self) -> list[tuple[Player, float]]:
        islands = (
            zip(method.best(10**9), chain(method.fitness(), repeat(np.nan)), strict=False) for method in self._methods()
        )
        return [rated for rank in zip_longest(*islands) for rated in rank if rated]

    def _methods(self) -> list[Method[Any]]:
        folder = self._place or self.folder
        spec, methods = read_spec(folder), list[Method[Any]]()

        def unpack(checkpoint: Checkpoint) -> None:
            methods[:] = [Island(spec, index, state, 1).method for index, state in enumerate(checkpoint.islands)]

        try:
            checkpoint = load_checkpoint(folder, unpack, tidy=False)
        except GpgammonError:
            spec.check_parts()  # Only a user's class can read what it saved, so its absence is the better message.
            raise
        if not checkpoint:
            raise GpgammonError(f"{self.folder} has no checkpoint, which is where its population is kept")
        return methods

    def __fspath__(self) -> str:
        return os.fspath(self.folder if self.folder.resolve() == self._place else self._place or self.folder)

    def _repr_png_(self) -> bytes:
        folder = Path(self)
        if files.read_settings(folder).PLAYS_GAMES:
            return rendered(plot_curves(files.read_curves(folder)), "png")
        return rendered(plot_figures(files.read_history(folder)), "png")


def load_run(folder: str | os.PathLike[str]) -> Run:
    """Read the run in a folder, finished or not.

    Args:
        folder: A run folder.

    Returns:
        The `Run`, as far as it has been saved.

    Raises:
        GpgammonError: If it is not a run folder, has no champion yet, or is damaged.

    Example:
        >>> from gpgammon import evolve, load_run
        >>> small = {"population": 4, "generations": 2, "benchmark": {"games": 10, "final_games": 10}}
        >>> folder = evolve("paper", settings=small).folder
        >>> load_run(folder).history["games"].tolist()
        [150, 300]
    """
    path = as_path(folder, "a run folder")
    champion = load_player(path) if os.path.isdir(path) else None
    files.read_settings(path)
    assert champion is not None
    return run_in(path, champion)


def run_in(folder: Path, champion: Player) -> Run:
    rows = files.read_history(folder)
    columns = {
        name: np.array([row.get(name, np.nan) for row in rows]) for name in dict.fromkeys(chain.from_iterable(rows))
    }
    history = {
        name: column.astype(np.int64) if name in _WHOLE_NUMBERS and np.isfinite(column).all() else column
        for name, column in columns.items()
    }
    totals, result, measured = rows[-1] if rows else {}, None, None
    report = files.read_report(folder) if (folder / files.REPORT).exists() else None
    try:
        is_finished = report and report["generation"] >= totals.get("generation", 0)
        if report and is_finished and "measured" in report:
            totals, measured = report, dict(report["measured"])
        elif report and is_finished:
            fresh = {each.name: {"ties": "first", **report["fresh"]}[each.name] for each in fields(Comparison)}
            fresh |= {key: tuple(value) for key, value in fresh.items() if isinstance(value, list)}
            totals, result = report, Comparison(**{**fresh, "player": champion.name})
        generations, games = (int(totals.get(name, 0)) for name in _WHOLE_NUMBERS)
        seconds = float(totals.get("seconds", 0))
    except (LookupError, TypeError, ValueError, AttributeError, OverflowError):
        raise GpgammonError(f"{folder / files.REPORT} is damaged") from None
    return Run(folder, champion, result, generations, games, seconds, history, folder.resolve(), measured)
