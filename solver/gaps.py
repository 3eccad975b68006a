"""How much longer riders wait between two trains than they do today."""

from collections import defaultdict
from collections.abc import Sequence
from itertools import pairwise

from schemas.request import Request, Times, Train
from schemas.result import Gap


def growing_gaps(request: Request, plan: Sequence[Times]) -> tuple[Gap, ...]:
    """Each line's gap that grows most, the largest growth first."""
    times = [*plan, *(Times(each.arrivals, each.departures) for each in request.fixed_trains)]
    by_line: dict[str, list[tuple[Train, Times]]] = defaultdict(list)
    for train, planned in zip(request.all_trains, times, strict=True):
        by_line[train.line].append((train, planned))
    worst = (
        max(_grown(runs), key=_growth, default=None)
        for runs in by_line.values()
        if any(train.departures != planned.departures for train, planned in runs)
    )
    return tuple(sorted(filter(None, worst), key=_growth, reverse=True))


def _grown(runs: list[tuple[Train, Times]]) -> list[Gap]:
    """Of one line. Departures are paired in today's order."""
    departures = defaultdict(list)
    for train, planned in runs:
        calls = zip(train.departures, train.arrivals, planned.departures, strict=True)
        for hop, (today, arrives, leaves) in zip(pairwise(train.stations), calls, strict=False):
            departures[hop].append((today, arrives, train.departures[0], leaves))
    return [
        Gap(runs[0][0].line, station, towards, today_s, plan_s)
        for (station, towards), turns in departures.items()
        for ahead, behind in pairwise(sorted(turns))
        if (plan_s := behind[-1] - ahead[-1]) > (today_s := behind[0] - ahead[0])
    ]


def _growth(gap: Gap) -> tuple[int, int]:
    return gap.plan_s - gap.today_s, gap.plan_s
