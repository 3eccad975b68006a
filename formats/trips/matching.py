"""The network's station for each of a trips table's, and what is lost where there is none."""

from itertools import islice

import numpy as np
from numpy.typing import NDArray

from formats.trips.counts import Labels, Written
from formats.trips.decline import Vector
from formats.trips.stations import GateStations
from schemas.faults import MOST_FAULTS, BadInputError, Fault
from schemas.messages import Message, Notes

_UNKNOWN, _CLOSED = -1, -2
_MOST_OFFERED = 100


def matched_ends(
    labels: Labels[Written],
    ends: NDArray[np.intp],
    riders: Vector,
    stations: GateStations,
    drop_unknown: bool,
    notes: Notes,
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
        text, (station,) = min(fitting, key=lambda each: stations.is_guess(each[0], *each[1]))
        found[label] = number.get(station, _CLOSED)
        closed += [station] * (station not in number)
        if stations.is_guess(text, station):
            guessed.append(Message("name_read_as", written=text, name=station))

    def share(kind: int) -> Message:
        part = riders[(found[ends] == kind).any(axis=1)].sum() / riders.sum()
        return Message("trips_share", share=part, is_tiny=bool(part < 0.0005))

    names = [written[label].name for label in unknown]
    if unknown and not drop_unknown:
        places = [labels.places[label] for label in unknown]
        raise _refusal(dict(zip(names, places, strict=True)), stations, share(_UNKNOWN))
    if guessed:
        notes.add("names_read_as", readings=guessed)
    if unknown:
        notes.add("trips_dropped", share=share(_UNKNOWN), stations=sorted(names))
    if closed:
        notes.add("trips_closed_stations", share=share(_CLOSED), stations=sorted(set(closed)))
    return found[ends]


def _refusal(places: dict[str, Message], stations: GateStations, share: Message) -> BadInputError:
    told = list(places)[: MOST_FAULTS - 1]
    faults = [stations.why_not(name).but(place=places[name]) for name in told]
    likely = [
        f"{name}={ours}"
        for name in islice(places, _MOST_OFFERED)
        if (ours := stations.likely(name))
    ]
    near = stations.nearest(told[0])
    example = ",".join(likely) or f"{told[0]}={near or ''}"
    advice = Message("trips_unknown_stations", share=share, example=example)
    count = len(places) if len(told) < len(places) else None
    return BadInputError(
        map(Fault, [*faults, advice.but(count=count, lacks_ours=not (likely or near))])
    )
