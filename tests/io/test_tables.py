"""A table's columns get their roles from its titles and its cells, in a file or in any library's data frame."""

import io
import warnings
from pathlib import Path

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import mercator
from mercator.cli import main

CASES = Path(__file__).with_name("cases")
GRAPH = nx.powerlaw_cluster_graph(40, 3, 0.5, seed=1)
EDGES = np.array(GRAPH.edges)
TRUTH = {frozenset(map(str, edge)) for edge in GRAPH.edges}


def links_of(network):
    return {frozenset((str(network.names[i]), str(network.names[j]))) for i, j in network.links}


def quietly(source, **options):
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        return mercator.read(io.StringIO(source) if isinstance(source, str) else source, **options)


def text_of(*columns, delimiter=" "):
    return "".join(delimiter.join(map(str, row)) + "\n" for row in zip(*columns, strict=True))


FURTHER = {
    "weight": lambda rng, m: rng.lognormal(size=m).round(3),
    "count": lambda rng, m: rng.geometric(0.3, m),
    "constant": lambda rng, m: np.full(m, "e"),
    "layer": lambda rng, m: np.sort(rng.integers(1, 5, m)),
    "relation": lambda rng, m: rng.choice(["feeds", "shades", "drains"], m),
    "time": lambda rng, m: np.sort(rng.integers(10**9, 15 * 10**8, m)),
    "date": lambda rng, m: np.array([f"2020-03-{day:02}" for day in rng.integers(1, 29, m)]),
    "row id": lambda rng, m: np.arange(m),
}


@st.composite
def tables(draw, nodes_first):
    rng = np.random.default_rng(draw(st.integers(0, 10**6)))
    n = draw(st.integers(30, 200))
    pairs = np.array(nx.powerlaw_cluster_graph(n, 3, 0.5, seed=int(rng.integers(10**6))).edges)
    names = rng.permutation(n).astype(str)
    if draw(st.booleans()):
        names = np.char.add("pond", names)
    ends = names[rng.permutation(pairs) if draw(st.booleans()) else pairs]
    kinds = draw(st.lists(st.sampled_from(sorted(FURTHER)), min_size=1, max_size=3, unique=True))
    columns = [*ends.T, *(FURTHER[kind](rng, len(ends)) for kind in kinds)]
    if not nodes_first:
        columns = [columns[place] for place in rng.permutation(len(columns))]
    return text_of(*columns, delimiter=draw(st.sampled_from(" \t,;"))), set(map(frozenset, ends.tolist()))


@settings(max_examples=150, derandomize=True, deadline=None)
@given(tables(nodes_first=False))
def test_columns_in_any_order_give_the_network_or_name_the_option(table):
    text, truth = table
    try:
        assert links_of(quietly(text)) == truth
    except (mercator.InputError, mercator.MercatorWarning) as message:
        assert "`columns=" in str(message)  # noqa: PT017


@settings(max_examples=60, derandomize=True, deadline=None)
@given(tables(nodes_first=True))
def test_further_columns_never_disturb_a_plain_edge_list(table):
    text, truth = table
    assert links_of(quietly(text)) == truth


LAYERS = np.arange(len(EDGES)) % 3 + 1
WEIGHTS = np.arange(len(EDGES)) + 0.5
LAYERED = {
    "first": (LAYERS, *EDGES.T, WEIGHTS),
    "between": (EDGES[:, 0], LAYERS, EDGES[:, 1], WEIGHTS),
    "at each end": (EDGES[:, 0], LAYERS, EDGES[:, 1], LAYERS, WEIGHTS),
}


@pytest.mark.parametrize("as_frame", [False, True])
@pytest.mark.parametrize("columns", LAYERED.values(), ids=LAYERED)
def test_layers_are_merged_with_a_note_or_picked(columns, as_frame, caplog):
    source = pd.DataFrame(dict(enumerate(columns))) if as_frame else text_of(*columns)
    assert links_of(quietly(source)) == TRUTH
    assert "3 layers" in caplog.text
    second = quietly(source, layer=2)
    assert links_of(second) == {frozenset(map(str, edge)) for edge in EDGES[LAYERS == 2]}
    assert sorted(second.weights) == WEIGHTS[LAYERS == 2].tolist()
    with pytest.raises(mercator.InputError, match="no layer is called '9'"):
        quietly(source, layer=9)


def test_a_map_of_one_layer_is_scored_on_that_layer(tmp_path):
    (path := tmp_path / "net.edges").write_text(text_of(np.minimum(LAYERS, 2), *EDGES.T))
    embedding = mercator.embed(path, layer=2, seed=1)
    embedding.save(tmp_path / "net.inf_coord")
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        assert mercator.score(tmp_path / "net.inf_coord")["map"] == pytest.approx(
            mercator.score(embedding)["map"], abs=0.01
        )


def test_a_triple_runs_from_its_head_to_its_tail():
    network = quietly(CASES / "triples_head_tail.csv", kind="directed")
    links = {(network.names[i], network.names[j]) for i, j in network.links}
    assert ("pond1", "pond4") in links
    assert ("pond4", "pond1") not in links


def test_the_time_of_a_triple_is_no_weight():
    assert quietly(text_of(EDGES[:, 0], LAYERS, EDGES[:, 1], np.arange(len(EDGES)) // 9 * 24)).weights is None


@pytest.mark.parametrize("index", [False, True])
@pytest.mark.parametrize("header", [False, True])
def test_an_edge_index_is_a_table_on_its_side(index, header):
    frame = pd.DataFrame(EDGES.T)
    assert links_of(quietly(frame)) == TRUTH
    assert links_of(quietly(frame.to_csv(index=index and header, header=header))) == TRUTH


def test_users_and_items_that_are_numbered_alike_stay_apart():
    ratings = np.argwhere(np.random.default_rng(0).random((12, 30)) < 0.3)
    expected = {frozenset((f"L{user}", f"R{item}")) for user, item in ratings}
    adjacency = "".join(f"{user} {' '.join(map(str, ratings[ratings[:, 0] == user, 1]))}\n" for user in range(12))
    for source in (io.StringIO(adjacency), pd.DataFrame(ratings), io.StringIO(pd.DataFrame(ratings).to_csv())):
        with pytest.warns(mercator.MercatorWarning, match="prefix"):
            assert links_of(mercator.read(source, kind="bipartite")) == expected
    with pytest.warns(mercator.MercatorWarning, match="numbered alike"):
        mercator.read(io.StringIO(text_of(*ratings.T)))


@pytest.mark.parametrize("library", ["polars", "pyarrow"])
def test_any_data_frame_gives_links_and_a_node_table(library, tmp_path):
    module = pytest.importorskip(library)
    make = module.DataFrame if library == "polars" else module.table
    network = quietly(make({"weight": WEIGHTS, "to": EDGES[:, 1], "from": EDGES[:, 0]}), kind="directed")
    assert {(network.names[i], network.names[j]) for i, j in network.links} == set(GRAPH.edges)
    assert sorted(network.weights) == WEIGHTS.tolist()
    nodes = make({"id": list(range(40)), "colour": [f"c{node % 4}" for node in range(40)]})
    mercator.embed(GRAPH, seed=1).save(tmp_path / "map.csv", nodes=nodes)
    assert pd.read_csv(tmp_path / "map.csv")["colour"].tolist() == [f"c{node % 4}" for node in range(40)]


def test_points_by_features_are_refused():
    points = pd.DataFrame(np.random.default_rng(0).normal(size=(60, 7)))
    for source in (points, points.to_numpy(), points.to_csv(), points.to_csv(index=False, header=False)):
        with pytest.raises(mercator.InputError, match="estimator"):
            quietly(source)


@pytest.mark.parametrize(
    ("text", "options", "weights"),
    [
        ('a,b,"1,200"\nb,c,900\nc,d,"2,500"\n', {}, [1200, 900, 2500]),
        ('a,b,"1,200.5"\nb,c,900\nc,d,"2,500,000"\n', {}, [1200.5, 900, 2.5e6]),
        ("a;b;1,2\nb;c;900\nc;d;1.002,5\n", {}, [1.2, 900, 1002.5]),
        ("a;b;1.200\nb;c;900\nc;d;2.500\n", {"decimal": ","}, [1200, 900, 2500]),
        ("a;b;1 200\nb;c;900\nc;d;2'500\n", {}, [1200, 900, 2500]),
        ("a b 1\na b 1\nb c 1\nc d 1\n", {}, [2, 1, 1]),
    ],
)
def test_weights_have_the_value_that_was_meant(text, options, weights):
    assert quietly(text, **options).weights.tolist() == weights


def test_a_comma_that_could_be_either_mark_is_pointed_out():
    with pytest.warns(mercator.MercatorWarning, match='decimal=","'):
        assert mercator.read(io.StringIO("a b 1,200\nb c 900\n")).weights.tolist() == [1200, 900]


@pytest.mark.parametrize("gap", ["n/a", "", "NaN", "unknown"])
def test_an_unknown_weight_is_counted_and_never_passes_for_one(gap):
    text = f"from,to,weight\na,b,0.3\nb,c,{gap}\nc,d,0.5\nd,e,0.6\ne,a,0.7\n"
    with pytest.warns(mercator.MercatorWarning, match="1 of 5 links have no number.*on line 3"):
        network = mercator.read(io.StringIO(text), threshold=0.4)
    assert network.weights.tolist() == [0.7, 0.5, 0.6]


def test_the_keys_of_a_multigraph_are_no_weights():
    assert quietly(nx.MultiGraph([(0, 1), (0, 1), (0, 1), (1, 2)]).edges).weights is None


@pytest.mark.parametrize(
    "text",
    [
        text_of(*EDGES.T, delimiter="\xa0"),
        "```\n" + text_of(*EDGES.T) + "```\n",
        "| from | to |\n|---|---|\n" + "".join(f"| {i} | {j} |\n" for i, j in EDGES),
        text_of([""] * len(EDGES), *EDGES.T, delimiter=","),
        "4\n40 111\n" + text_of(["e"] * len(EDGES), *EDGES.T),
    ],
    ids=["no-break spaces", "fence", "markdown", "empty first cell", "counts"],
)
def test_a_table_is_found_within_what_surrounds_it(text):
    assert links_of(quietly(text)) == TRUTH


@pytest.mark.parametrize("place", [0, 40])
def test_a_matrix_with_a_column_of_text_is_not_taken_for_links(place):
    frame = nx.to_pandas_adjacency(nx.relabel_nodes(GRAPH, "pond{}".format))
    frame.insert(place, "region", ["north", "south"] * 20)
    for source in (frame, frame.to_csv()):
        with pytest.raises(mercator.InputError, match=r"looks like a matrix.*(region|north|south)"):
            quietly(source)


def test_the_labels_id1_and_id2_may_start_a_matrix():
    frame = nx.to_pandas_adjacency(GRAPH).rename(columns=lambda node: f"id{node + 1}")
    assert quietly(frame.to_csv()).n_links == len(EDGES)


def test_a_command_says_how_it_read_its_input(tmp_path, capsys):
    (path := tmp_path / "net.csv").write_text("layer,from,to,flow\n" + text_of(*LAYERED["first"], delimiter=","))
    assert main([str(path)]) == 0
    line = "read as edgelist, nodes from columns 2 (from) and 3 (to), weights from column 4 (flow); the first link is"
    assert f"{line} '{EDGES[0, 0]}' - '{EDGES[0, 1]}'" in capsys.readouterr().err


@pytest.mark.parametrize(
    "titles", ["account,counterparty,amount", "s,t,cap", "v,w,cost", "airline,partner,flights", "user,friend,game"]
)
def test_a_title_does_not_outweigh_clear_evidence(titles):
    assert links_of(quietly(f"{titles}\n" + text_of(*EDGES.T, 100 * LAYERS, delimiter=","))) == TRUTH


def test_the_index_that_pandas_saves_in_parquet_is_no_column(tmp_path):
    pytest.importorskip("pyarrow")
    pd.DataFrame(EDGES, columns=["0", "1"]).sample(frac=1, random_state=0).to_parquet(tmp_path / "links.parquet")
    nx.to_pandas_adjacency(nx.relabel_nodes(GRAPH, str)).to_parquet(tmp_path / "matrix.parquet")
    for network in map(quietly, tmp_path.iterdir()):
        assert (links_of(network), network.weights) == (TRUTH, None)


def test_a_rare_separator_of_thousands_is_not_missed():
    frame = pd.DataFrame({"from": range(20_000), "to": range(1, 20_001), "weight": "900"})
    frame.loc[9001, "weight"] = "1,200"
    assert quietly(frame.to_csv(index=False)).weights.max() == 1200
    with pytest.warns(mercator.MercatorWarning, match="separates thousands"):
        assert mercator.read(frame).weights.max() == 1200


def test_a_layer_is_never_sought_among_the_weights_and_may_have_gaps():
    waves = np.where(LAYERS == 1, "", LAYERS.astype(str))
    text = "source,target,weight,wave\n" + text_of(*EDGES.T, LAYERS[::-1], waves, delimiter=",")
    assert quietly(text, layer=3).n_links == np.sum(LAYERS == 3)
    with pytest.raises(mercator.InputError, match="both hold '2'"):
        quietly(text_of(*EDGES.T, LAYERS[::-1], LAYERS), layer=2)


def test_comments_stay_comments_and_many_are_pointed_out():
    halves = text_of(*EDGES[:50].T), text_of(*EDGES[50:].T)
    for comment in ("#second part\n", "# edges\n", "#\n"):
        assert links_of(quietly("source target\n" + comment.join(halves))) == TRUTH
    with pytest.warns(mercator.MercatorWarning, match="quote such names"):
        mercator.read(io.StringIO("tag1,tag2\n" + "".join(f"#t{i},#t{j}\n" for i, j in EDGES)))


def test_other_ways_to_write_the_same_links():
    as_r_writes = '"from" "to"\n' + "".join(f'"{3 * row + 1}" {i} {j}\n' for row, (i, j) in enumerate(EDGES))
    assert links_of(quietly(as_r_writes)) == TRUTH
    np.savetxt(as_floats := io.StringIO(), EDGES.T)
    assert quietly(as_floats.getvalue()).n_links == len(EDGES)
    with pytest.warns(mercator.MercatorWarning, match="may be a header"):
        mercator.read(io.StringIO(f"40 {len(EDGES) + 1}\n" + text_of(*EDGES.T)))
