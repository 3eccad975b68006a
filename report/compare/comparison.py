"""What differs between two plans, for the terminal and as a page."""

from collections import Counter, defaultdict
from dataclasses import replace
from datetime import datetime
from typing import NamedTuple

from report import journey_words, late_words
from report.colours import line_colours
from report.compare import figures, network
from report.document import render
from report.latest import Departures
from report.wording import Stress, clock_for, letters, minutes, number, plural, shift, unit
from schemas.result import LatestDepartures, Matrix, PlannedTrain, Result, TransferOutcome
from schemas.sentences import listed

_PAIRS_LISTED = 30


class TrainPair(NamedTuple):
    a: PlannedTrain
    b: PlannedTrain

    @property
    def start_s(self) -> int:
        return self.b.stops[0].departure - self.a.stops[0].departure

    @property
    def end_s(self) -> int:
        return self.b.stops[-1].arrival - self.a.stops[-1].arrival

    @property
    def switch(self) -> str | None:
        """If it runs in only one of the two."""
        if self.a.runs == self.b.runs:
            return None
        runs, idle = ("A", "B") if self.a.runs else ("B", "A")
        return f"added in {runs}" if self.a.extra else f"cancelled in {idle}"


class Comparison:
    def __init__(self, a: Result, b: Result, names: tuple[str | datetime, str | datetime]) -> None:
        """Each is named by its file, or by when it was run.

        Raises `BadInputError` if the two are for different networks.
        """
        network.refuse_other_network(a, b)
        self.a, self.b, self.names = a, b, names
        self.caveats = list(network.caveats(a, b))
        self.headline = figures.headline(a, b)
        self.limits = figures.limits_that_differ(a, b)
        self.timed = a.timetable is not None and b.timetable is not None
        self.trains = _trains_that_differ(a, b) if self.timed else []
        self.only_in_a, self.only_in_b = _made_only_in(a, b), _made_only_in(b, a)
        self.departures = _departures(a.latest_departures, b.latest_departures)

    def answer(self, stress: Stress = str) -> list[str]:
        """The first sentence is the headline."""
        a, b = self.a, self.b
        if self.timed and not self.trains:
            return ["A and B are the same plan: no train differs."]
        if a.journeys and b.journeys and a.journeys.even_demand and b.journeys.even_demand:
            change = shift(b.journeys.mean_later_s - a.journeys.mean_later_s, "no later", stress)
            said = f"In B, the latest departure is {change} than in A on average"
        elif a.journeys and b.journeys and network.same_demand(a, b):
            gain = b.journeys.home - a.journeys.home
            said = f"In B, {journey_words.more_riders(gain, stress, 'in A')}"
        elif a.transfers and b.transfers:
            said = _connects(figures.connected(b) - figures.connected(a), unit(a), stress)
        else:
            said = "A and B are different plans"
        if not self.timed:
            return [f"{said}."]
        sides = {
            "added": b.added_s - a.added_s,
            "later": b.later_s - a.later_s,
            "earlier": b.earlier_s - a.earlier_s,
        }
        costs = listed(
            f"{minutes(more_s)} {'more' if more_s > 0 else 'less'} of {way} running"
            for way, more_s in sides.items()
            if more_s
        )
        cost = f"It has {costs}." if costs else "Both have as much later running."
        differ = f"{plural(len(self.trains), 'train')} differ{'s' * (len(self.trains) == 1)}"
        switches = Counter(pair.switch for pair in self.trains if pair.switch)
        only = listed(f"{count:,} {how} alone" for how, count in switches.items())
        return [f"{said}.", cost, f"{differ}, with {only}." if only else f"{differ}."]

    def lateness_told(self) -> str:
        """What the figures for late nights rest on, for each plan where that differs."""
        said = {
            side: late_words.assumption(result.late_nights)
            for side, result in (("A", self.a), ("B", self.b))
            if result.late_nights
        }
        if len(set(said.values())) > 1:
            return " ".join(f"{side}: {text}" for side, text in said.items())
        return next(iter(said.values()), "")

    def journeys_told(self) -> str | None:
        if self.departures is None:
            return None
        origins = self.departures.stations()
        later = journey_words.pairs(sum(each.later for each in origins))
        return (
            f"In B, the latest departure is later than in A for {later}, "
            f"and earlier for {sum(each.earlier for each in origins):,}."
        )

    def summary(self) -> list[str]:
        rows = [figures.SideBySide("", "A", "B", "B less A"), *self.headline]
        widths = [max(map(letters, column)) for column in zip(*rows, strict=True)]
        table = [
            "  ".join([row.label.ljust(widths[0]), *map(str.rjust, row[1:], widths[1:])]).rstrip()
            for row in rows
        ]
        made = f"{plural(len(self.only_in_b), 'connection')} made only in B"
        lines = [
            *(f"{side}: {name}" for side, name in zip("AB", self.names, strict=True)),
            " ".join(self.answer()),
            self.journeys_told(),
            f"Transfers: {made}, and {len(self.only_in_a):,} only in A."
            if self.a.transfers
            else None,
            *table,
            self.lateness_told(),
            *(f"{row.label}: in A, {row.a}; in B, {row.b}." for row in self.limits),
            *(f"Warning: {each}" for each in self.caveats),
        ]
        return [line for line in lines if line]

    def page(self) -> bytes:
        departures = self.departures
        extremes = [
            departures.extremes(later=later, most=_PAIRS_LISTED) if departures else []
            for later in (True, False)
        ]
        starts = (each.stops[0] for pair in self.trains for each in pair)
        return render(
            "comparison.html",
            comparison=self,
            timed=self.timed,
            unit=unit(self.a),
            clock=clock_for(at for stop in starts for at in (stop.departure, stop.today_departure)),
            departure=clock_for(at for some in extremes for pair in some for at in pair[2:]),
            extremes=extremes,
            departures=departures,
            columns=("In A", "In B"),
            aliases={},
            colours=line_colours({line for line, _ in network.trains_of(self.a)}, None),
            journeys=None,
            network_map=None,
        )


def _connects(gain: float, counted: str, stress: Stress) -> str:
    if number(abs(gain)) == "0":
        return f"B connects as many {counted}s as A"
    more = f"{'more' if gain > 0 else 'fewer'} {counted}"
    return f"B connects {plural(abs(gain), more, stress)} than A"


def _trains_that_differ(a: Result, b: Result) -> list[TrainPair]:
    """A train that only one of them may move runs as today in the other."""
    of_a, of_b = network.trains_of(a), network.trains_of(b)
    pairs = (
        TrainPair(of_a.get(key) or _as_today(train), of_b.get(key) or _as_today(train))
        for key, train in (of_a | of_b).items()
    )
    return [pair for pair in pairs if pair.a.times != pair.b.times and (pair.a.runs or pair.b.runs)]


def _as_today(train: PlannedTrain) -> PlannedTrain:
    stops = (
        replace(at, arrival=at.today_arrival, departure=at.today_departure, shift_s=0, hold_s=0)
        for at in train.stops
    )
    return replace(
        train, shift_s=0, max_shift_s=0, hold_s=0, stops=tuple(stops), runs=not train.extra
    )


def _made_only_in(one: Result, other: Result) -> list[TransferOutcome]:
    """Each with the slack that it lacks in the other, largest first. Repeats pair up in order."""
    theirs = defaultdict(list)
    for row in reversed(other.transfers):
        theirs[network.transfer_key(row)].append(row)
    pairs = (
        (row, twins.pop()) for row in one.transfers if (twins := theirs[network.transfer_key(row)])
    )
    made = (
        replace(twin, passengers=row.passengers)
        for row, twin in pairs
        if row.connected and not twin.connected
    )
    return sorted(made, key=lambda row: -row.passengers)


def _departures(a: LatestDepartures | None, b: LatestDepartures | None) -> Departures | None:
    if a is None or b is None:
        return None
    stations = [*filter(set(b.stations).__contains__, a.stations)]
    return Departures(stations, _plan(a, stations), _plan(b, stations)) if stations else None


def _plan(latest: LatestDepartures, stations: list[str]) -> Matrix:
    if list(latest.stations) == stations:
        return latest.plan
    position = {name: at for at, name in enumerate(latest.stations)}
    order = [position[name] for name in stations]
    rows = (latest.plan[origin] for origin in order)
    # Equal times share one object, which matters with millions of pairs.
    shared: dict[int | None, int | None] = {}
    return [[shared.setdefault(row[to], row[to]) for to in order] for row in rows]
