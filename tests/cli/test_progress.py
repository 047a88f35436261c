"""Long commands show their progress on a terminal, and nowhere else."""

import io
import sys
from functools import partial

import pytest
from samples import prices
from tqdm import tqdm

from frontier.cli import main, progress


class Terminal(io.StringIO):
    def isatty(self):
        return True


@pytest.fixture
def run(write, monkeypatch, capsys):
    """Runs a command as if each of its steps were slow. Gives its output and its standard error."""
    monkeypatch.setattr(progress, "DELAY_SECONDS", 0)
    monkeypatch.setattr(progress, "tqdm", partial(tqdm, mininterval=0))
    path = str(write("p.csv", prices().to_csv()))

    def run(stream, command, *flags):
        monkeypatch.setattr(sys, "stderr", stream)
        assert main([command, path, *flags]) == 0
        return capsys.readouterr().out, stream.getvalue()

    return run


@pytest.mark.parametrize(
    ("arguments", "shown"),
    [
        (["solve"], ["Reading the files: 00:", "Solving:   0%"]),
        (["solve", "--max-holdings", "1"], ["Searching, for up to 60 s"]),
        (["resample", "--draws", "7"], ["Drawing: 6 of 7"]),
        (["backtest", "--window", "40", "--every", "5"], ["Rebalancing: 3 of 4"]),
    ],
)
def test_a_bar_shows_on_a_terminal_alone_and_is_wiped(run, arguments, shown):
    output, on_terminal = run(Terminal(), *arguments)
    assert all(words in on_terminal for words in shown), on_terminal
    piped_output, piped = run(io.StringIO(), *arguments)
    assert (piped_output, "\r" in piped) == (output, False)
    # What stays on the screen is what follows each line's last return.
    assert "\n".join(line.rpartition("\r")[2] for line in on_terminal.split("\n")) == piped
