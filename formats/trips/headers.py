"""The headers that a trips table's columns go by."""

import re

from formats.sheets.layout import Layout, joined, key_of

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


def is_total(header: object) -> bool:
    return bool(_TOTAL.fullmatch(key_of(str(header))))
