"""A card as text, and as half a page to print."""

import textwrap
from html import escape

from gpgammon.analysis.inspecting.card import Card
from gpgammon.gp.text.printing import WIDTH

_STYLE = """
@page { size: A4; margin: 8mm }
body { font: 7.5pt/1.2 Arial, "Liberation Sans", Helvetica, "DejaVu Sans Condensed", sans-serif }
body { color: #1c1c22; background: #fff; margin: 0 }
h1 { font-size: 12pt; margin: 0 0 1.2mm; color: #7a3b12 }
header { display: grid; grid-template-columns: 3fr 2fr; gap: 0 6mm; margin-bottom: 1.5mm }
ol, ul, p { margin: 0; padding: 0 }
ol { padding-left: 4mm }
ul { list-style: none }
table { border-collapse: collapse; width: 100%; border-bottom: 0.25mm solid #4a3728; margin-bottom: 1.5mm }
thead { border-bottom: 0.25mm solid #4a3728 }
td, th { padding: 0.3mm 1mm; text-align: left }
tbody tr:nth-child(even) { background: #f4eee6; print-color-adjust: exact }
.weight { text-align: center; width: 5mm; border-left: 0.15mm solid #b9a998; font-weight: bold }
@media screen { body { max-width: 194mm; margin: 8mm auto; padding: 0 4mm } }
@media screen and (min-width: 1200px) { body { zoom: 1.5 } }
@media screen and (max-width: 700px) { header { display: block } ul { margin-top: 2mm } .weight { padding: 0 0.3mm } }
"""


def card_text(card: Card) -> str:
    width = 2 + max(len(_signed(weight)) for count in card.counts for weight in count.weights)

    def cells(texts: list[str]) -> str:
        return "".join(text.rjust(width) for text in texts) + "  "

    table = [cells([heading for heading, _ in card.stages]) + "Each stage's weight for this count"]
    for letter, words, weights in card.counts:
        table += wrapped(words, f"{cells([_signed(weight) or '.' for weight in weights])}{letter}  ")
    blocks = [
        [_title(card)],
        [line for step in card.steps for line in wrapped(step, "- ")],
        [line for heading, when in card.stages for line in wrapped(when, f"Stage {heading}: ")],
        table,
        wrapped(" ".join(card.meanings), ""),
    ]
    return "\n\n".join("\n".join(lines) for lines in blocks)


def card_html(card: Card) -> str:
    """One file that needs no other and has no script. Sixteen counts fill half a side of A4."""
    steps = "".join(f"<li>{escape(step)}</li>" for step in card.steps)
    stages = "".join(f"<li><b>Stage {heading}:</b> {escape(when)}</li>" for heading, when in card.stages)
    headings = "".join(f'<th class="weight">{heading}</th>' for heading, _ in card.stages)
    rows = []
    for letter, words, weights in card.counts:
        cells = "".join(f'<td class="weight">{_signed(each).replace("-", "&minus;")}</td>' for each in weights)
        rows.append(f"<tr><th>{letter}</th><td>{escape(words)}</td>{cells}</tr>")
    return (
        '<!DOCTYPE html>\n<html lang="en">\n<head><meta charset="utf-8">'
        '<meta name="viewport" content="width=device-width, initial-scale=1">'
        f"<title>{escape(_title(card))}</title>\n<style>{_STYLE}</style></head>\n"
        f"<body>\n<h1>{escape(_title(card))}</h1>\n<header><ol>{steps}</ol><ul>{stages}</ul></header>\n"
        f"<table><thead><tr><th></th><th>Each count, and its weight in each stage</th>{headings}</tr></thead>\n"
        "<tbody>\n"
        + "\n".join(rows)
        + f"\n</tbody></table>\n<p>{escape(' '.join(card.meanings))}</p>\n</body>\n</html>"
    )


def _title(card: Card) -> str:
    return f"The card of {' '.join(card.name.split())}"


def _signed(weight: int) -> str:
    return f"{weight:+}" if weight else ""


def wrapped(text: str, first: str) -> list[str]:
    return textwrap.wrap(text, WIDTH, initial_indent=first, subsequent_indent=" " * len(first), break_on_hyphens=False)
