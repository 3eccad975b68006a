"""Trains that a plan brings together where the request does not say whether they share track."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

from schemas.messages import Message
from schemas.request import Request, Times


class _Hop(NamedTuple):
    """A train's run from one station to the next."""

    leaves: int
    left_today: int
    """0 for an extra, which no gap of today's excuses."""
    train: int
    stop: int


def crowding_warnings(request: Request, plan: Sequence[Times]) -> tuple[Message, ...]:
    trains, headway_s = request.all_trains, request.min_headway_s
    times = request.night(plan)
    closest: dict[tuple[int, ...], tuple[int, str, str]] = {}
    for (origin, destination), hops in _hops(request, times).items():
        for ahead, behind in _newly_close(sorted(hops), headway_s):
            if None in (trains[each.train].platforms[each.stop] for each in (ahead, behind)):
                pair = tuple(sorted((ahead.train, behind.train)))
                found = behind.leaves - ahead.leaves, origin, destination
                closest[pair] = min(closest.get(pair, found), found, key=lambda each: each[0])
    named = ((at, [trains[each].label for each in pair]) for pair, at in closest.items())
    pairs = [
        Message("crowded_pair", trains=labels, gap_s=gap_s, origin=origin, destination=destination)
        for (gap_s, origin, destination), labels in sorted(named, key=lambda at: (at[0][0], at[1]))
    ]
    return (Message("trains_crowded", headway_s=headway_s, pairs=pairs),) if pairs else ()


def _hops(request: Request, times: list[Times]) -> dict[tuple[str, str], list[_Hop]]:
    hops = defaultdict(list)
    for number, train in enumerate(request.all_trains):
        for stop, stations in enumerate(pairwise(train.stations * times[number].runs)):
            leaves = times[number].departures[stop]
            hops[stations].append(
                _Hop(leaves, 0 if train.extra else train.departures[stop], number, stop)
            )
    return hops


def _newly_close(hops: list[_Hop], headway_s: int) -> Iterator[tuple[_Hop, _Hop]]:
    for ahead, behind in pairwise(hops):
        allowed_s = min(headway_s, abs(behind.left_today - ahead.left_today))
        if ahead.train != behind.train and behind.leaves - ahead.leaves < allowed_s:
            yield ahead, behind
