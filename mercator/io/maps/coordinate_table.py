"""Maps as columns: our CSV and GraphML exports, and the tables of name, r and theta that other groups publish."""

import re
from typing import Any

import numpy as np

from mercator.common.journal import warn
from mercator.common.types import Floats
from mercator.embedding import Embedding, network_on
from mercator.errors import InputError
from mercator.io import table
from mercator.io.maps.export import unescaped
from mercator.io.networks.graphml import Document
from mercator.io.networks.links import numbered
from mercator.io.source import Source
from mercator.model.circle import TWO_PI
from mercator.model.kinds import BIPARTITE

TITLES = {
    "name": r"|name|id|node|vertex|label|(node|vertex)(id|name)",
    "kappa": r"kappa|κ|hiddendegree",
    "kappa_out": r"kappaout",
    "kappa_in": r"kappain",
    "side": r"side",
    "r": r"r|rho|rad|radius|radial(coord(inate)?)?|hyp(erbolic)?rad(ius)?",
    "theta": r"(theta|θ|phi|φ|angle|angular(coord(inate)?)?)(rad(ians)?|deg(rees)?)?",
}
MOST_TITLE_ROWS, ROUNDING = 10, 0.01


def as_coordinate_table(source: Source) -> Embedding | None:
    """The map, if the table has titles for its coordinates, or exactly three columns."""
    source.check_line_lengths()
    for delimiter in (*table.DELIMITERS, table.BLANKS):
        sample = table.first_rows(source, delimiter)[:MOST_TITLE_ROWS]
        headers = [(row.fields, place + 1) for place, row in enumerate(sample)]
        for titles, first in [*headers, (table.commented_titles(source, delimiter, sample[0]), 0)] if sample else []:
            places = _places(titles)
            if "r" in places and ("theta" in places or "x3" in places):
                return _read(
                    source, delimiter, first, places, in_degrees="deg" in titles[places.get("theta", 0)].lower()
                )
    for delimiter in (*table.DELIMITERS, table.BLANKS):
        sample = table.first_rows(source, delimiter)
        if sample and all(len(row.fields) == 3 and all(map(table.is_number, row.fields[1:])) for row in sample):
            turns = [all(abs(table.as_number(row.fields[i])) <= TWO_PI + ROUNDING for row in sample) for i in (1, 2)]
            if turns[0] == turns[1]:
                raise source.error(
                    "which column holds r and which theta is not clear; add a row of titles, such as: name r theta"
                )
            return _read(source, delimiter, 0, {"name": 0, "theta": 1 + turns[1], "r": 1 + turns[0]}, in_degrees=False)
    return None


def _places(titles: list[str]) -> dict[str, int]:
    plain = [re.sub(r"[\W_]", "", title[:60].casefold()) for title in titles]
    found = {word: i for i, word in enumerate(plain) if re.fullmatch(r"x\d\d?", word)}
    for key, pattern in TITLES.items():
        if matches := [i for i, word in enumerate(plain) if re.fullmatch(pattern, word)]:
            found[key] = min(matches, key=lambda i: not plain[i])
    return found


def _read(source: Source, delimiter: str, first: int, places: dict[str, int], in_degrees: bool) -> Embedding:
    rows = [row for row in table.rows(source, delimiter) if any(row.fields)][first:]
    if "side" in places and (
        "kappa" not in places or any(row.fields[places["side"] :][:1] not in (["0"], ["1"]) for row in rows)
    ):
        del places["side"]  # some other fact about the nodes
    name = places.pop("name", None if 0 in places.values() else 0)
    if name is None or not rows:
        raise source.error("the table needs a column of names, and a row for each node")
    columns = {
        key: np.array([table.as_number("".join(row.fields[i : i + 1])) for row in rows]) for key, i in places.items()
    }
    for key, column in columns.items():
        if not np.isfinite(column).all():
            raise source.error(
                f"the row has no number for {key}", source.line_at(rows[int(np.isfinite(column).argmin())].offset)
            )
    if "theta" in columns and (in_degrees or np.abs(columns["theta"]).max() > 2 * TWO_PI):
        if not in_degrees:
            warn(f"{source.name}: the angles reach {np.abs(columns['theta']).max():.4g}, so they are read as degrees")
        columns["theta"] = np.radians(columns["theta"])
    return _from_columns(source, [unescaped("".join(row.fields[name : name + 1])) for row in rows], columns, {})


def read_graphml_map(source: Source) -> Embedding:
    """The map, with its network if the file has links."""
    document = Document(source)
    records = list(document.nodes.values())
    titles = [
        title
        for title in (records[0] if records else ())
        if re.fullmatch(r"kappa(_out|_in)?|side|theta|r|x\d\d?", title)
    ]
    titles = [title for title in titles if title != "side" or document.data.get("kind") == BIPARTITE.name]
    if "r" not in titles or not {"theta", "x3"} & set(titles):
        raise source.error("the nodes of this GraphML have no r and theta, so it is no map")
    columns = {title: np.array([table.as_number(record.get(title)) for record in records]) for title in titles}
    embedding = _from_columns(source, list(document.nodes), columns, document.data)
    links = numbered(document.edges, document.nodes)
    if document.edges and len(links.names) == len(embedding):
        embedding.network = network_on(embedding, links.pairs)
    return embedding


def _from_columns(source: Source, names: list[str], columns: dict[str, Floats], facts: dict[str, Any]) -> Embedding:
    """Without kappa, the radii give it up to a factor."""
    axes = [columns[title] for title in (f"x{axis}" for axis in range(1, len(columns))) if title in columns]
    points, r = columns["theta"] if "theta" in columns else np.transpose(axes), columns["r"]
    if len(set(names)) < len(names) or not np.all(r >= 0):
        raise source.error("each node needs one row, with a radius of zero or more")
    dimension = 1 if "theta" in columns else len(axes) - 1
    kappa = columns["kappa"] if "kappa" in columns else np.exp(np.minimum((r.max() - r) * dimension / 2, 300))
    known: dict[str, Any] = {key: facts[key] for key in ("method", "seed", "nu") if key in facts}
    known["side"] = columns.get("side")
    if {"kappa_out", "kappa_in"} <= set(columns):
        kappa = np.c_[columns["kappa_out"], columns["kappa_in"]]
    try:
        return Embedding(names, kappa, points, facts.get("beta"), facts.get("mu"), r=r, **known)
    except InputError as error:
        raise source.error(str(error)) from None
