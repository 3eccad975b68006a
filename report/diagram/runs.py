"""The evening's trains with their times today and in the plan, and who shares whose track."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

from schemas.request import Request, Times, Train
from schemas.result import PlannedTrain, Rule
from schemas.rosters import idle_in
from schemas.separations import separations

Track = tuple[str, ...]


class DrawnTrain(NamedTuple):
    train: Train
    today: Times
    plan: Times
    planned: PlannedTrain | None
    """None for a fixed train."""

    @property
    def is_moved(self) -> bool:
        return bool(self.planned and self.planned.is_moved)

    @property
    def is_changed(self) -> bool:
        return bool(self.planned and self.planned.is_changed)

    @property
    def ever_runs(self) -> bool:
        """An extra that is not added is drawn nowhere."""
        return self.today.runs or self.plan.runs

    @property
    def kind(self) -> str:
        if not (planned := self.planned):
            return "fixed"
        if planned.is_added or planned.is_cancelled:
            return "added" if planned.is_added else "cancelled"
        if planned.is_moved:
            return "room" if planned.makes_room else "moved"
        return "last"

    @property
    def start(self) -> int:
        return min(self.today.arrivals[0], self.plan.arrivals[0])

    @property
    def end(self) -> int:
        return max(self.today.departures[-1], self.plan.departures[-1])


class Gap(NamedTuple):
    """Between one train's leaving a platform and the next one's arriving."""

    plan_s: int
    today_s: int | None
    """None if either train is added."""
    station: str
    ahead: Train
    behind: Train


def evening(request: Request, timetable: Sequence[PlannedTrain]) -> list[DrawnTrain]:
    """In the order of `Request.all_trains`."""
    runs = []
    for number, train in enumerate(request.all_trains):
        today = train.today
        planned = timetable[number] if number < len(timetable) else None
        runs.append(DrawnTrain(train, today, planned.times if planned else today, planned))
    return runs


def shared_calls(runs: Sequence[DrawnTrain]) -> dict[str, dict[int, set[int]]]:
    """By line: the other lines' runs that use its track, and at which of their stops."""
    lines_on: dict[Track, set[str]] = defaultdict(set)
    # Without platforms on one side, the stations are all that there is to go by.
    unplaced_on: dict[Track, set[str]] = defaultdict(set)
    trains = {number: run.train for number, run in enumerate(runs) if run.ever_runs}
    for train in trains.values():
        for track, _ in (*_platforms(train), *_stretches(train)):
            lines_on[track].add(train.line)
            if not any(train.platforms):
                unplaced_on[track].add(train.line)
    shared: dict[str, dict[int, set[int]]] = defaultdict(lambda: defaultdict(set))
    for number, train in trains.items():
        by_stations = unplaced_on if any(train.platforms) else lines_on
        for users, tracks in ((lines_on, _platforms(train)), (by_stations, _stretches(train))):
            for track, stops in tracks:
                for line in users.get(track, set()) - {train.line}:
                    shared[line][number].update(stops)
    return shared


def _platforms(train: Train) -> Iterator[tuple[Track, range]]:
    for stop, platform in enumerate(train.platforms):
        if platform is not None:
            yield (train.stations[stop], platform), range(stop, stop + 1)


def _stretches(train: Train) -> Iterator[tuple[Track, range]]:
    """Three stations in a row. Two in common do not put lines on one track."""
    for stop, (first, second) in enumerate(pairwise(pairwise(train.stations))):
        yield (*first, second[1]), range(stop, stop + 3)


def closest_gaps(request: Request, runs: Sequence[DrawnTrain]) -> dict[str, Gap]:
    """By line, the shortest of the headways that the plan shortens or adds."""
    closest: dict[str, Gap] = {}
    idle = idle_in([run.plan for run in runs])
    for rule, ahead, behind, listed_s, _ in separations(request, idle):
        first, second = runs[ahead.train], runs[behind.train]
        today_s = listed_s if first.today.runs and second.today.runs else None
        plan_s = second.plan.arrivals[behind.stop] - first.plan.departures[ahead.stop]
        if rule is Rule.HEADWAY and (today_s is None or plan_s < today_s):
            gap = Gap(plan_s, today_s, first.train.stations[ahead.stop], first.train, second.train)
            for line in (first.train.line, second.train.line):
                if line not in closest or plan_s < closest[line].plan_s:
                    closest[line] = gap
    return closest
