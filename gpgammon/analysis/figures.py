"""What all pictures share: their look, and how they are saved."""

import io
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from gpgammon._util.files import write_atomically
from gpgammon._util.outputs import PICTURE, PICTURE_MARK, check_output
from gpgammon.errors import GpgammonError

if TYPE_CHECKING:
    from matplotlib.figure import Figure as Figure
else:
    Figure = "Figure"  # for annotations, since matplotlib is imported only to draw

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


def check_picture_path(path: Path | None) -> None:
    if path and path.suffix[1:].lower() not in PICTURE_TYPES:
        raise GpgammonError(f"cannot draw {path}: a picture's name must end in .png, .svg or .pdf")
    check_output(path, PICTURE)


@contextmanager
def picture(width: float, height: float, dpi: float = 110) -> Iterator[Figure]:
    """A figure of that many inches, to draw on within the block. It needs no display."""
    # Imported here because it takes half a second, which most commands need not wait for.
    import matplotlib
    from matplotlib.figure import Figure

    with matplotlib.rc_context(_STYLE):
        figure = Figure(figsize=(width, height), dpi=dpi, layout="constrained")
        # A notebook then shows it whether or not pyplot has been set up.
        vars(figure)["_repr_png_"] = partial(rendered, figure, "png")
        yield figure


def rendered(figure: Figure, kind: str) -> bytes:
    import matplotlib

    content = io.BytesIO()
    with matplotlib.rc_context(_STYLE):
        figure.savefig(content, format=kind, metadata={"Creator": PICTURE_MARK})
    return content.getvalue()


def save_picture(figure: Figure, path: Path) -> None:
    write_atomically(path, rendered(figure, path.suffix[1:].lower()))


def as_percent(axis: Any) -> None:
    axis.set_major_formatter(lambda value, _position: f"{100 * value:.4g}%")


def as_count(axis: Any) -> None:
    axis.set_major_formatter(lambda value, _position: short_count(value))


def short_count(value: float) -> str:
    return f"{value / 1e6:.3g}M" if value >= 999_500 else f"{value / 1e3:.3g}k" if value >= 1e3 else f"{value:.3g}"
