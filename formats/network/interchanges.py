"""Which changes between last trains a rider would make, when no flows say so.

A change is sensible if it takes riders from a station that the receiver does not serve to one
that the feeder does not serve. Trains that run side by side get one change for the whole stretch.
"""

from collections import defaultdict
from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

from formats.network.groups import lists_of
from formats.network.last_trains import LONG_BEFORE_S, superseded
from formats.network.runs import Change, ImportedNetwork, Run
from schemas.caps import Caps
from schemas.clock import DAY_S, HOUR_S
from schemas.faults import BadInputError

_CHANGES_PER_TRANSFER = 5
_LONGEST_WAIT_S = 6 * HOUR_S
_MUCH_LONGER_WALK_S = 180


class _Candidate(NamedTuple):
    change: Change
    origins: set[str]
    destinations: set[str]
    walk_s: int


def sensible_changes(network: ImportedNetwork, caps: Caps) -> list[Change]:
    """Sorted by station."""
    reach = {train: _within_reach(network, train) for train in network.trains}
    calling = lists_of((station, train) for train in network.trains for station in train.alighting)
    extras = set(superseded(network.trains))
    chosen: list[Change] = []
    for changes in _possible_changes(network, calling, caps):
        if not extras.isdisjoint((changes[0].feeder, changes[0].receiver)):
            continue
        options = []
        for change in sorted(changes, key=lambda change: (change.alights, change.boards)):
            origins = _origins(change.feeder, change.alights) - reach[change.receiver]
            destinations = _destinations(change.receiver, change.boards) - reach[change.feeder]
            if has_a_next_train(network, change):
                continue
            if origins and destinations and not (walk := network.walk(change)).forbidden:
                options.append(_Candidate(change, origins, destinations, walk.or_default_s))
        best = map(_best_of, _stretches(options))
        joining = (option.change for option in best if _joins_last_trains(option, calling))
        chosen += filter(_is_one_night, joining)
    order = {train: position for position, train in enumerate(network.trains)}
    return sorted(chosen, key=lambda c: (c.start.station, order[c.feeder], order[c.receiver]))


def has_a_next_train(network: ImportedNetwork, change: Change) -> bool:
    """Riders who miss the receiver get wherever it goes by the next train."""
    line, ahead = change.receiver.line, change.receiver.stations[change.boards :]
    return all((line, *hop) in network.all_night for hop in pairwise(ahead))


def _within_reach(network: ImportedNetwork, train: Run) -> set[str]:
    return set(train.alighting).union(*(network.neighbours.get(at, ()) for at in train.alighting))


def _origins(train: Run, alights: int) -> set[str]:
    if not train.stops[alights].lets_off:
        return set()
    return {stop.station for stop in train.stops[:alights] if stop.takes_on}


def _destinations(train: Run, boards: int) -> set[str]:
    if not train.stops[boards].takes_on:
        return set()
    return {stop.station for stop in train.stops[boards + 1 :] if stop.lets_off}


def _possible_changes(
    network: ImportedNetwork, calling: dict[str, list[Run]], caps: Caps
) -> Iterator[list[Change]]:
    """Every place where riders could change, for each feeder and receiver."""
    room = _CHANGES_PER_TRANSFER * caps.max_transfers
    for feeder in network.trains:
        changes = defaultdict(list)
        for station, alights in feeder.alighting.items():
            # Nobody walks to a station that one of the two trains calls at anyway.
            near = sorted(network.neighbours.get(station, set()) - feeder.alighting.keys())
            for to_station in (station, *near):
                for receiver in calling[to_station]:
                    if to_station == station or station not in receiver.boarding:
                        boards = receiver.boarding[to_station]
                        changes[receiver].append(Change(feeder, alights, receiver, boards))
                room -= len(calling[to_station])
        if room < 0:
            raise BadInputError(caps.refusal("max_transfers", "many_meetings"))
        yield from (
            found
            for receiver, found in changes.items()
            if receiver.line != feeder.line or _are_end_to_end(feeder, receiver, calling)
        )


def _are_end_to_end(feeder: Run, receiver: Run, calling: dict[str, list[Run]]) -> bool:
    """Two routes of one line that meet where no last train runs through, so riders must change."""
    joint = feeder.stations[-1]
    return (
        feeder.route != receiver.route
        and {*feeder.stations} & {*receiver.stations} == {joint}
        and not any(
            joint in each.stations[1:-1] for each in calling[joint] if each.line == feeder.line
        )
    )


def _stretches(options: list[_Candidate]) -> list[list[_Candidate]]:
    """Options are on one stretch until both trains have had a station to themselves."""
    stretches: list[list[_Candidate]] = []
    for option in options:
        before = stretches[-1][-1] if stretches else None
        if before and (
            before.origins == option.origins or before.destinations == option.destinations
        ):
            stretches[-1].append(option)
        else:
            stretches.append([option])
    return stretches


def _best_of(stretch: list[_Candidate]) -> _Candidate:
    """Trains that run opposite ways: where they first meet. Else: where the most can change.

    Nobody takes a long walk to another station for a change that they can make inside one.
    """
    inside = [each.walk_s for each in stretch if each.change.is_in_one_station]
    longest_s = min(inside, default=DAY_S) + _MUCH_LONGER_WALK_S
    stretch = [each for each in stretch if each.change.is_in_one_station or each.walk_s < longest_s]
    if stretch[-1].change.boards < stretch[0].change.boards:
        return min(
            stretch, key=lambda each: (each.change.alights - each.change.boards, each.walk_s)
        )
    return max(
        reversed(stretch),
        key=lambda each: (len(each.origins) * len(each.destinations), -(each.walk_s // 60)),
    )


def _joins_last_trains(option: _Candidate, calling: dict[str, list[Run]]) -> bool:
    """False if later trains make all of the same journeys, to the change or from it."""
    change, origins, destinations, _ = option
    feeder, arriving, receiver, leaving = change.feeder, change.start, change.receiver, change.end
    for other in calling[arriving.station]:
        at = other.alighting[arriving.station]
        if _supersedes(other, feeder, other.stops[at].arrives - arriving.arrives):
            origins = origins - _origins(other, at)
    for other in calling[leaving.station]:
        at = other.boarding[leaving.station]
        if _supersedes(other, receiver, other.stops[at].leaves - leaving.leaves):
            destinations = destinations - _destinations(other, at)
    return bool(origins and destinations)


def _supersedes(other: Run, train: Run, later_s: int) -> bool:
    """Another line's last train does only if it is much later, as after a peak express.

    A train that goes the other way round a ring reaches the same stations, but at other times.
    """
    if not (other.is_timed and train.is_timed) or later_s <= 0:
        return False
    if other.line != train.line and later_s < LONG_BEFORE_S:
        return False
    hops, others = set(pairwise(train.stations)), set(pairwise(other.stations))
    return len(hops & others) >= sum((to, start) in others for start, to in hops)


def _is_one_night(change: Change) -> bool:
    """A line that ends at noon has a last train too, but nobody changes to the night's from it."""
    arrives, leaves = change.start.arrival, change.end.departure
    return arrives is None or leaves is None or abs(leaves - arrives) <= _LONGEST_WAIT_S
