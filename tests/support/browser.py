"""Opens a page in headless Chromium."""

import os
import shutil
from contextlib import contextmanager
from pathlib import Path

import pytest


@contextmanager
def opened(file, width=1280, height=800):
    """Gives the Playwright page. Fails on any console error, and on any request for another file or address."""
    from playwright.sync_api import sync_playwright

    chromium = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)
    if chromium is None:
        (pytest.fail if os.environ.get("CI") else pytest.skip)("Chromium is not on PATH")
    address, problems = Path(file).absolute().as_uri(), []

    def watch(request):
        if request.url.partition("#")[0] != address and not request.url.startswith(("data:", "blob:")):
            problems.append(f"request for {request.url}")

    with sync_playwright() as playwright:
        page = playwright.chromium.launch(executable_path=chromium).new_page(
            viewport={"width": width, "height": height}, offline=True
        )
        page.on("console", lambda message: message.type == "error" and problems.append(message.text))
        page.on("pageerror", lambda error: problems.append(str(error)))
        page.on("request", watch)
        page.goto(address)
        yield page
    assert problems == []
