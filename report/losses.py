"""Who must leave earlier, gathered by cause: one broken connection costs many pairs."""

from collections import defaultdict
from math import fsum
from typing import NamedTuple

from schemas.result import BrokenChange, EarlierJourney, Journeys


class Loss(NamedTuple):
    broken: BrokenChange
    pairs: int
    riders: float


def losses(journeys: Journeys) -> list[Loss]:
    """Of the pairs that the result lists. The costliest connection first."""
    by_cause: dict[BrokenChange, list[EarlierJourney]] = defaultdict(list)
    for pair in journeys.earlier:
        if pair.broken:
            by_cause[pair.broken].append(pair)
    found = (
        Loss(broken, len(pairs), fsum(pair.riders_lost for pair in pairs))
        for broken, pairs in by_cause.items()
    )
    return sorted(found, key=lambda loss: -loss.riders)
