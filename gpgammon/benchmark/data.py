"""How the time and memory of `fit` and `review` grow with their input."""

import json
from collections.abc import Iterator
from pathlib import Path

from gpgammon.analysis.reviewing.review import review
from gpgammon.benchmark.timing import Measure, alone, compared, growth
from gpgammon.engine import Arena, is_race, is_won
from gpgammon.experiment.fitting import fit
from gpgammon.exports.review import review_html
from gpgammon.interop.match_file import match_file
from gpgammon.players.decisions import logged, self_play
from gpgammon.players.loading import load_player
from gpgammon.players.player import scores_of
from gpgammon.position import positions_of

ROWS, MATCHES = 100_000, 300
_PLIES = 40  # fewer than most games have
# Four whole games have about 210 turns. Real online matches have about 180, since the cube cuts games short.
_GAMES = 4
_DISTINCT_MATCHES = 60


def fit_speed(_turns: int) -> Iterator[Measure]:
    """Whole fits with default settings, of td-terminals' values for positions from Pubeval's games."""
    games = self_play(load_player("pubeval"), 1 + ROWS // _PLIES, 1, Arena())
    boards = games.log[logged(games)]
    boards = boards[~is_won(boards)][:ROWS]
    values = scores_of(load_player("td-terminals"), boards, is_race(boards))
    rows = "".join(f"{each.to_id()},{value:.4f}\n" for each, value in zip(positions_of(boards), values, strict=True))
    # Reading a row costs the same whether or not its position has been seen before.
    few, many = (alone(_fit, rows, copies) for copies in (1, 10))
    base = f"{few.amount:,} rows"
    yield Measure(f"{base}: time", few.seconds, "s")
    yield Measure(f"{base}: memory", few.megabytes, "MB")
    yield from growth(f"{many.amount:,} rows", many, base, [few])


def review_speed(turns: int) -> Iterator[Measure]:
    """From the start of a process to a review's JSON and HTML. The larger folder is timed once."""
    players = load_player("gp-500"), load_player("gp-2000")
    texts = [match_file(*players, _GAMES, seed, Arena(1)) for seed in range(min(MATCHES, _DISTINCT_MATCHES))]
    few, base = [alone(_review, texts, MATCHES) for _ in range(turns)], f"{MATCHES:,} matches"
    yield compared(f"{base}, {few[0].amount:,} decisions", [60 * MATCHES / each.seconds for each in few], "matches/min")
    yield from growth(f"{10 * MATCHES:,} matches", alone(_review, texts, 10 * MATCHES), base, few)


def _fit(folder: str, rows: str, copies: int) -> int:
    table = Path(folder, "table.csv")
    table.write_text("position,value\n" + rows * copies, encoding="utf-8")
    fit(table, out=Path(folder, "run"))
    return rows.count("\n") * copies


def _review(folder: str, texts: list[str], matches: int) -> int:
    """A second copy of a match would count once, so each has a player of its own."""
    for number in range(matches):
        Path(folder, f"{number}.mat").write_text(texts[number % len(texts)].replace("gp-500", f"player-{number}"))
    found = review(folder, "td-terminals")
    Path(folder, "review.json").write_text(json.dumps(found.to_dict()))
    Path(folder, "review.html").write_text(review_html(found), encoding="utf-8")
    return sum(side.decisions for side in found.sides)
