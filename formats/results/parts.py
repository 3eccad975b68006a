"""Parts of a result's JSON, without parsing the rest.

A large city's result is mostly its two matrices, which take ten times the memory once parsed.
"""

import json
import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import starmap, zip_longest
from operator import eq
from typing import Any

from schemas.result import Result
from schemas.result_schema import load_result

_STRING = rb'"(?:[^"\\]++|\\.)*+"'
_NAME = re.compile(rb"\s*[{,]\s*(%s)\s*:\s*" % _STRING)
_SCALAR = re.compile(_STRING + rb"|[^\s,{}\[\]]+")
_UP_TO_A_BRACKET = re.compile(rb'(?:[^"{}\[\]]++|%s)*+(?:([{\[])|[}\]])' % _STRING)
_ROW = re.compile(rb"\[[^\[\]]*+\]")
_LATEST, _MATRICES = "latest_departures", ("today", "plan")


def members(content: bytes | memoryview) -> dict[str, memoryview]:
    """Each value of an object in UTF-8, as written. Raises `ValueError` if one has no end."""
    found, view, at = {}, memoryview(content), 0
    while name := _NAME.match(view, at):
        at = _end_of_value(view, name.end())
        found[json.loads(name[1])] = view[name.end() : at]
    return found


def joined(parts: dict[str, memoryview]) -> Iterator[bytes | memoryview]:
    """The object with these members, in pieces."""
    yield b"{"
    for nth, (name, value) in enumerate(parts.items()):
        yield b"," * bool(nth) + json.dumps(name).encode() + b":"
        yield value
    yield b"}"


def open_result(content: bytes) -> Result:
    """One that Lastlink wrote itself. Its matrices are parsed only as their rows are asked for."""
    parts = members(content)
    latest = members(parts.pop(_LATEST, b""))
    rows: dict[str, Any] = {name: _Rows(latest.pop(name)) for name in _MATRICES if name in latest}
    document = json.loads(b"".join(joined(parts)))
    if rows:
        document[_LATEST] = json.loads(b"".join(joined(latest))) | {name: [] for name in rows}
    result = load_result(document)
    table = result.latest_departures
    return replace(result, latest_departures=replace(table, **rows)) if table else result


def _end_of_value(view: memoryview, at: int) -> int:
    if scalar := _SCALAR.match(view, at):
        return scalar.end()
    depth = 0
    while bracket := _UP_TO_A_BRACKET.match(view, at):
        at, depth = bracket.end(), depth + (1 if bracket[1] else -1)
        if depth <= 0:
            return at
    raise ValueError("The JSON is cut short.")


class _Rows(Sequence[Sequence[int | None]]):
    def __init__(self, matrix: memoryview) -> None:
        self._rows = [matrix[slice(*row.span())] for row in _ROW.finditer(matrix, 1)]

    def __len__(self) -> int:
        return len(self._rows)

    def __getitem__(self, row: Any) -> Any:
        return tuple(json.loads(bytes(self._rows[row])))

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Sequence) and all(starmap(eq, zip_longest(self, other)))
