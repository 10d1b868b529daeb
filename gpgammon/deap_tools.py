"""GP-Gammon's individual and its four operators, in DEAP's calling convention. See docs/extending.md.

An individual is a list of two trees: one for contact, and one for the race. Each operator picks one of the two,
changes the individuals in place, and returns them in a tuple. All draw from the global `random`, as DEAP's do.
"""

import random
from collections.abc import Callable, Mapping, Sequence
from functools import partial
from itertools import product
from typing import Any, cast

from deap import gp

from gpgammon.errors import GpgammonError, quoted
from gpgammon.gp.deap_adapter import checked_tree, deap_tree, pset_in
from gpgammon.gp.deap_features import FeatureSet
from gpgammon.gp.deap_nodes import DeapSet
from gpgammon.gp.features.reading import read_listed
from gpgammon.gp.nodes import PHASES
from gpgammon.gp.sets import PrimitivesLike, pset_for
from gpgammon.players.trees import TreePlayer, trees_of
from gpgammon.training.breeding.operators import Site
from gpgammon.training.genomes.trees import TreeGenome, TreeSettings
from gpgammon.training.parts import parameters_of
from gpgammon.training.registry import find_part

__all__ = ["crossover", "identity", "mutate_erc", "on_either_tree", "point_mutation", "random_trees"]

Sets = Mapping[str, gp.PrimitiveSetTyped]

_PAPER = TreeSettings()
_GLOBAL = cast(random.Random, random)


def deap_sets(primitives: PrimitivesLike = "paper", features: Sequence[str] = ()) -> dict[str, gp.PrimitiveSetTyped]:
    """DEAP's typed primitive sets for a player's two trees, and for features as its ADFs.

    Every typed generator and operator of `deap.gp` works on them. `gp.compile` gives a function of a position's
    `sides()`, and `PrimitiveTree.from_string` reads back what `str` writes. DEAP needs a function and a leaf of every
    type, so a set that lacks one gets standard ones, with a warning.

    Args:
        primitives: The name of a built-in or loaded set, or a `Primitives`.
        features: A name for each ADF. Each gets a set of the feature language, which both trees' sets have taken with
            `addADF`. One ADF's set may take a later one's in the same way.

    Returns:
        `{"contact": pset, "race": pset}`, and then each feature's set under its name. An individual is a list with a
        tree of each, which `from_deap(*individual)` and `gp.compileADF` take.

    Raises:
        GpgammonError: If there is no such set, or a feature cannot have its name.

    Example:
        >>> from deap import gp
        >>> from gpgammon import deap_sets
        >>> print(gp.PrimitiveTree.from_string("Add(1.5, Player_Pip)", deap_sets()["contact"]))
        Add(1.5, Player_Pip[player:enemy])
    """
    pset = pset_for(primitives)
    if not isinstance(features, list | tuple) or not all(isinstance(name, str) for name in features):
        raise GpgammonError(f'features must be a list of names, such as ["Mine", "Theirs"], not {quoted(features)}')
    named = read_listed(((name, "(off me)") for name in features), pset.expressions, "deap_sets")
    adfs = {features[place]: FeatureSet(feature.name, place) for place, feature in enumerate(named)}
    sets = {phase: DeapSet(pset, phase) for phase in PHASES}
    for deap_set, adf in product(sets.values(), adfs.values()):
        deap_set.addADF(adf)
    return dict([*sets.items(), *adfs.items()])


def random_trees(sets: Sets) -> list[gp.PrimitiveTree]:
    """A new individual of two full trees, with 3 to 6 levels each.

    Args:
        sets: What `deap_sets` gives.

    Returns:
        A list of the contact tree and the race tree.

    Raises:
        GpgammonError: If `sets` is anything else.

    Example:
        >>> from gpgammon import deap_sets, deap_tools
        >>> contact, race = deap_tools.random_trees(deap_sets())
    """
    deap_set = sets.get("contact") if isinstance(sets, Mapping) else None
    if not isinstance(deap_set, DeapSet):
        raise GpgammonError(f"sets must be what deap_sets gives, not {quoted(sets)}")
    player = cast(TreePlayer, TreeGenome(_PAPER, deap_set.pset).random(_GLOBAL))
    return [deap_tree(tree) for tree in trees_of(player).values()]


def identity(individual: Any) -> tuple[Any]:
    """The paper's reproduction, which changes nothing.

    Args:
        individual: A list of a contact tree and a race tree.

    Returns:
        A tuple that holds it.

    Example:
        >>> from gpgammon import deap_sets, deap_tools
        >>> parent = deap_tools.random_trees(deap_sets())
        >>> deap_tools.identity(parent) == (parent,)
        True
    """
    return (individual,)


def crossover(one: Any, other: Any, **settings: float) -> tuple[Any, ...]:
    """Swap two sub-trees of the same type between the contact trees, or the race trees, of two individuals.

    Args:
        one: A list of a contact tree and a race tree. It is changed in place.
        other: Another.
        settings: Keys of the config's `tree` table, such as `max_nodes` or `contact_chance`.

    Returns:
        A tuple of the two individuals.

    Raises:
        GpgammonError: If an individual or a setting is not valid.

    Example:
        >>> from gpgammon import deap_sets, deap_tools
        >>> parents = [deap_tools.random_trees(deap_sets()) for _ in range(2)]
        >>> one, other = deap_tools.crossover(*parents, max_nodes=500)
    """
    return _vary("crossover", (one, other), settings)


def point_mutation(individual: Any, **settings: float) -> tuple[Any, ...]:
    """Replace a random node's sub-tree with a new one.

    Args:
        individual: A list of a contact tree and a race tree. One of the two is replaced.
        settings: Keys of the config's `tree` table, such as `mutation_levels`.

    Returns:
        A tuple that holds the individual.

    Raises:
        GpgammonError: If the individual or a setting is not valid.

    Example:
        >>> from gpgammon import deap_sets, deap_tools
        >>> (child,) = deap_tools.point_mutation(deap_tools.random_trees(deap_sets()), mutation_levels=2)
    """
    return _vary("point-mutation", (individual,), settings)


def mutate_erc(individual: Any, **settings: float) -> tuple[Any, ...]:
    """Add Gaussian noise to every constant and location below a random node.

    Args:
        individual: A list of a contact tree and a race tree. One of the two is replaced.
        settings: Keys of the config's `tree` table, such as `constant_sigma`.

    Returns:
        A tuple that holds the individual.

    Raises:
        GpgammonError: If the individual or a setting is not valid.

    Example:
        >>> from gpgammon import deap_sets, deap_tools
        >>> (child,) = deap_tools.mutate_erc(deap_tools.random_trees(deap_sets()), constant_sigma=0.1)
    """
    return _vary("mutate-erc", (individual,), settings)


def on_either_tree(operator: Callable[..., Any], contact_chance: float = _PAPER.contact_chance) -> Callable[..., Any]:
    """Make an operator on single trees, such as DEAP's own, work on individuals.

    Args:
        operator: A mutation or a crossover in DEAP's convention. It gets `pset` if it has that argument.
        contact_chance: The chance that it works on the contact trees, rather than the race trees.

    Returns:
        A function that takes individuals, changes them in place and returns them in a tuple.

    Raises:
        GpgammonError: When that function is given anything but individuals.

    Example:
        >>> from deap import gp
        >>> from gpgammon import deap_sets, deap_tools
        >>> insert = deap_tools.on_either_tree(gp.mutInsert)
        >>> (child,) = insert(deap_tools.random_trees(deap_sets()))
    """
    return partial(_on_either_tree, operator, contact_chance)


def _on_either_tree(operator: Callable[..., Any], contact_chance: float, *individuals: Any, **options: Any) -> Any:
    side = _side(individuals, contact_chance)
    if "pset" in parameters_of(operator):
        options = {"pset": DeapSet(pset_in(*individuals[0]), PHASES[side]), **options}
    for individual, tree in zip(individuals, operator(*(each[side] for each in individuals), **options), strict=False):
        individual[side] = tree
    return individuals


def _side(individuals: tuple[Any, ...], contact_chance: float) -> int:
    for each in individuals:
        if not (isinstance(each, list) and len(each) == 2 and all(isinstance(tree, list) for tree in each)):
            raise GpgammonError(f"an individual is a list of a contact tree and a race tree, not {quoted(each)}")
    return int(random.random() >= contact_chance)


def _vary(name: str, individuals: tuple[Any, ...], changes: dict[str, float]) -> tuple[Any, ...]:
    settings = TreeSettings.checked(changes, "") if changes else _PAPER
    side = _side(individuals, settings.contact_chance)
    pset = pset_in(*(each[side] for each in individuals))
    site = Site(pset, PHASES[side], TreeGenome(settings, pset).limits, settings, _GLOBAL)
    parents = [checked_tree(each[side], pset, site.phase) for each in individuals]
    for individual, child in zip(individuals, find_part("operator", name).function(*parents, site), strict=True):
        individual[side] = deap_tree(child)
    return individuals
