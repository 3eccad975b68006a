"""Which days of a trips table stand for the night, and how they are averaged."""

import calendar
import re
from collections.abc import Collection, Sequence
from contextlib import suppress
from datetime import date, datetime, timedelta
from itertools import pairwise
from typing import Any, NamedTuple

from formats.network.groups import sets_of
from formats.sheets.cells import CellError, folded, text_of
from formats.sheets.day_types import WEEK, WEEKDAYS, days_of_week
from formats.sheets.layout import key_of
from schemas.faults import BadInputError, Fault
from schemas.messages import Message, Notes

_YEAR_FIRST = re.compile(r"(\d{4})[-/.年]? ?(\d\d?)[-/.月]? ?(\d\d?)日?(?:[ t].*)?", re.ASCII)
_YEAR_LAST = re.compile(r"(\d\d?)[-/.](\d\d?)[-/.](\d{4}|\d\d)(?: .*)?", re.ASCII)
_STAMP = re.compile(r"\d+[-/.]\d+[-/.]\d+[ t]\d", re.ASCII)
_MONTH = re.compile(r"(\d{4})[-/.年 ]? ?(\d\d?)月?", re.ASCII)
_A_DATE = re.compile(
    r"(?<![-–\d])(?<![-–] )(?<!to )"
    r"(\d{1,4}[-/.年]\d\d?[-/.月]\d{1,4}|(\d\d? [^\W\d]+|[^\W\d]+ \d\d?,) \d{4})"
)
_IN_WORDS = ("%d %b %Y", "%d-%b-%Y", "%d-%b-%y", "%d %B %Y", "%b %d, %Y", "%B %d, %Y")
_MONTH_IN_WORDS = ("%b %Y", "%B %Y", "%b-%y", "%y-%b", "%Y %b", "%Y %B", "%m/%Y")
_EXCEL_EPOCH = date(1899, 12, 30)


class Day(NamedTuple):
    """What a row says of its day."""

    dates: tuple[date | None, date | None] | None = None
    """Read day first and month first. They differ only for the likes of 01/02/2025."""
    month: str = ""
    """Or its year."""
    kind: str = ""
    sample: str = ""
    """What else sets it apart, such as its week."""


def read_dates(cell: Any) -> tuple[date | None, date | None]:
    if isinstance(cell, date):
        return (date(cell.year, cell.month, cell.day),) * 2
    text = folded(cell)
    if match := _YEAR_LAST.fullmatch(text):
        one, other, year = map(int, match.groups())
        year += 2000 * (year < 100)
        day_first = _date(year, other, one)
        # Nobody writes the month first with dots.
        readings = day_first, day_first if "." in text[:3] else _date(year, one, other)
    elif re.fullmatch(r"[345]\d{4}(\.0)?", text, re.ASCII):
        readings = (_EXCEL_EPOCH + timedelta(float(text)),) * 2
    elif (match := _YEAR_FIRST.fullmatch(text)) and not _MONTH.fullmatch(text):
        readings = (_date(*map(int, match.groups())),) * 2
    else:
        readings = (_in_words(text, _IN_WORDS),) * 2
    if not any(readings):
        raise CellError("not_a_date", text=text_of(cell))
    return readings


def stamped_date(cell: Any) -> tuple[date | None, date | None] | None:
    """The date of a cell that has a date and a time."""
    is_stamp = cell.year > 1904 if isinstance(cell, datetime) else _STAMP.match(folded(cell))
    return read_dates(cell) if is_stamp else None


def without_a_date(text: str) -> str:
    """Without the first day that it names, unless that ends a range such as "1-7 March 2024"."""
    return _A_DATE.sub("", text, count=1)


def is_month(text: str) -> bool:
    return bool(re.fullmatch(r"\d{4}-\d\d", text, re.ASCII))


def read_month(year: Any, month: Any) -> str:
    """As "2019-11" where it can be told, and else as written."""
    if isinstance(month, date):
        return f"{month:%Y-%m}"
    text = f"{folded(year)} {folded(month)}".strip()
    match = _MONTH.fullmatch(text)
    first = _date(int(match[1]), int(match[2]), 1) if match else _in_words(text, _MONTH_IN_WORDS)
    return f"{first:%Y-%m}" if first else text


class MeanNight:
    """The weight of each day's rows in the mean night."""

    def __init__(
        self, days: Collection[Day], wanted: Sequence[str], night: date | None, table: str
    ) -> None:
        self.table, self._days = table, days
        self._date_of = _settled_dates(days, table)
        chosen = [day for day in days if any(self._fits(day, each) for each in wanted)]
        for each in wanted:
            if not any(self._fits(day, each) for day in days):
                raise self._refusal("trips_unknown_day", day=each)
        self._is_default = not wanted
        self.chosen = set(chosen or self._like(night.weekday() if night else 2))
        self._dates = set(self._date_of.values())
        self._nights = {self._date_of.get(day, day) for day in self.chosen}
        self._samples = sets_of((on, day.sample) for day, on in self._date_of.items())

    def weight(self, day: Day, is_next_date: bool) -> float:
        """A night's small hours are those of the next date, if the table has it."""
        nights: float = day in self.chosen
        if (on := self._date_of.get(day)) and is_next_date:
            nights *= on + timedelta(1) not in self._dates
            nights += on - timedelta(1) in self._nights
        return nights / len(self._nights) / (len(self._samples[on]) if on else 1)

    def in_month(self, day: Day) -> int:
        """How many days a month's total for this day type covers; 1 if it cannot be told."""
        if day.dates or not is_month(day.month):
            return 1
        meant = days_of_week(day.kind) if day.kind else WEEK
        days = calendar.Calendar().itermonthdays2(*map(int, day.month.split("-")))
        return sum(1 for number, weekday in days if number and weekday in meant) or 1

    def long_spells(self) -> list[str]:
        """What the chosen rows are filed under, where that is longer than a night."""
        dates = sorted({self._date_of[day] for day in self.chosen if day in self._date_of})
        if dates[1:] and all(each.day == 1 for each in dates):
            return [*map(str, dates)]
        undated = (day for day in self.chosen if not (day.dates or is_month(day.month)))
        return sorted({f"{day.month} {day.sample}".strip() for day in undated} - {""})

    def weeks(self) -> list[str]:
        """The chosen dates, if all the table's are a week apart, so that each may stand for one."""
        gaps = {(later - on).days for on, later in pairwise(sorted(self._dates))}
        is_weekly = len(WEEK) in gaps and not any(gap % len(WEEK) for gap in gaps)
        return sorted(str(on) for on in self._dates & self._nights) if is_weekly else []

    def tell(self, notes: Notes) -> None:
        if len(self._days) > 1:
            notes.add(
                "trips_days_taken",
                is_mean=len(self._nights) > 1,
                chosen=self._described(self.chosen),
                days=self._described(self._days) if len(self.chosen) < len(self._days) else None,
                is_default=self._is_default,
            )

    def _weekdays(self, day: Day) -> frozenset[int]:
        if day.kind and re.fullmatch("(public )?holidays?", day.kind, re.IGNORECASE):
            return frozenset()
        on = self._date_of.get(day)
        return frozenset({on.weekday()}) if on else days_of_week(day.kind)

    def _like(self, weekday: int) -> Collection[Day]:
        """For dates, Monday to Friday are alike. A day type has to include the day itself."""
        alike = WEEKDAYS if weekday in WEEKDAYS else {weekday}
        for meant in (alike if self._date_of else {weekday}, alike):
            if found := [day for day in self._days if self._weekdays(day) & meant]:
                return found
        if self._date_of or len({day.kind for day in self._days}) == 1:
            return self._days
        raise self._refusal("trips_unclear_day")

    def _fits(self, day: Day, wanted: str) -> bool:
        is_named = key_of(wanted) in ("all", key_of(day.kind) or None)
        if is_named or read_month("", wanted) == day.month or wanted == day.sample:
            return True
        if (meant := days_of_week(wanted)) and (own := self._weekdays(day)):
            is_a_kind = any(key_of(wanted) == key_of(other.kind) for other in self._days)
            return not is_a_kind and (own <= meant or meant <= own)
        if on := self._date_of.get(day):
            first, _, last = wanted.partition("..")
            with suppress(ValueError):
                return date.fromisoformat(first) <= on <= date.fromisoformat(last or first)
            return wanted == f"{on:%Y-%m}"
        return False

    def _described(self, days: Collection[Day]) -> Message:
        dates = sorted({self._date_of[day] for day in days if day in self._date_of})
        if len(dates) == 1:
            return Message("trips_date", weekday=f"{dates[0]:%A}", date=dates[0])
        if dates:
            several = Message("trips_dates", count=len(dates), first=dates[0], last=dates[-1])
            return several.but(are_weekdays=all(each.weekday() in WEEKDAYS for each in dates))
        kinds = {day.kind for day in days} - {""}
        months = {f"{day.month} {day.sample}".strip() for day in days} - {""}
        return Message("trips_day_types", kinds=sorted(kinds), months=sorted(months))

    def _refusal(self, code: str, day: str | None = None) -> BadInputError:
        message = Message(code, file=self.table, day=day, days=self._described(self._days))
        return BadInputError([Fault(message, input="trips_days")])


def _settled_dates(days: Collection[Day], table: str) -> dict[Day, date]:
    readings = [
        {day: on for day in days if day.dates and (on := day.dates[order])} for order in (0, 1)
    ]
    dated = sum(day.dates is not None for day in days)
    whole = [each for each in readings if len(each) == dated]
    if not whole:
        raise BadInputError("mixed_date_orders", file=table)
    if whole[0] != whole[-1] and len(set(whole[0].values())) > 1:
        day = next(day for day in whole[0] if whole[0][day] != whole[1][day])
        raise BadInputError("unclear_date", file=table, dates=[each[day] for each in whole])
    return whole[0]


def _date(year: int, month: int, day: int) -> date | None:
    with suppress(ValueError):
        return date(year, month, day) if 1900 < year < 3000 else None
    return None


def _in_words(text: str, forms: Sequence[str]) -> date | None:
    for form in forms:
        with suppress(ValueError):
            return datetime.strptime(text, form).date()
    return None
