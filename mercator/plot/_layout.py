"""Fitting a map, the names round it, its key and its notes into the axes. Lengths are in points."""

import math
import textwrap
from typing import Any

import numpy as np

from mercator.common.journal import warn
from mercator.common.options import positive
from mercator.common.types import Floats
from mercator.embedding import Embedding
from mercator.errors import InputError
from mercator.plot._canvas import new_figure
from mercator.plot._key import Key
from mercator.plot._text import POINTS_PER_INCH, size_of, text_width

DISK_INCHES = 8  # the usual width of a figure
WORLD_INCHES = 12
WIDTHS = (1, 60)  # in inches; a larger number is probably meant as millimetres or pixels
OWN_AXES = "mercator-map"  # the id of axes that fill a figure of ours, whose height we may set
PADDING = 3
LEAST_MAP_SHARE = 0.3  # of the axes' side, that the map keeps however much text there is
PANEL_WIDTHS = (250, 576)  # a journal's column, and a page
FONT_SIZES = (6, 9)  # at those widths
NOTE_SIZE = 0.9  # in font sizes
NOTE_COLOR = "#666"


def map_axes(embedding: Embedding, width: float | None = None, managed: bool = False) -> Any:
    """Axes that fill a new figure, `width` inches wide. See `new_figure` for `managed`."""
    if width is None:
        width = DISK_INCHES if embedding.dimension == 1 else WORLD_INCHES
    width = checked_width(width)
    return new_figure(width, width, managed=managed, layout="none").add_axes((0, 0, 1, 1), gid=OWN_AXES)


def checked_width(width: Any) -> float:
    """A figure's width in inches, which must be within reason."""
    if not WIDTHS[0] <= positive("width", width) <= WIDTHS[1]:
        raise InputError(f"`width=` must be from {WIDTHS[0]} to {WIDTHS[1]} inches, not {width!r}")
    return float(width)


class Panel:
    """The room that the axes offer. Everything is drawn inside it, so that nothing is cut off or hits another panel."""

    def __init__(self, ax: Any, outline: Floats) -> None:
        self._ax = ax
        self._map_size = np.ptp(outline, axis=0)  # in the map's own units
        ax.set_axis_off()
        whole_figure = ax.figure.figure  # the axes may be in a subfigure
        if engine := whole_figure.get_layout_engine():
            engine.execute(whole_figure)  # it would otherwise resize the axes once the text is placed
        shares = ax.get_position(original=True).size
        self._width, self._height = shares * ax.figure.bbox.size * POINTS_PER_INCH / ax.figure.dpi
        if ax.get_gid() == OWN_AXES:
            self._height = math.inf
        self.widest_map = self._scale_within(self._width, self._height, margin=0) * self._map_size[0]

    def usual_font_size(self) -> float:
        """A size that suits the panel, and that journals accept."""
        return round(float(np.interp(self.widest_map, PANEL_WIDTHS, FONT_SIZES)), 1)

    def arrange(self, margin: float, key: Key | None, notes: list[str], font_size: float) -> float:
        """Set the axes' limits, with `margin` round the map. Returns the points in one unit of the map."""
        footer = self._write_notes(notes, NOTE_SIZE * font_size)
        height = self._height - footer
        key_size = np.zeros(2)
        is_beside = False
        if key:
            is_beside = self._is_better_beside(key, height, margin)
            key_size = key.shape(0 if is_beside else self._width - 2 * PADDING) + 2 * PADDING
        beside, below = (key_size[0], 0) if is_beside else (0, key_size[1])

        scale = self._scale_within(self._width - beside, height - below, margin)
        least_scale = LEAST_MAP_SHARE * self.widest_map / self._map_size[0]
        if scale < least_scale or key_size[0] > self._width:
            warn("the text does not fit the figure; lower `font_size=`, leave out the legend, or make it wider")
        scale = max(scale, least_scale)
        map_width, map_height = self._map_size * scale + 2 * (margin + PADDING)
        upper_height = max(map_height, key_size[1]) if is_beside else map_height
        total = np.array([self._width, min(footer + below + upper_height, self._height)])

        centre = np.array([(self._width - beside) / 2, total[1] - upper_height / 2])
        self._set_limits(-centre / scale, (total - centre) / scale, total)
        if key:
            key_offset = [(map_width + beside) / 2, 0] if is_beside else [0, -(map_height + below) / 2]
            corner = centre + key_offset - key_size / 2 + PADDING
            key.place(np.concatenate([corner / total, (key_size - 2 * PADDING) / total]))
        return scale

    def _scale_within(self, width: float, height: float, margin: float) -> float:
        return float(np.min((np.array([width, height]) - 2 * (margin + PADDING)) / self._map_size))

    def _is_better_beside(self, key: Key, height: float, margin: float) -> bool:
        """Whether the map can be larger with the key at its right than below it."""
        narrow = key.shape(0) + 2 * PADDING
        flat = key.shape(self._width - 2 * PADDING) + 2 * PADDING
        if narrow[1] > height:
            return False
        with_key_beside = self._scale_within(self._width - narrow[0], height, margin)
        return with_key_beside > self._scale_within(self._width, height - flat[1], margin)

    def _write_notes(self, notes: list[str], size: float) -> float:
        """Write the notes at the foot of the axes. Returns the height that they take."""
        lines = []
        for note in notes:
            share_that_fits = (self._width - 2 * PADDING) / text_width(note, size)
            lines += textwrap.wrap(note, max(int(len(note) * share_that_fits), 1))
        if not lines:
            return 0
        place = {"xy": (0.5, 0), "xycoords": "axes fraction", "xytext": (0, PADDING), "textcoords": "offset points"}
        text = self._ax.annotate("\n".join(lines), size=size, color=NOTE_COLOR, ha="center", va="bottom", **place)
        return size_of(text)[1] + PADDING

    def _set_limits(self, low: Floats, high: Floats, size: Floats) -> None:
        if math.isinf(self._height):
            self._ax.figure.set_size_inches(size / POINTS_PER_INCH)
        self._ax.set(xlim=(low[0], high[0]), ylim=(low[1], high[1]), aspect="equal")
        self._ax.apply_aspect()
