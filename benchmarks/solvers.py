"""Lastlink beside the published GA, its baseline, and general solvers."""

from collections.abc import Iterator
from dataclasses import replace
from math import inf
from pathlib import Path

import click

from benchmarks.metro import metro
from benchmarks.peers import installed_peers, run_peer
from benchmarks.random_walk import random_walk
from benchmarks.runs import figure, print_table, read_requests, run_lastlink, seconds
from schemas.load import load_request
from schemas.request import Algorithm, Model, Request
from solver.warm import compile_all

SEEDS = range(3)


@click.command()
@click.argument("folder", required=False, type=click.Path(True, file_okay=False, path_type=Path))
@click.option("--time-limit", "limit_s", default=10.0, show_default=True)
def main(folder: Path | None, limit_s: float) -> None:
    """Compare methods on the requests in FOLDER, or else on generated metros."""
    requests = read_requests(folder) if folder else _generated()
    compile_all()
    schemes: dict[str, Request] = {}
    for name, request in sorted(requests.items(), key=lambda each: len(each[0])):
        # Requests that differ only in their limits are one and the same scheme.
        if all(request.transfers != other.transfers for other in schemes.values()):
            schemes[name] = _with(request, Model.SCHEME, limit_s)
    schemes = {name: schemes[name] for name in requests if name in schemes}
    timed = {
        name: _with(each, Model.TIMETABLE, limit_s) for name, each in requests.items() if each.timed
    }

    header = [
        "request",
        "best known",
        "`ga`",
        "to 99% (s)",
        "to 99.8% (s)",
        "`paper`",
        "random walk",
    ]
    title = "The scheme by genetic algorithms. `ga`: the worst of three seeds; `paper`: the best."
    print_table(title, header, (_searches(*each) for each in schemes.items()))
    header = ["request", "method", "value", "bound", "to 99.8% (s)", "to proof (s)"]
    for title, chosen in (
        ("The scheme, beside peers", schemes),
        ("The timetable, beside peers", timed),
    ):
        print_table(
            title, header, (row for each in chosen.items() for row in _against_peers(*each))
        )


def _generated() -> dict[str, Request]:
    documents = {f"metro-{lines}": metro(lines, seed=1) for lines in (8, 16, 28)}
    documents["metro-28-holds"] = metro(28, seed=1) | {
        "limits": {"max_delay_s": 1_800, "max_hold_s": 120}
    }
    documents["metro-280"] = metro(280, seed=1, transfers=10_000)
    return {name: load_request(document) for name, document in documents.items()}


def _with(request: Request, model: Model, limit_s: float) -> Request:
    options = replace(request.options, model=model, algorithm=Algorithm.AUTO, time_limit_s=limit_s)
    return replace(request, options=options, max_total_delay_s=None, demand=())


def _searches(name: str, request: Request) -> list[str]:
    reference = run_lastlink(request)
    optimum = reference.value if reference.proof_s < inf else inf
    tuned = [run_lastlink(request, optimum, algorithm=Algorithm.GA, seed=seed) for seed in SEEDS]
    published = [run_lastlink(request, algorithm=Algorithm.PAPER, seed=seed) for seed in SEEDS]
    walk = random_walk(request, request.options.time_limit_s)
    best = max(run.value for run in (reference, *tuned)) or 1

    def share(value: float) -> str:
        return f"{figure(value)} ({value / best:.2%})"

    return [
        name,
        f"**{figure(best)}**" if optimum < inf else figure(best),
        share(min(run.value for run in tuned)),
        *(seconds(max(run.seconds_to(part * best) for run in tuned)) for part in (0.99, 0.998)),
        share(max(run.value for run in published)),
        share(walk.value),
    ]


def _against_peers(name: str, request: Request) -> Iterator[list[str]]:
    runs = {"Lastlink": run_lastlink(request)}
    for peer in installed_peers(request.options.model):
        runs[peer] = run_peer(peer, request, request.options.time_limit_s)
    target = 0.998 * max(run.value for run in runs.values())
    for method, run in runs.items():
        times = seconds(run.seconds_to(target)), seconds(run.proof_s)
        yield [
            name if method == "Lastlink" else "",
            method,
            figure(run.value),
            figure(run.bound),
            *times,
        ]


if __name__ == "__main__":
    main()
