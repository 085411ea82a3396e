"""The original program's five validation files."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from mercator.common.types import StrPath
from mercator.io.atomic import check_writable, write_text
from mercator.io.tokens import spell
from mercator.names import canonical_order

Table = Mapping[str, Any]

_PER_NODE = {
    "Degree": "degree",
    "Sum.Deg.N": "neighbour_degree_sum",
    "Avg.Deg.N": "neighbour_degree",
    "NbTriang": "triangles",
    "NbFourCyc": "four_cycles",
    "Clustering": "clustering",
    "OutDegree": "out_degree",
    "InDegree": "in_degree",
}
_PER_DEGREE = {
    "DegDist": "share",
    "CDegDist": "cumulative",
    "SumDegN": "neighbour_degree_sum",
    "AvgDegN": "neighbour_degree",
    "NbTriang": "triangles",
    "NbFourCyc": "four_cycles",
    "Clust": "clustering",
}


def _titles(keys: dict[str, str], forms: dict[str, str]) -> dict[str, str]:
    return {form.format(title): key + ending for title, key in keys.items() for form, ending in forms.items()}


# For each file, the attribute of a Validation that it shows, and the key of each of its columns.
LAYOUTS = {
    ".inf_pconn": ("connection", {"RescaledDist": "chi", "InfConnProb": "observed", "ThConnProb": "model"}),
    ".inf_theta_density": ("density", {"Theta": "theta", "InfDensity": "observed", "ThDensity": "model"}),
    ".inf_vprop": ("nodes", {"Vertex": "name"} | _titles(_PER_NODE, {"{}": "", "Avg.{}": "_mean", "Std.{}": "_std"})),
    ".inf_vstat": ("ensemble", {"Degree": "degree"} | _titles(_PER_DEGREE, {"{}Ens": "", "{}EnsStd": "_std"})),
    ".obs_vstat": ("observed", {"Degree": "degree"} | _PER_DEGREE),
}
SUFFIXES = tuple(LAYOUTS)


def write(validation: Any, root: StrPath) -> None:
    """Write the five files whose names start with `root`."""
    for suffix in SUFFIXES:
        check_writable(f"{root}{suffix}")
    for suffix, (attribute, columns) in LAYOUTS.items():
        write_text(f"{root}{suffix}", _lines(getattr(validation, attribute), columns))


def _lines(table: Table, columns: dict[str, str]) -> Iterator[str]:
    columns = {title: key for title, key in columns.items() if key in table}  # those of the map's kind
    yield "#" + "".join(f"{title:>15} " for title in columns)[1:] + "\n"
    numbers = np.column_stack([table[key] for key in columns.values() if key != "name"])
    pattern = "%15.9g " * numbers.shape[1] + "\n"
    if "name" in table:
        words = spell(table["name"])[0]
        yield from (f"{words[i]:>15} " + pattern % tuple(numbers[i].tolist()) for i in canonical_order(words))
    else:
        yield from (pattern % tuple(row) for row in numbers.tolist())
