"""Typed access to the tables of a study file, with errors that say where the fault is."""

import difflib
import math
from collections.abc import Collection
from typing import Any

from mercator.errors import InputError

KINDS = {str: "text", int: "a whole number", float: "a number", bool: "true or false", dict: "a table"}


class Fields:
    """One TOML table, which may hold only the `allowed` keys."""

    def __init__(self, table: dict[str, Any], where: str, allowed: Collection[str]) -> None:
        self.table, self.where = table, where
        for key in table.keys() - set(allowed):
            close = difflib.get_close_matches(key, allowed, n=1)
            hint = f"did you mean {close[0]!r}?" if close else f"the keys are {', '.join(allowed)}"
            raise self.error(f"unknown key {key!r}; {hint}")

    def error(self, cause: str) -> InputError:
        return InputError(f"{self.where}: {cause}")

    def one(self, key: str, kind: type, default: Any = None, least: float = -math.inf) -> Any:
        """The value of `key`."""
        return self._checked(key, self.table[key], kind, least) if key in self.table else default

    def many(self, key: str, kind: type, default: Any = (), least: float = -math.inf) -> list[Any]:
        """A list of values; a single one counts as a list."""
        given = self.table.get(key, list(default))
        if default and given == []:
            raise self.error(f"{key} must not be empty")
        return [self._checked(key, item, kind, least) for item in (given if isinstance(given, list) else [given])]

    def among(self, key: str, choices: Collection[str], default: Any = ()) -> list[str]:
        """A list of words, each one of `choices`."""
        words = self.many(key, str, default)
        for word in set(words) - set(choices):
            raise self.error(f"{key} must be among {', '.join(choices)}; not {word!r}")
        return words

    def tables(self, key: str, allowed: Collection[str]) -> list["Fields"]:
        """Each ``[[key]]`` table."""
        return [Fields(table, f"{self.where}, {key} {i}", allowed) for i, table in enumerate(self.many(key, dict), 1)]

    def _checked(self, key: str, value: Any, kind: type, least: float) -> Any:
        if type(value) not in ((float, int) if kind is float else (kind,)):
            raise self.error(f"{key} must be {KINDS[kind]}, not {value!r}")
        if kind in (int, float) and not (math.isfinite(value) and value >= least):
            raise self.error(f"{key} must be finite and at least {least:g}, not {value!r}")
        return kind(value)
