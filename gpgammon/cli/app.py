"""The `gpgammon` command. Each command imports what it needs when it runs, so that `--help` is instant."""

import re
import sys
from importlib import import_module
from itertools import chain
from typing import Annotated, Any

import typer
from typer.core import TyperGroup

from gpgammon.cli.running import ListingPresets
from gpgammon.errors import GpgammonError
from gpgammon.version import __version__

# Each command is the function of its name in the module of its name, unless another module is given.
_GROUPS = {
    "Evolve a player": ["evolve", "evolve.resume", "sweep", "fit", "prune"],
    "Read it": ["show", "inspect", "show.players"],
    "Measure it": ["compare", "plot", "rate", "calibrate", "study", "benchmark"],
    "Use it at the board": ["hint", "play", "web", "review", "serve"],
}


class _Grouped(TyperGroup):
    def format_commands(self, ctx: Any, formatter: Any) -> None:
        for title, entries in _GROUPS.items():
            names = [entry.rpartition(".")[2] for entry in entries]
            with formatter.section(title):
                formatter.write_dl([(name.ljust(9), self.commands[name].get_short_help_str(200)) for name in names])


app = typer.Typer(
    cls=_Grouped,
    help="Evolve readable backgammon players by genetic programming.\n\n"
    "A PLAYER is a built-in name (see: gpgammon players), a .json or .lisp file, or a run folder.",
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"]},
)
for entry in chain(*_GROUPS.values()):
    command = getattr(import_module(f"gpgammon.cli.{entry.partition('.')[0]}"), entry.rpartition(".")[2])
    if isinstance(command, typer.Typer):
        app.add_typer(command, name=entry)
    else:
        app.command(cls=ListingPresets if entry == "evolve" else None)(command)


def _print_version(wanted: bool) -> None:
    if wanted:
        print(f"gpgammon {__version__}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[bool, typer.Option("--version", callback=_print_version, help="Print the version.")] = False,
) -> None:
    pass


def main() -> None:
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="replace")
    # An XGID without its prefix usually starts with a dash, and would be taken for an option.
    arguments = ["XGID=" + word if re.match(r"-[-A-Za-z]{20,}(:|%3[Aa])", word) else word for word in sys.argv[1:]]
    try:
        app(arguments, prog_name="gpgammon")
    except (GpgammonError, OSError, MemoryError) as error:
        from gpgammon.cli.terminal import complain

        complain(f"Error: {'there is not enough memory for that' if isinstance(error, MemoryError) else error}")
        sys.exit(1)
