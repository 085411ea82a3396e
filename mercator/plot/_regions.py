"""Named groups of nodes, such as countries: where each lies, and how large and in what colour its name is."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from mercator.common.types import Floats, Ints
from mercator.plot._text import shortened

MOST_REGIONS = 250  # no figure has room for more names
LONGEST_NAME = 30  # in characters
SAMPLE = 400  # of a group's nodes, from which its place is found
WIDEST_SPREAD = 1.25  # in radians. Nodes that lie anywhere have a spread of π/2
NAME_SIZES = (0.72, 1.7)  # in font sizes: of the smallest group, and of the largest
SMALLEST_FONT = 5  # in points; journals accept no less
NAME_DARKNESS = 0.68  # a factor on its nodes' colour, so that a name can be read on white
MIXED_COLOR = np.array([0.35, 0.37, 0.41])  # for a group whose nodes have no prevailing colour
CLEAR_MAJORITY = 0.6  # of a community's nodes; a value with a smaller share is named with the next


class Region(NamedTuple):
    """Half of the region's nodes lie within the angle `spread` of the unit vector `direction`."""

    name: str
    nodes: Ints
    direction: Floats
    spread: float
    size: float
    color: Floats

    @property
    def ink(self) -> Floats:
        """The colour of its name."""
        return self.color * NAME_DARKNESS


def members_of(groups: Sequence[str | None]) -> dict[str, Ints]:
    """The nodes of each group, from the largest group down."""
    members = defaultdict(list)
    for node, group in enumerate(groups):
        if group is not None:
            members[group].append(node)
    return {group: np.array(members[group]) for group in sorted(members, key=lambda group: -len(members[group]))}


def located(directions: Floats) -> tuple[Floats, float]:
    """The middle and the angular radius of the densest half of these unit vectors.

    The mean of all would put a group that has two parts in the gap between them.
    """
    if len(directions) > SAMPLE:
        directions = np.random.default_rng(0).choice(directions, SAMPLE, replace=False)
    half = len(directions) // 2
    cosines = directions @ directions.T
    to_half = -np.partition(-cosines, half, axis=1)[:, half]
    densest = np.argmax(to_half)
    middle = directions[cosines[densest] >= to_half[densest]].sum(axis=0) + 1e-9 * directions[densest]
    return middle / np.linalg.norm(middle), float(np.arccos(np.clip(to_half[densest], -1, 1)))


def regions_of(groups: Sequence[str | None], directions: Floats, colors: Floats, font_size: float) -> list[Region]:
    """The groups that lie in one part of the map, from the largest down."""
    members = list(members_of(groups).items())[:MOST_REGIONS]
    regions = []
    for name, nodes in members:
        direction, spread = located(directions[nodes])
        if spread <= WIDEST_SPREAD:
            relative_size = np.sqrt(len(nodes) / len(members[0][1]))
            size = font_size * float(np.interp(relative_size, (0, 1), NAME_SIZES))
            size = max(size, min(font_size, SMALLEST_FONT))
            color = _prevailing(colors[nodes, :3])
            regions.append(Region(shortened(name, LONGEST_NAME), nodes, direction, spread, size, color))
    return regions


def _prevailing(colors: Floats) -> Floats:
    distinct, counts = np.unique(colors[:: len(colors) // SAMPLE + 1], axis=0, return_counts=True)
    return distinct[np.argmax(counts)] if 2 * counts.max() > counts.sum() else MIXED_COLOR


def named_after(groups: Sequence[str | None], values: Sequence[str | None]) -> dict[str, str]:
    """For each group, a name of its own from the commonest values of its nodes. A group with no value has none."""
    names = {}
    uses: Counter[str] = Counter()
    for group, nodes in members_of(groups).items():
        counts = Counter(value for node in nodes.tolist() if (value := values[node]) is not None)
        if not counts:
            continue
        commonest = [value for value, _ in counts.most_common(2)]
        is_clear = counts[commonest[0]] >= CLEAR_MAJORITY * counts.total()
        name = commonest[0] if is_clear else ", ".join(commonest)
        uses[name] += 1
        names[group] = name if uses[name] == 1 else f"{name} ({uses[name]})"
    return names
