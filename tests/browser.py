"""A real Chromium, for the tests that import this fixture."""

import shutil
from pathlib import Path

import pytest
from playwright.sync_api import sync_playwright

# The first is the same engine without the browser's own windows, which are slow to open.
_PROGRAMS = ("chromium-headless-shell", "chromium", "chromium-browser", "google-chrome")


@pytest.fixture(scope="module")
def browser():
    with sync_playwright() as playwright:
        installed = [*map(shutil.which, _PROGRAMS)]
        found = [*filter(None, installed), playwright.chromium.executable_path]
        if not Path(found[0]).exists():
            pytest.skip("No Chromium: install it, or run `playwright install chromium`.")
        yield playwright.chromium.launch(executable_path=found[0])
