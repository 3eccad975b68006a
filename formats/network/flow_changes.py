"""The changes that a row of flows stands for."""

from collections.abc import Iterator
from contextlib import contextmanager
from functools import cached_property
from typing import NamedTuple

from formats.network.interchanges import sensible_changes
from formats.network.names import NameNotFoundError, Trains, spelling
from formats.network.runs import Change, ImportedNetwork, Run
from schemas.caps import Caps
from schemas.faults import suggestion
from schemas.sentences import quote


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
        with _on_side("from"):
            feeders, has_feeder = self._meant(flow.from_line, flow.from_direction)
        with _on_side("to"):
            receivers, has_receiver = self._meant(flow.to_line, flow.to_direction)
        station = spelling(flow.station, {at for run in feeders for at in run.stations})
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
        raise NameNotFoundError(
            "station",
            f"No last train of {feeders[0].line} brings riders to {quote(station)} for one of "
            f"{receivers[0].line} that goes on from there. Give the directions, or delete the row.",
        )

    @cached_property
    def _sensible(self) -> set[Change]:
        return set(sensible_changes(self._network, self._caps))

    def _meant(self, written_line: str, direction: str | None) -> tuple[list[Run], bool]:
        """The trains, and whether one was named."""
        line = self._trains.line(written_line)
        if train := self._trains.train(line, direction):
            return self._trains.parts(train), True
        last = [run for run in self._network.trains if run.line == line]
        return last or [run for run in self._network.freed if run.line == line], False

    def _boarded_at(self, flow: Flow, station: str, receivers: list[Run], is_named: bool) -> str:
        served = {at for run in receivers for at in run.stations}
        to_station = spelling(flow.to_station or flow.station, served)
        if to_station in served:
            return to_station
        near = self._network.neighbours.get(station, set()) & served
        if flow.to_station is None and (len(near) == 1 or station in served):
            return station if station in served else near.pop()
        field = "to_station" if flow.to_station else "station"
        raise self._not_served(field, flow.to_station or station, receivers, is_named)

    def _not_served(
        self, field: str, station: str, trains: list[Run], is_named: bool
    ) -> NameNotFoundError:
        near = suggestion(station, dict.fromkeys(at for run in trains for at in run.stations))
        if station not in self._trains.stations:
            near = near or suggestion(station, sorted(self._trains.stations))
            return NameNotFoundError(field, f"Unknown station {quote(station)}.{near}")
        label = f"{trains[0].line} ({trains[0].direction})" if is_named else trains[0].line
        return NameNotFoundError(field, f"{label} does not call at {quote(station)}.{near}")


@contextmanager
def _on_side(side: str) -> Iterator[None]:
    try:
        yield
    except NameNotFoundError as error:
        error.kind = f"{side}_{error.kind}"
        raise


def _change(feeder: Run, station: str, receiver: Run, to_station: str) -> Change:
    return Change(feeder, feeder.alighting[station], receiver, receiver.boarding[to_station])


def _leads_somewhere_new(change: Change) -> bool:
    """Not from a train that starts there, nor back the way that it came."""
    feeder, alights, receiver, boards = change
    behind, ahead = set(feeder.stations[:alights]), set(receiver.stations[boards + 1 :])
    return feeder is not receiver and bool(behind and ahead - behind)
