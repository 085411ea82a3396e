"""What the report's script draws: the nodes, the links and the columns, as data for JSON."""

import itertools
import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from mercator.analysis.structure.communities import communities
from mercator.analysis.structure.route import routing_radii
from mercator.common.types import Floats
from mercator.embedding import Embedding, role_columns
from mercator.io.node_table import columns_about, pick_column
from mercator.model.kinds import kind_of
from mercator.names import NameIndex
from mercator.network import Network, undirected
from mercator.plot._colors import RAMP, Coloring, as_groups, as_texts, coloring
from mercator.plot._palettes import without_grey
from mercator.plot._views import view_of

NAME_TITLES = ("name", "label", "title")  # of a column that holds the nodes' full names
DISTINCT_SHARE = 0.9  # a column of texts with so many distinct ones names the nodes too
NO_COLUMN = -1

Column = dict[str, Any]
MissingRows = Sequence[tuple[Any, Any, float]]


def explorer_data(
    embedding: Embedding, network: Network, nodes: Any = None, color: str | None = None, threads: int | None = None
) -> dict[str, Any]:
    """The script's ``data``, without missing links. Numbers are rounded, to keep the file small."""
    view = view_of(embedding)
    directed = kind_of(network).directed
    columns = _columns(embedding, network, view.directions, nodes, threads)
    if color is None and embedding.side is not None:
        color = "side"
    return {
        "names": [str(name) for name in embedding.names],
        "kappa": [_rounded(value, 4) for value in embedding.kappa.tolist()],
        "r": embedding.r.round(4).tolist(),
        "links": undirected(network).links.ravel().tolist(),
        "sending": routing_radii(embedding).round(4).tolist() if directed else None,
        "arrows": network.links.ravel().tolist() if directed else None,
        "complete": True,
        "missing": [],
        "caption": view.caption,
        **view.browser_data(),
        "columns": [{"title": title, **column} for title, column in columns.items()],
        "color": NO_COLUMN if color is None else list(columns).index(pick_column(columns, color)),
        "fullNames": _full_names(columns),
    }


def missing_by_node(network: Network, rows: MissingRows) -> list[list[tuple[int, float]]]:
    """For each node, the index and the probability of each of its likeliest partners."""
    nodes, partners = NameIndex(network.names).require_pairs(row[:2] for row in rows)
    by_node: list[list[tuple[int, float]]] = [[] for _ in network.names]
    for node, partner, row in zip(nodes.tolist(), partners.tolist(), rows, strict=True):
        by_node[node].append((partner, _rounded(row[2], 2)))
    return by_node


def _rounded(value: float, digits: int) -> float:
    return float(f"{value:.{digits}g}")


def _columns(
    embedding: Embedding, network: Network, directions: Floats, nodes: Any, threads: int | None
) -> dict[str, Column]:
    """The columns that the page can colour by. The user's come first, and prevail over ours of the same title."""
    degrees = undirected(network).degrees
    prominence = degrees.astype(np.float64) if network.n_links else embedding.kappa

    def colored(values: list[Any]) -> Column:
        colors = coloring(values)
        if not colors.limits:
            colors = without_grey(colors, as_texts(values), prominence, directions, has_legend=True)
        return _column(values, colors)

    ours: dict[str, Column] = {}
    if network.n_links:
        groups = communities(embedding, network, threads=threads)
        ours["community"] = colored(as_groups(groups.tolist()))
        ours["degree"] = _in_bands(degrees)._asdict()  # the script knows the values
    ours["kappa"] = _in_bands(embedding.kappa)._asdict()
    if embedding.side is not None:
        ours["side"] = colored(embedding.side.tolist())
    if kind_of(network).directed:
        sizes = role_columns(embedding)
        if network.n_links:
            sizes = {"out_degree": network.out_degrees, "in_degree": network.in_degrees, **sizes}
        for title, values in sizes.items():
            ours[title] = _column(values.round(3).tolist(), _in_bands(values))

    columns = {title: colored(values) for title, values in columns_about(embedding.names, network, nodes).items()}
    return columns | {title: column for title, column in ours.items() if title not in columns}


def _column(values: list[Any], colors: Coloring) -> Column:
    texts = ["" if value is None else str(value) for value in values]
    return {"values": texts, **colors._asdict()}


def _in_bands(sizes: np.ndarray) -> Coloring:
    """Colours for degrees or hidden degrees, which span factors of ten: bands of equal ratio, from 1 upwards."""
    are_counts = np.issubdtype(sizes.dtype, np.integer)
    starts = np.geomspace(max(sizes.min(), 1), max(sizes.max(), 1), len(RAMP), endpoint=False)[1:]
    starts = np.ceil(starts) if are_counts else np.array([_rounded(start, 2) for start in starts])
    starts = np.unique(starts[(starts > sizes.min()) & (starts <= sizes.max())])

    if are_counts:
        labels = []
        for low, following in itertools.pairwise([sizes.min(), *starts, sizes.max() + 1]):
            high = following - 1
            labels.append(f"{low:,.0f}" if low == high else f"{low:,.0f} to {high:,.0f}")
    else:
        limits = [0, *starts, math.ceil(sizes.max())]
        labels = [f"{low:,.10g} to {high:,.10g}" for low, high in itertools.pairwise(limits)]
    colors = [RAMP[round(place)] for place in np.linspace(0, len(RAMP) - 1, len(labels))]
    return Coloring(codes=np.searchsorted(starts, sizes, "right").tolist(), colors=colors, labels=labels)


def _full_names(columns: dict[str, Column]) -> int:
    """The index of the column that says most plainly who a node is."""
    titles = list(columns)
    by_title = [title for title in titles if title.lower() in NAME_TITLES]
    by_content = [title for title in titles if _names_the_nodes(columns[title])]
    candidates = by_title or by_content
    return titles.index(candidates[0]) if candidates else NO_COLUMN


def _names_the_nodes(column: Column) -> bool:
    texts = column.get("values", [])
    words = {text for text in texts if any(map(str.isalpha, text))}
    return len(words) > DISTINCT_SHARE * len(texts)
