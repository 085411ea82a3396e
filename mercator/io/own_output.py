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

# No other program uses these endings, and what is in such a file can be made again from its map.
OUR_ENDINGS = (".inf_log", ".inf_coord_raw", *validation_files.SUFFIXES)
OUR_TITLES = re.compile(rb"name,block\n|name,kappa,.*,angle_90,kappa_low,kappa_high\n")  # of members, and of regions
EDGE_LAYOUT = Layout(format="edgelist", columns=(1, 2), header=False)


def write_with_network(embedding: Embedding, map_path: StrPath, network: Network, edge_path: StrPath) -> None:
    """Write a network that we made as an edge list, and its map with a provenance that names that list."""
    write_text(edge_path, edge_lines(network))
    provenance = Provenance(input=Path(edge_path).absolute(), layout=EDGE_LAYOUT, embedded=fingerprint(network))
    changed(embedding, network=None, thinning={}, provenance=provenance).save(map_path)


def is_own_output(path: Path) -> bool:
    """Whether a command of ours wrote this file. Maps, pages and pictures name their writer."""
    if path.suffix in OUR_ENDINGS:
        return True
    if path.suffix == ".edge":
        return any(_was_written_with(path, path.with_suffix(ending)) for ending in (".truth", ".inf_coord"))
    with path.open("rb") as file:
        start = file.read(4096)
    return bool(OUR_TITLES.match(start)) if path.suffix == ".csv" else WRITER.encode() in start


def _was_written_with(edge_path: Path, map_path: Path) -> bool:
    """Whether `write_with_network` wrote these two, and the links have not changed since.

    An edge list bears no mark of ours, since not every program that reads one passes over comments.
    """
    try:
        with journal.withholding():
            embedding = load(map_path)
            provenance = embedding.provenance
            if provenance is None or provenance.recipe is not None or provenance.input is None:
                return False
            if provenance.input.name != edge_path.name:
                return False
            network = read(edge_path, kind=embedding.kind, **EDGE_LAYOUT.options())
            return not network.ignored and fingerprint(network) == provenance.embedded
    except MercatorError:
        return False
