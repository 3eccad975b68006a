"""`lastlink compare`."""

from pathlib import Path

import click

from lastlink import files
from lastlink.files import FILE, Output
from lastlink.settings import read_settings


@click.command("compare")
@click.argument("first", metavar="RESULT", type=FILE)
@click.argument("second", metavar="RESULT", type=FILE)
@click.option("--report", type=Output("HTML"), help="Write the comparison, one HTML page.")
def compare_command(first: Path, second: Path, report: Path | None) -> None:
    """Compare two results for one network: what the second gains and loses against the first."""
    from formats.results.file import read_result
    from report.compare.comparison import Comparison

    files.check([first, second], [report])
    caps = read_settings().caps
    a, b = (read_result(files.shown(path), files.read(path), caps) for path in (first, second))
    # Two runs' files often differ only by their folder.
    paths = [click.format_filename(path) for path in (first, second)]
    names = paths if first.name == second.name else [files.shown(first), files.shown(second)]
    comparison = Comparison(a, b, (names[0], names[1]))
    if report:
        files.write(report, comparison.page())
    if report != files.STANDARD_STREAM:
        files.say(comparison.summary())
