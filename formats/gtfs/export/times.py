"""A trip's rows of stop_times.txt, with the plan's times."""

from collections.abc import Sequence

from formats.gtfs.export.nights import Version
from formats.gtfs.feed import Row
from formats.gtfs.stop_times import is_call, stop_times
from schemas.clock import DAY_S

Times = tuple[int | None, int | None]
"""An arrival and a departure. None leaves the cell blank."""


def new_times(rows: Sequence[Row], version: Version) -> list[Times]:
    """For the rows in order. A point that the train only passes moves with the stop before it."""
    if (run := version.run) is None:
        return [*map(stop_times, rows)]
    stops = iter(run.stops)
    # Blank times are spread evenly by whoever reads them, which a hold would upset.
    is_held = any(stop.hold_s for stop in run.stops)
    offset_s = run.offset_s + version.clock_s
    shift_s, previous = run.first_shift_s, 0
    found: list[Times] = []
    for row in rows:
        written = stop_times(row)
        if stop := next(stops, None) if is_call(row) else None:
            shift_s = stop.shift_s
            times = [stop.arrival + version.clock_s, stop.departure + version.clock_s]
        else:
            times = [max(0, (time or 0) + offset_s + shift_s) for time in written]
            times = [time + DAY_S * (time < previous) for time in times]
        arrival, departure = (
            time if before is not None or (is_held and stop) else None
            for before, time in zip(written, times, strict=True)
        )
        found.append((arrival, departure))
        previous = departure or arrival or previous
    return found
