"""A player's stages as a formula, as LaTeX and as an outline. A plain player is written as its two trees alone."""

from collections.abc import Sequence

from gpgammon._util.tables import latex_text
from gpgammon.gp.features.words import NUMBERING
from gpgammon.gp.stages import Stage, conjuncts, features_of, in_phase, is_plain
from gpgammon.gp.text import formula
from gpgammon.gp.text.conditions import stage_names
from gpgammon.gp.text.printing import features_text, outline

RULE = "The first stage whose conditions hold before the play scores all the plays."


def stage_labels(stages: Sequence[Stage]) -> list[str]:
    """`contact` for a phase's only stage, and otherwise `contact 1`, `contact 2` and so on."""
    labels = []
    for index, stage in enumerate(stages):
        number = len(in_phase(stages[: index + 1], stage.phase))
        labels.append(f"{stage.phase} {number}" if len(in_phase(stages, stage.phase)) > 1 else stage.phase)
    return labels


def stage_titles(stages: Sequence[Stage]) -> list[str]:
    """Each stage's label and name, as in `contact 2: Bearing in`. No two are the same."""
    return [
        label if label == stage.phase and not stage.name else f"{label}: {name}"
        for stage, label, name in zip(stages, stage_labels(stages), stage_names(stages), strict=True)
    ]


def condition_lines(stage: Stage) -> list[str]:
    """`when ...` for the first of a stage's conditions, and `and ...` for each further one."""
    parts = enumerate(map(formula.as_condition, conjuncts(stage.condition)))
    return [f"{' and' if index else 'when'} {piece.text}{piece.comment}" for index, piece in parts]


def staged_text(stages: Sequence[Stage], bodies: Sequence[str]) -> str:
    """Each stage's body under its title and conditions."""
    if is_plain(stages):
        return "\n\n".join(bodies)
    blocks = [f"# {RULE}"]
    for stage, title, body in zip(stages, stage_titles(stages), bodies, strict=True):
        is_alone = len(in_phase(stages, stage.phase)) == 1
        blocks.append("\n".join([f"# {title}", *(condition_lines(stage) or ["otherwise"] * (not is_alone)), body]))
    return "\n\n".join(blocks)


def whole_text(stages: Sequence[Stage], bodies: Sequence[str]) -> str:
    """The same, and below it the features that the stages read."""
    return f"{staged_text(stages, bodies)}\n\n{features_text(features_of(stages))}".rstrip()


def infix(stages: Sequence[Stage]) -> str:
    return whole_text(stages, [formula.infix({stage.phase: stage.tree}) for stage in stages])


def excerpt(stages: Sequence[Stage], most_lines: int) -> str:
    """The formula, with each stage cut to that many lines."""
    bodies = []
    for stage in stages:
        lines = formula.infix({stage.phase: stage.tree}).splitlines()
        more = [f"    # and {len(lines) - most_lines} more lines"] * (len(lines) > most_lines)
        bodies.append("\n".join(lines[:most_lines] + more))
    return staged_text(stages, bodies)


def outlines(stages: Sequence[Stage]) -> str:
    return whole_text(stages, [f"{stage.phase}\n{outline(stage.tree)}" for stage in stages])


def latex(stages: Sequence[Stage]) -> str:
    """A whole document, which needs only standard packages."""
    lines = [] if is_plain(stages) else [r"\noindent " + RULE]
    for stage, title in zip(stages, stage_titles(stages), strict=True):
        if not is_plain(stages):
            conditions = [f"${formula.as_condition(part).latex}$" for part in conjuncts(stage.condition)]
            lines.append(rf"\subsection*{{{latex_text(title)}}}")
            lines += [rf"{{\raggedright When {' and '.join(conditions)}:\par}}"] if conditions else []
        lines += formula.latex_equations(stage.phase, stage.tree)
    if features := features_of(stages):
        lines += [r"\subsection*{Features}", NUMBERING, r"\begin{description}\raggedright"]
        lines += [rf"\item[{each.name}] {latex_text(each.words)} \\ \texttt{{{each.lisp}}}" for each in features]
        lines.append(r"\end{description}")
    return formula.latex_document(lines)
