"""Why some formats have a reader or a writer of our own.

Each test shows what igraph loses, and that we keep it. When one fails because igraph has been mended, that is one
reason less not to hand the format over.
"""

import math
import warnings
from pathlib import Path

import igraph
import networkx as nx
import numpy as np
import pytest

import mercator

CASES = Path(__file__).parent / "cases"
READERS = {
    ".graphml": igraph.Graph.Read_GraphML,
    ".net": igraph.Graph.Read_Pajek,
    ".dl": igraph.Graph.Read_DL,
    ".ncol": igraph.Graph.Read_Ncol,
}


def read_by_igraph(path):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        return READERS[path.suffix](str(path))


@pytest.mark.parametrize(
    ("case", "links"),
    [
        ("nested.graphml", 6),
        ("two_graphs.graphml", 3),
        ("pajek_blank_lines.net", 2),
        ("pajek_blank_before_arcs.net", 3),
        ("pajek_unknown_section.net", 3),
    ],
)
def test_igraph_drops_links(case, links):
    assert read_by_igraph(CASES / case).ecount() < links
    assert mercator.read(CASES / case).n_links == links


@pytest.mark.parametrize(
    ("case", "links"),
    [
        ("mixed_weights.graphml", 2),
        ("old_namespace.graphml", 2),
        ("pajek_two_relations.net", 25),
        ("pajek_bare_label.net", 1),
        ("pajek_times.net", 1),
    ],
)
def test_igraph_refuses_a_graph_file(case, links):
    with pytest.raises(igraph.InternalError):
        read_by_igraph(CASES / case)
    assert mercator.read(CASES / case).n_links == links


TABLES = {
    "triangle.dl": "dl n=3\nformat=lowerhalf\ndata:\n0\n1 0\n0 1 0\n",
    "two_mode.dl": "dl nr=2 nc=3\ndata:\n0 1 0\n0 0 1\n",
    "weights.dl": "dl n=3\ndata:\n0 3 0\n3 0 2\n0 2 0\n",
    "comment.ncol": "% made by hand today\na b\nb c\n",
    "header.ncol": "source target weight\na b 1\nb c 2\n",
    "commas.ncol": "a,b\nb,c\n",
    "quotes.ncol": '"New York" "Los Angeles"\n"New York" Boston\n',
}


@pytest.mark.parametrize("name", TABLES)
def test_igraph_refuses_a_table(tmp_path, name):
    (path := tmp_path / name).write_text(TABLES[name])
    with pytest.raises(igraph.InternalError):
        read_by_igraph(path)
    assert mercator.read(path).n_links == 2


def test_igraph_rounds_long_names_in_graphml():
    name = 1234567890123456789
    assert name not in read_by_igraph(CASES / "long_names.graphml").vs["name"]
    assert str(name) in mercator.read(CASES / "long_names.graphml").names


def test_igraphs_graphml_writer_rounds_numbers_and_fills_gaps(tmp_path):
    network = mercator.Network("ab", [(0, 1)])
    network.attributes = {"club": ["x", None]}
    embedding = mercator.Embedding(network.names, [1, 1], [math.pi, 0], 2, 1, network=network)
    embedding.to_igraph().write_graphml(str(tmp_path / "theirs.graphml"))
    embedding.save(tmp_path / "ours.graphml")
    theirs = nx.read_graphml(tmp_path / "theirs.graphml").nodes
    ours = nx.read_graphml(tmp_path / "ours.graphml").nodes
    assert theirs["n0"]["theta"] != math.pi
    assert ours["a"]["theta"] == math.pi
    assert theirs["n1"]["club"] == "None"
    assert "club" not in ours["b"]


@pytest.mark.parametrize("format", ["gml", "pajek", "dot"])
def test_the_writers_that_we_mend_round_numbers(tmp_path, format):
    graph = igraph.Graph([(0, 1)], edge_attrs={"weight": [math.pi]})
    graph.write(str(path := tmp_path / "graph"), format)
    assert repr(math.pi) not in path.read_text()


def test_igraphs_edge_list_writer_refuses_a_name_with_a_blank(tmp_path):
    """`test_written_edge_lists_read_back` shows that ours quotes it."""
    graph = igraph.Graph([(0, 1)], vertex_attrs={"name": ["New York", "b"]})
    with pytest.raises(igraph.InternalError):
        graph.write_ncol(str(tmp_path / "links.ncol"), weights=None)


@pytest.mark.parametrize("format", ["gexf", "sif", "json", "mtx", "metis"])
def test_igraph_has_no_reader(format):
    assert format not in igraph.Graph._format_mapping


def test_igraph_reads_lgl_for_us(tmp_path):
    (path := tmp_path / "net.lgl").write_text("# a\n007 2.5\né\n\n# 007\n7 3\n# alone\n", encoding="utf-8")
    with pytest.warns(mercator.MercatorWarning, match="1 of 3 links have no number for a weight"):
        network = mercator.read(path)
    assert network.names == ["7", "a", "é", "007", "alone"]
    assert network.links.tolist() == [[0, 3], [1, 2], [1, 3]]
    np.testing.assert_array_equal(network.weights, [3, np.nan, 2.5])


def test_a_faulty_lgl_file_is_refused_with_its_line(tmp_path):
    (path := tmp_path / "net.txt").write_text("# a\nb\nc 1 2\n")
    with pytest.raises(mercator.InputError, match="line 3: not valid LGL"):
        mercator.read(path, format="lgl")


def test_an_edge_list_that_ends_in_lgl_is_an_edge_list(tmp_path):
    (path := tmp_path / "net.lgl").write_text("a b\nb c\n")
    assert mercator.read(path).n_links == 2
