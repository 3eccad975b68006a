"""Invented metros of any size, with invented flows, for benchmarks.

python -m benchmarks.metro --lines 280 --transfers 10000 > request.json
"""

import json
import math
from collections import defaultdict
from itertools import permutations
from random import Random
from typing import Any

import click

from schemas.clock import HOUR_S, format_time

Cell = tuple[int, int]
TRANSFERS_PER_LINE = 32

_FIRST = "Ash Bell Birch Bridge Castle Cedar Clay Elm Fair Fox Glen Hazel Iron King Lark Maple Mill"
_SECOND = "bank brook bury croft dale field ford gate haven hill market mead port side stead wick"
_THIRD = ["", " Cross", " Park", " Road", " Square", " Quay"]
_NAMES = [a + b + c for c in _THIRD for a in _FIRST.split() for b in _SECOND.split()]


def metro(lines: int, seed: int, transfers: int | None = None) -> dict[str, Any]:
    """Straight lines dropped on a grid that shrinks until they cross often enough."""
    wanted = transfers or TRANSFERS_PER_LINE * lines
    side = 14 * math.sqrt(lines)
    while True:
        dice = Random(seed)
        routes = [_route(dice, side) for _ in range(lines)]
        rows = _transfers(dice, routes)
        if len(rows) >= wanted or side < 1:
            break
        side *= 0.98
    cells = sorted({cell for route in routes for cell in route})
    names = dict(zip(cells, _station_names(dice, len(cells)), strict=True))
    return {
        "name": f"An invented metro of {lines} lines, with invented flows",
        "lines": [
            _line(dice, str(number), [names[cell] for cell in route])
            for number, route in enumerate(routes, 1)
        ],
        "transfers": [row | {"station": names[row["station"]]} for row in rows[:wanted]],
    }


def _route(dice: Random, side: float) -> list[Cell]:
    x, y, angle = dice.uniform(0, side), dice.uniform(0, side), dice.uniform(0, math.pi)
    east, north = math.cos(angle), math.sin(angle)
    stride, half = max(abs(east), abs(north)), dice.randint(6, 14)
    steps = range(-half, half + 1)
    return [(round(x + k * east / stride), round(y + k * north / stride)) for k in steps]


def _transfers(dice: Random, routes: list[list[Cell]]) -> list[dict[str, Any]]:
    trains_at = defaultdict(list)
    for line, route in enumerate(routes, 1):
        for direction, cells in (("up", route), ("down", route[::-1])):
            for cell in cells:
                trains_at[cell].append((line, direction, cell == cells[0], cell == cells[-1]))
    rows = []
    meeting_place: dict[frozenset[int], Cell] = {}
    for cell, trains in trains_at.items():
        bustle, walk_s = dice.lognormvariate(3, 0.6), 30 * dice.randint(2, 9)
        for (feeder, arrives, starts, _), (receiver, leaves, _, ends) in permutations(trains, 2):
            # Lines that run side by side exchange their riders at one station only.
            meet_here = meeting_place.setdefault(frozenset((feeder, receiver)), cell) == cell
            if feeder != receiver and meet_here and not starts and not ends:
                rows.append(
                    {
                        "station": cell,
                        "from_line": str(feeder),
                        "from_direction": arrives,
                        "to_line": str(receiver),
                        "to_direction": leaves,
                        "passengers": math.ceil(bustle * dice.lognormvariate(0, 0.7)),
                        "walk_s": walk_s,
                    }
                )
    return rows


def _station_names(dice: Random, count: int) -> list[str]:
    picks = dice.sample(range(max(count, len(_NAMES) // 3)), count)
    rounds = [divmod(pick, len(_NAMES)) for pick in picks]
    return [_NAMES[name] + (f" {lap + 1}" if lap else "") for lap, name in rounds]


def _line(dice: Random, line: str, stations: list[str]) -> dict[str, Any]:
    runs_s = [60 * dice.randint(1, 3) for _ in stations[1:]]
    return {
        "id": line,
        "directions": [
            {"id": "up", "stops": _stops(dice, stations, runs_s)},
            {"id": "down", "stops": _stops(dice, stations[::-1], runs_s[::-1])},
        ],
    }


def _stops(dice: Random, stations: list[str], runs_s: list[int]) -> list[dict[str, str]]:
    clock = 22 * HOUR_S + 60 * dice.randint(25, 70)
    stops = []
    for station, run_s in zip(stations, [0, *runs_s], strict=True):
        arrival, clock = clock + run_s, clock + run_s + 30
        times = {"arrival": format_time(arrival), "departure": format_time(clock)}
        stops.append({"station": station, **times})
    return stops


@click.command()
@click.option("--lines", default=28, show_default=True)
@click.option("--transfers", type=int, help=f"Default: {TRANSFERS_PER_LINE} a line.")
@click.option("--seed", default=1, show_default=True)
def main(lines: int, transfers: int | None, seed: int) -> None:
    click.echo(json.dumps(metro(lines, seed, transfers)))


if __name__ == "__main__":
    main()
