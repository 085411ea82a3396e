import io
import itertools
import json
import re

import networkx as nx
import numpy as np
import pandas as pd
import pytest

import mercator
from mercator.model import hyperbolic
from mercator.model.circle import CIRCLE
from mercator.plot._views import geodesics

matplotlib = pytest.importorskip("matplotlib")
Figure = pytest.importorskip("matplotlib.figure").Figure

ODD = ["</script><b>", "$x_$", "_a$b$"]


@pytest.fixture(scope="module")
def odd():
    return mercator.embed(nx.relabel_nodes(nx.karate_club_graph(), dict(zip([0, 32, 33], ODD, strict=True))), seed=1)


@pytest.fixture
def figure():
    from matplotlib.backends.backend_agg import FigureCanvasAgg

    return FigureCanvasAgg(Figure(figsize=(8, 8))).figure


def test_links_are_geodesics(embedded):
    links, r, theta = embedded.network.links[:200], embedded.r, embedded.theta
    points = geodesics(r, theta, links) @ [1, 1j]
    legs = [hyperbolic.distance(r[end, None], np.abs(points), theta[end, None] - np.angle(points)) for end in links.T]
    whole = hyperbolic.distance(*r[links.T], np.subtract(*theta[links.T]))
    assert np.allclose(sum(legs), whole[:, None], atol=1e-5)


def test_labels_do_not_overlap(embedded, figure):
    ax = figure.subplots()
    assert mercator.plot.disk(embedded, labels=25, ax=ax) is ax
    figure.canvas.draw()
    boxes = [text.get_window_extent() for text in ax.texts if text.get_text()]
    assert len(boxes) > 20
    assert not any(first.overlaps(second) for first, second in itertools.combinations(boxes, 2))


def test_names_show_as_typed(odd, figure):
    mercator.plot.disk(odd, color="$kind_$", nodes={"$kind_$": {name: name for name in ODD}}, ax=figure.subplots())
    for text in figure.axes[0].texts:
        text.set_path_effects([])  # with a halo, letters are stored as outlines
    with matplotlib.rc_context({"svg.fonttype": "none"}):
        figure.savefig(picture := io.StringIO(), format="svg")
    shown = re.findall(r">([^<>]+)</text>", picture.getvalue())
    assert [shown.count(text) for text in ("&lt;/script&gt;&lt;b&gt;", "$x_$", "_a$b$", "$kind_$")] == [2, 2, 2, 1]


@pytest.mark.parametrize("kind", ["file", "frame"])
def test_colours_come_from_a_node_table(embedded, figure, tmp_path, kind):
    frame = pd.DataFrame({"Side": np.where(embedded.theta < np.pi, "up", "down"), "node": embedded.names})[::-1]
    frame.to_csv(tmp_path / "nodes.csv", sep=";", index=False, encoding="utf-16")
    nodes = frame if kind == "frame" else tmp_path / "nodes.csv"
    dots = mercator.plot.disk(embedded, color="side", nodes=nodes, ax=figure.subplots()).collections[-1]
    assert len(set(zip(dots.get_offsets()[:, 1] >= 0, map(tuple, dots.get_facecolors()), strict=True))) == 2
    assert len(np.unique(dots.get_facecolors(), axis=0)) == 2
    with pytest.raises(mercator.InputError, match=r"no column 'size', only .*Side"):
        mercator.plot.disk(embedded, color="size", nodes=nodes)


def test_the_checks_draw_on_the_axes_given(embedded, planted, figure):
    axes, result = figure.subplots(3, 3).ravel(), mercator.validate(embedded, samples=10)
    assert list(mercator.plot.validation(result, axes=axes[:8])) == list(axes[:8])
    assert f"ζ = {result.zeta['triangles']:.1%}" == axes[7].texts[0].get_text()
    true, inferred = mercator.plot.angles(embedded, planted.truth, ax=axes[8]).collections[0].get_offsets().T
    assert np.median(CIRCLE.angle(true.data, inferred.data)) < 0.2


def test_the_report_holds_names_as_data_and_refers_to_nothing(odd, tmp_path):
    page = mercator.report(odd, tmp_path / "page.html", title="<i>").read_text("utf-8")
    assert json.loads(re.search(r'application/json">(.*?)</script>', page)[1])["names"] == list(map(str, odd.names))
    assert "<h1>&lt;i&gt;</h1>" in page
    assert all(address.startswith("data:") for address in re.findall(r'(?:src|href)="([^"]*)', page))
