"""Every change that a rider could make between the evening's trains, by line and track."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import product
from typing import NamedTuple

from formats.network.runs import Change, ImportedNetwork, Run


class LineTrack(NamedTuple):
    station: str
    line: str
    track: str | None


def places_of(change: Change) -> tuple[LineTrack, LineTrack]:
    start, end = change.start, change.end
    return (
        LineTrack(start.station, change.feeder.line, start.track),
        LineTrack(end.station, change.receiver.line, end.track),
    )


def typical_changes(network: ImportedNetwork, runs: Sequence[Run]) -> Iterator[Change]:
    """One for each pair of places. Its trains have no id, so no rule for a single trip applies."""
    arriving: dict[str, dict[LineTrack, tuple[Run, int]]] = defaultdict(dict)
    leaving: dict[str, dict[LineTrack, tuple[Run, int]]] = defaultdict(dict)
    for run in runs:
        anonymous = replace(run, id="")
        for at, stop in enumerate(run.stops):
            place = LineTrack(stop.station, run.line, stop.track)
            if at > 0 and stop.lets_off:
                arriving[stop.station].setdefault(place, (anonymous, at))
            if at + 1 < len(run.stops) and stop.takes_on:
                leaving[stop.station].setdefault(place, (anonymous, at))
    for station in sorted(arriving):
        for to_station in (station, *sorted(network.neighbours.get(station, ()))):
            for start, end in product(arriving[station].values(), leaving[to_station].values()):
                yield Change(*start, *end)
