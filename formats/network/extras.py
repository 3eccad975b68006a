"""Trains to offer behind each line's last: their stops, their times and their vehicles."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import pairwise
from statistics import median_low

from formats.network.closing import LineHop
from formats.network.curfews import Curfews
from formats.network.groups import groups_of, lists_of
from formats.network.last_trains import LONG_BEFORE_S, Pattern, superseded
from formats.network.reach import AROUND_S
from formats.network.runs import (
    COPY_OF,
    CURFEW,
    LISTED_NEXT_DAY,
    START_TIME,
    VEHICLE_OF,
    Predecessor,
    Run,
    Stop,
)
from schemas.clock import HOUR_S, format_time
from schemas.fields import LONGEST_NAME, clean_name
from schemas.request import DEFAULT_HEADWAY_S, DEFAULT_TURNAROUND_S

ASSUMED_HEADWAY_S = 10 * 60
_LAST_GAPS = 3
_LONGEST_HEADWAY_S = HOUR_S
_LONGEST_WAIT_S = HOUR_S
_BEST_LAYOVER_S = 20 * 60
"""Enough to turn after the usual longest delay, and short enough for the crew to be there."""


def models(trains: Sequence[Run], all_night: Collection[LineHop]) -> list[Run]:
    """The last trains to copy: those that end near their line's close, but for short-turns."""
    needless = set(superseded(trains))
    closing = (
        run
        for run in trains
        if run not in needless and any(hop not in all_night for hop, _ in _hops(run))
    )
    chosen: set[Run] = set()
    for of_line in groups_of(closing, lambda run: run.line):
        closes = max(run.ends for run in of_line)
        rides = {r: Pattern(r).rides.keys() for r in of_line if closes - r.ends <= LONG_BEFORE_S}
        longest: list[Run] = []
        for run in sorted(rides, key=lambda run: (-len(rides[run]), -run.ends)):
            if rides[run] and not any(rides[run] <= rides[other] for other in longest):
                longest.append(run)
        chosen.update(longest)
    return [run for run in trains if run in chosen]


class Slots:
    """Where one more train fits, among the evening's and the extras before it."""

    def __init__(self, runs: Sequence[Run], all_night: Collection[LineHop]) -> None:
        self._calls: dict[tuple[str, str | None], list[tuple[Run, int]]] = defaultdict(list)
        for run in runs:
            self._occupy(run)
        tonight = [run for run in runs if not run.next_day]
        leaving = lists_of((hop, stop.leaves) for run in tonight for hop, stop in _hops(run))
        self._last = {hop: max(times) for hop, times in leaving.items() if hop not in all_night}
        self._headways = {hop: s for hop in self._last if (s := _late_headway_s(leaving[hop]))}
        # The next morning's trains are known only until then.
        self._until = max(run.ends for run in tonight) + AROUND_S

    def knows_headway(self, model: Run) -> bool:
        return any(hop in self._headways for hop, _ in _hops(model))

    def behind(self, model: Run) -> Run | None:
        """A headway behind its line's last train at every stop, or as soon after as is clear."""
        unknown_s = 0 if self.knows_headway(model) else ASSUMED_HEADWAY_S
        wanted_s = later_s = max(
            self._last[hop] + self._headways.get(hop, unknown_s) - stop.leaves
            for hop, stop in _hops(model)
            if hop in self._last
        )
        for since, until in sorted(self._clashes(model)):
            if since < later_s < until:
                later_s = until
        if later_s - wanted_s > _LONGEST_WAIT_S or model.ends + later_s > self._until:
            return None
        return model.starting_at(model.leaves + later_s)

    def take(self, extra: Run) -> None:
        self._occupy(extra)
        self._last |= {hop: stop.leaves for hop, stop in _hops(extra) if hop in self._last}

    def _occupy(self, run: Run) -> None:
        for at, stop in enumerate(run.stops):
            if stop.track:
                self._calls[stop.station, stop.track].append((run, at))

    def _clashes(self, model: Run) -> Iterator[tuple[int, int]]:
        """The shifts between which a copy would be too near another train, or pass it."""
        met: dict[Run, tuple[int, int, int]] = {}
        for stop in model.stops:
            here: dict[Run, tuple[int, int, int]] = {}
            for other, at in self._calls[stop.station, stop.track]:
                since = other.stops[at].arrives - DEFAULT_HEADWAY_S - stop.leaves
                until = other.stops[at].leaves + DEFAULT_HEADWAY_S - stop.arrives
                here.setdefault(other, (at, since, until))
                if (before := met.get(other)) and before[0] < at:
                    since, until = min(since, before[1]), max(until, before[2])
                yield since, until
            met |= here


def _hops(run: Run) -> Iterator[tuple[LineHop, Stop]]:
    return (((run.line, at.station, onward.station), at) for at, onward in pairwise(run.stops))


def _late_headway_s(departures: Iterable[int]) -> int | None:
    gaps = [after - before for before, after in pairwise(sorted(set(departures)))]
    usual = [gap for gap in gaps[-_LAST_GAPS:] if gap <= _LONGEST_HEADWAY_S]
    return median_low(usual) if usual else None


def offered(
    last_trains: Sequence[Run], count: int, slots: Slots, curfews: Curfews
) -> dict[Run, Run]:
    """Each extra, with the train that it copies. Branches take turns, as they do today."""
    extras = {}
    for number in range(1, count + 1):
        for model in sorted(last_trains, key=lambda run: run.leaves):
            if (copy := slots.behind(model)) and not curfews.is_late(copy):
                slots.take(copy)
                extras[_as_extra(copy, number, curfews.of(model))] = model
    return extras


def _as_extra(copy: Run, number: int, curfew: int | None) -> Run:
    metadata = {key: value for key, value in copy.metadata.items() if key != START_TIME}
    name = f"extra {copy.direction}" if number == 1 else f"extra {number} {copy.direction}"
    return Run(
        copy.line,
        clean_name(name[:LONGEST_NAME]),
        copy.stops,
        limits={} if curfew is None else {CURFEW: format_time(curfew)},
        metadata=metadata | ({COPY_OF: copy.id} if copy.id else {}),
        runs_before_s=copy.runs_before_s,
    )


def with_vehicles(
    extras: Iterable[Run], runs: Sequence[Run], follows: Mapping[Run, Predecessor]
) -> dict[Run, Run | None]:
    """Each extra, and the run whose vehicle it takes: one of its line that has no more work."""
    busy = {before for before, _ in follows.values()}
    known = (run for run in runs if run.block and not run.starts)
    free = []
    for worked in groups_of(known, lambda run: run.block):
        *others, last = sorted(worked, key=lambda run: run.ends)
        is_done = last not in busy and not last.runs_on_s and not last.next_day
        if is_done and all(run.ends <= last.leaves for run in others):
            free.append(last)
    vehicles: dict[Run, Run | None] = {}
    for extra in sorted(extras, key=lambda run: run.leaves):
        layovers = {
            run: layover_s
            # One that comes from a depot brings its vehicle from there.
            for run in (() if extra.runs_before_s else free)
            if (run.line, run.stations[-1]) == (extra.line, extra.stations[0])
            and (layover_s := extra.stops[0].arrives - run.stops[-1].leaves) <= _LONGEST_WAIT_S
            and layover_s >= DEFAULT_TURNAROUND_S
        }
        taken = min(layovers, key=lambda run: abs(layovers[run] - _BEST_LAYOVER_S), default=None)
        if taken:
            free.remove(taken)
            trip = {"trip_id": taken.id, LISTED_NEXT_DAY: LISTED_NEXT_DAY in taken.metadata}
            extra = replace(extra, metadata={**extra.metadata, VEHICLE_OF: trip})
        vehicles[extra] = taken
    return vehicles
