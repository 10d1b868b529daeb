"""What every command's output shares. Users' text is never read as markup or as escape codes."""

import json
import logging
import os
import re
import shlex
import sys
from collections.abc import Iterable, Sequence
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from rich.console import Console
    from rich.text import Text

    from gpgammon.analysis.comparison import Comparison

_FORMULA_STYLES = (
    (r"(?<![\w.])\d+\.?\d*(e[+-]\d+)?", "cyan"),
    (r"\b[A-Z][\w-]*(\(\d+\))?", "green"),
    (r"\b(if|else|and|or|not|Add|Sub|Mul|If|Greater|Smaller|And|Or|Not)\b", "magenta"),
    (r"\b([cr]\d+|contact|race)\b", "bold yellow"),
    (r"(# |  (own|enemy's) ).*", "bright_black"),
)


@cache
def console() -> "Console":
    from rich.console import Console

    # Off a terminal nothing is cut to fit a width that nobody chose.
    return Console(markup=False, highlight=False, emoji=False, width=None if sys.stdout.isatty() else 400)


def printable(text: object) -> str:
    return re.sub(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]", "?", str(text))


def say(text: str = "", style: str = "") -> None:
    console().print(printable(text), style=style, soft_wrap=True)


def coloured(formula: str) -> "Text":
    from rich.text import Text

    text = Text(formula)
    for pattern, style in _FORMULA_STYLES:
        text.highlight_regex(pattern, style)
    return text


def say_formula(formula: str) -> None:
    if console().is_terminal:
        for line in formula.splitlines():
            console().print(coloured(line), soft_wrap=True)
    else:
        print(formula)


def say_json(data: Any) -> None:
    print(json.dumps(data, indent=2, allow_nan=False))


def say_table(columns: Sequence[str], rows: Iterable[Sequence[Any]], left: Sequence[int] = (0,)) -> None:
    """The columns in `left` hold words, and may wrap. The rest hold figures."""
    from rich import box
    from rich.table import Table
    from rich.text import Text

    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True)
    for index, column in enumerate(columns):
        words = index in left
        table.add_column(
            Text(printable(column)), justify="left" if words else "right", no_wrap=not words, overflow="fold"
        )
    for row in rows:
        table.add_row(*(cell if isinstance(cell, Text) else Text(printable(cell)) for cell in row))
    console().print(table)


def percent_range(interval: Sequence[float]) -> str:
    return f"{100 * interval[0]:.1f}-{100 * interval[1]:.1f}"


def result_sentence(result: "Comparison") -> str:
    return (
        f"wins {result.win_rate:.1%} ({percent_range(result.win_rate_ci)}) of {result.games:,} fresh games "
        f"against {result.opponent}, {result.points_per_game:+.3f} points a game"
    )


def command_line(*words: object, primitives: Sequence[Path] | None = None) -> str:
    extra = [word for path in primitives or () for word in ("--primitives", path)]
    return shlex.join(["gpgammon", *map(str, (*words, *extra))])


def check_output(path: Path | None, is_picture: bool = False) -> None:
    """Refuse a file that cannot be written before the work for it is done."""
    from gpgammon.analysis.figures import check_picture_path
    from gpgammon.errors import GpgammonError

    if path and is_picture:
        check_picture_path(path)
    if path and (os.path.isdir(path) or not os.path.isdir(path.parent) or not os.access(path.parent, os.W_OK)):
        raise GpgammonError(f"cannot write {path}: it is a folder, or its folder is missing or read-only")


def prepare(primitives: Sequence[Path] | None = None) -> list[str]:
    """Set up warnings and the notice of compiling, and run the primitives files that the user named."""
    from numba.core import event

    from gpgammon.gp.sets import load_primitives

    class Notice(event.Listener):
        given = False

        def on_start(self, _event: Any) -> None:
            if not self.given:
                self.given = True
                print(
                    "Compiling for this machine, in half a minute at most. The result is kept.",
                    file=sys.stderr,
                )

        def on_end(self, _event: Any) -> None:
            pass

    class Warnings(logging.Handler):
        def emit(self, record: logging.LogRecord) -> None:
            print(f"Warning: {printable(record.getMessage())}", file=sys.stderr)

    event.register("numba:compile", Notice())
    logging.getLogger("gpgammon").handlers = [Warnings()]
    return [load_primitives(path) for path in primitives or ()]


def heat(value: float) -> str:
    """A style from red at -1, through white, to blue at 1."""
    pale = round(255 - 150 * min(abs(value), 1))
    return f"black on rgb({pale},{(pale + 255) // 2},255)" if value >= 0 else f"black on rgb(255,{pale},{pale})"
