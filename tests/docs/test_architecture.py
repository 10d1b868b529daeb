import ast
import re
import subprocess
import sys
from functools import cache
from graphlib import TopologicalSorter

import pytest
from samples import ROOT

import gpgammon
from gpgammon.experiment.config import method_class
from gpgammon.gp.primitives.primitive_set import BUILT_IN
from gpgammon.gp.sets import pset_named
from gpgammon.training.registry import part_names

PACKAGE = ROOT / "gpgammon"
# Each may import only those before it.
LAYERS = ["_moved", "errors", "version", "engine", "_util", "position", "gp", "primitives", "players", "cube"]
LAYERS += ["interop", "training", "analysis", "exports", "experiment", "deap_tools", "web", "benchmark", "cli"]
READ_NODES = ast.Import, ast.ImportFrom, ast.Name


@cache
def modules():
    layers = {path: path.relative_to(PACKAGE).parts[0].removesuffix(".py") for path in PACKAGE.rglob("*.py")}
    return [
        (path, layer, [node for node in ast.walk(ast.parse(path.read_bytes())) if isinstance(node, READ_NODES)])
        for path, layer in layers.items()
        if not layer.startswith("__")
    ]


def name_of(path):
    return ".".join(path.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__")


@cache
def imports():
    """For each module, the modules that it imports anywhere, inside functions too."""
    found, own = {}, {name_of(path) for path in PACKAGE.rglob("*.py")}
    for path, _, nodes in modules():
        names = {alias.name for node in nodes if isinstance(node, ast.Import) for alias in node.names}
        for node in nodes:
            for alias in node.names if isinstance(node, ast.ImportFrom) else ():
                whole = f"{node.module}.{alias.name}"
                names.add(whole if whole in own or not node.module.startswith("gpgammon") else node.module)
        found[name_of(path)] = names
    return found


def is_within(name, package):
    return name == package or name.startswith(f"{package}.")


def test_imports_point_toward_the_engine():
    for module, names in imports().items():
        assert "gpgammon" not in names, f"{module} imports the package's root"
        for name in filter(lambda name: is_within(name, "gpgammon"), names):
            assert LAYERS.index(name.split(".")[1]) <= LAYERS.index(module.split(".")[1]), f"{module} imports {name}"


def test_no_imports_go_round_in_a_circle():
    order = list(TopologicalSorter(imports()).static_order())
    assert order.index("gpgammon.engine") < order.index("gpgammon.cli.app")


def test_the_engine_has_one_door_and_keeps_the_machine_to_itself():
    for module, names in imports().items():
        for name in () if is_within(module, "gpgammon.engine") else names:
            assert not name.startswith("gpgammon.engine."), f"{module} goes round the door to {name}"
            assert not any(is_within(name, low) for low in ("numba", "llvmlite", "ctypes")), f"{module} imports {name}"


def test_one_module_uses_the_private_parts_of_numba():
    users = {module for module, names in imports().items() if any(is_within(name, "numba.core") for name in names)}
    assert len(users) == 1, users


def test_the_architecture_page_names_every_folder():
    page = (ROOT / "docs/architecture.md").read_text(encoding="utf-8")
    assert [path.parent for path in PACKAGE.glob("*/**/__init__.py") if f"{path.parent.name}/" not in page] == []
    folders = {path.name for path in ROOT.rglob("*") if path.is_dir() and ".venv" not in path.parts}
    assert set(re.findall(r"(?<![\w.])([a-z_]+)/(?![\w/])", page)) <= folders


def test_only_the_commands_print():
    for path, layer, nodes in modules():
        assert layer == "cli" or not any(isinstance(node, ast.Name) and node.id == "print" for node in nodes), path


def test_help_needs_nothing_heavy():
    script = "import sys, gpgammon.cli.app; print({'numpy', 'numba', 'matplotlib', 'pydantic'} & set(sys.modules))"
    assert subprocess.run([sys.executable, "-c", script], capture_output=True, text=True).stdout == "set()\n"


@pytest.mark.parametrize("name", gpgammon.__all__)
def test_every_public_name_exists_and_is_documented(name):
    assert getattr(gpgammon, name).__name__ == name
    assert re.search(rf"`{name}[`(]", (ROOT / "docs/api.md").read_text(encoding="utf-8"))


def test_every_setting_and_terminal_is_documented():
    words = set(re.findall(r"[\w.-]+", (ROOT / "docs/config.md").read_text(encoding="utf-8")))
    keys = {key for method in part_names("method") for key in method_class(method).SETTINGS.known_keys()}
    assert not {key for key in keys if key not in words and not any(word.startswith(f"{key}.") for word in words)}
    manual = (ROOT / "docs/primitives.md").read_text(encoding="utf-8")
    definitions = [each for name in BUILT_IN for each in pset_named(name).definitions]
    assert not [each.name for each in definitions if not re.search(rf"`{each.name}[` (]", manual)]
