import json

import pytest

from formats.results.tables import latest_csv, timetable_csv, transfers_csv
from schemas.load import load_request
from solver.solve import solve
from tests.files import imported, rows_of
from tests.networks import random_network, two_lines
from tests.report.towns import budgeted, renamed, reworked, solved


def test_excel_reads_chinese_names_and_numbers_stay_numbers():
    request = json.loads(json.dumps(two_lines()).replace("Cross", "西直门"))
    request["limits"] = {"max_advance_s": 600, "max_delay_s": 0}
    table = timetable_csv(solve(load_request(request)))
    assert table.startswith(b"\xef\xbb\xbf")
    header, _, cross, *_ = rows_of(table.decode("utf-8-sig"))
    assert dict(zip(header, cross, strict=True)) == {
        **{"line": "Red", "direction": "east", "sequence": "2", "station": "西直门"},
        **{"arrival": "23:06:30", "departure": "23:07:00", "shift_s": "-210", "hold_s": "0"},
        **{"today_arrival": "23:10:00", "today_departure": "23:10:30"},
    }


@pytest.mark.parametrize("name", ["=1+1", "+A1", "-2", "@SUM(A1)", "＝A1", "'=A1"])
def test_no_name_becomes_a_formula_and_each_imports_as_it_was(name):
    result = solve(load_request(json.loads(json.dumps(two_lines()).replace("Cross", name))))
    tables = timetable_csv(result), transfers_csv(result)
    for table in tables:
        cells = [cell for row in rows_of(table.decode()) for cell in row]
        assert name not in cells
        assert f"'{name}" in cells
    assert imported(*tables)["transfers"][0]["station"] == name


@pytest.mark.parametrize("seed", range(20))
def test_a_results_tables_import_as_the_same_network_and_flows(seed):
    document = random_network(seed)
    for row in document["transfers"]:
        row["required"] = False
    request = load_request(document | {"options": {"algorithm": "ga", "generations": 1}})
    result = solve(request)
    again = load_request(imported(timetable_csv(result), transfers_csv(result)))
    assert again.transfers == request.transfers
    assert [train.stations for train in again.trains] == [each.stations for each in request.trains]
    assert again.current_passengers == result.passengers.connected


def test_latest_departures_list_every_pair():
    result, _ = solved(renamed(budgeted(), '=A,"B"', "Mill"))
    header, *rows = rows_of(b"".join(latest_csv(result)).decode("utf-8-sig"))
    assert header == ["origin", "destination", "today", "plan", "later_s"]
    assert len(rows) == 5 * 4
    assert ['\'=A,"B"', "Hill", "22:30:00", "23:00:00", "1800"] in rows
    assert ["Park", "Port", "23:01:00", "22:31:00", "-1800"] in rows
    assert ["Hill", "Park", "", "", ""] in rows


def test_a_journeys_timetable_keeps_a_copy_of_its_shifts():
    header, *_, last = rows_of(timetable_csv(solved(budgeted())[0]).decode("utf-8-sig"))
    assert (header[-1], last[-1]) == ("exported_shift_s", "120")


def test_only_the_trains_that_run_have_times_and_import():
    table = timetable_csv(solved(reworked())[0])
    header, *rows = rows_of(table.decode("utf-8-sig"))
    first = {row[1]: dict(zip(header, row, strict=True)) for row in reversed(rows)}
    told = ("runs", "departure", "today_departure", "listed_departure")
    assert {name: [cells[key] for key in told] for name, cells in first.items()} == {
        "east": ["yes", "23:00:00", "23:00:00", ""],
        "late": ["yes", "23:21:00", "", "23:20:00"],
        "spare": ["no", "", "", "23:40:00"],
        "north": ["no", "", "23:01:00", ""],
    }
    [red] = imported(table)["lines"]
    assert [train["id"] for train in red["directions"]] == ["east", "late"]
