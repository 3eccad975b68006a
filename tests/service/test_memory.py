"""A download holds a result's text, and never its matrices parsed. Allocations are counted."""

import tracemalloc

import pytest

from benchmarks.stack import Stack
from schemas.caps import Caps
from schemas.json_input import encode_json
from schemas.load import load_request
from schemas.result import Progress
from schemas.result_schema import dump_result
from service.app import create_app
from service.settings import ApiSettings
from solver.solve import solve
from tests.report.towns import budgeted
from worker.job import Status

STATIONS = 400


@pytest.fixture(scope="module")
def stored(tmp_path_factory):
    """A client, the job's address, and the size of its result."""
    matrix = [[80_000 + to % 5 for to in range(STATIONS)]] * STATIONS
    latest = {"stations": [*map(str, range(STATIONS))], "today": matrix, "plan": matrix}
    result = dump_result(solve(load_request(budgeted()))) | {"latest_departures": latest}
    with Stack(tmp_path_factory.mktemp("memory")) as stack:
        store = stack.redis().store
        job, _ = store.submit(budgeted())
        store.finish(store.claim(), Status.SUCCEEDED, result, Progress(1, 1, 1, 1))
        client = create_app(store, Caps(), ApiSettings()).test_client()
        yield client, f"/v1/jobs/{job.id}", len(encode_json(result))


@pytest.mark.slow
@pytest.mark.parametrize(
    ("part", "times_the_result"),
    [("result", 1), ("result.xlsx", 3), ("timetable.csv", 3), ("latest.csv", 3)],
)
def test_a_download_takes_memory_in_proportion_to_the_results_text(stored, part, times_the_result):
    client, job, size = stored
    client.get(f"{job}/result.xlsx").close()
    tracemalloc.start()
    try:
        with client.get(f"{job}/{part}", buffered=False) as reply:
            assert sum(map(len, reply.response)) == reply.content_length
        _, peak = tracemalloc.get_traced_memory()
    finally:
        tracemalloc.stop()
    assert reply.status_code == 200
    assert peak < times_the_result * size
