"""Which services run on which dates."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from datetime import date, datetime, timedelta
from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple

from formats.gtfs.feed import Feed, Row
from schemas.faults import BadInputError

WEEKDAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
_MIDWEEK, _WORKDAYS = range(1, 4), range(5)
_YEAR_DAYS = 366


class _ServiceWeeks(NamedTuple):
    service: str
    first: date
    last: date
    weekdays: tuple[bool, ...]


class Calendar:
    def __init__(self, feed: Feed, trips_by_service: Counter[str]) -> None:
        """Services that have no trips are left out."""
        if not feed.has("calendar.txt") and not feed.has("calendar_dates.txt"):
            raise BadInputError("no_calendar", file=feed.name)
        self._trips = trips_by_service
        columns: tuple[str, ...] = ("service_id", "start_date", "end_date", *WEEKDAYS)
        self._periods = [
            _ServiceWeeks(
                row["service_id"],
                _date(row, "start_date"),
                _date(row, "end_date"),
                tuple(row.parsed(day, ("0", "1").index, "zero_or_one") == 1 for day in WEEKDAYS),
            )
            for row in feed.rows("calendar.txt", *columns, only=self._trips, optional=True)
        ]
        self._added: dict[date, set[str]] = defaultdict(set)
        self._removed: dict[date, set[str]] = defaultdict(set)
        columns = ("service_id", "date", "exception_type")
        for row in feed.rows("calendar_dates.txt", *columns, only=self._trips, optional=True):
            is_removal = row.parsed("exception_type", ("1", "2").index, "one_or_two")
            exceptions = self._removed if is_removal else self._added
            exceptions[_date(row, "date")].add(row["service_id"])
        spans = [(each.first, each.last) for each in self._periods]
        self._spans = spans + [(day, day) for day in self._added]
        if not self._spans:
            raise BadInputError("no_service_dates", file=feed.name)
        self.first = min(first for first, _ in self._spans)
        self.last = max(last for _, last in self._spans)

    @property
    def undated(self) -> set[str]:
        """The services of trips that neither file mentions."""
        dated = {each.service for each in self._periods}
        return self._trips.keys() - dated.union(*self._added.values(), *self._removed.values())

    def services(self, day: date) -> set[str]:
        regular = {
            each.service
            for each in self._periods
            if each.first <= day <= each.last and each.weekdays[day.weekday()]
        }
        return (regular - self._removed.get(day, set())) | self._added.get(day, set())

    def alike_days(self) -> Iterator[range]:
        """Every date, as ordinals, in sets whose days have the same services.

        So have the days before them, and the days after. Some feeds claim to hold for ever.
        """
        turns = {day.toordinal() for span in self._spans for day in span}
        turns |= {day.toordinal() for day in self._removed}
        around = {turn + step for turn in turns for step in (-1, 0, 1, 2)}
        ends = sorted(day for day in around if 1 <= day <= date.max.toordinal() + 1)
        for first, end in pairwise(ends):
            yield from (range(day, end, 7) for day in range(first, min(first + 7, end)))

    def typical_day(self) -> date:
        """The middle one of the midweek days that have the most usual number of trips.

        Holidays and works have unusual numbers, and Friday's last trains often run later.
        """
        days = sorted({*self._regular_days(), *sorted(self._added)[-2 * _YEAR_DAYS :]})
        trips = {day: sum(self._trips[each] for each in self.services(day)) for day in days}
        for weekdays in (_MIDWEEK, _WORKDAYS, range(7)):
            counts = {day: n for day, n in trips.items() if n and day.weekday() in weekdays}
            if counts:
                busiest = max(counts.values())
                usual = Counter(n for n in counts.values() if 2 * n > busiest)
                typical = max(usual, key=lambda n: (usual[n], n))
                alike = [day for day, n in counts.items() if n == typical]
                return alike[len(alike) // 2]
        return self._spans[0][0]

    def _regular_days(self) -> Iterator[date]:
        """Some feeds claim to hold for ever, so only the days around the main service's start."""
        if self._periods:
            main = max(
                self._periods, key=lambda each: self._trips[each.service] * sum(each.weekdays)
            )
            start, end = main.first.toordinal(), date.max.toordinal()
            around = range(max(1, start - _YEAR_DAYS), min(end, start + _YEAR_DAYS))
            yield from map(date.fromordinal, around)


def day_after(day: date) -> date:
    return day + timedelta(days=day < date.max)


def day_before(day: date) -> date:
    return day - timedelta(days=day > date.min)


def _date(row: Row, column: str) -> date:
    return row.parsed(column, _parse_date, "a_feed_date")


@lru_cache(4_096)
def _parse_date(text: str) -> date:
    digits = text.replace("-", "")
    return datetime.strptime(digits if len(digits) == 8 else "", "%Y%m%d").date()
