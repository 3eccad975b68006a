"""The network's station for each name or code of a trips table, and what is lost without one."""

from collections import Counter
from itertools import islice
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from formats.network.names import StationNames, is_code, loosely, plainly
from formats.network.runs import ImportedNetwork
from formats.trips.decline import Vector
from formats.trips.options import TripsOptions
from schemas.faults import MOST_FAULTS, BadInputError, Fault, near_match
from schemas.messages import Message, Notes

_LONGEST_COMPARED = 80
_UNKNOWN, _CLOSED, _LEFT_OUT = -1, -2, -3
_MOST_OFFERED = 100


class Written(NamedTuple):
    """A station as the table has it."""

    name: str
    code: str = ""


class GateStations:
    """As fare gates see them, and with the user's own names for some."""

    def __init__(self, network: ImportedNetwork, options: TripsOptions) -> None:
        self._neighbours, self._drops_unknown = network.neighbours, options.trips_drop_unknown
        self._calls = Counter(station for run in network.runs for station in run.stations)
        self.served = sorted(self._calls)
        self._names = StationNames(self.served, network.codes)
        self.labels = {label for label, _ in self._names.labels}
        self._plain = {plainly(label): name for label, name in sorted(self._names.labels)}
        self._left_out = set(map(plainly, network.left_out))
        self._renamed: dict[str, str] = {}
        for theirs, ours in options.trips_stations:
            if len(found := self.fitting(ours)) != 1:
                raise BadInputError([Fault(self._why_not(ours), input="trips_stations")])
            self._renamed[loosely(theirs)] = found[0]

    def fitting(self, written: str) -> list[str]:
        """One station, or none, or the several that it could be."""
        if renamed := self._renamed.get(loosely(written)):
            return [renamed]
        found = self._names.fitting(written)
        found = found & self._calls.keys() or found
        busiest = sorted(found, key=lambda name: (-self._calls[name], name))
        # The parts of one interchange share their gates.
        if busiest and found - {busiest[0]} <= self._neighbours.get(busiest[0], set()):
            return busiest[:1]
        return sorted(found)

    def is_guess(self, written: str, station: str) -> bool:
        is_given = is_code(written) or loosely(written) in self._renamed
        return not is_given and self._names.is_guess(written, station)

    def _is_left_out(self, written: Written) -> bool:
        """It is in the feed, but on none of the chosen routes."""
        texts = [text for text in written if text]
        is_in_feed = any(plainly(text) in self._left_out for text in texts)
        return is_in_feed and not any(map(self.fitting, texts))

    def _nearest(self, written: str) -> str | None:
        if is_code(written):
            # The next code along is another station.
            return None
        close = near_match(plainly(written[:_LONGEST_COMPARED]), self._plain)
        return self._likely(written) or self._plain.get(close or "")

    def _likely(self, written: str) -> str | None:
        """The one station whose name holds this one or is held in it: "Mill" for "Mill-Zoo"."""
        wanted = f" {plainly(written[:_LONGEST_COMPARED])} "
        alike = {
            name
            for plain, name in self._plain.items()
            if len(plain) > 3 and (wanted in f" {plain} " or wanted.startswith(f" {plain} "))
        }
        return alike.pop() if len(alike) == 1 and not is_code(written) else None

    def _why_not(self, written: str) -> Message:
        if several := self.fitting(written):
            return Message("ambiguous_name", written=written, names=several)
        advice = Message("did_you_mean", name=near) if (near := self._nearest(written)) else None
        return Message("no_such_name", kind="station", name=written, advice=advice)

    def matched(
        self, places: dict[Written, Message], ends: NDArray[np.intp], riders: Vector, notes: Notes
    ) -> NDArray[np.intp]:
        """`ends` has each count's two labels. They become places in `served`, or negative."""
        written = list(places)
        number = {station: at for at, station in enumerate(self.served)}
        found = np.full(len(written), _UNKNOWN)
        unknown, closed, guessed, left_out = [], [], [], set()
        for label in np.unique(ends):
            texts = filter(None, written[label])
            fitting = [(text, each) for text in texts if len(each := self.fitting(text)) == 1]
            if not fitting and self._is_left_out(written[label]):
                found[label] = _LEFT_OUT
                left_out.add(written[label].name)
                continue
            if not fitting:
                unknown.append(label)
                continue
            text, (station,) = min(fitting, key=lambda each: self.is_guess(each[0], *each[1]))
            found[label] = number.get(station, _CLOSED)
            closed += [station] * (station not in number)
            if self.is_guess(text, station):
                guessed.append(Message("name_read_as", written=text, name=station))

        def share(kind: int) -> Message:
            part = riders[(found[ends] == kind).any(axis=1)].sum() / riders.sum()
            return Message("trips_share", share=part, is_tiny=bool(part < 0.0005))

        names = [written[label].name for label in unknown]
        if unknown and not self._drops_unknown:
            first = {written[label].name: places[written[label]] for label in unknown}
            raise self._refusal(first, share(_UNKNOWN))
        if guessed:
            notes.add("names_read_as", readings=guessed)
        if unknown:
            notes.add("trips_dropped", share=share(_UNKNOWN), stations=sorted(names))
        if left_out:
            notes.add("trips_lines_left_out", share=share(_LEFT_OUT), stations=sorted(left_out))
        if closed:
            notes.add("trips_closed_stations", share=share(_CLOSED), stations=sorted(set(closed)))
        return found[ends]

    def _refusal(self, places: dict[str, Message], share: Message) -> BadInputError:
        told = list(places)[: MOST_FAULTS - 1]
        faults = [self._why_not(name).but(place=places[name]) for name in told]
        offered = {name: self._likely(name) for name in islice(places, _MOST_OFFERED)}
        likely = [f"{name}={ours}" for name, ours in offered.items() if ours]
        near = self._nearest(told[0])
        example = ",".join(likely) or f"{told[0]}={near or ''}"
        advice = Message("trips_unknown_stations", share=share, example=example)
        count = len(places) if len(told) < len(places) else None
        return BadInputError(
            map(Fault, [*faults, advice.but(count=count, lacks_ours=not (likely or near))])
        )
