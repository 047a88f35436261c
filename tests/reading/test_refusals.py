import gzip
import io
import pickle
import tracemalloc

import numpy as np
import openpyxl
import pandas as pd
import pytest
from samples import CORRELATION, COV, MU, VOLATILITY

import frontier
from frontier import InputError

RETURNS, MATRIX = MU.rename("Mean").to_csv(index_label="Asset"), COV.to_csv()


@pytest.mark.parametrize(
    ("returns", "matrix", "message"),
    [
        (
            RETURNS,
            MATRIX.replace("0.0015", "n/a", 1),
            r'cov\.csv, row 3, column "0700": "n/a" is not a number',
        ),
        (
            RETURNS,
            MATRIX.replace("0.0015", "", 1),
            r'cov\.csv, row 3, column "0700": the cell is empty',
        ),
        (RETURNS, MATRIX.replace("0.0015", "0.0051", 1), r"cov\.csv, row 3.*symmetric"),
        (RETURNS.replace("0.078", "abc"), MATRIX, r'mu\.csv, row 3, column "Mean": "abc"'),
        (RETURNS.replace("-0.012", "abc"), MATRIX, r'mu\.csv, row 5, column "Mean": "abc"'),
        (RETURNS.replace("0.072", "abc"), MATRIX, r'mu\.csv, row 2, column "Mean": "abc"'),
        (RETURNS.replace("0.078", "7.8%").replace("0.039", "3.9"), MATRIX, "no % sign"),
        (RETURNS.replace("0700", "700"), MATRIX, r'"0700" \(likely "700"\)'),
        (RETURNS + "NA,0.1\n", MATRIX, r'row 6.*"NA" appears twice'),
        (RETURNS, COV.iloc[:3].to_csv(header=False, index=False), "square"),
        ("0.1\n0.2\n", MATRIX, "figures for 2 assets"),
        (RETURNS, "Correlations\n" + CORRELATION.to_csv(), "volatilities are still missing"),
        (RETURNS, "", "empty"),
        (RETURNS, pickle.dumps(COV), "pickle"),
        ("Asset;Mean\nA;1,234\nB;2,345\n", MATRIX, "decimal mark or a thousands separator"),
        ((100 * MU).to_csv(), MATRIX, "different units"),
        (pd.DataFrame({"Return 2024": MU, "Return 2025": MU}).to_csv(), MATRIX, "could be in"),
        (
            pd.DataFrame({"Mean": MU, "Vol": 8 * VOLATILITY}).to_csv(),
            CORRELATION.to_csv(),
            "fraction or percent",
        ),
        ("Asset,Mean\n本敢阿急,0.1\n".encode("gbk"), MATRIX, "code page"),
    ],
)
def test_the_cause_is_named(returns, matrix, message, write):
    with pytest.raises(InputError, match=message):
        frontier.load(write("mu.csv", returns), write("cov.csv", matrix))


def test_daily_returns_with_yearly_risk_draw_a_warning(write):
    with pytest.warns(frontier.FrontierWarning, match="different units"):
        frontier.load(write("mu.csv", (MU / 252).to_csv()), write("cov.csv", MATRIX))


def test_four_unlabelled_rows_are_asked_about(write):
    rows = pd.DataFrame([MU, MU * 0 + 0.25, MU * 0 + 0.1, MU * 0 + 0.4])
    path = write("p.csv", pd.concat([rows, COV]).to_csv(index=False))
    with pytest.raises(InputError, match="4 unlabelled rows"):
        frontier.load(path)
    problem = frontier.load(path, rows="mu,current,lower,upper")
    assert (problem.current[0], problem.lower[0], problem.upper[0]) == (0.25, 0.1, 0.4)


def test_a_workbook_of_several_problems_asks_which(tmp_path):
    path = tmp_path / "book.xlsx"
    with pd.ExcelWriter(path) as book:
        for name, shift in ("Low", 0), ("High", 0.01):
            pd.DataFrame({"Mean": MU + shift}).join(COV).to_excel(book, sheet_name=name)
    with pytest.raises(InputError, match='"Low" and "High"'):
        frontier.load(path)
    np.testing.assert_allclose(frontier.load(path, sheet="High").mu, MU + 0.01)


def test_an_error_in_a_workbook_names_the_sheet(tmp_path):
    table = pd.DataFrame({"Mean": ["x", *MU[1:]]}, MU.index).join(COV)
    table.to_excel(tmp_path / "book.xlsx", sheet_name="Inputs", startrow=3)
    with pytest.raises(InputError, match=r'book\.xlsx, sheet "Inputs", row 5, column "Mean"'):
        frontier.load(tmp_path / "book.xlsx")


class Trap:
    def __init__(self, path):
        self.path = path

    def __reduce__(self):
        return open, (str(self.path), "w")


@pytest.mark.parametrize("save", [np.save, np.savez])
def test_nothing_is_unpickled(save, tmp_path):
    buffer = io.BytesIO()
    save(buffer, np.array([Trap(tmp_path / "sprung")], dtype=object))
    with pytest.raises(InputError, match="pickled"):
        frontier.load(io.BytesIO(buffer.getvalue()))
    assert not (tmp_path / "sprung").exists()


def far_corner():
    book, buffer = openpyxl.Workbook(), io.BytesIO()
    book.active["A1"] = book.active["XFD1000000"] = 1
    book.save(buffer)
    return buffer.getvalue()


def lying_npy():
    buffer = io.BytesIO()
    np.lib.format.write_array_header_1_0(
        buffer, {"descr": "<f8", "fortran_order": False, "shape": (10**6, 10**4)}
    )
    return buffer.getvalue()


BOMBS = {
    "gzip": lambda: gzip.compress(bytes(10**8), 1),
    "ragged": lambda: b"1," * 20_000 + b"\nA,1" * 20_000,
    "xlsx": far_corner,
    "npy": lying_npy,
}


@pytest.mark.parametrize("kind", BOMBS)
def test_input_beyond_the_limit_is_refused_before_it_fills_memory(kind, write):
    path = write("big", BOMBS[kind]())
    frontier.load(write("mu.csv", RETURNS), write("cov.csv", MATRIX))  # imports are not measured
    tracemalloc.start()
    with pytest.raises(InputError, match="limit of"):
        frontier.load(path, max_bytes=5_000_000)
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert peak < 30e6


def test_the_limit_on_assets_is_settable(write, monkeypatch):
    monkeypatch.setenv("FRONTIER_MAX_ASSETS", "3")
    with pytest.raises(InputError, match="limit of 3 assets"):
        frontier.load(write("mu.csv", RETURNS), write("cov.csv", MATRIX))


def test_the_limit_on_constraints_is_settable(write, monkeypatch):
    rows = "Constraint,Min,Max,NA\n" + "".join(f"Row {k},0,90%,1\n" for k in range(4))
    files = write("mu.csv", RETURNS), write("cov.csv", MATRIX), write("limits.csv", rows)
    monkeypatch.setenv("FRONTIER_MAX_CONSTRAINTS", "3")
    with pytest.raises(InputError, match="limit of 3 constraints"):
        frontier.load(*files)
    problem = frontier.load(*files, max_constraints=4)
    with pytest.raises(InputError, match="limit of 10,000 constraints"):
        frontier.solve(problem.replace(constraints=problem.constraints * 2501))
