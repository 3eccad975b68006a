"""One train that a file lists as several: twice over, or as portions that run coupled."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

from formats.network.groups import groups_of, lists_of
from formats.network.runs import SHARED_STOPS, Run, Stop

_MOST_PORTIONS = 6
_UNDER_A_HEADWAY_S = 60


class Coupling(NamedTuple):
    """Two runs that are one train for part of their way."""

    one: Run
    other: Run
    stops: tuple[Stop, Stop]
    """Each one's call at the last station that they leave together."""
    is_sure: bool
    """Two lines that meet and part again may just run side by side, on tracks taken for one."""


def without_copies(runs: Sequence[Run]) -> list[Run]:
    """Of a line's runs with the same calls and times, the first stands for all."""

    def calls(run: Run) -> object:
        return (run.line, *(stop[:5] for stop in run.stops)) if run.is_timed else run

    kept = []
    for first, *others in groups_of(runs, calls):
        copies = tuple(run for run in others if not run.direction)
        kept.append(replace(first, copies=copies) if copies else first)
        kept += (run for run in others if run.direction)
    return kept


def with_shared_stops(portion: Run, before: Run | None, after: Run | None) -> Run:
    """With the calls of the train that it divides from, and of the one that it joins."""
    stops = _joined(before.stops, portion.stops, 0) if before else portion.stops
    whole = _joined(stops, after.stops, 1) if after else stops
    shared = [len(stops) - len(portion.stops), len(whole) - len(stops)]
    return replace(portion, stops=whole, metadata={**portion.metadata, SHARED_STOPS: shared})


def _joined(first: tuple[Stop, ...], second: tuple[Stop, ...], trunk: int) -> tuple[Stop, ...]:
    """Where the two meet, the track is the trunk's."""
    ends, starts = meeting = first[-1], second[0]
    if ends.station != starts.station:
        return (*first, *second)
    joint = meeting[trunk]._replace(
        arrival=ends.arrival,
        lets_off=ends.lets_off,
        departure=starts.departure,
        takes_on=starts.takes_on,
    )
    return (*first[:-1], joint, *second[1:])


def couplings(runs: Sequence[Run]) -> list[Coupling]:
    """Two trains cannot be on one track at the same times, so such runs are one train.

    Times are often rounded, so a single hop counts only where both start or both end.
    """
    on_hop = lists_of(
        ((*_place(stop), stop.leaves, *_place(onward), onward.arrives), (run, at))
        for run in runs
        for at, (stop, onward) in enumerate(pairwise(run.stops))
        if stop.track and onward.track
    )
    shared = lists_of(
        ((one, other), (at, other_at))
        for together in on_hop.values()
        for nth, (one, at) in enumerate(together)
        for other, other_at in together[nth + 1 : nth + _MOST_PORTIONS]
        if one is not other
    )
    found = []
    for (one, other), hops in shared.items():
        at, other_at = max(hops)
        ends = at + 2 == len(one.stops), other_at + 2 == len(other.stops)
        if (0, 0) in hops or all(ends) or hops[1:]:
            is_sure = one.line == other.line or 0 in min(hops) or any(ends)
            found.append(Coupling(one, other, (one.stops[at], other.stops[other_at]), is_sure))
    known = {each[:2] for each in found}
    return found + [each for each in _near_copies(runs) if each[:2] not in known]


def _near_copies(runs: Sequence[Run]) -> Iterator[Coupling]:
    """They start and end all but together by one way, though their times or calls differ."""

    def way(run: Run) -> object:
        return run.line, *_place(run.stops[0]), run.stations[-1]

    # The two ways round a ring may well start and end together.
    on_track = (run for run in runs if run.stops[0].track and run.stations[0] != run.stations[-1])
    for alike in groups_of((run for run in on_track if run.is_timed), way):
        for together in _leaving_together(alike):
            for one, other in pairwise(sorted(together, key=lambda run: run.ends)):
                fewer, more = sorted(({*one.stations}, {*other.stations}), key=len)
                if other.ends - one.ends <= _UNDER_A_HEADWAY_S and fewer <= more:
                    yield Coupling(one, other, (one.stops[0], other.stops[0]), is_sure=True)


def _leaving_together(runs: Sequence[Run]) -> Iterator[list[Run]]:
    """A longer string of close departures is a service that really is so frequent."""
    strings: list[list[Run]] = []
    for run in sorted(runs, key=lambda run: run.leaves):
        if not strings or run.leaves - strings[-1][-1].leaves > _UNDER_A_HEADWAY_S:
            strings.append([])
        strings[-1].append(run)
    for string in strings:
        if string[-1].leaves - string[0].leaves <= _UNDER_A_HEADWAY_S:
            yield string
        else:
            yield from groups_of(string, lambda run: run.leaves)


def _place(stop: Stop) -> tuple[str, str | None]:
    return stop.station, stop.track
