import json
import re

import pytest

from tests.commands import lastlink, refused
from tests.files import CROSSING, TIMETABLE, content, feed, imported, rows_of, zipped

pytestmark = pytest.mark.slow


@pytest.fixture(autouse=True)
def _in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "feed.zip").write_bytes(zipped(feed(CROSSING)))


def test_from_a_feed_through_filled_in_flows_to_a_report(tmp_path):
    first = lastlink(
        "import", "--gtfs", "feed.zip", "--flows-template", "flows.csv", "-o", "r.json"
    )
    assert (first.returncode, first.stdout) == (0, "")
    assert "2 lines, 2 last trains, 2 transfers" in first.stderr
    assert "counts 1" in first.stderr
    flows = tmp_path / "flows.csv"
    flows.write_bytes(flows.read_bytes().replace(b"to Hill,1,", b"to Hill,80,"))
    assert "may be filled in" in refused("import", "--gtfs", "feed.zip", "--flows-template", flows)

    request = lastlink("import", "--gtfs", "feed.zip", "--flows", flows).stdout
    outputs = ("--report", "p.html", "--transfers-csv", "x.csv", "--timetable-csv", "t.csv")
    assert "connects 80 of 81" in lastlink("solve", "-", *outputs, stdin=request).stdout
    assert "80 of 81" in re.sub("<.*?>", "", (tmp_path / "p.html").read_text())
    assert "80,180,false,true,0,false" in (tmp_path / "x.csv").read_text()
    assert "Cross,23:13:00" in (tmp_path / "t.csv").read_text()
    assert "connects 0 of 81" in lastlink("solve", "-", "--max-delay", 60, stdin=request).stdout


def test_an_unpacked_feed_and_a_piped_table(tmp_path):
    for name, text in feed(CROSSING).items():
        (tmp_path / f"{name}.txt").write_text(text)
    unpacked = json.loads(lastlink("import", "--gtfs", ".").stdout)
    assert content(unpacked) == content(imported(gtfs=feed(CROSSING)))
    piped = json.loads(lastlink("import", "--timetable", "-", stdin=TIMETABLE).stdout)
    assert content(piped) == content(imported(TIMETABLE))


def test_bad_input_exits_2_and_writes_nothing(tmp_path):
    assert "one of --gtfs and --timetable" in refused("import")
    assert "No such file" in refused("import", "--gtfs", "missing.zip", "-o", "r.json")
    assert "named twice" in refused("import", "--gtfs", "feed.zip", "-o", "feed.zip")
    assert "covers" in refused(
        "import", "--gtfs", "feed.zip", "--date", "2020-01-01", "-o", "r.json"
    )
    assert [path.name for path in tmp_path.iterdir()] == ["feed.zip"]


def test_walks_trips_and_limits(tmp_path):
    lastlink("import", "--gtfs", "feed.zip", "--walks-template", "walks.csv", "-o", "r.json")
    header, *rows = rows_of((tmp_path / "walks.csv").read_text("utf-8-sig"))
    for row in rows:
        row[header.index("walk_s")] = "75"
    (tmp_path / "walks.csv").write_text("\n".join(map(",".join, [header, *rows])))
    (tmp_path / "trips.csv").write_text("origin,destination,hour,passengers\nMill,Hill,22,40")
    (tmp_path / "limits.csv").write_text("line,fixed\nRed,yes")
    tables = ("--walks", "walks.csv", "--trips", "trips.csv", "--limits", "limits.csv")
    done = lastlink("import", "--gtfs", "feed.zip", *tables, "--trips-decline", "30%")
    request = json.loads(done.stdout)
    assert {row["walk_s"] for row in request["transfers"]} == {75}
    assert request["lines"][0]["limits"]["max_delay_s"] == 0
    assert "fall by 30% an hour" in request["metadata"]["demand_assumption"]
    assert request["metadata"]["demand_assumption"] in done.stderr
