"""The changes that a row of flows stands for."""

from functools import cached_property
from typing import NamedTuple

from formats.network.interchanges import sensible_changes
from formats.network.names import NameNotFoundError, Trains
from formats.network.runs import Change, ImportedNetwork, Run
from schemas.caps import Caps
from schemas.faults import suggestion


class Flow(NamedTuple):
    """Its names as they are written."""

    station: str
    from_line: str
    from_direction: str | None
    to_line: str
    to_direction: str | None
    to_station: str | None


class FlowChanges:
    def __init__(self, network: ImportedNetwork, trains: Trains, caps: Caps) -> None:
        self._network, self._trains, self._caps = network, trains, caps

    def __call__(self, flow: Flow) -> list[Change]:
        """One, if it names both directions. An error's `kind` is the field at fault."""
        feeders, has_feeder = self._meant("from", flow.from_line, flow.from_direction)
        receivers, has_receiver = self._meant("to", flow.to_line, flow.to_direction)
        station = self._station("station", flow.station, feeders)
        calling = [run for run in feeders if station in run.alighting]
        if not calling:
            raise self._not_served("station", station, feeders, has_feeder)
        to_station = self._boarded_at(flow, station, receivers, has_receiver)
        boarded = [run for run in receivers if to_station in run.boarding]
        if has_feeder and has_receiver:
            return [_change(calling[0], station, boarded[-1], to_station)]
        every = [_change(one, station, other, to_station) for one in calling for other in boarded]
        useful = [change for change in every if _leads_somewhere_new(change)]
        if found := [change for change in every if change in self._sensible] or useful:
            return found
        lines = {"from_line": feeders[0].line, "to_line": receivers[0].line}
        raise NameNotFoundError("station", "flows_no_change", station=station, **lines)

    @cached_property
    def _sensible(self) -> set[Change]:
        return set(sensible_changes(self._network, self._caps))

    def _meant(self, side: str, written_line: str, direction: str | None) -> tuple[list[Run], bool]:
        """The trains, and whether one was named."""
        try:
            line = self._trains.line(written_line)
            train = self._trains.train(line, direction)
        except NameNotFoundError as error:
            error.kind = f"{side}_{error.kind}"
            raise
        if train:
            # With the trains that were spliced onto it in its published column.
            others = (
                run for run in self._network.directions if run.line == line and run is not train
            )
            return [train, *(run for run in others if run.heading == train.direction)], True
        last = [run for run in self._network.trains if run.line == line]
        return last or [run for run in self._network.freed if run.line == line], False

    def _station(self, field: str, written: str, trains: list[Run]) -> str:
        served = {at for run in trains for at in run.stations}
        return self._trains.find(field, self._trains.stations, written, served) or written

    def _boarded_at(self, flow: Flow, station: str, receivers: list[Run], is_named: bool) -> str:
        served = {at for run in receivers for at in run.stations}
        if flow.to_station:
            if (station := self._station("to_station", flow.to_station, receivers)) in served:
                return station
            raise self._not_served("to_station", station, receivers, is_named)
        # The same name may stand for another station on the other line.
        if len(self._trains.stations.fitting(flow.station, served) & served) == 1:
            return self._station("station", flow.station, receivers)
        near = {station} & served or self._network.neighbours.get(station, set()) & served
        if len(near) == 1:
            return near.pop()
        raise self._not_served("station", station, receivers, is_named)

    def _not_served(
        self, field: str, station: str, trains: list[Run], is_named: bool
    ) -> NameNotFoundError:
        near = suggestion(station, dict.fromkeys(at for run in trains for at in run.stations))
        if station not in self._trains.served:
            near = near or suggestion(station, sorted(self._trains.served))
            return NameNotFoundError(field, "unknown_station", station=station, advice=near)
        label = f"{trains[0].line} ({trains[0].direction})" if is_named else trains[0].line
        return NameNotFoundError(field, "not_served", train=label, station=station, advice=near)


def _change(feeder: Run, station: str, receiver: Run, to_station: str) -> Change:
    return Change(feeder, feeder.alighting[station], receiver, receiver.boarding[to_station])


def _leads_somewhere_new(change: Change) -> bool:
    """Not from a train that starts there, nor back the way that it came."""
    feeder, alights, receiver, boards = change
    behind, ahead = set(feeder.stations[:alights]), set(receiver.stations[boards + 1 :])
    return feeder is not receiver and bool(behind and ahead - behind)
