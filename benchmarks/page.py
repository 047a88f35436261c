"""Reading a large CSV, and the page's speed in a real browser."""

import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import pandas as pd
from playwright.sync_api import sync_playwright

import frontier
from benchmarks.measure import median_time, seconds, table
from benchmarks.problems import large_problems
from frontier.study.examples import GENERATED_CAP, dense_arrays
from tests import servers

LOAD = """
import sys, frontier
frontier.load(*sys.argv[1:])
print(next(line for line in open("/proc/self/status") if "VmHWM" in line).split()[1])
"""
MEASURES = [
    "choosing the files, to a live crosshair",
    "the payload, compressed",
    "script time of a pointer move, 95th percentile",
    "frames a second while hovering",
]
LOADED = "performance.getEntries().filter(one => one.transferSize).map(one => one.transferSize)"
# From the key that enters a limit to the frame after the curve is drawn.
EDIT = """() => new Promise(done => {
    const started = performance.now();
    const painted = () => requestAnimationFrame(() => setTimeout(() => done(performance.now() - started)));
    Frontier.session.addEventListener("change", painted, { once: true });
    document.getElementById("max-weight").dispatchEvent(new KeyboardEvent("keydown", { key: "Enter" }));
})"""
# A pointer move in every frame. Script time is the event's handlers and the frame's callback.
SWEEP = """async () => {
    const graph = document.getElementById("frontier-graph");
    const box = graph.getBoundingClientRect();
    const frame = window.requestAnimationFrame.bind(window);
    const [scripts, stamps] = [[], []];
    const counted = action => { const t = performance.now(); action(); scripts[scripts.length - 1] += performance.now() - t; };
    window.requestAnimationFrame = callback => frame(time => counted(() => callback(time)));
    for (let k = 0; k < 600; k++) {
        const at = { clientX: box.left + box.width * (k % 200) / 200, clientY: box.top + box.height * (0.5 + 0.4 * Math.sin(k / 40)) };
        scripts.push(0);
        counted(() => graph.dispatchEvent(new PointerEvent("pointermove", at)));
        stamps.push(await new Promise(frame));
        await new Promise(done => setTimeout(done));  // a real event arrives after the frame is painted
    }
    window.requestAnimationFrame = frame;
    return [scripts, stamps];
}"""


def run(generator):
    with tempfile.TemporaryDirectory() as folder:
        files = _write_files(Path(folder), 3000)
        size = f"{files[1].stat().st_size / 1e6:.0f} MB"
        peak = 1024 * int(subprocess.check_output([sys.executable, "-c", LOAD, *files]))
        rows = [
            [
                f"`pandas.read_csv` of the {size} matrix",
                seconds(median_time(lambda: pd.read_csv(files[1], index_col=0), 3)),
            ],
            [
                "`frontier.load` of it, checks included",
                seconds(median_time(lambda: frontier.load(*files), 3)),
            ],
            ["peak memory of that process", f"{peak / 1e6:.0f} MB"],
        ]
        with servers.laptop(Path(folder) / "data") as server, sync_playwright() as playwright:
            page = servers.launch_browser(playwright).new_page(
                viewport={"width": 1440, "height": 900}
            )
            page.goto(server.url)
            page.wait_for_selector("#readout[data-return]")
            loaded = page.evaluate(LOADED)
            rows += [["the first visit", f"{sum(loaded) / 1e6:.1f} MB in {len(loaded)} requests"]]
            rows += zip(MEASURES, _upload_and_hover(page, files, 3000), strict=True)
            rows += _edits(page, "3,000")
            page.click('[data-example="500"]')
            page.wait_for_selector("#summary >> text=500 assets")
            rows += _edits(page, "500")
            large = [
                [name, *_opened(page, server.url, Path(folder), given)]
                for name, given in large_problems(generator).items()
            ]
    table("Files and the page, at 3,000 assets", ["measure", "result"], rows)
    table("The page at scale", ["problem", *MEASURES], large)


def _opened(page, url, folder, given):
    """From CSV files, in a tab that has no other work."""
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
    for name, one in tables.items():
        one.to_csv(folder / f"{name}.csv")
    page.goto("about:blank")
    page.goto(url)
    page.wait_for_selector("#readout[data-return]")
    return _upload_and_hover(page, [folder / f"{name}.csv" for name in tables], count)


def _write_files(folder, n):
    mu, cov = dense_arrays(n, 0)
    names = [f"S{k:04d}" for k in range(n)]
    pd.DataFrame({"Mean": mu, "Max": GENERATED_CAP}, names).to_csv(folder / "mu.csv")
    pd.DataFrame(cov, names, names).to_csv(folder / "cov.csv")
    return [folder / "mu.csv", folder / "cov.csv"]


def _upload_and_hover(page, files, count):
    started = time.perf_counter()
    with page.expect_response("**/curve", timeout=120_000) as payload:
        page.set_input_files("#upload input", files)
    page.wait_for_selector(f"#summary >> text={count:,} assets")
    page.evaluate("() => new Promise(requestAnimationFrame)")
    took = time.perf_counter() - started
    page.wait_for_timeout(1000)
    scripts, stamps = page.evaluate(SWEEP)
    return [
        seconds(took),
        f"{int(payload.value.headers['content-length']) / 1e3:,.0f} kB",
        f"{np.percentile(scripts, 95):.1f} ms",
        f"{1000 / np.diff(stamps).mean():.1f}",
    ]


def _edits(page, size):
    page.click("#assets-tab")
    times = []
    for step in range(10):
        page.wait_for_timeout(1200)
        page.fill("#max-weight", f"{3.5 + step / 10:.1f}")
        times.append(page.evaluate(EDIT) / 1000)
    result = f"{seconds(np.median(times))} (slowest {seconds(max(times))})"
    return [[f"edit to redrawn curve, {size} assets, table open", result]]
