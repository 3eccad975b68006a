"""A trips table in, a request's demand out."""

from dataclasses import replace
from itertools import pairwise
from operator import attrgetter
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from formats.network.runs import ImportedNetwork
from formats.sheets.opening import lacking_headers, note_unread, streamed_sheets
from formats.sheets.source import File
from formats.trips.counts import Counts
from formats.trips.days import MeanNight
from formats.trips.decline import Counted, Vector, Wanted, wanted_trips
from formats.trips.headers import TRIPS
from formats.trips.night import check_trains_hold, mean_night
from formats.trips.options import TripsOptions, TripsTime
from formats.trips.periods import EVENING_S, NamedPeriods, Span
from formats.trips.rows import SheetReader
from formats.trips.shapes import Shape, find_shape, meaning_of_title
from formats.trips.stations import GateStations
from formats.trips.today import closing_times, trip_times
from schemas.caps import Caps
from schemas.clock import HOUR_S, format_time
from schemas.faults import BadInputError
from schemas.messages import Message, Notes

_DIGITS = 4
# Late riders as estimated and as counted may differ by this factor, and by a few more.
_MOST_MISFIT, _FEW_RIDERS = 1.5, 20
_GATE_MATTERS = 0.2


class Trips(NamedTuple):
    demand: list[dict[str, Any]]
    assumption: str


def read_trips(
    file: File, options: TripsOptions, network: ImportedNetwork, caps: Caps, notes: Notes
) -> Trips:
    stations = GateStations(network, options)
    served = stations.served
    _check_network(network, len(served), caps, notes)
    closes = closing_times(network, served)
    close = int(np.nanmedian(closes))
    named = NamedPeriods(options.trips_periods, close)
    counts, shapes = _counts(file, stations, named, caps, notes)

    spans = named.spans(counts.periods.numbers, file.name, notes)
    nights = MeanNight(counts.days.numbers, options.trips_days, network.day, file.name)
    nights.tell(notes)
    keys, riders = mean_night(counts, shapes, spans, nights, options.trips_total_days, notes)
    if not len(riders):
        raise _no_evening(file.name, counts, close)
    ends = stations.matched(counts.stations.places, keys[:, :2], riders, notes)
    if not (kept := (ends >= 0).all(axis=1) & (ends[:, 0] != ends[:, 1])).any():
        raise BadInputError("trips_off_network", file=file.name)

    cells, pairs = np.unique(ends[kept] @ [len(served), 1], return_inverse=True)
    used, periods = np.unique(keys[kept, 2], return_inverse=True)
    every = list(counts.periods.numbers)
    hours = [(spans[every[at]].since, spans[every[at]].until or 0) for at in used]
    decline = None if options.trips_decline is None else options.trips_decline / 100

    def wanted_by(gate: TripsTime | None) -> tuple[Wanted | None, Vector]:
        is_by_exit = gate == TripsTime.EXIT
        trips_s = trip_times(network, served).flat[cells] if is_by_exit else np.zeros(len(cells))
        counted = Counted(pairs, periods, riders[kept], hours, closes.flat[cells], trips_s)
        latest = max((run.last_leaves for run in network.extras), default=close)
        since = min(network.since or close, close)
        return wanted_trips(counted, close, since, latest, decline), trips_s

    gate = options.trips_time or shapes[0].gate
    wanted, trips_s = wanted_by(gate)
    if not wanted:
        raise _no_evening(file.name, counts, close)
    if not options.trips_total_days:
        check_trains_hold(wanted, network, file.name)
    if gate and not options.trips_time:
        notes.add("trips_gate_read", file=file.name, is_by_exit=gate == TripsTime.EXIT)
    elif not gate:
        # Over several hours, the decline that is assumed matters far more than the gate.
        is_timed = any(until - since <= HOUR_S for since, until in hours)
        by_exit = wanted_by(TripsTime.EXIT)[0] if is_timed else None
        notes.append(_taken_by_entry(file.name, wanted, by_exit or wanted, close))

    if unused := set(served) - {served[at] for at in np.unique(ends[kept])}:
        notes.add("trips_unused_stations", stations=sorted(unused))
    if overlaps := [pair for pair in pairwise(sorted(hours)) if pair[1][0] < pair[0][1]]:
        notes.add("trips_periods_overlap", periods=[Span(*each).told() for each in overlaps[0]])
    moved_s = float(np.average(trips_s, weights=wanted.pairs))
    assumption = _assumption(file.name, wanted, decline is not None, moved_s)
    notes.append(assumption.but(offers_setting=decline is None))
    if wanted.late_home[1]:
        notes.append(_check(wanted))
    return Trips([_block(served, cells, wanted)], str(assumption))


def _check_network(network: ImportedNetwork, stations: int, caps: Caps, notes: Notes) -> None:
    if not all(run.is_timed for run in network.runs):
        raise BadInputError("trips_need_times")
    if not any(len(set(run.stations)) > 1 for run in network.runs):
        raise BadInputError("trips_need_trains")
    if stations > caps.max_journey_stations:
        raise BadInputError(
            caps.refusal("max_journey_stations", "many_trip_stations", count=stations)
        )
    if network.since is None:
        notes.add("trips_on_last_trains")


def _counts(
    file: File, stations: GateStations, named: NamedPeriods, caps: Caps, notes: Notes
) -> tuple[Counts, list[Shape]]:
    counts, layout = Counts(), TRIPS.with_columns(file.columns)
    rows = streamed_sheets(file, layout, caps, notes, stations.labels)
    shapes = {s: shape for s in rows if (shape := find_shape(s, layout, stations, named, notes))}
    if not shapes:
        raise lacking_headers([*rows], layout)
    note_unread([*rows], [*shapes], "trips", notes)
    for sheet, shape in shapes.items():
        title = meaning_of_title(sheet, named, has_rivals=len(shapes) > 1)
        reader = SheetReader(counts, sheet, replace(shape, title=title), stations, named)
        reader.read(rows[sheet], caps, notes)
    if not counts.days.numbers:
        raise BadInputError("trips_empty", file=file.name)
    return counts, [*shapes.values()]


def _no_evening(table: str, counts: Counts, close: int) -> BadInputError:
    periods = counts.periods.numbers
    spans = sorted((each for each in periods if isinstance(each, Span)), key=attrgetter("since"))
    names = [each for each in periods if isinstance(each, str)]
    told = [*(Message("trips_period", name=name) for name in names), *map(Span.told, spans)]
    hours, named = EVENING_S // HOUR_S, names[-1] if names else None
    return BadInputError(
        "trips_no_evening", file=table, hours=hours, close=close, periods=told, named=named
    )


def _taken_by_entry(table: str, by_entry: Wanted, by_exit: Wanted, close: int) -> Message:
    """The riders from an hour before the close are those that a plan is made for."""
    late, other = (
        sum(riders for _, until, riders in each.periods if until > close - HOUR_S)
        for each in (by_entry, by_exit)
    )
    if abs(late - other) <= _GATE_MATTERS * other + _FEW_RIDERS:
        return Message("trips_by_entry", file=table)
    return Message("trips_gate_unknown", file=table, riders=late, by_exit=other)


def _assumption(table: str, wanted: Wanted, is_given: bool, moved_s: float) -> Message:
    if wanted.shown is None:
        basis = Message("decline_given" if is_given else "decline_usual")
    elif abs(wanted.shown - wanted.decline) < 0.005:
        basis = Message("decline_counted")
    else:
        basis = Message("decline_nearest", falls=wanted.shown > 0, change=abs(wanted.shown))
    return Message(
        "demand_assumption",
        file=table,
        moved_min=moved_s / 60,
        counted_until=wanted.counted_until,
        is_cut=wanted.is_cut,
        is_within=wanted.falls_from < wanted.counted_until,
        falls_from=wanted.falls_from,
        decline=wanted.decline,
        basis=basis,
        steeper=wanted.steeper.decline,
        gentler=wanted.gentler.decline,
        riders=sum(riders for *_, riders in wanted.periods),
        since=wanted.periods[0][0],
        until=wanted.periods[-1][1],
    )


def _check(wanted: Wanted) -> Message:
    estimated, counted = wanted.late_home
    check = Message(
        "demand_check", estimated=estimated, counted=counted, after=wanted.counted_until
    )
    if max(estimated, counted) <= _MOST_MISFIT * min(estimated, counted) + _FEW_RIDERS:
        return check
    facts = {"check": check, "is_over": estimated > counted, "decline": wanted.decline}
    return Message("demand_check_failed", **check.facts, **facts)


def _block(stations: list[str], cells: NDArray[np.intp], wanted: Wanted) -> dict[str, Any]:
    """Only the stations that have trips, so that a small table makes a small matrix."""
    total = sum(riders for *_, riders in wanted.periods)
    has_riders = wanted.pairs > 0
    used, ends = np.unique(np.divmod(cells[has_riders], len(stations)), return_inverse=True)
    matrix: list[list[float]] = [[0] * len(used) for _ in used]
    by_pair = (total * wanted.pairs[has_riders]).tolist()
    for origin, destination, riders in zip(*ends.reshape(2, -1).tolist(), by_pair, strict=True):
        matrix[origin][destination] = _rounded(riders)
    periods = []
    ranges = zip(wanted.periods, wanted.steeper.riders, wanted.gentler.riders, strict=True)
    for (since, until, riders), low, high in ranges:
        counts = {"share": riders, "share_low": low, "share_high": high}
        shares = {
            key: _rounded(count / total, 6)
            for key, count in counts.items()
            if key == "share" or count != riders
        }
        periods.append({"from": _clock(since), "until": _clock(until)} | shares)
    return {"stations": [stations[at] for at in used], "periods": periods, "passengers": matrix}


def _rounded(number: float, digits: int = _DIGITS) -> float:
    return float(f"{number:.{digits}g}") if number < 100 else round(number, 1)


def _clock(seconds: int) -> str:
    return format_time(seconds).removesuffix(":00")
