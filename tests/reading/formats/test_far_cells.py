"""Small workbooks that span enormous sheets, and parsers that crash or take too long."""

import io
import os
import subprocess
import sys

import numpy as np
import openpyxl
import pytest
from openpyxl.styles import Font
from samples import as_csv, far_ods, prices, random_problem

import frontier
from frontier.reading import read
from frontier.reading.context import Context
from frontier.reading.formats.sources import Source

PROBLEM = random_problem(60)


def workbook(change, top=1):
    book, buffer = openpyxl.Workbook(), io.BytesIO()
    for row, line in enumerate(as_csv(PROBLEM).splitlines()):
        for column, text in enumerate(line.split(",")):
            book.active.cell(top + row, 1 + column, float(text) if row and column else text)
    change(book.active)
    book.save(buffer)
    return io.BytesIO(buffer.getvalue())


@pytest.mark.parametrize(
    "change",
    [
        lambda sheet: setattr(sheet["XFD1048576"], "font", Font(bold=True)),
        lambda sheet: sheet.cell(1_048_576, 1, "x"),
    ],
    ids=["formatted", "text"],
)
def test_a_stray_cell_far_away_costs_no_memory(change):
    """The sheet's whole rectangle would take 2 GB, and its reader may have 1.4."""
    np.testing.assert_allclose(
        frontier.load(workbook(change), max_bytes=550_000_000).cov, PROBLEM.cov
    )


def test_a_fault_far_down_a_sheet_is_placed_by_the_sheets_own_numbers():
    file = workbook(lambda sheet: sheet.cell(900_005, 2, "oops"), top=900_000)
    with pytest.raises(frontier.InputError, match='row 900005, column "Expected return": "oops"'):
        frontier.load(file)


def test_a_cell_beyond_the_limit_is_named():
    with pytest.raises(frontier.InputError, match=r"row 90,000 and column XFD\. Delete"):
        frontier.load(workbook(lambda sheet: sheet.cell(90_000, 16_384, "x")))


@pytest.mark.slow
@pytest.mark.skipif(sys.platform != "linux", reason="only Linux holds a process to its memory")
def test_a_parser_that_asks_for_gigabytes_is_stopped():
    with pytest.raises(frontier.InputError, match=r"far more memory.*stray cells"):
        frontier.load(io.BytesIO(far_ods()))


def test_many_files_share_one_parser_which_ends_with_the_reading(monkeypatch):
    started, start = [], subprocess.Popen
    monkeypatch.setattr(
        subprocess, "Popen", lambda *a, **k: started.append(start(*a, **k)) or started[-1]
    )
    wide = prices(names=("AAA", "BBB", "CCC"))
    sources = [Source(f"{name}.parquet", wide[[name]].to_parquet()) for name in wide]
    assert sorted(read(sources, Context()).names) == sorted(wide)
    assert [child.returncode is not None for child in started] == [True]


@pytest.fixture
def parser_does(tmp_path, monkeypatch):
    def stand_in(code):
        (tmp_path / "python_calamine.py").write_text(f"import os, time\n{code}\n")
        monkeypatch.setenv("PYTHONPATH", str(tmp_path))
        return [Source("book.xlsx", workbook(lambda _: None).getvalue())]

    return stand_in


def test_a_parser_that_crashes_gives_a_refusal(parser_does):
    with pytest.raises(frontier.InputError, match=r"book\.xlsx cannot be read.*crashed"):
        read(parser_does("os.abort()"), Context())


def test_a_parser_that_hangs_is_ended_with_its_job(parser_does, tmp_path):
    mark = tmp_path / "pid"

    def tick():
        if mark.exists() and mark.read_text():
            raise frontier.FrontierError("out of time")

    sources = parser_does(f"open({str(mark)!r}, 'w').write(str(os.getpid())); time.sleep(999)")
    with pytest.raises(frontier.FrontierError, match="out of time"):
        read(sources, Context(tick=tick))
    with pytest.raises(ProcessLookupError):
        os.kill(int(mark.read_text()), 0)
