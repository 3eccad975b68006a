"""Where a train ends, in a table of departures, which has no time for that station."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from itertools import pairwise
from typing import NamedTuple

from formats.network.groups import sets_of
from formats.network.names import plainly
from formats.network.runs import Stop
from formats.timetable.listing import ListedCall, Listing
from formats.timetable.words import destination_in, is_direction, is_ring

Stops = tuple[Stop, ...]

_LONGEST_LAST_HOP_S = 30 * 60
_LEAST_STOPS_OF_A_RING = 3


class Placed(NamedTuple):
    parts: list[Stops]
    """Two if the times fall back on the way, where a column goes on with an earlier train."""
    calls: Sequence[ListedCall]
    """In calling order, with those that have no time."""
    is_reversed: bool = False


class Termini:
    def __init__(self, placed: Mapping[Listing, Placed]) -> None:
        self.hops: dict[tuple[str, str, str], list[int]] = defaultdict(list)
        """By line, and the stations at either end: the running times."""
        timed = {
            each: at.parts for each, at in placed.items() if at.parts[0][0].arrival is not None
        }
        for each, parts in timed.items():
            for one, other in (hop for part in parts for hop in pairwise(part)):
                self.hops[each.line, one.station, other.station].append(other.arrives - one.leaves)
        self._of_line = sets_of((each.line, call.station) for each in placed for call in each.calls)
        self._plain = {at: plainly(at) for line in self._of_line.values() for at in line}
        self._named: dict[str, set[str]] = {}
        self._starts = sets_of(
            ((each.line, parts[0][1].station), parts[0][0].station)
            for each, parts in timed.items()
            if parts[0][1:]
        )
        """By a line's station: the origins that are one hop before it."""
        self._timed_ends = {
            (each.line, parts[-1][-1].station)
            for each, parts in timed.items()
            if parts[-1][-1].station in self._named_in(each.direction)
        }

    def missing(self, listing: Listing, placed: Placed, stops: Stops) -> tuple[str, int | None]:
        """The station after its last time, if any, and how long other trains take to get there."""
        at = max(at for at, call in enumerate(placed.calls) if call.times)
        last, blanks = placed.calls[at], placed.calls[at + 1 :]
        if not last.departure or last.station != stops[-1].station:
            return "", None
        served = [stop.station for stop in stops]
        found = [
            (station, self._running_s(listing.line, last.station, station))
            for station in self._candidates(listing, served, last, blanks)
        ]
        return min(found, key=lambda each: each[1] is None, default=("", None))

    def is_named(self, listing: Listing) -> bool:
        return bool(self._named_in(listing.direction))

    def unlisted(self, listing: Listing, placed: Placed) -> str:
        """The place that it leaves its last row for, if no row has that name or a longer one."""
        last, end = placed.calls[-1], placed.parts[-1][-1]
        leaves = last.departure and (not last.arrival or end.leaves > end.arrives)
        if not (leaves and (place := destination_in(listing.direction))):
            return ""
        return "" if self._named_in(place) or plainly(place) in self._plain[last.station] else place

    def _candidates(
        self, listing: Listing, served: list[str], last: ListedCall, blanks: Sequence[ListedCall]
    ) -> Iterator[str]:
        line, named = listing.line, self._named_in(listing.direction)
        is_round = (
            is_ring(f"{line} {listing.direction}")
            and len(set(served)) == len(served) >= _LEAST_STOPS_OF_A_RING
            and self._of_line[line] == set(served)
        )
        if is_round and not last.arrival and named <= {served[0]}:
            yield served[0]
        elif named:
            # Where others that are bound for it have a time there, one without it turns short.
            ahead = sorted(named.difference(served))
            yield from (each for each in ahead if (line, each) not in self._timed_ends)
            # A loop is bound for a station that it has called at before.
            behind = sorted(named.intersection(served[:-2])) if served[-1] not in named else []
            is_bound = is_direction(listing.direction)
            yield from (at for at in behind if is_bound or self._running_s(line, served[-1], at))
        elif len(blanks) == 1:
            if (line, last.station, blanks[0].station) not in self.hops:
                yield blanks[0].station
        elif not last.arrival and self._way_back_lacks_terminus(line, served):
            origins = sorted(self._starts.get((line, last.station), set()).difference(served))
            ahead = [each for each in origins if (line, last.station, each) not in self.hops]
            yield from ahead if len(ahead) == 1 else ()

    def _way_back_lacks_terminus(self, line: str, served: list[str]) -> bool:
        """Trains come back over its stations, but none is timed into its origin."""
        back = [(line, other, one) in self.hops for one, other in pairwise(served)]
        return bool(back) and not back[0] and (back[-1] or len(back) == 1)

    def _running_s(self, line: str, start: str, end: str) -> int | None:
        known = self.hops.get((line, start, end)) or self.hops.get((line, end, start))
        return min(known) if known and min(known) < _LONGEST_LAST_HOP_S else None

    def _named_in(self, direction: str) -> set[str]:
        """The stations that it names, but for one that is part of another's name."""
        if direction not in self._named:
            text = f" {plainly(direction.partition(' from ')[0])} "
            # Chinese and Japanese put no space around a name.
            found = {
                at: plain
                for at, plain in self._plain.items()
                if plain and not direction.isdigit()
                if (f" {plain} " if plain.isascii() else plain) in text
            }
            self._named[direction] = {
                at
                for at, plain in found.items()
                if not any(plain in other != plain for other in found.values())
            }
        return self._named[direction]
