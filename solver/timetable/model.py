"""A request as a timetable problem: an event for each shift that a transfer depends on.

Running times are fixed, so a train with n stops has n + 1 *moments*: moment k is both the
departure from stop k - 1 and the arrival at stop k. Holding at stop k makes the shift of moment
k + 1 pass that of moment k. A train that may not be held has one shift, and so one event.
"""

import numpy as np

from schemas.request import Request
from solver.arrays import Flags, Ints, Records, group_starts
from solver.problem import Problem, arcs, make_problem, merged, with_links
from solver.rules import with_tight_windows


class Moments:
    """Every moment of every train, numbered train by train, and the transfers between them."""

    def __init__(self, request: Request, units: Ints) -> None:
        trains, transfers = request.trains, request.transfers
        self.train = np.repeat(np.arange(len(trains)), [len(each.stations) + 1 for each in trains])
        self.first = group_starts(self.train, len(trains))
        self.earliest = np.array([each.earliest_shift_s for each in trains])[self.train]
        self.latest = np.array([each.limits.max_delay_s for each in trains])[self.train]
        holds = [
            min(t.limits.max_hold_s, t.limits.max_delay_s - t.earliest_shift_s) for t in trains
        ]
        self.most_hold = np.array(holds)[self.train]
        calls = np.array([(*t.feeder, *t.receiver) for t in transfers], np.int64).reshape(-1, 4)
        self.rows = arcs(
            source=self.first[calls[:, 0]] + calls[:, 1],
            target=self.first[calls[:, 2]] + calls[:, 3] + 1,
            gap=np.array([-request.slack_today(each) for each in transfers], np.int64),
            gain=units,
        )
        self.must_connect = np.array([request.must_connect(each) for each in transfers], np.bool_)

    def rules_only(self, wanted: Ints, required: Flags) -> tuple[Problem, Ints, Records]:
        """A problem on the `wanted` moments, the event of each of them, and each row's arc."""
        leader = np.where(self.most_hold > 0, np.arange(len(self.train)), self.first[self.train])
        moments = np.unique(leader[wanted])
        event_of = np.searchsorted(moments, leader)
        rows = self.rows.copy()
        rows["source"], rows["target"] = event_of[rows["source"]], event_of[rows["target"]]
        problem = make_problem(
            is_order=False,
            train=self.train[moments],
            earliest=self.earliest[moments],
            latest=self.latest[moments],
            most_step=self.most_hold[moments] * np.diff(moments, prepend=0),
            required=merged(rows[required]),
        )
        return with_tight_windows(problem), event_of[wanted], rows


def timetable_problem(moments: Moments) -> tuple[Problem, Ints]:
    """The problem, and a moment for each of its events."""
    source, target, gap = (moments.rows[field] for field in ("source", "target", "gap"))
    within_reach = moments.latest[target] - moments.earliest[source] >= gap
    at_risk = moments.earliest[target] - moments.latest[source] < gap
    at_stake = within_reach & at_risk & (moments.must_connect | (moments.rows["gain"] > 0))
    wanted = np.concatenate((source[at_stake], target[at_stake]))
    problem, events, rows = moments.rules_only(wanted, at_stake & moments.must_connect)
    moment_of = np.empty(len(problem.train), np.int64)
    moment_of[events] = wanted

    sure_gain = moments.rows["gain"][~at_risk | moments.must_connect].sum()
    links = merged(rows[at_stake & ~moments.must_connect])
    return with_open_links(problem, links, sure_gain), moment_of


def with_open_links(problem: Problem, links: Records, sure_gain: int) -> Problem:
    """Leave out the links that the events' windows decide."""
    always = problem.earliest[links["target"]] - problem.latest[links["source"]] >= links["gap"]
    never = problem.latest[links["target"]] - problem.earliest[links["source"]] < links["gap"]
    return with_links(problem, links[~always & ~never], sure_gain + links["gain"][always].sum())
