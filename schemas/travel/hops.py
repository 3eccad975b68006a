"""The evening as arrays: every run from one stop to the next, and the changes between them."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from schemas.arrays import Flags, Ints, expand, group_starts
from schemas.changes import Berth, changes
from schemas.request import Request, Times
from schemas.rosters import idle_in

NONE = -1


class Hops(NamedTuple):
    """Numbered train by train, in calling order, the directions first."""

    train: Ints
    stop: Ints
    """The stop that the hop leaves."""
    start: Ints
    end: Ints
    """Both are berths."""
    leaves: Ints
    arrives: Ints
    may_board: Flags
    may_alight: Flags
    onward: Ints
    """The hop of those who stay aboard, or NONE."""
    station_of: Ints
    track_of: Ints
    """By berth. Lines that share a platform share its track; without a platform it is NONE."""
    is_spaced: Flags
    """By berth: in every plan, each train leaves its track before the next arrives."""
    change_start: Ints
    change_to: Ints
    walk_s: Ints
    """The changes from berth b are those from `change_start[b]` to `change_start[b + 1]`."""

    def is_like(self, other: "Hops") -> bool:
        return all(map(np.array_equal, self, other))

    @property
    def origin(self) -> Ints:
        return self.station_of[self.start]

    @property
    def destination(self) -> Ints:
        return self.station_of[self.end]

    @property
    def station_count(self) -> int:
        return int(self.station_of.max()) + 1


def hops_of(request: Request) -> Hops:
    """At the listed times, with every train running. `retimed` makes a timetable of them."""
    trains = request.all_trains
    number: dict[tuple[str, str, str | None], int] = {}
    berth = np.array(
        [
            number.setdefault((station, train.line, platform), len(number))
            for train in trains
            for station, platform in zip(train.stations, train.platforms, strict=True)
        ]
    )
    berths = [Berth(*each) for each in number]
    counts = np.array([len(train.stations) - 1 for train in trains])
    train, stop = expand(counts)
    call, first = np.arange(len(train)) + train, group_starts(train, len(trains))
    may_board, may_alight = np.ones((2, len(berth)), np.bool_)
    onward = np.where(stop + 1 < counts[train], np.arange(len(train)) + 1, NONE)
    for nth, each in enumerate(trains):
        may_board[[first[nth] + nth + at for at in each.no_boarding]] = False
        may_alight[[first[nth] + nth + at for at in each.no_alighting]] = False
        if each.follows and each.follows.through and counts[nth] and counts[each.follows.train]:
            onward[first[each.follows.train + 1] - 1] = first[nth]
    rows = [(number[start], number[end], walk_s) for start, end, walk_s in changes(request, berths)]
    change_from, change_to, walk_s = np.array(sorted(rows), np.int64).reshape(-1, 3).T
    stations = {station: nth for nth, station in enumerate(request.stations)}
    tracks = {(each.station, each.platform): nth for nth, each in enumerate(berths)}
    track_of = np.array([tracks[at.station, at.platform] if at.platform else NONE for at in berths])
    arrives = np.array([time for each in trains for time in each.arrivals], np.int64)
    leaves = np.array([time for each in trains for time in each.departures], np.int64)
    crowded = np.append(_crowded(track_of[berth], arrives, leaves), NONE)
    return Hops(
        train=train,
        stop=stop,
        start=berth[call],
        end=berth[call + 1],
        leaves=leaves[call],
        arrives=arrives[call + 1],
        may_board=may_board[call],
        may_alight=may_alight[call + 1],
        onward=onward,
        station_of=np.array([stations[each.station] for each in berths]),
        track_of=track_of,
        is_spaced=~np.isin(track_of, crowded) & (request.min_headway_s > 0),
        change_start=group_starts(change_from, len(berths)),
        change_to=change_to,
        walk_s=walk_s,
    )


def _crowded(track: Ints, arrives: Ints, leaves: Ints) -> Ints:
    """The tracks that some train reaches before the one ahead has left, or as it does."""
    turn = np.lexsort((arrives, leaves, track))
    touches = (np.diff(track[turn]) == 0) & (arrives[turn[1:]] <= leaves[turn[:-1]])
    return track[turn[1:]].compress(touches)


def retimed(hops: Hops, plan: Sequence[Times]) -> Hops:
    """The `hops` are the listed ones. An idle train keeps its own, but nobody can use them."""
    leaves = [time for each in plan for time in each.departures[:-1]]
    arrives = [time for each in plan for time in each.arrivals[1:]]
    runs = ~np.isin(hops.train, [*idle_in(plan)])
    return hops._replace(
        may_board=hops.may_board & runs,
        may_alight=hops.may_alight & runs,
        onward=np.where(runs & ~runs[hops.onward], NONE, hops.onward),
        leaves=np.append(leaves, hops.leaves[len(leaves) :]).astype(np.int64),
        arrives=np.append(arrives, hops.arrives[len(arrives) :]).astype(np.int64),
    )


def side_by_side(copies: Sequence[Hops]) -> Hops:
    """Copies of one evening that share their stations, with no change from one to another."""
    first = copies[0]
    joined = Hops(*map(np.concatenate, zip(*copies, strict=True)))
    hop, berth, change = (
        np.repeat(np.arange(len(copies)), len(each))
        for each in (first.train, first.station_of, first.change_to)
    )
    berths, ends = len(first.station_of), np.tile(first.change_start[1:], len(copies))
    return joined._replace(
        start=joined.start + hop * berths,
        end=joined.end + hop * berths,
        onward=np.where(joined.onward == NONE, NONE, joined.onward + hop * len(first.train)),
        change_start=np.append(0, ends + berth * len(first.change_to)),
        change_to=joined.change_to + change * berths,
    )


def onward_changes(hops: Hops) -> tuple[Ints, Ints]:
    """Each hop that riders may alight from, with each change that they can then make."""
    hop, nth = expand(np.diff(hops.change_start)[hops.end] * hops.may_alight)
    return hop, hops.change_start[hops.end[hop]] + nth
