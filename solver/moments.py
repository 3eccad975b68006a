"""The times that a plan can move, and the rules between them.

Running times are fixed, so a train with n stops has n + 1 *moments*: moment k is both the
departure from stop k - 1 and the arrival at stop k. Holding at stop k makes the shift of moment
k + 1 pass that of moment k. A train that may not be held has one shift, and so one event.
"""

from functools import cached_property

import numpy as np

from schemas.arrays import Flags, Ints, Records, group_starts
from schemas.request import Request, Times
from schemas.result import Rule
from schemas.separations import separations
from solver.problem import Problem, arcs, hold, make_problem
from solver.rules import with_tight_windows

_FIXED = -1


class Moments:
    """Every moment of every direction, numbered train by train, and the transfers between them."""

    def __init__(self, request: Request, units: Ints) -> None:
        self.request = request
        trains, transfers = request.trains, request.transfers
        self.train = np.repeat(np.arange(len(trains)), [len(each.stations) + 1 for each in trains])
        self.first = group_starts(self.train, len(trains))
        self.ends = self.first[1:] - 2
        """Each train's arrival at its last stop."""
        self.earliest = np.array([each.earliest_shift_s for each in trains])[self.train]
        self.latest = np.array([each.latest_end_shift_s for each in trains])[self.train]
        self.latest[self.ends + 1] = [each.latest_shift_s for each in trains]
        self.most_hold = np.array([each.longest_hold_s for each in trains])[self.train]
        self.step = np.array([each.limits.step_s for each in trains])[self.train]
        calls = np.array([(*t.feeder, *t.receiver) for t in transfers], np.int64).reshape(-1, 4)
        self.rows = arcs(
            source=self.first[calls[:, 0]] + calls[:, 1],
            target=self.first[calls[:, 2]] + calls[:, 3] + 1,
            gap=np.array([-request.slack_today(each) for each in transfers], np.int64),
            gain=units,
        )
        self.must_connect = np.array([request.must_connect(each) for each in transfers], np.bool_)
        excused_s = np.array([request.excused_s(each) or 0 for each in transfers], np.int64)
        self.kept_without_margin = self.rows[excused_s > 0]
        """Rules in every plan: `keep_current`'s transfers that connect today only without it."""
        self.kept_without_margin["gap"] -= excused_s[excused_s > 0]
        own = np.arange(len(self.train))
        self.leader = np.where(self.most_hold > 0, own, self.first[self.train])
        """The moment that stands for this one: itself, or the first of a train that is not held."""

    @cached_property
    def separations(self) -> Records:
        """An arc for each. A fixed train has no moments, and its end of the arc is `_FIXED`."""
        first, found = self.first.tolist(), []
        for each in separations(self.request):
            leaves, arrives = (
                first[call.train] + call.stop + after if call.train + 1 < len(first) else _FIXED
                for call, after in ((each.ahead, 1), (each.behind, 0))
            )
            found.append((leaves, arrives, each.least_s - each.today_s))
            if each.rule is Rule.THROUGH_RUN:
                found.append((arrives, leaves, 0))
        source, target, gap = np.array(found, np.int64).reshape(-1, 3).T
        return arcs(source, target, gap)

    @cached_property
    def apart(self) -> Records:
        """The separations between two directions."""
        kept = self.separations
        return kept.compress((kept["source"] != _FIXED) & (kept["target"] != _FIXED))

    def whole_problem(self, connected: Flags) -> tuple[Problem, Ints]:
        """The rules on every moment, with these transfers required; and each moment's event."""
        earliest, latest, kept = self.earliest.copy(), self.latest.copy(), self.separations
        # Against a fixed train, a separation is only a narrower window.
        behind, ahead = kept[kept["source"] == _FIXED], kept[kept["target"] == _FIXED]
        np.maximum.at(earliest, self.leader[behind["target"]], behind["gap"])
        np.minimum.at(latest, self.leader[ahead["source"]], -ahead["gap"])
        rules = np.concatenate((self.rows[connected], self.kept_without_margin, self.apart))
        return self.problem_on(np.arange(len(self.train)), rules, earliest, latest)

    def problem_on(
        self, wanted: Ints, rules: Records, earliest: Ints, latest: Ints
    ) -> tuple[Problem, Ints]:
        """A problem with an event for the `wanted` moments; and each of those moments' event."""
        moments = np.unique(self.leader[wanted])
        event_of = np.searchsorted(moments, self.leader)
        problem = make_problem(
            is_order=False,
            train=self.train[moments],
            earliest=earliest[moments],
            latest=latest[moments],
            step=self.step[moments],
            most_step=self.most_hold[moments] * np.diff(moments, prepend=0),
            required=self.between_events(rules, event_of),
        )
        return with_tight_windows(problem), event_of

    def between_events(self, between_moments: Records, event_of: Ints) -> Records:
        """Gaps are rounded up to what the two trains' steps can give."""
        source, target, gap, gain = (
            between_moments[field] for field in ("source", "target", "gap", "gain")
        )
        common = np.gcd(self.step[source], self.step[target])
        return arcs(event_of[source], event_of[target], gap + -gap % common, gain)

    def needed_for(self, kept: Records, shifts: Ints) -> Flags:
        """For each train: one of these arcs holds, and would not if it ran as today."""
        kept, needed = kept[hold(kept, shifts)], np.zeros(len(self.ends), np.bool_)
        needed[self.train[kept["source"][shifts[kept["target"]] < kept["gap"]]]] = True
        needed[self.train[kept["target"][-shifts[kept["source"]] < kept["gap"]]]] = True
        return needed

    def making_room(self, shifts: Ints, transfers: Flags) -> list[int]:
        """The trains that a separation moves, and neither a curfew nor one of the `transfers`."""
        wanted = np.concatenate((self.rows[transfers], self.kept_without_margin))
        has_own_reason = self.needed_for(wanted, shifts) | (self.latest[self.ends] < 0)
        return np.flatnonzero(self.needed_for(self.apart, shifts) & ~has_own_reason).tolist()

    def times(self, shifts: Ints) -> tuple[Times, ...]:
        """The plan that gives each moment this shift."""
        return tuple(
            Times(
                tuple(time + shift for time, shift in zip(train.arrivals, own, strict=False)),
                tuple(time + shift for time, shift in zip(train.departures, own[1:], strict=True)),
            )
            for train, of_train in zip(
                self.request.trains, np.split(shifts, self.first[1:-1]), strict=True
            )
            for own in [of_train.tolist()]
        )

    def shifts(self, plan: tuple[Times, ...]) -> Ints:
        """The reverse of `times`. If the plan changes a running time, its departures count."""
        return np.concatenate(
            [
                np.subtract(
                    (times.arrivals[0], *times.departures), (train.arrivals[0], *train.departures)
                )
                for train, times in zip(self.request.trains, plan, strict=True)
            ]
        )
