"""`frontier.explore` serves exactly the problem's frontier, from a server that keeps to itself."""

import io
import os
import subprocess
import sys
import warnings
from urllib.parse import urlsplit

import models
import numpy as np
import pandas as pd
import pytest
import requests
from samples import paper, prices, random_problem
from servers import ROOT

import frontier
from frontier import Constraint
from frontier.core.limits import OffsetConstraint

pytestmark = pytest.mark.filterwarnings("ignore::frontier.FrontierWarning")

EQUAL = np.full(12, 1 / 12)
FIRST_FOUR = np.arange(12) < 4
TILT = Constraint("Tilt", "Volatility", -0.1, 0.1, active=True)
INDEFINITE = np.array([[1, 0.9, -0.9], [0.9, 1, 0.9], [-0.9, 0.9, 1]]) * 0.04


def by_factors(**arguments):
    model = frontier.FactorModel(models.EXPOSURES, models.FACTOR_COV, models.SPECIFIC**2)
    return frontier.Problem(models.MU, model, benchmark=np.full(8, 1 / 8), **arguments)


def from_history(**options):
    return frontier.load(prices(200, ["AAA", "BBB", "CCC", "DDD", "EEE"]), **options)


def with_shares():
    counts = pd.DataFrame({"Shares": [60, 40]}, pd.Index(["AAA", "NA"], name="Symbol"))
    return frontier.load(prices(200), counts, max_turnover=0.3)


def api_address(page):
    return page.replace("/f/", "/api/frontiers/")


def edited(address, *changes):
    answer = requests.post(f"{address}/edits", json={"changes": changes})
    assert answer.ok, answer.text
    return f"{address.rpartition('/')[0]}/{answer.json()['id']}"


def downloaded(address):
    file = io.BytesIO(requests.get(f"{address}/export.npz").content)
    file.name = "problem.npz"
    return frontier.load(file)


def made_yearly():
    monthly = api_address(frontier.explore(from_history(interval="monthly", frequency="none")))
    return downloaded(edited(monthly, {"yearly": True}))


PROBLEMS = {
    "bounds": lambda: random_problem(lower=np.linspace(-0.1, 0.02, 12), upper=[None, *[0.3] * 11]),
    "no top": lambda: random_problem(lower=None, upper=None),
    "constraints": lambda: random_problem(
        constraints=[
            Constraint("Same", FIRST_FOUR, 0.4, 0.5),
            Constraint("Same", np.arange(12), upper=5),
            Constraint("Nothing", np.zeros(12), upper=1),
            Constraint("Open", np.ones(12), upper=np.inf),
        ]
    ),
    "active": lambda: random_problem(
        benchmark=EQUAL, constraints=[Constraint("Near", FIRST_FOUR, -0.02, 0.02, active=True)]
    ),
    "untracked benchmark": lambda: random_problem(
        constraints=[OffsetConstraint("Near", FIRST_FOUR, -0.02, 0.02, level=0.6)]
    ),
    "budget": lambda: random_problem(budget=(0.6, 1.2)),
    "turnover": lambda: random_problem(current=EQUAL, max_turnover=0.15),
    "gross": lambda: random_problem(lower=-1, max_gross=1.6),
    "holdings": lambda: random_problem(9, seed=4, max_holdings=2, min_position=0.2),
    "factors": lambda: by_factors(constraints=[TILT]),
    "widened factors": lambda: frontier.black_litterman(
        by_factors(constraints=[TILT]), None, [frontier.View({"US01": 1}, 0.1)], update_cov=True
    ),
    "repaired": lambda: frontier.Problem([0.03, 0.06, 0.08], INDEFINITE, repair=True),
}
HISTORIES = {
    "history": lambda: from_history(estimator="ledoit-wolf", drop="BBB").replace(upper=0.6),
    "statistical factors": lambda: from_history(factors=2),
    "shares": with_shares,
    "renamed": lambda: from_history().replace(names=["BBB", "AAA", "x", "y", "z"]),
    "made yearly": made_yearly,
    "other means": lambda: from_history().replace(mu=[0.05, 0.04, 0.03, 0.02, 0.01]),
    "other risks": lambda: from_history().replace(cov=np.diag([0.05, 0.04, 0.03, 0.02, 0.01])),
    "both other": lambda: from_history().replace(mu=np.arange(5) / 50, cov=np.eye(5) / 20),
}


def assert_serves(address, curve):
    summary = requests.get(address).json()
    assert summary["names"] == list(curve.problem.names)
    assert summary["corner_count"] == curve.corner_count
    for dot in curve.dots(7):
        served = requests.get(f"{address}/portfolio", {"return": dot.expected_return}).json()
        weights = [served["weights"].get(name, 0.0) for name in curve.problem.names]
        assert weights == pytest.approx(dot.weights.tolist(), abs=1e-9)
        assert served["risk"] == pytest.approx(dot.risk, abs=1e-9)


@pytest.mark.parametrize("kind", PROBLEMS | HISTORIES)
def test_the_served_frontier_is_the_problems(kind):
    problem = (PROBLEMS | HISTORIES)[kind]()
    curve, address = frontier.solve(problem), api_address(frontier.explore(problem))
    assert_serves(address, curve)
    # So it is when the server solves it again, and when it has been stored and read back.
    assert_serves(edited(address, {"max_active": None}), curve)
    pd.testing.assert_frame_equal(frontier.solve(downloaded(address)).corners, curve.corners)


@pytest.mark.parametrize("kind", HISTORIES)
def test_the_history_comes_along(kind):
    problem = HISTORIES[kind]()
    address = api_address(frontier.explore(problem))
    pd.testing.assert_frame_equal(downloaded(address).history, problem.history)
    window = len(problem.history) - 3
    assert requests.post(f"{address}/backtest", json={"window": window}).json()["runs"]


def test_the_page_can_estimate_again_and_bring_back_what_was_dropped():
    address = api_address(frontier.explore(from_history(drop="EEE")))
    changed = edited(address, {"method": {"drop": None, "means": "shrunk"}})
    assert_serves(changed, frontier.solve(from_history(means="shrunk")))


def test_figures_stand_without_a_history_that_no_longer_fits():
    problem = from_history(drop="EEE").replace(names=["EEE", "x", "y", "z"])
    address = api_address(frontier.explore(problem))
    assert_serves(address, frontier.solve(problem))
    assert downloaded(address).history is None


def test_counts_of_shares_and_a_repair_come_along():
    saved = downloaded(api_address(frontier.explore(with_shares())))
    assert saved.current_shares.tolist() == [60, 40, 0]
    notes = requests.get(api_address(frontier.explore(PROBLEMS["repaired"]()))).json()["notes"]
    assert any("repaired" in note for note in notes)


def test_one_server_on_loopback_shows_every_problem():
    with warnings.catch_warnings(action="error"):
        first, second = frontier.explore(paper()), frontier.explore(random_problem())
    assert urlsplit(first).hostname == "127.0.0.1"
    assert urlsplit(first).port == urlsplit(second).port
    assert "<title>Frontier Explorer</title>" in requests.get(first).text
    assert_serves(api_address(first), frontier.solve(paper()))


def test_refusals():
    with pytest.raises(frontier.InputError, match="explore takes a Problem, not Frontier"):
        frontier.explore(frontier.solve(paper()))
    problem = paper().replace(upper=0.5, constraints=[Constraint("Most", {"A": 1}, lower=0.6)])
    errors = []
    for call in frontier.solve, frontier.explore:
        with pytest.raises(frontier.InfeasibleError) as caught:
            call(problem)
        errors.append((str(caught.value), caught.value.conflict))
    assert errors[0] == errors[1]


def test_a_script_ends_by_itself_and_leaves_the_teams_settings_and_its_threads_alone(tmp_path):
    script = """if True:
        import frontier, pyarrow, requests, threadpoolctl
        def state():
            pools = threadpoolctl.threadpool_info()
            threads = {pool["filepath"]: pool["num_threads"] for pool in pools}
            return {**threads, "arrow": pyarrow.default_memory_pool().backend_name}.items()
        threadpoolctl.threadpool_limits(2)
        before = state()
        address = frontier.explore(frontier.Problem([0.04, 0.1], [[0.01, 0], [0, 0.04]]))
        assert before <= state()
        assert '/team/' not in requests.get(address).text
        print(requests.get(address.replace("/f/", "/api/frontiers/")).json()["corner_count"])
    """
    environment = {
        "TMPDIR": str(tmp_path),
        "FRONTIER_DATA_DIR": str(tmp_path / "team"),
        "FRONTIER_REDIS_URL": f"unix://{tmp_path}/absent.sock",
        "FRONTIER_PASSWORD": "secret",
        "FRONTIER_URL_PREFIX": "team",
        "FRONTIER_ALLOWED_HOSTS": "team.example",
    }
    command = [sys.executable, "-c", script]
    printed = subprocess.check_output(command, cwd=ROOT, env=os.environ | environment, timeout=120)
    assert printed.split() == [b"2"]
    assert list(tmp_path.iterdir()) == []
