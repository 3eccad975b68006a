"""What the limits show is what the request holds."""

import json
import re

from playwright.sync_api import expect

from schemas.clock import parse_time
from tests.networks import transfer, two_lines
from tests.service.page.town import ANOTHER_CITY, FEED, TRIPS


def limits_of(request, line):
    return next(each for each in request["lines"] if each["id"] == line).get("limits")


def test_the_page_says_which_curfew_holds(planner):
    planner.go_to_limits({"town.zip": FEED})
    planner.field("Curfew for all lines").fill("23:59")
    planner.unfold("Freeze a line")
    planner.field("Curfew: Red").fill("0:08")
    planner.sees("This does not hold for every line")
    planner.sees("Its own curfew holds")
    planner.sees("curfew 23:59, but on Red 00:08")
    expect(planner.field("Curfew: Blue")).to_have_attribute("placeholder", "23:59")
    assert limits_of(planner.to_send(), "Red") == {"latest_arrival": "00:08"}
    planner.field("Curfew: Red").fill("23:55")
    expect(planner.page.locator("#limits .advice").filter(visible=True)).to_have_count(0)


def test_my_limits_outlast_another_runs_and_stay_with_my_city(planner, server):
    other = two_lines() | {"name": "Theirs", "limits": {"latest_arrival": "23:40"}}
    other["lines"][1]["limits"] = {"max_delay_s": 0, "max_advance_s": 0}
    job_id = server.submit(other)
    planner.go_to_limits({"gtfs.zip": FEED})
    planner.field("Budget for all").fill("7")
    planner.field("Name of this run").fill("Mine")
    planner.unfold("Freeze a line")
    planner.field("Freeze: Red").check()
    mine = planner.to_send()

    planner.page.goto(f"{server.url}/#limits/{job_id}")
    expect(planner.field("Name of this run")).to_have_value("Theirs")
    expect(planner.field("Freeze: Blue")).to_be_checked()
    planner.field("Each train may run later by").fill("3")
    planner.follow("Limits")
    expect(planner.field("Name of this run")).to_have_value("Mine")
    assert planner.to_send() == mine

    planner.follow("Timetable")
    planner.go_to_limits({"gtfs.zip": ANOTHER_CITY})
    theirs = planner.to_send()
    assert (theirs["max_total_delay_s"], limits_of(theirs, "Red")) == (600, None)
    assert theirs["name"] != "Mine"


def test_a_runs_limits_stay_its_own(planner, server):
    first = server.submit(two_lines() | {"limits": {"max_delay_s": 600}})
    planner.page.goto(f"{server.url}/#limits/{first}")
    planner.field("Each train may run later by").fill("4")
    planner.page.reload()
    expect(planner.field("Each train may run later by")).to_have_value("4")
    second = planner.start()
    assert server.call("GET", f"/v1/jobs/{second}/request").json()["limits"]["max_delay_s"] == 240
    planner.page.go_back()
    expect(planner.field("Each train may run later by")).to_have_value("10")


def test_a_negative_budget_points_to_the_curfew(planner):
    planner.go_to_limits({"town.zip": FEED})
    planner.field("Budget for all").fill("-10")
    planner.sees("may still end later than today")
    planner.press("“Curfew for all lines”")
    expect(planner.field("Curfew for all lines")).to_be_focused()


def test_an_empty_limit_shows_what_holds_without_it(planner):
    planner.go_to_limits({"town.zip": FEED})
    delay = planner.field("Each train may run later by")
    delay.fill("")
    expect(delay).to_have_attribute("placeholder", "15")
    delay.blur()
    expect(delay).to_have_value("15")
    planner.sees("up to 15 min later")


def test_the_impossible_is_told_beside_the_settings_that_clash(planner):
    # Blue's riders catch Red today. Red must now end sooner, and Blue cannot follow.
    request = two_lines(keep_current=True) | {"limits": {"max_advance_s": 600}}
    request["transfers"] = [transfer("Cross", "Blue north", "Red east", walk_s=60)]
    planner.go_to_limits({"metro.json": json.dumps(request)})
    planner.unfold("Freeze a line")
    planner.field("Curfew: Red").fill("23:15")
    planner.field("Freeze: Blue").check()
    planner.press("Find a plan")
    assert "4 min 30 s are missing" in planner.fault_of(planner.field("Curfew: Red"))
    assert "Blue (north) to Red (east)" in planner.fault_of(planner.field("Keep what riders"))
    assert "holds back a train" in planner.fault_of(planner.field("Freeze: Blue"))
    links = planner.page.locator("#submit-fault button").all_inner_texts()
    assert links[2:] == ["“Keep what riders can catch today”", "“Curfew: Red”", "“Freeze: Blue”"]
    expect(planner.page.locator("#limits")).not_to_contain_text("/transfers")

    planner.field("Each train may run later by").fill("1400")
    planner.press("Find a plan")
    said = planner.fault_of(planner.field("Each train may run later by"))
    assert ("the limit is" in said, "LASTLINK" in said) == (True, False)
    assert [planner.refusals.pop() for _ in range(2)] == [422, 422]


def test_a_limit_that_feeds_the_import_has_the_files_read_again(planner, server):
    def moving(request):
        return sum(len(line["directions"]) for line in request["lines"])

    planner.go_to_limits({"town.zip": FEED})
    planner.field("Make the most connections").check()
    planner.unfold("More limits")
    planner.field("Trains that may move").fill("101")
    planner.field("Trains that may move").blur()
    assert "whole number" in planner.fault_of(planner.field("Trains that may move"))
    assert planner.refusals.pop() == 422
    planner.field("Trains that may move").fill("2")
    planner.field("Each train may run later by").fill("4")
    planner.sees("12 trains may move")
    first = planner.start()

    # The draft still holds that run's files, so its limits can do the same.
    planner.page.goto(f"{server.url}/#limits/{first}")
    planner.field("Trains that may move").fill("3")
    request = server.call("GET", f"/v1/jobs/{planner.start()}/request").json()
    assert (moving(request), request["limits"]["max_delay_s"]) == (18, 240)
    planner.sees("last 3 trains")


def test_closing_earlier_takes_only_a_curfew(planner, server):
    planner.go_to_limits({"town.zip": FEED, "counts.csv": TRIPS})
    planner.field("Curfew for all lines").fill("23:35")
    planner.field("Curfew for all lines").blur()
    planner.sees("end after the curfew, and may be cancelled")
    first = planner.run()
    result = server.result(first)
    assert result["changes"]["trains_cancelled"] > 0
    assert max(line["plan"] for line in result["changes"]["closings"]) <= parse_time("23:35")
    expect(planner.report.locator(".answer")).to_contain_text("cancelled")
    # Every budget loses riders here, and each bar stays in its row.
    widths = "(bars) => bars.map((bar) => parseFloat(bar.style.width))"
    assert max(planner.page.locator("#tradeoff-points .loss").evaluate_all(widths)) == 100

    # Without the curfew, nothing that it freed stays behind.
    planner.follow("Change the limits")
    planner.field("Curfew for all lines").fill("")
    assert not re.search("may_cancel|latest_arrival", json.dumps(planner.to_send()["lines"]))


def test_an_operators_rules_reach_the_request_only_for_riders_home(planner):
    def rules(request):
        extras = [at for line in request["lines"] for at in line["directions"] if at.get("extra")]
        gap_s, most = request["limits"]["max_gap_s"], request.get("max_trains_changed")
        return len(extras), gap_s, most, limits_of(request, "Red")

    planner.go_to_limits({"town.zip": FEED, "counts.csv": TRIPS})
    planner.field("Extra trains").fill("1")
    planner.field("Longest gap").fill("15")
    planner.field("Most trains that change").fill("5")
    planner.unfold("Freeze a line")
    planner.field("Cost: Red").fill("3")
    assert rules(planner.to_send()) == (6, 900, 5, {"cost": 3})
    planner.sees("cost on Red ×3")
    advice = planner.page.get_by_text("costs more than the budget")
    expect(advice).to_be_hidden()
    # Green's run is the shortest, at 10 minutes.
    planner.field("Budget for all").fill("9.5")
    expect(advice).to_be_visible()
    planner.field("Make the most connections").check()
    assert rules(planner.to_send()) == (0, 900, None, None)


def test_no_train_of_a_frozen_line_is_cancelled(planner):
    planner.go_to_limits({"town.zip": FEED, "counts.csv": TRIPS})
    planner.field("Curfew for all lines").fill("23:45")
    planner.unfold("Freeze a line")
    planner.field("Freeze: Red").check()
    planner.press("Find a plan")
    assert "holds back a train" in planner.fault_of(planner.field("Freeze: Red"))
    assert planner.refusals.pop() == 422

    # The clash is over, in every place that told of it.
    planner.field("Freeze: Red").uncheck()
    expect(planner.page.locator("#limits .fault:not(:empty)")).to_have_count(0)
    expect(planner.page.locator("#line-rows tr").first).to_contain_text("may be cancelled")


def test_a_frozen_line_gets_no_extra_train_until_it_is_thawed(planner, server):
    def with_extras(request):
        lines = request["lines"]
        return {line["id"] for line in lines if any("extra" in at for at in line["directions"])}

    planner.go_to_limits({"town.zip": FEED, "counts.csv": TRIPS})
    planner.field("Extra trains").fill("1")
    planner.field("Curfew for all lines").fill("00:30")
    planner.unfold("Freeze a line")
    planner.field("Freeze: Red").check()
    assert with_extras(planner.to_send()) == {"Blue", "Green"}
    expect(planner.page.locator("#limits-brief")).to_have_text(re.compile("curfew 00:30$"))
    expect(planner.page.locator("#line-rows tr").filter(visible=True)).to_have_count(3)
    job_id = planner.start()
    server.call("POST", f"/v1/jobs/{job_id}/cancel")

    planner.page.goto(f"{server.url}/#limits/{job_id}")
    planner.sees("The run of")
    planner.field("Freeze: Red").uncheck()
    assert with_extras(planner.to_send()) == {"Red", "Blue", "Green"}
