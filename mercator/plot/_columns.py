"""The columns of data on the nodes that the options of a figure can name."""

from typing import Any

import numpy as np

from mercator.common.journal import warn
from mercator.embedding import Embedding, columns_of
from mercator.io.node_table import by_name, columns_about, pick_column

DEGREE_TITLES = {"degree", "kappa", "kappa_in", "kappa_out"}


class Columns:
    """The values that an option can name: the map's, the network's, and those of a node table."""

    def __init__(self, embedding: Embedding, nodes: Any) -> None:
        self._embedding = embedding
        self.degrees = embedding.network.degrees.astype(np.float64) if embedding.network else embedding.kappa
        attributes = columns_about(embedding.names, embedding.network, None)
        self._table = columns_about(embedding.names, None, nodes)
        self._all: dict[str, Any] = {**columns_of(embedding), "degree": self.degrees, **attributes, **self._table}
        self._degree_titles = DEGREE_TITLES - attributes.keys() - self._table.keys()
        self._table_is_unused = nodes is not None

    def __contains__(self, title: str) -> bool:
        return title.strip().casefold() in map(str.casefold, self._all)

    def holds_degrees(self, column: Any) -> bool:
        """Whether this is the title of the map's own degrees or hidden degrees, and not of a user's column."""
        return isinstance(column, str) and pick_column(self._all, column) in self._degree_titles

    def values(self, option: str, column: Any) -> tuple[str, list[Any]]:
        """A title and a value for each node. `column` is what the caller gave as `option`: a title, or the values."""
        if isinstance(column, str):
            title = pick_column(self._all, column)
            values = list(self._all[title])
            if title in self._table:
                self._table_is_unused = False
            if self._all[title] is self._embedding.kappa and title == "degree":
                warn(f"`{option}=` shows kappa in place of the degree, which needs the map's network")
        else:
            title = str(getattr(column, "name", None) or "")  # a pandas Series has one
            values = by_name(column, self._embedding.names)
        if all(value is None for value in values):
            warn(f"`{option}=` has no value for any node of the map, whose names are like {self._embedding.names[0]!r}")
        return title, values

    def warn_if_table_is_unused(self) -> None:
        if self._table_is_unused:
            titles = ", ".join(self._table) or "none"
            warn(f"`nodes=` has no effect unless an option such as `color=` names one of its columns: {titles}")
