"""Reading a large CSV, and the page's speed in a real browser."""

import tempfile
import time
from pathlib import Path

import numpy as np
import pandas as pd
from playwright.sync_api import sync_playwright

import frontier
from benchmarks.files import write_csv
from benchmarks.measure import in_new_process, median_time, megabytes, seconds, table
from benchmarks.problems import large_problems, large_sizes
from frontier.study.examples import GENERATED_CAP, dense_arrays
from tests import servers

MEASURES = [
    "to the crosshair",
    "payload, compressed",
    "script time a move, 95th percentile",
    "frames a second",
]
LOADED = "performance.getEntries().filter(one => one.transferSize).map(one => one.transferSize)"
# From the key that enters a limit to the frame after the curve is drawn.
EDIT = """() => new Promise(done => {
    const started = performance.now();
    const painted = () => requestAnimationFrame(() => setTimeout(() => done(performance.now() - started)));
    testHook.session.addEventListener("change", painted, { once: true });
    document.getElementById("max-weight").dispatchEvent(new KeyboardEvent("keydown", { key: "Enter" }));
})"""
# A pointer move in every frame. Script time is the event's handlers and the frame's callback.
SWEEP = """async frames => {
    const graph = document.getElementById("frontier-graph");
    const box = graph.getBoundingClientRect();
    const frame = window.requestAnimationFrame.bind(window);
    const [scripts, stamps] = [[], []];
    const counted = action => { const t = performance.now(); action(); scripts[scripts.length - 1] += performance.now() - t; };
    window.requestAnimationFrame = callback => frame(time => counted(() => callback(time)));
    for (let k = 0; k < frames; k++) {
        const at = { clientX: box.left + box.width * (k % 200) / 200, clientY: box.top + box.height * (0.5 + 0.4 * Math.sin(k / 40)) };
        scripts.push(0);
        counted(() => graph.dispatchEvent(new PointerEvent("pointermove", at)));
        stamps.push(await new Promise(frame));
        await new Promise(done => setTimeout(done));  // a real event arrives after the frame is painted
    }
    window.requestAnimationFrame = frame;
    return [scripts, stamps];
}"""


def run(options):
    (n, _), (frames, edits) = large_sizes(options), (20, 2) if options.quick else (600, 10)
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        files = _write_files(folder, n)
        rows = _reading(files)
        with servers.laptop(folder / "data") as server, sync_playwright() as playwright:
            browser = servers.launch_browser(playwright)
            page = browser.new_page(viewport={"width": 1440, "height": 900})
            page.set_default_timeout(120_000)
            page.goto(server.url)
            page.wait_for_selector("#readout[data-return]")
            loaded = page.evaluate(LOADED)
            hovered = [[f"{n:,} dense, 4% cap", *_upload_and_hover(page, files, n, frames)]]
            rows.append(["edit to redrawn curve, in the list of limits", _edits(page, edits)])
            page.click("#new")
            page.click('[data-example="500"]')
            page.wait_for_selector("#summary >> text=500 assets")
            rows.append(["the same at 500 assets", _edits(page, edits)])
            visit = f"The first visit loads {sum(loaded) / 1e6:.1f} MB in {len(loaded)} requests."
            yield "files", f"{table([f'measure, at {n:,} assets', 'result'], rows)}\n\n{visit}"

            for name, given in large_problems(options).items():
                files = _write_problem(folder, given)
                page.goto("about:blank")  # so that the tab has no other work
                page.goto(server.url)
                page.wait_for_selector("#readout[data-return]")
                hovered.append([name, *_upload_and_hover(page, files, len(given["mu"]), frames)])
            results = table(["problem", *MEASURES], hovered)
            yield "page", f"{results}\n\nThe browser is Chromium {browser.version}."


def _reading(files):
    """The rows on reading the matrix, by pandas and by the library."""
    _, peak = in_new_process("frontier.load(*sys.argv[1:])", *files)
    by_pandas = median_time(lambda: pd.read_csv(files[1], index_col=0), 3)
    ours = median_time(lambda: frontier.load(*files), 3)
    return [
        [
            f"`pandas.read_csv` of the {megabytes(files[1].stat().st_size)} matrix",
            seconds(by_pandas),
        ],
        [
            "`frontier.load` of it, checks included",
            f"{seconds(ours)}, and a peak of {megabytes(peak)}",
        ],
    ]


def _write_problem(folder, given):
    """Write the arguments of a `Problem` as CSV files, and return their paths."""
    count, cov = len(given["mu"]), given["cov"]
    names = pd.Index([f"A{k:05d}" for k in range(count)], name="Asset")
    headings = {"mu": "Return", "upper": "Max", "benchmark": "Benchmark", "current": "Current"}
    tables = {
        "assets": pd.DataFrame({headings[k]: given[k] for k in headings if k in given}, names)
    }
    if isinstance(cov, frontier.FactorModel):
        factors = [f"F{k}" for k in range(len(cov.factor_cov))]
        tables["assets"]["Specific variance"] = cov.specific_variance
        tables["exposures"] = pd.DataFrame(cov.exposures, names, factors)
        tables["cov"] = pd.DataFrame(cov.factor_cov, factors, factors)
    else:
        tables["cov"] = pd.DataFrame(cov, names, names)
    if "max_turnover" in given:
        rows = pd.Index(["Turnover"], name="Constraint")
        tables["limits"] = pd.DataFrame({"Max": given["max_turnover"]}, rows)
    return [
        write_csv(folder / f"{name}.csv", one.reset_index(names=one.index.name or ""))
        for name, one in tables.items()
    ]


def _write_files(folder, n):
    mu, cov = dense_arrays(n, 0)
    names = [f"S{k:04d}" for k in range(n)]
    pd.DataFrame({"Mean": mu, "Max": GENERATED_CAP}, names).to_csv(folder / "mu.csv")
    matrix = pd.DataFrame(cov, names, names).reset_index(names="")
    return [folder / "mu.csv", write_csv(folder / "cov.csv", matrix)]


def _upload_and_hover(page, files, count, frames):
    started = time.perf_counter()
    with page.expect_response("**/curve", timeout=120_000) as payload:
        page.set_input_files("#upload input", files)
    page.wait_for_selector(f"#summary >> text={count:,} assets")
    page.evaluate("() => new Promise(requestAnimationFrame)")
    took = time.perf_counter() - started
    page.wait_for_timeout(1000)
    scripts, stamps = page.evaluate(SWEEP, frames)
    return [
        seconds(took),
        f"{int(payload.value.headers['content-length']) / 1e3:,.0f} kB",
        f"{np.percentile(scripts, 95):.1f} ms",
        f"{1000 / np.diff(stamps).mean():.1f}",
    ]


def _edits(page, count):
    """Time edits of the maximum weight, each once the last one's costs are there."""
    times = []
    for step in range(count):
        page.wait_for_timeout(1200)
        page.wait_for_selector(".limit-standing:not(:empty)")
        page.fill("#max-weight", f"{3.5 + step / 10:.1f}")
        times.append(page.evaluate(EDIT) / 1000)
    return f"{seconds(np.median(times))} (slowest {seconds(max(times))})"
