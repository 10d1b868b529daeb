"""Reading a table as spreadsheets and scripts save it: CSV with any usual separator, or JSON objects."""

import csv
import json
import math
import re
from collections.abc import Callable, Iterator
from contextlib import suppress
from itertools import islice
from typing import Any

from gpgammon.errors import GpgammonError, quoted

MAX_ROWS = 5_000_000
_SEPARATORS = ",;\t|"
_TITLE_LINES, _HEADER_LINES = 200, 10
_GROUPED = r"[-+]?[1-9]\d{{0,2}}({0}\d{{3}})+({1}\d+)?"
_BETWEEN_OBJECTS = re.compile(r"(?:[\s,\[\]]++|(?:#|//|```).*+)*+")
# A label such as #7, or a spreadsheet's error such as #N/A or #NAME?, begins no comment.
_HASHED_CELL = re.compile(r"#(\d+|[A-Z/0]+[!?A])")

Row = tuple[int, dict[str, Any]]


def plain_name(name: object) -> str:
    """Column names match whatever their letter case and spacing."""
    return re.sub(r"[\s_-]+", " ", str(name)).strip(" \"'").lower()


class Sheet:
    """A table whose header is the first line with a column named `key`. `is_key` knows that column's cells.

    Attributes:
        columns: The header's names, as `plain_name` gives them.
        skipped: The lines so far that are titles, comments or repeated headers. Any other that is not blank is a row.
    """

    def __init__(self, text: str, key: str, is_key: Callable[[str], bool], source: str) -> None:
        self._text, self._key, self._is_key, self._source = text, key, is_key, source
        self._separator, self._header, self.skipped = "", 0, list[int]()
        if text.startswith("{", self._next_object(0)):
            self.columns = list(next(self._json_rows())[1])
        else:
            self._find_header()
        if key not in self.columns or len(self.columns) < 2:
            raise GpgammonError(
                f"{source} has no header with a column named '{key}' and another beside it. "
                "It should be CSV, or JSON with an object for each row"
            )
        if twice := [name for name in self.columns if name and self.columns.count(name) > 1]:
            raise self._fault(self._header, f"there are two columns named {quoted(twice[0])}")

    def rows(self) -> Iterator[Row]:
        """Each row, with the number of its first line."""
        self.skipped = []
        # Parsing a table that is too long would take minutes, so its rows are first counted roughly.
        mark = r"\n[^\n#]" if self._separator else f'(?i)"{self._key}"'
        is_long = self._text.count("\n" if self._separator else "}") > MAX_ROWS
        count = sum(1 for _ in re.finditer(mark, self._text)) - _TITLE_LINES if is_long else 0
        for number, row in enumerate(self._csv_rows() if self._separator else self._json_rows(), 1):
            if max(count, number) > MAX_ROWS:
                raise GpgammonError(f"{self._source} is over the limit of {MAX_ROWS:,} rows")
            yield row

    def _lines(self) -> Iterator[tuple[int, str]]:
        return enumerate((line[0] for line in re.finditer(r".*\n|.+", self._text)), 1)

    def _find_header(self) -> None:
        lines = [line for _, line in islice(self._lines(), _TITLE_LINES)]
        # numpy writes its header as a comment. The last such is taken, and only if there is no other.
        for start in sorted(range(len(lines)), key=lambda at: (1, -at) if lines[at].lstrip()[:1] == "#" else (0, at)):
            for separator in _SEPARATORS:
                reader = csv.reader(lines[start : start + _HEADER_LINES], delimiter=separator, skipinitialspace=True)
                with suppress(csv.Error):
                    self.columns = _names(next(reader))
                    if self._key in self.columns and len(self.columns) > 1:
                        self._separator, self._header = separator, start + 1
                        return
        self.columns = []

    def _csv_rows(self) -> Iterator[Row]:
        lines, width, key = self._lines(), len(self.columns), self.columns.index(self._key)
        for number, line in lines:
            if number == self._header:
                self._cells(number, line, lines)
                continue
            if number < self._header or line.startswith("```") or self._is_comment(line):
                self.skipped += [number] * bool(line.strip(f" \n{self._separator}"))
                continue
            cells = self._cells(number, line, lines)
            if any(cells[width:]):
                advice = f"Put quotes around a cell that holds {self._separator!r}"
                raise self._fault(number, f"it has {len(cells)} cells, and the header has {width}. {advice}")
            if "".join(cells[key : key + 1]).lower() == self._key and _names(cells) == self.columns:
                self.skipped.append(number)
            elif any(cells):
                yield number, dict(zip(self.columns, cells, strict=False))

    def _cells(self, number: int, line: str, later: Iterator[tuple[int, str]]) -> list[str]:
        """A quoted cell may go on over the `later` lines. A stray quote must not make one cell of many rows."""
        if '"' not in line:
            return [cell.strip() for cell in line.split(self._separator)]
        taken, options = [line], dict[str, Any](delimiter=self._separator, skipinitialspace=True)

        def lines() -> Iterator[str]:
            yield line
            for _, more in later:
                taken.append(more)
                yield more
            raise csv.Error

        with suppress(csv.Error):
            cells = next(csv.reader(lines(), **options))
            if len(taken) > 1:
                next(csv.reader(taken, strict=True, **options))
            if len(taken) == 1 or sum(map(self._has_key, taken)) < 2:
                return [cell.strip() for cell in cells]
        raise self._fault(number, 'a quote (") opens a cell and is not closed, or the cell is far too long')

    def _has_key(self, line: str) -> bool:
        cells, key = line.split(self._separator), self.columns.index(self._key)
        return len(cells) > max(key, 1) and self._is_key(cells[key].strip())

    def _is_comment(self, line: str) -> bool:
        if not line.lstrip(" ").startswith("#") or _HASHED_CELL.fullmatch(line.split(self._separator)[0].strip()):
            return False
        return self.columns[0] == self._key or not self._has_key(line)

    def _json_rows(self) -> Iterator[Row]:
        """The objects may stand one to a line, or in an array."""
        text, decoder, number, start, end = self._text, json.JSONDecoder(), 1, 0, 0
        while True:
            number += text.count("\n", start, end)
            gap = text[end : (start := self._next_object(end))].split("\n")
            self.skipped += [line for line, part in enumerate(gap, number) if part.strip(" \t,[]")]
            number += len(gap) - 1
            if start == len(text):
                return
            try:
                row, end = decoder.raw_decode(text, start)
                cells = {plain_name(name): value for name, value in row.items()}
            except (ValueError, RecursionError, AttributeError):
                raise self._fault(number, "this is not one whole JSON object") from None
            yield number, cells

    def _next_object(self, start: int) -> int:
        gap = _BETWEEN_OBJECTS.match(self._text, start)
        return gap.end() if gap else start

    def _fault(self, line: int, fault: str) -> GpgammonError:
        return GpgammonError(f"{self._source}, line {line}: {fault}")


def _names(cells: list[str]) -> list[str]:
    return [plain_name(cell.lstrip("# ") or cell) for cell in cells]


def decimal_mark(cells: list[Any]) -> str:
    """The mark that a column's own numbers show to be its decimal one, or "" if none of them tells."""
    for cell in cells:
        found = re.search(r"([.,])\d+(?:[eE][-+]?\d+)?\s*%?$", cell) if isinstance(cell, str) else None
        if found and not re.fullmatch(rf"[-+]?[1-9]\d{{0,2}}(\{found[1]}\d{{3}})+\s*%?", cell):
            return found[1]
    return ""


def read_number(cell: Any, mark: str) -> float:
    """`mark` is the column's `decimal_mark`. Percentages and separators of thousands are understood."""
    text = re.sub(r"[\s']", "", str(cell))
    share, text = (0.01, text[:-1]) if text.endswith("%") else (1.0, text)
    text = re.sub(r"^\((.*)\)$", r"-\1", text)
    grouping = "." if mark == "," else ","
    if grouping in text and re.fullmatch(_GROUPED.format(re.escape(grouping), re.escape(mark or ".")), text):
        if not mark:
            raise GpgammonError(f"{quoted(cell)} could hold a decimal comma or thousands. Write it without the comma")
        text = text.replace(grouping, "")
    try:
        number = math.nan if grouping in text or "_" in text else float(text.replace(",", "."))
    except ValueError:
        number = math.nan
    if not math.isfinite(number):
        raise GpgammonError(f"{quoted(cell)} is not a number")
    # Dividing gives the very number that the same share would be without its % sign.
    return number if share == 1 else float(f"{number / 100:.15g}")
