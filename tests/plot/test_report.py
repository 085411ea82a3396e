"""What the report holds, and what a notebook is given. test_browser.py tries the page itself."""

import html
import json
import pickle
import re
from pathlib import Path

import networkx as nx
import numpy as np
import pytest

import mercator
from mercator.cli import main
from mercator.plot import _checks, _notebook, _sections
from mercator.plot._colors import NEUTRAL


def data_of(page):
    return json.loads(re.search(r'application/json">(.*?)</script>', page)[1])


def framed(output):
    return html.unescape(re.search(r'srcdoc="([^"]*)"', output)[1])


def notebook_data(embedding):
    return data_of(framed(embedding._repr_mimebundle_()["text/html"]))


@pytest.fixture(scope="module")
def karate():
    return mercator.embed(nx.karate_club_graph(), seed=1)


@pytest.mark.parametrize("missing", [True, False])
def test_progress_rises_through_the_stages_that_run(karate, tmp_path, missing):
    calls = []
    mercator.report(karate, tmp_path / "page.html", missing=missing, progress=lambda *call: calls.append(call))
    stages, shares = zip(*calls, strict=True)
    assert ("missing links" in stages) == missing
    assert list(shares) == sorted(set(shares))
    assert (shares[0], shares[-1]) == (0, 1)


def test_the_command_makes_its_folder_and_draws_a_bar(karate, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    karate.save("net.inf_coord")
    nx.write_edgelist(nx.karate_club_graph(), "net.edge", data=False)
    monkeypatch.setattr("sys.stderr.isatty", lambda: True)
    assert main(["report", "net.inf_coord", "net.edge", "--no-missing", "-o", "new/deep/page.html"]) == 0
    assert Path("new/deep/page.html").is_file()
    assert re.search(r"\[#+-+\].*validation", capsys.readouterr().err)


@pytest.mark.parametrize("title", ["degree", "kappa"])
def test_each_node_lies_within_the_band_that_colours_it(embedded, tmp_path, title):
    data = data_of(mercator.report(embedded, tmp_path / "page.html", color=title, missing=False).read_text("utf-8"))
    column = data["columns"][data["color"]]
    limits = [[float(limit) for limit in label.split(" to ")] for label in column["labels"]]
    values = embedded.kappa if title == "kappa" else embedded.network.degrees
    assert len(set(column["colors"])) == len(limits) > 5
    for value, code in zip(values, column["codes"], strict=True):
        assert limits[code][0] <= value <= limits[code][-1]


@pytest.mark.parametrize(
    ("columns", "wanted"),
    [(["club", "person", "Label"], "Label"), (["club", "number", "person"], "person"), (["club", "number"], None)],
)
def test_full_names_come_from_a_column_that_names_the_nodes(karate, tmp_path, columns, wanted):
    texts = {"club": "one", "Label": "same", "person": "person {}", "number": "{}.5"}
    nodes = {title: {node: texts[title].format(node) for node in karate} for title in columns}
    data = data_of(mercator.report(karate, tmp_path / "page.html", nodes=nodes, missing=False).read_text("utf-8"))
    titles = dict(enumerate(column["title"] for column in data["columns"]))
    assert titles.get(data["fullNames"]) == wanted


def test_the_scores_of_a_large_map_come_from_a_sample_and_say_so(embedded, tmp_path, monkeypatch):
    assert "target nodes" not in mercator.report(embedded, tmp_path / "page.html", missing=False).read_text("utf-8")
    monkeypatch.setattr("mercator.plot.page.ALL_SCORED_UP_TO", 100)
    monkeypatch.setattr("mercator.plot.page.SCORED_TARGETS", 50)
    assert "50 target nodes" in mercator.report(embedded, tmp_path / "page.html", missing=False).read_text("utf-8")


def test_the_quick_error_bars_lie_where_matplotlib_would_put_them(karate):
    pytest.importorskip("matplotlib")
    axes = _sections.new_figure(*_checks.PANEL_SIZE).subplots(2, 4)
    ax = _checks.validation(mercator.validate(karate, samples=5), axes=axes)[-1, -1]
    (bars,) = ax.collections
    wanted = ax.transData.transform(np.concatenate(bars.get_segments()))
    _sections._scale_bars_at_once(ax)
    assert bars.get_transform().transform(np.concatenate(bars.get_segments())) == pytest.approx(wanted)


def test_the_result_is_a_path_that_a_notebook_shows_as_the_page(karate, tmp_path):
    path = mercator.report(karate, tmp_path / "page.html", title='"><b>', missing=False)
    assert isinstance(path, Path)
    assert path == tmp_path / "page.html" == pickle.loads(pickle.dumps(path))
    assert framed(path._repr_html_()) == path.read_text("utf-8")
    assert path.parent._repr_html_() is None


def test_a_notebook_shows_a_map_with_its_links_and_its_facts(karate):
    data = notebook_data(karate)
    assert len(data["links"]) == 2 * karate.network.n_links
    assert data["columns"][data["color"]]["title"] == "community"
    assert karate._repr_mimebundle_()["text/html"].endswith(karate._repr_html_())


@pytest.mark.parametrize(
    "fields",
    [
        {"kappa": [1, 2], "theta": [0, 1]},
        {"kappa": [[1, 2], [2, 1]], "theta": [0, 1]},
        {"kappa": [1, 1], "theta": [0, 1], "side": [0, 1]},
        {"kappa": [0.1, 0.2], "positions": np.eye(4)[:2]},
    ],
)
def test_a_notebook_shows_any_map_without_links(fields):
    data = notebook_data(mercator.Embedding(["</iframe>", '"'], r=[1, 2], **fields))
    assert data["names"] == ["</iframe>", '"']
    assert "holds no links" in data["caption"]


@pytest.mark.parametrize("limit", ["MOST_NODES", "MOST_LINKS"])
def test_a_notebook_gets_only_the_hubs_of_a_large_map(embedded, monkeypatch, limit):
    monkeypatch.setattr(_notebook, limit, 100)
    data = notebook_data(embedded)
    count = len(data["names"])
    assert (count if limit == "MOST_NODES" else len(data["links"]) / 2) <= 100
    assert set(data["names"]) == {str(embedded.names[i]) for i in np.argsort(-embedded.kappa, kind="stable")[:count]}
    assert f"The {count} nodes of highest" in data["caption"]
    assert not data["complete"]


def test_rare_categories_are_not_grey(karate, tmp_path):
    towns = {node: f"Town {node}" for node in karate.names[1:]}
    page = mercator.report(karate, tmp_path / "page.html", nodes={"town": towns}, missing=False).read_text("utf-8")
    column = next(column for column in data_of(page)["columns"] if column["title"] == "town")
    assert [column["colors"][code] == NEUTRAL for code in column["codes"]] == [True] + [False] * 33
    assert column["labels"][-2:] == ["23 others, paler", "no value"]
