"""Which of a line's runs are its last trains, and what they are called."""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterable
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations
from statistics import median_high

from formats.network.groups import grouped, lists_of
from formats.network.runs import Run
from schemas.clock import HOUR_S, format_minute

Ride = tuple[str, str]

LONG_BEFORE_S = 1.5 * HOUR_S
RARE_SHARE = 0.2
_RUNS_OF_A_BRANCH = 10
_WELL_AFTER_S = HOUR_S // 2
_MORNING_ENDS_S = 15 * HOUR_S
_LONG_BEFORE_NIGHT_S = 6 * HOUR_S


@dataclass(eq=False)
class Pattern:
    """The runs of one route that make the same calls, represented by the last of them."""

    run: Run
    count: int = 0

    @cached_property
    def rides(self) -> dict[Ride, int]:
        """When the run sets off, for each journey that it offers."""
        return {
            (boarding.station, alighting.station): boarding.leaves
            for boarding, alighting in combinations(self.run.stops, 2)
            if boarding.takes_on and alighting.lets_off and boarding.station != alighting.station
        }


def patterns_by_line(runs: Iterable[Run]) -> dict[str, list[Pattern]]:
    """Lines and their routes keep their order. Within a route, the latest comes first."""
    tonight = (run for run in runs if run.is_timed and not run.next_day)
    of_route = grouped(tonight, lambda run: (run.line, run.route))
    of_line: dict[str, list[Pattern]] = defaultdict(list)
    for (line, _), alike in of_route.items():
        found: dict[object, Pattern] = {}
        for run in sorted(alike, key=lambda run: -run.leaves):
            calls = tuple((stop.station, stop.lets_off, stop.takes_on) for stop in run.stops)
            found.setdefault(calls, Pattern(run)).count += len(run.starts) or 1
        of_line[line] += found.values()
    return of_line


def final_runs(patterns: Iterable[Pattern]) -> set[Run]:
    """Those that are the last of any line to take riders to some station, or from it."""
    latest: dict[tuple[str, bool], tuple[int, Run]] = {}
    for run in (each.run for each in patterns if each.rides):
        calls = [(stop.station, True, stop.leaves) for stop in run.stops[:-1] if stop.takes_on]
        calls += [(stop.station, False, stop.arrives) for stop in run.stops[1:] if stop.lets_off]
        for station, is_departure, time in calls:
            if time > latest.get((station, is_departure), (-1, run))[0]:
                latest[station, is_departure] = time, run
    return {run for _, run in latest.values()}


def last_patterns(
    patterns: list[Pattern], final: Collection[Run] = ()
) -> tuple[list[Pattern], list[Pattern]]:
    """The runs that are the line's last between some two stations, and those let go.

    Peak extras and depot runs are last in that sense too, so rare ones that end early are let go,
    unless they are among the `final` runs.
    """
    last: dict[Ride, Pattern] = {}
    offered: Counter[Ride] = Counter()
    for pattern in patterns:
        for ride, leaves in pattern.rides.items():
            offered[ride] += pattern.count
            if ride not in last or leaves > last[ride].rides[ride]:
                last[ride] = pattern
    winners = set(last.values())
    closes = max((each.run.ends for each in winners), default=0)
    rare = RARE_SHARE * max(offered.values(), default=0)
    kept = {last[ride] for ride, runs in offered.items() if runs >= rare}
    kept |= {each for each in winners if closes - each.run.ends <= LONG_BEFORE_S}
    kept |= {each for each in winners if each.run in final}
    served = {station for each in kept for station in each.run.stations}
    kept |= {
        each
        for each in winners
        if each.count >= _RUNS_OF_A_BRANCH and not served.issuperset(each.run.stations)
    }
    let_go = winners - kept
    return [p for p in patterns if p in kept], [p for p in patterns if p in let_go]


def morning_runs(trains: Collection[Run]) -> list[Run]:
    """The last of a service that ends by early afternoon, on a network that runs into the night."""
    night = median_high([run.ends for run in trains if run.ends > _MORNING_ENDS_S] or [0])
    return [run for run in trains if run.ends <= min(_MORNING_ENDS_S, night - _LONG_BEFORE_NIGHT_S)]


def superseded(trains: Collection[Run]) -> list[Run]:
    """Those whose every journey another line makes well after: peak expresses and short-turns."""
    rides = {run: Pattern(run).rides for run in trains if run.is_timed}
    offers = lists_of((ride, (run.line, at)) for run in rides for ride, at in rides[run].items())

    def is_made_later(run: Run, ride: Ride) -> bool:
        well_after = rides[run][ride] + _WELL_AFTER_S
        return any(line != run.line and at >= well_after for line, at in offers[ride])

    return [run for run in rides if rides[run] and all(is_made_later(run, r) for r in rides[run])]


def direction_names(trains: list[Pattern], given: Iterable[Run]) -> dict[str, Run]:
    """A train is named for its terminus. Of several, the most usual keeps the plain name."""
    taken = {run.direction: run for run in given}
    named: dict[str, Run] = {}
    for train in sorted(trains, key=lambda each: (-each.count, -each.run.ends)):
        run = train.run
        first, plain = run.stations[0], plain_name(run)
        starts_alike = plain in taken and taken[plain].stations[0] == first
        longer = plain if starts_alike else f"{plain} from {first}"
        timed = f"{longer} at {format_minute(run.leaves)}"
        choices = (run.heading, plain, longer, timed, f"{timed} #{len(taken)}")
        name = next(name for name in choices if name and name not in taken)
        taken[name] = named[name] = run
    return dict(sorted(named.items()))


def plain_name(run: Run) -> str:
    first, second, last = (run.stations[at] for at in (0, 1, -1))
    return f"to {last} via {second}" if first == last else f"to {last}"
