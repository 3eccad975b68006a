"""When each line's last trains finish, and the gap between its trains that grows most."""

from collections.abc import Iterator
from typing import NamedTuple

from report.wording import natural
from schemas.result import Gap, LineClosing, Result


class Closing(NamedTuple):
    line: str
    today: int | None
    plan: int | None
    """None if no train of the line runs then."""
    gap: Gap | None

    @property
    def shift_s(self) -> int:
        return 0 if self.today is None or self.plan is None else self.plan - self.today

    @property
    def is_changed(self) -> bool:
        return self.plan != self.today or self.gap is not None


def closings(result: Result) -> list[Closing]:
    gaps = {gap.line: gap for gap in (result.changes and result.changes.gaps) or ()}
    lines = (result.changes and result.changes.closings) or _from_timetable(result)
    found = (Closing(each.line, each.today, each.plan, gaps.get(each.line)) for each in lines)
    return sorted(found, key=lambda each: natural(each.line))


def last_arrivals(result: Result) -> tuple[int, int] | None:
    """Today and in the plan. None if either has no train."""
    lines = closings(result)
    today = [each.today for each in lines if each.today is not None]
    plan = [each.plan for each in lines if each.plan is not None]
    return (max(today), max(plan)) if today and plan else None


def widest_growth(result: Result) -> Gap | None:
    gaps = (result.changes and result.changes.gaps) or ()
    return max(gaps, key=lambda gap: (gap.plan_s - gap.today_s, gap.plan_s), default=None)


def _from_timetable(result: Result) -> Iterator[LineClosing]:
    """For a stored result without closings."""
    trains = result.timetable or ()
    for line in {train.line for train in trains}:
        own = [train for train in trains if train.line == line]
        today = max((at.stops[-1].today_arrival for at in own if not at.extra), default=None)
        plan = max((at.stops[-1].arrival for at in own if at.runs), default=None)
        yield LineClosing(line, today, plan)
