"""An invented town's feed and trip counts.

Red and Blue cross at Cross, where each last train misses the other's by some minutes. Green starts
at Quay, a short walk from Red's Port, which the feed does not say.
"""

from itertools import permutations

from schemas.clock import format_minute, parse_time
from tests.files import feed, zipped

_LINES = {
    "Red": (["Mill", "Cross", "Port"], "23:30", "23:24"),
    "Blue": (["Park", "Cross", "Hill"], "23:28", "23:21"),
    "Green": (["Quay", "Farm"], "23:48", "23:05"),
}
_STOPS = ("Port,Port,51,8,", "Quay,Quay,51.001,8,")
_HOP_S, _HEADWAY_S, _RUNS = 600, 720, 11


def _runs():
    for line, (stations, *last_trains) in _LINES.items():
        for calls, last in zip((stations, stations[::-1]), last_trains, strict=True):
            for run in range(_RUNS):
                start = parse_time(last) - run * _HEADWAY_S
                times = (format_minute(start + stop * _HOP_S) for stop in range(len(calls)))
                stops = map(" ".join, zip(calls, times, strict=True))
                yield f"{line} {line}-{calls[-1]}-{run}", ", ".join(stops)


def _trips():
    yield "origin,destination,hour,passengers\n"
    stations = sorted({station for calls, *_ in _LINES.values() for station in calls})
    for origin, destination in permutations(stations, 2):
        for hour, riders in ((21, 80), (22, 40), (23, 12)):
            yield f"{origin},{destination},{hour},{riders}\n"


FEED = zipped(feed(dict(_runs()), stops=_STOPS))
ANOTHER_CITY = zipped(
    feed(
        {
            "Red r": "Dam 23:00, Cross 23:10, Zoo 23:20",
            "Red r0": "Dam 22:40, Cross 22:50, Zoo 23:00",
            "Gold g": "Fort 23:01, Cross 23:09, Spa 23:25",
        }
    )
)
TRIPS = "".join(_trips())
