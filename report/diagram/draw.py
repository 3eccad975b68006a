"""The diagrams as SVG paths: seconds across, and pixels down."""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

from report.axes import Scale, clock_ticks
from report.diagram.axis import Axis, AxisRow
from report.diagram.runs import DrawnTrain, Gap, closest_gaps, evening, shared_calls
from report.wording import natural
from schemas.clock import HOUR_S
from schemas.request import Request, Times
from schemas.result import Result, Violation

_LONGEST_SHOWN_S = 3 * HOUR_S
_MARGIN_S = 240
_MOST_TICKS = 12
# A badge's room, in percent across and in pixels down.
_BADGE_WIDTH, _BADGE_HEIGHT = 3.4, 20

Piece = list[tuple[int, AxisRow]]
"""Stops that one unbroken stroke joins, each with its row."""
Calls = dict[int, Collection[int]]
"""By a train's number, those of its stops that a diagram draws."""


class DiagramSpot(NamedTuple):
    percent: float
    y: int


class Stroke(NamedTuple):
    run: DrawnTrain
    kind: str
    paths: dict[str, str]
    """By the class that styles each, in the order of drawing."""
    badge: DiagramSpot | None


class Diagram:
    def __init__(
        self, line: str, runs: list[DrawnTrain], calls: Calls, result: Result, gap: Gap | None
    ) -> None:
        self.line, self._runs, self.closest = line, runs, gap
        own = [runs[number] for number in calls if runs[number].train.line == line]
        directions = [run for run in own if run.planned]
        self._time = _window(directions or [max(own, key=lambda run: run.end)])
        self.since, self.seconds = int(self._time.low), int(self._time.high - self._time.low)
        self.ticks = clock_ticks(self._time, _MOST_TICKS)
        changed = [run for run in own if run.is_changed]
        self.changed = len(changed)
        kinds = Counter("moved" if run.is_moved else run.kind for run in changed)
        self.changes = dict(sorted(kinds.items(), reverse=True))
        """How many trains are moved, cancelled and added."""
        self.too_early = [run for run in changed if run.end < self._time.low]

        shown = [number for number in calls if self._shows(runs[number], calls[number])]
        self.axis = Axis(runs[number].train for number in shown if runs[number].train.line == line)
        pieces = {number: _pieces(runs[number], calls[number], self.axis) for number in shown}
        self._pieces = {number: found for number, found in pieces.items() if found}
        self._badges: list[DiagramSpot] = []
        order = sorted(self._pieces, key=self._drawing_order)
        self.strokes = [self._stroke(runs[number], pieces[number]) for number in order]
        """In the order of drawing: the changed trains last."""
        self.keyed = [stroke for stroke in self.strokes if stroke.badge]
        self.guests = sorted({runs[number].train.line for number in order} - {line}, key=natural)
        self.turns = "".join(self._turns())
        self.faults = list(self._faults(result.violations or ()))

    def _shows(self, run: DrawnTrain, stops: Collection[int]) -> bool:
        first = min(run.today.arrivals[min(stops)], run.plan.arrivals[min(stops)])
        last = max(run.today.departures[max(stops)], run.plan.departures[max(stops)])
        return last >= self._time.low and first <= self._time.high

    def _drawing_order(self, number: int) -> tuple[bool, bool, bool, int]:
        run = self._runs[number]
        return run.is_changed, bool(run.planned), run.train.line == self.line, run.start

    def _stroke(self, run: DrawnTrain, pieces: list[Piece]) -> Stroke:
        is_own = run.train.line == self.line
        kind = run.kind if is_own else f"{run.kind} guest"
        plan = [self._points(run.plan, piece) for piece in pieces]
        today = [self._points(run.today, piece) for piece in pieces] if run.is_moved else []
        jumps = [[one[-1], (one[-1][0], other[0][1])] for one, other in pairwise(plan)]
        paths = {
            "band": [one + other[::-1] for one, other in zip(today, plan, strict=False)],
            "was": today,
            "jump": jumps if is_own and run.planned else [],
            "call": [points[-1:] for points, at in zip(plan, pieces, strict=True) if len(at) == 1],
            "run": plan,
        }
        drawn = {name: _path(strokes) for name, strokes in paths.items() if strokes}
        badge = self._badge(run, pieces) if is_own and run.is_changed else None
        return Stroke(run, kind, drawn, badge)

    def _points(self, times: Times, piece: Piece) -> list[tuple[int, int]]:
        return [
            (time - self.since, row.y)
            for stop, row in piece
            for time in dict.fromkeys((times.arrivals[stop], times.departures[stop]))
        ]

    def _badge(self, run: DrawnTrain, pieces: list[Piece]) -> DiagramSpot:
        """At the first of the train's stops that is in the picture and clear of other badges."""
        calls = [(run.plan.departures[stop], row) for piece in pieces for stop, row in piece]
        shown = [call for call in calls if call[0] > self._time.low + _MARGIN_S / 2] or calls[-1:]
        spots = [DiagramSpot(self._time.percent(time), row.y) for time, row in shown]
        clear = (
            spot
            for spot in spots[1:] + spots[:1]
            if all(
                abs(spot.percent - other.percent) > _BADGE_WIDTH
                or abs(spot.y - other.y) > _BADGE_HEIGHT
                for other in self._badges
            )
        )
        self._badges.append(next(clear, spots[0]))
        return self._badges[-1]

    def _turns(self) -> Iterator[str]:
        """A hook from a vehicle's arrival to its next departure, on the side away from the run."""
        for number, pieces in self._pieces.items():
            run, (stop, row) = self._runs[number], pieces[0][0]
            follows = run.train.follows
            if stop or not follows or follows.through or follows.train not in self._pieces:
                continue
            before = self._runs[follows.train]
            if not (before.plan.runs and run.plan.runs):
                continue
            since, last = before.plan.departures[-1], len(before.train.stations) - 1
            if self._pieces[follows.train][-1][-1] == (last, row) and since != run.plan.arrivals[0]:
                side = 6 if pieces[0][-1][1].y < row.y else -6
                start = f"M{since - self.since} {row.y}"
                yield f"{start}v{side}h{run.plan.arrivals[0] - since}v{-side}"

    def _faults(self, violations: Sequence[Violation]) -> Iterator[tuple[DiagramSpot, Violation]]:
        numbers = {self._runs[each].train.label: each for each in self._pieces}
        for violation in violations:
            named = (numbers.get(f"{each.line} ({each.direction})") for each in violation.trains)
            spots = (
                DiagramSpot(self._time.percent(self._runs[number].plan.departures[stop]), row.y)
                for number in named
                if number is not None and self._runs[number].is_changed
                for piece in self._pieces[number]
                for stop, row in piece
                if row.station == violation.station
            )
            if spot := next(spots, None):
                yield spot, violation


def draw_diagrams(result: Result, request: Request) -> list[Diagram]:
    """One for each line."""
    if not result.timetable:
        return []
    runs = evening(request, result.timetable)
    of_line: dict[str, Calls] = defaultdict(dict)
    for number, run in enumerate(runs):
        if run.ever_runs:
            of_line[run.train.line][number] = range(len(run.train.stations))
    shared, closest = shared_calls(runs), closest_gaps(request, runs)
    return [
        Diagram(line, runs, {**own, **shared[line]}, result, closest.get(line))
        for line, own in of_line.items()
    ]


def interchanges(request: Request) -> set[str]:
    """Where lines meet or part, and not each station of the track that they share."""
    lines_at: dict[str, set[str]] = defaultdict(set)
    for train in request.all_trains:
        for station in train.stations:
            lines_at[station].add(train.line)
    hops = {hop for train in request.all_trains for hop in pairwise(train.stations)}
    parting = (
        here for hop in hops for here, there in (hop, hop[::-1]) if lines_at[here] - lines_at[there]
    )
    walked = (walk.station for walk in request.walks if walk.to_station != walk.station)
    return {*parting, *walked}


def _window(directions: list[DrawnTrain]) -> Scale:
    """The last hour, and further back to where the last trains and the changed ones set out."""
    end = max(run.end for run in directions)
    matter = (
        run.start
        for run in directions
        if run.end > end - (_LONGEST_SHOWN_S if run.is_changed else HOUR_S)
    )
    start = max(min(end - HOUR_S, *matter), end - _LONGEST_SHOWN_S)
    return Scale(start - _MARGIN_S, end + _MARGIN_S)


def _pieces(run: DrawnTrain, stops: Collection[int], axis: Axis) -> list[Piece]:
    """A stroke breaks where the train changes strips, closes a ring, or leaves the line."""
    stations, pieces = run.train.stations, list[Piece]()
    for stop in sorted(stops):
        after = pieces[-1][-1][1] if pieces and pieces[-1][-1][0] == stop else None
        hop = axis.hop(stations[stop], stations[stop + 1], after) if stop + 1 in stops else None
        if hop and hop[0] == after:
            pieces[-1].append((stop + 1, hop[1]))
        elif hop:
            pieces.append([(stop, hop[0]), (stop + 1, hop[1])])
        elif after is None and (row := axis.row(stations[stop])):
            pieces.append([(stop, row)])
    return pieces


def _path(strokes: list[list[tuple[int, int]]]) -> str:
    """Relative steps, for size. A lone call becomes a dot."""
    return "".join(
        "M{} {}l".format(*points[0])
        + (" ".join(f"{x - u} {y - v}" for (u, v), (x, y) in pairwise(points)) or "0 0")
        for points in strokes
    )
