"""From the options about groups and colours to the sectors, the names on the map and the colour of each node."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from mercator.analysis.structure.communities import communities as find_communities
from mercator.common.journal import warn
from mercator.embedding import Embedding
from mercator.errors import InputError
from mercator.io.node_table import by_name
from mercator.plot._colors import Coloring, as_groups, as_texts, by_ratio
from mercator.plot._columns import Columns
from mercator.plot._palettes import for_groups, painted, painted_groups, plain, without_grey
from mercator.plot._regions import named_after
from mercator.plot._views import View


class Groups(NamedTuple):
    """Each node's community, and the name on the map under which it falls. Either is None if it is not drawn."""

    communities: list[str | None] | None
    names: list[str | None] | None
    title: str = ""  # of the column that the names come from
    new_names: Mapping[str, str] = {}  # of the communities that were named after a column


class Paint(NamedTuple):
    """The nodes' colours, and whether to draw a key with this title."""

    coloring: Coloring
    title: str
    has_key: bool


def groups_of(embedding: Embedding, columns: Columns, communities: Any, community_names: Any, regions: Any) -> Groups:
    """What the three options about groups ask for."""
    if community_names is not None:
        if regions is not None:
            raise InputError("`regions=` and `community_names=` both write names on the map; choose one")
        if communities is False:
            raise InputError("`community_names=` names the communities, which `communities=False` leaves out")
        unnamed = _communities(embedding, columns, True if communities is None else communities) or []
        new_names = named_after(unnamed, as_texts(columns.values("community_names", community_names)[1]))
        names = [new_names.get(group or "") for group in unnamed]
        return Groups([name or group for name, group in zip(names, unnamed, strict=True)], names, "", new_names)

    sectors = _communities(embedding, columns, communities)
    if regions is not None:
        title, values = columns.values("regions", regions)
        return Groups(sectors, as_texts(values), title)
    return Groups(sectors, sectors if isinstance(communities, str) else None)


def _communities(embedding: Embedding, columns: Columns, communities: Any) -> list[str | None] | None:
    """The name of each node's community, if communities are to be drawn."""
    if communities is None or communities is False:
        return None
    if isinstance(communities, str):
        return as_texts(columns.values("communities", communities)[1])
    if communities is True:
        communities = find_communities(embedding)
    groups = by_name(communities, embedding.names)
    if all(group is None for group in groups):
        warn(f"`communities=` has no group for any node of the map, whose names are like {embedding.names[0]!r}")
    return [None if group is None else name for group, name in zip(groups, as_groups(groups), strict=True)]


def paint_of(
    embedding: Embedding, view: View, columns: Columns, groups: Groups, color: Any, palette: Any, legend: bool | None
) -> Paint:
    """Colour by the first that there is of `color`, the communities, the regions and the sides."""
    has_groups = groups.communities is not None or groups.names is not None
    if color is None and not has_groups and embedding.side is not None:
        color = "side"
    if color is not None:
        title, values = columns.values("color", color)
        coloring = painted(values, palette)
        if coloring.limits and columns.holds_degrees(color):
            coloring = by_ratio(coloring, np.array(values))
    elif groups.communities is not None:
        title, values = "", groups.communities
        coloring = painted_groups(values, for_groups(palette, values, groups.new_names))
    elif groups.names is not None:
        title, values = groups.title, groups.names
        coloring = painted_groups(values, palette)
    else:
        return Paint(plain(len(embedding), palette), "", has_key=False)

    if coloring.limits:
        return Paint(coloring, title, has_key=legend is not False)
    texts = as_texts(values)
    has_key = texts != groups.names if legend is None else legend
    if not isinstance(palette, Mapping):
        coloring = without_grey(coloring, texts, columns.degrees, view.directions, has_key)
    return Paint(coloring, title, has_key)


def sector_coloring(communities: list[str | None], view: View, columns: Columns) -> Coloring:
    """The colours of the communities, where something else colours the nodes."""
    coloring = painted_groups(communities, None)
    return without_grey(coloring, communities, columns.degrees, view.directions, has_legend=False)
