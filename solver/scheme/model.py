"""A request as a scheme problem: one event for each call that has a transfer."""

import numpy as np

from schemas.arrays import Ints, Records
from schemas.request import Call, Request
from solver.problem import NO_LIMIT, Problem, arcs, make_problem, merged, with_links


def scheme_problem(request: Request, calls: list[Call], units: Ints) -> tuple[Problem, Records]:
    """The problem, and the arc of each transfer row."""
    event_of = {call: event for event, call in enumerate(calls)}
    feeders = np.array([event_of[each.feeder] for each in request.transfers], np.int64)
    receivers = np.array([event_of[each.receiver] for each in request.transfers], np.int64)
    required = np.array([each.required for each in request.transfers], np.bool_)
    rows = arcs(feeders, receivers, 1, units)
    problem = make_problem(
        is_order=True,
        train=np.array([call.train for call in calls], np.int64),
        earliest=np.full(len(calls), -NO_LIMIT // 2),
        latest=np.full(len(calls), NO_LIMIT // 2),
        step=np.ones(len(calls), np.int64),
        most_step=np.full(len(calls), NO_LIMIT),
        required=rows[required],
    )
    links, either_way = _netted(merged(rows[~required]), len(calls))
    return with_links(problem, links, units[required].sum() + either_way), rows


def _netted(links: Records, event_count: int) -> tuple[Records, int]:
    """Of two opposite transfers exactly one connects, so only their difference is at stake."""
    if len(links) == 0:
        return links, 0
    keys = links["source"] * event_count + links["target"]
    opposite_keys = links["target"] * event_count + links["source"]
    opposite = np.searchsorted(keys, opposite_keys).clip(max=len(links) - 1)
    opposed = np.where(keys[opposite] == opposite_keys, links["gain"][opposite], 0)
    shared = np.minimum(links["gain"], opposed)
    links["gain"] -= shared
    return links, int(shared.sum()) // 2
