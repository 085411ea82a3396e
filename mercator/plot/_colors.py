"""From a column of values to colours, in the same way for figures and for the report."""

import math
import re
from collections import Counter
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from mercator.io.networks.links import is_missing

PALETTE = (
    *("#1f6fb4", "#e8741a", "#2b9a48", "#d12f3c", "#8757b8", "#12a9bd", "#d9589f", "#8c5a3c", "#a8a818", "#1d3557"),
    *("#7fb2e5", "#f5b971", "#86cf8d", "#f0958f", "#c1a4e0", "#0b6b63", "#7a1f4d", "#5c6b12"),
)
RAMP = ("#440154", "#46327e", "#365c8d", "#277f8e", "#1fa187", "#4ac16d", "#a0da39", "#e5d50f")  # after viridis
NEUTRAL = "#a9adb3"  # for a node with no value, or with a rare one
NO_NUMBER = {"nan", "na", "n/a", "#n/a", "<na>", "null", "none", "-", "?", "inf", "-inf"}  # in a column of numbers
RAMP_STEPS = 32  # a scale has this many colours, which the eye takes for a smooth one
LOGARITHMIC_FROM = 10  # the ratio of the largest degree to the smallest, from which equal steps leave most nodes dark


class Coloring(NamedTuple):
    """Node i has the colour ``colors[codes[i]]``. A scale has `limits`; categories have `labels`."""

    codes: list[int]
    colors: list[str]
    labels: list[str]
    limits: tuple[float, float] | None = None
    is_logarithmic: bool = False


def coloring(
    values: Sequence[Any], palette: Sequence[str] | None = None, ramp: Sequence[str] | None = None
) -> Coloring:
    """Numbers with many distinct values go on a scale along `ramp`. Anything else is a category, from `palette`."""
    texts = as_texts(values)
    distinct = {text for text in texts if text is not None}
    if len(distinct) > len(PALETTE) and all(map(_is_quantity, distinct)):
        numbers = np.array([math.nan if text is None else _number(text) for text in texts])
        return _scale(numbers, ramp or RAMP)
    return categories(texts, palette or PALETTE)


def as_texts(values: Sequence[Any]) -> list[str | None]:
    """Each value as text, or None if it is missing. Among numbers a word such as NA is missing; among words, a word."""
    texts = [None if is_missing(value) or _is_nan(value) else str(value) or None for value in values]
    distinct = {text for text in texts if text is not None}
    marks = {text for text in distinct if text.strip().casefold() in NO_NUMBER}
    if marks and marks != distinct and all(map(_is_quantity, distinct - marks)):
        return [None if text in marks else text for text in texts]
    return texts


def categories(texts: list[str | None], palette: Sequence[str]) -> Coloring:
    """A colour for each of the commonest texts. The rarer ones and the missing ones share the neutral colour."""
    counts = Counter(text for text in texts if text is not None)
    commonest = sorted(counts, key=lambda text: (-counts[text], text))[: len(palette)]
    labels = sorted(commonest, key=_natural)
    colors = [*palette[: len(labels)], NEUTRAL]
    code_of: dict[str | None, int] = {label: code for code, label in enumerate(labels)}
    codes = [code_of.get(text, len(labels)) for text in texts]

    neutral_meanings = []
    if len(counts) > len(labels):
        neutral_meanings.append(f"{len(counts) - len(labels):,} others")
    if None in texts:
        neutral_meanings.append("no value")
    if neutral_meanings:
        labels.append(" or ".join(neutral_meanings))
    return Coloring(codes, colors, labels)


def _natural(text: str) -> str:
    """A key that sorts 9 before 10, and ignores letter case."""
    return re.sub(r"\d+", lambda number: number[0].zfill(20), text.casefold())


def _is_nan(value: Any) -> bool:
    return isinstance(value, float | np.floating) and math.isnan(value)


def _number(text: str) -> float:
    """The number in a text, which may have a decimal comma.

    A comma before exactly three digits may separate thousands instead, so such a text counts as no number.
    """
    return float(re.sub(r",(?!\d{3}$)", ".", text))


def _is_quantity(text: str) -> bool:
    if text[0] == "0" and text[1:2].isdigit():  # such as 01, which is a code
        return False
    try:
        return math.isfinite(_number(text))
    except ValueError:
        return False


def _scale(numbers: np.ndarray, ramp: Sequence[str]) -> Coloring:
    """Equal steps from the lowest number to the highest. NaN gets the neutral colour."""
    low = float(np.nanmin(numbers))
    high = float(np.nanmax(numbers))
    codes = _steps((numbers - low) / (high - low or 1))
    return Coloring(codes, [*_blended(ramp, RAMP_STEPS), NEUTRAL], labels=[], limits=(low, high))


def by_ratio(scale: Coloring, degrees: np.ndarray) -> Coloring:
    """The scale of these degrees or hidden degrees, in steps of equal ratio if they span a factor of ten.

    The steps start at 1 or above, since a degree can be 0, and a hidden degree as near 0 as it likes.
    """
    low = max(float(degrees.min()), 1.0)
    high = float(degrees.max())
    if high < LOGARITHMIC_FROM * low:
        return scale
    shares = np.log(np.maximum(degrees, low) / low) / math.log(high / low)
    return scale._replace(codes=_steps(shares), limits=(low, high), is_logarithmic=True)


def _steps(shares: np.ndarray) -> list[int]:
    """The code of the colour at each share of a scale's length. NaN gets the code after the last."""
    steps = np.minimum(shares * RAMP_STEPS, RAMP_STEPS - 1)
    return np.nan_to_num(steps, nan=RAMP_STEPS).astype(int).tolist()


def _blended(ramp: Sequence[str], count: int) -> list[str]:
    """`count` colours, evenly spaced along the ramp. All are written as ``#rrggbb``."""
    stops = np.array([list(bytes.fromhex(color.removeprefix("#"))) for color in ramp])
    places = np.linspace(0, len(ramp) - 1, count)
    channels = [np.interp(places, range(len(ramp)), channel) for channel in stops.T]
    return ["#" + bytes(rgb).hex() for rgb in np.column_stack(channels).round().astype(int).tolist()]


def as_groups(labels: Sequence[Any]) -> list[str]:
    """Numbered groups as text, so that they are never taken for a quantity."""
    return [f"group {label}" for label in labels]
