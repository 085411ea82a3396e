"""The report in headless Chromium: ``tox -e browser``."""

import shutil

import networkx as nx
import pytest

import mercator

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
    return mercator.report(mercator.embed(graph, seed=1), tmp_path_factory.mktemp("report") / "page.html", nodes=nodes)


@pytest.fixture
def page(browser, report):
    page, complaints, requests = browser.new_page(viewport={"width": 1200, "height": 900}), [], []
    page.on("console", lambda message: complaints.append(message.text) if message.type == "error" else None)
    page.on("pageerror", lambda error: complaints.append(str(error)))
    page.on("request", lambda request: requests.append(request.url))
    page.goto(report.as_uri())
    picture(page)
    yield page
    page.close()
    assert complaints == []
    assert [url for url in requests if not url.startswith("data:")] == [report.as_uri()]


def picture(page):
    page.wait_for_selector("#map[data-state=ready]")
    page.evaluate("() => new Promise(done => requestAnimationFrame(() => requestAnimationFrame(done)))")
    return page.evaluate("() => document.getElementById('map').toDataURL()")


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
