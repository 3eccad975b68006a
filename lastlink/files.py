"""Reading and writing the user's files, so that a mistake costs nothing."""

import os
import re
import sys
from collections.abc import Iterable, Sequence
from io import BytesIO
from pathlib import Path
from shutil import copyfileobj
from typing import IO, Any

import click

from formats.sheets.source import File
from schemas.faults import BadInputError
from schemas.messages import Message
from schemas.sentences import Level

STANDARD_STREAM = Path("-")
FILE = click.Path(path_type=Path, allow_dash=True, readable=False)

_CONTROL = re.compile(r"[\x00-\x1f\x7f-\x9f]")
_FORMATS = {"JSON": ".json", "CSV": ".csv", "HTML": ".html .htm", "XLSX": ".xlsx", "ZIP": ".zip"}
_PLAIN_TEXT = ".txt"
_NEVER_WRITTEN = (
    ".xls .xlsm .xlsb .xltx .ods .numbers .tsv .tab .parquet .sqlite .xml .xhtml .mht .mhtml "
    ".geojson .pdf .doc .docx .odt .rtf .ppt .pptx .png .jpg .jpeg .gif .svg .webp "
    ".gz .tgz .tar .bz2 .xz .zst .7z .rar"
)


class Output(click.Path):
    """An option's file, whose name must not promise another format than it will hold."""

    def __init__(self, format_name: str) -> None:
        super().__init__(path_type=Path, allow_dash=True, readable=False)
        self._format, self._suffixes = format_name, _FORMATS[format_name].split()
        known = [*_FORMATS.values(), _NEVER_WRITTEN]
        known += [_PLAIN_TEXT] if format_name in ("XLSX", "ZIP") else []
        self._misleading = set(" ".join(known).split()) - set(self._suffixes)

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> Any:
        path = Path(os.fsdecode(super().convert(value, param, ctx)))
        if path.suffix.lower() in self._misleading:
            raise BadInputError(
                "misleading_suffix",
                flag=param.opts[-1] if param else "This",
                format=self._format,
                path=path,
                better=path.with_suffix(self._suffixes[0]),
                flags=_other_flags(path, ctx),
            )
        return path


def _other_flags(path: Path, ctx: click.Context | None) -> list[str]:
    """The command may well write the format that the user wanted."""
    return [
        param.opts[-1]
        for param in (ctx.command.params if ctx else ())
        if isinstance(param.type, Output) and path.suffix.lower() in param.type._suffixes
    ]


def read(path: Path) -> bytes:
    try:
        return sys.stdin.buffer.read() if path == STANDARD_STREAM else path.read_bytes()
    except OSError as error:
        raise BadInputError("cannot_read_path", path=path, cause=error.strerror) from None


def opened(path: Path) -> File:
    # A zip is read from its end, which a pipe does not allow.
    is_seekable = path != STANDARD_STREAM and (path.is_file() or path.is_dir())
    return File(shown(path), path if is_seekable else read(path))


def shown(path: Path) -> str:
    return "standard input" if path == STANDARD_STREAM else click.format_filename(path, True)


def say(lines: Iterable[str], *, err: bool = False) -> None:
    """A name in a line can neither steer the terminal nor start a line of its own."""
    for line in lines:
        click.echo(_CONTROL.sub(" ", line), err=err)


def tell(messages: Sequence[Message], *afterword: str) -> None:
    """On standard error, with the warnings last, where they cannot scroll out of sight."""
    notes = [f"- {each}" for each in messages if each.level is not Level.WARNING]
    warnings = [f"Warning: {each}" for each in messages if each.level is Level.WARNING]
    say([*notes, *afterword, *warnings], err=True)


def check(inputs: Sequence[Path | None], outputs: Iterable[Path | None]) -> None:
    """Refuse now what would fail, or overwrite an input, after the work is done."""
    if inputs.count(STANDARD_STREAM) > 1:
        raise BadInputError("one_standard_input")
    taken = {path.resolve() for path in inputs if path and path != STANDARD_STREAM}
    for path in filter(None, outputs):
        target = path.resolve()
        if target in taken:
            raise BadInputError("path_named_twice", path=path)
        taken.add(target)
        if path == STANDARD_STREAM:
            continue
        if target.is_dir():
            raise BadInputError("output_is_folder", path=path)
        if not target.parent.is_dir():
            raise BadInputError("no_output_folder", path=path, folder=path.parent)
        if not os.access(path if path.exists() else target.parent, os.W_OK):
            raise BadInputError("output_not_permitted", path=path)


def write(path: Path, content: bytes | IO[bytes]) -> None:
    """A file is replaced whole or not at all."""
    source = BytesIO(content) if isinstance(content, bytes) else content
    if path == STANDARD_STREAM:
        copyfileobj(source, sys.stdout.buffer)
        return
    target = path.resolve()
    draft = target.with_name(f".lastlink-{os.getpid()}.tmp")
    try:
        if path.exists() and not (path.is_file() and os.access(target.parent, os.W_OK)):
            _copy(source, path)
            return
        _copy(source, draft)
        if target.exists():
            draft.chmod(target.stat().st_mode)
        draft.replace(target)
    except OSError as error:
        draft.unlink(missing_ok=True)
        raise BadInputError("cannot_write_path", path=path, cause=error.strerror) from None


def _copy(source: IO[bytes], path: Path) -> None:
    with path.open("wb") as file:
        copyfileobj(source, file)
