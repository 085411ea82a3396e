"""Naming nodes in a figure, without collisions."""

import math
from typing import Any

import numpy as np

from mercator.common.types import Floats
from mercator.errors import import_extra
from mercator.model.circle import TWO_PI
from mercator.plot._canvas import LITERAL

LABEL_DISTANCES, LABEL_DIRECTIONS, LONGEST_LABEL = (7, 18, 32, 48, 70, 100), 10, 40  # points; ; characters


def draw_labels(ax: Any, hubs: list[tuple[str, Floats]]) -> None:
    """Put each name in the nearest place that is free, trying the inward direction first."""
    halo = [import_extra("matplotlib.patheffects", "plot").withStroke(linewidth=2.2, foreground="white")]
    box_of = import_extra("matplotlib.transforms", "plot").Bbox.from_bounds
    taken = [box_of(*ax.transData.transform(point) - 5, 10, 10) for _, point in hubs]  # no name hides a named node
    taken += [thing.get_window_extent() for thing in (*ax.texts, ax.get_legend()) if thing]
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
