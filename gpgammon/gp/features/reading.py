"""Reading features from Lisp. Nothing is evaluated, and every error names the feature and the place."""

import re
from collections.abc import Iterable, Mapping, Sequence
from typing import NoReturn

from gpgammon.errors import GpgammonError, quoted, suggest
from gpgammon.gp.features.expression import MAX_LEVELS, MAX_SIZE, Argument, Expression
from gpgammon.gp.features.feature import Feature
from gpgammon.gp.features.operators import LARGEST_NUMBER, OPERATORS, SIDES, Operator, Slot, Whole
from gpgammon.gp.functions import can_be_a_name
from gpgammon.gp.text.forms import NUMBER, Form, Text

MAX_FEATURES = 2000  # of one player

_EXAMPLE = "(feature Home-Points (count (and (at-least me 2) (points 1 6))))"
_KINDS = {"set": "a set of points", "number": "a number"}
# These take any number of arguments from two up.
_CHAINS = ("and", "or", "+", "*")

# The names that a set already has, in lower case, each with its expression if it has one.
Known = Mapping[str, Expression | None]


def read_expression(lisp: str, known: Known | None = None, source: str = "the feature") -> Expression:
    """One expression, which may give a set of points."""
    return read_listed([("Unnamed-Feature", lisp)], known or {}, source)[0].expression


def listed(features: Sequence[Feature]) -> dict[str, list[list[str]]]:
    """The key of a JSON file that `read_listed` reads. It is left out if there are none."""
    return {"features": [[feature.name, feature.lisp] for feature in features]} if features else {}


def read_listed(entries: Iterable[Sequence[str]], known: Known, source: str, most: int = MAX_FEATURES) -> list[Feature]:
    """From pairs of a name and an expression, as JSON holds them."""
    found = []
    for name, lisp in entries:
        text = Text(lisp, f"{source}, in {quoted(name)}")
        if len(forms := text.forms()) != 1:
            raise GpgammonError(f"{text.source}: expected one expression, found {len(forms)}")
        found.append((text, Form(0, name), forms[0]))
    return _Reader(found, known, most).features()


def read_features(text: Text, forms: Iterable[Form], known: Known) -> list[Feature]:
    """From forms such as `(feature NAME EXPRESSION)`."""
    found = []
    for form in forms:
        if len(form.items) != 3 or form.head.lower() != "feature" or not form.items[1].word:
            named = f"feature {form.items[1].word[:60]}: " if form.items[1:] and form.items[1].word else ""
            text.fail(form, f"{named}a feature has a name and one expression, as in {_EXAMPLE}")
        found.append((text, form.items[1], form.items[2]))
    return _Reader(found, known).features()


def _key(word: str) -> str:
    return word.lower().replace("_", "-")


class _Reader:
    """A feature may use one that comes later in the text."""

    def __init__(self, entries: list[tuple[Text, Form, Form]], known: Known, most: int = MAX_FEATURES) -> None:
        self._known, self._read = known, dict[str, Feature]()
        self._entries: dict[str, tuple[Text, Form, Form]] = {}
        self._open: list[str] = []  # the features that are being read, the innermost last
        for text, name, body in entries:
            key = _key(name.word)
            if not can_be_a_name(name.word.replace("_", "-")) or key in ("sum", "stage", *SIDES):
                text.fail(name, f"{quoted(name.word)} cannot name a feature: choose a name such as Home-Points")
            if key in self._entries or key in known:
                cause = "is defined twice" if key in self._entries else "has the name of a terminal; choose another"
                text.fail(name, f"feature {name.word} {cause}")
            if len(self._entries) == most:
                text.fail(name, f"feature {name.word} is one too many: the limit is {most:,}")
            self._entries[key] = text, name, body

    def features(self) -> list[Feature]:
        """Each comes after those that it uses."""
        for key in self._entries:
            self._feature(key, 1)
        return list(self._read.values())

    def _feature(self, key: str, level: int) -> Feature:
        if key not in self._read:
            _, name, body = self._entries[key]
            self._open.append(key)
            self._read[key] = Feature(name.word.replace("_", "-"), self._expression(body, level))
            self._open.pop()
        return self._read[key]

    def _fail(self, form: Form, problem: str) -> NoReturn:
        text, name, _ = self._entries[self._open[-1]]
        text.fail(form, f"feature {name.word}: {problem}")

    def _expression(self, form: Form, level: int) -> Expression:
        too_deep = f"it is nested too deeply: the limit is {MAX_LEVELS} levels, with those of the features that it uses"
        if level > MAX_LEVELS:
            self._fail(form, too_deep)
        found = self._call(form, level) if form.items[1:] or form.head.lower() in OPERATORS else self._use(form, level)
        if found.levels > MAX_LEVELS:
            self._fail(form, too_deep)
        if found.size > MAX_SIZE:
            self._fail(form, f"it is too large: the limit is {MAX_SIZE} nodes, with those of the features that it uses")
        return found

    def _use(self, form: Form, level: int) -> Expression:
        key = _key(form.head)
        if key in self._open:
            circle = [self._entries[each][1].word for each in (*self._open[self._open.index(key) :], key)]
            self._fail(form, f"it is circular: {' uses '.join(circle)}")
        if key in self._entries:
            feature = self._feature(key, level + 1)
            return Expression(feature.expression.operator, feature.expression.arguments, feature.name)
        if key not in self._known:
            names = [name.word for _, name, _ in self._entries.values()][:20] + list(OPERATORS)
            advice = f"Write one as in {_EXAMPLE}" if NUMBER.fullmatch(key) or not key else suggest(key, names)
            self._fail(form, f"{quoted(form.head or '()')} is not a feature. {advice}")
        if (known := self._known[key]) is None:
            self._fail(form, f"{form.head} is not written in the feature language, so only a tree can use it")
        return known

    def _call(self, form: Form, level: int) -> Expression:
        operator, given = OPERATORS.get(form.head.lower().replace("_", "-")), form.items[1:]
        if operator is None:
            self._fail(form, f"{quoted(form.head or '(')} is not an operator. {suggest(form.head, OPERATORS)}")
        if operator.name in _CHAINS and len(given) > 2:
            halves = given[: (len(given) + 1) // 2], given[(len(given) + 1) // 2 :]
            given = [Form(form.offset, items=[form.items[0], *half]) if half[1:] else half[0] for half in halves]
        if len(given) != len(operator.takes):
            wanted = ", then ".join(map(_described, operator.takes))
            self._fail(form, f"{operator.name} takes {wanted}, but has {len(given)} argument(s)")
        slots = zip(given, operator.takes, strict=True)
        found = Expression(operator, tuple(self._argument(each, slot, operator, level + 1) for each, slot in slots))
        ends = [each for each, slot in zip(found.arguments, operator.takes, strict=True) if isinstance(slot, Whole)]
        if ends != sorted(ends):
            self._fail(form, f"{operator.name} takes the smaller number first: write {ends[1]} {ends[0]}")
        if operator.name == "their" and not found.children:
            self._fail(form, "their takes a feature or an expression, not a plain number")
        return found

    def _argument(self, form: Form, slot: Slot, operator: Operator, level: int) -> Argument:
        word, found = form.word.lower(), quoted(form.word or f"({form.head} ...)")
        if isinstance(slot, Whole):
            if re.fullmatch("[0-9]{1,6}", word) and slot.low <= int(word) <= slot.high:
                return int(word)
        elif slot == "side":
            if word in SIDES:
                return word
        elif NUMBER.fullmatch(word):
            if slot == "number" and abs(number := float(word)) <= LARGEST_NUMBER:
                return int(number) if number.is_integer() else number
            found += f": the limit is {LARGEST_NUMBER:,}" * (slot == "number")
        elif word not in SIDES:
            if (expression := self._expression(form, level)).operator.gives == slot:
                return expression
            found += f", which is {_KINDS[expression.operator.gives]}"
        self._fail(form, f"here {operator.name} takes {_described(slot)}, not {found}")


def _described(slot: Slot) -> str:
    if isinstance(slot, Whole):
        return f"{slot.what} from {slot.low} to {slot.high:,}"
    return _KINDS.get(slot, "a side (me or them)")
