"""Whole numbers that a person can count on the board: pips, checkers, points and rolls of 36. Playbooks use these.

"My" is the side that is playing, and "their" the other. Points are in the numbering of the side that owns the checkers.
A point is made by two checkers or more, a blot is one checker alone, and a spare is a checker beyond a point's second.

A cost of 1 is seen at a glance, 2 takes a few seconds, and 3 about ten. Anything dearer takes longer.

The terminals that `use` names are rows of counts.lisp. Recorded runs depend on the order of the entries.
"""

from gpgammon.primitives import BAR, Primitives, Side, blocks, blots, expected_pips_lost, rearmost, tabulate

primitives = Primitives(constants=(0, 5))

primitives.use("Add", "Sub", "Mul", "If", "Greater", "Smaller", "And", "Or", "Not")


@tabulate(bits=12)
def rolls_held(barrier: int) -> int:
    """The rolls that cannot be played whole by a checker with these points made against it. Bit 0 is the nearest."""

    def is_open(*distances: int) -> bool:
        return not any(barrier >> (distance - 1) & 1 for distance in distances)

    rolls = [(a, b) for a in range(1, 7) for b in range(1, 7)]
    return sum(not (is_open(a, a + b) or is_open(b, a + b)) for a, b in rolls)


primitives.use("My-Shots", "My-Front-Shots", "My-Near-Shots", "My-Blot-Shots")


@primitives.terminal("My-Risk", theme="being hit", says=(1, "{} pip(s) at risk"), each="pip at risk", cost=8)
def my_risk(player: Side, enemy: Side) -> float:
    """The pips that their dearest hit would cost you, averaged over their 36 rolls and rounded up."""
    over_all_rolls = int(expected_pips_lost(player, enemy, blots(player)) * 36 + 0.5)
    return (over_all_rolls + 35) // 36


primitives.use("My-Blots", "My-Direct-Blots", "My-Home-Blots", "My-Back-Blots", "My-Pointed-On", "My-Bar")
primitives.use("Their-Home-Points", "Their-Bar", "Their-Back", "Their-Last", "Their-Back-Pips", "Their-Pips")
primitives.use("Their-Zone", "Their-Builders", "Their-Buried", "Their-Blots", "Their-Home-Blots", "Their-Front-Shots")
primitives.use("Their-Stuck-Rolls", "Their-Point-Rolls", "My-Home-Points", "My-Key-Points", "My-Best-Points")
primitives.use("My-Inner-Points", "My-Board-Marks", "My-Blocks", "My-Points", "My-Prime", "My-Wall")
primitives.use("Their-Blocked-Numbers")


@primitives.terminal(
    "Their-Blocked-Rolls",
    theme="blocking",
    says=(1, "{} roll(s) blocked for them"),
    each="roll blocked for them",
    cost=5,
)
def their_blocked_rolls(player: Side, enemy: Side) -> float:
    """The rolls, of 36, whose two dice your made points stop their rearmost checker from playing, in either order."""
    return rolls_held(blocks(player) >> (BAR + 1 - rearmost(enemy)) & 0xFFF)


primitives.use("Their-Anchor", "My-Builders", "My-Slots", "My-Zone", "My-Stacked", "My-Buried", "My-Deep", "My-Idle")
primitives.use("My-Dead", "My-Aces", "My-Outfield", "My-Outfield-Points", "My-Point-Rolls", "My-Cover-Numbers")
primitives.use("My-Timing", "My-Back", "My-Far-Back", "My-Last", "My-Back-Pips", "My-Anchors", "My-High-Anchor")
primitives.use("My-Blocked-Numbers")


@primitives.terminal(
    "My-Blocked-Rolls",
    theme="the back checkers",
    says=(1, "{} roll(s) blocked for you"),
    each="roll blocked for you",
    cost=5,
)
def my_blocked_rolls(player: Side, enemy: Side) -> float:
    """The rolls, of 36, whose two dice their made points stop your rearmost checker from playing, in either order."""
    return rolls_held(blocks(enemy) >> (BAR + 1 - rearmost(player)) & 0xFFF)


primitives.use("Their-Prime", "Their-Points-To-Clear", "My-Points-To-Clear", "My-Checkers-To-Clear", "My-Outside")
primitives.use("My-Far-Side", "My-Pips-Outside", "My-Rear-Spares", "My-Odd-End", "Contact-Left", "My-Pips", "My-Lead")
primitives.use("My-Off", "Their-Off", "My-Crossovers", "My-Gaps", "My-Sixes", "My-Home-Spares")
