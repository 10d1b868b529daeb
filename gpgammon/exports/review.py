"""A review as tables of text, as CSV, and as one HTML file that stands alone. Names from files stay text in each."""

from collections.abc import Iterator, Sequence
from html import escape
from typing import Any, NamedTuple

from gpgammon._util.board_svg import board_svg
from gpgammon._util.outputs import Kind
from gpgammon._util.tables import csv_table, html_table
from gpgammon.analysis.reviewing.judging import JudgedPlay
from gpgammon.analysis.reviewing.review import Review
from gpgammon.analysis.reviewing.sides import MIN_GAMES_FOR_INTERVAL, Mistake, Portion, Side
from gpgammon.analysis.strength.statistics import Interval
from gpgammon.interop.steps import moves_to
from gpgammon.position import Position

_FIRST_COLUMNS = ("file", "game", "turn", "player", "position", "dice", "played", "best", "loss", "stage", "theme")
CSV_COLUMNS = (*_FIRST_COLUMNS, "move", "without")
_HEAD = '<!DOCTYPE html>\n<html lang="en">\n<meta charset="utf-8">\n<meta name="generator" content="gpgammon review">\n'
# Earlier releases wrote fewer columns.
CSV_FILE = Kind("this table", rb"\W*" + "[,;\t]".join(_FIRST_COLUMNS).encode())
HTML_FILE = Kind("a review", rb'.{0,100}<meta name="generator" content="gpgammon review">')

_STYLE = """
:root { color-scheme: light dark; --line: #8884; --soft: #8881; }
body { font: 16px/1.5 system-ui, sans-serif; max-width: 58rem; margin: 2rem auto; padding: 0 1rem; }
h1, h2, p, li { overflow-wrap: anywhere; }
h2 { margin-top: 2.5rem; border-bottom: 1px solid var(--line); }
.table { overflow-x: auto; }
table { border-collapse: collapse; font-variant-numeric: tabular-nums; }
th, td { padding: .25rem .6rem; border-bottom: 1px solid var(--line); text-align: right; white-space: nowrap; }
th:first-child, td:first-child { text-align: left; white-space: normal; min-width: 8rem; padding-left: 0; }
article { background: var(--soft); border-radius: 8px; padding: .1rem 1rem; margin: 1rem 0; break-inside: avoid; }
.boards { display: grid; grid-template-columns: repeat(auto-fit, minmax(15rem, 1fr)); gap: 1rem; }
figure { margin: 0; } svg { width: 100%; height: auto; } small { opacity: .75; } summary { cursor: pointer; }
"""


class Table(NamedTuple):
    """Ready text. The first column holds names, and the others figures."""

    columns: Sequence[str]
    rows: list[Sequence[str]]


def introduction(review: Review) -> list[str]:
    """What was judged, by whom, and what the figures mean."""
    games = sum(len(match.game_numbers) for match in review.matches)
    return [
        f"{_counted(len(review.matches), 'match', 'matches')} with {_counted(games, 'game', 'games')}, "
        f"judged by {review.judge}. {review.note}",
        "Error is thousandths of a point lost for each decision. "
        f"Its 95% interval is given where there are {MIN_GAMES_FOR_INTERVAL} games or more.",
    ]


def sides_table(sides: Sequence[Side]) -> Table:
    """A row for each side."""
    rows: list[Sequence[str]] = [
        (side.label, f"{side.matches:,}", f"{side.decisions:,}", *_error(side.error, side.error_ci, side.decisions))
        for side in sides
    ]
    return _without_empty_columns(("player", "matches", "decisions", "error", "interval"), rows)


def portion_tables(side: Side) -> list[Table]:
    """Where a side's points went: by stage, and by theme. There are none if it lost nothing."""

    def row(each: Portion) -> Sequence[str]:
        interval = "{:.0f}-{:.0f}%".format(*(100 * end for end in each.share_ci)) if each.share_ci else ""
        figures = f"{each.decisions:,}", f"{each.points:.2f}", f"{each.share:.0%}", interval
        return each.name, *figures, *_error(each.error, each.error_ci, each.decisions)

    figures = "points lost", "share", "interval", "error", "interval"
    return [
        _without_empty_columns((*first, *figures), list(map(row, portions)))
        for first, portions in ((("stage", "decisions"), side.stages), (("theme", "mistakes"), side.themes))
        if side.themes
    ]


def worst_of(side: Side, review: Review) -> Iterator[tuple[Mistake, str]]:
    """Each of a side's worst plays, with where to find it and how it was judged."""
    for mistake, place in zip(side.worst, review.places(side.worst_plays()), strict=True):
        source = f"{place['source']}, " * (len(review.matches) > 1 and bool(place["source"]))
        move = f"move {place['move']}" if place["move"] else f"turn {place['turn']}"
        without = f". Judged without {place['without']}, which are worthless at this score" * bool(place["without"])
        yield (
            mistake,
            f"{source}game {place['game']}, {move}: {mistake.play.position.to_id()} ({mistake.play.stage}){without}",
        )


def review_csv(review: Review) -> str:
    """A row for each decision."""

    def row(play: JudgedPlay, place: dict[str, Any]) -> dict[str, object]:
        played, name = play.notation(play.after), review.matches[play.match].names[play.side]
        plays = played, play.notation(play.best) if play.loss else played
        cells = name, play.position.to_id(), "{}{}".format(*play.dice), *plays, play.loss, play.stage, play.theme
        return {"file": place["source"], **place, **dict(zip(CSV_COLUMNS[3:11], cells, strict=True))}

    return csv_table(CSV_COLUMNS, map(row, review.plays, review.places(review.plays)))


def review_html(review: Review) -> str:
    """A page with no script, that loads nothing."""
    title = escape("Review of " + " and ".join(side.label for side in review.featured))
    head = [
        """<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">""",
        '<meta name="viewport" content="width=device-width, initial-scale=1">',
        f"<title>{title}</title>\n<style>{_STYLE}</style>\n<h1>{title}</h1>",
    ]
    return _HEAD + "\n".join([*head, *_body(review)]) + "\n</html>\n"


def _body(review: Review) -> Iterator[str]:
    yield from (f"<p>{escape(sentence)}</p>" for sentence in introduction(review))
    yield _html(sides_table(review.featured))
    if review.problems:
        yield _folded(f"Warnings: {len(review.problems):,}", _list(review.problems))
    for side in review.featured:
        yield f"<h2>{escape(side.label)}</h2>"
        if not side.themes:
            yield "<p>The judge found no mistake.</p>"
            continue
        by_stage, by_theme = portion_tables(side)
        yield f"<h3>By kind of position</h3><p>The stages are those of {escape(review.playbook)}.</p>{_html(by_stage)}"
        yield f"<h3>By theme</h3><p>A mistake goes under the idea that speaks most against it.</p>{_html(by_theme)}"
        if side.worst:
            yield "<h3>The worst plays</h3><p>The side on roll has the light checkers, and moves toward 1.</p>"
        yield from (_article(*each) for each in worst_of(side, review))
    if len(review.matches) > 1:
        yield "<h2>All that was judged</h2>"
        if len(review.sides) > len(review.featured):
            yield _folded("Every player", _html(sides_table(sorted(review.sides, key=lambda side: -side.decisions))))
        rows: list[Sequence[str]] = [
            (each.source, each.names[0], f"{each.errors[0]:.1f}", each.names[1], f"{each.errors[1]:.1f}")
            for each in review.matches
        ]
        yield _folded("Every match", _html(Table(("file", "left", "error", "right", "error"), rows)))


def _article(mistake: Mistake, place: str) -> str:
    play = mistake.play

    def figure(caption: str, notation: str, after: Position) -> str:
        arrows = [(move.source, move.target) for move in moves_to(play.position, play.dice, after)]
        board = board_svg(play.position.player, play.position.enemy, arrows)
        return f"<figure><figcaption>{caption} <b>{notation}</b></figcaption>{board}</figure>"

    boards = figure("Played", mistake.played, play.after) + figure("Better", mistake.better, play.best)
    return (
        f"<article><p><b>Roll {play.dice[0]}-{play.dice[1]}: {play.loss:.3f} points lost</b><br>"
        f'<small>{escape(place)}</small></p><div class="boards">{boards}</div>'
        f"<p>Why {mistake.better} is better:</p>{_list(mistake.reasons)}</article>"
    )


def _html(text: Table) -> str:
    return f'<div class="table">{html_table(*text)}</div>'


def _list(lines: Sequence[str]) -> str:
    return f"<ul>{''.join(f'<li>{escape(line)}</li>' for line in lines)}</ul>"


def _folded(summary: str, content: str) -> str:
    return f"<details><summary>{summary}</summary>{content}</details>"


def _error(error: float, interval: Interval | None, decisions: int) -> tuple[str, str]:
    return f"{error:.1f}" if decisions else "-", "{:.1f}-{:.1f}".format(*interval) if interval else ""


def _without_empty_columns(columns: Sequence[str], rows: list[Sequence[str]]) -> Table:
    used = [index for index in range(len(columns)) if any(row[index] for row in rows)]
    return Table([columns[index] for index in used], [[row[index] for index in used] for row in rows])


def _counted(number: int, one: str, many: str) -> str:
    return f"{number:,} {one if number == 1 else many}"
