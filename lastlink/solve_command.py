"""`lastlink solve`."""

import gc
import sys
from collections.abc import Iterator
from dataclasses import fields
from pathlib import Path
from typing import Any

import click

from lastlink import files
from lastlink.files import FILE, Output
from lastlink.settings import read_settings
from report.rules import warnings
from report.summary import summary
from schemas.faults import BadInputError
from schemas.json_input import decode_json, encode_json
from schemas.lateness import Punctuality
from schemas.messages import Notes
from schemas.request import Algorithm, Limits, Model, Request
from schemas.result import Result, StopReason

_INTERRUPTED = 130
_OUTPUTS = (
    "output",
    "report",
    "sheets",
    "transfers_csv",
    "timetable_csv",
    "latest_csv",
    "connections_csv",
    "result_xlsx",
)
_LIMITS = {limit.name for limit in fields(Limits)}
_RULES = {"max_total_delay_s", "max_trains_changed", "margin_s", "late_running"}
_SECONDS: dict[str, Any] = {"type": int, "metavar": "SECONDS"}
_NO_BUDGET = "none"


def _budget(text: str) -> int | str:
    try:
        return _NO_BUDGET if text.lower() == _NO_BUDGET else int(text)
    except ValueError:
        raise click.BadParameter(f"{text!r} is neither whole seconds nor {_NO_BUDGET}.") from None


@click.command("solve")
@click.argument("request_file", metavar="REQUEST", type=FILE)
@click.option("-o", "--output", type=Output("JSON"), help="Write the result; - prints it alone.")
@click.option("--report", type=Output("HTML"), help="Write the report, one HTML page.")
@click.option("--sheets", type=Output("HTML"), help="Write a sheet to print for each station.")
@click.option("--sheets-for", multiple=True, metavar="STATION", help="Only its sheet. Repeatable.")
@click.option("--transfers-csv", type=Output("CSV"), help="Write each transfer and its outcome.")
@click.option("--timetable-csv", type=Output("CSV"), help="Write the planned timetable.")
@click.option("--latest-csv", type=Output("CSV"), help="Write each pair's latest departure.")
@click.option("--connections-csv", type=Output("CSV"), help="Write the controllers' sheet.")
@click.option("--xlsx", "result_xlsx", type=Output("XLSX"), help="Write the plan as one workbook.")
@click.option(
    "--proposal",
    type=FILE,
    help="A result or an edited timetable to start from; --algorithm check only scores it.",
)
@click.option("--suggested", "suggests", is_flag=True, help="Fill in the recommended settings.")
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
@click.option("--max-gap", "max_gap_s", help="The longest gap between trains.", **_SECONDS)
@click.option(
    "--max-trains-changed",
    type=int,
    metavar="N",
    help="Journeys: the most trains that are moved, added or cancelled.",
)
@click.option("--margin", "margin_s", help="Add this to every walk.", **_SECONDS)
@click.option(
    "--total-delay",
    "max_total_delay_s",
    type=_budget,
    metavar="SECONDS|none",
    help="Journeys: a budget on how much later the trains end, in sum.",
)
@click.option("--tradeoff", is_flag=True, default=None, help="Journeys: try other budgets too.")
@click.option(
    "--keep-current",
    is_flag=True,
    default=None,
    help="Journeys: keep every latest departure. Timetable: keep every transfer made today.",
)
@click.option(
    "--robust/--no-robust",
    default=None,
    help="Journeys: plan for nights when trains run late.",
)
@click.option(
    "--late-running",
    type=click.Choice([each.value for each in Punctuality]),
    help="How late trains are assumed to run. Default ordinary.",
)
def solve_command(request_file: Path, proposal: Path | None, suggests: bool, **flags: Any) -> None:
    """Solve a request, with no server. Flags override the request's options and limits."""
    # What is imported and read here lives to the end. Collecting it would be a third of the start.
    gc.disable()
    outputs = {name: path for name in _OUTPUTS if (path := flags.pop(name))}
    stations = flags.pop("sheets_for")
    files.check([request_file, proposal], outputs.values())
    request = _request(request_file, proposal, suggests, flags)
    if "timetable_csv" in outputs and not request.timed:
        raise BadInputError("no_timetable_to_write")
    has_journeys = request.demand and request.options.model is not Model.SCHEME
    if "latest_csv" in outputs and not has_journeys:
        raise BadInputError("no_latest_to_write")
    if "connections_csv" in outputs and not has_journeys:
        raise BadInputError("no_connections_to_write")
    _check_sheets(request, "sheets" in outputs, stations)

    from lastlink.progress import solve_with_progress

    result = solve_with_progress(request)
    for name, path in outputs.items():
        files.write(path, _content(name, result, request, stations))
    if files.STANDARD_STREAM in outputs.values():
        files.tell(warnings(result, request))
    else:
        files.say(summary(result, request))
    if result.stop_reason is StopReason.CANCELLED:
        sys.exit(_INTERRUPTED)


def _check_sheets(request: Request, is_asked: bool, stations: tuple[str, ...]) -> None:
    if is_asked:
        from report.sheets import sheet_origins

        if not request.demand or request.options.model is Model.SCHEME:
            raise BadInputError("no_sheets_to_write")
        sheet_origins(request, stations)
    elif stations:
        raise BadInputError("stations_without_sheets")


def _request(
    request_file: Path, proposal: Path | None, suggests: bool, flags: dict[str, Any]
) -> Request:
    from schemas.load import load_request
    from schemas.suggested import merged, suggested

    caps = read_settings().caps
    document = _overridden(decode_json(files.read(request_file), caps), flags)
    if proposal and isinstance(document, dict):
        from formats.proposal.read import read_proposal
        from formats.sheets.source import File

        # The file's trains are matched against the request's, so that is read first.
        request = load_request(document | {"proposal": []}, caps)
        notes = Notes()
        file = File(files.shown(proposal), files.read(proposal))
        document["proposal"] = read_proposal(file, request, caps, notes)
        files.tell(notes)
    if suggests:
        patch = suggested(document, load_request(document, caps), caps)
        if flags["max_total_delay_s"] == _NO_BUDGET:
            patch.pop("max_total_delay_s", None)
        document = merged(document, patch)
        files.say([f"Set as suggested: {', '.join(_settings(patch)) or 'nothing'}."], err=True)
    return load_request(document, caps)


def _settings(patch: dict[str, Any]) -> Iterator[str]:
    for key, value in patch.items():
        yield from _settings(value) if isinstance(value, dict) else [f"{key} {value}".lower()]


def _overridden(document: Any, flags: dict[str, Any]) -> Any:
    """Parts that are malformed are left as they are, for the validation to report."""
    for flag, value in flags.items():
        if value is None or not isinstance(document, dict):
            continue
        if value == _NO_BUDGET:
            document.pop(flag, None)
        elif flag in _RULES:
            document[flag] = value
        else:
            part = "limits" if flag in _LIMITS else "options"
            given = {} if document.get(part) is None else document[part]
            document[part] = given | {flag: value} if isinstance(given, dict) else given
    return document


def _content(output: str, result: Result, request: Request, stations: tuple[str, ...]) -> bytes:
    from schemas.result_schema import dump_result
    from service.downloads import DOWNLOADS

    if output == "output":
        return encode_json(dump_result(result)) + b"\n"
    form = DOWNLOADS[output.replace("_", ".")]
    more = [request] * form.reads_request + [stations] * form.by_station
    return b"".join(form.chunks(result, *more))
