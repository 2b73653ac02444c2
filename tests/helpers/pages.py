"""Reading pages: the words of the advice without the workflow, and any page in a browser."""

import re
import shutil
from contextlib import contextmanager
from pathlib import Path

from playwright.sync_api import sync_playwright

from grilse.report.advice_page import AdvicePage
from grilse.report.advice_source import fill_advice
from rivers import ROOT, unavailable


def page_of(advice, language="en"):
    """The box, and the whole page without its backslashes."""
    source = fill_advice(
        AdvicePage.of(advice, language, "demo", False), Path("nowhere"), ROOT / "report", "pandoc"
    )
    page = re.sub(r"\\(.)", r"\1", source[0])
    return " ".join(line for line in page.splitlines() if line.startswith(">")), page


def as_read(text):
    """Without line breaks, or the invisible joiner that keeps Quarto from expanding braces."""
    return " ".join(text.replace("\u2060", "").split())


@contextmanager
def in_a_browser(file, width):
    """The page, which must need no other file, raise no error and fit the width."""
    names = ("chromium", "chromium-browser", "google-chrome")
    if not (chromium := next(filter(None, map(shutil.which, names)), None)):
        unavailable("needs Chromium on the PATH")
    requests, errors = [], []
    with sync_playwright() as playwright:
        page = playwright.chromium.launch(executable_path=chromium).new_page(
            viewport={"width": width, "height": 800}, offline=True
        )
        page.on("request", lambda request: requests.append(request.url))
        page.on("pageerror", lambda error: errors.append(error))
        page.goto(file.as_uri())
        assert [url for url in requests if not url.startswith("data:")] == [file.as_uri()]
        assert page.evaluate("document.documentElement.scrollWidth") <= width
        yield page
    assert not errors
