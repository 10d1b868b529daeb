"""A scheme that is one function: from the players of a generation to their fitness."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from gpgammon.errors import quoted
from gpgammon.players.player import Player
from gpgammon.training.refereeing import play_for
from gpgammon.training.registry import find_part
from gpgammon.training.schemes.base import FitnessSettings, Referee
from gpgammon.training.schemes.generational import Generational


class FunctionScheme(Generational):
    def __init__(self, name: str, settings: FitnessSettings, teacher: Player, options: Mapping[str, Any]) -> None:
        super().__init__(settings, teacher)
        self.name, self.options, self.generation = name, options, 0

    def asks_for_teacher(self) -> bool:
        return "teacher" in find_part("scheme", self.name).keywords

    def rate_all(self, referee: Referee) -> None:
        part, play = find_part("scheme", self.name), play_for(referee, self.settings.games)
        offered = {"play": play, "rng": referee.rng, "generation": self.generation, "teacher": self.teacher}
        result = part(list(self.members), offered={**offered, **self.options})
        try:
            values = np.array(result, float)
        except (TypeError, ValueError):
            values = np.zeros(0)
        if values.ndim not in (1, 2) or len(values) != len(self.members) or not values.size:
            raise part.fault(f"must return a fitness for each of {len(self.members)} players, not {quoted(result)}")
        if not np.isfinite(values).all():
            raise part.fault("returned a fitness that is not a finite number")
        self.results = values.reshape(len(values), -1)
        self.scores = self.results.mean(axis=1)
