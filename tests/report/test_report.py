"""The report, in a real browser."""

import json
import shutil
from pathlib import Path

import pytest
from playwright.sync_api import sync_playwright

from report.page import render_report
from schemas.load import load_request
from solver.solve import solve
from tests.networks import two_lines

EXAMPLES = Path(__file__).parents[2] / "examples"
CITY, PAPER = (json.loads((EXAMPLES / name).read_text()) for name in ("city.json", "paper.json"))


@pytest.fixture(scope="module")
def browser():
    with sync_playwright() as playwright:
        installed = [*map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))]
        found = [*filter(None, installed), playwright.chromium.executable_path]
        if not Path(found[0]).exists():
            pytest.skip("No Chromium: install it, or run `playwright install chromium`.")
        yield playwright.chromium.launch(executable_path=found[0])


@pytest.fixture
def page(browser):
    """Fails the test on any console message or script error."""
    page, complaints = browser.new_page(), []
    page.on("console", lambda message: complaints.append(message.text))
    page.on("pageerror", complaints.append)
    yield page
    page.close()
    assert complaints == []


@pytest.fixture
def show(page, tmp_path):
    """Opens a request's report from disk, and fails the test if that fetches anything else."""
    file, fetched = tmp_path / "report.html", []
    page.on("request", lambda request: fetched.append(request.url))

    def show(request):
        loaded = load_request(request)
        file.write_bytes(render_report(result := solve(loaded), loaded))
        page.goto(file.as_uri())
        return result

    yield show
    assert fetched == [file.as_uri()]


def sections(page):
    return [each.get_attribute("id") for each in page.locator("header, section").all()]


def stations_shown(page):
    return {
        json.loads(each.get_attribute("data-names"))[0]
        for each in page.locator("article:visible").all()
    }


def test_the_sections_tell_the_result(page, show):
    result = show(CITY)
    assert sections(page) == [
        "answer",
        "changes",
        "diagrams",
        "connections",
        "trains",
        "stations",
        "convergence",
    ]
    answer = page.inner_text(".answer")
    assert f"connects {result.passengers.connected:,.0f} of" in answer
    assert f"against {result.passengers.current:,.0f} today" in answer
    assert "This is proven best" in answer
    assert page.locator("#changes tbody tr").count() == result.changes.trains_moved
    assert f"Gained: {len(result.changes.gained)} connections" in page.inner_text("#connections")
    made = sum(row.connected for row in result.transfers)
    cells = "".join(page.locator(".grid").all_inner_texts())
    assert (cells.count("✓"), cells.count("✕")) == (made, len(result.transfers) - made)


def test_the_filter(page, show):
    rows = show(CITY).transfers
    every, wanted = {row.station for row in rows}, rows[0]
    assert stations_shown(page) == every
    page.fill("#by-station", f" {wanted.station.upper()}")
    assert stations_shown(page) == {name for name in every if wanted.station in name} != every
    page.fill("#by-station", "")
    page.select_option("#by-line", wanted.from_line)
    on_line = {row.station for row in rows if wanted.from_line in (row.from_line, row.to_line)}
    assert stations_shown(page) == on_line != every
    assert page.inner_text("#matches") == f"{len(on_line)} of {len(every)} stations"

    page.fill("#by-station", "nowhere")
    page.locator(".chart .mark").last.click()
    assert page.locator("article:target").is_visible()


def test_a_held_train_shows_its_old_and_new_times(page, show):
    request = two_lines() | {"limits": {"max_hold_s": 120}}
    show(request)
    cells = page.locator("#changes tbody tr > *").all_inner_texts()
    assert cells[:6] == [
        "Blue north",
        "Park",
        "23:01:00",
        "23:02:30",
        "1 min 30 s later",
        "Cross +2 min",
    ]


def test_an_untimed_request_has_no_sections_that_need_times(page, show):
    show(PAPER | {"options": {"algorithm": "paper"}})
    assert sections(page) == ["answer", "connections", "trains", "stations", "convergence"]
    assert "today" not in page.inner_text("main").lower()
    assert "not proven best" in page.inner_text(".answer")


@pytest.mark.parametrize(
    "change",
    [{"transfers": []}, {"options": {"model": "scheme"}}, {"limits": {"max_delay_s": 0}}, {}],
)
def test_it_fits_a_phone(page, show, change):
    page.set_viewport_size({"width": 360, "height": 740})
    show(CITY | change)
    assert page.evaluate("document.documentElement.scrollWidth") == 360


def test_a_scheme_lists_as_lost_only_what_its_timetable_misses(page, show):
    rows = show(
        CITY | {"options": {"model": "scheme", "algorithm": "ga", "generations": 1}}
    ).transfers
    made = sum(row.passengers for row in rows if row.slack_s >= 0)
    assert f"by the clock connects {made:,} passengers" in page.inner_text("#changes")
    assert "not in order" in page.inner_text("#stations")
    assert "not in order" not in page.text_content("#connections")


def test_users_text_stays_text(page, show):
    hostile = "</title></script><img src=x onerror=alert(1)>'\"{{7*7}}"
    text = json.dumps(two_lines())
    for name in ("Two lines", "Cross", "Blue", "north"):
        text = text.replace(json.dumps(name), json.dumps(hostile))
    show(json.loads(text))
    assert page.inner_text("h1") == hostile
    assert (page.locator("img").count(), page.locator("script").count()) == (0, 1)
    page.select_option("#by-line", hostile)
    assert stations_shown(page) == {hostile}


def test_the_api_browser_works_offline(page, server):
    fetched = []
    page.on("request", lambda request: fetched.append(request.url))
    page.goto(f"{server.url}/docs")
    page.get_by_text("Queue a request").wait_for()
    assert all(url.startswith((server.url, "data:")) for url in fetched)
