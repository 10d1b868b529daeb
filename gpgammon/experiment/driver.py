"""The one loop that drives every method: budget, benchmarks, history, checkpoints and the report."""

from collections.abc import Callable
from copy import copy
from dataclasses import asdict, dataclass
from pathlib import Path
from statistics import fmean
from typing import Any

from gpgammon._util.files import publish
from gpgammon.analysis.figures import rendered
from gpgammon.analysis.strength.comparison import play_match
from gpgammon.analysis.strength.front import measure_front, speeds_in_turns, write_front
from gpgammon.analysis.studies.curves import plot_curves, plot_figures
from gpgammon.engine import Arena, working_seconds
from gpgammon.errors import GpgammonError
from gpgammon.experiment import folder as files
from gpgammon.experiment.archipelago import Archipelago
from gpgammon.experiment.checkpoints import Champion, Checkpoint, save_checkpoint
from gpgammon.experiment.interrupts import Interrupts, Stop
from gpgammon.experiment.island import Benchmark, Report
from gpgammon.experiment.results import Run, run_in
from gpgammon.experiment.spec import RunSpec
from gpgammon.players.lineage import Lineage
from gpgammon.players.loading import load_player
from gpgammon.players.player import Player
from gpgammon.training.method import Data, derive_seed
from gpgammon.version import __version__

# A generation that takes this long is saved at once, so that Ctrl-C need not wait for the next,
# unless saving would add more than a twentieth to it.
_LONG_SECONDS = 4
# Between checkpoints, the history and the champion are written this often for those who watch.
_SHOWN_SECONDS = 2


@dataclass(frozen=True)
class Progress:
    """Where a run stands. `on_progress` gets one after each generation, or after each run of a sweep.

    Attributes:
        folder: The folder of the run or the sweep.
        generation: The generations that are done; in a sweep, the runs.
        games: The training games so far.
        seconds: The time that they took.
        done: The share of the budget that is used, from 0 to 1.
        win_rate: The fittest player's wins in the latest benchmark, or None before the first. With islands, the mean.
        island_range: The lowest and the highest of the islands' win rates, or None without islands.

    Example:
        >>> from gpgammon import evolve
        >>> small = {"population": 4, "generations": 2, "benchmark": {"games": 10, "final_games": 10}}
        >>> run = evolve("paper", settings=small, on_progress=lambda progress: print(progress.done))
        0.5
        1.0
    """

    folder: Path
    generation: int
    games: int
    seconds: float
    done: float
    win_rate: float | None
    island_range: tuple[float, float] | None


class Driver:
    def __init__(
        self,
        folder: Path,
        spec: RunSpec,
        state: Checkpoint,
        archipelago: Archipelago,
        interrupts: Interrupts,
        is_kept: bool = True,
    ) -> None:
        """A run whose folder is not kept until it ends needs no checkpoints on the way, and no picture."""
        self.is_kept = is_kept
        self.folder, self.spec, self.settings = folder, spec, spec.settings
        self.state, self.archipelago, self.interrupts = state, archipelago, interrupts
        self.saved_generation = state.generation
        self._benchmarked = next((row for row in reversed(state.history) if "win_rate" in row), {})

    def train(self, on_progress: Callable[[Progress], None] | None) -> None:
        """Run to the end of the budget, a signal or an error, and save as much as is sound."""
        last_save = last_step = last_shown = working_seconds()
        is_sound, saving = True, 0.0
        try:
            while self._done() < 1:
                self.interrupts.check()
                is_sound = self.archipelago.is_left_whole
                self.interrupts.work_at_stake = not is_sound and self.state.generation > self.saved_generation
                arrivals = self.state.in_transit or [[] for _ in range(self.settings.islands)]
                reports = self.archipelago.advance(self.state.generation + 1, arrivals)
                now = working_seconds()
                self._record(reports, step := now - last_step)
                is_sound, last_step = True, now
                # Saved now if waiting for another step would overshoot the interval.
                is_long = step > max(_LONG_SECONDS, 20 * saving)
                is_due = is_long or now + step - last_save >= self.settings.checkpoint_seconds
                if is_due and self.is_kept:
                    self._save()
                    last_save, saving = now, working_seconds() - now
                elif self.is_kept and reports[0].benchmark and now - last_shown >= _SHOWN_SECONDS:
                    self._publish(self.state)
                    last_shown = now
                if on_progress:
                    on_progress(self._progress())
        except (Stop, GpgammonError):
            if is_sound:
                self._save()
            raise
        self._save()

    def finish(self, workers: int) -> Run:
        """Name the champion and measure it. The checkpoint is left as it is, so the run can be extended."""
        state, benchmark = self.state.model_copy(), self.settings.benchmark
        if state.generation % benchmark.every:
            last = state.history[-1] if state.history and state.history[-1]["generation"] == state.generation else {}
            row = {"generation": state.generation, "games": state.games, "seconds": state.seconds, **last}
            self._judge(state, self.archipelago.benchmark(state.generation), row)
            state.history = [*state.history[: len(state.history) - bool(last)], row]
        self._publish(state)
        champion = load_player(self.folder)
        findings = self._play_final(champion, state, workers) if self.settings.PLAYS_GAMES else self._measure()
        if self.is_kept:
            curve = files.curve_of(self.folder.resolve().name, self.settings, state.history)
            figure = plot_curves([curve]) if self.settings.PLAYS_GAMES else plot_figures(state.history)
            publish(self.folder / files.PLOT, rendered(figure, "png"))
        report = {
            "format": "gpgammon-report",
            "version": 1 if self.settings.PLAYS_GAMES else 2,
            "gpgammon": __version__,
            "method": self.settings.method,
            "seed": self.settings.seed,
            "learned_from": champion.learned_from,
            "lineage": champion.lineage.to_data(),
            "size": champion.size,
            **state.model_dump(include={"generation", "games", "unfinished_games", "seconds", "play_seconds"}),
            **findings,
        }
        files.write_json(self.folder / files.REPORT, report)
        return run_in(self.folder, champion)

    def _play_final(self, champion: Player, state: Checkpoint, workers: int) -> dict[str, Any]:
        """The champion, and its smaller versions, play on dice that had no part in training or in picking it."""
        assert state.champion is not None
        settings, benchmark = self.settings, self.settings.benchmark
        opponent, arena = self.spec.named[benchmark.opponent], Arena(workers, settings.ties)
        fresh = opponent, benchmark.final_games, derive_seed(settings.seed, "final"), arena
        result = play_match(champion, *fresh)
        is_by_time = bool(getattr(settings, "front_times", None))
        if is_by_time or getattr(settings, "front", None):
            players = [copy(champion), *self.archipelago.first_island().front(state.generation, state.games)]
            front = measure_front(self.folder.resolve().name, players, *fresh)
            files.clear_front(self.folder)
            speeds = speeds_in_turns(front.players, opponent) if is_by_time else ()
            write_front(front, self.folder / files.FRONT, self.folder / files.FRONT_TABLE, self.is_kept, speeds)
        return {
            "best_of_run": {**state.champion.model_dump(exclude={"player"}), "games": benchmark.games},
            "fresh": {**asdict(result), "player": "the champion", "opponent": benchmark.opponent},
        }

    def _measure(self) -> dict[str, Any]:
        measurement = self.archipelago.first_island().measure(self.state.generation)
        files.write_measurement(self.folder, measurement)
        return {"measured": measurement.figures, "summary": measurement.sentence}

    def _done(self) -> float:
        limits = (
            (self.state.generation, self.settings.generations),
            (self.state.games, self.settings.max_games),
        )
        return min(1.0, max(used / limit for used, limit in limits if limit))

    def _record(self, reports: list[Report], seconds: float) -> None:
        state = self.state
        state.generation += 1
        state.games += sum(report.games for report in reports)
        state.unfinished_games += sum(report.unfinished_games for report in reports)
        state.seconds += seconds
        state.play_seconds += sum(report.play_seconds for report in reports)
        state.in_transit = [[] for _ in reports]
        for report in reports:
            for destination, migrants in report.emigrants.items():
                state.in_transit[destination].append(migrants)

        benchmarks = [report.benchmark for report in reports if report.benchmark]
        if benchmarks or state.generation % self.settings.record_every == 0:
            row = {"generation": state.generation, "games": state.games, "seconds": round(state.seconds, 3)}
            # A part may record a figure on some islands only.
            for name in dict.fromkeys(name for report in reports for name in report.figures):
                row[name] = fmean(report.figures[name] for report in reports if name in report.figures)
            if benchmarks:
                best = self._judge(state, benchmarks, row).player
                files.write_snapshot(self.folder, state.generation, _after_games(best, state.games))
                self._benchmarked = row
            state.history.append(row)

    def _judge(self, state: Checkpoint, benchmarks: list[Benchmark], row: dict[str, float]) -> Benchmark:
        """Put benchmarks in the history's row, and crown their best if it has earned it."""
        island, best = max(enumerate(benchmarks), key=lambda entry: entry[1].score_share)
        is_contest = self.settings.benchmark.picks_champion and self.settings.PLAYS_GAMES
        if not (is_contest and state.champion and best.score_share <= state.champion.score_share):
            state.champion = Champion(
                player=best.player,
                generation=state.generation,
                island=island,
                win_rate=best.win_rate,
                score_share=best.score_share,
            )
        rates = [benchmark.fittest_win_rate for benchmark in benchmarks]
        if self.settings.PLAYS_GAMES:
            row["win_rate"] = fmean(rates)
        if len(rates) > 1:
            row["win_rate_min"], row["win_rate_max"] = min(rates), max(rates)
        return best

    def _save(self) -> None:
        if self.state.generation > self.saved_generation:
            self.state.islands = self.archipelago.states()
            save_checkpoint(self.folder, self.state)
            self.saved_generation = self.state.generation
            self._publish(self.state)

    def _publish(self, state: Checkpoint) -> None:
        files.write_history(self.folder, state.history, self.settings.PLAYS_GAMES)
        if state.champion:
            files.write_champion(self.folder, _after_games(state.champion.player, state.games))

    def _progress(self) -> Progress:
        state, row = self.state, self._benchmarked
        spread = (row["win_rate_min"], row["win_rate_max"]) if "win_rate_min" in row else None
        totals = state.generation, state.games, state.seconds
        return Progress(self.folder, *totals, self._done(), row.get("win_rate"), spread)


def _after_games(player: Data, games: int) -> Data:
    """No island knows the games of all. An old checkpoint's champion gets its lineage only when it is loaded."""
    if "lineage" not in player:
        return player
    return player | {"lineage": Lineage(**player["lineage"] | {"games": games}).to_data()}
