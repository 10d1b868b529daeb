"""Counts of the whole board that a player can check, each with its words and with the way that players like it."""

from collections.abc import Callable
from typing import NamedTuple

from gpgammon.analysis.explaining.facts import deeds
from gpgammon.analysis.explaining.facts.boards import Board, Choice, Fact, sign
from gpgammon.analysis.explaining.facts.deeds import BACK
from gpgammon.engine import BAR, OFF

MORE, EITHER, FEWER = 1, 0, -1


class Count(NamedTuple):
    """Calling it looks for a fact, as any `Finder` does."""

    theme: str
    of: Callable[[Board], int]
    phrase: str
    better: int
    openings: tuple[str, str]  # if the play has more, and if it has fewer
    deed: Callable[[Choice, int], str] | None = None  # a better opening, where the play's deed has a name
    applies: Callable[[Choice], bool] | None = None  # whether the words mean anything in this position
    plainness: float = 1.0
    place: str = ""
    alone: str = ""  # what to say of one side on one board, if not "has" and the phrase

    def __call__(self, choice: Choice, way: int) -> Fact | None:
        counts = self.of(choice.play), self.of(choice.other)
        if sign(counts[0] - counts[1]) != way or (self.applies and not self.applies(choice)):
            return None
        deed = self.deed(choice, way) if self.deed else ""
        opening, plainness = (deed, 2.5 * self.plainness) if deed else (self.openings[way < 0], self.plainness)
        return Fact(self.theme, opening, self.phrase, counts, self.better * way, plainness, self.place)


def _made(points: Callable[[Board], set[int]], phrase: str, better: int = MORE, theme: str = "blocking") -> Count:
    def deed(choice: Choice, way: int) -> str:
        own, others = points(choice.play) - choice.other.made(), points(choice.other) - choice.play.made()
        return deeds.making(choice, own if way > 0 else set(), others)

    return Count(theme, lambda board: len(points(board)), phrase, better, ("Blocks more", "Blocks less"), deed)


def made_on(low: int, high: int) -> Count:
    phrase = f"{{}} point(s) made from {low} to {high}"
    return _made(lambda board: board.made(low, high), phrase)


def shots_on(high: int, place: str) -> Count:
    phrase, openings = f"{{}} of 36 rolls reach a blot {place}", (f"More exposed {place}", f"Less exposed {place}")
    alone = f"can be hit {place} by {{}} of 36 rolls"
    return Count("being hit", lambda board: board.shots(1, high), phrase, FEWER, openings, place=place, alone=alone)


def _blocks_ahead(runner: Board) -> set[int]:
    """The other side's made points, in that side's numbering, within six pips of a side's last checker."""
    return runner.enemy.made(BAR + 1 - runner.last, BAR + 6 - runner.last)


def _awkward_numbers(board: Board) -> int:
    def is_safe(point: int) -> bool:
        if point < 1:
            return board.last <= 6 and (point == 0 or point + die == board.last)
        return board.checkers[point] > 0 or (point < board.contact and not board.enemy.checkers[BAR - point])

    awkward = 0
    for die in range(1, 7):
        awkward += not any(is_safe(point - die) for point in board.builders(1, 24))
    return awkward


def _same_enemy_last(choice: Choice) -> bool:
    return choice.play.contact == choice.other.contact


def _is_coming_home(choice: Choice) -> bool:
    return _same_enemy_last(choice) and max(choice.play.last, choice.other.last) < BACK


def _is_building(choice: Choice) -> bool:
    """Whether a good point is still to be made, with checkers still to come."""
    taken = choice.before.made() | {BAR - point for point in choice.before.enemy.made()}
    return choice.before.last > 8 and not taken >= {3, 4, 5, 6, 7}


# Being hit

SHOTS = Count(
    "being hit",
    Board.shots,
    "{} of 36 rolls hit",
    FEWER,
    ("Riskier", "Safer"),
    plainness=2,
    alone="can be hit by {} of 36 rolls",
)
EXPOSED = Count(
    "being hit",
    lambda board: len(board.exposed),
    "{} blot(s) that can be hit",
    FEWER,
    ("Exposes more blots", "Exposes fewer blots"),
)
DOUBLE_SHOTS = Count(
    "being hit",
    lambda board: board.double_shots,
    "{} of 36 rolls reach more than one blot",
    FEWER,
    ("Gives the enemy more choice of hits", "Gives the enemy less choice of hits"),
)
DEAREST_HIT = Count(
    "being hit",
    lambda board: BAR - min(board.exposed, default=BAR),
    "the worst hit costs {} pip(s)",
    FEWER,
    ("Has more to lose", "Has less to lose"),
    applies=lambda choice: bool(choice.play.exposed and choice.other.exposed),
    alone="can lose {} pip(s) to a hit",
)

# Hitting

THREATS = Count(
    "hitting",
    lambda board: board.enemy.shots(),
    "{} of 36 rolls would hit an enemy blot next turn",
    MORE,
    ("Threatens more", "Threatens less"),
    applies=lambda choice: choice.play.enemy.checkers == choice.other.enemy.checkers,
    alone="would hit with {} of 36 rolls",
)
ON_BAR = Count("being hit", lambda board: board.checkers[BAR], "{} checker(s) on the bar", FEWER, ("", ""))

# Blocking

HOME_POINTS = _made(lambda board: board.made(1, 6), "{} home point(s)")
PRIME = _made(lambda board: board.prime, "{} point(s) in a row")._replace(
    applies=lambda choice: max(len(choice.play.prime), len(choice.other.prime)) >= 3
)
KEY_POINTS = made_on(4, 8)
BLOCKED_FOR_ENEMY = _made(
    lambda board: _blocks_ahead(board.enemy), "{} of 6 numbers blocked for the enemy's last checker"
)._replace(applies=_same_enemy_last)

# Structure

POINTS_MADE = _made(Board.made, "{} point(s) made in all", theme="structure")
LOOSE = Count("structure", lambda board: len(board.blots()), "{} blot(s) in all", FEWER, ("Looser", "Tidier"))
HOME_BLOTS = Count(
    "structure",
    lambda board: len(board.blots(1, 6)),
    "{} blot(s) at home",
    FEWER,
    ("Has a looser home board", "Has a tidier home board"),
)
BUILDERS = Count(
    "structure",
    lambda board: len(board.builders(4, 11)),
    "spares or blots on {} of the points 4 to 11",
    MORE,
    ("Has more builders", "Has fewer builders"),
    applies=_is_building,
)
STARTED = Count(
    "structure",
    lambda board: len(board.occupied(3, 7)),
    "checkers on {} of the points 3 to 7",
    MORE,
    ("Occupies more of the good points", "Occupies fewer of the good points"),
    deeds.slotting,
    plainness=0.7,
)
ZONE = Count(
    "structure",
    lambda board: board.on(3, 11),
    "{} checker(s) on the points 3 to 11",
    MORE,
    ("Has more checkers in the zone", "Has fewer checkers in the zone"),
    applies=_is_building,
)
STACKED = Count(
    "structure",
    lambda board: board.beyond(3),
    "{} checker(s) above the third on a point",
    FEWER,
    ("More stacked", "Less stacked"),
    deeds.unstacking,
    plainness=0.7,
)
BURIED = Count(
    "structure",
    lambda board: board.on(1, 2),
    "{} checker(s) on the points 1 and 2",
    FEWER,
    ("Puts more checkers deep", "Puts fewer checkers deep"),
)
DEEP = BURIED._replace(of=lambda board: board.on(1, 3), phrase="{} checker(s) on the points 1 to 3")
DEAD = BURIED._replace(of=lambda board: board.beyond(2, 1, 3), phrase="{} spare(s) on the points 1 to 3")
OUTFIELD = Count(
    "structure",
    lambda board: len(board.occupied(9, 18)),
    "checkers on {} of the points 9 to 18",
    EITHER,
    ("Spreads out more in the outfield", "Spreads out less in the outfield"),
    plainness=0.5,
)
SPREAD = Count(
    "structure",
    lambda board: len(board.occupied()),
    "checkers on {} point(s)",
    EITHER,
    ("More spread out", "More compact"),
    plainness=0.5,
)
TIMING = Count(
    "structure",
    lambda board: board.pips_to(6, 17),
    "{} pip(s) to play from the points 7 to 17 before they are home",
    EITHER,
    ("Keeps more moves in hand", "Uses up more of its outfield moves"),
    plainness=0.4,
)

# The back checkers

IN_ENEMY_HOME = Count(
    "the back checkers",
    lambda board: board.on(19, 24),
    "{} checker(s) in the enemy's home",
    EITHER,
    ("Stays back", "Moves out"),
    deeds.moving_up,
)
BACK_PIPS = Count(
    "the back checkers",
    lambda board: board.pips_to(18),
    "{} pip(s) to leave the enemy's home",
    EITHER,
    ("Stays further back", "Moves further up at the back"),
    deeds.moving_up,
    plainness=0.8,
)
LAST = Count(
    "the back checkers",
    lambda board: board.last,
    "the last checker is on the {}-point",
    EITHER,
    ("Leaves its last checker further back", "Brings its last checker further"),
    deeds.moving_up,
    applies=lambda choice: choice.play.last * choice.other.last > 0,
    plainness=0.8,
    alone="has its last checker on point {}",
)
BLOCKED = Count(
    "the back checkers",
    lambda board: len(_blocks_ahead(board)),
    "{} of 6 numbers blocked for the last checker",
    FEWER,
    ("More hemmed in", "Less hemmed in"),
)
ANCHORS = Count("the back checkers", lambda board: len(board.made(19, 24)), "{} anchor(s)", MORE, ("", ""))

# Coming home

POINTS_TO_CLEAR = Count(
    "coming home",
    lambda board: len(board.made(board.contact)),
    "{} point(s) to clear",
    FEWER,
    ("Has more points to clear", "Has fewer points to clear"),
    deeds.clearing,
    _is_coming_home,
)
TO_PASS = Count(
    "coming home",
    lambda board: board.on(board.contact, BAR),
    "{} checker(s) still to pass the enemy",
    EITHER,
    ("Keeps more contact", "Keeps less contact"),
    deeds.breaking_contact,
    _same_enemy_last,
)
OUTSIDE = Count(
    "coming home",
    lambda board: board.on(7, BAR),
    "{} checker(s) not yet home",
    FEWER,
    ("Brings fewer checkers home", "Brings more checkers home"),
)
FAR_SIDE = Count(
    "coming home",
    lambda board: board.on(13, BAR),
    "{} checker(s) on the 13-point or further back",
    EITHER,
    ("Keeps more checkers on the far side", "Brings more checkers round"),
)
PIPS_OUTSIDE = Count(
    "coming home",
    lambda board: board.pips_to(6),
    "{} pip(s) to bring all home",
    FEWER,
    ("Stays further from home", "Gets closer to home"),
    plainness=0.6,
)
CROSSOVERS = Count(
    "coming home",
    lambda board: board.on(7, BAR) + board.on(13, BAR) + board.on(19, BAR),
    "{} crossover(s) to bring all home",
    FEWER,
    ("Makes fewer crossovers", "Makes more crossovers"),
)
AWKWARD = Count(
    "coming home",
    _awkward_numbers,
    "{} of 6 numbers with no safe move for a spare or a blot",
    FEWER,
    ("More awkward next turn", "Less awkward next turn"),
    applies=lambda choice: not choice.play.checkers[BAR] and min(b.last - b.contact for b in choice[1:]) >= 0,
    plainness=0.6,
)

# The race

BORNE_OFF = Count(
    "the race",
    lambda board: board.checkers[OFF],
    "{} checker(s) off",
    MORE,
    ("Bears off more", "Bears off fewer"),
    plainness=2,
)
PIPS = Count(
    "the race", lambda board: board.pips_to(OFF), "{} pip(s) to go", FEWER, ("Wastes more pips", "Wastes fewer pips")
)
GAPS = Count(
    "structure",
    lambda board: sum(not board.checkers[point] for point in range(1, min(board.last, 7))),
    "{} empty home point(s) below the last checker",
    FEWER,
    ("Leaves more gaps", "Leaves fewer gaps"),
)
HOME_SPARES = Count(
    "structure",
    lambda board: board.beyond(2, 1, 6),
    "{} checker(s) above the second on a home point",
    FEWER,
    ("Piles up more", "Piles up less"),
)
