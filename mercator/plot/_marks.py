"""Drawing each layer of a map's figure."""

import math
from typing import Any

import numpy as np

from mercator.common.types import Floats, Ints
from mercator.errors import import_extra
from mercator.model.kinds import kind_of
from mercator.network import Network
from mercator.plot._canvas import LITERAL, literal_legend
from mercator.plot._colors import Coloring
from mercator.plot._views import View

LAYERS = {"sectors": 1.2, "grid": 1.5, "links": 2, "regions": 2.5, "nodes": 3, "route": 3.5, "stops": 3.6}
VECTOR_LIMIT = 5000  # more marks than this are stored as pixels in PDF and SVG, which would be slow to open
NOTE_COLOR = "#666"
LINK_COLOR = "#8a94a3"
ROUTE_COLOR = "#d12f3c"
SECTOR_STRENGTH = 0.15  # the share of its group's colour in a sector, which is otherwise white

MOST_ARROWS = 1500  # more arrowheads would hide the nodes
ARROW_PLACE = 0.8  # along its link: near the target, yet clear of the target's dot
ARROW_SHAPE = {"units": "inches", "scale": 14, "width": 0.01, "headwidth": 5, "headlength": 7, "headaxislength": 6}

# Areas are in square points, on axes of the usual size.
USUAL_INCHES = 8  # the side of such axes
HUB_AREA = 170  # what the largest value adds to a dot
AREA_EXPONENT = 0.8  # below 1, so that middling nodes stand out beside a large hub
OUTLINED_AREA = 12  # a smaller dot would vanish under a white outline
STOP_AREA = 20  # what a node on a route gains, to make room for its ring


def node_colors(coloring: Coloring) -> Floats:
    """A row of red, green, blue and opacity for each node."""
    return import_extra("matplotlib.colors", "plot").to_rgba_array(coloring.colors)[coloring.codes]


def node_areas(ax: Any, values: Floats) -> Floats:
    """The area of each node's dot, which grows with its value and with the axes."""
    values = np.maximum(np.nan_to_num(values), 0)
    relative = values / (values.max() or 1)
    least_area = np.clip(900 / len(values) ** 0.65, 0.5, 30)  # 10 for a thousand nodes, and less in a denser crowd
    inches = math.sqrt(ax.bbox.width * ax.bbox.height) / ax.figure.dpi
    return (inches / USUAL_INCHES) ** 2 * (least_area + HUB_AREA * relative**AREA_EXPONENT)


def draw_frame(ax: Any, view: View) -> None:
    """The outline, the grid and the caption. This also fixes the size of the axes, on which other layers depend."""
    half_width, half_height = view.outline.max(axis=0) * 1.01
    ax.set(xlim=(-half_width, half_width), ylim=(-half_height, half_height), aspect="equal")
    ax.set_axis_off()
    ax.apply_aspect()
    ax.fill(*view.outline.T, fc="#fafbfc", ec="#ccd0d6", lw=0.6)
    for line in view.grid:
        ax.plot(*line.T, color="#e3e6ea", lw=0.5, zorder=LAYERS["grid"])
    if view.caption:
        ax.text(0.5, -0.01, view.caption, transform=ax.transAxes, size=9, color=NOTE_COLOR, ha="center", va="top")


def draw_sectors(ax: Any, view: View, groups: list[str], coloring: Coloring) -> None:
    """Tint the parts of the page that each group holds, with the colour of its nodes in `coloring`."""
    _, first_nodes, group_numbers = np.unique(groups, return_index=True, return_inverse=True)
    rgb_of_group = node_colors(coloring)[first_nodes, :3]
    tint_of_group = 1 - SECTOR_STRENGTH + SECTOR_STRENGTH * rgb_of_group
    parts = view.sectors(group_numbers)
    shapes = import_extra("matplotlib.collections", "plot").PolyCollection(
        [outline for _, outline in parts],
        facecolors=[tint_of_group[group] for group, _ in parts],
        edgecolors="face",
        linewidths=0.3,
        zorder=LAYERS["sectors"],
    )
    ax.add_collection(shapes, autolim=False)


def draw_links(ax: Any, view: View, network: Network, most: int, straight: bool) -> None:
    """All links, or a fixed sample of `most` with a note that says so."""
    if 0 < most < network.n_links:
        note = f"{most:,} of {network.n_links:,} links shown"
        ax.text(0, 0, note, transform=ax.transAxes, size=8, color=NOTE_COLOR)
    shown = network.links[np.random.default_rng(0).permutation(network.n_links)[:most]]
    opacity = np.clip(7 / math.sqrt(len(shown) + 1), 0.04, 0.8)  # the more links overlap, the fainter each one
    curves = view.points[shown] if straight else view.curves(shown)
    _draw_curves(ax, curves, colors=LINK_COLOR, linewidths=0.4, alpha=opacity, zorder=LAYERS["links"])
    if kind_of(network).directed and network.n_links <= MOST_ARROWS:
        places, headings = _points_along(curves, ARROW_PLACE)
        style = {"color": LINK_COLOR, "alpha": min(2 * opacity, 1), "zorder": LAYERS["links"]}
        ax.quiver(*places.T, *headings.T, angles="xy", pivot="mid", **ARROW_SHAPE, **style)


def _points_along(curves: Floats, share: float) -> tuple[Floats, Floats]:
    """The point at this share of each curve's length, and the curve's direction there as a unit vector."""
    steps = np.nan_to_num(np.diff(curves, axis=1))
    lengths = np.hypot(steps[..., 0], steps[..., 1]) + 1e-12  # a step may have no length
    overshoots = np.cumsum(lengths, axis=1) - share * lengths.sum(axis=1, keepdims=True)
    curve = np.arange(len(curves))
    step = np.argmax(overshoots >= 0, axis=1)  # the first that passes the point
    headings = steps[curve, step] / lengths[curve, step, None]
    return curves[curve, step + 1] - headings * overshoots[curve, step, None], headings


def draw_regions(ax: Any, outlines: Floats, colors: Floats) -> None:
    """The regions of uncertainty, each in its node's colour."""
    _draw_curves(ax, outlines, colors=colors, linewidths=0.7, alpha=0.5, zorder=LAYERS["regions"])


def draw_route(ax: Any, view: View, path: Ints) -> None:
    """The steps between these nodes."""
    steps = np.column_stack([path[:-1], path[1:]])
    _draw_curves(ax, view.curves(steps), colors=ROUTE_COLOR, linewidths=1.8, zorder=LAYERS["route"])


def draw_nodes(ax: Any, view: View, areas: Floats, colors: Floats, path: Ints) -> None:
    """A dot for each node, with the larger on top; and a ring round each node of `path`."""
    order = np.argsort(areas, kind="stable")
    dots = ax.scatter(
        *view.points[order].T,
        areas[order],
        colors[order],
        linewidths=np.where(areas[order] > OUTLINED_AREA, 0.4, 0),
        edgecolors="white",
        zorder=LAYERS["nodes"],
    )
    dots.set_rasterized(len(order) > VECTOR_LIMIT)
    if len(path):
        ring = {"linewidths": 1.2, "edgecolors": ROUTE_COLOR, "zorder": LAYERS["stops"]}
        ax.scatter(*view.points[path].T, areas[path] + STOP_AREA, colors[path], **ring)


def draw_key(ax: Any, title: str, coloring: Coloring) -> None:
    """A colour bar for a scale, or a legend for categories."""
    if coloring.limits:
        colors = import_extra("matplotlib.colors", "plot")
        without_neutral = colors.ListedColormap(coloring.colors[:-1])
        mappable = import_extra("matplotlib.cm", "plot").ScalarMappable
        scale = mappable(colors.Normalize(*coloring.limits), without_neutral)
        bar = ax.figure.colorbar(scale, cax=ax.inset_axes((1.02, 0.3, 0.025, 0.4)))
        bar.set_label(title, **LITERAL)
    elif coloring.labels:
        line = import_extra("matplotlib.lines", "plot").Line2D
        dots = [line([], [], marker="o", linestyle="", color=color) for color in coloring.colors]
        place = {"loc": "upper left", "bbox_to_anchor": (0.97, 1)}
        literal_legend(ax, dots[: len(coloring.labels)], coloring.labels, title, handletextpad=0.2, **place)


def _draw_curves(ax: Any, curves: Floats, **style: Any) -> None:
    if len(curves):
        lines = import_extra("matplotlib.collections", "plot").LineCollection(curves, **style)
        lines.set_rasterized(len(curves) > VECTOR_LIMIT)
        ax.add_collection(lines, autolim=False)
