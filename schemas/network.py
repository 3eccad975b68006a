"""From a request's lines to its trains, and from names to trains and calls."""

from collections.abc import Iterator
from dataclasses import replace

from schemas.caps import Caps
from schemas.faults import suggestion
from schemas.messages import Message
from schemas.request import (
    Call,
    Limits,
    PreviousRun,
    Train,
    Transfer,
    alighting_stops,
    boarding_stops,
)
from schemas.trains import Checked, Fields, listed_rows, timed_train


class Network:
    """The request's trains, with an index from names to calls."""

    def __init__(self, lines: list[Fields | None], limits: Limits, checked: Checked, caps: Caps):
        self.trains: list[Train] = []
        """The directions, and then the fixed trains."""
        self.stations: dict[str, None] = {}
        self._checked = checked
        self._caps = caps
        # None marks a line or train that exists but is too broken to look into.
        self.lines: dict[str, dict[str, int | None] | None] = {}
        self._stop_at: dict[str, list[dict[str, int]]] = {"from": [], "to": []}
        self._follows: list[tuple[str, int, Fields]] = []
        self._has_every_line = bool(lines) and all(line and "id" in line for line in lines)
        self._has_every_station = self._has_every_line

        self._check_window("/limits", limits)
        identified = list(self._identified("/lines", lines, "line"))
        for where, line in identified:
            self.lines[line["id"]] = self._add_line(where, line, limits)
        self.direction_count = len(self.trains)
        for where, line in identified:
            self._add_fixed_trains(where, line, limits)
        self._has_every_station &= all(
            trains is not None and None not in trains.values() for trains in self.lines.values()
        )
        if self._has_every_station and not self.direction_count:
            checked.add("/lines", "no_directions")
        self._link_vehicles()

    def transfer(self, where: str, row: Fields, default_walk_s: int) -> Transfer | None:
        boards_at = "to_station" if self._checked.given(where, row, "to_station") else "station"
        feeder = self._call(where, row, "from", "station")
        receiver = self._call(where, row, "to", boards_at)
        if feeder is None or receiver is None:
            return None
        if feeder.train == receiver.train:
            self._checked.add(where, "transfer_to_itself", train=self.trains[feeder.train].label)
        walk_s = row.get("walk_s", default_walk_s)
        return Transfer(
            feeder, receiver, row.get("passengers", 0), walk_s, row.get("required", False)
        )

    def direction(self, where: str, row: Fields, line_key: str, key: str) -> int | None:
        train = self._train(where, row, line_key, key, "direction")
        if train is not None and train >= self.direction_count:
            self._checked.add(f"{where}/{key}", "not_a_direction", train=self.trains[train].label)
            return None
        return train

    def check_line(self, where: str, line: str | None) -> None:
        if line is not None and line not in self.lines and self._has_every_line:
            self._checked.add(where, "unknown_line", line=line, advice=suggestion(line, self.lines))

    def check_station(self, where: str, station: str | None) -> None:
        if station is not None and station not in self.stations and self._has_every_station:
            near = suggestion(station, self.stations)
            self._checked.add(where, "unknown_station", station=station, advice=near)

    def _identified(
        self, where: str, items: list[Fields | None], kind: str
    ) -> Iterator[tuple[str, Fields]]:
        first_use: dict[str, str] = {}
        for place, item in listed_rows(where, items):
            if "id" not in item:
                continue
            if (first := first_use.setdefault(item["id"], place)) == place:
                yield place, item
            else:
                facts = {"kind": kind, "id": item["id"], "first": first}
                self._checked.add(f"{place}/id", "repeated_id", **facts)

    def _add_line(self, where: str, line: Fields, limits: Limits) -> dict[str, int | None] | None:
        limits = self._overridden(where, limits, line)
        has_directions = line.get("directions") or self._checked.given(where, line, "stations")
        if line.get("fixed_trains") and not has_directions:
            return {}
        form = self._checked.form(where, line, "stations", "directions")
        if form is None:
            return None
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
        limits = self._overridden(where, limits, direction)
        form = self._checked.form(where, direction, "stations", "stops")
        if form is None:
            return None
        if form == "stops":
            return self._add_timed(where, line, direction, limits)
        if "follows" in direction:
            self._checked.add(f"{where}/follows", "untimed_follows")
        if direction.get("extra"):
            self._checked.add(f"{where}/extra", "untimed_extra")
        stations, metadata = tuple(direction["stations"]), direction.get("metadata")
        return self._add_train(
            Train(line, direction["id"], stations, limits=limits, metadata=metadata)
        )

    def _add_fixed_trains(self, where: str, line: Fields, limits: Limits) -> None:
        max_gap_s = line.get("limits", {}).get("max_gap_s", limits.max_gap_s)
        unmoving = Limits(max_delay_s=0, max_gap_s=max_gap_s)
        trains, written = self.lines[line["id"]], line.get("fixed_trains", [])
        if trains is None:
            return
        for place, train in self._identified(f"{where}/fixed_trains", written, "train"):
            if train["id"] in trains:
                self._checked.add(f"{place}/id", "id_of_a_direction", id=train["id"])
            elif train.get("stops"):
                trains[train["id"]] = self._add_timed(place, line["id"], train, unmoving)
            else:
                trains[train["id"]] = None

    def _add_timed(self, where: str, line: str, fields: Fields, limits: Limits) -> int | None:
        train = self._add_train(timed_train(where, line, fields, limits, self._checked))
        if train is not None and "follows" in fields:
            self._follows.append((f"{where}/follows", train, fields["follows"]))
        return train

    def _add_train(self, train: Train) -> int | None:
        if not all(train.stations):
            return None
        self.stations |= dict.fromkeys(train.stations)
        self._stop_at["from"].append(alighting_stops(train.stations))
        self._stop_at["to"].append(boarding_stops(train.stations))
        self.trains.append(train)
        return len(self.trains) - 1

    def _link_vehicles(self) -> None:
        runs_on_as: dict[int, Train] = {}
        for where, number, follows in self._follows:
            previous = self._train(where, follows, "line", "train", "train")
            if previous is None:
                continue
            before, train = self.trains[previous], self.trains[number]
            through = follows.get("through", False)
            if previous == number:
                self._checked.add(where, "follows_itself", train=train.label)
            elif not before.arrivals:
                self._checked.add(where, "follows_untimed", train=before.label)
            elif through and train.departures[0] < before.arrivals[-1]:
                times = {"leaves": train.departures[0], "arrives": before.arrivals[-1]}
                self._checked.add(where, "leaves_before_arriving", train=train.label, **times)
            elif through and (other := runs_on_as.setdefault(previous, train)) is not train:
                self._checked.add(where, "runs_on_twice", train=before.label, other=other.label)
            self.trains[number] = replace(train, follows=PreviousRun(previous, through))

    def _overridden(self, where: str, limits: Limits, item: Fields) -> Limits:
        if "limits" in item:
            limits = replace(limits, **item["limits"])
            self._check_window(f"{where}/limits", limits)
        return limits

    def _check_window(self, where: str, limits: Limits) -> None:
        window_s = limits.max_advance_s + limits.max_delay_s
        if window_s > self._caps.max_shift_window_s:
            refusal = self._caps.refusal("max_shift_window_s", "wide_window", window_s=window_s)
            self._checked.add(where, refusal)

    def _call(self, where: str, row: Fields, side: str, station_key: str) -> Call | None:
        train = self.direction(where, row, f"{side}_line", f"{side}_direction")
        station = row.get(station_key)
        if train is None or station is None:
            return None
        stop = self._stop_at[side][train].get(station)
        if stop is None:
            self._checked.add(f"{where}/{station_key}", self._not_served(train, station))
            return None
        return Call(train, stop)

    def _not_served(self, train: int, station: str) -> Message:
        near = suggestion(station, self._stop_at["from"][train])
        if station in self.stations:
            return Message(
                "not_served", train=self.trains[train].label, station=station, advice=near
            )
        return Message(
            "unknown_station", station=station, advice=near or suggestion(station, self.stations)
        )

    def _train(self, where: str, row: Fields, line_key: str, key: str, kind: str) -> int | None:
        line, name = row.get(line_key), row.get(key)
        self.check_line(f"{where}/{line_key}", line)
        trains = self.lines.get(line or "")
        if line is None or trains is None or name is None:
            return None
        if name not in trains:
            likely = [
                each
                for each, number in trains.items()
                if kind == "train" or (number or 0) < self.direction_count
            ]
            facts = {"line": line, "kind": kind, "name": name, "advice": suggestion(name, likely)}
            self._checked.add(f"{where}/{key}", "unknown_train", **facts)
        return trains.get(name)
