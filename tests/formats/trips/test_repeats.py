"""The riders are those of one night, whatever else the table is broken down by."""

from datetime import datetime

import pytest

from schemas.request import IMPORT_DETAILS
from tests.files import feed, imported, notes, refusal, rows_of, workbook
from tests.formats.trips.evening import about, refused, riders, with_trips

HEADER = "origin,destination,hour,passengers"


def broken_down(header, values):
    """`values` may give each its riders from 22:00, who are otherwise 600."""
    values = values if isinstance(values, dict) else dict.fromkeys(values, 600)
    rows = (
        f"{value},Cross,Port,{hour},{count // part}"
        for value, count in values.items()
        for hour, part in ((22, 1), (23, 2))
    )
    return "\n".join([f"{header},{HEADER}", *rows])


def warnings(request):
    details = request["metadata"][IMPORT_DETAILS]
    return {each["code"] for each in details if each["level"] == "warning"}


@pytest.mark.parametrize(
    ("header", "values"),
    [
        ("year", (2022, 2023, 2024)),
        ("Jahr", (2023, 2024)),
        ("年度", (2023, 2024)),
        ("month", ("Jan", "Feb", "Mar")),
        ("mois", (1, 2, 3)),
        ("Week No.", (14, 15, 16)),
        ("year,week", ("2024,1", "2025,1", "2025,2")),
        ("date", ("2026-04-01", "2026-05-01", "2026-06-01")),
    ],
)
def test_years_months_and_weeks_are_averaged_and_may_be_totals(header, values):
    request = with_trips(table := broken_down(header, values))
    assert riders(request, 22) == about(600)
    assert "trips_taken_as_one_night" in warnings(request)
    means = with_trips(table.replace("passengers", "avg riders"))
    assert "trips_taken_as_one_night" not in warnings(means)
    assert riders(with_trips(table, trips_total_days=5), 22) == about(120)


def test_a_year_may_be_chosen_and_a_row_of_totals_is_no_year():
    table = broken_down("year", {2023: 200, 2024: 600, "Total": 800})
    assert riders(with_trips(table), 22) == about(400)
    assert riders(with_trips(table, trips_days=("2024",)), 22) == about(600)


def test_a_sheet_for_each_year():
    rows = rows_of(broken_down("day type", ["Weekday"]))
    assert riders(with_trips(workbook({"2024": rows, "2025": rows})), 22) == about(600)
    matrix = [["", "Cross", "Port"], ["Cross", 0, 100], ["Port", 100, 0]]
    assert "trips_untimed" in warnings(with_trips(workbook({"2025": matrix})))


def test_a_column_for_each_year_is_not_a_time_of_day():
    table = "origin,destination,2024,2025\nCross,Port,300,400"
    assert "needs a column headed passengers" in refused(table)


@pytest.mark.parametrize(
    ("header", "values", "offered"),
    [
        ("päivä", ("2026-05-04", "2026-05-05", "2026-05-06"), "päivä=date"),
        ("Soort dag", ("Weekday", "Saturday"), "Soort dag=day_type"),
        ("vecka", (1, 2, 3), "vecka=average"),
        ("סוג", ("a", "b"), "סוג=average"),
    ],
)
def test_an_unknown_column_that_tells_rows_apart_is_asked_about(header, values, offered):
    table = broken_down(header, values)
    assert f'--columns "{offered}"' in refused(table)
    assert riders(with_trips(table, columns=(tuple(offered.split("=")),)), 22) == about(600)
    for answer in ("sum", "ignore"):
        added = with_trips(table, columns=((header, answer),))
        assert riders(added, 22) == about(600 * len(values))


def test_an_unknown_column_of_hours_or_of_a_matrix_is_asked_about():
    hours = "origin,destination,uur,passengers\nCross,Port,22,600\nCross,Port,23,300"
    assert '"uur=hour"' in refused(hours)
    matrix = "hour,run,origin,Cross,Port\n22,x,Cross,,600\n22,y,Cross,,600\n22,x,Port,4,"
    assert '"run=average"' in refused(matrix)
    assert riders(with_trips(matrix, columns=(("run", "average"),)), 22) == about(602)


def test_dates_are_asked_about_even_if_few_rows_repeat():
    table = broken_down("when", {"2026-05-04": 600, "2026-05-05": 2})
    assert '"when=date"' in refused(table)


def test_a_column_that_hardly_tells_rows_apart_is_not():
    table = broken_down("minutes", {12: 600, 14: 20})
    assert riders(with_trips(table), 22) == about(620)


@pytest.mark.parametrize("header", ["Ticket type", "fare_class", "票种", "권종", "entry gate"])
@pytest.mark.parametrize("total", [None, "Total", "All tickets", "Gesamt", "合计"])
def test_parts_add_up_and_their_total_is_not_counted_again(header, total):
    parts = {"adult": 400, "child": 140, "staff": 60} | ({total: 600} if total else {})
    request = with_trips(broken_down(header, parts))
    assert riders(request, 22) == about(600)
    assert f'added up over "{header}"' in notes(request)


def test_a_total_is_found_under_another_spelling_of_its_station():
    table = broken_down("ticket", {"a": 400, "b": 200, "Total": 600})
    assert riders(with_trips(table.replace("Total,Cross", "Total,CROSS.")), 22) == about(600)


def test_a_total_under_an_unknown_word_is_a_warning():
    table = broken_down("ticket", {"a": 400, "b": 200, "yhteensä": 600})
    assert "trips_parts_hold_total" in warnings(with_trips(table))


def test_parts_do_not_hide_an_unknown_column():
    table = broken_down("ticket,wave", ("a,1", "b,1", "a,2", "b,2"))
    assert '"wave=average"' in refused(table)
    assert riders(with_trips(table, columns=(("wave", "average"),)), 22) == about(1200)


def test_rows_that_nothing_tells_apart():
    twice, often = (HEADER + "\nCross,Port,22,600" * times for times in (2, 7))
    assert "trips_repeats_added" in warnings(with_trips(twice))
    assert "7.0 times the riders of one row. Say how many nights" in refused(often)
    assert riders(with_trips(often, trips_total_days=7), 22) == about(600)


@pytest.mark.parametrize("header", ["timestamp", "date"])
def test_a_date_and_a_time_in_one_cell(header):
    rows = [[header, "origin", "destination", "trips"]]
    rows += [[datetime(2026, 5, day, 22), "Cross", "Port", 100 * day] for day in (4, 5, 6, 9)]
    for table in (workbook(rows), "\n".join(",".join(map(str, row)) for row in rows)):
        assert riders(with_trips(table), 22) == about(500)


@pytest.mark.parametrize("title", ["Annual trips", "Totals for the month", "2025年全年客流"])
def test_a_title_that_speaks_of_a_longer_time_is_asked_about(title):
    table = f"{title}\n{HEADER}\nCross,Port,22,600"
    assert f'says "{title}"' in refused(table)
    assert riders(with_trips(table, trips_total_days=30), 22) == about(20)


def test_more_riders_than_the_trains_hold_are_asked_about():
    table = f"{HEADER}\nCross,Port,22,600000\nCross,Port,23,300000"
    assert "riders on each of the evening's trains" in refused(table)
    assert riders(with_trips(table, trips_total_days=1), 22) == about(600000)


MATRIX = "origin,Cross,Port\nCross,,6000\nPort,4000,"


def late(request):
    return sum(riders(request, hour) for hour in (22, 23))


def test_a_table_without_times_is_a_whole_days():
    evening = with_trips(MATRIX, trips_periods=(("all", "22:00-25:00"),))
    assert not warnings(evening) & {"trips_untimed", "trips_whole_day"}
    assert with_trips(f"Trips 22:00 - 01:00\n{MATRIX}")["demand"] == evening["demand"]
    for table, warning in ((MATRIX, "trips_untimed"), (f"5:00-24:00\n{MATRIX}", "trips_whole_day")):
        assert late(request := with_trips(table)) == about(0.08 * late(evening))
        assert warning in warnings(request)


def test_a_whole_day_beside_its_hours_is_their_total():
    table = "origin,destination,period,trips\nCross,Port,22-23,600\nCross,Port,00:00-24:00,9000"
    assert riders(with_trips(table), 22) == about(600)


HOURLY = f"{HEADER}\nMill Road,Port,21,2000\nMill Road,Port,22,1000\nMill Road,Port,23,500"


@pytest.mark.parametrize(
    "table",
    [
        *(HOURLY.replace("hour", each) for each in ("exit_hour", "Tap-out time", "出站时段")),
        f"Trips by hour of exit\n{HOURLY}",
    ],
)
def test_a_table_that_says_it_counts_exits(table):
    request = with_trips(table)
    assert request["demand"] == with_trips(HOURLY, trips_time="exit")["demand"]
    assert "by time of exit, as it says" in notes(request)
    assert with_trips(table, trips_time="entry")["demand"] == with_trips(HOURLY)["demand"]


def test_a_table_that_does_not_say_is_taken_by_entry_with_a_warning_where_it_matters():
    assert "trips_gate_unknown" in warnings(with_trips(HOURLY))
    assert "trips_gate_unknown" in warnings(with_trips(f"Next period, by exit station\n{HOURLY}"))
    for said in (
        with_trips(HOURLY, trips_time="entry"),
        with_trips(HOURLY.replace("hour", "进站时间")),
    ):
        assert "trips_gate_unknown" not in warnings(said)
    long = with_trips("origin,destination,evening\nCross,Port,900")
    assert "trips_gate_unknown" not in warnings(long)
    assert "taken by time of entry" in notes(long)


def test_with_both_hours_the_entry_is_read():
    table = broken_down("exit_hour", {23: 400, 0: 200}).replace(",hour", ",entry_hour")
    assert riders(with_trips(table), 22) == about(600)


def test_counts_for_lines_that_were_left_out_are_dropped():
    lines = {
        "Red r": "Mill 23:00, Cross 23:10, Port 23:20",
        "Blue b": "Park 23:01, Cross 23:09, Hill 23:25",
        "Gold g": "Zoo 23:01, Cross 23:12, Bay 23:25",
    }
    trips = f"{HEADER}\nMill,Hill,22,30\nZoo Station,Port,22,10"
    flows = "station,from_line,to_line,passengers\nCross,Red,Blue,7\nCross,Gold,Red,5"
    chosen = {"gtfs": feed(lines), "routes": ("Red,Blue",)}
    request = imported(flows=flows, trips=trips, **chosen)
    assert request["demand"][0]["stations"] == ["Hill", "Mill"]
    assert "Left out 25.0% of the evening's trips" in notes(request)
    assert [row["passengers"] for row in request["transfers"]] == [7]
    assert "lines that were not chosen, with 5 passengers: row 3" in notes(request)
    assert 'no station "Zoom"' in refusal(trips=trips.replace("Zoo Station", "Zoom"), **chosen)
    assert 'Unknown line "Pink"' in refusal(flows=flows.replace("Gold", "Pink"), **chosen)


@pytest.mark.parametrize("month", ["2024-11", "202411", "Nov 2024"])
def test_a_column_of_dates_may_hold_a_month(month):
    assert riders(with_trips(broken_down("date", {month: 6000})), 22) == about(200)


def test_financial_years_are_not_offered_as_dates():
    assert "FY=average" in refused(broken_down("FY", ["2022/23", "2023/24"]))


@pytest.mark.parametrize(
    ("title", "header", "value", "is_doubted"),
    [
        ("Trips in March 2024", "mode", "rail", True),
        ("2024-03-01 to 2024-03-07", "mode", "rail", True),
        ("Trips 1-7 March 2024", "mode", "rail", True),
        ("Trips", "week_ending", "2024-03-08", True),
        ("Trips", "number_of_days", "7", True),
        ("Trips on 5 March 2024", "mode", "rail", False),
        ("Trips on a weekday", "counted", "2024-03-05", False),
        ("Average weekday, March 2024", "mode", "rail", False),
    ],
)
def test_a_title_or_an_unused_column_may_speak_of_many_days(title, header, value, is_doubted):
    request = with_trips(f"{title}\n{broken_down(header, [value])}")
    assert ("trips_taken_as_one_night" in warnings(request)) == is_doubted


def test_the_days_of_a_month_are_not_hours():
    days = ",".join(map(str, range(1, 31)))
    assert "needs a column" in refused(f"origin,destination,{days}\nCross,Port{',600' * 30}")


def test_a_whole_days_row_counts_only_where_there_is_no_other():
    whole = "origin,destination,period,passengers\nCross,Port,All day,6000"
    untimed = with_trips("origin,destination,passengers\nCross,Port,6000")
    assert with_trips(whole)["demand"] == untimed["demand"]
    assert riders(with_trips(f"{whole}\nCross,Port,22:00-23:00,200"), 22) == about(200)


@pytest.mark.parametrize("header", ["hour (exit)", "egress_hour", "hour_out"])
def test_the_header_of_the_times_need_only_name_the_exit(header):
    table = broken_down("mode", ["rail"])
    named = with_trips(table.replace("hour", header), columns=[(header, "hour")])
    assert named["demand"] == with_trips(table.replace("hour", "exit_hour"))["demand"]
