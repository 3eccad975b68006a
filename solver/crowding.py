"""Trains that a plan brings together where the request does not say whether they share track."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

from schemas.faults import listed
from schemas.request import Request, Times


class _Hop(NamedTuple):
    """A train's run from one station to the next."""

    leaves: int
    left_today: int
    train: int
    stop: int


def crowding_warnings(request: Request, plan: Sequence[Times]) -> tuple[str, ...]:
    trains, headway_s = request.all_trains, request.min_headway_s
    times = [*plan, *(Times(each.arrivals, each.departures) for each in request.fixed_trains)]
    closest: dict[tuple[int, ...], tuple[int, str]] = {}
    for (origin, destination), hops in _hops(request, times).items():
        for ahead, behind in _newly_close(sorted(hops), headway_s):
            if None in (trains[each.train].platforms[each.stop] for each in (ahead, behind)):
                pair, gap_s = (
                    tuple(sorted((ahead.train, behind.train))),
                    behind.leaves - ahead.leaves,
                )
                labels = " and ".join(trains[each].label for each in pair)
                told = gap_s, f"{labels} ({gap_s} s apart from {origin} to {destination})"
                closest[pair] = min(closest.get(pair, told), told, key=lambda each: each[0])
    if not closest:
        return ()
    return (
        f"The plan brings trains within the headway of {headway_s} s over the same stations: "
        f"{listed(text for _, text in sorted(closest.values()))}. If they share track, it cannot "
        "be run: give their stops a platform, and they are kept apart.",
    )


def _hops(request: Request, times: list[Times]) -> dict[tuple[str, str], list[_Hop]]:
    hops = defaultdict(list)
    for number, train in enumerate(request.all_trains):
        for stop, stations in enumerate(pairwise(train.stations)):
            leaves = times[number].departures[stop]
            hops[stations].append(_Hop(leaves, train.departures[stop], number, stop))
    return hops


def _newly_close(hops: list[_Hop], headway_s: int) -> Iterator[tuple[_Hop, _Hop]]:
    for ahead, behind in pairwise(hops):
        allowed_s = min(headway_s, abs(behind.left_today - ahead.left_today))
        if ahead.train != behind.train and behind.leaves - ahead.leaves < allowed_s:
            yield ahead, behind
