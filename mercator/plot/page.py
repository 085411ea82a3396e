"""The report: one HTML file with a map to explore, the scores and the validation."""

import os
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from mercator.analysis.links.missing_links import QuickPredictor
from mercator.analysis.quality.score import WORK, score
from mercator.analysis.quality.validate import validate
from mercator.analysis.replay import map_and_network
from mercator.common.arguments import network_second
from mercator.common.types import StrPath
from mercator.embedding import has_law
from mercator.errors import InputError
from mercator.io.atomic import check_writable, write_text
from mercator.io.maps.loading import EmbeddingLike
from mercator.io.networks.reading import NetworkLike
from mercator.io.source import path_of
from mercator.network import Network
from mercator.pipeline.recipe import Progress
from mercator.plot._document import document
from mercator.plot._explorer import MissingRows, explorer_data, missing_by_node
from mercator.plot._notebook import showing
from mercator.plot._sections import sections

MISSING_FOR_EACH = 5  # the missing links that are listed for each node
ALL_SCORED_UP_TO = 1000  # nodes; the scores of a larger map come from a sample, and show their standard errors
SCORED_TARGETS = 500
STAGE_STARTS = {  # about the share of the whole time that has passed when each stage starts
    "communities": 0.0,
    "missing links": 0.05,
    "scores": 0.5,
    "validation": 0.6,
    "plots": 0.8,
    "done": 1.0,
}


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
    progress: Progress | None = None,
) -> Path:
    """Write a self-contained HTML page about a map, and return its path, which a notebook shows as the page.

    Parameters
    ----------
    embedding : an Embedding, or its file.
    path : the file to write.
    network : its network. By default it is the one that the map holds or names. It may also be the second argument.
    nodes : a node table: a delimited file with a header, a DataFrame, or a dict of columns.
    color : the column to colour by at first: one of the table or of the input's attributes, "community", "degree" or
        "kappa".
    title : the page's heading; by default, the name of the network's file.
    missing : the missing links to list for each node: what ``missing_links(network, each=5)`` returned; True for a
        quicker list that uses paths alone; or False for none.
    threads : the most threads to use; by default, all.
    progress : called with the name of each stage as it starts, and the share of the whole report that is done.
    """

    def start(stage: str) -> None:
        if progress is not None:
            progress(stage, STAGE_STARTS[stage])

    inputs = [path_of(source) for source in (embedding, network, nodes)]
    embedding, network = map_and_network(embedding, network)
    check_writable(path, [*inputs, network.path])
    if title is None:
        title = network.path.name if network.path else "Hyperbolic map"

    start("communities")
    data = explorer_data(embedding, network, nodes, color, threads)
    if missing is not False:
        start("missing links")
        rows = _predicted(network, threads) if missing is True else missing
        data["missing"] = missing_by_node(network, rows)
    start("scores")
    scores = score(embedding, network, sample=_score_targets(len(embedding)), threads=threads)
    start("validation")
    validation = validate(embedding, network, threads=threads) if has_law(embedding) else None
    start("plots")
    page = document(title, data, sections(embedding, network, scores, validation))
    write_text(path, [page])
    start("done")
    return showing(Path(path), page)


def _score_targets(n_nodes: int) -> int | None:
    """The size of the scores' sample. None leaves it to `score`, whose own is the smaller in a very large map."""
    is_very_large = n_nodes * SCORED_TARGETS > WORK
    return None if n_nodes <= ALL_SCORED_UP_TO or is_very_large else SCORED_TARGETS


def _predicted(network: Network, threads: int | None) -> MissingRows:
    """Each node's likeliest missing links, from the paths around each pair alone."""
    try:
        return QuickPredictor(network, dimensions=(), seed=0, threads=threads).each(MISSING_FOR_EACH)
    except InputError:  # a tiny network has too few links to learn from
        return []
