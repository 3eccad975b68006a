"""`lastlink import`."""

import json
from datetime import datetime
from io import BytesIO
from pathlib import Path
from typing import IO, Any

import click

from formats.tables.source import DecimalMark
from lastlink import files
from lastlink.files import FILE
from lastlink.settings import read_settings
from report.wording import plural
from schemas.faults import BadInputError


@click.command("import")
@click.option("--gtfs", type=FILE, metavar="FEED.zip", help="A GTFS feed, or its unpacked folder.")
@click.option(
    "--date",
    type=click.DateTime(["%Y-%m-%d", "%Y%m%d"]),
    metavar="YYYY-MM-DD",
    help="The feed's service date. Default: a typical weekday.",
)
@click.option(
    "--routes",
    multiple=True,
    metavar="LIST",
    help="The feed's routes by id or name, type=N, or all; commas between. Default: rail.",
)
@click.option("--timetable", type=FILE, metavar="TABLE", help="Last trains: CSV, TSV or XLSX.")
@click.option("--flows", type=FILE, metavar="TABLE", help="Default: each transfer counts 1.")
@click.option("--flows-template", type=FILE, metavar="CSV", help="Write a flows table to fill in.")
@click.option("--encoding", help="For files that are not Unicode, such as gb18030.")
@click.option(
    "--decimal",
    type=click.Choice([each.value for each in DecimalMark]),
    help="The flows' decimal mark, where 1,234 could be read two ways.",
)
@click.option("-o", "--output", type=FILE, help="Write the request here, not to standard output.")
def import_command(
    gtfs: Path | None,
    date: datetime | None,
    routes: tuple[str, ...],
    timetable: Path | None,
    flows: Path | None,
    flows_template: Path | None,
    encoding: str | None,
    decimal: str | None,
    output: Path | None,
) -> None:
    """Make a request from a GTFS feed or a timetable table. Assumptions go to standard error."""
    from formats.importing.sources import Sources, import_request
    from formats.tables.flows import write_flows

    if bool(gtfs) == bool(timetable):
        raise click.UsageError("Give one of --gtfs and --timetable.")
    if output is None and flows_template != files.STANDARD_STREAM:
        output = files.STANDARD_STREAM
    files.check_outputs([output, flows_template], [gtfs, timetable, flows])
    if flows_template:
        _check_template(flows_template)
    sources = Sources(
        gtfs=(files.shown(gtfs), _feed(gtfs)) if gtfs else None,
        timetable=(files.shown(timetable), files.read(timetable)) if timetable else None,
        flows=(files.shown(flows), files.read(flows)) if flows else None,
        day=date.date() if date else None,
        routes=routes,
        encoding=encoding,
        decimal=DecimalMark(decimal) if decimal else None,
    )
    document = import_request(sources, read_settings().caps)
    if flows_template:
        files.write(flows_template, write_flows(document["transfers"]))
    if output:
        files.write(output, f"{_readable_json(document)}\n".encode())
    _describe(document, offer_template=not flows and not flows_template)


def _check_template(path: Path) -> None:
    if path.suffix.lower() in (".xlsx", ".xls"):
        raise BadInputError(f"The template is a CSV file, which Excel opens. Rename {path}.")
    if path != files.STANDARD_STREAM and path.is_file() and path.stat().st_size:
        raise BadInputError(f"{path} exists and may be filled in. Remove it, or give another name.")


def _feed(path: Path) -> Path | IO[bytes]:
    # A zip is read from its end, which a pipe does not allow.
    is_seekable = path != files.STANDARD_STREAM and (path.is_file() or path.is_dir())
    return path if is_seekable else BytesIO(files.read(path))


def _readable_json(value: Any, indent: str = "") -> str:
    """A stop or a transfer on each line, so that the file can be edited and compared."""
    if isinstance(value, list):
        items, (start, end) = [("", each) for each in value], ("[", "]")
    elif isinstance(value, dict) and any(isinstance(each, list) for each in value.values()):
        items, (start, end) = [(f'"{key}": ', each) for key, each in value.items()], ("{", "}")
    else:
        return json.dumps(value, ensure_ascii=False)
    inner = indent + "  "
    lines = ",".join(f"\n{inner}{key}{_readable_json(each, inner)}" for key, each in items)
    return f"{start}{lines}\n{indent}{end}"


def _describe(document: dict[str, Any], offer_template: bool) -> None:
    lines, transfers = document["lines"], document["transfers"]
    trains = sum(len(line["directions"]) for line in lines)
    size = f"{plural(len(lines), 'line')}, {plural(trains, 'last train')}"
    said = [document["name"], f"{size}, {plural(len(transfers), 'transfer')}."]
    said += [f"- {note}" for note in document["metadata"]["import_notes"]]
    if offer_template:
        said.append("To add passengers: --flows-template flows.csv, fill it in, then --flows.")
    click.echo("\n".join(said), err=True)
