import io
from dataclasses import replace
from datetime import date, timedelta
from zipfile import ZipFile

import gtfs_guru
import pytest

from formats.gtfs.export.write import export_feed
from formats.sheets.source import File
from schemas.caps import Caps
from schemas.faults import BadInputError
from schemas.request import Algorithm, Limits, Model
from schemas.result import Passengers, PlannedStop, PlannedTrain, Result, StopReason
from tests.files import CROSSING, feed, imported, refusal, trains, zipped
from tests.formats.gtfs.raw import runs_on, seconds, tables_of

WEDNESDAY = date(2026, 5, 6)
MAY = [date(2026, 5, 1) + timedelta(days) for days in range(35)]
WEEKDAYS = [
    day for day in MAY if day.weekday() < 5 and date(2026, 5, 4) <= day <= date(2026, 5, 31)
]
WEEK = "service_id,monday,tuesday,wednesday,thursday,friday,saturday,sunday,start_date,end_date"
DATES = "service_id,date,exception_type"
HEADWAYS = "trip_id,start_time,end_time,headway_secs"
FRIDAY_EXTRA = {
    "trips": CROSSING | {"Red party friday": "Mill 24:30, Cross 24:40, Port 24:50"},
    "calendar": [
        WEEK,
        "weekday,1,1,1,1,1,0,0,20260504,20260531",
        "friday,0,0,0,0,1,0,0,20260504,20260531",
    ],
}


def planned(files, shifts, day=WEDNESDAY, **more):
    """`shifts` maps "line direction" to one shift, or to one for each stop."""
    request, timetable = imported(gtfs=files, day=day, **more), []
    for line in request["lines"]:
        for train in line["directions"]:
            shift = shifts.get(f"{line['id']} {train['id']}", 0)
            each = shift if isinstance(shift, list) else [shift] * len(train["stops"])
            stops = tuple(
                PlannedStop(
                    stop["station"],
                    seconds(stop["arrival"]) + before,
                    seconds(stop["departure"]) + after,
                    after,
                    after - before,
                )
                for stop, before, after in zip(train["stops"], [each[0], *each], each, strict=False)
            )
            moves = each[0], max(map(abs, each)), each[-1] - each[0]
            timetable.append(
                PlannedTrain(line["id"], train["id"], *moves, Limits(), stops, train["metadata"])
            )
    return Result(
        model=Model.TIMETABLE,
        algorithm=Algorithm.GA,
        seed=0,
        seconds=0,
        passengers=Passengers(0, 0, 0),
        optimal=False,
        stop_reason=StopReason.TIME_LIMIT,
        warnings=(),
        transfers=(),
        timetable=tuple(timetable),
        convergence=(),
    )


def exported(files, result, said=None):
    archive = zipped(files) if isinstance(files, dict) else files
    notes = export_feed(result, File("feed.zip", archive), output := io.BytesIO(), Caps())
    if said is not None:
        said += map(str, notes)
    return output.getvalue()


def changed_days(files, archive, days=MAY):
    before, after = tables_of(zipped(files)), tables_of(archive)

    def runs(tables, day):
        return sorted(calls for _, calls in runs_on(tables, day))

    return [day for day in days if runs(before, day) != runs(after, day)]


def starts_on(archive, day):
    return sorted(calls[0][2] // 60 for _, calls in runs_on(tables_of(archive), day))


def members(archive):
    with ZipFile(io.BytesIO(archive)) as opened:
        return {name: opened.read(name) for name in opened.namelist()}


def test_where_every_day_is_alike_only_the_moved_trains_rows_change():
    files = feed(CROSSING, shapes=["anything", '"at all'])
    files["stop_times"] = "\ufeff" + files["stop_times"].replace("\n", "\r\n").replace(
        "Park", '"Park"'
    )
    archive = zipped(files, "export/")
    new = exported(archive, planned(files, {"Red to Port": 120}))
    expected = members(zipped(files))
    for minute in (b"0", b"1", b"2"):
        expected["stop_times.txt"] = expected["stop_times.txt"].replace(
            b"23:" + minute + b"0:00", b"23:" + minute + b"2:00"
        )
    assert members(new) == expected


def test_importing_the_export_gives_the_plan_with_its_holds():
    files = feed(**FRIDAY_EXTRA)
    new = exported(files, planned(files, {"Red to Port": -60, "Blue to Hill": [0, 90, 90]}))
    request = imported(gtfs=new, day=WEDNESDAY)
    assert trains(request) == {
        "Red to Port": "Mill 22:59, Cross 23:09, Port 23:19",
        "Blue to Hill": "Park 23:01, Cross 23:10:30, Hill 23:26:30",
    }
    assert request["lines"][1]["directions"][0]["stops"][1]["arrival"] == "23:09:00"


def test_a_night_with_an_extra_train_or_a_holiday_keeps_its_times():
    files, said = feed(**FRIDAY_EXTRA, calendar_dates=[DATES, "weekday,20260519,2"]), []
    new = exported(files, planned(files, {"Blue to Hill": 300}), said)
    nights = [day for day in WEEKDAYS if day.weekday() < 4 and day.day != 19]
    assert changed_days(files, new) == nights
    assert (
        "get the plan: 15 (Mondays, Tuesdays, Wednesdays and Thursdays, from 2026-05-04" in said[1]
    )


def test_a_feed_with_only_dates_gets_only_dates():
    dates = [DATES, *(f"weekday,2026050{day},1" for day in (5, 6, 8)), "friday,20260508,1"]
    files = feed(FRIDAY_EXTRA["trips"], calendar=None, calendar_dates=dates)
    new = exported(files, planned(files, {"Blue to Hill": 300}))
    assert [day.day for day in changed_days(files, new)] == [5, 6]
    assert "calendar.txt" not in members(new)


def test_a_calendar_without_end_stays_short():
    forever = [row.replace("20260531", "99991231") for row in FRIDAY_EXTRA["calendar"]]
    files = feed(FRIDAY_EXTRA["trips"], calendar=forever)
    new = exported(files, planned(files, {"Blue to Hill": 300}))
    assert changed_days(files, new, [date(3000, 1, 2), date(3000, 1, 3)]) == [date(3000, 1, 2)]
    assert len(tables_of(new)["calendar"]) == 4
    assert "calendar_dates.txt" not in members(new)


def test_the_same_timetable_under_other_ids_gets_the_plan_too():
    later = {f"{key}2 later": calls for key, calls in CROSSING.items()}
    slower = {f"{key}3 works": calls.replace("23:20", "23:21") for key, calls in CROSSING.items()}
    dates = [DATES, "weekday,20260506,1", "later,20260513,1", "works,20260520,1"]
    files = feed(CROSSING | later | slower, calendar=None, calendar_dates=dates)
    new = exported(files, planned(files, {"Blue to Hill": 300}))
    assert [day.day for day in changed_days(files, new)] == [6, 13]


def test_only_the_imported_routes_must_be_alike():
    files = feed(**FRIDAY_EXTRA)
    new = exported(files, planned(files, {"Blue to Hill": 300}, routes=("Blue",)))
    assert changed_days(files, new) == WEEKDAYS


@pytest.mark.parametrize(
    ("end", "shifts", "minutes"),
    [
        ("23:31", {}, [0, 10, 20, 30]),
        ("23:40", {"1 to B": 240}, [0, 10, 20, 34]),
        ("23:31", {"1 to B at 23:20": -60}, [0, 10, 19, 30]),
        ("23:05", {"1 to B": 240}, [4]),
    ],
)
def test_a_last_train_at_a_headway_becomes_a_trip_of_its_own(end, shifts, minutes):
    files = feed({"1 t": "A 05:00, B 05:07"}, frequencies=[HEADWAYS, f"t,23:00:00,{end}:00,600"])
    new = exported(files, planned(files, shifts, last_trains=2))
    assert starts_on(new, WEDNESDAY) == [23 * 60 + minute for minute in minutes]
    last_trip, calls = max(runs_on(tables := tables_of(new), WEDNESDAY), key=lambda run: run[1])
    assert last_trip["trip_id"] not in {row["trip_id"] for row in tables["frequencies"]}
    assert calls[1][1] - calls[0][2] == 420


def test_headways_stay_whole_on_other_nights():
    files = feed(**FRIDAY_EXTRA, frequencies=[HEADWAYS, "b,22:00:00,23:00:00,1200"])
    new = exported(files, planned(files, {"Blue to Hill": 300}))
    assert starts_on(new, WEDNESDAY) == [1320, 1340, 1365, 1380]
    assert changed_days(files, new) == [day for day in WEEKDAYS if day.weekday() < 4]


@pytest.mark.parametrize(
    ("shift", "times"), [(300, "A 24:07, B 24:17"), (-300, "A 23:57, B 24:07")]
)
def test_a_last_train_that_is_listed_under_the_next_day(shift, times):
    day = {"1 evening": "A 23:00, B 23:10", "1 dawn": "A 05:00, B 05:10"}
    files = feed(day | {"1 night": "A 00:02, B 00:12"})
    new = exported(files, planned(files, {"1 to B": shift}), said := [])
    assert "small hours: 4 (Fridays, from 2026-05-08" in said[2]
    assert trains(imported(gtfs=new, day=WEDNESDAY)) == {"1 to B": times}
    # Monday's small hours end Sunday's night, and Friday's night has none.
    for other in (date(2026, 5, 4), date(2026, 5, 11)):
        assert starts_on(new, other)[0] == 2
    assert starts_on(new, date(2026, 5, 8))[-1] == 23 * 60


def test_blank_times_and_passing_points_move_with_the_train():
    calls = "A 23:50, B -, Junction 00:00 no-pickup no-drop-off, C 00:05"
    files = feed({"1 t": calls})

    def departures(shift):
        rows = tables_of(exported(files, planned(files, {"1 to C": shift})))["stop_times"]
        return [row["departure_time"][:5] for row in rows]

    assert departures(60) == ["23:51", "", "24:01", "24:06"]
    assert departures([0, 120, 120]) == ["23:50", "23:57", "24:02", "24:07"]


def test_an_independent_library_reads_the_export_and_finds_no_fault(tmp_path):
    files = feed(
        FRIDAY_EXTRA["trips"],
        calendar=FRIDAY_EXTRA["calendar"],
        calendar_dates=[DATES, "weekday,20260519,2"],
        agency=["agency_name,agency_url,agency_timezone", "Metro,https://example.com,Europe/Paris"],
        feed_info=["feed_publisher_name,feed_publisher_url,feed_lang", "M,https://example.com,en"],
        frequencies=[HEADWAYS, "b,22:00:00,23:00:00,1200"],
        transfers=["from_stop_id,to_stop_id,transfer_type,from_trip_id", "Cross,Cross,1,r"],
        attributions=["attribution_id,trip_id,organization_name,is_operator", "a,r,Trams,1"],
        translations=[
            "table_name,field_name,language,translation,record_id",
            "trips,trip_headsign,fr,Le port,r",
        ],
    )
    new = exported(files, planned(files, {"Red to Port": [0, 30, 30], "Blue to Hill": 300}))

    def errors(archive):
        (path := tmp_path / "feed.zip").write_bytes(archive)
        return [each.code for each in gtfs_guru.validate(str(path), date="2026-05-06").errors()]

    assert errors(new) == []
    lacking = {name[:-4]: text for name, text in members(new).items()} | {"trips": files["trips"]}
    assert "foreign_key_violation" in errors(zipped(lacking))
    tables = tables_of(new)
    for table, column in (
        ("transfers", "from_trip_id"),
        ("attributions", "trip_id"),
        ("translations", "record_id"),
    ):
        assert [row[column] for row in tables[table]] == ["r", "r-lastlink"]


def test_an_exported_feed_can_be_planned_and_exported_again():
    files = feed(**FRIDAY_EXTRA)
    once = exported(files, planned(files, {"Blue to Hill": 60}))
    friday = date(2026, 5, 8)
    twice = exported(once, planned(once, {"Blue to Hill": 120}, day=friday))
    assert (starts_on(twice, WEDNESDAY), starts_on(twice, friday)) == (
        [1380, 1382],
        [1380, 1383, 1470],
    )


@pytest.mark.parametrize(
    ("file", "old", "new", "said"),
    [
        ("trips", "weekday,r", "weekend,r", 'no trip "r", for Red (to Port), on the night of 2026'),
        ("stop_times", "23:10", "23:11", "leaves Cross at 23:11:00, not 23:10:00"),
        ("stop_times", "Cross,2,0,0", "Cross,2,1,1", "has 2 stops, not 3"),
        ("stop_times", "22:10", "22:11", "Other trains of 2026-05-06 differ"),
        ("calendar", "2026", "2027", "No chosen route runs on 2026-05-06"),
    ],
)
def test_a_feed_that_does_not_match_is_refused(file, old, new, said):
    files = feed(CROSSING | {"Red early": "Mill 22:00, Cross 22:10, Port 22:20"})
    result = planned(files, {"Blue to Hill": 60})
    with pytest.raises(BadInputError, match="does not match the result") as raised:
        exported(files | {file: files[file].replace(old, new)}, result)
    assert said in str(raised.value)
    assert raised.value.faults[0].input == "gtfs"


def test_a_plan_is_not_applied_twice_and_needs_a_feeds_trips():
    files = feed(CROSSING)
    result = planned(files, {"Blue to Hill": 60})
    with pytest.raises(BadInputError, match="may hold this plan already"):
        exported(exported(files, result), result)
    unnamed = tuple(replace(train, metadata=None) for train in result.timetable)
    with pytest.raises(BadInputError, match="does not name a feed's trips"):
        exported(files, replace(result, timetable=unnamed))
    with pytest.raises(BadInputError, match="has no timetable"):
        exported(files, replace(result, timetable=None))


@pytest.mark.parametrize("quote", ["", '"'])
def test_trains_among_many_buses_are_found_moved_and_faulted_in_their_own_row(quote):
    files = feed(CROSSING)
    header, *rows = (",".join(row.split(",")[::-1]) for row in files["stop_times"].splitlines())
    rows = [f"{quote}{row.replace(',', f'{quote},{quote}')}{quote}" for row in rows]
    buses = [f"0,0,1,{quote}Stop{quote},10:00:00,10:00:00,bus{nth}" for nth in range(9_000)]

    def among_buses(rows):
        lines = [header, *buses, *rows[:3], *buses, *rows[3:], *buses]
        return files | {"stop_times": "\r\n".join(lines)}

    city = among_buses(rows)
    new = exported(city, planned(city, {"Red to Port": 60, "Blue to Hill": 60}))
    assert starts_on(new, WEDNESDAY) == [1381, 1382]
    written = members(new)["stop_times.txt"].decode().split("\r\n")
    assert [row for row in written if "bus" in row] == 3 * buses
    faulty = among_buses([row.replace("23:25", "late") for row in rows])
    assert "row 18007, column arrival_time" in refusal(gtfs=faulty)


def links(archive):
    rows = tables_of(archive)["transfers"]
    return sorted((row["from_trip_id"], row["to_trip_id"]) for row in rows)


def test_the_old_id_stays_with_the_version_that_runs_most_and_new_ones_are_listed():
    files = feed(**FRIDAY_EXTRA)

    def blues(day, shift_day):
        new = exported(files, planned(files, {"Blue to Hill": 60}, day=shift_day), said := [])
        assert said[-1].endswith("b-lastlink from b.")
        runs = runs_on(tables_of(new), day)
        return [(t["trip_id"], calls[0][2] // 60) for t, calls in runs if t["route_id"] == "Blue"]

    friday = date(2026, 5, 8)
    assert (blues(WEDNESDAY, WEDNESDAY), blues(friday, WEDNESDAY)) == (
        [("b", 1382)],
        [("b-lastlink", 1381)],
    )
    assert blues(friday, friday) == [("b-lastlink", 1382)]


@pytest.mark.parametrize("onward", ["23:27", "00:03"])
def test_only_versions_that_run_on_one_night_are_linked(onward):
    trips = FRIDAY_EXTRA["trips"] | {"Pink p": f"Hill {onward}, Zoo {onward[:-1]}9"}
    week = [*FRIDAY_EXTRA["calendar"], "nights,0,1,1,1,1,1,0,20260505,20260531"]
    if onward < "04:00":
        trips["Pink p nights"] = trips.pop("Pink p")
    rows = ["from_trip_id,to_trip_id,transfer_type", "b,p,4"]
    files = feed(trips, calendar=week, transfers=rows)
    new = exported(files, planned(files, {"Blue to Hill": 60, "Pink to Zoo": 60}))
    assert links(new) == [("b", "p"), ("b-lastlink", "p-lastlink")]


def test_a_link_to_a_trip_of_other_days_goes_to_the_version_of_those_days():
    rows = [
        "from_stop_id,to_stop_id,from_trip_id,to_trip_id,transfer_type",
        "Cross,Cross,b,party,0",
    ]
    files = feed(**FRIDAY_EXTRA, transfers=rows)
    assert links(exported(files, planned(files, {"Blue to Hill": 60}))) == [("b-lastlink", "party")]


@pytest.mark.parametrize(("shift", "kept"), [(60, [("b", "r")]), (61, [])])
def test_a_guarantee_that_the_plan_breaks_is_not_published(shift, kept):
    rows = ["from_stop_id,to_stop_id,from_trip_id,to_trip_id,transfer_type", "Cross,Cross,b,r,1"]
    files = feed(CROSSING, transfers=rows)
    new = exported(files, planned(files, {"Blue to Hill": shift}, routes=("Blue",)), said := [])
    assert links(new) == kept
    assert ("no longer has them: b to r" in said[-1]) == (not kept)


@pytest.mark.parametrize("shift", [0, 120])
def test_a_headways_start_is_at_the_depot(shift):
    calls = "Depot 00:00 no-pickup no-drop-off, A 00:07, B 00:20"
    files = feed({"1 t": calls}, frequencies=[HEADWAYS, "t,22:30:00,23:01:00,900"])
    assert trains(imported(gtfs=files)) == {"1 to B": "A 23:07, B 23:20"}
    new = exported(files, planned(files, {"1 to B": shift}))
    assert starts_on(new, WEDNESDAY) == [1350, 1365, 1380 + shift // 60]
    assert trains(imported(gtfs=new))["1 to B"].startswith(f"A 23:0{7 + shift // 60}")


def test_of_a_folder_only_the_feed_is_published(tmp_path):
    files = feed(CROSSING, shapes=["shape_id"])
    for name, text in (files | {"riders": "origin,destination,count"}).items():
        (tmp_path / f"{name}.txt").write_text(text)
    (tmp_path / "flows.csv").write_text("station")
    result = planned(files, {"Blue to Hill": 60})
    said = export_feed(result, File("feed", tmp_path), output := io.BytesIO(), Caps())
    assert members(output.getvalue()).keys() == {f"{name}.txt" for name in files}
    assert "no part of the feed: flows.csv and riders.txt" in str(said[-1])


def test_of_a_zip_the_feeds_own_folder_is_published():
    files = feed(CROSSING, directions=["route_id"])
    inside = {f"gtfs/{name}": text for name, text in files.items()}
    archive = zipped(inside | {"counts": "1", "__MACOSX/gtfs/._stops": "1"})
    new = exported(archive, planned(files, {"Blue to Hill": 60}))
    assert members(new).keys() == {f"{name}.txt" for name in files}
