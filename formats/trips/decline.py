"""From counts, which hold only the riders who got home, to the riders who would like to travel.

The counts stand until the closing starts to cut them. From there the evening's decline goes on.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import chain, pairwise
from math import log
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from formats.network.reach import QUARTER_S
from schemas.clock import HOUR_S

Vector = NDArray[np.float64]

USUAL_DECLINE = 0.5
LEAST_DECLINE, MOST_DECLINE = 0.1, 0.75
_DECLINE_DOUBT = 0.2
_DECLINES_FOR_S = 3 * HOUR_S
_HARDLY_CUT = 0.02
_MOST_CUT, _MOST_CUT_OF_A_LONG_PERIOD = 0.1, 0.25
_MOST_PERIODS = 48


class Counted(NamedTuple):
    """A mean night. Each of its counts has a pair, a period and its riders."""

    pairs: NDArray[np.intp]
    periods: NDArray[np.intp]
    riders: Vector
    spans: Sequence[tuple[int, int]]
    """Each period's start and end."""
    closes: Vector
    """Each pair's last departure, or NaN."""
    trips_s: Vector
    """How long after a pair's entry it was counted."""


@dataclass(frozen=True, slots=True)
class Curve:
    """Level until `falls_from`, and from then on less by the share `decline` each hour."""

    falls_from: int
    decline: float

    def between(self, since: Any, until: Any) -> Any:
        """The area under it, for times or for arrays of them."""
        return np.maximum(self._after(since) - self._after(until), 0)

    def _after(self, time: Any) -> Any:
        """Up to a constant."""
        late = np.maximum(time - self.falls_from, 0)
        rate = -log(1 - self.decline) / HOUR_S
        return np.maximum(self.falls_from - time, 0) + (
            np.exp(-rate * late) / rate if rate else -late
        )


class Entries(NamedTuple):
    since: int
    until: int
    riders: float
    cut: float
    """The share of those who wanted to travel then that the counts miss."""

    @property
    def is_sound(self) -> bool:
        """What it misses is little enough to be made up for."""
        is_long = self.until - self.since > HOUR_S
        return self.cut <= (_MOST_CUT_OF_A_LONG_PERIOD if is_long else _MOST_CUT)


class Alternative(NamedTuple):
    """The demand under another decline."""

    decline: float
    riders: list[float]
    """In each of the periods."""


class Wanted(NamedTuple):
    pairs: Vector
    """Each pair's share of the riders."""
    periods: list[tuple[int, int, float]]
    """Start, end and riders."""
    counted_until: int
    falls_from: int
    decline: float
    shown: float | None
    """The decline that the counts show, if they show one and it was asked for."""
    is_cut: bool
    """Even the earliest counts are cut by the closing."""
    late_home: tuple[float, float]
    """After `counted_until`: the riders whom today's trains would get home, and those counted."""
    steeper: Alternative
    gentler: Alternative


def wanted_trips(
    counted: Counted, close: int, since: int, latest: int, decline: float | None
) -> Wanted | None:
    """`close` is the usual last departure, and `latest` that of any extra train.

    None if nobody was counted while trains run.
    """
    falls_from = close - close % QUARTER_S - _DECLINES_FOR_S
    curve = Curve(falls_from, USUAL_DECLINE if decline is None else decline)
    seen_until = np.fmin(counted.closes, max(end for _, end in counted.spans) - counted.trips_s)
    every = _entries(counted, curve, seen_until)
    entries = [each for each in every if each.since < close and each.cut < 1 - _HARDLY_CUT]
    if not entries:
        return None
    sound = [each for each in entries if each.is_sound]
    last = sound[-1] if sound else entries[0]
    before = [each for each in entries if each.until <= last.until]
    hour = _last_hour(before)
    earlier = _last_hour(before[: -len(hour)])
    shown = _own_decline(before) if decline is None else None
    if shown is not None:
        curve = Curve(falls_from, min(max(shown, LEAST_DECLINE), MOST_DECLINE))
    if last.until - last.since <= HOUR_S:
        curve = Curve(min(falls_from, hour[0].since), curve.decline)

    ends = int(np.nanmax(counted.closes, initial=max(close, latest))) + HOUR_S + QUARTER_S
    ends -= ends % QUARTER_S
    base = earlier or hour
    starts = min(since - since % HOUR_S, max(base[0].since, close - close % HOUR_S - 2 * HOUR_S))
    falls_from = last.until if last.until - last.since <= HOUR_S else max(falls_from, last.since)

    def spread(along: Curve, known: list[Entries]) -> list[tuple[int, int, float]]:
        within = (_quarters(along, [each], max(each.since, starts), each.until) for each in known)
        after = _quarters(along, known[-len(hour) :], max(last.until, starts), ends)
        return [*chain(*within), *after]

    def alternative(other: float) -> Alternative:
        """What was counted stays, but a long last period is spread anew over its hours."""
        along = Curve(curve.falls_from, other)
        recut = {each.since: each.cut for each in _entries(counted, along, seen_until)}
        known = [each._replace(cut=recut.get(each.since, each.cut)) for each in before]
        kept_until = last.until if falls_from == last.until else last.since
        both = zip(periods, spread(along, known), strict=True)
        return Alternative(other, [(own if own[1] <= kept_until else new)[2] for own, new in both])

    periods = spread(curve, before)
    pairs = _pair_shares(counted, curve, base, last, seen_until)
    home = _home_today(counted, pairs, [each for each in periods if each[0] >= last.until])
    late = home, sum(each.riders for each in every if each.since >= last.until)
    steeper, gentler = map(alternative, _declines_around(curve.decline))
    return Wanted(
        *(pairs, periods, last.until, falls_from, curve.decline, shown, not sound, late),
        *(steeper, gentler),
    )


def _declines_around(decline: float) -> tuple[float, float]:
    """A steeper and a gentler one. Demand neither stops dead nor rises."""
    return min(decline + _DECLINE_DOUBT, (decline + 1) / 2), max(decline - _DECLINE_DOUBT, 0)


def _entries(counted: Counted, curve: Curve, seen_until: Vector) -> list[Entries]:
    """By time of entry. Within its period, a count is spread as the `curve` runs."""
    bounds = sorted({time for span in counted.spans for time in span})
    if len(bounds) > _MOST_PERIODS:
        bounds = list(range(bounds[0] - bounds[0] % QUARTER_S, bounds[-1] + QUARTER_S, QUARTER_S))
    starts, ends = np.array(counted.spans).T[:, counted.periods] - counted.trips_s[counted.pairs]
    height = counted.riders / curve.between(starts, ends)
    # Pairs that no train serves say nothing of when the network closes.
    usual = np.bincount(counted.pairs, counted.riders) * np.isfinite(counted.closes)
    entries = []
    for since, until in pairwise(bounds):
        if any(start < until and since < end for start, end in counted.spans):
            within = height * curve.between(np.maximum(starts, since), np.minimum(ends, until))
            missed = curve.between(np.maximum(seen_until, since), until)
            cut = usual @ missed / (usual.sum() * curve.between(since, until) or 1)
            entries.append(Entries(since, until, float(within.sum()), float(cut)))
    return [each for each in entries if each.riders > 0]


def _last_hour(entries: Sequence[Entries]) -> list[Entries]:
    return [each for each in entries if each.until > entries[-1].until - HOUR_S]


def _own_decline(entries: list[Entries]) -> float | None:
    """Between the last two hours that the closing has not cut. Long periods do not tell it."""
    full = [each for each in entries if each.cut <= _HARDLY_CUT]
    later = _last_hour(full)
    earlier = _last_hour(full[: -len(later)])
    if not earlier or later[-1].until - earlier[0].since > 4 * HOUR_S:
        return None
    rates, middles = [], []
    for hour in (earlier, later):
        rates.append(sum(each.riders for each in hour) / sum(e.until - e.since for e in hour))
        middles.append((hour[0].since + hour[-1].until) / 2)
    return float(1 - (rates[1] / rates[0]) ** (HOUR_S / (middles[1] - middles[0])))


def _quarters(
    curve: Curve, known: list[Entries], since: int, until: int
) -> list[tuple[int, int, float]]:
    """The riders in each quarter of an hour, on the curve that passes through what is `known`."""
    seen = sum(curve.between(each.since, each.until) * (1 - each.cut) for each in known)
    height = sum(each.riders for each in known) / seen
    bounds = [since, *range(since - since % QUARTER_S + QUARTER_S, until, QUARTER_S), until]
    return [
        (start, end, float(height * curve.between(start, end)))
        for start, end in pairwise(bounds)
        if start < end
    ]


def _pair_shares(
    counted: Counted, curve: Curve, first: list[Entries], last: Entries, seen_until: Vector
) -> Vector:
    """A pair's late riders, for the time that it was open: closing early does not shrink it."""
    is_late = np.array([end > first[0].since for _, end in counted.spans])[counted.periods]
    riders = np.bincount(counted.pairs, counted.riders * is_late)
    open_for = curve.between(first[0].since - counted.trips_s, seen_until)
    least = curve.between(first[0].since - counted.trips_s, last.until) / 2
    shares: Vector = riders / np.maximum(open_for, least)
    return shares / float(shares.sum())


def _home_today(counted: Counted, pairs: Vector, periods: list[tuple[int, int, float]]) -> float:
    def in_time(since: int, until: int) -> Any:
        return np.clip(np.nan_to_num(counted.closes - since) / (until - since), 0, 1)

    return float(sum(riders * (pairs @ in_time(since, until)) for since, until, riders in periods))
