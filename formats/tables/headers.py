"""The headers that each column goes by."""

import dataclasses
import re
import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass
from difflib import get_close_matches
from enum import IntEnum
from functools import cached_property

_REMARK = re.compile(r"[(\[【].*?[)\]】]")
_TYPO = 0.85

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


def joined(firsts: str, seconds: str) -> str:
    return " ".join(first + second for first in firsts.split() for second in seconds.split())


PLATFORM = (
    "platform platformno platformnumber platformcode plat track trackno 站台 站台号 股道 月台 "
    "番線 ホーム のりば 발착선 승강장"
)
WALK_COLUMNS = {
    "walk_s": joined(WALK, "s sec secs seconds inseconds 秒"),
    "walk_min": joined(WALK, "min mins minute minutes inminutes 分 分钟 分鐘"),
    "walk": WALK,
    "walk_in_doubt": "",
}
IGNORED = "ignore"


class Claim(IntEnum):
    """Of two headers for one field, the higher claim wins."""

    LOOSE = 0
    SPELLING = 1
    OWN_NAME = 2
    USERS = 3


@dataclass(frozen=True)
class Layout:
    """One kind of table. Spellings are in the form that `key_of` gives."""

    kind: str
    required: tuple[str, ...]
    spellings: dict[str, str]
    loose: dict[str, str] = dataclasses.field(default_factory=dict)
    """Spellings that often mean something else, and so give way to any of `spellings`."""
    telling: tuple[str, ...] = ()
    """Of several sheets with the required columns, the one with the most of these is meant."""
    own: dict[str, str] = dataclasses.field(default_factory=dict)
    """The user's headers, each with its field."""

    @property
    def fields(self) -> list[str]:
        return [field for field in self.spellings | self.loose if field != "walk_in_doubt"]

    @cached_property
    def _sure(self) -> dict[str, str]:
        return _by_key(self.spellings)

    @cached_property
    def _fields(self) -> dict[str, str]:
        return _by_key(self.loose) | self._sure

    def with_columns(self, columns: Iterable[tuple[str, str]]) -> "Layout":
        """Those that name a field of another kind of table are that table's business."""
        known = [*self.fields, IGNORED]
        own = {key_of(theirs) or theirs: ours for theirs, ours in columns if ours in known}
        return dataclasses.replace(self, own=own) if own else self

    def field(self, header: object) -> str | None:
        if own := self._own(header):
            return None if own == IGNORED else own
        return self._spelt(header, self._sure) or self._spelt(header, self._fields)

    def claim(self, header: object) -> Claim:
        """How surely a header that has a field means it."""
        if self._own(header):
            return Claim.USERS
        if (field := self._spelt(header, self._sure)) is None:
            return Claim.LOOSE
        return Claim.OWN_NAME if key_of(str(header)) == key_of(field) else Claim.SPELLING

    def misspelt(self, header: object) -> str | None:
        near = get_close_matches(key_of(str(header)[:100]), self._sure, n=1, cutoff=_TYPO)
        return self._sure[near[0]] if near and not self._own(header) else None

    def _own(self, header: object) -> str | None:
        if not self.own or header is None:
            return None
        return self.own.get(key_of(str(header)) or str(header).strip())

    @staticmethod
    def _spelt(header: object, fields: dict[str, str]) -> str | None:
        """A remark in brackets, or the same header in a second language, does not matter."""
        if not isinstance(header, str) or len(header) > 100:
            return None
        text = unicodedata.normalize("NFKC", header)
        whole, bare = key_of(text), key_of(_REMARK.sub("", text))
        remark = key_of("".join(_REMARK.findall(text)))
        if re.search("first|首班|始発", remark):
            return None
        if found := fields.get(whole):
            # "walk_min (s)" spells the same key as "walk_mins".
            return "walk_in_doubt" if (found, remark) == ("walk_min", "s") else found
        latin, other = (fields.get(re.sub(cut, "", bare)) for cut in ("[^ -~]", "[ -~]"))
        found = fields.get(bare) or (latin if latin == other else None)
        # A walk's remark is its unit, and a known one would have matched above.
        if found and found.startswith("walk") and whole != bare:
            return found if fields.get(f"walk{remark}") == found else "walk_in_doubt"
        return found


def _by_key(spellings: dict[str, str]) -> dict[str, str]:
    return {key: field for field, keys in spellings.items() for key in keys.split()}


def key_of(text: str) -> str:
    return "".join(filter(str.isalnum, unicodedata.normalize("NFKC", text).casefold()))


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
    },
)
FLOWS = Layout(
    "flows",
    ("station", "from_line", "from_direction", "to_line", "to_direction", "passengers"),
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
)
