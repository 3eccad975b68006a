"""The headers that each column goes by."""

import re
import unicodedata
from dataclasses import dataclass
from difflib import get_close_matches
from functools import cached_property

_REMARK = re.compile(r"[(\[【].*?[)\]】]")
_TYPO = 0.85

_LINE = "line lineid linename route routeid 线路 线路名称 线路名 线别 線路 路線 路线 路線名 노선"
_DIRECTION = "direction directionid dir 方向 运行方向 行车方向 上下行 行别 運行方向 行車方向 방향"
_STATION = (
    "station stationname stop stopname 车站 车站名称 车站名 站名 站点 站点名称 "
    "車站 車站名稱 站點 駅 駅名 역 역명"
)
_WALK = "walk walktime walking walkingtime transfertime 走行时间 步行时间 换乘时间 换乘走行时间 "
_WALK += "换乘步行时间 步行時間 轉乘時間"
_FROM = "from feeder 换出 换出的 来源 起始 始发 原 前 換出 轉出 转出 來源"
_TO = "to receiver 换入 换入的 目标 目的 接续 衔接 后 換入 轉入 转入 目標"


def _joined(firsts: str, seconds: str) -> str:
    return " ".join(first + second for first in firsts.split() for second in seconds.split())


@dataclass(frozen=True)
class Layout:
    """One kind of table. `spellings` are in the form that `_key` gives."""

    kind: str
    required: tuple[str, ...]
    spellings: dict[str, str]

    @cached_property
    def _fields(self) -> dict[str, str]:
        return {key: field for field, keys in self.spellings.items() for key in keys.split()}

    def field(self, header: object) -> str | None:
        """A remark in brackets, or the same header in a second language, does not matter."""
        if not isinstance(header, str) or len(header) > 100:
            return None
        text = unicodedata.normalize("NFKC", header)
        whole, bare = _key(text), _key(_REMARK.sub("", text))
        remark = _key("".join(_REMARK.findall(text)))
        if re.search("first|首班|始発", remark):
            return None
        if found := self._fields.get(whole):
            # "walk_min (s)" spells the same key as "walk_mins".
            return "walk_in_doubt" if (found, remark) == ("walk_min", "s") else found
        latin, other = (self._fields.get(re.sub(cut, "", bare)) for cut in ("[^ -~]", "[ -~]"))
        found = self._fields.get(bare) or (latin if latin == other else None)
        # A walk's remark is its unit, and a known one would have matched above.
        if found and found.startswith("walk") and whole != bare:
            return found if self._fields.get(f"walk{remark}") == found else "walk_in_doubt"
        return found

    def misspelt(self, header: object) -> str | None:
        near = get_close_matches(_key(str(header)[:100]), self._fields, n=1, cutoff=_TYPO)
        return self._fields[near[0]] if near else None


def is_own_name(header: str, field: str) -> bool:
    return _key(header) == _key(field)


def _key(text: str) -> str:
    return "".join(filter(str.isalnum, text.casefold()))


TIMETABLE = Layout(
    "timetable",
    ("line", "direction", "station"),
    {
        "line": _LINE,
        "direction": _DIRECTION,
        "station": _STATION,
        "arrival": _joined("arrival arrive arrives arr", "time")
        + " arrival arrive arrives arr 到达 到站 到点 到達 抵達 到着 着時刻 도착 도착시간 "
        + _joined("到达 到站 到達 抵達 到着", "时间 时刻 時間 時刻"),
        "departure": _joined("departure depart departs dep", "time")
        + " departure depart departs dep time 出发 发车 离站 发点 出發 發車 出発 発車 発時刻 "
        + "lasttrain 末班车 末班車 終電 时间 时刻 時間 時刻 末班车时间 末班時間 출발 출발시간 "
        + _joined("出发 发车 离站 出發 發車 離站 出発 発車", "时间 时刻 時間 時刻"),
        "sequence": "sequence seq stopsequence order stoporder 序号 顺序 站序 序號 順序 順番 순번",
    },
)
FLOWS = Layout(
    "flows",
    ("station", "from_line", "from_direction", "to_line", "to_direction", "passengers"),
    {
        "station": f"{_STATION} interchange transferstation 换乘站 换乘车站 換乘站 轉乘站 乗換駅 "
        + _joined(_FROM, _STATION),
        "from_line": _joined(_FROM, _LINE),
        "from_direction": _joined(_FROM, _DIRECTION),
        "to_station": _joined(_TO, _STATION),
        "to_line": _joined(_TO, _LINE),
        "to_direction": _joined(_TO, _DIRECTION),
        "passengers": "passengers passenger pax riders flow volume demand 换乘客流 换乘客流量 客流 "
        "客流量 换乘量 换乘人数 人数 乘客 乘客数 換乘客流 轉乘人數 轉乘人次 人數 乗換人数 환승인원",
        "walk_s": _joined(_WALK, "s sec secs seconds inseconds 秒"),
        "walk_min": _joined(_WALK, "min mins minute minutes inminutes 分 分钟 分鐘"),
        "walk": _WALK,
        "walk_in_doubt": "",
        "required": "required mandatory 必须 必须衔接 必保 是否必须 必須 必需",
    },
)
