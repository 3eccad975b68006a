"""Moving between runs, and what belongs to each."""

from playwright.sync_api import expect

from tests.networks import two_lines


def finished(server, name):
    return server.ended(server.submit(two_lines() | {"name": name}))["id"]


def test_a_slow_download_belongs_to_its_run(planner, server):
    first, second = finished(server, "First"), finished(server, "Second")
    planner.page.goto(f"{server.url}/#run/{first}")
    with planner.page.expect_download() as begun, planner.slow("**/result.xlsx") as is_sent:
        planner.press("Workbook for Excel")
        is_sent()
        planner.page.goto(f"{server.url}/#run/{second}")
        expect(planner.report.locator("h1")).to_have_text("Second")
        expect(planner.button("Workbook for Excel")).not_to_have_attribute("aria-busy", "true")
    assert begun.value.suggested_filename.startswith("First-")
    expect(planner.page.locator("#download-status")).to_be_empty()


def test_back_is_not_used_up_by_the_reports_tabs(planner, server):
    job_id = finished(server, "Tabs")
    planner.follow("Earlier runs")
    planner.page.goto(f"{server.url}/#run/{job_id}")
    for nth in (1, 2):
        tab = planner.report.locator("nav a").nth(nth)
        tab.click()
        expect(planner.report.locator(tab.get_attribute("href"))).to_be_in_viewport()
    planner.page.evaluate("history.back()")
    planner.sees("Open a run, or tick two")


def test_an_old_run_is_compared_with_a_new_one(planner, server):
    old = finished(server, "Long ago")
    for _ in range(20):
        server.call("POST", f"/v1/jobs/{server.submit(two_lines())}/cancel")
    new = finished(server, "Just now")
    planner.page.goto(f"{server.url}/#runs/{old}")
    planner.field("Compare Just now").check()
    planner.press("Show older runs")
    expect(planner.field("Compare Long ago")).to_have_count(1)
    planner.press("Compare")
    planner.page.wait_for_url(f"**/#compare/{old}/{new}")


def test_a_programs_rerun_is_not_headed_with_its_parents_limits(planner, server):
    planner.page.goto(f"{server.url}/#limits/{finished(server, 'Parent')}")
    parent = planner.start()
    planner.sees("up to 15 min later")
    patch = {"name": "Child", "limits": {"max_delay_s": 60}}
    child = server.call("POST", f"/v1/jobs/{parent}/rerun", json=patch).json()["id"]
    planner.page.goto(f"{server.url}/#run/{child}")
    expect(planner.page.locator("#run-name")).to_have_text("Child")
    expect(planner.page.locator("#run-limits")).not_to_contain_text("15 min")
