import io
import os

import numpy as np
import pandas as pd
import scipy.optimize
from samples import as_csv, paper, random_problem

import frontier
from frontier.cli import main


def test_orders_at_the_prices_of_a_second_file(capsys, write):
    files = write("p.csv", as_csv(paper())), write("q.csv", "Asset,Price\nC,230\nA,41.7\nB,9.85\n")
    flags = ["--value", "50000", "--at-return", "7%", "--lot", "10", "--format", "csv"]
    assert main(["orders", *map(str, files), *flags]) == 0
    printed = capsys.readouterr()
    want = frontier.solve(paper()).at_return(0.07).orders([41.7, 9.85, 230], 50_000, lots=10)
    assert list(pd.read_csv(io.StringIO(printed.out))["shares"]) == list(want["shares"])
    assert f"Cash left: {want.attrs['cash']:,.2f}" in printed.err


def test_the_solvers_own_lines_stay_out_of_the_table(capfd, write, monkeypatch):
    milp = scipy.optimize.milp
    monkeypatch.setattr(
        scipy.optimize, "milp", lambda *a, **k: os.write(1, b"stray\n") and milp(*a, **k)
    )
    path = write("p.csv", as_csv(random_problem(), Price=np.linspace(11, 97, 12)))
    assert main(["orders", str(path), "--value", "1e4", "--min-variance", "--format", "csv"]) == 0
    assert capfd.readouterr().out.startswith("asset,price,")


def test_no_prices(capsys, write):
    assert (
        main(["orders", str(write("p.csv", as_csv(paper()))), "--value", "9", "--max-sharpe", "0"])
        == 1
    )
    assert "There is no price for" in capsys.readouterr().err
