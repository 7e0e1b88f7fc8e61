import subprocess
import sys
from contextlib import ExitStack, closing
from pathlib import Path

import pytest

pytest.register_assert_rewrite("tests.collector.page.serving", "tests.collector.page.browsing")

from playwright.sync_api import sync_playwright  # noqa: E402

from tests.collector.page.browsing import AXE, FLAGS, Tab  # noqa: E402
from tests.collector.page.serving import Server  # noqa: E402


@pytest.fixture
def serve(tmp_path):
    """`serve("--simulated")` runs in `tmp_path`. No server may end with a traceback."""
    started = []
    with ExitStack() as stack:

        def start(*arguments, **options):
            started.append(stack.enter_context(closing(Server(arguments, tmp_path, **options))))
            return started[-1]

        yield start
    for server in started:
        assert "Traceback" not in server.errors, server.errors
        assert server.token not in server.errors


@pytest.fixture(scope="session")
def wheel(tmp_path_factory):
    """A folder in which the wheel is installed."""
    folder = tmp_path_factory.mktemp("installed")
    pip = [sys.executable, "-m", "pip", "--quiet"]
    alone = ["--no-deps", "--no-index"]
    subprocess.run(
        [*pip, "wheel", *alone, "--no-build-isolation", "-w", folder, Path(__file__).parents[3]], check=True
    )
    subprocess.run([*pip, "install", *alone, "--target", folder, *folder.glob("*.whl")], check=True)
    return folder


@pytest.fixture(scope="module")
def browser(program):
    chromium = program("chromium")
    if not AXE.is_file():
        pytest.skip("needs axe-core: run `npm ci`")
    with (
        sync_playwright() as playwright,
        closing(playwright.chromium.launch(executable_path=chromium, args=FLAGS)) as launched,
    ):
        yield launched


@pytest.fixture
def open_tab(browser, serve):
    """No tab may log an error, or ask anything of another host."""
    tabs = []

    def opened(server, **options):
        tabs.append(Tab(browser, server, **options))
        return tabs[-1]

    yield opened
    troubles = [trouble for tab in tabs for trouble in tab.troubles]
    for tab in tabs:
        tab.page.close()
    assert troubles == []
