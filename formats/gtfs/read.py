"""A feed in, one night's runs out."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from datetime import date
from math import comb

from formats.gtfs.feed import Feed, as_text
from formats.gtfs.lines import form_lines
from formats.gtfs.routes import Route, choose_routes
from formats.gtfs.stations import Places, Stations, find_stations
from formats.gtfs.trips import nights_runs, read_day
from formats.gtfs.walks import Walks
from formats.importing.last_trains import Pattern, last_patterns, patterns_by_line
from formats.importing.network import Run, Stop, Timetable
from formats.wording import in_full
from schemas.faults import quote


def read_feed(
    feed: Feed, day: date | None, wanted_routes: Sequence[str], notes: list[str]
) -> Timetable:
    routes = choose_routes(feed, wanted_routes, notes)
    day, runs = _read_runs(feed, routes, day, wanted_routes, notes)
    places = Places(feed)
    runs = _with_known_stops(feed, places, runs)
    tonight = [run for run in runs if not run.next_day]
    walks = Walks(feed, places, {stop for run in tonight for stop in run.stations})
    stations = find_stations(places, _routes_by_site(places, tonight), walks.stated())
    del tonight

    _rename(runs, {stop: stations.of_stop(stop) for run in runs for stop in run.stations})
    of_route = patterns_by_line(runs)
    feed.count(sum(comb(len(each.run.stops), 2) for group in of_route.values() for each in group))
    lines = form_lines(routes, of_route, notes)
    if not lines:
        raise feed.fault("stop_times.txt", f"No trip of {day} carries riders between two stations.")
    runs = _by_line(runs, lines)
    names = stations.names(_last_lines_at(lines, of_route), _lines_at(runs), notes)
    _rename(runs, names)

    notes.append(
        "Walks come from transfers.txt or pathways.txt where they tell. Otherwise a walk is 0 s "
        "on the same track, and is estimated from the distance between platforms far apart."
    )
    return Timetable(
        f"{_operator(feed)}, last trains of {day:%A} {day}",
        runs,
        platforms_are_tracks=False,
        stays_aboard=walks.stays_aboard,
        day=day,
        metadata={"gtfs": {"feed": as_text(feed.name), "date": str(day)}},
        neighbours=_neighbours(stations, names, notes),
        walk=walks.between,
        positions={name: at for key, name in names.items() if (at := places[key].position)},
        codes=_codes(places, runs),
    )


def _read_runs(
    feed: Feed, routes: dict[str, Route], day: date | None, wanted: Sequence[str], notes: list[str]
) -> tuple[date, list[Run]]:
    service = read_day(feed, routes, day, notes)
    origin = {"service_date": str(service.day), "feed_checksum": service.checksum()}
    runs = nights_runs(service, routes, origin | ({"routes": [*wanted]} if wanted else {}), notes)
    if all(run.next_day for run in runs):
        raise feed.fault("stop_times.txt", f"No trip of {service.day} has two stops with times.")
    return service.day, runs


def _with_known_stops(feed: Feed, places: Places, runs: list[Run]) -> list[Run]:
    """The next day's trains keep only the calls at tonight's stations."""
    used = set()
    for run in runs:
        for stop in () if run.next_day else run.stations:
            if stop not in places:
                cause = f"Trip {quote(run.id)} calls at {quote(stop)}, which stops.txt lacks."
                raise feed.fault("stop_times.txt", cause)
            used.add(stop)
    sites = set(map(places.site, used))
    known = []
    for run in runs:
        if run.next_day and not used.issuperset(run.stations):
            stops = tuple(stop for stop in run.stops if places.site(stop.station) in sites)
            if len(stops) < 2:
                continue
            starts = tuple(start + stops[0].leaves - run.leaves for start in run.starts)
            run = replace(run, stops=stops, starts=starts)
        known.append(run)
    return known


def _routes_by_site(places: Places, runs: list[Run]) -> dict[str, set[str]]:
    routes_at = defaultdict(set)
    for route, stop in dict.fromkeys((run.route, stop) for run in runs for stop in run.stations):
        routes_at[places.site(stop)].add(route)
    return routes_at


def _rename(runs: list[Run], names: Mapping[str, str]) -> None:
    """In place, since a day's runs can be most of the memory in use."""
    for at, run in enumerate(runs):
        stops = tuple([Stop(names[stop.station], *stop[1:]) for stop in run.stops])
        runs[at] = replace(run, stops=stops)


def _by_line(runs: list[Run], lines: dict[str, list[str]]) -> list[Run]:
    of_route = defaultdict(list)
    for run in runs:
        of_route[run.route].append(run)
    runs.clear()
    return [
        replace(run, line=line)
        for line, routes in lines.items()
        for route in routes
        for run in of_route[route]
    ]


def _last_lines_at(
    lines: dict[str, list[str]], of_route: dict[str, list[Pattern]]
) -> dict[str, set[str]]:
    return _lines_at(
        replace(pattern.run, line=line)
        for line, routes in lines.items()
        for pattern in last_patterns([each for route in routes for each in of_route[route]])[0]
    )


def _lines_at(runs: Iterable[Run]) -> dict[str, set[str]]:
    lines_at = defaultdict(set)
    for line, stations in {(run.line, run.stations) for run in runs}:
        for station in stations:
            lines_at[station].add(line)
    return lines_at


def _codes(places: Places, runs: list[Run]) -> dict[str, set[str]]:
    codes: dict[str, set[str]] = defaultdict(set)
    for station, stop in {
        (stop.station, stop.platform or "") for run in runs for stop in run.stops
    }:
        for key in (stop, places.site(stop)):
            codes[station] |= {as_text(key), *places.labels(key)}
    return codes


def _neighbours(stations: Stations, names: dict[str, str], notes: list[str]) -> dict[str, set[str]]:
    neighbours, guesses = defaultdict(set), []
    for one, other in sorted(stations.links):
        if one in names and other in names:
            neighbours[names[one]].add(names[other])
            if (one, other) in stations.guessed:
                metres = stations.places.metres(one, other) or 0
                guesses.append(f"{names[one]} with {names[other]} ({metres:.0f} m)")
    if any(site != station for site, station in stations.of_site.items()):
        notes.append("Stops of one name that are linked, or close together, are one station.")
    if guesses:
        notes.append(f"Taken as interchanges for being close together: {in_full(guesses)}.")
    return neighbours


def _operator(feed: Feed) -> str:
    agencies = {row.name("agency_name") for row in feed.rows("agency.txt", optional=True)} - {""}
    return agencies.pop() if len(agencies) == 1 else feed.name
