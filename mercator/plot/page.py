"""The report: one HTML file with a map to explore, the scores and the validation."""

import base64
import contextlib
import hashlib
import json
import os
from collections.abc import Iterable, Sequence
from html import escape
from importlib.resources import files
from pathlib import Path
from string import Template
from typing import Any

from mercator.analysis.links.missing_links import missing_links
from mercator.analysis.quality import score as scoring
from mercator.analysis.quality.validate import validate
from mercator.analysis.replay import map_and_network
from mercator.analysis.structure.communities import communities
from mercator.analysis.structure.route import routing_radii
from mercator.common.arguments import network_second
from mercator.common.journal import warn
from mercator.common.types import StrPath
from mercator.embedding import Embedding, facts, has_law, role_columns
from mercator.errors import InputError, MissingExtraError
from mercator.io.atomic import check_writable, write_text
from mercator.io.maps.inf_coord import WRITER
from mercator.io.maps.loading import EmbeddingLike
from mercator.io.networks.reading import NetworkLike
from mercator.io.node_table import columns_about, pick_column
from mercator.io.source import path_of
from mercator.model.kinds import kind_of
from mercator.names import NameIndex
from mercator.network import Network, undirected
from mercator.plot import _checks
from mercator.plot._canvas import new_figure, rendered
from mercator.plot._colors import as_groups, coloring
from mercator.plot._views import view_of

SCRIPTS = ("views.js", "scene.js", "controls.js", "routes.js")
MISSING_FOR_EACH = 5  # the missing links that are listed for each node
PLOT_DPI = 120  # the plots are part of the file, so they are kept small


def _has_network_second(embedding: EmbeddingLike, second: Any, last: Any) -> bool:
    """Whether three positional arguments are the map, the network and the page's path, in that order."""

    def is_page(path: Any) -> bool:
        return os.fsdecode(path).lower().endswith((".html", ".htm"))

    if path_of(last) is None:
        return False
    if path_of(second) is None:
        return True
    return is_page(last) and not is_page(second)


@network_second(_has_network_second)
def report(
    embedding: EmbeddingLike,
    path: StrPath,
    network: NetworkLike | None = None,
    *,
    nodes: Any = None,
    color: str | None = None,
    title: str | None = None,
    missing: bool | Sequence[tuple[Any, Any, float]] = True,
    threads: int | None = None,
) -> Path:
    """Write a self-contained HTML page about a map, and return its path.

    Parameters
    ----------
    embedding : an Embedding, or its file.
    path : the file to write.
    network : its network. By default it is the one that the map holds or names. It may also be the second argument.
    nodes : a node table: a delimited file with a header, a DataFrame, or a dict of columns.
    color : the column to colour by at first: one of the table or of the input's attributes, or "community".
    title : the page's heading; by default, the name of the network's file.
    missing : the missing links to list for each node: what ``missing_links(network, each=5)`` returned; True for a
        quicker list that uses paths alone; or False for none.
    threads : the most threads to use; by default, all.
    """
    inputs = [path_of(source) for source in (embedding, network, nodes)]
    embedding, network = map_and_network(embedding, network)
    check_writable(path, [*inputs, network.path])
    if color is None and embedding.side is not None:
        color = "side"
    if title is None:
        title = network.path.name if network.path else "Hyperbolic map"

    columns = _node_columns(embedding, network, nodes, threads)
    data = _script_data(embedding, network, columns, color)
    data["missing"] = _missing_by_node(network, missing, threads)
    scores = scoring.score(embedding, network, threads=threads)
    parameters = facts(embedding) | {"links": f"{network.n_links:,}"}
    script = "\n".join(_asset(name) for name in SCRIPTS)
    page = Template(_asset("report.html")).substitute(
        generator=WRITER,
        title=escape(title),
        style=_asset("report.css"),
        script=script,
        script_hash=base64.b64encode(hashlib.sha256(script.encode()).digest()).decode(),  # the page runs no other
        data=json.dumps(data, separators=(",", ":")).replace("<", "\\u003c"),  # so that no name can close the tag
        warnings="".join(f'<p class="warning">{escape(text)}</p>' for text in embedding.warnings),
        parameters=_table(parameters.items()),
        scores=_table((name, scoring.shown(scores, name), scoring.MEANINGS[name]) for name in scores),
        sampling=escape(scoring.sampling_note(scores)),
        validation=_validation(embedding, network, threads),
    )
    write_text(path, [page])
    return Path(path)


def _asset(name: str) -> str:
    return (files("mercator.plot") / "assets" / name).read_text("utf-8")


def _node_columns(embedding: Embedding, network: Network, nodes: Any, threads: int | None) -> dict[str, list[Any]]:
    """The columns that the page can colour by. The user's come first, and prevail over ours of the same title."""
    groups = communities(embedding, network, threads=threads)
    columns = columns_about(embedding.names, network, nodes)
    columns.setdefault("community", as_groups(groups.tolist()))
    of_roles = role_columns(embedding)
    if kind_of(network).directed:
        of_roles = {"out_degree": network.out_degrees, "in_degree": network.in_degrees, **of_roles}
    for title, column in of_roles.items():
        columns.setdefault(title, column.round(3).tolist())
    return columns


def _script_data(
    embedding: Embedding, network: Network, columns: dict[str, list[Any]], color: str | None
) -> dict[str, Any]:
    """What the page's script draws. Numbers are rounded, to keep the file small."""
    view = view_of(embedding)
    directed = kind_of(network).directed
    return {
        "names": [str(name) for name in embedding.names],
        "kappa": [float(f"{value:.4g}") for value in embedding.kappa.tolist()],
        "r": embedding.r.round(4).tolist(),
        "links": undirected(network).links.ravel().tolist(),
        "sending": routing_radii(embedding).round(4).tolist() if directed else None,
        "arrows": network.links.ravel().tolist() if directed else None,
        "caption": view.caption,
        **view.browser_data(),
        "columns": [_column_data(title, values) for title, values in columns.items()],
        "color": -1 if color is None else list(columns).index(pick_column(columns, color)),
    }


def _column_data(title: str, values: list[Any]) -> dict[str, Any]:
    texts = ["" if value is None else str(value) for value in values]
    return {"title": title, "values": texts, **coloring(values)._asdict()}


def _missing_by_node(
    network: Network, missing: bool | Sequence[tuple[Any, Any, float]], threads: int | None
) -> list[list[float]]:
    """For each node, the indices of its likeliest partners, each followed by its probability."""
    rows: Sequence[tuple[Any, Any, float]] = []
    if missing is True:
        with contextlib.suppress(InputError):  # a tree or a tiny network has too few links to learn from
            rows = missing_links(network, each=MISSING_FOR_EACH, dimensions=(), seed=0, threads=threads)
    elif missing is not False:
        rows = missing
    nodes, partners = NameIndex(network.names).require_pairs(row[:2] for row in rows)
    probabilities = [float(f"{row[2]:.2g}") for row in rows]
    by_node: list[list[float]] = [[] for _ in network.names]
    for node, partner, probability in zip(nodes.tolist(), partners.tolist(), probabilities, strict=True):
        by_node[node] += [partner, probability]
    return by_node


def _table(rows: Iterable[Iterable[str]]) -> str:
    lines = ("".join(f"<td>{escape(cell)}</td>" for cell in row) for row in rows)
    return "<table>" + "".join(f"<tr>{line}</tr>" for line in lines) + "</table>"


def _validation(embedding: Embedding, network: Network, threads: int | None) -> str:
    """The page's section on the validation, as HTML."""
    if not has_law(embedding):
        return "<p>The embedding has no β and μ, so no networks can be drawn from it.</p>"
    result = validate(embedding, network, threads=threads)
    rows = ((name, f"{value:.3f}", f"{word}: {meaning}") for name, (value, word, meaning) in result.verdicts.items())
    text = f"<p>The network beside {result.samples} networks drawn from the map.</p>{_table(rows)}"
    try:
        figure = new_figure(*_checks.PANEL_SIZE)
    except MissingExtraError as error:
        warn(f"the report has no validation plots: {error}")
        return f"{text}<p>There are no plots: {escape(str(error))}.</p>"
    _checks.validation(result, axes=figure.subplots(2, 4))
    picture = base64.b64encode(rendered(figure, dpi=PLOT_DPI)).decode()
    return f'{text}<img alt="The eight validation plots" src="data:image/png;base64,{picture}">'
