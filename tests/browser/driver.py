"""The page, as a user works it."""

import numpy as np

FRAMES = "() => new Promise(done => requestAnimationFrame(() => requestAnimationFrame(done)))"
# From what Plotly has drawn, and not from the page's own conversion.
TO_SCREEN = """([risks, returns]) => {
    const plot = document.querySelector('#frontier-graph .js-plotly-plot');
    const box = plot.querySelector('.nsewdrag').getBoundingClientRect();
    const [[x0, x1], [y0, y1]] = [plot.layout.xaxis.range, plot.layout.yaxis.range];
    return risks.map((risk, k) => [
        box.left + box.width * (100 * risk - x0) / (x1 - x0),
        box.top + box.height * (y1 - 100 * returns[k]) / (y1 - y0)]);
}"""


class Driver:
    """Opens an address in a blank tab, and records the tab's errors and requests."""

    def __init__(self, page, url):
        self.page = page
        self.errors, self.requests = [], []
        page.on("console", lambda m: m.type == "error" and self.errors.append(m.text))
        page.on("pageerror", lambda error: self.errors.append(error.stack))
        page.on("request", lambda request: self._requested(request.url, url))
        page.goto(url)
        page.wait_for_selector("#readout[data-return]")

    def _requested(self, url, home):
        self.requests.append(url)
        if url.startswith("http") and url.split("/")[2] != home.split("/")[2]:
            self.errors.append(f"another host: {url}")

    def settle(self):
        self.page.evaluate(FRAMES)
        self.page.wait_for_selector('#page[aria-busy="false"], .offline', timeout=90_000)
        self.page.evaluate(FRAMES)

    def click(self, selector):
        self.page.click(selector)
        self.settle()

    def upload(self, files):
        buffers = {
            name: data.encode() if isinstance(data, str) else data for name, data in files.items()
        }
        payloads = [
            {"name": name, "mimeType": "text/plain", "buffer": data}
            for name, data in buffers.items()
        ]
        self.page.set_input_files("#upload input[type=file]", payloads)
        self.settle()

    def enter(self, selector, text):
        self.page.fill(selector, str(text))
        self.page.press(selector, "Enter")
        self.settle()

    def cell(self, grid, row, column):
        return self.page.locator(f'#{grid} [row-id="{row}"] [col-id="{column}"]')

    def edit_cell(self, grid, row, column, text):
        self.cell(grid, row, column).click()
        self.cell(grid, row, column).locator("input").fill(str(text))
        with self.page.expect_request("**/edits"):
            self.page.keyboard.press("Enter")
        self.settle()

    def paste(self, rows):
        """Where the focus is, through the real clipboard."""
        self.page.context.grant_permissions(["clipboard-read", "clipboard-write"])
        text = "".join("\t".join(map(str, row)) + "\r\n" for row in rows)
        self.page.evaluate("text => navigator.clipboard.writeText(text)", text)
        self.page.keyboard.press("ControlOrMeta+v")
        self.settle()

    def start_afresh(self):
        self.page.click("#new")
        self.click("#new-empty")

    def table(self, name, inside=None):
        """A table of a comparison, by its rows' labels."""
        cells = "rows => rows.map(row => [...row.cells].map(c => c.querySelector('input')?.value ?? c.innerText.trim()))"
        rows = (inside or self.page).locator(f'[data-table="{name}"] tr').evaluate_all(cells)
        return {label: dict(zip(rows[0][1:], own, strict=False)) for label, *own in rows[1:]}

    def download(self, selector):
        with self.page.expect_download() as started:
            self.page.click(selector)
        return started.value.path().read_bytes()

    def export(self, kind):
        self.page.click("#export")
        return self.download(f'[data-export="{kind}"]')

    def share(self):
        self.page.click("#share")
        self.page.click("#make-link")
        url = self.page.input_value("#share-url")
        self.page.keyboard.press("Escape")
        return url

    def spot(self, across, down):
        """A pixel, given as shares of the plot's area."""
        box = self.page.locator("#frontier-graph .nsewdrag").bounding_box()
        return round(box["x"] + across * box["width"]), round(box["y"] + down * box["height"])

    def hover(self, x, y):
        self.page.mouse.move(x, y)
        self.page.evaluate(FRAMES)

    def hold(self, across, down):
        self.page.mouse.click(*self.spot(across, down))
        self.page.evaluate(FRAMES)

    def to_screen(self, risks, returns):
        return np.array(
            self.page.evaluate(TO_SCREEN, [list(map(float, risks)), list(map(float, returns))])
        )

    @property
    def point(self):
        data = self.page.evaluate("({...document.querySelector('#readout').dataset})")
        return float(data["return"]), float(data["risk"])

    @property
    def holdings(self):
        rows = "rows => rows.map(row => [row.dataset.name, Number(row.dataset.weight)])"
        return dict(self.page.eval_on_selector_all("#holdings li", rows))

    @property
    def message(self):
        return self.page.inner_text("#message")

    @property
    def ranges(self):
        return self.page.evaluate(
            "['xaxis', 'yaxis'].map(a => document.querySelector('.js-plotly-plot').layout[a].range)"
        )

    def assert_on(self, curve):
        """The page's numbers are Python's."""
        expected_return, risk = self.point
        point = curve.at_return(expected_return)
        assert abs(risk - point.risk) < 1e-9
        assert self.holdings
        for name, weight in self.holdings.items():
            assert abs(weight - point.weights[name]) < 1e-9
        return point
