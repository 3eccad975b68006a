"""A solve's time limit and its cancel, as they bear on the work before and after the search."""

import time
from collections.abc import Callable
from math import inf

REPORT_EVERY_S = 0.1
# Preparing hurries once it has taken this share of the time limit, and at least this long.
_PREPARING_SHARE, _LEAST_PREPARING_S = 0.5, 1
# The slow figures may go on this long after a cancel, and this long past the time limit.
_AFTER_A_CANCEL_S, _OVERTIME_S = 1, 2


class Clock:
    def __init__(self, started: float, limit_s: float) -> None:
        self._started, self._limit_s = started, limit_s
        self._cancelled_s, self._reported_s = inf, 0.0

    @property
    def seconds(self) -> float:
        return round(time.monotonic() - self._started, 3)

    @property
    def is_cancelled(self) -> bool:
        return self._cancelled_s < inf

    @property
    def must_hurry(self) -> bool:
        allowed_s = max(_PREPARING_SHARE * self._limit_s, _LEAST_PREPARING_S)
        return self.is_cancelled or self.seconds > allowed_s

    def is_due_to_report(self) -> bool:
        return self.seconds >= self._reported_s + REPORT_EVERY_S

    def note(self, cancels: bool) -> bool:
        """Takes the answer to a report, and returns whether the solve is cancelled."""
        self._reported_s = self.seconds
        if cancels:
            self._cancelled_s = min(self._cancelled_s, self.seconds)
        return self.is_cancelled

    def figures_must_stop(self, report: Callable[[], bool]) -> Callable[[], bool]:
        """Their time counts from the first asking, if the limit has passed by then."""
        ends_s = inf

        def must_stop() -> bool:
            nonlocal ends_s
            ends_s = min(ends_s, max(self.seconds, self._limit_s) + _OVERTIME_S)
            if not self.is_cancelled and self.is_due_to_report():
                report()
            return self.seconds > min(ends_s, self._cancelled_s + _AFTER_A_CANCEL_S)

        return must_stop
