"""What a plan does to each line's departures: the gaps that grow, and the last trains lost."""

from collections import defaultdict
from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

from schemas.request import Request, Times
from schemas.result import EarlierLastTrain, Gap, LineClosing, Rule
from schemas.rosters import idle_in
from schemas.separations import separations


class _Departure(NamedTuple):
    turn: tuple[int, int, int]
    today: int | None
    plan: int | None
    """None if the train does not run then."""


_ByHop = list[tuple[tuple[str, str, str], list[_Departure]]]


def growing_gaps(by_hop: _ByHop) -> tuple[Gap, ...]:
    """Each line's gap that grows most, the largest growth first."""
    by_line: dict[str, list[Gap]] = defaultdict(list)
    for hop, departures in by_hop:
        today = _gaps_before([each for each in departures if each.today is not None], "today")
        planned = _gaps_before([each for each in departures if each.plan is not None], "plan")
        by_line[hop[0]] += [
            Gap(*hop, today[each], plan_s)
            for each, plan_s in planned.items()
            if plan_s > today.get(each, plan_s)
        ]
    worst = (max(gaps, key=_growth) for gaps in by_line.values() if gaps)
    return tuple(sorted(worst, key=_growth, reverse=True))


def earlier_last_trains(by_hop: _ByHop) -> tuple[EarlierLastTrain, ...]:
    found = []
    for hop, departures in by_hop:
        today = max((each.today for each in departures if each.today is not None), default=None)
        last = max((each.plan for each in departures if each.plan is not None), default=None)
        if today is not None and (last is None or last < today):
            found.append(EarlierLastTrain(*hop, today, last))
    return tuple(found)


def closings(request: Request, plan: Sequence[Times]) -> tuple[LineClosing, ...]:
    def ends(night: list[Times]) -> dict[str, int]:
        runs = zip(request.all_trains, night, strict=True)
        return dict(sorted((train.line, times.arrivals[-1]) for train, times in runs if times.runs))

    today, planned = ends(request.night(request.today)), ends(request.night(plan))
    lines = dict.fromkeys(train.line for train in request.trains)
    return tuple(LineClosing(line, today.get(line), planned.get(line)) for line in lines)


def at_gap_limit(request: Request, plan: Sequence[Times]) -> set[int]:
    """The trains that run later than listed, and that only the gap keeps from one more step."""
    trains, night = request.trains, request.night(plan)
    if all(train.limits.max_gap_s is None for train in trains):
        return set()
    return {
        number
        for each in separations(request, idle_in(plan))
        if each.rule is Rule.GAP and (number := each.behind.train) < len(trains)
        if 0 <= each.spare_s(night) < trains[number].limits.step_s
        if 0
        < plan[number].arrivals[-1] - trains[number].arrivals[-1]
        < trains[number].latest_end_shift_s
    }


def departures_by_hop(request: Request, plan: Sequence[Times]) -> _ByHop:
    """By line, station and next station, in the listed order. Only for the lines that change."""
    runs = list(zip(request.all_trains, request.night(plan), strict=True))
    changed = {train.line for train, times in runs if times != train.today}
    found = defaultdict(list)
    for train, times in runs:
        for stop, hop in enumerate(pairwise(train.stations) if train.line in changed else ()):
            listed = train.departures[stop]
            turn = listed, train.arrivals[stop], train.departures[0]
            leaves = None if train.extra else listed, times.departures[stop] if times.runs else None
            found[train.line, *hop].append(_Departure(turn, *leaves))
    return [(hop, sorted(each, key=lambda at: at.turn)) for hop, each in found.items()]


def _gaps_before(departures: list[_Departure], when: str) -> dict[_Departure, int]:
    return {b: getattr(b, when) - getattr(a, when) for a, b in pairwise(departures)}


def _growth(gap: Gap) -> tuple[int, int]:
    return gap.plan_s - gap.today_s, gap.plan_s
