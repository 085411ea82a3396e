"""Writing a network beside its map, and telling our earlier output from a user's own file."""

import re
from pathlib import Path

from mercator.common import journal
from mercator.common.types import StrPath
from mercator.derived import changed
from mercator.embedding import Embedding
from mercator.errors import MercatorError
from mercator.fingerprint import fingerprint
from mercator.io.atomic import write_text
from mercator.io.maps import validation_files
from mercator.io.maps.inf_coord import WRITER
from mercator.io.maps.loading import load
from mercator.io.networks.edge_writer import edge_lines
from mercator.io.networks.reading import read
from mercator.network import Network
from mercator.provenance import Layout, Provenance

MAP_ENDINGS = (".truth", ".inf_coord")
REGION_TITLES = re.compile(rb"name,kappa,.*,angle_90,kappa_low,kappa_high\n")
REPORT_POLICY = b"""content="default-src 'none'; img-src data:; style-src 'unsafe-inline'; script-src 'sha256-"""
WRITTEN_TOGETHER = 60  # seconds
EDGE_LAYOUT = Layout(format="edgelist", columns=(1, 2), header=False)


def write_with_network(embedding: Embedding, map_path: StrPath, network: Network, edge_path: StrPath) -> None:
    """Write a network that we made as an edge list, and its map with a provenance that names that list."""
    write_text(edge_path, edge_lines(network, with_weights=embedding.weight_law is not None))
    provenance = Provenance(
        input=Path(edge_path).absolute(),
        layout=EDGE_LAYOUT,
        chosen=tuple(EDGE_LAYOUT.options()),
        embedded=fingerprint(network),
        recipe=embedding.provenance.recipe if embedding.provenance else None,  # which way its weights run
    )
    changed(embedding, network=None, thinning={}, provenance=provenance).save(map_path)


def is_own_output(path: Path) -> bool:
    """Whether a command of ours wrote this file.

    Maps, pages and pictures name their writer. Other files are judged by the map that was written with them.
    """
    if path.suffix == ".edge":
        return any(_was_written_with(path, path.with_suffix(ending)) for ending in MAP_ENDINGS)
    if path.name.endswith(".members.csv"):
        coarse = _our_map(path.with_suffix("").with_suffix(".inf_coord"))
        return coarse is not None and coarse.method == "renormalized"
    if path.suffix in validation_files.SUFFIXES:  # the original program writes these too, but never without a map
        map_path = path.with_suffix(".inf_coord")
        return not map_path.is_file() or is_own_output(map_path)
    with path.open("rb") as file:
        start = file.read(4096)
    if path.suffix == ".csv":
        return bool(REGION_TITLES.match(start))
    return WRITER.encode() in start or REPORT_POLICY in start  # the reports of earlier releases have only the second


def _our_map(path: Path) -> Embedding | None:
    try:
        with journal.withholding():
            return load(path) if path.is_file() and is_own_output(path) else None
    except MercatorError:
        return None


def _was_written_with(edge_path: Path, map_path: Path) -> bool:
    """Whether `write_with_network` wrote these two, and the links have not changed since.

    An edge list bears no mark of ours, since not every program that reads one passes over comments.
    """
    embedding = _our_map(map_path)
    if embedding is None:
        return False
    provenance = embedding.provenance
    if provenance is None:  # from an earlier release, so only the times of the files can tell
        apart = edge_path.stat().st_mtime - map_path.stat().st_mtime
        return embedding.method in ("planted", "renormalized") and 0 <= apart < WRITTEN_TOGETHER
    # A drawn network's truth keeps the recipe of the map that it was drawn from, and so does a coarser map.
    was_drawn = map_path.suffix == ".truth" and set(provenance.chosen) == set(EDGE_LAYOUT.options())
    was_fitted = provenance.recipe is not None and embedding.method != "renormalized" and not was_drawn
    if was_fitted or provenance.input is None or provenance.input.name != edge_path.name:
        return False
    try:
        with journal.withholding():
            network = read(edge_path, kind=embedding.kind, **EDGE_LAYOUT.options())
    except MercatorError:
        return False
    if fingerprint(network) != provenance.embedded:
        return False
    if embedding.weight_law is not None:  # a fingerprint leaves out the weights, so the times must show an edit
        return edge_path.stat().st_mtime <= map_path.stat().st_mtime
    return not network.ignored
