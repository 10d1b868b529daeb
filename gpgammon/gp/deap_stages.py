"""The stages of a phase on their way to DEAP and back: one tree, or a list with a pair of trees for each stage."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from deap import gp

from gpgammon.errors import GpgammonError, quoted
from gpgammon.gp.deap_adapter import checked_tree, deap_tree, pset_in
from gpgammon.gp.deap_features import feature_texts
from gpgammon.gp.features.reading import read_listed
from gpgammon.gp.nodes import PHASES, Boolean, Phase
from gpgammon.gp.stages import Stage


class DeapStage(NamedTuple):
    when: gp.PrimitiveTree | None
    tree: gp.PrimitiveTree
    name: str = ""


def deap_phase(stages: Sequence[Stage]) -> gp.PrimitiveTree | list[DeapStage]:
    if len(stages) == 1 and not stages[0].name:
        return deap_tree(stages[0].tree)
    return [
        DeapStage(None if condition is None else deap_tree(condition, Boolean), deap_tree(tree), name)
        for _, condition, tree, name, _ in stages
    ]


def checked_stages(contact: Any, race: Any, branches: Sequence[Any] = ()) -> list[Stage]:
    given = [(phase, each) for phase, own in zip(PHASES, (contact, race), strict=True) for each in _listed(own, phase)]
    trees = [tree for _, stage in given for tree in (stage.when, stage.tree)]
    pset = pset_in(*trees)
    if called := feature_texts(trees, branches):
        pset = pset.with_features([*pset.features, *read_listed(called, pset.expressions, "the ADFs")])
    stages = []
    for phase, (when, tree, name) in given:
        condition = None if when is None else checked_tree(when, pset, phase, Boolean)
        stages.append(Stage(phase, condition, checked_tree(tree, pset, phase), name))
    return stages


def _listed(given: Any, phase: Phase) -> list[DeapStage]:
    if not (isinstance(given, list) and given and isinstance(given[0], tuple)):
        return [DeapStage(None, given)]
    for stage in given:
        if not (isinstance(stage, tuple) and len(stage) in (2, 3) and all(isinstance(name, str) for name in stage[2:])):
            raise GpgammonError(f"a {phase} stage must be (when, tree) or (when, tree, name), not {quoted(stage)}")
    return [DeapStage(*stage) for stage in given]
