import re
from collections import Counter
from random import Random

import numpy as np
import pytest
import reference
from reference_reasons import check_counts, check_description, check_reason, shots
from samples import ROOT, position
from self_play import own_decisions

from gpgammon import Position, chances, explain, hint, load_player
from gpgammon.analysis.explaining.descriptions import Checkers
from gpgammon.analysis.explaining.evidence import measure_evidence, shipped_evidence
from gpgammon.analysis.explaining.facts import FACTS, KINDS, compared, facts_for, kinds_of
from gpgammon.analysis.explaining.hints import own_plays
from gpgammon.analysis.explaining.next_roll import forced_blots
from gpgammon.engine import to_counts
from gpgammon.gp.text.units import with_count
from gpgammon.position import board_of

OPENING = Position.opening()
# Each is the mover's chance, given the chances of the side that rolls next.
OUTCOMES = {
    "wins more games": lambda odds: 1 - odds.win,
    "wins more gammons": lambda odds: odds.lose_gammon,
    "wins more backgammons": lambda odds: odds.lose_backgammon,
    "loses fewer gammons": lambda odds: odds.win_gammon,
    "loses fewer backgammons": lambda odds: odds.win_backgammon,
}


def sides(play):
    return play.position.enemy, play.position.player


def judge_named(name):
    return "td-large" if name == "the bear-off database" else name


def check(why, before, plays):
    """Reads every line back, and says what sort of answer they are. `plays` is by notation."""
    start, (better, worse) = (before.player, before.enemy), (plays[why.play], plays[why.against])
    # The first line names the judge of a close pair, and any other has had a look at the next roll.
    judge = "td-large" if "td-large puts" in why.lines[0] else "td-large:1"
    gap = chances(worse.position, judge).points - chances(better.position, judge).points
    first, *rest = why.lines
    if re.fullmatch("The plays are level: .* scores them the same", first):
        assert (why.gap, rest) == (0, [])
        return "level"
    if found := re.fullmatch(r"The plays are (?:level|close).*: .* puts (\S+) points between them(?:\. (.*))?", first):
        assert not rest and float(found[1]) == pytest.approx(abs(gap), abs=6e-4) and abs(gap) < 0.04
        for text, words in re.findall(r"((?:\S*/\S* )+)([^/]*)(?:, and |$)", found[2] or ""):
            own = plays[text.strip()]
            check_description(words, start, sides(own), sides(worse if own is better else better))
        return "close"
    if gap < 0:
        better, worse = worse, better
    if found := re.fullmatch(r"No simple count speaks for (.*), so its lead rests on .* alone", first):
        assert found[1] == better.notation
    elif gap < 0:
        assert first.startswith(f"{better.notation} is better, says ")
        first = first.split(". It ", 1)[1]
    assert abs(gap) >= 0.0099 and len(rest) <= 2 and not first.startswith("But")
    for line in first, *rest:
        if found := re.search(
            f"(?i)({'|'.join(OUTCOMES)})(, though it wins fewer games)?, says (.*): (.*), against (.*)", line
        ):
            odds = [chances(each.position, judge_named(found[3])) for each in (better, worse)]
            own, other = (100 * OUTCOMES[found[1].lower()](each) for each in odds)
            assert [float(found[n][:-1]) for n in (4, 5)] == pytest.approx([own, other], abs=0.051)
            assert (own > other) == ("more" in found[1]) and not (found[2] and odds[0].win < odds[1].win)
        elif line.startswith(f"But {worse.notation} "):
            check_reason(line.removeprefix(f"But {worse.notation} "), start, sides(worse), sides(better))
        elif not line.startswith("No simple count"):
            check_reason(line, start, sides(better), sides(worse))
    return "no count" if "No simple count" in first else "reason"


@pytest.mark.parametrize("name", ["td-large", "gp-chances", "gp-paper"])
def test_every_line_is_true_and_speaks_for_the_better_play(name):
    player, rng, answers = load_player(name), Random(1), Counter()
    for before, dice in own_decisions(player, 30):
        plays = own_plays(before, dice, player)
        play, against = plays[:2] if rng.random() < 0.6 else (rng.choice(plays[1:]), plays[0])
        why = explain(before, dice, player, play=play, against=against)
        try:
            answers[check(why, before, {each.notation: each for each in plays})] += 1
        except AssertionError as error:
            error.add_note(f"{before.to_id()} {dice}: {why.play} against {why.against}: {why.lines}")
            raise
    assert answers["reason"] > 4 * answers["no count"] and answers["close"]


def test_every_fact_counts_what_its_words_say():
    """Lines give only the weightiest facts, so here each is checked in the first few pairs that it tells apart."""
    player, checked, met = load_player("gp-paper"), Counter(), []
    # Few games come to a hit that leaves no blot in range, or to a backgammon.
    rare = [(position({13: 2, 6: 13}, {14: 1, 6: 14}), (2, 2)), (position({20: 1, 8: 14}, {2: 4}), (3, 2))]
    for before, dice in [*rare * 8, *own_decisions(player, 600)]:
        met.append((before, *Random(len(met)).sample([after.swapped() for after in before.successors(dice)], 2)))
    boards = np.array([[board_of(each) for each in three] for three in met])
    pairs = boards[:, 1:].transpose(1, 0, 2)
    for kind in KINDS:
        gammon_risks = (to_counts(pairs.reshape(-1, pairs.shape[2]))[:, 0, 0] == 0) * (kind == "saving the gammon")
        rows = np.flatnonzero(kinds_of(pairs, gammon_risks.reshape(2, -1)) == kind)[:250]
        for (_, fact), counts, edges in zip(facts_for(kind), *compared(kind, pairs[:, rows]), strict=True):
            # Plain Python takes too long to bear off a full board.
            is_quick = [fact.name != "rolls to get off" or reference.pips(met[row][1].player) < 16 for row in rows]
            for index in np.flatnonzero(edges * is_quick)[: 2 if callable(fact.counter) else 8]:
                order = [0, 1, 2] if edges[index] > 0 else [0, 2, 1]
                three = [(met[rows[index]][n].player, met[rows[index]][n].enemy) for n in order]
                own, other = (f"{counts[n - 1, index]:g}" for n in order[1:])
                words = f"{with_count(fact.phrase, own)}, against {other}"
                check_counts(words, *three[1:])
                deed = fact.description
                if callable(deed):
                    deed = deed(*(Checkers(*each) for each in to_counts(boards[rows[index], order]).tolist()))
                if deed:
                    check_description(deed, *three, words)
                    checked[fact.name] += 1
    assert set(checked) == {fact.name for facts in FACTS.values() for fact in facts}


def test_the_reader_catches_a_false_line():
    plays = {play.notation: sides(play) for play in hint(OPENING, "31")}
    boards = (OPENING.player, OPENING.enemy), plays["8/5 6/5"], plays["24/23 13/10"]
    check_reason("Makes the 5-point: 2 home points, against 1", *boards)
    for line in [
        "Makes the 4-point: 2 home points, against 1",
        "Makes the 5-point: 3 home points, against 1",
        "Keeps the 5-point: 2 home points, against 1",
        "Leaves fewer shots: 2 home points, against 1",
        "Stacks less: 12 pips to leave the enemy's home, against 11",
        "Blocks more: the enemy is 44% free to leave, against 68",
    ]:
        with pytest.raises(AssertionError):
            check_reason(line, *boards)


@pytest.mark.parametrize(
    ("board", "dice", "player", "wanted", "unwanted"),
    [
        ("c5zBQGDfLQAAAA", "63", "gp-best", "^Takes two off", "block"),
        ("/+4BAAC23QwAQQ", "51", "td-large", "^The plays are close for saving the gammon", r"block|-point"),
        ("3TYAAPjeAwABAg", "62", "gp-best", "^The plays are close for saving the gammon", r"block|-point"),
        ("c24GCAw7twEjAA", "63", "td-large", r"\. 16/10 13/10 makes the 10-point", "But"),
        ("rD2UQDB2LwAAAA", "21", "td-large", "5/2 is safer next turn", "5/3 4/3|[Ww]ins more"),
        ("4POMASSwM3LAMA", "52", "gp-best", "^The plays are close|^Steps up", "rolls hit|shots"),
        ("27YDAAbD7TYgAA", "11", "gp-best", "^The plays are close", "spare"),
        ("XGID=-a-B--E-B-a-dDB--b-bcb----:0:0:1:63:0:0:0:0:10", None, "neat", "^The plays are level", "\n|hits"),
    ],
)
def test_positions_in_which_the_reason_is_easily_missed(board, dice, player, wanted, unwanted):
    told = str(explain(board, dice, player))
    assert re.search(wanted, told) and not re.search(unwanted, told), told


def test_hits_in_the_enemys_weak_board_are_not_counted_as_shots():
    plays = {play.notation: play for play in hint("4POMASSwM3LAMA", "52")}
    split, quiet = plays["24/22 13/8"], plays["13/6"]
    assert shots(*sides(split)) > shots(*sides(quiet)) == shots(*sides(split), 18) > 0
    edges = compared("open play", np.array([[board_of(each.position.swapped())] for each in (split, quiet)]))[1]
    by_name = {fact.name: edge for (_, fact), (edge,) in zip(facts_for("open play"), edges, strict=True)}
    assert by_name["shots"] == by_name["dear shots"] == 0


@pytest.mark.parametrize(("dice", "play", "point"), [("31", "8/5 6/5", 5), ("42", "8/4 6/4", 4), ("61", "13/7 8/7", 7)])
def test_an_opening_roll_that_makes_a_point_is_told_so_first_by_any_player(dice, play, point):
    for name in "gp-best", "gp-paper", "td-large":
        assert explain(OPENING, dice, name, play=play).lines[0].startswith(f"Makes the {point}-point: ")


def test_a_spare_that_goes_deeper_is_not_kept_in_play():
    assert "in play" not in str(explain("/z4AAAyd2zYAAA", "41", "gp-staged", play="8/4 2/1", against="8/7 8/4"))


def test_blots_come_before_the_point_that_is_broken_to_leave_them():
    why = explain("jLdtAEDnbQMABQ", "53", "td-large", play="6/3 6/1", against="6/1 4/1")
    assert why.lines[0].startswith("Plays safe, with no blot on the 6- and 4-points: 0 of 36")


def test_what_the_next_roll_leaves_is_counted():
    after = {play.notation: board_of(play.position.swapped()) for play in hint("rD2UQDB2LwAAAA", "21")}
    assert forced_blots(np.array([after["5/2"], after["5/3 4/3"]])).tolist() == [0, 13]


def test_a_bad_choice_gets_no_virtue():
    why = explain(OPENING, "31", "(contact Hit-Chance) (race 0)", play="24/23 13/10", against="8/5 6/5")
    assert why.gap > 0
    assert why.lines[0] == "8/5 6/5 is better, says td-large:1. It makes the 5-point: 2 home points, against 1"


@pytest.mark.parametrize("enemy", [{6: 3}, {25: 1, 6: 14}, {23: 2, 6: 13}])
def test_a_play_that_ends_the_game_can_be_explained(enemy):
    before = position({4: 1, 1: 1}, enemy)
    plays = {play.notation: play for play in hint(before, "41", "td-large")}
    why = explain(before, "41", "td-large")
    assert plays[why.play].position.is_over and check(why, before, plays)


@pytest.mark.parametrize(
    ("own", "enemy", "gammon_risk", "kind"),
    [
        ({24: 2, 13: 5, 8: 3, 6: 5}, {24: 2, 13: 5, 8: 3, 6: 5}, 0.1, "open play"),
        ({24: 1, 13: 6, 8: 3, 6: 5}, {13: 7, 8: 3, 6: 5}, 0.1, "open play"),
        ({20: 2, 13: 5, 8: 3, 6: 5}, {13: 7, 8: 3, 6: 5}, 0.1, "holding game"),
        ({13: 7, 8: 3, 6: 5}, {20: 2, 13: 5, 8: 3, 6: 5}, 0, "holding game"),
        ({6: 5, 5: 5}, {24: 2, 6: 13}, 0, "bearing off with contact"),
        ({12: 5, 6: 10}, {2: 6}, 0.5, "saving the gammon"),
        ({12: 5, 6: 10}, {12: 5, 6: 10}, 0, "race"),
        ({6: 15}, {12: 5, 6: 10}, 0, "bearing off"),
    ],
)
def test_kinds_of_position(own, enemy, gammon_risk, kind):
    pairs = np.array([[board_of(position(own, enemy))]] * 2)
    assert kinds_of(pairs, np.full((2, 1), gammon_risk)).tolist() == [kind]


def test_the_facts_that_are_spoken_are_right_in_other_games_too():
    fresh, shipped = measure_evidence(games=100, seed=2, most=800), shipped_evidence()
    assert {kind: list(facts) for kind, facts in fresh.items()} == {kind: list(each) for kind, each in shipped.items()}
    spoken = [(fresh[kind][n], old) for kind in KINDS for n, old in shipped[kind].items() if old.is_usually_right]
    shares = np.array([(new.right / new.cases, old.right / old.cases) for new, old in spoken if new.cases >= 100])
    assert len(shares) > 20 and shares[:, 0].min() > 0.5
    assert np.abs(shares[:, 0] - shares[:, 1]).mean() < 0.05


def test_the_manual_gives_the_shipped_figures():
    manual, found = (ROOT / "docs/reasons.md").read_text(encoding="utf-8"), {}
    for table in re.findall(r"(?m)^\| Fact \|.*\n(?:\|.*\n)+", manual):
        (_, _, *kinds), _, *rows = (row[2:-2].split(" | ") for row in table.splitlines())
        found |= {
            (kind.lower(), row[0].lower()): cell for row in rows for kind, cell in zip(kinds, row[2:], strict=True)
        }
    assert {key: cell for key, cell in found.items() if cell.strip()} == {
        (kind, name): ("{}" if each.is_usually_right else "({})").format(
            f"{each.right / each.cases:.0%} of {each.cases:,}"
        )
        for kind, facts in shipped_evidence().items()
        for name, each in facts.items()
        if each.cases
    }
