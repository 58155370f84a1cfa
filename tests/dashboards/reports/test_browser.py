"""The report in real Chromium."""

import pytest

import railslot
from railslot.dashboards.figures import corridors
from railslot.dashboards.reports import report_html

playwright = pytest.importorskip("playwright.sync_api")

DIAGRAM = "document.querySelector('.plot')"


@pytest.fixture
def open_report(browser, tmp_path):
    """Opens a report. The test fails if the page logs an error or asks for anything else."""
    file, errors, requests = tmp_path / "report.html", [], []
    page = browser.new_page(offline=True, timezone_id="Asia/Kolkata")
    page.on("console", lambda message: message.type == "error" and errors.append(message.text))
    page.on("pageerror", lambda error: errors.append(error))
    page.on("request", lambda request: requests.append(request.url))

    def open_(results):
        file.write_text(report_html(results), encoding="utf-8")
        page.goto(file.as_uri())
        wait_until_drawn(page)
        return page

    yield open_
    page.close()
    assert errors == []
    assert requests == [file.as_uri()]


def wait_until_drawn(page):
    playwright.expect(page.locator("figure:not([aria-busy=false])")).to_have_count(
        0, timeout=30_000
    )


def hours_shown(page):
    return page.evaluate(f"{DIAGRAM}._fullLayout.xaxis._rl.map(ms => ms / 3600e3)")


def test_reader_can_move_through_the_day_and_choose_a_corridor(open_report, corridor):
    page = open_report(corridor)
    diagram, delays, costs, *_ = page.locator("figure").all()
    assert diagram.locator(".scatterlayer .js-line").count() > 100
    assert delays.locator(".scatterlayer .point").count() >= len(corridor.scenario.stations)
    assert costs.locator(".barlayer .point").count() >= 6

    start, end = hours_shown(page)
    assert end - start < 7
    diagram.get_by_role("button", name="Later").click()
    assert hours_shown(page)[0] == pytest.approx(start + 0.75 * (end - start), abs=0.01)
    diagram.get_by_role("button", name="All hours").click()
    assert hours_shown(page)[1] > 24
    diagram.get_by_role("button", name="Busiest hours").click()
    assert hours_shown(page) == pytest.approx([start, end])

    name = list(corridors(corridor))[1]
    caption = diagram.locator("figcaption").inner_text()
    page.get_by_label("Corridor").select_option(name)
    wait_until_drawn(page)
    assert diagram.locator(".ytick").first.text_content().startswith(name.split()[0])
    assert diagram.locator("figcaption").inner_text() != caption

    page.set_viewport_size({"width": 380, "height": 800})
    assert page.evaluate("document.documentElement.scrollWidth") <= 380


def test_clock_times_are_the_same_in_every_time_zone(open_report, browser):
    places = """[...document.querySelectorAll('.js-plotly-plot')]
        .filter(plot => plot._fullLayout.xaxis.type === 'date')
        .map(plot => [
            plot.calcdata.map(([first]) => first.p ?? first.x),
            plot._fullLayout.annotations.map(note => note.x),
        ])"""
    in_kolkata = open_report(railslot.run("region", settings={"control.compare": False}))
    with browser.new_page(timezone_id="UTC") as in_utc:
        in_utc.goto(in_kolkata.url)
        wait_until_drawn(in_utc)
        expected = in_utc.evaluate(places)
    assert len(expected) == 3  # the diagram, the yard and the headways
    assert in_kolkata.evaluate(places) == expected


def test_names_stay_text(open_report, run_journeys):
    red, blue, x, y = "<b>R&amp;D</b>", "</script><i>", "%{x} $1$", "<br>Y"
    here, there = '<a href="#">A</a>', "{{ B }}<!--"
    journeys = {
        (x, red): [(here, "8:00"), (there, "8:10")],
        (y, blue): [(there, "8:12"), (here, "8:22")],
    }
    settings = {"name": "<u>name</u>", "notes": ["<s>note</s>"]}
    page = open_report(run_journeys(journeys, [(x, here, 300)], settings))
    assert page.locator("body :is(b, i, u, s), svg a").count() == 0
    assert page.locator("h1").inner_text() == "<u>name</u>"
    diagram, delays, costs = page.locator("figure").all()
    assert {red, blue} <= set(diagram.locator(".legendtext").all_text_contents())
    assert here in diagram.locator(".ytick").first.text_content()
    assert set(delays.locator(".annotation-text").all_text_contents()) == {here, there}
    assert {text.strip() for text in costs.locator(".ytick").all_text_contents()} == {red, blue}
    assert red in costs.locator("figcaption").inner_text()

    diagram.locator(".scatterlayer .point").hover(force=True)
    tooltip = diagram.locator(".hovertext").text_content()
    assert f"{x} goes before {y}" in tooltip
    assert f"{red}: bid 17, paid 3" in tooltip
