"""Finding the network's station for a name, a stop id or a code in a trips table."""

from collections import Counter
from collections.abc import Iterable
from difflib import get_close_matches

from formats.network.names import StationNames, is_code, loosely, plainly
from formats.network.runs import ImportedNetwork
from schemas.faults import BadInputError, Fault
from schemas.messages import Message

_LONGEST_COMPARED = 80


class GateStations:
    """As fare gates see them, and with the user's own names for some."""

    def __init__(self, network: ImportedNetwork, renamed: Iterable[tuple[str, str]]) -> None:
        self._neighbours = network.neighbours
        self._calls = Counter(station for run in network.runs for station in run.stations)
        self.served = sorted(self._calls)
        self._names = StationNames(self.served, network.codes)
        self.labels = {label for label, _ in self._names.labels}
        self._plain = {plainly(label): name for label, name in sorted(self._names.labels)}
        self._renamed: dict[str, str] = {}
        for theirs, ours in renamed:
            if len(found := self.fitting(ours)) != 1:
                raise BadInputError([Fault(self.why_not(ours), input="trips_stations")])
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

    def nearest(self, written: str) -> str | None:
        if is_code(written):
            # The next code along is another station.
            return None
        close = get_close_matches(plainly(written[:_LONGEST_COMPARED]), self._plain, n=1)
        return self.likely(written) or next((self._plain[each] for each in close), None)

    def likely(self, written: str) -> str | None:
        """The one station whose name holds this one or is held in it: "Mill" for "Mill-Zoo"."""
        wanted = f" {plainly(written[:_LONGEST_COMPARED])} "
        alike = {
            name
            for plain, name in self._plain.items()
            if len(plain) > 3 and (wanted in f" {plain} " or wanted.startswith(f" {plain} "))
        }
        return alike.pop() if len(alike) == 1 and not is_code(written) else None

    def why_not(self, written: str) -> Message:
        if several := self.fitting(written):
            return Message("ambiguous_name", written=written, names=several)
        advice = Message("did_you_mean", name=near) if (near := self.nearest(written)) else None
        return Message("no_such_name", kind="station", name=written, advice=advice)
