"""What any player values on each point, read from its scores rather than from its insides."""

from typing import NamedTuple

import numpy as np

from gpgammon.analysis.figures import Figure, picture
from gpgammon.engine import is_won, to_counts
from gpgammon.players.decisions import Decisions
from gpgammon.players.player import Player

ROWS = ("a block", "a blot", "a hit")
# The points along the top and the bottom of a board, as the player sees it.
TOP, BOTTOM = range(13, 25), range(12, 0, -1)
_FEWEST_CASES = 20


class BoardMap(NamedTuple):
    values: np.ndarray  # row, point - 1; scaled so that the largest is 1, and NaN where plays rarely differ
    explained: float  # the share of the variance of the player's scores that the map accounts for


def board_map(player: Player, decisions: Decisions) -> BoardMap:
    """Fit the differences between the scores of a roll's plays by where they make blocks, leave blots and hit."""
    counts = to_counts(decisions.plays.boards)
    own, enemy = counts[:, 0, 1:25], counts[:, 1, 24:0:-1]
    features = np.hstack([own >= 2, own == 1, enemy != 1, np.maximum(own - 2, 0), counts[:, 0, :1]]).astype(float)
    scores = decisions.scores(player) if len(counts) else np.zeros(0)
    odd = np.bincount(decisions.owner, ~np.isfinite(scores) | is_won(decisions.plays.boards)) > 0
    if odd.all():
        return BoardMap(np.full((len(ROWS), 24), np.nan), 0.0)
    # Each roll counts alike, however many plays it has.
    weights = (~odd / np.sqrt(decisions.plays.sizes))[decisions.owner]
    design = np.column_stack([decisions.centred(column) for column in features.T]) * weights[:, None]
    targets = decisions.centred(np.clip(np.where(weights > 0, scores, 0), -1e100, 1e100)) * weights
    # All plays of a roll have the same checkers and pips, so values are known only up to a trend along the board.
    # Shrinking the values of spare checkers most settles it: a block or a blot is valued against having spares.
    ridge = np.where(np.arange(design.shape[1]) < 24 * len(ROWS), 0.05, 20.0)
    fitted = np.linalg.solve(design.T @ design + np.diag(ridge), design.T @ targets)
    explained = 1 - ((targets - design @ fitted) ** 2).sum() / (targets**2).sum() if targets.any() else 0.0
    cases = np.count_nonzero(np.add.reduceat(np.abs(design), decisions.plays.bounds[:-1]), axis=0)
    values = np.where(cases >= _FEWEST_CASES, fitted, np.nan)[: 24 * len(ROWS)]
    return BoardMap(values.reshape(-1, 24) / (np.abs(np.nan_to_num(values)).max() or 1), float(explained))


def draw_board_map(found: BoardMap, title: str) -> Figure:
    import matplotlib

    colours = matplotlib.colormaps["RdBu"].with_extremes(bad="#f2f2f2")
    with picture(11, 3.7) as figure:
        figure.suptitle(f"What {title} values in contact (the largest is 100; its home board is at the bottom right)")
        for panel, name, values in zip(
            figure.subplots(1, len(ROWS), gridspec_kw={"wspace": 0.1}), ROWS, found.values, strict=True
        ):
            for points, edge, inward in ((TOP, 1, -1), (BOTTOM, -1, 1)):
                for column, point in enumerate(points):
                    x, value = column + 0.5 * (column > 5), values[point - 1]
                    corners = [x - 0.5, x + 0.5, x], [edge, edge, edge + inward * 0.75]
                    panel.fill(*corners, facecolor=colours(0.5 + value / 2), edgecolor="#777777", linewidth=0.5)
                    panel.text(x, edge * 1.08, point, ha="center", va="center", fontsize=8, color="#555555")
                    text = "" if np.isnan(value) else round(100 * value)
                    panel.text(x, edge * 0.16, text, ha="center", va="center", fontsize=7)
            panel.set(title=name, ylim=(-1.15, 1.15), xlim=(-0.6, 12.1))
            panel.set_axis_off()
    return figure
