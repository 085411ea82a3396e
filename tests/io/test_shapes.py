"""An ordinary file gives the network that its owner meant, or a message that says why not."""

import bz2
import contextlib
import csv
import io
import json
import lzma
import tarfile
import warnings
import zipfile
from pathlib import Path

import igraph
import networkx as nx
import numpy as np
import pandas as pd
import pytest
import scipy.io
import scipy.sparse
from hypothesis import given, settings
from hypothesis import strategies as st

import mercator
from mercator.cli import main
from mercator.io import containers

CASES = Path(__file__).with_name("cases")
EXPECTED = list(csv.reader((CASES / "expected.tsv").read_text("utf-8").splitlines()[3:], delimiter="\t"))
REFUSED = {
    "spaced_names.edgelist",
    "sections.mpx",
    "nodes_then_links.tgf",
    "comment_first.dot",
    "roads.tntp",
    "aspects.cx2",
}


def links_of(network):
    return {frozenset((str(network.names[i]), str(network.names[j]))) for i, j in network.links}


def edges_of(graph):
    return {frozenset(map(str, edge)) for edge in graph.edges}


def quietly(given, **options):
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        return mercator.read(io.StringIO(given) if isinstance(given, str) else given, **options)


@pytest.mark.parametrize(("file", "nodes", "links", "name", "word"), EXPECTED, ids=[row[0] for row in EXPECTED])
def test_each_case(file, nodes, links, name, word):
    if file in REFUSED:
        with pytest.raises(mercator.InputError, match=word):
            mercator.read(CASES / file)
        return
    network = mercator.read(CASES / file)
    assert (network.n_nodes, network.n_links) == (int(nodes), int(links))
    assert name in ("-", *network.names)


def frame(graph):
    return nx.to_pandas_adjacency(graph)


def numbered(graph, first=0):
    return nx.convert_node_labels_to_integers(graph, first)


def as_igraph(graph):
    result = igraph.Graph(len(graph), numbered(graph).edges)
    result.vs["name"] = result.vs["label"] = list(graph)
    result.es["weight"] = [weight for *_, weight in graph.edges(data="weight")]
    return result


def pajek(graph, path):
    result = as_igraph(graph)
    result.vs["id"] = list(graph)  # where igraph 0.11 looks for the names
    result.write_pajek(path)


def triangle(graph, path, upper):
    matrix = nx.to_numpy_array(graph)
    rows = (f"{name} " + " ".join(map(str, matrix[i, i:] if upper else matrix[i, :i])) for i, name in enumerate(graph))
    Path(path).write_text("\n".join(rows))


def metis(graph, path):
    graph = numbered(graph, 1)
    rows = (" ".join(f"{other} {data['weight']}" for other, data in graph[node].items()) for node in graph)
    Path(path).write_text("\n".join([f"{len(graph)} {graph.size()} 001", *rows, ""]))


def dl(graph, path):
    head = f"DL N={len(graph)}\nFORMAT = FULLMATRIX\nLABELS:\n{','.join(graph)}\nDATA:\n"
    Path(path).write_text(head + frame(graph).to_csv(sep=" ", header=False, index=False))


def dump(convert):
    return lambda graph, path: Path(path).write_text(json.dumps(convert(graph)))


# Each file's name; its writer; and what it calls the nodes: None for their names, or the number of the first.
WRITERS = {
    "a.edgelist": (nx.write_edgelist, None),
    "a.edge.bz2": (nx.write_weighted_edgelist, None),
    "a.adj": (nx.write_adjlist, None),
    "a.graphml": (nx.write_graphml_xml, None),
    "a.gml": (nx.write_gml, None),
    "a.gexf": (nx.write_gexf, None),
    "a.net": (nx.write_pajek, None),
    "a.json": (dump(nx.node_link_data), None),
    "b.json": (dump(nx.cytoscape_data), None),
    "c.json": (dump(nx.adjacency_data), None),
    "d.json": (dump(nx.to_dict_of_dicts), None),
    "b.graphml": (lambda graph, path: as_igraph(graph).write_graphml(path), None),
    "b.gml": (lambda graph, path: as_igraph(graph).write_gml(path), None),
    "b.net": (pajek, None),
    "b.ncol": (lambda graph, path: as_igraph(graph).write_ncol(path), None),
    "b.txt": (lambda graph, path: as_igraph(graph).write_adjacency(path, attribute="weight"), 0),
    "a.mtx": (lambda graph, path: scipy.io.mmwrite(path, nx.to_scipy_sparse_array(graph)), 1),
    "a.npz": (lambda graph, path: scipy.sparse.save_npz(path, nx.to_scipy_sparse_array(graph)), 0),
    "a.mat": (
        lambda graph, path: scipy.io.savemat(
            path, {"Problem": {"A": nx.to_numpy_array(graph), "id": 1}}, do_compression=True
        ),
        0,
    ),
    "a.npy": (lambda graph, path: np.save(path, nx.to_numpy_array(graph).astype(">f8")), 0),
    "c.txt": (lambda graph, path: np.savetxt(path, nx.to_numpy_array(graph) + np.eye(len(graph))), 0),
    "d.txt": (lambda graph, path: np.savetxt(path, np.triu(nx.to_numpy_array(graph)), "%g", ","), 0),
    "a.csv": (lambda graph, path: frame(graph).to_csv(path), None),
    "b.csv": (lambda graph, path: frame(graph).to_csv(path, index=False, sep=";", decimal=","), None),
    "c.csv": (lambda graph, path: frame(graph).to_csv(path, header=False), None),
    "d.csv": (lambda graph, path: frame(graph).iloc[:, ::-1].to_csv(path, index_label="region"), None),
    "e.csv": (lambda graph, path: frame(numbered(graph, 1)).to_csv(path), 1),
    "f.csv": (lambda graph, path: frame(numbered(graph)).to_csv(path, index=False), 0),
    "g.csv": (lambda graph, path: frame(graph).replace(0, np.nan).to_csv(path), None),
    "r.txt": (lambda graph, path: frame(graph).to_csv(path, sep=" ", index_label=False), None),
    "h.csv.zip": (lambda graph, path: nx.to_pandas_edgelist(graph).to_csv(path), None),
    "i.csv.tar.xz": (lambda graph, path: nx.to_pandas_edgelist(graph).to_csv(path, index=False), None),
    "a.xlsx": (lambda graph, path: frame(graph).to_excel(path), None),
    "b.xlsx": (lambda graph, path: nx.to_pandas_edgelist(graph).to_excel(path, index=False), None),
    "lower.txt": (lambda graph, path: triangle(graph, path, False), None),
    "upper.txt": (lambda graph, path: triangle(graph, path, True), None),
    "a.graph": (metis, 1),
    "a.dl": (dl, None),
}


def random_graph(n, seed):
    graph = nx.compose(nx.gnm_random_graph(n, 2 * n, seed), nx.cycle_graph(n))
    for (i, j), weight in zip(graph.edges, np.random.default_rng(seed).integers(5, 99, graph.size()) / 4, strict=True):
        graph[i][j]["weight"] = float(weight)
    return nx.relabel_nodes(graph, lambda i: f"n{i}x")


@pytest.mark.filterwarnings("ignore::FutureWarning", "ignore::RuntimeWarning")
@pytest.mark.parametrize("name", WRITERS)
@settings(max_examples=8)
@given(n=st.integers(6, 40), seed=st.integers(0, 1000))
def test_what_a_library_writes_is_read_back(tmp_path, name, n, seed):
    graph, (write, first) = random_graph(n, seed), WRITERS[name]
    write(graph, str(tmp_path / name))
    network, graph = quietly(tmp_path / name), graph if first is None else numbered(graph, first)
    assert links_of(network) == edges_of(graph)
    if name != "a.adj":
        graph = nx.relabel_nodes(graph, str)
        assert list(network.weights) == [graph[network.names[i]][network.names[j]]["weight"] for i, j in network.links]


@pytest.mark.parametrize(
    "name", [name for name in WRITERS if name.endswith(("json", "net", "txt", "csv", "graph", "dl", "adj", "graphml"))]
)
@settings(max_examples=25)
@given(
    edits=st.lists(
        st.tuples(st.floats(0, 1), st.integers(0, 30), st.text('019-.e" \n<>[]{}#*:,=', max_size=4)),
        min_size=1,
        max_size=3,
    )
)
@pytest.mark.filterwarnings("ignore::FutureWarning", "ignore::RuntimeWarning")
def test_a_mangled_file_ends_in_a_network_or_an_input_error(tmp_path, name, edits):
    WRITERS[name][0](random_graph(7, 1), str(tmp_path / name))
    text = (tmp_path / name).read_text()
    for place, cut, added in edits:
        text = text[: int(place * len(text))] + added + text[int(place * len(text)) + cut :]
    with contextlib.suppress(mercator.InputError):
        assert mercator.read(io.StringIO(text)).names


GRAPH = random_graph(30, 1)
ROWS = [(int(i), int(j)) for i, j in np.random.default_rng(0).permutation(numbered(GRAPH).edges)]
FRAMES = {
    "labelled": frame(GRAPH),
    "columns in another order": frame(GRAPH).iloc[:, ::-1],
    "objects": frame(GRAPH).astype(object),
    "nullable": frame(GRAPH).convert_dtypes(),
    "no index_col": pd.read_csv(io.StringIO(frame(GRAPH).to_csv())),
    "labels above only": pd.read_csv(io.StringIO(frame(GRAPH).to_csv(index=False))),
    "crosstab": pd.crosstab(*nx.to_pandas_edgelist(GRAPH)[["source", "target"]].T.to_numpy()),
    "sources and targets": [list(side) for side in zip(*GRAPH.edges, strict=True)],
    "edges with data": GRAPH.edges(data=True),
}


@pytest.mark.parametrize("given", FRAMES.values(), ids=FRAMES)
def test_objects(given):
    assert links_of(mercator.read(given)) == edges_of(GRAPH)


def test_objects_with_numbers_for_names():
    matrix, graph = nx.to_numpy_array(GRAPH), numbered(GRAPH)
    saved = pd.read_csv(io.StringIO(frame(graph).to_csv()), index_col=0)
    for thing in np.nonzero(matrix), np.array(np.nonzero(matrix)), matrix.astype(">i4"), matrix.astype(object), saved:
        assert links_of(quietly(thing)) == edges_of(graph)


def test_missing_names_are_never_nodes():
    with pytest.raises(mercator.InputError, match="row 1 has a missing value"):
        mercator.read([("a", "b"), ("b", pd.NA)])
    graph = igraph.Graph.Ring(3)
    graph.vs["name"] = ["a", pd.NA, "c"]
    with pytest.warns(mercator.MercatorWarning, match="missing or repeated"):
        assert mercator.read(graph).names == [0, 1, 2]


@pytest.mark.parametrize(
    ("head", "row"),
    [
        ("", "{t} {i} {j}"),
        ("", "{k},{i},{j},1"),
        ("", "2020-01-{day:02d}\t{i}\t{j}"),
        ("time,i,j\n", "{day},{i},{j}"),
    ],
)
def test_nodes_after_a_time_or_an_id(head, row):
    text = head + "\n".join(
        row.format(i=i, j=j, k=k, t=1000 + k // 3 * 20, day=1 + k // 9) for k, (i, j) in enumerate(ROWS)
    )
    with pytest.warns(mercator.MercatorWarning, match="columns 2 and 3 are taken"):
        assert links_of(mercator.read(io.StringIO(text))) == edges_of(numbered(GRAPH))


def test_a_first_column_of_few_values_is_a_layer():
    text = "".join(f"{k % 3 + 500} {i} {j}\n" for k, (i, j) in enumerate(ROWS))
    assert links_of(quietly(text)) == edges_of(numbered(GRAPH))
    assert "500" in quietly(text, columns="1,2").names


def test_a_container_lists_its_candidates(tmp_path, capsys):
    with zipfile.ZipFile(path := tmp_path / "two.zip", "w") as archive:
        archive.writestr("README", "about")
        archive.writestr("data/one.txt", "a b\n")
        archive.writestr("data/two.txt", "a b\nb c\n")
    np.savez(tmp_path / "two.npz", first=np.ones((3, 3)), second=np.ones((4, 4)))
    with pd.ExcelWriter(tmp_path / "two.xlsx") as book:
        for size in 3, 4:
            frame(nx.complete_graph("abcd"[:size])).to_excel(book, sheet_name=f"K{size}")
    for file, member, links in ("two.zip", "two.txt", 2), ("two.npz", "second", 6), ("two.xlsx", "K4", 6):
        with pytest.raises(mercator.InputError, match=f"choose one with `member=`: .*{member}"):
            mercator.read(tmp_path / file)
        assert mercator.read(tmp_path / file, member=member).n_links == links
    assert main([str(path)]) == 1
    assert "choose one with --member:" in capsys.readouterr().err


def packed(kind, data):
    buffer = io.BytesIO()
    if kind == "zip":
        with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
            archive.writestr("net", data)
    elif kind == "tar":
        with tarfile.open(fileobj=buffer, mode="w:gz") as archive:
            (info := tarfile.TarInfo("net")).size = len(data)
            archive.addfile(info, io.BytesIO(data))
    elif kind == "npz":
        np.savez_compressed(buffer, np.frombuffer(data, np.uint8).reshape(-1, 2))
    elif kind == "mat":
        scipy.io.savemat(buffer, {"A": np.frombuffer(data, np.uint8).reshape(-1, 2)}, do_compression=True)
    return {"bz2": bz2.compress, "xz": lzma.compress}[kind](data) if kind in ("bz2", "xz") else buffer.getvalue()


@pytest.mark.parametrize("kind", ["zip", "tar", "bz2", "xz", "npz", "mat"])
def test_every_container_has_the_limit_and_reports_damage(kind, monkeypatch):
    monkeypatch.setattr(containers, "FREE_EXPANSION", 1000)
    data = packed(kind, b"a b\n" * 500_000)
    with pytest.raises(mercator.InputError, match="larger than the limit"):
        mercator.read(io.BytesIO(data))
    with pytest.raises(mercator.InputError, match="truncated or damaged"):
        mercator.read(io.BytesIO(packed(kind, b"a b\n" * 50)[:-25]))


def test_numbers_are_read_exactly():
    texts = ["0.1", "-.5e-3", "1e22", "123456789.123456789", "9007199254740993", "0.30000000000000004", "+7.", "1E+2"]
    network = mercator.read(io.StringIO("".join(f"0 {i + 1} {text}\n" for i, text in enumerate(texts))), columns="1,2")
    assert list(network.weights) == list(map(float, texts))


@pytest.mark.parametrize("ending", ["csv", "graphml"])
def test_exports_open_again(embedded, globe, tmp_path, ending):
    odd = mercator.Embedding(["=1", "'=2", "a,b", " c", "-3", "#4", '"q"'], np.arange(1, 8), np.arange(7) / 2, 2, 0.1)
    for saved in embedded, globe[0], odd:
        saved.save(tmp_path / f"map.{ending}")
        loaded = mercator.load(tmp_path / f"map.{ending}")
        assert loaded.names == list(map(str, saved.names))
        assert np.array_equal(
            np.c_[loaded.kappa, loaded.r, loaded.positions], np.c_[saved.kappa, saved.r, saved.positions]
        )
        assert (loaded.beta, loaded.mu) == ((saved.beta, saved.mu) if ending == "graphml" else (None, None))


@pytest.mark.parametrize(
    "text",
    [
        "id,r,theta\na,10,0.5\nb,12,3\n",
        "a 10 0.5\nb 12 3\n",
        "a\t0.5\t10\nb\t3\t12\n",
        "# node angle radius\na 0.5 10\nb 3 12\n",
        f"n R T\n2 12 0.1\nid r phi\na 10 {np.degrees(0.5)}\nb 12 {np.degrees(3)}\n",
    ],
)
def test_published_tables_of_coordinates(text):
    loaded = mercator.load(io.StringIO(text))
    assert (loaded.names, list(loaded.r), list(loaded.theta)) == (["a", "b"], [10, 12], pytest.approx([0.5, 3]))


@pytest.mark.parametrize(
    ("file", "old", "new", "cause"),
    [
        ("matrix_labelled.csv", "alder;0", "alder;#DIV/0!", "line 2: .*'#DIV/0!' where a number belongs"),
        ("matrix_weighted.csv", "0,1.37", "about 0,1.37", "'about 0' where a number belongs"),
        ("matrix_labelled.csv", "\n", ";note\n", "looks like a matrix"),
    ],
)
def test_a_matrix_with_a_fault_is_never_an_edge_list(file, old, new, cause):
    with pytest.raises(mercator.InputError, match=cause):
        mercator.read(io.StringIO((CASES / file).read_text().replace(old, new, -1 if old == "\n" else 1)))


def test_a_matrix_with_an_empty_corner_totals_or_a_misspelled_label():
    assert quietly((CASES / "matrix_weighted.csv").read_text()[1:]).n_links == 26
    labelled = (CASES / "matrix_labelled.csv").read_text()
    for text, cause in (
        (labelled + "Total" + ";4" * 12, "'Total' is read as a node"),
        (labelled.replace("\nelm", "\nelms"), "only one edge"),
    ):
        with pytest.warns(mercator.MercatorWarning, match=cause):
            mercator.read(io.StringIO(text))


def test_a_title_outweighs_small_times_that_look_like_nodes():
    graph = nx.karate_club_graph()
    text = "t i j\n" + "".join(f"{time // 2} {a} {b}\n" for time, (a, b) in enumerate(graph.edges))
    with pytest.warns(mercator.MercatorWarning, match="columns 2 and 3 are taken"):
        assert links_of(mercator.read(io.StringIO(text), header=True)) == edges_of(graph)


def test_a_matrix_numbered_on_both_edges_may_have_a_zero_in_the_corner():
    graph = nx.relabel_nodes(nx.karate_club_graph(), lambda node: node + 1)
    table = np.zeros((35, 35), int)
    table[0] = table[:, 0] = range(35)
    table[1:, 1:] = nx.to_numpy_array(graph, weight=None)
    assert links_of(quietly("\n".join(",".join(map(str, row)) for row in table))) == edges_of(graph)


def test_names_of_a_word_and_a_number_are_not_split():
    text = "".join(f"Area {a} Area {b}\n" for a, b in nx.karate_club_graph().edges)
    with pytest.raises(mercator.InputError, match="names hold blanks"):
        quietly(text)
