"""The wait for a first answer, beside an earlier commit. The two take turns on one host."""

import json
import subprocess
import sys
import time
from collections.abc import Callable, Iterator
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory, mkdtemp

import click

from benchmarks.evening import evening
from benchmarks.runs import Trial, print_table, seconds
from benchmarks.stack import Stack, environment

ROOT = Path(__file__).parents[1]
_PACKAGES = ("formats", "lastlink", "report", "schemas", "service", "solver", "worker")
_WARM_RUNS = 9
_COLD_PATIENCE_S = 900


class Checkout:
    def __init__(self, root: Path, scratch: Path) -> None:
        self._root, self._scratch = root, scratch
        # An earlier commit refuses the fields that the example has gained since.
        self._city = root / "examples/city.json"
        # As an install would.
        subprocess.run([sys.executable, "-m", "compileall", "-q", *_PACKAGES], cwd=root, check=True)
        self._empty_the_cache()

    def solve(self, request: Path, *flags: object) -> tuple[float, bytes]:
        command, started = [*self._lastlink, "solve", request, *map(str, flags)], time.monotonic()
        run = subprocess.run(command, env=environment(), capture_output=True, check=True)
        return time.monotonic() - started, run.stdout

    def first_solve_s(self) -> float:
        self._empty_the_cache()
        return self.solve(self._city)[0]

    def first_job_s(self) -> float:
        self._empty_the_cache()
        with Stack(Path(mkdtemp(dir=self._scratch))) as programs:
            started, server = time.monotonic(), programs.serve(1, self._lastlink)
            job_id = server.submit(json.loads(self._city.read_bytes()))
            while server.job(job_id)["status"] in ("queued", "running"):
                # Polling any faster would take a core from the compiler.
                time.sleep(0.25)
                assert time.monotonic() < started + _COLD_PATIENCE_S
            assert server.job(job_id)["status"] == "succeeded"
            return time.monotonic() - started

    def later_solve_s(self) -> float:
        return self.solve(self._city, "--time-limit", 0.3)[0]

    def search(self, request: Path, seed: int, limit_s: float) -> Trial:
        flags = "--seed", seed, "--time-limit", limit_s, "-o", "-"
        result = json.loads(self.solve(request, *flags)[1])
        today = result["passengers"]["current"]
        return Trial([(at["seconds"], at["best"] - today) for at in result["convergence"]])

    def _empty_the_cache(self) -> None:
        cache = mkdtemp(dir=self._scratch)
        settings = f"PYTHONPATH={self._root}", f"NUMBA_CACHE_DIR={cache}", f"XDG_CACHE_HOME={cache}"
        self._lastlink = ["env", *settings, sys.executable, "-P", "-m", "lastlink"]


@click.command()
@click.argument("folder", required=False, type=click.Path(True, file_okay=False, path_type=Path))
@click.option("--beside", default="e8acaa7", show_default=True, help="The commit to compare with.")
@click.option("--seeds", default=5, show_default=True)
@click.option("--time-limit", "limit_s", default=5.0, show_default=True)
def main(folder: Path | None, beside: str, seeds: int, limit_s: float) -> None:
    """The search is timed on the evenings in FOLDER, or else on generated ones."""
    with TemporaryDirectory() as name:
        scratch = Path(name)
        (earlier := scratch / "earlier").mkdir()
        archive = subprocess.check_output(["git", "archive", beside], cwd=ROOT)
        subprocess.run(["tar", "-x"], input=archive, cwd=earlier, check=True)
        both = [Checkout(root, scratch) for root in (earlier, ROOT)]
        if folder is None:
            for lines in (10, 24):
                (scratch / f"evening-{lines}.json").write_text(json.dumps(evening(lines, 1)))
        requests = sorted((folder or scratch).glob("*.json"))
        header = ["seconds", beside, "now", "ratio"]
        print_table("Starting, on the example.", header, _starts(both))
        rows = (_search(both, each, seeds, limit_s) for each in requests)
        print_table("To 99% of the gain that both reach, as a median over seeds.", header, rows)


def _starts(both: list[Checkout]) -> Iterator[list[str]]:
    measures: list[tuple[str, Callable[[Checkout], float], int]] = [
        ("the first job of `lastlink serve`", Checkout.first_job_s, 1),
        ("the first `lastlink solve`", Checkout.first_solve_s, 1),
        ("a later one, with `--time-limit 0.3`", Checkout.later_solve_s, _WARM_RUNS),
    ]
    for name, measure, runs in measures:
        yield _row(name, [[*map(measure, both)] for _ in range(runs)])


def _search(both: list[Checkout], request: Path, seeds: int, limit_s: float) -> list[str]:
    turns = []
    for seed in range(seeds):
        trials = [each.search(request, seed, limit_s) for each in both]
        target = 0.99 * min(each.value for each in trials)
        turns.append([each.seconds_to(target) for each in trials])
    return _row(request.stem, turns)


def _row(name: str, turns: list[list[float]]) -> list[str]:
    before, now = map(median, zip(*turns, strict=True))
    return [name, seconds(before), seconds(now), f"{now / before:.2f}"]


if __name__ == "__main__":
    main()
