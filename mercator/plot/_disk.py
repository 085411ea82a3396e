"""The map as a disk, in which a node lies at its hyperbolic radius and links are geodesics."""

import math
from typing import Any

import numpy as np

from mercator.analysis.pairing import paired
from mercator.common.options import whole
from mercator.common.types import Floats, Ints
from mercator.embedding import Embedding
from mercator.errors import InputError, import_extra
from mercator.io.maps.inf_coord import EmbeddingLike, as_embedding
from mercator.io.networks.reading import NetworkLike
from mercator.io.node_table import by_name, node_columns, pick_column
from mercator.model import hyperbolic
from mercator.model.circle import TWO_PI
from mercator.plot._canvas import LITERAL, literal_legend, new_figure
from mercator.plot._colors import PALETTE, Coloring, coloring

# A geodesic bends only near its point closest to the centre; these are distances along it from there.
BEND = np.array([-1e3, -6, -4, -3, -2.2, -1.6, -1.1, -0.7, -0.35, 0, 0.35, 0.7, 1.1, 1.6, 2.2, 3, 4, 6, 1e3])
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
    """Draw the map, with nodes sized by degree. Returns the axes.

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
    ax = ax or disk_axes(new_figure(8, 8, managed=True, layout=None))
    rim = float(embedding.r.max()) * 1.03 or 1.0
    ax.set(xlim=(-rim * 1.01, rim * 1.01), ylim=(-rim * 1.01, rim * 1.01), aspect="equal")
    ax.set_axis_off()
    ax.apply_aspect()
    ax.add_patch(import_extra("matplotlib.patches", "plot").Circle((0, 0), rim, fc="#fafbfc", ec="#ccd0d6", lw=0.6))
    _draw_links(ax, embedding, links, max_links)
    points = embedding.r[:, None] * np.c_[np.cos(embedding.theta), np.sin(embedding.theta)]
    order, width = np.argsort(degrees, kind="stable"), ax.bbox.width / ax.figure.dpi / 8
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


def disk_axes(figure: Any) -> Any:
    """Axes that fill a square figure."""
    return figure.add_axes((0.01, 0.01, 0.98, 0.98))


def geodesics(r: Floats, theta: Floats, links: Ints) -> Floats:
    """Points along each link, in the plane whose polar coordinates are r and theta."""
    (r1, r2), (theta1, theta2) = r[links.T][..., None], theta[links.T][..., None]
    turn = (theta2 - theta1 + math.pi) % TWO_PI - math.pi
    length = np.maximum(hyperbolic.distance(r1, r2, turn), 1e-9)
    along = np.clip((length + r1 - r2) / 2 + BEND, 0, length)
    first, second = np.sinh(length - along) * np.sinh(r1), np.sinh(along) * np.sinh(r2)
    spatial = (first + second * np.exp(1j * turn)) / np.sinh(length)  # on the hyperboloid, seen from the first end
    radius, angle = np.arcsinh(np.abs(spatial)), theta1 + np.angle(spatial)
    return np.stack([radius * np.cos(angle), radius * np.sin(angle)], axis=-1)


def _paint(embedding: Embedding, color: Any, nodes: Any) -> tuple[str, Coloring]:
    if color is None:
        return "", Coloring([0] * len(embedding), [PALETTE[0]], [])
    if not isinstance(color, str):
        return str(getattr(color, "name", None) or ""), coloring(by_name(color, embedding.names))
    if nodes is None:
        raise InputError(f"to colour by the column {color!r}, give the node table too (--nodes)")
    columns = node_columns(nodes, embedding.names)
    title = pick_column(columns, color)
    return title, coloring(columns[title])


def _draw_links(ax: Any, embedding: Embedding, links: Ints, most: int) -> None:
    if len(links) > most > 0:
        ax.text(0, 0, f"{most:,} of {len(links):,} links shown", transform=ax.transAxes, size=8, color="#666")
    shown = links[np.random.default_rng(0).permutation(len(links))[:most]]
    opacity = min(max(7 / math.sqrt(len(shown) + 1), 0.04), 0.8)
    curves = import_extra("matplotlib.collections", "plot").LineCollection(
        geodesics(embedding.r, embedding.theta, shown), colors="#8a94a3", linewidths=0.4, alpha=opacity, zorder=2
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
