"""The headline figures and the limits of two results, as rows of text."""

from collections.abc import Callable, Iterator
from math import fsum
from typing import NamedTuple

from report import notice, rules
from report.closing import last_arrivals
from report.compare.network import trains_of
from report.late_words import is_modelled
from report.wording import duration, number, percent, plural, riders, signed, unit
from schemas.clock import train_minutes
from schemas.request import Limits, Model
from schemas.result import Journeys, LateNights, PlannedTrain, Result
from schemas.sentences import label, listed

NOT_GIVEN = "–"

_Figure = tuple[str, float, Callable[[float], str]]


class SideBySide(NamedTuple):
    label: str
    a: str
    b: str
    difference: str = ""


def connected(result: Result) -> float:
    return fsum(row.passengers for row in result.transfers if row.connected)


def headline(a: Result, b: Result) -> list[SideBySide]:
    """A figure that neither result has is left out."""
    only_moves = a.only_moves and b.only_moves
    of_a, of_b = (
        {name: (value, spell) for name, value, spell in _figures(each, unit(a), only_moves)}
        for each in (a, b)
    )
    rows = []
    for name, (_, spell) in (of_a | of_b).items():
        one, other = (
            signed(*of[name], plus="") if name in of else NOT_GIVEN for of in (of_a, of_b)
        )
        in_both = name in of_a and name in of_b
        difference = signed(of_b[name][0] - of_a[name][0], spell) if in_both else ""
        rows.append(SideBySide(name, one, other, difference))
    return [*rows, SideBySide("Standing", _standing(a), _standing(b))]


def _figures(result: Result, counted: str, only_moves: bool) -> Iterator[_Figure]:
    if journeys := result.journeys:
        yield from _for_riders(journeys, result.late_nights, only_moves)
    if result.transfers:
        what = "Transfers made" if counted == "transfer" else "Passengers connected"
        yield what, connected(result), number
    if result.timetable and result.changes:
        yield "Later running in all", result.later_s, train_minutes
        yield "Earlier running in all", result.earlier_s, train_minutes
        yield "Trains moved", result.changes.trains_moved, number
        yield "Largest move", result.changes.max_shift_s, duration
        if not only_moves:
            yield "Trains cancelled", result.changes.trains_cancelled, number
            yield "Trains added", result.changes.trains_added, number
            yield "Added running in all", result.added_s, train_minutes
            yield "Budget spent", result.total_delay_s, train_minutes
            yield "Stations with an earlier last train", len(notice.by_station(result)), number
        if result.changes.gaps is not None:
            growth = (gap.plan_s - gap.today_s for gap in result.changes.gaps)
            yield "Most that a gap between trains grows", max(growth, default=0), duration
        if ends := last_arrivals(result):
            yield "The last arrival, later by", ends[1] - ends[0], duration


def _for_riders(
    journeys: Journeys, nights: LateNights | None, only_moves: bool
) -> Iterator[_Figure]:
    def counted(name: str, count: float) -> _Figure:
        """Rounded first, so that a row's difference is that of its figures."""
        if journeys.even_demand:
            return f"Journeys {name}", count / (journeys.total or 1), percent
        return f"Riders {name}", round(count), riders

    if not journeys.even_demand:
        yield counted("home", journeys.home)
        yield "More riders home than today", round(journeys.home - journeys.current), riders
        ends = ("The least gain, by demand", "The most gain, by demand")
        yield from (
            (end, round(at), riders)
            for end, at in zip(ends, journeys.gain_range or (), strict=False)
        )
    if not only_moves:
        yield counted("that no longer get home", journeys.riders_lost)
    if sources := journeys.sources:
        trains = "later" if only_moves else "later or added"
        yield counted(f"gained by {trains} trains", sources.later_trains)
        yield counted("gained by new connections", sources.new_connections)
        yield counted("that an even delay would gain", sources.even_delay)
    if later := journeys.later:
        yield counted("that arrive later", later.riders)
        yield counted("10 minutes or more later", later.riders_10_min)
    if sooner := journeys.sooner:
        yield counted("that arrive sooner", sooner.riders)
    if nights and is_modelled(nights):
        yield counted("gained on a late night", nights.gain)
        yield counted("stranded on a late night", nights.stranded)
    yield "Latest departure, later on average", round(journeys.mean_later_s), duration
    yield "Pairs that can leave later than today", journeys.pairs_better, number
    yield "Pairs that must leave earlier than today", journeys.pairs_worse, number
    if (worse := journeys.pairs_worse_without_margin) is not None:
        yield "Pairs that must, without the margin", worse, number


def _standing(result: Result) -> str:
    if result.is_check:
        broken = len(result.violations or ())
        return f"checked; breaks {plural(broken, 'rule')}" if broken else "checked; keeps the rules"
    if result.is_robust:
        return "chosen for late nights"
    return "proven best" if result.optimal else "not proven best"


def limits_that_differ(a: Result, b: Result) -> list[SideBySide]:
    of_a, of_b = _settings(a), _settings(b)
    rows = [
        SideBySide(key, of_a[key], of_b[key])
        for key in of_a
        if key in of_b and of_a[key] != of_b[key]
    ]
    if Model.SCHEME in (a.model, b.model):
        return rows
    alike: dict[tuple[Limits, Limits], list[PlannedTrain]] = {}
    others = trains_of(b)
    shared = tuple(train for key, train in trains_of(a).items() if key in others)
    for key, train in trains_of(a).items():
        if key in others:
            both = rules.in_effect(train.limits), rules.in_effect(others[key].limits)
            alike.setdefault(both, []).append(train)
    for (one, other), trains in sorted(alike.items(), key=lambda each: -len(each[1])):
        if one != other:
            names = listed(rules.names(trains, shared))
            freedoms = (f"may {rules.freedom(each)}" for each in (one, other))
            rows.append(SideBySide("Every train" if len(alike) == 1 else names, *freedoms))
    return rows


def _settings(result: Result) -> dict[str, str]:
    """Stored results may lack their settings, which are then unknown."""
    goals = {
        Model.JOURNEYS: "riders home",
        Model.TIMETABLE: "transfers, by the clock",
        Model.SCHEME: "transfers, by the order of trains",
    }
    said = {"Goal": goals[result.model]}
    if settings := result.settings:
        budget_s = settings.max_total_delay_s
        budget = "none" if budget_s is None else signed(budget_s, train_minutes, plus="")
        said[label("max_total_delay_s")] = budget
        most = settings.max_trains_changed
        said[label("max_trains_changed")] = "any" if most is None else number(most)
        said[label("keep_current")] = "yes" if settings.keep_current else "no"
        said[label("robust")] = "yes" if result.is_robust else "no"
        for name in ("margin_s", "min_headway_s", "min_turnaround_s"):
            said[label(name)] = duration(getattr(settings, name))
    if result.late_nights:
        said[label("late_running")] = listed(result.late_nights.levels)
    if result.timetable:
        said["Extra trains on offer"] = number(sum(bool(at.extra) for at in result.timetable))
    required = sum(row.required for row in result.transfers)
    return said | {"Required transfers": f"{required:,}"}
