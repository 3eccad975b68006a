"""`lastlink import`."""

import json
from functools import partial
from itertools import chain
from pathlib import Path
from typing import Any

import click

from formats.importing.inputs import INPUTS, Input, Sources
from lastlink import files
from lastlink.files import FILE
from lastlink.settings import read_settings
from schemas.faults import BadInputError
from schemas.messages import Message, all_recalled
from schemas.request import IMPORT_DETAILS, IMPORT_NOTES


def _flag(name: str) -> str:
    return "--" + name.replace("_", "-")


def _option(name: str, about: Input) -> click.Option:
    option = partial(click.Option, [_flag(name)], help=about.description)
    if about.is_switch:
        return option(is_flag=True)
    kind = click.Choice(about.choices) if about.choices else FILE if about.is_file else str
    return option(type=kind, multiple=about.repeats, metavar=about.metavar)


@click.command("import", params=[_option(*each) for each in INPUTS.items()])
@click.option("--flows-template", type=FILE, metavar="CSV", help="Write a flows table to fill in.")
@click.option(
    "--walks-template", type=FILE, metavar="CSV", help="Write every interchange, to check and edit."
)
@click.option("-o", "--output", type=FILE, help="Write the request here, not to standard output.")
def import_command(
    flows_template: Path | None, walks_template: Path | None, output: Path | None, **inputs: Any
) -> None:
    """Make a request from a GTFS feed or timetable tables. Assumptions go to standard error."""
    from formats.importing.sources import import_sources
    from formats.network.links import list_links, write_links
    from formats.tables.flows import write_flows

    given = {
        name: value if isinstance(value, tuple) else (value,) for name, value in inputs.items()
    }
    given = {name: values for name, values in given.items() if any(values)}
    paths = {name: values for name, values in given.items() if INPUTS[name].is_file}
    if ("gtfs" in paths) == ("timetable" in paths):
        raise click.UsageError("Give one of --gtfs and --timetable.")
    templates = [flows_template, walks_template]
    if output is None and files.STANDARD_STREAM not in templates:
        output = files.STANDARD_STREAM
    files.check([*chain(*paths.values())], [output, *templates])
    for template in filter(None, templates):
        _check_template(template)
    texts = {name: [*map(str, values)] for name, values in given.items() if name not in paths}
    document, network = import_sources(_sources(paths, texts), read_settings().caps)
    if flows_template:
        files.write(flows_template, write_flows(document["transfers"]))
    if walks_template:
        files.write(walks_template, write_links(list_links(network)))
    if output:
        files.write(output, f"{_readable_json(document)}\n".encode())
    has_riders = bool(paths.keys() & {"flows", "trips"} or flows_template)
    _describe(document, len(network.trains), offer_template=not has_riders)


def _sources(paths: dict[str, tuple[Path, ...]], texts: dict[str, list[str]]) -> Sources:
    opened = {name: [*map(files.opened, each)] for name, each in paths.items()}
    try:
        return Sources.of(opened, texts)
    except BadInputError as error:
        fault = error.faults[0]
        raise click.BadParameter(str(fault.message), param_hint=_flag(str(fault.input))) from None


def _check_template(path: Path) -> None:
    if path.suffix.lower() in (".xlsx", ".xls"):
        raise BadInputError("template_is_csv", path=path)
    if path != files.STANDARD_STREAM and path.is_file() and path.stat().st_size:
        raise BadInputError("template_exists", path=path)


def _readable_json(value: Any, indent: str = "") -> str:
    """A stop or a transfer on each line, so that the file can be edited and compared."""
    if isinstance(value, list) and value and isinstance(value[0], int | float):
        return json.dumps(value, separators=(",", ":"))
    if isinstance(value, list):
        items, (start, end) = [("", each) for each in value], ("[", "]")
    elif isinstance(value, dict) and any(isinstance(each, list) for each in value.values()):
        items, (start, end) = [(f'"{key}": ', each) for key, each in value.items()], ("{", "}")
    else:
        return json.dumps(value, ensure_ascii=False)
    inner = indent + "  "
    lines = ",".join(f"\n{inner}{key}{_readable_json(each, inner)}" for key, each in items)
    return f"{start}{lines}\n{indent}{end}"


def _describe(document: dict[str, Any], last_trains: int, offer_template: bool) -> None:
    lines, transfers, metadata = document["lines"], document["transfers"], document["metadata"]
    others = sum(len(line["directions"]) for line in lines) - last_trains
    size = {"lines": len(lines), "others": others, "transfers": len(transfers)}
    files.say(
        [document["name"], str(Message("import_size", last_trains=last_trains, **size))], err=True
    )
    notes = all_recalled(metadata[IMPORT_NOTES], metadata.get(IMPORT_DETAILS))
    files.tell(notes, *[str(Message("how_to_add_passengers"))] * offer_template)
