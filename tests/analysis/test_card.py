"""A card must be the whole player: a reader of its English alone makes the same plays."""

import html
import re
import shutil

import pytest
from card_reader import CardReader, break_tie
from playwright.sync_api import sync_playwright
from self_play import own_decisions

from gpgammon import features, formula, load_player, stages
from gpgammon.analysis.inspecting.card import card_of
from gpgammon.gp.stages import conjuncts
from gpgammon.players.trees import stage_at, stages_of

FEATURES = """
(feature Last (farthest me (at-least me 1)))
(feature Home (count (and (at-least me 2) (points 1 6))))
(feature Risk (- (count (and (exactly me 1) (above 1 6 (at-least them 1)))) (checkers them (points 0 0))))
(feature Off (off me))
"""
# Its few small weights make ties common.
HAND_WRITTEN = f"""{FEATURES}
(contact
  (stage (when (Greater Last 12) (Smaller Last 23)) (sum (-1 Risk) (-1 Last)))
  (stage (when (Smaller Risk 0)) (sum (1 Home) (2 Home)))
  (stage otherwise (sum (2 Home) (-1 Risk))))
(race (stage (when (Smaller Last 7)) Off) (stage otherwise (Mul -1 Last)))
"""


@pytest.mark.parametrize("name", ["gp-card", HAND_WRITTEN], ids=["gp-card", "ties"])
def test_the_card_is_the_player(name, record_property):
    player = load_player(name)
    reader, ties, met = CardReader(formula(player, "playbook")), 0, set()
    for before, dice in own_decisions(player, 150):
        stage, sums = reader.sums(before.player, before.enemy, dice)
        tied = {play for play, total in sums.items() if total == max(sums.values())}
        picked = break_tie(before.player, before.enemy, dice, tied) if len(tied) > 1 else min(tied)
        best, score = player.rank(before, dice)[0]
        assert (stage, picked, sums[picked]) == (stage_at(player, before), (best.enemy, best.player), score), before
        ties, met = ties + (len(tied) > 1), met | {before.is_race}
    record_property("ties", ties)
    assert ties and met == {False, True}


def test_gp_card_keeps_its_limits():
    found, own = stages("gp-card"), {each.name: each for each in features("gp-card")}
    assert [stage.race for stage in found] == [False] * 6 + [True]
    assert len(own) <= 16 and all(len(each.words.split()) <= 20 and "*" not in each.lisp for each in own.values())
    for stage in found:
        assert len(stage.terms) <= 6
        assert all(weight in range(-9, 10) and len(names) == 1 and names[0] in own for weight, names in stage.terms)
    for stage in stages_of(load_player("gp-card")):
        comparisons = conjuncts(stage.condition)
        assert len(comparisons) <= 2 and all(len(each) == 3 and each[1].definition.name in own for each in comparisons)


def test_the_page_to_print_says_what_the_text_does():
    text, page = formula("gp-card", "playbook"), formula("gp-card", "html")
    reader, rows = CardReader(text), re.findall(r"<tr><th>([A-Z])</th><td>(.*?)</td>(.*?)</tr>", page)
    assert {letter: html.unescape(words).lower().removesuffix(".") for letter, words, _ in rows} == reader.counts
    for letter, _, cells in rows:
        assert [int(n.replace("&minus;", "-") or 0) for n in re.findall(r">([^<]*)</td>", cells)] == reader.weights[
            letter
        ]
    words = " ".join(html.unescape(re.sub("<.*?>", " ", page)).split())
    _, steps, whens, _, meanings = text.split("\n\n")
    assert all(" ".join(each.split()) in words for each in (*steps[2:].split("\n- "), whens, meanings))


def test_a_card_explains_only_the_words_that_it_uses():
    meanings = " ".join(CardReader(formula(HAND_WRITTEN, "playbook")).meanings.split())
    assert all(word in meanings for word in ("A blot is", "A made point", "Above means", "may be below 0"))
    assert "roll" not in meanings and "spare" not in meanings


@pytest.mark.parametrize(
    "contact",
    [
        "(Mul Home Risk)",
        "(Mul 0.5 Home)",
        "(Add Home My-Blots)",
        "(stage (when (Greater Home Risk)) Off) (stage otherwise Last)",
    ],
)
def test_a_player_that_a_card_would_misstate_gets_a_playbook(contact):
    player = load_player(f"{FEATURES} (contact {contact}) (race Off)")
    assert card_of(player) is None
    assert formula(player, "playbook").startswith("The playbook of")


@pytest.mark.slow
@pytest.mark.skipif(not shutil.which("chromium"), reason="chromium is not installed")
def test_gp_card_prints_on_half_of_a4():
    with sync_playwright() as playwright:
        page = playwright.chromium.launch(executable_path=shutil.which("chromium")).new_page()
        page.set_content(formula("gp-card", "html").replace("size: A4", "size: 210mm 148mm"))
        printed = page.pdf(prefer_css_page_size=True)
    (size,) = re.findall(rb"/MediaBox \[0 0 ([\d.]+) ([\d.]+)\]", printed)
    assert [float(points) * 25.4 / 72 for points in size] == pytest.approx([210, 148], abs=1)
