"""The journeys model beside what an operator could do without it, at the same budget."""

from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import click

from benchmarks.evening import evening
from benchmarks.runs import print_table, read_requests, run_lastlink, seconds
from schemas.arrays import Ints
from schemas.load import load_request
from schemas.request import Model, Request, Times
from solver.even_delay import even_delay
from solver.journeys.planner import JourneysPlanner
from solver.solve import solve
from solver.weights import weigh

LARGE = 200
HEADER = [
    "request",
    "stations",
    "budget (min)",
    "gain",
    "to 99% (s)",
    "bound",
    "to proof (s)",
    "timetable model",
    "even delay",
]


@click.command()
@click.argument("folder", required=False, type=click.Path(True, file_okay=False, path_type=Path))
@click.option(
    "--time-limit",
    "limit_s",
    default=10.0,
    show_default=True,
    help=f"Three times this above {LARGE} stations.",
)
def main(folder: Path | None, limit_s: float) -> None:
    """Solve the requests with demand in FOLDER, or else generated evenings."""
    if folder:
        requests = {name: each for name, each in read_requests(folder).items() if each.demand}
    else:
        requests = {
            f"evening-{lines}": load_request(evening(lines, 1)) for lines in (4, 10, 24, 108)
        }
    if requests:
        rows = (row for each in requests.items() for row in _rows(*each, limit_s))
        print_table(
            "Riders home beyond today's. The last two plans get the same budget.", HEADER, rows
        )


def _rows(name: str, request: Request, limit_s: float) -> Iterator[list[str]]:
    limit_s *= 3 if len(request.stations) > LARGE else 1
    options = replace(
        request.options, model=Model.JOURNEYS, time_limit_s=limit_s, keep_current=False
    )
    request = replace(request, options=options)
    planner = JourneysPlanner(request, weigh(request))
    model, today = planner.model, planner.current

    def gain_of(shifts: Ints) -> str:
        """Where the plan overspends, every train gives up the same."""
        return f"{model.gain(model.plan_near(shifts, model.budget)) / model.scale - today:,.1f}"

    by_transfers = model.moments.shifts(_timetable_plan(request))
    evenly = model.moments.shifts(even_delay(request, model.budget))
    others = [gain_of(by_transfers), gain_of(evenly)]
    budget = (
        "none" if request.max_total_delay_s is None else f"{request.max_total_delay_s / 60:.0f}"
    )
    for keep_current in (False, True):
        run = run_lastlink(request, keep_current=keep_current)
        gain = run.value - today
        yield [
            *(
                ["with `keep_current`", "", ""]
                if keep_current
                else [name, f"{len(request.stations):,}", budget]
            ),
            f"**{gain:,.1f}**" if run.value >= run.bound else f"{gain:,.1f}",
            seconds(run.seconds_to(today + 0.99 * gain)),
            f"{(run.bound - today) / gain:.2f}×" if gain > 0 else "–",
            seconds(run.proof_s),
            *(["", ""] if keep_current else others),
        ]


def _timetable_plan(request: Request) -> tuple[Times, ...]:
    options = replace(request.options, model=Model.TIMETABLE, time_limit_s=10)
    result = solve(replace(request, options=options, max_total_delay_s=None, demand=()))
    return tuple(train.times for train in result.timetable or ())


if __name__ == "__main__":
    main()
