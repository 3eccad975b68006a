"""What the words above a column of times say of its trains."""

import re
import unicodedata
from collections.abc import Callable
from functools import partial
from typing import Literal, NamedTuple

from formats.sheets.day_types import days_of_week, without_days

Moment = Literal["arrival", "departure", "platform"]
_pattern: Callable[[str], re.Pattern[str]] = partial(re.compile, flags=re.IGNORECASE)

_WAY = (
    r"(?:north|south|east|west|in|out)[- ]?bound|(?:anti|counter)?-?clockwise"
    r"|(?:inner|outer)(?: loop)?|up|down|north|south|east|west|[nsew]b"
)
_A_TRAIN = (
    r"[ _]?(?:trains?|services?|departures?|m[eé]tro|zug|fahrt|abfahrt|tre[nm]|treno|trein|comboio"
    r"|départ|salida|corsa|поезд)(?:[ _]?times?)?(?:\b|(?=_|(?-i:[A-Z][a-z])))"
)


def _of_a_train(english: str, others: str) -> str:
    """A station's name may end in one of the others, so they need the word for a train."""
    return (
        rf"(?<!to[ _])(?<![^\W_])(?:(?:{english}|{others}){_A_TRAIN}"
        rf"|(?:{english})(?=[ _]to|\W*$| ?\(|[ _](?:{_WAY})$))|^(?:{others})$"
    )


_LAST = _pattern(
    _of_a_train("(?:first ?/ ?)?last|latest", "letzter?|[uú]ltim[oa]|dernier|laatste|последний")
    + "|首/末|[末尾](?:班[车車]?|[车車])(?:时间|時間|时刻)?|終[電車]|最終|막차(?:시간)?"
)
_FIRST = _pattern(
    _of_a_train("first|earliest", "erster?|prim(?:er[oa]?|eir[oa]|o)|premier|eerste|первый")
    + "|[首头頭](?:班|[车車])|始発|初電|첫차"
)
_MOMENTS: dict[Moment, str] = {
    "arrival": r"arr(?:ival|ives?)?(?:[ _]?time)?\.?"
    r"|(?:到[达達站点着]?|着|도착)(?:时间|時間|时刻|時刻)?",
    "departure": r"dep(?:arture|arts?)?(?:[ _]?time)?\.?"
    r"|(?:出[发發発]|[发發発开][车車点]?|离站|출발)(?:时间|時間|时刻|時刻)?",
    "platform": r"pl(?:at(?:form)?)?\.?|track|站台|股道|月台|[着発]?番線",
}
_LETTERS: dict[str, Moment] = {"a": "arrival", "an": "arrival", "d": "departure", "ab": "departure"}
_ENDINGS = {
    moment: _pattern(rf"(?:^|[ _(\[]+)(?:{words})[)\]]?$") for moment, words in _MOMENTS.items()
}
_NUMBER = _pattern(
    r"(?:(?:train|trip|run|service|no\.?|#|车次)[ _]?)?"
    r"[a-z]{0,4}[-_ ]?\d[-\w/.]{0,11}(?<![线線路站선역])|(?:train|trip) \w{1,3}"
)
_WAY_IN_CHARACTERS = "[上下东東南西北]行|[上下]り|[内外內][环環回圈]り?|[상하]행|[내외]선"
_DIRECTION = _pattern(
    r"(?:\b(?:to|towards?|for|via|direction|vers|nach|hacia|richtung|direcci[oó]n|sentido"
    r"|direzione|richting) |[开開]?往|至).+"
    r"|.*(?:→|->|⇒).+"
    rf"|\b(?:{_WAY})(?: (?:trains|direction))?(?=\W*$)"
    rf"|{_WAY_IN_CHARACTERS}|\S+(?:方向|方面|방면|行き)$"
)
_DESTINATION = _pattern(
    r"(?:\b(?:to|towards?|for|vers|nach|hacia|richtung|richting) |[开開]?往|至)"
    r" *(.+?)(?:方向| via .*| from .*| ?[(,].*)?$|^(\S+?)(?:方向|方面|방면|行き)$"
)
_LINE = _pattern(r"\b(?:line|route|linie|ligne|l[ií]nea|linha)\b|[线線]|호선")
_RING = _pattern(
    "[环環回圈]|순환|[내외]선|clockwise|(?<![a-z])(?:loop|circle|circular|ring|inner|outer)"
)


class Words(NamedTuple):
    rest: str
    """Without the words for what follows."""
    is_first: bool = False
    is_last: bool = False
    moment: Moment | None = None
    day_type: str = ""


def words_in(header: str) -> Words:
    text = unicodedata.normalize("NFKC", header)
    text, is_last = _LAST.subn("", text)
    is_first = not is_last and bool(_FIRST.search(text))
    # A station may be named for a day, as in "to Sun Plaza".
    is_bound = is_direction(text.strip()) and not re.search(r"[(\[,]", text)
    has_days = bool(days_of_week(text)) and not is_bound
    rest, moment = with_moment(without_days(text) if has_days else text)
    rest = header if rest == unicodedata.normalize("NFKC", header) else trimmed(rest)
    return Words(rest, is_first, bool(is_last), moment, header if has_days else "")


def with_moment(text: str) -> tuple[str, Moment | None]:
    """Splits a name such as "Cross (arr)"."""
    for moment, ending in _ENDINGS.items():
        if found := ending.search(text.replace("（", "(").replace("）", ")")):
            return text[: found.start()].strip(), moment
    return text, None


def with_letter(text: str) -> tuple[str, Moment | None]:
    """Splits a name such as "Cross d" or "Cross an". "Terminal A" stays whole."""
    name, _, letter = text.rpartition(" ")
    moment = _LETTERS.get(letter.rstrip(".")) if name else None
    return name if moment else text, moment


def moment_of(mark: str) -> Moment | None:
    """For a cell that has nothing else in it."""
    rest, moment = with_moment(mark)
    return None if rest and moment else moment or _LETTERS.get(mark.casefold().rstrip("."))


def is_number(text: str) -> bool:
    return bool(_NUMBER.fullmatch(text)) and not (is_line(text) or is_direction(text))


def is_direction(text: str) -> bool:
    return bool(_DIRECTION.match(text))


def destination_in(direction: str) -> str:
    """The place that it is bound for, as "Port" in "east to Port via Cross"."""
    found = _DESTINATION.search(direction)
    place = (found[1] or found[2]) if found else ""
    return "" if is_direction(place) else place


def is_line(text: str) -> bool:
    return bool(_LINE.search(text))


def is_ring(text: str) -> bool:
    return bool(_RING.search(text))


def direction_in(title: str) -> re.Match[str] | None:
    """Not within a line's name, as in "North East line"."""
    line = _LINE.search(title)
    return _DIRECTION.search(title.replace("_", " "), line.end() if line else 0)


def without_last(text: str) -> str:
    return _LAST.sub("", text)


def trimmed(text: str) -> str:
    text = " ".join(re.sub(r"[(\[]\W*[)\]]", "", text).split()).strip(" -–—:,/_&")
    is_wrapped = text[:1] in "([" and text[-1:] in ")]"
    return text[1:-1] if is_wrapped else text.rstrip("([ ") if ")" not in text else text
