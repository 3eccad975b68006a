"""A feed read the plain way, with none of the importer's code."""

import csv
import io
from collections import defaultdict
from zipfile import ZipFile


def tables_of(archive):
    with ZipFile(io.BytesIO(archive)) as opened:
        texts = {
            name: opened.read(name).decode("utf-8-sig", "replace") for name in opened.namelist()
        }
    tables = defaultdict(list)
    for name, text in texts.items():
        tables[name.rpartition("/")[2].removesuffix(".txt")] = [
            *csv.DictReader(io.StringIO(text, newline=None))
        ]
    return tables


def seconds(text):
    hours, minutes, secs = map(int, text.split(":"))
    return 3600 * hours + 60 * minutes + secs


def services_on(tables, day):
    written, weekday = f"{day:%Y%m%d}", f"{day:%A}".lower()
    running = {
        row["service_id"]
        for row in tables["calendar"]
        if row[weekday] == "1" and row["start_date"] <= written <= row["end_date"]
    }
    for row in tables["calendar_dates"]:
        if row["date"] == written:
            (running.add if row["exception_type"] == "1" else running.discard)(row["service_id"])
    return running


def runs_on(tables, day):
    """[(trip's row, [(stop, arrival, departure)])], with a run for each start under a headway."""
    running = services_on(tables, day)
    trips = {row["trip_id"]: row for row in tables["trips"] if row["service_id"] in running}
    calls, starts = defaultdict(list), defaultdict(list)
    for row in sorted(tables["stop_times"], key=lambda row: int(row["stop_sequence"])):
        if row["trip_id"] in trips and row["departure_time"]:
            times = seconds(row["arrival_time"]), seconds(row["departure_time"])
            calls[row["trip_id"]].append((row["stop_id"], *times))
    for row in tables["frequencies"]:
        period = seconds(row["start_time"]), seconds(row["end_time"]), int(row["headway_secs"])
        starts[row["trip_id"]] += range(*period)
    return [
        (
            trips[trip],
            [(stop, a + start - stops[0][2], d + start - stops[0][2]) for stop, a, d in stops],
        )
        for trip, stops in calls.items()
        for start in starts.get(trip, [stops[0][2]])
    ]
