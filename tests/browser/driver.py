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
IS_IDLE = """() => document.querySelector('.offline') || (
    document.querySelector('#page[aria-busy="false"]') && !document.querySelector('[data-state="saving"]'))"""
# What a user must click to get at an element.
WAY_TO = """node => {
    const [panel, menu] = [node.closest('[data-panel]'), node.closest('[popover]')];
    const way = [];
    if (panel && !panel.checkVisibility()) {
        const [step, link] = [panel.parentElement, `.panel-links [data-opens="${panel.dataset.panel}"]`];
        if (getComputedStyle(step).display === 'none') way.push(`#${step.getAttribute('aria-labelledby') ?? 'open-corners'}`);
        if (!step.firstChild.hidden) way.push(link);
    }
    if (menu && !menu.matches(':popover-open'))
        way.push(`#${[...document.querySelectorAll('button')].find(one => one.popoverTargetElement === menu).id}`);
    return way;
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
        """Wait until the page has its answers, and has saved its study."""
        self.page.evaluate(FRAMES)
        self.page.wait_for_function(IS_IDLE, timeout=90_000)
        self.page.evaluate(FRAMES)

    def reveal(self, selector):
        """Open the step, the panel or the menu that a control is in, and return its locator."""
        found = self.page.locator(selector).first
        found.wait_for(state="attached")
        for way in found.evaluate(WAY_TO):
            self.page.click(way)
        return found

    def open(self, panel):
        self.reveal(f"#{panel}-panel")
        self.settle()

    def click(self, selector):
        self.reveal(selector).click()
        self.settle()

    def choose(self, selector, *value, **label):
        self.reveal(selector).select_option(*value, **label)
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
        field = self.reveal(selector)
        field.fill(str(text))
        field.press("Enter")
        self.settle()

    def set_limit(self, field, text):
        """Enter a declared limit, after adding it to the list if need be."""
        if not self.page.locator(f"#{field}").count():
            self.click(f'#limit-menu [data-field="{field}"]')
        self.enter(f"#{field}", text)

    def add_limit(self, subject, target, **sides):
        self.click(f'#limit-menu [data-subject="{subject}"]')
        if subject == "terms":
            self.page.fill("#limit-terms", target)
        else:
            self.page.select_option("#limit-target", label=target)
        for side, value in sides.items():
            self.page.fill(f"#limit-{side}", str(value))
        self.click("#add-limit")

    def limit(self, name):
        """The row of the list of limits that has this name."""
        return self.page.locator(f'#limit-list [data-row$=":{name}"]')

    def wait_for_costs(self):
        self.page.wait_for_selector(".limit-standing:not(:empty)")

    def propose(self, name=None):
        self.page.click("#save-proposal")
        if name:
            self.page.fill("#proposal-name", name)
        self.page.press("#proposal-name", "Enter")
        self.settle()

    def example(self, key):
        self.page.click("#new")
        self.click(f'[data-example="{key}"]')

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
            self.reveal(selector).click()
        return started.value.path().read_bytes()

    def export(self, kind):
        return self.download(f'[data-export="{kind}"]')

    def share(self):
        self.click("#make-link")
        return self.page.input_value("#share-url")

    def spot(self, across, down):
        """A pixel, given as shares of the plot's area."""
        box = self.page.locator("#frontier-graph .nsewdrag").bounding_box()
        return round(box["x"] + across * box["width"]), round(box["y"] + down * box["height"])

    def hover(self, x, y):
        self.page.mouse.move(x, y)
        self.page.evaluate(FRAMES)

    def rest(self, x, y):
        """Hover, and stay for long enough that the point is meant."""
        self.hover(x, y)
        self.page.wait_for_timeout(200)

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
    def proposals(self):
        return self.page.eval_on_selector_all("#proposals input", "all => all.map(x => x.value)")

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
