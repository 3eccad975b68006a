"""Exact answers for small requests, and a checker of results. No code is shared with the solver."""

from functools import cache
from itertools import pairwise, product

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


def every_timetable(request, step_s):
    """Arrays with an axis per train: whether each row connects, and the sum of mean shifts."""
    runs = []
    for train in request.trains:
        limits = train.limits
        shifts = range(-limits.max_advance_s, limits.max_delay_s + 1, step_s)
        allowed = [
            run
            for run in product(shifts, repeat=len(train.stations) + 1)
            if all(0 <= after - before <= limits.max_hold_s for before, after in pairwise(run))
        ]
        runs.append(np.array(allowed))
    choice = np.ix_(*(range(len(each)) for each in runs))
    movement = sum(abs(each).mean(axis=1)[axis] for each, axis in zip(runs, choice, strict=True))
    connects = []
    for row in request.transfers:
        (feeder, alights), (receiver, boards) = row.feeder, row.receiver
        arrival = request.trains[feeder].arrivals[alights] + runs[feeder][choice[feeder], alights]
        held = runs[receiver][choice[receiver], boards + 1]
        connects.append(arrival + row.walk_s <= request.trains[receiver].departures[boards] + held)
    return connects, movement


def best_timetable(request, step_s):
    connects, movement = every_timetable(request, step_s)
    gain = np.zeros(movement.shape)
    for row, made in zip(request.transfers, connects, strict=True):
        gain += np.where(made, row.passengers, -np.inf if request.must_connect(row) else 0)
    return None if gain.max() == -np.inf else gain.max()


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
        if result.model == "timetable":
            assert (leaving - arriving).max() <= train.limits.max_hold_s
            assert leaving.max() <= train.limits.max_delay_s

    def stop(call):
        return result.timetable[call.train].stops[call.stop]

    return [
        stop(row.feeder).arrival + row.walk_s <= stop(row.receiver).departure
        for row in request.transfers
    ]


def check_documents(request, result):
    check_result(load_request(request), load_result(result))
