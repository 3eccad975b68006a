"""The report, in a real browser."""

import json
from pathlib import Path

import pytest
from playwright.sync_api import expect

from benchmarks.metro import metro
from tests.networks import two_lines
from tests.report.towns import HOSTILE, renamed

CITY = metro(6, seed=1)
PAPER = json.loads((Path(__file__).parents[2] / "examples/paper.json").read_text())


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
    assert "proven" not in page.inner_text("main")
    page.click("#convergence summary")
    assert "This is proven best" in page.inner_text("#convergence")
    assert page.locator(".moves tbody tr").count() == result.changes.trains_moved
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
    assert "not proven best" in page.text_content("#convergence")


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
    show(renamed(two_lines(), HOSTILE, "Cross", "Two lines", "Blue", "north"))
    assert page.inner_text("h1") == f"{HOSTILE}1"
    assert (page.locator("img").count(), page.locator("script").count()) == (0, 1)
    page.select_option("#by-line", f"{HOSTILE}2")
    assert stations_shown(page) == {HOSTILE}


def test_warnings_stand_under_the_answer(page, show):
    request = two_lines()
    request["transfers"] *= 2
    [warning] = show(request).warnings
    assert f"Warning. {warning}" in page.locator("header .warning").all_inner_texts()


def test_the_bar_of_sections_follows_the_reader(page, show):
    show(CITY)
    page.click("nav >> text=Diagrams")
    expect(page.locator("nav [aria-current]")).to_have_text("Diagrams")


def test_the_api_browser_works_offline(page, server):
    fetched = []
    page.on("request", lambda request: fetched.append(request.url))
    page.goto(f"{server.url}/docs")
    page.get_by_text("Queue a request").wait_for()
    assert all(url.startswith((server.url, "data:")) for url in fetched)
