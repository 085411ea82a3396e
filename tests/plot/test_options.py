"""Each option of a figure acts, or says why it cannot; and what we write can be recognised."""

import dataclasses
import io
import re
import warnings

import numpy as np
import pytest

import mercator
from mercator.plot._canvas import new_figure, save_figure

matplotlib = pytest.importorskip("matplotlib")

RED = (1, 0, 0, 1)


def drawn(embedding, **options):
    return mercator.plot.disk(embedding, ax=new_figure(8, 8).subplots(), **options)


def texts_in(ax):
    return [text.get_text() for text in ax.texts if text.get_text()]


def dot_colors(ax):
    return [tuple(color) for color in ax.collections[-1].get_facecolors()]


@pytest.fixture(scope="module")
def truth():
    return mercator.generate(120, seed=1)[1]


@pytest.fixture
def no_warning():
    with warnings.catch_warnings(action="error", category=mercator.MercatorWarning):
        yield


@pytest.mark.parametrize("dimension", [1, 2, 3])
def test_a_dict_of_labels_gives_the_text_as_typed(dimension, no_warning):
    embedding = mercator.generate(120, dimension=dimension, seed=1)[1]
    long = "a label that is longer than any name is allowed to be"
    ax = drawn(embedding, labels={3: "$x_$", "7": long, 9: 1.5}, route=[9, 11])
    assert texts_in(ax)[-4:] == ["1.5", "11", "$x_$", long]
    ax.figure.savefig(io.BytesIO(), format="png")  # as mathematics, $x_$ would be an error
    with pytest.raises(mercator.InputError, match="no node called 'absent'"):
        drawn(embedding, labels={"absent": "text"})


def test_chosen_labels_that_find_no_room_are_warned_of(truth):
    with pytest.warns(mercator.MercatorWarning, match="no room for .* of the `labels=`"):
        drawn(truth, labels=dict.fromkeys(truth.names, "a wide label " * 5))


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"palette": "viridis"}, "`palette=` gives every node its first colour"),
        ({"palette": ["red", "blue"]}, "`palette=` gives every node its first colour"),
        ({"palette": {"a": "red"}}, "`palette=` gives every node its first colour"),
        ({"palette": [], "color": "kappa"}, "`palette=` has no effect"),
        ({"palette": {"a": "red"}, "color": "kappa"}, "no key of `palette=`"),
        ({"nodes": {"city": {0: "Rome"}}}, "`nodes=` has no effect .* city"),
        ({"nodes": {"city": {0: "Rome"}}, "color": "kappa"}, "`nodes=` has no effect"),
        ({"color": {"absent": 1}}, "`color=` has no value for any node"),
        ({"size": {"absent": 1}}, "`size=` has no value for any node"),
        ({"size": {0: "large"}}, "`size=` holds no positive number"),
        ({"communities": {"absent": 1}}, "`communities=` has no group for any node"),
        ({"links": "none", "max_links": 10}, "`max_links=` has no effect"),
    ],
)
def test_an_option_that_cannot_act_is_warned_of(truth, options, message):
    with pytest.warns(mercator.MercatorWarning, match=message) as caught:
        drawn(truth, labels=0, **options)
    assert len(caught) == 1


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"links": "straight"}, "`links=` has no effect"),
        ({"max_links": 10}, "`max_links=` has no effect"),
        ({"color": "degree"}, "`color=` shows kappa in place of the degree"),
    ],
)
def test_an_option_that_needs_the_network_says_so(truth, options, message):
    with pytest.warns(mercator.MercatorWarning, match=message):
        drawn(dataclasses.replace(truth, network=None), labels=0, **options)


def test_the_uncertainty_of_another_map_is_warned_of(truth):
    regions = mercator.uncertainty(mercator.embed(truth.network, seed=1, effort=0.2))
    renamed = dataclasses.replace(truth, names=[f"other {name}" for name in truth.names], network=None)
    with pytest.warns(mercator.MercatorWarning, match="`uncertainty=` has no effect"):
        drawn(renamed, labels=0, uncertainty=regions)


def test_options_that_act_give_no_warning(truth, no_warning):
    assert set(dot_colors(drawn(truth, labels=0, palette=["red"]))) == {RED}
    drawn(truth, labels=120, size="height", nodes={"height": np.arange(120)}, links="straight", max_links=10)
    drawn(dataclasses.replace(truth, network=None), links="none", color="kappa", palette="viridis")


@pytest.mark.parametrize("key", [0, "group 0"])
def test_a_palette_colours_communities_by_number(truth, key, no_warning):
    ax = drawn(truth, labels=0, communities=True, palette={key: "red"})
    assert dot_colors(ax).count(RED) == np.sum(mercator.communities(truth) == 0)


def test_the_renormalisation_needs_two_axes(truth):
    with pytest.raises(mercator.InputError, match="needs 2 axes, not 3"):
        mercator.plot.renormalization([truth], axes=new_figure(9, 3).subplots(1, 3))


def test_the_report_names_its_writer_early_and_takes_an_empty_title(truth, tmp_path):
    page = mercator.report(truth, tmp_path / "page.html", title="", missing=False).read_bytes()
    assert page.index(b'<meta name="generator" content="Mercator for Python">') < page.index(b"<title>") < 1000
    assert b"<h1></h1>" in page


@pytest.mark.parametrize(
    ("ending", "field"),
    [
        ("png", rb"Software\0Mercator for Python"),
        ("pdf", rb"/Creator \(Mercator for Python\)"),
        ("svg", rb"<dc:creator>\s*<cc:Agent>\s*<dc:title>Mercator for Python<"),
        ("eps", rb"%%Creator: Mercator for Python"),
        ("jpg", rb"JFIF"),  # matplotlib refuses metadata for this format
    ],
)
def test_a_picture_names_its_writer(tmp_path, ending, field):
    save_figure(new_figure(1, 1).subplots().figure, tmp_path / f"picture.{ending}")
    assert re.search(field, (tmp_path / f"picture.{ending}").read_bytes())
