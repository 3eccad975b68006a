"""From listings to runs: calling order, termini without a time, spliced trains, and names."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import pairwise
from statistics import median_low

from formats.network.groups import grouped
from formats.network.runs import Run, Stop
from formats.sheets.source import Sheet
from formats.tables.limits import as_requested
from formats.timetable.listing import ListedCall, Listing, TimeCell
from formats.timetable.termini import Placed, Stops, Termini
from formats.timetable.words import is_ring
from schemas.clock import HOUR_S, on_service_day
from schemas.messages import Message, Notes

_SPLICE_S, _SPLICE_TIMES_USUAL = 30 * 60, 6
_DOUBT_S, _DOUBT_TIMES_USUAL = 10 * 60, 4
_ALWAYS_DOUBT_S = 45 * 60
_LONGEST_RUN_S = 6 * HOUR_S
_LEAST_FALL_AT_A_SPLICE_S = 10 * 60
_LONGEST_HOP_OF_A_RING_S = 15 * 60


class RunMaker:
    def __init__(self, listings: list[Listing]) -> None:
        self._placed = {each: found for each in listings if (found := place(each))}
        for each in listings:
            each.sheet.faults.raise_any()
        self._termini = Termini(self._placed)
        self._open_ended: list[Listing] = []
        self._without_termini: set[Sheet] = set()
        """The sheets in which some train has no row for its terminus."""
        self._told: set[tuple[str, str]] = set()
        # By the code of a note, what it says of each train.
        self._said: dict[str, list[Message | str]] = defaultdict(list)
        self._taken = {(each.line, each.direction) for each in listings if each.is_last}

    def runs(self, notes: Notes) -> list[Run]:
        runs = [run for each in self._placed.items() for run in self._runs_of(*each)]
        for listings in grouped(self._placed, lambda each: each.sheet).values():
            if late := _without_pm([each for each in listings if not each.is_last]):
                self._said["daytime_trains"].append(late.label)
        for each in self._open_ended:
            if each.sheet in self._without_termini and not each.calls[-1].arrival:
                self._said["terminus_unknown"].append(each.label)
        notes += [Message(code, trains=trains) for code, trains in self._said.items()]
        return runs

    def _runs_of(self, listing: Listing, placed: Placed) -> Iterator[Run]:
        parts = placed.parts
        if not listing.is_last:
            stops = parts[0]
            if stops[0].arrival is not None:
                stops += self._terminus(listing, placed, stops)
            if len(stops) == 1 or stops[0].arrival is None:
                self._said["trains_with_one_time"].append(listing.label)
            else:
                yield _run(listing, "", stops)
            return
        if parts[0][0].arrival is not None:
            parts = [each for part in parts for each in self._split(listing, part)]
            parts[-1] += self._terminus(listing, placed, parts[-1])
        if not listing.direction:
            listing.direction = self._free_name(listing, f"to {parts[-1][-1].station}", parts[0])
        served = {stop.station for part in parts for stop in part}
        if left := [each.station for each in placed.calls if each.station not in served]:
            said = Message("stations_of_train", stations=left, train=listing.label)
            self._said["untimed_stations"].append(said)
        if placed.is_reversed:
            self._said["read_in_reverse"].append(listing.label)
        for before, after in pairwise(parts):
            self._said["column_split"].append(_gap(listing, before[-1], after[0]))
        for number, part in enumerate(parts):
            name = (
                self._free_name(listing, listing.direction, part) if number else listing.direction
            )
            for doubt in _oddities(part):
                self._said[doubt].append(f"{listing.line} ({name})")
            yield _run(listing, name, part)

    def _split(self, listing: Listing, stops: Stops) -> Iterator[Stops]:
        """Where a gap is far longer than the train's others, and than the way back takes."""
        gaps = [other.arrives - one.leaves for one, other in pairwise(stops)]
        start = 0
        for at, (gap, (one, other)) in enumerate(zip(gaps, pairwise(stops), strict=True)):
            if other.leaves - other.arrives >= _SPLICE_S:
                said = Message("train_waits", train=listing.label, station=other.station)
                self._said["long_gaps"].append(said)
            if gap < _DOUBT_S:
                continue
            back = self._termini.hops.get((listing.line, other.station, one.station))
            usual = median_low(gaps[:at] + gaps[at + 1 :] or gaps)
            if back and gap < min(back) + _DOUBT_S / 2 and gap < _ALWAYS_DOUBT_S:
                continue
            expected = min(usual, *back) if back else usual
            if gap >= max(_SPLICE_S, _SPLICE_TIMES_USUAL * expected):
                yield stops[start : at + 1]
                start = at + 1
            elif gap >= min(_DOUBT_TIMES_USUAL * expected, _ALWAYS_DOUBT_S):
                self._said["long_gaps"].append(_gap(listing, one, other))
        yield stops[start:]

    def _terminus(self, listing: Listing, placed: Placed, stops: Stops) -> Stops:
        station, running_s = self._termini.missing(listing, placed, stops)
        listed = next((each for each in placed.calls if each.station == station), None)
        unlisted = "" if station else self._termini.unlisted(listing, placed)
        station = station or unlisted
        # A working timetable's trains are told once for each terminus.
        whose = listing.label if listing.is_last else listing.line
        is_new = (whose, station) not in self._told
        self._told.add((whose, station))
        said = Message("train_bound_for", train=whose, station=station)
        if listing.is_last and not (station or self._termini.is_named(listing)):
            self._open_ended.append(listing)
        if running_s is None:
            # A last train's station without a time is told as left out.
            if is_new and station and not (listing.is_last and listed and not listed.times):
                self._said["terminus_not_listed" if unlisted else "terminus_not_reached"].append(
                    said
                )
            return ()
        arrives = stops[-1].leaves + running_s
        if listed is None:
            self._without_termini.add(listing.sheet)
        if is_new:
            timed = Message("train_reaches", **said.facts, arrives=arrives)
            self._said["terminus_estimated"].append(timed if listing.is_last else said)
        return (Stop(station, arrives, arrives, platform=listed.platform if listed else None),)

    def _free_name(self, listing: Listing, plain: str, stops: Stops) -> str:
        longer = f"{plain} from {stops[0].station}"
        choices = (plain, longer, f"{longer} #{len(self._taken)}")
        name = next(each for each in choices if (listing.line, each) not in self._taken)
        self._taken.add((listing.line, name))
        return name


def _oddities(stops: Stops) -> Iterator[str]:
    if len(stops) == 1:
        yield "one_stop_only"
    if 0 < (stops[0].departure or 0) < 13 * HOUR_S:
        yield "daytime_trains"
    if len({*pairwise(stop.station for stop in stops)}) < len(stops) - 1:
        yield "stretch_run_twice"


def _without_pm(trains: list[Listing]) -> Listing | None:
    """In a working timetable, a train whose time is likely on a clock of twelve hours."""
    hours = {
        each: {t.seconds // HOUR_S for call in each.calls for t in call.times} for each in trains
    }
    if (every := set().union(*hours.values())) and every <= set(range(1, 13)):
        return trains[-1]
    at_noon = (b for a, b in pairwise(trains) if 23 in hours[a] and hours[b] == {12})
    return next(at_noon, None)


def _gap(listing: Listing, one: Stop, other: Stop) -> Message:
    ends = {"origin": one.station, "destination": other.station}
    return Message(
        "train_between", train=listing.label, leaves=one.leaves, arrives=other.arrives, **ends
    )


def _run(listing: Listing, direction: str, stops: Stops) -> Run:
    return Run(
        listing.line,
        direction,
        stops,
        id=listing.train,
        heading=listing.direction,
        limits=as_requested(listing.limits),
        block=listing.block and f"{listing.block} of {listing.line}",
    )


def place(listing: Listing) -> Placed | None:
    """None if it is refused."""
    calls = listing.calls
    timed = [call for call in calls if call.times]
    if not timed:
        return Placed([tuple(Stop(call.station, platform=call.platform) for call in calls)], calls)
    first, last = calls.index(timed[0]), calls.index(timed[-1])
    blanks = [
        call for call in calls[first:last] if not (call.times or call.is_marked or listing.may_skip)
    ]
    for call in blanks:
        listing.sheet.refuse(Message("untimed_stop"), *call.spot)
    # A train bound for the table's last station does not run up it.
    is_bound_down = _is_bound_for(listing, calls[-1]) and not _is_bound_for(listing, calls[0])
    ways = [calls] if is_bound_down else [calls, calls[::-1]]
    for most_parts in (1, 2) if listing.is_last else (1,):
        for way in ways:
            parts = _rising_parts(way)
            if len(parts) == most_parts and (found := _as_trains(listing, parts)):
                # A ring's train may go on from the end of the list to its top.
                start = way.index(parts[-1][0]) if len(found) < len(parts) else 0
                return (
                    None if blanks else Placed(found, way[start:] + way[:start], way is not calls)
                )
    _refuse(listing, min(ways, key=lambda way: len(_rising_parts(way))))
    return None


def _is_bound_for(listing: Listing, call: ListedCall) -> bool:
    return len(call.station) > 1 and call.station in listing.direction.partition(" from ")[0]


def _rising_parts(calls: list[ListedCall]) -> list[list[ListedCall]]:
    parts: list[list[ListedCall]] = []
    for call in (each for each in calls if each.times):
        if parts and _stops([parts[-1][-1], call]):
            parts[-1].append(call)
        else:
            parts.append([call])
    return parts


def _as_trains(listing: Listing, parts: list[list[ListedCall]]) -> list[tuple[Stop, ...]] | None:
    trains = [_stops(part) for part in parts]
    if not all(trains) or len(parts) == 1:
        return trains if all(trains) else None
    upper, lower = trains
    stations = [stop.station for stop in (*upper, *lower)]
    if len(set(stations)) < len(stations):
        return None
    # A ring's last train may start anywhere in the list, and go on from its end to its top.
    if 0 < upper[0].arrives - lower[-1].leaves <= _LONGEST_HOP_OF_A_RING_S:
        is_said = is_ring(f"{listing.line} {listing.direction}")
        return [_stops(parts[1] + parts[0])] if is_said else None
    falls_s = upper[-1].leaves - lower[0].arrives
    is_splice = (
        _LEAST_FALL_AT_A_SPLICE_S <= falls_s <= _LONGEST_RUN_S / 2 and min(map(len, trains)) > 1
    )
    # One wrong hour falls and rises again.
    is_steady = all(b.arrives - a.leaves < falls_s / 2 for t in trains for a, b in pairwise(t))
    return trains if is_splice and is_steady else None


def _stops(calls: list[ListedCall]) -> tuple[Stop, ...]:
    """Empty if the times do not rise."""
    previous: int | None = None
    stops = []
    for call in calls:
        times = []
        for time in call.times:
            if (previous := _next(time, previous)) is None:
                return ()
            times.append(previous)
        stops.append(Stop(call.station, times[0], times[-1], platform=call.platform))
    return tuple(stops)


def _next(time: TimeCell, previous: int | None) -> int | None:
    placed = on_service_day(time.seconds, previous)
    return None if placed is None or placed - (previous or placed) > _LONGEST_RUN_S else placed


def _refuse(listing: Listing, calls: Sequence[ListedCall]) -> None:
    previous = None
    for time in (time for call in calls for time in call.times):
        if (placed := _next(time, previous)) is None and previous is not None:
            is_wait = on_service_day(time.seconds, previous) is not None
            code = "long_wait" if is_wait else "stops_backwards"
            fault = Message(code, time=time.seconds, previous=previous)
            listing.sheet.refuse(fault.advising(Message("use_calling_order")), *time.spot)
        previous = _next(time, None) if placed is None else placed
