"""Every built-in terminal at once, for fitting a table whose pattern nobody knows yet.

It adds the other side's race counts, so that a template can apply one adjustment to both sides.
"""

import math

from gpgammon.primitives import Float, Primitives

primitives = Primitives(extends=("expert", "counts"), constants=(0, 5))


@primitives.function("Logistic", takes=(Float,))
def logistic(log_odds: float) -> float:
    """The chance that has these log-odds."""
    return 0.5 + 0.5 * math.tanh(log_odds / 2)


primitives.use("Their-Aces", "Their-Deep", "Their-Dead", "Their-Gaps", "Their-Crossovers")
