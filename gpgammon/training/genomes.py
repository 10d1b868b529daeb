"""What evolves: pairs of trees, or the weights of a network. Fitness schemes know nothing of either."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from random import Random
from typing import Any, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from gpgammon.engine.scorer import MAX_NODES
from gpgammon.errors import GpgammonError
from gpgammon.gp import variation
from gpgammon.gp.language import Language
from gpgammon.gp.nodes import PHASES, Phase
from gpgammon.gp.printing import one_line, word
from gpgammon.gp.reading import read_tree
from gpgammon.gp.tree import MAX_LEVELS, Tree, from_arrays
from gpgammon.players.networks import MAX_UNITS, NetworkPlayer, Shape
from gpgammon.players.player import Player
from gpgammon.players.trees import TreePlayer, trees_of, with_tree
from gpgammon.schema import Schema
from gpgammon.training.method import Data, numpy_generator, pack_array, unpack_array
from gpgammon.training.settings import Chance

# Gives a parent. Given the first parent, it gives a mate.
Select = Callable[..., Any]


class Genome(ABC):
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

    def species(self, players: Sequence[Any]) -> np.ndarray:
        return np.zeros(len(players), int)


class TreeSettings(Schema):
    identity: Chance = 0.10
    crossover: Chance = 0.35
    point_mutation: Chance = 0.20
    mutate_erc: Chance = 0.35
    contact_chance: Chance = 0.70
    constant_sigma: float = Field(0.3, ge=0, le=1e6)
    location_sigma: float = Field(0.4, ge=0, le=100)
    min_initial_levels: int = Field(3, ge=1, le=MAX_LEVELS)
    max_initial_levels: int = Field(6, ge=1, le=MAX_LEVELS)
    mutation_levels: int = Field(4, ge=1, le=MAX_LEVELS)
    max_levels: int = Field(17, ge=1, le=MAX_LEVELS)
    max_nodes: int = Field(400, ge=1, le=MAX_NODES)

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if not self.identity + self.crossover + self.point_mutation + self.mutate_erc:
            raise ValueError("identity, crossover, point_mutation and mutate_erc cannot all be 0")
        if self.min_initial_levels > self.max_initial_levels:
            raise ValueError("min_initial_levels cannot be more than max_initial_levels")
        return self


class TreeGenome(Genome):
    """Section 3.2.5 of the GP-Gammon paper."""

    def __init__(self, settings: TreeSettings, language: Language) -> None:
        self.settings, self.language = settings, language
        self.limits = variation.Limits(settings.max_levels, settings.max_nodes)

    def random(self, rng: Random) -> Player:
        levels = self.settings.min_initial_levels, self.settings.max_initial_levels
        return TreePlayer(
            *(
                variation.full_tree(
                    self.language, phase, min(rng.randint(*levels), self.limits.levels), self.limits, rng
                )
                for phase in PHASES
            )
        )

    def adopt(self, player: Player) -> Player:
        trees = translated(player, self.language)
        for phase, tree in trees.items():
            if len(tree) > self.limits.nodes or tree.levels > self.limits.levels:
                raise GpgammonError(
                    f"the {phase} tree of {player.name} has {len(tree)} nodes and {tree.levels} levels: "
                    f"raise tree.max_nodes ({self.limits.nodes}) or tree.max_levels ({self.limits.levels})"
                )
        return TreePlayer(*trees.values())

    def offspring(self, select: Select, rng: Random) -> list[Player]:
        settings, parent = self.settings, select()
        chances = settings.identity, settings.crossover, settings.point_mutation, settings.mutate_erc
        (operator,) = rng.choices(("identity", "crossover", "point", "erc"), chances)
        if operator == "identity":
            return [parent]
        phase: Phase = "contact" if rng.random() < settings.contact_chance else "race"
        tree = trees_of(parent)[phase]
        if operator == "crossover":
            mate = select(parent)
            one, other = variation.crossover(tree, trees_of(mate)[phase], self.limits, rng)
            return [with_tree(parent, phase, one), with_tree(mate, phase, other)]
        if operator == "point":
            tree = variation.point_mutation(tree, phase, settings.mutation_levels, self.limits, rng)
        else:
            tree = variation.mutate_erc(tree, settings.constant_sigma, settings.location_sigma, rng)
        return [with_tree(parent, phase, tree)]

    def pack(self, players: Sequence[TreePlayer]) -> Data:
        trees = [tree for player in players for tree in trees_of(player).values()]
        distinct = {id(tree): tree for tree in trees}
        index = {key: place for place, key in enumerate(distinct)}
        return {
            "trees": pack_trees(list(distinct.values()), self.language),
            "uses": [index[id(t)] for t in trees],
        }

    def unpack(self, data: Data) -> list[Player]:
        distinct = unpack_trees(data["trees"], self.language)
        trees = [distinct[place] for place in data["uses"]]
        return [TreePlayer(contact, race) for contact, race in zip(trees[::2], trees[1::2], strict=True)]


def translated(player: Player, language: Language) -> dict[Phase, Tree]:
    """A player's trees in another set, which must have every name that they use."""
    if not isinstance(player, TreePlayer):
        raise GpgammonError(f"this run evolves trees, so it cannot start from {player.name}, which is not one")
    return {
        phase: read_tree(one_line(tree), language, phase, f"the {phase} tree of {player.name}")
        for phase, tree in trees_of(player).items()
    }


def pack_trees(trees: Sequence[Tree], language: Language) -> Data:
    """Codes index a list of names that is stored beside them, so a set may grow without spoiling old data."""
    codes = np.concatenate([np.zeros(0, np.int16), *(tree.codes for tree in trees)])
    numbers = np.concatenate([np.zeros(0), *(tree.numbers for tree in trees)])
    return {
        "words": [word(node) for node in language.nodes],
        "sizes": [len(tree) for tree in trees],
        "codes": pack_array(codes),
        "constants": pack_array(numbers[codes == 0]),
    }


def unpack_trees(data: Data, language: Language) -> list[Tree]:
    code_of = {word(node): node.code for node in language.nodes}
    stored = unpack_array(data["codes"])
    codes = np.array([code_of.get(text, -1) for text in data["words"]], np.int16)[stored]
    if (codes < 0).any():
        raise GpgammonError(f"the saved trees use {data['words'][stored[codes.argmin()]]}, which {language.name} lacks")
    numbers = np.zeros(len(codes))
    numbers[codes == 0] = unpack_array(data["constants"])
    sizes = np.array(data["sizes"], int)
    ends = np.cumsum(sizes)
    # A tree is complete at the first node that leaves no slot open.
    completed = -np.minimum.accumulate(np.cumsum(np.append(0, language.arities[codes] - 1)))
    well_formed = np.array_equal(np.flatnonzero(np.diff(completed)) + 1, ends)
    if not well_formed or (sizes > MAX_NODES).any() or not np.isfinite(numbers).all():
        raise ValueError("malformed trees")
    return [
        from_arrays(codes[start:end].copy(), numbers[start:end].copy(), language)
        for start, end in zip((ends - sizes).tolist(), ends.tolist(), strict=True)
    ]


class ShapeSettings(Schema):
    inputs: Literal[197, 198] = 198
    hidden: int = Field(0, ge=0, le=MAX_UNITS)


class NetworkSettings(ShapeSettings):
    mating: Chance = 0.7
    single_point: Chance = 0.8
    mutation_after_mating: Chance = 0.4
    weight_mutation: Chance = 0.9
    mutated_share: Chance = 1.0
    nudge_chance: Chance = 0.75
    nudge: float = Field(0.5, ge=0, le=100)
    weight_range: float = Field(1.0, ge=0, le=100)
    species_threshold: float = Field(0.5, ge=0)


class NetworkGenome(Genome):
    """The appendix of the thesis: NEAT's operators on a fixed topology."""

    def __init__(self, settings: NetworkSettings) -> None:
        self.settings, self.shape = settings, Shape(settings.inputs, settings.hidden)

    def random(self, rng: Random) -> Player:
        return NetworkPlayer(self.shape, self._fresh_weights(numpy_generator(rng)))

    def adopt(self, player: Player) -> Player:
        return NetworkPlayer(self.shape, weights_of(player, self.shape))

    def offspring(self, select: Select, rng: Random) -> list[Player]:
        settings, draws, parent = self.settings, numpy_generator(rng), select()
        weights, size = parent.weights, self.shape.weights
        mated = rng.random() < settings.mating
        if mated:
            single_point = rng.random() < settings.single_point
            from_mate = np.arange(size) >= rng.randrange(1, size) if single_point else draws.random(size) < 0.5
            weights = np.where(from_mate, select(parent).weights, weights)
        if (not mated or rng.random() < settings.mutation_after_mating) and rng.random() < settings.weight_mutation:
            nudged = weights + draws.uniform(-settings.nudge, settings.nudge, size)
            mutated = np.where(draws.random(size) < settings.nudge_chance, nudged, self._fresh_weights(draws))
            weights = np.where(draws.random(size) < settings.mutated_share, mutated, weights)
        return [NetworkPlayer(self.shape, weights)]

    def species(self, players: Sequence[NetworkPlayer]) -> np.ndarray:
        """Each joins the first earlier founder whose weights differ from its own by under the threshold, on average."""
        weights, species = np.array([player.weights for player in players]), np.full(len(players), -1)
        while len(unplaced := np.flatnonzero(species < 0)):
            distances = np.abs(weights[unplaced] - weights[unplaced[0]]).mean(axis=1)
            species[unplaced[distances <= self.settings.species_threshold]] = species.max() + 1
        return species

    def pack(self, players: Sequence[NetworkPlayer]) -> Data:
        return pack_array(np.array([player.weights for player in players]))

    def unpack(self, data: Data) -> list[Player]:
        return [NetworkPlayer(self.shape, row) for row in unpack_weights(data, self.shape.weights)]

    def _fresh_weights(self, draws: np.random.Generator) -> np.ndarray:
        return draws.uniform(-self.settings.weight_range, self.settings.weight_range, self.shape.weights)


def weights_of(player: Player, shape: Shape) -> np.ndarray:
    """A copy of a starting player's weights, if it has the shape that a run is set to."""
    if not isinstance(player, NetworkPlayer):
        raise GpgammonError(
            f"this run trains a layered network, so it cannot start from {player.name}, which is not one"
        )
    if player.shape != shape:
        found, needed = ("-".join(map(str, sizes)) for sizes in (player.shape, shape))
        raise GpgammonError(
            f"{player.name} has {found} inputs, hidden units and outputs, but this run trains {needed}. "
            "network.inputs and network.hidden set the first two"
        )
    return player.weights.copy()


def unpack_weights(data: Data, size: int) -> np.ndarray:
    """Rows of `size` finite weights."""
    weights = unpack_array(data)
    if not np.isfinite(weights).all():
        raise ValueError("weights are not finite")
    return weights.reshape(-1, size)
