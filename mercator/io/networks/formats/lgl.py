"""The format of the Large Graph Layout program, through igraph. A line ``# a`` comes before the neighbours of a."""

import functools
import re

import numpy as np

from mercator.io.networks.formats.igraph_reading import read_with
from mercator.io.networks.links import Links, labelled
from mercator.io.networks.objects import from_igraph
from mercator.io.networks.options import Options
from mercator.io.source import Source
from mercator.io.table import GAPS

NEIGHBOUR_WITHOUT_WEIGHT = re.compile(rb"(?m)^[ \t]*[^#\s]+(?=[ \t]*$)")
GAP_WORDS = "|".join(map(re.escape, sorted(GAPS - {""}))).encode()
# A neighbour whose weight is a word such as n/a, which igraph would refuse.
UNKNOWN_WEIGHT = re.compile(rb"(?im)^(?P<neighbour>[ \t]*[^#\s]+)[ \t]+(%b)[ \t]*$" % GAP_WORDS)


def read_lgl(source: Source, options: Options) -> Links:
    import igraph

    source.check_line_lengths()
    text = NEIGHBOUR_WITHOUT_WEIGHT.sub(rb"\g<0> nan", source.text)  # igraph 0.11 would give it a weight of zero
    text = UNKNOWN_WEIGHT.sub(rb"\g<neighbour> nan", text)
    graph = read_with(functools.partial(igraph.Graph.Read_Lgl, directed=False), text, source, "LGL")
    links = from_igraph(graph, options.weights, named=False)
    if links.weights is not None and np.isnan(links.weights).all():
        links.weights = None
        links.weights_from = None
    return labelled(links)
