"""Jobs through two workers on loopback, while workers and Redis are killed at random."""

import os
import signal
import sys
import threading
import time
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from pathlib import Path
from random import Random
from tempfile import TemporaryDirectory

import click

from benchmarks.metro import metro
from benchmarks.runs import print_table
from benchmarks.stack import FINAL, Program, RedisServer, Server, Stack
from schemas.load import load_request
from schemas.result_schema import dump_result
from solver.solve import solve
from solver.warm import warm_up
from worker.job import ErrorCode
from worker.store import MOST_LOSSES

LEASE_S = 2
_REQUESTS = [
    metro(10, seed)
    | {"options": {"algorithm": "ga", "generations": 60, "threads": 1, "time_limit_s": 60}}
    for seed in range(5)
]


@click.command()
@click.option("--jobs", default=500, show_default=True, type=click.IntRange(1, 10_000))
@click.option("--seed", default=1, show_default=True)
@click.option("--most-seconds", default=1_800, show_default=True)
def main(jobs: int, seed: int, most_seconds: int) -> None:
    """Exits 1 if any job is lost, stuck, wrong, finished twice or failed without cause."""
    warm_up()
    # The same seed and generations repeat exactly, so each job's right answer is known.
    answers = [dump_result(solve(load_request(each)))["timetable"] for each in _REQUESTS]
    with (
        TemporaryDirectory() as folder,
        Stack(Path(folder)) as stack,
        ThreadPoolExecutor(1) as pool,
    ):
        redis = stack.redis()
        api = stack.serve(slots=0, redis_url=redis.url)
        workers = [stack.worker(redis_url=redis.url, lease_s=LEASE_S) for _ in range(2)]
        api.await_workers(2)
        started, calm, first_ends = time.monotonic(), threading.Event(), {}
        havoc = pool.submit(_kill_at_random, Random(seed), redis, workers, calm)
        try:
            accepted = _drive(api, jobs, first_ends, started + most_seconds)
        finally:
            calm.set()
        kills, took = havoc.result(), time.monotonic() - started
        found = [api.job(job_id) for job_id in accepted]
        census = redis.store.census()
        logged = Counter(each["job_id"] for end in FINAL for each in stack.events(f"job.{end}"))
        ended = sum(job.get("status") in FINAL for job in found)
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
            "wrong": sum(
                api.result(job["id"])["timetable"] != answers[nth % len(answers)]
                for nth, job in enumerate(found)
                if job.get("status") == "succeeded"
            ),
        }
    figures = {"jobs": jobs, "seconds": round(took)} | {
        f"kills of {k}": n for k, n in sorted(kills.items())
    }
    figures["attempts lost and made again"] = census.counts.get("lost_attempts", 0)
    figures |= {end: census.counts.get(end, 0) for end in ("succeeded", "failed")}
    print_table("Soak", ["", "count"], ([key, str(n)] for key, n in (figures | troubles).items()))
    sys.exit(any(troubles.values()))


def _drive(api: Server, jobs: int, first_ends: dict[str, object], deadline: float) -> list[str]:
    """Keeps a few jobs open, so that submits meet the outages too. Returns the accepted ids."""
    accepted: list[str] = []
    while len(first_ends) < jobs and time.monotonic() < deadline:
        while len(accepted) < min(jobs, len(first_ends) + 8):
            nth = len(accepted)
            key, request = {"Idempotency-Key": str(nth)}, _REQUESTS[nth % len(_REQUESTS)]
            reply = api.call("POST", "/v1/jobs", json=request, headers=key)
            if reply.status_code == 503:
                break
            reply.raise_for_status()
            accepted.append(reply.json()["id"])
        for job_id in set(accepted) - first_ends.keys():
            if (job := api.job(job_id))["status"] in (*FINAL, 404):
                first_ends[job_id] = job
        time.sleep(0.2)
    return accepted


def _kill_at_random(
    dice: Random, redis: RedisServer, workers: list[Program], calm: threading.Event
) -> Counter[str]:
    kills: Counter[str] = Counter()
    while not calm.wait(dice.uniform(1, 4)):
        victim, worker = dice.choice(["Redis", "a worker", "a job slot"]), dice.choice(workers)
        if victim == "a job slot":
            slots = worker.family()[1:]
            if not slots:
                continue
            with suppress(ProcessLookupError):
                os.kill(slots[0].pid, signal.SIGKILL)
        else:
            program = redis if victim == "Redis" else worker
            program.kill()
            time.sleep(dice.uniform(0, 3))
            program.start()
        kills[victim] += 1
    return kills


if __name__ == "__main__":
    main()
