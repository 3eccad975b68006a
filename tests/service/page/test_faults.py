"""An error appears beside what caused it, and what was entered stays."""

import re
from collections import Counter

import pytest
from playwright.sync_api import expect

from tests.files import TIMETABLE
from tests.service.page.town import FEED, TRIPS


def test_a_bad_file_is_named_and_the_others_stay(planner):
    planner.give({"town.zip": FEED[:200], "counts.csv": TRIPS.replace("Mill,Port", "Mil,Port")})
    assert "town.zip" in planner.fault_of(planner.field("What town.zip is"))
    expect(planner.button("Next: set the limits")).to_have_count(0)

    planner.give({"town.zip": FEED})
    assert '"Mill"' in planner.fault_of(planner.field("What counts.csv is"))
    expect(planner.field("What town.zip is")).not_to_have_attribute("aria-invalid", "true")

    # Where the command line has a flag, the page has a link to its control.
    planner.press("“Leave out unknown stations”")
    planner.page.keyboard.press("Space")
    planner.field("Counts are totals over").fill("many")
    planner.press("Read the files again")
    assert "whole number" in planner.fault_of(planner.field("Counts are totals over"))
    expect(planner.field("Leave out unknown stations")).to_be_checked()

    planner.field("Counts are totals over").fill("")
    planner.press("Read the files again")
    expect(planner.button("Next: set the limits")).to_be_visible()
    assert [planner.refusals.pop() for _ in range(3)] == [422] * 3


def test_a_bad_limit_is_named_and_the_others_stay(planner):
    planner.go_to_limits({"town.zip": FEED})
    delay, budget = planner.field("Each train may run later by"), planner.field("Budget for all")
    delay.fill("soon")
    budget.fill("7,5")
    planner.press("Find a plan")
    assert "minutes" in planner.fault_of(delay)
    expect(delay).to_be_focused()

    # Only the service can tell that Red cannot end this early.
    delay.fill("5")
    planner.field("Make the most connections").check()
    planner.unfold("Freeze a line")
    planner.field("Curfew: Red").fill("23:45")
    planner.press("Find a plan")
    said = planner.fault_of(planner.field("Curfew: Red"))
    assert "5 min" in said
    assert "Each train may run earlier by" in said
    planner.field("Get the most riders home").check()
    assert (delay.input_value(), budget.input_value()) == ("5", "7.5")
    assert planner.refusals.pop() == 422


def test_an_error_is_shown_under_its_own_file(planner):
    header, *rows = TIMETABLE.splitlines(keepends=True)
    red, blue = ("".join([header, *some]) for some in (rows[:3], rows[3:]))
    planner.give({"1号线.csv": red, "11号线.csv": blue.replace("23:54,", "soon,")})
    assert "soon" in planner.fault_of(planner.field("What 11号线.csv is"))
    expect(planner.field("What 1号线.csv is")).not_to_have_attribute("aria-invalid", "true")
    assert planner.refusals.pop() == 422
    planner.give({"11号线.csv": blue})
    expect(planner.field("Lines found").get_by_role("listitem")).to_have_text(["Red", "Blue"])


def test_no_setting_shares_its_id(server):
    """A setting's id is its name, and a new one may be named like a part of the page."""
    ids = re.findall(r' id="([^"]+)"', server.call("GET", "/").text)
    assert [name for name, count in Counter(ids).items() if count > 1] == []


def test_names_stay_text(planner, server):
    name = "<img src=x onerror=alert(1)>"
    table = TIMETABLE.replace("Red", name).replace("Cross", "<b>十字</b>")
    planner.drop("<i>.csv", table)
    planner.unfold("Check the interchanges")
    planner.sees("<b>十字</b>")
    planner.press("Next: set the limits")
    planner.unfold("Freeze a line")
    planner.sees(name)
    planner.field("Name of this run").fill(f"</script>{name}")
    planner.run()
    expect(planner.report.locator("h1")).to_have_text(f"</script>{name}")
    planner.follow("Earlier runs")
    planner.sees(f"</script>{name}")
    expect(planner.page.locator("main img")).to_have_count(0)

    policy = server.call("GET", "/").headers["Content-Security-Policy"]
    assert policy.startswith("default-src 'none'")
    assert "unsafe" not in policy


@pytest.mark.parametrize(
    ("kind", "readings"),
    [
        ("minutes", {"2.5": 150, "2,5": 150, "2:30": 150, "１０": 600, "1,500": None, "-1": None}),
        ("minutes", {"150 s": 150, "25 min": 1500, "2:75": None, "12:5": None}),
        ("signed-minutes", {"-1:30": -90, "−10": -600, "+4": 240, "ten": None}),
        ("clock", {"0:30": "00:30", "２４：３０": "24:30", "0030": "00:30", "0:60": None}),
    ],
)
def test_values_as_planners_type_them(planner, kind, readings):
    read = "async ([kind, texts]) => texts.map((await import('/page/values.js')).KINDS[kind].read)"
    assert planner.page.evaluate(read, [kind, list(readings)]) == list(readings.values())
