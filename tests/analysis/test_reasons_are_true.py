import math
from random import Random

import pytest
from reference_reasons import check_line, read_counts
from reference_terminals import last
from samples import position
from self_play import own_decisions

from gpgammon import Position, explain, hint, load_player
from gpgammon.analysis.explaining.reasons import reasons_for
from gpgammon.players.chance_formulas import ChancesPlayer
from gpgammon.players.loading import built_in_names
from gpgammon.players.trees import TreePlayer

OPENING = Position.opening()
TREES = [name for name in built_in_names() if name.startswith(("gp-", "reference")) and name != "gp-count"]
NO_COUNT = ("No simple count shows why", "Nothing that this player reads", "The two plays score the same")


def check(player, before, dice, play, against):
    why = reasons_for(player, before, play, against)
    boards = (before.player, before.enemy), *((p.position.enemy, p.position.player) for p in (play, against))
    lines = [line for line in why.lines if not line.startswith(NO_COUNT)]
    try:
        for line in lines:
            check_line(line, why.gap >= 0, *boards)
        if why.gap and not (lines and lines[0] == why.lines[0] and not lines[0].startswith("Oddly")):
            assert not sound_reasons(why, *boards[1:])
        assert max(last(side) for side, _ in boards[1:]) >= 18 or "the back checkers" not in dict(
            t[:2] for t in why.themes
        )
        assert math.fsum(part.gain for theme in why.themes for part in theme.parts) == pytest.approx(why.gap, abs=1e-6)
    except AssertionError as error:
        error.add_note(f"{before.to_id()} {dice}: {why.play} against {why.against}: {why.lines}")
        raise
    return why


def sound_reasons(why, after_play, after_other):
    """The counts that speak for the play that scores higher, both by common sense and by the player's weights."""
    gains = {}
    for part in (part for theme in why.themes for part in theme.parts):
        gains[part.words] = gains.get(part.words, 0) + part.gain
    found = []
    for words in (words for words, gain in gains.items() if gain / why.gap > 1e-3):
        try:
            difference, better = read_counts(words, after_play, after_other)
        except (AssertionError, ValueError):
            continue
        found += [words] * (difference * better * why.gap > 0)
    return found


@pytest.mark.parametrize("name", [*TREES, "td", "td-terminals"])
def test_every_line_is_true_of_the_board_and_agrees_with_its_numbers(name, record_property):
    player, rng, told = load_player(name), Random(1), []
    assert isinstance(player, TreePlayer | ChancesPlayer) or name.startswith("td")
    for before, dice in own_decisions(player, 25):
        plays = hint(before, dice, player)
        pair = plays[:2] if rng.random() < 0.7 else (rng.choice(plays[1:]), plays[0])
        why = check(player, before, dice, *pair)
        told += [not why.lines[0].startswith(NO_COUNT)] * bool(why.gap)
    record_property("told by a count", f"{sum(told)} of {len(told)}")
    assert sum(told) >= 0.85 * len(told) > 0


@pytest.mark.parametrize("name", ["gp-best", "gp-2000", "gp-500", "gp-paper"])
@pytest.mark.parametrize(("dice", "play", "point"), [("31", "8/5 6/5", 5), ("42", "8/4 6/4", 4), ("61", "13/7 8/7", 7)])
def test_an_opening_roll_that_makes_a_point_is_told_so_first(name, dice, play, point):
    assert explain(OPENING, dice, name, play=play).lines[0].startswith(f"Makes the {point}-point: ")


@pytest.mark.parametrize(
    ("tree", "dice", "play", "against", "line"),
    [
        (
            "(Sub 0 Back-Depth)",
            "65",
            "24/13",
            "13/2",
            "Escapes a back checker: 6 pips to leave the enemy's home, against 12",
        ),
        (
            "(Sub 0 Back-Depth)",
            "63",
            "24/15",
            "13/4",
            "Runs a back checker: 6 pips to leave the enemy's home, against 12",
        ),
        (
            "(Sub 0 Player-Anchors)",
            "21",
            "24/21",
            "13/10",
            "Splits the back checkers: 1 checker on the 24-point, against 2",
        ),
        ("Slots", "21", "13/11 6/5", "13/10", "Slots the 5-point: checkers on 2 of the points 3 to 7, against 1"),
        (
            "Player-Anchor",
            "44",
            "24/20(2) 13/9(2)",
            "13/5(2)",
            "Makes an anchor on the 20-point: 2 checkers there, against 0",
        ),
        (
            "Outfield",
            "21",
            "24/23 13/11",
            "24/21",
            "Spreads out more in the outfield: checkers on 2 of the points 9 to 18, against 1",
        ),
        ("(Sub 0 Total-Hit-Prob)", "31", "8/5 6/5", "24/23 13/10", "Safer: 0 of 36 rolls hit, against 34"),
        (
            "Hit-Chance",
            "31",
            "24/23 13/10",
            "8/5 6/5",
            "Oddly, it counts this as a plus: 34 of 36 rolls hit, against 0",
        ),
    ],
)
def test_a_play_is_named_by_what_it_does(tree, dice, play, against, line):
    assert explain(OPENING, dice, f"(contact {tree}) (race 0)", play=play, against=against).lines == [line]


def test_a_hit_is_named_whichever_terminal_carries_it():
    before = position({24: 2, 13: 5, 8: 3, 6: 5}, {24: 2, 13: 4, 11: 1, 8: 3, 6: 5})
    for terminal in ("Enemy-Pip", "Race-Lead", "(Sub 0 (Enemy-Exposed 11))", "Their-Back"):
        why = explain(before, "64", f"(contact {terminal}) (race 0)", against="13/3")
        assert why.lines == ["Hits on the 14-point: 1 enemy checker on the bar, against 0"]


def test_an_odd_weight_is_owned_up_to_but_never_leads_a_sound_one():
    why = explain(OPENING, "31", "(contact (Add (Mul 9 Stacked) Threat)) (race 0)", play="24/20", against="13/9")
    assert why.lines == ["Oddly, it counts this as a plus: 4 checkers above the third on a point, against 3"]
    player = "(contact (Sub (Mul 90 Stacked) Back-Depth)) (race 0)"
    assert explain(OPENING, "31", player, play="24/20", against="13/9").lines == [
        "Splits the back checkers: 8 pips to leave the enemy's home, against 12",
        *why.lines,
    ]


def test_staying_off_a_deep_point_is_never_held_against_a_play():
    why = explain("Wt6CAQOY5wcHAA", "44", "gp-2000")
    assert why.lines == [
        "Gets closer to home: 19 pips to bring all home, against 21",
        "But has more spares on the 4-point: 3 checkers there, against 2",
    ]


def test_a_blot_that_cannot_be_hit_is_no_danger():
    closed = position({14: 2, 6: 3, 5: 2, 4: 2, 3: 2, 2: 2, 1: 2}, {25: 1, 6: 14})
    why = explain(closed, "21", "(contact (Sub 0 Player-Blots)) (race 0)", play="6/3", against="14/11")
    assert why.lines == ["Tidier: 0 blots in all, against 2"]


def test_the_reader_catches_a_false_line():
    boards = [(p.enemy, p.player) for p in (hint(OPENING, "31", "gp-best")[i].position for i in (0, 1))]
    start = OPENING.player, OPENING.enemy
    check_line("Makes the 5-point: 2 home points, against 1", True, start, *boards)
    for line, is_for in [
        ("Makes the 4-point: 2 home points, against 1", True),
        ("Makes the 5-point: 3 home points, against 1", True),
        ("Makes the 5-point: 2 home points, against 1", False),
        ("Riskier: 0 of 36 rolls hit, against 34", True),
        ("Blocks more: the enemy is 44% free to leave, against 68", True),
    ]:
        with pytest.raises(AssertionError):
            check_line(line, is_for, start, *boards)
