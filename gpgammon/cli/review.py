"""`review`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from gpgammon.cli.options import Json, PrimitivesFiles
from gpgammon.cli.progress import counting, working
from gpgammon.cli.terminal import console, prepare, printable, say, say_json, say_table
from gpgammon.errors import GpgammonError
from gpgammon.players.defaults import DEFAULT_JUDGE

if TYPE_CHECKING:
    from gpgammon.analysis.reviewing.review import Review

_LISTED_SIDES = 10

Encoding = Annotated[
    str | None, typer.Option(metavar="NAME", help="Of match files that are not Unicode, such as cp1251.")
]


def review(
    places: Annotated[
        list[Path], typer.Argument(metavar="FILE|FOLDER...", help="Match files (.mat, .txt).", show_default=False)
    ],
    player: Annotated[str | None, typer.Option(metavar="NAME", help="Review only this name in the files.")] = None,
    judge: Annotated[str, typer.Option(metavar="PLAYER", help="A player whose scores are points.")] = DEFAULT_JUDGE,
    playbook: Annotated[str, typer.Option(metavar="PLAYER", help="Its stages sort the positions.")] = "gp-page",
    worst: Annotated[int, typer.Option(min=0, max=1000, metavar="N", help="How many of the worst plays to list.")] = 5,
    html: Annotated[Path | None, typer.Option(metavar="FILE", help="Also write a page with boards.")] = None,
    csv: Annotated[Path | None, typer.Option(metavar="FILE", help="Also write a row for each decision.")] = None,
    encoding: Encoding = None,
    as_json: Json = False,
    primitives: PrimitivesFiles = None,
) -> None:
    """Review your matches: what the checker play cost as for money, where, and why."""
    prepare(primitives)
    from gpgammon._util.files import write_atomically
    from gpgammon._util.outputs import check_output
    from gpgammon.analysis.reviewing.review import review as review_matches
    from gpgammon.exports.review import CSV_FILE, HTML_FILE, review_csv, review_html

    if html and csv and html.resolve() == csv.resolve():
        raise GpgammonError(f"--html and --csv both name {html}: choose two files")
    check_output(html, HTML_FILE)
    check_output(csv, CSV_FILE)
    with counting("Reviewing", "matches") as report:
        found = review_matches(
            places, judge, player=player, worst=worst, playbook=playbook, on_progress=report, encoding=encoding
        )
    with working("Writing"):
        if html:
            write_atomically(html, review_html(found).encode(errors="replace"))
        if csv:
            # Without the byte-order mark, spreadsheets misread names with accents.
            write_atomically(csv, review_csv(found).encode("utf-8-sig", errors="replace"))
        data = found.to_dict()
    if as_json:
        say_json(data)
        return
    _show(found)
    if written := " and ".join(str(path) for path in (html, csv) if path):
        say(f"\nWrote {written}.")


def _show(found: "Review") -> None:
    from gpgammon.cli.board import board_text
    from gpgammon.exports.review import introduction, portion_tables, sides_table, worst_of

    say("\n".join(introduction(found)) + "\n")
    has_others = len(found.sides) > len(found.featured)
    listed = sorted(found.sides, key=lambda side: -side.decisions)[:_LISTED_SIDES] if has_others else found.sides
    say_table(*sides_table(listed))
    if len(listed) < len(found.sides):
        say(f"and {len(found.sides) - len(listed):,} more")
    for side in found.featured:
        if len(found.matches) > 1 or len(found.sides) == 1:
            for index, table in enumerate(portion_tables(side)):
                say(f"\nWhere the points of {side.label} go\n" if index == 0 else "", "bold")
                say_table(*table)
        if side.worst:
            say(f"\nThe worst plays of {side.label}", "bold")
        for mistake, place in worst_of(side, found):
            play = mistake.play
            roll = "{}-{}".format(*play.dice)
            say(f"\n{play.loss:.3f} points: with {roll}, {mistake.played} instead of {mistake.better}")
            say(f"  {place}", "bright_black")
            console().print(board_text(play.position, printable(side.label), "the opponent"), end="")
            say("\n".join([f"  Why {mistake.better} is better:", *(f"  - {line}" for line in mistake.reasons)]))
    if has_others:
        say("\nFor another player's details, add --player NAME.")
    if found.problems:
        say("\nSee the warnings for what was left out or guessed.")
