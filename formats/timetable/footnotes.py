"""Marks such as "FO" or "*" on a train, and the days to which they limit it."""

import re
from contextlib import suppress
from typing import Any

from formats.sheets.cells import CellError, folded, read_label, read_time
from formats.sheets.day_types import EXCEPT, WEEK, days_of_week, without_days
from formats.sheets.source import Sheet

_MOST_CELLS = 8
_SIGN = r"[*#†‡※§▲△▼◆◇●○◎■□★☆¹²³①-⑨]{1,2}"
_LETTERS = r"(?![AP]M?\b)[A-Z][A-Za-z]{0,4}"
_MARKED = re.compile(
    rf"(?P<before>{_SIGN})? ?(?P<text>.*?\d(?: ?[apAP][mM]?)?)"
    rf" ?(?P<after>{_SIGN}|[(\[（].{{1,24}}[)\]）]"
    rf"|(?<= ){_LETTERS}|(?<=:\d\d)(?:{_LETTERS}|[b-z]))?"
)
_NOTES = re.compile(r"(?:foot)?notes?|remarks?|comments?|备注|備註|備考|記事|비고", re.IGNORECASE)
# As British working timetables have them: FSO is Fridays and Saturdays only, MX not Mondays.
_CODED_DAYS = {"Th": 3, "Su": 6, "M": 0, "T": 1, "W": 2, "F": 4, "S": 5}
_CODED_DAY = re.compile("|".join(_CODED_DAYS))
_CODE = re.compile(rf"((?:{_CODED_DAY.pattern})+)([OX])")
_FILLER = re.compile(
    r"\b(?:only|runs?|operates?|on|nights?|and|does)\b|[仅僅限外만]|のみ|運[転行]|开行|운행"
)


def is_for_notes(header: object) -> bool:
    return bool(_NOTES.fullmatch(str(header).strip(" :.()")))


def split_mark(text: str) -> tuple[str, str]:
    """As "905 FO" or "23:50*"."""
    if not (found := _MARKED.fullmatch(text)) or not (mark := found["before"] or found["after"]):
        return text, ""
    return found["text"], mark.strip("()[]（）")


def read_marked_time(cell: Any) -> tuple[int | None, str]:
    """A time, with the mark beside it."""
    try:
        return read_time(cell), ""
    except CellError:
        text, mark = split_mark(str(cell).strip()[:100])
        # Anything else beside a time, such as "(approx. 23:55)", could be meant in its place.
        if mark and ":" not in mark:
            with suppress(CellError):
                return read_time(text), mark
        raise


class Legend:
    """What a sheet's marks mean: by a row that explains them, or else by themselves."""

    def __init__(self, sheet: Sheet) -> None:
        rows = (
            [*filter(None, map(read_label, cells[:_MOST_CELLS]))] for cells in sheet.rows.values()
        )
        self._lines = [" ".join(texts) for texts in rows if len(texts) <= 2]

    def days(self, mark: str) -> frozenset[int] | None:
        """None if the mark is not plainly about days."""
        entry = re.compile(rf"(?:\w+: )?[(\[]?{re.escape(mark)}(?:[)\]]|(?<!\w)|\b)\W*(.+)")
        explained = next(filter(None, map(entry.fullmatch, self._lines)), None)
        if days := _days_in(explained[1] if explained else mark):
            return days
        if not (code := _CODE.fullmatch(mark)):
            return None
        days = frozenset(_CODED_DAYS[each] for each in _CODED_DAY.findall(code[1]))
        return days if code[2] == "O" else WEEK - days


def _days_in(remark: str) -> frozenset[int] | None:
    """Only if it says nothing else: "meets the Friday ferry" limits no train."""
    rest = without_days(_FILLER.sub(" ", EXCEPT.sub(" ", folded(remark))))
    return None if re.search(r"\w", rest) else days_of_week(remark)
