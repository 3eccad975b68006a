"""Reading and writing the user's files, so that a mistake costs nothing."""

import os
import sys
from collections.abc import Iterable
from pathlib import Path

import click

from schemas.faults import BadInputError

STANDARD_STREAM = Path("-")
FILE = click.Path(path_type=Path, allow_dash=True, readable=False)


def read(path: Path) -> bytes:
    try:
        return sys.stdin.buffer.read() if path == STANDARD_STREAM else path.read_bytes()
    except OSError as error:
        raise BadInputError(f"Cannot read {path}: {error.strerror}.") from None


def shown(path: Path) -> str:
    return "standard input" if path == STANDARD_STREAM else click.format_filename(path, True)


def check_outputs(outputs: Iterable[Path | None], inputs: Iterable[Path | None]) -> None:
    """Refuse now what would fail, or overwrite an input, after the work is done."""
    taken = {path.resolve() for path in inputs if path and path != STANDARD_STREAM}
    for path in filter(None, outputs):
        target = path.resolve()
        if target in taken:
            raise BadInputError(f"{path} is named twice; writing it would lose the other.")
        taken.add(target)
        if path == STANDARD_STREAM:
            continue
        if target.is_dir():
            raise BadInputError(f"Cannot write {path}: it is a folder.")
        if not target.parent.is_dir():
            raise BadInputError(f"Cannot write {path}: there is no folder {path.parent}.")
        if not os.access(path if path.exists() else target.parent, os.W_OK):
            raise BadInputError(f"Cannot write {path}: permission denied.")


def write(path: Path, content: bytes) -> None:
    """A file is replaced whole or not at all."""
    if path == STANDARD_STREAM:
        sys.stdout.buffer.write(content)
        return
    target = path.resolve()
    draft = target.with_name(f".lastlink-{os.getpid()}.tmp")
    try:
        if path.exists() and not (path.is_file() and os.access(target.parent, os.W_OK)):
            path.write_bytes(content)
            return
        draft.write_bytes(content)
        if target.exists():
            draft.chmod(target.stat().st_mode)
        draft.replace(target)
    except OSError as error:
        draft.unlink(missing_ok=True)
        raise BadInputError(f"Cannot write {path}: {error.strerror}.") from None
