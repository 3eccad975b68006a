"""A feed in, one night's runs out."""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from datetime import date
from math import comb

from formats.gtfs.feed import Feed, as_text
from formats.gtfs.lines import form_lines
from formats.gtfs.night import nights_runs, nights_stand_ins
from formats.gtfs.places import Places
from formats.gtfs.routes import Route, agency_names, all_routes, choose_routes, given_lines
from formats.gtfs.stations import Pair, find_stations
from formats.gtfs.trips import read_day
from formats.gtfs.walks import Walks
from formats.network.groups import grouped, sets_of
from formats.network.last_trains import Pattern, last_patterns, patterns_by_line
from formats.network.runs import NearPair, Run, Stop, Timetable
from schemas.faults import blamed_on
from schemas.messages import Message, Notes

_MOST_COLOURS = 100


def read_feed(
    feed: Feed,
    day: date | None,
    wanted: Sequence[str],
    line_of: Sequence[tuple[str, str]],
    notes: Notes,
) -> Timetable:
    """`wanted` chooses the routes, and `line_of` gives some of them their lines."""
    routes = choose_routes(feed, wanted, notes)
    with blamed_on("lines"):
        given = given_lines(feed, routes, line_of)
    day, runs, stand_ins = _read_runs(feed, routes, day, wanted, notes)
    places = Places(feed)
    runs = _with_known_stops(feed, places, runs)
    tonight = [run for run in runs if not run.next_day]
    walks = Walks(feed, places, {stop for run in tonight for stop in run.stations})
    stations = find_stations(places, tonight, walks.stated())
    _note_positions(places, tonight, notes)
    timed = walks.guarantees({run.id: run.stations for run in tonight})
    del tonight

    _rename(runs, {stop: stations.of_stop(stop) for run in runs for stop in run.stations})
    of_route = patterns_by_line(runs)
    feed.count(sum(comb(len(each.run.stops), 2) for group in of_route.values() for each in group))
    lines = form_lines(routes, of_route, stations.plain_names(), given, notes)
    if not lines:
        raise feed.fault("stop_times.txt", "no_trip_for_riders", day=day)
    runs = _by_line(runs, lines, routes)
    names = stations.names(_last_lines_at(lines, of_route), _lines_at(runs), notes)
    _rename(runs, names)

    notes.add("feed_walks")
    walks.note_impossible(notes)
    if any(site != station for site, station in stations.of_site.items()):
        notes.add("joined_stops")
    if one_way := _named(stations.one_way, names):
        links = (Message("link_to", station=one, other=other) for one, other in one_way)
        notes.add("one_way_links", links=links)
    metadata: dict[str, object] = {"gtfs": {"feed": as_text(feed.name), "date": str(day)}}
    if colours := _colours(lines, routes):
        metadata["line_colours"] = colours
    agencies = set(agency_names(feed).values()) - {""}
    operator = agencies.pop() if len(agencies) == 1 else feed.name
    return Timetable(
        runs,
        name=f"{operator}, last trains of {day:%A} {day}",
        platforms_are_tracks=False,
        stays_aboard=walks.stays_aboard,
        stand_ins=stand_ins,
        guaranteed_at=frozenset(names[stations.of_stop(stop)] for stop, _ in timed),
        guaranteed_trips=frozenset(trips for _, trips in timed if all(trips)),
        day=day,
        metadata=metadata,
        neighbours=sets_of(_named(stations.links, names)),
        near=[
            NearPair(*named, *found)
            for pair, found in sorted(stations.near.items())
            for named in _named([pair], names)
        ],
        left_out=frozenset(_all_names(feed, places) if wanted else ()),
        walk=walks.between,
        positions={name: at for key, name in names.items() if (at := places[key].position)},
        codes=_codes(places, runs),
    )


def _read_runs(
    feed: Feed, routes: dict[str, Route], day: date | None, wanted: Sequence[str], notes: Notes
) -> tuple[date, list[Run], list[Run]]:
    service = read_day(feed, routes, day, notes)
    origin: dict[str, object] = {
        "service_date": str(service.day),
        "feed_checksum": service.checksum(),
    }
    origin |= {"routes": [*wanted]} if wanted else {}
    runs = nights_runs(service, routes, origin, notes)
    if all(run.next_day for run in runs):
        raise feed.fault("stop_times.txt", "no_timed_trip", day=service.day)
    return service.day, runs, nights_stand_ins(service, origin)


def _note_positions(places: Places, runs: list[Run], notes: Notes) -> None:
    stops = {stop for run in runs for stop in run.stations}
    stops |= set(map(places.site, stops))
    if unknown := sorted(as_text(stop) for stop in stops if places[stop].is_off_the_globe):
        notes.add("unknown_positions", stops=unknown)


def _with_known_stops(feed: Feed, places: Places, runs: list[Run]) -> list[Run]:
    """The next day's trains keep only the calls at tonight's stations."""
    used = set()
    for run in runs:
        for stop in () if run.next_day else run.stations:
            if stop not in places:
                raise feed.fault("stop_times.txt", "unknown_stop", trip=run.id, stop=as_text(stop))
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


def _rename(runs: list[Run], names: Mapping[str, str]) -> None:
    """In place, since a day's runs can be most of the memory in use."""
    for at, run in enumerate(runs):
        stops = tuple([Stop(names[stop.station], *stop[1:]) for stop in run.stops])
        runs[at] = replace(run, stops=stops)


def _by_line(runs: list[Run], lines: dict[str, list[str]], routes: dict[str, Route]) -> list[Run]:
    of_route = grouped(runs, lambda run: run.route)
    runs.clear()
    return [
        replace(run, line=line, mode=routes[key].mode)
        for line, keys in lines.items()
        for key in keys
        for run in of_route[key]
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
    return sets_of((station, run.line) for run in runs for station in run.stations)


def _codes(places: Places, runs: list[Run]) -> dict[str, set[str]]:
    stops = sets_of((stop.platform or "", stop.station) for run in runs for stop in run.stops)
    keys = ((at, key) for stop in stops for at in stops[stop] for key in (stop, places.site(stop)))
    return sets_of((at, code) for at, key in keys for code in (as_text(key), *places.labels(key)))


def _named(pairs: Iterable[Pair], names: dict[str, str]) -> list[Pair]:
    return [
        (names[one], names[other]) for one, other in sorted(pairs) if {one, other} <= names.keys()
    ]


def _colours(lines: dict[str, list[str]], routes: dict[str, Route]) -> dict[str, str]:
    colours = {line: routes[keys[0]].colour.removeprefix("#") for line, keys in lines.items()}
    given = {line: rgb for line, rgb in colours.items() if re.fullmatch("[0-9A-F]{6}", rgb)}
    return given if len(given) <= _MOST_COLOURS else {}


def _all_names(feed: Feed, places: Places) -> set[str]:
    routes = all_routes(feed).values()
    return places.names() | {name for route in routes for name in (route.name, route.long_name)}
