"""Copying one of a feed's files, with a few rows changed and every other byte as it was."""

import csv
import io
from collections.abc import Callable, Container, Iterator
from itertools import chain
from typing import IO, NamedTuple

from formats.gtfs.feed import Feed, FeedText, Row, columns_of, with_cells

Cells = list[str]


class Edit(NamedTuple):
    columns: tuple[str, ...] = ()
    keys: Container[str] = ()
    """A row with one of these in one of the `columns` is given to `change`."""
    change: Callable[[Row], tuple[list[Cells], list[Cells]]] = lambda row: ([row.cells()], [])
    """The rows that take its place, and rows for the end of the file."""
    added: tuple[dict[str, str], ...] = ()


def rewrite(feed: Feed, file: str, edit: Edit, source: IO[bytes], target: IO[bytes]) -> None:
    read = FeedText(source, newline="")
    separator = read.separator
    out = io.TextIOWrapper(target, read.encoding, errors="surrogateescape", newline="")
    records = _records(read.lines, separator)
    text, header = "", [""]
    for text, header in records:
        out.write(text)
        if any(each.strip() for each in header):
            break
    ending = text[len(text.rstrip("\r\n")) :] or "\n"
    writer = csv.writer(out, delimiter=separator, lineterminator=ending)
    if not any(each.strip() for each in header) and edit.added:
        writer.writerow(header := list(edit.added[0]))
        text = ending
    columns = columns_of(header)
    watched = [columns[name] for name in edit.columns if name in columns]
    at_the_end = [with_cells([], columns, row) for row in edit.added]
    if len(watched) == 1:
        records = _records(read.skimmed(watched[0], edit.keys, out.write), separator)
    for line, (text, cells) in enumerate(records, 2):
        for at in watched:
            if at < len(cells) and cells[at].strip() in edit.keys:
                row = Row(feed, file, line, columns, _parsed(text, separator))
                in_place, later = edit.change(row)
                at_the_end += later
                if in_place != [row.cells()]:
                    writer.writerows(in_place)
                    text = ""
                break
        out.write(text)
    if at_the_end and text and not text.endswith(("\r", "\n")):
        out.write(ending)
    writer.writerows(at_the_end)
    out.detach()


def _records(lines: Iterator[str], separator: str) -> Iterator[tuple[str, Cells]]:
    """Each row as written, and roughly its cells. A quoted cell may run over several lines."""
    for line in lines:
        if '"' not in line:
            yield line, line.split(separator)
        else:
            read = [line]
            onward = chain([line], _noting(lines, read))
            cells = next(csv.reader(onward, delimiter=separator, skipinitialspace=True))
            yield "".join(read), cells


def _noting(lines: Iterator[str], read: list[str]) -> Iterator[str]:
    for line in lines:
        read.append(line)
        yield line


def _parsed(text: str, separator: str) -> Cells:
    lines = io.StringIO(text, newline="")
    return next(csv.reader(lines, delimiter=separator, skipinitialspace=True))
