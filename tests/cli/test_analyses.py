import io
import json

import numpy as np
import pandas as pd
import pytest
from samples import as_csv, paper, prices

import frontier
from frontier.cli import main


def printed(capsys, *arguments):
    assert main([*map(str, arguments), "--format", "csv"]) == 0
    return pd.read_csv(io.StringIO(capsys.readouterr().out), index_col=0, keep_default_na=False)


def test_solve_starts_from_a_market(capsys, write):
    path = write("p.csv", as_csv(paper(), Size=[2, 5, 3]))
    table = printed(
        capsys, "solve", path, "--market", "Size", "--risk-aversion", 3, "--risk-free", "2%"
    )
    assert table["return"].max() == pytest.approx(0.02 + 3 * (paper().cov @ [0.2, 0.5, 0.3]).max())


def test_resample(capsys, write):
    flags = "resample", write("p.csv", as_csv(paper())), "--draws", 20, "--periods", 36, "--seed", 4
    draws = frontier.resample(paper(), 20, 4, 36, 12)
    np.testing.assert_allclose(printed(capsys, *flags)[list("ABC")], draws.averaged.corners)
    np.testing.assert_allclose(
        printed(capsys, *flags, "--position", 0)["mean"], draws.weights(0).mean()
    )


def test_backtest(capsys, write):
    flags = (
        "backtest",
        write("p.csv", prices().to_csv()),
        "--window",
        30,
        "--every",
        10,
        "--cost",
        "0.1%",
    )
    want = frontier.backtest(frontier.load(prices()), 30, 10, 0.001).returns(1)
    np.testing.assert_allclose(printed(capsys, *flags, "--position", 1)["return"], want)
    assert printed(capsys, *flags).index[-1] == "Equal weights"
    assert main([*map(str, flags), "--format", "json"]) == 0
    assert json.loads(capsys.readouterr().out)["runs"][-1]["return"] == pytest.approx(
        252 * want.mean()
    )


def test_a_backtest_says_how_far_kept_holdings_drift_above_their_cap(capsys, write):
    months = pd.date_range("2020-01-31", periods=9, freq="ME")
    wobble = 0.001 * np.array([1, -1, 0] * 3)
    returns = pd.DataFrame({"Up": 0.1 + wobble, "Flat": -wobble}, months)
    flags = "--history", "returns", "--upper", "50%", "--max-turnover", "1%"
    path = write("p.csv", returns.to_csv(index_label="Date"))
    held = write("held.csv", "Asset,Current weight\nUp,50%\nFlat,50%\n")
    assert main(["backtest", str(path), str(held), "--window", "3", "--every", "3", *flags]) == 0
    grown = 1.1 * 1.101 * 1.099
    assert (
        f'"Up" reached {grown / (grown + 1):.1%}, against a maximum of 50%'
        in capsys.readouterr().err
    )


def test_an_interrupt_ends_a_command_without_a_traceback(monkeypatch, write):
    def interrupt(*_):
        raise KeyboardInterrupt

    monkeypatch.setattr("frontier.cli.commands.resample_study", interrupt)
    assert main(["resample", str(write("p.csv", as_csv(paper())))]) == 130
