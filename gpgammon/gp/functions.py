"""The standard functions: Table III of the GP-Gammon paper. The engine runs each as one opcode."""

import operator
import re
from collections.abc import Callable
from typing import Any

from gpgammon.engine import OPCODES
from gpgammon.gp.nodes import Boolean, Definition, Float


class _Standard(Definition):
    """There is one of each, so a pickle holds only its name."""

    def __reduce_ex__(self, _protocol: Any) -> tuple[Any, ...]:
        return standard_function, (self.name,)


def _standard(name: str, returns: type, takes: tuple[type, ...], python: Callable[..., float]) -> Definition:
    return _Standard("function", name, python, returns, takes, op=OPCODES[name])


ADD = _standard("Add", Float, (Float, Float), operator.add)
SUB = _standard("Sub", Float, (Float, Float), operator.sub)
MUL = _standard("Mul", Float, (Float, Float), operator.mul)
IF = _standard("If", Float, (Boolean, Float, Float), lambda test, then, other: then if test else other)
GREATER = _standard("Greater", Boolean, (Float, Float), lambda a, b: float(a > b))
SMALLER = _standard("Smaller", Boolean, (Float, Float), lambda a, b: float(a < b))
AND = _standard("And", Boolean, (Boolean, Boolean), lambda a, b: float(bool(a and b)))
OR = _standard("Or", Boolean, (Boolean, Boolean), lambda a, b: float(bool(a or b)))
NOT = _standard("Not", Boolean, (Boolean,), lambda a: float(not a))

STANDARD = (ADD, SUB, MUL, IF, GREATER, SMALLER, AND, OR, NOT)
CONSTANT = Definition("constant", "Float-ERC", float, Float)


def can_be_a_name(name: object) -> bool:
    """For a terminal, a function or a feature."""
    taken = {"contact", "race", "primitives", "nan", "inf", "infinity", CONSTANT.name.lower()}
    is_spelt_well = isinstance(name, str) and re.fullmatch(r"[A-Za-z][A-Za-z0-9]*(-[A-Za-z0-9]+)*", name)
    return bool(is_spelt_well) and str(name).lower() not in taken


def standard_function(name: str) -> Definition:
    return next(definition for definition in STANDARD if definition.name == name)
