"""The package is what docs/architecture.md says that it is."""

import ast
import doctest
import importlib
import pkgutil
import re
from pathlib import Path

import pytest

import mercator

PACKAGE = Path(mercator.__file__).parent
MODULES = [found.name for found in pkgutil.walk_packages([str(PACKAGE)], "mercator.") if "__main__" not in found.name]


def test_imports_point_down_the_documented_layers(root):
    rows = re.findall(r"^\| \d+ \| (.*?) \|", (root / "docs/architecture.md").read_text("utf-8"), re.MULTILINE)
    layer = {name: number for number, row in enumerate(rows) for name in re.findall(r"`(\w+)", row)}
    for path in PACKAGE.rglob("*.py"):
        own = path.relative_to(PACKAGE).parts[0].removesuffix(".py")
        if own.startswith("__"):
            continue
        assert own in layer, f"{own} is missing from the architecture page"
        for node in ast.parse(path.read_text("utf-8")).body:
            if isinstance(node, ast.ImportFrom) and node.module.startswith("mercator"):
                for name in node.module.split(".")[1:2] or [alias.name for alias in node.names]:
                    assert layer[name] >= layer[own], f"{path.name} imports {name}, which is above it"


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
