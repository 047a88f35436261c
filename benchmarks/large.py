"""The largest inputs and exports: matrices to mend, long histories, and a capped server."""

import tempfile
import warnings
from contextlib import contextmanager
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
import requests

import frontier
from benchmarks.files import write_csv
from benchmarks.measure import in_new_process, megabytes, peak_of, seconds, table, timed
from tests import servers

SERVER_MEMORY, SERVER_FILES = 4_000_000_000, 256
LOAD = """
import warnings
warnings.simplefilter("ignore", frontier.FrontierWarning)
assert len(frontier.load(sys.argv[1]).mu) == int(sys.argv[2])
"""


def run(options):
    quick = options.quick
    rows = [
        *_matrices(300 if quick else 2000),
        *_histories(*((30, 300) if quick else (3000, 5000))),
        _ticker_files(*((10, 300) if quick else (1100, 5000))),
        _constraints(*((500, 20) if quick else (3000, 2000))),
        *_exports(*((500, 20) if quick else (3000, 10_000))),
    ]
    yield "large", table(["task", "time", "peak"], rows)


def _matrices(count):
    """Time the two remedies for a singular matrix that rounding has made indefinite."""
    rng, periods = np.random.default_rng(0), 260
    returns = rng.normal(0, 0.25, (periods, count)) + rng.normal(0, 0.15, (periods, 1))
    cov, correlations = np.cov(returns.T).round(6), np.corrcoef(returns.T).round(2)
    with warnings.catch_warnings(action="ignore", category=frontier.FrontierWarning):
        mending, mended = timed(lambda: frontier.Problem(0, cov))
        repairing, repaired = timed(lambda: frontier.Problem(0, correlations, repair=True))
    assert not np.array_equal(mended.cov, cov)
    assert repaired.repair
    return [
        [
            f"`Problem`: mend {count:,} assets of rank {periods - 1}, saved with 6 decimals",
            seconds(mending),
            "–",
        ],
        [
            f"the nearest correlation matrix for {count:,} assets, saved with 2 decimals",
            seconds(repairing),
            "–",
        ],
    ]


def _prices(count, days):
    """Daily prices that follow one market, with a column an asset and the dates as text."""
    rng = np.random.default_rng(0)
    returns = rng.normal(0, 0.01, (days, count)) + rng.normal(0.0003, 0.008, (days, 1))
    dates = pd.bdate_range("2005-01-03", periods=days, name="Date").strftime("%Y-%m-%d")
    names = pd.Index([f"S{k:04d}" for k in range(count)], name="Ticker")
    return pd.DataFrame(100 * np.exp(returns.cumsum(axis=0)), dates, names)


def _histories(count, days):
    """Time `frontier.load` on the same prices in four forms."""
    wide = _prices(count, days).round(4)
    long = wide.stack().rename("Close").reset_index()
    writers = {
        f"`frontier.load`: prices of {count:,} assets on {days:,} days, wide": (
            "csv",
            partial(write_csv, frame=wide.reset_index()),
        ),
        "the same, long": ("csv", partial(write_csv, frame=long)),
        "the same, long, with quotes": ("csv", partial(write_csv, frame=long, quoted=True)),
        "the same, long, as Parquet": ("parquet", long.to_parquet),
    }
    for name, (suffix, write) in writers.items():
        with tempfile.TemporaryDirectory() as folder:
            write(path := Path(folder, f"prices.{suffix}"))
            took, peak = in_new_process(LOAD, path, str(count))
        yield [name, seconds(took), megabytes(peak)]


def _ticker_files(count, days):
    """Time an upload of a file an asset, each with the columns of Yahoo's downloads."""
    files = []
    with tempfile.TemporaryDirectory() as folder:
        for name, close in _prices(count, days).items():
            columns = {"Open": 0.999 * close, "High": 1.01 * close, "Low": 0.99 * close}
            frame = pd.DataFrame(
                columns | {"Close": close, "Adj Close": close, "Volume": 1_000_000}
            )
            path = write_csv(Path(folder, "ticker.csv"), frame.reset_index())
            files.append(("files", (f"{name}.csv", path.read_bytes())))
    size = np.mean([len(content) for _, (_, content) in files])
    with _server() as server:
        answer, *cells = _timed_request(server, "POST", "frontiers", files=files)
        summary = _timed_request(server, "GET", f"frontiers/{answer.json()['id']}")[0].json()
    assert len(summary["names"]) == count
    return [f"server: {count:,} ticker files of {size / 1e3:.0f} kB, to a frontier", *cells]


def _constraints(count, row_count):
    """Time an edit that caps many groups of five assets, each at 5%."""
    rng = np.random.default_rng(0)
    with _server() as server:
        address = _example(server, count)
        names = _timed_request(server, "GET", address)[0].json()["names"]
        groups = [rng.choice(names, 5, replace=False).tolist() for _ in range(row_count)]
        changes = [
            {"limit": {"name": f"Row {k}", "coefficients": dict.fromkeys(group, 1), "upper": 0.05}}
            for k, group in enumerate(groups)
        ]
        _, *cells = _timed_request(server, "POST", f"{address}/edits", json={"changes": changes})
    return [f"server: {count:,} assets with {row_count:,} constraints of five assets each", *cells]


def _exports(count, dots):
    routes = {
        f"server: {dots:,} dots of {count:,} assets as CSV": "export.csv?table=dots&",
        "the same as JSON": "export.json?",
        "the same as xlsx": "export.xlsx?",
    }
    for name, route in routes.items():
        with _server() as server:
            _, *cells = _timed_request(
                server, "GET", f"{_example(server, count)}/{route}dots={dots}"
            )
        yield [name, *cells]


@contextmanager
def _server():
    """A new server under the caps, so that its peak is that of one task."""
    with (
        tempfile.TemporaryDirectory() as folder,
        servers.capped(servers.laptop(folder), SERVER_MEMORY, SERVER_FILES) as server,
    ):
        servers.wait_healthy(server)
        yield server


def _example(server, count):
    """Solve the generated example of that size, and return its route."""
    return f"frontiers/{_timed_request(server, 'POST', f'examples/{count}')[0].json()['id']}"


def _timed_request(server, method, route, **body):
    """The answer, and as cells its time and the server's peak. Encoding the body is not timed."""
    request = requests.Request(method, f"{server.url}/api/{route}", **body).prepare()
    with requests.Session() as session:
        took, answer = timed(lambda: session.send(request, timeout=300))
    assert answer.ok, answer.text
    return answer, seconds(took), megabytes(peak_of(server.process.pid))
