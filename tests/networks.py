"""Small request documents for tests."""

from itertools import permutations
from random import Random

from benchmarks.metro import metro
from schemas.clock import format_time, parse_time


def transfer(station, feeder, receiver, passengers=1, **more):
    """`feeder` and `receiver` are written "line direction"."""
    (from_line, from_direction), (to_line, to_direction) = feeder.split(), receiver.split()
    return {
        "station": station,
        "from_line": from_line,
        "from_direction": from_direction,
        "to_line": to_line,
        "to_direction": to_direction,
        "passengers": passengers,
        **more,
    }


def timed_line(line, direction, *stops, **more):
    """Each stop is (station, time) or (station, arrival, departure)."""
    written = [{"station": at, "arrival": times[0], "departure": times[-1]} for at, *times in stops]
    return {"id": line, "directions": [{"id": direction, "stops": written, **more}]}


def two_lines(**options):
    """Today Blue leaves Cross 210 s too early for Red's 120 riders."""
    red = [("Mill", "23:00"), ("Cross", "23:10", "23:10:30"), ("Port", "23:20")]
    blue = [("Park", "23:01"), ("Cross", "23:09"), ("Hill", "23:25")]
    return {
        "name": "Two lines",
        "lines": [timed_line("Red", "east", *red), timed_line("Blue", "north", *blue)],
        "transfers": [transfer("Cross", "Red east", "Blue north", 120, walk_s=150)],
        "options": options,
    }


def lasting(seconds=3_600):
    """A request whose solve takes its whole time limit."""
    options = {"algorithm": "ga", "time_limit_s": seconds, "threads": 1}
    return metro(10, seed=1) | {"options": options}


def random_network(seed, *, trains=4, stops=4, stations="abcde", step_s=60):
    """Loops, three-line stations, repeated rows, fractions and required rows all occur.

    Times are multiples of `step_s`, and limits at most three such steps.
    """
    dice = Random(seed)
    lines, calls = [], []
    for line in range(trains):
        clock, timed = 23 * 3600 + step_s * dice.randint(0, 3), []
        for station in dice.choices(stations, k=dice.randint(1, stops)):
            arrival = clock + step_s * dice.randint(0, 2)
            clock = arrival + step_s * dice.randint(0, 1)
            timed.append((station, format_time(arrival), format_time(clock)))
            calls.append((station, f"L{line} on"))
        limits = {
            "max_advance_s": step_s * dice.choice([0, 0, 1]),
            "max_delay_s": step_s * dice.randint(0, 2),
            "max_hold_s": step_s * dice.choice([0, 0, 1]),
        }
        lines.append(timed_line(f"L{line}", "on", *timed, limits=limits))
    flow = dice.choice(
        [lambda: dice.randint(0, 30), lambda: dice.randint(0, 300) / 100, lambda: dice.random() * 9]
    )
    required_share = dice.choice([0, 0, 0.1, 0.3])
    rows = [
        transfer(
            station,
            feeder,
            receiver,
            flow(),
            to_station=to_station,
            walk_s=step_s * dice.randint(0, 1),
            required=dice.random() < required_share,
        )
        for (station, feeder), (to_station, receiver) in permutations(calls, 2)
        if feeder != receiver and dice.random() < (0.8 if station == to_station else 0.08)
    ]
    return {"lines": lines, "transfers": rows, "options": {}}


def random_evening(seed, *, unit_s=60, fixed=3, **size):
    """A random network on shared tracks and vehicles, with steps, curfews and a margin."""
    dice, document = Random(f"evening {seed}"), random_network(seed, step_s=unit_s, **size)
    lines = document["lines"]
    others = random_network(seed + 10**6, step_s=unit_s, **size | {"trains": fixed})["lines"]
    for number, other in enumerate(others):
        train = {"id": f"F{number}", "stops": other["directions"][0]["stops"]}
        dice.choice(lines).setdefault("fixed_trains", []).append(train)
    trains = [
        (line["id"], train)
        for line in lines
        for train in line["directions"] + line.get("fixed_trains", [])
    ]
    crowding, followed = dice.choice([0.2, 0.5, 1]), set()
    for _, train in trains:
        for stop in train["stops"]:
            if dice.random() < crowding:
                stop["platform"] = dice.choice("12")
        line, before = dice.choice(trains)
        if before is not train and (line, before["id"]) not in followed and dice.random() < 0.4:
            followed.add((line, before["id"]))
            is_there = before["stops"][-1]["arrival"] <= train["stops"][0]["departure"]
            through = is_there and dice.random() < 0.6
            train["follows"] = {"line": line, "train": before["id"], "through": through}
    steps = dice.choice([[1], [1], [2], [1, 2], [1, 2, 3]])
    for line in lines:
        [train] = line["directions"]
        train["limits"]["max_delay_s"] += unit_s * dice.randint(0, 2)
        line["limits"] = {"step_s": unit_s * dice.choice(steps)}
        if dice.random() < 0.15:
            ends = parse_time(train["stops"][-1]["arrival"])
            line["limits"]["latest_arrival"] = format_time(ends + unit_s * dice.randint(-1, 2))
    return document | {
        "margin_s": unit_s * dice.choice([0, 0, 1]),
        "min_headway_s": unit_s * dice.randint(0, 2),
        "min_turnaround_s": unit_s * dice.randint(0, 2),
    }
