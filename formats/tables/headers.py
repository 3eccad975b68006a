"""The headers that each column goes by."""

from formats.sheets.layout import Layout, joined

LINE = "line lineid linename route routeid 线路 线路名称 线路名 线别 線路 路線 路线 路線名 노선"
DIRECTION = "direction directionid dir 方向 运行方向 行车方向 上下行 行别 運行方向 行車方向 방향"
STATION = (
    "station stationname stop stopname 车站 车站名称 车站名 站名 站点 站点名称 "
    "車站 車站名稱 站點 駅 駅名 역 역명"
)
WALK = "walk walktime walking walkingtime transfertime 走行时间 步行时间 换乘时间 换乘走行时间 "
WALK += "换乘步行时间 步行時間 轉乘時間 乗換時間 乗換所要時間 환승시간 환승소요시간"
FROM = "from feeder 换出 换出的 来源 起始 始发 原 前 換出 轉出 转出 來源"
TO = "to receiver 换入 换入的 目标 目的 接续 衔接 后 換入 轉入 转入 目標"


PLATFORM = (
    "platform platformno platformnumber platformcode plat track trackno 站台 站台号 股道 月台 "
    "番線 ホーム のりば 발착선 승강장"
)


def _durations(stem: str, spellings: str) -> dict[str, str]:
    """The columns for a length of time: in seconds, in minutes, and without a unit."""
    return {
        f"{stem}_s": joined(spellings, "s sec secs seconds inseconds 秒 초"),
        f"{stem}_min": joined(spellings, "min mins minute minutes inminutes 分 分钟 分鐘 분"),
        stem: f"{spellings} " + joined(spellings, "mmss minsec 分秒 분초"),
        f"{stem}_in_doubt": "",
    }


WALK_COLUMNS = _durations("walk", WALK)
WALK_COLUMNS["walk_s"] += " mintransfertime"
LIMIT_COLUMNS = {
    **_durations(
        "max_delay", "maxdelay maximumdelay delaylimit 最大延误 最大延后 最大推迟 最大延迟 最大延後"
    ),
    **_durations("max_advance", "maxadvance maximumadvance 最大提前"),
    **_durations("max_hold", "maxhold maximumhold 最大扣车 最大扣停"),
    "step_s": "steps stepsec stepseconds",
    "step_min": "stepmin stepminutes",
    "latest_arrival": "latestarrival curfew 最晚到达 最晚到达时间 最晚到達",
    "fixed": "fixed isfixed frozen locked donotmove 锁定 固定 是否固定 不可调整",
}
# In a timetable these headers could mean something else, such as a fare.
RULE_COLUMNS = {
    **_durations("max_gap", "maxgap maximumgap longestgap maxheadway 最大间隔 最大間隔"),
    "may_cancel": "maycancel cancancel cancellable cancelable 可取消 可停运 可停運",
    "cost": "cost costfactor 成本 成本系数 成本係數",
}


TIMETABLE = Layout(
    "timetable",
    ("line", "direction", "station"),
    {
        "line": LINE,
        "direction": DIRECTION,
        "station": STATION,
        "arrival": joined("arrival arrive arrives arr", "time")
        + " arrival arrive arrives arr 到达 到站 到点 到達 抵達 到着 着時刻 도착 도착시간 "
        + joined("到达 到站 到達 抵達 到着", "时间 时刻 時間 時刻"),
        "departure": joined("departure depart departs dep", "time")
        + " departure depart departs dep time 出发 发车 离站 发点 出發 發車 出発 発車 発時刻 "
        + "lasttrain 末班车 末班車 終電 时间 时刻 時間 時刻 末班车时间 末班時間 출발 출발시간 "
        + joined("出发 发车 离站 出發 發車 離站 出発 発車", "时间 时刻 時間 時刻"),
        "sequence": "sequence seq stopsequence order stoporder 序号 顺序 站序 序號 順序 順番 순번",
        "runs": "runs",
        **LIMIT_COLUMNS,
    },
    loose={
        "line": "lineno linenumber routeshortname routename 호선 线号 linie ligne linea linha",
        "direction": "headsign tripheadsign towards bound destinationstationname destination "
        "terminus 开往 開往 开往方向 终点站 終點站 行先 方面 방면 상하행 richtung sentido to",
        "station": "stations stops location timingpoint 站 各站 停车站 站名称 bahnhof haltestelle "
        "gare estacion estación estação stazione станция stationid stationcode stopid",
        "departure": joined("last lasttrain lastservice", "time departure departuretime dep")
        + " last lastservice 末班 末车 末车时间 末班时间 末班车时刻 末班車時間 尾班車 終車 "
        "letzterzug letztefahrt últimotren últimotrem ultimotreno derniertrain derniermétro "
        "終電時刻 막차 막차시간 막차시각 출발시각",
        "platform": PLATFORM,
        "train": "train trainno trainnumber trainid trip tripid tripno headcode 车次 车次号 "
        "列车车次 車次 列車番号 열차번호 trains run runno runnumber serviceno",
        "block": "block blockid vehicle vehicleid diagram trainset 车底 车底号 表号 運用 運用番号",
        "day_type": "daytype days day runson 日期类型 运行日 曜日 요일",
    },
    telling=("arrival", "departure"),
)
LIMITS = Layout(
    "limits",
    ("line",),
    {"line": LINE, "direction": DIRECTION, **LIMIT_COLUMNS, **RULE_COLUMNS},
    loose={"station": STATION},
    telling=(*LIMIT_COLUMNS, *RULE_COLUMNS),
)
FLOWS = Layout(
    "flows",
    ("station", "from_line", "to_line"),
    {
        "station": f"{STATION} interchange transferstation 换乘站 换乘车站 換乘站 轉乘站 乗換駅 "
        + joined(FROM, STATION),
        "from_line": joined(FROM, LINE),
        "from_direction": joined(FROM, DIRECTION),
        "to_station": joined(TO, STATION),
        "to_line": joined(TO, LINE),
        "to_direction": joined(TO, DIRECTION),
        "passengers": "passengers passenger pax riders flow volume demand 换乘客流 换乘客流量 客流 "
        "客流量 换乘量 换乘人数 人数 乘客 乘客数 換乘客流 轉乘人數 轉乘人次 人數 乗換人数 환승인원",
        **WALK_COLUMNS,
        "required": "required mandatory 必须 必须衔接 必保 是否必须 必須 必需",
    },
    loose={
        "station": "환승역명 환승역 换乘站名 interchangestation",
        "from_line": f"{LINE} 호선",
        "to_line": "transferline connectingline otherline 换乘线路 轉乘路線 乗換路線 환승노선",
    },
    telling=("from_direction", "to_direction", "passengers"),
)
