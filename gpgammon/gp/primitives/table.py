"""The built-in terminals that are written in the feature language: the rows of `primitives/*.lisp`."""

import json
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

from gpgammon.gp.features.expression import Expression
from gpgammon.gp.features.reading import read_features
from gpgammon.gp.nodes import Query
from gpgammon.gp.text.forms import Form, Text

# Each may use the rows of those before it.
_FILES = ("counts.lisp", "scaled.lisp")


class Row(NamedTuple):
    name: str
    expression: Expression
    meaning: str  # empty if it is only a part of other rows
    options: dict[str, Any]  # for `Primitives.terminal`


def built_in_folder() -> Path:
    package = Path(__file__).parents[2]
    installed = package / "primitive_sets"
    return installed if installed.is_dir() else package.parent / "primitives"


@cache
def built_in_rows() -> dict[str, Row]:
    """By name, in lower case."""
    rows: dict[str, Row] = {}
    for file in _FILES:
        text = Text((built_in_folder() / file).read_text(encoding="utf-8"), file)
        forms = {form.items[1].word: form for form in text.forms()}
        heads = [Form(form.offset, items=form.items[:3]) for form in forms.values()]
        for feature in read_features(text, heads, {name: row.expression for name, row in rows.items()}):
            rows[feature.name.lower()] = Row(feature.name, feature.expression, *_words(forms[feature.name].items[3:]))
    return rows


def _words(forms: list[Form]) -> tuple[str, dict[str, Any]]:
    given = {form.head: tuple(json.loads(each.word) for each in form.items[1:]) for form in forms if form.items}
    meaning = " ".join(json.loads(form.word) for form in forms if form.word)
    if detail := given.pop("detail", ()):
        meaning += "\n\n" + " ".join(detail)
    options: dict[str, Any] = {"steady": given.pop("steady", None) is not None, "cost": 1.0}
    if given.pop("query", None) is not None:
        options["returns"] = Query
    return meaning, options | {key: values if values[1:] else values[0] for key, values in given.items()}
