"""A request as a timetable problem: an event for each shift that a transfer depends on."""

import numpy as np

from schemas.arrays import Flags, Ints, Records
from solver.moments import Moments
from solver.problem import Problem, merged, with_links


def timetable_problem(moments: Moments) -> tuple[Problem, Ints]:
    """The problem, and a moment for each of its events."""
    whole, event_of = moments.whole_problem(moments.must_connect)
    earliest, latest = whole.earliest[event_of], whole.latest[event_of]

    def can_fail(arcs: Records) -> Flags:
        failing: Flags = earliest[arcs["target"]] - latest[arcs["source"]] < arcs["gap"]
        return failing

    rows = moments.rows
    is_sure = ~can_fail(rows) | moments.must_connect
    within_reach = latest[rows["target"]] - earliest[rows["source"]] >= rows["gap"]
    links = rows[within_reach & ~is_sure & (rows["gain"] > 0)]
    rules = np.concatenate((rows[moments.must_connect], moments.kept_without_margin, moments.apart))
    rules = _binding(rules[can_fail(rules)], links, moments.train)

    wanted = np.concatenate([arcs[end] for arcs in (links, rules) for end in ("source", "target")])
    problem, event_of = moments.problem_on(wanted, rules, earliest, latest)
    moment_of = np.empty(len(problem.train), np.int64)
    moment_of[event_of[wanted]] = wanted
    links = merged(moments.between_events(links, event_of))
    return with_links(problem, links, rows["gain"][is_sure].sum()), moment_of


def _binding(rules: Records, links: Records, train: Ints) -> Records:
    """A train with no transfer at stake that is only pushed, or only pulled, simply gives way.

    How far it can is already in the others' windows, so the search need not know of it.
    """
    linked = train[np.append(links["source"], links["target"])]
    while True:
        ahead, behind = train[rules["source"]], train[rules["target"]]
        matters = np.union1d(linked, np.intersect1d(ahead, behind))
        binds = np.isin(ahead, matters) & np.isin(behind, matters)
        if binds.all():
            return rules
        rules = rules[binds]
