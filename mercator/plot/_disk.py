"""The figure of a map: from the options of `disk` to what is drawn."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np

from mercator.analysis.quality.uncertainty import Uncertainty
from mercator.analysis.replay import with_network_if_any
from mercator.analysis.structure.route import Route
from mercator.common.journal import NOTICE, note, warn, warn_unused
from mercator.common.options import one_of, positive, whole
from mercator.common.types import Floats, Ints
from mercator.embedding import Embedding
from mercator.errors import InputError
from mercator.io.maps.loading import EmbeddingLike
from mercator.io.networks.reading import NetworkLike
from mercator.io.node_table import by_name
from mercator.io.table import as_number
from mercator.model.kinds import kind_of
from mercator.plot import _links, _marks
from mercator.plot._columns import Columns
from mercator.plot._groups import groups_of, paint_of, sector_coloring
from mercator.plot._key import key_for
from mercator.plot._labels import Sheet
from mercator.plot._layout import Panel, map_axes
from mercator.plot._named_nodes import USUAL_LABELS, NamedNodes, named_nodes
from mercator.plot._regions import Region, regions_of
from mercator.plot._rim import Rim
from mercator.plot._views import Disk, View, flattened, view_of

MAX_LINKS = 20_000  # more links than this only darken the figure
MOST_UNCERTAIN = 400  # nodes whose uncertainty is drawn; more would hide the map
LEADING_REGIONS = 20  # on a sphere, these choose their places before the labels of nodes do
LINK_STYLES = ("auto", "curved", "straight", "none")
USUAL_SIDE = 560  # in points: the side of the square round a map for which the sizes of marks are chosen
FONT_SIZES = (1, 100)  # in points: the least that matplotlib draws, and more than any page needs


def disk(
    embedding: EmbeddingLike,
    network: NetworkLike | None = None,
    *,
    color: Any = None,
    nodes: Any = None,
    palette: str | Sequence[Any] | Mapping[Any, Any] | None = None,
    size: Any = 1.0,
    labels: int | str | Iterable[Any] | Mapping[Any, Any] = USUAL_LABELS,
    label_text: Any = None,
    regions: Any = None,
    links: str = "auto",
    max_links: int = MAX_LINKS,
    route: Route | Sequence[Any] | None = None,
    communities: Any = None,
    community_names: Any = None,
    uncertainty: Uncertainty | None = None,
    legend: bool | None = None,
    font_size: float | None = None,
    width: float | None = None,
    rotate: float | Sequence[float] = 0,
    mirror: bool = False,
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
    labels : how many hubs to name, from all over the map; a list of the nodes to name; a mapping from nodes to the
        text to show for each; or the title of a column, as `label_text`. A label that finds no free place is left out.
    label_text : the text of the labels, in place of the nodes' names, given as `color` is.
    regions : groups to name on the map where their nodes lie, given as `color` is. They also colour the nodes, unless
        `color` or `communities` does. Where there is no room for all the names, the smallest groups go without.
    links : "curved" for geodesics, "straight" or "none". "auto" is straight in a disk and curved on a sphere. Up to
        1,500 directed links have arrows.
    max_links : the most links to draw. Each node's link to its nearest larger neighbour comes first, and then a fixed
        sample. The figure says so if it leaves links out.
    route : what `mercator.route` returned, or any list of names, to draw as a path.
    communities : True, a group for each node, or the title of a column, to draw as sectors. They also colour the
        nodes, unless `color` does.
    community_names : name each community on the map after the commonest of these values, given as `color` is.
    uncertainty : what `mercator.uncertainty` returned, to draw the regions of the 400 largest nodes.
    legend : whether to draw the legend or the colour bar. By default it is drawn unless the map names the colours.
    font_size : in points. By default it is 6 in a panel of 3.5 inches, and grows to 9 at 8 inches.
    width : of a new figure, in inches: by default 8 for a disk and 12 for a sphere. The height follows.
    rotate : degrees by which to turn a disk anticlockwise. A globe takes up to three: east, north and anticlockwise.
    mirror : whether to swap left and right, before turning.
    ax : the matplotlib axes to draw on, which then hold the legend and all names. By default a new figure is made.
    """
    if ax is not None and width is not None:
        raise InputError("`width=` is that of a new figure, so it cannot go with `ax=`")
    if font_size is not None and not FONT_SIZES[0] <= positive("`font_size=`", font_size) <= FONT_SIZES[1]:
        raise InputError(f"`font_size=` must be from {FONT_SIZES[0]} to {FONT_SIZES[1]} points, not {font_size!r}")
    if legend is not None:
        legend = _yes_or_no("legend", legend)

    embedding = with_network_if_any(embedding, network)
    view = view_of(embedding, rotate, _yes_or_no("mirror", mirror))
    columns = Columns(embedding, nodes)
    groups = groups_of(embedding, columns, communities, community_names, regions)
    paint = paint_of(embedding, view, columns, groups, color, palette, legend)
    colors = _marks.node_colors(paint.coloring)
    sizes, size_factor = _sizes(columns, size)
    path = _path(embedding, route)
    named = named_nodes(embedding, view, columns, labels, label_text, path)
    shown_links, branches = _links_to_draw(embedding, links, max_links, has_route=len(path) > 0)
    columns.warn_if_table_is_unused()

    ax = ax or map_axes(embedding, width, managed=True)
    panel = Panel(ax, view.outline)
    font_size = font_size or panel.usual_font_size()
    places = _regions(groups.names, view, colors, font_size)
    rim = Rim(view, places, panel.widest_map / 2, font_size) if places and isinstance(view, Disk) else None
    some_are_unnamed = len(places) < len(paint.coloring.labels)
    has_key = paint.has_key or (legend is None and some_are_unnamed)
    key = key_for(ax, paint.title, paint.coloring, font_size) if has_key else None
    if legend and not key:
        warn_unused(["legend"], "all nodes have one colour")
    scale = panel.arrange(rim.margin if rim else 0, key, _notes(embedding, view, len(shown_links)), font_size)
    zoom = scale * np.sqrt(np.ptp(view.outline, axis=0).prod()) / USUAL_SIDE

    _marks.draw_frame(ax, view)
    if rim:
        rim.draw(ax, scale)
    if groups.communities is not None:
        tints = paint.coloring if color is None else sector_coloring(groups.communities, view, columns)
        _marks.draw_sectors(ax, view, groups.communities, tints)
    _, outer_ends = _links.ends_by_radius(embedding, shown_links)
    curves = _curves(view, shown_links, links)
    directed = kind_of(embedding).directed
    _links.draw_links(ax, curves, colors[outer_ends], branches, scale=scale, zoom=zoom, directed=directed)
    if uncertainty is not None:
        hubs = np.argsort(columns.degrees, kind="stable")[-MOST_UNCERTAIN:]
        _marks.draw_uncertainty(ax, view.regions(_region_radii(embedding, uncertainty))[hubs], colors[hubs])
    areas = _marks.node_areas(sizes, zoom) * size_factor
    _marks.draw_route(ax, _curves(view, np.column_stack([path[:-1], path[1:]]), links), zoom)
    _marks.draw_nodes(ax, view, areas, colors, path)
    sheet = Sheet(ax, view, scale, areas, np.array(list(named.texts), np.intp))
    _write_names(sheet, [] if rim else places, named, font_size)
    return ax


def _yes_or_no(option: str, value: Any) -> bool:
    if not isinstance(value, bool | np.bool_):
        raise InputError(f"`{option}=` must be True or False, not {value!r}")
    return bool(value)


def _sizes(columns: Columns, size: Any) -> tuple[Floats, float]:
    """What the nodes' areas follow, and a factor on the areas."""
    if np.isscalar(size) and not isinstance(size, str):
        return columns.degrees, positive("size", size)
    _, values = columns.values("size", size)
    numbers = np.array([as_number(value) for value in values])
    has_values = any(value is not None for value in values)
    if has_values and not np.any(numbers > 0):
        warn("`size=` holds no positive number, so all nodes have one size")
    return numbers, 1.0


def _links_to_draw(embedding: Embedding, links: str, max_links: int, has_route: bool) -> tuple[Ints, Ints]:
    """What `chosen_links` gives, once the two options about links are checked."""
    one_of("links", links, LINK_STYLES)
    if embedding.network and links != "none":
        return _links.chosen_links(embedding, embedding.network.links, whole("`max_links=`", max_links, 0))
    if links in ("straight", "curved") and not has_route:
        warn("`links=` has no effect: a saved map holds no links, and its network was not given")
    elif links != "none":
        note("no links are drawn: a saved map holds none, and its network was not given", NOTICE)
    if max_links != MAX_LINKS:
        warn("`max_links=` has no effect, since no links are drawn")
    return np.zeros((0, 2), np.intp), np.zeros(0, np.intp)


def _curves(view: View, pairs: Ints, style: str) -> Floats:
    """Points along the line between each pair of nodes, in this style of links."""
    is_straight = style == "straight" or (style != "curved" and isinstance(view, Disk))
    return view.points[pairs] if is_straight else view.curves(pairs)


def _notes(embedding: Embedding, view: View, n_links_shown: int) -> list[str]:
    """What a reader must know not to be misled."""
    notes = [view.caption] if view.caption else []
    if embedding.network and 0 < n_links_shown < embedding.network.n_links:
        notes.append(f"{n_links_shown:,} of {embedding.network.n_links:,} links shown")
    return notes


def _regions(names: list[str | None] | None, view: View, colors: Floats, font_size: float) -> list[Region]:
    """The groups to name on the map."""
    if names is None or not any(names):
        return []
    regions = regions_of(names, view.directions, colors, font_size)
    if not regions:
        warn("no region is named, since the nodes of each lie all over the map")
    return regions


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


def _write_names(sheet: Sheet, regions: list[Region], named: NamedNodes, font_size: float) -> None:
    """Name the nodes, after the largest regions and before the rest. Say which chosen nodes found no place."""
    for region in regions[:LEADING_REGIONS]:
        sheet.name_region(region, flattened(region.direction))
    left_out = [text for node, text in named.texts.items() if not sheet.name_node(node, text, font_size)]
    for region in regions[LEADING_REGIONS:]:
        sheet.name_region(region, flattened(region.direction))
    if left_out and named.are_chosen:
        warn(f"the figure has no room for {len(left_out):,} of the `labels=`, such as {left_out[0]!r}")
