"""Counts and durations of calls. They gather in the process, and go to Redis once a second.

So no call waits for Redis's disk, and /healthz needs no Redis at all.
"""

import threading
from collections import Counter, defaultdict
from collections.abc import Iterator
from itertools import accumulate
from math import inf

from prometheus_client import Metric
from prometheus_client.core import CounterMetricFamily, HistogramMetricFamily
from prometheus_client.utils import floatToGoString
from redis import RedisError

from worker.store import Store

_BUCKETS_S = (0.01, 0.05, 0.25, 1, 5, 15, 60, inf)
_FLUSH_AFTER_S = 1.0


class Tally:
    def __init__(self, store: Store) -> None:
        self._store = store
        self._unsent: Counter[str] = Counter()
        self._lock = threading.Lock()

    def count(self, operation: str, status: int, seconds: float) -> None:
        bucket = next(most for most in _BUCKETS_S if seconds <= most)
        counts = {f"status:{status}": 1, f"within:{bucket}": 1, "time:us": round(1e6 * seconds)}
        self._add({f"{operation}:{figure}": count for figure, count in counts.items()})

    def metrics(self) -> Iterator[Metric]:
        self._flush()
        figures: dict[str, dict[str, int]] = defaultdict(dict)
        for name, count in sorted(self._store.calls().items()):
            operation, _, figure = name.partition(":")
            figures[operation][figure] = count
        calls = CounterMetricFamily("lastlink_calls", "Answered.", labels=["operation", "status"])
        meaning = "Until the reply is ready, without the time that the caller asked to wait."
        times = HistogramMetricFamily("lastlink_call_seconds", meaning, labels=["operation"])
        for operation, own in figures.items():
            for figure, count in own.items():
                if figure.startswith("status:"):
                    calls.add_metric([operation, figure.removeprefix("status:")], count)
            within = accumulate(own.get(f"within:{most}", 0) for most in _BUCKETS_S)
            buckets = [*zip(map(floatToGoString, _BUCKETS_S), within, strict=True)]
            times.add_metric([operation], buckets, own.get("time:us", 0) / 1e6)
        yield from (calls, times)

    def _add(self, counts: dict[str, int]) -> None:
        with self._lock:
            if not self._unsent:
                timer = threading.Timer(_FLUSH_AFTER_S, self._flush)
                timer.daemon = True
                timer.start()
            self._unsent.update(counts)

    def _flush(self) -> None:
        with self._lock:
            counts, self._unsent = self._unsent, Counter()
        try:
            if counts:
                self._store.count_calls(counts)
        except RedisError:
            # The 503s of an outage are the calls most worth counting.
            self._add(counts)
