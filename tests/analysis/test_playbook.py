import html
import math
import re
import shutil
from collections import Counter

import pytest
import reference
from card_reader import break_tie
from playwright.sync_api import sync_playwright
from reference_terminals import COUNTS
from samples import ROOT, decisions, random_player
from self_play import own_decisions

from gpgammon import GpgammonError, Position, formula, hint, load_player, stages
from gpgammon.analysis.explaining.worked_sums import stage_name, worked_sums
from gpgammon.analysis.inspecting.playbook import playbook
from gpgammon.gp.sets import pset_named
from gpgammon.gp.text.conditions import condition_words
from gpgammon.players.trees import stage_at, stages_of

OPENING = Position.opening()
SHIPPED = ["gp-page", "gp-booklet"]
# Its few small weights make ties common.
HAND_WRITTEN = """
(contact
  (stage (when (Greater My-Last 18.5) (Greater Their-Last 18) (Smaller My-Home-Points 3))
    (Add (Mul 3 (Mul Their-Bar My-Home-Points)) (Mul 2 My-High-Anchor)))
  (stage (when (Greater My-Last 18.5) (Not Their-Bar) (Greater My-Points 3) (Smaller My-Points 7)) My-Key-Points)
  (stage (when (Smaller My-Outside 1)) (Sub My-Off (Mul My-Blots Contact-Left)))
  (stage otherwise (Mul -1 My-Blots)))
(race (stage (when (Smaller My-Last 7)) My-Off) (stage otherwise (Mul -1 My-Outside)))
"""
BOUNDS = {
    r"at least (\d+)|(-?\d+) or more": lambda n: (n, math.inf),
    r"at most (\d+)|(-?\d+) or less": lambda n: (-math.inf, n),
    r"exactly (\d+)": lambda n: (n, n),
    r"^(\d+) to (\d+)|(?<=is )(-?\d+) to (-?\d+)|(?<=is on )(\d+) to (\d+)|(?<=height )(\d+) to (\d+)": lambda *n: n,
    r"^no(?:ne)?\b|\b0$": lambda: (0, 0),
}
PHASES = {
    r"in a race|any (other )?race": (reference.is_race, 1, 1),
    r"with contact|any (other )?position with contact": (reference.is_race, 0, 0),
}


class Reader:
    """Plays from a printed playbook, and checks nothing that the page does not tell it to.

    It understands a definition on the page by finding that sentence in the manual, beside the name of a count.
    """

    def __init__(self, page):
        manual = (ROOT / "docs/primitives.md").read_text(encoding="utf-8").split("## The counts set")[1]
        by_method = {row[-1]: COUNTS[row[0].strip("`")] for row in table_rows(manual) if row[0].strip("`") in COUNTS}
        _, _, *blocks, glossary = page.split("\n\n")
        self.counts = {}
        for entry in glossary.split("\n- ")[1:]:
            heads, method = " ".join(entry.split()).split(": ", 1)
            self.counts |= {singular(head): by_method[method.removesuffix(".")] for head in heads.split("; ")}
        self.stages = [self.read_stage(block) for block in blocks]

    def read_stage(self, block):
        items = [" ".join(item.split()) for item in re.split(r"\n +(?=When:|Example:|[-+]\d+ (?:for each|if) )", block)]
        parts = re.split(", and |, ", items[1].removeprefix("When: "))
        terms = []
        for weight, words in (item.split(" ", 1) for item in items[2:] if item[0] in "+-"):
            factors = re.split(" \u00d7 |, (?=if )| and (?=if )", words.removeprefix("for each "))
            terms.append((int(weight), [self.counts[singular(factor)] for factor in factors]))
        return list(map(self.read_bound, parts)), terms

    def read_bound(self, words):
        for pattern, bound in PHASES.items():
            if re.fullmatch(pattern, words):
                return bound
        for pattern, ends in BOUNDS.items():
            if match := re.search(pattern, words):
                head = singular(f"{words[: match.start()]}...{words[match.end() :]}").removeprefix("... ")
                return self.counts[head], *ends(*map(int, filter(None, match.groups())))
        raise AssertionError(f"nobody can read {words!r}")

    def sums(self, p, e, dice):
        """The stage's number, and the sum for each legal play."""
        number, terms = next(
            (number, terms)
            for number, (bounds, terms) in enumerate(self.stages)
            if all(low <= count(p, e) <= high for count, low, high in bounds)
        )
        plays = reference.legal_results(p, e, dice)
        return number, {x: sum(w * math.prod(count(*x) for count in counts) for w, counts in terms) for x in plays}


def table_rows(markdown):
    return [line[2:-2].split(" | ") for line in markdown.splitlines() if line.startswith("| ")]


def singular(words):
    return re.sub(r"s\b", "", words)


@pytest.mark.parametrize(
    ("name", "usual"), [("gp-page", 200), ("gp-booklet", 40), (HAND_WRITTEN, 200)], ids=[*SHIPPED, "ties"]
)
def test_the_page_is_the_player(name, usual, record_property):
    player = load_player(name)
    reader, ties = Reader(formula(player, "playbook")), 0
    for before, dice in own_decisions(player, usual):
        number, sums = reader.sums(before.player, before.enemy, dice)
        tied = {play for play, total in sums.items() if total == max(sums.values())}
        picked = break_tie(before.player, before.enemy, dice, tied) if len(tied) > 1 else min(tied)
        best = player.rank(before, dice)[0][0]
        assert (number, picked) == (stage_at(player, before), (best.enemy, best.player)), (before, dice)
        ties += len(tied) > 1
    record_property("ties", ties)
    assert name != HAND_WRITTEN or ties > usual / 2


def test_a_race_is_played_by_a_race_stage_though_the_counts_of_a_contact_stage_hold():
    page, before = formula("gp-page", "playbook"), Position.from_id("qwkAAKv2AAAAAA")
    number, sums = Reader(page).sums(before.player, before.enemy, (3, 2))
    assert (number, sum(before.player) - sum(max(sums, key=sums.get)[0])) == (9, 2)
    assert Reader(page.replace("When: with contact, ", "When: ")).sums(before.player, before.enemy, (3, 2))[0] == 0
    assert "- advanced anchors: " in page


@pytest.mark.parametrize("name", [*SHIPPED, "gp-100"])
def test_the_page_to_print_says_all_that_the_text_does(name):
    page = re.sub(r"(?s)<(style|svg|title).*?</\1>", "", formula(name, "html"))
    printed = " ".join(html.unescape(re.sub("</?b>", "", page)).replace("<", " <").replace(">", "> ").split())
    book = playbook(name)
    for stage in book.stages:
        place = printed.index(f"When: {stage.when} ")
        section = printed[place : printed.index("</section>", place)]
        assert re.findall(r"<li> (.*?) </li>", section) == list(map(str, stage.terms))
    assert all(words in printed for words in (*book.rules, *(f"{head}: {how}" for head, how in book.counts)))


@pytest.mark.slow
@pytest.mark.skipif(not shutil.which("chromium"), reason="chromium is not installed")
def test_gp_page_prints_on_one_side_of_a4():
    with sync_playwright() as playwright:
        page = playwright.chromium.launch(executable_path=shutil.which("chromium")).new_page()
        page.set_content(formula("gp-page", "html"))
        printed = page.pdf(prefer_css_page_size=True)
    (size,) = re.findall(rb"/MediaBox \[0 0 ([\d.]+) ([\d.]+)\]", printed)
    assert [float(points) * 25.4 / 72 for points in size] == pytest.approx([210, 297], abs=1)


@pytest.mark.parametrize("name", SHIPPED)
def test_each_stage_has_a_name_of_its_own_and_an_example_that_it_plays(name):
    player, book = load_player(name), playbook(name)
    assert book.exact and sum(stage.share for stage in book.stages) == pytest.approx(1)
    assert [stage.name for stage in book.stages] == [stage.name for stage in stages(name)]
    assert len({stage.name for stage in book.stages}) == len(book.stages)
    for index, stage in enumerate(book.stages):
        position, dice, play, _ = stage.example
        assert (stage_at(player, position), hint(position, dice, player)[0].notation) == (index, play)


def test_shares_are_those_of_the_players_own_decisions(monkeypatch):
    monkeypatch.delenv("GPGAMMON_TEST_DECISIONS", raising=False)
    player = load_player(HAND_WRITTEN)
    met = Counter(stage_at(player, before) for before, _ in own_decisions(player, 1000))
    assert [stage.share for stage in playbook(player).stages] == pytest.approx(
        [met[i] / 1000 for i in range(6)], abs=0.08
    )


def test_names_come_from_the_conditions_and_from_those_that_failed_before():
    assert [stage.name for stage in stages(HAND_WRITTEN)] == [
        "Both still back, weak board",
        "Still back",
        "All home",
        "Not yet home",
        "Race: all home",
        "Race: not yet home",
    ]
    player = "(contact (stage (when (Greater My-Last 18)) 1) (stage (when Their-Bar) 1) (stage otherwise 1)) (race 0)"
    assert [stage.name for stage in stages(player)] == ["Still back", "Enemy on the bar, escaped", "Escaped", "race"]
    alike = "(stage (when (Greater My-Last 20)) 1) (stage (when (Greater My-Last 19)) 1) (stage otherwise 1)"
    assert len({stage.name for stage in stages(f"(contact {alike}) (race 0)")}) == 4


@pytest.mark.parametrize(
    ("condition", "words"),
    [
        ("(Greater My-Home-Points 2)", "at least 3 home points made"),
        ("(Greater 2 My-Home-Points)", "at most 1 home point made"),
        ("(Greater My-Back 0.5) (Smaller My-Back 2)", "exactly 1 checker of yours back"),
        (
            "(Not Their-Bar) (Smaller My-Last 18.5)",
            "no enemy checkers on the bar, and your last checker is on 18 or less",
        ),
        ("(Smaller My-Lead 1)", "your lead in pips is 0 or less"),
        ("(Greater Player-Rearmost 0.72)", "the last checker is on 19 or more"),
        ("(Player-Blocked 20)", "at least 2 checkers of yours on your 5-point"),
        ("(Greater Containment 0.3)", "Containment > 0.3"),
        ("(Or My-Bar Their-Bar) My-Off", "at least 1 checker off, and (My-Bar or Their-Bar)"),
    ],
)
def test_a_condition_in_words(condition, words):
    player = load_player(f"(contact (stage (when {condition}) 1) (stage otherwise 0)) (race 0)")
    assert condition_words(stages_of(player)[0].condition) == words


def test_worked_sums_are_the_pages_terms_counted_on_the_board():
    player = load_player("gp-page")
    reader, book = Reader(formula(player, "playbook")), playbook(player)
    for before, dice in [each for each in decisions(60) if each[0].successors(each[1])]:
        plays, index = hint(before, dice, player)[:3], stage_at(player, before)
        sums = worked_sums(player, before, plays)
        assert sums.stage == stage_name(player, before) == book.stages[index].name
        assert [row[:2] for row in sums.rows] == book.stages[index].terms
        for column, play in enumerate(plays):
            sides = play.position.enemy, play.position.player
            counted = [
                " \u00d7 ".join(str(int(count(*sides))) for count in each) for _, each in reader.stages[index][1]
            ]
            assert [row.counts[column] for row in sums.rows] == counted
            assert sum(row.points[column] for row in sums.rows) == sums.totals[column] == play.score


@pytest.mark.parametrize("name", ["gp-100", "gp-paper", "pubeval", "td"])
def test_only_a_short_sum_of_whole_weights_is_worked(name):
    player = load_player(name)
    assert worked_sums(player, OPENING, hint(OPENING, "31", player)[:2]) is None is stage_name(player, OPENING)


@pytest.mark.parametrize("seed", range(3))
def test_any_tree_has_a_playbook_that_defines_its_terminals(seed):
    text = " ".join(formula(random_player(seed, "extended"), "playbook").split())
    terms, _, glossary = text.partition("How to count")
    used = [each for each in pset_named("extended").definitions if re.search(rf"[ (]{each.name}(?![-\w])", terms)]
    assert used and all(f"{each.name}: {each.method}" in glossary for each in used if each.op is None)


def test_a_summary_says_so_and_other_players_are_refused():
    book = playbook("gp-500")
    assert not book.exact and len(book.stages[0].terms) == 24
    assert f"and {book.stages[0].left_out} smaller terms" in formula("gp-500", "playbook")
    assert "Every play scores the same" in formula("(contact 1) (race 0)", "playbook")
    with pytest.raises(GpgammonError, match="needs a tree"):
        playbook("td")


def test_a_stages_name_stays_text():
    page = formula('(contact (stage "<script>x & y" (when Their-Bar) My-Off) (stage otherwise 0)) (race 0)', "html")
    assert "&lt;script&gt;x &amp; y" in page and "<script" not in page
