"""`lastlink export`."""

from pathlib import Path
from tempfile import TemporaryFile

import click

from formats.importing.inputs import INPUTS
from lastlink import files
from lastlink.files import FILE, Output
from lastlink.settings import read_settings
from schemas.faults import BadInputError


@click.command("export")
@click.argument("result", type=FILE)
@click.option("--gtfs", type=FILE, required=True, metavar="FEED.zip", help="The imported feed.")
@click.option("--encoding", metavar="NAME", help=INPUTS["encoding"].description)
@click.option(
    "-o", "--output", type=Output("ZIP"), required=True, metavar="NEW.zip", help="The new feed."
)
def export_command(result: Path, gtfs: Path, encoding: str | None, output: Path) -> None:
    """Write a plan into its GTFS feed, for the nights that run the imported timetable."""
    from formats.gtfs.export.write import export_feed
    from formats.results.file import read_result
    from formats.sheets.decoding import checked_encoding

    files.check([result, gtfs], [output])
    if encoding:
        checked_encoding(encoding)
    caps = read_settings().caps
    plan = read_result(files.shown(result), files.read(result), caps)
    feed = files.opened(gtfs)
    try:
        with TemporaryFile() as draft:
            said = export_feed(plan, feed, draft, caps, encoding)
            draft.seek(0)
            files.write(output, draft)
    except OSError as error:
        raise BadInputError("cannot_write_path", cause=error.strerror) from None
    click.echo("\n".join(map(str, said)), err=True)
