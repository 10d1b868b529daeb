"""Every public function and class says what it takes, gives and raises, and its example runs."""

import doctest
import inspect

import pytest

import gpgammon
from gpgammon import deap_tools, primitives

PUBLIC = {f"{m.__name__}.{name}": getattr(m, name) for m in (gpgammon, deap_tools, primitives) for name in m.__all__}
PUBLIC = {name: each for name, each in PUBLIC.items() if callable(each)}
# The helpers of a primitives file are one line of arithmetic each, and its types are only markers.
DESCRIBED = [name for name in PUBLIC if not name.startswith("gpgammon.primitives.") or name.endswith(".Primitives")]


@pytest.mark.parametrize("name", PUBLIC)
def test_every_public_name_has_a_docstring(name):
    assert PUBLIC[name].__doc__


@pytest.mark.parametrize("name", DESCRIBED)
def test_a_docstring_states_the_parameters_the_result_and_the_errors(name):
    thing, text = PUBLIC[name], inspect.getdoc(PUBLIC[name])
    assert "Example:" in text
    if inspect.isfunction(thing):
        assert [each for each in inspect.signature(thing).parameters if f"{each}:" not in text] == []
        assert "Returns:" in text or thing.__annotations__["return"] is None
        assert "Raises:" in text or thing is deap_tools.identity


@pytest.mark.parametrize("name", DESCRIBED)
def test_a_docstrings_example_runs(name):
    runner, report = doctest.DocTestRunner(optionflags=doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE), []
    for example in doctest.DocTestFinder().find(PUBLIC[name], name, module=False, globs={}):
        runner.run(example, out=report.append)
    assert runner.tries and not runner.failures, "".join(report)
