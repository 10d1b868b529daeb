"""What a primitives file imports. See docs/primitives.md."""

from gpgammon.engine import BAR as BAR
from gpgammon.engine import HOME as HOME
from gpgammon.engine import OFF as OFF
from gpgammon.engine import POINTS as POINTS
from gpgammon.engine import Side as Side
from gpgammon.engine import blocks as blocks
from gpgammon.engine import blots as blots
from gpgammon.engine import checkers as checkers
from gpgammon.engine import checkers_on as checkers_on
from gpgammon.engine import count as count
from gpgammon.engine import expected_hits as expected_hits
from gpgammon.engine import expected_pips_lost as expected_pips_lost
from gpgammon.engine import highest as highest
from gpgammon.engine import hit_chance as hit_chance
from gpgammon.engine import in_contact as in_contact
from gpgammon.engine import longest_prime as longest_prime
from gpgammon.engine import mirror as mirror
from gpgammon.engine import occupied as occupied
from gpgammon.engine import pips_on as pips_on
from gpgammon.engine import point_chance as point_chance
from gpgammon.engine import rearmost as rearmost
from gpgammon.engine import span as span
from gpgammon.engine import spares as spares
from gpgammon.engine import tabulate as tabulate
from gpgammon.gp.nodes import Boolean as Boolean
from gpgammon.gp.nodes import Float as Float
from gpgammon.gp.nodes import Query as Query
from gpgammon.gp.primitives.registration import Primitives as Primitives

__all__ = [name for name in dir() if not name.startswith("_")]
