"""Finding the network's station for a name, a stop id or a code in a trips table."""

import re
import unicodedata
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable
from difflib import get_close_matches
from functools import cached_property

from formats.network.names import loosely, unqualified
from formats.network.runs import ImportedNetwork
from schemas.faults import BadInputError, InputFault
from schemas.sentences import listed, quote

_SEVERAL = re.compile(r" ?[;/|,] ?|(?<=\d)[- ](?=[A-Z]{2}\d)")
_SHORT = {"road": "rd", "street": "st", "saint": "st", "avenue": "av", "ave": "av", "square": "sq"}
_SHORT |= {"boulevard": "blvd", "mount": "mt", "centre": "center", "ctr": "center", "&": "and"}
_JUST_A_STATION = re.compile(
    r"(?: (?:underground|metro|subway|mrt|lrt|rail))? (?:station|stn)$|(?<=..)(?:地铁站|[站駅역])$"
)
_LONGEST_COMPARED = 80


def _plainly(name: str) -> str:
    """Without accents, punctuation, leading zeros or the word for a station."""
    text = re.sub("[\u0300-\u036f]", "", unicodedata.normalize("NFKD", name.casefold()))
    text = _JUST_A_STATION.sub("", unicodedata.normalize("NFC", text))
    words = re.findall(r"&|[^\W\d_]+|\d+", text)
    return " ".join(
        word.lstrip("0") or "0" if word.isdigit() else _SHORT.get(word, word) for word in words
    )


_SPELLINGS: tuple[Callable[[str], str], ...] = (
    str,
    loosely,
    _plainly,
    lambda name: _plainly(unqualified(name)),
)


class Stations:
    def __init__(self, network: ImportedNetwork, renamed: Iterable[tuple[str, str]]) -> None:
        self._neighbours = network.neighbours
        self._calls = Counter(station for run in network.runs for station in run.stations)
        self.served = sorted(self._calls)
        names = [(name, name) for name in {*self.served, *network.codes}]
        codes = [(code, name) for name, codes in network.codes.items() for code in codes]
        parts = [(part, name) for code, name in codes for part in _SEVERAL.split(code)]
        self._labels = {*names, *codes}
        self._indexes = [
            (spelt, _index(labels, spelt)) for spelt in _SPELLINGS for labels in (names, codes)
        ]
        # An interchange may have a code for each line, as in "NS1;EW24".
        self._indexes.append((loosely, _index(parts, loosely)))
        self._renamed: dict[str, str] = {}
        for theirs, ours in renamed:
            if len(found := self.fitting(ours)) != 1:
                raise BadInputError([InputFault("", self.why_not(ours), "trips_stations")])
            self._renamed[loosely(theirs)] = found[0]

    @cached_property
    def labels(self) -> set[str]:
        return {label for label, _ in self._labels}

    def fitting(self, written: str) -> list[str]:
        """One station, or none, or the several that it could be."""
        if renamed := self._renamed.get(loosely(written)):
            return [renamed]
        found = self._spelt(written) or set().union(*map(self._spelt, _SEVERAL.split(written)))
        found = found & self._calls.keys() or found
        busiest = sorted(found, key=lambda name: (-self._calls[name], name))
        # The parts of one interchange share their gates.
        if busiest and found - {busiest[0]} <= self._neighbours.get(busiest[0], set()):
            return busiest[:1]
        return sorted(found)

    def is_guess(self, written: str) -> bool:
        """Whether it takes more than case and spacing to find a station by this name."""
        is_plain = any(spelt(written) in index for spelt, index in self._indexes[:4])
        return not (is_plain or _is_code(written) or loosely(written) in self._renamed)

    def nearest(self, written: str) -> str | None:
        if _is_code(written):
            # The next code along is another station.
            return None
        close = get_close_matches(_plainly(written[:_LONGEST_COMPARED]), self._plain, n=1)
        return self.likely(written) or next((self._plain[each] for each in close), None)

    def likely(self, written: str) -> str | None:
        """The one station whose name holds this one or is held in it: "Mill" for "Mill-Zoo"."""
        wanted = f" {_plainly(written[:_LONGEST_COMPARED])} "
        alike = {
            name
            for plain, name in self._plain.items()
            if len(plain) > 3 and (wanted in f" {plain} " or wanted.startswith(f" {plain} "))
        }
        return alike.pop() if len(alike) == 1 and not _is_code(written) else None

    @cached_property
    def _plain(self) -> dict[str, str]:
        return {_plainly(label): name for label, name in sorted(self._labels)}

    def why_not(self, written: str) -> str:
        if several := self.fitting(written):
            return f"{quote(written)} could be {listed(map(quote, several), 'or')}."
        near = self.nearest(written)
        return f"There is no station {quote(written)}." + (
            f" Did you mean {quote(near)}?" if near else ""
        )

    def _spelt(self, written: str) -> set[str]:
        found = (index.get(spelt(written)) for spelt, index in self._indexes)
        return next(filter(None, found), set())


def _is_code(written: str) -> bool:
    return all(re.fullmatch(r"[A-Za-z]{0,4}\d+", part) for part in _SEVERAL.split(written))


def _index(labels: list[tuple[str, str]], spelt: Callable[[str], str]) -> dict[str, set[str]]:
    index = defaultdict(set)
    for label, station in labels:
        index[spelt(label)].add(station)
    return {key: stations for key, stations in index.items() if key}
