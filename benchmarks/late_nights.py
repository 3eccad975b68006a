"""Robust plans beside plans with a fixed margin, on nights that no search has seen."""

from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import click
import numpy as np

from benchmarks.evening import evening
from benchmarks.journeys import LARGE
from benchmarks.runs import print_table, read_requests
from schemas.load import load_request
from schemas.request import Model, Request
from schemas.travel.hops import Hops, retimed
from solver.journeys.routing.evening import Evening
from solver.journeys.routing.lateness import Lateness
from solver.journeys.routing.nights import Nights
from solver.journeys.routing.router import Routes
from solver.solve import solve

_MARGINS_S = (0, 60, 120)
_NIGHTS, _UNSEEN_SEED = 1_000, 99
_HEADER = [
    "request",
    *(f"margin {each} s" for each in _MARGINS_S),
    "robust",
    "over the best margin",
    "gain on paper",
    "stranded: today, margin 0, robust",
]


@click.command()
@click.argument("folder", required=False, type=click.Path(True, file_okay=False, path_type=Path))
@click.option("--time-limit", "limit_s", default=10.0, help=f"Tripled above {LARGE} stations.")
def main(folder: Path | None, limit_s: float) -> None:
    """Solve the requests with demand in FOLDER, or else generated evenings."""
    generated = ((f"evening-{lines}", load_request(evening(lines, 1))) for lines in (4, 10, 24))
    requests = read_requests(folder).items() if folder else generated
    rows = ([name, *_row(request, limit_s)] for name, request in requests if request.demand)
    print_table(f"Riders home minus stranded, against today, over {_NIGHTS} nights.", _HEADER, rows)


def _row(request: Request, limit_s: float) -> list[str]:
    night = Evening(request.without_margin)
    timetables = [night.today.hops, *_plans(request, night.hops, limit_s)]
    players = [Nights(Routes(hops), night.riders) for hops in timetables]
    stranded = np.zeros(len(players))
    for late in Lateness(request, night.hops).draw(_NIGHTS, _UNSEEN_SEED):
        stranded += [each.stranded(late).sum() / _NIGHTS for each in players]
    net = np.array([each.set_off for each in players]) - 2 * stranded
    *fixed, robust = net[1:] - net[0]
    return [
        *(f"{each:,.1f}" for each in (*fixed, robust)),
        f"{robust / max(fixed) - 1:+.1%}" if max(fixed) > 0 else "–",
        f"{players[-1].set_off - players[0].set_off:,.1f}",
        ", ".join(f"{each:,.0f}" for each in stranded[[0, 1, -1]]),
    ]


def _plans(request: Request, listed: Hops, limit_s: float) -> Iterator[Hops]:
    limit_s *= 3 if len(request.stations) > LARGE else 1
    options = replace(request.options, model=Model.JOURNEYS, time_limit_s=limit_s, robust=False)
    fixed = (replace(request, options=options, margin_s=each) for each in _MARGINS_S)
    for each in (*fixed, replace(request, options=replace(options, robust=True))):
        yield retimed(listed, [train.times for train in solve(each).timetable or ()])


if __name__ == "__main__":
    main()
