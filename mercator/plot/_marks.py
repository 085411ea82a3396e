"""Drawing each layer of a map's figure."""

from typing import Any

import numpy as np

from mercator.common.types import Floats, Ints
from mercator.errors import import_extra
from mercator.plot._colors import Coloring
from mercator.plot._views import View

LAYERS = {"sectors": 1.2, "grid": 1.5, "links": 2, "uncertainty": 2.5, "nodes": 3, "route": 3.5, "stops": 3.6}
MOST_VECTOR_DOTS = 10_000  # more are stored as pixels in PDF and SVG, which would be slow to open
MOST_VECTOR_POINTS = 100_000  # the same for the points along curves
ROUTE_COLOR = "#1c1f24"  # no node or link has it
ROUTE_WIDTH = 1.8  # in points, on a map of the usual size
SECTOR_STRENGTH = 0.1  # the share of its group's colour in a sector, which is otherwise white

# Areas are in square points, on a map of the usual size.
HUB_AREA = 110  # what the largest value adds to a dot
AREA_EXPONENT = 0.8  # below 1, so that middling nodes stand out beside a large hub
OUTLINED_AREA = 12  # a smaller dot would vanish under a white outline
OUTLINE_WIDTH = 0.4  # in points
STOP_AREA = 20  # what a node on a route gains, to make room for its ring


def node_colors(coloring: Coloring) -> Floats:
    """A row of red, green, blue and opacity for each node."""
    return import_extra("matplotlib.colors", "plot").to_rgba_array(coloring.colors)[coloring.codes]


def node_areas(values: Floats, zoom: float) -> Floats:
    """The area of each node's dot, which grows with its value and with `zoom`, the map's size over the usual one."""
    values = np.maximum(np.nan_to_num(values, posinf=0), 0)
    relative = values / (values.max() or 1)
    least_area = np.clip(700 / len(values) ** 0.65, 0.1, 50)  # 8 for a thousand nodes, and less in a denser crowd
    return zoom**2 * (least_area + HUB_AREA * relative**AREA_EXPONENT)


def draw_frame(ax: Any, view: View) -> None:
    """The outline and the grid."""
    ax.fill(*view.outline.T, fc="white", ec="#c4c9d0", lw=0.5)
    for line in view.grid:
        ax.plot(*line.T, color="#e3e6ea", lw=0.5, zorder=LAYERS["grid"])


def draw_sectors(ax: Any, view: View, groups: list[Any], coloring: Coloring) -> None:
    """Tint the parts of the page that each group holds, with the colour of its nodes in `coloring`."""
    _, first_nodes, group_numbers = np.unique(list(map(str, groups)), return_index=True, return_inverse=True)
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


def draw_uncertainty(ax: Any, outlines: Floats, colors: Floats) -> None:
    """The regions of uncertainty, each in its node's colour."""
    draw_curves(ax, outlines, colors=colors, linewidths=0.7, alpha=0.5, zorder=LAYERS["uncertainty"])


def draw_route(ax: Any, steps: Floats, zoom: float) -> None:
    """The curve of each step of a route."""
    draw_curves(ax, steps, colors=ROUTE_COLOR, linewidths=ROUTE_WIDTH * np.sqrt(zoom), zorder=LAYERS["route"])


def draw_nodes(ax: Any, view: View, areas: Floats, colors: Floats, path: Ints) -> None:
    """A dot for each node, with the larger on top; and a ring round each node of `path`."""
    order = np.argsort(areas, kind="stable")
    is_outlined = areas[order] > OUTLINED_AREA
    layers: list[tuple[Ints, Any]]
    if len(order) > MOST_VECTOR_DOTS:  # matplotlib is slow to take a line width for each of so many
        layers = [(order[~is_outlined], 0), (order[is_outlined], OUTLINE_WIDTH)]
    else:
        layers = [(order, np.where(is_outlined, OUTLINE_WIDTH, 0))]
    for nodes, widths in layers:
        style = {"linewidths": widths, "edgecolors": "white", "zorder": LAYERS["nodes"]}
        dots = ax.scatter(*view.points[nodes].T, areas[nodes], colors[nodes], **style)
        dots.set_rasterized(len(nodes) > MOST_VECTOR_DOTS)
    if len(path):
        ring = {"linewidths": 1.2, "edgecolors": ROUTE_COLOR, "zorder": LAYERS["stops"]}
        ax.scatter(*view.points[path].T, areas[path] + STOP_AREA, colors[path], **ring)


def draw_curves(ax: Any, curves: Floats, **style: Any) -> None:
    """Lines through these points, as one collection."""
    if len(curves):
        lines = import_extra("matplotlib.collections", "plot").LineCollection(curves, **style)
        lines.set_rasterized(curves[..., 0].size > MOST_VECTOR_POINTS)
        ax.add_collection(lines, autolim=False)
