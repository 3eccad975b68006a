"""The headers of a trips table, and the words that say what its numbers are."""

import re
from functools import partial

from formats.sheets.layout import Layout, joined, key_of
from formats.trips.options import TripsTime

_ORIGIN = "origin orig entry ent enter entrance start source board boarding tapin checkin"
_DESTINATION = "destination dest exit ext end target alight alighting tapout checkout"
_NAMED = "station stationname stn stop stopname name stationcomplexname"
_CODED = "code id no stationcode stationid stationno stopid stopcode ptcode nlc stationcomplexid"
_IN = "ent entry entrance tapin checkin boarding 进站 進站 入場 乗車 승차"
_OUT = "exit ext tapout checkout alighting arrival 出站 出場 降車 하차"
_WHEN = "hour time period timeperiod 小时 小時 时间 時間 时段 時段 时刻 時刻 時間帯 시간 시간대"
_OF_THE_TRIP = f"{_IN} trip travel service business operating"
_KINDS = "ticket fare card pass payment passenger rider customer user product gate"


def _times_at(gates: str) -> str:
    return f"{joined(gates, _WHEN)} {joined('hourof timeof', gates)}"


# "ext" and "ent" end too many other words to count within a title.
_AT_THE_GATE = {
    gate: re.compile("|".join(_times_at(re.sub(r"\b(e[nx]t)\b", r"^\1", words)).split()))
    for gate, words in ((TripsTime.ENTRY, _IN), (TripsTime.EXIT, _OUT))
}
# In the header of the times themselves, the gate alone is enough: "hour (exit)".
_GATE_ALONE = re.compile(
    r"exit|egress|alight|ausstieg|sortie|destination|(?<![a-z])(out|off)(?![a-z])|出站|降車|하차",
    re.IGNORECASE,
)
SUM, AVERAGE = "sum", "average"
"""What to do with rows that only this column tells apart. Several columns may have each."""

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
        f"时间段 時段 時間帯 시간대 {joined(_OF_THE_TRIP, 'period timeperiod time')} "
        + _times_at(_IN),
        "from": "from since fromtime timefrom starttime periodstart intervalstart "
        "开始时间 開始時間",
        "until": "until till totime timeto endtime periodend intervalend 结束时间 結束時間",
        "date": "date datum fecha 日期 运营日期 運營日期 日付 날짜 일자 "
        + joined(_OF_THE_TRIP, "date"),
        "month": "month yearmonth monthnumber monthname monat mois mes mese 月 月份 年月 월 년월",
        "year": "year fiscalyear jahr année año ano anno 年 年份 年度 연도 년도",
        "day_type": "daytype typeofday dayofweek dow dayname servicetype entdateservicetype "
        "partofweek wochentag tagtyp 日期类型 日类型 星期 曜日 요일",
        "holiday": "holiday isholiday entdateholiday publicholiday",
        SUM: f"ticket gate {joined(_KINDS, 'type class category media method group')} "
        "gateid gateno minute gender agegroup fahrkarte ticketart "
        + "票种 票種 票卡类型 卡类型 支付方式 乘客类型 闸机 券種 改札 권종 승객유형 "
        + joined("origin destination entry exit from to", "line gate"),
        AVERAGE: "week weekno weeknumber weekofyear quarter season kw woche semaine semana "
        "周 週 周次 季度 주차",
    },
    loose={
        "origin": "o entry ent source start",
        "destination": "d exit ext target end to",
        "passengers": "count counts total flow volume demand value n number throughput viajes",
        "period": f"time timestamp datetime 时间 時間 时刻 시간 {_times_at(_OUT)}",
        "day_type": "day days weekday",
    },
)

_pattern = partial(re.compile, flags=re.IGNORECASE)
_TOTAL = _pattern(
    "(grand|row|column|sub)?(totals?|sum)|all(day|stations)?|entries|exits|daily"
    "|(ins)?gesamt|summe|totale|totaal|итого|всего|[合总總小][计計]|全[日天]|[합총소]계"
)
_ALL_KINDS = _pattern(r"(all|alle|any|both|total|tous|toutes|tod[oa]s|tutti)\b|全部|所有|全体|전체")
COUNTS_SOMETHING = _pattern("rider|passenger|trips|journeys|客流|人次")
NAMES_DESTINATIONS = _pattern(r"\W*(dest|exit|to\b|d\b|终点|終點|出站|着駅|도착)")
IS_A_MEAN = _pattern(
    "av(era)?g|mean|typical|daily|per.?day|日均|平均|평균|durchschnitt|moyen|promedio"
)
IS_A_LONG_TOTAL = _pattern(
    r"(week|month|quarter|year)ly|annu[ae]l|anual|mensu[ae]l|monatlich|jährlich"
    r"|per.?(week|month|year)|(week|month|year)('s|.)total|totals?.(for|over|in).*(week|month|year|days)"
    r"|全[年月]|[年月][度間]|[年月周][客累总總]|[연월주]간"
)
NAMES_A_SPELL = _pattern(
    r"(?<![a-z])(weeks?|months?|quarter|years?|days)(?![a-z])|(?<![\d:])(19|20)\d\d(?![\d:])"
)


def is_total(header: object) -> bool:
    return bool(_TOTAL.fullmatch(key_of(str(header))))


def is_all_kinds(cell: object) -> bool:
    """As "All tickets" in a column of ticket types."""
    return is_total(cell) or bool(_ALL_KINDS.match(str(cell).strip().replace("_", " ")))


def gate_named(header: object) -> TripsTime | None:
    """The gate whose time this header, or this title, says that it gives."""
    key = key_of(str(header))
    named = [gate for gate, pattern in _AT_THE_GATE.items() if pattern.search(key)]
    return named[0] if len(named) == 1 else None


def gate_of_times(header: object) -> TripsTime | None:
    """For the column that gives the counts their times."""
    return gate_named(header) or (TripsTime.EXIT if _GATE_ALONE.search(str(header)) else None)
