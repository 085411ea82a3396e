"""The report in headless Chromium: ``tox -e browser``."""

import base64
import csv
import io
import shutil

import networkx as nx
import numpy as np
import pytest

import mercator
from mercator.io.maps.csv_writer import unescaped

pytestmark = pytest.mark.browser
ODD = "</script><b>"


@pytest.fixture(scope="module")
def browser():
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=shutil.which("chromium") or shutil.which("chromium-browser"))


@pytest.fixture(scope="module")
def report(tmp_path_factory):
    graph = nx.relabel_nodes(nx.karate_club_graph(), {0: ODD, 33: "$x_$"})
    nodes = {"<i>club": dict(graph.nodes(data="club")), "size": dict(graph.degree(weight="weight"))}
    nodes["year"] = {node: 1990 + place for place, node in enumerate(graph)}
    nodes["name"] = {1: "Ann Other", 2: '=SUM(1,"2")'}
    return mercator.report(mercator.embed(graph, seed=1), tmp_path_factory.mktemp("report") / "page.html", nodes=nodes)


@pytest.fixture
def visit(browser):
    """A function that opens a report. The page may neither complain nor ask for another file."""
    context = browser.new_context(viewport={"width": 1200, "height": 900})
    complaints, requests, opened = [], [], []

    def open_report(path, view=""):
        page = context.new_page()
        page.on("console", lambda message: complaints.append(message.text) if message.type == "error" else None)
        page.on("pageerror", lambda error: complaints.append(str(error)))
        page.on("request", lambda request: requests.append(request.url))
        opened.append(path.as_uri())
        page.goto(path.as_uri() + view)
        return page

    yield open_report
    context.close()
    assert complaints == []
    assert [url.partition("#")[0] for url in requests if not url.startswith(("data:", "blob:"))] == opened


@pytest.fixture
def page(visit, report):
    page = visit(report)
    picture(page)
    return page


@pytest.fixture(scope="module", params=["disk", "globe"])
def large(request, embedded, globe, tmp_path_factory):
    """A map of some hundreds of nodes, and its report."""
    embedding = embedded if request.param == "disk" else globe[0]
    return embedding, mercator.report(embedding, tmp_path_factory.mktemp("large") / "page.html", missing=False)


def picture(page):
    page.wait_for_selector("#map[data-state=ready]")
    page.evaluate("() => new Promise(done => requestAnimationFrame(() => requestAnimationFrame(done)))")
    return page.evaluate("() => document.getElementById('map').toDataURL()")


def pixels(page):
    from PIL import Image

    png = base64.b64decode(picture(page).partition(",")[2])
    return np.asarray(Image.open(io.BytesIO(png)), dtype=int)


def place(page, name):
    box = page.locator("#map").bounding_box()
    script = "name => { const i = data.names.indexOf(name); return [scene.left(scene.x[i]), scene.top(scene.y[i])]; }"
    left, top = page.evaluate(script, name)
    return box["x"] + left, box["y"] + top


@pytest.mark.parametrize("name", [ODD, "$x_$"])
def test_search_shows_a_name_as_typed(page, name):
    page.fill("#search", name[1:].upper())
    assert page.locator("#matches button").all_inner_texts() == [name]
    page.press("#search", "Enter")
    assert page.inner_text("#details strong") == name
    assert page.locator("b, i").count() == 0


def test_hover_shows_the_details(page):
    page.mouse.move(*place(page, ODD))
    assert page.inner_text("#tooltip").split()[:3] == [ODD, "degree", "16"]
    page.mouse.move(1, 1)
    assert page.locator("#tooltip").is_hidden()


def test_a_click_lights_up_the_neighbours(page):
    before = picture(page)
    page.mouse.click(*place(page, "$x_$"))
    page.mouse.move(1, 1)
    assert page.locator("#details div.names button").count() == 17
    assert picture(page) != before


def test_zoom_keeps_the_point_under_the_pointer_and_a_drag_pans(page):
    start, other = place(page, ODD), place(page, "$x_$")
    page.mouse.move(*start)
    page.mouse.wheel(0, -350)
    page.wait_for_selector("#scale:has-text('2.0')")
    assert place(page, ODD) == pytest.approx(start, abs=2)
    assert place(page, "$x_$") != pytest.approx(other, abs=20)
    page.mouse.down()
    page.mouse.move(start[0] + 40, start[1] - 30, steps=4)
    page.mouse.up()
    assert place(page, ODD) == pytest.approx((start[0] + 40, start[1] - 30), abs=3)
    page.click("#reset")
    assert place(page, "$x_$") == pytest.approx(other)


def test_colour_by_a_column(page):
    before = picture(page)
    page.select_option("#color", label="<i>club")
    assert page.locator("#legend span").all_inner_texts() == ["Mr. Hi", "Officer"]
    assert picture(page) != before


def test_the_scores_and_the_validation_are_below(page):
    assert "greedy_stretch" in page.inner_text("body")
    assert page.evaluate("() => document.querySelector('img').naturalWidth") > 1000


def test_a_globe_turns_and_brings_a_node_to_the_front(browser, tmp_path):
    embedding = mercator.embed(nx.les_miserables_graph(), dimension=2, seed=1)
    page, errors = browser.new_page(viewport={"width": 1200, "height": 900}), []
    page.on("pageerror", errors.append)
    page.goto(mercator.report(embedding, tmp_path / "globe.html").as_uri())
    before, box = picture(page), page.locator("#map").bounding_box()
    centre = box["x"] + box["width"] / 2, box["y"] + box["height"] / 2
    hidden = page.evaluate("() => data.names.find((_, i) => !scene.space.facing(i))")
    page.fill("#search", hidden)
    page.press("#search", "Enter")
    assert place(page, hidden) == pytest.approx(centre, abs=2)
    page.mouse.move(*centre)
    page.mouse.down()
    page.mouse.move(centre[0] + 60, centre[1], steps=4)
    page.mouse.up()
    assert place(page, hidden) == pytest.approx((centre[0] + 60, centre[1]), abs=3)
    assert picture(page) != before
    assert errors == []


def test_communities_a_route_and_missing_links(page):
    page.select_option("#color", label="community")
    assert page.locator("#legend span").first.inner_text() == "group 0"
    before = picture(page)
    page.fill("#from", "16")
    page.fill("#to", "26")
    graph = nx.relabel_nodes(nx.karate_club_graph(), {0: ODD, 33: "$x_$"})
    wanted = mercator.route(mercator.embed(graph, seed=1), 16, 26)
    assert page.locator("#route button").all_inner_texts() == list(map(str, wanted.path))
    assert picture(page) != before
    page.locator("#route button").first.click()
    proposed = page.locator("#missing button").all_inner_texts()
    assert len(proposed) == 5
    assert not set(proposed) & set(map(str, graph[16]))


def test_the_plus_button_keeps_nodes_in_view_and_a_phone_needs_no_sideways_scroll(page):
    for _ in range(6):
        page.click("#zoom-in")
    assert page.evaluate("() => scene.hubs.filter(i => scene.visible(i)).length") > 0
    page.set_viewport_size({"width": 360, "height": 700})
    assert page.evaluate("() => document.documentElement.scrollWidth") <= 360


def shown_names(page):
    return set(page.evaluate("() => data.names.filter((_, i) => scene.visible(i))"))


def saved(page, button):
    with page.expect_download() as download:
        page.click(button)
    return download.value.path()


def saved_rows(page):
    with open(saved(page, "#save-selection"), encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


def test_the_saved_selection_holds_the_nodes_places(visit, large):
    embedding, report = large
    rows = saved_rows(visit(report))
    nodes = [embedding.index(row["node"]) for row in rows]
    if embedding.dimension == 1:
        assert [float(row["theta"]) for row in rows] == pytest.approx(embedding.theta[nodes], abs=1e-8)
    else:
        positions = [[float(row[axis]) for axis in ("x1", "x2", "x3")] for row in rows]
        assert np.allclose(positions, embedding.positions[nodes], atol=1e-6)


def test_a_double_click_glides_to_true_distances_with_the_neighbours_all_round(visit, large):
    embedding, report = large
    page = visit(report)
    whole = picture(page)
    node = page.evaluate("() => scene.hubs.find(i => scene.visible(i))")
    name = embedding.names[node]
    page.evaluate("() => { addEventListener('dblclick', () => { window.firstX = scene.x; }); }")
    page.mouse.dblclick(*place(page, str(name)))
    picture(page)
    assert page.inner_text("#centre") == str(name)
    assert page.evaluate("node => firstX[node] !== 0 && scene.x[node] === 0", node)

    places = np.array(page.evaluate("() => scene.x")) + 1j * np.array(page.evaluate("() => scene.y"))
    distances = embedding.distances([name])[0]
    assert np.abs(places) / np.abs(places).max() == pytest.approx(distances / distances.max(), abs=1e-3)
    links = embedding.network.links
    neighbours = np.concatenate([links[links[:, 0] == node, 1], links[links[:, 1] == node, 0]])
    angles = np.sort(np.angle(places[neighbours]))
    gaps = np.diff(angles, append=angles[0] + 2 * np.pi)
    assert np.pi / len(angles) < gaps.min()
    assert gaps.max() < 2 * np.pi / 3

    page.click("#back")
    page.press("#map", "Escape")
    assert picture(page) == whole


def test_the_view_from_a_node_keeps_the_order_of_the_directions(visit, embedded, tmp_path):
    node = int(np.argmin(embedded.r))
    page = visit(mercator.report(embedded, tmp_path / "page.html", missing=False), f"#centre={embedded.names[node]}")
    r = np.array(page.evaluate("() => data.r"))
    points = np.tanh(r / 2) * np.exp(1j * embedded.theta)
    moved = (points - points[node]) / (1 - points[node].conjugate() * points)  # Möbius' map of the Poincaré disk
    drawn = np.array(page.evaluate("() => scene.x")) - 1j * np.array(page.evaluate("() => scene.y"))
    order = np.argsort(np.delete(np.angle(moved), node))
    angles = np.delete(np.angle(drawn), node)[order]
    assert np.sum(np.diff(angles, append=angles[0]) < 0) == 1


def test_the_legend_filters(page):
    everyone = shown_names(page)
    page.select_option("#color", label="<i>club")
    before = picture(page)
    page.click("#legend button:has-text('Officer')")
    clubs = nx.karate_club_graph().nodes(data="club")
    assert shown_names(page) == {str(node) for node, club in clubs if club == "Officer"} - {"33"} | {"$x_$"}
    assert picture(page) != before
    page.mouse.move(*place(page, ODD))
    assert ODD not in page.inner_text("#tooltip")
    page.click("#legend button:has-text('Mr. Hi')")
    assert shown_names(page) == everyone
    page.click("#show-all")
    assert picture(page) == before


def test_one_entry_of_the_legend_holds_all_rare_categories(visit, tmp_path):
    embedding = mercator.embed(nx.karate_club_graph(), seed=1)
    towns = {node: f"Town {node}" for node in range(33)}
    page = visit(mercator.report(embedding, tmp_path / "page.html", nodes={"town": towns}, color="town", missing=False))
    listed = {text.split()[1] for text in page.locator("#legend button:has-text('Town')").all_inner_texts()}
    page.click("#legend button:has-text('23 others')")
    assert shown_names(page) == set(map(str, towns)) - listed
    page.click("#show-all")
    page.click("#legend button:has-text('no value')")
    assert shown_names(page) == {"33"}


@pytest.mark.parametrize("column", ["degree", "kappa", "size"])
def test_the_last_band_of_a_quantity_holds_the_hubs(page, column):
    page.select_option("#color", label=column)
    page.locator("#legend button").last.click()
    assert "$x_$" in shown_names(page)
    assert shown_names(page) <= {"$x_$", ODD, "32", "2"}


def test_the_bands_of_a_narrow_range_have_enough_digits(page):
    page.select_option("#color", label="year")
    labels = page.locator("#legend span").all_inner_texts()
    assert (labels[0], labels[-1]) == ("1990 to 1994.1", "2018.9 to 2023")


def test_each_choice_of_links_draws_others(page):
    pictures = {picture(page)}
    for control, choice in ("#shape", "curved"), ("#links", "main"), ("#links", "none"):
        page.select_option(control, choice)
        pictures.add(picture(page))
    assert len(pictures) == 4


def test_search_results_have_full_names_and_say_what_matched(page):
    page.fill("#search", "ann o")
    assert page.locator("#matches button").all_inner_texts() == ["1 Ann Other"]
    page.fill("#search", "mr. hi")
    assert "1 Ann Other · Mr. Hi" in page.locator("#matches button").all_inner_texts()


def test_links_in_and_out_differ_in_colour_and_have_arrows(visit, tmp_path):
    network = mercator.read([(0, 1), (2, 0), (0, 3), (3, 0)], kind="directed")
    embedding = mercator.Embedding(network.names, np.ones((4, 2)), [0, 1.5, 3, 4.5], r=[5] * 4, network=network)
    page = visit(mercator.report(embedding, tmp_path / "page.html"), "#node=0")
    picture(page)
    assert page.inner_text("#directions").split() == ["out", "in", "both"]
    drawn = page.evaluate("""() => {
        const painter = new Painter(scene, canvas, 1);
        const heads = [];
        painter.arrowhead = (_, node) => heads.push([data.names[node], painter.pen.strokeStyle]);
        painter.neighbourhood(scene.selected);
        return heads.sort();
    }""")
    out, inward, both = page.evaluate("() => Object.values(DIRECTION_COLORS)")
    assert drawn == [["0", inward], ["0", both], ["1", out], ["3", both]]


def test_the_saved_selection_is_what_stands_out_and_holds_no_formula(page):
    assert len(saved_rows(page)) == 34
    page.mouse.click(*place(page, ODD))
    rows = {row["node"]: row for row in saved_rows(page)}
    assert next(iter(rows)) == ODD
    assert set(rows) == {ODD, *map(str, nx.karate_club_graph()[0])}
    assert rows[ODD]["degree"] == "16"
    assert rows["2"]["name"].startswith("'")
    assert unescaped(rows["2"]["name"]) == '=SUM(1,"2")'
    page.fill("#from", "16")
    page.fill("#to", "26")
    assert [row["node"] for row in saved_rows(page)] == page.locator("#route button").all_inner_texts()


def test_the_saved_picture_is_sharp_opaque_and_has_a_legend(page):
    from PIL import Image

    plain = Image.open(saved(page, "#save-picture")).convert("RGBA")
    assert plain.width == pytest.approx(3 * page.locator("#map").bounding_box()["width"], abs=3)
    assert plain.getextrema()[3] == (255, 255)
    page.select_option("#color", label="<i>club")
    coloured = Image.open(saved(page, "#save-picture")).convert("RGB")
    legend = coloured.crop((plain.width, 0, coloured.width, coloured.height))
    officer = tuple(bytes.fromhex(page.evaluate("() => scene.column.colors[1]")[1:]))
    assert officer in [color for _, color in legend.getcolors(10**6)]
    assert officer in [color for _, color in coloured.crop((0, 0, *plain.size)).getcolors(10**6)]


def test_the_address_brings_back_the_view(visit, page, report):
    page.select_option("#color", label="<i>club")
    page.click("#legend button:has-text('Mr. Hi')")
    page.select_option("#links", "main")
    page.mouse.dblclick(*place(page, ODD))
    picture(page)
    page.click("#zoom-in")
    left = pixels(page)
    page.wait_for_function("() => location.hash.includes('view=') && location.hash === '#' + viewAsText()")
    restored = pixels(visit(report, page.evaluate("() => location.hash")))
    assert np.mean(np.abs(restored - left) > 32) < 1e-4  # the address rounds the view, which can shade an edge


def test_the_address_keeps_a_drag_and_a_senseless_one_is_passed_over(visit, large):
    embedding, report = large
    page = visit(report, "#color=none&only=x&links=y&node=z&centre=z&view=1_x_3&axes=1_1_1_1_1_1_1_1_1")
    assert picture(page) == picture(visit(report))
    page.wait_for_url(report.as_uri())
    page.press("#map", "ArrowLeft")
    page.wait_for_url("**#**")
    name = str(embedding.names[0])
    again = visit(report, "#" + page.url.partition("#")[2])
    assert place(again, name) == pytest.approx(place(page, name), abs=0.1)


def test_both_ends_of_a_route_come_into_view(visit, large):
    embedding, report = large
    page = visit(report)
    for source, target in np.random.default_rng(1).choice(embedding.names, (12, 2), replace=False).astype(str):
        page.click("#zoom-in")
        page.fill("#from", source)
        page.fill("#to", target)
        assert {source, target} <= shown_names(page)


@pytest.mark.parametrize("shown", ["map", "map without links", "report"])
def test_a_notebook_frame_runs_apart_from_its_host(visit, embedded, report, tmp_path, shown):
    bare = mercator.Embedding(embedded.names, embedded.kappa, embedded.theta, r=embedded.r)
    if shown == "report":
        output = report._repr_html_()
    else:
        output = (embedded if shown == "map" else bare)._repr_mimebundle_()["text/html"]
    host = tmp_path / "notebook.html"
    host.write_text(f'<!DOCTYPE html><meta charset="utf-8"><link rel="icon" href="data:,">{output}', "utf-8")
    frame = visit(host).query_selector("iframe").content_frame()
    before = picture(frame)
    frame.fill("#search", "1")
    frame.press("#search", "Enter")
    frame.click("#visit")
    assert picture(frame) != before
    assert frame.evaluate("() => origin") == "null"
    assert frame.locator("#routing").is_visible() == (shown != "map without links")
