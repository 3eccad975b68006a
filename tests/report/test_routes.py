"""The report's routes, and the station sheets."""

import json
from itertools import permutations
from random import Random

import pytest
from playwright.sync_api import expect

from benchmarks.evening import evening
from report.packed_evening import packed_evening
from report.sheets import render_sheets
from schemas.faults import BadInputError
from schemas.load import load_request
from schemas.travel.guide import Guide
from tests.report.detour import detour
from tests.report.towns import HOSTILE, checked, renamed, reworked, solved
from tests.schemas.travel.evenings import drawn

ROUTE_IN_SCRIPT = """async ([packed, pairs]) => {
  const routers = (await unpackedEvening(packed)).map(router);
  return JSON.stringify(pairs.map((pair) => routers.map((latest) => latest(...pair))));
}"""


def as_in_script(found, stations):
    def legs(journey):
        return [
            {key: getattr(leg, key) for key in ("line", "towards", "via", "departure", "arrival")}
            | {key: stations.index(getattr(leg, key)) for key in ("origin", "destination")}
            | {"staysAboard": leg.stays_aboard}
            for leg in journey.legs
        ]

    ordinary = found and found.last_ordinary and legs(found.last_ordinary)
    return found and {"legs": legs(found), "usual": found.usual_s, "lastOrdinary": ordinary}


def routes_agree(page, guide, pairs):
    routed = json.loads(page.evaluate(ROUTE_IN_SCRIPT, [packed_evening(guide), pairs]))
    assert routed == [
        [as_in_script(each.latest(*pair), guide.stations) for each in (guide.today, guide.plan)]
        for pair in pairs
    ]


def test_the_scripts_router_agrees_with_pythons(page, show):
    show(detour())
    guides = [Guide(request, plan) for request, plan, *_ in drawn(range(50))]
    guides.append(Guide.of(*solved(reworked())))
    for guide in guides:
        routes_agree(page, guide, [*map(list, permutations(range(len(guide.stations)), 2))])
    metro = Guide(load_request(evening(6, seed=1)), [])
    dice = Random(0)
    routes_agree(page, metro, [dice.sample(range(len(metro.stations)), 2) for _ in range(60)])


def test_choosing_a_pair_shows_its_route_and_the_last_ordinary_one(page, show):
    show(detour())
    page.select_option("#origin", label="Mill")
    page.locator("#destinations").get_by_text("Hill").click()
    today, plan = page.locator("#journey [data-side]").all()
    expect(today).to_contain_text("leave at 23:50 and arrive at 24:40, in 50 min")
    assert " ".join(plan.inner_text().split()) == (
        "Slow: over twice the usual 8 min. "
        "At the latest, leave at 23:52 and arrive at 24:40, in 48 min. "
        "23:52 Mill Blue to Port 24:17 Port 24:20 Quay Green to Park 24:40 Hill "
        "On the last ordinary journey, leave at 23:30 and arrive at 23:38, in 8 min. "
        "23:30 Mill Red to Hill 23:38 Hill"
    )
    page.select_option("#origin", label="Park")
    expect(plan).to_have_text("No journey.")
    page.select_option("#destination", "")
    expect(page.locator("#journey")).to_be_hidden()


def test_only_a_station_that_no_train_leaves_has_no_journeys(page, show):
    show(detour())
    told = dict(
        each.locator("> *").all_inner_texts()[:2]
        for each in page.locator("#origins tbody tr").all()
    )
    assert (told["Quay"], told["Park"]) == ("no change", "no journeys")
    assert page.locator("#origins .unwanted a").all_inner_texts() == ["Hill", "Quay", "Farm"]


def cells(page, rows):
    found = page.locator(rows).all()
    return [
        [" ".join(at.split()) for at in each.locator("> *").all_inner_texts()] for each in found
    ]


def test_a_sheet_has_clock_times_and_groups_the_stations_of_one_journey(page, visit):
    visit(render_sheets(*solved(detour()), ["Mill"]))
    way = "Blue to Port Walk from Port to Quay: 00:20 Green to Park"
    assert cells(page, "tr") == [
        ["Blue stations (arrival)", "Leave at", "From Mill, take"],
        ["Port (00:17)", "23:52", "Blue to Port"],
        ["Green stations (arrival)", "Leave at", "From Mill, take"],
        ["Hill (00:40) Slow: over twice the usual time", "23:52", way],
        ["Last ordinary journey (23:38)", "23:30", "Red to Hill"],
        ["Farm (00:30) Park (00:45)", "23:52", way],
    ]
    assert "No journey late in the evening to: Quay." in page.inner_text("article")


def test_each_station_prints_on_its_own_page_and_users_text_stays_text(page, visit):
    request = renamed(checked(1_000), HOSTILE, "Park", "Crossing", "Cross", "Blue", "Hill")
    visit(render_sheets(*solved(request)))
    assert page.locator("nav a").first.inner_text() == HOSTILE
    assert page.locator("img, script").count() == 0
    assert page.locator(".draft").count() == page.locator("article").count() == 5
    assert b"/Count 5" in page.pdf()


def test_sheets_that_would_not_fit_in_a_file_are_refused(monkeypatch):
    monkeypatch.setattr("report.sheets.MOST_PAIRS", 12)
    with pytest.raises(BadInputError, match=r"of 6 stations are too large.*up to 2 stations"):
        render_sheets(*solved(detour()))
    assert render_sheets(*solved(detour()), ["Mill", "Hill", "Mill"]).count(b"<article") == 2
