"""Whole journeys in sentences. Even demand counts no people, so it gets minutes and pairs."""

from math import ceil, floor

from report.wording import Stress, duration, minutes, plural, riders, shift
from schemas.request import Model, Request
from schemas.result import Journeys, Result

_EVEN_DEMAND = (
    "No trip counts were given, so every pair of stations counts alike. "
    "Import your trips to plan for riders."
)


def pairs(count: int) -> str:
    return f"{plural(count, 'pair')} of stations"


def answer(journeys: Journeys, total_delay_s: int, stress: Stress) -> list[str]:
    """The first sentence is the headline."""
    cost = "With no later running in all"
    if total_delay_s:
        way = "For {} of later" if total_delay_s > 0 else "With {} of earlier"
        cost = f"{way.format(stress(minutes(total_delay_s)))} running in all"
    if not journeys.pairs_better and not journeys.pairs_worse:
        same = "every latest departure stays as it is today."
        return [f"{cost}, {same}" if total_delay_s else same.capitalize()]
    outcome, *rest = _outcome(journeys, stress)
    return [f"{cost}, {outcome}", *rest]


def side_effects(result: Result) -> str | None:
    """What a plan that was chosen for its transfers does to whole journeys."""
    if result.model is Model.JOURNEYS or (journeys := result.journeys) is None:
        return None
    if not journeys.pairs_better and not journeys.pairs_worse:
        return "Over whole journeys, every latest departure stays as it is today."
    return f"Over whole journeys, {' '.join(_outcome(journeys))}"


def _outcome(journeys: Journeys, stress: Stress = str) -> list[str]:
    worse, mean_s = journeys.pairs_worse, journeys.mean_later_s
    nobody = "." if worse else ", and nobody has to leave earlier."
    if journeys.even_demand:
        change = shift(mean_s, "about the same", stress)
        better = f"It is later for {journeys.pairs_better:,} of {pairs(journeys.pairs)}"
        return [
            f"the latest departure is {change} on average{nobody}",
            f"{better}, and earlier for {worse:,}." if worse else f"{better}.",
        ]
    said = [more_riders(journeys.home - journeys.current, stress) + nobody]
    if round(mean_s):
        said.append(f"On average, people {'can' if mean_s > 0 else 'must'} leave {shift(mean_s)}.")
    if worse:
        said.append(f"Riders on {pairs(worse)} must leave earlier than today.")
    return said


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
    return f"{said}."


def more_riders(gain: float, stress: Stress, rival: str = "") -> str:
    count = riders(gain)
    if abs(gain) < 0.005:
        return f"as many riders get home{rival and f' as {rival}'}"
    change = stress(f"{count} {'more' if gain > 0 else 'fewer'}")
    verb = "rider gets" if count == "1" else "riders get"
    return f"{change} {verb} home{rival and f' than {rival}'}"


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
        promise = f"{rival} can gain more than {ceil(10 * most / gain) / 10:,g} times as much"
    elif even_demand:
        share = ceil(1_000 * (most - gain) / (figures.total or 1)) / 10
        promise = f"{rival} opens over {share:g}% more of the evening's journeys"
    elif most > 0:
        promise = f"{rival} can gain more than {plural(ceil(most), 'rider')}"
        if gain > 0 and (share := floor(100 * gain / most)):
            promise += f", so this one has at least {share}% of the possible gain"
    else:
        promise = f"{rival} loses fewer than {plural(floor(-most), 'rider')} against today"
    return f"This is not proven best, but {promise}. That ceiling may be out of any plan's reach."


def assumption(journeys: Journeys, request: Request) -> str | None:
    """What the figures rest on."""
    stated = (request.metadata or {}).get("demand_assumption")
    if isinstance(stated, str) and stated.strip():
        return stated
    return _EVEN_DEMAND if journeys.even_demand else None
