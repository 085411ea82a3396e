"""Naming nodes in a figure, without collisions."""

import math
from typing import Any

import numpy as np

from mercator.common.types import Floats
from mercator.errors import import_extra
from mercator.model.circle import TWO_PI
from mercator.plot._canvas import LITERAL

LONGEST_NAME = 40  # in characters; a longer one would cover much of the map
DISTANCES = (7, 18, 32, 48, 70, 100)  # in points, from a node to the places that its label tries
DIRECTIONS = 10  # that a label tries at each distance
NODE_CLEARANCE = 5  # in pixels round a named node, which no label may hide
LABEL_CLEARANCE = 1.5  # in pixels round a label
POINTS_PER_INCH = 72
TEXT_STYLE = {"size": 8.5, "ha": "center", "va": "center", "zorder": 5, **LITERAL}
LEADER_STYLE = {"arrowstyle": "-", "lw": 0.5, "color": "#333", "shrinkA": 0, "shrinkB": 0}


def shortened(name: str) -> str:
    """The name, cut short if it is too long for a label."""
    return name if len(name) <= LONGEST_NAME else name[: LONGEST_NAME - 1] + "…"


def draw_labels(ax: Any, labels: list[tuple[str, Floats]]) -> list[str]:
    """Put each text in the free place nearest its point, with a line to the point. Returns those that found none."""
    halo = [import_extra("matplotlib.patheffects", "plot").withStroke(linewidth=2.2, foreground="white")]
    pixels_per_point = ax.figure.dpi / POINTS_PER_INCH
    taken = _obstacles(ax, [point for _, point in labels])
    left_out = []
    for text, point in labels:
        label = ax.annotate(text, point, (0, 0), textcoords="offset points", path_effects=halo, **TEXT_STYLE)
        box = label.get_window_extent().padded(LABEL_CLEARANCE)
        half_size = np.array([box.width, box.height]) / 2 / pixels_per_point
        for offset in _offsets_to_try(point, half_size):
            moved_box = box.translated(*offset * pixels_per_point)
            if not moved_box.count_overlaps(taken):
                label.xyann = tuple(offset)
                taken.append(moved_box)
                _draw_leader(ax, point, offset, half_size)
                break
        else:
            label.remove()
            left_out.append(text)
    return left_out


def _obstacles(ax: Any, points: list[Floats]) -> list[Any]:
    """The boxes that no label may cover, in pixels: the named nodes, the texts so far, and the legend."""
    box_at = import_extra("matplotlib.transforms", "plot").Bbox.from_bounds
    side = 2 * NODE_CLEARANCE
    boxes = [box_at(*ax.transData.transform(point) - NODE_CLEARANCE, side, side) for point in points]
    boxes += [text.get_window_extent() for text in ax.texts]
    if ax.get_legend():
        boxes.append(ax.get_legend().get_window_extent())
    return boxes


def _offsets_to_try(point: Floats, half_size: Floats) -> list[Floats]:
    """Offsets for the centre of a label, in points: the nearest first, and of those the most inward first."""
    inward = math.atan2(-point[1], -point[0])
    turns = np.array(sorted(range(-DIRECTIONS // 2, DIRECTIONS // 2), key=abs)) / DIRECTIONS
    angles = inward + turns * TWO_PI
    directions = np.column_stack([np.cos(angles), np.sin(angles)])
    return [offset for distance in DISTANCES for offset in directions * (distance + half_size)]


def _draw_leader(ax: Any, point: Floats, offset: Floats, half_size: Floats) -> None:
    """A line from the point towards the centre of its label, which stops at the label's edge."""
    share_within_label = min(np.min(half_size / np.maximum(np.abs(offset), 1e-9)), 1)
    end = offset * (1 - share_within_label)
    ax.annotate("", point, tuple(end), textcoords="offset points", arrowprops=LEADER_STYLE, zorder=4)
