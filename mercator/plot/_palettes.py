"""From the `palette` that a user gives to the colours of the nodes."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from mercator.common.journal import warn
from mercator.errors import InputError, import_extra
from mercator.plot._colors import NEUTRAL, PALETTE, Coloring, as_groups, coloring

LONGEST_LIST = 20  # a colormap of up to this many colours, such as tab20, is a list of distinct ones
RAMP_STOPS = 16  # colours taken from a colormap, between which a scale is blended


def painted(values: list[Any], palette: Any) -> Coloring:
    """The colours of nodes with these values."""
    colors = _colors_of(palette, values)
    if isinstance(palette, Mapping):
        return _by_mapping(values, list(palette), colors)
    ramp = _samples(palette, RAMP_STOPS) if isinstance(palette, str) else colors
    return coloring(values, colors, ramp)


def plain(n: int, palette: Any) -> Coloring:
    """One colour for all of `n` nodes: the palette's first."""
    colors = _colors_of(palette, [])
    if len(colors) > 1 or (colors and isinstance(palette, Mapping)):
        warn("`palette=` gives every node its first colour, since neither `color=` nor `communities=` is set")
    return Coloring(codes=[0] * n, colors=[(colors or PALETTE)[0]], labels=[])


def for_groups(palette: Any, groups: list[str]) -> Any:
    """The palette, in which a key such as 0 is replaced by the name of its group, "group 0", if there is one."""
    if not isinstance(palette, Mapping):
        return palette
    names = set(groups)
    renamed = {}
    for key, name in zip(palette, as_groups(list(palette)), strict=True):
        renamed[name if name in names else key] = palette[key]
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
