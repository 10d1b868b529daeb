"""The sums that a playbook makes for some plays of a roll, term by term, so that a person can check them."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from gpgammon.analysis.explaining.hints import Play
from gpgammon.analysis.inspecting.playbook import MOST_TERMS, TIMES, Term, products_of, ranked_products, when_words
from gpgammon.analysis.inspecting.stage_samples import sample_of
from gpgammon.gp.stages import linear_terms
from gpgammon.gp.text.conditions import stage_names
from gpgammon.gp.trees.columns import Columns
from gpgammon.players.player import Player
from gpgammon.players.trees import StagedPlayer, TreePlayer, stage_at, stages_of
from gpgammon.position import Position, board_of


class Row(NamedTuple):
    """One term, for each of the plays."""

    weight: float
    words: str
    counts: list[str]  # its count after each play, or for a product both counts
    points: list[float]  # what that adds to each play's sum


class WorkedSums(NamedTuple):
    stage: str
    when: str
    plays: list[str]
    rows: list[Row]  # in the playbook's order
    totals: list[float]  # the plays' scores

    def table(self) -> tuple[list[str], list[list[str]]]:
        """Columns and rows of text, with a column for each play. A cell has the count, and then what it adds."""
        rows = [
            [str(Term(weight, words)), *(f"{n}: {added + 0.0:+g}" for n, added in zip(counts, points, strict=True))]
            for weight, words, counts, points in self.rows
        ]
        return ["term (count: score)", *self.plays], [*rows, ["sum", *(f"{total + 0.0:+g}" for total in self.totals)]]


def stage_name(player: Player, position: Position) -> str | None:
    """The name of the stage that applies to the side on roll. None unless the player has stages."""
    if not isinstance(player, StagedPlayer):
        return None
    return stage_names(stages_of(player))[stage_at(player, position)]


def worked_sums(player: Player, position: Position, plays: Sequence[Play]) -> WorkedSums | None:
    """For some of `hint`'s plays. None unless the stage that applies is a short sum with whole weights."""
    if not isinstance(player, TreePlayer) or not plays:
        return None
    stages, index = stages_of(player), stage_at(player, position)
    stage, terms = stages[index], linear_terms(stages[index].tree)
    if not terms or not all(weight.is_integer() for weight, _ in terms):
        return None
    if not 0 < len(products_of(stage.tree)) <= MOST_TERMS:
        return None
    columns = Columns(np.array([board_of(play.position.swapped()) for play in plays]), stage.tree.pset)
    rows = []
    for product in ranked_products(stage.tree, sample_of(player)[index].decisions):
        values = np.transpose([columns.of(factor) for factor in product.factors]).tolist()
        counts = [f" {TIMES} ".join(f"{value + 0.0:.4g}" for value in factors) for factors in values]
        rows.append(Row(*product.term, counts, [product.weight * math.prod(factors) for factors in values]))
    if constant := sum(weight for weight, leaves in terms if not leaves):
        rows.append(Row(constant, "for any play", ["1"] * len(plays), [constant] * len(plays)))
    name, when = stage_names(stages)[index], when_words(stage, stages)
    return WorkedSums(name, when, [play.notation for play in plays], rows, [play.score for play in plays])
