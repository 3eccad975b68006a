"""Changes of one setting that end a conflict. Each is offered only if a plan is known with it."""

from collections.abc import Callable, Iterator, Set
from dataclasses import replace
from functools import partial
from itertools import islice

from schemas.known_plan import has_known_plan, least_known_spending
from schemas.messages import Message
from schemas.request import Limits, Model, Request, Train

_MOST_OFFERED = 2
_MINUTE_S, _MOST_MINUTES = 60, 64
# Each trial takes about as long as validation.
_MOST_CALLS_AND_TRANSFERS = 100_000


def advice_on(request: Request, trains: Set[int]) -> list[Message]:
    """`trains` are the directions in the conflict."""
    frozen = {each for each in trains if request.trains[each].limits.is_frozen}
    labels = [request.trains[each].label for each in sorted(frozen)]
    advice = [Message("trains_frozen", trains=labels, several=len(labels) > 1)] if frozen else []
    size = len(request.transfers) + sum(len(train.stations) for train in request.all_trains)
    if size > _MOST_CALLS_AND_TRANSFERS:
        return advice
    found = [*islice(_remedies(request, frozen), _MOST_OFFERED)]
    if not found and request.options.keep_current:
        with_it = islice(_remedies(_not_keeping(request), frozen), 1)
        found = [Message("remedy_and_not_keeping", remedy=each) for each in with_it]
    return [*advice, Message("remedies", remedies=found)] if found else advice


def _remedies(request: Request, frozen: Set[int]) -> Iterator[Message]:
    if request.options.keep_current and has_known_plan(_not_keeping(request)):
        yield Message("remedy_not_keeping")
    if frozen:
        yield from islice(_unfreezing(request, {request.trains[each].line for each in frozen}), 1)
    # A freeze is a limit of the train's own, which the request's does not change.
    everyone = {*range(len(request.trains))}
    moving = {each for each in everyone if not request.trains[each].limits.is_frozen} or everyone
    cancelling = _with_limits(request, moving, partial(replace, may_cancel=True))
    if request.options.model is Model.JOURNEYS and has_known_plan(cancelling):
        yield Message("remedy_cancel")
    if to_s := _least_s(partial(_with_gap, request)):
        yield Message("remedy_gap", to_s=to_s)
    if to_s := _least_s(lambda to_s: _with_limits(request, moving, _advancing(to_s))):
        yield Message("remedy_advance", to_s=to_s)
    if to_s := _least_s(lambda to_s: _with_limits(request, moving, _delaying(to_s))):
        yield Message("remedy_delay", to_s=to_s)
    if (
        request.max_total_delay_s is not None
        and (to_s := least_known_spending(request)) is not None
    ):
        yield Message("remedy_budget", to_s=to_s)
    if request.max_trains_changed is not None and has_known_plan(
        replace(request, max_trains_changed=None)
    ):
        yield Message("remedy_any_count")


def _unfreezing(request: Request, lines: Set[str]) -> Iterator[Message]:
    usual = next((at.limits for at in request.trains if not at.limits.is_frozen), Limits())
    thaw = partial(replace, max_advance_s=usual.max_advance_s, max_delay_s=usual.max_delay_s)
    frozen = {k for k, at in enumerate(request.trains) if at.line in lines and at.limits.is_frozen}
    thawed = _with_limits(request, frozen, thaw)
    if has_known_plan(thawed):
        yield Message("remedy_unfreeze", lines=sorted(lines))
    cancelling = _with_limits(thawed, frozen, partial(replace, may_cancel=True))
    if request.options.model is Model.JOURNEYS and has_known_plan(cancelling):
        yield Message("remedy_unfreeze", lines=sorted(lines), cancelled=True)


def _advancing(to_s: int) -> Callable[[Limits], Limits]:
    return lambda limits: replace(limits, max_advance_s=max(to_s, limits.max_advance_s))


def _delaying(to_s: int) -> Callable[[Limits], Limits]:
    return lambda limits: replace(limits, max_delay_s=max(to_s, limits.max_delay_s))


def _least_s(raised_to: Callable[[int], Request]) -> int | None:
    """In whole minutes."""
    too_few, enough = 0, _MOST_MINUTES
    if not has_known_plan(raised_to(enough * _MINUTE_S)):
        return None
    while enough - too_few > 1:
        minutes = (too_few + enough) // 2
        is_enough = has_known_plan(raised_to(minutes * _MINUTE_S))
        too_few, enough = (too_few, minutes) if is_enough else (minutes, enough)
    return enough * _MINUTE_S


def _with_limits(request: Request, trains: Set[int], change: Callable[[Limits], Limits]) -> Request:
    changed = (
        replace(train, limits=change(train.limits)) if number in trains else train
        for number, train in enumerate(request.trains)
    )
    return replace(request, trains=tuple(changed))


def _with_gap(request: Request, to_s: int) -> Request:
    """A gap binds fixed trains too."""

    def raised(train: Train) -> Train:
        gap_s = train.limits.max_gap_s
        limits = replace(train.limits, max_gap_s=None if gap_s is None else max(gap_s, to_s))
        return replace(train, limits=limits)

    trains, fixed = (tuple(map(raised, each)) for each in (request.trains, request.fixed_trains))
    return replace(request, trains=trains, fixed_trains=fixed)


def _not_keeping(request: Request) -> Request:
    return replace(request, options=replace(request.options, keep_current=False))
