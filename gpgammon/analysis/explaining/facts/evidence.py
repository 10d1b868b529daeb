"""For each built-in terminal, the facts on the board that can stand for it.

Many terminals cannot be checked by counting, such as `Containment`. Each is told by the first fact in its list that
differs between two plays in the same way as the terminal does, or in the opposite way if it is marked `_Less`.
"""

from functools import cache
from typing import NamedTuple

from gpgammon.analysis.explaining.attribution import Input
from gpgammon.analysis.explaining.facts import counts as c
from gpgammon.analysis.explaining.facts import points as p
from gpgammon.analysis.explaining.facts.boards import Board, Choice, Fact, Finder, sign
from gpgammon.engine import BAR, OFF
from gpgammon.gp.nodes import Definition, Node
from gpgammon.gp.primitives.primitive_set import BUILT_IN
from gpgammon.gp.sets import pset_named
from gpgammon.gp.text.units import says_of, told_apart, with_count
from gpgammon.position import Position


class _Less(NamedTuple):
    """A fact that falls as the terminal rises."""

    finder: Finder

    def __call__(self, choice: Choice, way: int) -> Fact | None:
        return self.finder(choice, -way)


class _Enemys(NamedTuple):
    """A count of the enemy's side. Between two plays, only a hit changes it."""

    counted: c.Count

    def __call__(self, choice: Choice, way: int) -> Fact | None:
        return p.hit(choice, way)


_DANGER = c.SHOTS, c.EXPOSED
_BLOCKS = c.HOME_POINTS, c.PRIME, c.KEY_POINTS, p.a_point(1, 12)
_TRAP = c.BLOCKED_FOR_ENEMY, c.PRIME, c.HOME_POINTS, p.a_point(1, 18), p.hit
_LEAD = _Enemys(c.PIPS), c.BORNE_OFF, _Less(c.PIPS)
_EVENNESS = *_LEAD, _Less(c.BORNE_OFF), c.PIPS
_GAMMON = _Less(c.BORNE_OFF), c.CROSSOVERS, c.PIPS_OUTSIDE

_EVIDENCE: dict[str, tuple[Finder, ...]] = {
    # Being hit
    "Hit-Chance My-Shots": (*_DANGER, p.hit),
    "Total-Hit-Prob": (*_DANGER, c.DOUBLE_SHOTS, p.hit),
    "Near-Hit-Chance My-Front-Shots": (c.SHOTS, c.shots_on(18, "outside the enemy's home")),
    "My-Blot-Shots": (c.SHOTS, c.shots_on(18, "outside the enemy's home"), c.EXPOSED, c.DOUBLE_SHOTS),
    "My-Near-Shots": (c.SHOTS, c.shots_on(12, "on the points 1 to 12")),
    "Home-Hit-Chance": (c.SHOTS, c.shots_on(7, "on the points 1 to 7")),
    "Pips-At-Risk My-Risk": (c.SHOTS, c.DEAREST_HIT, c.shots_on(18, "outside the enemy's home"), c.EXPOSED),
    "Player-Blots My-Blots My-Direct-Blots": (c.EXPOSED, c.LOOSE, p.hit),
    "Pointed-On My-Pointed-On My-Back-Blots": (*_DANGER, p.hit, _Less(c.BACK_PIPS), c.IN_ENEMY_HOME),
    "Player-Bar My-Bar": (c.ON_BAR,),
    # Hitting
    "Enemy-Bar Their-Bar": (_Enemys(c.ON_BAR),),
    "Enemy-Pip Their-Pips": (_Enemys(c.PIPS),),
    "Enemy-Back Their-Back": (_Enemys(c.IN_ENEMY_HOME),),
    "Enemy-Rearmost Their-Last": (_Enemys(c.LAST),),
    "Enemy-Back-Depth Their-Back-Pips": (_Enemys(c.BACK_PIPS),),
    "Enemy-Home-Blots Their-Home-Blots": (_Enemys(c.HOME_BLOTS),),
    "Enemy-Attackers Their-Zone": (_Enemys(c.ZONE),),
    "Enemy-Builders Their-Builders": (_Enemys(c.BUILDERS),),
    "Enemy-Buried Their-Buried": (_Enemys(c.BURIED),),
    "Their-Aces": (_Enemys(c.BURIED),),
    "Their-Deep": (_Enemys(c.DEEP),),
    "Their-Dead": (_Enemys(c.DEAD),),
    "Their-Gaps": (_Enemys(c.GAPS),),
    "Their-Crossovers": (_Enemys(c.CROSSOVERS),),
    "Enemy-Timing": (_Enemys(c.TIMING),),
    "Enemy-Off Their-Off": (_Enemys(c.BORNE_OFF),),
    "Enemy-Anchor Their-Anchor": (_Enemys(c.ANCHORS),),
    "Enemy-Board Their-Home-Points Player-Escape Enemy-Containment": (_Enemys(c.HOME_POINTS),),
    "Enemy-Prime Their-Prime": (_Enemys(c.PRIME),),
    "Enemy-Point-Chance Their-Point-Rolls": (_Enemys(c.BUILDERS), _Less(p.a_point(16, 22))),
    "Enemy-Blots Their-Blots": (_Enemys(c.LOOSE), c.LAST),
    "Enemy-Points-To-Clear Their-Points-To-Clear": (_Enemys(c.POINTS_TO_CLEAR), c.LAST),
    "Enemy-Stuck Their-Stuck-Rolls": (_Enemys(c.ON_BAR), c.HOME_POINTS),
    "Threat Their-Front-Shots": (c.THREATS, p.hit),
    "Attack-Chance": (p.to_attack, p.hit, c.ZONE),
    # Blocking
    "Player-Board My-Home-Points": (c.HOME_POINTS,),
    "Containment My-Board-Marks": _BLOCKS,
    "Enemy-Escape": tuple(map(_Less, _BLOCKS)),
    "Player-Prime My-Prime Player-Stretch My-Wall": (c.PRIME, c.KEY_POINTS, p.a_point(1, 12), p.a_point(13, 24)),
    "Key-Points My-Key-Points": (c.KEY_POINTS,),
    "Best-Points My-Best-Points": (c.HOME_POINTS, c.made_on(4, 6)),
    "My-Blocks": (c.made_on(2, 9), p.hit),
    "My-Inner-Points": (c.made_on(3, 7),),
    "Enemy-Trapped Enemy-Dice-Blocked Their-Blocked-Numbers Their-Blocked-Rolls": _TRAP,
    # Structure
    "My-Points": (c.POINTS_MADE,),
    "My-Outfield-Points": (p.a_point(7, 18),),
    "Player-Home-Blots My-Home-Blots": (c.HOME_BLOTS,),
    "Builders My-Builders": (c.BUILDERS,),
    "Slots My-Slots": (c.made_on(3, 7), c.STARTED),
    "Attackers My-Zone": (c.ZONE, _Less(c.BURIED), _Less(c.FAR_SIDE)),
    "Stacked My-Stacked": (c.STACKED,),
    "Player-Buried My-Buried": (c.BURIED,),
    "My-Idle": (c.DEEP, c.STACKED),
    "My-Deep": (c.DEEP,),
    "Dead-Checkers My-Dead": (c.DEAD,),
    "My-Aces": (p.checkers_on(1),),
    "My-Sixes": (p.checkers_on(6),),
    "Outfield My-Outfield": (c.OUTFIELD,),
    "Timing My-Timing": (c.TIMING,),
    "Point-Chance My-Point-Rolls": (p.to_make, _Less(p.a_point(3, 9)), c.BUILDERS),
    "Cover-Numbers My-Cover-Numbers": (p.to_cover, c.HOME_BLOTS, c.BUILDERS),
    # The back checkers
    "Player-Back My-Back": (c.IN_ENEMY_HOME,),
    "Back-Depth My-Back-Pips": (c.BACK_PIPS,),
    "My-Far-Back": (c.BACK_PIPS, c.LAST),
    "Player-Rearmost My-Last": (c.LAST,),
    "Player-Anchor My-High-Anchor": (p.a_point(18, 24),),
    "Player-Anchors My-Anchors": (p.a_point(19, 24),),
    "Player-Trapped Player-Dice-Blocked My-Blocked-Numbers My-Blocked-Rolls": (c.BLOCKED, c.LAST, _Less(c.LAST)),
    # Coming home
    "Points-To-Clear My-Points-To-Clear": (c.POINTS_TO_CLEAR, c.SPREAD, p.hit, c.TO_PASS),
    "Checkers-To-Clear My-Checkers-To-Clear Still-Contact Contact-Left": (c.TO_PASS, p.hit),
    "Pips-To-Pass": (c.TO_PASS, p.hit, c.PIPS_OUTSIDE),
    "Pips-Outside Pips-To-Home My-Pips-Outside": (c.PIPS_OUTSIDE,),
    "My-Outside": (c.OUTSIDE,),
    "My-Far-Side": (c.FAR_SIDE,),
    "Awkward-Dice": (c.AWKWARD,),
    "Rear-Odd My-Odd-End": (p.odd_rear,),
    "Rear-Spares My-Rear-Spares": (p.last_point,),
    # The race
    "Player-Pip My-Pips": (c.PIPS,),
    "Race-Lead My-Lead": _LEAD,
    "Decided Race-Close": _EVENNESS,
    "Player-Off My-Off": (c.BORNE_OFF,),
    "Rolls-Left": (_Less(c.BORNE_OFF),),
    "Crossovers": (_Less(c.BORNE_OFF), c.CROSSOVERS),
    "My-Crossovers": (c.CROSSOVERS,),
    "Wastage": (c.BURIED, c.DEEP, p.checkers_on(1)),
    "Gaps My-Gaps": (c.GAPS,),
    "Home-Stacks My-Home-Spares": (c.HOME_SPARES,),
    "Gammon-Danger Gammon-Pips": _GAMMON,
    "Gammon-Close": (*_GAMMON, _Less(c.PIPS_OUTSIDE)),
}
_BY_NAME = {name: finders for names, finders in _EVIDENCE.items() for name in names.split()}


def fact_for(read: Input, gain: float, choice: Choice) -> Fact | None:
    """The fact that stands for something that a player reads, if the two boards show one."""
    if read.terminal is None:
        return p.hit(choice, 0) if read.point is None else p.on_point(choice, read.point, gain)
    way, finders = sign(read.values[0] - read.values[1]), finders_of(read.terminal)
    if finders is None:
        return _users_fact(read, way, gain) if way else None
    return next((fact for finder in finders if way and (fact := finder(choice, way))), None)


def value_words(read: Input) -> str:
    """The two values themselves, where no fact stands for them."""
    return _own_values(read, "", 0).words


def _own_values(read: Input, opening: str, sense: int) -> Fact:
    scale, phrase = says_of(read.terminal) if read.terminal else (1, f"{{}} checker(s) at {read.name}")
    return Fact(read.theme, opening, phrase, told_apart(read.values[0] * scale, read.values[1] * scale), sense)


def _users_fact(read: Input, way: int, gain: float) -> Fact:
    """Unless it says which way is better, it gets a verdict only where the higher value scores higher."""
    better = {"more": 1, "less": -1, None: 0}[read.terminal.better if read.terminal else None]
    if not better and way * gain < 0:
        return _own_values(read, "Has less, as it prefers" if gain > 0 else "Has more than it likes", 0)
    theme = "safety" if read.theme == "being hit" else read.theme
    return _own_values(read, f"{'Better' if way * (better or 1) > 0 else 'Worse'} for {theme}", way * better)


def finders_of(terminal: Definition) -> tuple[Finder, ...] | None:
    """None for a user's terminal, even if it has a built-in one's name."""
    return _BY_NAME.get(terminal.name) if terminal.name in _BY_NAME and terminal in _built_in() else None


@cache
def _built_in() -> frozenset[Definition]:
    return frozenset(definition for name in BUILT_IN for definition in pset_named(name).definitions)


def standing(leaf: Node, position: Position, player: str, enemy: str) -> tuple[str, int] | None:
    """The count behind a leaf on one board, where there is no second play to compare with.

    Args:
        leaf: A terminal or a query.
        position: The board as the leaf reads it, so that `position.player` is the side that has just played.
        player: What to call that side.
        enemy: What to call the other side.

    Returns:
        A sentence such as "O has 3 home points", and 1 if players hold a higher count in favour of `player`,
        -1 if against it, or 0 if that depends. None if no count stands for the leaf.
    """
    board, kind = Board(position), leaf.definition
    if leaf.location is not None:
        point = kind.point(leaf.location)
        place = {OFF: "off", BAR: "on the bar"}.get(point, f"on its {point}-point")
        count = c.ON_BAR._replace(of=lambda side: side.checkers[point], phrase=f"{{}} checker(s) {place}", better=0)
        finders: list[Finder] = [count if kind.side == "player" else _Enemys(count)]
    else:
        finders = [each.finder if isinstance(each, _Less) else each for each in finders_of(kind) or ()]
    for finder in finders:
        side = 1
        if isinstance(finder, _Enemys):
            finder, board, player, enemy, side = finder.counted, board.enemy, enemy, player, -1
        if isinstance(finder, c.Count):
            words = with_count(finder.alone or f"has {finder.phrase}", finder.of(board))
            return f"{player} {words.replace('the enemy', enemy)}", finder.better * side
    return None
