"""The same counts give the same demand, however they are published."""

import gzip
from datetime import date, datetime, time

import pytest

from schemas.caps import Caps
from tests.files import notes, rows_of, workbook, zipped
from tests.formats.trips.evening import about, refused, riders, with_trips

COUNTS = [("Mill Road", "Port", 22, 300), ("Port", "Cross", 22, 100)]
COUNTS += [(origin, destination, 23, count // 2) for origin, destination, _, count in COUNTS]
CODES = {"Mill Road": "m1", "Cross": "X7/C1", "Port": "3"}


def long(header, row, counts=COUNTS):
    rows = (
        row.format(o=o, d=d, h=h, end=h + 1, pm=h - 12, n=n, half=n / 2, oc=CODES[o], dc=CODES[d])
        for o, d, h, n in counts
    )
    return "\n".join([header, *rows]) + "\n"


PLAIN = long("origin,destination,hour,passengers", "{o},{d},{h},{n}")
DEMAND = with_trips(PLAIN)["demand"]


def test_the_plain_table():
    request = with_trips(PLAIN)
    assert request["options"] == {"model": "journeys"}
    assert riders(request, 22) == about(400)
    assert riders(request, 23, "Mill Road", "Port") == about(150)
    assert riders(request, 23, "Port", "Mill Road") == 0


@pytest.mark.parametrize(
    "table",
    [
        long("origin,destination,from,until,passengers", "{o},{d},{h}:00,{end}:00,{n}"),
        long("origin,destination,from,to,riders", "{o},{d},{h}:00,{h}:59,{n}").replace("24:", "0:"),
        long("From,To,Period,Trips", "{o},{d},{h}00-{end}00,{n}"),
        long("Origin Station,Destination Station,Hour,Ridership", "{o},{d},{pm} PM,{n}"),
        long("ORIGIN_PT_CODE,DESTINATION_PT_CODE,TIME_PER_HOUR,TOTAL_TRIPS", "{oc},{dc},{h},{n}"),
        long("origin_id,origin,destination_id,destination,hour,count", "{oc},x,0,{d},{h},{n}"),
        long('Ent Station,Ext Station,Ent Hour,"Riders, May"', "{o} Station,{d},{h},{n}"),
        long("origin,destination,ticket,hour,trips", "{o},{d},a,{h},{half}\n{o},{d},b,{h},{half}"),
        long("origin;destination;hour;trips", "{o};{d};{h}h;{n},0").encode("utf-16"),
        long("日期,時段,進站,出站,人次", "2026-05-06,{h},{o},{d},{n}").encode("big5"),
        long("", "2026-05-06,{h},{oc},{dc},{n}"),
        "Counts for May\n\n" + PLAIN + "Port,Port,22,9\nCross,Port,8,999\nTotal,,,1608\n",
        PLAIN.replace("Mill Road", "MILL RD."),
        gzip.compress(PLAIN.encode()),
        zipped({"trips": PLAIN}),
        workbook([rows_of(PLAIN)[0], *[(o, d, time(h), n) for o, d, h, n in COUNTS]]),
        "origin,destination,7,22,23,total\nMill Road,Port,9,300,150,459\nPort,Cross,,100,50,150",
        "origin,destination,22:00-23:00,23:00-00:00\nMill Road,Port,300,150\nPort,Cross,100,50",
        "hour,O/D,Cross,Port\n22,Mill Road,,300\n22,Port,100,-\n23,Mill Road,0,150\n23,Port,50,",
        workbook(
            {
                title: [["", "Cross", "Port"], ["Mill Road", 0, 3 * count], ["Port", count, 0]]
                for title, count in (("22.00-23.00", 100), ("23-24", 50))
            }
        ),
    ],
    ids=lambda table: table[:24] if isinstance(table, str) else None,
)
def test_shapes(table):
    assert with_trips(table)["demand"] == DEMAND


def test_columns_and_periods_of_ones_own():
    table = "a,b,am,first,second\nMill Road,Port,9,300,150\nPort,Cross,9,100,50"
    columns = ("a", "origin"), ("b", "destination")
    periods = ("first", "22:00-23:00"), ("Second", "23-24")
    assert with_trips(table, columns=columns, trips_periods=periods)["demand"] == DEMAND
    assert 'no period "third"' in refused(PLAIN, trips_periods=(("third", "22-23"),))
    assert "is not a period like" in refused(PLAIN, trips_periods=(("all", "late"),))


def test_named_periods_get_their_usual_hours():
    wide = "origin,destination,midday,evening,night,total\nMill Road,Port,70,900,200,1170"
    request = with_trips(wide)
    assert '"evening" as 19:00 to 22:00 and "night" as 22:00 to 25:00' in notes(request)
    assert riders(request, 22) + riders(request, 23) == about(200)
    listed = "origin,destination,period,riders\nMill Road,Port,AM Peak,70\nMill Road,Port,Evening,9"
    assert '"Evening" as 19:00 to 24:00' in notes(with_trips(listed))
    assert '--trips-periods "AM Peak=' in refused(listed.replace("Evening", "AM Peak"))


def test_a_matrix_without_times():
    matrix = "origin,Mill Road,Cross,Port,Total\nMill Road,5,,300,305\n"
    matrix += "Port,,100,,100\nTotal,5,100,300,405"
    request = with_trips(matrix)
    assert "has no times" in notes(request)
    assert riders(request, 23, "Mill Road", "Port") == about(
        3 * riders(request, 23, "Port", "Cross")
    )
    turned = "Exit station,Mill Road,Port\nCross,,100\nPort,300,"
    assert with_trips(turned)["demand"] == request["demand"]
    reordered = "Port,Cross,origin,Remarks\n300,,Mill Road,checked\n,100,Port,estimate"
    assert with_trips(reordered)["demand"] == request["demand"]
    given = with_trips(matrix, trips_periods=(("all", "22:00-24:00"),))
    assert riders(given, 22) + riders(given, 23) == about(400)


def on_days(header, days):
    rows = (f"{day},Mill Road,Port,22,{count}" for day, count in days.items())
    return "\n".join([f"{header},origin,destination,hour,passengers", *rows])


DATES = {"2026-05-04": 100, "2026-05-05": 200, "2026-05-09": 1000}


@pytest.mark.parametrize(
    ("table", "wanted", "mean"),
    [
        (on_days("date", DATES), (), 150),
        (on_days("date", DATES), ("2026-05-05",), 200),
        (on_days("date", DATES), ("2026-05-05..2026-05-31",), 600),
        (on_days("date", DATES), ("mon", "Saturday"), 550),
        (on_days("date", DATES), ("weekend",), 1000),
        (on_days("date", DATES), ("all",), 1300 / 3),
        (on_days("date", {"13/05/2026": 10, "12/05/2026": 20, "09/05/2026": 90}), (), 15),
        (on_days("day type", {"Weekday": 10, "Saturday": 20, "Sunday": 30}), (), 10),
        (on_days("day type", {"Mon-Thu": 10, "Friday": 20}), (), 10),
        (on_days("day type", {"工作日": 10, "非工作日": 20}), ("非工作日",), 20),
        (on_days("holiday,day type", {"No,Weekday": 10, "Yes,Weekday": 99}), (), 10),
        # May 2026 has 21 weekdays.
        (on_days("year_month,day_type", {"2026-05,WEEKDAY": 42, "2026-05,WEEKENDS": 9}), (), 2),
        (on_days("year_month,day_type", {"202605,WEEKDAY": 42.5}), (), 42.5),
    ],
)
def test_days_are_chosen_and_averaged(table, wanted, mean):
    assert riders(with_trips(table, trips_days=wanted), 22) == about(mean)


def test_days_in_a_workbook():
    header = ["date", "origin", "destination", "hour", "trips"]
    dated = [header, *([datetime(2026, 5, day), "Cross", "Port", 22, day] for day in (4, 6, 9))]
    assert riders(with_trips(workbook(dated)), 22) == about(5)
    sheets = {
        day: rows_of(PLAIN.replace("300", n)) for day, n in (("Sat", "900"), ("Weekday", "300"))
    }
    assert with_trips(workbook(sheets))["demand"] == DEMAND


def test_totals_over_several_days():
    assert riders(with_trips(PLAIN, trips_total_days=20), 22) == about(20)


def test_the_small_hours_belong_to_the_night_before():
    rows = [
        f"2026-05-0{day},Cross,Port,{hour},{n}"
        for day, hour, n in ((5, 23, 80), (6, 0, 20), (5, 0, 900))
    ]
    table = "\n".join(["date,origin,destination,hour,trips", *rows, "2026-05-05,Port,Cross,23,100"])
    request = with_trips(table, trips_days=("2026-05-05",))
    assert riders(request, 23, "Cross") < 1.1 * riders(request, 23, "Port")


@pytest.mark.parametrize(
    ("table", "more", "said"),
    [
        (PLAIN.replace("300", "many"), {}, 'row 2, column D (passengers): "many" is not a number'),
        (PLAIN.replace("300", "-3"), {}, "not a number of riders"),
        (PLAIN.replace("300", '"1,300"'), {}, "could be 1.3 or 1300"),
        (PLAIN.replace(",22,", ",99,"), {}, 'row 2, column C (hour): "99" is not an hour'),
        (
            PLAIN.replace(",22,", ",,"),
            {},
            "needs a value. Delete a row of totals or remarks. Likewise row 3",
        ),
        (PLAIN.replace("Port,22", "Port,East,22"), {}, "more cells than headers"),
        (PLAIN.replace("passengers", "x"), {}, "needs a column headed passengers"),
        (PLAIN.replace("destination", "x"), {}, "needs a column headed destination"),
        (PLAIN.replace(",22,", ",7,").replace(",23,", ",8,"), {}, "no trips in the 6 hours before"),
        (PLAIN.splitlines()[0], {}, "a header and no rows"),
        (long("origin,destination,from,until,n", "{o},{d},{h}:00,20:00,{n}"), {}, "must end after"),
        (
            on_days("date", {"04/05/2026": 1, "05/06/2026": 2}),
            {},
            "could be 2026-05-04 or 2026-04-05",
        ),
        (on_days("day type", {"A": 1, "B": 2}), {}, 'It has "A" and "B". Choose with --trips-days'),
        (on_days("date", DATES), {"trips_days": ("2026-06-01",)}, 'no day "2026-06-01"'),
        (gzip.compress(PLAIN.encode())[:-9], {}, "damaged"),
        (PLAIN, {"caps": Caps(max_journey_stations=2)}, "LASTLINK_MAX_JOURNEY_STATIONS"),
        (None, {"trips_drop_unknown": True}, "it needs --trips"),
    ],
    ids=lambda each: each[:20] if isinstance(each, str) else "",
)
def test_refusals(table, more, said):
    assert said in refused(table, **more)


def test_a_station_that_matches_nothing():
    table = PLAIN + "Prot,Cross,22,75\nProt,Cross,23,75\n"
    said = refused(table)
    assert 'row 6, column A (origin): There is no station "Prot". Did you mean "Port"?' in said
    assert "20.0% of the evening's trips" in said
    dropped = with_trips(table, trips_drop_unknown=True)
    assert dropped["demand"] == DEMAND
    assert "Dropped 20.0% of the evening's trips" in notes(dropped)
    assert riders(with_trips(table, trips_stations=(("prot", "003"),)), 22) == about(475)
    assert "Did you mean" not in refused(PLAIN.replace("Cross", "X8"))


def test_the_night_of_the_import_chooses_the_days():
    table = on_days("day type", {"Mon-Thu": 10, "Friday": 20})
    assert riders(with_trips(table, day=date(2026, 5, 8)), 22) == about(20)


def test_a_missing_count_is_said():
    assert "A missing count, as in row 6, is 0" in notes(with_trips(PLAIN + "Cross,Port,22,n/a"))


def test_one_flag_is_offered_for_all_the_stations_that_have_a_likely_match():
    table = PLAIN + "Cross-University,Port Old Town,22,5\nProt,Cross,22,5"
    assert '--trips-stations "Cross-University=Cross,Port Old Town=Port",' in refused(table)
