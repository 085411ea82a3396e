"""Writing names inside a map, without collisions. Lengths are in points, from the map's centre."""

from typing import Any

import numpy as np

from mercator.common.types import Floats, Ints
from mercator.model.circle import CIRCLE, TWO_PI
from mercator.plot._regions import Region
from mercator.plot._text import INK, size_of, write
from mercator.plot._views import View

DIRECTIONS = CIRCLE.vectors(np.linspace(0, TWO_PI, 16, endpoint=False))  # that a name tries at each distance
LABEL_DISTANCES = np.array([0.15, 0.9, 1.8, 3, 4.5, 6.5, 9])  # in font sizes, from a node's dot to its label
REGION_DISTANCES = np.array([0, 0.6, 1.2, 1.8])  # in font sizes, from a region's middle to that of its name
CLEARANCE = 0.12  # in font sizes, round a text
REGION_CLEARANCE = np.array([0.4, 0.2])  # wider, so that two names on a line are not read as one
MOST_DOTS = 1500  # of the largest, which a label tries not to hide
HIDING_COST = 4  # hiding dots of the label's own area is as bad as standing this many font sizes away
MISTAKING_COST = 2  # and so is standing beside another named node, whose label it may be taken for
LEADER_SAMPLES = np.linspace(0.15, 1, 8)[:, None]  # the shares of a leader at which it must be clear of text
LEADER_STYLE = {"arrowstyle": "-", "lw": 0.45, "color": INK, "shrinkB": 0, "shrinkA": 0}
RING_STYLE = {"marker": "o", "linestyle": "", "markerfacecolor": "none", "markeredgewidth": 0.6, "color": INK}
LEADER_LAYER = 4


class Sheet:
    """The map as a surface to write on, which remembers the boxes that are taken."""

    def __init__(self, ax: Any, view: View, scale: float, areas: Floats, named: Ints) -> None:
        """`scale` is the points in one unit of the map. No text hides the dot of a `named` node."""
        self._ax = ax
        self._view = view
        self._scale = scale
        self._half_axes = view.outline.max(axis=0) * scale  # the outline is an ellipse
        self._radii = np.sqrt(areas) / 2
        largest = np.argsort(-areas, kind="stable")[:MOST_DOTS]
        self._dots = view.points[largest] * scale
        self._dot_areas = areas[largest]
        self._named = named[:MOST_DOTS]
        self._centres = view.points[self._named] * scale
        self._half_sizes = np.repeat(self._radii[self._named, None], 2, axis=1)
        self._is_text = np.zeros(len(self._named), bool)

    def name_region(self, region: Region, place: Floats) -> None:
        """Write the name at this place of the map or close by, if there is room."""
        label = write(self._ax, region.name, place, region.size, region.ink)
        half_size = size_of(label) / 2 + REGION_CLEARANCE * region.size
        offsets = (region.size * REGION_DISTANCES[:, None, None] * DIRECTIONS).reshape(-1, 2)
        centres = place * self._scale + offsets
        is_on_page = np.all(np.abs(centres) + half_size <= self._half_axes, axis=1)
        free = np.flatnonzero(is_on_page & self._is_free(centres, half_size))
        if len(free):
            label.xyann = tuple(offsets[free[0]])
            self._take(centres[free[:1]], half_size, is_text=True)
        else:
            label.remove()

    def name_node(self, node: int, text: str, size: float) -> bool:
        """Write a label near a node, where it hides little. Returns whether there was room."""
        place = self._view.points[node]
        point = place * self._scale
        label = write(self._ax, text, place, size)
        half_size = size_of(label) / 2 + CLEARANCE * size
        distances = np.repeat(LABEL_DISTANCES, len(DIRECTIONS))
        directions = np.tile(DIRECTIONS, (len(LABEL_DISTANCES), 1))
        on_square = directions / np.abs(directions).max(axis=1, keepdims=True)
        tips = on_square * self._radii[node] + directions * size * distances[:, None]  # on the label's edge
        centres = point + tips + on_square * half_size

        corners = (np.abs(centres) + half_size) / self._half_axes  # the outermost of each place
        usable = np.flatnonzero((np.hypot(*corners.T) <= 1) & self._is_free(centres, half_size))
        leaders = point + tips[usable, None] * LEADER_SAMPLES
        crossings = self._overlaps(leaders, np.zeros(2))[..., self._is_text]
        usable = usable[~crossings.any(axis=(1, 2))]
        if not len(usable):
            label.remove()
            return False

        costs = distances[usable] + HIDING_COST * self._hidden_share(centres[usable], half_size)
        costs += MISTAKING_COST * self._other_nodes_near(node, centres[usable], half_size + size / 2)
        best = usable[np.argmin(costs)]
        label.xyann = tuple(centres[best] - point)
        self._take(centres[best, None], half_size, is_text=True)
        self._ax.plot(*place, markersize=2 * self._radii[node], zorder=LEADER_LAYER, **RING_STYLE)
        if distances[best] > LABEL_DISTANCES[0]:
            style = LEADER_STYLE | {"shrinkB": self._radii[node]}
            tip = tuple(tips[best])
            self._ax.annotate("", place, tip, textcoords="offset points", arrowprops=style, zorder=LEADER_LAYER)
            self._take(point + tips[best] * LEADER_SAMPLES, np.zeros(2), is_text=False)
        return True

    def _overlaps(self, centres: Floats, half_size: Floats) -> np.ndarray:
        """Whether a box at each centre overlaps each box that is taken."""
        is_within = np.abs(centres[..., None, :] - self._centres) < half_size + self._half_sizes
        return is_within[..., 0] & is_within[..., 1]

    def _is_free(self, centres: Floats, half_size: Floats) -> np.ndarray:
        return self._overlaps(centres, half_size).sum(axis=1) == 0

    def _hidden_share(self, centres: Floats, half_size: Floats) -> Floats:
        """The area of the dots under a box at each centre, as a share of the box's own."""
        reach = half_size + np.sqrt(self._dot_areas)[:, None] / 4
        is_under = np.all(np.abs(centres[:, None] - self._dots) < reach, axis=-1)
        return np.minimum(is_under @ self._dot_areas / (4 * half_size.prod()), 1)

    def _other_nodes_near(self, node: int, centres: Floats, half_size: Floats) -> Ints:
        """How many other named nodes a box at each centre touches."""
        touches = self._overlaps(centres, half_size)[:, : len(self._named)]
        return touches[:, self._named != node].sum(axis=1)

    def _take(self, centres: Floats, half_size: Floats, is_text: bool) -> None:
        self._centres = np.vstack([self._centres, centres])
        self._half_sizes = np.vstack([self._half_sizes, np.broadcast_to(half_size, centres.shape)])
        self._is_text = np.append(self._is_text, np.full(len(centres), is_text))
