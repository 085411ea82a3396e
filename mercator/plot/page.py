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
from mercator.analysis.pairing import network_second, paired
from mercator.analysis.quality import score as scoring
from mercator.analysis.quality.validate import validate
from mercator.analysis.structure.communities import communities
from mercator.analysis.structure.route import routing_radii
from mercator.common.journal import warn
from mercator.common.types import StrPath
from mercator.embedding import Embedding, facts, role_columns
from mercator.errors import InputError, MissingExtraError
from mercator.io.atomic import check_writable, write_text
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
MISSING_FOR_EACH = 5


def _has_network_second(embedding: EmbeddingLike, second: Any, last: Any) -> bool:
    def is_page(path: Any) -> bool:
        return os.fsdecode(path).lower().endswith((".html", ".htm"))

    return path_of(last) is not None and (path_of(second) is None or (is_page(last) and not is_page(second)))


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
    network : its network, which is needed if the embedding was loaded from a file. It may also come second.
    nodes : a node table: a delimited file with a header, a DataFrame, or a dict of columns.
    color : the column to colour by at first: one of the table or of the input's attributes, or "community".
    missing : the missing links to list for each node: what ``missing_links(network, each=5)`` returned; True for a
        quicker list that uses paths alone; or False for none.
    """
    inputs = [path_of(given) for given in (embedding, network, nodes)]
    embedding, network = paired(embedding, network)
    check_writable(path, [*inputs, network.path])
    groups = {"community": as_groups(communities(embedding, network, threads=threads).tolist())}
    columns = columns_about(embedding.names, network, nodes)
    columns |= groups | _role_columns(embedding, network) | columns
    color = "side" if color is None and embedding.side is not None else color
    data = _data(embedding, network, columns, None if color is None else pick_column(columns, color))
    data["missing"] = _missing(network, missing, threads)
    scores, assets = scoring.score(embedding, network, threads=threads), files("mercator.plot") / "assets"
    script = "\n".join((assets / name).read_text("utf-8") for name in SCRIPTS)
    page = Template((assets / "report.html").read_text("utf-8")).substitute(
        title=escape(title or (network.path.name if network.path else "Hyperbolic map")),
        style=(assets / "report.css").read_text("utf-8"),
        script=script,
        script_hash=base64.b64encode(hashlib.sha256(script.encode()).digest()).decode(),
        data=json.dumps(data, separators=(",", ":")).replace("<", "\\u003c"),
        warnings="".join(f'<p class="warning">{escape(text)}</p>' for text in embedding.warnings),
        parameters=_table((facts(embedding) | {"links": f"{network.n_links:,}"}).items()),
        scores=_table((name, scoring.shown(scores, name), scoring.MEANINGS[name]) for name in scores),
        sampling=escape(scoring.sampling_note(scores)),
        validation=_validation(embedding, network, threads),
    )
    write_text(path, [page])
    return Path(path)


def _role_columns(embedding: Embedding, network: Network) -> dict[str, list[Any]]:
    degrees = {"out_degree": network.out_degrees, "in_degree": network.in_degrees} if kind_of(network).directed else {}
    return {title: column.round(3).tolist() for title, column in (degrees | role_columns(embedding)).items()}


def _data(embedding: Embedding, network: Network, columns: dict[str, list[Any]], color: str | None) -> dict[str, Any]:
    view = view_of(embedding)
    return {
        "names": [str(name) for name in embedding.names],
        "kappa": [float(f"{value:.4g}") for value in embedding.kappa.tolist()],
        "r": embedding.r.round(4).tolist(),
        "links": undirected(network).links.ravel().tolist(),
        "sending": routing_radii(embedding).round(4).tolist() if kind_of(network).directed else None,
        "arrows": network.links.ravel().tolist() if kind_of(network).directed else None,
        "caption": view.caption,
        **view.browser_data(),
        "columns": [
            {"title": title, "values": ["" if value is None else str(value) for value in values]}
            | coloring(values)._asdict()
            for title, values in columns.items()
        ],
        "color": -1 if color is None else list(columns).index(color),
    }


def _missing(
    network: Network, given: bool | Sequence[tuple[Any, Any, float]], threads: int | None
) -> list[list[float]]:
    """For each node, its likeliest partners, each followed by its probability."""
    rows = [] if isinstance(given, bool) else given
    if given is True:
        with contextlib.suppress(InputError):  # a tree, or a tiny network
            rows = missing_links(network, each=MISSING_FOR_EACH, dimensions=(), seed=0, threads=threads)
    lists: list[list[float]] = [[] for _ in network.names]
    first, second = NameIndex(network.names).require_pairs(row[:2] for row in rows)
    for i, j, row in zip(first.tolist(), second.tolist(), rows, strict=True):
        lists[i] += j, float(f"{row[2]:.2g}")
    return lists


def _table(rows: Iterable[Iterable[str]]) -> str:
    lines = ("".join(f"<td>{escape(cell)}</td>" for cell in row) for row in rows)
    return "<table>" + "".join(f"<tr>{line}</tr>" for line in lines) + "</table>"


def _validation(embedding: Embedding, network: Network, threads: int | None) -> str:
    if embedding.beta is None or embedding.mu is None:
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
    picture = base64.b64encode(rendered(figure, dpi=120)).decode()
    return f'{text}<img alt="The eight validation plots" src="data:image/png;base64,{picture}">'
