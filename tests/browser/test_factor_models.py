"""A factor model in the page, and a frontier too long to send whole."""

import io
import json

import numpy as np
import pandas as pd
import pytest
from models import COV, EXPOSURES, FACTOR_COV, MU, SPECIFIC, plain_files
from playwright.sync_api import expect

import frontier
from frontier.study.examples import FACTORS, factor_arrays

SPLIT = "({...document.querySelector('#risk-split').dataset})"
# The abridged curve on screen beside the whole one, at many places and in each mode.
BOTH = """payload => {
    const curves = [testHook.session.curve, new testHook.session.curve.constructor(payload)];
    const { bottom, farPlace, benchmark, current } = curves[0];
    const places = Array.from({ length: 241 }, (_, k) => farPlace + (bottom - farPlace) * k / 240);
    const { map } = testHook.explorer;
    const read = ({ weights }, place, mode, base) => {
        const { assets, weights: own, held, short, count, net, traded } = weights.at(place, mode, base?.weights);
        const sizes = [...own].map((weight, k) => Math.abs(weight - (base?.weights[assets[k]] ?? 0)));
        const { long, short: below } = weights.bandsAt(place, map);
        return { exact: [...sizes.sort((a, b) => b - a).slice(0, 12), held, short, count, net, mode === 'trades' ? traded : 0], bands: [...long, ...below] };
    };
    return curves.map(curve => [...places, 0, 7].flatMap(place =>
        Object.entries({ weights: null, active: benchmark, trades: current }).map(mode => read(curve, place, ...mode))));
}"""


def test_the_equity_manager_limits_an_exposure_against_a_benchmark(app, follow):
    user, page = app, app.page
    assert not [url for url in user.requests if "dash_ag_grid" in url]
    user.upload(plain_files())
    user.add_limit("factor", "Market", upper=0.95)
    expect(user.limit("Market")).to_contain_text("Exposure to Market")
    row = frontier.Constraint("Market", EXPOSURES["Market"], upper=0.95)
    curve = frontier.solve(frontier.Problem(MU, COV, constraints=[row]))
    user.hold(0.8, 0.1)
    weights = user.assert_on(curve).weights
    exposed, split = weights @ EXPOSURES, page.evaluate(SPLIT)
    assert exposed["Market"] == pytest.approx(0.95)
    assert float(split["factors"]) ** 2 == pytest.approx(exposed @ FACTOR_COV @ exposed)
    assert float(split["specific"]) ** 2 == pytest.approx(weights**2 @ SPECIFIC**2)
    user.propose()
    user.open("compare")
    page.wait_for_selector('[data-table="Exposures"] >> text=Proposal A')
    assert user.table("Exposures")["Market"]["Proposal A"] == "0.950"

    reader = follow(user.share())
    assert (reader.holdings, reader.page.evaluate(SPLIT)) == (user.holdings, split)

    equal = 1 / len(MU)
    user.upload({"index.csv": pd.Series(equal, MU.index, name="Benchmark").to_csv()})
    user.set_limit("max-active", 5)
    user.hold(0.5, 0.3)
    bounds = max(equal - 0.05, 0), equal + 0.05
    active = frontier.Problem(MU, COV, *bounds, constraints=[row], benchmark=equal)
    weights = user.assert_on(frontier.solve(active)).weights
    count = np.isclose((weights - equal).abs(), 0.05).sum()
    expect(user.limit("max_active")).to_contain_text(f"Binds on {count} asset")
    expect(page.locator("#sentence")).to_contain_text("than the benchmark")
    expect(page.locator("#overtaken")).to_contain_text("Proposal A")


def test_a_long_frontier_is_exact_under_the_crosshair_and_whole_when_held(app):
    user, page, count = app, app.page, 640
    mu, exposures, factor_cov, specific = factor_arrays(count, 1)
    names, rng = [f"S{k}" for k in range(count)], np.random.default_rng(0)
    table = pd.DataFrame(exposures, pd.Index(names, name="Asset"), FACTORS).assign(
        Return=mu,
        Min=-0.001,
        Max=0.02,
        Benchmark=1 / count,
        Current=rng.dirichlet(np.ones(count)),
        Region=rng.choice(list("xyz"), count),
        **{"Specific variance": specific},
    )
    user.upload(
        {
            "exposures.csv": table.to_csv(),
            "cov.csv": pd.DataFrame(factor_cov, FACTORS, FACTORS).to_csv(),
        }
    )
    model = frontier.FactorModel(exposures, factor_cov, specific)
    curve = frontier.solve(frontier.Problem(mu, model, -0.001, 0.02, names, benchmark=1 / count))

    user.wait_for_costs()
    asked = len(user.requests)
    for across in np.linspace(0.08, 0.9, 6):
        user.hover(*user.spot(across, 1 - across))
        user.assert_on(curve)
        assert len(user.holdings) == 12
    assert len(user.requests) == asked

    offline = page.request.get(f"{page.url.replace('/f/', '/api/frontiers/')}/export.html").text()
    whole = json.loads(offline.split('application/json">')[1].split("</script>")[0])["curves"][0]
    for grouping in "", "Region":
        page.select_option("#map-grouping", grouping)
        ours, wanted = map(pd.DataFrame, page.evaluate(BOTH, whole))
        np.testing.assert_allclose(list(ours["exact"]), list(wanted["exact"]), atol=1e-12)
        np.testing.assert_allclose(list(ours["bands"]), list(wanted["bands"]), atol=3e-4)

    user.open("send")
    user.rest(*user.spot(0.3, 0.5))
    saved = pd.read_csv(io.BytesIO(user.download("#download-portfolio")), index_col=0)
    np.testing.assert_allclose(saved["weight"], curve.at_return(user.point[0]).weights, atol=1e-9)
    with page.expect_response("**/weights"):
        user.hold(0.1, 0.8)
    page.wait_for_selector("#holdings-tail", state="hidden")
    user.assert_on(curve)
    assert len(user.holdings) == count
