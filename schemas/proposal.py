"""From a planner's own plan to the times of every direction."""

from schemas.clock import DAY_S
from schemas.messages import Message
from schemas.network import Network
from schemas.request import Times, Train
from schemas.trains import Checked, Fields, listed_rows, placed_times


def load_proposal(
    rows: list[Fields | None], network: Network, checked: Checked
) -> tuple[Times, ...]:
    """Times that break the limits are let through, for a check to name."""
    directions = network.trains[: network.direction_count]
    times = [train.today for train in directions]
    first_use: dict[int, str] = {}
    for where, row in listed_rows("/proposal", rows):
        number = network.direction(where, row, "line", "direction")
        if number is None or not directions[number].arrivals:
            continue
        train = directions[number]
        if first_use.setdefault(number, where) != where:
            checked.add(where, "repeated_train", train=train.label, first=first_use[number])
        elif row.get("runs") is False:
            times[number] = train.listed._replace(runs=False)
        elif row.get("stops"):
            times[number] = _by_stops(f"{where}/stops", row["stops"], train, checked)
        elif "shift_s" in row or "runs" in row:
            times[number] = train.listed.shifted(row.get("shift_s", 0))
            if times[number].arrivals[0] < 0:
                checked.add(f"{where}/shift_s", "before_the_day", train=train.label)
        elif not any(checked.given(where, row, key) for key in ("stops", "shift_s", "runs")):
            checked.add(where, "give_one_of", fields=["stops", "shift_s"])
    return tuple(times)


def proposal_notes(rows: list[Fields | None]) -> tuple[Message, ...]:
    return tuple(
        Message("edit_carried_on", train=f"{row.get('line')} ({row.get('direction')})", station=at)
        for row in rows
        if row and (at := row.get("carried_from"))
    )


def _by_stops(where: str, written: list[Fields | None], train: Train, checked: Checked) -> Times:
    stops = [stop or {} for stop in written]
    if len(stops) != len(train.stations):
        checked.add(
            where, "stop_count", train=train.label, stops=len(train.stations), given=len(stops)
        )
    else:
        for position, (stop, station) in enumerate(zip(stops, train.stations, strict=True)):
            if stop.get("station", station) != station:
                checked.add(
                    f"{where}/{position}/station", "other_stop", train=train.label, station=station
                )
                break
    times = placed_times(where, stops, checked)
    # A train moved across 04:00 is still on the same night.
    days = round((train.arrivals[0] - times.arrivals[0]) / DAY_S)
    return times.shifted(DAY_S * max(days, -(times.arrivals[0] // DAY_S)))
