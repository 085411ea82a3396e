"""The package is what docs/architecture.md says that it is."""

import ast
import doctest
import graphlib
import importlib
import pkgutil
import re
from pathlib import Path

import pytest

import mercator

PACKAGE = Path(mercator.__file__).parent
MODULES = [found.name for found in pkgutil.walk_packages([str(PACKAGE)], "mercator.") if "__main__" not in found.name]


UPWARD = {("mercator.embedding", "mercator.io.maps.export"), ("mercator.embedding", "mercator.plot._notebook")}


def imports():
    """Each module, and each of the package's that it imports: at its top, in a function or for type checking."""
    for path in PACKAGE.rglob("*.py"):
        own = ".".join(path.relative_to(PACKAGE.parent).with_suffix("").parts).removesuffix(".__init__")
        for node in ast.walk(ast.parse(path.read_text("utf-8"))):
            if isinstance(node, ast.Import | ast.ImportFrom):
                assert not getattr(node, "level", 0), f"{own} has a relative import"
                home = getattr(node, "module", None)
                for name in (f"{home}.{alias.name}" if home else alias.name for alias in node.names):
                    module = name if name in MODULES else home
                    if module in MODULES and (own, module) not in UPWARD:
                        yield own, module


def test_imports_point_down_the_documented_layers(root):
    rows = re.findall(r"^\| \d+ \| (.*?) \|", (root / "docs/architecture.md").read_text("utf-8"), re.MULTILINE)
    layer = {name: number for number, row in enumerate(rows) for name in re.findall(r"`(\w+)", row)}
    assert set(layer) == {name.split(".")[1] for name in MODULES}
    layer["__main__"] = 0
    assert [(own, used) for own, used in imports() if layer[used.split(".")[1]] < layer[own.split(".")[1]]] == []


def test_no_imports_form_a_circle():
    sorter = graphlib.TopologicalSorter()
    for own, used in imports():
        sorter.add(own, used)
    order = list(sorter.static_order())
    assert order.index("mercator.network") < order.index("mercator.api")


def test_the_promises_to_earlier_releases_hold(shared, python):
    checked = python(shared / "tools/check_release.py")
    assert (checked.returncode, checked.stdout.strip()) == (0, "0 breaks")


def test_every_public_name_exists():
    assert all(getattr(mercator, name) is not None for name in mercator.__all__)
    with pytest.raises(AttributeError):
        _ = mercator.no_such_name


@pytest.mark.parametrize("name", [name for name in MODULES if re.match(r"mercator\.kernels\.[a-z]", name)])
def test_each_kernel_has_a_true_stub(name):
    module, stub = importlib.import_module(name), PACKAGE / "kernels" / f"{name.rpartition('.')[2]}.pyi"
    declared = {node.name for node in ast.parse(stub.read_text()).body if hasattr(node, "name")}
    assert declared
    assert declared <= set(vars(module))


def test_the_docstring_examples_run():
    modules = map(importlib.import_module, ["mercator", *MODULES])
    results = [doctest.testmod(module) for module in modules if module.__file__.endswith(".py")]
    assert sum(result.attempted for result in results) > 10
    assert not any(result.failed for result in results)


def test_help_imports_nothing_heavy(python):
    imported = python("-X", "importtime", "-m", "mercator", "--help").stderr
    assert "argparse" in imported
    assert not re.search("numpy|igraph|scipy", imported)
