"""What a kind of genome must do."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from random import Random
from typing import Any

import numpy as np

from gpgammon.engine import Arena
from gpgammon.players.player import Player
from gpgammon.training.method import Data

# Gives a parent. Given the first parent, it gives a mate.
Select = Callable[..., Any]


class Genome(ABC):
    generation = 0  # the one that is being bred

    @abstractmethod
    def random(self, rng: Random) -> Player: ...

    @abstractmethod
    def adopt(self, player: Player) -> Player:
        """A saved player as an individual, or an error that says why it cannot be one."""

    @abstractmethod
    def offspring(self, select: Select, rng: Random) -> list[Player]:
        """The one or two children of one breeding operator."""

    @abstractmethod
    def pack(self, players: Sequence[Any]) -> Data: ...

    @abstractmethod
    def unpack(self, data: Data) -> list[Player]: ...

    def observe(self, players: Sequence[Player], arena: Arena, rng: Random) -> None:  # noqa: B027
        """Look at a generation, the best first, before breeding from it."""

    def finished(self, player: Player) -> Player:
        """An individual as a user should get it."""
        return player

    def species(self, players: Sequence[Any]) -> np.ndarray:
        return np.zeros(len(players), int)
