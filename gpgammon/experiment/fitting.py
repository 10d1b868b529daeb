"""`fit`: a formula from the user's own table, arrays or match files."""

import os
import tempfile
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from gpgammon._util.files import as_path, read_text
from gpgammon._util.sheets import plain_name
from gpgammon._util.tables import plain_csv
from gpgammon.errors import GpgammonError, quoted, suggest
from gpgammon.experiment.results import Run
from gpgammon.experiment.runs import OnProgress, PathLike, Placement, check_callback, create_runs, make_spec, run_folder
from gpgammon.experiment.spec import MAX_DATA_BYTES
from gpgammon.interop.match_reader import MATCH_SUFFIXES, match_sources, read_matches
from gpgammon.interop.match_record import Match
from gpgammon.position import Position
from gpgammon.training.fitting.dataset import sheet_of, target_and_kind

_NEEDS_POSITIONS = (
    "fit needs positions (IDs, Position objects, or two rows of 25 counts) and finds their features itself"
)


def fit(
    data: Any,
    target: Any = None,
    *,
    kind: str = "auto",
    player: str | None = None,
    template: str | None = None,
    settings: Mapping[str, Any] | None = None,
    out: PathLike | None = None,
    seed: int | None = None,
    workers: int | None = None,
    on_progress: OnProgress = None,
    encoding: str | None = None,
) -> Run:
    """Find a short formula for your own data, and write a run folder. See docs/fit.md.

    Args:
        data: A CSV or JSON file with a `position` column; a mapping or data frame of such columns; a list of
            positions, in any form that `score_positions` takes; or match files, a folder of them, or `Match` objects.
        target: The column to fit, if there is more than one. Beside a list of positions, it is their values.
        kind: "number", "chance" or "choice". By default a column named `play` holds choices, one named `chance` or
            `probability` holds chances, and any other holds numbers.
        player: In match files, the name of the player whose choices are fitted. By default all choices are.
        template: A tree in Lisp with holes: `?name` for a formula, `(Their ?name)` for the same formula counted for
            the other side, and `#name` for a number.
        settings: Changes to the preset, as in `{"limits.terms": 5, "stages.most": 3}`.
        out: The run folder, which must be empty. By default it is the first free `runs/fit-N`.
        seed: Fixes the search, and which rows are held back.
        workers: How many cores to use. It never changes a result.
        on_progress: A function that gets a `Progress` after each generation.
        encoding: That of match files which are not Unicode, as for `read_match`.

    Returns:
        A `Run`. Its `champion` is the formula, `score_positions(run.champion, positions)` gives the fitted values, and
        `measured` holds the figures for the rows that were held back.

    Raises:
        GpgammonError: If a row, the template or a setting is wrong. Bad rows are named by line, and nothing is written.
        RunInterrupted: If Ctrl-C or SIGTERM stops the run. `resume` goes on with it.

    Example:
        >>> from gpgammon import Position, fit, stages
        >>> rolls = [(a, b) for a in range(1, 7) for b in range(1, a)]
        >>> positions = [after.swapped() for roll in rolls for after in Position.opening().successors(roll)]
        >>> values = [3 * position.player[:6].count(1) for position in positions]
        >>> few = {"primitives": "counts", "limits.allowed": ["My-Home-Blots", "My-Zone"], "generations": 2}
        >>> stages(fit(positions, values, settings=few).champion)[0].terms
        [(3, ('My-Home-Blots',))]
    """
    placement = Placement.checked(workers, None, None)
    check_callback(on_progress)
    folder = create_fit(data, target, kind, player, template, settings, out, seed, encoding)
    return run_folder(folder, placement, on_progress)


def create_fit(
    data: Any,
    target: Any,
    kind: str,
    player: str | None,
    template: str | None,
    settings: Mapping[str, Any] | None,
    out: PathLike | None,
    seed: int | None,
    encoding: str | None = None,
) -> Path:
    """Check everything, and write the run's folder. Data that is not a table becomes one, which the run keeps."""
    if not isinstance(settings, Mapping | None):
        raise GpgammonError(f"settings must be a dict, not {quoted(settings)}")
    given = list(data) if isinstance(data, list | tuple) else [data]
    is_files = bool(given) and all(isinstance(each, str | os.PathLike | Match) for each in given)
    has_values = not isinstance(target, str | None)
    with tempfile.TemporaryDirectory() as scratch:
        table = Path(scratch, "rows.csv")
        if is_files and not has_values and all(map(is_match, given)):
            table.write_text(_choices_of(given, player, encoding), encoding="utf-8")
        elif player is not None:
            raise GpgammonError("player picks a side in match files (.mat or .txt), and this data is a table")
        elif isinstance(data, str | os.PathLike):
            table = as_path(data, "the data")
        else:
            table.write_text(_table_of(data, target), encoding="utf-8")
        column = target if isinstance(target, str) else ""
        keys = {"data": str(table), "target": column, "kind": kind, "template": template or ""}
        try:
            sheet = sheet_of(read_text(table, MAX_DATA_BYTES), str(table))
            is_choice = target_and_kind(sheet, column, str(kind).lower(), str(table))[1] == "choice"
            spec = make_spec("fit-choices" if is_choice else "fit", {**keys, **(settings or {})}, seed, None)
        except GpgammonError as error:
            raise GpgammonError(_by_row(str(error), Path(scratch, "rows.csv"))) from None
    return create_runs(spec, out, "fit")


def _by_row(message: str, table: Path) -> str:
    """The caller never saw the table that was made of the arrays. Its line 2 is their row 0."""
    lines = (line.removeprefix(f"{table}, line ").partition(":") for line in message.split("\n"))
    rows = (
        f"row {int(first) - 2}{colon}{rest}" if first.isdigit() else first + colon + rest
        for first, colon, rest in lines
    )
    return "\n".join(rows).replace(str(table), "the data")


def is_match(source: Any) -> bool:
    """Some sites save matches as .txt, and so do spreadsheets their tables."""
    if isinstance(source, Match) or os.path.isdir(path := as_path(source, "the data")):
        return True
    if path.suffix.lower() != ".txt":
        return path.suffix.lower() in (*MATCH_SUFFIXES, ".xg", ".sgf")
    try:
        sheet_of(read_text(path, MAX_DATA_BYTES), "")
    except GpgammonError:
        return True
    return False


def _choices_of(sources: Sequence[Any], player: str | None, encoding: str | None) -> str:
    # A second copy of a match is left out, or it could be both fitted and held back.
    matches = [match for match in read_matches(match_sources(sources), encoding) if match.games]
    wanted, names = None if player is None else str(player).strip().casefold(), [n for m in matches for n in m.names]
    if wanted is not None and wanted not in map(str.casefold, names):
        raise GpgammonError(f"nobody is called {quoted(player)} in these matches. {suggest(str(player), set(names))}")
    rows = (
        (turn.position.to_id(), "".join(map(str, turn.dice)), after.to_id(), number)
        for number, match in enumerate(matches, 1)
        for game in match.games
        for _, turn, after in game.legal_turns()
        if wanted in (None, match.names[turn.side].casefold())
    )
    return plain_csv(("position", "dice", "play", "match"), rows)


def _table_of(data: Any, target: Any) -> str:
    has_columns = isinstance(data, Mapping) or hasattr(data, "columns")
    if not has_columns and isinstance(target, str | None):
        raise GpgammonError(f"data must be a file, columns, or positions with their values beside them: {quoted(data)}")
    given = {name: data[name] for name in data} if has_columns else {"position": data}
    given |= {} if isinstance(target, str | None) else {"value": target}
    columns = {name: _column(plain_name(name), column) for name, column in given.items()}
    if "position" not in map(plain_name, columns):
        raise GpgammonError(f"{_NEEDS_POSITIONS}, in a column named position. The columns are {quoted(list(columns))}")
    if len({len(column) for column in columns.values()}) > 1:
        lengths = ", ".join(f"{name} has {len(column):,}" for name, column in columns.items())
        raise GpgammonError(f"the columns differ in length: {lengths}")
    return plain_csv(list(columns), zip(*columns.values(), strict=True))


def _column(name: str, values: Any) -> list[str]:
    if not isinstance(values, Iterable) or isinstance(values, str) or getattr(values, "ndim", 1) == 0:
        raise GpgammonError(f"the column {name} must be a list or an array, not {quoted(values)}")
    cells = []
    for row, value in enumerate(np.asarray(values) if hasattr(values, "columns") else values):
        try:
            cells.append(_cell(name, value))
        except GpgammonError as error:
            raise GpgammonError(f"row {row}: {error}") from None
    return cells


def _cell(column: str, value: Any) -> str:
    if isinstance(value, list | tuple) or np.ndim(value):
        if len(value) == 1:
            return _cell(column, value[0])
        if column == "position":
            if len(value) != 2 or not all(isinstance(side, Iterable) for side in value):
                raise GpgammonError(f"{_NEEDS_POSITIONS}, and this is a row of {len(value)} numbers")
            value = Position(*(side.tolist() if isinstance(side, np.ndarray) else side for side in value))
        elif column == "dice":
            value = " ".join(map(str, value))
        elif column in ("value", "chance", "probability", "weight"):
            raise GpgammonError(f"its {column} has {len(value)} columns, and a fit takes one")
    return value.to_id() if isinstance(value, Position) else " ".join(str(value).split())
