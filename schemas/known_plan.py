"""Whether a request is known to have a plan without any search: today's, or the earliest."""

from collections.abc import Iterable
from contextlib import suppress
from math import ceil, fsum

from schemas.earliest import ConflictError, EarliestTimetable
from schemas.request import BUDGET_ROUNDING_S, Model, Request
from schemas.rosters import Rosters


def today_keeps_the_rules(request: Request) -> bool:
    return (
        (request.max_total_delay_s or 0) >= 0
        and all(train.extra or train.latest_end_shift_s >= 0 for train in request.trains)
        and all(request.connects_today(each) for each in request.transfers if each.required)
        and Rosters(request).nearest_today == request.extras
    )


def has_known_plan(request: Request) -> bool:
    if today_keeps_the_rules(request):
        return True
    spent_s, budget_s = least_known_spending(request), request.max_total_delay_s
    return spent_s is not None and (budget_s is None or spent_s <= budget_s)


def least_known_spending(request: Request) -> int | None:
    """Of a plan that keeps all but the budget. Only a search can tell what keeps every journey."""
    if request.options.keep_current and request.options.model is Model.JOURNEYS:
        return None
    trains, most = request.trains, request.max_trains_changed
    for idle in Rosters(request).plain:
        with suppress(ConflictError):
            earliest = EarliestTimetable(request, idle)
            changed = (idle ^ request.extras) | (earliest.moved - idle)
            holds_an_extra = any(trains[each].longest_hold_s for each in request.extras - idle)
            if not holds_an_extra and (most is None or len(changed) <= most):
                return whole(earliest.least_spent(k) for k in range(len(trains)) if k not in idle)
    return None


def whole(spent: Iterable[float]) -> int:
    return ceil(fsum(spent) - BUDGET_ROUNDING_S)
