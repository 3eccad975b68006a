"""A table's faults, with a mistake that many rows repeat told once."""

from dataclasses import dataclass, field

from schemas.faults import MOST_FAULTS, Faults
from schemas.messages import Message

_MOST_ROWS_NAMED = 4


@dataclass(slots=True)
class _Mistake:
    first: Message
    row: int
    repeats: int = 0
    other_rows: list[int] = field(default_factory=list)

    def told(self) -> Message:
        if not self.repeats:
            return self.first
        more = self.repeats - len(self.other_rows)
        likewise = Message("likewise", rows=self.other_rows, more=more, several=self.repeats > 1)
        return self.first.advising(likewise)


class RowFaults:
    def __init__(self) -> None:
        self._mistakes: dict[tuple[object, str | Message], _Mistake] = {}

    def __bool__(self) -> bool:
        return bool(self._mistakes)

    def add(
        self, place: Message, row: int, column: object, cause: Message, any_value: bool = False
    ) -> None:
        """With `any_value`, a column's causes are one mistake if they have the same code."""
        kind = column, cause.code if any_value else cause
        if (mistake := self._mistakes.get(kind)) is None:
            self._mistakes[kind] = _Mistake(cause.but(place=place), row)
            if len(self._mistakes) >= MOST_FAULTS:
                self.raise_any()
        elif row != mistake.row and row not in mistake.other_rows:
            mistake.repeats += 1
            if len(mistake.other_rows) < _MOST_ROWS_NAMED:
                mistake.other_rows.append(row)

    def told(self) -> list[Message]:
        return [mistake.told() for mistake in self._mistakes.values()]

    def raise_any(self) -> None:
        faults = Faults()
        for mistake in self.told():
            faults.add("", mistake)
        faults.raise_any()
