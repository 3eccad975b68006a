"""Whatever state its cache is in, a kernel runs its own code. Each run is a process of its own."""

import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

from benchmarks.stack import PATIENCE_S, environment
from schemas.arrays import Floats, Ints
from solver.jit import Struct
from solver.jit.functions import Compiled
from solver.jit.layouts import layout_of
from tests.mounts import read_only, small_disk, with_mounts

pytestmark = pytest.mark.slow

KERNELS = """
from factor import scaled
from solver.jit import kernel

@kernel
def double(number: int) -> int:
    return scaled(number)

@kernel
def following(number: int) -> int:
    return number + 1
"""
FACTOR = """
from solver.jit import helper

FACTOR = 2

@helper
def scaled(number):
    return FACTOR * number
"""
PROGRAM = """
import sys, kernels
from solver.jit.functions import load

kernel, reports = getattr(kernels, sys.argv[1]), []
load([kernel], reports.append)
print(kernel(21), "compiled" if reports else "loaded")
"""


@pytest.fixture
def run(tmp_path):
    (tmp_path / "kernels.py").write_text(KERNELS)
    (tmp_path / "factor.py").write_text(FACTOR)

    def run(*mounts, kernel="double", first=""):
        command = [sys.executable, "-c", first + PROGRAM, kernel]
        folders = {"XDG_CACHE_HOME": f"{tmp_path}/home", "NUMBA_CACHE_DIR": f"{tmp_path}/chosen"}
        folders["PYTHONPATH"] = os.pathsep.join(map(str, (Path(__file__).parents[2], tmp_path)))
        return subprocess.check_output(
            with_mounts(command, *mounts) if mounts else command,
            env=environment() | folders | {"PYTHONDONTWRITEBYTECODE": "1"},
            text=True,
            timeout=PATIENCE_S,
        ).strip()

    return run


def test_a_read_only_cache_is_read_and_a_damaged_one_made_anew(run, tmp_path):
    assert run(read_only(tmp_path)) == "42 compiled"
    assert run() == "42 compiled"
    assert run(read_only(tmp_path)) == "42 loaded"
    [stored] = (tmp_path / "chosen/kernels").iterdir()
    stored.write_bytes(stored.read_bytes()[:-1])
    assert run() == "42 compiled"


def test_an_edit_recompiles_only_what_depends_on_it(run, tmp_path):
    run(), run(kernel="following")
    (tmp_path / "factor.py").write_text("# A remark.\n" + FACTOR)
    assert run() == "42 loaded"
    (tmp_path / "factor.py").write_text(FACTOR.replace("= 2", "= 3"))
    assert (run(), run(kernel="following")) == ("63 compiled", "22 loaded")


def test_a_failed_write_never_leaves_old_code_in_use(run, tmp_path):
    assert run() == "42 compiled"
    (tmp_path / "factor.py").write_text(FACTOR.replace("= 2", "= 3"))
    # As on a nearly full disk, files can be made, but a kernel does not fit in one.
    small_files = "import resource; resource.setrlimit(resource.RLIMIT_FSIZE, (4096, 4096))"
    assert run(first=small_files) == "63 compiled"
    assert [*tmp_path.rglob("*.partial")] == []
    assert run() == "63 compiled"


def test_bounds_checking_finds_a_helpers_negative_index(run, tmp_path, monkeypatch, capfd):
    (tmp_path / "factor.py").write_text(FACTOR.replace("FACTOR * number", "number[-1]"))
    kernels = "import numpy\n" + KERNELS.replace("(number)", "(numpy.zeros(number))")
    (tmp_path / "kernels.py").write_text(kernels)
    monkeypatch.setenv("NUMBA_BOUNDSCHECK", "1")
    with pytest.raises(subprocess.CalledProcessError):
        run()
    assert "IndexError" in capfd.readouterr().err


def test_the_users_cache_stands_in_for_a_full_one(run, tmp_path):
    assert run(small_disk(tmp_path / "chosen", "4k")) == "42 compiled"
    assert run() == "42 loaded"


def plain(number):
    return number


def test_a_kernel_may_use_nothing_whose_edits_would_go_unseen():
    with pytest.raises(TypeError, match="plain"):
        _ = Compiled(lambda number: plain(number)).digest


class Pair(Struct):
    counts: Ints
    shares: Floats


@pytest.mark.parametrize("counts", [np.zeros(4), np.zeros((2, 2), int), np.zeros(4, int)[::2]])
def test_an_array_of_another_layout_never_reaches_a_kernel(counts):
    with pytest.raises(TypeError, match="contiguous"):
        layout_of(Pair).argument(Pair(counts, np.zeros(4)))
