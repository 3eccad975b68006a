"""The rows of transfers.txt that name a trip which the plan changes."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from datetime import date
from itertools import product
from typing import NamedTuple

from formats.gtfs.calendar import Calendar
from formats.gtfs.export.nights import Days, Version
from formats.gtfs.export.times import Times, new_times
from formats.gtfs.feed import Feed, Row, as_text
from formats.gtfs.places import Places
from formats.gtfs.stop_times import stop_sequence, stop_times
from formats.gtfs.trips import transfer_type
from formats.gtfs.walks import TIMED
from formats.network.groups import grouped
from schemas.clock import DAY_S
from schemas.faults import BadInputError
from schemas.messages import Message

_SIDES = ("from_trip_id", "to_trip_id")


class _Listed(NamedTuple):
    """A trip as a feed has it."""

    id: str
    days: Days
    times: Sequence[Times]


class LinkedTrips:
    """A row holds for the versions of its trips that run together, and only if it is still true."""

    def __init__(self, feed: Feed, versions: Mapping[str, Sequence[Version]]) -> None:
        # What a row says of a trip is not true of an extra train that only has its stops.
        self._versions = {
            trip: [each for each in of_trip if not each.is_added]
            for trip, of_trip in versions.items()
        }
        self.broken: list[Message] = []
        """The guarantees that the plan does not keep, and that the new feed therefore lacks."""
        rows = feed.rows("transfers.txt", optional=True, is_kept=False)
        pairs = ({row[side] for side in _SIDES} for row in rows)
        trips = {
            trip for pair in pairs if "" not in pair and pair & versions.keys() for trip in pair
        }
        self._today: dict[str, _Listed] = {}
        if trips:
            self._places = Places(feed)
            written = feed.rows("stop_times.txt", "trip_id", only=trips)
            self._calls = grouped(sorted(written, key=stop_sequence), lambda row: row["trip_id"])
            self._today = {
                trip: _Listed(trip, days, [*map(stop_times, self._calls[trip])])
                for trip, days in _days(feed, trips)
                if self._calls[trip]
            }

    def rows(self, row: Row) -> list[list[str]]:
        trips = [row[side] for side in _SIDES]
        ids = ([v.id for v in self._versions[t]] if t in self._versions else [t] for t in trips)
        pairs = [*product(*ids)]
        if self._today.keys() >= {*trips} and _run_together(*map(self._today.__getitem__, trips)):
            pairs = [*self._still_linked(row, *trips)]
        return [
            row.cells() if [*pair] == trips else row.cells(from_trip_id=pair[0], to_trip_id=pair[1])
            for pair in pairs
        ]

    def _still_linked(self, row: Row, feeder: str, receiver: str) -> Iterator[tuple[str, str]]:
        today_s = self._wait_s(row, self._today[feeder], self._today[receiver])
        is_promised = transfer_type(row) == TIMED and today_s >= 0
        for one, other in product(self._new(feeder), self._new(receiver)):
            if not _run_together(one, other):
                continue
            if is_promised and self._wait_s(row, one, other) < 0:
                trips = {"trip": as_text(one.id), "other": as_text(other.id)}
                self.broken.append(Message("trip_to_trip", **trips))
            else:
                yield one.id, other.id

    def _new(self, trip: str) -> list[_Listed]:
        today = self._today[trip]
        if trip not in self._versions:
            return [today]
        return [
            _Listed(each.id, each.days or today.days, new_times(self._calls[trip], each))
            for each in self._versions[trip]
        ]

    def _wait_s(self, row: Row, feeder: _Listed, receiver: _Listed) -> int:
        """The longest, if a train calls there twice. 0 if a time is not given."""
        arrivals, departures = (
            [
                time
                for call, times in zip(self._calls[row[f"{side}_trip_id"]], trip.times, strict=True)
                if row[f"{side}_stop_id"] in (call["stop_id"], self._places.site(call["stop_id"]))
                and (time := times[end]) is not None
            ]
            for end, (side, trip) in enumerate((("from", feeder), ("to", receiver)))
        )
        later_s = DAY_S * _days_later(feeder, receiver)
        return max(departures) + later_s - min(arrivals) if arrivals and departures else 0


def _days(feed: Feed, trips: set[str]) -> Iterator[tuple[str, Days]]:
    """The other trip may be of any route. One that has no dates is left out."""
    service_of = {
        r["trip_id"]: r["service_id"] for r in feed.rows("trips.txt", "trip_id", only=trips)
    }
    with suppress(BadInputError):
        calendar = Calendar(feed, Counter(service_of.values()))
        running = {
            days: calendar.services(date.fromordinal(days[0])) for days in calendar.alike_days()
        }
        for trip, service in service_of.items():
            yield trip, tuple(days for days in running if service in running[days])


def _days_later(one: _Listed, other: _Listed) -> int:
    """A trip that ends at 24:10 may run on as one that the next day lists at 00:15."""
    ends, starts = one.times[-1][0], other.times[0][1]
    return 0 if ends is None or starts is None else round((ends - starts) / DAY_S)


def _run_together(one: _Listed, other: _Listed) -> bool:
    later = _days_later(one, other)
    return any(
        (days[0] + later - others[0]) % 7 == 0
        and max(days[0] + later, others[0]) <= min(days[-1] + later, others[-1])
        for days, others in product(one.days, other.days)
    )
