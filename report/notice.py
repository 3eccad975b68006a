"""The notice to passengers: where a line's last train leaves earlier than today."""

from collections import defaultdict

from report.wording import duration, natural, plural
from schemas.result import EarlierLastTrain, Result
from schemas.sentences import listed


def earlier_last_trains(result: Result) -> list[EarlierLastTrain]:
    """Line by line, and within a line in calling order."""
    found = (result.changes and result.changes.earlier_last_trains) or ()
    return sorted(found, key=lambda each: natural(each.line))


def by_station(result: Result) -> dict[str, list[EarlierLastTrain]]:
    stations = defaultdict(list)
    for each in earlier_last_trains(result):
        stations[each.station].append(each)
    return dict(stations)


def extent(result: Result) -> str | None:
    if not (trains := earlier_last_trains(result)):
        return None
    earlier = {each.station for each in trains if each.plan is not None}
    unserved = {each.station for each in trains if each.plan is None}
    most_s = max((each.today - each.plan for each in trains if each.plan is not None), default=0)
    sentences = (
        (earlier, f"a last train leaves up to {duration(most_s)} earlier"),
        (unserved, "a direction has no late train left"),
    )
    return " ".join(f"At {plural(len(at), 'station')} {what}." for at, what in sentences if at)


def stations_told(result: Result) -> str | None:
    lines: dict[str, dict[str, None]] = defaultdict(dict)
    for each in earlier_last_trains(result):
        lines[each.line][each.station] = None
    places = "; ".join(f"on {line} at {listed(stations)}" for line, stations in lines.items())
    return f"Tell passengers of an earlier last train {places}." if lines else None
