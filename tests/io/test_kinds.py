import igraph
import networkx as nx
import numpy as np
import pandas as pd
import pytest
from scipy import sparse
from scipy.io import mmwrite

import mercator

TABLE = np.array([[1, 0, 1, 0, 0], [0, 1, 1, 0, 0], [0, 0, 1, 1, 1]])
SQUARE = np.array([[1, 0, 1], [0, 1, 1], [0, 1, 0]])


def named(network):
    return {(network.names[i], network.names[j]) for i, j in network.links.tolist()}


@pytest.fixture
def read_text(tmp_path):
    def read(text, kind, name="net.txt", **options):
        (tmp_path / name).write_text(text)
        return mercator.read(tmp_path / name, kind=kind, **options)

    return read


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("a.edge", "1 2\n2 1\n3 2\n3 2\n"),
        ("a.csv", "target,source\n2,1\n1,2\n2,3\n"),
        ("a.net", "*Vertices 3\n*Arcs\n3 2\n*Edges\n1 2\n"),
        ("a.mtx", "%%MatrixMarket matrix coordinate pattern general\n3 3 3\n1 2\n2 1\n3 2\n"),
        ("a.txt", ",1,2,3\n1,0,1,0\n2,1,0,0\n3,0,1,0\n"),
        ("a.dl", "dl n=3 format=fullmatrix\ndata:\n0 1 0\n1 0 0\n0 1 0\n"),
        ("a.json", '{"directed": true, "links": [[1, 2], [2, 1], [3, 2]]}'),
        (
            "a.graphml",
            '<graphml><graph edgedefault="directed"><edge source="3" target="2"/>'
            '<edge source="1" target="2" directed="false"/></graph></graphml>',
        ),
        (
            "a.gexf",
            '<gexf><graph><edges><edge source="3" target="2" type="directed"/><edge source="1" target="2"/>'
            "</edges></graph></gexf>",
        ),
    ],
)
def test_directions_are_kept(read_text, name, text):
    network = read_text(text, "directed", name)
    assert named(network) == {("1", "2"), ("2", "1"), ("3", "2")}
    assert (network.out_degrees.tolist(), network.in_degrees.tolist()) == ([1, 1, 1], [1, 2, 0])
    assert network.reciprocity == pytest.approx(2 / 3)
    assert "directions" not in network.ignored


def test_directed_objects_and_weights():
    graph = nx.DiGraph([("a", "b", {"weight": 2}), ("b", "a", {"weight": 2}), ("c", "b", {"weight": 5})])
    network = mercator.read(graph, kind="directed")
    assert network.weights.tolist() == [2, 2, 5]
    assert np.array_equal(network.adjacency().toarray(), nx.to_numpy_array(graph, weight=None))
    assert named(mercator.read(graph, kind="directed", threshold=3)) == {("c", "b")}
    assert mercator.read(np.triu(np.ones((4, 4)), 1), kind="directed").reciprocity == 0
    with pytest.warns(mercator.MercatorWarning, match="both ways"):
        assert mercator.read(nx.path_graph(3), kind="directed").n_links == 4
    with pytest.warns(mercator.MercatorWarning, match='kind="directed"'):
        flat = mercator.read(graph)
    with pytest.raises(mercator.InputError, match="holds no directions"):
        mercator.embed(flat, kind="directed")


@pytest.mark.parametrize("table", [TABLE, SQUARE, TABLE.T], ids=["wide", "square", "tall"])
def test_the_rows_and_columns_of_a_matrix_are_two_sides(table, tmp_path):
    frame = pd.DataFrame(table, list("abcde")[: len(table)], list("vwxyz")[: table.shape[1]])
    np.savetxt(tmp_path / "plain.txt", table, "%d")
    np.save(tmp_path / "array.npy", table)
    mmwrite(tmp_path / "sparse.mtx", sparse.coo_array(table))
    for name, options in {"both": {}, "top": {"index": False}, "left": {"header": False}}.items():
        frame.to_csv(tmp_path / f"{name}.csv", **options)
    for source in [table, table.tolist(), sparse.csr_array(table), frame, *tmp_path.iterdir()]:
        network = mercator.read(source, kind="bipartite")
        rows, columns = (sorted(np.flatnonzero(network.side == side)) for side in (0, 1))
        assert np.array_equal(network.adjacency().toarray()[np.ix_(rows, columns)], table), source


@pytest.mark.parametrize(
    ("name", "text", "links"),
    [
        ("a.edge", "z a\ny a\ny b\n", {("z", "a"), ("y", "a"), ("y", "b")}),
        ("a.edge", "1 1\n1 2\n2 1\n", {("L1", "R1"), ("L1", "R2"), ("L2", "R1")}),
        ("out.a", "% bip unweighted\n1 1\n1 2\n2 1\n", {("L1", "R1"), ("L1", "R2"), ("L2", "R1")}),
        ("a.net", "*Vertices 4 2\n*Edges\n3 1\n2 4\n", {("1", "3"), ("2", "4")}),
        ("a.dl", "dl nr=2 nc=3\ndata:\n1 0 1\n0 1 0\n", {("L1", "R1"), ("L1", "R3"), ("L2", "R2")}),
    ],
)
def test_sides_come_from_the_file(read_text, name, text, links):
    assert named(read_text(text, "bipartite", name)) == links


def test_ratings_are_not_taken_for_a_side(read_text):
    rows = np.random.default_rng(0).integers(1, [6, 300, 6], (200, 3)) + np.array([0, 1000, 0])
    network = read_text("".join(f"{user} {item} {stars}\n" for user, item, stars in rows), "bipartite")
    assert named(network) == {(str(user), str(item)) for user, item, _ in rows}


def test_sides_come_from_an_attribute_or_from_the_links():
    graph = nx.Graph([("x", "a"), ("b", "y")])
    nx.set_node_attributes(graph, {"a": 0, "b": 0, "x": 1, "y": 1}, "bipartite")
    assert named(mercator.read(graph, kind="bipartite")) == {("a", "x"), ("b", "y")}
    typed = igraph.Graph.Bipartite([True, False, True], [(0, 1), (1, 2)])
    assert mercator.read(typed, kind="bipartite").side.tolist() == [1, 0, 1]
    for source in nx.cycle_graph(6), nx.to_numpy_array(nx.cycle_graph(6)), mercator.read(nx.cycle_graph(6)):
        assert mercator.read(source, kind="bipartite").side.tolist() == [0, 1] * 3
    graph.add_edge("a", "b")
    with pytest.raises(mercator.InputError, match="between 'a' and 'b' lies within one side"):
        mercator.read(graph, kind="bipartite")


def test_an_odd_cycle_is_refused_with_one_of_its_links():
    graph = nx.Graph([(0, 1), (1, 2), (2, "a"), ("a", "b"), ("b", "c"), ("c", "a"), ("c", 3)])
    with pytest.raises(mercator.InputError, match=r"between '[abc]' and '[abc]' closes a cycle of odd length"):
        mercator.read(graph, kind="bipartite")


def test_the_default_stays_undirected_and_names_the_option():
    with pytest.warns(mercator.MercatorWarning, match='kind="bipartite"'):
        assert mercator.embed(nx.complete_bipartite_graph(6, 8), method="fast").kind == "undirected"
    with pytest.raises(mercator.InputError, match='kind="bipartite"'):
        mercator.read(sparse.csr_array(TABLE))


def test_a_map_meets_a_network_whose_sides_are_swapped_or_unprefixed():
    pairs = [(user, item) for user in range(8) for item in range(user, user + 4)]
    embedding = mercator.embed(pairs, kind="bipartite", method="fast", seed=1)
    swapped = [(f"R{item}", f"L{user}") for user, item in pairs]
    assert mercator.score(embedding, swapped)["nll"] == pytest.approx(mercator.score(embedding)["nll"])
    assert mercator.score(embedding, hidden=[(0, 4)])["hidden_mrr"] > 0


@pytest.mark.parametrize("rows", [[[0, 0], [0, 1], [1, 1]], [[user, user % 3 + 20, 0, 0, 1] for user in range(1, 12)]])
def test_rows_of_links_with_many_zeros_are_no_matrix(read_text, rows):
    text = "".join(" ".join(map(str, row)) + "\n" for row in rows)
    for network in read_text(text, "bipartite"), mercator.read(np.array(rows), kind="bipartite"):
        assert network.n_links == len(rows)


VISITS = "plant,ant,bee,fly,moth,wasp\nrose,1,0,2,0,0\nclover,3,1,0,0,1\nthistle,0,1,4,1,0\nsage,0,0,0,1,1\n"


def test_a_separator_at_the_end_of_each_row_adds_no_node(read_text):
    plain, trailing = (read_text(text, "bipartite") for text in (VISITS, VISITS.replace("\n", ",\n")))
    assert (trailing.n_nodes, named(trailing)) == (9, named(plain))


def test_the_totals_of_a_bipartite_matrix_are_pointed_out(read_text):
    with pytest.warns(mercator.MercatorWarning, match="'Total' is read as a node"):
        read_text(VISITS + "Total,4,2,6,2,2\n", "bipartite")


@pytest.mark.parametrize("cell", ["#DIV/0!", "about 1", "inf"])
@pytest.mark.parametrize(("line", "start"), [(2, "rose,1"), (5, "sage,0")])
def test_a_faulty_cell_of_a_bipartite_matrix_is_named(read_text, cell, line, start):
    with pytest.raises(mercator.InputError, match=f"line {line}: .*'{cell}' where a number belongs"):
        read_text(VISITS.replace(start, start[:-1] + cell), "bipartite")
