"""Trains that are added and cancelled, and an operator's rules, wherever a plan is shown."""

import re

import pytest
from playwright.sync_api import expect

from report.compare.comparison import Comparison
from report.page import render_report
from report.rules import RULE_NAMES
from report.sheets import render_sheets
from report.summary import summary
from schemas.result import Rule
from tests.report.test_findings import told
from tests.report.test_journeys import rows
from tests.report.towns import HOSTILE, budgeted, checked, renamed, reworked, solved, with_extras


@pytest.fixture(scope="module")
def plan():
    return solved(reworked())


def test_the_answer_counts_the_trains_and_tells_a_loss_as_one(plan):
    said = summary(*plan)
    assert said[1] == "With 1 train cancelled and 1 train added, 330 fewer riders get home."
    assert said[3].startswith("The loss: 330 riders no longer get home.")
    assert told(plan[0])["cost"] == (
        "Your plan cancels 1 train and adds 1 train. "
        "Added up over the trains, that is 10 minutes of added running."
    )
    assert told(plan[0])["closing"] == (
        "The last trains finish at 23:31, against 23:25 today. Red closes 11 min later. "
        "Blue closes 30 min earlier. At 2 stations a last train leaves up to 30 min earlier."
    )
    assert {
        "Cancelled: Blue (north), 23:01 from Park. Its vehicle ends the night at Park.",
        "Added: Red (late), 23:21 from Mill.",
        "Tell passengers of an earlier last train on Blue at Park and Cross.",
        "The largest loss: Mill to Hill, no journey left, since Blue (north) is cancelled.",
    } <= set(said)


def test_the_report_shows_them_and_never_the_extra_that_is_not_added(plan, page, visit):
    page.set_viewport_size({"width": 360, "height": 740})
    visit(render_report(*plan))
    assert rows(page, "#cancelled") == [["Blue north", "23:01 from Park", "23:25 at Hill", "Park"]]
    assert rows(page, "#added") == [["Red late", "23:21 from Mill", "23:31 at Port", "10 min"]]
    assert rows(page, "#notice") == [
        ["Park", "Blue towards Cross", "23:01", "22:31", "30 min earlier"],
        ["Cross", "Blue towards Hill", "23:09", "22:39", "30 min earlier"],
    ]
    drawn = page.locator(".graph g:is(.added, .cancelled):not(.guest)").all()
    names = [each.get_attribute("data-train") for each in drawn]
    assert names == ["Red (late), added", "Blue (north), cancelled"]
    assert not re.search(r"\(spare\)|>spare<|23:40", page.inner_html("main"))
    assert page.evaluate("document.documentElement.scrollWidth") == 360

    page.select_option("#origin", label="Mill")
    page.select_option("#destination", label="Port")
    today, planned = page.locator("#journey [data-side]").all()
    expect(today).to_contain_text("leave at 23:00")
    expect(planned).to_contain_text("leave at 23:21")


def test_a_stations_sheet_announces_its_earlier_last_train(plan):
    sheet = re.sub("<.*?>", "", render_sheets(*plan, ["Park"]).decode())
    assert "Blue towards Cross now leaves at 22:31, not 23:01." in sheet
    assert sheet.count("23:01") == 1


def test_users_text_stays_text(page, show):
    show(renamed(reworked(), HOSTILE, "Park", "Blue", "north", "late", "Cross"))
    assert HOSTILE in page.inner_text("#cancelled")
    assert page.locator("img").count() == 0


def test_a_comparison_tells_which_plan_runs_which_train(plan, page, visit):
    comparison = Comparison(solved(checked(0))[0], plan[0], ("a", "b"))
    assert comparison.answer()[1:] == [
        "It has 10 minutes more of added running.",
        "2 trains differ, with 1 cancelled in B alone and 1 added in B alone.",
    ]
    assert ("Trains cancelled", "0", "1", "+1") in comparison.headline
    visit(comparison.page())
    assert rows(page, "#differing") == [
        ["Blue north", "Park", "23:01", "23:01", "none", "cancelled in B"],
        ["Red late", "Mill", "none", "none", "23:21", "added in B"],
    ]


def test_demand_that_only_goes_on_for_longer_for_the_extras_is_the_same():
    longer = reworked()
    longer["demand"][0]["periods"].append({"from": "24:00", "until": "25:00", "share": 0.1})
    comparison = Comparison(solved(checked(0))[0], solved(longer)[0], ("a", "b"))
    assert ("riders" in comparison.answer()[0], comparison.caveats) == (True, [])


def test_a_check_for_transfers_counts_none_to_a_cancelled_train():
    document = reworked(model="timetable") | {"max_total_delay_s": None}
    document["transfers"][0] |= {"from_line": "Blue", "from_direction": "north"}
    document["transfers"][0] |= {"to_line": "Red", "to_direction": "east"}
    found = solved(document)
    assert summary(*found)[1].startswith("Your plan connects 0 of 120 passengers, against 120")
    report = render_report(*found).decode()
    assert '"ended">cancelled<' in report
    assert ">no train<" in report


def test_a_line_with_no_train_left():
    document = reworked()
    del document["lines"][1]["fixed_trains"]
    found = solved(document)
    assert "No late train is left on Blue. At 2 stations a direction" in told(found[0])["closing"]
    assert b">no late train<" in render_report(*found)


def test_an_operators_rules_are_stated_and_a_cost_is_counted():
    document = checked(120, with_extras()) | {"max_trains_changed": 1}
    document["lines"][1]["limits"] |= {"cost": 3, "max_gap_s": 2_400}
    found = solved(document)
    assert told(found[0])["cost"].endswith("own cost, it counts as 6 minutes.")
    assert "2 extra trains may be added. At most 1 train may change." in "".join(summary(*found))
    limits = "or be cancelled, with a gap before it of at most 40 min or today&#39;s; each of its"
    assert limits in render_report(*found).decode()


def test_every_rule_has_a_name():
    assert RULE_NAMES.keys() == set(Rule)


def test_a_gap_that_stops_the_plan_gets_advice():
    document = budgeted(600)
    document["demand"][0]["passengers"][1] = [0, 0, 600, 0]
    assert "would help" not in told(solved(document)[0])["cost"]
    document["limits"] = {"max_gap_s": 1_980}
    assert told(solved(document)[0])["cost"].endswith(
        "The limit on gaps keeps 1 train of Blue from running later. "
        "Freeing earlier trains to move, or adding one, would help."
    )
