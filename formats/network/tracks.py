"""Which calls share a track, where a file has one stop for both directions or a whole station.

Sharing a track only keeps trains in today's order, while overlooking one lets a plan run them
through each other. So doubt is settled for sharing, unless today's timetable shows otherwise.
"""

from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from itertools import combinations, pairwise
from typing import NamedTuple

from formats.network.groups import Groups, grouped, groups_of, sets_of
from formats.network.runs import Run
from schemas.messages import Message, Notes

_SHARED_STATIONS = 3
_AT_ONCE_S = 60
_SLOWEST_LOCAL = 3

_Spot = tuple[str, str | None]
"""A station, and the feed's stop in it."""


@dataclass(eq=False)
class _Path:
    """The runs of one line that call at the same stops."""

    line: str
    spots: tuple[_Spot, ...]
    stations: tuple[str, ...]
    runs: list[Run] = field(default_factory=list)

    def seconds(self, start: int, end: int) -> int:
        return self.runs[0].stops[end].arrives - self.runs[0].stops[start].leaves


class _PathCall(NamedTuple):
    path: _Path
    at: int

    def station(self, step: int) -> str | None:
        stations = self.path.stations
        return stations[self.at + step] if 0 <= self.at + step < len(stations) else None


def with_tracks(runs: Sequence[Run], platforms_are_tracks: bool, notes: Notes) -> list[Run]:
    """The same runs in the same order, with a `track` at their stops."""
    paths: dict[object, _Path] = {}
    for run in runs:
        if run.is_timed:
            spots = [(s.station, None if platforms_are_tracks else s.platform) for s in run.stops]
            path = _Path(run.line, tuple(spots), run.stations)
            paths.setdefault((run.line, *spots), path).runs.append(run)
    calls = (_PathCall(path, at) for path in paths.values() for at in range(len(path.spots)))
    calls_at = grouped(calls, lambda call: call.path.spots[call.at])
    tracks: Groups[_PathCall] = Groups()
    _join_side_by_side(list(paths.values()), calls_at, tracks)
    _join_expresses(calls_at, tracks)
    _join_at_one_way_stops(calls_at, tracks)

    at_spot = {spot: groups_of(calls, tracks.leader) for spot, calls in calls_at.items()}
    names: dict[_PathCall, str] = {}
    for (_, stop), groups in at_spot.items():
        if stop is not None or any(_platforms(group) != [None] for group in groups):
            names |= _track_names(stop, groups)
    tracked = {
        run: _tracked(run, path, names, platforms_are_tracks)
        for path in paths.values()
        for run in path.runs
    }
    _note([group for groups in at_spot.values() for group in groups], platforms_are_tracks, notes)
    return [tracked.get(run, run) for run in runs]


def _join_side_by_side(
    paths: list[_Path], calls_at: dict[_Spot, list[_PathCall]], tracks: Groups[_PathCall]
) -> None:
    """Two stations in a row do for one line, or where the feed tells platforms apart."""
    stops_in = Counter(station for station, _ in calls_at)
    first: dict[object, _PathCall] = {}

    def join(path: _Path, start: int, count: int, evidence: object) -> None:
        stations = path.stations[start : start + count]
        # A line's trains that reverse in a station are listed there twice, and may use one track.
        is_evidence = len(set(stations)) == count or evidence == path.line
        for at in range(start, start + count) if is_evidence else ():
            call = _PathCall(path, at)
            tracks.join(first.setdefault((evidence, stations, path.spots[at]), call), call)

    for path in paths:
        for at, hop in enumerate(pairwise(path.spots)):
            join(path, at, 2, path.line)
            join(path, at, _SHARED_STATIONS, None)
            if any(stops_in[station] > 1 for station, _ in hop):
                join(path, at, 2, hop)
        start, end = _PathCall(path, 0), _PathCall(path, len(path.spots) - 1)
        if path.spots[0] == path.spots[-1] and start.station(1) != end.station(-1):
            tracks.join(start, end)


def _join_expresses(calls_at: dict[_Spot, list[_PathCall]], tracks: Groups[_PathCall]) -> None:
    """An express is on the track of its line's locals, and of any that it never passes."""
    skips = defaultdict(list)
    for calls in calls_at.values():
        onward = [call for call in calls if call.station(1)]
        for express in {(c.path.line, c.station(-1), c.station(1)): c for c in onward}.values():
            for local in onward:
                if rejoins := _rejoins(express, local):
                    skips[express.path.line, local.path.line].append((express, local, rejoins))
    for (line, other), found in skips.items():
        if line == other or (_runs_along(found) and not any(_passes(*each) for each in found)):
            for express, local, rejoins in found:
                tracks.join(express, local)
                if express.path.spots[express.at + 1] == local.path.spots[rejoins]:
                    tracks.join(
                        _PathCall(express.path, express.at + 1), _PathCall(local.path, rejoins)
                    )


def _rejoins(express: _PathCall, local: _PathCall) -> int | None:
    """Where the local reaches the express's next stop, if it calls on the way there."""
    ahead, stations = express.station(1), local.path.stations
    if ahead is None or ahead == local.station(1) or ahead not in stations[local.at :]:
        return None
    rejoins = stations.index(ahead, local.at)
    goes_round = (ahead, stations[local.at]) in pairwise(stations)
    is_detour = not set(stations[local.at + 1 : rejoins]).isdisjoint(express.path.stations)
    express_s = express.path.seconds(express.at, express.at + 1)
    is_slow = local.path.seconds(local.at, rejoins) > _SLOWEST_LOCAL * express_s
    return None if goes_round or is_detour or is_slow else rejoins


def _runs_along(skips: list[tuple[_PathCall, _PathCall, int]]) -> bool:
    """Lines that only cross twice do not, nor is one last train each enough to tell."""
    return any(
        len(local.path.runs) > 1
        and (
            express.station(-1) in local.path.stations[: local.at]
            or express.station(2) in local.path.stations[rejoins + 1 :]
        )
        for express, local, rejoins in skips
    )


def _passes(express: _PathCall, local: _PathCall, rejoins: int) -> bool:
    stretches = ((express.path, express.at, express.at + 1), (local.path, local.at, rejoins))
    times = sorted(
        (run.stops[start].leaves, run.stops[end].arrives)
        for path, start, end in stretches
        for run in path.runs
    )
    return any(behind < ahead for (_, ahead), (_, behind) in pairwise(times))


def _join_at_one_way_stops(
    calls_at: dict[_Spot, list[_PathCall]], tracks: Groups[_PathCall]
) -> None:
    """Where a line has a stop for each way, a stop is one track unless it holds two trains."""
    stops_of = Counter(
        (station, line)
        for (station, _), calls in calls_at.items()
        for line in {call.path.line for call in calls}
    )
    for (station, _), calls in calls_at.items():
        groups = groups_of(calls, tracks.leader)
        if len(groups) > 1 and any(stops_of[station, call.path.line] > 1 for call in calls):
            pairs = combinations(groups, 2)
            if not any(_run_opposite_ways(*pair) or _are_there_at_once(*pair) for pair in pairs):
                for group in groups:
                    tracks.join(calls[0], group[0])


def _run_opposite_ways(one: list[_PathCall], other: list[_PathCall]) -> bool:
    """A train that ends here and one that starts back may well use one platform."""
    return any(
        a.station(step) is not None
        and a.station(step) == b.station(-step)
        and (a.station(-step) or b.station(step))
        for a in one
        for b in other
        for step in (-1, 1)
    )


def _are_there_at_once(one: list[_PathCall], other: list[_PathCall]) -> bool:
    visits = sorted(
        (stop.arrives, stop.leaves, side, bool(call.station(1)), call.at)
        for side, calls in enumerate((one, other))
        for call in calls
        for stop in (run.stops[call.at] for run in call.path.runs)
    )
    return any(
        side != next_side and arrives - leaves < _AT_ONCE_S and (runs_on or next_at > 0)
        for (_, leaves, side, runs_on, _), (arrives, _, next_side, _, next_at) in pairwise(visits)
    )


def _track_names(stop: str | None, groups: list[list[_PathCall]]) -> dict[_PathCall, str]:
    """A table's call without a platform takes that of the others on its track, if any has one."""
    ways = [min((c.path.line, c.station(1) or "~", c.station(-1) or "") for c in g) for g in groups]
    in_order = sorted(range(len(groups)), key=ways.__getitem__)
    names: dict[_PathCall, str] = {}
    for number, group in enumerate((groups[at] for at in in_order), 1):
        if stop is not None:
            name = stop if len(groups) == 1 else f"{stop}/{number}"
        else:
            given = Counter(filter(None, _platforms(group)))
            name = given.most_common(1)[0][0] if given else f"track {number}"
        names |= dict.fromkeys(group, name)
    return names


def _platforms(group: list[_PathCall]) -> list[str | None]:
    return [run.stops[call.at].platform for call in group for run in call.path.runs]


def _tracked(run: Run, path: _Path, names: dict[_PathCall, str], as_given: bool) -> Run:
    stops = (
        stop._replace(track=(as_given and stop.platform) or names.get(_PathCall(path, at)))
        for at, stop in enumerate(run.stops)
    )
    return replace(run, stops=tuple(stops))


def _note(tracks: list[list[_PathCall]], platforms_are_tracks: bool, notes: Notes) -> None:
    if platforms_are_tracks:
        tracks = [group for group in tracks if None in _platforms(group)]
    sharing = ((sorted({call.path.line for call in group}), group[0]) for group in tracks)
    stations = sets_of((tuple(lines), call.station(0)) for lines, call in sharing if lines[1:])
    if any(len(_platforms(group)) > 1 for group in tracks):
        notes.add("tracks_worked_out", stations=_SHARED_STATIONS)
    if stations:
        shared = (Message("lines_sharing", lines=on, stations=len(stations[on])) for on in stations)
        notes.add("shared_track", shared=sorted(shared, key=str))
