"""An invented evening: one line, a train every 20 minutes each way, the last at midnight."""

import pytest

from schemas.clock import HOUR_S, parse_time
from tests.files import feed, imported, refusal, zipped

NAMES = ("Mill Road", "Cross", "Port")
STOPS = ["M1,Mill Road,50.0,8,", "C1;X7,Cross,50.1,8,", "003,Port,50.2,8,"]


def _calls(stops, start):
    times = (start + 15 * at for at in range(len(stops)))
    return ", ".join(
        f"{stop} {time // 60}:{time % 60:02}" for stop, time in zip(stops, times, strict=True)
    )


_IDS = [row.split(",")[0] for row in STOPS]
FEED = zipped(
    feed(
        {
            f"Red {way}{start}": _calls(stops, start)
            for way, stops in (("e", _IDS), ("w", _IDS[::-1]))
            for start in range(21 * 60, 24 * 60 + 1, 20)
        },
        stops=STOPS,
    )
)


def with_trips(trips, **more):
    return imported(gtfs=FEED, trips=trips, **more)


def refused(trips, **more):
    return refusal(gtfs=FEED, trips=trips, **more)


def riders(request, hour, origin=None, destination=None, key="share"):
    """Those who turn up in that hour."""
    (block,) = request["demand"]
    share = sum(
        each.get(key, each["share"])
        for each in block["periods"]
        if parse_time(each["from"]) // HOUR_S == hour
    )
    return share * sum(
        count
        for start, row in zip(block["stations"], block["passengers"], strict=True)
        for end, count in zip(block["stations"], row, strict=True)
        if origin in (None, start) and destination in (None, end)
    )


def about(number):
    return pytest.approx(number, rel=0.01)
