"""Showing a map and a report in a notebook."""

from html import escape
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from mercator.common import journal
from mercator.common.types import Ints
from mercator.derived import restricted
from mercator.embedding import Embedding, network_on
from mercator.network import Network
from mercator.plot._document import document
from mercator.plot._explorer import NO_COLUMN, explorer_data

MAP_HEIGHT = 560  # in pixels
REPORT_HEIGHT = 760
MOST_NODES = 5000  # every display is saved in the notebook, so a large map shows only its hubs
MOST_LINKS = 50_000
SHRINKING = 0.8  # the share of the hubs that stays, for as long as they have too many links

if TYPE_CHECKING:
    LocalPath = Path
else:
    LocalPath = type(Path())  # before Python 3.12, Path itself cannot be a base


class ReportPath(LocalPath):
    """The path of a report, which a notebook shows as the page itself."""

    _page: str | None = None  # a path that is derived from this one has none

    def _repr_html_(self) -> str | None:
        return None if self._page is None else _frame(self._page, REPORT_HEIGHT)


def showing(path: Path, page: str) -> Path:
    """The same path, which a notebook shows as this page."""
    shown = ReportPath(path)
    shown._page = page
    return shown


def map_frame(embedding: Embedding) -> str:
    """The map to explore, as HTML. It reads no file, and takes none of the report's slow analyses."""
    network = embedding.network or network_on(embedding, np.empty((0, 2), np.intp))
    hubs = _hubs(embedding, network)
    complete = len(hubs) == len(embedding)
    with journal.withholding():
        if complete:
            data = explorer_data(embedding, network)
        else:
            data = explorer_data(restricted(embedding, hubs), network.subnetwork(hubs))

    notes = [data["caption"]]
    if not complete:
        notes.append(f"The {len(hubs):,} nodes of highest κ, and the links among them; mercator.report shows all")
    if embedding.network is None:
        notes.append("This map holds no links; mercator.report shows it with its network")
    data |= {"complete": complete, "caption": ". ".join(filter(None, notes))}
    if data["color"] == NO_COLUMN:
        titles = [column["title"] for column in data["columns"]]
        data["color"] = titles.index("community" if "community" in titles else "kappa")
    return _frame(document("Hyperbolic map", data), MAP_HEIGHT)


def _hubs(embedding: Embedding, network: Network) -> Ints:
    """The nodes of highest kappa, as many as a notebook should hold, in the map's order."""
    hubs = np.argsort(-embedding.kappa, kind="stable")[:MOST_NODES]
    while network.subnetwork(hubs).n_links > MOST_LINKS:
        hubs = hubs[: int(SHRINKING * len(hubs))]
    return np.sort(hubs)


def _frame(page: str, height: int) -> str:
    """A frame that holds the page itself, and gives it no access to the notebook."""
    return (
        f'<iframe title="Hyperbolic map" sandbox="allow-scripts allow-downloads" '
        f'style="width: 100%; height: {height}px; border: 0" srcdoc="{escape(page)}"></iframe>'
    )
