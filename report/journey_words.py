"""Whole journeys in sentences. Even demand counts no people, so it gets minutes and pairs."""

from math import ceil, floor

from report.wording import duration, plural, riders, shift, train_minutes
from schemas.request import Request
from schemas.result import Journeys, Result

_EVEN_DEMAND = (
    "No trip counts were given, so every pair of stations counts alike. "
    "Import your trips to plan for riders."
)


def pairs(count: int) -> str:
    return f"{plural(count, 'pair')} of stations"


def answer(journeys: Journeys, total_delay_s: int) -> str:
    cost = "With no later running in all"
    if total_delay_s:
        way = "later" if total_delay_s > 0 else "earlier"
        cost = f"{'For' if total_delay_s > 0 else 'With'} {train_minutes(total_delay_s)}"
        cost += f" of {way} running in all"
    if not journeys.pairs_better and not journeys.pairs_worse:
        same = "every latest departure stays as it is today."
        return f"{cost}, {same}" if total_delay_s else same.capitalize()
    return f"{cost}, {_outcome(journeys)}"


def side_effects(journeys: Journeys) -> str:
    if not journeys.pairs_better and not journeys.pairs_worse:
        return "Over whole journeys, every latest departure stays as it is today."
    return f"Over whole journeys, {_outcome(journeys)}"


def _outcome(journeys: Journeys) -> str:
    worse, mean_s = journeys.pairs_worse, journeys.mean_later_s
    if journeys.even_demand:
        change = shift(mean_s, "no later than today")
        better = f"It is later for {journeys.pairs_better:,} of {pairs(journeys.pairs)}"
        rest = f"and earlier for {worse:,}" if worse else "and nobody has to leave earlier"
        return f"the latest departure is {change} on average. {better}, {rest}."
    gain = more_riders(journeys.home - journeys.current)
    mean = f" On average, riders can leave {duration(mean_s)} later." if round(mean_s) > 0 else ""
    if round(mean_s) < 0:
        mean = f" On average, riders must leave {duration(mean_s)} earlier."
    if not worse:
        return f"{gain}, and nobody has to leave earlier.{mean}"
    return f"{gain}.{mean} Between {pairs(worse)} the latest departure is earlier than today."


def more_riders(gain: float) -> str:
    count = riders(gain)
    if count == "0":
        return "as many riders get home"
    verb = "rider gets" if count == "1" else "riders get"
    return f"{count} {'more' if gain > 0 else 'fewer'} {verb} home"


def proof(result: Result, even_demand: bool) -> str:
    """In terms of the gain: against all riders, any bound would look tight."""
    rival = "no plan within the limits"
    if result.optimal:
        better = "keeps more journeys open" if even_demand else "gets more riders home"
        return f"This is proven best: {rival} {better}."
    figures = result.passengers
    today = figures.current or 0
    gain, most = figures.connected - today, figures.upper_bound - today
    # Rounded against the plan, since they are promises.
    if even_demand and gain > 0:
        promise = f"{rival} gains over {ceil(10 * most / gain) / 10:,g} times as much"
    elif even_demand:
        share = ceil(1_000 * (most - gain) / (figures.total or 1)) / 10
        promise = f"{rival} opens over {share:g}% more of the evening's journeys"
    elif most > 0:
        promise = f"{rival} gains more than {_whole_riders(ceil(most))} on today"
        if gain > 0 and (share := floor(100 * gain / most)):
            promise += f", so this one has at least {share}% of the possible gain"
    else:
        promise = f"{rival} loses fewer than {_whole_riders(floor(-most))} against today"
    return f"This is not proven best, but {promise}. That ceiling may be out of any plan's reach."


def _whole_riders(count: int) -> str:
    return plural(count, "rider")


def assumption(journeys: Journeys, request: Request) -> str | None:
    """What the figures rest on."""
    stated = (request.metadata or {}).get("demand_assumption")
    if isinstance(stated, str) and stated.strip():
        return stated
    return _EVEN_DEMAND if journeys.even_demand else None
