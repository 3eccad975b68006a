"""The planner's whole job, in Chromium against `lastlink serve`."""

import json
from csv import DictReader
from io import BytesIO
from pathlib import Path
from zipfile import ZipFile

from openpyxl import load_workbook
from playwright.sync_api import expect

from tests.files import FLOWS, TIMETABLE, imported, rows_of, workbook
from tests.networks import lasting
from tests.service.page.town import FEED, TRIPS


def submitted(server, job_id):
    return server.call("GET", f"/v1/jobs/{job_id}/request").json()


def departures(request):
    return {
        (line["id"], train["id"]): [stop["departure"] for stop in train["stops"]]
        for line in request["lines"]
        for train in line["directions"]
    }


def test_the_examples_feed_is_the_one_in_examples(server):
    served = ZipFile(BytesIO(server.call("GET", "/page/example-feed.zip").content))
    kept = (Path(__file__).parents[3] / "examples/feed").iterdir()
    assert {name: served.read(name) for name in served.namelist()} == {
        file.name: file.read_bytes() for file in kept
    }


def test_from_a_feed_to_a_new_feed_and_a_comparison(planner, server):
    planner.press("Try the example")
    planner.sees("What was assumed")
    planner.give({"town.zip": FEED, "counts.csv": TRIPS})
    planner.sees("comes from counts.csv")
    planner.field("Walk in minutes: Port – Quay").fill("2:30")
    planner.press("Next: set the limits")

    expect(planner.field("Get the most riders home")).to_be_checked()
    planner.field("Name of this run").fill("All lines")
    first = planner.run()
    request, result = submitted(server, first), server.result(first)
    assert (request["max_total_delay_s"], request["limits"]["step_s"]) == (15 * 60, 30)
    assert {"station": "Port", "to_station": "Quay", "walk_s": 150} in request["walks"]
    assert result["model"] == "journeys"
    assert (request["options"]["robust"], request["late_running"]) == (True, "ordinary")
    planner.unfold("Other files")
    assert b"max_wait_s" in planner.download("Controllers’ sheet (CSV)")
    assert result["passengers"]["connected"] > result["passengers"]["current"]
    expect(planner.report.locator("h1")).to_have_text("All lines")

    moved = [train for train in result["timetable"] if train["shift_s"]]
    changes = load_workbook(BytesIO(planner.download("Workbook for Excel")))["Changes"]
    assert {(row[0], row[1]) for row in list(changes.values)[1:]} == {
        (train["line"], train["direction"]) for train in moved
    }
    today = departures(imported(gtfs=planner.download("Your feed with the plan in it")))
    for train in moved:
        planned = [stop["departure"] for stop in train["stops"]]
        assert today[train["line"], train["direction"]] == planned

    planner.field("Station sheets for").select_option("Port")
    sheet = planner.download("Station sheets for riders")
    assert (sheet.count(b"<article"), b"Last trains from Port" in sheet) == (1, True)

    frozen = moved[0]["line"]
    planner.follow("Change the limits")
    planner.unfold("Freeze a line")
    planner.field(f"Freeze: {frozen}").check()
    planner.field("Name of this run").fill("One line frozen")
    planner.field("Plan for late nights").uncheck()
    planner.field("How late trains run").select_option(label="Poor, like Boston")
    second = planner.run()
    assert server.job(second)["parent"] == first
    assert "robust" not in submitted(server, second)["options"]
    assert server.result(second)["late_nights"]["levels"] == ["poor"]
    timetable = server.result(second)["timetable"]
    assert {train["shift_s"] for train in timetable if train["line"] == frozen} == {0}

    planner.follow("Compare with another run")
    planner.field("Compare All lines").check()
    planner.press("Compare")
    comparison = planner.page.frame_locator("iframe[title='The comparison']").locator("main")
    expect(comparison).to_contain_text("One line frozen")
    expect(planner.page.locator("#compared p").last).to_contain_text(f"{frozen} frozen")
    expect(comparison).to_contain_text(moved[0]["direction"])
    assert planner.page.url.endswith(f"#compare/{first}/{second}")


def test_from_the_curve_and_back_to_the_limits(planner, server):
    planner.go_to_limits({"town.zip": FEED})
    point = server.result(planner.run())["tradeoff"][2]
    gains = planner.report.locator("table.budgets b").all_inner_texts()
    expect(planner.page.locator("#tradeoff-points b")).to_have_text(gains)
    label = planner.button("Run from the plan for").nth(2).get_attribute("aria-label")
    result = server.result(planner.run(label))
    assert result["changes"]["total_delay_s"] <= point["total_delay_s"]
    assert result["passengers"]["connected"] > point["connected"] - 1e-6
    expect(planner.button(label)).to_have_attribute("aria-current", "true")
    expect(planner.page.locator("#tradeoff-points b")).to_have_text(gains)

    # The list of runs has the report's measure too.
    figure = planner.report.get_by_text("on the latest departure").first.locator("..").inner_text()
    planner.follow("Earlier runs")
    newest = planner.page.locator(".outcome").first
    expect(newest).to_contain_text("on the latest departure")
    assert newest.locator("b").inner_text() in figure

    # Another tab has the run, and no draft.
    planner.page.go_back()
    planner.page.evaluate("sessionStorage.clear()")
    planner.page.reload()
    planner.press("Your feed with the plan in it")
    with planner.page.expect_download():
        planner.give({"town.zip": FEED}, "Choose the feed")

    planner.follow("Change the limits")
    planner.field("Budget for all trains").fill("")
    request = submitted(server, planner.run())
    assert not {"proposal", "max_total_delay_s"} & request.keys()


def test_a_walk_is_corrected_one_way_and_kept_as_a_file(planner):
    walks = "station,to_station,walk_s\nPort,Quay,100\nQuay,Port,200\n"
    planner.give({"town.zip": FEED, "mine.csv": walks})
    planner.unfold("Check the interchanges")
    planner.field("Walk in minutes: Port → Quay").fill("5")
    planner.unfold("Add an interchange")
    for label, text in (("From station", "Mill"), ("To station", "Farm"), ("Walk (minutes)", "9")):
        planner.field(label).fill(text)
    planner.press("Add it")
    planner.unfold("keep your corrections")
    table = DictReader(planner.download("Download the walks").decode("utf-8-sig").splitlines())
    between = {(row["station"], row["to_station"]): row["walk_s"] for row in table}
    assert between.items() >= {
        (("Port", "Quay"), "300"),
        (("Quay", "Port"), "200"),
        (("Farm", "Mill"), "540"),
    }


def test_an_edited_workbook_is_checked_against_today(planner, server):
    planner.go_to_limits({"times.csv": TIMETABLE, "flows.csv": FLOWS.replace("true", "")})
    expect(planner.field("Make the most connections")).to_be_checked()
    planner.run()
    expect(planner.button("Your feed with the plan in it")).to_have_count(0)
    book = load_workbook(BytesIO(planner.download("Workbook for Excel")))
    header, *rows = book["Timetable"].rows
    shift = [cell.value for cell in header].index("shift_s")
    for row in rows:
        row[shift].value = 1200 if row[0].value == "Blue" else 0
    book.save(edited := BytesIO())

    planner.follow("Check a plan of your own")
    planner.give({"counts.csv": TRIPS}, "Choose your plan")
    planner.sees("Start from the workbook of a run")
    assert planner.refusals.pop() == 422
    # The main button waits for a plan that is still being read.
    with planner.slow("**/v1/proposals") as is_sent:
        planner.give({"mine.xlsx": edited.getvalue()}, "Choose your plan")
        is_sent()
        planner.press("Check my plan")
        expect(planner.button("Check my plan")).to_have_attribute("aria-busy", "true")
    expect(planner.report.locator(".answer")).to_be_visible()
    check = planner.page.url.rpartition("/")[2]
    result = server.result(check)
    assert result["stop_reason"] == "checked"
    assert [train["shift_s"] for train in result["timetable"]] == [0, 1200]
    assert [each["trains"][0]["line"] for each in result["violations"]] == ["Blue"]
    planner.page.reload()
    planner.follow("Change the limits")
    expect(planner.button("Check my plan")).to_be_visible()
    planner.follow("Earlier runs")
    planner.sees("Breaks 1 rule")

    def tells_of_the_own_plan(job_id):
        assert server.result(job_id)["stop_reason"] != "checked"
        planner.sees("Your plan connects")
        planner.unfold("Rules that it broke")
        planner.sees("Blue (north) runs 20 min late")

    planner.follow("Plan")
    improved = planner.run("Improve on it")
    assert server.job(improved)["parent"] == check
    tells_of_the_own_plan(improved)
    planner.follow("Change the limits")
    expect(planner.field("Improve on it")).to_be_checked()
    tells_of_the_own_plan(planner.run())


def test_flows_are_spoken_of_only_where_they_count(planner):
    planner.give({"town.zip": FEED})
    planner.sees("What was assumed")
    expect(planner.page.locator("#found")).not_to_contain_text("flows")
    planner.press("Start over")
    planner.give({"times.csv": TIMETABLE, "flows.csv": FLOWS.replace("true", "")})
    planner.unfold("Check the interchanges")
    planner.sees("Your transfer counts still count where you untick a change.")


def test_one_workbook_is_the_timetable_and_the_flows(planner):
    planner.go_to_limits({"all.xlsx": workbook(rows_of(TIMETABLE), rows_of(FLOWS))})
    assert [each["passengers"] for each in planner.to_send()["transfers"]] == [120.5, 1200]


def test_the_notes_on_trip_counts_are_shown_with_their_choice(planner):
    planner.read({"town.zip": FEED, "counts.csv": TRIPS})
    note = planner.page.locator("#found li", has_text="by time of entry")
    note.get_by_role("combobox").select_option("exit")
    planner.sees("Its exits are moved back")

    planner.unfold("How to read them")
    expect(planner.page.locator("#trips_time")).to_have_value("exit")
    planner.page.locator("#routes").fill("Red,Blue")
    planner.press("Read the files again")
    planner.sees("whose stations are on none of the chosen lines")


def test_a_run_is_stopped_early_found_again_and_deleted(planner, server):
    request = lasting() | {"name": "A long search"}
    request["options"]["generations"] = 10**6
    planner.go_to_limits({"metro.json": json.dumps(request)})
    job_id = planner.start()
    planner.sees("passengers connected, against today")

    # What was seen of the search is still known on coming back.
    planner.sees("No better plan has been found")
    planner.page.reload()
    expect(planner.page.locator("#progress")).to_be_visible()
    assert planner.page.locator("#progress-plot path").get_attribute("d").count("L") > 2
    planner.tab_to(planner.button("Stop, and keep the best plan so far"))
    planner.page.keyboard.press("Enter")
    expect(planner.report.locator(".answer")).to_be_visible()
    assert server.result(job_id)["stop_reason"] == "cancelled"

    planner.follow("Earlier runs")
    run = planner.page.get_by_role("listitem").filter(has_text="A long search")
    expect(run).to_contain_text("Stopped early")
    planner.page.once("dialog", lambda question: question.accept())
    planner.press("Delete A long search")
    expect(run).to_have_count(0)
    assert server.call("GET", f"/v1/jobs/{job_id}").status_code == 404
