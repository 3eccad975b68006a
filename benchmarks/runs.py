"""One method's run on one request, and the tables that compare runs."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from math import inf
from pathlib import Path
from typing import Any

import click

from report.wording import number
from schemas.json_input import decode_json
from schemas.load import UNCAPPED, load_request
from schemas.request import Request
from solver.solve import solve


@dataclass
class Trial:
    """Times count from the request being in memory, so building a model is on the clock."""

    improvements: list[tuple[float, float]] = field(default_factory=list)
    """Seconds, and the passengers that the best plan connected from then on."""
    bound: float = inf
    proof_s: float = inf

    @property
    def value(self) -> float:
        return max((value for _, value in self.improvements), default=-inf)

    def seconds_to(self, target: float) -> float:
        return min((at for at, value in self.improvements if value >= target), default=inf)


def read_requests(folder: Path) -> dict[str, Request]:
    files = sorted(folder.glob("*.json"), key=lambda path: path.stem)
    return {path.stem: load_request(decode_json(path.read_bytes(), UNCAPPED)) for path in files}


def run_lastlink(request: Request, optimum: float = inf, **options: Any) -> Trial:
    """Stops at a known `optimum`, since the rest of the run could change no figure."""
    request = replace(request, options=replace(request.options, **options))
    result = solve(request, lambda progress: progress.connected >= optimum)
    improvements = [(point.seconds, point.best) for point in result.convergence]
    return Trial(
        improvements, result.passengers.upper_bound, result.seconds if result.optimal else inf
    )


def figure(value: float) -> str:
    return number(value) if abs(value) < inf else "–"


def seconds(value: float) -> str:
    return f"{value:.2f}" if value < inf else "–"


def print_table(title: str, header: Sequence[str], rows: Iterable[Sequence[str]]) -> None:
    """As Markdown, a row at a time."""
    click.echo(f"\n{title}\n\n| {' | '.join(header)} |\n|{'---|' * len(header)}")
    for row in rows:
        click.echo(f"| {' | '.join(row)} |")
