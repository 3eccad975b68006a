"""Whole journeys in sentences. Even demand counts no people, so it gets minutes and pairs."""

from collections.abc import Iterator
from math import ceil, floor

from report import service_words
from report.wording import Stress, Tally, duration, minutes, plural, riders, sentence, shift, signed
from schemas.request import Request
from schemas.result import Journeys, Result
from schemas.sentences import listed

_EVEN_DEMAND = (
    "No trip counts were given, so every pair of stations counts alike. "
    "Import your trips to plan for riders."
)


def pairs(count: int) -> str:
    return f"{plural(count, 'pair')} of stations"


def is_loss(journeys: Journeys) -> bool:
    change = journeys.home - journeys.current
    return (round(change, 6) if journeys.even_demand else round(change)) < 0


def headline(result: Result, journeys: Journeys, stress: Stress) -> str:
    """The cost, the gain and those who pay for it, in one sentence."""
    if result.changes and not result.changes.trains_changed:
        return "Every latest departure stays as it is today."
    sides = (result.later_s, "later"), (result.earlier_s, "earlier")
    running = [f"{stress(minutes(seconds))} of {way} running" for seconds, way in sides if seconds]
    service = service_words.counts(result, stress)
    # "For" would tell a loss as something that the plan buys.
    trains = result.timetable or ()
    is_cut = is_loss(journeys) or any(train.is_cancelled for train in trains)
    buys = not is_cut and (result.later_s or any(train.is_added for train in trains))
    cost = f"{'For' if buys else 'With'} {listed(service + running) or 'no later running'}"
    cost += " in all" * (len(running) == 1 and not service)
    said = f"{cost}, {outcome(journeys, stress)}"
    if journeys.later and not journeys.even_demand and (count := round(journeys.later.riders)):
        others = "other arrives" if count == 1 else "others arrive"
        said += f", and {stress(riders(count))} {others} later"
    return f"{said}."


def outcome(journeys: Journeys, stress: Stress = str) -> str:
    if journeys.even_demand:
        change = shift(journeys.mean_later_s, "about the same", stress)
        return f"the latest departure is {change} on average"
    return more_riders(journeys.home - journeys.current, stress)


def gain(journeys: Journeys) -> Iterator[str]:
    if journeys.even_demand:
        better = f"{journeys.pairs_better:,} of {pairs(journeys.pairs)}"
        yield f"The latest departure is later for {better}."
    elif journeys.gain_range and (span := gain_range(journeys)):
        what = "The change in riders home" if is_loss(journeys) else "It"
        yield f"{what} could be from {span}, since late demand is an estimate."
    elif journeys.later and journeys.gain_range is None:
        yield "The demand gives no range for it."
    if round(mean_s := journeys.mean_later_s) and not journeys.even_demand:
        yield f"On average, people {'can' if mean_s > 0 else 'must'} leave {shift(mean_s)}."


def riders_gained(journeys: Journeys) -> int:
    """Rounded so that, less those who are lost, they make the headline's figure."""
    return max(0, round(journeys.home - journeys.current) + round(journeys.riders_lost))


def no_longer_home(journeys: Journeys) -> str:
    """Both sides of a net figure, which hides how many are left behind."""
    tally, gained = Tally(journeys), journeys.riders_gained
    if journeys.even_demand:
        said = f"{tally.named(journeys.riders_lost)} can be made today and no longer can"
        return sentence(said + (f", and {tally.figure(gained)} are new" if gained else ""))
    lost = tally.named(journeys.riders_lost, "no longer gets", "no longer get")
    others = riders_gained(journeys)
    now = f", and {riders(others)} {'other now does' if others == 1 else 'others now do'}"
    return sentence(f"{lost} home{now if others > 0 else ''}")


def gain_range(journeys: Journeys) -> str | None:
    """None if its ends are spelled alike."""
    ends = [signed(round(each), riders, plus="") for each in journeys.gain_range or ()]
    return " to ".join(ends) if len(set(ends)) > 1 else None


def sources(result: Result, journeys: Journeys) -> Iterator[str]:
    if not (parts := journeys.sources) or not journeys.riders_gained:
        return
    tally, trains, connections = Tally(journeys), parts.later_trains, parts.new_connections
    if not journeys.even_demand:
        gained = riders_gained(journeys)
        connections = min(round(connections), gained) if trains else gained
        trains = gained - connections
    timetable = result.timetable or ()
    which = "Later and added" if any(train.is_added for train in timetable) else "Later"
    said = f"{which} trains bring {tally.named(trains)}"
    said += f" and new connections {tally.figure(connections)}"
    if round(journeys.riders_lost) and not journeys.even_demand:
        said += f", less {riders(journeys.riders_lost)} lost elsewhere"
    yield f"{said}."
    if result.total_delay_s > 0:
        verb = "lose" if parts.even_delay < 0 else "bring"
        cost = "net cost" if result.earlier_s else "cost"
        even = f"an even delay of the same {cost} would {verb} {tally.figure(parts.even_delay)}"
        if any(train.is_cancelled for train in timetable):
            even = f"with the same trains cancelled, {even}"
        if parts.even_delay > journeys.home - journeys.current and (aims := [*_other_aims(result)]):
            even += f" on paper, but this plan {' and '.join(aims)}"
        yield sentence(even)


def _other_aims(result: Result) -> Iterator[str]:
    """Those that an even delay is not held to."""
    if result.is_robust:
        yield "is made for late nights"
    if result.settings and result.settings.keep_current:
        yield "keeps what riders can catch today"
    if result.settings and result.settings.max_trains_changed is not None:
        yield f"changes at most {result.settings.max_trains_changed:,} of the trains"


def arrivals(journeys: Journeys) -> Iterator[str]:
    """Of those who get home both today and in the plan."""
    tally, later, sooner = Tally(journeys), journeys.later, journeys.sooner

    def in_all(verb: str, total: float) -> str:
        return (
            "" if journeys.even_demand else f", and {verb} {plural(round(total), 'minute')} in all"
        )

    if later and later.riders:
        said = f"{tally.named(later.riders, 'arrives', 'arrive')} later than today"
        if later.riders_10_min:
            said += f", {tally.figure(later.riders_10_min)} by 10 minutes or more"
        yield sentence(said + in_all("lose", later.minutes))
    elif later:
        yield "No journey ends a minute or more later than today."
    if sooner and sooner.riders:
        said = f"{tally.named(sooner.riders, 'arrives', 'arrive')} sooner"
        yield sentence(said + in_all("save", sooner.minutes))


def leaving_earlier(result: Result, journeys: Journeys) -> str:
    """A margin can hide a journey that riders make today, so it alone promises nothing."""
    worse, in_truth = journeys.pairs_worse, journeys.pairs_worse_without_margin
    who = "Journeys between" if journeys.even_demand else "Riders on"
    if in_truth and in_truth != worse:
        return (
            f"{who} {pairs(in_truth)} must leave earlier than today; "
            f"counted with the margin, {worse:,}."
        )
    if worse:
        return f"{who} {pairs(worse)} must leave earlier than today."
    if in_truth is None and result.settings and result.settings.margin_s:
        return "Counted with the margin, no latest departure is earlier than today."
    return "Nobody has to leave earlier."


def largest_loss(journeys: Journeys) -> str | None:
    if not journeys.earlier:
        return None
    pair = journeys.earlier[0]
    loss = "no journey left" if pair.plan is None else shift(pair.plan - pair.today)
    said = f"The largest loss: {pair.origin} to {pair.destination}, {loss}"
    if change := pair.broken:
        feeder = f"{change.from_line} ({change.from_train})"
        said += f", since {feeder} misses {change.to_line} ({change.to_train})"
        said += f" at {change.station} by {duration(change.missed_by_s)}"
    elif train := pair.cancelled:
        said += f", since {train.line} ({train.direction}) is cancelled"
    return f"{said}."


def more_riders(gain: float, stress: Stress, rival: str = "") -> str:
    if not round(gain):
        return (
            f"{'about ' * (riders(gain) != '0')}as many riders get home{rival and f' as {rival}'}"
        )
    count = riders(gain)
    change = stress(f"{count} {'more' if gain > 0 else 'fewer'}")
    verb = "rider gets" if count == "1" else "riders get"
    return f"{change} {verb} home{rival and f' than {rival}'}"


def proof(result: Result, even_demand: bool) -> str:
    """In terms of the gain: against all riders, any bound would look tight."""
    rival = "no plan within the limits"
    if result.optimal:
        better = "keeps more journeys open" if even_demand else "gets more riders home"
        return f"This is proven best{' on paper' * result.is_robust}: {rival} {better}."
    figures = result.passengers
    today = figures.current or 0
    gain, most = figures.connected - today, figures.upper_bound - today
    # Rounded against the plan, since they are promises.
    if even_demand and gain > 0:
        promise = f"{rival} can gain more than {ceil(10 * most / gain) / 10:,g} times as much"
    elif even_demand:
        share = ceil(1_000 * (most - gain) / (figures.total or 1)) / 10
        promise = f"{rival} opens over {share:g}% more of the evening's journeys"
    elif most > 0:
        promise = f"{rival} can gain more than {plural(ceil(most), 'rider')}"
        if gain > 0 and not result.is_robust and (share := floor(100 * gain / most)):
            promise += f", so this one has at least {share}% of the possible gain"
    else:
        promise = f"{rival} loses fewer than {plural(floor(-most), 'rider')} against today"
    if result.is_robust:
        return (
            "This plan was chosen for late nights, and may give up some gain on paper for them. "
            f"So it is not meant to reach the ceiling on paper, where {promise}."
        )
    return f"This is not proven best, but {promise}. That ceiling may be out of any plan's reach."


def assumption(journeys: Journeys, request: Request) -> str | None:
    """What the figures rest on."""
    stated = (request.metadata or {}).get("demand_assumption")
    if isinstance(stated, str) and stated.strip():
        return stated
    return _EVEN_DEMAND if journeys.even_demand else None
