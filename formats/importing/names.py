"""Matching the names in a flows table to the network's."""

import re
import unicodedata
from collections.abc import Collection
from typing import Any

from formats.importing.network import Change, ImportedNetwork, LastTrain

_QUALIFIER = re.compile(r" \([^()]*\)$")


def loosely(name: str) -> str:
    return "".join(unicodedata.normalize("NFKC", name).casefold().split()).rstrip(".*")


def unqualified(name: str) -> str:
    """The name without what tells it from its namesakes, as in "86 St (1, 2)"."""
    return _QUALIFIER.sub("", name)


class Matcher:
    """A name that fits exactly one of the network's is corrected. Any other is left to fail."""

    def __init__(self, network: ImportedNetwork) -> None:
        self._neighbours = network.neighbours
        self._trains: dict[str, dict[str, LastTrain]] = {}
        for train in network.trains:
            self._trains.setdefault(train.line, {})[train.direction] = train

    def match(self, row: dict[str, Any]) -> Change | None:
        """Respells `row` in place."""
        feeder, receiver = self._train(row, "from"), self._train(row, "to")
        if feeder is None or receiver is None:
            return None
        written = row.get("to_station", row["station"])
        row["station"] = station = spelling(row["station"], feeder.alighting)
        to_station = spelling(written, receiver.boarding)
        if to_station not in receiver.boarding and "to_station" not in row:
            near = self._neighbours.get(station, set()) & receiver.boarding.keys()
            to_station = near.pop() if len(near) == 1 else station
        if "to_station" in row or to_station != station:
            row["to_station"] = to_station
        if station not in feeder.alighting or to_station not in receiver.boarding:
            return None
        return Change(feeder, feeder.alighting[station], receiver, receiver.boarding[to_station])

    def _train(self, row: dict[str, Any], side: str) -> LastTrain | None:
        line, direction = f"{side}_line", f"{side}_direction"
        row[line] = spelling(row[line], self._trains)
        directions = self._trains.get(row[line], {})
        row[direction] = spelling(row[direction], directions)
        return directions.get(row[direction])


def spelling(written: str, known: Collection[str]) -> str:
    if written in known:
        return written
    wanted = loosely(written)
    fitting = [name for name in known if wanted in (loosely(name), loosely(unqualified(name)))]
    return fitting[0] if len(fitting) == 1 else written
