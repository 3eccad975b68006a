"""A trips table in, a request's demand out."""

import re
from contextlib import suppress
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from formats.network.runs import ImportedNetwork
from formats.sheets.cells import CellError
from formats.sheets.day_types import days_of_week
from formats.sheets.opening import lacking_headers, note_unread
from formats.sheets.source import File, Sheet, TableFile
from formats.sheets.stream import streamed_sheets
from formats.trips.counts import Counts, SheetReader
from formats.trips.days import Day, Nights, read_dates
from formats.trips.decline import Counted, Vector, Wanted, wanted_trips
from formats.trips.headers import TRIPS
from formats.trips.matching import matched_ends
from formats.trips.options import TripsOptions, TripsTime
from formats.trips.periods import NamedPeriods, Period, Span, read_period
from formats.trips.shapes import find_shape
from formats.trips.stations import Stations
from formats.trips.today import closing_times, trip_times
from formats.wording import in_full
from schemas.caps import Caps
from schemas.clock import HOUR_S, format_minute, format_time
from schemas.faults import BadInputError
from schemas.sentences import listed, quote

_EVENING_S = 6 * HOUR_S
_DIGITS = 4


class Trips(NamedTuple):
    demand: list[dict[str, Any]]
    assumption: str


def read_trips(
    file: File,
    how: TableFile,
    options: TripsOptions,
    network: ImportedNetwork,
    caps: Caps,
    notes: list[str],
) -> Trips:
    """The file is streamed, so `how` gives only its encoding, decimal mark and columns."""
    stations = Stations(network, options.trips_stations)
    served = stations.served
    _check_network(network, len(served), caps, notes)
    closes = closing_times(network, served)
    close = int(np.nanmedian(closes))
    named = NamedPeriods(options.trips_periods)
    counts = _counts(file, how, stations, named, close, caps, notes)

    hour = close - close % HOUR_S
    evening = Span(hour - 2 * HOUR_S, hour + HOUR_S)
    spans = named.spans(counts.periods.numbers, evening, file.name, notes)
    keys, riders = _mean_night(counts, spans, options, network, file.name, notes)
    if not len(riders):
        raise _no_evening(file.name, counts, close)
    drop_unknown = options.trips_drop_unknown
    ends = matched_ends(counts.stations, keys[:, :2], riders, stations, drop_unknown, notes)
    if not (kept := (ends >= 0).all(axis=1) & (ends[:, 0] != ends[:, 1])).any():
        raise BadInputError(f"{file.name} has no trips between two of the network's stations.")

    cells, pairs = np.unique(ends[kept] @ [len(served), 1], return_inverse=True)
    used, periods = np.unique(keys[kept, 2], return_inverse=True)
    every = list(counts.periods.numbers)
    hours = [(spans[every[at]].since, spans[every[at]].until or 0) for at in used]
    is_by_exit = options.trips_time == TripsTime.EXIT
    trips_s = trip_times(network, served).flat[cells] if is_by_exit else np.zeros(len(cells))
    counted = Counted(pairs, periods, riders[kept], hours, closes.flat[cells], trips_s)
    decline = None if options.trips_decline is None else options.trips_decline / 100
    if not (wanted := wanted_trips(counted, close, min(network.since or close, close), decline)):
        raise _no_evening(file.name, counts, close)

    notes += _doubts(counted, [served[at] for at in set(range(len(served))) - {*ends[kept].flat}])
    moved_s = float(np.average(trips_s, weights=wanted.pairs)) if is_by_exit else None
    assumption = _assumption(file.name, wanted, decline is not None, moved_s)
    notes.append(assumption + " To set the decline, give --trips-decline." * (decline is None))
    if wanted.late_home[1]:
        modelled, seen = (f"{riders:,.0f}" for riders in wanted.late_home)
        notes.append(
            f"As a check on that decline: today's trains would get {modelled} of the riders after "
            f"{format_minute(wanted.counted_until)} home, where the counts have {seen}."
        )
    return Trips([_block(served, cells, wanted)], assumption)


def _check_network(network: ImportedNetwork, stations: int, caps: Caps, notes: list[str]) -> None:
    if not all(run.is_timed for run in network.runs):
        raise BadInputError("Trips need a timetable that has times for every train.")
    if not any(len(set(run.stations)) > 1 for run in network.runs):
        raise BadInputError("Trips need a train that runs between two stations.")
    if stations > caps.max_journey_stations:
        problem = f"The network has {stations:,} stations to find journeys between"
        raise BadInputError(caps.refusal("max_journey_stations", problem))
    if network.since is None:
        notes.append(
            "The timetable has only last trains, so a journey that needs an earlier train counts "
            "as impossible. A feed or a full working timetable gives truer figures."
        )


def _counts(
    file: File,
    how: TableFile,
    stations: Stations,
    named: NamedPeriods,
    close: int,
    caps: Caps,
    notes: list[str],
) -> Counts:
    def is_late(period: Period) -> bool:
        if isinstance(period, str):
            return named.may_be_late(period)
        return (period.until or period.since + HOUR_S) > close - _EVENING_S

    counts, layout = Counts(), TRIPS.with_columns(how.columns)
    table = TableFile(file.name, b"", how.encoding)
    with file.opened() as stream:
        sheets = list(streamed_sheets(table, stream, layout, caps, notes, stations.labels))
        shaped = [
            (sheet, rows, shape)
            for sheet, rows in sheets
            if (shape := find_shape(sheet, layout, stations, named, notes))
        ]
        if not shaped:
            raise lacking_headers([sheet for sheet, _ in sheets], layout)
        note_unread([each[0] for each in sheets], [each[0] for each in shaped], "trips", notes)
        for sheet, rows, shape in shaped:
            title = _meaning_of_title(sheet, named, len(shaped) > 1)
            reader = SheetReader(counts, sheet, shape, stations, is_late, title)
            reader.read(rows, how.decimal, caps, notes)
    if not counts.days.numbers:
        raise BadInputError(f"{file.name} has a header and no rows.")
    return counts


def _meaning_of_title(sheet: Sheet, named: NamedPeriods, has_rivals: bool) -> Day | Period | None:
    """Sheets whose names are not periods are days to choose from."""
    if sheet.title is None:
        return None
    with suppress(CellError):
        return Day(read_dates(sheet.title))
    # A tab's name cannot hold a colon.
    title = re.sub(r"(?<=\d)[._：](?=[0-5]\d)", ":", sheet.title)
    if not days_of_week(title) and named.is_period(title) and (has_rivals or len(title) > 2):
        return read_period(title)
    return Day(kind=sheet.title) if has_rivals else None


def _mean_night(
    counts: Counts,
    spans: dict[Period, Span],
    options: TripsOptions,
    network: ImportedNetwork,
    table: str,
    notes: list[str],
) -> tuple[NDArray[np.intp], Vector]:
    """The keys of the counts that belong to it, and each one's part in it."""
    keys, riders = np.array(counts.keys, np.intp).reshape(-1, 4), np.array(counts.riders)
    nights = Nights(counts.days.numbers, options.trips_days, network.day, table)
    notes += filter(None, [nights.note()])
    are_totals = not counts.are_means and bool((riders % 1 == 0).all())
    covered = {
        day: options.trips_total_days or (nights.in_month(day) if are_totals else 1)
        for day in counts.days.numbers
    }
    if (lengths := sorted({covered[day] for day in nights.chosen})) != [1]:
        notes.append(
            f"The counts are taken as totals over {listed(map(str, lengths), 'or')} days."
            + " If they are not, give --trips-total-days." * (not options.trips_total_days)
        )
    weights = np.array(
        [[nights.weight(day, late) / covered[day] for late in (False, True)] for day in covered]
    )
    of_periods = [spans.get(period) for period in counts.periods.numbers]
    is_next_date = np.array([bool(span and span.is_next_date) for span in of_periods], np.intp)
    riders *= weights[keys[:, 3], is_next_date[keys[:, 2]]]
    kept = (riders > 0) & np.array([span is not None for span in of_periods], bool)[keys[:, 2]]
    return keys[kept], riders[kept]


def _no_evening(table: str, counts: Counts, close: int) -> BadInputError:
    periods = counts.periods.numbers
    spans = sorted(
        (each for each in periods if isinstance(each, Span)), key=lambda each: each.since
    )
    names = [each for each in periods if isinstance(each, str)]
    cause = (
        f"{table} has no trips in the {_EVENING_S // HOUR_S} hours before the last trains, which "
        f"leave at about {format_minute(close)}. Its periods are "
        f"{listed([*map(quote, names), *map(str, spans)])}."
    )
    advice = (
        f' Say when a named one is: --trips-periods "{names[-1]}=22:00-24:00".' if names else ""
    )
    return BadInputError(cause + advice)


def _doubts(counted: Counted, without_trips: list[str]) -> list[str]:
    doubts, spans = [], sorted(counted.spans)
    if without_trips:
        doubts.append(f"No trips start or end at {in_full(sorted(without_trips))}.")
    for one, other in pairwise(spans):
        if other[0] < one[1]:
            doubts.append(f"Periods that overlap, as {Span(*one)} and {Span(*other)} do, add up.")
            break
    return doubts


def _assumption(table: str, wanted: Wanted, is_given: bool, moved_s: float | None) -> str:
    since, until = format_minute(wanted.periods[0][0]), format_minute(wanted.counted_until)
    said = [f"Who travels where comes from {table}."]
    if moved_s is not None:
        said.append(
            "Its exits are moved back to entries by each trip's time, "
            f"{moved_s / 60:.0f} minutes on average."
        )
    said.append(
        f"Counts hold only riders who got home, so they are used only until {until}"
        + ", and even those are raised for the pairs that have closed by then" * wanted.is_cut
        + "."
    )
    if is_given:
        basis = "as given"
    elif wanted.shown is None:
        basis = "a usual figure, since the counts have no two full hours to show their own"
    elif abs(wanted.shown - wanted.decline) < 0.005:
        basis = "as it does in their last two full hours"
    else:
        trend = f"{'fall' if wanted.shown > 0 else 'rise'} by {abs(wanted.shown):.0%}"
        basis = f"the nearest likely figure, since their last two full hours {trend}"
    riders = sum(riders for *_, riders in wanted.periods)
    falls_from, ends = map(format_minute, (wanted.falls_from, wanted.periods[-1][1]))
    span = f"From {falls_from}"
    if wanted.falls_from < wanted.counted_until:
        span = f"They do not say when their last period's riders travel, so from {falls_from}"
    said.append(
        f"{span} and on past the close, demand is assumed to fall by "
        f"{wanted.decline:.0%} an hour: {basis}. That makes "
        f"{riders:,.0f} riders from {since} to {ends}."
    )
    return " ".join(said)


def _block(stations: list[str], cells: NDArray[np.intp], wanted: Wanted) -> dict[str, Any]:
    """Only the stations that have trips, so that a small table makes a small matrix."""
    total = sum(riders for *_, riders in wanted.periods)
    has_riders = wanted.pairs > 0
    used, ends = np.unique(np.divmod(cells[has_riders], len(stations)), return_inverse=True)
    matrix: list[list[float]] = [[0] * len(used) for _ in used]
    by_pair = (total * wanted.pairs[has_riders]).tolist()
    for origin, destination, riders in zip(*ends.reshape(2, -1).tolist(), by_pair, strict=True):
        matrix[origin][destination] = _rounded(riders)
    periods = [
        {"from": _clock(since), "until": _clock(until), "share": _rounded(riders / total, 6)}
        for since, until, riders in wanted.periods
    ]
    return {"stations": [stations[at] for at in used], "periods": periods, "passengers": matrix}


def _rounded(number: float, digits: int = _DIGITS) -> float:
    return float(f"{number:.{digits}g}") if number < 100 else round(number, 1)


def _clock(seconds: int) -> str:
    return format_time(seconds).removesuffix(":00")
