import pytest

from benchmarks.stack import Stack
from solver.warm import warm_up

pytest.register_assert_rewrite("tests.commands", "tests.oracles")


def pytest_make_parametrize_id(val, argname):
    """An archive holds the time it was made, and parallel workers must agree on every name."""
    return argname if isinstance(val, bytes) else None


@pytest.fixture(scope="session", autouse=True)
def _warm_kernels():
    """Compiled here once, the kernels load from their cache in every process that tests start."""
    warm_up()


@pytest.fixture
def stack(tmp_path):
    with Stack(tmp_path) as programs:
        yield programs


@pytest.fixture(scope="session")
def server(tmp_path_factory):
    """One `lastlink serve` for the tests that do it no harm."""
    with Stack(tmp_path_factory.mktemp("serve")) as programs:
        shared = programs.serve(slots=1)
        shared.await_workers()
        yield shared
