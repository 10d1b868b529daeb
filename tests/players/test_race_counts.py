"""Race counts: the published ones against GNU Backgammon, each card against its count, and the search."""

import json
import math
import pickle
import re
from fractions import Fraction
from functools import cache
from itertools import product
from pathlib import Path
from random import Random

import numpy as np
import pytest
from match_samples import position
from programs import gnubg, needs_program
from reference_races import cube_equities, no_double

from gpgammon import GpgammonError, Position, compare, cube_decision, evolve, load_player, resume, save_player
from gpgammon.cube.last_rolls import solved_equities
from gpgammon.players.bearoff import homes_of
from gpgammon.players.count_rules import Tally
from gpgammon.players.counts import RaceCount
from gpgammon.players.race_counts import PUBLISHED, race_count
from gpgammon.position import board_of
from gpgammon.training.races.breeding import mutated, random_count
from gpgammon.training.races.equities import race_equities
from gpgammon.training.races.fitness import RaceCases
from gpgammon.training.races.samples import Races, gains_of

MONEY = ["set player 0 human", "set player 1 human", "set display off", "set jacoby off", "new session", "set turn 1"]


def pips(side):
    return sum(point * count for point, count in enumerate(side, 1))


@cache
def races():
    """Close races of every length, a few with a straggler."""
    rng, found = Random(1), []
    while len(found) < 400:
        checkers, reach = rng.choice((2, 3, 5, 8, 11, 14, 15)), rng.choice((4, 6, 6, 9, 12))
        sides = [[rng.randint(1, reach) for _ in range(checkers - rng.randint(0, 1))] for _ in range(2)]
        if reach < 7 and rng.random() < 0.2:
            sides[rng.randint(0, 1)][0] = rng.randint(13, 18 if reach == 6 else 20)
        if -4 <= sum(sides[1]) - sum(sides[0]) <= 12:
            found.append(position(*({point: side.count(point) for point in side} for side in sides)))
    return found


def boards_of(positions):
    return np.array([board_of(each) for each in positions])


@needs_program
def test_the_published_counts_adjust_the_pips_as_gnubg_does():
    some = races()[:150]
    commands = [line for each in some for line in (f"set board {each.to_id()}", *(f"show {n}" for n in PUBLISHED))]
    printed = gnubg(*MONEY, *commands)
    for name, count in PUBLISHED.items():
        theirs = [re.findall(rf"{name} Count {who} +[LT]?: +(\d+)", printed, re.I) for who in ("Leader", "Trailer")]
        assert Tally(boards_of(some)).sums(count.rules).counts.tolist() == np.array(theirs, int).tolist()


def test_the_published_counts_decide_by_their_usual_formulas():
    counts = {name: Tally(boards_of(races())).sums(c.rules).counts.T for name, c in PUBLISHED.items()}
    actions = np.array([count.actions(boards_of(races())) for count in PUBLISHED.values()])
    for index in range(len(races())):
        own, other = counts["keith"][index].tolist()
        keith = own + own // 7 - other
        own, other = counts["isight"][index].tolist()
        chance = 80 - Fraction(own, 3) + 2 * (other - own)
        own, other = counts["thorp"][index].tolist()
        own = own * Fraction(11, 10) if own > 30 else own
        assert list(map(tuple, actions[:, :, index].tolist())) == [
            (keith <= 4, keith <= 3, keith >= 2),
            (chance >= 68, chance >= 70, chance <= 76),
            (own <= other + 2, own <= other + 1, other <= own + 2),
        ]


def found_by_the_words(reason, own, other):
    """How many times a line of a card applies to a side."""
    if reason == "for an odd number of checkers":
        return sum(own) % 2
    thing, free, place, rest = re.fullmatch(
        r"for each (checker|gap|crossover|occupied point)(?: over (\d+))?( on .*?| outside home)?"
        r"( more than the other side has| where the other side has no gap)?",
        reason,
    ).groups("")
    ends = [int(number) for number in re.findall(r"\d+", place)] or [7 if place else 1, 25]
    points = range(ends[0], 26 if "further back" in place else ends[-1] + 1)

    def number(side):
        return sum(
            {
                "checker": side[point - 1],
                "gap": side[point - 1] == 0 and ("where" not in rest or other[point - 1] > 0),
                "occupied point": side[point - 1] > 0,
                "crossover": side[point - 1] * sum(point > edge for edge in (6, 12, 18)),
            }[thing]
            for point in points
        )

    return max(0, number(own) - (number(other) if "more than" in rest else int(free or 0)))


def decided_by_the_card(card, race):
    last_pips = re.search(r"when you have (\d+) pips or fewer", card)
    is_last = bool(last_pips) and pips(race.player) <= int(last_pips[1])
    own, other = pips(race.player), pips(race.enemy)
    for line in card.splitlines():
        if line.endswith(":"):
            heading = line
        elif (item := re.fullmatch(r"  (add|subtract) (\d+) (.*)", line)) and (is_last or "last" not in heading):
            weight = int(item[2]) * (1 if item[1] == "add" else -1)
            own += weight * found_by_the_words(item[3], race.player, race.enemy)
            other += weight * found_by_the_words(item[3], race.enemy, race.player) * ("each side" in heading)
    divisor, rounding = re.search(r"divided by (\d+), (?:rounded|with) (\w+)", card).groups()
    least = re.search(r"If your count is over (\d+)", card)
    if not is_last and (not least or own > int(least[1])):
        share = Fraction(own, int(divisor))
        own += {"down": math.floor(share), "up": math.ceil(share), "to": (2 * share + 1) // 2, "its": share}[rounding]
    limits = re.findall(r"double at (\S+) or less, and redouble at (\S+) or less; it is a take at (\S+) or more", card)
    double, redouble, take = map(int, limits[is_last])
    return own - other <= double, own - other <= redouble, own - other >= take


@pytest.mark.parametrize("name", [*PUBLISHED, "gp-count"])
def test_the_printed_card_alone_makes_the_counts_decisions(name, cli):
    card = cli("show", name).out
    verdicts = [decided_by_the_card(card, race) for race in races()]
    assert race_count(name).actions(boards_of(races())).T.tolist() == list(map(list, verdicts))
    assert len(set(verdicts)) >= 4
    for verdict, race in dict(zip(verdicts, races(), strict=True)).items():
        centred, owned = cube_decision(race, name), cube_decision(race, name, owned=True)
        assert (centred.double, owned.double, centred.take) == verdict


def test_any_count_that_the_search_can_make_says_what_it_does_and_is_saved_whole():
    rng, some = Random(2), races()[:40]
    rules = random_count(rng, 8)
    for _ in range(40):
        rules = mutated(mutated(mutated(rules, rng, 8), rng, 8), rng, 8)
        count = RaceCount(rules)
        assert [list(decided_by_the_card(count.card(), race)) for race in some] == count.actions(
            boards_of(some)
        ).T.tolist()
        save_player(count, "count.json")
        assert load_player("count.json").rules == rules


def test_gp_count_keeps_to_what_a_person_can_do():
    count = pickle.loads(pickle.dumps(load_player("gp-count")))
    assert count.size <= 8
    assert count.rules.rounding != "none"
    assert count.card().count("divided by") == 1
    assert compare(count, "pubeval", games=20).games == 20


def test_a_count_is_worked_through():
    race = position({1: 3, 2: 2, 6: 4}, {3: 4, 4: 2, 5: 3})
    assert race_count(" Keith ").worked(race) == [
        "Pips: X 31, O 35.",
        "2 for each checker over 1 on the 1-point: X +4.",
        "1 for each checker over 1 on the 2-point: X +1.",
        "1 for each checker over 3 on the 3-point: O +1.",
        "1 for each gap on points 4 to 6: X +2, O +1.",
        "Counts: X 38, O 37.",
        "X adds 38 divided by 7, rounded down: 38 + 5 = 43.",
        "The margin is 43 - 37 = 6: double at 4 or less, and redouble at 3 or less; it is a take at 2 or more.",
    ]
    with pytest.raises(GpgammonError, match="contact"):
        cube_decision(Position.opening(), "keith")
    assert race_count("gp-100") is None


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"divisor": 0}, "divisor should be at least 2"),
        ({"divisor": 7.5}, "divisor should be a whole number"),
        ({"adjustments": [{"pips": 1, "each": "gaps"}]}, "Did you mean 'gap'"),
        ({"adjustments": [{"pips": 1, "each": "gap"}]}, "last must be at most 6"),
        ({"adjustments": [{"pips": 1, "each": "checker"}] * 9}, "at most 8"),
        ({"adjustments": [{"pips": 1, "each": "checker", "only": "last-rolls"}]}, "last_rolls is missing"),
    ],
)
def test_a_bad_count_file_is_refused(change, message):
    save_player(PUBLISHED["keith"], "mine.json")
    Path("mine.json").write_text(json.dumps(json.loads(Path("mine.json").read_text()) | change))
    with pytest.raises(GpgammonError, match=f"mine.json: .*{message}"):
        load_player("mine.json")


def test_the_last_rolls_have_the_equities_of_the_books():
    # 19 rolls of 36 bear off the 5 and the 2. With two rolls each, only a miss and then a double turn the game round.
    last_roll, two_rolls = position({5: 1, 2: 1}, {1: 2}), position({1: 4}, {1: 4})
    found = race_equities(boards_of([last_roll, two_rolls]), np.zeros(2))
    assert np.array(found)[:, 0] == pytest.approx([2 / 36, 2 / 36, 4 / 36])
    assert found.taken[1] == pytest.approx(2 * (1 - 2 * 5 / 36))


@needs_program
def test_the_equities_of_races_are_near_gnubgs():
    # With 15 checkers there are gammons. Where both sides have four or fewer, the next tests have the true values.
    some = [race for race in races() if 4 < max(sum(race.player), sum(race.enemy)) < 15][:80]
    assert any(min(sum(race.player), sum(race.enemy)) <= 4 for race in some)
    asked = "set cube centre", "hint", "set cube owner 1", "hint"
    printed = gnubg(*MONEY, *(line for each in some for line in (f"set board {each.to_id()}", *asked)))
    no_double, taken = (
        np.array(re.findall(rf"\d\. {act} +(\S+)", printed), float) for act in ("No double", "Double, take")
    )
    wins = np.array(re.findall(r"cubeless equity \S+\n +(\S+)", printed), float)[::2]
    ours = race_equities(boards_of(some), wins)
    gaps = np.abs(np.array(ours) - [no_double[::2], no_double[1::2], taken[::2]])
    assert gaps.mean() < 0.01


def small_races(at_home):
    small = [race for race in races() if max(sum(race.player), sum(race.enemy)) <= 4]
    return [race for race in small if at_home != any(race.player[6:] + race.enemy[6:])]


def test_the_equities_of_small_bear_offs_are_near_the_true_ones():
    boards = boards_of(small_races(at_home=True))
    _, centred, owned, given = solved_equities(homes_of(boards)[1])
    assert np.abs(np.subtract(race_equities(boards, np.zeros(len(boards))), [centred, owned, 2 * given])).mean() < 0.001


@pytest.mark.xfail(
    raises=AssertionError,
    strict=True,
    reason="with so few rolls left the lead is not normal: docs/cube.md gives the error",
)
def test_the_equities_of_small_races_outside_home_are_near_the_true_ones():
    # The shortest, since the solver in plain Python is slow.
    some = sorted(small_races(at_home=False), key=lambda race: pips(race.player) + pips(race.enemy))[:8]
    wins = np.array([(1 + no_double(race.player, race.enemy)) / 2 for race in some])
    gaps = np.transpose(race_equities(boards_of(some), wins)) - [cube_equities(race) for race in some]
    assert np.abs(gaps).mean() < 0.01


def test_the_limits_that_are_found_are_the_best():
    # Close, long races are all kept, so the loss that the search sees is the true one.
    boards = boards_of([race for race in races() if min(pips(race.player), pips(race.enemy)) >= 20])
    wins = np.clip(0.7 + 0.015 * (boards[:, 9] - 1.1 * boards[:, 4]), 0.59, 0.86)
    sample = Races(boards, np.arange(len(boards)), wins, gains_of(race_equities(boards, wins)))
    loss, rules = RaceCases(sample, 1, np.random.default_rng(0)).fitted(PUBLISHED["keith"].rules)

    def lost(limits):
        return sample.losses(RaceCount(rules.model_copy(update={"limits": limits})).actions(boards)).mean()

    assert loss == pytest.approx(2 * lost(rules.limits))
    for name, limit in product(("double", "redouble", "take"), range(-5, 12)):
        assert lost(rules.limits.model_copy(update={name: limit})) >= lost(rules.limits) - 1e-9


def test_the_search_learns_a_count_and_resumes_exactly():
    settings = {"games": 60, "test_games": 30, "population": 8, "judge": "td-terminals", "record_every": 1}
    run = evolve("count", out="whole", workers=1, settings=settings | {"generations": 40})
    assert run.history["loss"][-1] < 0.7 * run.history["loss"][0]
    assert (np.diff(run.history["loss"]) <= 0).all()
    assert run.measured["all_less_isight"] == pytest.approx(run.measured["all_champion"] - run.measured["all_isight"])
    assert Path("whole/card.txt").read_text().strip() == race_count("whole").card()
    evolve("count", out="parts", workers=1, settings=settings | {"generations": 20})
    assert resume("parts", generations=40, workers=1).champion.rules == run.champion.rules
