"""What tight changes cost on late nights, as the search reckons it.

A rider who is stranded is one fewer home and one more stranded. So a change costs twice its riders,
times the chance that it is missed. A train's lateness is close to exponential, and with means a and
b for the feeder and the receiver, that chance is a / (a + b) * exp(-slack / a).
"""

from typing import NamedTuple

import numpy as np

from schemas.arrays import Floats, Ints
from schemas.travel.hops import Hops
from solver.jit import Struct, helper, kernel
from solver.journeys.routing.lateness import Lateness
from solver.journeys.scoring.reduced_graph import ReducedGraph
from solver.journeys.scoring.score import Score, catch_up, flip

# Incidents make the tail longer than an exponential's.
_TAIL = 1.15
# Beyond this many times the usual lateness, a change counts as safe.
_SAFE, _MOST_SAFE_S = 4, 600


class MeanLateness(NamedTuple):
    """Seconds, by hop."""

    leaving: Floats
    arriving: Floats

    @property
    def safe_s(self) -> int:
        usual_s = np.quantile(np.append(self.arriving[self.arriving > 0], 0), 0.9)
        return int(min(_SAFE * usual_s, _MOST_SAFE_S))


class Risk(Struct):
    """By link. Without `safe_s`, the search is for the timetable on paper."""

    safe_s: int
    at_no_slack: Floats
    fade_s: Floats
    when_safe: Floats
    feeder: Ints
    """The train."""
    tighter: Ints
    """Where two trains meet more than once: their change with the next less slack, or else 0."""


def mean_lateness(lateness: Lateness, nights: int, seed: int) -> MeanLateness:
    sums = [np.sum(late, axis=1) for late in lateness.draw(nights, seed)]
    return MeanLateness(*np.sum(sums, axis=0) / nights)


def risk_of(reduced: ReducedGraph, hops: Hops, late: MeanLateness | None) -> Risk:
    if late is None or not len(hops.train):
        return Risk(0, np.zeros(0), np.zeros(0), np.zeros(0), hops.train[:0], hops.train[:0])
    copy, hop = np.divmod(reduced.link_hops, len(hops.train))
    feeder, receiver = late.arriving[hop[0]], late.leaving[hop[1]]
    at_no_slack, fade_s = 2 * feeder / (feeder + receiver).clip(min=1), (_TAIL * feeder).clip(min=1)
    trains = hops.train[hop] + copy * (hops.train[-1] + 1)
    order = 1 + np.lexsort((-reduced.links["gap"][1:], *trains[:, 1:]))
    tighter = np.zeros_like(trains[0])
    tighter[order[1:]] = order[:-1] * ~np.diff(trains[:, order]).any(axis=0)
    when_safe = at_no_slack * np.exp(-late.safe_s / fade_s)
    return Risk(late.safe_s, at_no_slack, fade_s, when_safe, trains[0].copy(), tighter)


@helper
def exposure(risk: Risk, link: int, slack_s: int) -> float:
    """The cost for each of the change's riders. One that is missed on paper has none."""
    if not 0 <= slack_s < risk.safe_s:
        return 0.0
    return float(
        risk.at_no_slack[link] * np.exp(-slack_s / risk.fade_s[link]) - risk.when_safe[link]
    )


def late_cost(reduced: ReducedGraph, risk: Risk, score: Score) -> float:
    links = reduced.links
    slack_s = score.shift[links["target"]] - score.shift[links["source"]] - links["gap"]
    tight = 1 + np.flatnonzero((slack_s[1:] >= 0) & (slack_s[1:] < risk.safe_s))
    in_turn = tight[np.lexsort((slack_s[tight], risk.feeder[tight]))]
    return _cost_in_turn(reduced, risk, score, in_turn, slack_s)


@kernel
def _cost_in_turn(
    reduced: ReducedGraph, risk: Risk, score: Score, links: Ints, slack_s: Ints
) -> float:
    """Each feeder alone runs later and later, and so misses its changes one after another."""
    cost, home, first = 0.0, score.home[0], 0
    for nth in range(len(links)):
        link, before = links[nth], score.home[0]
        flip(reduced, score, link)
        catch_up(reduced, score)
        cost += (before - score.home[0]) * exposure(risk, link, slack_s[link])
        if nth + 1 == len(links) or risk.feeder[links[nth + 1]] != risk.feeder[link]:
            for missed in range(first, nth + 1):
                flip(reduced, score, links[missed])
            catch_up(reduced, score)
            score.home[0], first = home, nth + 1
    return cost
