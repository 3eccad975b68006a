"""Which of a table's trains run on the night, by their day types and their footnotes."""

from datetime import date
from functools import cache

from formats.network.groups import lists_of
from formats.sheets.day_types import HOLIDAY, days_of_week
from formats.sheets.source import Sheet
from formats.timetable.footnotes import Legend
from formats.timetable.listing import Listing
from schemas.faults import BadInputError
from schemas.messages import Message, Notes

_TYPICAL_WEEKDAY = 2


def of_one_day(listings: list[Listing], day: date | None, notes: Notes) -> list[Listing]:
    legend = cache(Legend)

    @cache
    def days_of(sheet: Sheet, mark: str) -> frozenset[int] | None:
        return legend(sheet).days(mark)

    has_marked_days = any(days_of(each.sheet, mark) for each in listings for mark in each.marks)
    if day and not has_marked_days and not any(each.day_type for each in listings):
        raise BadInputError("no_day_types")
    listings = _of_day_type(listings, day, notes)
    marked = [(each, mark, days_of(each.sheet, mark)) for each in listings for mark in each.marks]
    if not day:
        # Among trains that run every day, a lone day type is a footnote too.
        plain = {each.line for each in listings if not each.day_type}
        typed = (each for each in listings if each.line in plain and days_of_week(each.day_type))
        marked += [(each, each.day_type, days_of_week(each.day_type)) for each in typed]
    weekday = day.weekday() if day else _TYPICAL_WEEKDAY
    absent = {each: mark for each, mark, days in marked if days and weekday not in days}
    if len(absent) == len(listings):
        kinds = [*dict.fromkeys(absent.values())]
        raise BadInputError("no_trains_that_day", weekday=f"{day:%A}" if day else None, kinds=kinds)
    marked = [(each, mark, days) for each, mark, days in marked if each not in absent]
    told = {
        "marked_trains_left_out" if day else "marked_trains_assumed_out": [*absent.items()],
        "marked_trains_kept": [(each, mark) for each, mark, days in marked if days],
        "unknown_marks": [(each, mark) for each, mark, days in marked if not days],
    }
    for code, trains in told.items():
        if of_mark := lists_of((mark, each.label) for each, mark in trains):
            marks = [Message("mark_on", mark=mark, trains=on) for mark, on in of_mark.items()]
            notes.add(code, marks=marks)
    return [each for each in listings if each not in absent]


def _of_day_type(listings: list[Listing], day: date | None, notes: Notes) -> list[Listing]:
    kinds = {each.day_type: days_of_week(each.day_type) for each in listings if each.day_type}
    differ = len({days or kind for kind, days in kinds.items()}) > 1
    if day is None and differ:
        raise BadInputError("several_day_types", place=listings[0].sheet.place(), kinds=[*kinds])
    if day is None or not kinds:
        return listings
    if unclear := [kind for kind, days in kinds.items() if not days]:
        raise BadInputError("unclear_day_types", kinds=unclear)
    running = [kind for kind, days in kinds.items() if day.weekday() in days]
    running = [kind for kind in running if not HOLIDAY.fullmatch(kind)] or running
    kept = [each for each in listings if not each.day_type or each.day_type in running]
    if not running and {each.line for each in kept} != {each.line for each in listings}:
        raise BadInputError("no_trains_that_day", weekday=f"{day:%A}", kinds=[*kinds])
    notes.add("day_types_chosen", date=day, weekday=f"{day:%A}", kinds=running)
    return kept
