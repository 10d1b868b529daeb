"""Koza's architecture-altering operations, which section 7.2 of the GP-Gammon paper proposes, and breeding inside ADFs.

A definition is a feature, and a call is its leaf. A player's stages share its definitions, so each operator takes all
stages of its parents and returns those of one child. It returns the first parent's if it finds nothing to change.
"""

from collections.abc import Callable, Sequence

from gpgammon.engine import score_with
from gpgammon.gp.features.expression import Expression
from gpgammon.gp.features.values import Boards
from gpgammon.gp.features.variation import crossed, mutated, random_feature
from gpgammon.gp.functions import ADD, GREATER, MUL
from gpgammon.gp.nodes import Definition, Node
from gpgammon.gp.stages import Stage
from gpgammon.gp.tree import Tree
from gpgammon.gp.trees.terms import random_term, sample_plays, spread_of
from gpgammon.gp.trees.variation import graft
from gpgammon.training.breeding.operators import Site
from gpgammon.training.genomes.definitions import with_definition
from gpgammon.training.parts import Part, native
from gpgammon.training.registry import built_in

MOST_NODES = 12  # of one definition, so that it can still be read
_ATTEMPTS = 8
# A new term sways the choice of a play by this share of what its tree does, drawn evenly over orders of magnitude.
_NEW_SHARE = 0.05, 0.6

_Call = tuple[int, int]  # a stage's index, and a node's in its tree


def _on_definitions(function: Callable[..., list[Stage]]) -> Callable[..., list[Stage]]:
    vars(function)["on_definitions"] = True
    return native(function)


def is_definition_operator(part: Part) -> bool:
    return getattr(part.function, "on_definitions", False) is True


@built_in.mutation("create-definition")
@_on_definitions
def create_definition(stages: list[Stage], site: Site) -> list[Stage]:
    """A random feature joins the sum at a tree's root, with a small weight. Where there is no room, it ousts a term."""
    rng = site.rng
    if not (expression := _that_decides(lambda: random_feature(MOST_NODES, rng))):
        return stages
    index = rng.choice([index for index, stage in enumerate(stages) if stage.phase == site.phase])
    tree_spread = spread_of(score_with(stages[index].tree.scorer, sample_plays().boards)) or 1
    share = _NEW_SHARE[0] * (_NEW_SHARE[1] / _NEW_SHARE[0]) ** rng.random()
    weight = rng.choice((-1, 1)) * share * tree_spread / _spread(expression)
    changed, call = with_definition(stages, expression)
    tree = changed[index].tree
    pset, span = tree.pset, random_term(tree, rng)
    term = [pset.node(MUL), pset.constant(float(f"{weight:.3g}")), call]
    for nodes in ([pset.node(ADD), *tree[span], *term], term):
        if grown := graft(tree, span, Tree(nodes, pset), slice(0, len(nodes)), site.limits):
            changed[index] = changed[index]._replace(tree=grown)
            return changed
    return stages


@built_in.mutation("duplicate-definition")
@_on_definitions
def duplicate_definition(stages: list[Stage], site: Site) -> list[Stage]:
    """Some calls go to a copy, or a lone call becomes the mean of both.

    An exact copy would be the same feature, so it is mutated at once.
    """
    rng, (original, calls) = site.rng, _drawn(stages, site)
    if not (original and (copy := _that_decides(lambda: mutated(original, MOST_NODES, rng)))):
        return stages
    changed, call = with_definition(stages, copy)
    if len(calls) > 1:
        return _replaced(changed, rng.sample(calls, rng.randrange(1, len(calls))), [call], [call], site) or stages
    pset, old = changed[0].tree.pset, changed[calls[0][0]].tree[calls[0][1]]
    mean = [pset.node(MUL), pset.constant(0.5), pset.node(ADD), old, call]
    return _replaced(changed, calls, mean, [pset.node(GREATER), *mean, pset.constant(0)], site) or stages


@built_in.mutation("delete-definition")
@_on_definitions
def delete_definition(stages: list[Stage], site: Site) -> list[Stage]:
    """Each of its calls becomes its mean value, or where it was a condition, what it is most often."""
    expression, calls = _drawn(stages, site)
    if not expression:
        return stages
    pset, values = site.pset, Boards(sample_plays().boards).values(expression)
    usual = [pset.node(GREATER), pset.constant(round((values != 0).mean())), pset.constant(0)]
    return _replaced(stages, calls, [pset.constant(float(f"{values.mean():.3g}"))], usual, site) or stages


@built_in.mutation("mutate-definition")
@_on_definitions
def mutate_definition(stages: list[Stage], site: Site) -> list[Stage]:
    return _redefined(stages, site, lambda expression: mutated(expression, MOST_NODES, site.rng))


@built_in.crossover("cross-definitions")
@_on_definitions
def cross_definitions(stages: list[Stage], mate: list[Stage], site: Site) -> list[Stage]:
    """A set of points from one of the mate's definitions goes into one of the parent's."""
    if not (donor := _drawn(mate, site)[0]):
        return stages
    return _redefined(stages, site, lambda expression: crossed(expression, donor, MOST_NODES, site.rng))


def _redefined(stages: list[Stage], site: Site, vary: Callable[[Expression], Expression]) -> list[Stage]:
    original, calls = _drawn(stages, site)
    if not (original and (expression := _that_decides(lambda: vary(original)))):
        return stages
    changed, call = with_definition(stages, expression)
    return _replaced(changed, calls, [call], [call], site) or stages


def _drawn(stages: list[Stage], site: Site) -> tuple[Expression | None, list[_Call]]:
    """One of the definitions that the scoring trees call, and those calls."""
    calls: dict[Definition, list[_Call]] = {}
    first_code = len(site.pset.base.nodes)
    for index, stage in enumerate(stages):
        for place in (stage.tree.codes >= first_code).nonzero()[0].tolist():
            calls.setdefault(stage.tree[place].definition, []).append((index, place))
    if not calls:
        return None, []
    definition = site.rng.choice(list(calls))
    return definition.expression, calls[definition]


def _spread(expression: Expression) -> float:
    return spread_of(Boards(sample_plays().boards).values(expression))


def _that_decides(make: Callable[[], Expression]) -> Expression | None:
    """The first of a few that differs between the plays of some roll. No other is worth compiling."""
    return next(filter(_spread, (make() for _ in range(_ATTEMPTS))), None)


def _replaced(
    stages: list[Stage], calls: Sequence[_Call], number: list[Node], condition: list[Node], site: Site
) -> list[Stage] | None:
    """With other nodes for some calls, according to the type of their slots. None if a tree would pass the limits."""
    stages = list(stages)
    for index, place in sorted(calls, reverse=True):
        tree = stages[index].tree
        new = Tree(condition if tree.outline.boolean[place] else number, tree.pset)
        if not (grown := graft(tree, slice(place, place + 1), new, slice(0, len(new)), site.limits)):
            return None
        stages[index] = stages[index]._replace(tree=grown)
    return stages
