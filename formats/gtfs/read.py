"""A feed in, one night's last trains out."""

from collections import defaultdict
from collections.abc import Sequence
from datetime import date
from math import comb

from formats.gtfs.feed import Feed
from formats.gtfs.lines import direction_names, form_lines, last_trains, patterns_by_route
from formats.gtfs.routes import choose_routes
from formats.gtfs.stations import Places, Stations, find_stations
from formats.gtfs.trips import Trip, read_trips
from formats.gtfs.walks import Walks
from formats.importing.network import Change, ImportedNetwork, LastTrain, Stop, Walk
from schemas.clock import format_minute
from schemas.faults import listed, quote


def read_feed(
    feed: Feed, day: date | None, wanted_routes: Sequence[str], notes: list[str]
) -> ImportedNetwork:
    routes = choose_routes(feed, wanted_routes, notes)
    day, trips = read_trips(feed, routes, day, notes)
    places = Places(feed)
    walks = Walks(feed, places, {stop.stop for trip in trips for stop in trip.stops})
    stations = find_stations(places, _routes_by_site(feed, places, trips), walks.stated())
    of_route = patterns_by_route(trips, stations)
    feed.count(sum(comb(len(each.stations), 2) for group in of_route.values() for each in group))
    lines = form_lines(routes, of_route, notes)
    if not lines:
        raise feed.fault("stop_times.txt", f"No trip of {day} carries riders between two stations.")

    lines_at, thinned = defaultdict(set), []
    for line, patterns in lines.items():
        lines[line], let_go = last_trains(patterns)
        thinned += [
            f"{line} to {places[each.stations[-1]].name} at {format_minute(each.ends)}"
            for each in let_go
        ]
        for station in (station for train in lines[line] for station in train.stations):
            lines_at[station].add(line)
    if thinned:
        notes.append(
            f"Rare runs that end long before their line closes are left out: {listed(thinned)}."
        )

    names, trip_of = stations.names(lines_at, notes), {}
    for line, trains in lines.items():
        for direction, train in direction_names(trains, names).items():
            calls = zip(train.stations, train.trip.stops, strict=True)
            stops = tuple(Stop(names[station], *stop[1:]) for station, stop in calls)
            trip_of[LastTrain(line, direction, stops)] = train.trip

    def walk(change: Change) -> Walk:
        feeder, alights, receiver, boards = change
        return walks.between(trip_of[feeder], alights, trip_of[receiver], boards)

    notes.append(
        "Walks come from transfers.txt or pathways.txt where they tell. Otherwise a walk is 0 s "
        "on the same track, and is estimated from the distance between platforms far apart."
    )
    title = f"{_operator(feed)}, last trains of {day:%A} {day}"
    return ImportedNetwork(title, list(trip_of), _neighbours(stations, names, notes), walk)


def _routes_by_site(feed: Feed, places: Places, trips: list[Trip]) -> dict[str, set[str]]:
    routes_at = defaultdict(set)
    for trip in trips:
        for stop in trip.stops:
            if stop.stop not in places:
                cause = f"Trip {quote(trip.id)} calls at {quote(stop.stop)}, which stops.txt lacks."
                raise feed.fault("stop_times.txt", cause)
            routes_at[places.site(stop.stop)].add(trip.route)
    return routes_at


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
        notes.append(f"Taken as interchanges for being close together: {listed(guesses)}.")
    return neighbours


def _operator(feed: Feed) -> str:
    agencies = {row.name("agency_name") for row in feed.rows("agency.txt", optional=True)} - {""}
    return agencies.pop() if len(agencies) == 1 else feed.name
