"""The values in the footer of a ``.inf_coord`` file: JSON, which is checked as it is read."""

import dataclasses
import os
import types
import typing
from pathlib import Path, PurePosixPath
from typing import Any

from mercator.provenance import Provenance


def typed(value: Any, wanted: Any) -> Any:
    """A value from JSON as the type `wanted`, which may be a union, a container or a record.

    Raises ValueError or TypeError if it is of another type. Keys that a record does not know are passed over.
    """
    container, parameters = typing.get_origin(wanted), typing.get_args(wanted)
    if container in (types.UnionType, typing.Union):
        return _first_that_fits(value, parameters)
    if container in (list, tuple) and isinstance(value, list):
        return container(typed(item, parameters[0]) for item in value)
    if container is dict and isinstance(value, dict):
        return {parameters[0](key): typed(item, parameters[1]) for key, item in value.items()}
    if container is None and _is_record(wanted) and isinstance(value, dict):
        hints = typing.get_type_hints(wanted)
        return wanted(**{name: typed(item, hints[name]) for name, item in value.items() if name in hints})
    if wanted is Path and isinstance(value, str):
        return Path(value)
    if wanted is float and type(value) is int:
        return float(value)
    if type(value) is wanted:
        return value
    raise ValueError(f"{value!r} is no {wanted}")


def _first_that_fits(value: Any, choices: tuple[Any, ...]) -> Any:
    for choice in choices[:-1]:
        try:
            return typed(value, choice)
        except (ValueError, TypeError):
            continue
    return typed(value, choices[-1])


def _is_record(kind: Any) -> bool:
    """Whether this class is a dataclass or a named tuple."""
    return dataclasses.is_dataclass(kind) or hasattr(kind, "_fields")


def plain(value: Any) -> Any:
    """The inverse of `typed`: a value as JSON can hold it. A record leaves out its fields that are None or empty."""
    if _is_record(type(value)):
        items = {name: getattr(value, name) for name in typing.get_type_hints(type(value))}
        return {name: plain(item) for name, item in items.items() if item is not None and item != ()}
    if isinstance(value, tuple):
        return [plain(item) for item in value]
    return value.as_posix() if isinstance(value, Path) else value


def as_saved_in(provenance: Provenance, folder: Path | None) -> Provenance:
    """The record for a map in this folder: its input is named from there, or by its last part if it lies outside."""
    path = provenance.input
    if path is None or not path.is_absolute():
        return provenance
    real_path = Path(os.path.realpath(path.parent), path.name)
    if folder is not None and real_path.is_relative_to(real_folder := os.path.realpath(folder)):
        return dataclasses.replace(provenance, input=real_path.relative_to(real_folder))
    return dataclasses.replace(provenance, input=Path(path.name))


def as_found_in(provenance: Provenance, folder: Path | None) -> Provenance:
    """The record of a map that was opened in this folder. Only an input in or below it gets a whole path."""
    if provenance.input is None:
        return provenance
    name = provenance.input.as_posix().replace("\0", "")
    if folder is not None:
        real_folder = Path(os.path.realpath(folder))
        if Path(os.path.realpath(real_folder / name)).is_relative_to(real_folder):
            return dataclasses.replace(provenance, input=real_folder / name)
    return dataclasses.replace(provenance, input=Path(PurePosixPath(name).name))
