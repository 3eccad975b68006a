"""Putting the page together."""

from base64 import b64encode
from hashlib import sha256
from importlib.resources import files

from jinja2 import Environment, PackageLoader, StrictUndefined

from report import wording
from report.convergence import plot_convergence
from report.stations import station_tables
from report.trains import chart_trains
from schemas.clock import format_minute, format_time
from schemas.result import Result, TransferOutcome

_ASSETS = files("report") / "templates"
_SCRIPT = (_ASSETS / "report.js").read_text(encoding="utf-8")
_SCRIPT_HASH = b64encode(sha256(_SCRIPT.encode()).digest()).decode()
CONTENT_POLICY = (
    "default-src 'none'; style-src 'unsafe-inline'; img-src data:; "
    f"script-src 'sha256-{_SCRIPT_HASH}'"
)
"""Even if a name escaped as markup, the page could run and fetch nothing for it."""

_TEMPLATES = Environment(
    loader=PackageLoader("report"),
    autoescape=True,
    undefined=StrictUndefined,
    trim_blocks=True,
    lstrip_blocks=True,
)
_TEMPLATES.filters |= {"number": wording.number, "duration": wording.duration}


def render_report(result: Result) -> bytes:
    stations = station_tables(result.transfers)
    rows, changes = result.transfers, result.changes
    missed = [row for row in rows if wording.is_missed(row)]
    moved = [train for train in result.timetable or () if train.max_shift_s]
    to_the_second = any(
        time % 60
        for train in moved
        for stop in train.stops
        for time in (stop.departure, stop.today_departure, train.stops[-1].arrival)
    )
    page = _TEMPLATES.get_template("report.html").render(
        result=result,
        wording=wording,
        unit=wording.unit(result),
        policy=CONTENT_POLICY,
        script=_SCRIPT,
        clock=format_time if to_the_second else format_minute,
        moved=moved,
        gained=_largest_first([rows[row] for row in changes.gained] if changes else []),
        lost=_largest_first([row for row in missed if row.connected_now]),
        missed=_largest_first([row for row in missed if row.passengers and not row.connected_now]),
        chart=chart_trains(result, {each.name: each.anchor for each in stations}),
        stations=stations,
        lines=sorted({line for each in stations for line in each.lines}, key=wording.natural),
        plot=plot_convergence(result),
    )
    return page.encode()


def _largest_first(rows: list[TransferOutcome]) -> list[TransferOutcome]:
    return sorted(rows, key=lambda row: (-row.passengers, abs(row.slack_s or 0)))
