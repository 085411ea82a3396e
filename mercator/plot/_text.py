"""Writing and measuring users' text in a figure. Lengths are in points."""

import re
from typing import Any

import numpy as np

from mercator.common.types import Floats
from mercator.errors import import_extra
from mercator.plot._canvas import LITERAL

POINTS_PER_INCH = 72
LONGEST_NAME = 40  # in characters; a longer one would cover much of the map
HINTING_ALLOWANCE = 1.06  # letters that are fitted to pixels may run this much wider than their outlines
INK = "#1c1f24"
TEXT_LAYER = 5
CONTROL_CHARACTERS = re.compile(r"[\x00-\x09\x0b-\x1f]")  # all but the line break


def drawable(text: str) -> str:
    """The text with spaces for its control characters, which no font has and which make an SVG file unreadable."""
    return CONTROL_CHARACTERS.sub(" ", text)


def shortened(name: str, longest: int = LONGEST_NAME) -> str:
    """The name on one line, cut short if it is too long."""
    name = drawable(" ".join(name.splitlines()))
    return name if len(name) <= longest else name[: longest - 1].rstrip() + "…"


def text_width(text: str, size: float) -> float:
    """The width of one line of text."""
    font = import_extra("matplotlib.font_manager", "plot").FontProperties(size=size)
    outlines = import_extra("matplotlib.textpath", "plot").text_to_path
    width, _, _ = outlines.get_text_width_height_descent(text, font, ismath=False)
    return float(width) * HINTING_ALLOWANCE


def size_of(artist: Any) -> Floats:
    """The width and the height of something that is in a figure."""
    return np.array(artist.get_window_extent().size) * POINTS_PER_INCH / artist.figure.dpi


def write(ax: Any, text: str, place: Floats, size: float, color: Any = INK) -> Any:
    """Add text on a halo, centred on a place of the map. Its ``xyann`` moves it from there."""
    from mercator.plot._editable import HaloedText

    style: dict[str, Any] = {"size": size, "color": color, "ha": "center", "va": "center", "zorder": TEXT_LAYER}
    style.update(LITERAL)
    x, y = place
    label = HaloedText(text, (x, y), (0, 0), textcoords="offset points", clip_on=False, **style)
    return ax.add_artist(label)
