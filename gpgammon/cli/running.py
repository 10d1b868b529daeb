"""What `evolve`, `resume` and `sweep` share."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Annotated, Any

import typer
from typer.core import TyperCommand

from gpgammon.cli.terminal import command_line, prepare, say

_PRESETS = Path(__file__).parents[1] / "experiment/presets"
MAIN_PRESETS = ["discover", "quick", "card", "playbook", "genes", "paper", "knockout", "td"]

Config = Annotated[
    str, typer.Argument(metavar="[PRESET | CONFIG.toml]", help="A config, or a preset: evolve --help lists them.")
]


class ListingPresets(TyperCommand):
    """Its help ends with the first line of each preset's file."""

    def format_epilog(self, ctx: Any, formatter: Any) -> None:
        lines = {path.stem: path.read_text("utf-8").partition("\n")[0].lstrip("# ") for path in _PRESETS.glob("*.toml")}
        others = sorted(lines.keys() - MAIN_PRESETS)
        for title, names in (("Main presets", MAIN_PRESETS), ("Other presets", others)):
            with formatter.section(title):
                formatter.write_dl([(name.ljust(max(map(len, lines))), lines[name]) for name in names])


def read_overrides(config: str, assignments: list[str] | None, files: list[Path] | None) -> dict[str, Any]:
    """A run that uses primitives gets those of the first file, unless `--set` names others."""
    sets = prepare(files)
    from gpgammon.experiment.config import load_settings, parse_assignment

    overrides: dict[str, Any] = dict(map(parse_assignment, assignments or ()))
    key = load_settings(config, overrides).primitives_key if sets else None
    return {key: sets[0], **overrides} if key else overrides


@contextmanager
def stopping_gracefully(
    unit: str, files: list[Path] | None, options: dict[str, Any], folder: Path | None = None
) -> Iterator[None]:
    """After a signal, print the command that goes on: with `folder`, or else with the one that was stopped."""
    from gpgammon.experiment.interrupts import RunInterrupted

    try:
        yield
    except RunInterrupted as stop:
        again = [word for key, value in options.items() if value for word in (f"--{key.replace('_', '-')}", value)]
        count = f"{stop.saved:,} {unit}{' is' if stop.saved == 1 else 's are'}"
        say(
            f"\nStopped, and {count} saved. To go on:"
            if stop.saved
            else f"\nStopped before a {unit} was kept. To start again:"
        )
        say("  " + command_line("resume", folder or stop.folder, *again, primitives=files))
        raise typer.Exit(128 + stop.signal_number) from None
