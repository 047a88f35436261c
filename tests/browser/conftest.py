import pytest
import servers
from browser.driver import Driver
from playwright.sync_api import expect, sync_playwright

expect.set_options(timeout=20_000)  # a busy machine takes seconds to load a grid


@pytest.fixture(scope="session")
def browser():
    with sync_playwright() as playwright:
        yield servers.launch_browser(playwright)


@pytest.fixture(scope="session")
def server(tmp_path_factory):
    with servers.laptop(tmp_path_factory.mktemp("data")) as running:
        yield running


@pytest.fixture
def visit(browser):
    """Open an address in a new browser profile. A console error, or another host, fails the test."""
    drivers = []

    def opened(url, **options):
        drivers.append(Driver(browser, url, **options))
        return drivers[-1]

    yield opened
    for driver in drivers:
        driver.page.context.close()
    assert [error for driver in drivers for error in driver.errors] == []


@pytest.fixture
def app(visit, server):
    return visit(server.url)
