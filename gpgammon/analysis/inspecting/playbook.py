"""A tree player as a playbook: its stages, when each applies, and what it counts, in words to play from."""

import math
import re
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from gpgammon.analysis.inspecting.card import card_of
from gpgammon.analysis.inspecting.stage_samples import relative_spread, sample_of, spread
from gpgammon.gp.features.words import NUMBERING, is_named_by_evolution
from gpgammon.gp.functions import ADD, CONSTANT, SUB
from gpgammon.gp.nodes import Definition, Node
from gpgammon.gp.stages import Stage, features_of, in_phase
from gpgammon.gp.text.conditions import condition_words, stage_names
from gpgammon.gp.text.formula import on_one_line
from gpgammon.gp.text.printing import gloss, label
from gpgammon.gp.text.units import with_count
from gpgammon.gp.tree import Tree, split_sum
from gpgammon.gp.trees.columns import Columns
from gpgammon.gp.trees.factoring import constant_factor, factors_of, product_of
from gpgammon.interop.notation import write_play
from gpgammon.interop.steps import moves_by_play
from gpgammon.players.decisions import Decisions
from gpgammon.players.loading import PlayerLike, load_player
from gpgammon.players.trees import TreePlayer, as_tree, stages_of
from gpgammon.position import Dice, Position, positions_of

MOST_TERMS = 24
TIMES = "\N{MULTIPLICATION SIGN}"
_MOST_PRODUCTS, _LONGEST_FACTOR = 2000, 20
_RULES = (
    "Before you play, take the first stage whose conditions all hold. "
    "There is contact until the two sides have passed each other, and after that it is a race.",
    "For each play, count that stage's terms on the board after the play, and add them up. "
    f"Make the play with the highest sum. Where two counts are joined by {TIMES}, multiply them.",
    "On a tie, make each play a die at a time, rear checker first. Prefer a play that can begin with the larger die, "
    "then the one whose first move starts further back, then its second, and so on.",
    "Each side numbers the points from its own home: 1 to 6 are its home board, and the bar is 25. "
    "Two checkers make a point, one alone is a blot, and any beyond the second is a spare.",
)


class Term(NamedTuple):
    """It prints as "+3 for each home point made"."""

    weight: float
    words: str

    @property
    def signed(self) -> str:
        return f"{self.weight:+.0f}" if self.weight == round(self.weight) else f"{self.weight:+.4g}"

    def __str__(self) -> str:
        return f"{self.signed} {self.words}"


class Example(NamedTuple):
    """A decision that is typical of a stage, and the play that the stage picks."""

    position: Position
    dice: Dice
    play: str
    arrows: list[tuple[int, int]]


class StageEntry(NamedTuple):
    name: str
    race: bool
    when: str
    share: float  # of the decisions in the player's games against itself
    terms: list[Term]  # the one that sways its choices most comes first
    left_out: int  # how many smaller terms there are
    example: Example | None  # None if the stage never came up


class Playbook(NamedTuple):
    name: str
    stages: list[StageEntry]
    counts: list[tuple[str, str]]  # the words for each thing that is counted, and how to count it
    rules: list[str]  # how to play from it
    exact: bool  # whether it holds every term, with its weight unrounded


class Product(NamedTuple):
    """One term of a tree that has been multiplied out."""

    weight: float
    factors: list[Tree]

    @property
    def term(self) -> Term:
        if len(self.factors) == len(self.factors[0]) == 1 and (words := _in_words(self.factors[0][0].definition)):
            return Term(self.weight, f"{TIMES} [{words}]" if "," in words else f"{TIMES} {words}")
        units = [factor[0].definition.each if len(factor) == 1 else "" for factor in self.factors]
        if not all(units):
            return Term(self.weight, " ".join(f"{TIMES} {_factor_words(factor)}" for factor in self.factors))
        counted = f" {TIMES} ".join(unit for unit in units if not unit.startswith("if "))
        provisos = " and ".join(unit for unit in units if unit.startswith("if "))
        return Term(self.weight, ", ".join(filter(None, (counted and f"for each {counted}", provisos))))


def playbook(player: PlayerLike) -> Playbook:
    """Put any tree player into words, stage by stage.

    Args:
        player: A tree player, or anything that `load_player` turns into one.

    Returns:
        Its `Playbook`. Shares and examples come from a fixed sample of its games against itself.

    Raises:
        GpgammonError: If the player cannot be loaded, or is not a tree.
    """
    tree_player = as_tree(load_player(player), "a playbook")
    stages, entries, shown = stages_of(tree_player), [], list[Product]()
    for stage, name, (share, decisions) in zip(stages, stage_names(stages), sample_of(tree_player), strict=True):
        products = ranked_products(stage.tree, decisions)
        shown += products[:MOST_TERMS]
        terms, left_out = [product.term for product in products[:MOST_TERMS]], len(products[MOST_TERMS:])
        example, when = _example(tree_player, decisions), when_words(stage, stages)
        entries.append(StageEntry(name, stage.phase == "race", when, share, terms, left_out, example))
    conditions = [stage.condition for stage in stages if stage.condition]
    is_exact = all(not e.left_out and all(float(t.signed) == t.weight for t in e.terms) for e in entries)
    is_exact &= all(len(factor) <= _LONGEST_FACTOR for product in shown for factor in product.factors)
    rules = list(_RULES)
    if card := card_of(tree_player):
        rules = [*card.steps, *card.meanings]
    elif features := features_of(stages):
        rules.append(f"The counts {', '.join(each.name for each in features)} differ in this. {NUMBERING}")
    return Playbook(tree_player.name, entries, _glossary(shown, conditions), rules, is_exact)


def when_words(stage: Stage, stages: list[Stage]) -> str:
    kind = "race" if stage.phase == "race" else "position with contact"
    if stage.condition is None:
        return f"any {'other ' * (len(in_phase(stages, stage.phase)) > 1)}{kind}"
    said = {node.definition.name: f"[{words}]" for node in stage.condition if (words := _in_words(node.definition))}
    condition = re.sub(r"[\w-]+", lambda word: said.get(word[0], word[0]), condition_words(stage.condition))
    return f"{'in a race' if stage.phase == 'race' else 'with contact'}, {condition}"


def products_of(tree: Tree) -> list[Product]:
    """The tree multiplied out, with like terms joined. A constant is left out, since it changes no choice."""
    found: dict[bytes, Product] = {}
    for weight, factors in _multiplied_out(tree):
        key = product_of(factors, tree.pset).signature
        known = found.get(key, Product(0.0, factors))
        found[key] = known._replace(weight=known.weight + weight)
    return [product for product in found.values() if product.weight and product.factors]


def _multiplied_out(tree: Tree) -> list[Product]:
    found = []
    for weight, term in split_sum(tree):
        products = [Product(weight * constant_factor(term), [])]
        for factor in factors_of(term):
            parts = _multiplied_out(factor) if factor[0].definition in (ADD, SUB) else []
            if not 0 < len(parts) * len(products) <= _MOST_PRODUCTS:
                parts = [Product(1.0, [factor])]
            products = [Product(a.weight * b.weight, a.factors + b.factors) for a in products for b in parts]
        found += products
    return found


def ranked_products(tree: Tree, decisions: Decisions) -> list[Product]:
    """By how much they differ between the plays of a roll. Each has first the factor that plays change most."""
    products, columns = products_of(tree), Columns(decisions.plays.boards, tree.pset)
    distinct = {factor.signature: factor for product in products for factor in product.factors}
    with np.errstate(all="ignore"):
        values = {key: columns.of(factor) for key, factor in distinct.items()}
        change = {key: relative_spread(decisions, each) for key, each in values.items()}

        def scores(product: Product) -> np.ndarray:
            return np.asarray(product.weight * math.prod(values[factor.signature] for factor in product.factors))

        products.sort(key=lambda product: -spread(decisions, scores(product)))
    return [Product(weight, sorted(factors, key=lambda f: -change[f.signature])) for weight, factors in products]


def _in_words(kind: Definition) -> str:
    """What a feature counts, if evolution named it."""
    is_evolved = not kind.each and is_named_by_evolution(kind.name, kind.expression)
    return kind.meaning[0].lower() + kind.meaning[1:].removesuffix(".") if is_evolved else ""


def _factor_words(factor: Tree) -> str:
    if len(factor) > _LONGEST_FACTOR:
        return f"(a formula of {len(factor):,} nodes)"
    if len(factor) > 1:
        return on_one_line(factor).partition("  #")[0]
    return label(factor[0]) + (f" [{gloss(factor[0])}]" if gloss(factor[0]) else "")


def _example(player: TreePlayer, decisions: Decisions) -> Example | None:
    """Of the decisions with a clear best play and no double, the one whose checkers lie most like the others'."""
    if not len(decisions.before):
        return None
    scores, starts = np.nan_to_num(decisions.scores(player)), decisions.plays.bounds[:-1]
    ranked = scores[decisions.ranked(scores)]
    is_clear = (ranked[starts] > ranked[starts + 1]) & (decisions.dice[:, 0] != decisions.dice[:, 1])
    positions = positions_of(decisions.before)
    behind = np.cumsum([(each.player, each.enemy) for each in positions], axis=2)
    distance = np.abs(behind - np.median(behind, axis=0)).sum(axis=(1, 2))
    chosen = np.lexsort((distance, decisions.plays.sizes < 4, ~is_clear))[0]
    position, (low, high) = positions[chosen], sorted(decisions.dice[chosen].tolist())
    moves = moves_by_play(position, (high, low))[player.rank(position, (high, low))[0][0]]
    return Example(position, (high, low), write_play(moves), [(move.source, move.target) for move in moves])


def _glossary(products: Iterable[Product], conditions: Iterable[Tree]) -> list[tuple[str, str]]:
    """Each thing that is counted, under all the words by which the playbook speaks of it."""
    heads: dict[Definition, dict[str, None]] = {}

    def note(node: Node, words: str) -> None:
        if node.definition is not CONSTANT and node.definition.op is None:
            heads.setdefault(node.definition, {})[words] = None

    for product in products:
        for node in (node for factor in product.factors if len(factor) <= _LONGEST_FACTOR for node in factor):
            note(node, node.definition.name if product.term.words.startswith(TIMES) else node.definition.each)
    for condition in conditions:
        for node in condition:
            kind = node.definition
            if kind.name in condition_words(condition):
                note(node, kind.name)
            if kind.says and with_count(kind.says[1], "", is_one=True).strip() == kind.each:
                note(node, kind.each)
            elif kind.says:
                note(node, with_count(kind.says[1].removeprefix("{} "), "..."))
    entries = [
        ("; ".join(words), kind.method or "Its file does not say how to count it.") for kind, words in heads.items()
    ]
    return sorted(entries, key=lambda entry: entry[0].lower())
