"""Tables as CSV, Markdown, LaTeX and HTML. In each, a user's text stays text."""

import csv
import html
import io
import re
from collections.abc import Iterable, Mapping, Sequence
from itertools import chain
from typing import Any

Rows = Iterable[Sequence[object]]

_ACCENTED = "ÀÁÂÃÄÅÆÇÈÉÊËÌÍÎÏÑÒÓÔÕÖØÙÚÛÜÝßàáâãäåæçèéêëìíîïñòóôõöøùúûüýÿ±"
_LATEX = {"\\": "backslash", "~": "asciitilde", "^": "asciicircum", "<": "less", ">": "greater", "|": "bar"}


def csv_table(columns: Sequence[str], rows: Iterable[Mapping[str, Any]], significant: bool = False) -> str:
    """A cell that a row lacks is empty. A float has at most six decimals, or else six `significant` digits."""

    def cell(value: Any) -> Any:
        if isinstance(value, str) and value.startswith(("=", "+", "-", "@", "\t", "\r")):
            return "'" + value  # or a spreadsheet would run it as a formula
        if isinstance(value, float):
            return float(f"{value:.6g}") if significant else round(value, 6)
        return value

    return plain_csv(list(map(cell, columns)), ([cell(row.get(column, "")) for column in columns] for row in rows))


def plain_csv(columns: Sequence[object], rows: Rows) -> str:
    """The cells as they are, for a table that gpgammon reads back."""
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(chain([columns], rows))
    return text.getvalue()


def markdown_table(columns: Sequence[str], rows: Rows) -> str:
    """A table as GitHub reads it, with each cell on one line."""

    def line(cells: Sequence[object]) -> str:
        return "| " + " | ".join(re.sub(r"([\\|*_`<>\[\]$&])", r"\\\1", _one_line(cell)) for cell in cells) + " |"

    return "\n".join([line(columns), "|" + "---|" * len(columns), *map(line, rows)]) + "\n"


def latex_text(text: str) -> str:
    """Plain pdflatex stops at most characters beyond Latin letters, so those are written as their numbers."""

    def escaped(match: re.Match[str]) -> str:
        sign = match[0]
        if not sign.isascii():
            return sign if sign in _ACCENTED else f"U+{ord(sign):04X}"
        return rf"\text{_LATEX[sign]}{{}}" if sign in _LATEX else f"{{{sign}}}" if sign in "[*" else "\\" + sign

    return re.sub(r"[\\~^<>|&%$#_{}\[*]|[^\x00-\x7f]", escaped, text)


def latex_table(columns: Sequence[str], rows: Rows) -> str:
    """A `tabular` that needs no package."""

    def line(cells: Sequence[object]) -> str:
        return " & ".join(latex_text(_one_line(cell)) for cell in cells) + r" \\"

    head = [rf"\begin{{tabular}}{{{'l' * len(columns)}}}", r"\hline", line(columns), r"\hline"]
    return "\n".join([*head, *map(line, rows), r"\hline", r"\end{tabular}"]) + "\n"


def html_table(columns: Sequence[str], rows: Rows) -> str:
    """A bare `<table>`, for a notebook or a page to style."""

    def line(cells: Sequence[object], tag: str = "td") -> str:
        return "<tr>" + "".join(f"<{tag}>{html.escape(str(cell))}</{tag}>" for cell in cells) + "</tr>"

    return f"<table><thead>{line(columns, 'th')}</thead><tbody>{''.join(map(line, rows))}</tbody></table>"


def _one_line(cell: object) -> str:
    return " ".join(str(cell).split())
