"""What all pictures share: their look, and how they are saved."""

import io
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any

from gpgammon.errors import GpgammonError
from gpgammon.files import write_atomically

if TYPE_CHECKING:
    from matplotlib.figure import Figure

PICTURE_TYPES = ("png", "svg", "pdf")
_STYLE: dict[Any, Any] = {
    # A name with dollar signs in it is text, not mathematics.
    "text.parse_math": False,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.titlesize": 11,
    "grid.alpha": 0.3,
    "legend.frameon": False,
    "svg.hashsalt": "gpgammon",
}


def check_picture_path(path: Path) -> None:
    if path.suffix[1:].lower() not in PICTURE_TYPES:
        raise GpgammonError(f"cannot draw {path}: a picture's name must end in .png, .svg or .pdf")


@contextmanager
def picture(path: Path, width: float, height: float, dpi: float = 110) -> Iterator["Figure"]:
    """A figure of that many inches, saved when the block ends. It needs no display."""
    # Imported here because it takes half a second, which most commands need not wait for.
    import matplotlib
    from matplotlib.figure import Figure

    check_picture_path(path)
    with matplotlib.rc_context(_STYLE):
        figure = Figure(figsize=(width, height), layout="constrained")
        yield figure
        content = io.BytesIO()
        figure.savefig(content, format=path.suffix[1:].lower(), dpi=dpi)
    write_atomically(path, content.getvalue())


def as_percent(axis: Any) -> None:
    axis.set_major_formatter(lambda value, _position: f"{100 * value:.4g}%")


def as_count(axis: Any) -> None:
    axis.set_major_formatter(lambda value, _position: short_count(value))


def short_count(value: float) -> str:
    return f"{value / 1e6:.3g}M" if value >= 999_500 else f"{value / 1e3:.3g}k" if value >= 1e3 else f"{value:.3g}"
