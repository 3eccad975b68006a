"""The evening's trains, packed small, from which the report's script routes the chosen pair."""

import json
import zlib
from base64 import b64encode

import numpy as np
from numpy.typing import ArrayLike

from schemas.travel.guide import Guide, Sign
from schemas.travel.hops import NONE, Hops
from schemas.travel.routes import SLOW_FACTOR


def packed_evening(guide: Guide) -> str:
    """Columns of differences from the hop before: these repeat from train to train, and deflate."""
    hops, plan = guide.today.hops, guide.plan.hops
    signs: dict[Sign, int] = {}
    columns: dict[str, ArrayLike] = {
        "train": hops.train,
        "start": hops.start,
        "end": hops.end,
        **_usable("today", hops),
        **_usable("plan", plan),
        "sign": [signs.setdefault(each, len(signs)) for each in guide.signs],
        "leaves": hops.leaves,
        "running": hops.arrives - hops.leaves,
        "leavesLater": plan.leaves - hops.leaves,
        "arrivesLater": plan.arrives - hops.arrives,
        "stationOf": hops.station_of,
        "changeStart": hops.change_start,
        "changeTo": hops.change_to,
        "walk": hops.walk_s,
    }
    steps = {
        name: np.diff(np.asarray(column, np.int64), prepend=0).tolist()
        for name, column in columns.items()
    }
    evening = {"steps": steps, "signs": list(signs), "slowFactor": SLOW_FACTOR}
    return b64encode(zlib.compress(json.dumps(evening, separators=(",", ":")).encode())).decode()


def _usable(when: str, hops: Hops) -> dict[str, ArrayLike]:
    """What differs where a train runs in only one of the two timetables."""
    ahead = hops.onward - np.arange(len(hops.onward))
    return {
        f"{when}ToOnward": np.where(hops.onward == NONE, 0, ahead),
        f"{when}MayBoard": hops.may_board,
        f"{when}MayAlight": hops.may_alight,
    }
