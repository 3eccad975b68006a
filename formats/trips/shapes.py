"""A trips table's headers and shape: a row for each count, a column for each period, a matrix."""

import re
from contextlib import suppress
from dataclasses import dataclass, field
from itertools import islice
from typing import Any

from formats.sheets.cells import CellError, read_name, read_number
from formats.sheets.day_types import days_of_week
from formats.sheets.delimited import MOST_TITLE_ROWS
from formats.sheets.layout import Claim, Layout, joined, key_of
from formats.sheets.source import MOST_HEADERS, DecimalMark, Sheet
from formats.sheets.table import find_columns, note_unused
from formats.trips.days import Day, read_dates
from formats.trips.periods import NamedPeriods, Period, read_period
from formats.trips.stations import GateStations
from schemas.faults import BadInputError
from schemas.messages import Notes

_ORIGIN = "origin orig entry ent enter entrance start source board boarding tapin checkin"
_DESTINATION = "destination dest exit ext end target alight alighting tapout checkout"
_NAMED = "station stationname stn stop stopname name stationcomplexname"
_CODED = "code id no stationcode stationid stationno stopid stopcode ptcode nlc stationcomplexid"
_OF_THE_TRIP = "ent entry exit ext trip travel service business operating"

TRIPS = Layout(
    "trips",
    ("origin", "destination"),
    {
        "origin": joined(f"{_ORIGIN} from o", _NAMED)
        + " origin orig origen origem origine 起点 起点站 起点车站 起始站 出发站 进站 进站车站 "
        "进站站点 进站名称 o站 起站 起點 起點站 進站 進站車站 発駅 乗車駅 出発駅 출발역 승차역",
        "destination": joined(f"{_DESTINATION} to d", _NAMED)
        + " destination dest destino 终点 终点站 终点车站 目的站 到达站 出站 出站车站 出站站点 "
        "出站名称 d站 讫站 迄站 訖站 終點 終點站 着駅 降車駅 到着駅 도착역 하차역",
        "origin_code": joined(f"{_ORIGIN} from o", _CODED),
        "destination_code": joined(f"{_DESTINATION} to d", _CODED),
        "passengers": "passengers passenger pax riders ridership trips journeys tripcount "
        "passengercount 客流 客流量 od量 od客流 人数 人次 人數 運量 人員 인원 승객수 이용인원 "
        + joined(
            "total avg average mean estimated estimatedaverage numberof num",
            "passengers riders ridership trips journeys",
        ),
        "hour": "hour hours hr hourofday timeperhour hora heure stunde 小时 小時 "
        + joined(_OF_THE_TRIP, "hour"),
        "period": "period timeperiod timeband timeslot timeofday interval quarterhour qhr 时段 "
        "时间段 時段 時間帯 시간대 " + joined(_OF_THE_TRIP, "period timeperiod time"),
        "from": "from since fromtime timefrom starttime periodstart intervalstart "
        "开始时间 開始時間",
        "until": "until till totime timeto endtime periodend intervalend 结束时间 結束時間",
        "date": "date datum fecha 日期 运营日期 運營日期 日付 날짜 일자 "
        + joined(_OF_THE_TRIP, "date"),
        "month": "month yearmonth 月份 年月",
        "year": "year 年 年份",
        "day_type": "daytype typeofday dayofweek dow dayname servicetype entdateservicetype "
        "日期类型 日类型 星期 曜日 요일",
        "holiday": "holiday isholiday entdateholiday publicholiday",
    },
    loose={
        "origin": "o entry ent source start",
        "destination": "d exit ext target end to",
        "passengers": "count counts total flow volume demand value n number throughput viajes",
        "period": "time timestamp datetime 时间 時間 时刻 시간",
        "day_type": "day days weekday",
    },
)

_TOTAL = re.compile(
    "(grand|row|column|sub)?(totals?|sum)|all(day|stations)?|entries|exits|daily"
    "|[合总總小][计計]|全[日天]|[합총]계"
)
COUNTS_SOMETHING = re.compile("rider|passenger|trips|journeys|客流|人次", re.IGNORECASE)
IS_A_MEAN = re.compile("av(era)?g|mean|typical|daily|per.?day|日均|平均|평균", re.IGNORECASE)
NAMES_DESTINATIONS = re.compile(r"\W*(dest|exit|to\b|d\b|终点|終點|出站|着駅|도착)", re.IGNORECASE)
_WITHOUT_HEADER = ("date", "hour", "origin", "destination", "passengers")
_ROWS_SAMPLED = 8


def is_total(header: object) -> bool:
    return bool(_TOTAL.fullmatch(key_of(str(header))))


@dataclass(frozen=True, slots=True)
class Shape:
    top: int
    """The header's row, or 0 if there is none."""
    header: list[Any]
    columns: dict[str, int]
    periods: list[int] = field(default_factory=list)
    """The columns that each hold the counts of the period that heads them."""
    stations: list[int] = field(default_factory=list)
    """Likewise for a matrix's destinations."""
    is_transposed: bool = False
    """The matrix has its origins across."""
    title: Day | Period | None = None
    """What the sheet's name says of all its rows."""


def find_shape(
    sheet: Sheet, layout: Layout, stations: GateStations, periods: NamedPeriods, notes: Notes
) -> Shape | None:
    for row, cells in islice(sheet.rows.items(), MOST_TITLE_ROWS):
        if _is_a_count(cells, stations):
            notes.add("trips_headerless", table=sheet.place(), columns=_WITHOUT_HEADER)
            columns = {name: at for at, name in enumerate(_WITHOUT_HEADER)}
            return Shape(0, list(_WITHOUT_HEADER), columns)
        if across := _station_columns(sheet, row, layout, stations):
            return _matrix(sheet, row, layout, across, stations, notes)
        found = {(layout.field(cell) or "").removesuffix("_code") for cell in cells[:MOST_HEADERS]}
        if "destination" in found and found & {"origin", "from"}:
            return _listed(sheet, row, layout, periods, notes)
    return None


def meaning_of_title(sheet: Sheet, named: NamedPeriods, has_rivals: bool) -> Day | Period | None:
    """Sheets whose names are not periods are days to choose from."""
    if sheet.title is None:
        return None
    with suppress(CellError):
        return Day(read_dates(sheet.title))
    # A tab's name cannot hold a colon.
    title = re.sub(r"(?<=\d)[._：](?=[0-5]\d)", ":", sheet.title)
    if not days_of_week(title) and named.is_period(title) and (has_rivals or len(title) > 2):
        return read_period(title)
    return Day(kind=sheet.title) if has_rivals else None


def _listed(sheet: Sheet, row: int, layout: Layout, periods: NamedPeriods, notes: Notes) -> Shape:
    header = sheet.rows[row]
    columns = find_columns(sheet, row, layout)
    # "from" and "to" head either the stations or the times.
    if not columns.keys() & {"origin", "origin_code"} and "from" in columns:
        columns["origin"] = columns.pop("from")
    for at, cell in _unused(header, columns):
        if name := {"to": "until", "end": "until", "start": "from"}.get(key_of(str(cell))):
            columns.setdefault(name, at)
    across = [at for at, cell in _unused(header, columns) if periods.is_period(cell)]
    if "passengers" not in columns and not across:
        counts = [at for at, cell in _unused(header, columns) if COUNTS_SOMETHING.search(str(cell))]
        if len(counts) != 1:
            seen = [str(cell) for cell in header if cell]
            raise BadInputError("trips_without_counts", place=sheet.place(row), seen=seen)
        columns["passengers"] = counts[0]
    is_timed = bool(columns.keys() & {"hour", "period", "from"})
    if "passengers" in columns:
        count = header[columns["passengers"]]
        is_their_sum = layout.claim(count) is not Claim.USERS and not is_timed
        if across and is_their_sum and (len(across) > 1 or is_total(count)):
            del columns["passengers"]
        else:
            across = []
    if "until" in columns and not columns.keys() & {"from", "hour", "period"}:
        raise BadInputError("trips_until_alone", place=sheet.place(row))
    used = columns | {f"period {at}": at for at in across}
    note_unused(sheet, row, layout, used, notes)
    return Shape(row, header, columns, periods=across)


def _station_columns(sheet: Sheet, row: int, layout: Layout, stations: GateStations) -> list[int]:
    """In a matrix's header. Its names are known, or are also those of the rows below."""
    header = sheet.rows[row]
    below = _below(sheet, row)
    down = {_name(cell) for cells in below for cell in cells[:1]} - {""}
    names = [_name(cell) for cell in header[:MOST_HEADERS]]
    known = [name for name in names if name and stations.fitting(name)]
    known = max(known, [name for name in names[1:] if name in down], key=len)
    is_list = {"origin", "destination"} <= set(map(layout.field, header[:MOST_HEADERS]))
    if len(known) < 2 or (is_list and len(known) < 4) or not below:
        return []
    # A row of a list has two stations too, with more stations below them.
    if all(_is_text(cells[names.index(known[-1]) :][:1]) for cells in below):
        return []
    return [
        at
        for at, name in enumerate(map(_name, header))
        if name
        if (at and name in down)
        or stations.fitting(name)
        or not (at == 0 or layout.field(name) or all(_is_text(cells[at:][:1]) for cells in below))
    ]


def _matrix(
    sheet: Sheet, row: int, layout: Layout, across: list[int], stations: GateStations, notes: Notes
) -> Shape:
    header = sheet.rows[row]
    counts = set(across)
    labels = {at: cell for at, cell in enumerate(header) if at not in counts}
    firsts = (sheet.rows[at][0] for at in (row, row - 1) if at in sheet.rows)
    corner = next((str(cell) for cell in firsts if _name(cell)), "")
    columns = {name: at for at, cell in labels.items() if (name := layout.field(cell))}
    if "until" not in columns and "from" in columns:
        del columns["from"]
    sides = ("origin", "destination", "origin_code", "destination_code")
    columns = {name: at for name, at in columns.items() if name not in (*sides, "passengers")}
    free = [at for at in labels if at not in columns.values()]
    if not free:
        raise BadInputError("trips_without_origins", place=sheet.place(row))
    below = _below(sheet, row)
    columns["origin"] = max(
        free,
        key=lambda at: sum(bool(stations.fitting(_name(each[at]))) for each in below if each[at:]),
    )
    corner = _name(labels[columns["origin"]]) or corner
    if is_transposed := bool(NAMES_DESTINATIONS.match(corner)) and (
        len(corner.split()) > 1 or not corner.isalpha() or not _name(labels[columns["origin"]])
    ):
        notes.add("trips_transposed", table=sheet.place(), corner=corner)
    across = [at for at in across if not is_total(header[at]) or stations.fitting(str(header[at]))]
    return Shape(row, header, columns, stations=across, is_transposed=is_transposed)


def _is_a_count(cells: list[Any], stations: GateStations) -> bool:
    with suppress(CellError):
        return bool(
            len(cells) == len(_WITHOUT_HEADER)
            and read_dates(cells[0])
            and _name(cells[1]).isdecimal()
            and (stations.fitting(_name(cells[2])) or stations.fitting(_name(cells[3])))
            and not _is_text(cells[4:])
        )
    return False


def _below(sheet: Sheet, top: int) -> list[list[Any]]:
    return [*islice((cells for row, cells in sheet.rows.items() if row > top), _ROWS_SAMPLED)]


def _unused(header: list[Any], columns: dict[str, int]) -> list[tuple[int, Any]]:
    used = set(columns.values())
    cells = ((at, cell) for at, cell in enumerate(header) if at not in used and cell is not None)
    return [(at, cell) for at, cell in cells if str(cell).strip()]


def _name(cell: Any) -> str:
    with suppress(CellError):
        return read_name(cell) or ""
    return ""


def _is_text(cells: list[Any]) -> bool:
    try:
        for cell in cells:
            read_number(cell, DecimalMark.POINT if "," not in str(cell) else DecimalMark.COMMA)
    except CellError:
        return True
    return False
