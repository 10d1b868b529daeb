"""A set as DEAP's own operators need it.

They go by a node's return type, so whatever fits both kinds of slot comes in two forms, one for each. Constants
and queries are real ephemerals, which draw their number or their location from the global generator.

A tree prints as `Add(1.5, Player_Blocked[player:enemy:20])`. `gp.compile` runs that text as Python, and
`PrimitiveTree.from_string` cuts it at commas and round brackets and needs one word for each node. Square brackets
satisfy both.
"""

import keyword
import logging
import random
import re
from collections.abc import Callable
from functools import cache, partial
from typing import Any, NamedTuple
from weakref import WeakKeyDictionary

import numpy as np
from deap import gp

from gpgammon._moved import RenamedAttributes
from gpgammon.engine import Side, checkers, score_with
from gpgammon.errors import GpgammonError
from gpgammon.gp.deap_features import TakesFeatures
from gpgammon.gp.functions import ADD, CONSTANT, GREATER, NOT, STANDARD
from gpgammon.gp.nodes import LOCATIONS, Boolean, Definition, Float, Phase
from gpgammon.gp.primitives.evaluation import apply_function
from gpgammon.gp.primitives.primitive_set import PrimitiveSet
from gpgammon.gp.tree import Tree

_ARGUMENTS = ("player", "enemy")
_NUMBER = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?", re.IGNORECASE)
_QUERY = re.compile(r"(\w+)(?:\[player:enemy:(\d\d?)\]|_(\d\d?))")

log = logging.getLogger("gpgammon")


class Form(NamedTuple):
    """A definition in one kind of slot."""

    pset: PrimitiveSet
    definition: Definition
    slot: type

    @property
    def python_name(self) -> str:
        name = self.definition.identifier
        return name + "_" * (keyword.iskeyword(name) or name in _ARGUMENTS)

    @property
    def name(self) -> str:
        return self.python_name + "_is_true" * (self.slot is Boolean and self.definition.returns is not Boolean)

    @property
    def address(self) -> tuple[PrimitiveSet, str, type]:
        """The arguments with which `_entry_at` finds it in another process."""
        return self.pset, self.definition.name, self.slot


class _Shared:
    """Copies of a tree share their nodes, so an operator replaces a node and never changes one."""

    __slots__ = ()
    form: Form

    def __reduce__(self) -> tuple[Any, ...]:
        return _entry_at, self.form.address

    def __eq__(self, other: object) -> bool:
        return isinstance(other, _Shared) and self._identity() == other._identity()

    def __hash__(self) -> int:
        return hash(self._identity())

    def _identity(self) -> tuple[object, ...]:
        return self.form.definition, self.form.slot, getattr(self, "value", None)


class DeapFunction(_Shared, gp.Primitive):
    def __init__(self, form: Form) -> None:
        gp.Primitive.__init__(self, form.name, list(form.definition.takes), form.slot)
        self.form = form


class DeapTerminal(_Shared, gp.Terminal):
    def __init__(self, form: Form) -> None:
        gp.Terminal.__init__(self, form.python_name, True, form.slot)
        self.form, self.name = form, form.name

    def format(self) -> str:
        return f"{self.name}[player:enemy]"


class _Location(int):
    """A query's `value`. `gp.graph` labels a leaf with it, so it prints with the query's name."""

    query = ""

    def __repr__(self) -> str:
        return f"{self.query}({int(self)})"


class DeapEphemeral(_Shared, gp.Terminal):
    """`type(node)()` draws another of the same kind, and `type(node)(value)` makes one."""

    func: Callable[[], float]
    value: Any

    def __init__(self, value: float | None = None) -> None:
        self.value = type(self).func() if value is None else value
        if self.form.definition is not CONSTANT and isinstance(self.value, int):
            self.value = _Location(self.value)
            self.value.query = self.form.python_name

    def format(self) -> str:
        if self.form.definition is CONSTANT:
            return repr(float(self.value))
        return f"{self.form.name}[player:enemy:{int(self.value)}]"

    def __reduce__(self) -> tuple[Any, ...]:
        return _entry_at, (*self.form.address, self.value + 0)


def _draw(form: Form) -> float:
    return random.uniform(*form.pset.constants) if form.definition is CONSTANT else random.randrange(LOCATIONS)


_entries: WeakKeyDictionary[PrimitiveSet, dict[tuple[Definition, type], Any]] = WeakKeyDictionary()


def entry(pset: PrimitiveSet, definition: Definition, slot: type) -> Any:
    """What stands for a definition in a DEAP set: a node, or the class of an ephemeral."""
    known = _entries.setdefault(pset, {})
    if (definition, slot) not in known:
        form = Form(pset, definition, slot)
        if definition.role in ("constant", "query"):
            members = {"form": form, "name": form.name, "ret": slot, "func": partial(_draw, form)}
            # DEAP asks for exactly this metaclass, whose own constructor allows no base class.
            known[definition, slot] = type.__new__(gp.MetaEphemeral, form.name, (DeapEphemeral,), members)
        else:
            known[definition, slot] = (DeapFunction if definition.takes else DeapTerminal)(form)
    return known[definition, slot]


def _entry_at(pset: PrimitiveSet, name: str, slot: type, *value: float) -> Any:
    found = entry(pset, pset.by_name.get(name.lower(), CONSTANT), slot)
    return found(*value) if value else found


class _ByAddress(NamedTuple):
    """Pickles as an ephemeral's class. DEAP's own way would make a class that knows nothing of the board."""

    form: Form

    def __reduce__(self) -> tuple[Any, ...]:
        return _entry_at, self.form.address


class _Words(dict[str, Any]):
    """A set's `mapping`, in which `from_string` looks up each word. It also knows numbers and queries' locations."""

    def __init__(self, known: dict[str, Any], forms: list[Form]) -> None:
        super().__init__(known)
        self.forms = {form.name: form for form in forms}

    def __contains__(self, word: Any) -> bool:
        return super().__contains__(word) or self._node(word) is not None

    def __getitem__(self, word: str) -> Any:
        if word in _ARGUMENTS:
            # DEAP would take each for a node of its own, and say nothing.
            raise GpgammonError(
                f"'{word}' is not a node. Write a terminal as Player_Pip[player:enemy] or Player_Pip, "
                "and a query as Player_Blocked[player:enemy:20] or Player_Blocked_20"
            )
        return self.get(word) or self._node(word) or super().__getitem__(word)

    def _node(self, word: str) -> Any:
        if _NUMBER.fullmatch(word):
            return entry(*self.forms[CONSTANT.identifier])(float(word))
        if (form := self.forms.get(word.removesuffix("[player:enemy]"))) and form.definition.role != "query":
            return entry(*form)
        if (match := _QUERY.fullmatch(word)) and (form := self.forms.get(match[1])):
            location = int(match[2] or match[3])
            return entry(*form)(location) if form.definition.role == "query" and location < LOCATIONS else None
        return None


class DeapSet(RenamedAttributes, TakesFeatures):
    def __init__(self, pset: PrimitiveSet, phase: Phase) -> None:
        super().__init__(phase, [Side, Side], Float)
        self.pset = pset
        self.renameArguments(ARG0=_ARGUMENTS[0], ARG1=_ARGUMENTS[1])
        added: list[str] = []
        for slot, stand_ins in ((Float, [ADD]), (Boolean, [NOT, GREATER])):
            functions, leaves = pset.choices[phase, slot]
            # DEAP's generators raise unless every type that they can reach has a function and a leaf.
            if slot is Float or any(Boolean in each.args for each in self.primitives[Float]):
                if not functions:
                    functions = stand_ins
                    added += [definition.name for definition in stand_ins]
                for truth in () if leaves else (False, True):
                    self.addTerminal(truth, Boolean)
                    added.append(str(truth))
            for definition in (*functions, *leaves):
                self._add(entry(pset, definition, slot))
            self.prims_count += len(functions)
            self.terms_count += len(leaves)
        if added:
            _warn_of_additions(pset.name, phase, ", ".join(added))
        self._name_the_nodes()

    def _name_the_nodes(self) -> None:
        """For `gp.compile` and `from_string`, which must also know the standard functions that the set lacks."""
        pset, forms = self.pset, [Form(self.pset, CONSTANT, Float)]
        for definition in dict.fromkeys((*STANDARD, *pset.definitions)):
            own = [Form(pset, definition, slot) for slot in (Float, Boolean) if issubclass(definition.returns, slot)]
            self.context |= {form.name: _Call(pset, definition.name) for form in own}
            forms += own if self.name in definition.phases else []
        self.mapping: dict[str, Any] = _Words(self.mapping, forms)

    def __setstate__(self, state: dict[str, Any]) -> None:
        super().__setstate__(state)
        self._name_the_nodes()

    def __getstate__(self) -> dict[str, Any]:
        def packed(node: Any) -> Any:
            return _ByAddress(node.form) if isinstance(node, type) and issubclass(node, DeapEphemeral) else node

        terminals = self.terminals.copy()
        terminals.update({slot: list(map(packed, nodes)) for slot, nodes in terminals.items()})
        return {**vars(self), "terminals": terminals, "mapping": {k: packed(v) for k, v in self.mapping.items()}}


@cache
def _warn_of_additions(name: str, phase: Phase, added: str) -> None:
    log.warning(
        "DEAP needs a function and a leaf of every type, so its %s set for %s also has: %s. "
        "Trees that DEAP grows may hold them",
        *(phase, name, added),
    )


class _Call(RenamedAttributes):
    """A definition as `gp.compile` calls it. It runs the engine's code, which gives inf or NaN where Python raises."""

    def __init__(self, pset: PrimitiveSet, name: str) -> None:
        self.pset, self.name = pset, name

    def __getitem__(self, sides: slice) -> float:
        """`Name[player:enemy]` for a terminal, and `Name[player:enemy:location]` for a query."""
        return self(sides.start, sides.stop, *([] if sides.step is None else [sides.step]))

    def __call__(self, *arguments: Any) -> float:
        pset = self.pset
        definition = pset.by_name[self.name.lower()]
        if definition.role == "query":
            player, enemy, location = arguments
            side = player if definition.side == "player" else enemy
            return float(definition.python(checkers(side, definition.point(location))))
        if definition.op is not None or pset.is_built_in:
            return float(definition.python(*arguments))
        node = pset.node(definition)
        if definition.takes:
            return float(apply_function(pset, node, [np.array([each], float) for each in arguments])[0])
        return float(score_with(Tree([node], pset).scorer, np.array([arguments[0] + arguments[1]]))[0])
