"""A table's faults, with a mistake that many rows repeat told once."""

from collections import Counter
from collections.abc import Iterator

from schemas.faults import MOST_FAULTS, Faults
from schemas.messages import Message

_MOST_ROWS_NAMED = 4


class RowFaults:
    def __init__(self) -> None:
        self._mistakes: dict[object, tuple[Message, list[int]]] = {}
        self._unnamed_rows: Counter[object] = Counter()

    def __bool__(self) -> bool:
        return bool(self._mistakes)

    def add(
        self, place: Message, row: int, column: object, cause: Message, any_value: bool = False
    ) -> None:
        """With `any_value`, a column's causes are one mistake if they have the same code."""
        kind = column, cause.code if any_value else cause
        _, rows = self._mistakes.setdefault(kind, (cause.but(place=place), [row]))
        if row not in rows and len(rows) > _MOST_ROWS_NAMED:
            self._unnamed_rows[kind] += 1
        elif row not in rows:
            rows.append(row)
        if len(self._mistakes) >= MOST_FAULTS:
            self.raise_any()

    def told(self) -> Iterator[Message]:
        for kind, (first, (_, *rows)) in self._mistakes.items():
            more = self._unnamed_rows[kind]
            likewise = Message("likewise", rows=rows, more=more, several=len(rows) > 1)
            yield first.advising(likewise) if rows else first

    def raise_any(self) -> None:
        faults = Faults()
        for mistake in self.told():
            faults.add("", mistake)
        faults.raise_any()
