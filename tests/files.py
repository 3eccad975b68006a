"""Small tables and feeds of our own, as bytes."""

import csv
import io
from zipfile import ZIP_DEFLATED, ZipFile

import pytest
from openpyxl import Workbook

from formats.importing.inputs import Sources
from formats.importing.sources import import_sources
from formats.sheets.source import File
from schemas.caps import Caps
from schemas.faults import BadInputError

TIMETABLE = """\
line,direction,station,arrival,departure
Red,east,Mill,23:40,23:40
Red,east,Cross,23:55,23:55:30
Red,east,Port,24:10,24:10
Blue,north,Park,23:41,23:41
Blue,north,Cross,23:54,23:54
Blue,north,Hill,24:05,24:05
"""
FLOWS = """\
station,from_line,from_direction,to_line,to_direction,passengers,walk_s,required
Cross,Red,east,Blue,north,120.5,150,true
Cross,Blue,north,Red,east,1200,,
"""


def rows_of(text):
    return list(csv.reader(io.StringIO(text)))


def workbook(*sheets, merges=()):
    """Each sheet's rows, or one dict of them by their titles."""
    book = Workbook()
    book.remove(book.active)
    for title, rows in sheets[0].items() if isinstance(sheets[0], dict) else enumerate(sheets):
        sheet = book.create_sheet(title if isinstance(title, str) else None)
        for row in rows:
            sheet.append(row)
        for merge in merges:
            sheet.merge_cells(merge)
    book.save(saved := io.BytesIO())
    return saved.getvalue()


def zipped(files, folder=""):
    with ZipFile(saved := io.BytesIO(), "w", ZIP_DEFLATED) as archive:
        for name, text in files.items():
            if text is not None:
                archive.writestr(f"{folder}{name}.txt", text)
    return saved.getvalue()


def feed(trips, **files):
    """`trips` maps "route trip [service]" to calls such as "A 23:00, B 23:05".

    A stop that `stops` lacks gets its id as its name, and a place a kilometre from the next.
    """
    listing, stop_times, stops, routes = [], [], {}, {}
    for key, calls in trips.items():
        route, trip, service = [*key.split(), "weekday"][:3]
        routes[route] = f"{route},{route},1"
        listing.append(f"{route},{service},{trip}")
        for sequence, call in enumerate(calls.split(", "), 1):
            stop, time, *flags = call.split()
            time = "" if time == "-" else f"{time}:00"
            closed = ",".join(str(int(flag in flags)) for flag in ("no-pickup", "no-drop-off"))
            stop_times.append(f"{trip},{time},{time},{stop},{sequence},{closed}")
            stops.setdefault(stop, f"{stop},{stop},{50 + len(stops) / 100},8,")
    stops |= {row.split(",")[0]: row for row in files.pop("stops", ())}
    tables = {
        "routes": ["route_id,route_short_name,route_type", *routes.values()],
        "trips": ["route_id,service_id,trip_id", *listing],
        "stops": ["stop_id,stop_name,stop_lat,stop_lon,parent_station", *stops.values()],
        "stop_times": [
            "trip_id,arrival_time,departure_time,stop_id,stop_sequence,pickup_type,drop_off_type",
            *stop_times,
        ],
        "calendar": [
            "service_id,monday,tuesday,wednesday,thursday,friday,saturday,sunday,start_date,end_date",
            "weekday,1,1,1,1,1,0,0,20260504,20260531",
            "weekend,0,0,0,0,0,1,1,20260504,20260531",
        ],
    }
    return {name: rows and "\n".join(rows) + "\n" for name, rows in (tables | files).items()}


CROSSING = {
    "Red r": "Mill 23:00, Cross 23:10, Port 23:20",
    "Blue b": "Park 23:01, Cross 23:09, Hill 23:25",
}


def imported(timetable=None, flows=None, gtfs=None, caps=None, **more):
    """A table is text or bytes. Several are a list, or a dict by their names."""

    def named(name, content):
        if content is None or isinstance(content, File):
            return content
        return File(name, content.encode() if isinstance(content, str) else content)

    def several(name, given):
        if isinstance(given, dict):
            return tuple(named(*each) for each in given.items())
        given = given if isinstance(given, list | tuple) else [given]
        return tuple(named(name, each) for each in given if each is not None)

    archive = zipped(gtfs) if isinstance(gtfs, dict) else gtfs
    sources = Sources(
        archive and File("feed.zip", archive),
        several("times.csv", timetable),
        named("flows.csv", flows),
        trips=named("trips.csv", more.pop("trips", None)),
        walks=several("walks.csv", more.pop("walks", None)),
        limits=named("limits.csv", more.pop("limits", None)),
        **more,
    )
    return import_sources(sources, caps or Caps()).request


def refusal(*files, **more):
    with pytest.raises(BadInputError) as raised:
        imported(*files, **more)
    return str(raised.value)


def content(request):
    return request["lines"], request["transfers"]


def notes(request):
    return "\n".join(request["metadata"]["import_notes"])


def trains(request):
    """{"line direction": "A 23:00, B 23:05"}"""
    return {
        f"{line['id']} {direction['id']}": ", ".join(
            f"{stop['station']} {stop['departure'].removesuffix(':00')}"
            for stop in direction["stops"]
        )
        for line in request["lines"]
        for direction in line["directions"]
    }


def changes(request):
    """{"station: feeder > receiver": walk}"""
    return {
        f"{row['station']}: {row['from_line']} {row['from_direction']} > "
        f"{row['to_line']} {row['to_direction']}": row.get("walk_s")
        for row in request["transfers"]
    }
