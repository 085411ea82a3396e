"""Maps that use the weights. The planted networks are drawn here, with none of the package's code."""

import math
import warnings

import numpy as np
import pytest
from scipy.linalg import orthogonal_procrustes
from scipy.special import expit
from scipy.stats import spearmanr

import mercator
from mercator.cli import main
from mercator.embedding import weighting_of
from mercator.kernels.grading import Grading
from mercator.model.spaces import space_for
from mercator.network import role_graph
from mercator.pipeline.components import continued
from mercator.weighting.grades import Graded, link_of_each_entry, ranks_of


def planted(dimension, seed, n=300, kind="undirected", sharpness=1.2, degree=24):
    """Uniform points; links with the model's probability; ln w falls with ln d, with a little noise."""
    rng = np.random.default_rng(seed)
    points = rng.normal(size=(n, dimension + 1))
    points /= np.linalg.norm(points, axis=1, keepdims=True)
    sizes = rng.normal(0, 0.3, n)
    angles = np.arccos(np.clip(points @ points.T, -1, 1)) + np.eye(n)
    closeness = sharpness * (sizes[:, None] + sizes - dimension * np.log(angles))
    allowed = {
        "undirected": np.triu(np.ones((n, n), bool), 1),
        "directed": ~np.eye(n, dtype=bool),
        "bipartite": np.outer(np.arange(n) < n // 2, np.arange(n) >= n // 2),
    }[kind]
    noisy = closeness + rng.logistic(size=(n, n))
    links = np.argwhere(allowed & (noisy > np.sort(noisy[allowed])[-n * degree // 2]))
    weights = np.exp(closeness[tuple(links.T)] / dimension + rng.normal(0, 0.3, len(links)))
    return mercator.Network(range(n), links, weights, kind=kind), points


def angle_error(embedding, points):
    points = points[embedding.names]
    turned = embedding.positions @ orthogonal_procrustes(embedding.positions, points)[0]
    return np.median(np.arccos(np.clip(np.sum(turned * points, axis=1), -1, 1)))


def quiet_map(network, **options):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        return mercator.embed(network, **{"seed": 1, **options})


@pytest.fixture(scope="module")
def weighted():
    return quiet_map(planted(2, seed=1)[0], weighted=True, dimension=2)


@pytest.mark.parametrize(
    ("dimension", "kind"), [(1, "undirected"), (2, "undirected"), (3, "undirected"), (2, "directed"), (2, "bipartite")]
)
def test_the_angles_are_nearer_the_truth_than_without_weights(dimension, kind):
    errors = [
        [angle_error(quiet_map(network, dimension=dimension, weighted=flag), points) for flag in (True, False)]
        for network, points in (planted(dimension, seed, kind=kind, degree=12) for seed in range(4))
    ]
    with_weights, without = np.mean(errors, axis=0)
    assert with_weights < 0.95 * without


def test_the_kernel_has_the_gradient_of_the_cost_of_the_weights():
    network, points = planted(2, seed=1, n=300, degree=8, sharpness=3)
    network = network.largest_component()
    points, space, n, beta = points[network.names], space_for(2), network.n_nodes, 3.0
    graded, strengths = Graded.of(network, ranks_of(network.weights), 0.7), np.linspace(0.5, 1.5, n)
    cuts, (i, j) = graded.cuts(np.linspace(-2, 5, 50)), network.links.T
    grades = np.minimum(64 * ranks_of(network.weights), 63).astype(int)

    trend = graded.trend(grades, grades / 20 + np.cos(i), strengths[i] + strengths[j])
    assert trend.per_log_odds[0] > 0

    def cost(points, strengths, with_trend):
        z = strengths[i] + strengths[j] - beta * np.log(space.radius(n) * space.angle(points[i], points[j]))
        between = expit(z - cuts.lower[grades]) * expit(cuts.upper[grades] - z)
        assert cuts.added_cost(grades, z) == pytest.approx(-np.log(between / expit(z)))
        of_trend = trend.added_cost(grades, z, strengths[i] + strengths[j]) if with_trend else 0
        return 0.7 * np.sum(of_trend - np.log(between / expit(z)))

    cloud = space.field(role_graph(network), points, strengths, beta, "exact", 1)
    plain_gradient, plain_sums = cloud.forces()
    cloud.grading = Grading(graded.grades, cuts, trend, 0.7)
    gradient, sums = cloud.forces()
    nudge, step = 1e-6 * np.cross(points, np.random.default_rng(0).normal(size=(n, 3))), 1e-6 * np.sin(np.arange(n))
    by_points = cost(points + nudge, strengths, True) - cost(points, strengths, True)
    by_strengths = cost(points, strengths + step, False) - cost(points, strengths, False)
    assert np.sum((gradient - plain_gradient) * nudge) == pytest.approx(by_points, rel=0.02)
    assert (sums[1] - plain_sums[1]) @ step == pytest.approx(by_strengths, rel=0.02)


@pytest.mark.parametrize("kind", ["undirected", "directed", "bipartite"])
def test_each_entry_of_the_graph_finds_its_link(kind):
    network = planted(1, seed=1, n=40, kind=kind, degree=6)[0]
    indptr, indices = role_graph(network)
    nodes = np.repeat(np.arange(len(indptr) - 1), np.diff(indptr)) * network.n_nodes // (len(indptr) - 1)
    assert np.array_equal(np.sort(network.links[link_of_each_entry(network)]), np.sort(np.c_[nodes, indices]))


@pytest.mark.parametrize("dimension", [1, 2])
def test_only_the_order_of_the_weights_matters_on_any_number_of_threads(dimension):
    network = planted(dimension, seed=2)[0]
    distances = mercator.Network(network.names, network.links, -np.log(network.weights))
    first = quiet_map(network, weighted=True, dimension=dimension, threads=1)
    second = quiet_map(distances, weighted="distance", dimension=dimension, threads=2)
    assert np.array_equal(first.positions, second.positions)
    pairs = network.links[:500].tolist()
    assert spearmanr(first.weight(pairs), second.weight(pairs))[0] < -0.99


def test_weights_that_say_nothing_are_found_out_and_change_nothing():
    network = planted(2, seed=3, sharpness=2)[0]
    shuffled = mercator.Network(network.names, network.links, np.random.default_rng(0).permutation(network.weights))
    with pytest.warns(mercator.MercatorWarning, match="say little about distance"):
        embedding = mercator.embed(shuffled, weighted=True, dimension=2, seed=1)
    assert np.array_equal(embedding.positions, quiet_map(shuffled, dimension=2).positions)
    with pytest.warns(mercator.MercatorWarning, match="heavier means nearer"):
        mercator.embed(network, weighted="distance", seed=1)


def test_a_full_matrix_with_negative_entries_loses_no_node_and_is_replayed(tmp_path):
    rng = np.random.default_rng(0)
    points = planted(2, seed=4, n=80)[1]
    matrix = np.corrcoef(points @ rng.normal(size=(3, 200)) + rng.normal(size=(80, 200)))
    matrix[0, 1:] = matrix[1:, 0] = -0.99 + 0.01 * matrix[0, 1:]  # a node that is far from all
    np.savetxt(tmp_path / "brain.csv", matrix, delimiter=",")
    with warnings.catch_warnings():
        warnings.filterwarnings("error", message=".*(weight|not the network)")
        embedding = mercator.embed(tmp_path / "brain.csv", weighted=True, dimension=2, seed=1)
        assert mercator.score(tmp_path / "brain.inf_coord")["map"] == pytest.approx(mercator.score(embedding)["map"])
    i, j = np.triu_indices(80, 1)
    assert len(embedding) == 80
    assert spearmanr(-embedding.distances()[i, j], matrix[i, j])[0] > 0.9


def test_the_weights_of_hidden_links_are_predicted_and_survive_the_file(tmp_path):
    whole = planted(2, seed=5, kind="directed")[0]
    is_hidden = np.arange(whole.n_links) % 10 == 0
    kept = mercator.Network(whole.names, whole.links[~is_hidden], whole.weights[~is_hidden], kind="directed")
    embedding, pairs = quiet_map(kept, weighted=True, dimension=2), whole.links[is_hidden].tolist()
    true, predicted = np.log(whole.weights[is_hidden]), np.log(embedding.weight(pairs))
    assert np.mean((predicted - true) ** 2) < 0.45 * np.var(true)
    embedding.save(tmp_path / "map.inf_coord")
    assert mercator.load(tmp_path / "map.inf_coord").weight(pairs) == pytest.approx(embedding.weight(pairs), rel=1e-6)
    assert math.isnan(embedding.weight([(0, 0)])[0])


def test_new_nodes_are_placed_by_their_weights_too():
    network, points = planted(2, seed=6)
    old = quiet_map(network.subnetwork(np.arange(220)), weighted=True, dimension=2)
    errors = []
    for source in (network, mercator.Network(network.names, network.links)):
        larger = mercator.extend(old, source)
        turned = larger.positions @ orthogonal_procrustes(old.positions, points[:220])[0]
        errors.append(np.linalg.norm(turned - points[larger.names], axis=1)[220:].mean())
        assert larger.weight([(0, 1)]) == pytest.approx(old.weight([(0, 1)]))
    assert errors[0] < 0.9 * errors[1]


def test_samples_replicas_and_resumed_maps_are_weighted(weighted):
    drawn = mercator.sample(weighted, seed=1)
    assert spearmanr(drawn.weights, weighted.weight(drawn.links.tolist()))[0] > 0.8
    assert np.median(drawn.weights) == pytest.approx(np.median(weighted.network.weights), rel=0.2)
    assert quiet_map(weighted.network, inf_coord=weighted).weight_law.curve.trust == 1
    assert quiet_map(weighted.network, inf_coord=weighted, weighted=False).weight_law is None
    plain = quiet_map(weighted.network, dimension=2)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        wide, narrow = (np.median(mercator.uncertainty(each, replicas=5, seed=1).angle) for each in (plain, weighted))
    assert narrow < wide


@pytest.mark.parametrize("dimension", [1, 2])
def test_communities_follow_the_heavy_links(dimension):
    group = np.arange(90) // 30
    pairs = np.transpose(np.triu_indices(90, 1))
    rng = np.random.default_rng(0)
    pairs = pairs[rng.random(len(pairs)) < np.where(np.ptp(group[pairs], axis=1) == 0, 0.6, 0.3)]
    network = mercator.Network(range(90), pairs, rng.random(len(pairs)) + (np.ptp(group[pairs], axis=1) == 0))
    found = mercator.communities(quiet_map(network, weighted=True, dimension=dimension), seed=1)
    assert len(set(zip(found.tolist(), group.tolist(), strict=True))) == 3


def test_plugins_get_the_ranks_and_need_not_name_them():
    network, given = planted(1, seed=7)[0], []

    class Knowing:
        @mercator.hookimpl
        def mercator_likelihood(self, weights):
            given.append(weights)

    class Unknowing:
        @mercator.hookimpl
        def mercator_likelihood(self, theta):
            return theta

    quiet_map(network, weighted=True, plugins=[Knowing()])
    quiet_map(network, plugins=[Knowing()])
    assert spearmanr(given[0], network.weights)[0] == pytest.approx(1)
    assert given[1] is None
    with pytest.warns(mercator.MercatorWarning, match="no likelihood stage took the weights"):
        mercator.embed(network, weighted=True, plugins=[Unknowing()], seed=1)


def test_bad_requests(weighted):
    with pytest.raises(mercator.InputError, match="needs weights"):
        mercator.embed([(0, 1), (1, 2), (2, 0)], weighted=True)
    with pytest.raises(mercator.InputError, match="`weights=` names a column"):
        mercator.embed(weighted.network, weighted="flow")
    with pytest.raises(mercator.InputError, match="weighted=True"):
        quiet_map(weighted.network).weight([(0, 1)])


def test_the_commands_draw_and_map_a_weighted_network_and_offer_the_option_once(tmp_path, capsys):
    root = str(tmp_path / "net")
    assert main(["generate", root, "--n-nodes", "300", "--weighted", "-s", "1"]) == 0
    assert main([f"{root}.edge", "--weighted", "-s", "1"]) == 0
    assert "trust in weights 1" in capsys.readouterr().out
    assert main([f"{root}.edge", "-s", "1"]) == 0
    said = [line for line in capsys.readouterr().err.splitlines() if "weights" in line and "read as" not in line]
    assert len(said) == 1
    assert "--weighted" in said[0]


def chords(n=100):
    """The distances between uniform points on a sphere."""
    points = planted(2, seed=8, n=n)[1]
    return np.linalg.norm(points[:, None] - points, axis=2)


def agreement(embedding, distances, rows=np.s_[:], columns=np.s_[:]):
    """The rank correlation of a block of the map's angles with these distances."""
    angles = embedding.distances(metric="angular")
    return spearmanr(angles[rows, columns].ravel(), distances[rows, columns].ravel())[0]


def test_a_full_matrix_of_mostly_equal_entries_keeps_the_others():
    distances = chords()
    embedding = quiet_map(1.0 + (distances < 0.6), weighted=True, dimension=2)
    assert agreement(embedding, distances) > 0.8
    sparse = quiet_map(1.0 + (distances < 0.2), weighted=True, dimension=2)
    assert len(sparse) == 100
    assert sparse.network.degrees.max() < 15


@pytest.mark.parametrize("source", ["new rows", "kept links and new rows", "whole matrix"])
def test_the_new_rows_of_a_full_matrix_are_cut_where_the_old_ones_were(source, tmp_path):
    distances = chords()
    quiet_map(distances[:80, :80], weighted="distance", dimension=2).save(tmp_path / "map.inf_coord")
    old = mercator.load(tmp_path / "map.inf_coord")
    i, j = np.triu_indices(100, 1)
    is_near = distances[i, j] <= old.thinning["lightest"]
    listed = {"new rows": j >= 80, "kept links and new rows": (j >= 80) | is_near, "whole matrix": j > i}[source]
    with warnings.catch_warnings():
        warnings.simplefilter("ignore" if source == "new rows" else "error")
        larger = mercator.extend(old, mercator.Network(range(100), np.c_[i, j][listed], distances[i, j][listed]))
    assert larger.network.n_links == np.sum(listed & is_near)
    assert agreement(larger, distances[np.ix_(larger.names, larger.names)], np.s_[80:], np.s_[:80]) > 0.95


def test_a_full_matrix_is_resumed_in_other_units_but_not_the_other_way_round():
    distances = chords(60)
    first = quiet_map(distances, weighted="distance")
    assert np.array_equal(quiet_map(100 * distances, inf_coord=first).network.links, first.network.links)
    with pytest.raises(mercator.InputError, match="thinned to its lightest links"):
        quiet_map(distances, inf_coord=first, weighted=True)


def test_new_nodes_of_a_resumed_map_read_distances_as_distances():
    network = planted(2, seed=6)[0]
    starts = []
    for weights, option in [(network.weights, True), (1 / network.weights, "distance")]:
        whole = mercator.Network(network.names, network.links, weights)
        old = quiet_map(whole.subnetwork(np.arange(220)), weighted=option, dimension=2)
        starts.append(continued(old, whole, np.random.default_rng(0), 1).positions)
    assert np.array_equal(*starts)


def test_inputs_that_would_mislead_a_weighted_map_are_pointed_out():
    distances = chords(60)
    correlations = 1 - distances**2 / 2
    for matrix, options, message in [
        (np.floor(1.5 * distances), {"weighted": "distance"}, "A zero in a matrix is no link"),
        (distances, {"weighted": "distance", "threshold": 1}, "which are the farthest"),
        (np.where(abs(correlations) > 0.5, correlations, 0), {"weighted": True}, "negative weight count as nearer"),
    ]:
        assert any(message in warning for warning in quiet_map(matrix, **options).warnings)
    assert not any("no link" in warning for warning in quiet_map(correlations.round(2), weighted=True).warnings)


def test_predicted_weights_depend_neither_on_the_units_nor_on_one_zero():
    network = planted(2, seed=9)[0]

    def predicted(weights):
        reweighted = mercator.Network(network.names, network.links, weights)
        return quiet_map(reweighted, weighted=True, dimension=2).weight(network.links.tolist())

    signed = np.log(network.weights) - 1
    assert 1e9 * predicted(1e-9 * signed) == pytest.approx(predicted(signed), abs=1e-4)
    counts = np.ceil(network.weights**4)
    with_a_zero = np.where(np.arange(network.n_links) == counts.argmin(), 0, counts)
    assert np.median(np.abs(np.log(predicted(with_a_zero) / predicted(counts)))) < 0.1


@pytest.mark.parametrize("height", [30, 70])
def test_a_full_bipartite_matrix_needs_no_labels(height, tmp_path):
    distances = chords()
    np.savetxt(tmp_path / "block.csv", distances[:height, height:], delimiter=",")
    embedding = quiet_map(distances[:height, height:], kind="bipartite", weighted="distance", dimension=2)
    assert agreement(embedding, distances, np.s_[:height], np.s_[height:]) > 0.9
    with pytest.warns(mercator.MercatorWarning):
        assert mercator.read(tmp_path / "block.csv", kind="bipartite").n_links == 30 * 70


def test_extending_an_export_that_lacks_the_law_of_the_weights_says_so(weighted, tmp_path):
    weighted.save(tmp_path / "map.graphml")
    exported = mercator.load(tmp_path / "map.graphml")
    with pytest.warns(mercator.MercatorWarning, match="kept nothing about weights"):
        mercator.extend(exported, exported.network)


def test_an_extended_planted_map_stays_weighted():
    network, truth = mercator.generate(200, weighted=True, seed=1)
    assert weighting_of(mercator.extend(truth, network)) is True
