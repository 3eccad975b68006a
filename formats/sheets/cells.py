"""What a cell's content means. Each reader gives None for a blank, or raises `CellError`."""

import math
import re
import unicodedata
from collections.abc import Iterable
from contextlib import suppress
from datetime import date, datetime, time, timedelta
from typing import Any

from formats.sheets.delimited import unescaped
from formats.sheets.source import DecimalMark, UnsavedFormula
from schemas.clock import DAY_S, HOUR_S
from schemas.fields import clean_name
from schemas.messages import Message

_PLAIN = str.maketrans("０１２３４５６７８９\xa0\u202f", "0123456789  ", "\u200b\ufeff")
_EXCEL_ERROR = re.compile(r"#(N/A|REF!|VALUE!|NAME\?|DIV/0!|NUM!|NULL!|SPILL!|#+)")
_QUOTED = re.compile(r"""="(.*)"|"([^"]*)"|'([^']*)'|“([^“”]*)”|‘([^‘’]*)’""", re.DOTALL)
_AS_ABOVE = {"", "〃", "″", '"', "ditto", "同上"}
NO_VALUE = {"", "-", "--", "---", "—", "——", "–", "―", "─", "ー", "/", "n/a", "na", "null", "none"}
# What published tables write beside a time, to say that it is an arrival or a departure.
_CALL = (
    r"到达|到達|到站|终到|終到|终点站?|終點站?|始发|始發|始発|出发|发车|[到着发發発开止]|도착|출발"
)
_CALL += r"|(?:arr(?:ival|ives?)?\.?|dep(?:arture|arts?)?\.?)(?: only)?|a[nb]|d"
_CALL_MARK = re.compile(rf"^[(\[]?(?:{_CALL})[)\]]? ?| ?[(\[]?(?:{_CALL})[)\]]?$|^'")
_ARRIVAL_MARK = re.compile("[到着止终終]|도착|arr|\\ban\\b", re.IGNORECASE)
_NEXT_DAY = r"[(\[]?(?:次日?|翌日?|隔日|익일|next day|\+ ?1(?: ?d(?:ay)?)?)[)\]]?"
_TIME = re.compile(
    r"(?:(?P<date>\d{1,4}[-/.]\d{1,2}[-/.]\d{1,4})[ t])?"
    rf"(?P<next>{_NEXT_DAY})? ?(?P<before>上午|下午|晚上|凌晨|午前|午後|오전|오후)? ?"
    r"(?P<hours>\d{1,3}) ?[:h时時点] ?(?P<minutes>[0-5]\d)分?"
    r"(?::?(?<=[:分])(?P<seconds>[0-5]\d)(?:\.0+)?秒?)?"
    r" ?(?:(?P<after>[ap](?:\.? ?m\.?)?)|uhr|h|hrs)?"
    rf" ?(?P<next_after>{_NEXT_DAY})?",
    re.ASCII,
)
_MORNING = ("a", "上午", "凌晨", "午前", "오전")
_AFTERNOON = ("p", "下午", "晚上", "午後", "오후")
_SPACED_THOUSANDS = re.compile(r"(?<=\d)[ '’](?=\d{3}(?!\d))")
_NUMBERS = {
    mark: re.compile(
        rf"[+-]?(?=[.,]?\d)([1-9]\d{{0,2}}([{groups}]\d{{3}})+|\d*)([{point}]\d*)?(e[+-]?\d+)?",
        re.ASCII,
    )
    for mark, point, groups in ((DecimalMark.POINT, ".", ","), (DecimalMark.COMMA, ",", "."))
}
_FLAGS = dict.fromkeys("true t yes y 1 x ✓ √ 是 真 wahr vrai ja oui sim".split(), True)  # noqa: SIM905
_FLAGS |= dict.fromkeys("false f no n 0 否 假 falsch faux nein non não".split(), False)  # noqa: SIM905


class CellError(Exception):
    """Whoever reads the cell knows its place, and adds that to the message."""

    def __init__(self, code: str, /, **facts: Any) -> None:
        self.message = Message(code, **facts)
        super().__init__(self.message)


def read_name(cell: Any) -> str | None:
    if isinstance(cell, date | time | timedelta):
        raise CellError("date_for_a_name")
    whole = int(cell) if isinstance(cell, float) and cell.is_integer() else cell
    name = unescaped(clean_name(text_of(whole).translate(_PLAIN)))
    return None if name.casefold() in _AS_ABOVE else name


def read_label(cell: Any) -> str | None:
    """A platform or a train's number. It is only ever compared, so any cell will do."""
    text = str(cell) if isinstance(cell, date | time | timedelta) else cell
    with suppress(CellError):
        name = None if folded(text) in NO_VALUE else read_name(text)
        return name[:-2] if name and re.fullmatch(r"\d+\.0", name) else name
    return None


def read_time(cell: Any) -> int | None:
    """Seconds as written, before any rule about midnight."""
    if isinstance(cell, timedelta) and cell >= timedelta():
        return round(cell.total_seconds())
    if isinstance(cell, datetime | time):
        # Excel shows 24:10 as ten past midnight on its first day.
        days = cell.day if isinstance(cell, datetime) and cell.year in (1900, 1904) else 0
        clock = cell.hour * HOUR_S + cell.minute * 60 + cell.second + round(cell.microsecond / 1e6)
        return min(days, 1) * DAY_S + clock
    text = folded(cell)
    if text in NO_VALUE:
        return None
    if match := _TIME.fullmatch(text) or _TIME.fullmatch(_CALL_MARK.sub("", text)):
        return _clock_time(match)
    # An unformatted time is a fraction of a day, unless it could be hours and minutes.
    if re.fullmatch(r"[01]([.,](\d{3,}|[6-9]\d?))?", text, re.ASCII):
        return round(float(text.replace(",", ".")) * DAY_S)
    raise CellError("not_a_time", text=text_of(cell))


def is_marked_as_arrival(cell: Any) -> bool:
    return isinstance(cell, str) and bool(_ARRIVAL_MARK.search(cell))


def read_number(cell: Any, mark: DecimalMark | None) -> float | None:
    """Without a `mark`, text that reads both ways is refused."""
    if type(cell) in (int, float):
        readings = {float(cell)}
    elif folded(cell) in NO_VALUE:
        return None
    else:
        both = _readings(cell)
        readings = {both[mark]} if mark in both else set() if mark else set(both.values())
    if len(readings) > 1:
        low, high = sorted(readings)
        raise CellError("unclear_number", text=text_of(cell), low=low, high=high)
    if not readings or not math.isfinite(number := readings.pop()):
        raise CellError("not_a_number", text=text_of(cell), mark=mark if _readings(cell) else None)
    return int(number) if number.is_integer() and abs(number) < 1e15 else number


def decimal_mark(cells: Iterable[Any], separator: str | None) -> DecimalMark | None:
    """The mark that these cells show, if they show one."""
    readings = [_readings(cell) for cell in cells if isinstance(cell, str) and not cell.isdigit()]
    shown = [next(iter(each)) for each in readings if len(each) == 1]
    if shown:
        return max(DecimalMark, key=shown.count)
    # Between commas, a bare 1.234 is the plain notation of every program that writes CSV.
    plain = all(each[DecimalMark.POINT] <= each[DecimalMark.COMMA] for each in readings if each)
    return DecimalMark.POINT if separator == "," and plain else None


def reads_both_ways(cell: Any) -> bool:
    return isinstance(cell, str) and not cell.isdigit() and len({*_readings(cell).values()}) > 1


def read_flag(cell: Any) -> bool | None:
    text = folded(cell).removesuffix(".0")
    if text not in NO_VALUE and text not in _FLAGS:
        raise CellError("not_true_or_false", text=text_of(cell))
    return _FLAGS.get(text)


def text_of(cell: Any) -> str:
    if isinstance(cell, UnsavedFormula):
        raise CellError("unsaved_formula")
    text = "" if cell is None else str(cell).strip()
    if _EXCEL_ERROR.fullmatch(text):
        raise CellError("spreadsheet_error", text=text)
    quoted = _QUOTED.fullmatch(text)
    return quoted[quoted.lastindex or 0].strip() if quoted else text


def folded(cell: Any) -> str:
    return _normalised(text_of(cell))


def _normalised(text: str) -> str:
    return " ".join(unicodedata.normalize("NFKC", text.translate(_PLAIN)).casefold().split())


def _readings(cell: Any) -> dict[DecimalMark, float]:
    text = _SPACED_THOUSANDS.sub("", _normalised(str(cell))).replace("−", "-")
    plain = {
        DecimalMark.POINT: text.replace(",", ""),
        DecimalMark.COMMA: text.replace(".", "").replace(",", "."),
    }
    return {mark: float(plain[mark]) for mark in DecimalMark if _NUMBERS[mark].fullmatch(text)}


def _clock_time(match: re.Match[str]) -> int:
    hours, half = int(match["hours"]), match["before"] or match["after"] or ""
    if half.startswith(_MORNING + _AFTERNOON):
        if hours > 12 and half.startswith(_MORNING):
            raise CellError("not_of_the_morning", text=match[0])
        is_past_midnight = half == "晚上" and hours % 12 < 5 and hours <= 12
        hours = hours if hours > 12 else hours % 12 + 12 * half.startswith(_AFTERNOON)
        hours += 12 * is_past_midnight
    if (match["next"] or match["next_after"]) and hours < 24:
        hours += 24
    return hours * HOUR_S + int(match["minutes"]) * 60 + int(match["seconds"] or 0)
