"""How much of the day a request needs."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from statistics import median_low

from formats.network.reach import first_closing
from formats.network.runs import Run
from schemas.clock import HOUR_S, SERVICE_DAY_STARTS_S, format_time

QUARTER_S = HOUR_S // 4
_LONGEST_EVENING_S = 4 * HOUR_S
AROUND_S = 2 * HOUR_S
_SPARE_S = 2 * QUARTER_S


def earliest_evening(last_trains: Sequence[Run]) -> int:
    night = median_low(run.leaves for run in last_trains)
    return max(night - night % QUARTER_S - _LONGEST_EVENING_S, SERVICE_DAY_STARTS_S)


def starts_near(
    runs: Sequence[Run], last_trains: Sequence[Run], since: int | None, around_s: int
) -> Iterator[tuple[Run, int]]:
    """Each run and start that is under way after `since`, or near a last train of its stations."""
    until = max(run.ends for run in last_trains) + around_s
    early = [run for run in last_trains if since is None or run.leaves - around_s < since]
    for run in runs:
        if not run.is_timed:
            continue
        periods = [] if since is None else [(since, until)]
        periods += [
            (last.leaves - around_s, last.ends + around_s)
            for last in early
            if not last.alighting.keys().isdisjoint(run.stations)
        ]
        for start in run.starts or (run.leaves,):
            end = run.ends + start - run.leaves
            # A request would read an earlier start as the next night's.
            is_readable = start - (run.leaves - run.stops[0].arrives) >= SERVICE_DAY_STARTS_S
            if is_readable and any(first <= end and start <= last for first, last in periods):
                yield run, start


def single_run(run: Run, start: int) -> Run:
    if not run.starts:
        return run
    metadata = {**run.metadata, "start_time": format_time(start)}
    return replace(run.starting_at(start), starts=(start,), metadata=metadata)


def evening_start(runs: Sequence[Run], neighbours: Mapping[str, set[str]], earliest: int) -> int:
    """A little before the first of the last journeys between any two stations sets off."""
    first = first_closing(runs, neighbours, earliest)
    return max(first - first % QUARTER_S - _SPARE_S, earliest)
