"""A user's table of positions, each with a number, a chance or a choice among plays."""

import re
from collections.abc import Callable
from contextlib import suppress
from typing import Any, Literal, NamedTuple

import numpy as np

from gpgammon._util.sheets import Sheet, decimal_mark, plain_name, read_number
from gpgammon.engine import CHECKERS, from_counts, is_race, legal_plays
from gpgammon.errors import GpgammonError, quoted, suggest
from gpgammon.interop.ids import read_dice, read_position
from gpgammon.interop.notation import read_play
from gpgammon.position import Dice, Position

Kind = Literal["number", "chance", "choice"]

MIN_ROWS = 20
_LARGEST_VALUE = 1e9
_NAMED_ROWS, _NAMED_LINES = 5, 10
_CHUNK = 20_000
_POSITION_ID = re.compile(r"[A-Za-z0-9+/]{14}")
# The columns that are never the target unless they are named.
_OTHER_COLUMNS = {"position", "dice", "match", "weight", "#", ""}
_CHANCE_COLUMNS = {"chance", "probability"}


class Dataset(NamedTuple):
    kind: Kind
    boards: np.ndarray
    targets: np.ndarray  # numbers or chances; for choices, the board after the play, from the mover's side
    dice: np.ndarray  # for choices
    groups: np.ndarray  # rows of one group are held back together, so that no row gives another away
    weights: np.ndarray  # how much each row counts
    unit: str = ""  # what a group is
    rows_read: int = 0
    remarks: str = ""  # sentences about the lines and rows that were not used, and about the weights

    def subset(self, rows: np.ndarray) -> "Dataset":
        return self._replace(**{name: each[rows] for name, each in self._asdict().items() if np.ndim(each)})

    def split(self, share: float, rng: np.random.Generator) -> tuple["Dataset", "Dataset"]:
        """The rows to fit, and about `share` of all rows to hold back. Each part gets at least one group."""
        order, races = rng.permutation(self.groups.max() + 1), is_race(self.boards)
        for in_phase in (races, ~races):
            # A phase that was wholly held back would get no formula.
            if in_phase.any() and self._held(order, share)[in_phase].all():
                order = order[np.argsort(order == self.groups[in_phase][0], kind="stable")]
        is_held = self._held(order, share)
        return self.subset(np.flatnonzero(~is_held)), self.subset(np.flatnonzero(is_held))

    def _held(self, order: np.ndarray, share: float) -> np.ndarray:
        sizes = np.cumsum(np.bincount(self.groups)[order])
        count = min(1 + int(np.abs(sizes - share * len(self.groups)).argmin()), len(order) - 1)
        return np.isin(self.groups, order[:count])


def sheet_of(text: str, source: str) -> Sheet:
    return Sheet(text, "position", _is_position, source)


def target_and_kind(sheet: Sheet, target: str, kind: str, source: str) -> tuple[str, Kind]:
    """With no target, it is the `play` column, or the only other one. With no kind, its name tells."""
    others = [name for name in sheet.columns if name not in _OTHER_COLUMNS] or sorted({"weight"} & {*sheet.columns})
    name = plain_name(target) or next((each for each in ("value", "play") if each in others), "")
    if not name and len(others) != 1:
        raise GpgammonError(f"{source}: name the target, the column to fit. It has {', '.join(sheet.columns[:20])}")
    name = name or others[0]
    if name not in sheet.columns:
        raise GpgammonError(f"{source} has no column {quoted(target)}. {suggest(name, others)}")
    found: Any = kind if kind != "auto" else "choice" if name == "play" else "chance" if name in _CHANCE_COLUMNS else ""
    return name, found or "number"


def read_dataset(text: str, target: str, kind: str, source: str) -> Dataset:
    sheet = sheet_of(text, source)
    target, found = target_and_kind(sheet, target, kind, source)
    counts, dice, plays, faults = bytearray(), bytearray(), bytearray(), list[tuple[int, str]]()
    lines, cells, weight_cells, matches = list[int](), list[Any](), list[Any](), list[str]()

    def report() -> GpgammonError:
        named = [f"{source}, line {line}: {fault}" for line, fault in sorted(faults)[:_NAMED_ROWS]]
        return GpgammonError("\n".join(named + ["More rows are bad."] * (len(faults) > _NAMED_ROWS)))

    def read_row(row: dict[str, Any]) -> None:
        position, roll = _position_in(_cell(row, "position"))
        cell = _cell(row, target)
        if found == "choice":
            roll = read_dice(_dice_text(row["dice"])) if row.get("dice") not in (None, "") else roll
            if roll is None:
                raise GpgammonError("a choice needs dice: in a column named dice, or in the position")
            after = _play_in(position, roll, str(cell))
            plays.extend(after.enemy + after.player)
        counts.extend(position.player + position.enemy)
        dice.extend(roll or (0, 0))
        cells.append(cell if found != "choice" else None)
        weight_cells.append(row.get("weight") if target != "weight" else None)
        matches.append(str(row.get("match", "")))

    def attempt(line: int, read: Callable[..., Any], *arguments: Any) -> Any:
        """The first few bad rows are kept, so that one message can name them all."""
        try:
            return read(*arguments)
        except GpgammonError as error:
            faults.append((line, str(error)))
        if len(faults) > _NAMED_ROWS:
            raise report()

    def numbers(column: list[Any], kind: str) -> np.ndarray:
        mark = decimal_mark(column)
        return np.array([attempt(n, _value_in, cell, mark, kind) for n, cell in zip(lines, column, strict=True)], float)

    for line, row in sheet.rows():
        attempt(line, read_row, row)
        lines += [line] * (len(cells) - len(lines))
    targets = _boards(plays) if found == "choice" else numbers(cells, found)
    has_weights = any(cell not in (None, "") for cell in weight_cells)
    weights = numbers(weight_cells, "weight") if has_weights else np.ones(len(lines))
    if faults:
        raise report()

    data = Dataset(found, _boards(counts), targets, np.frombuffer(dice, np.uint8).reshape(-1, 2), weights, weights)
    is_forced = ~_has_choice(data) if found == "choice" else np.zeros(len(lines), bool)
    unused = {
        "Skipped as a title, a comment or a repeated header": np.array(sheet.skipped),
        "Left out for a weight of 0": np.array(lines)[weights == 0],
        "Left out for want of a choice of plays": np.array(lines)[is_forced],
    }
    remarks = " Each row counts as much as its column weight says." * has_weights
    remarks += "".join(f" {why}: {_line_list(where)}." for why, where in unused.items() if len(where))
    if len(kept := np.flatnonzero(~is_forced & (weights > 0))) < MIN_ROWS:
        raise GpgammonError(f"{source} has {len(kept)} usable rows, and a fit needs at least {MIN_ROWS}.{remarks}")
    data = data._replace(weights=weights / weights[kept].mean(), rows_read=len(lines), remarks=remarks)
    return _grouped(data.subset(kept), np.array(matches, object)[kept], source)


def _line_list(lines: np.ndarray) -> str:
    more = f" and {len(lines) - _NAMED_LINES:,} more" * (len(lines) > _NAMED_LINES)
    return f"line{'s' * (len(lines) > 1)} {', '.join(map(str, lines[:_NAMED_LINES]))}{more}"


def _is_position(cell: str) -> bool:
    with suppress(GpgammonError):
        return bool(_position_in(cell))
    return False


def _cell(row: dict[str, Any], column: str) -> Any:
    if row.get(column) in (None, ""):
        raise GpgammonError(f"its {column} is empty")
    return row[column]


def _position_in(cell: Any) -> tuple[Position, Dice | None]:
    text = str(cell)
    return (Position.from_id(text), None) if _POSITION_ID.fullmatch(text) else read_position(text)


def _dice_text(cell: Any) -> str:
    return " ".join(map(str, cell)) if isinstance(cell, list) else str(cell).removesuffix(".0")


def _play_in(position: Position, dice: Dice, text: str) -> Position:
    """A play is in the usual notation, or is the ID of the position after it, with the opponent on roll."""
    if not (_POSITION_ID.fullmatch(text) and re.search("[A-Z]", text)):
        return read_play(position, dice, text)
    after = Position.from_id(text)
    if after not in (position.successors(dice) or [position.swapped()]):
        raise GpgammonError(f"no play of {dice[0]}{dice[1]} leads to {text}")
    return after


def _value_in(cell: Any, mark: str, kind: str) -> float:
    if kind == "weight" and (cell in (None, "") or str(cell).startswith(("-", "("))):
        raise GpgammonError("its weight is empty or negative")
    truth = {"true": 1.0, "false": 0.0}.get(str(cell).lower())
    value = read_number(cell, mark if isinstance(cell, str) else ".") if truth is None else truth
    if kind == "chance" and not 0 <= value <= 1:
        raise GpgammonError(f"a chance lies between 0 and 1, or has a % sign, but this is {quoted(cell)}")
    if abs(value) > _LARGEST_VALUE:
        raise GpgammonError(f"{quoted(cell)} is over the limit of {_LARGEST_VALUE:,.0f}")
    return value


def _boards(counts: bytearray) -> np.ndarray:
    sides = np.frombuffer(counts, np.uint8).reshape(-1, 2, 25)
    parts = (part.astype(np.int32) for part in np.array_split(sides, 1 + len(sides) // _CHUNK))
    return np.concatenate([from_counts(np.dstack([CHECKERS - part.sum(axis=2), part])) for part in parts])


def _has_choice(data: Dataset) -> np.ndarray:
    parts = np.array_split(np.arange(len(data.boards)), 1 + len(data.boards) // _CHUNK)
    return np.concatenate([legal_plays(data.boards[rows], data.dice[rows]).sizes > 1 for rows in parts])


def _grouped(data: Dataset, matches: np.ndarray, source: str) -> Dataset:
    """By the `match` column if there is one, and otherwise by position."""
    positions = np.ascontiguousarray(data.boards).view(f"V{data.boards[0].nbytes}").ravel()
    for keys, unit in ((matches, "matches"), (positions, "positions")):
        distinct, groups = np.unique(keys, return_inverse=True)
        if len(distinct) > 1:
            return data._replace(groups=groups, unit=unit)
    raise GpgammonError(f"every row of {source} has the same position, so none can be held back")
