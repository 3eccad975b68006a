import pytest

from benchmarks.stack import Stack

pytest.register_assert_rewrite("tests.commands", "tests.oracles")


def pytest_collection_modifyitems(items):
    for item in items:
        # A file's own servers keep their logs in a folder from tmp_path_factory.
        is_shared = "tmp_path_factory" in item.fixturenames and "tmp_path" not in item.fixturenames
        if is_shared or {"stack", "server", "browser", "empty_cache"} & {*item.fixturenames}:
            item.add_marker("slow")
    # The quick ones go last, so that no worker is left alone with a long one.
    items.sort(key=lambda item: not item.get_closest_marker("slow"))


def pytest_make_parametrize_id(val, argname):
    """An archive holds the time it was made, and parallel workers must agree on every name."""
    return argname if isinstance(val, bytes) else None


@pytest.fixture
def empty_cache(tmp_path, monkeypatch):
    """For the processes that the test starts."""
    for name in ("NUMBA_CACHE_DIR", "XDG_CACHE_HOME"):
        monkeypatch.setenv(name, str(tmp_path / "cache"))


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
