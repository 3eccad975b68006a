"""From listings to runs: termini without a time, columns that splice two trains, and names."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from itertools import pairwise
from statistics import median_low

from formats.network.runs import Run, Stop
from formats.tables.limits import as_requested
from formats.timetable.listing import Listing
from formats.timetable.stops import Placed, place
from formats.wording import in_full
from schemas.clock import HOUR_S, format_minute
from schemas.sentences import quote

Stops = tuple[Stop, ...]

_SPLICE_S, _SPLICE_TIMES_USUAL = 30 * 60, 6
_DOUBT_S, _DOUBT_TIMES_USUAL = 10 * 60, 4
_ALWAYS_DOUBT_S = 45 * 60
_ODDITIES: tuple[tuple[Callable[[Sequence[Stop]], bool], str], ...] = (
    (lambda stops: len(stops) == 1, "Only one stop is listed."),
    (
        lambda stops: 0 < (stops[0].departure or 0) < 13 * HOUR_S,
        "The times are read as morning or midday. For the night, write 23:05, 11:05 PM or 28:10.",
    ),
    (
        lambda stops: len({*pairwise(stop.station for stop in stops)}) < len(stops) - 1,
        "A stretch is run twice. If these are two trains, give each a direction of its own, or "
        "add a column headed train.",
    ),
)
_REVERSED = "Read from the last station to the first, since the times fall: {}."
_ESTIMATED = "A terminus without a time gets the other direction's running time: {}."
_DROPPED = "Stations without a time are left out: {}."
_ALONE = "Trains with a time at one station only are left out: {}."
_SPLIT = "A column that holds two trains is split in two: {}."
_SLOW = "Check these long gaps, which may join two trains. If so, give each a direction: {}."


class RunMaker:
    def __init__(self, listings: list[Listing]) -> None:
        self._placed = {each: found for each in listings if (found := place(each))}
        for faults in {id(each.faults): each.faults for each in listings}.values():
            faults.raise_any()
        self._hops: dict[tuple[str, str, str], list[int]] = defaultdict(list)
        for listing, placed in self._placed.items():
            for one, other in (hop for part in placed.parts for hop in pairwise(part)):
                key = listing.line, one.station, other.station
                self._hops[key].append(other.arrives - one.leaves)
        self._said: dict[str, list[str]] = defaultdict(list)
        self._taken = {(each.line, each.direction) for each in listings if each.is_last}

    def runs(self, notes: list[str]) -> list[Run]:
        runs = [run for each in self._placed.items() for run in self._runs_of(*each)]
        notes += [note.format(in_full(items)) for note, items in self._said.items()]
        return runs

    def _runs_of(self, listing: Listing, placed: Placed) -> Iterator[Run]:
        parts = placed.parts
        if not listing.is_last:
            if len(parts[0]) == 1 or parts[0][0].arrival is None:
                self._say(_ALONE, listing.label)
            else:
                yield _run(listing, "", parts[0])
            return
        if parts[0][0].arrival is not None:
            parts = [each for part in parts for each in self._split(listing, part)]
            parts[-1] += self._terminus(listing, placed, parts[-1])
        if not listing.direction:
            listing.direction = self._free_name(listing, f"to {parts[-1][-1].station}", parts[0])
        served = {stop.station for part in parts for stop in part}
        if left := [each.station for each in placed.calls if each.station not in served]:
            self._say(_DROPPED, f"{in_full(map(quote, left))} of {listing.label}")
        if placed.is_reversed:
            self._say(_REVERSED, listing.label)
        for before, after in pairwise(parts):
            self._say(_SPLIT, _gap(listing, before[-1], after[0]))
        for number, part in enumerate(parts):
            name = (
                self._free_name(listing, listing.direction, part) if number else listing.direction
            )
            for is_odd, doubt in _ODDITIES:
                if is_odd(part):
                    self._say("Check {}. " + doubt, f"{listing.line} ({name})")
            yield _run(listing, name, part)

    def _split(self, listing: Listing, stops: Stops) -> Iterator[Stops]:
        """Where a gap is far longer than the train's others, and than the way back takes."""
        gaps = [other.arrives - one.leaves for one, other in pairwise(stops)]
        start = 0
        for at, (gap, (one, other)) in enumerate(zip(gaps, pairwise(stops), strict=True)):
            if other.leaves - other.arrives >= _SPLICE_S:
                self._say(_SLOW, f"{listing.label} waits at {other.station}")
            if gap < _DOUBT_S:
                continue
            back = self._hops.get((listing.line, other.station, one.station))
            usual = median_low(gaps[:at] + gaps[at + 1 :] or gaps)
            if back and gap < min(back) + _DOUBT_S / 2 and gap < _ALWAYS_DOUBT_S:
                continue
            expected = min(usual, *back) if back else usual
            if gap >= max(_SPLICE_S, _SPLICE_TIMES_USUAL * expected):
                yield stops[start : at + 1]
                start = at + 1
            elif gap >= min(_DOUBT_TIMES_USUAL * expected, _ALWAYS_DOUBT_S):
                self._say(_SLOW, _gap(listing, one, other))
        yield stops[start:]

    def _terminus(self, listing: Listing, placed: Placed, stops: Stops) -> Stops:
        """A table of departures has none for the station where the train ends."""
        at = max(at for at, call in enumerate(placed.calls) if call.times)
        last, blanks = placed.calls[at], placed.calls[at + 1 :]
        if not blanks or not last.departure or last.station != stops[-1].station:
            return ()
        named = [call for call in placed.calls if call.station in listing.direction]
        # Where other trains have a time at the terminus, one without it turns short.
        is_untimed = (listing.line, last.station, blanks[0].station) not in self._hops
        is_next = len(blanks) == 1 and listing.direction and is_untimed
        ends_there = blanks[0] in named if named else is_next
        back = self._hops.get((listing.line, blanks[0].station, last.station))
        if not (ends_there and back and min(back) < _SPLICE_S):
            return ()
        arrives = stops[-1].leaves + min(back)
        said = f"{listing.label} reaches {blanks[0].station} at {format_minute(arrives)}"
        self._say(_ESTIMATED, said)
        return (Stop(blanks[0].station, arrives, arrives, platform=blanks[0].platform),)

    def _free_name(self, listing: Listing, plain: str, stops: Stops) -> str:
        longer = f"{plain} from {stops[0].station}"
        choices = (plain, longer, f"{longer} #{len(self._taken)}")
        name = next(each for each in choices if (listing.line, each) not in self._taken)
        self._taken.add((listing.line, name))
        return name

    def _say(self, note: str, item: str) -> None:
        self._said[note].append(item)


def _gap(listing: Listing, one: Stop, other: Stop) -> str:
    return (
        f"{listing.label} from {one.station} at {format_minute(one.leaves)} to {other.station} "
        f"at {format_minute(other.arrives)}"
    )


def _run(listing: Listing, direction: str, stops: Stops) -> Run:
    return Run(
        listing.line,
        direction,
        stops,
        id=listing.number,
        heading=listing.direction,
        limits=as_requested(listing.limits),
        block=listing.block and f"{listing.block} of {listing.line}",
    )
