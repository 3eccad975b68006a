"""The one place where a name in a table is matched to the network's."""

import re
import unicodedata
from collections.abc import Callable, Collection, Iterable, Mapping
from typing import Any

from formats.network.groups import lists_of, sets_of
from formats.network.runs import Run
from formats.sheets.cells import CellError
from schemas.faults import suggestion
from schemas.messages import Message, Notes
from schemas.request import Train

_QUALIFIER = re.compile(r" \([^()]*\)$")
_LINE_WORD = re.compile(
    r"^(?:地[铁鐵]|轨道交通|(?:line|route|linie|ligne|l[ií]nea|linha|lijn|линия)(?:no\.?)?)"
    r"|(?:line|линия|[号號]?[线線]|호선?|선)$"
)
_IN_CHINESE = [ten + one for ten in ("", "十", "二十") for one in ("", *"一二三四五六七八九")]
_NUMERALS = {name: str(number) for number, name in enumerate(_IN_CHINESE) if name}
_BOUND_FOR = re.compile(
    r"^(?:towards?|to|for) |^[开開]?往|^至|(?:方向|方面|방면|行き|(?<=..)[行행])$"
)
_WAYS = {
    "up": "上行 上り 상행 上行线 상행선",
    "down": "下行 下り 하행 下行线 하행선",
    "inner": "innerloop 内环 內環 内圈 内回り 내선 내선순환",
    "outer": "outerloop 外环 外環 外圈 外回り 외선 외선순환",
    "north": "northbound nb 北行",
    "south": "southbound sb 南行",
    "east": "eastbound eb 东行 東行",
    "west": "westbound wb 西行",
}
_WAY_OF = {word: way for way, words in _WAYS.items() for word in words.split()}
_STATION_WORD = re.compile(
    r"(?: (?:underground|metro|subway|mrt|lrt|rail))? (?:station|stn)$"
    r"|(?<=..)(?:地[铁鐵]站|捷運站|[站駅역])$"
)
_SEVERAL = re.compile(r" ?[;/|,] ?|(?<=\d)[- ](?=[A-Z]{2}\d)")
_SHORT = {"road": "rd", "street": "st", "saint": "st", "avenue": "av", "ave": "av", "square": "sq"}
_SHORT |= {"boulevard": "blvd", "mount": "mt", "centre": "center", "ctr": "center", "&": "and"}
_ANY = {"*", "all", "any", "both", "-", "--", "—", "全部", "所有", "双向", "雙向"}


def loosely(name: str) -> str:
    return "".join(unicodedata.normalize("NFKC", name).casefold().split()).rstrip(".*")


def plainly(name: str) -> str:
    """Without accents, punctuation, leading zeros or the word for a station. A sign stays."""
    text = re.sub("[\u0300-\u036f]", "", unicodedata.normalize("NFKD", name.casefold()))
    text = _STATION_WORD.sub("", unicodedata.normalize("NFC", text))
    words = re.findall(r"^-(?=\d)|&|[^\W\d_]+|\d+", text)
    return " ".join(
        word.lstrip("0") or "0" if word.isdigit() else _SHORT.get(word, word) for word in words
    )


def without_line_word(name: str) -> str:
    """The same for "1", "Line 1", "1호선" and "一号线"."""
    bare = _LINE_WORD.sub("", loosely(name)) or loosely(name)
    return _NUMERALS.get(bare, bare)


def without_station_word(name: str) -> str:
    return loosely(_STATION_WORD.sub("", name.casefold()))


def _way(direction: str) -> str:
    """The same for "up" and "上行方向", and for "to Mill" and "Mill"."""
    bare = _BOUND_FOR.sub("", direction.casefold())
    return _WAY_OF.get(loosely(direction)) or _WAY_OF.get(loosely(bare)) or plainly(bare)


def is_code(written: str) -> bool:
    return all(re.fullmatch(r"[A-Za-z]{0,4}\d+", part) for part in _SEVERAL.split(written))


def _unqualified(name: str) -> str:
    """The name without what tells it from its namesakes, as in "86 St (1, 2)"."""
    return _QUALIFIER.sub("", name)


def _index(spelt: Callable[[str], str], labels: list[tuple[str, str]]) -> Callable[[str], set[str]]:
    names = sets_of((spelt(label), name) for label, name in labels)
    names.pop("", None)
    return lambda written: names.get(spelt(written), set())


class Names:
    """Names of one kind, such as a line's directions, under ever looser spellings."""

    _LOOSER: tuple[Callable[[str], str], ...] = (plainly,)

    def __init__(self, names: Iterable[str], codes: Mapping[str, set[str]] | None = None) -> None:
        self.names = dict.fromkeys([*names, *(codes or ())])
        own = [(name, name) for name in self.names]
        coded = [(code, name) for name, its in (codes or {}).items() for code in its]
        self.labels = own + coded
        self._same = [_index(spelt, each) for spelt in (str, loosely) for each in (own, coded)]
        self._close = [*self._same, _index(loosely, [(_unqualified(n), n) for n in self.names])]
        self._loose = [_index(spelt, each) for spelt in self._LOOSER for each in (own, coded)]
        # An interchange may have a code for each line, as in "NS1;EW24".
        parts = [(part, name) for code, name in coded for part in _SEVERAL.split(code)]
        self._loose.append(_index(loosely, parts))

    def fitting(self, written: str, among: Collection[str] = ()) -> set[str]:
        """By the strictest spelling that fits any. Of namesakes, those `among` the likely ones."""
        found = self.close(written) or [self._loosest(written)]
        return next(filter(None, ({*filter(among.__contains__, f)} for f in found)), found[0])

    def close(self, written: str) -> list[set[str]]:
        """What fits but for case, spacing or a missing qualifier."""
        return [found for index in self._close if (found := index(written))]

    def is_guess(self, written: str, name: str) -> bool:
        return not any(name in index(written) for index in self._same)

    def _loosest(self, written: str) -> set[str]:
        return next(filter(None, (index(written) for index in self._loose)), set())


class LineNames(Names):
    _LOOSER = (without_line_word, plainly, lambda name: plainly(without_line_word(name)))


class _DirectionNames(Names):
    _LOOSER = (plainly, _way)


class StationNames(Names):
    _LOOSER = (plainly, lambda name: plainly(_unqualified(name)))

    def _loosest(self, written: str) -> set[str]:
        """An interchange may be written as a list of its codes or names."""
        if (found := super()._loosest(written)) or len(parts := _SEVERAL.split(written)) == 1:
            return found
        return set().union(*map(self.fitting, parts))


class NameNotFoundError(CellError):
    def __init__(self, kind: str, code: str, /, **facts: Any) -> None:
        """`kind` is the field at fault, such as "line"."""
        super().__init__(code, **facts)
        self.kind = kind


class NameMatcher:
    """For one table. It keeps its guesses, to `tell` them."""

    def __init__(
        self, trains: Collection[Run | Train], codes: Mapping[str, set[str]] | None = None
    ) -> None:
        of_line = lists_of((train.line, train.direction) for train in trains)
        self.lines = LineNames(of_line)
        self._directions = {line: _DirectionNames(names) for line, names in of_line.items()}
        self.directions = {train.direction for train in trains}
        self.served = {station for train in trains for station in train.stations}
        self.stations = StationNames(self.served, codes)
        self.names = {*of_line, *self.directions, *self.served}
        self._guesses: dict[Message, None] = {}

    def find(
        self, kind: str, names: Names, written: str, among: Collection[str] = ()
    ) -> str | None:
        """None if nothing fits. A name that fits several is refused, unless none is `among`."""
        found = names.fitting(written, among)
        if not found or (among and len(found) > 1 and found.isdisjoint(among)):
            return None
        if len(found) > 1:
            raise NameNotFoundError(kind, "ambiguous_name", names=sorted(found))
        if names.is_guess(written, name := min(found)):
            self._guesses[Message("name_read_as", written=written, name=name)] = None
        return name

    def line(self, written: str, field: str = "line") -> str:
        if line := self.find(field, self.lines, written):
            return line
        near = suggestion(written, self.lines.names)
        raise NameNotFoundError(field, "unknown_line", line=written, advice=near)

    def direction(self, line: str, written: str, field: str = "direction") -> str:
        if direction := self.find(field, self._directions[line], written):
            return direction
        near = suggestion(written, self._directions[line].names)
        raise NameNotFoundError(
            field, "unknown_train", line=line, kind="direction", name=written, advice=near
        )

    def means_all(self, written: str, line: str | None = None) -> bool:
        """It is a word for every line, or for each of this line's directions."""
        names = self._directions[line] if line else self.lines
        return written.casefold() in _ANY and not names.close(written)

    def tell(self, place: Message, notes: Notes) -> None:
        if self._guesses:
            notes.add("names_read_as", place=place, readings=[*self._guesses])
        self._guesses.clear()
