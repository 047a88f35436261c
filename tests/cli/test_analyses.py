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
