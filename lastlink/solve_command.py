"""`lastlink solve`."""

import sys
from dataclasses import fields
from pathlib import Path
from typing import Any

import click

from lastlink import files
from lastlink.files import FILE, Output
from lastlink.settings import read_settings
from report.wording import summary
from schemas.faults import BadInputError
from schemas.json_input import decode_json, encode_json
from schemas.request import Algorithm, Limits, Model
from schemas.result import Result, StopReason

_INTERRUPTED = 130
_LIMITS = {limit.name for limit in fields(Limits)}
_RULES = {"max_total_delay_s", "margin_s"}
_SECONDS: dict[str, Any] = {"type": int, "metavar": "SECONDS"}


@click.command("solve")
@click.argument("request_file", metavar="REQUEST", type=FILE)
@click.option("-o", "--output", type=Output("JSON"), help="Write the result; - prints it alone.")
@click.option("--report", type=Output("HTML"), help="Write the report, one HTML page.")
@click.option("--transfers-csv", type=Output("CSV"), help="Write each transfer and its outcome.")
@click.option("--timetable-csv", type=Output("CSV"), help="Write the planned timetable.")
@click.option("--model", type=click.Choice([each.value for each in Model]))
@click.option("--algorithm", type=click.Choice([each.value for each in Algorithm]))
@click.option("--seed", type=int, help="Seeds every random choice.")
@click.option("--time-limit", "time_limit_s", type=float, metavar="SECONDS", help="Default 10.")
@click.option("--generations", type=int, help="Stop after this many.")
@click.option("--threads", type=int, help="The most cores to use. Default 2.")
@click.option("--max-delay", "max_delay_s", help="How much later a train may run.", **_SECONDS)
@click.option("--max-advance", "max_advance_s", help="How much earlier.", **_SECONDS)
@click.option("--max-hold", "max_hold_s", help="How long it may be held at a stop.", **_SECONDS)
@click.option("--step", "step_s", help="Move trains by multiples of this.", **_SECONDS)
@click.option("--margin", "margin_s", help="Add this to every walk.", **_SECONDS)
@click.option(
    "--total-delay",
    "max_total_delay_s",
    help="Journeys: a budget on how much later the trains end, in sum.",
    **_SECONDS,
)
@click.option("--tradeoff", is_flag=True, default=None, help="Journeys: try other budgets too.")
@click.option(
    "--keep-current",
    is_flag=True,
    default=None,
    help="Lose none of today's connections, or latest departures.",
)
def solve_command(
    request_file: Path,
    output: Path | None,
    report: Path | None,
    transfers_csv: Path | None,
    timetable_csv: Path | None,
    **flags: Any,
) -> None:
    """Solve a request, with no server. Flags override the request's options and limits."""
    from schemas.load import load_request

    outputs = (output, report, transfers_csv, timetable_csv)
    files.check_outputs(outputs, [request_file])
    caps = read_settings().caps
    request = load_request(_overridden(decode_json(files.read(request_file), caps), flags), caps)
    if timetable_csv and not request.timed:
        raise BadInputError("The request has no times, so there is no timetable to write.")

    from lastlink.progress import solve_with_progress

    result = solve_with_progress(request)
    if any(outputs):
        _write(result, outputs)
    if files.STANDARD_STREAM not in outputs:
        click.echo(summary(result))
    if result.stop_reason is StopReason.CANCELLED:
        sys.exit(_INTERRUPTED)


def _overridden(document: Any, flags: dict[str, Any]) -> Any:
    """Parts that are malformed are left as they are, for the validation to report."""
    for flag, value in flags.items():
        if value is None or not isinstance(document, dict):
            continue
        if flag in _RULES:
            document[flag] = value
        else:
            part = "limits" if flag in _LIMITS else "options"
            given = {} if document.get(part) is None else document[part]
            document[part] = given | {flag: value} if isinstance(given, dict) else given
    return document


def _write(result: Result, outputs: tuple[Path | None, ...]) -> None:
    from formats.results import timetable_csv, transfers_csv
    from report.page import render_report
    from schemas.result_schema import dump_result

    def as_json(result: Result) -> bytes:
        return encode_json(dump_result(result)) + b"\n"

    forms = (as_json, render_report, transfers_csv, timetable_csv)
    for path, render in zip(outputs, forms, strict=True):
        if path:
            files.write(path, render(result))
