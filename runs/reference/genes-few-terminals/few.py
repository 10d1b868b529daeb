"""The paper's set, plus only those extended terminals that gp-best misses when each is knocked out alone."""

from gpgammon.gp.sets import language_named
from gpgammon.primitives import Primitives

KEPT = {
    "Pips-At-Risk",
    "Enemy-Bar",
    "Player-Board",
    "Enemy-Board",
    "Stacked",
    "Player-Buried",
    "Player-Rearmost",
    "Player-Anchor",
    "Crossovers",
    "Pips-To-Home",
    "Gammon-Danger",
}

primitives = Primitives(extends="paper", constants=(0, 1))
primitives.definitions.extend(entry for entry in language_named("extended").definitions if entry.name in KEPT)
