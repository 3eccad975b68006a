"""The files that a result can be written as, for the API and the command line alike."""

from collections.abc import Callable, Iterable
from typing import NamedTuple

from formats.results.tables import connections_csv, latest_csv, timetable_csv, transfers_csv
from formats.results.workbook import result_workbook
from report.page import render_report
from report.rules import in_words
from report.sheets import render_sheets
from report.summary import summary
from schemas.request import Request
from schemas.result import Result


class Download(NamedTuple):
    about: str
    write: Callable[..., bytes | Iterable[bytes]]
    """It takes the result, and then the request if it `reads_request`."""
    media_type: str = "text/csv"
    reads_request: bool = False
    by_station: bool = False
    """Last, it takes the stations to write it for; none stands for all."""

    def chunks(self, *arguments: object) -> Iterable[bytes]:
        written = self.write(*arguments)
        return [written] if isinstance(written, bytes) else written


def _workbook(result: Result, request: Request) -> bytes:
    return result_workbook(result, summary(result, request, for_planner=True), in_words)


DOWNLOADS = {
    "report": Download("The result as one self-contained page.", render_report, "text/html", True),
    "sheets": Download(
        "A sheet to print for each station: the last journey to every other. It needs demand.",
        render_sheets,
        "text/html",
        reads_request=True,
        by_station=True,
    ),
    "transfers.csv": Download("Each transfer, and whether the plan makes it.", transfers_csv),
    "timetable.csv": Download(
        "Each stop of each train, in the plan and today. A request without times has none.",
        timetable_csv,
    ),
    "latest.csv": Download(
        "The latest departure between each two stations, today and in the plan. It needs demand.",
        latest_csv,
    ),
    "connections.csv": Download(
        "The controllers' sheet: which trains wait for which, and how long. It needs demand.",
        connections_csv,
    ),
    "result.xlsx": Download(
        "One workbook with the summary, the changes, the timetable and the connections.",
        _workbook,
        "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
        reads_request=True,
    ),
}
