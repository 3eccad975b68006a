"""The blocks of times on a sheet, and which way round each lies."""

import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import datetime, time, timedelta
from functools import lru_cache
from typing import Any

from formats.sheets.cells import NO_VALUE, CellError, folded, read_label, read_time
from formats.sheets.layout import Claim, Layout
from formats.sheets.source import Sheet
from formats.sheets.table import is_comment
from formats.tables.headers import LIMIT_COLUMNS
from formats.timetable.footnotes import is_for_notes, read_marked_time
from formats.timetable.listing import CellAddress
from formats.timetable.words import is_direction, is_line, is_number, moment_of, words_in
from schemas.faults import BadInputError

ABOUT_A_TRAIN = {"line", "direction", "train", "block", "day_type", *LIMIT_COLUMNS}

_PASSES = re.compile(
    r"[-–—―─ー|‖¦↓↑→←レ∨v.…·/\\×x*~= ]*|pass(es)?|通[过過]|통과|不停[车車站]?|[终終][点點]站?|종착"
    r"|termin(us|al|ates)|closed|暂[缓未]开通|未开通"
)
_NEARLY_A_TIME = re.compile(r"\D{0,8}(?:\d{1,2}:\d\d|2[0-4][.,][0-5]\d(?!\d)).{0,16}")
_REMARKS = re.compile("type|forms|formed by|next|operator|km|miles|mileage|distance|種別|里程")
_ORIGIN = re.compile(
    "from|origin|starts?(?: at| from)?|始[发發]站|起[点點]站?|始発駅?|시발역|출발역"
)


@lru_cache(maxsize=2**16, typed=True)
def is_time(cell: Any) -> bool:
    """Or meant as one. Whole numbers are not, though a column of times takes 0 and 1."""
    if isinstance(cell, datetime):
        return cell.year <= 1904 or cell.time() != time()
    if isinstance(cell, time | timedelta):
        return True
    with suppress(CellError):
        text = folded(cell)
        if re.fullmatch(r"[01][.,]\d{4,}", text) or _NEARLY_A_TIME.fullmatch(text):
            return len(re.findall(r"[^\W\d]", text)) < 8
        return not re.fullmatch(r"[\d.,]*", text) and read_time(cell) is not None
    return False


def is_passed(cell: Any) -> bool:
    """Blank, or marked as a station where the train does not stop."""
    with suppress(CellError):
        return folded(cell) in NO_VALUE or bool(_PASSES.fullmatch(folded(cell)))
    return False


def is_marked_as_passed(cell: Any) -> bool:
    """A blank or "n/a" may only mean that the time is not known."""
    return is_passed(cell) and bool(folded(cell)) and bool(_PASSES.fullmatch(folded(cell)))


def is_remark(header: str, layout: Layout, is_timed: bool = False) -> bool:
    """It heads what does not change a train's calls, or what the user has waived."""
    if layout.claim(header) is Claim.USERS:
        return layout.field(header) is None
    text = header.casefold().strip(" :.()")
    # A station may be called Origin.
    is_origin = not is_timed and _ORIGIN.fullmatch(text)
    return is_for_notes(header) or bool(is_origin or _REMARKS.fullmatch(text))


@dataclass
class Block:
    """As if its stations ran down and its trains across, whichever way they do on the sheet."""

    sheet: Sheet
    heads: list[int]
    """The rows that say what each train is."""
    body: list[int]
    labels: list[int] = field(default_factory=list)
    """The columns that say what each row is."""
    times: list[int] = field(default_factory=list)
    title: str = ""
    is_turned: bool = False

    def cell(self, row: int, column: int) -> Any:
        return self.sheet.cell(column, row) if self.is_turned else self.sheet.cell(row, column)

    def text(self, row: int, column: int) -> str:
        return read_label(self.cell(row, column)) or ""

    def seconds(self, row: int, column: int) -> int | None:
        """None for a faulty cell too."""
        with suppress(CellError):
            return read_marked_time(self.cell(row, column))[0]
        return None

    def spot(self, row: int, column: int, header: object = None) -> CellAddress:
        return CellAddress(*((column, row) if self.is_turned else (row, column)), header)

    def turned(self) -> "Block":
        return Block(self.sheet, self.labels, self.times, self.heads, self.body, self.title, True)

    def texts(self, column: int) -> list[str]:
        return [self.text(row, column) for row in self.body]

    def heading(self, column: int, layout: Layout) -> str | None:
        """The field that heads a column."""
        fields = (layout.field(self.text(row, column)) for row in reversed(self.heads))
        return next(filter(None, fields), None)


def find_blocks(sheet: Sheet, layout: Layout) -> list[Block]:
    blocks: list[Block] = []
    for above, body in _stretches(sheet, layout):
        width = max(len(sheet.rows[row]) for row in (*above, *body))
        block = Block(sheet, above, body)
        for column in range(width):
            is_timed = any(is_time(block.cell(row, column)) for row in body)
            heading = block.heading(column, layout) if is_timed else None
            is_distance = is_timed and any(
                is_remark(block.text(row, column), layout, is_timed) for row in above[-1:]
            )
            if is_timed and not is_distance and heading not in LIMIT_COLUMNS:
                block.times.append(column)
            elif any(block.text(row, column) for row in (*above, *body)):
                block.labels.append(column)
        if sum(is_time(cell) for row in body[:3] for cell in sheet.rows[row]) < 2 and len(body) < 3:
            continue
        titles = [row for row in above if _title_in(sheet.rows[row], block.times)]
        block.title = " ".join(_title_in(sheet.rows[row], block.times) for row in titles[-2:])
        block.heads = [row for row in above if row not in titles]
        if not block.heads and blocks:
            block.heads = blocks[-1].heads
        blocks += [block] if block.times else []
    return [block.turned() if _has_stations_across(block, layout) else block for block in blocks]


def _stretches(sheet: Sheet, layout: Layout) -> Iterator[tuple[list[int], list[int]]]:
    """Each run of rows with times, and the rows above it.

    A row without times among them stays with them, so that its faults are told, unless it is
    plainly a header or a line's title.
    """
    above: list[int] = []
    body: list[int] = []
    waiting: list[int] = []
    for row, cells in sheet.rows.items():
        if is_comment(cells):
            continue
        if not any(map(is_time, cells)) or (not body and layout.field(cells[0]) in LIMIT_COLUMNS):
            (waiting if body else above).append(row)
            continue
        starts = (at for at, each in enumerate(waiting) if _starts_anew(sheet, each, above, layout))
        if (start := next(starts, None)) is not None:
            yield above, body + waiting[:start]
            above, body, waiting = waiting[start:], [], []
        body += [*waiting, row]
        waiting = []
    ends = (at for at, row in enumerate(waiting) if row - 1 not in sheet.rows)
    if body:
        yield above, body + waiting[: next(ends, None)]


def _starts_anew(sheet: Sheet, row: int, above: list[int], layout: Layout) -> bool:
    cells = sheet.rows[row]
    first, *others = texts = [read_label(cell) or "" for cell in cells]
    if any(map(moment_of, texts)) and not layout.field(first):
        return False
    if not any(others):
        is_title = is_line(first) or is_direction(first) or bool(words_in(first).day_type)
        return not any(cells[1:]) and (is_title or row - 1 not in sheet.rows)
    corners = {read_label(sheet.rows[each][0]) for each in above}
    is_header = not first or first in corners or layout.field(first) in ("station", "train")
    is_header = is_header or (any(map(is_direction, others)) and not layout.field(first))
    return (is_header or row - 1 not in sheet.rows) and not all(map(is_passed, cells[1:]))


def _title_in(cells: list[Any], times: list[int]) -> str:
    """The row's only text, unless that heads a column of times."""
    texts = {at: text for at, cell in enumerate(cells) if (text := read_label(cell))}
    return "".join(texts.values()) if len(texts) == 1 and texts.keys().isdisjoint(times) else ""


def is_name(text: str, layout: Layout) -> bool:
    """It could be a station's."""
    words = words_in(text)
    is_train = is_number(words.rest) or is_direction(words.rest) or words.is_first or words.is_last
    return any(map(str.isalpha, words.rest)) and not (is_train or layout.field(text))


def _has_stations_across(block: Block, layout: Layout) -> bool:
    """Times rise both down and across, so only the names can tell."""
    headings = {column: block.heading(column, layout) for column in block.labels}
    tops = [[block.text(row, column) for column in block.times] for row in block.heads]
    sides = {at: block.texts(at) for at in block.labels}
    if any(words_in(text).is_last for top in tops for text in top):
        return False
    down = {at for at, side in sides.items() if _are_names(side, layout)}
    if any(headings[at] == "station" for at in down):
        return False
    # Each train's origin and terminus are some of the stations across.
    ends = {at for at in down if any(set(sides[at]) - {""} < set(top) - {""} for top in tops)}
    if len(block.labels) > 1 and any(headings[at] == "train" for at in sides.keys() - down):
        ends |= {at for at in down if any(set(sides[at]) <= {"", *top} for top in tops)}
    down -= ends
    listed_down = {text for at in down for text in sides[at]} | {""}
    across = [top for top in tops if _are_names(top, layout) and not set(top) <= listed_down]
    are_numbered = any(sum(map(is_number, top)) > len(top) / 3 for top in tops)
    if (down and not across) or (are_numbered and any(headings[at] != "line" for at in down)):
        return False
    # Names that go with each train, such as its line, are no rivals to those across.
    remarks = {at for at in down for row in block.heads if is_remark(block.text(row, at), layout)}
    if across and all(headings[at] not in (None, "train") or at in remarks for at in down):
        return True
    if not down:
        # Codes both ways.
        are_digits = [
            any(all(map(str.isdigit, each)) for each in way) for way in (tops, sides.values())
        ]
        if "station" in headings.values():
            return False
        if are_digits[0] != are_digits[1]:
            return are_digits[1]
    raise BadInputError("stations_down_or_across", place=block.sheet.place(block.body[0]))


def _are_names(texts: list[str], layout: Layout) -> bool:
    names = [text for text in texts if text and is_name(text, layout)]
    return len(set(names)) > 1 and len(names) >= len(texts) / 3
