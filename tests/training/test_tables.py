"""Reading a table for `fit`. Every line is used or named."""

import json

import numpy as np
import pytest

from gpgammon import GpgammonError, Position
from gpgammon._util import sheets
from gpgammon._util.files import decoded
from gpgammon.training.fitting.dataset import read_dataset

IDS = [after.to_id() for after in Position.opening().successors((1, 1))[:24]]
VALUES = [0.5 * n - 6 for n in range(24)]
OBJECTS = [{"Position": p, "value": v} for p, v in zip(IDS, VALUES, strict=True)]


def rows(form, **special):
    """`form` for each row, with {p} for its position and {v} for its value, or {c} with a decimal comma."""
    lines = (special.get(f"row{n}", form) for n in range(24))
    cells = zip(lines, IDS, VALUES, strict=True)
    return "".join(line.format(p=p, v=v, c=str(v).replace(".", ","), percent=100 * v) + "\n" for line, p, v in cells)


def read(text, target=""):
    return read_dataset(text, target, "auto", "data.csv")


# Each with the lines that are not rows.
SAVED = {
    "semicolons": ("sep=;\nPosition;Value\n" + rows("{p};{c}"), "line 1"),
    "title and blanks": ("My races\n\n VALUE \tposition\t\n" + rows("{v}\t{p}\t\n\t\t"), "line 1"),
    "quoted": ('"position","value"\n' + rows('"Position ID: {p}" ,"{c}"'), ""),
    "percent": ("position,value\n" + rows("{p},{percent} %"), ""),
    "spaces before quotes": ('position, "pips, mine", value, games\n' + rows("{p}, 167, {v}, 9"), ""),
    "a header of two lines": ('"my\nnote",position,value\n' + rows("x,{p},{v}"), ""),
    "a note of two lines": ("note,position,value\n" + rows("x,{p},{v}", row3='"a, b\n# ""c""",{p},{v}'), ""),
    "an inch mark": ("position,value,note\n" + rows('{p},{v},5" board'), ""),
    "cells like the header": ("white,position,value\n" + rows("White,{p},{v}"), ""),
    "a repeated header": ("position,value\n" + rows("{p},{v}", row2="Position, Value\n{p},{v}"), "line 4"),
    "hashed labels": ("#,position,value\n" + rows("#7,{p},{v}", row1="#N/A,{p},{v}", row2="# b,{p},{v}"), ""),
    "comments": (
        "# columns: match, position, value\nposition,value\n" + rows("{p},{v}", row1='# source: a, b, "c\n{p},{v}'),
        "lines 1, 4",
    ),
    "a row commented out": ("position,value\n" + rows("{p},{v}", row0="#{p},99\n{p},{v}"), "line 2"),
    "numpy's header": ("# position,value\n" + rows("{p},{v}"), ""),
    "a mark and a bad byte": (decoded(b"\xef\xbb\xbfposition,value,\xe9\n" + rows("{p},{v},").encode(), ""), ""),
    "a long cell": ("position,value,match\n" + rows("{p},{v},a", row5="{p},{v}," + "b" * 60_000), ""),
    "json lines": ("\n\n".join(map(json.dumps, OBJECTS)), ""),
    "json lines after a comment": ("\n# mine\n" + "\n".join(map(json.dumps, OBJECTS)) + "\n// end", "lines 2, 27"),
    "fenced csv": ("```csv\nposition,value\n" + rows("{p},{v}") + "```", "lines 1, 27"),
    "fenced json": (f"```json\n{json.dumps(OBJECTS)}\n```", "lines 1, 3"),
    "a json array": (json.dumps(OBJECTS, indent=2), ""),
}


@pytest.mark.parametrize("form", SAVED)
def test_tables_as_people_save_them_read_alike(form):
    text, skipped = SAVED[form]
    found = read(text)
    assert (found.targets.tolist(), found.rows_read) == (VALUES, 24)
    assert (found.boards == read("position,value\n" + rows("{p},{v}")).boards).all()
    assert found.remarks.rpartition(": ")[2].removesuffix(".") == skipped


NOTED = "position,value,note\n"


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("a,b\n1,2\n", "no header with a column named 'position'"),
        ("position,a,b\n", "name the target"),
        ("position,value,Value\n", "line 1: there are two columns"),
        ("position,value\n4HPwATDgc/ABMA,1\n", "needs at least 20"),
        ("position,chance\n4HPwATDgc/ABMA,55\n", "line 2: a chance lies between 0 and 1"),
        ('position,value\n4HPwATDgc/ABMA,"1,234"\n', "line 2: '1,234' could hold a decimal comma"),
        ("position,value\n4HPwATDgc/ABMA,1,5\n", "line 2: it has 3 cells"),
        ("position,play\n4HPwATDgc/ABMA,8/5 6/5\n", "line 2: a choice needs dice"),
        ("position,dice,play\n4HPwATDgc/ABMA,31,8/2\n", "line 2"),
        ('{"position": "4HPwATDgc/ABMA", "value": 1}\n{"position"\n', "line 2: this is not one whole JSON"),
        ('[{"position": "4HPwATDgc/ABMA",\n"value": 1},\n7]', "line 3: this is not one whole JSON"),
        (NOTED + rows("{p},{v},x", row3='{p},{v},"big blunder'), "line 5: a quote"),
        (NOTED + rows("{p},{v},x", row23='{p},{v},"big blunder'), "line 25: a quote"),
        (NOTED + rows("{p},{v},x", row3='{p},{v},"big', row4='{p},{v},blunder"'), "line 5: a quote"),
        (NOTED + rows("{p},{v},x", row3='{p},{v},"big', row9='{p},{v},"small"'), "line 5: a quote"),
        (NOTED + rows("{p},{v},x", row3="#NAME?,{v},x"), "line 5: .*#NAME"),
        ("position,value,weight\n" + rows("{p},{v},1", row3="{p},{v},-1"), "line 5: its weight is empty or negative"),
        ("position,value,weight\n" + rows("{p},{v},0"), "0 usable rows.*weight of 0: lines 2, 3, .* and 14 more"),
    ],
    ids=range(18),
)
def test_a_faulty_table_gets_one_message(text, message):
    with pytest.raises(GpgammonError, match=message):
        read(text)


def test_a_misspelled_target_is_named():
    with pytest.raises(GpgammonError, match=r"no column 'valeu'\. Did you mean 'value'"):
        read("position,value\n", "valeu")


@pytest.mark.parametrize(
    ("header", "row"), [("position,value\n", "bad,1\n"), ("", '{"position": "bad", "value": 1}\n')]
)
def test_too_many_rows_are_refused_before_any_is_parsed(header, row, monkeypatch):
    monkeypatch.setattr(sheets, "MAX_ROWS", 1000)
    with pytest.raises(GpgammonError, match="over the limit of 1,000 rows"):
        read(header + row * 2000)


def test_a_phase_is_never_wholly_held_back():
    data = read("position,value\n" + rows("{p},{v}", row7="2+4OAADb7g4AAA,99"))
    for seed in range(30):
        fitted, held = data.split(0.5, np.random.default_rng(seed))
        assert 99 in fitted.targets and len(held.targets) == 12
