"""An invented metro's whole evening, with invented trips.

python -m benchmarks.evening --lines 108 > request.json
"""

import json
import math
from random import Random
from typing import Any

import click
import numpy as np

from benchmarks.metro import metro
from schemas.clock import HOUR_S, format_time, parse_time

EVENING_S = 3 * HOUR_S // 2
BUDGET_PER_TRAIN_S = 180
RIDERS_PER_STATION = 300


def evening(lines: int, seed: int) -> dict[str, Any]:
    """The metro's last trains, with earlier ones at an even headway, and trips by gravity."""
    document, dice = metro(lines, seed, transfers=16 * lines), Random(seed)
    for line in document["lines"]:
        headway_s = 60 * dice.randint(7, 12)
        for train in line["directions"]:
            for stop in train["stops"]:
                stop["platform"] = f"{line['id']} {train['id']}"
        line["fixed_trains"] = [
            {"id": f"{train['id']} {nth}", "stops": _earlier(train["stops"], nth * headway_s)}
            for train in line["directions"]
            for nth in range(1, EVENING_S // headway_s + 1)
        ]
    calls = (
        stop["station"] for line in document["lines"] for stop in line["directions"][0]["stops"]
    )
    stations = list(dict.fromkeys(calls))
    return document | {
        "name": f"An invented metro of {len(stations):,} stations, with invented trips",
        "demand": [_demand(stations, seed)],
        "max_total_delay_s": BUDGET_PER_TRAIN_S * 2 * lines,
        "options": {"model": "journeys"},
    }


def _earlier(stops: list[dict[str, str]], by_s: int) -> list[dict[str, str]]:
    return [
        stop | {key: format_time(parse_time(stop[key]) - by_s) for key in ("arrival", "departure")}
        for stop in stops
    ]


def _demand(stations: list[str], seed: int) -> dict[str, Any]:
    """Whole numbers for each pair, which halve every hour from 21:00."""
    dice = np.random.default_rng(seed)
    pull = np.outer(*dice.lognormal(0, 0.8, (2, len(stations))))
    quarters = range(21 * HOUR_S, 25 * HOUR_S, HOUR_S // 4)
    return {
        "stations": stations,
        "passengers": dice.poisson(pull * RIDERS_PER_STATION * len(stations) / pull.sum()).tolist(),
        "periods": [
            {
                "from": format_time(since),
                "until": format_time(since + HOUR_S // 4),
                "share": round(math.log(2) / 4 * 0.5 ** (nth / 4), 5),
            }
            for nth, since in enumerate(quarters)
        ],
    }


@click.command()
@click.option("--lines", default=28, show_default=True)
@click.option("--seed", default=1, show_default=True)
def main(lines: int, seed: int) -> None:
    click.echo(json.dumps(evening(lines, seed), separators=(",", ":")))


if __name__ == "__main__":
    main()
