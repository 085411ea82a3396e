"""What makes a figure fit to print: its links, its names, its colours, its size and its fonts."""

import dataclasses
import io
import itertools
import pickle
import re
from xml.etree import ElementTree

import numpy as np
import pandas as pd
import pytest

import mercator
from mercator.cli import main
from mercator.model.circle import CIRCLE, TWO_PI
from mercator.plot._canvas import new_figure
from mercator.plot._colors import NEUTRAL, coloring
from mercator.plot._layout import map_axes
from mercator.plot._links import chosen_links
from mercator.plot._regions import located
from mercator.plot._rim import spread_round_circle

matplotlib = pytest.importorskip("matplotlib")
Image = pytest.importorskip("PIL.Image")
pytestmark = pytest.mark.filterwarnings("error::mercator.MercatorWarning")


@pytest.fixture(scope="module")
def circle():
    return mercator.generate(600, seed=1)[1]


@pytest.fixture(scope="module")
def sphere():
    return mercator.generate(600, dimension=2, seed=1)[1]


def drawn(embedding, width=None, **options):
    ax = mercator.plot.disk(embedding, ax=map_axes(embedding, width), **options)
    ax.figure.canvas.draw()
    return ax


def lands(embedding, count):
    """Groups of unequal size, each in one part of the map."""
    capitals = embedding.positions[:count]
    return [f"Land {nearest}" for nearest in np.argmax(embedding.positions @ capitals.T, axis=1)]


def texts_of(ax):
    return {text.get_text().replace("\n", " "): text for text in ax.texts if text.get_text()}


def inked(ax, text):
    """The pixels that one text darkens."""
    renderer = ax.figure.canvas.get_renderer()
    renderer.clear()
    text.draw(renderer)
    pixels = np.asarray(renderer.buffer_rgba())
    return set(np.flatnonzero((pixels[..., 3] > 0) & (pixels[..., :3].min(axis=-1) < 200)).tolist())


def dots_of(ax):
    return np.asarray(ax.collections[-1].get_offsets())


def test_default_links_go_straight_between_their_ends_and_fade_in_a_crowd(circle):
    links = drawn(circle, labels=0).collections[0]
    points = circle.r[:, None] * circle.positions
    assert np.allclose(np.sort(links.get_segments(), axis=None), np.sort(points[circle.network.links], axis=None))
    crowded = dataclasses.replace(circle, positions=CIRCLE.vectors(circle.theta / 20))
    opacities = drawn(crowded, labels=0).collections[0].get_colors()[:, 3]
    assert opacities.mean() < 0.5 * links.get_colors()[:, 3].mean()
    assert len(drawn(circle, labels=0, links="curved").collections[0].get_segments()[0]) > 2


def test_a_route_is_drawn_as_the_links_are(circle):
    def points_in_step(links):
        return len(drawn(circle, labels=0, route=[0, 1], links=links).collections[1].get_segments()[0])

    assert points_in_step("auto") == 2 < points_in_step("curved")


def test_a_sample_of_links_keeps_each_node_with_its_nearest_larger_neighbour(circle):
    links = circle.network.links
    shown, _ = chosen_links(circle, links, 900)
    assert len({tuple(link) for link in shown}) == 900
    lengths = circle.distance((circle.names[i], circle.names[j]) for i, j in links)
    outer = links[np.arange(len(links)), np.argmax(circle.r[links], axis=1)]
    for node in np.unique(outer):
        assert links[outer == node][np.argmin(lengths[outer == node])].tolist() in shown.tolist()
    few, branches = chosen_links(circle, links, 100)
    assert (len(few), len(branches)) == (100, 75)
    assert circle.r[few].max() <= np.sort(circle.r)[100]


@pytest.mark.parametrize(("shape", "count"), [("circle", 5), ("circle", 90), ("sphere", 90)])
@pytest.mark.parametrize("width", [3.5, 7])
def test_regions_are_named_where_they_lie_and_never_overlap(request, shape, count, width):
    embedding = request.getfixturevalue(shape)
    groups = np.array(lands(embedding, count))
    ax = drawn(embedding, width, regions=groups, labels=5, links="none", size=np.arange(1, 601))
    names = {name: text for name, text in texts_of(ax).items() if name.startswith("Land")}
    assert len(names) >= min(count, 15)
    assert ax.get_legend() is None

    sizes = [(np.sum(groups == name), text.get_fontsize()) for name, text in names.items()]
    fonts = [font for _, font in sorted(sizes)]
    assert fonts == sorted(fonts)
    assert 5 <= fonts[0] < fonts[-1]
    for name, text in names.items():
        members = dots_of(ax)[groups == name]  # the dots are in order of size, which is that of the nodes here
        if shape == "circle":
            assert np.hypot(*text.xy) > embedding.r.max()
            assert CIRCLE.angle(np.arctan2(*members.T[::-1]), np.arctan2(*text.xy[::-1])).min() < 0.15
        else:
            assert np.hypot(*(members - text.xy).T).min() < 0.4
    inks = [inked(ax, text) for text in texts_of(ax).values()]
    assert all(inks)
    assert not any(first & second for first, second in itertools.combinations(inks, 2))


def test_a_region_in_two_parts_is_placed_in_the_larger():
    direction, spread = located(CIRCLE.vectors(np.r_[np.linspace(-0.1, 0.1, 60), np.linspace(2, 2.2, 40)]))
    assert direction[0] > 0.99
    assert spread < 0.1


def test_names_are_spread_across_angle_zero():
    angles = spread_round_circle(np.array([0.01, 3, TWO_PI - 0.01]), np.full(3, 0.4))
    assert np.allclose(angles % TWO_PI, [0.2, 3, TWO_PI - 0.2])
    assert spread_round_circle(np.array([0.0, 2, 4]), np.full(3, 2.2)) is None


def test_scattered_regions_get_a_warning_and_a_legend(circle):
    with pytest.warns(mercator.MercatorWarning, match="no region is named"):
        assert drawn(circle, regions=np.arange(600) % 2, labels=0).get_legend()


def test_communities_are_named_after_their_commonest_values(circle):
    quarter = (circle.theta % TWO_PI // (TWO_PI / 4)).astype(int)
    mixed = np.where(np.arange(600) % 20 < 11, "Chad", "Mali")
    values = np.where(quarter < 2, "Peru", np.where(quarter == 2, "$x_$", mixed))
    ax = drawn(circle, communities=quarter, community_names=values, labels=0, palette={2: "red"})
    assert texts_of(ax).keys() == {"Peru", "Peru (2)", "$x_$", "Chad, Mali"}
    assert np.all(ax.collections[-1].get_facecolors() == (1, 0, 0, 1), axis=1).sum() == np.sum(quarter == 2)
    by_column = drawn(circle, communities="land", nodes={"land": lands(circle, 4)}, labels=0)
    assert texts_of(by_column).keys() == set(lands(circle, 4))


def test_labels_reach_the_side_with_no_hubs(circle):
    is_hub = circle.kappa > np.quantile(circle.kappa, 0.9)
    lopsided = dataclasses.replace(circle, network=None)
    lopsided.theta = np.where(is_hub, circle.theta / 20, circle.theta)
    angles = np.array([np.arctan2(*text.xy[::-1]) for text in texts_of(drawn(lopsided, labels=20)).values()])
    assert len(set(angles // (TWO_PI / 4))) == 4


def test_labels_come_from_a_column(circle):
    nodes = {"city": {name: f"City {name}" for name in circle.names[::2]}}
    for options, count in ({"labels": "city"}, 15), ({"labels": 4, "label_text": "city"}, 4):
        texts = texts_of(drawn(circle, nodes=nodes, **options))
        assert len(texts) == count
        assert texts.keys() <= set(nodes["city"].values())
    assert list(texts_of(drawn(circle, labels=[0, 1], label_text=nodes["city"]))) == ["City 0", "1"]
    assert list(texts_of(drawn(circle, labels="7"))) == ["7"]


def test_hundreds_of_values_leave_no_node_grey(circle):
    values = lands(circle, 200)
    values[np.argmax(circle.network.degrees)] = "Hub"
    ax = drawn(circle, color=values, labels=0)
    assert np.ptp(ax.collections[-1].get_facecolors()[:, :3], axis=1).min() > 0.2
    entries = [text.get_text() for text in ax.get_legend().get_texts()]
    assert "Hub" in entries
    assert entries[-1] == f"{len(set(values)) - 10} others, paler"


@pytest.mark.parametrize("gap", ["nan", "NaN", "NA", np.nan, np.float32("nan"), pd.NA, np.inf])
def test_numbers_with_gaps_are_numbers(gap):
    result = coloring([gap, *map(str, np.linspace(1, 2, 50))])
    assert result.limits == (1, 2)
    assert result.colors[result.codes[0]] == NEUTRAL


def test_among_words_na_is_a_word():
    assert coloring(["NA", "EU"]).labels == ["EU", "NA"]


@pytest.mark.parametrize("size", [(3.5, 3.5), (7, 2.5), (3.5, 6)])
@pytest.mark.parametrize("scale", [False, True])
@pytest.mark.parametrize("dimension", [1, 3])
def test_all_text_stays_in_its_panel(size, scale, dimension):
    embedding = mercator.generate(200, dimension=dimension, seed=1)[1]
    ax = new_figure(*size, layout="none").add_axes((0, 0, 1, 1))
    regions = [f"The Republic of {land}" for land in lands(embedding, 30)]
    mercator.plot.disk(embedding, ax=ax, regions=regions, color="r" if scale else lands(embedding, 8), max_links=300)
    ax.figure.canvas.draw()
    key = ax.child_axes[0] if scale else ax.get_legend()
    page = ax.figure.bbox.padded(0.5)
    for artist in key, *texts_of(ax).values():
        assert page.count_contains(artist.get_tightbbox().corners()) == 4
    assert not key.get_tightbbox().overlaps(ax.patches[0].get_window_extent())


def test_the_legend_and_the_font_size_can_be_set(circle):
    groups = lands(circle, 4)
    assert drawn(circle, color=groups, legend=False).get_legend() is None
    assert not drawn(circle, color="kappa", legend=False).child_axes
    assert drawn(circle, regions=groups, legend=True).get_legend()
    ax = drawn(circle, color=groups, font_size=7.5)
    assert {text.get_fontsize() for text in [*texts_of(ax).values(), *ax.get_legend().get_texts()]} == {7.5}


def test_saved_text_is_editable_and_the_settings_are_untouched(circle):
    figure = pickle.loads(pickle.dumps(drawn(circle, regions=lands(circle, 3), labels={0: "Rome"}).figure))
    figure.savefig(svg := io.StringIO(), format="svg")
    assert {"Rome", "Land 0"} <= set(re.findall(r">([^<>]+)</text>", svg.getvalue()))
    figure.savefig(pdf := io.BytesIO(), format="pdf")
    assert b"/FontFile2" in pdf.getvalue()
    assert b"/Type3" not in pdf.getvalue()
    assert matplotlib.rcParams["pdf.fonttype"] == 3


def test_a_disk_turns_and_mirrors(circle):
    x, y = dots_of(drawn(circle, labels=0)).T
    assert np.allclose(dots_of(drawn(circle, labels=0, rotate=90)).T, [-y, x])
    assert np.allclose(dots_of(drawn(circle, labels=0, mirror=True)).T, [-x, y])
    assert np.allclose(dots_of(drawn(circle, labels=0, mirror=True, rotate=90)).T, [-y, -x])


def test_a_globe_turns_and_mirrors(sphere):
    def dots(**options):
        return dots_of(drawn(sphere, labels=0, links="none", **options))

    before = dots()
    assert np.allclose(dots(mirror=True), before * (-1, 1))
    assert np.allclose(dots(rotate=(0, 0, 180)), -before)
    middle = np.argmin(np.hypot(*before.T))
    assert dots(rotate=40)[middle, 0] > before[middle, 0] + 0.3
    assert dots(rotate=(0, 40))[middle, 1] > before[middle, 1] + 0.3


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"rotate": (10, 20)}, "a number of degrees for a disk"),
        ({"rotate": np.nan}, "`rotate=` must be"),
        ({"rotate": "90"}, "`rotate=` must be"),
        ({"mirror": "no"}, "True or False"),
        ({"legend": "off"}, "True or False"),
        ({"font_size": 0}, "`font_size=` must be a positive"),
        ({"width": 89}, "from 1 to 60 inches"),
        ({"width": 3, "ax": object()}, "cannot go with `ax=`"),
        ({"regions": "land"}, "no column 'land'"),
        ({"labels": "city"}, "no node called 'city', and there is no column"),
        ({"labels": "r", "label_text": "r"}, "must be a number or nodes"),
        ({"regions": "r", "community_names": "r"}, "choose one"),
        ({"communities": False, "community_names": "r"}, "leaves out"),
    ],
)
def test_bad_options_are_refused(circle, options, message):
    with pytest.raises(mercator.InputError, match=message):
        mercator.plot.disk(circle, **options)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"legend": True}, "`legend=` has no effect"),
        ({"labels": 0, "label_text": "r"}, "`label_text=` has no effect"),
        ({"width": 1, "font_size": 30, "color": "r"}, "the text does not fit"),
    ],
)
def test_idle_options_are_warned_of(circle, options, message):
    with pytest.warns(mercator.MercatorWarning, match=message):
        drawn(circle, **options)


def test_the_command_writes_a_panel_of_the_width_asked_for(circle, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    circle.save("net.inf_coord")
    cities = [f"City {name}" for name in circle.names]
    pd.DataFrame({"node": circle.names, "land": lands(circle, 3), "city": cities}).to_csv("nodes.csv", index=False)
    command = ["plot", "net.inf_coord", "--nodes", "nodes.csv", "--width", "3.5", "--rotate", "-30", "--mirror"]
    assert main([*command, "--color", "land", "--no-legend", "--dpi", "100", "-o", "map.png"]) == 0
    assert Image.open("map.png").size == (350, 350)
    assert main([*command, "--regions", "land", "--labels", "city", "--font-size", "7", "-o", "map.svg"]) == 0
    svg = (tmp_path / "map.svg").read_text()
    assert ">Land 0</text>" in svg
    assert re.search(r"7px[^>]*>City \d+</text>", svg)


def dot_colors(ax, embedding):
    """The colour of each node's dot, in the map's order."""
    dots = next(layer for layer in ax.collections if len(layer.get_offsets()) == len(embedding))
    color_at = dict(zip(map(tuple, dots.get_offsets().round(6).tolist()), dots.get_facecolors(), strict=True))
    places = embedding.r[:, None] * embedding.positions
    return np.array([color_at[tuple(place)] for place in places.round(6).tolist()])


@pytest.mark.parametrize("column", ["kappa", "degree"])
def test_degrees_are_coloured_by_ratio_as_their_bar_says(circle, column):
    ax = drawn(circle, color=column)
    values = circle.kappa if column == "kappa" else circle.network.degrees
    (bar,) = ax.child_axes
    assert bar.get_xscale() == "log"
    assert len(bar.get_xticks()) >= 3
    shares = (bar.transData + bar.transAxes.inverted()).transform(np.c_[np.maximum(values, 1), values])[:, 0]
    assert np.allclose(dot_colors(ax, circle), bar.collections[-1].cmap(shares))


def test_a_users_column_called_degree_keeps_equal_steps(circle):
    (bar,) = drawn(
        circle, nodes={"degree": dict(zip(circle.names, circle.kappa, strict=True))}, color="degree"
    ).child_axes
    assert bar.get_xscale() == "linear"


def test_the_legend_of_many_values_explains_the_grey_nodes(circle):
    ax = drawn(circle, color=[None, *lands(circle, 40)[1:]])
    legend = ax.get_legend()
    assert legend.get_texts()[-1].get_text() == "no value"
    assert legend.legend_handles[-1].get_color() == NEUTRAL == matplotlib.colors.to_hex(dot_colors(ax, circle)[0])


def test_nodes_without_a_community_are_no_community(circle):
    legend = drawn(circle, communities=dict.fromkeys(circle.names[:100], 0)).get_legend()
    assert [text.get_text() for text in legend.get_texts()] == ["group 0", "no value"]


def test_many_sectors_keep_their_tints_under_another_colouring(circle):
    ax = drawn(circle, communities=(circle.theta % TWO_PI * 5).astype(int), color="r")
    tints = ax.collections[0].get_facecolors()
    assert len(tints) > 30
    assert np.all(np.any(tints != np.roll(tints, 1, axis=0), axis=1))


@pytest.mark.parametrize("dimension", [1, 2])
def test_a_title_makes_the_saved_picture_taller(circle, sphere, dimension):
    ax = drawn(circle if dimension == 1 else sphere, 3.5, color="r")
    ax.figure.savefig(plain := io.BytesIO(), dpi=100)
    ax.set_title("A title")
    ax.figure.savefig(titled := io.BytesIO(), dpi=100)
    assert Image.open(titled).width == Image.open(plain).width == 350
    assert Image.open(titled).height > Image.open(plain).height + 10


def test_control_characters_leave_an_svg_file_readable(circle):
    regions = [land.replace(" ", "\x01") for land in lands(circle, 3)]
    first, second = circle.names[:2]
    ax = drawn(circle, regions=regions, legend=True, labels={first: "a\x02b", second: None})
    ax.figure.savefig(picture := io.BytesIO(), format="svg")
    texts = {element.text for element in ElementTree.fromstring(picture.getvalue()).findall(".//{*}text")}
    assert texts == {"Land 0", "Land 1", "Land 2", "a b", str(second)}
