"""A table of unknown shape. Any of them has two first columns, so an edge list is what remains."""

import dataclasses

from mercator.io import table
from mercator.io.networks.faulty_matrix import refuse_faulty_matrix
from mercator.io.networks.formats.adjacency import as_adjacency_list, as_metis
from mercator.io.networks.formats.edge_list import read_edge_list
from mercator.io.networks.formats.text_matrix import as_matrix
from mercator.io.networks.links import Links
from mercator.io.networks.options import Options
from mercator.io.source import Source


def read_table(source: Source, options: Options) -> Links:
    """METIS, an adjacency list, a matrix or an edge list, by the shape of the whole."""
    source.check_line_lengths()
    if options.columns is None and options.weights is None:
        delimiter = table.find_delimiter(source, options.delimiter)
        sample = table.first_rows(source, delimiter)
        if links := as_metis(source):
            return dataclasses.replace(links, format="metis")
        if sample and (links := as_adjacency_list(source, delimiter, sample)):
            return dataclasses.replace(links, format="adjlist")
        for mark in dict.fromkeys(
            [delimiter, (options.delimiter and delimiter) or table.BLANKS]
        ):  # decimal commas mislead
            if links := as_matrix(
                source, mark, sample if mark == delimiter else table.first_rows(source, mark), options.kind
            ):
                return dataclasses.replace(links, format="matrix")
        refuse_faulty_matrix(source, sample, options.kind)
    return dataclasses.replace(read_edge_list(source, options), format="edgelist")
