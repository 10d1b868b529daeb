"""A tree player as a Python module that needs only the standard library, or numpy if a primitive truly does.

No terminal is written a second time: a feature is translated, and the source of any other is copied.
"""

import inspect
from collections.abc import Sequence

from gpgammon.engine import checkers
from gpgammon.exports import choosing
from gpgammon.exports.feature_code import PRELUDE_NAMES
from gpgammon.exports.library import Library
from gpgammon.gp.functions import ADD, AND, CONSTANT, GREATER, IF, MUL, NOT, OR, SMALLER, SUB
from gpgammon.gp.nodes import PHASES, Node
from gpgammon.gp.stages import Stage
from gpgammon.gp.text.stages import RULE, stage_labels, stage_titles
from gpgammon.gp.tree import Tree

_PATTERNS = {
    ADD: "{} + {}",
    SUB: "{} - {}",
    MUL: "{} * {}",
    IF: "{1} if {0} else {2}",
    GREATER: "float({} > {})",
    SMALLER: "float({} < {})",
    AND: "float(bool({} and {}))",
    OR: "float(bool({} or {}))",
    NOT: "float(not {})",
}
_HEAD = '''"""A backgammon player evolved by gpgammon.

choose(player, enemy, dice) makes the play that gpgammon makes: the one with the highest score.
Of equal plays it takes the first of legal_plays, which moves the rearmost checkers. Any other order plays otherwise,
and for an evolved tree with many ties it can cost several points of win rate.
"""

from collections import namedtuple'''
_TAIL = '''Side = namedtuple("Side", "ones twos fours eights pips")


def as_side(counts):
    """Bit p of the four masks spells the number of checkers on point p, where 0 is off and 25 the bar."""
    counts = [15 - int(sum(counts)), *map(int, counts)]
    planes = [sum((n >> plane & 1) << point for point, n in enumerate(counts)) for plane in range(4)]
    return Side(*planes, sum(point * n for point, n in enumerate(counts)))


def score(player, enemy, race, before=None):
    """Each side is 25 counts in its own numbering (points 1 to 24, then the bar), after the player's move.

    `race` says whether the position was a race before the move. `before` is the (player, enemy) before the move, which
    picks the stage; without it, the position picks its own.
    """
    sides = as_side(player), as_side(enemy)
    for condition, tree in RACE_STAGES if race else CONTACT_STAGES:
        if condition is None or condition(*(sides if before is None else map(as_side, before))):
            return tree(*sides)'''
_OWN_NAMES = {"namedtuple", "Side", "as_side", "score", "CONTACT_STAGES", "RACE_STAGES", "player", "enemy"}
_OWN_NAMES |= PRELUDE_NAMES | {name for name in vars(choosing) if not name.startswith("__")}


def python_module(stages: Sequence[Stage]) -> str:
    names = [label.replace(" ", "_") for label in stage_labels(stages)]
    library = Library(_OWN_NAMES | {f"{name}_{part}" for name in names for part in ("tree", "condition")})
    functions, rows = [], dict.fromkeys(PHASES, "")
    for stage, name, title in zip(stages, names, stage_titles(stages), strict=True):
        if stage.condition:
            functions.append(_tree_function(f"{name}_condition", stage.condition, library))
        functions.append(_tree_function(f"{name}_tree", stage.tree, library))
        comment = "" if title == stage.phase else f"  # {title}"
        rows[stage.phase] += f"    ({f'{name}_condition' if stage.condition else None}, {name}_tree),{comment}\n"
    tables = [f"# {RULE}", *(f"{phase.upper()}_STAGES = [\n{rows[phase]}]" for phase in PHASES)]
    head = "\n".join([_HEAD, *library.imports]) + "\n\n" + "\n".join(library.constants)
    parts = head.rstrip(), *library.prelude, *library.functions, *functions, "\n".join(tables), _TAIL, _choosing()
    return "\n\n\n".join(parts)


def _choosing() -> str:
    return inspect.getsource(choosing).split("# The part that is exported.\n")[1].strip()


def _tree_function(name: str, tree: Tree, library: Library) -> str:
    """One assignment for each distinct sub-tree, so that no depth of tree is too much for Python's parser."""
    variables: dict[str, str] = {}

    def visit(node: Node, arguments: list[str]) -> str:
        kind = node.definition
        if kind is CONSTANT:
            return repr(node.number)
        if kind in _PATTERNS:
            code = _PATTERNS[kind].format(*arguments)
        elif node.location is not None:
            count = f"{library.name_of(checkers, 'checkers')}({kind.side}, {kind.point(node.location)})"
            code = f"float({library.name_of(kind.python, kind.identifier)}({count}))  # {kind.name}({node.location})"
        else:
            code = f"float({library.name_of(kind, kind.identifier)}({', '.join(arguments) or 'player, enemy'}))"
        return variables.setdefault(code, f"_{len(variables) + 1}")

    result = tree.fold(visit)
    lines = [f"    {variable} = {code}" for code, variable in variables.items()]
    return "\n".join([f"def {name}(player, enemy):", *lines, f"    return {result}"])
