"""An export from start to end, the same for the command line and the API."""

import re
import time
from collections.abc import Iterator, Mapping
from datetime import date
from io import BytesIO
from pathlib import PurePosixPath
from shutil import copyfileobj
from typing import IO
from zipfile import ZIP_DEFLATED, ZipFile, ZipInfo

from formats.gtfs.calendar import WEEKDAYS
from formats.gtfs.export.edits import Edit, file_edits, rewrite
from formats.gtfs.export.linked import LinkedTrips
from formats.gtfs.export.nights import PlanNights, removed_trips, trip_versions
from formats.gtfs.export.plan import Retimed, find_trains, origin_of, written_trains
from formats.gtfs.feed import Feed, as_text
from formats.gtfs.trips import ServiceDay
from formats.sheets.source import File
from schemas.caps import Caps
from schemas.faults import blamed_on
from schemas.messages import Message, Notes
from schemas.request import Model
from schemas.result import Result

_OF_THE_STANDARD = re.compile(
    r"(agency|stops|routes|trips|stop_times|calendar(_dates)?|shapes|frequencies|transfers|pathways"
    r"|levels|fare_(attributes|rules|media|products|leg_rules|leg_join_rules|transfer_rules)"
    r"|timeframes|rider_categories|(stop_)?areas|(route_)?networks|location_group(s|_stops)"
    r"|booking_rules|translations|feed_info|attributions)\.txt|locations\.geojson",
    re.IGNORECASE,
)


def export_feed(
    result: Result, feed: File, output: IO[bytes], caps: Caps, encoding: str | None = None
) -> Notes:
    """Streams the new zip into `output`, and says what it holds."""
    origin = origin_of(result)
    with blamed_on("gtfs"):
        files = Feed(feed._replace(encoding=encoding), caps)
        service, runs = find_trains(result, origin, files)
        last_stops = (train.stops[-1] for train in written_trains(result))
        ends = max(max(stop.arrival, stop.today_arrival) for stop in last_stops)
        nights = PlanNights(files, service, runs, ends)
        versions = trip_versions(files, service, nights)
        linked, members = LinkedTrips(files, versions), _published(files)
        _write_archive(files, members, file_edits(files, versions, linked), output)
    notes = Notes(_what_changed(runs, nights, service))
    if left_out := [str(path) for path in files.members if path not in members and _is_shown(path)]:
        notes.add("export_files_left_out", files=map(as_text, left_out))
    if added := [(old, new.id) for old, each in versions.items() for new in each if new.id != old]:
        ids = (Message("new_trip", old=as_text(old), new=as_text(new)) for old, new in added)
        notes.add("export_new_trips", count=len(added), trips=ids)
    if gone := removed_trips(versions):
        notes.add("export_removed_trips", trips=map(as_text, gone))
    if linked.broken:
        notes.add("export_drops_guarantees", transfers=linked.broken)
    if result.violations:
        notes.add("export_breaks_rules", count=len(result.violations))
    if result.model is Model.SCHEME:
        notes.add("export_of_a_scheme")
    return notes


def _published(feed: Feed) -> list[PurePosixPath]:
    """A zip is the feed as it was published. A folder may hold anything, such as rider counts."""
    if feed.is_unpacked:
        return [path for path in feed.members if _OF_THE_STANDARD.fullmatch(path.name)]
    inside = (path for path in feed.members if path.is_relative_to(feed.folder))
    return [path for path in inside if _is_shown(path.relative_to(feed.folder))]


def _is_shown(path: PurePosixPath) -> bool:
    """False for what an operating system leaves behind."""
    return not any(part.startswith((".", "__MACOSX")) for part in path.parts)


def _write_archive(
    feed: Feed, members: list[PurePosixPath], edits: Mapping[str, Edit], output: IO[bytes]
) -> None:
    """GTFS wants the files at the archive's top."""
    edited = {feed.paths[file]: file for file in edits if feed.has(file)}
    with ZipFile(output, "w") as archive:
        for path in members:
            name, size = path.relative_to(feed.folder), feed.members[path].size
            with feed.opened(path) as source, _added(archive, name, size) as target:
                if file := edited.get(path):
                    rewrite(feed, file, edits[file], source, target)
                else:
                    copyfileobj(source, target)
        for file in edits.keys() - feed.paths.keys():
            with _added(archive, PurePosixPath(file), 0) as target:
                rewrite(feed, file, edits[file], BytesIO(), target)


def _added(archive: ZipFile, path: PurePosixPath, size: int) -> IO[bytes]:
    entry = ZipInfo(str(path), time.localtime()[:6])
    # The size tells zipfile whether the entry needs the 64-bit format.
    entry.compress_type, entry.file_size, entry.external_attr = ZIP_DEFLATED, size, 0o644 << 16
    return archive.open(entry, "w")


def _what_changed(
    runs: list[Retimed], nights: PlanNights, service: ServiceDay
) -> Iterator[Message]:
    if not runs:
        yield Message("export_unchanged")
        return
    planned, nearly = [], []
    for days in service.calendar.alike_days():
        if nights.plan(night := date.fromordinal(days[0])) is not None:
            planned.append(days)
        elif nights.has_the_same_day(night):
            nearly.append(days)
    yield Message("export_moved_trains", count=sum(run.is_moved for run in runs))
    if added := sum(run.is_added for run in runs):
        yield Message("export_added_trains", count=added)
    if cancelled := sum(run.is_cancelled for run in runs):
        yield Message("export_cancelled_trains", count=cancelled)
    yield Message("export_nights", day=service.day, nights=_nights(planned))
    if nearly:
        yield Message("export_nights_kept", nights=_nights(nearly))


def _nights(dates: list[range]) -> Message:
    first = date.fromordinal(min(each[0] for each in dates))
    last = date.fromordinal(max(each[-1] for each in dates))
    if first == last:
        return Message("one_night", day=first, weekday=f"{first:%A}")
    weekdays = sorted({date.fromordinal(each[0]).weekday() for each in dates})
    names, count = (f"{WEEKDAYS[each].title()}s" for each in weekdays), sum(map(len, dates))
    return Message("several_nights", count=count, weekdays=names, first=first, last=last)
