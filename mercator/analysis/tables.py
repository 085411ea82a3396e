"""Results that are tables. Each lists its columns once, for `to_dataframe` and for the commands' CSV."""

from collections.abc import Iterator, Sequence
from typing import Any, Protocol

from mercator.errors import import_extra

Columns = dict[str, Sequence[Any]]
"""Equally long columns, by title."""


class Tabular(Protocol):
    """A result that is a table."""

    def _table(self) -> Columns: ...


def dataframe(columns: Columns) -> Any:
    """These columns as a pandas DataFrame."""
    return import_extra("pandas", "pandas").DataFrame(columns)


def rows_of(result: Tabular) -> Iterator[Sequence[Any]]:
    """The titles of a result's table, and then its rows."""
    columns = result._table()
    yield list(columns)
    yield from zip(*columns.values(), strict=True)


class LikelyLinks(list[tuple[Any, Any, float]]):
    """A list of ``(name, name, probability)``."""

    def _table(self) -> Columns:
        titles = ("source", "target", "probability")
        return {title: [link[place] for link in self] for place, title in enumerate(titles)}

    def to_dataframe(self) -> Any:
        """A pandas DataFrame with the columns source, target and probability."""
        return dataframe(self._table())
