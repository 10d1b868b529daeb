"""docs/api.md is read as a list of promises: every function, argument, default and field on it must exist.

An entry is a row of a table, a paragraph that begins with a name, or a signature in a block of code. A word in
backticks must be an argument of the entry's function, or a field of what that gives. A table whose rows are members
belongs to the name that opens the paragraph before it.
"""

import ast
import dataclasses
import inspect
import re
from functools import cache
from pathlib import Path

import pytest
from samples import DATA, ROOT, TINY_GP

import gpgammon as api
from gpgammon import Position
from gpgammon.experiment.sweep_report import load_sweep

OPENING, FEW = Position.opening(), {"games": 4, "workers": 1}
SMALL = "(contact (Sub Enemy-Pip (Player-Exposed 18))) (race (Player-Position 25))"
# What each name gives. An entry that lists fields needs one here.
EXAMPLES = {
    "Position": lambda: OPENING,
    "Games": lambda: api.Games(1),
    "load_player": lambda: api.load_player("gp-tiny"),
    "terminal_values": lambda: api.terminal_values([OPENING]),
    "hint": lambda: api.hint(OPENING, "31"),
    "explain": lambda: api.explain(OPENING, "31"),
    "rollout": lambda: api.rollout(OPENING, "31", SMALL, plays=2, **FEW),
    "inspect": lambda: api.inspect(SMALL, **FEW),
    "prune": lambda: api.prune(SMALL, 100, **FEW),
    "compare": lambda: api.compare(SMALL, **FEW),
    "league": lambda: api.league([SMALL, "first"], **FEW),
    "stages": lambda: api.stages(SMALL),
    "features": lambda: api.features("(feature Off (off me)) (contact Off) (race 0)"),
    "chances": lambda: api.chances(OPENING, "td"),
    "cube_decision": lambda: api.cube_decision(OPENING, "td"),
    "read_match": lambda: api.read_match(match_file()),
    "review": lambda: api.review(match_file()),
    "Run": lambda: api.evolve("paper", settings=TINY_GP),
    "sweep": lambda: load_sweep(DATA / "v2/sweep"),
    "Progress": lambda: api.Progress(Path(), 0, 0, 0, 0, None, None),
    "RunInterrupted": lambda: api.RunInterrupted(Path(), 2),
}
# Words in backticks that are neither arguments nor fields: commands, names from elsewhere, and values.
OTHER_WORDS = {"show", "pset", "None", "True", "False", "KeyboardInterrupt", "Primitives", "primitives", "on_progress"}
OTHER_WORDS |= {"Player_Blocked_20"}
NAME = re.compile(r"(?:(\w+)\.)?([A-Za-z_]\w*)(?:\((.*)\))?", re.DOTALL)


def match_file():
    Path("short.mat").write_text("Game 1\nAnn : 0   Bo : 0\n1) 31: 6/3 6/5   42: 8/4 6/4\n")
    return "short.mat"


def entries(page):
    """(subject, the texts in backticks) for each entry."""
    subject = None
    for block in re.split(r"\n\s*\n", re.sub(r"(?s)```.*?```", "", page)):
        if block.startswith("|"):
            header, _, *rows = block.strip().splitlines()
            for row in rows:
                texts = re.findall(r"`([^`]+)`", row)
                yield (subject if header.startswith(("| Member", "| Field")) else leading_name(texts[0])), texts
        elif block.startswith("`"):
            texts = re.findall(r"`([^`]+)`", block)
            subject = leading_name(texts[0])
            yield subject, texts
    for code in re.findall(r"(?s)```python\n(.*?)```", page):
        if "import " not in code and "lambda" not in code:
            for signature in re.findall(r"(?ms)^\w+\(.*?\)(?= *(?:#|$))", code):
                yield leading_name(signature), [signature]


def leading_name(text):
    return re.match(r"\w*", text)[0]


def fields_of(thing, depth=4):
    """The public attributes of an object, and of the results inside it."""
    if isinstance(thing, dict | list) or type(thing) is tuple:
        inside, own = (
            list(thing.values() if isinstance(thing, dict) else thing)[:3],
            {*vars(type(thing))} - {*dir(list), *dir(dict)},
        )
    elif type(thing).__module__.startswith("gpgammon"):
        own = {name for name in dir(thing) if name[0] != "_" and not hasattr((), name) and hasattr(thing, name)}
        is_record = dataclasses.is_dataclass(thing) or isinstance(thing, tuple)
        inside = [getattr(thing, name) for name in own] if is_record else []
        inside = [each for each in inside if not isinstance(each, api.Player | Position | api.Comparison)]
    else:
        return set()
    return own.union(*(fields_of(each, depth - 1) for each in inside if depth))


@cache
def fields_given_by(subject):
    return fields_of(EXAMPLES[subject]()) if subject in EXAMPLES else set()


def parameters_of(function):
    try:
        return inspect.signature(function).parameters
    except (TypeError, ValueError):
        return {}


def signature_faults(name, function, arguments):
    real = parameters_of(function)
    try:
        stated = ast.parse(f"def f({re.sub(r', [.]{3}', '', arguments)}): pass").body[0].args
    except SyntaxError:
        return  # It is a call with values, and no signature.
    in_order = [each.arg for each in stated.args]
    if in_order != [key for key in real if key != "self"][: len(in_order)]:
        yield f"{name} does not begin with {in_order}"
    defaults = dict(zip(in_order[::-1], stated.defaults[::-1], strict=False))
    defaults |= dict(zip((each.arg for each in stated.kwonlyargs), stated.kw_defaults, strict=True))
    for key, default in defaults.items():
        if key not in real or (default and real[key].default != ast.literal_eval(default)):
            yield f"{name} has no argument {key} with that default"


def faults(page):
    for subject, texts in entries(page):
        functions = [getattr(api, name) for name in (subject, *texts) if name in api.__all__]
        known = OTHER_WORDS.union(api.__all__, *map(parameters_of, functions))
        for _, name, arguments in (match.groups() for match in map(NAME.fullmatch, texts) if match):
            if name not in known and name not in fields_given_by(subject):
                if "." not in next(text for text in texts if name in text).partition("(")[0]:
                    yield f"{subject} has no {name}"
            elif arguments is not None and name in api.__all__:
                yield from signature_faults(name, getattr(api, name), arguments)


def test_every_name_argument_and_field_on_the_page_exists():
    page = (ROOT / "docs/api.md").read_text(encoding="utf-8")
    assert {"league", "explain", "evolve", "Run", "compare"} < {subject for subject, _ in entries(page)}
    assert list(faults(page)) == []


@pytest.mark.parametrize(
    "page",
    [
        "`league(players)` gives `seats`.",
        "`tournament(players)` is not there.",
        "`league(players, *, games=7)` has another default.",
        "`league(entrants)` has another argument.",
        "`compare(player)` gives:\n\n| Field | Meaning |\n|---|---|\n| `ratings` | |",
        "| Function | Gives |\n|---|---|\n| `hint(position)` | Plays with a `gap` |",
        "```python\nresume(folder, *, seed=None)\n```",
    ],
)
def test_a_false_promise_is_found(page):
    assert len(list(faults(page))) == 1


def test_a_leagues_players_are_its_names():
    table = api.league(["first", "pubeval"], **FEW)
    assert table.players == table.names == ["first", "pubeval"]
