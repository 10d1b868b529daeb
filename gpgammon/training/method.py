"""The seam between a training method and the driver."""

import base64
import hashlib
from abc import ABC, abstractmethod
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from random import Random
from typing import Any, ClassVar, Generic, NamedTuple, TypeVar

import numpy as np

from gpgammon.engine import Arena
from gpgammon.errors import GpgammonError
from gpgammon.gp.primitives.primitive_set import PrimitiveSet
from gpgammon.players.ancestry import traced
from gpgammon.players.player import Player
from gpgammon.training.settings import Settings

Data = dict[str, Any]
S = TypeVar("S", bound=Settings)


@dataclass(frozen=True)
class Setup(Generic[S]):
    """What a method is made from."""

    settings: S
    arena: Arena
    named: Mapping[str, Player]  # the players that the settings name
    pset: PrimitiveSet  # the set that they name, or the paper's
    data: Mapping[str, str] = field(default_factory=dict)  # the text of the data files that they name


class Measurement(NamedTuple):
    """How good the champion is, for a method that plays no games."""

    figures: dict[str, float]
    sentence: str  # the same in words, for the command to print
    front: Sequence[tuple[Player, dict[str, float]]] = ()  # players of several sizes, each with its figures
    files: Mapping[str, str] = {}  # further texts for the run folder, by file name


class Method(ABC, Generic[S]):
    """A training method as a class. Every built-in method is one, and `Parts.method` registers yours.

    A subclass says how to begin, how to run one generation, who its best players are, and how to save and load its
    state. The driver does the rest: budgets, benchmarks, checkpoints and the report. Each step gets a generator made
    from the run's seed and the generation, so a method keeps no random state of its own.

    Attributes:
        settings: The run's config. Keys of your own are in the dict `settings.options`.
        starters: The players that the `start` key names.

    Example:
        >>> from gpgammon import Method, evolve, play_matches
        >>> class KeepTheBest(Method):
        ...     def begin(self, rng):
        ...         self.players = self.starters
        ...     def step(self, generation, rng):
        ...         points = play_matches([self.players], games=10, seed=rng.getrandbits(32)).mean()
        ...         self.players = self.players if points >= 0 else self.players[::-1]
        ...         return {"margin": abs(points)}
        ...     def best(self, count):
        ...         return self.players[:count]
        ...     def save(self):
        ...         return {"players": self.players}
        ...     def load(self, data):
        ...         self.players = data["players"]
        >>> brief = {"generations": 2, "benchmark": {"games": 10, "final_games": 10}}
        >>> evolve("paper", settings={"method": KeepTheBest, "start": ["gp-paper", "gp-tiny"], **brief}).games
        20
    """

    SETTINGS: ClassVar[type[Settings]]
    # Whether a step may run a user's code. That needs the global generators seeded, which would slow short steps.
    CALLS_PARTS: ClassVar[bool] = False

    def __init__(self, setup: Setup[S]) -> None:
        self.settings, self.arena, self.named = setup.settings, setup.arena, setup.named
        self._first_set = setup.pset
        self.starters = [self.named[name] for name in self.settings.start]

    @abstractmethod
    def begin(self, rng: Random) -> None:
        """Make the state that the first step starts from."""

    @abstractmethod
    def step(self, generation: int, rng: Random) -> dict[str, float]:
        """Run one generation, counted from 1. Returns figures for the history."""

    @abstractmethod
    def best(self, count: int) -> list[Player]:
        """Up to `count` players, the best first."""

    @abstractmethod
    def save(self) -> Data:
        """All that the next step depends on, for a checkpoint."""

    @abstractmethod
    def load(self, data: Data) -> None:
        """Take up what `save` gave. It is called in place of `begin`."""

    def fitness(self) -> Sequence[float]:
        """The fitness of the players that `best` gives, in its order, if the method rates them."""
        return ()

    def kept_state(self) -> Data:
        """What `Run.state` gives."""
        return {}

    def measure(self, rng: Random) -> Measurement:
        """Judge the best player at the end of a run that plays no games. The state is left as it was."""
        raise NotImplementedError

    def front(self, rng: Random) -> Iterator[Player]:
        """Smaller versions of the best player, if the method can make them. Its state is left as it was."""
        return iter(())

    def emigrants(self, count: int, rng: Random) -> Data:
        """Some individuals for another island. Only a run with islands needs this and `admit`."""
        raise NotImplementedError

    def admit(self, migrants: Data) -> None:
        """Take in another island's emigrants, for the next step."""
        raise NotImplementedError

    def teacher(self) -> Player | None:
        """The fixed player that this method learns from, if any."""
        return self.named.get(getattr(self.settings, "teacher", ""))

    def sources(self) -> list[str]:
        """What it learns from, other than self-play and the players that its settings name."""
        return []

    def learned_from(self) -> str:
        """The label that its best player gets."""
        return self._traced(self.best(1)[0]).learned_from

    def _traced(self, player: Player, games: int | None = None) -> Player:
        config, has_teacher = self.settings.model_dump(), self.teacher() is not None
        return traced(player, config, self.named.__getitem__, has_teacher, self.sources(), games, self._first_set)

    def only_starter(self) -> Player | None:
        if len(self.starters) > 1:
            raise GpgammonError(f"start names {len(self.starters)} players, but {self.settings.method} improves one")
        return self.starters[0] if self.starters else None


def reward(points: np.ndarray, gammon_weight: float) -> np.ndarray:
    """What games are worth in training: 1 for a win, and `gammon_weight` for each further point."""
    sign = np.sign(points)
    return np.asarray(sign + gammon_weight * (points - sign))


def derive_seed(*parts: int | str) -> int:
    """A seed for one purpose. Different purposes get unrelated dice."""
    return int.from_bytes(hashlib.blake2b(repr(parts).encode(), digest_size=6).digest())


def dice_seed(rng: Random) -> int:
    return rng.getrandbits(62)


def numpy_generator(rng: Random) -> np.random.Generator:
    return np.random.default_rng(rng.getrandbits(64))


def pack_array(array: np.ndarray) -> Data:
    return {
        "type": array.dtype.str,
        "shape": list(array.shape),
        "bytes": base64.b64encode(array.tobytes()).decode(),
    }


def unpack_array(data: Data) -> np.ndarray:
    if np.dtype(data["type"]).kind not in "biuf":
        raise ValueError("not an array of numbers")
    return np.frombuffer(base64.b64decode(data["bytes"]), data["type"]).reshape(data["shape"]).copy()
