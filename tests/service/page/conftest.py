import pytest

from tests.browser import browser
from tests.service.page.planner import visit

__all__ = ["browser"]


@pytest.fixture
def planner(browser, server):
    with visit(browser, f"{server.url}/") as at_the_page:
        yield at_the_page
