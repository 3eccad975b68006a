"""Whatever state its cache is in, a kernel runs. Each run here is a process of its own."""

import subprocess
import sys
from pathlib import Path

import pytest

from benchmarks.stack import PATIENCE_S, environment
from tests.mounts import read_only, small_disk, with_mounts

PROGRAM = """
from solver.jit import kernel

@kernel
def double(number):
    return 2 * number

print(double(21), "loaded" if double.stats.cache_hits else "compiled")
"""


@pytest.fixture
def run(tmp_path):
    (program := tmp_path / "code/program.py").parent.mkdir()
    program.write_text(PROGRAM)

    def run(*mounts, chosen=""):
        command = [sys.executable, program]
        folders = {"XDG_CACHE_HOME": f"{tmp_path}/home", "NUMBA_CACHE_DIR": str(chosen)}
        folders |= {"HOME": f"{tmp_path}/home", "PYTHONPATH": str(Path(__file__).parents[2])}
        return subprocess.check_output(
            with_mounts(command, *mounts) if mounts else command,
            env=environment() | folders,
            text=True,
            timeout=PATIENCE_S,
        ).strip()

    return run


def test_a_read_only_file_system(run, tmp_path):
    assert run(read_only(tmp_path)) == "42 compiled"
    assert run(chosen=tmp_path / "chosen") == "42 compiled"
    assert run(read_only(tmp_path), chosen=tmp_path / "chosen") == "42 loaded"


def test_a_damaged_cache_is_made_anew_and_read_where_it_lies(run, tmp_path):
    run()
    [index] = tmp_path.rglob("*.nbi")
    index.write_bytes(b"")
    assert run() == "42 compiled"
    assert run(read_only(tmp_path / "code")) == "42 loaded"


def test_a_full_disk(run, tmp_path):
    assert run(small_disk(tmp_path / "chosen", "4k"), chosen=tmp_path / "chosen") == "42 compiled"
