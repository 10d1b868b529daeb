"""One function that draws whatever gpgammon can draw."""

import os
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from gpgammon._util.arguments import chosen
from gpgammon._util.files import as_path
from gpgammon.analysis.figures import Figure
from gpgammon.analysis.inspecting.board_map import draw_board_map
from gpgammon.analysis.inspecting.inspection import Inspection
from gpgammon.analysis.strength.front import Front, draw_front
from gpgammon.analysis.strength.league import League, draw_league
from gpgammon.analysis.studies.curves import Curve, plot_curves, plot_figures
from gpgammon.errors import GpgammonError
from gpgammon.experiment import folder as files
from gpgammon.experiment.config import CONFIG
from gpgammon.experiment.sweep_report import Sweep, draw_runs, sweep_curves
from gpgammon.exports.graphs import draw_stages
from gpgammon.players.player import Player
from gpgammon.players.trees import as_tree, stages_of


def plot(*things: Any, x: str = "games", log: bool = False, sizes: bool = True) -> Figure:
    """Draw the learning curves of runs, or the picture of one tree, league, inspection, pruning or sweep.

    Args:
        things: Runs or their folders; or one tree player, or one result of `league`, `inspect`, `prune` or `sweep`.
        x: What a curve's horizontal axis counts: "games", "time" or "generation".
        log: Whether that axis is logarithmic.
        sizes: Whether a second panel shows the size of the best tree.

    Returns:
        A matplotlib figure. A notebook shows it, and its `savefig` writes it to a file.

    Raises:
        GpgammonError: If there is nothing to draw, or a run has no benchmark yet.

    Example:
        >>> from gpgammon import load_player, plot
        >>> plot(load_player("(contact (Sub Enemy-Pip Player-Pip)) (race 0)")).savefig("tree.png")
    """
    things = tuple(things[0]) if len(things) == 1 and type(things[0]) in (list, tuple) else things
    match things:
        case ():
            raise GpgammonError("plot needs something to draw, such as a run")
        case (Player() as player,):
            return draw_stages(stages_of(as_tree(player, "a picture")))
        case (League() as league,):
            return draw_league(league)
        case (Inspection() as inspection,):
            return draw_board_map(inspection.board_map, inspection.player)
        case (Front() as front,):
            return draw_front(front)
        case (Sweep() as sweep,) if sweep.runs:
            return draw_runs(sweep)
    axis = chosen("x", x, ("games", "time", "generation"))
    folders = [as_path(thing, "a run to plot") for thing in things]
    if len(folders) == 1 and os.path.exists(folders[0] / CONFIG) and not files.read_settings(folders[0]).PLAYS_GAMES:
        return plot_figures(files.read_history(folders[0]))
    return plot_curves(_curves(folders), "seconds" if axis == "time" else axis, log, sizes)


def _curves(folders: Sequence[Path]) -> list[Curve]:
    names, curves = [folder.resolve().name for folder in folders], []
    for folder in folders:
        found = sweep_curves(folder) if os.path.exists(folder / files.SWEEP) else files.read_curves(folder)
        curves += [curve._replace(label=str(folder)) if names.count(curve.label) > 1 else curve for curve in found]
    if not curves:
        raise GpgammonError(f"no run in {folders[0]} has finished, so there is nothing to plot")
    return curves
