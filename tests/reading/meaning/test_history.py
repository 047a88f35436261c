import numpy as np
import pandas as pd
import pytest
from samples import prices
from sklearn.covariance import LedoitWolf

import frontier
from frontier.reading import read
from frontier.reading.context import Context
from frontier.reading.formats.sources import Source
from frontier.study.remarks import remarks

PRICES = prices()
RETURNS = PRICES.pct_change().dropna()
FIELDS = pd.concat(
    {"Adj Close": PRICES, "Close": PRICES + 9, "Volume": PRICES * 0 + 7},
    axis=1,
    names=["Price", "Ticker"],
)
LONG = PRICES.stack().rename("close").rename_axis(["date", "symbol"]).reset_index().assign(volume=5)
FORMS = {
    "wide": {"p.csv": PRICES.to_csv()},
    "newest first": {"p.csv": PRICES[::-1].to_csv()},
    "dates across": {"p.csv": PRICES.T.to_csv()},
    "long, shuffled": {"p.csv": LONG.sample(frac=1, random_state=0).to_csv(index=False)},
    "yfinance": {"p.csv": FIELDS.to_csv()},
    "yfinance by ticker": {"p.csv": FIELDS.swaplevel(axis=1).sort_index(axis=1).to_csv()},
    "flattened": {"p.csv": FIELDS.set_axis([f"{b}_{a}" for a, b in FIELDS], axis=1).to_csv()},
    "with a volume": {"p.csv": PRICES.assign(Volume=1000).to_csv()},
    "a file a ticker": {
        f"{name}.csv": FIELDS.xs(name, axis=1, level=1).to_csv() for name in PRICES
    },
    "dollars and thousands": {
        "p.csv": PRICES.map("${:,.2f}".format).to_csv(date_format="%m/%d/%Y")
    },
    "European": {
        "p.csv": PRICES.map(lambda p: f"{p:_.2f} €".replace(".", ",").replace("_", ".")).to_csv(
            sep=";", date_format="%d.%m.%Y"
        )
    },
    **{
        style: {"p.csv": PRICES.to_csv(date_format=style)}
        for style in ("%Y%m%d", "%b %d, %Y", "%d-%b-%y", "%Y-%m-%d 16:00:00-05:00")
    },
    "returns": {"p.csv": RETURNS.to_csv()},
    "percent returns": {"p.csv": (100 * RETURNS).to_csv()},
    "log returns": {"log returns.csv": np.log1p(RETURNS).to_csv()},
    "parquet": {"p.parquet": PRICES.to_parquet()},
    "json": {"p.json": PRICES.to_json(date_format="iso")},
}


def assert_estimates(problem, returns, periods):
    assert set(problem.names) == set(returns)
    returns = returns[list(problem.names)]
    np.testing.assert_allclose(problem.mu, periods * returns.mean())
    np.testing.assert_allclose(problem.cov, periods * returns.cov())


def notes(text, **options):
    context = Context(options)
    study = read([Source("p.csv", text.encode())], context)
    return study, " ".join(note.text for note in [*context.notes, *remarks(study)])


@pytest.mark.parametrize("form", FORMS)
def test_every_form_gives_the_yearly_sample_figures(form, write):
    assert_estimates(frontier.load(*(write(*file) for file in FORMS[form].items())), RETURNS, 252)


@pytest.mark.parametrize(
    ("step", "periods"), [("D", 365), ("W", 52), ("BME", 12), ("QE", 4), ("YE", 1)]
)
def test_the_frequency_is_detected(step, periods, write):
    text = PRICES.set_axis(pd.date_range("1960-01-01", periods=60, freq=step)).to_csv()
    assert_estimates(frontier.load(write("p.csv", text)), RETURNS, periods)


def test_gaps_and_late_listings_invent_no_prices():
    gappy = PRICES.copy()
    gappy.iloc[:25, 2] = gappy.iloc[40, 0] = np.nan
    study, said = notes(gappy.to_csv(na_rep="null"))
    assert_estimates(study.problem(), gappy.dropna().pct_change().dropna(), 252)
    assert (
        'Only 34 of 60 dates are common to all assets, and the others are dropped; "0700"' in said
    )
    assert notes(gappy.to_csv(), drop="0700")[0].names == ("AAA", "NA")


def test_the_first_of_several_tables_is_read_and_said():
    monthly = (
        (400 * RETURNS)
        .round(2)
        .set_axis(pd.period_range("2001-01", periods=59, freq="M").strftime("%Y%m"))
    )
    monthly.iloc[0, 1] = -99.99
    study, said = notes(
        f"About this file.\n\n Value weighted\n{monthly.to_csv()}\n Equal weighted\n{(monthly + 1).to_csv()}"
    )
    assert_estimates(study.problem(), monthly[1:] / 100, 12)
    assert 'Table 1 is read: "Value weighted"' in said


def test_without_dates_the_figures_stay_per_period(write):
    path = write("p.csv", RETURNS.set_axis([f"T{k}" for k in range(1, 60)]).to_csv())
    assert_estimates(frontier.load(path), RETURNS, 1)
    assert_estimates(frontier.load(path, frequency="weekly"), RETURNS, 52)
    assert_estimates(frontier.load(path, frequency=260), RETURNS, 260)


def test_options_reach_the_estimate(write):
    problem = frontier.load(
        write("p.csv", PRICES.to_csv()),
        start="2024-01-15",
        end="2024-03-01",
        estimator="ledoit-wolf",
    )
    returns = PRICES["2024-01-15":"2024-03-01"].pct_change().dropna()
    np.testing.assert_allclose(problem.cov, 252 * LedoitWolf().fit(returns).covariance_)


def test_shrinkage_is_suggested_when_periods_are_few(write):
    with pytest.warns(frontier.FrontierWarning, match="shrinkage is suggested"):
        frontier.load(write("p.csv", PRICES[:7].to_csv()))


def test_day_or_month_first_is_asked(write):
    path = write(
        "p.csv",
        PRICES.set_axis(pd.date_range("2019-01-01", periods=60, freq="MS")).to_csv(
            date_format="%d/%m/%Y"
        ),
    )
    with pytest.raises(frontier.InputError, match="day or the month first"):
        frontier.load(path)
    assert_estimates(frontier.load(path, dates="day-first"), RETURNS, 12)


def test_prices_or_returns_is_asked(write):
    with pytest.raises(frontier.InputError, match="prices or returns"):
        frontier.load(write("p.csv", RETURNS.abs().to_csv()))


def test_a_date_with_two_different_rows_is_asked_about(write):
    path = write("p.csv", pd.concat([2 * PRICES[:1], PRICES]).to_csv())
    with pytest.raises(frontier.InputError, match=r"row 3.*appears twice"):
        frontier.load(path)
    assert_estimates(frontier.load(path, repeats="last"), RETURNS, 252)


def test_series_with_dates_of_their_own_are_joined_by_date(write):
    first, second = PRICES["AAA"], PRICES["NA"].drop(PRICES.index[7])
    text = pd.concat([first.reset_index(), second.reset_index()], axis=1).to_csv(index=False)
    expected = PRICES[["AAA", "NA"]].drop(PRICES.index[7]).pct_change().dropna()
    assert_estimates(frontier.load(write("p.csv", text)), expected, 252)
    stacked = "AAA,,NA,\nDate,Last Price,Date,Last Price\n" + text.split("\n", 1)[1]
    assert_estimates(frontier.load(write("p.csv", stacked)), expected, 252)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (PRICES.assign(Other=np.sin(np.arange(60) ** 2) / 50).to_csv(), "prices among returns"),
        ((PRICES / PRICES.iloc[0] - 1).to_csv(), "cumulative"),
        (
            RETURNS.reset_index(drop=True).to_csv(index_label="Period").replace("\n55,", "\nMean,"),
            "no period",
        ),
        (PRICES[:9].to_csv(date_format="%Y.%d"), "is not a date"),
        (
            PRICES.set_axis([f"{2000 + k // 4},{k % 4 + 1}" for k in range(60)])
            .to_csv(index_label="Year,Quarter")
            .replace('"', ""),
            "Join them",
        ),
        ((3 * RETURNS + 0.4).to_csv(), "fractions or percent|prices or returns"),
    ],
    ids=lambda value: value[:12],
)
def test_a_history_that_is_not_what_it_seems_is_refused(text, message, write):
    with pytest.raises(frontier.InputError, match=message):
        frontier.load(write("p.csv", text))


def test_an_impossible_log_return_is_refused_and_not_cut_down(write):
    returns = np.log(prices()).diff().dropna()
    returns.iloc[5, 0] = 1500.0
    with pytest.raises(frontier.InputError, match="sensible size"):
        frontier.load(write("r.csv", returns.to_csv()), history="log-returns", units="fraction")


@pytest.mark.parametrize("seed", range(8))
def test_many_assets_that_start_level_are_not_one_assets_fields(seed, write):
    rng = np.random.default_rng(seed)
    steps = rng.normal(0.01, 0.04, (25, 1)) + rng.normal(0, 0.05, (25, 40))
    dates = pd.date_range("2023-01-31", periods=25, freq="ME", name="Date")
    table = pd.DataFrame(100 * np.cumprod(1 + steps, axis=0), dates).add_prefix("H")
    with pytest.warns(frontier.FrontierWarning, match="periods are few"):
        assert len(frontier.load(write("p.csv", table.to_csv())).names) == 40
