import json

import pytest
from markupsafe import Markup

from formats.importing.inputs import INPUTS
from tests.commands import lastlink
from tests.files import (
    CROSSING,
    FLOWS,
    TIMETABLE,
    content,
    feed,
    imported,
    notes,
    rows_of,
    workbook,
    zipped,
)
from tests.networks import two_lines

FEED = ("feed.zip", zipped(feed(CROSSING)))


def test_from_a_feed_to_a_report_and_tables(server, tmp_path):
    parts = {"files": {"gtfs": FEED}, "data": {"date": "2026-05-06"}}
    request = server.call("POST", "/v1/imports", **parts).json()
    (tmp_path / "feed.zip").write_bytes(FEED[1])
    printed = lastlink("import", "--gtfs", tmp_path / "feed.zip", "--date", "2026-05-06").stdout
    assert request == json.loads(printed)

    job = server.ended(server.submit(request))
    page = server.call("GET", f"/v1/jobs/{job['id']}/report")
    assert page.headers["Content-Type"] == "text/html; charset=utf-8"
    assert "default-src 'none'" in page.headers["Content-Security-Policy"]
    assert "connects 1 of 2 transfers" in Markup(page.text).striptags()
    assert "sensible transfers counts 1" in page.text
    for name, rows in (("transfers.csv", 2), ("timetable.csv", 6)):
        table = server.call("GET", f"/v1/jobs/{job['id']}/{name}")
        assert table.headers["Content-Disposition"] == f'attachment; filename="{name}"'
        assert len(rows_of(table.text)) == 1 + rows


def test_tables_and_the_flows_template(server):
    tables = {"timetable": ("t.csv", TIMETABLE.encode("utf-16")), "flows": ("f.csv", FLOWS)}
    reply = server.call("POST", "/v1/imports", files=tables, data={"date": ""})
    assert content(reply.json()) == content(imported(TIMETABLE, FLOWS))
    template = server.call("POST", "/v1/imports/flows.csv", files={"gtfs": FEED})
    assert [row[:2] for row in rows_of(template.text)[1:]] == [["Cross", "Red"], ["Cross", "Blue"]]


@pytest.mark.parametrize(
    ("call", "status", "said"),
    [
        ({"json": {}}, 400, "multipart"),
        (
            {"data": "--x\r\n", "headers": {"Content-Type": "multipart/form-data; boundary=x"}},
            400,
            "cut",
        ),
        ({"files": {"flows": ("f.csv", FLOWS)}}, 422, "one of gtfs and timetable"),
        ({"files": {"gtfs": FEED, "flow": ("f.csv", FLOWS)}}, 422, 'Did you mean "flows"'),
        ({"files": {"gtfs": FEED}, "data": {"date": "6 May"}}, 422, "/date"),
        ({"files": {"gtfs": FEED, "flows": ("f.csv", FLOWS)}}, 422, "f.csv, row 2, column C"),
        ({"files": {"gtfs": ("feed.zip", b"")}}, 422, "not a zip"),
    ],
)
def test_refusals(server, call, status, said):
    reply = server.call("POST", "/v1/imports", **call)
    assert (reply.status_code, reply.headers["Content-Type"]) == (
        status,
        "application/problem+json",
    )
    assert said in reply.json()["detail"]


def test_an_untimed_job_has_no_timetable(server):
    lines = [{"id": "1", "stations": ["a", "b"]}]
    job = server.ended(server.submit(two_lines() | {"lines": lines, "transfers": []}))
    assert server.call("GET", f"/v1/jobs/{job['id']}/timetable.csv").status_code == 409
    assert server.call("GET", f"/v1/jobs/{job['id']}/report").status_code == 200


def test_settings_in_the_url_are_said_to_be_ignored(server):
    reply = server.call("POST", "/v1/imports?date=2026-05-09", files={"gtfs": FEED})
    assert 'Ignored in the URL: "date"' in reply.json()["metadata"]["import_notes"][-1]


def test_the_page_has_a_control_for_every_input(server):
    page = server.call("GET", "/").text
    for name, about in INPUTS.items():
        marks = ["<option value"] if about.is_file else ["name", "data-feeds"]
        assert any(f'{mark}="{name}"' in page for mark in marks)


def test_the_interchanges_are_listed_and_corrected(server):
    def listed(**files):
        review = server.call("POST", "/v1/imports/review", files={"gtfs": FEED, **files}).json()
        return [(each["station"], each["walk_s"]) for each in review["interchanges"]]

    assert listed() == [("Cross", None)]
    header, row = rows_of(server.call("POST", "/v1/imports/walks.csv", files={"gtfs": FEED}).text)
    row[header.index("walk_s")] = "75"
    assert listed(walks=f"{','.join(header)}\n{','.join(row)}") == [("Cross", 75)]


@pytest.mark.parametrize(
    ("content", "kind"),
    [(FEED[1], "gtfs"), (FLOWS, "flows"), (b"\x00\xff", None)],
    ids=["feed", "table", "neither"],
)
def test_a_files_kind_is_guessed(server, content, kind):
    reply = server.call("POST", "/v1/imports/kind", files={"file": ("unnamed", content)})
    assert reply.json() == {"kind": kind}


def test_one_workbook_is_the_timetable_and_the_flows(server):
    book = "book.xlsx", workbook({"Times": rows_of(TIMETABLE), "Flows": rows_of(FLOWS)})
    guessed = server.call("POST", "/v1/imports/kind", files={"file": book}).json()
    assert guessed == {"kind": "timetable", "kinds": ["timetable", "flows"]}
    request = server.call("POST", "/v1/imports", files=dict.fromkeys(guessed["kinds"], book)).json()
    assert [row["passengers"] for row in request["transfers"]] == [120.5, 1200]
    assert "Not read" not in notes(request)


def test_a_question_about_the_counts_names_the_part_that_answers_it(server):
    trips = "wave,origin,destination,hour,passengers\n1,Mill,Hill,22,40\n2,Mill,Hill,22,60"
    files = {"gtfs": FEED, "trips": ("trips.csv", trips)}
    (fault,) = server.call("POST", "/v1/imports", files=files).json()["errors"]
    assert (fault["code"], fault["input"]) == ("trips_told_apart", "columns")
    answered = server.call("POST", "/v1/imports", files=files, data={"columns": "wave=average"})
    assert "The trips are the mean of 1 and 2." in notes(answered.json())
