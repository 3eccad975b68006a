"""One mean night from a table's counts, and the doubts over how many nights they add up."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from formats.network.names import plainly
from formats.network.runs import ImportedNetwork
from formats.trips.counts import Counts
from formats.trips.days import MeanNight, without_a_date
from formats.trips.decline import Vector, Wanted
from formats.trips.headers import IS_A_LONG_TOTAL, IS_A_MEAN, NAMES_A_SPELL
from formats.trips.periods import Period, Span
from formats.trips.shapes import Shape
from schemas.faults import BadInputError, Fault
from schemas.messages import Message, Notes

# As a mean over all the evening's trains, which is far beyond any metro's late loads.
_MOST_RIDERS_A_TRAIN = 2_500


def mean_night(
    counts: Counts,
    shapes: Sequence[Shape],
    spans: dict[Period, Span],
    nights: MeanNight,
    total_days: int | None,
    notes: Notes,
) -> tuple[NDArray[np.intp], Vector]:
    """The keys of the counts that belong to it, and each one's part in it."""
    keys, riders = np.array(counts.keys, np.intp).reshape(-1, 4), np.array(counts.riders)
    covered = dict.fromkeys(counts.days.numbers, total_days or 1)
    if not total_days and _may_be_totals(shapes, riders):
        covered = {day: nights.in_month(day) for day in covered}
    if (lengths := sorted({covered[day] for day in nights.chosen})) != [1]:
        notes.add("trips_totals", days=lengths, is_default=not total_days)
    elif not total_days:
        _doubt_one_night(shapes, nights, riders, notes)
    weights = np.array(
        [[nights.weight(day, late) / covered[day] for late in (False, True)] for day in covered]
    )
    of_periods = [spans.get(period) for period in counts.periods.numbers]
    is_next_date = np.array([bool(span and span.is_next_date) for span in of_periods], np.intp)
    shares = np.array([span.share if span else 0 for span in of_periods])
    alike = _with_one_spelling(keys, counts)
    riders = counts.repeats.without_parts_of_totals(alike, riders)
    riders *= weights[keys[:, 3], is_next_date[keys[:, 2]]] * shares[keys[:, 2]]
    if riders.any():
        counts.repeats.check(alike, riders, nights.table, bool(total_days), notes)
    return keys[riders > 0], riders[riders > 0]


def _with_one_spelling(keys: NDArray[np.intp], counts: Counts) -> NDArray[np.intp]:
    """Not one key for each station: the codes of an interchange each have riders of their own."""
    first: dict[tuple[str, ...], int] = {}
    labels = counts.stations.numbers.items()
    same = np.array(
        [first.setdefault(tuple(map(plainly, each)), at) for each, at in labels], np.intp
    )
    return np.hstack([same[keys[:, :2]], keys[:, 2:]])


def _may_be_totals(shapes: Sequence[Shape], riders: Vector) -> bool:
    texts = (str(text) for shape in shapes for text in (*shape.heading, *shape.header))
    return not any(map(IS_A_MEAN.search, texts)) and bool((riders % 1 == 0).all())


def _doubt_one_night(
    shapes: Sequence[Shape], nights: MeanNight, riders: Vector, notes: Notes
) -> None:
    spells = nights.long_spells()
    # "Average monthly trips" are a month's, and "monthly average" may be a day's.
    titles = [text for shape in shapes for text in shape.heading if IS_A_LONG_TOTAL.search(text)]
    is_by_date = any(day.dates for day in nights.chosen) and not spells
    if is_by_date:
        titles, spells = [], nights.weeks()
    if titles and _may_be_totals(shapes, riders):
        question = Message("trips_long_total", file=nights.table, title=titles[0])
        raise BadInputError([Fault(question, input="trips_total_days")])
    if not (is_by_date or spells or any(day.month for day in nights.chosen)):
        said = (text for shape in shapes for text in (*shape.heading, *shape.asides))
        spells = [*filter(_may_be_many_days, said)]
    if titles or (spells and _may_be_totals(shapes, riders)):
        notes.add("trips_taken_as_one_night", file=nights.table, spells=titles or spells)


def _may_be_many_days(text: str) -> bool:
    """As "Trips in March 2024" and a range of dates may, but not one date."""
    return bool(NAMES_A_SPELL.search(without_a_date(text)))


def check_trains_hold(wanted: Wanted, network: ImportedNetwork, table: str) -> None:
    """Whatever the headers say, more riders than fit the trains are not those of one night."""
    if (since := network.since) is None:
        return
    until = wanted.counted_until
    trains = sum(run.ends >= since and run.leaves < until for run in network.runs)
    riders = sum(count for start, end, count in wanted.periods if since <= start and end <= until)
    if trains and riders > _MOST_RIDERS_A_TRAIN * trains:
        question = Message("trips_overfill_trains", file=table, riders=riders / trains)
        raise BadInputError([Fault(question, input="trips_total_days")])
