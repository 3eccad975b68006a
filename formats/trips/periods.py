"""When trips were counted: an hour, a span of the clock, or a period that has a name."""

import re
from collections.abc import Collection, Iterable
from contextlib import suppress
from itertools import pairwise
from typing import Any, NamedTuple

from formats.sheets.cells import NO_VALUE, CellError, folded, read_time, text_of
from formats.sheets.layout import key_of
from schemas.clock import DAY_S, HOUR_S, SERVICE_DAY_STARTS_S
from schemas.faults import BadInputError, blamed_on
from schemas.messages import Message, Notes

UNTIMED = "all"
EVENING_S = 6 * HOUR_S
LATE_SHARE = 0.08
"""Of a whole day's trips, those that start in its last three hours."""
YEAR = re.compile(r"(19|20)\d\d", re.ASCII)

_WHOLE_DAY_S = 15 * HOUR_S
_YEAR_OR_MONTH = re.compile(r"(19|20)\d[1-46-9]|(19|20)\d\d[-_/]\d\d?", re.ASCII)
_LATEST_END_S = 31 * HOUR_S
_WHOLE_HOUR = re.compile(
    r"(?:h|hr|hour)?[ _]?(\d{1,2})(?:\.0)? ?(?:h|[时時点點시][台대]?)?", re.ASCII
)
_WITHOUT_COLON = re.compile(r"(\d{2})([0-5]\d)", re.ASCII)
_HALF_DAY = re.compile(r"(\d{1,2}) ?([ap]\.?m\.?)", re.ASCII)
_BETWEEN = re.compile(r" ?(?:[-–—~〜_]|to|until|[至到]) ?")
_IN_BRACKETS = re.compile(r"\((.+)\)")
_USUAL_NAMES = {
    "evening": "evening eve evenings 晚间 晚間 晚上",
    "night": "night late lateevening 夜间 夜間",
    "late night": "latenight latenightpeak overnight owl 深夜",
}
_USUAL = {key: name for name, keys in _USUAL_NAMES.items() for key in keys.split()}
_BY_DAY = re.compile("early|morning|midday|noon|peak|base|daytime|^[ap]m$|[高平尖離]峰|[上中下]午")


class Span(NamedTuple):
    """On the service day. Without an `until`, it lasts as long as the table's others."""

    since: int
    until: int | None = None
    is_next_date: bool = False
    """It was written as the small hours, which a calendar counts to the next date."""
    share: float = 1
    """The part of its count that falls in these hours."""

    def told(self, name: str | None = None) -> Message:
        until = self.until or self.since + HOUR_S
        return Message("trips_period", name=name, since=self.since, until=until)


Period = Span | str


def read_period(cell: Any) -> Period | None:
    if (text := folded(cell)) in NO_VALUE:
        return None
    if _YEAR_OR_MONTH.fullmatch(text):
        raise CellError("not_an_hour", text=text_of(cell))
    with suppress(CellError):
        return span(_clock(cell))
    for each in (text, *_IN_BRACKETS.findall(text)):
        with suppress(CellError, ValueError):
            since, until = _BETWEEN.split(each)
            # In "9-10pm" the half of the day is that of both.
            if (half := _HALF_DAY.fullmatch(until)) and since.isdecimal():
                since += half[2] if int(since) % 12 < int(half[1]) % 12 else "pm"
            return read_span(since, until)
    if not re.search(r"[^\W\d]{2}", text):
        raise CellError("not_an_hour", text=text_of(cell))
    return text_of(cell)


def read_span(since: Any, until: Any) -> Span:
    start, end = span(_clock(since)), _clock(until)
    # 21:00 to 21:59 is a whole hour.
    end += 1 if end % 60 == 59 else 60 if end // 60 % 15 == 14 else 0
    if start.is_next_date and _LATEST_END_S - DAY_S < end <= DAY_S:
        # From midnight into the day, such as 00:00 to 24:00.
        return Span(SERVICE_DAY_STARTS_S, end)
    end += DAY_S * (end <= start.since)
    if not start.since < end <= min(_LATEST_END_S, start.since + DAY_S):
        raise CellError("hours_backwards", since=text_of(since), until=text_of(until))
    return start._replace(until=end)


def span(since: int) -> Span:
    is_small = since < SERVICE_DAY_STARTS_S
    return Span(since + DAY_S * is_small, None, is_small)


def _clock(cell: Any) -> int:
    text = folded(cell)
    if hour := _WHOLE_HOUR.fullmatch(text):
        seconds: int | None = int(hour[1]) * HOUR_S
    elif compact := _WITHOUT_COLON.fullmatch(text):
        seconds = read_time(f"{compact[1]}:{compact[2]}")
    elif half := _HALF_DAY.fullmatch(text):
        seconds = read_time(f"{half[1]}:00 {half[2]}")
    else:
        seconds = {"midnight": DAY_S, "noon": DAY_S // 2}.get(text) or read_time(cell)
    if seconds is None or seconds > _LATEST_END_S:
        raise CellError("not_a_clock_time", text=text_of(cell))
    return seconds


class NamedPeriods:
    """The user's hours for the periods that a table only names, or else the usual ones."""

    @blamed_on("trips_periods")
    def __init__(self, given: Iterable[tuple[str, str]], close: int) -> None:
        self.close = close
        self._given: dict[str, Span] = {}
        self._names = {}
        for name, text in given:
            hours = None
            with suppress(CellError):
                hours = read_period(text)
            if not isinstance(hours, Span) or hours.until is None:
                raise BadInputError("not_a_period", text=text)
            self._given[key_of(name)], self._names[key_of(name)] = hours, name

    def untimed(self, titled: Span | None) -> Period:
        """That of a row without a time. The user's hours come before the title's."""
        return UNTIMED if UNTIMED in self._given else titled or UNTIMED

    def is_period(self, header: Any) -> bool:
        with suppress(CellError):
            period = read_period(header)
            return isinstance(period, Span) or bool(
                period and (self.is_late(period) or _BY_DAY.search(key_of(period)))
            )
        return False

    def is_late(self, period: Period) -> bool:
        if isinstance(period, Span):
            return (period.until or period.since + HOUR_S) > self.close - EVENING_S
        return key_of(period) in self._given or key_of(period) in _USUAL or period == UNTIMED

    @blamed_on("trips_periods")
    def spans(self, periods: Collection[Period], table: str, notes: Notes) -> dict[Period, Span]:
        """Each with its end. Names that are not of the evening are left out."""
        names = {key_of(each): each for each in periods if isinstance(each, str)}
        if unknown := [name for key, name in self._names.items() if key not in names]:
            facts = {"file": table, "period": unknown[0], "names": names.values()}
            raise BadInputError("trips_unknown_period", **facts)
        hours = self._given or _usual_hours(names, table, notes)
        named = {each: hours.get(key_of(each)) for each in periods if isinstance(each, str)}
        timed = [each for each in periods if isinstance(each, Span)]
        starts = sorted({each.since for each in timed if each.until is None})
        length = min([HOUR_S, *(after - before for before, after in pairwise(starts))])
        found: dict[Period, Span] = {name: span for name, span in named.items() if span}
        found |= {each: each._replace(until=each.until or each.since + length) for each in timed}
        days = [key for key, at in found.items() if (at.until or 0) - at.since >= _WHOLE_DAY_S]
        if not days:
            return found
        if len(days) < len(found):
            # Beside shorter periods, a whole day is their total.
            return {key: each for key, each in found.items() if key not in days}
        hour = self.close - self.close % HOUR_S
        late = Span(hour - 2 * HOUR_S, hour + HOUR_S, share=LATE_SHARE)
        code = "trips_untimed" if days == [UNTIMED] and not self._given else "trips_whole_day"
        notes.add(code, file=table, share=late.share, period=late.told())
        return dict.fromkeys(days, late)


def _usual_hours(names: dict[str, str], table: str, notes: Notes) -> dict[str, Span]:
    if list(names) == [UNTIMED]:
        return {UNTIMED: Span(SERVICE_DAY_STARTS_S, SERVICE_DAY_STARTS_S + DAY_S)}
    usual = {key: _USUAL[key] for key in names if key in _USUAL}
    has = set(usual.values())
    bounds = {
        "evening": (19, 22 if "night" in has else 24),
        "night": (22, 24 if "late night" in has else 25),
        "late night": (24, 27) if len(has) > 1 else (22, 25),
    }
    hours = {
        key: Span(HOUR_S * bounds[name][0], HOUR_S * bounds[name][1]) for key, name in usual.items()
    }
    if hours:
        taken = [span.told(names[key]) for key, span in hours.items()]
        notes.add("trips_usual_periods", file=table, periods=taken)
    return hours
