"""The times that a plan can move, and the rules between them.

Running times are fixed, so a train with n stops has n + 1 *moments*: moment k is both the
departure from stop k - 1 and the arrival at stop k. Holding at stop k makes the shift of moment
k + 1 pass that of moment k. A train that may not be held has one shift, and so one event.

A train that does not run has a shift of about `IDLE`: it left long before anyone turned up.
"""

from collections.abc import Sequence, Set
from functools import cached_property, lru_cache

import numpy as np

from schemas.arrays import Flags, Ints, Records, group_starts
from schemas.request import Request, Times
from schemas.rosters import Idle, Rosters, idle_in
from schemas.separations import Separation, Separations
from solver.problem import Problem, arcs, hold, make_problem
from solver.rules import with_rules, with_tight_windows

IDLE = -(2**28)
_FIXED = -1
_GROUPS_KEPT = 4_096


def is_idle(shifts: Ints) -> Flags:
    return shifts <= IDLE


class Moments:
    """Every moment of every direction, numbered train by train, and the transfers between them."""

    def __init__(self, request: Request, units: Ints) -> None:
        self.request, self.rosters = request, Rosters(request)
        trains, transfers = request.trains, request.transfers
        self.train = np.repeat(np.arange(len(trains)), [len(each.stations) + 1 for each in trains])
        self.first = group_starts(self.train, len(trains))
        self.ends = self.first[1:] - 2
        """Each train's arrival at its last stop."""
        self.earliest = np.array([each.earliest_shift_s for each in trains])[self.train]
        self.latest = np.array([each.latest_end_shift_s for each in trains])[self.train]
        self.latest[self.ends + 1] = [each.latest_shift_s for each in trains]
        never_runs = np.isin(self.train, [*self.rosters.ruled_out])
        self.earliest[never_runs] = self.latest[never_runs] = 0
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
        self._within = lru_cache(_GROUPS_KEPT)(self._arcs_within)
        own = np.arange(len(self.train))
        self.leader = np.where(self.most_hold > 0, own, self.first[self.train])
        """The moment that stands for this one: itself, or the first of a train that is not held."""

    @cached_property
    def _separations(self) -> Separations:
        return Separations(self.request, self.rosters.optional)

    @cached_property
    def separations(self) -> Records:
        """Those of every roster."""
        return self._arcs(self._separations.always)

    def _without(self, idle: Idle) -> Records:
        """The other separations, if all but these trains run."""
        parts = (self._within(group, idle & group) for group in self._separations.groups)
        return np.concatenate((self.rows[:0], *parts))

    def _arcs_within(self, group: Set[int], idle: Set[int]) -> Records:
        return self._arcs(self._separations.within(group, idle))

    def _arcs(self, separations: list[Separation]) -> Records:
        """A fixed train has no moments, and its end of an arc is `_FIXED`."""
        pushes = [(*a, *b, by_s) for each in separations for a, b, by_s in each.pushes()]
        *ends, gap = np.array(pushes, np.int64).reshape(-1, 5).T
        source, target = (
            np.where(train < len(self.ends), self.first.take(train, mode="clip") + place, _FIXED)
            for train, place in (ends[:2], ends[2:])
        )
        return arcs(source, target, gap)

    @cached_property
    def apart(self) -> Records:
        """The separations between two directions."""
        return _between_directions(self.separations)

    def with_idle(self, problem: Problem, idle: Idle) -> Problem:
        stays, shift = np.isin(problem.train, [*idle]), IDLE - IDLE % problem.step
        windows = (np.where(stays, shift, each) for each in (problem.earliest, problem.latest))
        return problem.but(**dict(zip(("earliest", "latest"), windows, strict=True)))

    def roster_problem(self, whole: Problem, event_of: Ints, idle: Idle) -> Problem:
        """From the `whole_problem`, that of one roster. It may not be feasible."""
        if not self.rosters.optional:
            return whole
        rules = self._without(idle)
        between = self.between_events(rules, np.append(event_of, len(whole.train)))
        has_fixed_end = np.minimum(rules["source"], rules["target"]) == _FIXED
        between["gap"][has_fixed_end] = rules["gap"][has_fixed_end]
        return with_rules(self.with_idle(whole, idle), between)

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
        idle = frozenset(np.flatnonzero(is_idle(shifts[self.ends])).tolist())
        apart = np.append(self.apart, _between_directions(self._without(idle)))
        return np.flatnonzero(self.needed_for(apart, shifts) & ~has_own_reason).tolist()

    def times(self, shifts: Ints) -> tuple[Times, ...]:
        """The plan that gives each moment this shift."""
        return tuple(
            Times(
                tuple(time + shift for time, shift in zip(train.arrivals, own, strict=False)),
                tuple(time + shift for time, shift in zip(train.departures, own[1:], strict=True)),
            )
            if own[0] > IDLE
            else train.listed._replace(runs=False)
            for train, of_train in zip(
                self.request.trains, np.split(shifts, self.first[1:-1]), strict=True
            )
            for own in [of_train.tolist()]
        )

    def shifts(self, plan: Sequence[Times]) -> Ints:
        """The reverse of `times`. If the plan changes a running time, its departures count."""
        shifts = np.concatenate(
            [
                np.subtract(
                    (times.arrivals[0], *times.departures), (train.arrivals[0], *train.departures)
                )
                for train, times in zip(self.request.trains, plan, strict=True)
            ]
        )
        return np.where(np.isin(self.train, [*idle_in(plan)]), IDLE, shifts)


def _between_directions(some: Records) -> Records:
    return some.compress((some["source"] != _FIXED) & (some["target"] != _FIXED))
