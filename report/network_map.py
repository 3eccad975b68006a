"""The network on a flat sheet, in percent of its box."""

from collections import defaultdict
from collections.abc import Sequence
from itertools import groupby
from math import cos, radians
from typing import NamedTuple

from report.diagram.axis import Axis
from schemas.request import Location, Request

_MARGIN = 0.06
_FLATTEST, _TALLEST = 0.55, 1.1


class NetworkMap(NamedTuple):
    spots: dict[str, tuple[float, float]]
    tracks: dict[str, str]
    """Each line's SVG path."""
    shape: float
    """Height over width."""


def draw_map(request: Request) -> NetworkMap | None:
    """None where too few stations have a place for the network to be recognised."""
    # Feeds put 0, 0 where they do not know.
    places = [place for place in request.places if place.lat or place.lon]
    if 2 * len(places) < len(request.stations) or len({place[1:] for place in places}) < 2:
        return None
    spots, shape = _projected(places)
    of_line = defaultdict(list)
    for train in request.all_trains:
        of_line[train.line].append(train)
    tracks = {line: _track(Axis(trains), spots) for line, trains in of_line.items()}
    return NetworkMap(spots, tracks, shape)


def _track(axis: Axis, spots: dict[str, tuple[float, float]]) -> str:
    """Along the diagram's strips, so that an express draws no short cut."""
    strips = groupby((row for row in axis.rows if row.station in spots), lambda row: row.strip)
    return "".join(
        "M" + " ".join("{} {}".format(*spots[row.station]) for row in rows) for _, rows in strips
    )


def _projected(places: Sequence[Location]) -> tuple[dict[str, tuple[float, float]], float]:
    """Over a city, a degree east is a fixed share of a degree north."""
    centre = places[0]
    east = [
        ((each.lon - centre.lon + 180) % 360 - 180) * cos(radians(centre.lat)) for each in places
    ]
    south = [centre.lat - each.lat for each in places]
    wide, high = max(east) - min(east), max(south) - min(south)
    shape = min(_TALLEST, max(_FLATTEST, high / wide if wide else _TALLEST))
    width = max(wide, high / shape) / (1 - 2 * _MARGIN) or 1

    def percents(values: list[float], extent: float) -> list[float]:
        middle = (min(values) + max(values)) / 2
        return [round(50 + 100 * (each - middle) / extent, 2) for each in values]

    spots = zip(percents(east, width), percents(south, width * shape), strict=True)
    return dict(zip((each.station for each in places), spots, strict=True)), round(shape, 3)
