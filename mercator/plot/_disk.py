"""The figure of a map: from the options of `disk` to what is drawn."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np

from mercator.analysis.quality.uncertainty import Uncertainty
from mercator.analysis.replay import with_network_if_any
from mercator.analysis.structure.communities import communities as find_communities
from mercator.analysis.structure.route import Route
from mercator.common.journal import warn
from mercator.common.options import one_of, positive, whole
from mercator.common.types import Floats, Ints
from mercator.embedding import Embedding, columns_of
from mercator.io.maps.loading import EmbeddingLike
from mercator.io.networks.reading import NetworkLike
from mercator.io.node_table import by_name, columns_about, pick_column
from mercator.io.table import as_number
from mercator.plot import _marks
from mercator.plot._canvas import new_figure
from mercator.plot._colors import as_groups
from mercator.plot._labels import draw_labels, shortened
from mercator.plot._palettes import for_groups, painted, plain
from mercator.plot._views import View, view_of

MAX_LINKS = 20_000  # more links than this only darken the figure
MOST_REGIONS = 400  # of uncertainty; more would hide the map
LINK_STYLES = ("curved", "straight", "none")


def disk(
    embedding: EmbeddingLike,
    network: NetworkLike | None = None,
    *,
    color: Any = None,
    nodes: Any = None,
    palette: str | Sequence[Any] | Mapping[Any, Any] | None = None,
    size: Any = 1.0,
    labels: int | Iterable[Any] | Mapping[Any, Any] = 15,
    links: str = "curved",
    max_links: int = MAX_LINKS,
    route: Route | Sequence[Any] | None = None,
    communities: Any = None,
    uncertainty: Uncertainty | None = None,
    ax: Any = None,
) -> Any:
    """Draw the map: a circle as a disk, and a sphere as a world map. Returns the axes.

    Parameters
    ----------
    embedding : an Embedding, or its file.
    network : its network, by default the one that the map holds or names. A map without one is drawn
        with no links, and sized by kappa.
    color : the title of a column of `nodes` or of the input's attributes; kappa, r or degree; a mapping from names
        to values; or one value for each node. A bipartite map is coloured by side by default.
    nodes : a node table: a delimited file with a header, a DataFrame, or a dict of columns.
    palette : the name of a matplotlib colormap, a list of colours, or a mapping from values to colours. A list of one
        colour paints every node, if nothing else colours them.
    size : a factor on the areas, which follow the degree; or what they follow instead, given as `color` is.
    labels : how many hubs to name; a list of the nodes to name; or a mapping from nodes to the text to show for each.
        A label that finds no free place is left out.
    links : "curved", "straight" or "none". Up to 1,500 directed links have arrows.
    max_links : beyond this many links, a fixed sample is drawn, and the figure says so.
    route : what `mercator.route` returned, or any list of names, to draw as a path.
    communities : True, or a group for each node, to draw as sectors. They also colour the nodes, unless `color` does.
    uncertainty : what `mercator.uncertainty` returned, to draw the regions of the 400 largest nodes.
    ax : the matplotlib axes to draw on. By default a new figure is made.
    """
    embedding = with_network_if_any(embedding, network)
    columns = _Columns(embedding, nodes)
    by_degree = np.argsort(columns.degrees, kind="stable")
    groups = _groups(embedding, communities)

    title = ""
    if color is None and groups is None and embedding.side is not None:
        color = "side"
    if color is not None:
        title, values = columns.values("color", color)
        node_coloring = painted(values, palette)
    elif groups is not None:
        node_coloring = painted(groups, for_groups(palette, groups))
    else:
        node_coloring = plain(len(embedding), palette)

    sizes, size_factor = _sizes(columns, size)
    columns.warn_if_table_is_unused()
    links_to_draw = _links_to_draw(embedding, links, max_links)
    path = _path(embedding, route)
    texts = _label_texts(embedding, labels, path, by_degree)

    ax = ax or map_axes(embedding, managed=True)
    view = view_of(embedding)
    colors = _marks.node_colors(node_coloring)
    _marks.draw_frame(ax, view)
    if groups is not None:
        sector_coloring = node_coloring if color is None else painted(groups, None)
        _marks.draw_sectors(ax, view, groups, sector_coloring)
    if embedding.network and links != "none":
        _marks.draw_links(ax, view, embedding.network, links_to_draw, straight=links == "straight")
    if uncertainty is not None:
        hubs = by_degree[-MOST_REGIONS:]
        _marks.draw_regions(ax, view.regions(_region_radii(embedding, uncertainty))[hubs], colors[hubs])
    areas = _marks.node_areas(ax, sizes) * size_factor
    _marks.draw_route(ax, view, path)
    _marks.draw_nodes(ax, view, areas, colors, path)
    _marks.draw_key(ax, title, node_coloring)
    _name_nodes(ax, view, texts, chosen=isinstance(labels, Iterable))
    return ax


def map_axes(embedding: Embedding, managed: bool = False) -> Any:
    """Axes that fill a new figure of the right shape for this map. See `new_figure` for `managed`."""
    inches = (8, 8) if embedding.dimension == 1 else (12, 6)
    return new_figure(*inches, managed=managed, layout=None).add_axes((0.01, 0.01, 0.98, 0.98))


class _Columns:
    """The values that `color` and `size` can name: the map's, the network's, and those of a node table."""

    def __init__(self, embedding: Embedding, nodes: Any) -> None:
        self._embedding = embedding
        self.degrees = embedding.network.degrees.astype(np.float64) if embedding.network else embedding.kappa
        attributes = columns_about(embedding.names, embedding.network, None)
        self._table = columns_about(embedding.names, None, nodes)
        self._all: dict[str, Any] = {**columns_of(embedding), "degree": self.degrees, **attributes, **self._table}
        self._table_is_unused = nodes is not None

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
            warn(f"`nodes=` has no effect unless `color=` or `size=` names one of its columns, which are: {titles}")


def _groups(embedding: Embedding, communities: Any) -> list[str] | None:
    """The name of each node's group, if groups are to be drawn."""
    if communities is None or communities is False:
        return None
    if communities is True:
        communities = find_communities(embedding)
    groups = by_name(communities, embedding.names)
    if all(group is None for group in groups):
        warn(f"`communities=` has no group for any node of the map, whose names are like {embedding.names[0]!r}")
    return as_groups(groups)


def _sizes(columns: _Columns, size: Any) -> tuple[Floats, float]:
    """What the nodes' areas follow, and a factor on the areas."""
    if np.isscalar(size) and not isinstance(size, str):
        return columns.degrees, positive("size", size)
    _, values = columns.values("size", size)
    numbers = np.array([as_number(value) for value in values])
    has_values = any(value is not None for value in values)
    if has_values and not np.any(numbers > 0):
        warn("`size=` holds no positive number, so all nodes have one size")
    return numbers, 1.0


def _links_to_draw(embedding: Embedding, links: str, max_links: int) -> int:
    """The most links to draw, once the two options about links are checked."""
    one_of("links", links, LINK_STYLES)
    if embedding.network and links != "none":
        return whole("max_links", max_links, 0)
    if links == "straight":
        warn("`links=` has no effect: a saved map holds no links, and its network was not given")
    if max_links != MAX_LINKS:
        warn("`max_links=` has no effect, since no links are drawn")
    return 0


def _path(embedding: Embedding, route: Route | Sequence[Any] | None) -> Ints:
    """The indices of the nodes along the route."""
    if route is None:
        return np.zeros(0, np.intp)
    return embedding._nodes(route.path if isinstance(route, Route) else route)


def _region_radii(embedding: Embedding, uncertainty: Uncertainty) -> Floats:
    """The angle that bounds each node's region; NaN for a node that has none."""
    radii = by_name(uncertainty.columns["angle_90"], embedding.names)
    if all(radius is None for radius in radii):
        warn("`uncertainty=` has no effect, since it is about none of the map's nodes")
    return np.array(radii, np.float64)


def _label_texts(embedding: Embedding, labels: Any, path: Ints, by_degree: Ints) -> dict[int, str]:
    """The text for the index of each node to name. The route's nodes come first, and so get the nearest places."""
    if isinstance(labels, Iterable):
        labelled = embedding._nodes(labels).tolist()
    else:
        labelled = by_degree[::-1][: whole("labels", labels, 0)].tolist()
    texts = {node: shortened(str(embedding.names[node])) for node in [*path.tolist(), *labelled]}
    if isinstance(labels, Mapping):
        texts.update(zip(labelled, map(str, labels.values()), strict=True))
    return texts


def _name_nodes(ax: Any, view: View, texts: dict[int, str], chosen: bool) -> None:
    """Draw the labels. If the caller has `chosen` them one by one, say which found no place."""
    left_out = draw_labels(ax, [(text, view.points[node]) for node, text in texts.items()])
    if left_out and chosen:
        warn(f"the figure has no room for {len(left_out):,} of the `labels=`, such as {left_out[0]!r}")
