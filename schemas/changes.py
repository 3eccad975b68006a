"""How long it takes to change trains, from one boarding point to another."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from math import inf
from typing import NamedTuple

from schemas.request import Request


class Berth(NamedTuple):
    """Where one line's trains call."""

    station: str
    line: str
    platform: str | None


_Sides = tuple[str | None, ...]


def changes(request: Request, berths: Iterable[Berth]) -> Iterator[tuple[Berth, Berth, int]]:
    """Every change that riders may make, with its walk and the margin."""
    at: dict[str, list[Berth]] = defaultdict(list)
    for berth in berths:
        at[berth.station].append(berth)
    rows: dict[tuple[str, str], dict[_Sides, float]] = {(each, each): {} for each in at}
    for row in request.walks:
        known = rows.setdefault((row.station, row.to_station), {})
        sides = row.from_line, row.from_platform, row.to_line, row.to_platform
        known[sides] = max(known.get(sides, 0), inf if row.walk_s is None else row.walk_s)
    for (station, to_station), known in rows.items():
        patterns = {tuple(side is not None for side in sides) for sides in known}
        for start in at.get(station, ()):
            for end in at.get(to_station, ()):
                walk_s = _by_rows(start, end, known, patterns)
                if walk_s is None and station == to_station:
                    stays = start.platform is not None and start.platform == end.platform
                    walk_s = 0 if stays else request.default_walk_s
                if walk_s is not None and walk_s < inf:
                    yield start, end, request.with_margin(int(walk_s))


def _by_rows(
    start: Berth, end: Berth, known: dict[_Sides, float], patterns: set[tuple[bool, ...]]
) -> float | None:
    """The row that names the most sides wins; among equals, the longest."""
    sides, fitting = (start.line, start.platform, end.line, end.platform), []
    for pattern in patterns:
        named = tuple(side if given else None for side, given in zip(sides, pattern, strict=True))
        if named in known:
            fitting.append((len(named) - named.count(None), known[named]))
    return max(fitting)[1] if fitting else None
