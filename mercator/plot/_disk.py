"""The figure of a map."""

import math
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np

from mercator.analysis.pairing import paired
from mercator.analysis.quality.uncertainty import Uncertainty
from mercator.analysis.structure.communities import communities as find_communities
from mercator.analysis.structure.route import Route
from mercator.common.options import one_of, positive, whole
from mercator.common.types import Floats, Ints
from mercator.derived import changed
from mercator.embedding import Embedding, columns_of
from mercator.errors import InputError, import_extra
from mercator.io.maps.loading import EmbeddingLike, as_embedding
from mercator.io.networks.reading import NetworkLike
from mercator.io.node_table import by_name, columns_about, pick_column
from mercator.io.table import as_number
from mercator.model.kinds import kind_of
from mercator.network import Network
from mercator.plot._canvas import LITERAL, literal_legend, new_figure
from mercator.plot._colors import NEUTRAL, PALETTE, Coloring, as_groups, coloring
from mercator.plot._labels import draw_labels
from mercator.plot._views import View, view_of

VECTOR_LIMIT = 5000  # more marks than this are stored as pixels in PDF and SVG
MOST_REGIONS = 400  # drawn for the nodes of highest degree
MOST_ARROWS, ARROW_PLACE = 1500, 0.8
LINK_COLOR, ROUTE_COLOR = "#8a94a3", "#d12f3c"


def disk(
    embedding: EmbeddingLike,
    network: NetworkLike | None = None,
    *,
    color: Any = None,
    nodes: Any = None,
    palette: str | Sequence[Any] | Mapping[Any, Any] | None = None,
    size: Any = 1.0,
    labels: int | Iterable[Any] = 15,
    links: str = "curved",
    max_links: int = 20_000,
    route: Route | Sequence[Any] | None = None,
    communities: Any = None,
    uncertainty: Uncertainty | None = None,
    ax: Any = None,
) -> Any:
    """Draw the map: a circle as a disk, and a sphere as a world map. Returns the axes.

    Parameters
    ----------
    embedding : an Embedding, or its file.
    network : its network. A loaded embedding without one is drawn with no links, and sized by kappa.
    color : the title of a column of `nodes` or of the input's attributes; kappa, r or degree; a mapping from names
        to values; or one value for each node. A bipartite map is coloured by side by default.
    nodes : a node table: a delimited file with a header, a DataFrame, or a dict of columns.
    palette : the name of a matplotlib colormap, a list of colours, or a mapping from values to colours.
    size : a factor on the areas, which follow the degree; or what they follow instead, given as `color` is.
    labels : how many hubs to name, or which nodes. A name that finds no free place is left out.
    links : "curved", "straight" or "none". Up to 1,500 directed links have arrows.
    max_links : beyond this many links, a fixed sample is drawn, and the figure says so.
    route : what `mercator.route` returned, or any list of names, to draw as a path.
    communities : True, or a group for each node, to draw as sectors. They also colour the nodes, unless `color` does.
    uncertainty : what `mercator.uncertainty` returned, to draw the regions of the 400 largest nodes.
    """
    embedding = as_embedding(embedding)
    if network is not None:
        embedding = changed(embedding, network=paired(embedding, network)[1])
    degrees = embedding.network.degrees.astype(np.float64) if embedding.network else embedding.kappa
    columns = {**columns_of(embedding), "degree": degrees, **columns_about(embedding.names, embedding.network, nodes)}
    groups = (
        None
        if communities is None or communities is False
        else by_name(find_communities(embedding) if communities is True else communities, embedding.names)
    )
    if color is None and not groups and embedding.side is not None:
        color = "side"
    title, values = (
        _column(embedding, columns, color) if color is not None else ("", as_groups(groups) if groups else None)
    )
    paint, by_size = _paint(values, len(embedding), palette), np.argsort(degrees, kind="stable")
    named = (
        list(by_size[::-1][: whole("labels", labels, 0)])
        if not isinstance(labels, Iterable)
        else list(embedding._nodes(labels))
    )
    path = embedding._nodes([] if route is None else route.path if isinstance(route, Route) else route)
    ax, view = ax or map_axes(embedding, managed=True), view_of(embedding)

    _draw_frame(ax, view)
    if groups:
        _draw_sectors(
            ax,
            view,
            paint if color is None else _paint(as_groups(groups), len(embedding), None),
            np.unique(as_groups(groups), return_inverse=True)[1],
        )
    if one_of("links", links, ("curved", "straight", "none")) != "none" and embedding.network:
        _draw_links(ax, view, embedding.network, whole("max_links", max_links, 0), straight=links == "straight")
    colors = import_extra("matplotlib.colors", "plot").to_rgba_array(paint.colors)[paint.codes]
    if uncertainty is not None:
        radii, shown = (
            np.array(by_name(uncertainty.columns["angle_90"], embedding.names), float),
            by_size[-MOST_REGIONS:],
        )
        _draw_curves(ax, view.regions(radii)[shown], colors=colors[shown], linewidths=0.7, alpha=0.5, zorder=2.5)
    _draw_curves(ax, view.curves(np.c_[path[:-1], path[1:]]), colors=ROUTE_COLOR, linewidths=1.8, zorder=3.5)
    areas = (
        _areas(ax, degrees) * positive("size", size)
        if np.isscalar(size) and not isinstance(size, str)
        else _areas(ax, np.array(list(map(as_number, _column(embedding, columns, size)[1]))))
    )
    order = np.argsort(areas, kind="stable")
    dots = ax.scatter(
        *view.points[order].T,
        areas[order],
        colors[order],
        linewidths=np.where(areas[order] > 12, 0.4, 0),
        edgecolors="white",
        zorder=3,
    )
    dots.set_rasterized(len(order) > VECTOR_LIMIT)
    if len(path):
        ax.scatter(
            *view.points[path].T, areas[path] + 20, colors[path], linewidths=1.2, edgecolors=ROUTE_COLOR, zorder=3.6
        )
    _draw_key(ax, title, paint)
    draw_labels(ax, [(str(embedding.names[i]), view.points[i]) for i in dict.fromkeys([*path, *named])])
    return ax


def map_axes(embedding: Embedding, managed: bool = False) -> Any:
    """Axes that fill a new figure of the right shape."""
    size = (8, 8) if embedding.dimension == 1 else (12, 6)
    return new_figure(*size, managed=managed, layout=None).add_axes((0.01, 0.01, 0.98, 0.98))


def _draw_frame(ax: Any, view: View) -> None:
    across, up = view.outline.max(axis=0) * 1.01
    ax.set(xlim=(-across, across), ylim=(-up, up), aspect="equal")
    ax.set_axis_off()
    ax.apply_aspect()
    ax.fill(*view.outline.T, fc="#fafbfc", ec="#ccd0d6", lw=0.6)
    for line in view.grid:
        ax.plot(*line.T, color="#e3e6ea", lw=0.5, zorder=1.5)
    if view.caption:
        ax.text(0.5, -0.01, view.caption, transform=ax.transAxes, size=9, color="#666", ha="center", va="top")


def _column(embedding: Embedding, columns: dict[str, Any], given: Any) -> tuple[str, list[Any]]:
    """A title, and a value for each node."""
    if not isinstance(given, str):
        return str(getattr(given, "name", None) or ""), by_name(given, embedding.names)
    title = pick_column(columns, given)
    return title, list(columns[title])


def _paint(values: list[Any] | None, n: int, palette: Any) -> Coloring:
    matplotlib, to_hex = import_extra("matplotlib", "plot"), import_extra("matplotlib.colors", "plot").to_hex
    try:
        if isinstance(palette, str):
            scale = matplotlib.colormaps[palette]
            count = scale.N if scale.N <= 20 else int(np.clip(len(set(map(str, values or []))), 2, len(PALETTE)))
            distinct, ramp = (
                [to_hex(scale(share)) for share in (np.arange(size) + 0.5) / size] for size in (count, 16)
            )
        else:
            distinct = ramp = (
                []
                if palette is None
                else list(map(to_hex, palette.values() if isinstance(palette, Mapping) else palette))
            )
    except (KeyError, ValueError, TypeError) as error:
        raise InputError(
            f"palette must be a colormap's name, a list of colours or a mapping to them: {error}"
        ) from None
    if values is None:
        return Coloring([0] * n, [(distinct or PALETTE)[0]], [])
    if not isinstance(palette, Mapping):
        return coloring(values, distinct, ramp)
    code = {str(key): i for i, key in enumerate(palette)}
    return Coloring([code.get(str(value), len(code)) for value in values], [*distinct, NEUTRAL], list(code))


def _areas(ax: Any, values: Floats) -> Floats:
    values, width = np.maximum(np.nan_to_num(values), 0), math.sqrt(ax.bbox.width * ax.bbox.height) / ax.figure.dpi / 8
    return width**2 * (min(max(900 / len(values) ** 0.65, 0.5), 30) + 170 * (values / (values.max() or 1)) ** 0.8)


def _draw_curves(ax: Any, curves: Floats, **style: Any) -> None:
    if len(curves):
        lines = import_extra("matplotlib.collections", "plot").LineCollection(curves, **style)
        lines.set_rasterized(len(curves) > VECTOR_LIMIT)
        ax.add_collection(lines, autolim=False)


def _draw_links(ax: Any, view: View, network: Network, most: int, straight: bool) -> None:
    links = network.links
    if len(links) > most > 0:
        ax.text(0, 0, f"{most:,} of {len(links):,} links shown", transform=ax.transAxes, size=8, color="#666")
    shown = links[np.random.default_rng(0).permutation(len(links))[:most]]
    opacity = min(max(7 / math.sqrt(len(shown) + 1), 0.04), 0.8)
    curves = view.points[shown] if straight else view.curves(shown)
    _draw_curves(ax, curves, colors=LINK_COLOR, linewidths=0.4, alpha=opacity, zorder=2)
    if kind_of(network).directed and len(links) <= MOST_ARROWS:
        _draw_arrows(ax, curves, color=LINK_COLOR, alpha=min(2 * opacity, 1), zorder=2)


def _draw_arrows(ax: Any, curves: Floats, **style: Any) -> None:
    """An arrowhead on each curve, most of the way along it."""
    steps, rows = np.nan_to_num(np.diff(curves, axis=1)), np.arange(len(curves))
    lengths = np.hypot(*steps.transpose(2, 0, 1)) + 1e-12
    beyond = np.cumsum(lengths, axis=1) - ARROW_PLACE * lengths.sum(axis=1, keepdims=True)
    piece = (beyond >= 0).argmax(axis=1)
    heading = steps[rows, piece] / lengths[rows, piece, None]
    places = curves[rows, piece + 1] - heading * beyond[rows, piece, None]
    size = {"units": "inches", "scale": 14, "width": 0.01, "headwidth": 5, "headlength": 7, "headaxislength": 6}
    ax.quiver(*places.T, *heading.T, angles="xy", pivot="mid", **size, **style)


def _draw_sectors(ax: Any, view: View, paint: Coloring, groups: Ints) -> None:
    to_rgb, parts = import_extra("matplotlib.colors", "plot").to_rgb, view.sectors(groups)
    code = dict(zip(groups.tolist(), paint.codes, strict=True))
    tints = [0.85 + 0.15 * np.array(to_rgb(paint.colors[code[group]])) for group, _ in parts]
    shapes = import_extra("matplotlib.collections", "plot").PolyCollection(
        [outline for _, outline in parts], facecolors=tints, edgecolors="face", linewidths=0.3, zorder=1.2
    )
    ax.add_collection(shapes, autolim=False)


def _draw_key(ax: Any, title: str, paint: Coloring) -> None:
    if paint.limits:
        colors = import_extra("matplotlib.colors", "plot")
        scale = import_extra("matplotlib.cm", "plot").ScalarMappable(
            colors.Normalize(*paint.limits), colors.ListedColormap(paint.colors[:-1])
        )
        ax.figure.colorbar(scale, cax=ax.inset_axes((1.02, 0.3, 0.025, 0.4))).set_label(title, **LITERAL)
    elif paint.labels:
        line = import_extra("matplotlib.lines", "plot").Line2D
        dots = [line([], [], marker="o", linestyle="", color=color) for color in paint.colors[: len(paint.labels)]]
        literal_legend(ax, dots, paint.labels, title, loc="upper left", bbox_to_anchor=(0.97, 1), handletextpad=0.2)
