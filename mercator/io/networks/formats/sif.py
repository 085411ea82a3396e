"""Cytoscape's simple interaction format."""

from mercator.io import table
from mercator.io.networks.links import Links, numbered
from mercator.io.networks.options import Options
from mercator.io.source import Source


def read_sif(source: Source, options: Options) -> Links:
    """Rows of a node, a kind of link, and any number of partners. Tabs, where a file has any, separate them."""
    source.check_line_lengths()
    delimiter = "\t" if b"\t" in source.text else table.BLANKS
    nodes = []
    pairs = []
    kinds = []
    for offset, cells in table.rows(source, delimiter):
        fields = [cell for cell in cells if cell]
        if len(fields) == 2:
            cause = "a SIF row has a node alone, or a node, a kind of link and its partners; this has two fields"
            raise source.error(cause, source.line_at(offset))
        nodes += fields[:1]
        for partner in fields[2:]:
            pairs.append((fields[0], partner))
            kinds.append(fields[1])
    links = numbered(pairs, nodes)
    links.layers = kinds
    return links
