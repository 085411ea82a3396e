"""The names of regions round the rim of a disk. Lengths are in points."""

import math
from typing import Any, NamedTuple

import numpy as np

from mercator.common.types import Floats
from mercator.errors import import_extra
from mercator.model.circle import CIRCLE, TWO_PI
from mercator.plot._canvas import LITERAL
from mercator.plot._marks import LAYERS, draw_curves
from mercator.plot._regions import Region
from mercator.plot._text import TEXT_LAYER, shortened, text_width
from mercator.plot._views import Disk

MOST_ALONG = 12  # more names than this stand out from the rim like spokes
LONGEST_SPOKE = 0.3  # as a share of the panel's half width
WIDTH_TOLERANCE = 1.1  # a name that is only this much too long for the margin widens it, and is not cut
LINE_HEIGHT = 1.2  # this and the next three are in font sizes
BAND_WIDTH = 0.45
WORD_GAP = 0.8  # between two names along the rim
GAPS = {"along": 1.0, "spoke": 1.6}  # from the rim to a name
SLACK = 0.09  # in radians: how far beyond its region's spread a name may be pushed by others
BAND_STEPS = 720
BAND_WINDOW = 0.006  # the share of the nodes, on each side of an angle, that vote on the band's colour there
BAND_REACH = 0.15  # in radians; a node that is further away has no vote


class _Name(NamedTuple):
    region: Region
    text: str
    size: float
    width: float

    @property
    def angle(self) -> float:
        x, y = self.region.direction
        return math.atan2(y, x) % TWO_PI


class Rim:
    """A few names run along the rim. Many stand out from it, and the smallest give way where there is no room."""

    def __init__(self, view: Disk, regions: list[Region], half_width: float, font_size: float) -> None:
        self._view = view
        self._regions = regions
        self._font_size = font_size
        self._longest_spoke = LONGEST_SPOKE * half_width
        self._is_along = len(regions) <= MOST_ALONG
        if self._is_along:
            self._names = [_Name(one, one.name, one.size, text_width(one.name, one.size)) for one in regions]
            reach = max(math.hypot(half_width, name.width / 2) - half_width for name in self._names)
            self.margin = self._gap + LINE_HEIGHT * regions[0].size + reach
            self._is_along = self._packed(self._names, half_width - self.margin) is not None
        if not self._is_along:
            self._names = self._spokes()
            names, _ = self._those_that_fit(half_width - self._longest_spoke - self._gap)
            self.margin = self._gap + max((name.width for name in names), default=0)
            self._names = [name for name in self._names if name.width <= self.margin - self._gap + 1e-9]

    @property
    def _gap(self) -> float:
        return GAPS["along" if self._is_along else "spoke"] * self._font_size

    def _spokes(self) -> list[_Name]:
        """The names, fitted to the margin: made a little smaller, or else broken in two, or at last cut short.

        No name is larger than that of a larger region.
        """
        least_size = self._regions[-1].size
        next_sizes = [region.size for region in self._regions[1:]] + [least_size]
        names: list[_Name] = []
        for region, next_size in zip(self._regions, next_sizes, strict=True):
            size = min(region.size, names[-1].size) if names else region.size
            lines = [region.name]
            if text_width(region.name, min(size, next_size)) > self._longest_spoke:
                lines = _in_two(region.name)
            unit_width = max(text_width(line, 1) for line in lines)
            size = max(min(size, self._longest_spoke / max(unit_width, 1)), least_size)
            lines = [_cut_to(line, size, self._longest_spoke) for line in lines]
            names.append(_Name(region, "\n".join(lines), size, max(text_width(line, size) for line in lines)))
        return names

    def _those_that_fit(self, radius: float) -> tuple[list[_Name], Floats]:
        """The names that find room, if the larger regions choose first, and the angle of each."""
        kept: list[_Name] = []
        angles = np.zeros(0)
        for name in self._names:
            packed = self._packed([*kept, name], radius)
            if packed is not None:
                kept.append(name)
                angles = packed
        return kept, angles

    def _packed(self, names: list[_Name], radius: float) -> Floats | None:
        """An angle for each name, with no overlap; or None if one would stray too far from its region."""
        if self._is_along:
            lengths = np.array([name.width + WORD_GAP * self._font_size for name in names])
        else:
            lengths = np.array([LINE_HEIGHT * name.size * len(name.text.split("\n")) for name in names])
        arcs = 2 * np.arctan2(lengths / 2, max(radius, 0) + self._gap)
        wanted = np.array([name.angle for name in names])
        angles = spread_round_circle(wanted, arcs)
        if angles is None:
            return None
        allowed = np.array([name.region.spread for name in names]) + SLACK
        if self._is_along:
            allowed += arcs / 4  # the name then still passes over its region
        return angles if np.all(CIRCLE.angle(angles % TWO_PI, wanted) <= allowed) else None

    def draw(self, ax: Any, scale: float) -> None:
        """The names, and a band in their colours. `scale` is the points in one unit of the map."""
        view = self._view
        band_width = BAND_WIDTH * self._font_size / scale
        self._draw_band(ax, view, band_width)
        names, angles = self._those_that_fit(view.radius * scale)
        text_radius = view.radius + self._gap / scale
        for name, angle in zip(names, angles, strict=True):
            self._write(ax, name, angle, text_radius)
        if names and not self._is_along:
            starts = (view.radius + band_width) * np.array([name.region.direction for name in names])
            ends = (text_radius - band_width / 2) * CIRCLE.vectors(angles)
            inks = [name.region.ink for name in names]
            draw_curves(ax, np.stack([starts, ends], axis=1), colors=inks, linewidths=0.4, zorder=LAYERS["grid"])

    def _write(self, ax: Any, name: _Name, angle: float, radius: float) -> None:
        """Write a name so that it is never upside down."""
        degrees = math.degrees(angle)
        if self._is_along:
            is_above = math.sin(angle) >= 0
            rotation = degrees - 90 if is_above else degrees + 90
            alignment = {"ha": "center", "va": "bottom" if is_above else "top"}
        else:
            is_right = math.cos(angle) >= 0
            rotation = degrees if is_right else degrees + 180
            alignment = {"ha": "left" if is_right else "right", "va": "center"}
        style = {
            "size": name.size,
            "color": name.region.ink,
            "zorder": TEXT_LAYER,
            "linespacing": 1,
            **alignment,
            **LITERAL,
        }
        place = radius * math.cos(angle), radius * math.sin(angle)
        ax.annotate(name.text, place, rotation=rotation, rotation_mode="anchor", **style)

    def _draw_band(self, ax: Any, view: Disk, width: float) -> None:
        """At each angle, the colour of the region that has most of the nodes there."""
        region_of = np.full(len(view.theta), -1)
        for number, region in enumerate(self._regions):
            region_of[region.nodes] = number
        edges = np.linspace(0, TWO_PI, BAND_STEPS + 1)
        winners = _majorities(view.theta % TWO_PI, region_of, (edges[1:] + edges[:-1]) / 2)
        colors = np.array([region.color for region in self._regions] + [np.full(3, -1)])[winners]
        changes = np.flatnonzero(np.diff(colors, axis=0).any(axis=1)) + 1
        wedge = import_extra("matplotlib.patches", "plot").Wedge
        for start, end in zip([0, *changes], [*changes, BAND_STEPS], strict=True):
            if winners[start] >= 0:
                style = {"width": width, "color": colors[start], "linewidth": 0}
                ax.add_artist(wedge((0, 0), view.radius + width, *np.degrees(edges[[start, end]]), **style))


def _in_two(text: str) -> list[str]:
    """The text as two lines of about equal length, if it has a blank to break at."""
    blanks = [place for place, letter in enumerate(text) if letter == " "]
    if not blanks:
        return [text]
    middle = min(blanks, key=lambda place: abs(2 * place - len(text)))
    return [text[:middle], text[middle + 1 :]]


def _cut_to(line: str, size: float, width: float) -> str:
    share_that_fits = WIDTH_TOLERANCE * width / max(text_width(line, size), 1)
    return shortened(line, max(int(len(line) * share_that_fits), 2))


def _majorities(theta: Floats, groups: np.ndarray, angles: Floats) -> np.ndarray:
    """The commonest group among the nodes nearest each angle; -1 where there are none."""
    order = np.argsort(theta)
    each_side = math.ceil(BAND_WINDOW * len(theta))
    winners = []
    for angle, middle in zip(angles, np.searchsorted(theta[order], angles), strict=True):
        nearest = order.take(np.arange(middle - each_side, middle + each_side), mode="wrap")
        voters = nearest[CIRCLE.angle(theta[nearest], angle) <= max(BAND_REACH, TWO_PI / len(theta))]
        winners.append(np.argmax(np.bincount(groups[voters] + 1, minlength=1)) - 1)
    return np.array(winners)


def spread_round_circle(wanted: Floats, arcs: Floats) -> Floats | None:
    """The angles nearest the wanted ones, in the same order, at which arcs of these lengths do not overlap.

    The circle is cut at its widest gap. Less the room that the arcs before it need, no angle may then be smaller than
    the last, which makes this an isotonic regression. The result is None if the two ends collide.
    """
    order = np.argsort(wanted, kind="stable")
    gaps = np.diff(wanted[order], append=wanted[order[0]] + TWO_PI)
    order = np.roll(order, -int(np.argmax(gaps)) - 1)
    unrolled = wanted[order[0]] + (wanted[order] - wanted[order[0]]) % TWO_PI
    room_before = np.cumsum(arcs[order]) - arcs[order] / 2
    placed = _never_falling(unrolled - room_before) + room_before
    if placed[-1] - placed[0] + (arcs[order[0]] + arcs[order[-1]]) / 2 > TWO_PI:
        return None
    return placed[np.argsort(order)]


def _never_falling(values: Floats) -> Floats:
    """The nearest sequence that never falls, by pooling adjacent violators."""
    means: list[float] = []
    counts: list[int] = []
    for value in values.tolist():
        mean = value
        count = 1
        while means and means[-1] > mean:
            mean = (means.pop() * counts[-1] + mean * count) / (counts[-1] + count)
            count += counts.pop()
        means.append(mean)
        counts.append(count)
    return np.repeat(means, counts)
