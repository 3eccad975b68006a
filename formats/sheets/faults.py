"""A table's faults, with a mistake that many rows repeat told once."""

import re
from dataclasses import dataclass, field

from schemas.faults import MOST_FAULTS, Faults
from schemas.sentences import listed

_VALUES = re.compile(r'"[^"]*"|\d+')
_MOST_ROWS_NAMED = 4


@dataclass(slots=True)
class _Mistake:
    first: str
    row: int
    repeats: int = 0
    other_rows: list[int] = field(default_factory=list)

    def __str__(self) -> str:
        if not self.repeats:
            return self.first
        unnamed = self.repeats - len(self.other_rows)
        rows = [*map(str, self.other_rows), *([f"{unnamed:,} more"] if unnamed else [])]
        return f"{self.first} Likewise row{'s' * (self.repeats > 1)} {listed(rows)}."


class RowFaults:
    def __init__(self) -> None:
        self._mistakes: dict[tuple[object, str], _Mistake] = {}

    def __bool__(self) -> bool:
        return bool(self._mistakes)

    def add(self, place: str, row: int, column: object, cause: str, any_value: bool) -> None:
        """With `any_value`, causes that differ only in the value at fault are one mistake."""
        kind = column, _VALUES.sub("", cause) if any_value else cause
        if (mistake := self._mistakes.get(kind)) is None:
            self._mistakes[kind] = _Mistake(f"{place}: {cause}", row)
            if len(self._mistakes) >= MOST_FAULTS:
                self.raise_any()
        elif row != mistake.row and row not in mistake.other_rows:
            mistake.repeats += 1
            if len(mistake.other_rows) < _MOST_ROWS_NAMED:
                mistake.other_rows.append(row)

    def told(self) -> list[str]:
        return list(map(str, self._mistakes.values()))

    def raise_any(self) -> None:
        faults = Faults()
        for mistake in self.told():
            faults.add("", mistake)
        faults.raise_any()
