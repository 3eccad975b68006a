"""Health, readiness and metrics."""

from collections.abc import Iterator
from itertools import accumulate

from flask import Response
from marshmallow import Schema, fields
from prometheus_client import CONTENT_TYPE_PLAIN_0_0_4, Metric, generate_latest
from prometheus_client.core import CounterMetricFamily, GaugeMetricFamily, HistogramMetricFamily
from prometheus_client.registry import Collector

from schemas.value_schema import about
from service.backend import backend
from service.problems import refusal
from service.routes import ApiRoutes
from worker.job import Status
from worker.room import NoRoomError, Usage
from worker.store import SOLVE_BUCKETS_S

routes = ApiRoutes("operations", __name__, description="For monitors. These need no key.")


class HealthSchema(Schema):
    status = fields.String(required=True)
    workers = fields.Integer(**about("Readiness only: live workers.", required=False))


@routes.serves("GET /healthz", HealthSchema, security=[])
def get_health() -> dict[str, str]:
    """The API process is alive."""
    return {"status": "ok"}


@routes.serves("GET /readyz", HealthSchema, [503], security=[])
def get_readiness() -> dict[str, str | int]:
    """Redis answers and has room for a job, and a worker is alive."""
    census, room = backend().store.census(), backend().store.usage().tightest()
    if room and census.reserved_bytes > room.left:
        raise NoRoomError(room.cause)
    if not census.workers:
        raise refusal(503, "no_worker")
    return {"status": "ready", "workers": census.workers}


@routes.serves("GET /metrics", "text/plain", [503], security=[])
def get_metrics() -> Response:
    """Prometheus metrics for the whole service."""
    return Response(generate_latest(_FromRedis()), content_type=CONTENT_TYPE_PLAIN_0_0_4)


class _FromRedis(Collector):
    """The figures live in Redis, so every API process on every machine gives the same ones."""

    def collect(self) -> Iterator[Metric]:
        census = backend().store.census()
        for name, meaning, value in (
            ("queue_depth", "Jobs that wait for a worker.", census.queued),
            ("oldest_queued_job_age_seconds", "Since it was submitted.", census.oldest_queued_s),
            ("jobs_running", "Jobs that a worker holds.", census.running),
            ("workers", "Workers heard from within the lease.", census.workers),
            ("jobs_stored", "Jobs in Redis, finished ones included.", census.stored),
        ):
            yield GaugeMetricFamily(f"lastlink_{name}", meaning, value)
        yield from _room(backend().store.usage(), census.reserved_bytes)
        for name, meaning, count in (
            ("jobs_submitted", "Jobs accepted.", "submitted"),
            ("lost_attempts", "Attempts whose worker vanished.", "lost_attempts"),
            ("jobs_evicted", "Jobs whose record Redis was found to have dropped.", "evicted"),
        ):
            yield CounterMetricFamily(f"lastlink_{name}", meaning, census.counts.get(count, 0))
        ended = CounterMetricFamily("lastlink_jobs_finished", "Jobs ended.", labels=["outcome"])
        for status in Status:
            if status.is_final:
                ended.add_metric([status.value], census.counts.get(status, 0))
        yield ended
        solves = accumulate(census.counts.get(f"solves:{most}", 0) for most in SOLVE_BUCKETS_S)
        edges = [str(float(most)).replace("inf", "+Inf") for most in SOLVE_BUCKETS_S]
        yield HistogramMetricFamily(
            "lastlink_solve_seconds",
            "Wall time of the solves that gave a result.",
            buckets=list(zip(edges, solves, strict=True)),
            sum_value=census.counts.get("solve_ms", 0) / 1000,
        )
        yield from backend().tally.metrics()


def _room(usage: Usage, reserved_bytes: int) -> Iterator[Metric]:
    if usage.memory_bytes is not None:
        yield GaugeMetricFamily("lastlink_redis_memory_bytes", "Redis's use.", usage.memory_bytes)
    left = GaugeMetricFamily("lastlink_room_bytes", "Until jobs are refused.", labels=["kind"])
    for kind in sorted({room.kind for room in usage.rooms}):
        least = min(room.left for room in usage.rooms if room.kind == kind)
        left.add_metric([kind], least - reserved_bytes)
    yield left
