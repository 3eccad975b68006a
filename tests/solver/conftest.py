import pytest

from solver.warm import warm_up


@pytest.fixture(scope="session", autouse=True)
def _warm_kernels():
    warm_up()
