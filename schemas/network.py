"""From a request's lines to its trains, and from a transfer's names to its calls.

These checks run on whatever part of the request was well formed, so that all faults are
reported together. A value that is missing here already has its fault, and is passed over.
"""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from schemas.caps import Caps
from schemas.clock import format_time, on_service_day
from schemas.faults import Faults, quote, suggestion
from schemas.request import Call, Limits, Train, Transfer, alighting_stops, boarding_stops

Fields = dict[str, Any]


class Network:
    """The request's trains, with an index from names to calls."""

    def __init__(self, faults: Faults, malformed: set[str], caps: Caps) -> None:
        self.trains: list[Train] = []
        self._faults = faults
        self._malformed = malformed
        self._caps = caps
        # None marks a line or direction that exists but is too broken to look into.
        self._lines: dict[str, dict[str, int | None] | None] = {}
        self._stop_at: dict[str, list[dict[str, int]]] = {"from": [], "to": []}
        self._stations: dict[str, None] = {}
        self._has_every_line = True

    def add_lines(self, lines: list[Fields | None], limits: Limits) -> None:
        self._has_every_line = bool(lines) and all(line and "id" in line for line in lines)
        self._check_window("/limits", limits)
        for where, line in self._identified("/lines", lines, "line"):
            form = self._form(where, line, "stations", "directions")
            self._lines[line["id"]] = self._add_line(where, line, form, limits) if form else None

    def transfer(self, where: str, row: Fields, default_walk_s: int) -> Transfer | None:
        boards_at = "to_station" if self._given(where, row, "to_station") else "station"
        feeder = self._call(where, row, "from", "station")
        receiver = self._call(where, row, "to", boards_at)
        if feeder is None or receiver is None:
            return None
        if feeder.train == receiver.train:
            label = self.trains[feeder.train].label
            self._faults.add(where, f"{label} transfers to itself; the two trains must differ.")
        walk_s = row.get("walk_s", default_walk_s)
        return Transfer(
            feeder, receiver, row.get("passengers", 0), walk_s, row.get("required", False)
        )

    def _identified(
        self, where: str, items: list[Fields | None], kind: str
    ) -> Iterator[tuple[str, Fields]]:
        first_use: dict[str, int] = {}
        for position, item in enumerate(items):
            if not item or "id" not in item:
                continue
            first = first_use.setdefault(item["id"], position)
            if first == position:
                yield f"{where}/{position}", item
            else:
                detail = f"The {kind} id {quote(item['id'])} is already used at {where}/{first}."
                self._faults.add(f"{where}/{position}/id", detail)

    def _given(self, where: str, item: Fields, key: str) -> bool:
        return key in item or f"{where}/{key}" in self._malformed

    def _form(self, where: str, item: Fields, short: str, long: str) -> str | None:
        """Which of its two forms a line or direction takes."""
        given = [key for key in (short, long) if self._given(where, item, key)]
        if len(given) != 1:
            both = ", not both" if given else ""
            self._faults.add(where, f'Give "{short}" or "{long}"{both}.')
            return None
        return given[0] if item.get(given[0]) else None

    def _add_line(
        self, where: str, line: Fields, form: str, limits: Limits
    ) -> dict[str, int | None] | None:
        if form == "stations":
            up = Train(line["id"], "up", tuple(line["stations"]), limits=limits)
            down = replace(up, direction="down", stations=up.stations[::-1])
            return {"up": self._add_train(up), "down": self._add_train(down)}
        directions = line["directions"]
        trains = {
            direction["id"]: self._add_direction(place, line["id"], direction, limits)
            for place, direction in self._identified(f"{where}/directions", directions, "direction")
        }
        return trains if all(each and "id" in each for each in directions) else None

    def _add_direction(
        self, where: str, line: str, direction: Fields, limits: Limits
    ) -> int | None:
        if "limits" in direction:
            limits = replace(limits, **direction["limits"])
            self._check_window(f"{where}/limits", limits)
        form = self._form(where, direction, "stations", "stops")
        if form is None:
            return None
        if form == "stations":
            stations = tuple(direction["stations"])
            return self._add_train(Train(line, direction["id"], stations, limits=limits))
        stops = [stop or {} for stop in direction["stops"]]
        times = tuple(self._times(f"{where}/stops", stops))
        stations = tuple(stop.get("station") for stop in stops)
        return self._add_train(
            Train(line, direction["id"], stations, times[::2], times[1::2], limits)
        )

    def _add_train(self, train: Train) -> int | None:
        if not all(train.stations):
            return None
        self._stations |= dict.fromkeys(train.stations)
        self._stop_at["from"].append(alighting_stops(train.stations))
        self._stop_at["to"].append(boarding_stops(train.stations))
        self.trains.append(train)
        return len(self.trains) - 1

    def _times(self, where: str, stops: list[Fields]) -> Iterator[int]:
        """Each stop's arrival, then its departure."""
        previous = None
        for position, stop in enumerate(stops):
            place = f"{where}/{position}"
            keys = [key for key in ("arrival", "departure") if key in stop]
            if stop and not any(self._given(place, stop, key) for key in ("arrival", "departure")):
                self._faults.add(place, 'Give "arrival" or "departure", or both.')
            if not keys:
                yield from (previous or 0, previous or 0)
                continue
            for key in (keys[0], keys[-1]):
                time = on_service_day(stop[key], previous)
                if time is None:
                    step = f"{format_time(stop[key])} comes after {format_time(previous or 0)}"
                    self._faults.add(f"{place}/{key}", f"Times run backwards: {step}.")
                    time = stop[key]
                previous = time
                yield time

    def _check_window(self, where: str, limits: Limits) -> None:
        window_s = limits.max_advance_s + limits.max_delay_s
        if window_s > self._caps.max_shift_window_s:
            problem = f"max_advance_s and max_delay_s add up to {window_s:,} s"
            self._faults.add(where, self._caps.refusal("max_shift_window_s", problem))

    def _call(self, where: str, row: Fields, side: str, station_key: str) -> Call | None:
        train = self._train(where, row, side)
        station = row.get(station_key)
        if train is None or station is None:
            return None
        stop = self._stop_at[side][train].get(station)
        if stop is None:
            self._faults.add(f"{where}/{station_key}", self._not_served(train, station))
            return None
        return Call(train, stop)

    def _not_served(self, train: int, station: str) -> str:
        near = suggestion(station, self._stop_at["from"][train])
        if station in self._stations:
            return f"{self.trains[train].label} does not call at {quote(station)}.{near}"
        return f"Unknown station {quote(station)}.{near or suggestion(station, self._stations)}"

    def _train(self, where: str, row: Fields, side: str) -> int | None:
        line, direction = row.get(f"{side}_line"), row.get(f"{side}_direction")
        if line is None:
            return None
        if line not in self._lines and self._has_every_line:
            detail = f"Unknown line {quote(line)}.{suggestion(line, self._lines)}"
            self._faults.add(f"{where}/{side}_line", detail)
        directions = self._lines.get(line)
        if directions is None or direction is None:
            return None
        if direction not in directions:
            near = suggestion(direction, directions)
            detail = f"Line {quote(line)} has no direction {quote(direction)}.{near}"
            self._faults.add(f"{where}/{side}_direction", detail)
        return directions.get(direction)
