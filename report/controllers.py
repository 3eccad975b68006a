"""The controllers' sheet: at each station, which trains wait for which."""

from collections import defaultdict
from typing import NamedTuple

from report.wording import natural
from schemas.request import Request, Train
from schemas.result import Connection, Result

_MOST_PRINTED = 80
"""As many as fit on two pages."""


class ControllersSheet(NamedTuple):
    stations: dict[str, list[Connection]]
    """By the station where the train waits, and there in order of departure."""
    headsigns: dict[tuple[str, str], str]
    left_out: int
    most_riders_left_out: float


def controllers_sheet(result: Result, request: Request) -> ControllersSheet | None:
    if not result.connections:
        return None
    busiest = sorted(result.connections, key=lambda each: -each.riders)
    stations = defaultdict(list)
    for each in sorted(busiest[:_MOST_PRINTED], key=lambda each: (each.departure, each.arrival)):
        stations[each.to_station].append(each)
    rest = busiest[_MOST_PRINTED:]
    return ControllersSheet(
        {name: stations[name] for name in sorted(stations, key=natural)},
        {(train.line, train.direction): _headsign(train) for train in request.all_trains},
        len(rest),
        max((each.riders for each in rest), default=0),
    )


def _headsign(train: Train) -> str:
    """On a platform a train is known by where it goes, which a feed's code does not tell."""
    end = train.stations[-1]
    sign = train.direction if end in train.direction else f"to {end}"
    return f"{sign} (added)" if train.extra else sign
