"""Jobs through two workers, while workers and Redis are killed and Redis fails over."""

import sys
import threading
import time
from collections import Counter
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from pathlib import Path
from random import Random
from tempfile import TemporaryDirectory
from typing import Any

import click
import psutil

from benchmarks.failover import ReplicatedRedis
from benchmarks.metro import metro
from benchmarks.runs import print_table
from benchmarks.stack import FINAL, Program, Server, Stack, wait_for
from schemas.load import load_request
from schemas.result_schema import dump_result
from solver.solve import solve
from solver.warm import compile_all
from worker.job import ErrorCode
from worker.store import MOST_LOSSES

LEASE_S = 2
_REPEATABLE = {"algorithm": "ga", "generations": 8, "threads": 1, "time_limit_s": 600}
_EVEN_DEMAND = [{"passengers": 1, "periods": [{"from": "22:00", "until": "24:00"}]}]
_REQUESTS = [metro(10, seed) | {"options": _REPEATABLE} for seed in range(3)] + [
    metro(4, seed)
    | {"demand": _EVEN_DEMAND, "max_total_delay_s": 1_200}
    | {"options": _REPEATABLE | {"model": "journeys", "generations": 1}}
    for seed in range(2)
]


@click.command()
@click.option("--jobs", default=500, show_default=True, type=click.IntRange(1, 10_000))
@click.option("--seed", default=1, show_default=True)
@click.option("--most-seconds", default=3_600, show_default=True)
def main(jobs: int, seed: int, most_seconds: int) -> None:
    """Exits 1 if any job is lost, stuck, wrong, finished twice or failed without cause."""
    compile_all()
    # The same seed and generations repeat exactly, so each job's right answer is known.
    answers = [_essence(dump_result(solve(load_request(each)))) for each in _REQUESTS]
    with (
        TemporaryDirectory() as folder,
        Stack(Path(folder)) as stack,
        ThreadPoolExecutor(1) as pool,
    ):
        redis = ReplicatedRedis(stack)
        api = stack.serve(slots=0, redis_url=redis.url)
        workers = [stack.worker(redis_url=redis.url, lease_s=LEASE_S) for _ in range(2)]
        api.await_workers(2)
        started, calm, first_ends = time.monotonic(), threading.Event(), {}
        end = started + most_seconds
        havoc = pool.submit(_wreak_havoc, Random(seed), redis, workers, calm)
        try:
            accepted = _drive(api, jobs, first_ends, lambda: havoc.done() or time.monotonic() > end)
        finally:
            calm.set()
        blows, took = havoc.result(), time.monotonic() - started
        found = [api.job(job_id) for job_id in accepted]
        census = redis.primary.store.census()
        logged = Counter(each["job_id"] for end in FINAL for each in stack.events(f"job.{end}"))
        ended = sum(job.get("status") in FINAL for job in found)
        results = {
            nth: _essence(api.result(job["id"]))
            for nth, job in enumerate(found)
            if job.get("status") == "succeeded"
        }
        troubles = {
            "never accepted": jobs - len(accepted),
            "lost": sum("id" not in job for job in found),
            "stuck": sum(job.get("status") in ("queued", "running") for job in found),
            "accepted twice": census.counts["submitted"] - len(accepted),
            "finished twice": max(
                sum(census.counts.get(end, 0) for end in FINAL) - ended,
                sum(count > 1 for count in logged.values()),
                sum(first_ends.get(job.get("id"), job) != job for job in found),
            ),
            "failed without cause": sum(
                job["error_code"] != ErrorCode.WORKER_LOST or job["attempts"] < MOST_LOSSES
                for job in found
                if job.get("status") == "failed"
            ),
            "wrong": sum(each != answers[nth % len(answers)] for nth, each in results.items()),
        }
    models = Counter(each["model"] for each in results.values())
    figures = {"jobs": jobs, "seconds": round(took), "journeys results": models["journeys"]}
    figures["reruns"] = sum(bool(job.get("parent")) for job in found)
    figures |= sorted(blows.items())
    figures["attempts lost and made again"] = census.counts.get("lost_attempts", 0)
    figures |= {end: census.counts.get(end, 0) for end in ("succeeded", "failed")}
    print_table("Soak", ["", "count"], ([key, str(n)] for key, n in (figures | troubles).items()))
    sys.exit(any(troubles.values()))


def _essence(result: dict[str, Any]) -> dict[str, Any]:
    return {part: result.get(part) for part in ("model", "timetable", "journeys")}


def _drive(
    api: Server, jobs: int, first_ends: dict[str, object], must_stop: Callable[[], bool]
) -> list[str]:
    """Keeps a few jobs open, so that submits meet the outages too. Returns the accepted ids."""
    accepted: list[str] = []
    while len(first_ends) < jobs and not must_stop():
        while len(accepted) < min(jobs, len(first_ends) + 16):
            nth = len(accepted)
            path, body = _call_for(nth, accepted)
            reply = api.call("POST", path, json=body, headers={"Idempotency-Key": str(nth)})
            if reply.status_code == 503:
                break
            reply.raise_for_status()
            accepted.append(reply.json()["id"])
        for job_id in [each for each in accepted if each not in first_ends]:
            if (job := api.job(job_id))["status"] in (*FINAL, 404):
                first_ends[job_id] = job
            elif job["status"] != "running":
                break
        time.sleep(0.2)
    return accepted


def _call_for(nth: int, accepted: list[str]) -> tuple[str, dict[str, Any]]:
    """Every third job is a rerun of the one before, patched into the request that is due."""
    request = _REQUESTS[nth % len(_REQUESTS)]
    if nth % 3 < 2:
        return "/v1/jobs", request
    return f"/v1/jobs/{accepted[-1]}/rerun", _patch(_REQUESTS[(nth - 1) % len(_REQUESTS)], request)


def _patch(old: Any, new: Any) -> Any:
    if not isinstance(old, dict) or not isinstance(new, dict):
        return new
    return {
        key: _patch(old.get(key), new.get(key)) for key in old | new if old.get(key) != new.get(key)
    }


def _wreak_havoc(
    dice: Random, redis: ReplicatedRedis, workers: list[Program], calm: threading.Event
) -> Counter[str]:
    def restart(program: Program) -> None:
        if program.process.poll() is not None:
            raise RuntimeError(f"This ended of its own accord:\n{program.log.read_text()[-4_000:]}")
        program.kill()
        time.sleep(dice.uniform(0, 3))
        program.start()

    def kill_a_slot() -> None:
        slots = wait_for(lambda: calm.is_set() or _working_slots(workers))
        if slots is not True:
            with suppress(psutil.NoSuchProcess):
                dice.choice(slots).kill()

    blows = {
        "kills of Redis": lambda: restart(redis.primary),
        "kills of a worker": lambda: restart(dice.choice(workers)),
        "kills of a job slot": kill_a_slot,
        "failovers": redis.fail_over,
    }
    dealt: Counter[str] = Counter()
    # In rounds, so that even a short run meets each of them.
    while True:
        for name in dice.sample(list(blows), len(blows)):
            if calm.wait(dice.uniform(2, 6)):
                return dealt
            blows[name]()
            dealt[name] += 1


def _working_slots(workers: list[Program]) -> list[psutil.Process]:
    """Those that have taken a job. Celery exits if its first slot dies as it starts."""
    time.sleep(0.2)
    working = {event["pid"] for worker in workers for event in worker.events("job.started")}
    return [slot for worker in workers for slot in worker.family()[1:] if slot.pid in working]


if __name__ == "__main__":
    main()
