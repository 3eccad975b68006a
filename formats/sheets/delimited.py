"""CSV and TSV, in and out."""

import csv
import io
import re
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from itertools import islice
from typing import Any

from formats.sheets.layout import Layout
from formats.sheets.source import MOST_COLUMNS, MOST_HEADERS, place_in
from formats.sheets.stopping import may_stop
from schemas.faults import BadInputError

MOST_TITLE_ROWS = 50

_SEPARATORS = ",;\t|"
# OWASP's list, with the full-width forms that East Asian Excel also takes as formulas.
_FORMULA_START = r"'*\s*[=+\-@＝＋－＠]"
_LOOKS_LIKE_FORMULA = re.compile(_FORMULA_START + r"|[\t\r]")
_ESCAPED_FORMULA = re.compile(rf"'(?={_FORMULA_START})")


def find_separator(name: str, text: str, layout: Layout) -> str:
    """The one that reveals the most headers, or else the most cells."""
    if "\0" in text:
        raise BadInputError("not_a_table", file=name)

    def revealed(separator: str) -> tuple[int, int]:
        headers = cells = 0
        lines = io.StringIO(text, newline=None)
        rows = csv.reader(lines, delimiter=separator, skipinitialspace=True)
        with suppress(csv.Error):
            for row in islice(filter(any, rows), MOST_TITLE_ROWS):
                headers = max(headers, sum(map(layout.is_header, row[:MOST_HEADERS])))
                cells += len(row)
        return headers if headers > 1 else 0, cells

    return max(_SEPARATORS, key=revealed)


def delimited_rows(
    name: str, lines: Iterable[str], separator: str
) -> Iterator[tuple[int, list[Any]]]:
    """The rows that hold anything, each with its number."""
    # Blanks after a closing quote are harmless. A quote left open would swallow rows.
    blanks = re.compile(rf'" +(?=[{separator}\n]|$)')
    tidy = ((blanks.sub('"', line) if '" ' in line else line).rstrip("\x1a") for line in lines)
    rows = csv.reader(tidy, delimiter=separator, skipinitialspace=True, strict=True)
    number = 0
    try:
        for number, row in enumerate(rows, 1):
            may_stop()
            if "".join(row).strip():
                if len(row) > MOST_COLUMNS and "".join(row[MOST_COLUMNS:]).strip():
                    raise BadInputError(
                        "wide_row", at=place_in(name, row=number), most=MOST_COLUMNS
                    )
                yield number, row
    except csv.Error:
        raise BadInputError("open_quote", place=place_in(name, row=number + 1)) from None


def write_csv(header: Sequence[str], rows: Iterable[Sequence[Any]]) -> bytes:
    """Excel needs the byte-order mark to read UTF-8, and a ' to take "=1+1" as text."""
    text = io.StringIO()
    writer = csv.writer(text)
    writer.writerow(header)
    writer.writerows(map(_written, row) for row in rows)
    return text.getvalue().encode("utf-8-sig")


def escaped(text: str) -> str:
    return f"'{text}" if _LOOKS_LIKE_FORMULA.match(text) else text


def unescaped(text: str) -> str:
    """Undo what `write_csv` does to a name that looks like a formula."""
    return text[1:] if _ESCAPED_FORMULA.match(text) else text


def _written(cell: Any) -> Any:
    if isinstance(cell, str):
        return escaped(cell)
    if isinstance(cell, bool):
        return str(cell).lower()
    return int(cell) if isinstance(cell, float) and cell.is_integer() else cell
