"""Walks through the tutorial of docs/guide.md in a browser, and takes its pictures."""

import sys
import tempfile
from pathlib import Path

from playwright.sync_api import sync_playwright

ROOT = Path(__file__).resolve().parent.parent
sys.path.insert(0, str(ROOT / "tests"))

import servers  # noqa: E402
from browser.driver import Driver  # noqa: E402

WINDOW = {"width": 1366, "height": 768}


def tutorial(app, picture):
    app.wait_for_costs()
    picture("explorer")

    app.enter("#scenario-name", "No limits")
    app.enter("#target-risk", 8)
    app.propose("Cautious")
    app.enter("#target-risk", 12)
    app.propose("Growth")
    app.enter("#max-weight", 30)
    app.add_limit("group", "Type: Equity", upper=40)
    app.wait_for_costs()
    picture("limits")

    for name in "Cautious", "Growth":
        app.click(f'#overtaken [aria-label="Solve again: {name}"]')
    app.click("#band")
    app.page.wait_for_selector("#band-meaning:not(:empty)")
    picture("trust")
    app.click("#band")

    app.open("compare")
    app.page.wait_for_selector(".fans")
    picture("compare")

    app.click("#study")
    app.enter("#study-name", "Pension 2027")
    app.click("#present")
    picture("present")


def main():
    with (
        tempfile.TemporaryDirectory() as folder,
        servers.laptop(Path(folder)) as server,
        sync_playwright() as playwright,
    ):
        app = Driver(servers.launch_browser(playwright).new_page(viewport=WINDOW), server.url)

        def picture(name):
            app.page.mouse.move(0, 0)
            app.page.evaluate("document.activeElement.blur()")
            app.settle()
            app.page.screenshot(path=ROOT / "docs" / "images" / f"{name}.png")

        tutorial(app, picture)
    sys.exit("\n".join(app.errors) or None)


if __name__ == "__main__":
    main()
