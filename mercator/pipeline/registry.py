"""From what a user names (a built-in, an installed plugin, a file, an object) to a plugin object."""

import ast
import difflib
import importlib
import inspect
import re
import sys
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from types import ModuleType, SimpleNamespace
from typing import Any

from mercator.errors import InputError, PluginError
from mercator.model.kinds import Kind

ENTRY_POINT_GROUP = "mercator"
BUILT_IN = {
    "degree-classes": "mercator.stages.hidden_degrees",
    "clustering": "mercator.stages.beta",
    "unbiased-clustering": "mercator.stages.unbiased_beta",
    "four-cycles": "mercator.stages.four_cycles",
    "given-beta": "mercator.stages.given_beta",
    "eigenmap": "mercator.stages.ordering",
    "expected-gaps": "mercator.stages.gaps",
    "onion": "mercator.stages.onion",
    "multiscale": "mercator.stages.multiscale",
    "sphere-eigenmap": "mercator.stages.placement",
    "descent": "mercator.stages.descent",
    "match-degrees": "mercator.stages.kappa",
    "navigation": "mercator.stages.navigation",
    "match-reciprocity": "mercator.stages.reciprocity",
}
NAVIGATION = ("navigation", BUILT_IN["navigation"])  # its names, when it is given as text and as a module
_FIRST_MAP = ("degree-classes", "clustering", "eigenmap", "expected-gaps")
METHODS = {
    "fast": (*_FIRST_MAP, "match-degrees"),
    "paper": (*_FIRST_MAP, "onion", "match-degrees"),
    "multiscale": ("degree-classes", "unbiased-clustering", "eigenmap", "expected-gaps", "multiscale", "match-degrees"),
}
DEFAULT_METHOD = "multiscale"
DEFAULT_ON_SPHERES = ("degree-classes", "unbiased-clustering", "sphere-eigenmap", "descent", "match-degrees")


def plugins_of(method: str, dimension: int, kind: Kind) -> tuple[str, ...]:
    """The built-in plugins that make up a method."""
    if dimension > 1 and method != DEFAULT_METHOD:
        raise InputError(f"{method!r} is a method for the circle; a sphere takes only the default one")
    hidden_degrees, beta, *later = METHODS[method] if dimension == 1 else DEFAULT_ON_SPHERES
    if kind.two_roles:
        beta = "four-cycles"
    if kind.directed:
        later.append("match-reciprocity")
    return hidden_degrees, beta, *later


def is_built_in(name: str) -> bool:
    """Whether a plugin's name, perhaps with options, is that of one of ours."""
    return split_options(name)[0] in BUILT_IN


def includes_navigation(author: str) -> bool:
    """Whether the navigation stage is among the plugins in a stage's record, such as ``"outer(inner)"``."""
    wrappers = author.split("(")[:-1]
    return any(name in NAVIGATION for name in wrappers)


def load_plugin(name: str | Path, /, **options: Any) -> Any:
    """The plugin with this name, or in this ``.py`` file, made with `options`.

    Options may also follow the name, as in ``"given-beta:beta=2.5"``. The hooks of the result are
    plain functions, so one stage can call another.

    Examples
    --------
    >>> load_plugin("given-beta", beta=2.5).mercator_beta()
    2.5
    """
    source, written = split_options(str(name))
    plugin = provider(source)
    with _blaming(source):
        if callable(plugin):
            return plugin(**written | options)
    if written or options:
        raise PluginError(f"plugin {source!r} takes no options")
    return plugin


def split_options(text: str) -> tuple[str, dict[str, Any]]:
    """``"name:a=1,b=x"`` as ``("name", {"a": 1, "b": "x"})``."""
    source, *rest = re.split(r":(?=\w+=)", text, maxsplit=1)
    pairs = [item.split("=", 1) for item in re.split(r",\s*(?=\w+=)", rest[0])] if rest else []
    return source, {key: _value(value) for key, value in pairs}


def _value(text: str) -> Any:
    try:
        return ast.literal_eval({"true": "True", "false": "False"}.get(text, text))
    except (ValueError, SyntaxError):
        return text


def installed() -> dict[str, Any]:
    """The entry points of the installed plugins, by name. Nothing is imported."""
    from importlib.metadata import entry_points

    return {entry.name: entry for entry in entry_points(group=ENTRY_POINT_GROUP) if entry.name not in BUILT_IN}


def provider(source: str) -> Any:
    """What `source` names: an object or module with hooks, or a class or function that makes one."""
    if source not in BUILT_IN and not source.endswith(".py") and source not in installed():
        known = [*BUILT_IN, *installed()]
        close = difflib.get_close_matches(source, known, n=1)
        hint = f"did you mean {close[0]!r}?" if close else f"the known ones are {', '.join(known)}"
        raise PluginError(f"no plugin is called {source!r}; {hint}")
    with _blaming(source):
        if source in BUILT_IN:
            plugin = importlib.import_module(BUILT_IN[source])
        else:
            plugin = _run_file(Path(source)) if source.endswith(".py") else installed()[source].load()
    if not isinstance(plugin, ModuleType) or hooks_of(plugin):
        return plugin
    classes = [item for item in vars(plugin).values() if inspect.isclass(item) and item.__module__ == plugin.__name__]
    classes = [item for item in classes if hooks_of(item)]
    if len(classes) > 1:
        names = ", ".join(item.__name__ for item in classes)
        raise PluginError(f"plugin {source!r} has several classes with hooks ({names}); keep one in a module")
    return classes[0] if classes else plugin


def hooks_of(plugin: Any) -> list[str]:
    """The attributes that are marked as hooks, or named like one."""

    def is_hook(name: str) -> bool:
        item = vars(plugin).get(name) if type(plugin) is ModuleType else inspect.getattr_static(plugin, name, None)
        item = getattr(item, "__func__", item) if isinstance(item, staticmethod | classmethod) else item
        return inspect.isroutine(item) and (name.startswith("mercator_") or hasattr(item, "mercator_impl"))

    return [name for name in dir(plugin) if is_hook(name)]


def resolve(item: Any) -> tuple[str, Any]:
    """The name to record for an item of `plugins=`, and the plugin itself."""
    if isinstance(item, str | Path):
        return str(item), load_plugin(item)
    if inspect.isroutine(item):  # one hook by itself
        return item.__name__, SimpleNamespace(**{item.__name__: item})
    if inspect.isclass(item):
        with _blaming(item.__name__):
            item = item()
    return (item.__name__ if isinstance(item, ModuleType) else type(item).__name__), item


def _run_file(path: Path) -> ModuleType:
    module = ModuleType(f"mercator_plugin_{zlib.crc32(bytes(path.resolve())):08x}")
    module.__file__ = str(path)
    code = compile(path.read_bytes(), str(path), "exec")
    sys.modules[module.__name__] = module  # dataclasses look their module up there
    exec(code, vars(module))
    return module


@contextmanager
def _blaming(source: str) -> Iterator[None]:
    try:
        yield
    except (Exception, SystemExit) as error:
        raise PluginError(f"plugin {source!r} could not be loaded: {type(error).__name__}: {error}") from error
