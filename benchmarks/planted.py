"""Requests that rule today's timetable out, around a plan that is known to keep every journey."""

from dataclasses import replace
from random import Random
from typing import Any

import click
import numpy as np

from benchmarks.evening import evening
from benchmarks.runs import print_table
from schemas.clock import format_time
from schemas.faults import BadInputError, NoPlanFoundError
from schemas.load import load_request
from schemas.request import Algorithm, Request, Times
from solver.journeys.routing.evening import Evening
from solver.journeys.scoring.model import JourneysModel
from solver.outcome import slack_s, total_delay_s
from solver.rules import pulled_earlier, pushed_later
from solver.solve import solve

_STEPS = 150


def planted(seed: int) -> tuple[dict[str, Any], tuple[Times, ...]]:
    """Curfews, required transfers and a budget are each as tight as the planted plan allows."""
    dice = Random(seed)
    document = evening(dice.randint(3, 5), seed) | {"margin_s": dice.choice([0, 60])}
    del document["max_total_delay_s"]
    limits = {"max_advance_s": 600, "max_delay_s": 600, "step_s": dice.choice([1, 20, 60])}
    document["limits"] = limits | {"max_hold_s": dice.choice([0, 60])}
    document["options"] |= {"keep_current": True, "seed": seed}
    for line in document["lines"]:
        line["directions"] += [at for at in line["fixed_trains"] if at["id"].endswith(" 1")]
        line["fixed_trains"] = [at for at in line["fixed_trains"] if at["id"].endswith(" 2")]
    block = document["demand"][0]
    block["passengers"] = [[int(dice.random() < 0.03) for _ in row] for row in block["passengers"]]
    request = load_request(document)
    plan = _wandered(request, dice)
    directions = [train for line in document["lines"] for train in line["directions"]]
    for train, times in zip(directions, plan, strict=True):
        if dice.random() < 0.6:
            train["limits"] = {"latest_arrival": format_time(times.arrivals[-1])}
    for row, transfer in zip(document["transfers"], request.transfers, strict=True):
        is_new = (slack_s(request, plan, transfer) or 0) >= 0 > request.slack_today(transfer)
        row["required"] = is_new
    if dice.random() < 0.7:
        document["max_total_delay_s"] = int(total_delay_s(request, plan))
    return document, plan


def _wandered(request: Request, dice: Random) -> tuple[Times, ...]:
    model = JourneysModel(request, Evening(request), 1)
    problem, plan = model.problem, model.first_roster.today
    score = model.score(plan)
    for _ in range(_STEPS):
        moves = np.isin(problem.train, dice.sample(range(len(request.trains)), dice.randint(1, 3)))
        moves[: dice.choice([0, dice.randrange(len(plan))])] = False
        by_s = dice.randint(-400, 400)
        wanted = (plan + by_s * moves).clip(problem.earliest, problem.latest)
        wanted = (pushed_later if by_s > 0 else pulled_earlier)(problem, wanted)
        plan = plan if model.rescore(score, wanted) else wanted
    return model.times(plan)


def ending(seed: int) -> str:
    """How the genetic algorithm alone, with no proof to help it, ends its first generation."""
    document, plan = planted(seed)
    document["options"] |= {"algorithm": "ga", "generations": 1, "time_limit_s": 600, "threads": 1}
    try:
        request = load_request(document)
        found = solve(request)
    except BadInputError as error:
        return "no_plan_found" if isinstance(error, NoPlanFoundError) else "infeasible"
    check = replace(request.options, algorithm=Algorithm.CHECK)
    for each in (plan, tuple(train.times for train in found.timetable or ())):
        assert not solve(replace(request, options=check, proposal=each)).violations
    return "plan"


@click.command()
@click.option("--requests", "count", default=200, show_default=True)
def main(count: int) -> None:
    endings = [*map(ending, range(count))]
    rows = ([each, str(endings.count(each))] for each in ("plan", "no_plan_found", "infeasible"))
    print_table("Requests with a planted plan.", ["ending", "requests"], rows)


if __name__ == "__main__":
    main()
