"""The report in a real browser."""

import importlib.util
import shutil

import pytest

import slfvrun as api
from tests.support import CLEAN
from tests.tools import require

pytestmark = pytest.mark.verify


@pytest.fixture(scope="module")
def report(tmp_path_factory):
    cases = {"<img src=x onerror=alert(1)>": {}, "long" * 20: {"theta": 100}}
    experiment = api.load_config(CLEAN, {"cases": cases})
    return api.report(api.simulate(experiment, tmp_path_factory.mktemp("browser")))


@pytest.fixture(scope="module")
def browser():
    chromium = require(shutil.which("chromium") or shutil.which("chromium-browser"), "Chromium")
    require(importlib.util.find_spec("playwright"), "Playwright")
    from playwright.sync_api import sync_playwright

    with (
        sync_playwright() as playwright,
        playwright.chromium.launch(executable_path=chromium) as it,
    ):
        yield it


@pytest.mark.parametrize(("width", "height"), [(1280, 800), (390, 844)], ids=["desktop", "phone"])
def test_the_page_fits_and_works(report, browser, width, height):
    page = browser.new_page(viewport={"width": width, "height": height})
    requests = []
    page.on("request", lambda request: requests.append(request.url))
    page.goto(report.as_uri())
    assert [url for url in requests if not url.startswith("data:")] == [report.as_uri()]
    assert page.evaluate("[...document.images].every(image => image.naturalWidth > 0)")

    picture = page.locator("header img").bounding_box()
    assert picture["y"] < height
    assert 300 < picture["width"] < width
    assert "<img src=x onerror=alert(1)>" in page.locator("header").inner_text()
    assert (
        page.locator(".drawing img").first.bounding_box()["width"] > 500
    )  # so that it can be read

    for details in page.locator("summary").all():
        details.click()
    assert page.evaluate("document.documentElement.scrollWidth") <= width
    links = page.locator("nav a").all()
    assert len(links) > 2
    for link in links:
        link.click()
        heading = page.locator(":target")
        assert heading.inner_text() == link.inner_text()
        assert -1 <= heading.bounding_box()["y"] < height
