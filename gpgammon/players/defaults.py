"""The shipped players that answer when none is named. The command line's help reads this, so it imports nothing."""

# It ranks the plays of a hint.
DEFAULT_PLAYER = "gp-best"
# It gives chances, reviews plays, and turns the cube for a player that does not know its own chances.
DEFAULT_JUDGE = "td-large"
