"""The controllers' sheet, in the report, the workbook and its CSV file."""

import csv
import re
from dataclasses import replace
from io import BytesIO

from openpyxl import load_workbook

from report.page import render_report
from service.downloads import DOWNLOADS
from tests.report.test_journeys import rows
from tests.report.towns import HOSTILE, budgeted, checked, renamed, solved


def written(name, result, request):
    form = DOWNLOADS[name]
    return form.write(result, request) if form.reads_request else form.write(result)


def csv_rows(*found):
    return [*csv.DictReader(written("connections.csv", *found).decode("utf-8-sig").splitlines())]


def test_it_says_which_train_waits_for_which_how_long_and_for_how_many(page, visit):
    found = solved(checked(180))
    visit(render_report(*found))
    *cells, _ = rows(page, "#controllers")[-1]
    assert cells[1:] == [
        *("Blue to Hill", "23:12", "Red to Port", "23:10"),
        *("1 min", "12 min, to 23:24", "300"),
    ]
    row = csv_rows(*found)[-1]
    assert (row["to_train"], row["departure"], row["max_wait_s"]) == ("north", "23:12:00", "720")
    header, *waits = load_workbook(BytesIO(written("result.xlsx", *found)))["Controllers"].values
    wait = dict(zip(header, waits[-1], strict=True))
    assert (wait["May wait (s)"], wait["Riders who depend on it"]) == (720, 300)


def test_users_text_stays_text(page, visit):
    name = f"={HOSTILE}"
    found = solved(renamed(checked(180), name, "Cross", "Blue", "north"))
    visit(render_report(*found))
    assert page.inner_text(".waits tbody th") == name
    assert page.locator("img").count() == 0
    assert csv_rows(*found)[0]["station"] == f"'{name}"
    cell = load_workbook(BytesIO(written("result.xlsx", *found)))["Controllers"]["A2"]
    assert (cell.value, cell.data_type) == (name, "s")


def test_even_demand_counts_no_people(page, visit):
    demand = [{"passengers": 2, "periods": [{"from": "22:00", "until": "24:00"}]}]
    found = solved(budgeted() | {"demand": demand})
    visit(render_report(*found))
    assert all(row[-2].endswith("%") for row in rows(page, "#controllers"))
    assert "riders" not in csv_rows(*found)[0]


def test_the_longest_sheet_prints_alone_on_two_pages_and_fits_a_phone(page, visit):
    result, request = solved(checked(180))
    many = (
        replace(result.connections[0], station=at, to_station=at, riders=200 - nth)
        for nth in range(200)
        for at in [f"Station {nth % 40}"]
    )
    page.set_viewport_size({"width": 360, "height": 740})
    visit(render_report(replace(result, connections=tuple(many)), request))
    assert page.evaluate("document.documentElement.scrollWidth") == 360
    assert "left out" in page.inner_text("#controllers")
    page.evaluate("() => { window.print = () => {}; }")
    page.click("#print-controllers")
    assert len(re.findall(rb"/Type /Page\b", page.pdf(format="A4"))) <= 2
    assert page.locator(".controllers-alone").count() == 0
