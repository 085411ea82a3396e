"""A study's contenders, as its file gives them."""

import os
import shlex
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from mercator.pipeline.registry import DEFAULT_METHOD, METHODS, split_options
from mercator.study._fields import Fields

OPTIONS = {
    "effort": float,
    "beta": float,
    "post_kappa": bool,
    "all_beta": bool,
    "numeric_mu": bool,
    "dimension": int,
    "weighted": bool,
}
OF_METHOD = ("method", "plugins", "options")
OF_COMMAND = ("command", "coordinates", "columns", "degrees", "skip_rows")
KEYS = ("name", "threads", "max_nodes", *OF_METHOD, *OF_COMMAND)
COLUMN_TITLES = ("name", "theta", "r", "kappa", "-")


@dataclass(frozen=True)
class Contender:
    """A method with plugins and options, or else a command and the layout of the file that it writes."""

    name: str
    threads: int = 1
    max_nodes: int | None = None
    method: str = DEFAULT_METHOD
    plugins: list[str] = field(default_factory=list)
    options: dict[str, Any] = field(default_factory=dict)
    command: list[str] = field(default_factory=list)
    coordinates: str = "{output}"
    columns: list[str] = field(default_factory=list)
    degrees: bool = False
    skip_rows: int = 0


def contender_of(fields: Fields, folder: Path, threads: int) -> Contender:
    """The contender of one ``[[contenders]]`` table. Files that it names get absolute paths, from `folder`."""
    threads = fields.value("threads", int, threads, least=1)
    max_nodes = fields.value("max_nodes", int, least=1)
    contender = _with_command(fields, folder) if "command" in fields.table else _with_method(fields, folder)
    name = fields.value("name", str) or contender.name
    return replace(contender, name=name, threads=threads, max_nodes=max_nodes)


def _with_method(fields: Fields, folder: Path) -> Contender:
    """One of our methods, named after its plugins and options."""
    fields.refuse(OF_COMMAND, "a contender without a command")
    method = fields.choice("method", METHODS, DEFAULT_METHOD)
    plugins = fields.values("plugins", str)
    options = _embedding_options(Fields(fields.value("options", dict, {}), f"{fields.where}, options", OPTIONS))
    settings = [f"{key}={value}" for key, value in options.items()]
    return Contender(
        name=" + ".join([method, *plugins, *settings]),
        method=method,
        plugins=[anchored(plugin, folder) for plugin in plugins],
        options=options,
    )


def _embedding_options(fields: Fields) -> dict[str, Any]:
    options = {}
    for key, value in fields.table.items():
        is_a_word = (key, value) in [("dimension", "auto"), ("weighted", "distance")]
        options[key] = value if is_a_word else fields.value(key, OPTIONS[key])
    return options


def _with_command(fields: Fields, folder: Path) -> Contender:
    """Another program, named after its file."""
    fields.refuse(OF_METHOD, "a contender with a command")
    columns = fields.choices("columns", COLUMN_TITLES)
    if columns and not {"name", "theta", "r"}.issubset(columns):
        raise fields.error("columns must include name, theta and r")
    degrees = fields.value("degrees", bool, False)
    skip_rows = fields.value("skip_rows", int, 0, least=0)
    for key, value in ("degrees", degrees), ("skip_rows", skip_rows):
        if value and not columns:
            fields.warn(f"{key} has no effect without columns, since the coordinates are read as a .inf_coord file")

    words = _command_words(fields)
    return Contender(
        name=Path(words[0]).name,
        command=[str((folder / word).absolute()) if os.path.isfile(folder / word) else word for word in words],
        coordinates=fields.value("coordinates", str, "{output}"),
        columns=columns,
        degrees=degrees,
        skip_rows=skip_rows,
    )


def _command_words(fields: Fields) -> list[str]:
    """The command, which is a list of words, or one text that is split as a shell would split it."""
    words = fields.values("command", str)
    if isinstance(fields.table["command"], str):
        try:
            words = shlex.split(fields.table["command"])
        except ValueError as error:
            raise fields.error(f"command cannot be split into words: {error}") from None
    if not words:
        raise fields.error("command must not be empty")
    return words


def source_of(plugin: str) -> str:
    """The name or the file of a plugin, without the options that may follow it."""
    return split_options(plugin)[0]


def with_source(plugin: str, source: str) -> str:
    """The plugin with the same options, and another name or file."""
    return source + plugin.removeprefix(source_of(plugin))


def anchored(plugin: str, folder: Path) -> str:
    """The plugin, with an absolute path from `folder` if it is a file."""
    source = source_of(plugin)
    if not source.endswith(".py"):
        return plugin
    return with_source(plugin, str((folder / source).absolute()))
