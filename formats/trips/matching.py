"""The network's station for each of a trips table's, and what is lost where there is none."""

from itertools import islice

import numpy as np
from numpy.typing import NDArray

from formats.trips.counts import Labels, Written
from formats.trips.decline import Vector
from formats.trips.stations import Stations
from formats.wording import in_full
from schemas.faults import MOST_FAULTS, BadInputError, Fault
from schemas.sentences import quote

_UNKNOWN, _CLOSED = -1, -2
_MOST_OFFERED = 100


def matched_ends(
    labels: Labels[Written],
    ends: NDArray[np.intp],
    riders: Vector,
    stations: Stations,
    drop_unknown: bool,
    notes: list[str],
) -> NDArray[np.intp]:
    """`ends` has each count's two labels. They become places in `stations.served`, or negative."""
    written = list(labels.numbers)
    number = {station: at for at, station in enumerate(stations.served)}
    found = np.full(len(written), _UNKNOWN)
    unknown, closed, guessed = [], [], []
    for label in np.unique(ends):
        texts = filter(None, written[label])
        fitting = [(text, each) for text in texts if len(each := stations.fitting(text)) == 1]
        if not fitting:
            unknown.append(label)
            continue
        text, (station,) = min(fitting, key=lambda each: stations.is_guess(each[0]))
        found[label] = number.get(station, _CLOSED)
        closed += [station] * (station not in number)
        guessed += [f"{quote(text)} as {quote(station)}"] * stations.is_guess(text)

    def share(kind: int) -> str:
        part = riders[(found[ends] == kind).any(axis=1)].sum() / riders.sum()
        return f"{part:.1%}" if part >= 0.0005 else "under 0.1%"

    names = [written[label].name for label in unknown]
    if unknown and not drop_unknown:
        places = [labels.places[label] for label in unknown]
        raise _refusal(dict(zip(names, places, strict=True)), stations, share(_UNKNOWN))
    if guessed:
        notes.append(f"In the trips, read {in_full(guessed)}.")
    if unknown:
        notes.append(
            f"Dropped {share(_UNKNOWN)} of the evening's trips, whose stations match none of the "
            f"network's: {in_full(map(quote, sorted(names)))}."
        )
    if closed:
        notes.append(
            f"Left out {share(_CLOSED)} of the evening's trips, since no train calls that late at "
            f"{in_full(sorted(set(closed)))}."
        )
    return found[ends]


def _refusal(places: dict[str, str], stations: Stations, share: str) -> BadInputError:
    told = list(places)[: MOST_FAULTS - 1]
    faults = [f"{places[name]}: {stations.why_not(name)}" for name in told]
    more = f", of {len(places):,} in all," * (len(told) < len(places))
    likely = [
        f"{name}={ours}"
        for name in islice(places, _MOST_OFFERED)
        if (ours := stations.likely(name))
    ]
    example = ",".join(likely) or f"{told[0]}={stations.nearest(told[0]) or 'our name'}"
    faults.append(
        f"Such stations{more} have {share} of the evening's trips. Name them, as in "
        f'--trips-stations "{example}", or drop those trips with --trips-drop-unknown.'
    )
    return BadInputError(Fault("", each) for each in faults)
