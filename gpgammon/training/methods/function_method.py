"""A user's method: a `Method` class like the built-in ones, or one function from a generation to the next."""

import math
from collections.abc import Callable, Sequence
from numbers import Real
from random import Random
from typing import Any

import numpy as np

from gpgammon._util.global_random import seeded_globals
from gpgammon.errors import GpgammonError, quoted
from gpgammon.gp.deap_nodes import DeapSet
from gpgammon.gp.nodes import PHASES
from gpgammon.players.formats import from_data, to_data
from gpgammon.players.loading import load_player, load_players
from gpgammon.players.player import Player
from gpgammon.players.trees import TreePlayer, pset_of, staged_player, stages_of
from gpgammon.training.genomes.starters import translated_stages
from gpgammon.training.method import Data, Method, Setup, pack_array, unpack_array
from gpgammon.training.methods.evolution import PopulationSettings
from gpgammon.training.parts import record
from gpgammon.training.refereeing import play_for
from gpgammon.training.registry import find_part
from gpgammon.training.schemes.base import Referee
from gpgammon.training.settings import PartName

_MAX_DEPTH = 20


class FunctionSettings(PopulationSettings):
    method: PartName


class _UsersMethod(Method[FunctionSettings]):
    # They all share one set of keys, so that a run's config can be read without running its parts file.
    SETTINGS = FunctionSettings
    CALLS_PARTS = True

    def teacher(self) -> Player | None:
        return super().teacher() if "teacher" in find_part("method", self.settings.method).keywords else None

    def sources(self) -> list[str]:
        return [f"the method {self.settings.method}"]

    def _check_budget(self) -> None:
        if not (self.settings.generations or self.arena.games):
            part = find_part("method", self.settings.method)
            raise part.fault("played no game, so max_games alone would never end the run")


class ClassMethod(_UsersMethod):
    """Stands in front of a user's `Method`, to check what it returns and to name it when it fails."""

    def __init__(self, setup: Setup[FunctionSettings]) -> None:
        super().__init__(setup)
        self.part = find_part("method", self.settings.method)
        self.method = self._call(self.part.function, setup)

    def begin(self, rng: Random) -> None:
        with seeded_globals(rng.getrandbits(32)):
            self._call(self.method.begin, rng)

    def step(self, generation: int, rng: Random) -> dict[str, float]:
        self._call(self.method.step, generation, rng, then=lambda figures: record(**(figures or {})))
        self._check_budget()
        return {}

    def best(self, count: int) -> list[Player]:
        return list(self._call(self.method.best, count, then=_savable_players))[:count]

    def fitness(self) -> Sequence[float]:
        return list(self._call(self.method.fitness, then=lambda values: list(map(float, values))))

    def kept_state(self) -> Data:
        return dict(self._call(self.method.save))

    def emigrants(self, count: int, rng: Random) -> Data:
        return {"migrants": self._call(self.method.emigrants, count, rng, then=_packed)}

    def admit(self, migrants: Data) -> None:
        self._call(self.method.admit, _unpacked(migrants["migrants"]))

    def save(self) -> Data:
        return {"saved": self._call(self.method.save, then=_packed)}

    def load(self, data: Data) -> None:
        self._call(self.method.load, _unpacked(data["saved"]))

    def _call(self, function: Any, *arguments: Any, then: Callable[[Any], Any] = lambda result: result) -> Any:
        try:
            return then(function(*arguments))
        except (Exception, SystemExit) as error:
            raise self.part.failure(error, function) from error


def _savable_players(given: Any) -> list[Player]:
    players = load_players(given, "what best returns")
    if not players:
        raise GpgammonError("best must return at least one player")
    for player in players:
        to_data(player)
    return players


class FunctionMethod(_UsersMethod):
    """Keeps the population and the state for a user's function, which turns one generation into the next."""

    def __init__(self, setup: Setup[FunctionSettings]) -> None:
        super().__init__(setup)
        self.pset, self.genome = setup.pset, setup.settings.make_genome(setup.pset, {})
        self.players = [self._adopted(player) for player in self.starters]
        self.scores: list[float] = []
        self.state: dict[str, Any] = {}
        self.saved_state = _packed(self.state)

    def begin(self, rng: Random) -> None:
        self.players += [self.genome.random(rng) for _ in range(self.settings.population - len(self.players))]

    def step(self, generation: int, rng: Random) -> dict[str, float]:
        settings, part = self.settings, find_part("method", self.settings.method)
        referee = Referee(self.arena, settings.fitness.score, rng, settings.fitness.same_dice)
        offered = {
            "play": play_for(referee, settings.fitness.games),
            "rng": rng,
            "generation": generation,
            "state": self.state,
            "sets": {phase: DeapSet(self.pset, phase) for phase in PHASES if "sets" in part.keywords},
            "teacher": self.named[settings.teacher],
            **settings.options,
        }
        result = part(list(self.players), offered=offered)
        if not isinstance(result, list | tuple) or not result:
            raise part.fault(f"must return a list of players, the best first, but returned {quoted(result)}")
        rated = [each if _has_fitness(each) else (each, math.nan) for each in result]
        self.scores = [float(fitness) for _, fitness in rated] if any(map(_has_fitness, result)) else []
        try:
            self.players = [self._adopted(load_player(player)) for player, _ in rated]
            self.saved_state = _packed(self.state)
        except GpgammonError as error:
            raise part.fault(f"gave something that a run cannot keep: {error}") from None
        self._check_budget()
        # The state goes on as a resumed run would find it.
        self.state = _unpacked(self.saved_state)
        return {"mean_size": sum(player.size for player in self.players) / len(self.players)}

    def best(self, count: int) -> list[Player]:
        return self.players[:count]

    def fitness(self) -> Sequence[float]:
        return self.scores

    def kept_state(self) -> Data:
        return self.state

    def emigrants(self, count: int, rng: Random) -> Data:
        return {"players": _packed(self.players[:count])}

    def admit(self, migrants: Data) -> None:
        """They take the last places, and never more than half."""
        arrivals = _unpacked(migrants["players"])[: len(self.players) // 2]
        self.players[len(self.players) - len(arrivals) :] = arrivals

    def save(self) -> Data:
        return {"players": _packed(self.players), "state": self.saved_state, "fitness": self.scores}

    def load(self, data: Data) -> None:
        self.players, self.saved_state = _unpacked(data["players"]), data["state"]
        self.scores = [float(fitness) for fitness in data.get("fitness", ())]
        self.state = _unpacked(self.saved_state)

    def _adopted(self, player: Player) -> Player:
        if not isinstance(player, TreePlayer):
            to_data(player)
            return player
        is_own = pset_of(player) is self.pset
        return staged_player(stages_of(player) if is_own else translated_stages(player, self.pset))


def _has_fitness(entry: Any) -> bool:
    return isinstance(entry, list | tuple) and len(entry) == 2 and isinstance(entry[1], Real)


def _packed(value: Any, depth: int = 0) -> Any:
    if depth > _MAX_DEPTH:
        raise GpgammonError(f"its state is nested more than {_MAX_DEPTH} deep")
    if isinstance(value, Player):
        return {"player": to_data(value)}
    if isinstance(value, np.ndarray) and value.dtype.kind in "biuf":
        return {"array": pack_array(value)}
    if isinstance(value, dict):
        return {"dict": _packed(list(value.items()), depth + 1)}
    if isinstance(value, Sequence) and type(value) in (list, tuple):
        return {type(value).__name__: [_packed(each, depth + 1) for each in value]}
    plain = value.item() if isinstance(value, np.generic) else value
    if plain is None or isinstance(plain, bool | int | float | str):
        return plain
    raise GpgammonError(f"a state holds numbers, text, arrays, players, lists and dicts, not {quoted(value)}")


def _unpacked(data: Any) -> Any:
    if not isinstance(data, dict):
        return data
    ((kind, content),) = data.items()
    if kind == "player":
        return from_data(content, "the checkpoint")
    if kind == "array":
        return unpack_array(content)
    if kind == "dict":
        return dict(_unpacked(content))
    return {"list": list, "tuple": tuple}[kind](map(_unpacked, content))
