"""A study's contenders, as its file gives them."""

import os
import shlex
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from mercator.pipeline.registry import DEFAULT_METHOD, METHODS, split_options
from mercator.study._fields import Fields

OPTIONS = {"effort": float, "beta": float, "post_kappa": bool, "all_beta": bool, "numeric_mu": bool, "dimension": int}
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
    external = "command" in fields.table
    for key in fields.table.keys() & set(OF_METHOD if external else OF_COMMAND):
        raise fields.error(f"{key} does not suit a contender {'with' if external else 'without'} a command")
    name = fields.one("name", str)
    limits = fields.one("threads", int, threads, least=1), fields.one("max_nodes", int, least=1)
    if not external:
        fields.one("method", str)
        (method,), plugins = fields.among("method", METHODS, [DEFAULT_METHOD]), fields.many("plugins", str)
        given = Fields(fields.one("options", dict, {}), f"{fields.where}, options", OPTIONS)
        options = {
            key: value if (key, value) == ("dimension", "auto") else given.one(key, OPTIONS[key])
            for key, value in given.table.items()
        }
        name = name or " + ".join([method, *plugins, *(f"{key}={value}" for key, value in options.items())])
        return Contender(name, *limits, method, [anchored(plugin, folder) for plugin in plugins], options)
    columns, words = fields.among("columns", COLUMN_TITLES), _words(fields)
    if columns and not {"name", "theta", "r"} <= set(columns):
        raise fields.error("columns must include name, theta and r")
    return Contender(
        name or Path(words[0]).name,
        *limits,
        command=[str((folder / word).absolute()) if os.path.isfile(folder / word) else word for word in words],
        coordinates=fields.one("coordinates", str, "{output}"),
        columns=columns,
        degrees=fields.one("degrees", bool, False),
        skip_rows=fields.one("skip_rows", int, 0, least=0),
    )


def anchored(plugin: str, folder: Path) -> str:
    """The plugin, with an absolute path if it is a file."""
    source = split_options(plugin)[0]
    return str((folder / source).absolute()) + plugin[len(source) :] if source.endswith(".py") else plugin


def _words(fields: Fields) -> list[str]:
    words = fields.many("command", str)
    try:
        words = shlex.split(words[0]) if isinstance(fields.table["command"], str) else words
    except ValueError as error:
        raise fields.error(f"command cannot be split into words: {error}") from None
    if not words:
        raise fields.error("command must not be empty")
    return words
