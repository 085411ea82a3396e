"""Maps saved as GraphML, GML, Pajek and DOT, and read back by us, by networkx and by igraph."""

import io
import math
import re
import warnings

import igraph
import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import mercator

AWKWARD_NAMES = [
    *('a"b', "a\\b", "end\\", '\\"', "\\n", "two\nlines", "tab\tand\rreturn", "é日😀", "\x85\x92", "&amp; & &#65;"),
    *("AT&T", " x ", "007", "7", "1.2.3", "-", "node", "<b>x</b>", "% #", "label 1234567890123456789 x", "edge ["),
]
WITH_LINKS = ["graphml", "gml", "net"]
KINDS = ["undirected", "directed", "bipartite"]


def path_map(names, kind="undirected", dimension=1, attributes=None):
    """A map of a path whose weights need all their digits, with alternating sides if it is bipartite."""
    n = len(names)
    rng = np.random.default_rng(0)
    side = np.arange(1, n + 1) % 2 if kind == "bipartite" else None
    weights = rng.random(n - 1)
    weights[0] = 1e-7
    network = mercator.Network(names, [(i + 1, i) for i in range(n - 1)], weights, kind=kind, side=side)
    network.attributes = attributes or {}
    directed = kind == "directed"
    kappa = 1 + rng.random((n, 2) if directed else n)
    points = rng.random(n) if dimension == 1 else rng.normal(size=(n, dimension + 1))
    details = {"side": side, "nu": 0.25 if directed else 0.0, "method": "fast", "seed": 2**62 + 1}
    return mercator.Embedding(names, kappa, points, math.pi, 1e-5, network=network, **details)


def weighted_links(network):
    ends = frozenset if network.kind == "undirected" else tuple
    links = [ends(network.names[node] for node in link) for link in network.links]
    return dict(zip(links, network.weights.tolist(), strict=True))


def assert_same_map(loaded, embedding):
    for fact in "kind", "beta", "mu", "nu", "method", "seed":
        assert getattr(loaded, fact) == getattr(embedding, fact)
    assert sorted(loaded.names) == sorted(embedding.names)
    order = [loaded.index(name) for name in embedding.names]
    for column in "kappa_out", "kappa_in", "r":
        assert getattr(loaded, column)[order].tolist() == getattr(embedding, column).tolist()
    assert loaded.positions[order] == pytest.approx(embedding.positions, abs=1e-14)


def dot_nodes(path):
    """The attributes of each node, as the file spells them."""
    blocks = re.findall(r"(?ms)^  \d+ \[\n(.*?)^  \];", path.read_text("utf-8"))
    return [dict(re.findall(r'(?m)^    (.+?)="(.*)"$', block)) for block in blocks]


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("ending", WITH_LINKS)
def test_read_gives_the_names_links_and_weights_back(tmp_path, ending, kind):
    embedding = path_map(AWKWARD_NAMES, kind)
    embedding.save(path := tmp_path / f"map.{ending}")
    assert weighted_links(mercator.read(path, kind=kind)) == weighted_links(embedding.network)


@pytest.mark.parametrize("dimension", [1, 3])
@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("ending", [*WITH_LINKS, "dot"])
def test_load_gives_the_map_back(tmp_path, ending, kind, dimension):
    embedding = path_map([*AWKWARD_NAMES, ""], kind, dimension)
    embedding.save(path := tmp_path / f"map.{ending}")
    loaded = mercator.load(path)
    assert_same_map(loaded, embedding)
    if ending in WITH_LINKS:
        assert weighted_links(loaded.network) == weighted_links(embedding.network)
        assert loaded.network.attributes == {}


@pytest.mark.parametrize("ending", [*WITH_LINKS, "pajek", "dot", "gv"])
def test_a_map_without_links_is_saved_and_loaded(tmp_path, ending):
    embedding = path_map(list("abc"))
    embedding.network = None
    embedding.save(path := tmp_path / f"map.{ending}")
    loaded = mercator.load(path)
    assert_same_map(loaded, embedding)
    assert loaded.network is None


NAMES = st.text(st.characters(min_codepoint=32, codec="utf-8", exclude_characters="\ufffe\uffff"), min_size=1)


@pytest.mark.parametrize("ending", ["gml", "net"])
@given(names=st.lists(NAMES | st.text('"\\&#;n3 \n', min_size=1), min_size=3, unique=True))
def test_any_names_survive(tmp_path, ending, names):
    embedding = path_map(names)
    embedding.save(path := tmp_path / f"map.{ending}")
    assert weighted_links(mercator.read(path)) == weighted_links(embedding.network)


@pytest.mark.parametrize("ending", ["graphml", "gml"])
def test_a_loaded_map_keeps_the_attributes(tmp_path, ending):
    attributes = {"first_name": ["é", None, 'x"'], "count": [1, None, 3], "weight": [0.1, 1e22, None], "inf": [1, 2, 3]}
    embedding = path_map(list("abc"), attributes=attributes)
    embedding.save(path := tmp_path / f"map.{ending}", nodes={"size": ["S", "M", "L"]})
    loaded = mercator.load(path)
    assert loaded.network.attributes == attributes | {"input_size" if ending == "graphml" else "size": ["S", "M", "L"]}
    assert weighted_links(loaded.network) == weighted_links(embedding.network)


def test_networkx_reads_the_weights_in_graphml(tmp_path):
    embedding = path_map(list("abc"), attributes={"weight": [7, 8, 9]})
    embedding.save(tmp_path / "map.graphml")
    graph = nx.read_graphml(tmp_path / "map.graphml")
    assert [weight for _, _, weight in graph.edges(data="weight")] == embedding.network.weights.tolist()
    assert graph.nodes["a"]["weight"] == 7


def test_networkx_reads_gml_exactly(tmp_path):
    names = [name for name in AWKWARD_NAMES if name != "\x85\x92"]  # no character reference stands for these
    embedding = path_map(names, "directed")
    embedding.save(tmp_path / "map.gml")
    graph = nx.read_gml(tmp_path / "map.gml")
    assert list(graph) == names
    assert graph.is_directed()
    assert (graph.graph["beta"], graph.graph["mu"]) == (math.pi, 1e-5)
    assert [kappa for _, kappa in graph.nodes(data="kappa_out")] == embedding.kappa_out.tolist()
    assert {(a, b): weight for a, b, weight in graph.edges(data="weight")} == weighted_links(embedding.network)
    drawn = graph.nodes[names[0]]["graphics"]
    assert math.atan2(drawn["y"], drawn["x"]) == pytest.approx(embedding.theta[0])


def test_gml_keeps_gaps_truth_values_and_long_integers(tmp_path):
    attributes = {
        "flag": [True, False, None],
        "long": [2**60 + 1, 5, None],
        "real": [math.nan, math.inf, -math.inf],
        "text": [None, "None", "007"],
    }
    path_map(list("abc"), attributes=attributes).save(path := tmp_path / "map.gml")
    graph = nx.read_gml(path)
    expected = {
        "flag": ["True", "False", None],
        "long": [str(2**60 + 1), "5", None],
        "real": [None, math.inf, -math.inf],
        "text": [None, "None", "007"],
    }
    assert {title: [value for _, value in graph.nodes(data=title)] for title in attributes} == expected
    assert mercator.load(path).network.attributes == expected


def test_gml_titles_stay_distinct_and_changes_are_told(tmp_path):
    titles = ["a b", "a_b", "a-b", "ab", "1st", "id", "kappa", "input_kappa", "kappa out"]
    embedding = path_map(list("abc"), attributes={title: [title] * 3 for title in titles})
    with pytest.warns(mercator.MercatorWarning, match="'a b' as 'a_b_2', 'a-b' as 'a_b_3', '1st' as 'input_1st'"):
        embedding.save(tmp_path / "map.gml")
    node = nx.read_gml(tmp_path / "map.gml").nodes["a"]
    assert [value for value in node.values() if value in titles] == titles
    assert node["kappa"] == embedding.kappa[0]


@pytest.mark.parametrize("ending", ["csv", "graphml", "dot"])
def test_a_prefixed_title_replaces_no_other_column(tmp_path, ending):
    embedding = path_map(list("abc"), attributes={"kappa": ["former"] * 3, "input_kappa": ["latter"] * 3})
    embedding.save(path := tmp_path / f"map.{ending}")
    assert (path.read_text().count("former"), path.read_text().count("latter")) == (3, 3)


def test_networkx_and_igraph_read_pajek(tmp_path):
    names = ["AT&T", "New York", "é", "007"]
    embedding = path_map(names, "directed")
    embedding.save(path := tmp_path / "map.net")
    graph = nx.read_pajek(path)
    assert {(a, b): weight for a, b, weight in graph.edges(data="weight")} == weighted_links(embedding.network)
    drawn = igraph.Graph.Read_Pajek(str(path))
    x, y = np.array([drawn.vs["x"], drawn.vs["y"]]) - 0.5
    assert np.arctan2(-y, x) == pytest.approx(embedding.theta)
    assert np.hypot(x, y).max() < 0.5
    assert drawn.es["weight"] == embedding.network.weights.tolist()


def test_a_bipartite_map_is_a_two_mode_pajek_network(tmp_path):
    path_map(list("abcde"), "bipartite").save(path := tmp_path / "map.net")
    assert igraph.Graph.Read_Pajek(str(path)).vs["type"] == [False, False, True, True, True]


def test_pajek_says_what_it_cannot_hold(tmp_path):
    embedding = path_map(list("abc"), attributes={"club": [1, 2, 3]})
    with pytest.warns(mercator.MercatorWarning, match="left out: 'club'"):
        embedding.save(tmp_path / "map.net")
    with pytest.raises(mercator.InputError, match="can carry a node table"):
        embedding.save(tmp_path / "map.net", nodes={"group": [1, 2, 3]})


def test_dot_keeps_text_as_text(tmp_path):
    attributes = {"image": ["/a.png", None, "1.2.3"], "URL": ["x"] * 3, "2 b": [True, None, math.nan]}
    embedding = path_map(['a"\\', "<b>&amp;</b>", "two\nlines"], "directed", attributes=attributes)
    embedding.save(path := tmp_path / "map.dot")
    nodes = dot_nodes(path)
    assert [node["label"] for node in nodes] == ['a\\"\\\\', "<b>&amp;amp;</b>", "two\\nlines"]
    assert [node.get("input_image") for node in nodes] == ["/a.png", None, "1.2.3"]
    assert [node.get('"2 b"') for node in nodes] == ["True", None, None]
    assert not {"image", "URL"} & set(nodes[0])
    x, y = map(float, nodes[0]["pos"].removesuffix("!").split(","))
    assert math.atan2(y, x) == pytest.approx(embedding.theta[0], abs=1e-3)
    assert '1 -> 0 [\n    weight="1e-07"' in path.read_text()
    with pytest.raises(mercator.InputError, match="Graphviz DOT"):
        mercator.read(path)


@pytest.mark.parametrize("ending", ["graphml", "gml", "dot"])
def test_control_characters_are_refused_in_names_and_told_in_values(tmp_path, ending):
    with pytest.raises(mercator.OutputError, match="control character"):
        path_map(["a", "b\x01"]).save(tmp_path / f"map.{ending}")
    assert not list(tmp_path.iterdir())
    with pytest.warns(mercator.MercatorWarning, match="replaces those in 'note'"):
        path_map(["a", "b"], attributes={"note": ["\x01", "\x00"]}).save(tmp_path / f"map.{ending}")


@pytest.mark.parametrize("ending", ["gml", "net"])
def test_an_empty_name_is_told(tmp_path, ending):
    with pytest.warns(mercator.MercatorWarning, match="empty name"):
        path_map(["a", ""]).save(tmp_path / f"map.{ending}")


@pytest.mark.parametrize("ending", ["gml", "net", "dot"])
def test_a_plain_map_is_saved_without_a_warning_and_always_alike(tmp_path, ending):
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        path_map(list("abc")).save(path := tmp_path / f"map.{ending}")
    assert not re.search(r"\d\d:\d\d:\d\d|igraph", path.read_text())


@pytest.mark.parametrize("ending", ["gml", "net", "dot"])
def test_a_draft_that_igraph_could_not_finish_replaces_nothing(tmp_path, python, ending):
    (path := tmp_path / f"map.{ending}").write_text("earlier")
    code = f"""
import igraph, mercator, resource
embedding = mercator.Embedding(["a", "b"], [1, 1], [0, 1], 2, 1)
resource.setrlimit(resource.RLIMIT_FSIZE, (20, 20))
embedding.save({str(path)!r})"""
    assert "OutputError" in python("-B", "-c", code).stderr
    assert [file.read_text() for file in tmp_path.iterdir()] == ["earlier"]


@pytest.mark.parametrize("ending", ["gml", "net", "dot"])
def test_an_inf_coord_under_a_graph_ending_still_opens(tmp_path, ending):
    embedding = path_map(["graph", "*Vertices", "c"])
    embedding.save(tmp_path / "map.inf_coord")
    assert_same_map(mercator.load((tmp_path / "map.inf_coord").rename(tmp_path / f"map.{ending}")), embedding)


@pytest.mark.parametrize(
    "text",
    ["*Vertices 2\n*Edges\n1 2\n", "graph {\n a -- b\n}\n", "graph [ node [ id 1 ] ]"],
    ids=["net", "dot", "gml"],
)
def test_a_graph_file_without_a_map_is_refused(text):
    with pytest.raises(mercator.InputError, match="is no map"):
        mercator.load(io.StringIO(text))
