"""What every command's output shares. Users' text is never read as markup or as escape codes."""

import json
import logging
import re
import shlex
import shutil
import sys
import textwrap
from collections.abc import Iterable, Sequence
from functools import cache, partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from gpgammon.errors import log

if TYPE_CHECKING:
    from rich.console import Console
    from rich.text import Text

    from gpgammon.analysis.strength.comparison import Comparison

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
    console().print(wrapped(printable(text), sys.stdout), style=style, soft_wrap=True)


def wrapped(text: str, stream: Any) -> str:
    """On a terminal, lines break between words. One that is indented is a command to copy, and is left whole."""
    if not stream.isatty():
        return text
    fill = partial(
        textwrap.fill, width=shutil.get_terminal_size().columns, break_long_words=False, break_on_hyphens=False
    )
    return "\n".join(line if line.startswith("  ") else fill(line) for line in text.split("\n"))


def complain(text: str) -> None:
    print(wrapped(printable(text), sys.stderr), file=sys.stderr, flush=True)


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


def say_table(
    columns: Sequence[str], rows: Iterable[Sequence[Any]], left: Sequence[int] = (0,), width: int | None = None
) -> None:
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
    console().print(table, width=width)


def percent_range(interval: Sequence[float]) -> str:
    return f"{100 * interval[0]:.1f}-{100 * interval[1]:.1f}"


def result_sentence(result: "Comparison") -> str:
    return (
        f"wins {result.win_rate:.1%} ({percent_range(result.win_rate_ci)}) of {result.games:,} fresh games "
        f"against {result.opponent}, {result.points_per_game:+.3f} points a game"
    )


def command_line(*words: object, primitives: Sequence[Path] | None = None) -> str:
    extra = [word for path in primitives or () for word in ("--primitives", path)]
    line = ["gpgammon", *map(str, (*words, *extra))]
    if sys.platform != "win32":
        return shlex.join(line)
    # Both cmd and PowerShell read double quotes, and neither needs them for a backslash.
    return " ".join(word if re.fullmatch(r"[\w.:=/\\-]+", word) else f'"{word}"' for word in line)


def prepare(primitives: Sequence[Path] | None = None) -> list[str]:
    """Set up warnings and the notice of compiling, and run the files that the user named. Returns their sets."""
    # Importing the engine also refuses settings of numba's that it cannot run with.
    from gpgammon.engine import when_compiling

    @cache
    def notice() -> None:
        complain("Compiling for this machine, in about half a minute. The result is kept.")

    class Warnings(logging.Handler):
        def emit(self, record: logging.LogRecord) -> None:
            complain("Warning: " * (record.levelno > logging.INFO) + record.getMessage())

    when_compiling(notice)
    log.handlers = [Warnings()]
    log.setLevel(logging.INFO)
    if not primitives:
        return []
    from gpgammon._util.own_code import CodeFile
    from gpgammon.training.registry import run_own_file

    names = (
        str(path) if path.suffix.lower() == ".lisp" else run_own_file(CodeFile.read(path, "primitives or parts"))[1]
        for path in primitives
    )
    return [name for name in names if name]


def heat(value: float) -> str:
    """A style from red at -1, through white, to blue at 1."""
    pale = round(255 - 150 * min(abs(value), 1))
    return f"black on rgb({pale},{(pale + 255) // 2},255)" if value >= 0 else f"black on rgb(255,{pale},{pale})"
