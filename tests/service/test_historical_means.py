"""Past means are shown as such, and outcomes follow from the history's own period."""

import base64
import io

import numpy as np
import pandas as pd
import pytest
from samples import as_csv, paper, prices
from scipy.stats import norm

PRICES = prices(883)  # three and a half years of 252 returns
RETURNS = PRICES.pct_change().dropna()


def opened(client, name):
    return client.post(f"/page/frontiers/{name}/curve").json["curve"]


def compared(client, name, **view):
    book = client.post(f"/api/frontiers/{name}/export.xlsx", json={"view": view}).data
    return pd.read_excel(io.BytesIO(book), "Compared", index_col=0, engine="openpyxl")


def test_a_price_that_ends_where_it_began_has_even_odds(client):
    logs = np.random.default_rng(0).normal(0, 0.8 / 252**0.5, 2520)
    path = 100 * np.exp(np.append(0, np.cumsum(logs - logs.mean())))
    table = pd.DataFrame({"Wild": path}, pd.bdate_range("2010-01-04", periods=2521, name="Date"))
    figures = compared(client, client.upload({"p.csv": table.to_csv()}).json["id"])
    assert figures.loc["Equal weights", "Return"] > 0.3
    assert figures.loc["Equal weights", "Compound return"] == pytest.approx(0, abs=1e-3)
    assert figures.loc["Equal weights", "Loss after 10 years"] == pytest.approx(0.5, abs=1e-3)


@pytest.mark.parametrize("changes", [{}, {"method": {"frequency": "none"}}])
def test_outcomes_include_the_error_of_the_mean(client, changes):
    name = client.edit(client.upload({"p.csv": PRICES.to_csv()}).json["id"], changes).json["id"]
    logs = np.log1p(RETURNS.mean(axis=1))
    days = 252 * 4
    spread = logs.std() * np.sqrt(days * (1 + days / len(logs)))
    figures = compared(client, name, horizon=4).loc["Equal weights"]
    deviations = norm.ppf(figures["Loss after 4 years"])
    assert deviations == pytest.approx(-days * logs.mean() / spread, rel=1e-3)
    assert figures["Compound return"] == pytest.approx(np.expm1(252 * logs.mean()), rel=1e-4)
    error = RETURNS.mean(axis=1).sem() * (1 if changes else 252)
    assert figures["Standard error of the return"] == pytest.approx(error)


def test_typed_yearly_returns_have_no_error_and_are_not_compounded_again(client):
    name = client.upload({"p.csv": PRICES.to_csv()}).json["id"]
    name = client.edit(name, {"cells": {"mu": dict.fromkeys(PRICES, 0.3)}}).json["id"]
    assert opened(client, name)["hindsight"] is None
    variance = 252 * RETURNS.mean(axis=1).var()
    compound = compared(client, name).loc["Equal weights", "Compound return"]
    assert compound == pytest.approx(1.3 * np.exp(-variance / 2) - 1, abs=1e-4)


def test_the_page_and_the_report_say_what_the_return_is_also_after_a_restart(serve):
    name = serve().upload({"p.csv": PRICES.to_csv()}).json["id"]
    client = serve()
    said = {"words": "the mean of 3.5 years of history", "ratio": pytest.approx(3.5**-0.5)}
    assert opened(client, name)["hindsight"] == said | {"isAsEarned": True}
    report = " ".join(client.get(f"/api/frontiers/{name}/report").text.split())
    assert "That return is the mean of 3.5 years of history, and no forecast" in report
    assert "is expected to earn" not in report
    assert "which also earns on returns" in report
    assert (
        "earns on returns"
        not in client.get(f"/api/frontiers/{client.upload().json['id']}/report").text
    )


def test_each_asset_brings_the_error_of_its_own_history_and_a_typed_return_none(client):
    table = PRICES.copy()
    table.iloc[:630, 1] = np.nan
    name = client.upload({"p.csv": table.to_csv()}, estimator="maximum-likelihood").json["id"]
    name = client.edit(name, {"cells": {"mu": {"0700": 0.1}}}).json["id"]
    hindsight = opened(client, name)["hindsight"]
    assert hindsight["words"] == "in part the mean of 1 to 3.5 years of history"
    curve = client.services.repository.solved(name).curve
    scaled = curve.corners.to_numpy() * [3.5**-0.5, 1, 0]
    variances = np.frombuffer(base64.b64decode(hindsight["shape"]["variances"]))
    np.testing.assert_allclose(variances, np.diag(scaled @ curve.problem.cov @ scaled.T))


@pytest.mark.parametrize("current", [None, [0.2, 0.1, 0.7]])
def test_it_opens_at_the_current_risk_or_that_of_equal_weights(client, current):
    table = as_csv(paper(), **({"Current": current} if current else {}))
    weights = np.array(current or [1 / 3] * 3)
    found = opened(client, client.upload({"p.csv": table}).json["id"])
    assert found["openingRisk"] == pytest.approx(np.sqrt(weights @ paper().cov @ weights))
    assert found["hindsight"] is None


@pytest.mark.parametrize(
    ("change", "is_as_earned"),
    [
        ({"upper": 0.9}, True),
        ({"cells": {"mu": {"A": 0.8}}}, False),
        ({"views": [{"subject": "A", "value": 0.05}]}, False),
    ],
)
def test_only_untouched_means_are_said_to_have_been_earned(client, change, is_as_earned):
    name = client.upload({"p.csv": prices(200, list("ABC")).to_csv()}).json["id"]
    curve = client.post(f"/page/frontiers/{client.edit(name, change).json['id']}/curve").json[
        "curve"
    ]
    assert curve["hindsight"]["isAsEarned"] is is_as_earned
