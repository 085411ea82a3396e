"""From the `palette` that a user gives to the colours of the nodes."""

import colorsys
import itertools
from collections.abc import Mapping
from typing import Any

import numpy as np

from mercator.common.journal import warn
from mercator.common.types import Floats
from mercator.errors import InputError, import_extra
from mercator.plot._colors import NEUTRAL, PALETTE, Coloring, as_groups, categories, coloring
from mercator.plot._regions import located, members_of

LONGEST_LIST = 20  # a colormap of up to this many colours, such as tab20, is a list of distinct ones
MOST_LISTED = 10  # in the legend of a column with very many values: as many as the palette has strong colours
MOST_SEPARATED = 500  # values whose colours are chosen by their places; rarer ones take any
PALE_SATURATION = 0.5  # a factor, for the colour of a value that the legend does not list
PALE_BRIGHTNESS = 0.93  # mixing with white instead would turn dark colours grey
NO_DOT = "none"  # the colour of the legend's entry for the values that it does not list
RAMP_STOPS = 16  # colours taken from a colormap, between which a scale is blended


def painted(values: list[Any], palette: Any) -> Coloring:
    """The colours of nodes with these values."""
    colors = _colors_of(palette, values)
    if isinstance(palette, Mapping):
        return _by_mapping(values, list(palette), colors)
    ramp = _samples(palette, RAMP_STOPS) if isinstance(palette, str) else colors
    return coloring(values, colors, ramp)


def painted_groups(groups: list[str | None], palette: Any) -> Coloring:
    """The colours of nodes in these groups, which are never taken for a quantity."""
    if isinstance(palette, Mapping):
        return painted(groups, palette)
    return categories(groups, _colors_of(palette, groups) or PALETTE)


def without_grey(
    base: Coloring, values: list[str | None], degrees: Floats, directions: Floats, has_legend: bool
) -> Coloring:
    """The colouring, with a colour for every value if there are more values than can be told apart.

    Colours then repeat, as far from each other as they can. With a legend, the values with most links keep colours of
    their own, and the rest get paler ones. The paler colours follow those that have labels, and share one entry.
    """
    members = members_of(values)
    if len(members) <= len(PALETTE):
        return base
    colors = base.colors[:-1]
    by_links = sorted(members, key=lambda value: -degrees[members[value]].sum())
    listed = by_links[: min(len(colors), MOST_LISTED)] if has_legend else []
    repeated = by_links[len(listed) :]
    own_colors = colors[: len(listed)]
    shared_colors = [_paler(color) for color in own_colors] if has_legend else colors

    places = np.array([located(directions[members[value]])[0] for value in repeated[:MOST_SEPARATED]])
    choices = _unlike_neighbours(places, len(shared_colors))
    first_colors = [*own_colors, NO_DOT, NEUTRAL]
    codes = np.full(len(values), len(first_colors) - 1)
    for code, value in enumerate(listed):
        codes[members[value]] = code
    for value, choice in zip(repeated, itertools.cycle(choices)):
        codes[members[value]] = len(first_colors) + choice
    labels = [*listed, f"{len(repeated):,} others, paler"] if has_legend else []
    if has_legend and None in values:
        labels.append("no value")
    return Coloring(codes.tolist(), [*first_colors, *shared_colors], labels)


def _unlike_neighbours(directions: Floats, n_colors: int) -> list[int]:
    """For each direction in turn, the colour whose nearest use so far is the furthest."""
    closeness = np.full((len(directions), n_colors), -np.inf)
    choices = []
    for place, direction in enumerate(directions):
        choice = int(np.argmin(closeness[place]))
        closeness[:, choice] = np.maximum(closeness[:, choice], directions @ direction)
        choices.append(choice)
    return choices


def _paler(color: str) -> str:
    """Both colours are written as ``#rrggbb``. The report needs this too, where matplotlib may be absent."""
    hue, saturation, _ = colorsys.rgb_to_hsv(*bytes.fromhex(color.removeprefix("#")))
    channels = colorsys.hsv_to_rgb(hue, PALE_SATURATION * saturation, PALE_BRIGHTNESS)
    return "#" + bytes(round(255 * channel) for channel in channels).hex()


def plain(n: int, palette: Any) -> Coloring:
    """One colour for all of `n` nodes: the palette's first."""
    colors = _colors_of(palette, [])
    if len(colors) > 1 or (colors and isinstance(palette, Mapping)):
        warn("`palette=` gives every node its first colour, since neither `color=` nor `communities=` is set")
    return Coloring(codes=[0] * n, colors=[(colors or PALETTE)[0]], labels=[])


def for_groups(palette: Any, groups: list[str | None], new_names: Mapping[str, str]) -> Any:
    """The palette, in which a key such as 0 is replaced by the name of its group, "group 0" or its new name, if any."""
    if not isinstance(palette, Mapping):
        return palette
    names = set(groups)
    renamed = {}
    for key, numbered in zip(palette, as_groups(list(palette)), strict=True):
        spellings = [new_names.get(name, name) for name in (numbered, str(key))]
        renamed[next((name for name in spellings if name in names), key)] = palette[key]
    return renamed


def _colors_of(palette: Any, values: list[Any]) -> list[str]:
    """The palette's distinct colours, as ``#rrggbb``. A smooth colormap gives one for each category of `values`."""
    if palette is None:
        return []
    to_hex = import_extra("matplotlib.colors", "plot").to_hex
    try:
        if isinstance(palette, str):
            count = _colormap(palette).N
            if count > LONGEST_LIST:
                n_categories = len(set(map(str, values)))
                count = min(max(n_categories, 2), len(PALETTE))
            return _samples(palette, count)
        colors = [to_hex(color) for color in (palette.values() if isinstance(palette, Mapping) else palette)]
    except (KeyError, ValueError, TypeError) as error:
        message = f"palette must be a colormap's name, a list of colours or a mapping to them: {error}"
        raise InputError(message) from None
    if not colors:
        warn("`palette=` has no effect, since it holds no colour")
    return colors


def _colormap(name: str) -> Any:
    return import_extra("matplotlib", "plot").colormaps[name]


def _samples(name: str, count: int) -> list[str]:
    """The colours at the middles of `count` equal parts of a colormap."""
    to_hex = import_extra("matplotlib.colors", "plot").to_hex
    colormap = _colormap(name)
    return [to_hex(colormap(middle)) for middle in (np.arange(count) + 0.5) / count]


def _by_mapping(values: list[Any], keys: list[Any], colors: list[str]) -> Coloring:
    """Each value gets the colour of the key that reads the same, and the neutral one if there is no such key."""
    code_of = {str(key): code for code, key in enumerate(keys)}
    neutral = len(colors)
    codes = [code_of.get(str(value), neutral) for value in values]
    if keys and all(code == neutral for code in codes):
        warn(f"no key of `palette=` is among the values to colour, which are like {str(values[0])!r}")
    return Coloring(codes, [*colors, NEUTRAL], list(code_of))
