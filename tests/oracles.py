"""Exact answers for small requests, and a checker of results. No code is shared with the solver."""

from functools import cache
from itertools import combinations_with_replacement, pairwise

import numpy as np
import pytest

from schemas.load import load_request
from schemas.result_schema import load_result


def best_scheme(request):
    """Dynamic programming over chain prefixes. None if the required transfers cannot hold."""
    calls = request.transfer_calls()
    chains = [[call for call in calls if call.train == k] for k in range(len(request.trains))]
    place = {call: nth for chain in chains for nth, call in enumerate(chain)}
    arriving = {call: [row for row in request.transfers if row.receiver == call] for call in calls}

    @cache
    def best_after(done):
        options = []
        for train, chain in enumerate(chains):
            if done[train] < len(chain):
                rows = arriving[chain[done[train]]]
                made = [place[row.feeder] < done[row.feeder.train] for row in rows]
                if all(ok or not row.required for row, ok in zip(rows, made, strict=True)):
                    gain = sum(row.passengers * ok for row, ok in zip(rows, made, strict=True))
                    then = (*done[:train], done[train] + 1, *done[train + 1 :])
                    options.append(gain + best_after(then))
        return max(options, default=0 if sum(done) == len(calls) else -np.inf)

    best = best_after((0,) * len(chains))
    return None if best == -np.inf else best


class Timetables:
    """Every timetable on a grid, as arrays with an axis for each direction.

    The `idle` trains do not run, and have a single run with no shift.
    """

    def __init__(self, request, grid_s, idle=()):
        self.request = request
        self.runs = [
            np.zeros((1, len(train.stations) + 1), int) if k in idle else _runs(train, grid_s)
            for k, train in enumerate(request.trains)
        ]
        self._choice = np.ix_(*(range(len(each)) for each in self.runs))
        self.connects = [
            (self.arrival(*row.feeder) + _walk_s(request, row) <= self.departure(*row.receiver))
            & (row.feeder.train not in idle and row.receiver.train not in idle)
            for row in request.transfers
        ]
        self.movement = sum(
            abs(each).mean(axis=1)[axis] for each, axis in zip(self.runs, self._choice, strict=True)
        )
        """The sum of the trains' mean shifts."""
        self.allowed = np.ones(self.movement.shape, bool)
        for kept in separations_kept(request, self.arrival, self.departure, idle):
            self.allowed &= kept
        for row, made in zip(request.transfers, self.connects, strict=True):
            self.allowed &= made | (not request.must_connect(row))
        for kept in _kept_without_margin(request, self.arrival, self.departure):
            self.allowed &= kept

    def arrival(self, train, stop):
        return self.request.all_trains[train].arrivals[stop] + self._shift(train, stop)

    def departure(self, train, stop):
        return self.request.all_trains[train].departures[stop] + self._shift(train, stop + 1)

    def _shift(self, train, place):
        return self.runs[train][self._choice[train], place] if train < len(self.runs) else 0


def _runs(train, grid_s):
    """Each way to run a train: its shift on reaching each stop, and on leaving the last."""
    limits = train.limits
    shifts = range(-limits.max_advance_s, limits.max_delay_s + 1, grid_s)
    shifts = [shift for shift in shifts if shift % limits.step_s == 0]
    allowed = [
        run
        for run in combinations_with_replacement(shifts, len(train.stations) + 1)
        if all(after - before <= limits.max_hold_s for before, after in pairwise(run))
        and train.arrivals[-1] + run[-2] <= (limits.latest_arrival or np.inf)
    ]
    return np.array(allowed, int).reshape(-1, len(train.stations) + 1)


def _walk_s(request, row):
    return row.walk_s + request.margin_s * (row.walk_s > 0)


def _kept_without_margin(request, arrival, departure):
    for row in request.transfers if request.options.model == "timetable" else ():
        came = request.trains[row.feeder.train].arrivals[row.feeder.stop]
        left = request.trains[row.receiver.train].departures[row.receiver.stop]
        if request.options.keep_current and came + row.walk_s <= left:
            yield arrival(*row.feeder) + row.walk_s <= departure(*row.receiver)


def _neighbours(request, idle, queue_of):
    """Each call with the next in its queue, among the trains that run."""
    calls = [
        (
            queue,
            (train.departures[stop], train.arrivals[stop], stop < len(train.stations) - 1),
            (train.departures[0], request.lines.index(train.line)),
            (number, stop),
        )
        for number, train in enumerate(request.all_trains)
        for stop in range(len(train.stations))
        if number not in idle and all(queue := queue_of(train, stop))
    ]
    return [(a[-1], b[-1]) for a, b in pairwise(sorted(calls)) if a[0] == b[0]]


def separations_kept(request, arrival, departure, idle=()):
    """For each separation, whether it holds at these times."""
    trains = request.all_trains

    def least_s(rule_s, ahead, behind):
        first, second = trains[ahead[0]], trains[behind[0]]
        today_s = second.arrivals[behind[1]] - first.departures[ahead[1]]
        return rule_s if first.extra or second.extra else min(rule_s, today_s)

    def track(train, stop):
        return train.stations[stop], train.platforms[stop]

    def hop(train, stop):
        return train.line, *(*train.stations, None)[stop : stop + 2]

    for ahead, behind in _neighbours(request, idle, track):
        if ahead[0] != behind[0]:
            least = least_s(request.min_headway_s, ahead, behind)
            yield arrival(*behind) - departure(*ahead) >= least
    today = {
        (b, j): trains[b].departures[j] - trains[a].departures[i]
        for (a, i), (b, j) in _neighbours(request, request.extras, hop)
    }
    for ahead, behind in _neighbours(request, idle, hop):
        if (most_s := trains[behind[0]].limits.max_gap_s) is not None:
            yield departure(*behind) - departure(*ahead) <= max(most_s, today.get(behind, 0))
    for number, train in enumerate(trains):
        if train.follows and number not in idle:
            before = trains[train.follows.train]
            end = train.follows.train, len(before.stations) - 1
            gap = arrival(number, 0) - departure(*end)
            yield train.follows.train not in idle
            if train.follows.through:
                yield gap == train.arrivals[0] - before.departures[-1]
            else:
                yield gap >= least_s(request.min_turnaround_s, end, (number, 0))


def best_timetable(request, grid_s):
    every = Timetables(request, grid_s)
    gain = np.zeros(every.allowed.shape)
    for row, made in zip(request.transfers, every.connects, strict=True):
        gain += made * row.passengers
    return gain[every.allowed].max() if every.allowed.any() else None


def check_result(request, result):
    """The plan keeps the contract, and the figures are the plan's."""
    if result.model == "scheme":
        connected = _connected_in_order(request, result)
    if request.timed:
        in_time = _connected_in_time(request, result)
        if result.model == "scheme":
            assert all(made for made, wanted in zip(in_time, connected, strict=True) if wanted)
        else:
            connected = in_time
    assert [row.connected for row in result.transfers] == connected
    rows = list(zip(request.transfers, connected, strict=True))
    assert all(made for row, made in rows if request.must_connect(row))
    figures = result.passengers
    assert figures.connected == pytest.approx(sum(row.passengers for row, made in rows if made))
    assert figures.connected <= figures.upper_bound <= figures.total
    assert result.optimal == (figures.upper_bound == figures.connected)


def _connected_in_order(request, result):
    number = {(train.line, train.direction): k for k, train in enumerate(request.trains)}
    calls = [(number[each.line, each.direction], each.call) for each in result.order]
    assert sorted(calls, key=lambda call: call[0]) == request.transfer_calls()
    assert result.chromosome == tuple(train + 1 for train, _ in calls)
    place = {call: nth for nth, call in enumerate(calls)}
    return [place[row.feeder] < place[row.receiver] for row in request.transfers]


def _connected_in_time(request, result):
    for train, run in zip(request.trains, result.timetable, strict=True):
        arriving = np.array([stop.arrival for stop in run.stops]) - train.arrivals
        leaving = np.array([stop.departure for stop in run.stops]) - train.departures
        assert (arriving[1:] == leaving[:-1]).all(), "a running time changed"
        assert (leaving >= arriving).all(), "a dwell was cut"
        assert arriving.min() >= -train.limits.max_advance_s
        if result.model != "scheme":
            assert (leaving - arriving).max() <= train.limits.max_hold_s
            assert leaving.max() <= train.limits.max_delay_s
            assert not (np.append(arriving, leaving) % train.limits.step_s).any()
            assert run.stops[-1].arrival <= (train.limits.latest_arrival or np.inf)
    arrival, departure = planned_times(request, result)
    assert result.model == "scheme" or all(separations_kept(request, arrival, departure))
    assert all(_kept_without_margin(request, arrival, departure))
    return [
        arrival(*row.feeder) + _walk_s(request, row) <= departure(*row.receiver)
        for row in request.transfers
    ]


def planned_times(request, result):
    """Two functions of a train and a stop: its arrival, and its departure."""
    times = [[(stop.arrival, stop.departure) for stop in run.stops] for run in result.timetable]
    times += [[*zip(each.arrivals, each.departures, strict=True)] for each in request.fixed_trains]
    return (lambda train, stop: times[train][stop][0]), (lambda train, stop: times[train][stop][1])


def check_documents(request, result):
    check_result(load_request(request), load_result(result))
