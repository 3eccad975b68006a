"""From one direction's or fixed train's fields to a `Train`."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from schemas.clock import on_service_day, placed_curfew
from schemas.faults import Faults
from schemas.request import Limits, Times, Train

Fields = dict[str, Any]


class Checked:
    """The part of a request that was well formed, with the faults found so far.

    Checks run on that part, so that all faults are reported together. A value that is missing
    from it already has its fault, and is passed over.
    """

    def __init__(self, faults: Faults, malformed: set[str]) -> None:
        self.add = faults.add
        self._malformed = malformed

    def given(self, where: str, item: Fields, key: str) -> bool:
        return key in item or f"{where}/{key}" in self._malformed

    def form(self, where: str, item: Fields, short: str, long: str) -> str | None:
        """Which of its two forms an item takes."""
        given = [key for key in (short, long) if self.given(where, item, key)]
        if len(given) != 1:
            self.add(where, "give_one_of", fields=[short, long], both=bool(given))
            return None
        if item.get(given[0]) == []:
            self.add(f"{where}/{given[0]}", "empty_list")
        return given[0] if item.get(given[0]) else None


def listed_rows(where: str, rows: list[Fields | None]) -> Iterator[tuple[str, Fields]]:
    """Those that could be loaded at all, each with its pointer."""
    return ((f"{where}/{position}", row) for position, row in enumerate(rows) if row)


def timed_train(where: str, line: str, train: Fields, limits: Limits, checked: Checked) -> Train:
    stops = [stop or {} for stop in train["stops"]]
    arrivals, departures, _ = placed_times(f"{where}/stops", stops, checked)
    return Train(
        line,
        train["id"],
        tuple(stop.get("station", "") for stop in stops),
        arrivals,
        departures,
        _with_curfew_placed(limits, arrivals[-1]),
        platforms=tuple(stop.get("platform") for stop in stops),
        no_boarding=frozenset(k for k, stop in enumerate(stops) if stop.get("board") is False),
        no_alighting=frozenset(k for k, stop in enumerate(stops) if stop.get("alight") is False),
        metadata=train.get("metadata"),
        extra=train.get("extra", False),
    )


def placed_times(where: str, stops: list[Fields], checked: Checked) -> Times:
    times = tuple(_times(where, stops, checked))
    return Times(times[::2], times[1::2])


def _times(where: str, stops: list[Fields], checked: Checked) -> Iterator[int]:
    """Each stop's arrival, then its departure."""
    previous = None
    for position, stop in enumerate(stops):
        keys = [key for key in ("arrival", "departure") if key in stop]
        if not keys:
            place = f"{where}/{position}"
            if stop and not any(checked.given(place, stop, k) for k in ("arrival", "departure")):
                checked.add(place, "stop_without_time")
            yield from (previous or 0, previous or 0)
            continue
        for key in (keys[0], keys[-1]):
            time = on_service_day(stop[key], previous)
            if time is None:
                time = stop[key]
                checked.add(
                    f"{where}/{position}/{key}", "times_backwards", time=time, previous=previous
                )
            previous = time
            yield time


def _with_curfew_placed(limits: Limits, ends: int) -> Limits:
    if limits.latest_arrival is None:
        return limits
    return replace(limits, latest_arrival=placed_curfew(limits.latest_arrival, ends))
