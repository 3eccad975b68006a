"""An upper bound by sequential message passing (SRMP), which also rules out slots.

A factor passes what it earns to its members, as a message to each. An event's *belief* is what
it earns alone, less its spending at a price, plus its messages. Once no factor keeps anything,
no plan within the budget beats the best beliefs plus the budget at that price.
"""

import numpy as np

from schemas.arrays import Flags, Floats, Ints, Records, Table
from solver.jit import Struct, helper, kernel
from solver.journeys.bound.factors import Factors


class FactorDual(Struct):
    shut: Floats
    """By slot: 0, or -inf once it is ruled out."""
    regret: Floats
    """By slot: how far its belief lay below the event's best."""
    low: Ints
    high: Ints
    """By event: its open slots lie from `low` to before `high`."""
    messages: Floats
    least: Floats
    """By member: its least message."""
    best: Floats
    """By option: the most that it keeps beyond those, or NaN if that is not known."""
    forward: Table[Floats]
    backward: Table[Floats]
    """Scratch: a chain's best up to each slot of a step, and on from it. Rows alternate."""
    through: Floats
    """Scratch: the best of any chain through each slot of one member."""


def dual_of(factors: Factors) -> FactorDual:
    sizes = np.diff(factors.slot_start)
    return FactorDual(
        shut=np.zeros_like(factors.own),
        regret=np.zeros_like(factors.own),
        low=np.zeros_like(sizes),
        high=np.zeros_like(sizes),
        messages=np.zeros(factors.message_start[-1]),
        least=np.zeros(len(factors.member_event)),
        best=np.zeros(len(factors.options)),
        forward=np.zeros((2, sizes.max())),
        backward=np.zeros((2, sizes.max())),
        through=np.zeros(sizes.max()),
    )


@kernel
def sweep(
    factors: Factors, dual: FactorDual, price: float, rising: bool, most_regret: float, halt: Flags
) -> float:
    """Each event in turn takes all from its factors, and hands it to those with members to come.

    Return the sum of the best beliefs: inf if halted, and -inf if no plan is left.
    """
    count, total = len(dual.low), 0.0
    for option in range(len(dual.best)):
        dual.best[option] = np.nan
    for event in range(count):
        _trim(factors, dual, event)
    for member in range(len(dual.least)):
        _note_least(factors, dual, member)
    for turn in range(count):
        if halt[0]:
            return np.inf
        event = turn if rising else count - 1 - turn
        total += _take_turn(factors, dual, event, price, rising, most_regret)
        if total == -np.inf:
            break
    return total


@helper
def _take_turn(
    factors: Factors, dual: FactorDual, event: int, price: float, rising: bool, most_regret: float
) -> float:
    start, low, high = factors.slot_start[event], dual.low[event], dual.high[event]
    belief, shut = dual.regret[start + low : start + high], dual.shut[start + low : start + high]
    for slot in range(high - low):
        own = factors.own[start + low + slot] - price * factors.spent[start + low + slot]
        belief[slot] = own + shut[slot]
    memberships = factors.memberships[
        factors.membership_start[event] : factors.membership_start[event + 1]
    ]
    ahead = behind = 0
    for member in memberships:
        _collect(factors, dual, member, belief)
        ahead += _has_more(factors, member, rising)
        behind += _has_more(factors, member, not rising)
    top = _most(belief)
    for slot in range(high - low):
        regret = top - belief[slot]
        is_open = regret < most_regret
        belief[slot], shut[slot] = regret if is_open else 0.0, 0.0 if is_open else -np.inf
    for member in memberships:
        if _has_more(factors, member, rising):
            message = dual.messages[factors.message_start[member] + low :]
            share = 1 / max(ahead, behind)
            for slot in range(high - low):
                message[slot] += share * belief[slot]
    _trim(factors, dual, event)
    for member in memberships:
        _note_least(factors, dual, member)
    return top


@helper
def _collect(factors: Factors, dual: FactorDual, member: int, belief: Floats) -> None:
    """Make the message all that the factor can give for each slot, and add it to the belief."""
    factor, event = factors.member_factor[member], factors.member_event[member]
    low, high, through = dual.low[event], dual.high[event], dual.through
    for slot in range(low, high):
        through[slot] = -np.inf
    without, sent = factors.otherwise[factor], 0.0
    for nth in range(factors.option_start[factor], factors.option_start[factor + 1]):
        option = factors.options[nth]
        steps, place = factors.steps[option["first_step"] : option["end_step"]], -1
        for position in range(len(steps)):
            place = position if steps[position]["member"] == member else place
        if place >= 0:
            _through(factors, dual, steps, place, option["table"])
            dual.best[nth] = np.nan
        else:
            if np.isnan(dual.best[nth]):
                first, end = _forward(factors, dual, steps, option["table"], True)
                dual.best[nth] = _most(dual.forward[(len(steps) - 1) % 2, first:end])
            without = max(without, dual.best[nth])
    for other in range(factors.member_start[factor], factors.member_start[factor + 1]):
        sent += dual.least[other] if other != member else 0.0
    message, through = dual.messages[factors.message_start[member] + low :], through[low:high]
    for slot in range(high - low):
        given = (through[slot] if through[slot] > without else without) - sent
        belief[slot] += given
        message[slot] = given if belief[slot] > -np.inf else message[slot]


@helper
def _through(factors: Factors, dual: FactorDual, steps: Records, place: int, table: int) -> None:
    """Raise `through` to the best of this chain through each slot of the step at `place`."""
    low, high = _forward(factors, dual, steps[: place + 1], table, False)
    before, through = dual.forward[place % 2], dual.through
    first = end = 0
    for nth in range(len(steps) - 1, place - 1, -1):
        later, here = dual.backward[1 - nth % 2], dual.backward[nth % 2]
        after, after_end = end - 1, first
        is_last = nth == len(steps) - 1
        best, gap = 0.0 if is_last else -np.inf, 0 if is_last else steps[nth + 1]["gap"]
        first, end = _span(factors, dual, steps[nth])
        for slot in range(end - 1, first - 1, -1):
            while after >= after_end and after >= slot + gap:
                best, after = later[after] if later[after] > best else best, after - 1
            here[slot] = best
        if nth > place:
            _add_rest(factors, dual, steps[nth]["member"], here, first, end)
    before, through = before[low:high], through[low:high]
    beyond = dual.backward[place % 2, low:high]
    for slot in range(high - low):
        whole = before[slot] + beyond[slot]
        through[slot] = whole if whole > through[slot] else through[slot]


@helper
def _forward(
    factors: Factors, dual: FactorDual, steps: Records, table: int, with_last: bool
) -> tuple[int, int]:
    """Fill `forward` along the chain, and return the slots of its last step."""
    low = high = 0
    for nth in range(len(steps)):
        earlier, here = dual.forward[1 - nth % 2], dual.forward[nth % 2]
        before, before_end = low, high
        best, gap = -np.inf, steps[nth]["gap"]
        low, high = _span(factors, dual, steps[nth])
        if nth:
            for slot in range(low, high):
                while before < before_end and before <= slot - gap:
                    best, before = earlier[before] if earlier[before] > best else best, before + 1
                here[slot] = best
        else:
            earned, into = factors.tables[table + low : table + high], here[low:high]
            for slot in range(high - low):
                into[slot] = earned[slot]
        if with_last or nth < len(steps) - 1:
            _add_rest(factors, dual, steps[nth]["member"], here, low, high)
    return low, high


@helper
def _add_rest(
    factors: Factors, dual: FactorDual, member: int, row: Floats, low: int, high: int
) -> None:
    shut = dual.shut[factors.slot_start[factors.member_event[member]] + low :]
    message = dual.messages[factors.message_start[member] + low :]
    least, row = dual.least[member], row[low:]
    for slot in range(high - low):
        row[slot] += least - message[slot] + shut[slot]


@helper
def _note_least(factors: Factors, dual: FactorDual, member: int) -> None:
    event, least = factors.member_event[member], np.inf
    shut = dual.shut[factors.slot_start[event] + dual.low[event] :]
    message = dual.messages[factors.message_start[member] :][dual.low[event] : dual.high[event]]
    for slot, value in enumerate(message):
        least = value if value - shut[slot] < least else least
    dual.least[member] = least if least < np.inf else 0.0


@helper
def _span(factors: Factors, dual: FactorDual, step: np.void) -> tuple[int, int]:
    event = factors.member_event[step["member"]]
    low = min(max(dual.low[event], step["low"]), dual.high[event])
    return low, max(low, min(dual.high[event], step["high"] + 1))


@helper
def _has_more(factors: Factors, member: int, rising: bool) -> bool:
    factor = factors.member_factor[member]
    first, end = factors.member_start[factor], factors.member_start[factor + 1]
    return bool(member != (end - 1 if rising else first))


@helper
def _most(values: Floats) -> float:
    most = -np.inf
    for value in values:
        most = value if value > most else most
    return most


@helper
def _trim(factors: Factors, dual: FactorDual, event: int) -> None:
    shut = dual.shut[factors.slot_start[event] : factors.slot_start[event + 1]]
    low, high = 0, len(shut)
    while low < high and shut[low]:
        low += 1
    while low < high and shut[high - 1]:
        high -= 1
    dual.low[event], dual.high[event] = low, high
