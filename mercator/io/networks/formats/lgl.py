"""The format of the Large Graph Layout program, through igraph. A line ``# a`` comes before the neighbours of a."""

import functools
import re

from mercator.io.networks.formats.igraph_reading import read_with
from mercator.io.networks.links import Links, labelled
from mercator.io.networks.objects import from_igraph
from mercator.io.networks.options import Options
from mercator.io.source import Source

NEIGHBOUR_WITHOUT_WEIGHT = re.compile(rb"(?m)^[ \t]*[^#\s]+(?=[ \t]*$)")


def read_lgl(source: Source, options: Options) -> Links:
    import igraph

    source.check_line_lengths()
    text = NEIGHBOUR_WITHOUT_WEIGHT.sub(rb"\g<0> nan", source.text)  # igraph 0.11 would give it a weight of zero
    graph = read_with(functools.partial(igraph.Graph.Read_Lgl, directed=False), text, source, "LGL")
    return labelled(from_igraph(graph, options.weights, named=False))
