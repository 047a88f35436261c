"""Every released name, flag and route gives what it gave. Add to this file; never take from it."""

import inspect
import io
import json
import pickle

import numpy as np
import pandas as pd
import pytest
from samples import as_csv, paper, prices

import frontier
from frontier.cli import main
from frontier.service.services import Services
from frontier.service.settings import Settings
from layouts.application import create_app

pytestmark = pytest.mark.filterwarnings("ignore::frontier.FrontierWarning")

REQUIRED = inspect.Parameter.empty
SIGNATURES = {
    frontier.Problem: {
        "mu": REQUIRED,
        "cov": REQUIRED,
        "lower": 0.0,
        "upper": 1.0,
        "names": None,
        "constraints": (),
        "current": None,
        "benchmark": None,
        "max_turnover": None,
        "max_gross": None,
        "repair": False,
        "budget": 1.0,
        "max_holdings": None,
        "min_position": None,
    },
    frontier.Constraint: {
        "name": REQUIRED,
        "coefficients": REQUIRED,
        "lower": None,
        "upper": None,
        "active": False,
    },
    frontier.FactorModel: dict.fromkeys(["exposures", "factor_cov", "specific_variance"], REQUIRED),
    frontier.solve: {"problem": REQUIRED, "progress": None, "time_limit": 60},
    frontier.Frontier.at_return: {"self": REQUIRED, "target": REQUIRED},
    frontier.Frontier.at_risk: {"self": REQUIRED, "target": REQUIRED},
    frontier.Frontier.at_lambda: {"self": REQUIRED, "lam": REQUIRED},
    frontier.Frontier.max_sharpe: {"self": REQUIRED, "risk_free": 0.0},
    frontier.Portfolio.orders: {"self": REQUIRED, "prices": REQUIRED, "value": REQUIRED, "lots": 1},
    frontier.View: {"weights": REQUIRED, "value": REQUIRED, "confidence": 0.5},
    frontier.black_litterman: {
        "problem": REQUIRED,
        "market_weights": REQUIRED,
        "views": (),
        "risk_aversion": 2.5,
        "tau": 0.05,
        "risk_free": 0.0,
        "update_cov": False,
    },
    frontier.resample: {
        "problem": REQUIRED,
        "draws": 500,
        "seed": 0,
        "periods": None,
        "periods_per_year": None,
    },
    frontier.backtest: {"problem": REQUIRED, "window": 60, "every": 12, "cost": 0.0},
    frontier.explore: {"problem": REQUIRED, "time_limit": 60},
    frontier.Frontier.plot: {"self": REQUIRED},
    frontier.Frontier.dots: {"self": REQUIRED, "count": REQUIRED, "spacing": "return"},
}
FLAGS = """lower upper max-turnover max-gross max-active total-risk format segments dots spacing
    max-assets max-mb role sheet table encoding decimal column return-column rows matrix units
    return-units risk-units weight-units history field dates frequency start end drop estimator
    halflife means repair"""
TABLE = as_csv(paper(), Sector=list("xyy"), Current=[0.5, 0.5, 0], Benchmark=[0.2, 0.4, 0.4])
PRICES = prices()


def words(text):
    return set(text.split())


@pytest.mark.parametrize("callable_", SIGNATURES, ids=lambda one: one.__name__)
def test_arguments_keep_their_names_order_and_defaults(callable_):
    found = [(p.name, p.default) for p in inspect.signature(callable_).parameters.values()]
    assert found[: len(SIGNATURES[callable_])] == list(SIGNATURES[callable_].items())


def test_the_members_of_the_results():
    curve = frontier.solve(paper().replace(upper=0.6, benchmark=[0.4, 0.3, 0.3]))
    point = curve.max_information_ratio()
    members = {
        curve: "corners segments unbounded certificate problem min_variance max_return",
        curve.problem: " ".join(SIGNATURES[frontier.Problem]),
        curve.certificate: "feasibility optimality tolerance passed",
        point: "weights expected_return risk total_risk lam risk_contributions binding",
    }
    for owner, names in members.items():
        assert words(names) <= set(dir(owner))
    assert list(curve.segments) == ["mu_lower", "mu_upper", "a0", "a1", "a2"]
    assert " ".join(point.binding) == "name kind side limit multiplier risk_cost return_cost"
    assert type(curve.problem.cov) is np.ndarray
    assert not curve.problem.cov.flags.writeable
    assert np.shares_memory(curve.problem.replace(upper=1).cov, curve.problem.cov)


def test_the_errors():
    for name in ("InputError", "InfeasibleError", "NumericalError"):
        assert issubclass(getattr(frontier, name), frontier.FrontierError)
    assert issubclass(frontier.InputError, ValueError)
    assert issubclass(frontier.FrontierWarning, UserWarning)
    with pytest.raises(frontier.InfeasibleError) as caught:
        frontier.solve(paper().replace(upper=0.1))
    assert len(caught.value.conflict) == 3


def test_load_estimates_as_it_did(write):
    history = write("p.csv", PRICES.to_csv())
    returns = PRICES.loc["2024-01-10":"2024-03-01", ["AAA", "0700"]].pct_change().dropna()
    options = {"start": "2024-01-10", "end": "2024-03-01", "drop": ["NA"], "frequency": "weekly"}
    problem = pickle.loads(pickle.dumps(frontier.load(history, upper=0.7, **options)))
    assert (problem.names, list(problem.upper)) == (("AAA", "0700"), [0.7, 0.7])
    np.testing.assert_allclose(problem.mu, 52 * returns.mean())
    np.testing.assert_allclose(problem.cov, 52 * returns.cov())

    table = write("m.csv", "Asset,Mean,Max\n0700,0.05,0.8\nAAA,0.07,0.9\n")
    problem = frontier.load(history, table, **options)
    assert (problem.names, list(problem.mu)) == (("0700", "AAA"), [0.05, 0.07])
    np.testing.assert_allclose(problem.cov, 52 * returns.cov().iloc[::-1, ::-1])


@pytest.mark.parametrize(
    "options", [{"max_turnover": 0.1}, {"max_active": 0.1}, {"drop": "Z"}, {"estimator": "best"}]
)
def test_load_refuses_as_it_did(options, write):
    with pytest.raises(frontier.InputError):
        frontier.load(write("p.csv", PRICES.to_csv()), **options)


def test_the_command(capsys, write):
    with pytest.raises(SystemExit):
        main(["solve", "--help"])
    assert {f"--{flag}" for flag in words(FLAGS)} <= words(capsys.readouterr().out)
    path = str(write("p.csv", TABLE))
    assert main(["solve", path, "--total-risk", "--upper", "60%", "--format", "json"]) == 0
    result = json.loads(capsys.readouterr().out)
    keys = "title names notes risk_measure unbounded certificate limits corners segments dots pins"
    assert words(keys) <= set(result)
    assert result["corners"][0]["weights"] == pytest.approx({"B": 0.4, "C": 0.6})
    assert main(["solve", path, "--format", "csv", "--dots", "2"]) == 0
    assert capsys.readouterr().out.startswith("dot,return,risk,lambda,A,B,C\n1,0.1,")


@pytest.fixture
def client(tmp_path):
    return create_app(Services(Settings(tmp_path))).test_client()


def upload(client, text=None, **fields):
    files = [(io.BytesIO(text.encode()), "p.csv")] if text else []
    return client.post("/api/frontiers", data={"files": files, **fields})


def test_the_routes(client):
    made = upload(client, TABLE, upper="0.9")
    route = f"/api/frontiers/{made.json['id']}"
    changes = [
        {"lower": -0.05, "max_turnover": 0.9, "max_gross": 1.6, "max_active": 0.7},
        {"track_benchmark": False, "assets": {"names": ["A"], "field": "mu", "value": 0.2}},
        {"limit": {"name": "Y", "column": "Sector", "group": "y", "lower": 0.3}},
        {"limit": {"name": "Pair", "coefficients": {"B": 1}, "upper": 0}},
        {"assets": {"names": ["C"], "field": "score:Pair", "value": 1}},
        {"remove_limit": "Pair"},
    ]
    edited, link = (
        client.post(f"{route}/edits", json={"changes": changes}),
        client.post(f"{route}/links"),
    )
    summary = "id url title names corner_count segments min_return max_return certificate notes"
    point = "expected_return risk total_risk lambda weights risk_contributions binding"
    answers = [
        (made, 201, "id url reading"),
        (edited, 201, "id url"),
        (link, 201, "id url delete_key"),
        (client.get(route), 200, summary),
        (client.get(f"{route}/portfolio?lambda=0.1"), 200, point),
        (client.get("/healthz"), 200, "status"),
        (upload(client, TABLE, upper="0.1"), 422, "error kind conflict reading"),
        *((client.post(f"/api/examples/{key}"), 201, "id url") for key in ("three", "classes")),
    ]
    for answer, status, keys in answers:
        assert (answer.status_code, words(keys) - set(answer.json)) == (status, set())
    assert words("files notes choices upload") <= set(made.json["reading"])
    top = client.get(f"/api/frontiers/{edited.json['id']}").json["max_return"]
    assert top == pytest.approx(0.7 * 0.2 - 0.05 * 0.08 + 0.35 * 0.1)
    files = [f"{route}/export.{kind}" for kind in ("xlsx", "json", "html", "npz", "csv")]
    for address in [*files, "/api/template.csv", "/api/template.xlsx", link.json["url"]]:
        assert client.get(address).status_code == 200
    key = {"X-Delete-Key": link.json["delete_key"]}
    assert client.delete(f"/api/links/{link.json['id']}", headers=key).status_code == 200


def test_a_reading_is_corrected_and_edits_are_applied_again(client):
    made = upload(client, PRICES.to_csv()).json
    choices = {choice["key"]: choice["value"] for choice in made["reading"]["choices"]}
    assert words("history start end drop estimator means halflife") <= set(choices)
    assert choices["frequency"] == "daily"
    edited = client.post(f"/api/frontiers/{made['id']}/edits", json={"changes": [{"upper": 0.5}]})
    fields = {"after": made["reading"]["upload"], "edits_of": edited.json["id"]}
    again = upload(client, frequency="monthly", **fields).json
    table = pd.read_csv(io.BytesIO(client.get(f"/api/frontiers/{again['id']}/export.csv").data))
    assert table["return"][0] == pytest.approx(12 * PRICES.pct_change().mean().nlargest(2).mean())


def test_the_version_and_the_description(client, capsys):
    with pytest.raises(SystemExit):
        main(["--version"])
    assert capsys.readouterr().out == f"frontier {frontier.__version__}\n"
    assert client.get("/api/openapi.json").json["info"]["version"] == frontier.__version__
