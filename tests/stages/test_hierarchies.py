"""Trees and their closures: their maps, their warnings, and their way into gensim."""

import networkx as nx
import numpy as np
import pytest

import mercator
from mercator.hookspecs import Context
from mercator.model.sphere import Sphere
from mercator.network import is_tree_like
from mercator.stages import placement

pytestmark = pytest.mark.filterwarnings("ignore::mercator.MercatorWarning")


def tree(n):
    """Each node's parent is a random earlier node. Links run from child to parent."""
    rng = np.random.default_rng(n)
    return nx.DiGraph((child, int(rng.integers(child))) for child in range(1, n))


@pytest.fixture(scope="module")
def closure():
    return nx.transitive_closure_dag(tree(500))


@pytest.mark.parametrize("dimension", [2, 4])
def test_a_tree_is_mapped_well_on_a_sphere(dimension):
    assert mercator.score(mercator.embed(nx.Graph(tree(800)), dimension=dimension, seed=1))["map"] > 0.95


@pytest.mark.parametrize("name", ["advisors", "phylogeny"])
@pytest.mark.parametrize("dimension", [2, 4])
def test_real_trees(shared, name, dimension):
    embedding = mercator.embed(shared / f"networks/hierarchies/{name}.edge", dimension=dimension, seed=1)
    assert mercator.score(embedding)["map"] > 0.95


def test_a_large_tree_needs_no_more_effort():
    assert mercator.score(mercator.embed(nx.Graph(tree(20_000)), dimension=2, seed=1), sample=500)["map"] > 0.95


def test_communities_replace_an_eigenmap_that_says_nothing(monkeypatch):
    network = mercator.generate(6000, dimension=2, beta=8, gamma=4, seed=1)[0].largest_component()
    monkeypatch.setattr(placement, "_eigenmap", lambda space, network, rng, _: space.uniform(network.n_nodes, rng))
    points = placement.mercator_placement(network, np.random.default_rng(1), Context(), 2)
    assert np.median(Sphere(2).angle(*points[network.links.T])) < 0.2  # by chance it would be 1.57
    assert np.abs(points.mean(axis=0)).max() < 0.05


def test_the_warnings_say_what_holds(closure):
    with pytest.warns(mercator.MercatorWarning, match="a tree, or nearly one.*distances hold.*not its depth"):
        mercator.embed(nx.Graph(tree(200)), seed=1)
    with pytest.warns(mercator.MercatorWarning, match="all ancestors.*nearly always has the smaller radius"):
        embedding = mercator.embed(nx.Graph(closure), seed=1)
    radius = dict(zip(embedding.names, embedding.r, strict=True))
    assert np.mean([radius[ancestor] < radius[node] for node, ancestor in closure.edges]) > 0.9


def test_a_directed_hierarchy_is_not_promised_its_depth(closure):
    with pytest.warns(mercator.MercatorWarning, match="all ancestors.*radius does not show depth"):
        mercator.embed(closure, kind="directed", dimension=2, seed=1)


def test_a_tree_is_known_as_a_whole_and_by_its_largest_component():
    cliques_and_pairs = nx.disjoint_union_all([nx.connected_caveman_graph(5, 6)] + [nx.path_graph(2)] * 500)
    assert not is_tree_like(mercator.read(cliques_and_pairs))
    assert not is_tree_like(mercator.read(nx.disjoint_union_all([nx.path_graph(40)] + [nx.complete_graph(6)] * 20)))
    with pytest.warns(mercator.MercatorWarning, match="a tree, or nearly one"):
        mercator.embed(nx.disjoint_union(nx.Graph(tree(200)), nx.complete_graph(4)), beta=2, components="all")


def test_a_map_with_huge_radii_has_finite_scores():
    ring = nx.cycle_graph(12)
    embedding = mercator.Embedding(list(ring), np.ones(12), np.arange(12) / 2, None, None, r=np.full(12, 400))
    assert mercator.score(embedding, ring)["map"] == 1


@pytest.mark.parametrize("dimension", [1, 3])
def test_gensim_loads_the_same_distances(closure, dimension, tmp_path):
    poincare = pytest.importorskip("gensim.models.poincare")
    embedding = mercator.embed(nx.Graph(closure), dimension=dimension, seed=1)
    embedding.save(tmp_path / "map.vec")
    vectors = poincare.PoincareKeyedVectors.load_word2vec_format(tmp_path / "map.vec", datatype=np.float64)
    pairs = [(node, node + 7) for node in range(0, 490, 10)]
    distances = [vectors.distance(str(a), str(b)) for a, b in pairs]
    assert distances == pytest.approx(embedding.distance(pairs), rel=1e-5)

    vectors.save_word2vec_format(tmp_path / "theirs.txt")
    for name in "map.vec", "theirs.txt":
        assert mercator.load(tmp_path / name).distance([(str(a), str(b)) for a, b in pairs]) == pytest.approx(distances)


def test_word2vec_says_what_the_format_cannot_hold(tmp_path):
    def saved(names, r):
        mercator.Embedding(names, [1, 1], [0, 1], 2, 0.1, r=[0, r]).save(tmp_path / "map.vec")
        return mercator.load(tmp_path / "map.vec")

    with pytest.warns(mercator.MercatorWarning, match="'New York' is written as 'New_York'"):
        assert saved(["New York", "Köln"], r=1).names == ["New_York", "Köln"]
    with pytest.warns(mercator.MercatorWarning, match="datatype=numpy.float64"):
        assert saved(["a", "b"], r=20).r == pytest.approx([0, 20])
    with pytest.raises(mercator.OutputError, match="two nodes are named 'a_b'"):
        saved(["a b", "a_b"], r=1)
    with pytest.raises(mercator.OutputError, match="cannot tell from the rim"):
        saved(["a", "b"], r=40)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("3 2\na 0.1 0.2\nb 0.1 0.3\n", "promises 3 nodes"),
        ("2 2\na 0.1 0.2\nb 0.9 0.9\n", "line 3.*unit ball"),
        ("2 2\na 1E-3 0.2\nb 0.1 x\n", "line 3"),
        ("1 50\na" + " 0.01" * 50, "map.vec.*50 coordinates"),
    ],
)
def test_a_faulty_word2vec_file_is_refused(text, cause, tmp_path):
    (tmp_path / "map.vec").write_text(text)
    with pytest.raises(mercator.InputError, match=cause):
        mercator.load(tmp_path / "map.vec")
