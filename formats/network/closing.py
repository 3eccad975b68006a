"""When service stops for the night, judged between each station and the next."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from itertools import pairwise
from typing import NamedTuple

from formats.network.runs import Run
from schemas.clock import DAY_S, HOUR_S, SERVICE_DAY_STARTS_S

LineHop = tuple[str, str, str]
"""A line, a station and the next."""

_SHORTEST_CLOSURE_S = 1.5 * HOUR_S
_EARLIEST_OPENING_S = DAY_S + 2 * HOUR_S
_MORNING_S = DAY_S + SERVICE_DAY_STARTS_S
_LATEST_CLOSING_S = DAY_S + 5 * HOUR_S
_NIGHT_ENDS_S = DAY_S + 6 * HOUR_S


class Closure(NamedTuple):
    last: int
    first: int
    """The departures before it and after it, on the clock of the evening."""

    @property
    def night_s(self) -> int:
        return min(self.first, _NIGHT_ENDS_S) - max(self.last, DAY_S)


def closure(departures: Iterable[int]) -> Closure | None:
    """The long gap that takes up most of the night. None if trains run right through it."""
    gaps = []
    for last, first in pairwise([0, *sorted(departures), 3 * DAY_S]):
        is_at_night = first >= _EARLIEST_OPENING_S and last < _LATEST_CLOSING_S
        if is_at_night and first - last >= _SHORTEST_CLOSURE_S:
            gaps.append(Closure(last, first))
            if first >= _MORNING_S:
                break
    return max(reversed(gaps), key=lambda gap: gap.night_s, default=None)


def never_closing(runs: Sequence[Run]) -> frozenset[LineHop]:
    """Where a rider who misses a train always has another. `runs` go on into the next morning."""
    open_late = {run.line for run in runs if run.is_timed and run.ends >= _EARLIEST_OPENING_S}
    departures: dict[LineHop, list[int]] = defaultdict(list)
    for run in runs:
        if run.is_timed and run.line in open_late:
            for stop, onward in pairwise(run.stops):
                after_s = stop.leaves - run.leaves
                times = (start + after_s for start in run.starts or (run.leaves,))
                departures[run.line, stop.station, onward.station] += times
    return frozenset(hop for hop, times in departures.items() if closure(times) is None)
