import numpy as np
import pytest
from samples import prices

import frontier
from frontier.analysis.trading import study_orders
from frontier.reading import read
from frontier.reading.context import Context
from frontier.reading.formats.sources import Source
from frontier.study.edits import apply_changes

PRICES = prices(40, ["AAPL US Equity", "BRK-B", "MSFT"]).to_csv()
FUND = """Example Fund
Fund Holdings as of,"Apr 12, 2024"
Shares Outstanding,"1,200,000.00"

Ticker,Name,Sector,Market Value,Weight (%),Price
AAPL,Apple,Tech,"5,000.00",50.00,170
BRKB,Berkshire,Finance,"3,000.00",30.00,400
MSFT,Microsoft,Tech,"1,000.00",10.00,420
USD,Cash,Cash,"1,000.00",10.00,100

Holdings are subject to change.
"""


def studied(text, **options):
    context = Context(options)
    return read(
        [Source("p.csv", PRICES.encode()), Source("h.csv", text.encode())], context
    ), context.notes


def test_a_funds_file_is_the_benchmark_and_what_it_holds_besides_is_named():
    study, notes = studied(FUND, **{"role@h.csv": "benchmark"})
    assert (list(study.benchmark), list(study.price)) == ([0.5, 0.3, 0.1], [170, 400, 420])
    assert study.groups["Sector"] == ("Tech", "Finance", "Tech")
    (note,) = [note for note in notes if note.warning]
    assert '"USD" left out, with 10%' in note.text
    np.testing.assert_allclose(
        apply_changes(study, note.remedies[0].changes).benchmark, [5 / 9, 3 / 9, 1 / 9]
    )


@pytest.mark.parametrize(
    "text",
    [
        "Symbol,Quantity,Last price\nMSFT,10,50\nBRK.B,3,500\nMSFT,10,50\n",
        'Wertpapier;Kurswert\nMSFT;"1.000,00"\nBRK-B;"1.500,00"\nSumme;"2.500,00"\n',
        "Asset,Current\nMSFT,40000\nBRK-B,60000\n",
    ],
)
def test_amounts_become_current_weights(text):
    np.testing.assert_allclose(studied(text)[0].current, [0, 0.6, 0.4])


def test_holdings_of_other_assets_are_refused():
    with pytest.raises(frontier.InputError, match="Make the names agree"):
        studied("Symbol,Market value\nX,10\nY,20\n")


def test_weights_and_shares_are_holdings_and_assets_with_no_line_are_named():
    text = "Name,Ticker,Weight,Sector,Shares Held\nMicrosoft,MSFT,60,Tech,5\nApple,AAPL,40,Tech,7\n"
    study, notes = studied(text)
    assert list(study.current) == [0.4, 0, 0.6]
    (note,) = [note.text for note in notes if note.warning]
    assert 'no line for "BRK-B"' in note
    assert 'limits by "Sector" leave free' in note


def test_a_refusal_names_the_tickers_and_not_the_dates():
    with pytest.raises(frontier.InputError, match='holds "X" and "Y"'):
        studied("date,ticker,market value,weight\n7/20/2020,X,10,40\n7/20/2020,Y,15,60\n")


LAST = prices(40, ["AAPL US Equity", "BRK-B", "MSFT"]).iloc[-1].to_numpy()


@pytest.mark.parametrize(
    ("text", "options", "own_prices"),
    [
        ("Symbol,Quantity\nBRK.B,60\nMSFT,30\nMSFT,10\n", {}, None),
        ("Wertpapier;Stück\nBRK-B;60\nMSFT;40\n", {"role@h.csv": "current"}, None),
        ("Symbol,Shares,Price\nBRK-B,60,\nMSFT,40,5\n", {}, [0, LAST[1], 5]),
        ("Symbol,Shares,Price,Value\nBRK-B,60,900,600\nMSFT,40,5,200\n", {}, [0, 10, 5]),
        ("Symbol,Qty,LTP,Worth\nBRK-B,60,10,600\nMSFT,40,5,200\n", {}, [0, 10, 5]),
        ("Symbol,Qty,Avg cost,Paid\nBRK-B,60,10,600\nMSFT,40,5,200\n", {}, None),
        ("Asset,Holdings\nBRK-B,60\nMSFT,40\n", {"weight_units": "shares"}, None),
        ("Asset,Qty,Max\nBRK-B,60,1\nMSFT,40,1\n", {"column@Qty": "current"}, None),
    ],
)
def test_counts_of_shares_are_valued_and_kept_for_the_orders(text, options, own_prices):
    study, counts = studied(text, **options)[0], np.array([0, 60, 40])
    worth = counts * (own_prices or LAST)
    np.testing.assert_allclose(study.current, worth / worth.sum())
    assert study.current_value == pytest.approx(worth.sum())
    orders = frontier.solve(study.problem()).min_variance().orders([7, 8, 9], 1e6)
    assert list(orders["current_shares"]) == list(counts)


def test_a_benchmark_in_shares_is_valued_too():
    study = studied("Symbol,Quantity\nBRK-B,1\nMSFT,3\n", **{"role@h.csv": "benchmark"})[0]
    np.testing.assert_allclose(study.benchmark, LAST * [0, 1, 3] / (LAST @ [0, 1, 3]))
    assert study.share_counts is None


def test_whole_amounts_that_may_be_counts_and_lines_with_no_price_draw_a_warning():
    for text, words in (
        ("Asset,Holdings\nBRK-B,600\nMSFT,500\n", "If these are numbers of shares"),
        ("Symbol,Quantity\nBRK-B,6\nMSFT,n/a\nAAPL,1\n", '"MSFT" has no figure'),
        ("Symbol,Quantity\nBRK-B,6\nXOM,5\n", '"XOM" left out, with no price'),
    ):
        assert any(words in note.text for note in studied(text)[1] if note.warning)


@pytest.mark.filterwarnings("ignore::frontier.FrontierWarning")
def test_a_price_that_is_not_known_is_asked_for(write):
    history, held = prices(40, ["A", "B"]), write("h.csv", "Symbol,Quantity\nA,10\nB,30\n")
    history.iloc[30:, 1] = np.nan
    with pytest.raises(frontier.InputError, match=r'no price for "B".*"price@B"'):
        frontier.load(history, held)
    with pytest.raises(frontier.InputError, match='no price for "A" and "B"'):
        frontier.load(history.pct_change(), held, price={"A": "dear"})
    worth = np.array([10 * history["A"].iloc[-1], 30 * 12.5])
    np.testing.assert_allclose(
        frontier.load(history, held, price={"B": 12.5}).current, worth / worth.sum()
    )


def test_the_weights_follow_the_prices_until_weights_are_typed():
    study = studied("Symbol,Quantity,Price\nBRK-B,60,10\nMSFT,40,5\nUSD,200,1\n")[0]
    study = apply_changes(study, [{"cells": {"price": {"MSFT": 30}}}])
    np.testing.assert_allclose(study.current, [0, 0.3, 0.6])
    rescaled = apply_changes(study, [{"rescale": "current"}, {"rename": {"MSFT": "M"}}])
    np.testing.assert_allclose(rescaled.current, [0, 1 / 3, 2 / 3])
    assert list(rescaled.share_counts.counts) == [0, 60, 40]
    typed = apply_changes(study, [{"cells": {"current": {"BRK-B": 0.4}}}])
    np.testing.assert_allclose(typed.current, [0, 0.4, 0.6])
    assert typed.share_counts is typed.current_value is None


def test_a_list_of_trades_is_not_what_is_held():
    with pytest.raises(frontier.InputError):
        studied("Symbol,Trade date,Shares\nMSFT,2024-01-15,10\nBRK-B,2024-01-16,-5\n")


def test_a_line_that_is_the_sum_of_the_others_is_their_total():
    text = "Symbol,Qty,Market value\nMSFT,1,500\nBRK-B,2,300\nCash,,200\nAccount Total,,1000\n"
    study = studied(text)[0]
    np.testing.assert_allclose(study.current, [0, 0.3, 0.5])
    (note,) = study_orders(study, np.array([0, 0.5, 0.5]), None, [1, 150, 500]).attrs["notes"]
    assert "20% is held outside these assets" in note


def test_one_holding_alone_and_a_remark_in_place_of_a_price_are_read():
    assert list(studied("Symbol,Quantity\nMSFT,5\n")[0].current) == [0, 0, 1]
    rows = "MSFT,60,5,halted\nBRK-B,20,7,9.5\nAAPL,20,1,3.5\n"
    assert list(studied(f"Ticker,Weight,Shares,Price\n{rows}")[0].current) == [0.2, 0.2, 0.6]
