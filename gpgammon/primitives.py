"""What a primitives file imports. See docs/primitives.md."""

from gpgammon.engine.bits import count, highest, mirror, tabulate
from gpgammon.engine.board import BAR, HOME, OFF, POINTS, Side, blocks, blots, checkers, in_contact, occupied
from gpgammon.engine.shots import shots
from gpgammon.gp.nodes import Boolean, Float, Query
from gpgammon.gp.registration import Primitives

__all__ = [
    "BAR",
    "HOME",
    "OFF",
    "POINTS",
    "Boolean",
    "Float",
    "Primitives",
    "Query",
    "Side",
    "blocks",
    "blots",
    "checkers",
    "count",
    "highest",
    "in_contact",
    "mirror",
    "occupied",
    "shots",
    "tabulate",
]
