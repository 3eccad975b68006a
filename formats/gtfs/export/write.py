"""An export from start to end, the same for the command line and the API."""

import time
from collections.abc import Iterator, Mapping, Sequence
from datetime import date
from io import BytesIO
from pathlib import PurePosixPath
from shutil import copyfileobj
from typing import IO
from zipfile import ZIP_DEFLATED, ZipFile, ZipInfo

from formats.gtfs.calendar import WEEKDAYS
from formats.gtfs.export.edits import file_edits
from formats.gtfs.export.nights import Nights
from formats.gtfs.export.plan import Retimed, find_trains, origin_of
from formats.gtfs.export.rewrite import Edit, rewrite
from formats.gtfs.export.versions import Version, trip_versions
from formats.gtfs.feed import Feed
from formats.gtfs.trips import ServiceDay
from formats.sheets.source import File
from formats.wording import in_full
from schemas.caps import Caps
from schemas.faults import blamed_on
from schemas.request import Model
from schemas.result import Result


def export_feed(
    result: Result, feed: File, output: IO[bytes], caps: Caps, encoding: str | None = None
) -> list[str]:
    """Streams the new zip into `output`, and says in a few sentences what it holds."""
    origin = origin_of(result)
    with blamed_on("gtfs"):
        source = BytesIO(feed.content) if isinstance(feed.content, bytes) else feed.content
        files = Feed(feed.name, source, caps, encoding)
        service, runs = find_trains(result, origin, files)
        ends = max(
            max(train.stops[-1].arrival, train.stops[-1].today_arrival)
            for train in result.timetable or ()
        )
        nights = Nights(files, service, runs, ends)
        versions = trip_versions(files, service, nights)
        _write_archive(files, file_edits(files, versions), output)
    return [*_what_changed(runs, versions, nights, service), *_cautions(result)]


def _write_archive(feed: Feed, edits: Mapping[str, Edit], output: IO[bytes]) -> None:
    edited = {feed.paths[file]: file for file in edits if feed.has(file)}
    with ZipFile(output, "w") as archive:
        for path, member in feed.members.items():
            with feed.opened(path) as source, _added(archive, path, member.size) as target:
                if file := edited.get(path):
                    rewrite(feed, file, edits[file], source, target)
                else:
                    copyfileobj(source, target)
        for file in edits.keys() - feed.paths.keys():
            with _added(archive, feed.paths["stop_times.txt"].with_name(file), 0) as target:
                rewrite(feed, file, edits[file], BytesIO(), target)


def _added(archive: ZipFile, path: PurePosixPath, size: int) -> IO[bytes]:
    entry = ZipInfo(str(path), time.localtime()[:6])
    # The size tells zipfile whether the entry needs the 64-bit format.
    entry.compress_type, entry.file_size, entry.external_attr = ZIP_DEFLATED, size, 0o644 << 16
    return archive.open(entry, "w")


def _what_changed(
    runs: Sequence[Retimed],
    versions: Mapping[str, list[Version]],
    nights: Nights,
    service: ServiceDay,
) -> Iterator[str]:
    if not runs:
        yield "The plan moves no train, so the feed is copied as it is."
        return
    planned, nearly = [], []
    for days in service.calendar.alike_days():
        if nights.plan(night := date.fromordinal(days[0])) is not None:
            planned.append(days)
        elif nights.has_the_same_day(night):
            nearly.append(days)
    yield f"Trains with new times: {sum(run.is_moved for run in runs):,}."
    yield (
        f"Nights that run the timetable of {service.day}, and so get the plan: {_told(planned)}. "
        "Other dates keep their times."
    )
    if nearly:
        yield (
            "Nights that keep their times because other trains follow in the next day's small "
            f"hours: {_told(nearly)}."
        )
    if added := sum(len(each) - 1 for each in versions.values()):
        yield (
            f'New trips, with "lastlink" in their ids: {added:,}. Their originals still run on '
            "other dates, or at a headway."
        )


def _told(dates: list[range]) -> str:
    first = date.fromordinal(min(each[0] for each in dates))
    last = date.fromordinal(max(each[-1] for each in dates))
    weekdays = sorted({date.fromordinal(each[0]).weekday() for each in dates})
    names = in_full(f"{WEEKDAYS[each].title()}s" for each in weekdays)
    when = f"{names}, from {first} to {last}" if first < last else f"{first:%A} {first}"
    return f"{sum(map(len, dates)):,} ({when})"


def _cautions(result: Result) -> Iterator[str]:
    if result.violations:
        yield f"Check before publishing. Rules that this plan breaks: {len(result.violations):,}."
    if result.model is Model.SCHEME:
        yield "Check before publishing. A scheme's timetable need not keep trains apart."
