"""The report of the journeys model, and of a check."""

import re

from playwright.sync_api import expect

from report.page import render_report
from report.summary import summary
from tests.report.test_report import sections
from tests.report.towns import HOSTILE, budgeted, checked, crossing, renamed, solved, train


def rows(page, table):
    found = page.locator(f"{table} tbody tr:visible").all()
    return [each.locator("> *").all_inner_texts() for each in found]


def test_the_answer_the_changes_and_the_losses(page, show):
    show(budgeted(tradeoff=True) | {"metadata": {"demand_assumption": "Invented trips."}})
    assert sections(page)[:6] == ["answer", "changes", "tradeoff", "earlier", "latest", "diagrams"]
    headline = "For 2 minutes of later running in all, 270 more riders get home"
    assert page.inner_text(".headline") == f"{headline}, and 300 others arrive later."
    assert "people can leave 24 min 33 s later" in page.inner_text("#finding-gain")
    assert page.inner_text("#assumed p") == "Invented trips."
    assert rows(page, ".spread") == [
        ["over 10 min later", "", "1"],
        ["over 10 min earlier", "", "1"],
    ]
    assert rows(page, ".moves") == [
        ["Blue north", "Park", "23:01", "23:03", "2 min later", "23:27 at Hill"]
    ]
    assert page.inner_text("#tradeoff .note.chosen") == "this plan, +270"
    broken = "Missed at Cross by 1 min 30 s\nBlue north → Red east"
    assert rows(page, ".pairs") == [
        ["Park → Port", "23:01", "22:31", "30 min earlier", "30", broken]
    ]


def test_a_station_is_chosen_on_the_map_or_from_the_list(page, show):
    show(budgeted())
    assert rows(page, "#origins")[:2] == [
        ["Park", "30 min earlier", "0", "1"],
        ["Mill", "30 min later", "1", "0"],
    ]
    page.click('.map .earlier[title="Park: 30 min earlier"]')
    expect(page.locator("#origin-told")).to_have_text("Later to 2 and earlier to 1 of 4 stations")
    assert rows(page, "#destinations") == [
        ["Port", "23:01", "22:31", "30 min earlier"],
        ["Cross", "23:01", "23:03", "2 min later"],
        ["Hill", "23:01", "23:03", "2 min later"],
        ["Mill", "none", "none", "no journey"],
    ]
    page.select_option("#origin", label="Mill")
    expect(page.locator(".map .origin")).to_have_attribute("title", "Mill")
    page.fill("#find", "HIL")
    assert rows(page, "#destinations") == [["Hill", "22:30", "23:00", "30 min later"]]


def test_without_coordinates_the_table_stands_alone_and_fits_a_phone(page, show):
    page.set_viewport_size({"width": 360, "height": 740})
    show(budgeted(tradeoff=True) | {"places": []})
    assert page.locator(".map").count() == 0
    page.locator("#origins").get_by_text("Mill").click()
    expect(page.locator("#destinations tbody tr").first).to_contain_text("30 min later")
    assert page.evaluate("document.documentElement.scrollWidth") == 360


def test_a_plan_for_transfers_says_who_is_worse_off(page, show):
    show(crossing(model="timetable"))
    assert "Riders on 1 pair of stations must leave earlier" in page.inner_text("#finding-payers")
    assert rows(page, ".pairs")[0][0] == "Park → Port"


def test_a_check_names_each_broken_rule_and_rings_it(page, show):
    request = budgeted()
    request["lines"][1]["fixed_trains"][0]["stops"][2] |= {"arrival": "23:23", "departure": "23:23"}
    show(checked(-60, request))
    assert sections(page)[:2] == ["answer", "violations"]
    assert page.inner_text(".alarm b") == "Your plan cannot run as it stands: it breaks 2 rules."
    listed = rows(page, "#violations")
    assert [row[0] for row in listed] == ["Headway", "Most advance"]
    assert listed[1][-1] == "Blue (north) runs 1 min early at Park; the limit is 0 min."
    assert page.locator(".diagram:visible .graph .fault").count() == 2


def test_a_check_is_never_called_best():
    for request in (budgeted(), crossing(model="timetable")):
        found = solved(checked(120, request))
        told = "\n".join(summary(*found))
        assert "Your plan keeps every rule" in told
        assert "270 more riders get home" in told
        assert not re.search(r"\b(best|optimal|proven)\b", told + render_report(*found).decode())


def test_users_text_stays_text(page, show):
    names = "Park", "Crossing", "Cross", "Blue", "north", "b1"
    request = renamed(checked(1_000), HOSTILE, *names)
    colours = {"Red": "red;background:url(//x)", f"{HOSTILE}3": "00ff00"}
    show(request | {"metadata": {"demand_assumption": HOSTILE, "line_colours": colours}})
    assert page.inner_text("#assumed p") == HOSTILE
    page.select_option("#origin", label=HOSTILE)
    expect(page.locator(".labels b")).to_have_text(HOSTILE)
    page.locator(".diagram:visible .graph .badge").hover()
    assert page.inner_text(".readout:visible b") == f"{HOSTILE}3 ({HOSTILE}4)"
    assert (page.locator("img").count(), page.locator("script").count()) == (0, 2)
    styles = {each.get_attribute("style") for each in page.locator(".line").all()}
    assert styles == {"--line:#d7263d", "--line:#00ff00"}


def test_on_a_phone_a_long_table_scrolls_under_its_map(page, show):
    request = checked(120)
    stops = ", ".join(f"S{nth} 23:{nth:02}" for nth in range(40))
    request["lines"].append({"id": "Long", "directions": [train("out", stops)]})
    request["places"] += [{"station": f"S{nth}", "lat": 50, "lon": nth / 50} for nth in range(40)]
    page.set_viewport_size({"width": 360, "height": 740})
    show(request)
    panel, table = (page.locator(each).bounding_box() for each in (".mapped .panel", "#origins"))
    assert 100 < panel["height"] < 740 < table["height"]
