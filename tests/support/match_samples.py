"""One short match, for the tests of match files and reviews."""

from gpgammon import Position

# In game 1 Ann is hit, cannot enter, takes a double and resigns. In game 2 Bo opens, is hit, and drops a double.
MATCH = """\
; [Site "Nowhere"]
; [Player 1 "Bo"]
; [Player 2 "Ann Lee"]

 7 point match

 Game 1
 Ann Lee : 0                     Bo : 0
  1) 21: 24/23 13/11             55: 8/3 8/3 6/1* 6/1
  2) 63:                          Doubles => 2
  3)  Takes                      63: 24/18 18/15
  4) 52: 25/20 13/11             65: 15/10 10/4
                                  Wins 2 points

 Game 2
 Ann Lee : 0                     Bo : 2
  1)                             21: 13/11 6/5
  2) 64: 24/20* 20/14*           66:
  3)  Doubles => 2                Drops
      Wins 1 point
"""


def position(player, enemy):
    """From {point: checkers} for each side, in its own numbering."""
    return Position(*(tuple(side.get(point, 0) for point in range(1, 26)) for side in (player, enemy)))
