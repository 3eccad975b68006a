"""Small evenings with riders, and their exact answers. No code is shared with the solver."""

from dataclasses import replace
from itertools import chain, combinations
from random import Random

import numpy as np
import pytest

from schemas.clock import format_time
from tests.networks import random_evening
from tests.oracles import Timetables, planned_times

UNIT_S = 60
START_S = 23 * 3600
_CLOCKS = {"arrival", "departure"}


def random_journeys(seed):
    """Odd seeds give a jumble of trains, and even seeds something like a metro."""
    dice = Random(f"journeys {seed}")
    if seed % 2:
        document = random_evening(seed, stations="abcde", trains=3, stops=4, fixed=3)
        document["transfers"] = [row for row in document["transfers"] if dice.random() < 0.3]
    else:
        document = _random_metro(dice)
    lines = document["lines"]
    calls = [
        (line["id"], stop)
        for line in lines
        for train in line["directions"] + line.get("fixed_trains", [])
        for stop in train["stops"]
    ]
    oddness = dice.choice([0, 0, 0.15])
    for _, stop in calls:
        stop.update({key: False for key in ("board", "alight") if dice.random() < oddness})
    stations = sorted({stop["station"] for _, stop in calls})
    if dice.random() < 0.7:
        document["max_total_delay_s"] = UNIT_S * dice.randint(-2, 5)
    return document | {
        "default_walk_s": UNIT_S * dice.randint(0, 2),
        "walks": [_random_walk(dice, calls) for _ in range(dice.choice([0, 2, 6]))],
        "demand": [_random_demand(dice, stations) for _ in range(dice.choice([1, 1, 2, 3]))],
        "options": {"model": "journeys", "seed": seed, "keep_current": dice.random() < 0.35},
    }


def random_service(seed):
    """With an operator's rules, and trains that may be added or cancelled."""
    document, dice = random_journeys(seed), Random(f"service {seed}")
    limits, lines = document.setdefault("limits", {}), document["lines"]
    line = dice.choice([each for each in lines if each["directions"]])
    if dice.random() < 0.6:
        model = dice.choice(line["directions"] + line.get("fixed_trains", []))
        later_s = UNIT_S * dice.randint(-1, 4)
        stops = [
            stop | {key: _later(stop[key], later_s) for key in stop.keys() & _CLOCKS}
            for stop in model["stops"]
        ]
        line["directions"].append({"id": "extra", "extra": True, "stops": stops})
        if dice.random() < 0.3:
            before = dice.choice(line["directions"][:-1])["id"]
            line["directions"][-1]["follows"] = {"line": line["id"], "train": before}
    if dice.random() < 0.5:
        dice.choice([limits, line.setdefault("limits", {})])["max_gap_s"] = UNIT_S * dice.randint(
            1, 4
        )
    if dice.random() < 0.4:
        document["max_trains_changed"] = dice.randint(0, 3)
    if "max_total_delay_s" in document:
        document["max_total_delay_s"] += UNIT_S * dice.randint(0, 4)
    for train in (train for each in lines for train in each["directions"]):
        own, last = train.setdefault("limits", {}), train["stops"][-1]
        own["cost"] = dice.choice([1, 1, 3, 0.5, 1 / 3])
        if dice.random() < 0.4:
            own["may_cancel"] = True
            if dice.random() < 0.4:
                ends = last.get("arrival") or last["departure"]
                own["latest_arrival"] = _later(ends, -UNIT_S * dice.randint(0, 2))
    return document


def _later(clock, by_s):
    hours, minutes, seconds = map(int, clock.split(":"))
    return format_time(3600 * hours + 60 * minutes + seconds + by_s)


def _random_metro(dice):
    """Lines with a track each way and earlier trains, short-turns and now and then a ring."""
    lines, movable, hop_units = [], 0, dice.choice([[0, 1, 1, 2], [1, 1, 2], [0, 0, 0, 1]])
    for name in "XYZ"[: dice.randint(2, 3)]:
        route = dice.sample("abcdefg", dice.randint(3, 4))
        route += route[:1] * (dice.random() < 0.2)
        runs_s = [UNIT_S * dice.choice(hop_units) for _ in route]
        line = {"id": name, "directions": [], "fixed_trains": []}
        for way, stations in (("up", route), ("down", route[::-1])):
            last_s, headway_s = START_S + UNIT_S * dice.randint(3, 8), UNIT_S * dice.randint(1, 3)
            for nth in range(dice.randint(1, 3)):
                clock, stops = last_s - nth * headway_s, []
                for station, run_s in zip(stations, runs_s, strict=True):
                    time = format_time(clock)
                    stops.append({"station": station, "platform": name + way, "departure": time})
                    clock += run_s
                cut = dice.choice([slice(None)] * 4 + [slice(1, None), slice(None, -1)])
                train = {"id": f"{way}{nth}", "stops": stops[cut]}
                moves = not line["directions"] or (movable < 3 and dice.random() < 0.4)
                movable += moves
                line["directions" if moves else "fixed_trains"].append(train)
        lines.append(line)
    limits = {"step_s": UNIT_S, "max_delay_s": UNIT_S * dice.randint(1, 3)}
    limits["max_advance_s"] = UNIT_S * (movable < 5 and dice.random() < 0.4)
    return {"lines": lines, "limits": limits, "min_headway_s": UNIT_S * dice.choice([0, 1, 1, 2])}


def wide_journeys(seed, per_line):
    """A triangle of long lines, so that the stations that hang on a change fill several words."""
    dice, lines = Random(f"wide {seed}"), []
    for name, corners in zip("XYZ", ("ab", "bc", "ca"), strict=True):
        route = [f"{name}{nth}" for nth in range(per_line)]
        for corner, nth in zip(corners, dice.sample(range(1, per_line - 1), 2), strict=True):
            route[nth] = corner
        trains = []
        for way, stations in (("up", route), ("down", route[::-1])):
            last_s = START_S + dice.randint(0, 2 * UNIT_S)
            stops = [
                {"station": at, "platform": name + way, "departure": format_time(last_s + 4 * nth)}
                for nth, at in enumerate(stations)
            ]
            trains.append({"id": way, "stops": stops})
        dice.shuffle(trains)
        lines.append({"id": name, "directions": trains[:1], "fixed_trains": trains[1:]})
    stations = sorted({stop["station"] for at in lines for stop in at["directions"][0]["stops"]})
    matrix = [[dice.random() * (dice.random() < 0.2) for _ in stations] for _ in stations]
    periods = [{"from": "22:50", "until": "23:20"}]
    return {
        "lines": lines,
        "limits": {"step_s": UNIT_S, "max_delay_s": 2 * UNIT_S},
        "default_walk_s": 20,
        "max_total_delay_s": 3 * UNIT_S,
        "demand": [{"stations": stations, "passengers": matrix, "periods": periods}],
        "options": {"model": "journeys", "seed": seed, "keep_current": seed % 2 == 1},
    }


def _random_walk(dice, calls):
    (from_line, start), (to_line, end) = dice.choice(calls), dice.choice(calls)
    if dice.random() < 0.6:
        to_line, end = dice.choice([at for at in calls if at[1]["station"] == start["station"]])
    sides = {"from_line": from_line, "from_platform": start.get("platform")}
    sides |= {"to_line": to_line, "to_platform": end.get("platform")}
    walk = {"forbidden": True} if dice.random() < 0.3 else {"walk_s": UNIT_S * dice.randint(0, 3)}
    named = {key: value for key, value in sides.items() if value and dice.random() < 0.4}
    return {"station": start["station"], "to_station": end["station"], **named, **walk}


def _random_demand(dice, stations):
    periods = []
    for _ in range(dice.randint(1, 3)):
        since = START_S + UNIT_S * dice.randint(-3, 8)
        until = since + UNIT_S * dice.randint(1, 12)
        times = {"from": format_time(since), "until": format_time(until)}
        periods.append(times | {"share": dice.choice([1, 0.25, dice.random()])})
    if dice.random() < 0.25:
        return {"passengers": dice.randint(1, 3), "periods": periods}
    named = dice.sample(stations, dice.randint(max(1, len(stations) - 2), len(stations)))
    matrix = [[dice.choice([0, 1, 7, dice.random() * 20]) for _ in named] for _ in named]
    return {"stations": named, "passengers": matrix, "periods": periods}


class Router:
    """Follows each departure forwards, call by call. A call is a train and one of its stops."""

    def __init__(self, request):
        self.request, self.trains = request, request.all_trains
        calls = [(k, stop) for k, at in enumerate(self.trains) for stop in range(len(at.stations))]
        self.boardings = [
            (k, stop)
            for k, stop in calls
            if stop + 1 < len(self.trains[k].stations) and stop not in self.trains[k].no_boarding
        ]
        self.changes = {
            call: [(on, s) for on in self.boardings if (s := self._walk_s(call, on)) is not None]
            for call in calls
        }
        self.runs_on = {
            at.follows.train: k
            for k, at in enumerate(self.trains)
            if at.follows and at.follows.through
        }
        self.demand = [
            (origin, destination, count, block.periods)
            for block in request.demand
            for i, origin in enumerate(block.stations)
            for j, destination in enumerate(block.stations)
            if i != j and (count := block.passengers if block.is_even else block.passengers[i][j])
        ]
        self.today = self.latest(
            lambda k, stop: self.trains[k].arrivals[stop],
            lambda k, stop: self.trains[k].departures[stop],
            request.extras,
        )

    def _walk_s(self, start, end):
        (station, *here), (to_station, *there) = (
            (self.trains[k].stations[stop], self.trains[k].line, self.trains[k].platforms[stop])
            for k, stop in (start, end)
        )
        fitting = [
            (4 - row[3:].count(None), np.inf if row.walk_s is None else row.walk_s)
            for row in self.request.walks
            if (row.station, row.to_station) == (station, to_station)
            and all(named in (None, at) for named, at in zip(row[3:], here + there, strict=True))
        ]
        usual = 0 if here[1] and here[1] == there[1] else self.request.default_walk_s
        walk_s = max(fitting)[1] if fitting else usual if station == to_station else np.inf
        return None if walk_s == np.inf else walk_s + self.request.margin_s * (walk_s > 0)

    def latest(self, arrival, departure, idle=()):
        """By pair of stations."""
        found, seen = {}, {}
        for first in sorted(self.boardings, key=lambda call: -departure(*call)):
            origin = self.trains[first[0]].stations[first[1]]
            riding, ridden = [first], seen.setdefault(origin, set())
            while riding:
                k, stop = call = riding.pop()
                train = self.trains[k]
                if k in idle or call in ridden or stop + 1 == len(train.stations):
                    continue
                ridden.add(call)
                is_end = stop + 2 == len(train.stations)
                riding.append(
                    (self.runs_on[k], 0) if is_end and k in self.runs_on else (k, stop + 1)
                )
                if stop + 1 not in train.no_alighting:
                    found.setdefault((origin, train.stations[stop + 1]), departure(*first))
                    arrives, changes = arrival(k, stop + 1), self.changes[k, stop + 1]
                    riding += [on for on, walk_s in changes if arrives + walk_s <= departure(*on)]
        return {pair: time for pair, time in found.items() if pair[0] != pair[1]}

    def home(self, latest):
        return sum(
            count * share * min(1, max(0, (latest.get((o, d), -1) - since) / (until - since)))
            for o, d, count, periods in self.demand
            for since, until, share, *_ in periods
        )

    def worse(self, latest):
        pairs = {(o, d) for o, d, *_ in self.demand}
        return {pair for pair in pairs if latest.get(pair, -1) < self.today.get(pair, -1)}


def every_plan(request):
    """For each plan that keeps all the rules: its moments' shifts, and the riders it gets home.

    A train that does not run has None for its shifts.
    """
    keeps, margins = request.options.keep_current, [request.margin_s]
    margins += [0] if keeps and request.margin_s else []
    routers = [Router(replace(request, margin_s=each)) for each in margins]
    optional = [k for k, at in enumerate(request.trains) if at.extra or at.limits.may_cancel]
    rosters = (combinations(optional, count) for count in range(len(optional) + 1))
    return {
        runs: home
        for idle in chain.from_iterable(rosters)
        for runs, home in _plans_without(request, idle, routers)
    }


def todays_run(train):
    return None if train.extra else (0,) * (len(train.stations) + 1)


def spent(request, runs):
    return sum(
        at.limits.cost * (run[-2] + at.extra * (at.arrivals[-1] - at.departures[0] - run[1]))
        for at, run in zip(request.trains, runs, strict=True)
        if run
    )


def _plans_without(request, idle, routers):
    every, trains = Timetables(request, UNIT_S, idle), request.all_trains
    for choice in np.argwhere(every.allowed):
        shifts = [tuple(every.runs[k][nth].tolist()) for k, nth in enumerate(choice)]
        runs = tuple(None if k in idle else run for k, run in enumerate(shifts))
        changed = sum(run != todays_run(at) for run, at in zip(runs, trains, strict=False))
        limits = (request.max_total_delay_s, request.max_trains_changed)
        amounts = zip((spent(request, runs), changed), limits, strict=True)
        if any(most is not None and amount > most + 1e-9 for amount, most in amounts):
            continue
        shifts += map(todays_run, request.fixed_trains)
        times = (
            lambda k, stop, shifts=shifts: trains[k].arrivals[stop] + shifts[k][stop],
            lambda k, stop, shifts=shifts: trains[k].departures[stop] + shifts[k][stop + 1],
        )
        latest = [router.latest(*times, idle) for router in routers]
        if not (request.options.keep_current and any(map(Router.worse, routers, latest))):
            yield runs, routers[0].home(latest[0])


def check_journeys(request, result):
    """Every latest departure and every figure is that of the result's timetable."""
    router = Router(request)
    idle = [k for k, train in enumerate(result.timetable) if not train.runs]
    latest, table = router.latest(*planned_times(request, result), idle), result.latest_departures
    for matrix, expected in ((table.today, router.today), (table.plan, latest)):
        cells = zip(table.stations, matrix, strict=True)
        assert expected == {
            (origin, destination): time
            for origin, row in cells
            for destination, time in zip(table.stations, row, strict=True)
            if time is not None
        }
    journeys = result.journeys
    assert journeys.home == pytest.approx(router.home(latest), abs=1e-9)
    assert journeys.current == pytest.approx(router.home(router.today), abs=1e-9)
    listed, worse = {(at.origin, at.destination) for at in journeys.earlier}, router.worse(latest)
    assert listed <= worse
    assert (journeys.pairs_worse, len(listed)) == (len(worse), min(200, len(worse)))
    change = journeys.riders_gained - journeys.riders_lost
    assert change == pytest.approx(journeys.home - journeys.current, abs=1e-9)
