"""A sheet for each station's platforms: the last way to every other station, in the plan."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from report.answer import title
from report.colours import line_colours
from report.document import render
from report.notice import by_station
from report.wording import natural, wall_clock
from schemas.faults import BadInputError
from schemas.journey import Journey
from schemas.request import Request
from schemas.result import Result
from schemas.travel.guide import Guide, station_numbers
from schemas.travel.routes import LatestRoute, Route

MOST_PAIRS = 500_000
"""They make a file of about 45 MB, which a browser still opens."""


class Arrival(NamedTuple):
    station: str
    latest: int
    last_ordinary: int | None


class Row(NamedTuple):
    """Destinations whose journeys differ only in where the rider leaves the last train."""

    arrivals: list[Arrival]
    latest: Journey
    last_ordinary: Journey | None


class Sheet(NamedTuple):
    number: int
    station: str
    rows: dict[str, list[Row]]
    """By the line that riders arrive on, the station's own lines first."""
    unreached: list[str]


def sheet_origins(request: Request, names: Sequence[str], parameter: str = "") -> list[int]:
    """The stations that are named, or else all. Refuses what would not fit in one file."""
    stations = request.stations
    asked = [(parameter, name) for name in dict.fromkeys(names)]
    origins = station_numbers(stations, asked) or list(range(len(stations)))
    if len(origins) > (most := max(1, MOST_PAIRS // len(stations))):
        raise BadInputError("too_many_sheets", count=len(origins), most=most)
    return sorted(origins, key=lambda origin: natural(stations[origin]))


def render_sheets(result: Result, request: Request, stations: Sequence[str] = ()) -> bytes:
    origins, guide = sheet_origins(request, stations, "station"), Guide.of(result, request)
    return render(
        "sheets.html",
        title=title(result, request),
        result=result,
        contents={origin: guide.stations[origin] for origin in origins},
        sheets=_sheets(guide, origins),
        lines={line: nth for nth, line in enumerate(request.lines)},
        colours=line_colours(request.lines, request.metadata),
        clock=wall_clock,
        notices=by_station(result),
    )


def _sheets(guide: Guide, origins: list[int]) -> Iterator[Sheet]:
    groups: dict[int, dict[tuple[Route, Route], list[LatestRoute]]] = {at: {} for at in origins}
    for found in guide.plan.finder.latest(np.array(origins), np.arange(len(guide.stations))):
        shared = found.route[:-1], found.last_ordinary[:-1]
        groups[found.origin].setdefault(shared, []).append(found)
    leaves_from = guide.plan.hops.origin
    for origin in origins:
        rows, reached = defaultdict(list), {origin}
        # Stations are numbered in calling order, so rows follow their line as a map does.
        for group in groups.pop(origin).values():
            row = _row(guide, group)
            rows[row.latest.legs[-1].line].append(row)
            reached.update(each.destination for each in group)
        unreached = [name for nth, name in enumerate(guide.stations) if nth not in reached]
        own_lines = {guide.signs[hop].line for hop in np.flatnonzero(leaves_from == origin)}
        lines = sorted(rows, key=lambda line: (line not in own_lines, natural(line)))
        in_order = {line: rows[line] for line in lines}
        yield Sheet(origin, guide.stations[origin], in_order, sorted(unreached, key=natural))


def _row(guide: Guide, group: list[LatestRoute]) -> Row:
    plan, arrives = guide.plan, guide.plan.hops.arrives
    arrivals = [
        Arrival(
            guide.stations[each.destination],
            arrives.item(each.route[-1]),
            arrives.item(each.last_ordinary[-1]) if each.last_ordinary else None,
        )
        for each in sorted(group, key=lambda each: each.route[-1])
    ]
    latest, ordinary = group[0].route, group[0].last_ordinary
    return Row(arrivals, plan.journey(latest), plan.journey(ordinary) if ordinary else None)
