"""Matching the names in a table to the network's."""

import re
import unicodedata
from collections.abc import Collection

from formats.network.runs import ImportedNetwork, Run
from schemas.faults import suggestion
from schemas.sentences import quote

_QUALIFIER = re.compile(r" \([^()]*\)$")
_LINE_WORD = re.compile("^(line|route|地铁)|(line|号线|號線|号線|[线線]|호선|선)$")
_ANY = {"*", "all", "any", "both", "-", "--", "—", "全部", "所有", "双向", "雙向"}


def loosely(name: str) -> str:
    return "".join(unicodedata.normalize("NFKC", name).casefold().split()).rstrip(".*")


def unqualified(name: str) -> str:
    """The name without what tells it from its namesakes, as in "86 St (1, 2)"."""
    return _QUALIFIER.sub("", name)


class NameNotFoundError(Exception):
    def __init__(self, kind: str, cause: str) -> None:
        super().__init__(cause)
        self.kind = kind
        """"line", "direction" or "station"."""


class Trains:
    """The directions, by what a table calls them. A name that fits exactly one is corrected."""

    def __init__(self, network: ImportedNetwork) -> None:
        self._of_line: dict[str, dict[str, Run]] = {}
        for train in network.directions:
            self._of_line.setdefault(train.line, {})[train.direction] = train
        self.stations = {station for train in network.directions for station in train.stations}
        self.directions = {train.direction for train in network.directions}
        self.names = {*self._of_line, *self.directions, *self.stations}

    def is_any_line(self, written: str) -> bool:
        return written not in self._of_line and written.casefold() in _ANY

    def line(self, written: str) -> str:
        if (line := spelling(written, self._of_line)) in self._of_line:
            return line
        bare = _LINE_WORD.sub("", loosely(written))
        fitting = [each for each in self._of_line if _LINE_WORD.sub("", loosely(each)) == bare]
        if len(fitting) != 1:
            near = suggestion(written, self._of_line)
            raise NameNotFoundError("line", f"Unknown line {quote(written)}.{near}")
        return fitting[0]

    def train(self, line: str, written: str | None) -> Run | None:
        """None for a blank, and for a word that means every direction."""
        trains = self._of_line[line]
        if written and (train := trains.get(spelling(written, trains))):
            return train
        if written is None or written.casefold() in _ANY:
            return None
        cause = f"Line {quote(line)} has no direction {quote(written)}."
        raise NameNotFoundError("direction", cause + suggestion(written, trains))

    def parts(self, train: Run) -> list[Run]:
        """With the trains that were spliced onto it in its published column."""
        others = self._of_line[train.line].values()
        return [
            train,
            *(run for run in others if run.heading == train.direction and run is not train),
        ]


def spelling(written: str, known: Collection[str]) -> str:
    if written in known:
        return written
    wanted = loosely(written)
    fitting = [name for name in known if wanted in (loosely(name), loosely(unqualified(name)))]
    return fitting[0] if len(fitting) == 1 else written
