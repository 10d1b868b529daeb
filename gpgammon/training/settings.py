"""The settings that every method shares. Each method's module adds its own. See docs/config.md."""

from operator import attrgetter
from typing import Annotated, ClassVar, Literal, Self

from pydantic import AfterValidator, Field, model_validator

from gpgammon._util.schema import Schema
from gpgammon.training.parts import Kind, plain_name

Chance = Annotated[float, Field(ge=0, le=1)]
MAX_MATCH = 10**7
Games = Annotated[int, Field(ge=1, le=MAX_MATCH)]
Population = Annotated[int, Field(ge=2, le=10**5)]
MAX_SEED = 2**62
VERSION = 4
# A part's name is looked up only when a run needs it, so that a run can be read without its parts file.
PartName = Annotated[str, AfterValidator(plain_name)]
Options = dict[str, bool | int | float | str]


class BenchmarkSettings(Schema):
    opponent: str = "pubeval"
    every: int = Field(5, ge=1)
    players: int = Field(4, ge=1, le=1000)
    games: Games = 1000
    picks_champion: bool = True
    final_games: Games = 20_000


class MigrationSettings(Schema):
    first: int = Field(10, ge=1)
    interval: int = Field(10, ge=1)
    migrants: int = Field(4, ge=0, le=10**5)
    topology: Literal["ladder", "ring", "complete"] = "ladder"


class Settings(Schema):
    # Keys whose values name players. A run keeps its own copy of those that are files.
    PLAYER_KEYS: ClassVar[tuple[str, ...]] = ("start", "benchmark.opponent")
    # Top-level keys whose values name data files. A run keeps its own copy of each.
    DATA_KEYS: ClassVar[tuple[str, ...]] = ()
    HAS_MIGRANTS: ClassVar[bool] = False
    # A method that plays no games has no benchmarks and no final match. `Method.measure` judges it instead.
    PLAYS_GAMES: ClassVar[bool] = True

    version: Literal[4] = 4
    method: str
    seed: int = Field(1, ge=0, le=MAX_SEED)
    generations: int = Field(500, ge=0)
    max_games: int = Field(0, ge=0)
    islands: int = Field(1, ge=1, le=10_000)
    start: list[str] = []
    ties: Literal["first", "random"] = "first"
    parts: list[str] = []  # where the user's own parts came from. It is a record, and runs nothing
    record_every: int = Field(1, ge=1)
    checkpoint_seconds: float = Field(20.0, ge=0)
    benchmark: BenchmarkSettings = BenchmarkSettings()

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.max_games and not self.PLAYS_GAMES:
            raise ValueError(f"{self.method} plays no games, so its budget is generations, not max_games")
        if not (self.generations or self.max_games):
            raise ValueError("generations must be at least 1, unless max_games sets the budget")
        if self.islands > 1 and not self.HAS_MIGRANTS:
            raise ValueError(f"islands must be 1: {self.method} has no individuals that could live on another island")
        return self

    def player_names(self) -> list[str]:
        names: list[str] = []
        for key in self.PLAYER_KEYS:
            table, _, last = key.rpartition(".")
            value = getattr(getattr(self, table) if table else self, last)
            names += value if isinstance(value, list) else [value]
        return [name for name in dict.fromkeys(names) if name]

    def data_names(self) -> list[str]:
        return [name for key in self.DATA_KEYS if (name := getattr(self, key))]

    def part_names(self) -> list[tuple[Kind, str]]:
        return [("method", self.method)]

    @property
    def primitives_key(self) -> str | None:
        """The key that names the set which this run's players are made from, if they are."""
        if self.makes_trees:
            return "primitives"
        return "network.primitives" if getattr(getattr(self, "network", None), "primitives", "") else None

    @property
    def primitive_set(self) -> str | None:
        return attrgetter(self.primitives_key)(self) if self.primitives_key else None

    @property
    def makes_trees(self) -> bool:
        return hasattr(self, "primitives") and getattr(self, "genome", "tree") == "tree"
