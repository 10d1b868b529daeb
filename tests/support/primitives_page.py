"""The tables of docs/primitives.md that come from the definitions. Run this file to write them afresh."""

import re
from pathlib import Path

from gpgammon.gp.features.operators import OPERATORS, Whole
from gpgammon.gp.sets import pset_named

PAGE = Path(__file__).parents[2] / "docs/primitives.md"
_TABLE = re.compile(r"(<!-- table: (\w+) -->\n)(?:\|.*\n)*")
_EXTENDS = {"extended": ["paper"], "expert": ["extended"], "all": ["expert", "counts"]}
# The table's words for these only pass on those of their argument.
_OWN_WORDS = {"count": "how many points {0} holds", "their": "{0}, read for the other side"}


def current_page():
    return _TABLE.sub(lambda match: match[1] + _table(match[2]), PAGE.read_text(encoding="utf-8"))


def _table(name):
    rows = _operators(name) if name in ("set", "number") else _terminals(name)
    lines = [f"| {' | '.join(row.values())} |" for row in rows]
    return "\n".join([f"| {' | '.join(rows[0])} |", "|---" * len(rows[0]) + "|", *lines, ""])


def _operators(kind):
    rows = []
    for operator in (each for each in OPERATORS.values() if each.gives == kind):
        letters = {"set": iter("AB"), "number": iter("XY"), "side": iter(["SIDE"]), "whole": iter("JK")}
        slots = [next(letters["whole" if isinstance(slot, Whole) else slot]) for slot in operator.takes]
        texts = slots
        if operator.name in ("and", "or", "but"):
            texts = ["are in A", "are not in B" if operator.name == "but" else "are in B"]
        words = _OWN_WORDS.get(operator.name, operator.words).replace("{you} have", "{you} has")
        words = words.replace("{you} count", "{you} counts").format(*texts, your="SIDE's", you="SIDE")
        column = "The points that" if kind == "set" else "Gives"
        rows.append({"Operator": f"`({operator.name} {' '.join(slots)})`", column: words})
    return rows


def _terminals(name):
    inherited = {each for base in _EXTENDS.get(name, ()) for each in pset_named(base).definitions}
    rows = []
    for each in pset_named(name).definitions:
        if each.role != "function" and each not in inherited:
            trees = "both" if len(each.phases) == 2 else each.phases[0]
            row = {"Terminal": f"`{each.name}{' n' * (each.role == 'query')}`", "Trees": trees}
            row["Type"] = each.returns.__name__
            if name == "counts":
                row |= {"Cost": f"{each.cost:g}", 'A playbook says "for each"': each.each}
            rows.append(row | {"Value": each.method.removesuffix(".")})
    return rows


if __name__ == "__main__":
    PAGE.write_text(current_page(), encoding="utf-8")
