import pytest
import servers
from backends import SERVER_KERNELS
from browser.driver import Driver
from playwright.sync_api import expect, sync_playwright

expect.set_options(timeout=20_000)  # a busy machine takes seconds to load a grid

WINDOW = {"width": 1440, "height": 900}
# Otherwise V8 parses all of Plotly a second time, as soon as anything asks for a stack trace.
EAGER_POSITIONS = "--js-flags=--no-enable-lazy-source-positions"


@pytest.fixture(scope="session")
def profile(tmp_path_factory):
    """A browser profile on disk. Only such a one keeps compiled scripts, which halves a load."""
    with sync_playwright() as playwright:
        context = playwright.chromium.launch_persistent_context(
            tmp_path_factory.mktemp("profile"),
            executable_path=servers.browser_path(),
            args=[*servers.BROWSER_FLAGS, EAGER_POSITIONS],
            viewport=WINDOW,
        )
        yield context
        context.close()


@pytest.fixture(scope="session")
def server(tmp_path_factory):
    with servers.laptop(tmp_path_factory.mktemp("data"), kernels=SERVER_KERNELS) as running:
        yield running


@pytest.fixture
def drivers():
    """Every tab that the test opens. A console error, or another host, fails the test."""
    opened = []
    yield opened
    assert [error for driver in opened for error in driver.errors] == []


@pytest.fixture
def visit(profile, drivers):
    """Open an address as somebody else would: in a new profile, with nothing in its cache."""
    contexts = []

    def opened(url, viewport=WINDOW, **options):
        contexts.append(profile.browser.new_context(viewport=viewport, **options))
        drivers.append(Driver(contexts[-1].new_page(), url))
        return drivers[-1]

    yield opened
    for context in contexts:
        context.close()


@pytest.fixture
def open_app(profile, server, drivers):
    """Open the shared server's page in a new tab. Only the cache is left of earlier tests."""
    blank = profile.pages[0]

    def opened(path="", viewport=WINDOW, color_scheme="light"):
        page = profile.new_page()
        page.set_viewport_size(viewport)
        page.emulate_media(color_scheme=color_scheme)
        drivers.append(Driver(page, server.url + path))
        return drivers[-1]

    yield opened
    for page in profile.pages[1:]:
        page.close()
    profile.clear_permissions()
    devtools = profile.new_cdp_session(blank)
    devtools.send("Storage.clearDataForOrigin", {"origin": server.url, "storageTypes": "all"})
    devtools.detach()


@pytest.fixture
def follow(open_app, server):
    """Open a link of the shared server in a new tab, which is quicker than a `visit`."""
    return lambda url: open_app(url.removeprefix(server.url))


@pytest.fixture
def app(open_app):
    return open_app()
