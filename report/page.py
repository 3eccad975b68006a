"""Putting the report together."""

from collections.abc import Iterable
from typing import Any

from report import rules, wording
from report.answer import title
from report.closing import closings
from report.colours import line_colours
from report.controllers import controllers_sheet
from report.convergence import ConvergencePlot
from report.diagram.draw import draw_diagrams, interchanges
from report.document import render
from report.findings import findings
from report.latest import Departures
from report.losses import losses
from report.network_map import draw_map
from report.notice import earlier_last_trains
from report.packed_evening import packed_evening
from report.stations import station_tables
from report.tradeoff import plot_tradeoff
from report.trains import chart_trains
from schemas.clock import format_minute
from schemas.request import Model, Request
from schemas.result import Result, TransferOutcome
from schemas.sentences import Level
from schemas.travel.guide import Guide


def render_report(result: Result, request: Request) -> bytes:
    changed = [train for train in result.timetable or () if train.is_changed]
    diagrams, order = draw_diagrams(result, request), [*rules.RULE_NAMES]
    latest, doubt = result.latest_departures, rules.doubt_of_demand(result)
    broken = result.started_from.mended if result.started_from else result.violations
    return render(
        "report.html",
        result=result,
        request=request,
        title=title(result, request),
        findings=findings(result),
        doubt=doubt,
        warnings=[each for each in rules.warnings(result, request) if each != doubt],
        notes=[each for each in result.import_notes or () if each.level is not Level.WARNING],
        timed=result.timetable is not None,
        checked=result.is_check,
        by_journeys=result.model is Model.JOURNEYS,
        clock=wording.clock_for(
            time
            for train in changed
            for stop in train.stops
            for time in (stop.departure, stop.today_departure, train.stops[-1].arrival)
        ),
        moved=[train for train in changed if train.is_moved],
        added=[train for train in changed if train.is_added],
        cancelled=[train for train in changed if train.is_cancelled],
        notices=earlier_last_trains(result),
        closings=[each for each in closings(result) if each.is_changed],
        violations=sorted(broken or (), key=lambda each: order.index(each.rule)),
        aliases=_aliases(request),
        colours=line_colours(request.lines, request.metadata),
        diagrams=diagrams,
        interchanges=interchanges(request),
        diagram_of={each.line: f"line-{nth}" for nth, each in enumerate(diagrams)},
        plot=None if result.is_check else ConvergencePlot(result),
        journeys=result.journeys,
        controllers=controllers_sheet(result, request),
        curve=plot_tradeoff(result, request),
        losses=losses(result.journeys) if result.journeys else [],
        departures=latest
        and Departures(latest.stations, latest.today, latest.plan, request.demand),
        evening=latest and packed_evening(Guide.of(result, request)),
        network_map=latest and draw_map(request),
        **_transfers(result),
    )


def _aliases(request: Request) -> dict[tuple[str, str], str]:
    """A fixed train's id is often a feed's code, which tells a planner nothing."""
    return {
        (each.line, each.direction): f"{format_minute(each.departures[0])} from {each.stations[0]}"
        for each in request.fixed_trains
    }


def _transfers(result: Result) -> dict[str, Any]:
    rows, changes = result.transfers, result.changes
    stations = station_tables(rows)
    missed = [row for row in rows if wording.is_missed(row)]
    return {
        "unit": wording.unit(result),
        "gained": _largest_first([rows[row] for row in changes.gained] if changes else []),
        "lost": _largest_first([row for row in missed if row.connected_now]),
        "missed": _largest_first(row for row in missed if row.passengers and not row.connected_now),
        "chart": chart_trains(result),
        "table_of": {each.name: each.anchor for each in stations},
        "stations": stations,
        "lines": sorted({line for each in stations for line in each.lines}, key=wording.natural),
    }


def _largest_first(rows: Iterable[TransferOutcome]) -> list[TransferOutcome]:
    return sorted(rows, key=lambda row: (-row.passengers, abs(row.slack_s or 0)))
