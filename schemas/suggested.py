"""The settings that Lastlink recommends, for the API, the command line and the page alike."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from math import ceil
from typing import Any

from schemas.caps import Caps
from schemas.faults import BadInputError
from schemas.known_plan import has_known_plan, least_known_spending, today_keeps_the_rules
from schemas.load import load_request
from schemas.request import Algorithm, Model, Request
from schemas.summary import Unit, units

Document = dict[str, Any]

_STEP_S = 30
_GAP_S = 1_200
_BUDGET_PER_LINE_S = 300
_SHORT_SEARCH_S, _LONG_SEARCH_S = 10, 30
_MOST_TRAINS_FOR_A_SHORT_SEARCH = 30


def suggested(
    document: Document, request: Request, caps: Caps, model: Model | None = None
) -> Document:
    """A merge patch with what `document` lacks, for `model` or else for the one that suits it.

    It leaves a valid request valid, and a feasible one feasible.
    """
    given = document.get("options") or {}
    model = model or (request.options.model if given.get("model") else _model(request))
    by_journeys, searches = model is Model.JOURNEYS, request.options.algorithm != Algorithm.CHECK
    is_small = len(request.trains) <= _MOST_TRAINS_FOR_A_SHORT_SEARCH
    search_s = min(_SHORT_SEARCH_S if is_small else _LONG_SEARCH_S, caps.max_time_limit_s)
    options = {"model": model.value, "time_limit_s": search_s}
    options |= dict.fromkeys(("tradeoff", "robust"), by_journeys and searches)
    # A false value is no suggestion.
    lacking = {key: value for key, value in options.items() if value and given.get(key) is None}
    patch: Document = {"options": lacking} if lacking else {}
    # These can rule plans out. Today's timetable keeps them all, and each sees those before it.
    is_timed = model is not Model.SCHEME
    rules: dict[str, Callable[[Request], int]] = {
        "limits.step_s": lambda now: is_timed and _step_s(now),
        "limits.max_gap_s": lambda _: is_timed and _GAP_S,
        "max_total_delay_s": lambda now: by_journeys and _budget_s(now),
    }
    # A check is loaded whatever its conflicts.
    checked = merged(document, {"options": {"model": model.value, "algorithm": "check"}})
    is_today_allowed = today_keeps_the_rules(request)
    request = replace(request, options=replace(request.options, model=model))
    for field, rule in rules.items():
        with suppress(BadInputError):
            if _lacks(document, field) and (value := rule(request)):
                trial = merged(patch, _nested(field, value))
                if is_today_allowed:
                    patch = trial
                elif has_known_plan(tried := load_request(merged(checked, trial), caps)):
                    patch, request = trial, tried
    return patch


def merged(document: Any, patch: Any) -> Any:
    """RFC 7396. Neither argument is changed."""
    if not isinstance(patch, dict):
        return patch
    whole = dict(document) if isinstance(document, dict) else {}
    for key, value in patch.items():
        if value is None:
            whole.pop(key, None)
        else:
            whole[key] = merged(whole.get(key), value)
    return whole


def _model(request: Request) -> Model:
    unit = units(request)
    # Someone who gave transfer counts, and no trips, wants those counts used.
    counts_transfers = unit.journeys is Unit.EVEN and unit.timetable is Unit.PASSENGERS
    if not unit.journeys or counts_transfers or _only_a_search_can_tell(request):
        return request.options.model
    return Model.JOURNEYS


def _only_a_search_can_tell(request: Request) -> bool:
    """Whether any plan keeps every journey, once the rules force trains to move."""
    return request.options.keep_current and not today_keeps_the_rules(request)


def _step_s(request: Request) -> int:
    """No step that would round a train's limit down to nothing."""
    every = (train.limits for train in request.trains)
    finest = (s for at in every for s in (at.max_delay_s, at.max_advance_s, at.max_hold_s) if s)
    return _STEP_S if min(finest, default=_STEP_S) >= _STEP_S else 0


def _budget_s(request: Request) -> int:
    """The usual budget and that of any one extra, or what the rules force if that is more."""
    usual_s = _BUDGET_PER_LINE_S * len({train.line for train in request.trains})
    usual_s += ceil(max(train.spends(train.listed) for train in request.trains))
    if today_keeps_the_rules(request):
        return usual_s
    return max(usual_s, least_known_spending(request) or 0)


def _lacks(document: Document, field: str) -> bool:
    part, _, key = field.rpartition(".")
    return ((document.get(part) or {}) if part else document).get(key) is None


def _nested(field: str, value: Any) -> Document:
    part, _, key = field.rpartition(".")
    return {part: {key: value}} if part else {key: value}
