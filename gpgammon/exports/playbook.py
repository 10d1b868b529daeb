"""A playbook as text, and as a page to print. A player that fits on a card is printed as one."""

from html import escape

from gpgammon._util.board_svg import board_svg
from gpgammon.analysis.inspecting.card import card_of
from gpgammon.analysis.inspecting.playbook import Example, Playbook, StageEntry, playbook
from gpgammon.exports.card import card_html, card_text, wrapped
from gpgammon.players.loading import PlayerLike, load_player
from gpgammon.players.trees import as_tree

_STYLE = """
@page { size: A4; margin: 8mm }
body { font: 7pt/1.15 Arial, "Liberation Sans", Helvetica, "DejaVu Sans Condensed", sans-serif }
body { color: #1c1c22; background: #fff; margin: 0 }
h1 { font-size: 13pt; margin: 0 0 0.8mm }
h2 { font-size: 8.6pt; margin: 0; color: #7a3b12 }
p, ul { margin: 0; padding: 0 }
.rules { columns: 2; column-gap: 7mm; margin: 0 0 1.2mm }
.rules li { margin-left: 3.5mm }
.rules li, section { break-inside: avoid }
main { display: grid; grid-template-columns: 1fr 1fr; gap: 0 4mm }
section, footer { border-top: 0.25mm solid #4a3728; padding: 0.7mm 0 0.9mm; overflow-wrap: anywhere }
.share { font-size: 7pt; font-weight: normal; color: #555; white-space: nowrap }
.when { font-style: italic; margin-bottom: 0.5mm }
.terms li { list-style: none; padding-left: calc(var(--digits) + 1.5mm); text-indent: calc(-1.5mm - var(--digits)) }
.terms b { display: inline-block; width: calc(var(--digits) + 0.8mm); text-indent: 0; text-align: right }
figure { float: right; width: 24mm; margin: 0 0 0 1mm; text-align: center; font-size: 6.6pt }
svg { display: block; width: 100% }
.counts { font-size: 6.6pt; columns: 3; column-gap: 4mm }
.listed span { display: block; break-inside: avoid }
@media screen { body { max-width: 194mm; margin: 8mm auto; padding: 0 4mm } }
@media screen and (min-width: 1200px) { body { zoom: 1.5 } }
@media screen and (max-width: 700px) {
  body, .share, .counts, figure { font-size: 10pt } h2 { font-size: 12pt } figure { float: none; width: 70% }
  main { display: block } .rules, .counts { columns: 1 } .counts span { display: block }
}
"""


def playbook_text(player: PlayerLike) -> str:
    """Any tree player's stages, each with when it applies, its terms and an example, and then how to count."""
    player = as_tree(load_player(player), "a playbook")
    if card := card_of(player):
        return card_text(card)
    book = playbook(player)
    blocks = [[_title(book)], [line for rule in _rules(book) for line in wrapped(rule, "- ")]]
    for number, stage in enumerate(book.stages, 1):
        lines = [*wrapped(f"{stage.name} ({_share(stage)})", f"{number}. "), *wrapped(stage.when, "   When: ")]
        width = max((len(term.signed) for term in stage.terms), default=0)
        lines += [line for term in stage.terms for line in wrapped(term.words, f"   {term.signed:>{width}} ")]
        lines += wrapped(_remark(stage), "   ")
        if stage.example:
            lines.append(f"   Example: in {stage.example.position.to_id()} with {_caption(stage.example)}")
        blocks.append(lines)
    if book.counts:
        blocks.append(
            ["How to count", *(line for head, how in book.counts for line in wrapped(f"{head}: {how}", "- "))]
        )
    return "\n\n".join("\n".join(lines) for lines in blocks)


def playbook_html(player: PlayerLike) -> str:
    """The same as one file that needs no other and has no script. Ten stages of eight terms fill one side of A4."""
    player = as_tree(load_player(player), "a playbook")
    if card := card_of(player):
        return card_html(card)
    book = playbook(player)
    rules = "".join(f"<li>{escape(rule)}</li>" for rule in _rules(book))
    stages = "\n".join(_section(number, stage) for number, stage in enumerate(book.stages, 1))
    counts = "\n".join(f"<span><b>{escape(head)}:</b> {escape(how)}</span>" for head, how in book.counts)
    # Where one side of paper is within reach but many things are counted, their definitions run on.
    layout = "counts" if len(book.stages) <= 10 and len(book.counts) > 44 else "counts listed"
    return (
        '<!DOCTYPE html>\n<html lang="en">\n<head><meta charset="utf-8">'
        '<meta name="viewport" content="width=device-width, initial-scale=1">'
        f"<title>{escape(_title(book))}</title>\n<style>{_STYLE}</style></head>\n"
        f'<body>\n<h1>{escape(_title(book))} <span class="share">In each example, White is to play.</span></h1>\n'
        f"<ul class='rules'>{rules}</ul>\n<main>\n{stages}\n</main>\n"
        f'<footer><h2>How to count</h2><p class="{layout}">\n{counts}\n</p></footer>\n</body>\n</html>'
    )


def _section(number: int, stage: StageEntry) -> str:
    figure = ""
    if example := stage.example:
        board = board_svg(example.position.player, example.position.enemy, example.arrows)
        figure = f"<figure>{board}<figcaption>{escape(_caption(example))}</figcaption></figure>"
    terms = "".join(f"<li><b>{term.signed}</b> {escape(term.words)}</li>" for term in stage.terms)
    digits = max((len(term.signed) for term in stage.terms), default=0)
    return (
        f'<section>{figure}<h2>{number}. {escape(stage.name)} <span class="share">{_share(stage)}</span></h2>'
        f'<p class="when">When: {escape(stage.when)}</p><ul class="terms" style="--digits: {digits}ch">{terms}</ul>'
        f"<p>{_remark(stage)}</p></section>"
    )


def _title(book: Playbook) -> str:
    return f"The playbook of {' '.join(book.name.split())}"


def _rules(book: Playbook) -> list[str]:
    warning = "This is a summary: with weights rounded or parts left out, it may not pick the player's own play."
    return book.rules + [warning] * (not book.exact)


def _share(stage: StageEntry) -> str:
    return f"{'under 1%' if stage.share < 0.005 else f'{stage.share:.0%}'} of decisions"


def _remark(stage: StageEntry) -> str:
    if stage.left_out:
        return f"and {stage.left_out:,} smaller term{'s' * (stage.left_out > 1)}"
    return "" if stage.terms else "Every play scores the same."


def _caption(example: Example) -> str:
    return f"{example.dice[0]}-{example.dice[1]}: {example.play}"
