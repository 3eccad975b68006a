"""The tables that the manual shows give what it says."""

import re
from pathlib import Path

import pytest

from tests.files import imported, trains
from tests.formats.trips.evening import about, riders

DOCS = Path(__file__).parents[2] / "docs"
NETWORK = {
    "Red.csv": "station,east,west\nMill,23:00,23:25\nCross,23:10,23:15\nPort,23:20,23:05",
    "Blue.csv": "station,north\nPark,23:01\nCross,23:09\nHill,23:25",
}


def tables_in(page):
    return re.findall(r"```csv\n(.*?)```", (DOCS / page).read_text(encoding="utf-8"), re.DOTALL)


*TIMETABLES, FLOWS, LIMITS, _ = tables_in("tables.md")


@pytest.mark.parametrize("table", TIMETABLES, ids=range(len(TIMETABLES)))
def test_each_layout_has_the_same_last_train(table):
    stops = (each.replace("23:10:30", "23:10") for each in trains(imported(table)).values())
    assert "Mill 23:00, Cross 23:10, Port 23:20" in stops


def test_flows_and_limits():
    request = imported(NETWORK, FLOWS, limits=LIMITS)
    assert [row["passengers"] for row in request["transfers"]] == [120, 45, 45]
    assert request["limits"] == {"max_delay_s": 600}


def test_trips():
    hourly, *others = (imported(NETWORK, trips=table) for table in tables_in("trips.md"))
    assert riders(hourly, 23) == about(144)
    assert all(riders(request, 22, "Mill", "Port") for request in others)
