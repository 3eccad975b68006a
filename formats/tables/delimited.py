"""CSV and TSV, in and out."""

import csv
import io
import re
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from itertools import islice
from typing import Any

from formats.tables.source import MOST_COLUMNS, Sheet
from schemas.faults import BadInputError

MOST_TITLE_ROWS = 50

_SEPARATORS = ",;\t|"
# OWASP's list, with the full-width forms that East Asian Excel also takes as formulas.
_FORMULA_START = r"'*\s*[=+\-@＝＋－＠]"
_LOOKS_LIKE_FORMULA = re.compile(_FORMULA_START + r"|[\t\r]")
_ESCAPED_FORMULA = re.compile(rf"'(?={_FORMULA_START})")


def read_delimited(name: str, text: str, is_header: Callable[[str], bool], most: int) -> Sheet:
    """Reads `most` rows at most. The separator is the one that reveals the most headers."""
    if "\0" in text:
        raise BadInputError(f"{name} is not a CSV, TSV or XLSX file.")

    def reader(separator: str, strict: bool = False) -> Iterable[list[str]]:
        lines = (line.rstrip("\x1a") for line in io.StringIO(text, newline=None))
        if strict:
            # Blanks after a closing quote are harmless. A quote left open would swallow rows.
            lines = (re.sub(rf'" +(?=[{separator}\n]|$)', '"', line) for line in lines)
        return csv.reader(lines, delimiter=separator, skipinitialspace=True, strict=strict)

    def headers_found(separator: str) -> int:
        found = 0
        with suppress(csv.Error):
            for row in islice(filter(any, reader(separator)), MOST_TITLE_ROWS):
                found = max(found, sum(map(is_header, row[:MOST_COLUMNS])))
        return found

    separator = max(_SEPARATORS, key=headers_found)
    rows: dict[int, list[Any]] = {}
    number = 0
    try:
        for number, row in enumerate(reader(separator, strict=True), 1):
            if any(cell.strip() for cell in row) and len(rows) < most:
                rows[number] = row[:MOST_COLUMNS]
    except csv.Error:
        raise BadInputError(
            f"{name}, row {number + 1}: A quotation mark is not closed, or text follows it."
        ) from None
    return Sheet(name, rows, separator)


def write_csv(header: Sequence[str], rows: Iterable[Sequence[Any]]) -> bytes:
    """Excel needs the byte-order mark to read UTF-8, and a ' to take "=1+1" as text."""
    text = io.StringIO()
    writer = csv.writer(text)
    writer.writerow(header)
    writer.writerows(map(_written, row) for row in rows)
    return text.getvalue().encode("utf-8-sig")


def unescaped(text: str) -> str:
    """Undo what `write_csv` does to a name that looks like a formula."""
    return text[1:] if _ESCAPED_FORMULA.match(text) else text


def _written(cell: Any) -> Any:
    if isinstance(cell, str):
        return f"'{cell}" if _LOOKS_LIKE_FORMULA.match(cell) else cell
    if isinstance(cell, bool):
        return str(cell).lower()
    return int(cell) if isinstance(cell, float) and cell.is_integer() else cell
