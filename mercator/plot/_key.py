"""The key to a figure's colours: a legend for categories, or a bar for a scale. Lengths are in points."""

import math
from typing import Any, Protocol

import numpy as np

from mercator.common.types import Floats
from mercator.errors import import_extra
from mercator.plot._canvas import LITERAL, literal_legend
from mercator.plot._colors import Coloring
from mercator.plot._text import shortened, size_of, text_width

MOST_COLUMNS = 8
LONGEST_ENTRY = 28  # in characters
LEGEND_SPACING = {"handletextpad": 0.3, "handlelength": 1, "columnspacing": 1.2, "labelspacing": 0.35, "borderpad": 0.2}
DOT_SIZE = 0.7  # this and the next are in font sizes
BAR_LENGTH = 20
BAR_THICKNESS = 0.7
BAR_TEXT_HEIGHT = 3.3  # of the numbers and the title below the bar
BAR_OVERHANG = 2.5  # of a number beyond the bar's end
BAR_TICKS = 5
ROUND_STEPS = (1, 2, 5, 10)
TICKS_IN_A_DECADE = ((1, 2, 5), (1, 3), (1,))


class Key(Protocol):
    """A key that is measured first, and drawn once the layout has found it a place."""

    def shape(self, width: float) -> Floats:
        """Take the flattest shape that is no wider than this, or else the narrowest. Returns its width and height."""

    def place(self, box: Floats) -> None:
        """Draw the last shape at this left, bottom, width and height, which are shares of the axes."""


def key_for(ax: Any, title: str, coloring: Coloring, font_size: float) -> Key | None:
    """The key that suits the colouring, if it needs one."""
    title = shortened(title)
    if coloring.limits:
        return _Bar(ax, title, coloring, font_size)
    return _Legend(ax, title, coloring, font_size) if coloring.labels else None


class _Legend:
    def __init__(self, ax: Any, title: str, coloring: Coloring, font_size: float) -> None:
        line = import_extra("matplotlib.lines", "plot").Line2D
        dot = {"marker": "o", "linestyle": "", "markersize": DOT_SIZE * font_size, "markeredgewidth": 0}
        self._ax = ax
        self._title = title
        self._labels = [shortened(label, LONGEST_ENTRY) for label in coloring.labels]
        self._dots = [line([], [], color=color, **dot) for color in coloring.colors[: len(self._labels)]]
        self._style = {"fontsize": font_size, "title_fontsize": font_size, "loc": "center", "borderaxespad": 0}

    def shape(self, width: float) -> Floats:
        count = len(self._labels)
        row_counts = {math.ceil(count / columns) for columns in range(1, MOST_COLUMNS + 1)}
        for rows in sorted(row_counts):
            style = {"ncols": math.ceil(count / rows), **self._style, **LEGEND_SPACING}
            size = size_of(literal_legend(self._ax, self._dots, self._labels, self._title, **style))
            if size[0] <= width:
                break
        return size

    def place(self, box: Floats) -> None:
        self._ax.get_legend().set_bbox_to_anchor(tuple(box))


class _Bar:
    def __init__(self, ax: Any, title: str, coloring: Coloring, font_size: float) -> None:
        self._ax = ax
        self._title = title
        self._coloring = coloring
        self._font_size = font_size
        self._width = 0.0

    def shape(self, width: float) -> Floats:
        longest = (BAR_LENGTH + 2 * BAR_OVERHANG) * self._font_size
        self._width = max(float(np.clip(width, longest / 2, longest)), text_width(self._title, self._font_size))
        return np.array([self._width, (BAR_THICKNESS + BAR_TEXT_HEIGHT) * self._font_size])

    def place(self, box: Floats) -> None:
        left, bottom, width, height = box
        overhang = width * BAR_OVERHANG * self._font_size / self._width
        thickness = height * BAR_THICKNESS / (BAR_THICKNESS + BAR_TEXT_HEIGHT)
        bar_axes = self._ax.inset_axes((left + overhang, bottom + height - thickness, width - 2 * overhang, thickness))

        colors = import_extra("matplotlib.colors", "plot")
        without_neutral = colors.ListedColormap(self._coloring.colors[:-1])
        mappable = import_extra("matplotlib.cm", "plot").ScalarMappable
        low, high = self._coloring.limits or (0, 1)
        if self._coloring.is_logarithmic:
            scale = mappable(colors.LogNorm(low, high), without_neutral)
            ticks = _ticks_by_ratio(low, high)
        else:
            scale = mappable(colors.Normalize(low, high), without_neutral)
            ticks = import_extra("matplotlib.ticker", "plot").MaxNLocator(BAR_TICKS, steps=ROUND_STEPS)
        bar = self._ax.figure.colorbar(scale, cax=bar_axes, orientation="horizontal", ticks=ticks, format="%g")
        bar.set_label(self._title, size=self._font_size, labelpad=2, **LITERAL)
        bar.outline.set_visible(False)
        bar.minorticks_off()
        bar_axes.tick_params(labelsize=self._font_size, length=2, width=0.5, pad=1.5)


def _ticks_by_ratio(low: float, high: float) -> list[int]:
    """Round numbers along a logarithmic scale that starts at 1 or above, as many as the bar has room for."""
    decades = [10**power for power in range(int(math.log10(high)) + 1)]
    for digits in TICKS_IN_A_DECADE:
        ticks = [digit * decade for decade in decades for digit in digits if low <= digit * decade <= high]
        if len(ticks) <= BAR_TICKS + 1:
            break
    return ticks
