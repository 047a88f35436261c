"""A factor model's files, in each form, against the matrix that they stand for."""

import io
import warnings

import numpy as np
import pandas as pd
import pytest
from models import (
    ASSETS,
    COV,
    EXPOSURES,
    FACTOR_COV,
    FACTORS,
    MU,
    SPECIFIC,
    long_files,
    plain_files,
    wide_files,
)

import frontier

pytestmark = pytest.mark.filterwarnings("error::frontier.FrontierWarning")
RETURNS = {"alpha.csv": MU.to_csv()}
LONG = EXPOSURES.rename_axis(columns="Factor").stack().rename("Exposure")
PAIRS = FACTOR_COV.rename_axis(index="factor_i", columns="factor_j").stack().rename("covariance")
INDUSTRY = EXPOSURES[["Banks", "Energy"]].idxmax(axis=1).mask(EXPOSURES.index == "CASH", "")
LOWER = np.tri(5, dtype=bool)


@pytest.fixture
def load(write):
    def loaded(files, **options):
        return frontier.load(
            *(write(name, text) for name, text in files.items() if text), **options
        )

    return loaded


def assert_is_the_model(problem, assets=ASSETS):
    assert problem.names == tuple(assets)
    np.testing.assert_allclose(problem.mu, MU[assets], rtol=1e-12)
    np.testing.assert_allclose(problem.cov, COV.loc[assets, assets], rtol=1e-11, atol=1e-16)
    assert sorted(problem.factor_model.exposures.columns) == sorted(FACTORS)


def own_file(name, specific):
    return {"assets.csv": MU.to_csv(), name: specific.to_csv()}


FORMS = {
    "plain": {},
    "shuffled": {"exposures.csv": EXPOSURES.iloc[::-1, [2, 0, 4, 1, 3]].to_csv()},
    "called anything": {"exposures.csv": "", "b.csv": EXPOSURES.to_csv()},
    "factors in rows": {"exposures.csv": EXPOSURES.T.rename_axis("Factor").to_csv()},
    "one table": {
        "exposures.csv": pd.concat([MU, EXPOSURES, SPECIFIC], axis=1).to_csv(),
        "assets.csv": "",
    },
    "dated": {"exposures.csv": EXPOSURES.assign(Date="2026-11-30").to_csv()},
    "industry by name": {"exposures.csv": EXPOSURES.iloc[:, :3].assign(Industry=INDUSTRY).to_csv()},
    "long": {"exposures.csv": "", "x.txt": LONG[LONG != 0].to_csv(sep="\t")},
    "long, no header": {"exposures.csv": LONG.to_csv(header=False)},
    "long, a line out": {
        "exposures.csv": LONG.to_csv().replace("US02,M", "#US02,Market,9\nUS02,M")
    },
    "long, in two cases": {"exposures.csv": LONG.to_csv().replace("2,Market", "2,MARKET")},
    "pairs, in two cases": {"factor_cov.csv": PAIRS.to_csv().replace(",Banks", ",banks")},
    "a row of totals": {"exposures.csv": EXPOSURES.to_csv() + "Total,7.1,-0.2,0,3,4\n"},
    "lower triangle": {"factor_cov.csv": FACTOR_COV.where(LOWER).to_csv()},
    "upper triangle": {"factor_cov.csv": FACTOR_COV.where(LOWER.T).to_csv(sep="|")},
    "percent squared": {"factor_cov.csv": "# Annual, in %^2\n" + (1e4 * FACTOR_COV).to_csv()},
    "all pairs": {"factor_cov.csv": PAIRS.to_csv()},
    "variances": own_file("d.csv", (SPECIFIC**2).rename("Idiosyncratic variance")),
    "variances, percent": own_file("d.csv", (1e4 * SPECIFIC**2).rename("SpecVar")),
    "percent": own_file("d.csv", (100 * SPECIFIC).rename("srisk")),
    "percent signs": own_file("d.csv", SPECIFIC.map("{:.1%}".format)),
    "by the file's name": own_file("specific_variance.csv", (SPECIFIC**2).rename("value")),
}


@pytest.mark.parametrize("form", FORMS)
def test_each_form_gives_the_same_model(load, form):
    assert_is_the_model(load(plain_files() | FORMS[form]))


@pytest.mark.parametrize("files", [long_files, wide_files])
def test_vendors_files_give_it_too_and_are_cut_to_the_assets_with_returns(load, files):
    assert_is_the_model(load(files() | RETURNS))
    some = ["US05", "US02", "US07"]
    assert_is_the_model(load(files() | {"alpha.csv": MU[some].to_csv()}), some)
    with pytest.raises(frontier.InputError, match="expected returns are still missing"):
        load(files())


def test_numbers_for_names(load):
    codes = dict(zip(ASSETS, map(str, range(10001, 10009)), strict=True))
    files = long_files() | RETURNS
    for name, code in codes.items():
        files = {file: text.replace(name, code) for file, text in files.items()}
    problem = load(files)
    assert problem.names == tuple(codes.values())
    np.testing.assert_allclose(problem.cov, COV, atol=1e-15)


def test_frames_and_a_workbook(write):
    assert_is_the_model(frontier.load(MU, EXPOSURES, FACTOR_COV, SPECIFIC))
    with pd.ExcelWriter(book := io.BytesIO(), engine="xlsxwriter") as writer:
        for name, part in ("a", MU), ("b", EXPOSURES), ("c", FACTOR_COV), ("d", SPECIFIC):
            part.to_excel(writer, sheet_name=name)
    assert_is_the_model(frontier.load(write("model.xlsx", book.getvalue())))


def test_of_several_dates_the_latest_is_read(load):
    months = [
        (2 * LONG).to_frame().assign(date="2026-10-31"),
        LONG.to_frame().assign(date="2026-11-30"),
    ]
    with pytest.warns(frontier.FrontierWarning, match="Only 2026-11-30 is read"):
        assert_is_the_model(
            load(plain_files() | {"exposures.csv": pd.concat(months[::-1]).to_csv()})
        )


def test_a_plain_problem_keeps_its_columns_whatever_they_are_called(load):
    files = plain_files() | {"factor_cov.csv": "", "cov.csv": COV.to_csv()}
    files["exposures.csv"] = EXPOSURES[["Market", "Banks"]].to_csv()
    problem = load(files | {"limits.csv": "Constraint,Min,Max\nBanks,,0.3\n"})
    assert problem.factor_model is None
    assert problem.constraints[0].coefficients.tolist() == EXPOSURES["Banks"].tolist()


def test_a_constraints_table_names_factors(load):
    limits = (
        "Constraint,Applies to,Min,Max\nMarket,,,0.9\nActive Volatility,,-0.1,0.1\n"
        "Oil,Factor: Energy (active),,5%\n"
    )
    held = {"benchmark.csv": pd.Series(0.125, ASSETS, name="Benchmark").to_csv()}
    rows = load(plain_files() | held | {"limits.csv": limits}).constraints
    assert [(row.name, row.upper, row.active) for row in rows] == [
        ("Market", 0.9, False),
        ("Active Volatility", 0.1, True),
        ("Oil", 0.05, True),
    ]
    for row, factor in zip(rows, ["Market", "Volatility", "Energy"], strict=True):
        assert row.coefficients.tolist() == EXPOSURES[factor].tolist()


FAULTS = {
    "specific risks are still missing": {"assets.csv": MU.to_csv()},
    "factor covariances are still missing": {"factor_cov.csv": ""},
    r'"Bank" \(likely "Banks"\)': {
        "exposures.csv": EXPOSURES.rename(columns={"Banks": "Bank"}).to_csv()
    },
    r'"Enrgy" \(likely "Energy"\)': {"exposures.csv": LONG.rename({"Energy": "Enrgy"}).to_csv()},
    'row 3, column "Market": "n/a" is not': {
        "exposures.csv": EXPOSURES.to_csv().replace("0.8", "n/a")
    },
    "row 42.*an earlier line gives this": {"exposures.csv": LONG.to_csv() + "US01,Market,2\n"},
    'no covariance of "Energy" and "Energy"': {"factor_cov.csv": PAIRS[:-1].to_csv()},
    "factor covariance matrix is not positive": {
        "factor_cov.csv": FACTOR_COV.replace(0.0012, 0.02).to_csv()
    },
    "holds correlations": {"factor_cov.csv": "", "factor_corr.csv": FACTOR_COV.corr().to_csv()},
    'no specific risk for "US01"': own_file("d.csv", SPECIFIC[1:]),
    "row 2.*zero or more": own_file("d.csv", -SPECIFIC),
    "volatilities or variances": own_file("d.csv", SPECIFIC.rename("Specific")),
    'lacks "XX"': own_file("d.csv", SPECIFIC) | {"assets.csv": MU.to_csv() + "XX,0.1\n"},
}


@pytest.mark.parametrize("message", FAULTS)
def test_a_fault_is_named(load, message):
    with pytest.raises(frontier.InputError, match=message):
        load(plain_files() | FAULTS[message])


@pytest.mark.parametrize("top", ["", "Id|Factor|Exposure\n", "!Id|Factor|Exposure\n"])
@pytest.mark.parametrize("figure", ["about 1.1", "tbd"])
def test_a_bad_first_line_is_not_taken_for_the_header(load, top, figure):
    text = top + LONG.to_csv(sep="|", header=False).replace("1.1", figure, 1)
    with pytest.raises(frontier.InputError, match=f'row {1 + bool(top)}.*"{figure}" is not a'):
        load(plain_files() | {"exposures.csv": text})
    text = top.replace("Id|Factor|Exposure", "Factor1|Factor2|Covariance")
    text += PAIRS.to_csv(sep="|", header=False).replace("0.0256", figure)
    with pytest.raises(frontier.InputError, match=f'"{figure}" is not a'):
        load(plain_files() | {"factor_cov.csv": text})


@pytest.mark.parametrize("typed", ["US003", "us03"])
def test_an_asset_misspelt_on_one_line_draws_a_warning(load, typed):
    text = LONG.to_csv().replace("US03,Energy", f"{typed},Energy")
    with pytest.warns(frontier.FrontierWarning, match=f'"{typed}" .likely "US03"'):
        load(plain_files() | {"exposures.csv": text})


def test_parts_for_different_periods_draw_a_warning(load):
    with pytest.warns(frontier.FrontierWarning, match="same units and period"):
        load(plain_files() | own_file("d.csv", SPECIFIC / 252**0.5))


def test_a_model_may_have_ten_times_the_assets_of_a_matrix(load, write):
    def files(count):
        table = pd.DataFrame(
            {"Return": 0.1, "Market": 1.0, "Specific risk": 0.2}, [f"A{k}" for k in range(count)]
        )
        return {
            "exposures.csv": table.rename_axis("Asset").to_csv(),
            "cov.csv": "Factor,Market\nMarket,0.03\n",
        }

    assert len(load(files(20), max_assets=2).names) == 20
    with pytest.raises(frontier.InputError, match="limit of 20 assets"):
        load(files(21), max_assets=2)


def test_monthly_specific_risks_are_brought_to_the_period_of_the_covariances(load):
    monthly = (100 * SPECIFIC / 12**0.5).rename("Monthly Residual Risk %")
    files = plain_files() | own_file("d.csv", monthly)
    with pytest.raises(frontier.InputError, match=r"are monthly, and factor_cov\.csv does not say"):
        load(files)
    assert_is_the_model(load(files, period={"factors": "annual"}))
    assert_is_the_model(load(files | {"factor_cov.csv": "# Annualised\n" + FACTOR_COV.to_csv()}))
    alike = load(files | {"factor_cov.csv": "# Monthly\n" + (FACTOR_COV / 12).to_csv()})
    np.testing.assert_allclose(12 * alike.cov, COV, atol=1e-15)


@pytest.mark.parametrize("files", [long_files, wide_files])
def test_parts_of_different_dates_draw_a_warning(load, files):
    name, text = list(files().items())[1]
    later = text.replace("20261130", "20261231").replace("2026-11-30", "2026-12-31")
    with pytest.warns(frontier.FrontierWarning, match=f"different dates.*{name} of 2026-12-31"):
        assert_is_the_model(load(files() | RETURNS | {name: later}))


@pytest.mark.parametrize(
    "weights",
    [
        pd.DataFrame({"Benchmark Weight (%)": 12.5}, ASSETS[:7]),
        pd.DataFrame({"Weight": 0.125, "Shares": 100}, ASSETS[:7]),
    ],
)
def test_a_benchmark_may_hold_assets_that_have_no_expected_return(load, weights):
    covered, others = ASSETS[2:7], ASSETS[:2]
    files = long_files() | {
        "alpha.csv": MU[covered].to_csv(),
        "benchmark.csv": weights.rename_axis("Asset").to_csv(),
    }
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", ".*add up to")
        problem = load(files, uncovered="zero")
        with pytest.warns(frontier.FrontierWarning, match="left out"):
            assert_is_the_model(load(files, uncovered="omit"), covered)
    assert problem.names == (*covered, *others)
    assert problem.mu.tolist() == [*MU[covered], 0, 0]
    assert problem.benchmark.tolist() == [0.125] * 7
    np.testing.assert_allclose(problem.cov, COV.loc[covered + others, covered + others], atol=1e-15)


def test_what_becomes_of_them_is_asked(load):
    held = pd.Series(0.125, ASSETS, name="Current").to_csv()
    with pytest.raises(
        frontier.InputError, match=r'1 asset with weights and no .*"US01".*uncovered'
    ):
        load(long_files() | {"alpha.csv": MU[1:].to_csv(), "w.csv": held})


def test_a_portfolio_beside_a_benchmark_is_what_is_held(load):
    held = [40, 60, 0, 0, 0, 0, 0, 0]
    table = pd.DataFrame({"Benchmark (%)": 12.5, "Portfolio Weight (%)": held}, ASSETS)
    problem = load(plain_files() | {"w.csv": table.to_csv()})
    assert (100 * problem.current).tolist() == held
    problem = load(plain_files() | {"w.csv": table.assign(Current=held[::-1]).to_csv()})
    assert (100 * problem.current).tolist() == held[::-1]
    files = {
        "benchmark.csv": table.iloc[:, 0].to_csv(),
        "portfolio.csv": table.iloc[:, 1].rename("Weight").to_csv(),
    }
    assert (100 * load(plain_files() | files).current).tolist() == held
