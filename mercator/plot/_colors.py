"""From a column of values to colours, in the same way for figures and for the report."""

import math
import re
from collections import Counter
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

PALETTE = (
    *("#1f6fb4", "#e8741a", "#2b9a48", "#d12f3c", "#8757b8", "#12a9bd", "#d9589f", "#8c5a3c", "#a8a818", "#1d3557"),
    *("#7fb2e5", "#f5b971", "#86cf8d", "#f0958f", "#c1a4e0", "#0b6b63", "#7a1f4d", "#5c6b12"),
)
RAMP = ("#440154", "#46327e", "#365c8d", "#277f8e", "#1fa187", "#4ac16d", "#a0da39", "#e5d50f")  # after viridis
NEUTRAL = "#a9adb3"
RAMP_STEPS = 32


class Coloring(NamedTuple):
    """Node i has the colour ``colors[codes[i]]``. A scale has `limits`; categories have `labels`."""

    codes: list[int]
    colors: list[str]
    labels: list[str]
    limits: tuple[float, float] | None = None


def coloring(
    values: Sequence[Any], palette: Sequence[str] | None = None, ramp: Sequence[str] | None = None
) -> Coloring:
    """Numbers with many distinct values go on a scale. Anything else is a category; the rarest share one."""
    texts = [None if value is None or str(value) == "" or _is_nan(value) else str(value) for value in values]
    palette = palette or PALETTE
    counts = Counter(text for text in texts if text is not None)
    if len(counts) > len(PALETTE) and all(map(_is_quantity, counts)):
        return _scale(np.array([math.nan if text is None else _number(text) for text in texts]), ramp or RAMP)
    labels = sorted(sorted(counts, key=lambda text: (-counts[text], text))[: len(palette)], key=_natural)
    code = {label: i for i, label in enumerate(labels)}
    codes = [code.get(text, len(labels)) if text is not None else len(labels) for text in texts]
    rest = [f"{len(counts) - len(labels):,} others"] * (len(counts) > len(labels)) + ["no value"] * (None in texts)
    return Coloring(codes, [*palette[: len(labels)], NEUTRAL], [*labels, *[" or ".join(rest)] * bool(rest)])


def _natural(text: str) -> str:
    """Sorts 9 before 10."""
    return re.sub(r"\d+", lambda number: number[0].zfill(20), text.casefold())


def _is_nan(value: Any) -> bool:
    return isinstance(value, float | np.floating) and math.isnan(value)


def _number(text: str) -> float:
    """A comma before exactly three digits may separate thousands, so that text is left as a category."""
    return float(re.sub(r",(?!\d{3}$)", ".", text))


def _is_quantity(text: str) -> bool:
    try:
        return math.isfinite(_number(text)) and not (text[0] == "0" and text[1:2].isdigit())  # 01 is a code
    except ValueError:
        return False


def _scale(numbers: np.ndarray, ramp: Sequence[str]) -> Coloring:
    low, high = float(np.nanmin(numbers)), float(np.nanmax(numbers))
    steps = np.minimum((numbers - low) / (high - low or 1) * RAMP_STEPS, RAMP_STEPS - 1)
    stops = np.array([list(bytes.fromhex(color[1:])) for color in ramp]).T
    mixed = [np.interp(np.linspace(0, len(ramp) - 1, RAMP_STEPS), range(len(ramp)), channel) for channel in stops]
    colors = ["#" + bytes(color).hex() for color in np.array(mixed).T.round().astype(int).tolist()]
    return Coloring(np.nan_to_num(steps, nan=RAMP_STEPS).astype(int).tolist(), [*colors, NEUTRAL], [], (low, high))


def as_groups(labels: Sequence[Any]) -> list[str]:
    """Numbered groups as text, so that they are never taken for a quantity."""
    return [f"group {label}" for label in labels]
