"""From a request's walks, demand and places to their values."""

from collections.abc import Iterator

from schemas.clock import DAY_S, SERVICE_DAY_STARTS_S
from schemas.network import Network
from schemas.request import Location
from schemas.riders import Demand, Period, WalkRule
from schemas.trains import Checked, Fields, listed_rows

_SIDES = ("from_line", "from_platform", "to_line", "to_platform")


def load_walks(rows: list[Fields | None], network: Network, checked: Checked) -> Iterator[WalkRule]:
    for where, row in listed_rows("/walks", rows):
        for key in ("station", "to_station"):
            network.check_station(f"{where}/{key}", row.get(key))
        for key in ("from_line", "to_line"):
            network.check_line(f"{where}/{key}", row.get(key))
        is_timed, is_forbidden = checked.given(where, row, "walk_s"), row.get("forbidden", False)
        if is_timed == is_forbidden:
            checked.add(where, "walk_or_forbidden", both=is_timed)
        if station := row.get("station"):
            sides = map(row.get, _SIDES)
            yield WalkRule(station, row.get("to_station") or station, row.get("walk_s"), *sides)


def load_demand(rows: list[Fields | None], network: Network, checked: Checked) -> Iterator[Demand]:
    for where, block in listed_rows("/demand", rows):
        stations, passengers = block.get("stations", []), block.get("passengers", 0)
        _check_stations(f"{where}/stations/{{}}", stations, network, checked)
        if isinstance(passengers, tuple) and not checked.given(where, block, "stations"):
            checked.add(where, "matrix_without_stations")
        elif isinstance(passengers, tuple) and stations and len(passengers) != len(stations):
            checked.add(
                f"{where}/passengers", "matrix_size", rows=len(passengers), stations=len(stations)
            )
        periods = [
            _period(place, period, checked)
            for place, period in listed_rows(f"{where}/periods", block.get("periods", []))
            if "from" in period and "until" in period
        ]
        yield Demand(tuple(stations or network.stations), passengers, tuple(periods))


def load_places(
    rows: list[Fields | None], network: Network, checked: Checked
) -> Iterator[Location]:
    stations = [row.get("station") if row else None for row in rows]
    _check_stations("/places/{}/station", stations, network, checked)
    return (Location(**row) for row in rows if row and len(row) == len(Location._fields))


def _check_stations(
    pattern: str, stations: list[str | None], network: Network, checked: Checked
) -> None:
    first_use: dict[str, str] = {}
    for position, station in enumerate(stations):
        network.check_station(where := pattern.format(position), station)
        if station and (first := first_use.setdefault(station, where)) != where:
            checked.add(where, "repeated_station", station=station, first=first)


def _period(where: str, period: Fields, checked: Checked) -> Period:
    """23:00 to 01:00 crosses midnight, and 00:00 to 01:00 lies after it."""
    since, until = period["from"], period["until"]
    if until <= SERVICE_DAY_STARTS_S and since != until:
        since, until = since + DAY_S * (since < until), until + DAY_S
    if until <= since:
        checked.add(
            f"{where}/until", "period_backwards", since=period["from"], until=period["until"]
        )
    return Period(
        since, until, period.get("share", 1), *map(period.get, ("share_low", "share_high"))
    )
