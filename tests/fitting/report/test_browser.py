import pytest
from playwright.sync_api import sync_playwright

QUIET = ("background-networking", "component-update", "sync", "quic", "gpu")


@pytest.fixture(scope="module")
def browser(program):
    chromium = program("chromium")
    with sync_playwright() as playwright:
        flags = [*(f"--disable-{name}" for name in QUIET), "--no-first-run"]
        launched = playwright.chromium.launch(executable_path=chromium, args=flags)
        yield launched
        launched.close()


@pytest.mark.parametrize("width", [1366, 375], ids=["laptop", "phone"])
@pytest.mark.parametrize("survey", ["demo", "paper", "site", "single", "awkward"])
def test_the_page_stands_alone_and_fits_the_screen(browser, request, survey, width):
    address = request.getfixturevalue(f"{survey}_report").as_uri()
    page = browser.new_page(viewport={"width": width, "height": 800}, offline=True)
    requests, troubles = [], []
    page.on("request", lambda sent: requests.append(sent.url))
    page.on("requestfailed", lambda sent: troubles.append(sent.url))
    page.on("console", lambda message: troubles.append(message.text))
    page.on("dialog", lambda dialog: (troubles.append(dialog.message), dialog.dismiss()))
    page.goto(address)

    assert [url for url in requests if not url.startswith("data:")] == [address]
    assert troubles == []
    assert min(page.locator("img").evaluate_all("images => images.map(image => image.naturalWidth)")) > 0
    assert page.locator("html").evaluate("root => root.scrollWidth") <= width
    page.close()
