"""Evenings small enough that the tests can state their figures."""

import json

from schemas.load import load_request
from solver.solve import solve
from tests.networks import transfer

HOSTILE = "</title></script><img src=x onerror=alert(1)>'\"{{7*7}}"


def train(name, stops, platform=None, **more):
    """`stops` is written "Mill 23:00, Cross 23:10"."""
    calls = [each.split() for each in stops.split(", ")]
    track = {"platform": platform} if platform else {}
    written = [{"station": at, "arrival": t[0], "departure": t[-1], **track} for at, *t in calls]
    return {"id": name, "stops": written, **more}


def crossing(**options):
    """Blue 2 min later takes Mill's riders home 30 min later, and costs Park's 30 min.

    Ten riders a minute want to go from Mill to Hill, and one from Park to Port.
    """
    red = {
        "id": "Red",
        "limits": {"max_delay_s": 0},
        "directions": [train("east", "Mill 23:00, Cross 23:10 23:10:30, Port 23:20", "1")],
        "fixed_trains": [train("r1", "Mill 22:30, Cross 22:40 22:40:30, Port 22:50", "1")],
    }
    blue = {
        "id": "Blue",
        "directions": [train("north", "Park 23:01, Cross 23:09, Hill 23:25", "2")],
        "fixed_trains": [train("b1", "Park 22:31, Cross 22:39, Hill 22:55", "2")],
    }
    trips = {
        "stations": ["Mill", "Park", "Hill", "Port"],
        "passengers": [[0, 0, 1200, 0], [0, 0, 0, 120], [0] * 4, [0] * 4],
        "periods": [{"from": "22:00", "until": "24:00"}],
    }
    spots = {"Mill": (0, -2), "Cross": (0, 0), "Port": (0, 2), "Park": (-1, 0), "Hill": (1, 0)}
    return {
        "name": "Crossing",
        "lines": [red, blue],
        "default_walk_s": 60,
        "transfers": [transfer("Cross", "Red east", "Blue north", 120)],
        "demand": [trips],
        "places": [
            {"station": at, "lat": 50 + north / 50, "lon": 8 + east / 50}
            for at, (north, east) in spots.items()
        ],
        "options": {"model": "journeys", "time_limit_s": 1, "generations": 5, **options},
    }


def budgeted(budget_s=120, **options):
    return crossing(**options) | {"max_total_delay_s": budget_s}


def checked(shift_s, request=None):
    request = request or budgeted()
    proposal = [{"line": "Blue", "direction": "north", "shift_s": shift_s}]
    return request | {"proposal": proposal, "options": request["options"] | {"algorithm": "check"}}


def with_extras():
    """Red has two trains on offer, and Blue's last may be cancelled."""
    request = budgeted(1_800)
    red, blue = request["lines"]
    for name, at in (("late", 20), ("spare", 40)):
        stops = f"Mill 23:{at}, Cross 23:{at + 5}, Port 23:{at + 10}"
        red["directions"].append(train(name, stops, "1", extra=True, limits={"max_delay_s": 300}))
    blue["limits"] = {"may_cancel": True}
    return request


def reworked(**options):
    """A check of a plan that cancels Blue's last train, and adds one of Red's a minute late."""
    request = with_extras()
    proposal = [
        {"line": "Blue", "direction": "north", "runs": False},
        {"line": "Red", "direction": "late", "shift_s": 60},
    ]
    options = request["options"] | {"algorithm": "check", **options}
    return request | {"proposal": proposal, "options": options}


def shared_track():
    """Green runs 2 min behind Blue from Cross on, so it must move when Blue does."""
    request = crossing(model="timetable")
    green = train("north", "Farm 23:04, Cross 23:11, Hill 23:27", "2")
    request["lines"].append({"id": "Green", "directions": [green]})
    del request["demand"]
    return request


def renamed(request, name, *olds):
    """Each old name becomes `name` and a number, except the first, which has none."""
    text = json.dumps(request)
    for nth, old in enumerate(olds):
        text = text.replace(json.dumps(old), json.dumps(f"{name}{nth or ''}"))
    return json.loads(text)


def solved(document):
    request = load_request(document)
    return solve(request), request
