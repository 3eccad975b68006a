"""When each line's last trains finish, and the gap between its trains that grows most."""

from typing import NamedTuple

from report.wording import natural
from schemas.result import Gap, Result


class Closing(NamedTuple):
    line: str
    today: int
    plan: int
    gap: Gap | None

    @property
    def shift_s(self) -> int:
        return self.plan - self.today


def closings(result: Result) -> list[Closing]:
    gaps = {gap.line: gap for gap in (result.changes and result.changes.gaps) or ()}
    ends: dict[str, tuple[int, int]] = {}
    for train in result.timetable or ():
        today, plan = ends.get(train.line, (0, 0))
        last = train.stops[-1]
        ends[train.line] = max(today, last.today_arrival), max(plan, last.arrival)
    return [Closing(line, *ends[line], gaps.get(line)) for line in sorted(ends, key=natural)]


def widest_growth(result: Result) -> Gap | None:
    gaps = (result.changes and result.changes.gaps) or ()
    return max(gaps, key=lambda gap: (gap.plan_s - gap.today_s, gap.plan_s), default=None)
