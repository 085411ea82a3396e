"""Typed access to the tables of a study file, with errors that say where the fault is."""

import difflib
import math
from collections.abc import Collection
from typing import Any

from mercator.common.journal import warn
from mercator.errors import InputError

TYPE_NAMES = {str: "text", int: "a whole number", float: "a number", bool: "true or false", dict: "a table"}


class Fields:
    """One TOML table, which may hold only the `allowed` keys. Messages about it start with `where`."""

    def __init__(self, table: dict[str, Any], where: str, allowed: Collection[str]) -> None:
        self.table = table
        self.where = where
        for key in table:
            if key not in allowed:
                close = difflib.get_close_matches(key, allowed, n=1)
                hint = f"did you mean {close[0]!r}?" if close else f"the keys are {', '.join(allowed)}"
                raise self.error(f"unknown key {key!r}; {hint}")

    def error(self, cause: str) -> InputError:
        """The error to raise about this table."""
        return InputError(f"{self.where}: {cause}")

    def warn(self, cause: str) -> None:
        """Give a warning about this table."""
        warn(f"{self.where}: {cause}")

    def refuse(self, keys: Collection[str], subject: str) -> None:
        """Raise an error if the table has one of these keys, which do not suit the `subject` that it describes."""
        for key in self.table:
            if key in keys:
                raise self.error(f"{key} does not suit {subject}")

    def value(self, key: str, of_type: type, default: Any = None, least: float = -math.inf) -> Any:
        """The single value of `key`."""
        if key not in self.table:
            return default
        return self._checked(key, self.table[key], of_type, least)

    def values(self, key: str, of_type: type, default: Any = (), least: float = -math.inf) -> list[Any]:
        """The list of values of `key`; a single one counts as a list. Where there is a default, it cannot be empty."""
        items = self.table.get(key, list(default))
        if not isinstance(items, list):
            items = [items]
        if default and not items:
            raise self.error(f"{key} must not be empty")
        return [self._checked(key, item, of_type, least) for item in items]

    def choice(self, key: str, choices: Collection[str], default: Any = None) -> Any:
        """The single word of `key`, which is one of `choices`."""
        word = self.value(key, str)
        return default if word is None else self._among(key, word, choices)

    def choices(self, key: str, choices: Collection[str], default: Any = ()) -> list[str]:
        """The list of words of `key`, each one of `choices`."""
        return [self._among(key, word, choices) for word in self.values(key, str, default)]

    def tables(self, key: str, allowed: Collection[str]) -> list["Fields"]:
        """Each ``[[key]]`` table."""
        numbered = enumerate(self.values(key, dict), start=1)
        return [Fields(table, f"{self.where}, {key} {number}", allowed) for number, table in numbered]

    def _among(self, key: str, word: str, choices: Collection[str]) -> str:
        if word not in choices:
            raise self.error(f"{key} must be among {', '.join(choices)}; not {word!r}")
        return word

    def _checked(self, key: str, value: Any, of_type: type, least: float) -> Any:
        accepted_types = (float, int) if of_type is float else (of_type,)
        if type(value) not in accepted_types:  # isinstance would take true for a whole number
            raise self.error(f"{key} must be {TYPE_NAMES[of_type]}, not {value!r}")
        if of_type in (int, float) and not (math.isfinite(value) and value >= least):
            raise self.error(f"{key} must be finite and at least {least:g}, not {value!r}")
        return of_type(value)
