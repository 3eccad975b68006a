"""Where a solve stands: the best plan, the bound above it, and whether to go on."""

import threading
import time
from collections.abc import Callable

import numpy as np

from schemas.arrays import Ints
from schemas.result import StopReason
from solver.problem import Problem


class Standing:
    """The search raises `gain` and the proof lowers `bound`, each from its own thread."""

    def __init__(
        self,
        problem: Problem,
        plan: Ints,
        bound: int,
        deadline: float,
        gain_of: Callable[[Ints], int] | None = None,
    ) -> None:
        self.problem = problem
        self.plan = plan
        self._gain_of = gain_of or problem.gain
        self.gain = self._gain_of(plan)
        self.bound = bound
        self.generation = 0
        self.mean: float | None = None
        self.stop_reason: StopReason | None = None
        self.stopped = threading.Event()
        self.halt = np.zeros(1, np.bool_)
        """`stopped`, in the form that kernels can read."""
        self.history: list[tuple[float, int, int, int, float | None]] = []
        self._deadline = deadline
        self._lock = threading.RLock()
        self._note()

    @property
    def seconds_left(self) -> float:
        return max(0.0, self._deadline - time.monotonic())

    def offer(self, plan: Ints) -> int:
        """Returns its gain. It takes over only if it is better, so that today wins its ties."""
        gain = self._gain_of(plan)
        with self._lock:
            if gain > self.gain:
                self.plan, self.gain = plan, gain
                self._note()
        return gain

    def prove(self, bound: int) -> None:
        """No plan that beats the best one so far earns more than `bound`."""
        with self._lock:
            if max(bound, self.gain) < self.bound:
                self.bound = max(bound, self.gain)
                self._note()

    def end_generation(self, generation: int, mean: float) -> None:
        with self._lock:
            self.generation, self.mean = generation, mean
            # An hour of quick generations would otherwise fill the memory.
            if generation % (1 + generation // 500) == 0:
                self._note()

    def stop(self, reason: StopReason) -> None:
        with self._lock:
            self.stop_reason = self.stop_reason or reason
            self.halt[0] = True
            self.stopped.set()

    def _note(self) -> None:
        self.history.append((time.monotonic(), self.generation, self.gain, self.bound, self.mean))
        if self.gain >= self.bound:
            self.stop(StopReason.OPTIMAL)
