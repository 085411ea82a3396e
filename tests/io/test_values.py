"""Weights, layers, directions and declared sizes, in the formats that are not tables."""

import io
import json
import struct
import subprocess
import sys
import warnings

import networkx as nx
import numpy as np
import pytest
import scipy.io
import scipy.sparse
from numpy.testing import assert_array_equal

import mercator
from mercator import InputError, MercatorWarning

PAJEK_NODES = '*Vertices 4\n1 "a"\n2 "b"\n3 "c"\n4 "d"\n'
DL_EDGE_LIST = "dl n=4 format=edgelist1\nlabels embedded\ndata:\n"
XML_NODES = "".join(f'<node id="{name}"/>' for name in "abcd")
GRAPHML_WEIGHT = '<key id="w" for="edge" attr.name="weight" attr.type="double"/>'
GEXF_WEIGHT = '<attributes class="edge"><attribute id="0" title="Weight" type="float">{}</attribute></attributes>'
PATH = ("ab", "bc", "cd")


def read(text, **options):
    """The network in this text. A warning that the test does not expect is an error."""
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        return mercator.read(io.StringIO(text), **options)


def read_warned(text, warning, **options):
    with pytest.warns(MercatorWarning, match=warning):
        return mercator.read(io.StringIO(text), **options)


def named_links(network):
    return {f"{network.names[start]}{network.names[end]}" for start, end in network.links}


def graphml(body, keys="", edges="undirected"):
    return f'<graphml>{keys}<graph edgedefault="{edges}">{XML_NODES}{body}</graph></graphml>'


def gexf(edges, attributes=""):
    return f"<gexf><graph>{attributes}<nodes>{XML_NODES}</nodes><edges>{edges}</edges></graph></gexf>"


def edge(ends, attributes="", content=""):
    return f'<edge source="{ends[0]}" target="{ends[1]}" {attributes}>{content}</edge>'


def path_in(format, weights):
    """A file of the path a - b - c - d with these weights, as text. None is a weight that is not stated."""
    links = list(zip(PATH, weights, strict=True))
    words = ["" if weight is None else weight or '""' for weight in weights]
    if format == "pajek":
        return PAJEK_NODES + "*Edges\n" + "".join(f"{node} {node + 1} {word}\n" for node, word in enumerate(words, 1))
    if format == "dl":
        return DL_EDGE_LIST + "".join(f"{start} {end} {word}\n" for (start, end), word in zip(PATH, words, strict=True))
    if format == "lgl":
        return "".join(f"# {start}\n{end} {weight or ''}\n" for (start, end), weight in links)
    if format == "gexf":
        return gexf("".join(edge(ends, "" if weight is None else f'weight="{weight}"') for ends, weight in links))
    if format == "graphml":
        edges = (
            edge(ends, content="" if weight is None else f'<data key="w">{weight}</data>') for ends, weight in links
        )
        return graphml("".join(edges), GRAPHML_WEIGHT)
    if format == "json":
        return json.dumps([[*ends] if weight is None else [*ends, weight] for ends, weight in links])
    nodes = "".join(f'node [ id {node} label "{name}" ]\n' for node, name in enumerate("abcd"))
    stated = ["" if weight is None else f'weight "{weight}"' for weight in weights]
    edges = "".join(f"edge [ source {node} target {node + 1} {weight} ]\n" for node, weight in enumerate(stated))
    return f"graph [\n{nodes}{edges}]\n"


WITH_DEFAULT_WEIGHT = ("pajek", "dl", "gexf")
WITHOUT_DEFAULT_WEIGHT = ("graphml", "gml", "json", "lgl")
FORMATS = WITH_DEFAULT_WEIGHT + WITHOUT_DEFAULT_WEIGHT
ONE_UNKNOWN = "1 of 3 links have no number for a weight; the first joins 'b' and 'c'"


@pytest.mark.parametrize("format", FORMATS)
@pytest.mark.parametrize("gap", ["n/a", "NA", "NaN", ""])
def test_a_weight_that_is_no_number_is_unknown(format, gap):
    network = read_warned(path_in(format, ["0.5", gap, "3"]), ONE_UNKNOWN, format=format)
    assert_array_equal(network.weights, [0.5, np.nan, 3])


@pytest.mark.parametrize("format", WITH_DEFAULT_WEIGHT)
def test_an_absent_weight_is_the_default_of_the_format(format):
    assert_array_equal(read(path_in(format, ["0.5", None, "3"])).weights, [0.5, 1, 3])


@pytest.mark.parametrize("format", WITHOUT_DEFAULT_WEIGHT)
def test_an_absent_weight_is_unknown_if_the_format_has_no_default(format):
    network = read_warned(path_in(format, ["0.5", None, "3"]), ONE_UNKNOWN, format=format)
    assert_array_equal(network.weights, [0.5, np.nan, 3])


@pytest.mark.parametrize("format", FORMATS)
def test_a_file_with_no_weights_gives_none(format):
    assert read(path_in(format, [None] * 3), format=format).weights is None


@pytest.mark.parametrize("format", FORMATS)
def test_the_source_of_the_weights_is_named(format, caplog):
    with caplog.at_level("INFO", "mercator"):
        read(path_in(format, ["0.5", "2", "3"]), format=format)
    assert "weights from the " in caplog.text


def test_pajek_drawing_instructions_are_no_weights():
    assert_array_equal(read(PAJEK_NODES + "*Edges\n1 2 c Blue\n2 3 [1-4]\n3 4 2 w 3\n").weights, [1, 1, 2])


@pytest.mark.parametrize("thinning", [{"threshold": 0}, {"backbone": 1.0}])
def test_thinning_leaves_out_unknown_weights(thinning):
    network = mercator.Network("abcd", [(0, 1), (1, 2), (0, 2), (2, 3)], [0.5, 2, 3, np.nan])
    with pytest.warns(MercatorWarning, match="1 links of unknown weight are left out"):
        thinned = mercator.read(network, **thinning)
    assert named_links(thinned) == {"ab", "ac", "bc"}


@pytest.mark.filterwarnings("ignore::mercator.MercatorWarning")
@pytest.mark.parametrize(
    ("weights", "cause"), [([0.5, np.nan, 3], "run from 0.5 to 3"), ([np.nan] * 3, "no weight is")]
)
def test_the_range_of_the_weights_is_that_of_the_known_ones(weights, cause):
    with pytest.raises(InputError, match=cause):
        mercator.read(mercator.Network("abcd", [(0, 1), (1, 2), (2, 3)], weights), threshold=9)


@pytest.fixture(scope="module")
def map_with_a_gap():
    graph = nx.les_miserables_graph()
    graph.edges["Valjean", "Javert"]["weight"] = np.nan
    with pytest.warns(MercatorWarning):
        return mercator.embed(graph, method="fast", seed=1)


@pytest.mark.parametrize("ending", ["graphml", "gml", "net"])
def test_an_exported_map_keeps_a_weight_unknown(map_with_a_gap, ending, tmp_path):
    map_with_a_gap.save(path := tmp_path / f"map.{ending}")
    with pytest.warns(MercatorWarning, match="1 of 254 links have no number"):
        loaded = mercator.load(path)
    saved_graph = map_with_a_gap.to_networkx()
    saved_weights = [saved_graph.edges[loaded.names[i], loaded.names[j]]["weight"] for i, j in loaded.network.links]
    assert_array_equal(loaded.network.weights, saved_weights)


def test_dot_gives_a_link_of_unknown_weight_none(map_with_a_gap, tmp_path):
    map_with_a_gap.save(path := tmp_path / "map.dot")
    assert path.read_text().count("weight=") == 253


def test_graph_objects_keep_a_weight_unknown(map_with_a_gap):
    assert np.isnan(map_with_a_gap.to_networkx().edges["Valjean", "Javert"]["weight"])
    assert np.isnan(map_with_a_gap.to_igraph().es["weight"]).sum() == 1


def test_an_automatic_backbone_says_that_it_failed():
    hubs = nx.complete_graph(30)
    rng = np.random.default_rng(0)
    heavy = [(start, end, rng.uniform(100, 1000)) for start, end in hubs.edges]
    light = [(leaf % 30, leaf, rng.uniform(1, 2)) for leaf in range(30, 130)]
    hubs.add_weighted_edges_from(heavy + light)
    with pytest.warns(MercatorWarning, match="failed to thin.*cuts off 2 of 130 nodes.*not significant") as caught:
        mercator.read(hubs, backbone="auto")
    assert f"`backbone=0.3` keeps {mercator.read(hubs, backbone=0.3).n_links} links" in str(caught[0].message)


TWO_RELATIONS = {
    "sif": ("sif", "a likes b c\nc knows d\n", "likes", "knows"),
    "named sections": (
        "pajek",
        PAJEK_NODES + '*Edges :1 "likes"\n1 2\n1 3\n*Edges :2 "knows"\n3 4\n',
        "likes",
        "knows",
    ),
    "numbered rows": ("pajek", PAJEK_NODES + "*Edges\n1: 1 2\n2: 3 4\n1: 1 3\n", 1, 2),
    "numbered lists": ("dl", "dl n=4 nm=2 format=el1\nlabels embedded\ndata:\na b\na c\n!\nc d\n", 1, 2),
    "named matrices": (
        "dl",
        "dl n=4 nm=2 format=lh diagonal absent\nlabels:\na b c d\nmatrix labels:\nlikes knows\n"
        "data:\n1\n1 0\n0 0 0\n0\n0 0\n0 0 1\n",
        "likes",
        "knows",
    ),
}


@pytest.mark.parametrize(("format", "text", "first", "second"), TWO_RELATIONS.values(), ids=TWO_RELATIONS)
def test_relations_are_layers(format, text, first, second):
    assert named_links(read(text, format=format)) == {"ab", "ac", "cd"}
    assert named_links(read(text, format=format, layer=first)) == {"ab", "ac"}
    assert named_links(read(text, format=format, layer=second)) == {"cd"}
    with pytest.raises(InputError, match="no layer is called 'hates'"):
        read(text, format=format, layer="hates")


def test_the_kinds_of_gexf_links_are_layers():
    text = gexf(edge("ab", 'kind="likes"') + edge("cd", 'kind="knows"'))
    assert named_links(read(text, layer="knows")) == {"cd"}


def test_gexf_defaults():
    colour = '<attributes class="node"><attribute id="0" title="hue" type="string"><default>red</default></attribute>'
    edges = edge("ab") + edge("bc", content='<attvalue for="0" value="2"/>') + edge("cd", 'weight="3"')
    network = read(gexf(edges, colour + "</attributes>" + GEXF_WEIGHT.format("<default>7</default>")))
    assert_array_equal(network.weights, [7, 2, 3])
    assert network.attributes["hue"] == ["red"] * 4


def test_a_dynamic_gexf_weight_is_averaged_and_overrides_the_static_one():
    values = '<attvalue for="0" value="2" start="1" end="2"/><attvalue for="0" value="6" start="2" end="3"/>'
    text = gexf(edge("ab", 'weight="9"', values) + edge("bc"), GEXF_WEIGHT.format(""))
    assert_array_equal(read_warned(text, "1 weights change with time").weights, [4, 1])


def test_a_nested_graph_keeps_its_edge_default_to_itself():
    inner = f'<node id="e"><graph edgedefault="undirected">{edge("ab")}</graph></node>'
    network = read(graphml(inner + edge("cd"), edges="directed"), kind="directed")
    assert named_links(network) == {"ab", "ba", "cd"}


def test_graphml_booleans_may_be_digits():
    text = graphml(edge("ab", 'directed="1"') + edge("cd", 'directed="0"'))
    assert named_links(read(text, kind="directed")) == {"ab", "cd", "dc"}


def test_graphml_values_and_ports_are_not_part_of_the_graph():
    keys = '<key id="h" attr.name="hue"/><key id="x"/>'
    port = '<port name="p"><data key="h">blue</data></port>'
    node = f'<node id="e"><data key="h">red</data><data key="x"><node id="drawn"/></data>{port}</node>'
    network = read(graphml(node + edge("ab"), keys))
    assert network.names == list("abcde")
    assert network.attributes["hue"][-1] == "red"


def test_a_graphml_locator_is_reported():
    read_warned(graphml('<node id="e"><locator href="more.graphml"/></node>' + edge("ab")), "in other files")


@pytest.mark.parametrize("below", ["", "*Edges\n1 4\n"])
def test_a_pajek_matrix_that_lacks_rows_is_refused(below):
    with pytest.raises(InputError, match="line 6: the matrix is truncated: it needs 4 rows"):
        read(PAJEK_NODES + "*Matrix\n0 1 0 0\n1 0 1 0\n" + below)


@pytest.mark.parametrize("line", range(9))
@pytest.mark.parametrize("remark", ["*Description Who knows whom", "*Description Friends\nas told in 1999"])
def test_a_pajek_description_is_passed_over(line, remark):
    lines = (PAJEK_NODES + "*Edges\n1 2\n3 4").split("\n")
    lines.insert(line, remark)
    assert named_links(read("\n".join(lines))) == {"ab", "cd"}


def test_an_unknown_pajek_section_is_reported_or_refused():
    read_warned(PAJEK_NODES + "*Source\nA survey\n*Edges\n1 2\n", r"passed over: '\*Source'")
    with pytest.raises(InputError, match=r"line 8: '\*Ties' is not a section"):
        read(PAJEK_NODES + "*Edges\n1 2\n*Ties\n3 4\n")


@pytest.mark.parametrize(
    "text",
    [
        "*Vertices 15000000\n*Edges\n1 2\n",
        "dl n=15000000 format=el1\ndata:\n1 2\n",
        "%%MatrixMarket matrix coordinate pattern general\n15000000 15000000 1\n1 2\n",
    ],
)
def test_a_tiny_file_may_not_declare_millions_of_nodes(text):
    with pytest.raises(InputError, match="bytes declares 15,000,000 nodes"):
        read(text)


def mat_file(variables, **options):
    file = io.BytesIO()
    scipy.io.savemat(file, variables, **options)
    return file.getvalue()


@pytest.mark.parametrize("compressed", [False, True])
def test_a_mat_file_may_hold_anything_beside_the_network(compressed):
    ring = scipy.sparse.csc_matrix(nx.to_numpy_array(nx.cycle_graph(6)))
    others = {"title": "ring", "empty": [], "names": np.array(["a", "b"], object), "root": 1j, "flag": True}
    data = mat_file({"Problem": {"A": ring, **others}, **others}, do_compression=compressed)
    assert mercator.read(io.BytesIO(data)).n_links == 6


READ_EACH_FILE = """
import pathlib, sys, warnings, mercator
warnings.simplefilter("ignore")
for path in pathlib.Path(sys.argv[1]).iterdir():
    try:
        mercator.read(path)
    except mercator.InputError:
        pass
"""


def test_a_damaged_mat_file_does_not_crash_the_process(tmp_path):
    ring = nx.to_numpy_array(nx.cycle_graph(4))
    header_bytes = 128
    for name, variable in {"dense": ring, "struct": {"A": scipy.sparse.csc_matrix(ring), "title": "ring"}}.items():
        data = mat_file({"network": variable})
        for offset in range(header_bytes, len(data), 4):
            (tmp_path / f"{name}-{offset}-cut.mat").write_bytes(data[:offset])
            for value in 0, 14, 200, -1:
                damaged = data[:offset] + struct.pack("<i", value) + data[offset + 4 :]
                (tmp_path / f"{name}-{offset}-{value}.mat").write_bytes(damaged)
    subprocess.run([sys.executable, "-P", "-c", READ_EACH_FILE, tmp_path], check=True, timeout=120)


def test_the_size_of_a_matrix_market_file_may_be_in_a_comment():
    network = read("%%MatrixMarket matrix coordinate real general\n% 4 4 3\n1 2 5\n2 3 1\n3 4 2\n")
    assert named_links(network) == {"12", "23", "34"}


def test_cx2_is_refused_by_name():
    with pytest.raises(InputError, match=r"the file is CX2.*export the network"):
        read(json.dumps([{"CXVersion": "2.0"}, {"nodes": [{"id": 0}, {"id": 1}]}, {"edges": [{"s": 0, "t": 1}]}]))


def test_an_edge_index_is_preferred_to_square_features(tmp_path):
    edge_index = np.array(nx.cycle_graph(8).edges).T
    np.savez(path := tmp_path / "graph.npz", edge_index=edge_index, x=np.eye(8))
    assert mercator.read(path).n_links == 8


def test_blanks_around_a_name_in_a_sheet_are_dropped(tmp_path):
    openpyxl = pytest.importorskip("openpyxl")
    workbook = openpyxl.Workbook()
    for row in ("source", "target"), ("a", "b "), (" b", "c"):
        workbook.active.append(row)
    workbook.save(path := tmp_path / "links.xlsx")
    assert mercator.read(path).names == ["a", "b", "c"]


@pytest.mark.parametrize("format", FORMATS)
def test_a_markdown_fence_around_a_file_is_passed_over(format):
    text = path_in(format, ["0.5", "2", "3"])
    assert_array_equal(read(f"```{format}\n{text}\n```\n", format=format).weights, [0.5, 2, 3])


def test_no_break_spaces_separate_the_fields_of_matrix_market():
    text = "%%MatrixMarket matrix coordinate real general\n3 3 2\n1 2 5\n2 3 1\n"
    assert_array_equal(read(text.replace(" ", "\xa0")).weights, [5, 1])


def test_a_json_link_with_one_end_is_quoted():
    with pytest.raises(InputError, match=r'needs both "source" and "target", and this has one: \{"source": "c"\}'):
        read(json.dumps([{"source": "a", "target": "b"}, {"source": "c"}]))
