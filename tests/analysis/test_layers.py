"""Layers and snapshots in one space."""

import csv
import pickle
import warnings
from pathlib import Path

import numpy as np
import pytest

import mercator
from mercator.cli import main
from mercator.derived import changed, restricted
from mercator.model.hold import Hold

pytestmark = pytest.mark.filterwarnings("ignore::mercator.MercatorWarning")

QUICK = {"seed": 1, "hold": 4, "effort": 0.1, "beta": 2.5}


def snapshots(n, dimension=1, moved=0, seed=1, **options):
    """Two networks from one planted map, in which `moved` nodes get new places between the two; and their names."""
    first, truth = mercator.generate(n, mean_degree=14, beta=2.5 * dimension, dimension=dimension, seed=seed, **options)
    rng = np.random.default_rng(seed)
    movers = rng.choice(n, moved, replace=False)
    positions = truth.positions.copy()
    positions[movers] = rng.normal(size=(moved, dimension + 1))
    return first, mercator.sample(changed(truth, positions), seed=seed + 1), {truth.names[i] for i in movers}


def pairs(network):
    return [(network.names[i], network.names[j]) for i, j in network.links]


def median_angle(first, second):
    shared = [name for name in first if name in second]
    cosines = [first[name].position @ second[name].position for name in shared]
    return np.median(np.arccos(np.clip(cosines, -1, 1)))


@pytest.fixture(scope="module")
def days():
    return dict(zip(("mon", "tue"), snapshots(100, moved=5), strict=False))


@pytest.fixture(scope="module")
def maps(days):
    return mercator.embed_layers(days, **QUICK)


@pytest.fixture
def table(days, tmp_path, monkeypatch):
    """Both days in one file, in the working folder."""
    monkeypatch.chdir(tmp_path)
    rows = [f"{a},{b},{day}\n" for day, network in days.items() for a, b in pairs(network)]
    (path := tmp_path / "week.csv").write_text("source,target,layer\n" + "".join(rows))
    return path


@pytest.mark.parametrize(("dimension", "hold"), [(1, 6), (2, None)])
def test_the_nodes_that_moved_are_found_and_the_others_stay(dimension, hold):
    first, second, movers = snapshots(300, dimension, moved=15)
    maps = mercator.embed_layers(
        [first, second], dimension=dimension, hold=hold, seed=1, effort=0.15, beta=2.5 * dimension
    )
    moves = maps.moves()
    assert all(maps.holds.values())
    assert len(movers.intersection(moves.names[:15])) >= 12
    assert np.median(moves.angles) == pytest.approx(median_angle(maps[0], maps[1]), abs=1e-6)
    assert np.median(moves.angles) < 0.05 * dimension


@pytest.mark.parametrize("dimension", [1, 2])
def test_layers_with_nothing_in_common_go_their_own_ways(dimension):
    layers = {"a": snapshots(200, dimension)[0], "b": snapshots(200, dimension, seed=5)[0]}
    options = {"dimension": dimension, "seed": 1, "effort": 0.15, "beta": 2.5 * dimension}
    with pytest.warns(mercator.MercatorWarning, match="nothing in common"):
        maps = mercator.embed_layers(layers, **options)
    assert maps.holds == {"a": 0, "b": 0}
    alone = mercator.embed(layers["b"], **options)
    assert maps["b"].distances() == pytest.approx(alone.distances(), abs=1e-3)
    with pytest.warns(mercator.MercatorWarning, match="not held to the joint map"):
        maps.moves()


def test_a_stranger_goes_free_and_does_not_spoil_the_others():
    first, second, _ = snapshots(200)
    maps = mercator.embed_layers([first, snapshots(230, seed=5)[0], second], seed=1, effort=0.15, beta=2.5)
    assert [hold > 0 for hold in maps.holds.values()] == [True, False, True]
    assert median_angle(maps[0], maps[2]) < 0.05
    assert np.median(maps[0].moved) < 0.05
    assert set(maps.joint) == set(maps[0]) | set(maps[1]) | set(maps[2])
    assert ["nothing in common" in " ".join(layer.warnings) for layer in maps.values()] == [False, True, False]


@pytest.mark.parametrize("dimension", [1, 2])
def test_a_firmer_hold_moves_nodes_less(days, dimension):
    options = QUICK | {"dimension": dimension, "beta": 2.5 * dimension}
    loose, firm = (mercator.embed_layers(days, **options | {"hold": hold})["mon"].moved for hold in (0.2, 20))
    assert np.median(firm) < np.median(loose) / 3


def test_the_pull_of_a_hold_is_the_gradient_of_its_cost():
    homes, positions = np.random.default_rng(0).normal(size=(2, 5, 3))
    hold = Hold(homes, np.full(5, 0.3), links=2)
    slopes = [(hold.pull(positions + step, 3).cost - hold.pull(positions - step, 3).cost) for step in 1e-6 * np.eye(3)]
    assert np.transpose(slopes) / 2e-6 == pytest.approx(hold.pull(positions, 3).gradient, abs=1e-6)


def test_each_layer_has_its_own_beta_and_kappa():
    sharp, truth = mercator.generate(200, mean_degree=16, beta=5, seed=1)
    mild = mercator.sample(changed(truth, beta=1.5, mu=truth.mu / 4), seed=2)
    maps = mercator.embed_layers([sharp, mild], seed=1, hold=4, effort=0.2)
    assert maps[0].beta > 1.5 * maps[1].beta
    for layer in maps.values():
        expected = layer.probability([(layer.names[0], name) for name in layer]).sum()
        assert expected == pytest.approx(layer.network.degrees[0], abs=0.2)


def test_a_saved_layer_finds_its_own_links_in_the_table(table, days):
    maps = mercator.embed_layers(table, **QUICK)
    assert list(maps) == ["mon", "tue"]
    maps["tue"].save("tue.inf_coord")
    loaded = mercator.load("tue.inf_coord")
    assert (loaded.provenance.layout.layer, loaded.provenance.recipe.hold, loaded.seed) == ("tue", 4, 1)
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        assert mercator.score(loaded)["map"] == pytest.approx(mercator.score(maps["tue"])["map"], abs=1e-3)
    assert maps["tue"].network.n_links == days["tue"].n_links
    with table.open() as stream:
        assert list(mercator.embed_layers(stream, layer=["tue", "mon"], **QUICK)) == ["tue", "mon"]


def test_the_result_is_a_mapping_that_a_seed_reproduces(days, maps):
    again = pickle.loads(pickle.dumps(mercator.embed_layers(days.values(), threads=2, **QUICK)))
    assert np.array_equal(again["1"].theta, maps["tue"].theta)
    assert "wed" not in maps
    with pytest.raises(mercator.InputError, match="no layer is called 'wed'"):
        maps.moves("mon", "wed")


def test_the_joint_map_counts_the_layers_of_each_link(days, maps):
    union = maps.joint.network
    own_links = [set(map(frozenset, pairs(network))) for network in days.values()]
    assert union.weights.tolist() == [sum(frozenset(pair) in own for own in own_links) for pair in pairs(union)]
    assert union.n_links == len(own_links[0] | own_links[1])


@pytest.mark.parametrize("dimension", [1, 3])
def test_layers_may_be_tiny_or_disconnected(days, dimension):
    links = pairs(days["mon"])
    layers = {"all": links, "one": links[:1], "few": [*links[::60], ("new", links[0][0]), ("x", "y")]}
    maps = mercator.embed_layers(layers, dimension=dimension, seed=1, effort=0.05, beta=2.5 * dimension)
    assert len(maps["one"]) == 2
    assert maps["few"].network.components.max() > 3
    assert sorted(maps["few"].omitted) == sorted(maps.joint.omitted) == ["x", "y"]
    assert "new" in maps["few"]
    assert "new" not in maps.moves("all", "few").names
    assert median_angle(maps["all"], maps["few"]) < 0.5


def test_a_node_without_links_in_a_layer_keeps_its_joint_place(days):
    monday = days["mon"]
    without_first = mercator.Network(monday.names, monday.links[monday.links.min(axis=1) > 0])
    maps = mercator.embed_layers([monday, without_first], components="all", **QUICK)
    assert maps[1][monday.names[0]].theta == maps.joint[monday.names[0]].theta
    assert monday.names[0] not in maps.moves().names


def test_layers_without_a_shared_node_are_embedded_alone(days):
    renamed = [(f"x{a}", f"x{b}") for a, b in pairs(days["tue"])]
    with pytest.warns(mercator.MercatorWarning, match="layers 0 and 1: no node in common"):
        maps = mercator.embed_layers([days["mon"], renamed], seed=1, effort=0.05, beta=2.5)
    assert len(maps.joint) == len(maps[0]) + len(maps[1]) > 190
    assert len(maps.moves()) == 0


@pytest.mark.parametrize("kind", ["directed", "bipartite"])
def test_other_kinds(kind):
    first, second, movers = snapshots(200, moved=10, kind=kind)
    maps = mercator.embed_layers([first, second], **QUICK)
    assert {maps.joint.kind, maps[0].kind, maps[1].kind} == {kind}
    assert len(movers.intersection(maps.moves().names[:10])) >= 5  # chance would give none or one


def test_weights_act_where_a_layer_has_them(days, maps):
    monday = days["mon"]
    nearness = -maps["mon"].distances(monday.names, monday.names, metric="angular")[tuple(monday.links.T)]
    layers = [mercator.Network(monday.names, monday.links, np.exp(nearness)), days["tue"]]
    with pytest.warns(mercator.MercatorWarning, match="layer 1: no weights differ"):
        weighted = mercator.embed_layers(layers, weighted=True, **QUICK)
    assert weighted[0].weight_law.curve.trust > 0
    assert weighted[1].weight_law is None


def test_the_dimension_is_chosen_once_for_all(days):
    halves = {day: network.subnetwork(range(50)) for day, network in days.items()}
    maps = mercator.embed_layers(halves, dimension="auto", **QUICK | {"effort": 0.05})
    assert maps["mon"].dimension == maps["tue"].dimension == maps.joint.dimension
    assert {1, 2} <= maps["tue"].dimension_scores.keys()


def test_a_plugin_is_given_the_hold_or_is_said_not_to_take_it(days):
    holds = []

    @mercator.hookimpl
    def mercator_likelihood(hold):
        holds.append(hold and hold.links)

    mercator.embed_layers(days, plugins=[mercator_likelihood], **QUICK)
    assert holds == [None, 4, 4]
    with pytest.warns(mercator.MercatorWarning, match="does not name `hold`"):
        mercator.embed_layers(days, method="paper", **QUICK)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"hold": -1}, "`hold=` must be a number"),
        ({"inf_coord": "old.inf_coord"}, "starts from the joint map"),
        ({"output_name": "x"}, "writes no file"),
        ({"weighted": True}, "needs weights"),
        ({"layer": ["a", "b"]}, "among the layers of one table"),
        ({"kind": "bipartite"}, "layer 'mon': .* not bipartite"),
        ({"dimension": 11}, "dimension must be"),
    ],
    ids=str,
)
def test_an_option_that_cannot_act_is_refused(days, options, cause):
    with pytest.raises(mercator.InputError, match=cause):
        mercator.embed_layers(days, **options)


@pytest.mark.parametrize(
    ("layers", "cause"),
    [
        ([(1, 2), (2, 3)], "no column of layers"),
        ({"a": [(1, 2)]}, "at least two layers"),
        ({"a": [(1, 2)], "b": [(1, 1)]}, "layer 'b': there is no link"),
        ([mercator.Network("ab", [(0, 1)]), mercator.Network("ab", [(0, 1)], kind="directed")], "of one kind"),
    ],
)
def test_unusable_layers_are_refused(layers, cause):
    with pytest.raises(mercator.InputError, match=cause):
        mercator.embed_layers(layers)


def test_the_figure_gives_a_node_one_colour_in_every_panel(days):
    pyplot = pytest.importorskip("matplotlib.pyplot")
    maps = mercator.embed_layers({"mon": days["mon"], "half": days["tue"].subnetwork(range(50))}, **QUICK)
    hub = maps["half"].names[maps["half"].kappa.argmax()]
    figure = mercator.plot.layers(maps, color={name: maps.joint.index(name) for name in maps.joint})
    colours = []
    for ax, layer in zip(figure.axes, maps.values(), strict=False):
        dots = next(shapes for shapes in ax.collections if len(shapes.get_offsets()) == len(layer))
        dot = np.linalg.norm(dots.get_offsets() - layer[hub].r * layer[hub].position, axis=1).argmin()
        colours.append(tuple(dots.get_facecolors()[dot]))
    assert colours[0] == colours[1]
    assert [ax.get_title().split()[0] for ax in figure.axes[:2]] == ["mon", "half"]
    pyplot.close(figure)


@pytest.mark.parametrize("dimension", [2, 3])
def test_the_figure_shows_every_globe_from_one_side(dimension):
    pyplot = pytest.importorskip("matplotlib.pyplot")
    _, truth = mercator.generate(60, dimension=dimension, beta=3 * dimension, seed=1)
    whole = changed(truth, network=mercator.sample(truth, seed=1))
    parts = {size: restricted(whole, np.arange(size)) for size in (60, 30, 20, 10)}
    maps = mercator.LayerMaps(parts, whole, dict.fromkeys(parts, 0), [])
    figure = mercator.plot.layers(maps, links="none", rotate=(20, 10))
    everywhere, *others = (ax.collections[0].get_offsets() for ax in figure.axes)
    for dots in others:
        assert np.linalg.norm(dots[:, None] - everywhere, axis=-1).min(axis=1).max() < 1e-6
    pyplot.close(figure)


def test_the_command_writes_the_maps_the_table_and_the_figure(table):
    pytest.importorskip("matplotlib")
    pytest.importorskip("pandas")
    flags = ["-s", "1", "--hold", "4", "--effort", "0.1", "-b", "2.5"]
    assert main(["layers", "week.csv", *flags, "-o", "out/moved.csv", "--plot", "week.svg"]) == 0
    frame = mercator.embed_layers(table, **QUICK).moves().to_dataframe()
    titles, *rows = csv.reader(Path("out/moved.csv").read_text().splitlines())
    assert titles == list(frame.columns)
    assert [row[0] for row in rows] == frame["name"].tolist()
    assert {path.name for path in Path().glob("*.inf_coord")} == {
        f"week.{x}.inf_coord" for x in ("joint", "mon", "tue")
    }
    assert "tue" in Path("week.svg").read_text()

    Path("week.tue.inf_coord").write_text("the user's own")
    assert main(["layers", "week.csv", *flags]) == 1
    assert main(["layers", "week.csv", *flags, "-o", "week.csv"]) == 1
    assert Path("week.tue.inf_coord").read_text() == "the user's own"


def test_the_command_shortens_long_names_and_keeps_the_table_off_the_maps(table):
    table.write_text(table.read_text().replace("mon", "é" * 300).replace("tue", "é" * 301), encoding="utf-8")
    command = ["layers", "week.csv", "-s", "1", "--hold", "4", "--effort", "0.1", "-b", "2.5"]
    assert main(command) == 0
    assert len(list(Path().glob("*.inf_coord"))) == 3
    assert main([*command, "-o", "week.joint.inf_coord"]) == 1
    assert mercator.score("week.joint.inf_coord", "week.csv")["map"] > 0.5


@pytest.mark.parametrize("with_stranger", [False, True])
def test_navigation_changes_no_hold_and_no_angle(with_stranger):
    first, truth = mercator.generate(120, mean_degree=7, gamma=3.5, beta=4, seed=1)
    layers = [first, mercator.sample(truth, seed=2)]
    if with_stranger:
        layers.append([(f"x{a}", f"x{b}") for a, b in pairs(first)])
    plain = mercator.embed_layers(layers, seed=1, effort=0.1, beta=4)
    navigable = mercator.embed_layers(layers, seed=1, effort=0.1, beta=4, plugins=["navigation"])
    assert navigable.holds == plain.holds
    assert navigable.holds[0]
    assert np.array_equal(navigable.joint.theta, plain.joint.theta)
    for layer in plain:
        assert np.array_equal(navigable[layer].theta, plain[layer].theta)
    assert mercator.score(navigable[0])["greedy"] > mercator.score(plain[0])["greedy"]


def test_a_new_fit_of_a_held_layer_says_that_it_drops_the_hold(days, maps, tmp_path):
    maps["mon"].save(path := tmp_path / "mon.inf_coord")
    with pytest.warns(mercator.MercatorWarning, match="now fitted alone: its angles"):
        mercator.embed(days["mon"], inf_coord=path, seed=1, effort=0.1)
    with pytest.warns(mercator.MercatorWarning, match="now fitted alone: the error bars"):
        mercator.uncertainty(maps["mon"], replicas=5, seed=1)
