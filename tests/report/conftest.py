import pytest

from report.page import render_report
from tests.browser import browser  # noqa: F401
from tests.report.towns import solved


@pytest.fixture
def page(browser):  # noqa: F811
    """Fails the test on any console message or script error."""
    page, complaints = browser.new_page(), []
    page.on("console", lambda message: complaints.append(message.text))
    page.on("pageerror", complaints.append)
    yield page
    page.close()
    assert complaints == []


@pytest.fixture
def visit(page, tmp_path):
    """Opens a page from disk, and fails the test if that fetches anything else."""
    file, fetched = tmp_path / "report.html", set()
    page.on("request", lambda request: fetched.add(request.url))

    def visit(html):
        file.write_bytes(html)
        page.goto(file.as_uri())

    yield visit
    assert fetched == {file.as_uri()}


@pytest.fixture
def show(visit):
    def show(document):
        result, request = solved(document)
        visit(render_report(result, request))
        return result

    return show
