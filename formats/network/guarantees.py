"""Changes that a file guarantees: the receiver waits, so the time that it allows is enough."""

from bisect import bisect_left
from collections.abc import Callable, Iterable, Iterator, Sequence, Set
from dataclasses import replace
from functools import partial
from itertools import product

from formats.network.changes import LineTrack, places_of
from formats.network.groups import grouped, lists_of
from formats.network.runs import (
    Change,
    ChangeWalk,
    ImportedNetwork,
    Run,
    Source,
    Timetable,
    TransferRow,
)
from schemas.messages import Message, Notes

_LONGEST_TIMED_WAIT_S = 15 * 60
_LONGEST_WAIT_S = 2 * 60 * 60


def guaranteed_changes(runs: Sequence[Run], timetable: Timetable) -> dict[Change, bool]:
    """Those that today's times make, and whether the guarantee names their two trains.

    A guarantee for a stop or a route is for the next train from each track, if that leaves soon.
    """
    leaving = lists_of(
        (stop.station, (stop.leaves, run, at))
        for run in runs
        for at, stop in enumerate(run.stops[:-1])
        if stop.takes_on and timetable.guaranteed_at
    )
    for calls in leaving.values():
        calls.sort(key=lambda call: call[0])
    return {
        change: is_named
        for feeder in runs
        for alights, stop in enumerate(feeder.stops)
        if alights and stop.lets_off and stop.station in timetable.guaranteed_at
        for station in (stop.station, *sorted(timetable.neighbours.get(stop.station, ())))
        for change, is_named in _waiting_for(feeder, alights, leaving[station], timetable)
    }


def _waiting_for(
    feeder: Run, alights: int, calls: list[tuple[int, Run, int]], timetable: Timetable
) -> Iterator[tuple[Change, bool]]:
    arrives = feeder.stops[alights].arrives
    served: set[LineTrack] = set()
    for leaves, receiver, boards in calls[bisect_left(calls, arrives, key=lambda call: call[0]) :]:
        wait_s, change = leaves - arrives, Change(feeder, alights, receiver, boards)
        if wait_s > (_LONGEST_WAIT_S if timetable.guaranteed_trips else _LONGEST_TIMED_WAIT_S):
            break
        ids = ((one.id, other.id) for one in feeder.listings for other in receiver.listings)
        is_next = wait_s <= _LONGEST_TIMED_WAIT_S and places_of(change)[1] not in served
        if (is_next and _leads_on(change)) or not timetable.guaranteed_trips.isdisjoint(ids):
            guarantee = timetable.walk(change).guarantee
            if guarantee and wait_s >= guarantee.least_s and (is_next or guarantee.names_trips):
                served.add(places_of(change)[1])
                yield change, guarantee.names_trips


def _leads_on(change: Change) -> bool:
    """To a station that the feeder does not serve."""
    return not change.feeder.alighting.keys() >= {*change.receiver.stations[change.boards + 1 :]}


def note_unkept(
    timetable: Timetable,
    runs: Sequence[Run],
    kept: Iterable[Change],
    moving: Set[Run],
    notes: Notes,
) -> None:
    """The guarantees between two trips that today's times do not make, where either may move."""
    of_id = lists_of((each.id, run) for run in runs if not run.starts for each in run.listings)
    made = {(change.feeder, change.receiver) for change in kept}
    unkept = []
    for feeder, receiver in sorted(timetable.guaranteed_trips):
        pairs = [*product(of_id[feeder], of_id[receiver])]
        if made.isdisjoint(pairs) and any(not moving.isdisjoint(pair) for pair in pairs):
            unkept.append(Message("guaranteed_trips", feeder=feeder, receiver=receiver))
    if unkept:
        notes.add("guarantees_not_kept", transfers=unkept)


def with_timed_walks(timetable: Timetable, changes: Iterable[Change], notes: Notes) -> Timetable:
    """A guaranteed change takes no longer than the least that today's times allow there."""
    tightest = {at: min(alike, key=_allowed_s) for at, alike in grouped(changes, places_of).items()}
    shorter = [c for c in tightest.values() if _allowed_s(c) < timetable.walk(c).or_default_s]
    if not shorter:
        return timetable
    shown = (Message("timed_walk", change=_described(c), walk_s=_allowed_s(c)) for c in shorter)
    notes.add("timed_walks", walks=shown)
    allowed = {places_of(change): _allowed_s(change) for change in shorter}
    return replace(timetable, walk=partial(_walk, timetable.walk, allowed))


def _allowed_s(change: Change) -> int:
    return change.end.leaves - change.start.arrives


def _walk(
    given: Callable[[Change], ChangeWalk],
    allowed: dict[tuple[LineTrack, LineTrack], int],
    change: Change,
) -> ChangeWalk:
    walk, allowed_s = given(change), allowed.get(places_of(change))
    # A request's walks cannot name a train, so the typical one, with no id, gets this time too.
    applies = walk.guarantee or not change.feeder.id
    if allowed_s is None or not applies or walk.forbidden or allowed_s >= walk.or_default_s:
        return walk
    return walk._replace(seconds=allowed_s, source=Source.TRANSFERS)


def with_required(
    transfers: list[TransferRow], network: ImportedNetwork, passengers: int, notes: Notes
) -> list[TransferRow]:
    """The plan must keep the guarantees. A row of the user's that says otherwise is believed."""
    due = set(network.guarantees)
    rows = [
        row._replace(required=True)
        if row.change in due and row.required is None and _connects(row.change, row.walk_s, network)
        else row
        for row in transfers
    ]
    listed = {row.change for row in rows}
    rows += (
        TransferRow(change, passengers, network.walk(change).seconds, required=True)
        for change in network.guarantees
        if change not in listed and _connects(change, None, network)
    )
    if kept := [row.change for row in rows if row.required and row.change in due]:
        notes.add("guaranteed_transfers", transfers=map(_described, dict.fromkeys(kept)))
    return rows


def _connects(change: Change, walk_s: float | None, network: ImportedNetwork) -> bool:
    walk = network.walk(change)
    needed_s = walk.or_default_s if walk_s is None else walk_s
    return not walk.forbidden and _allowed_s(change) >= needed_s


def _described(change: Change) -> Message:
    lines = {"from_line": change.feeder.line, "to_line": change.receiver.line}
    return Message("change_at", station=change.start.station, time=change.start.arrives, **lines)
