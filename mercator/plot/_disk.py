"""The figure of a map."""

import math
from typing import Any

import numpy as np

from mercator.analysis.pairing import paired
from mercator.common.options import whole
from mercator.common.types import Floats, Ints
from mercator.embedding import Embedding
from mercator.errors import InputError, import_extra
from mercator.io.maps.loading import EmbeddingLike, as_embedding
from mercator.io.networks.reading import NetworkLike
from mercator.io.node_table import by_name, node_columns, pick_column
from mercator.model.circle import TWO_PI
from mercator.plot._canvas import LITERAL, literal_legend, new_figure
from mercator.plot._colors import PALETTE, Coloring, coloring
from mercator.plot._views import View, view_of

LABEL_DISTANCES, LABEL_DIRECTIONS, LONGEST_LABEL = (7, 18, 32, 48), 10, 40  # points; ; characters
VECTOR_LIMIT = 5000  # more marks than this are stored as pixels in PDF and SVG


def disk(
    embedding: EmbeddingLike,
    network: NetworkLike | None = None,
    *,
    color: Any = None,
    nodes: Any = None,
    labels: int = 15,
    max_links: int = 20_000,
    ax: Any = None,
) -> Any:
    """Draw the map, with nodes sized by degree: a circle as a disk, and a sphere as a world map. Returns the axes.

    Parameters
    ----------
    embedding : an Embedding, or its file.
    network : its network. A loaded embedding without one is drawn with no links, and sized by kappa.
    color : the title of a column of `nodes`, a mapping from names to values, or one value for each node.
    nodes : a node table: a delimited file with a header, a DataFrame, or a dict of columns.
    labels : how many hubs to name. A name that finds no free place is left out.
    max_links : beyond this many links, a fixed sample is drawn, and the figure says so.
    """
    embedding, links = as_embedding(embedding), np.empty((0, 2), np.int32)
    degrees, labels, max_links = embedding.kappa, whole("labels", labels, 0), whole("max_links", max_links, 0)
    if network is not None or embedding.network is not None:
        embedding, network = paired(embedding, network)
        degrees, links = network.degrees.astype(np.float64), network.links
    title, paint = _paint(embedding, color, nodes)
    ax, view = ax or map_axes(embedding, managed=True), view_of(embedding)
    _draw_frame(ax, view)
    _draw_links(ax, view, links, max_links)
    points, order, width = (
        view.points,
        np.argsort(degrees, kind="stable"),
        math.sqrt(ax.bbox.width * ax.bbox.height) / ax.figure.dpi / 8,
    )
    smallest = min(max(900 / len(order) ** 0.65, 0.5), 30)
    sizes = width**2 * (smallest + 170 * (degrees[order] / degrees.max()) ** 0.8)
    colors = import_extra("matplotlib.colors", "plot").to_rgba_array(paint.colors)[np.array(paint.codes)[order]]
    outlines = np.where(sizes > 12, 0.4, 0)
    ax.scatter(*points[order].T, sizes, colors, linewidths=outlines, edgecolors="white", zorder=3).set_rasterized(
        len(order) > VECTOR_LIMIT
    )
    _draw_key(ax, title, paint)
    _draw_labels(ax, [(str(embedding.names[i]), points[i]) for i in order[::-1][:labels]])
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


def _paint(embedding: Embedding, color: Any, nodes: Any) -> tuple[str, Coloring]:
    if color is None:
        return "", Coloring([0] * len(embedding), [PALETTE[0]], [])
    if not isinstance(color, str):
        return str(getattr(color, "name", None) or ""), coloring(by_name(color, embedding.names))
    if nodes is None:
        raise InputError(f"to colour by the column {color!r}, give the node table too, as `nodes=`")
    columns = node_columns(nodes, embedding.names)
    title = pick_column(columns, color)
    return title, coloring(columns[title])


def _draw_links(ax: Any, view: View, links: Ints, most: int) -> None:
    if len(links) > most > 0:
        ax.text(0, 0, f"{most:,} of {len(links):,} links shown", transform=ax.transAxes, size=8, color="#666")
    shown = links[np.random.default_rng(0).permutation(len(links))[:most]]
    opacity = min(max(7 / math.sqrt(len(shown) + 1), 0.04), 0.8)
    curves = import_extra("matplotlib.collections", "plot").LineCollection(
        view.curves(shown), colors="#8a94a3", linewidths=0.4, alpha=opacity, zorder=2
    )
    curves.set_rasterized(len(shown) > VECTOR_LIMIT)
    ax.add_collection(curves, autolim=False)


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


def _draw_labels(ax: Any, hubs: list[tuple[str, Floats]]) -> None:
    """Put each name in the nearest place that is free, trying the inward direction first."""
    halo = [import_extra("matplotlib.patheffects", "plot").withStroke(linewidth=2.2, foreground="white")]
    taken: list[Any] = []
    turns = np.array(sorted(range(-LABEL_DIRECTIONS // 2, LABEL_DIRECTIONS // 2), key=abs)) / LABEL_DIRECTIONS
    for name, point in hubs:
        text = name if len(name) <= LONGEST_LABEL else name[: LONGEST_LABEL - 1] + "…"
        style = {"size": 8.5, "ha": "center", "va": "center", "zorder": 5, "path_effects": halo, **LITERAL}
        label = ax.annotate(text, point, (0, 0), textcoords="offset points", **style)
        box, scale = label.get_window_extent().padded(1.5), ax.figure.dpi / 72
        angles = math.atan2(-point[1], -point[0]) + turns * TWO_PI
        ways, half = np.c_[np.cos(angles), np.sin(angles)], np.array([box.width, box.height]) / 2 / scale
        offsets = (way * (distance + half) for distance in LABEL_DISTANCES for way in ways)
        free = next((at for at in offsets if not box.translated(*at * scale).count_overlaps(taken)), None)
        if free is None:
            label.remove()
            continue
        label.xyann = tuple(free)
        taken.append(box.translated(*free * scale))
        leader = {"arrowstyle": "-", "lw": 0.5, "color": "#333", "shrinkA": 0, "shrinkB": 0}
        edge = free * (1 - min(np.min(half / np.maximum(np.abs(free), 1e-9)), 1))
        ax.annotate("", point, tuple(edge), textcoords="offset points", arrowprops=leader, zorder=4)
