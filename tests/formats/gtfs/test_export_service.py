"""Added and cancelled trains, from an import through a plan and back into the feed."""

from datetime import date

import gtfs_guru
import pytest

from schemas.clock import parse_time
from schemas.load import load_request
from solver.solve import solve
from tests.files import feed, imported, zipped
from tests.formats.gtfs.raw import runs_on, tables_of
from tests.formats.gtfs.test_export import (
    HEADWAYS,
    WEDNESDAY,
    WEEK,
    WEEKDAYS,
    changed_days,
    exported,
    members,
    starts_on,
)
from tests.formats.importing.test_evening import every, run, with_blocks
from tests.formats.importing.test_service import EMPTY, TOWN, curfew

FRIDAY = date(2026, 5, 8)
CALENDAR = [
    WEEK,
    "weekday,1,1,1,1,1,0,0,20260504,20260531",
    "friday,0,0,0,0,1,0,0,20260504,20260531",
]
AGENCY = ["agency_name,agency_url,agency_timezone", "Town,https://example.com,Europe/Berlin"]
PARTY = {"Red party friday": run("abc", 1470)}


def town(trips=(), **more):
    """Red has trips with blocks, one of them an empty run, and Blue has a headway."""
    red = {key: calls for key, calls in TOWN.items() if key.startswith("Red")}
    listed = red | {"Blue b": run("xby", 1322), "Red depot": f"a 23:45 {EMPTY}, z 23:55 {EMPTY}"}
    headways = [HEADWAYS, "b,22:02:00,23:33:00,600"]
    files = feed(
        listed | dict(trips), frequencies=headways, calendar=CALENDAR, agency=AGENCY, **more
    )
    return with_blocks(files, one="Reda1400 Redc1415 depot", two="Redc1395 Reda1410")


def checked(files, runs, **options):
    """The result of a plan that only adds and cancels. `runs` has "line direction" as its keys."""
    request = imported(gtfs=files, day=WEDNESDAY, **options)
    proposal = [
        {"line": name.split()[0], "direction": name.partition(" ")[2], "runs": does_run}
        for name, does_run in runs.items()
    ]
    check = {"proposal": proposal, "options": {"model": "journeys", "algorithm": "check"}}
    return solve(load_request(request | check))


def errors(archive, folder):
    (path := folder / "feed.zip").write_bytes(archive)
    return [each.code for each in gtfs_guru.validate(str(path), date="2026-05-06").errors()]


@pytest.mark.parametrize("option", [{"curfew": curfew("23:27")}, {"extra_trains": 1}], ids=str)
def test_importing_the_export_gives_the_plan(option, tmp_path):
    files = town(PARTY)
    request = imported(gtfs=files, day=WEDNESDAY, **option)
    request["options"] |= {"algorithm": "ga", "generations": 2, "threads": 1}
    result = solve(loaded := load_request(request))
    changed = {at.line for at in result.timetable if at.is_added or at.is_cancelled}
    assert changed == {"Red", "Blue"}
    new = exported(files, result)
    assert errors(new, tmp_path) == []
    assert changed_days(files, new) == [day for day in WEEKDAYS if day.weekday() != 4]

    def late(trains, night):
        both = zip(trains, night, strict=True)
        with_riders = ((at, times) for at, times in both if len(set(at.stations)) > 1)
        # An import's evening starts later once its last trains do.
        return {
            (at.stations, times)
            for at, times in with_riders
            if times.runs and times.departures[0] >= parse_time("23:00")
        }

    again = load_request(imported(gtfs=new, day=WEDNESDAY))
    plan = loaded.night([train.times for train in result.timetable])
    assert late(again.all_trains, again.night(again.today)) == late(loaded.all_trains, plan)


def test_an_extra_that_is_not_added_leaves_no_trace():
    files = town()
    with_extras = exported(files, checked(files, {}, extra_trains=2))
    assert members(with_extras) == members(exported(files, checked(files, {})))


def test_an_added_trip_joins_its_vehicles_block_and_takes_no_promises(tmp_path):
    files = town(transfers=["from_trip_id,to_trip_id,transfer_type", "Reda1400,Redc1415,5"])
    said = []
    new = exported(files, checked(files, {"Red extra to a": True}, extra_trains=1), said)
    tables = tables_of(new)
    trips = {row["trip_id"]: (row["service_id"], row["block_id"]) for row in tables["trips"]}
    assert trips["Redc1415"] == ("weekday", "one")
    assert trips["Redc1415-lastlink-extra"] == ("weekday", "two")
    assert members(new)["transfers.txt"].decode() == files["transfers"]
    assert "Trips added: 1." in said
    assert errors(new, tmp_path) == []


def test_an_extra_follows_a_train_that_the_next_day_lists():
    trips = every("Red", "abc", 1380, 1425, 15) | every("Red", "abc", 0, 15, 15)
    files = feed(trips)
    new = exported(files, checked(files, {"Red extra to c": True}, extra_trains=1))
    assert starts_on(new, FRIDAY)[:3] == [0, 15, 30]
    assert starts_on(new, date(2026, 5, 4))[:3] == [0, 15, 1380]


@pytest.mark.parametrize("keeps_fridays", [False, True])
def test_a_cancelled_trip_goes_from_every_file_that_names_it(keeps_fridays, tmp_path):
    files = town(
        PARTY if keeps_fridays else {},
        transfers=["from_trip_id,to_trip_id,transfer_type", "Reda1400,Redc1415,5"],
        attributions=["attribution_id,trip_id,organization_name,is_operator", "x,Redc1415,Rail,1"],
        translations=[
            "table_name,field_name,language,translation,record_id",
            "trips,trip_headsign,de,Mühle,Redc1415",
            "attributions,organization_name,de,Bahn,x",
        ],
        feed_info=["feed_publisher_name,feed_publisher_url,feed_lang", "T,https://example.com,en"],
    )
    gone = dict.fromkeys(("Red to a", "Red empty run depot", "Blue to y"), False)
    result = checked(files, gone, curfew=curfew("23:37"))
    assert not result.violations
    tables = tables_of(new := exported(files, result))
    assert errors(new, tmp_path) == []
    lost = {*starts_on(zipped(files), WEDNESDAY)} - {*starts_on(new, WEDNESDAY)}
    assert lost == {1412, 1415, 1425}
    on_friday = {trip["trip_id"] for trip, _ in runs_on(tables, FRIDAY)}
    assert ("Redc1415" in on_friday) == keeps_fridays
    rows = [len(tables[name]) for name in ("transfers", "attributions", "translations")]
    assert rows == ([1, 1, 2] if keeps_fridays else [0, 0, 0])


@pytest.mark.parametrize("has_shapes", [False, True])
def test_a_new_trip_names_a_shape_only_if_the_feed_has_shapes(has_shapes):
    files = feed(every("Red", "abc", 1380, 1425, 15))
    header, *rows = files["trips"].splitlines()
    files["trips"] = "\n".join([f"{header},shape_id", *(f"{row},way" for row in rows)])
    if has_shapes:
        files["shapes"] = "shape_id,shape_pt_lat,shape_pt_lon,shape_pt_sequence\nway,50,8,1"
    new = exported(files, checked(files, {"Red extra to c": True}, extra_trains=1))
    shapes = {row["trip_id"]: row["shape_id"] for row in tables_of(new)["trips"]}
    assert shapes.pop("Reda1425-lastlink-extra") == "way" * has_shapes
    assert set(shapes.values()) == {"way"}
