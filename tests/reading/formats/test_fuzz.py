"""Damaged files give a Problem or an InputError, and nothing else. FUZZ=100000 runs many more."""

import io
import os
import random
import re

import pytest
from reading.meaning.test_history import FORMS as HISTORIES
from reading.meaning.test_holdings import FUND
from reading.meaning.test_holdings import PRICES as HOLDERS
from reading.meaning.test_structure import DAILY, MONTHLY
from reading.test_forms import FORMS

import frontier
from frontier.study.archive import problem_file
from frontier.writing.template import template_csv, template_study

SEEDS = [
    *(files for name, files in FORMS.items() if name != "mat"),  # each starts a process
    *HISTORIES.values(),
    *(files for files in (DAILY | MONTHLY).values() if "p.xlsx" not in files),
    {"p.csv": HOLDERS, "h.csv": FUND},
    {"t.csv": template_csv()},
    {"p.npz": problem_file(template_study())},
    {"port.txt": " 2\n .01 .2\n .02 .3\n 1 1 1.0\n 1 2 -.5\n 2 2 1.0\n"},
]
TOKENS = [
    *(
        b"",
        b",",
        b";",
        b"\t",
        b"\n",
        b"\n\n",
        b" ",
        b'"',
        b"%",
        b"-",
        b"0",
        b"1",
        b"inf",
        b"-inf",
        b"nan",
        b"1e999",
    ),
    *(
        b"1e-320",
        b"Min",
        b"mean",
        b"Date",
        b"Constraint",
        b"Turnover",
        b"Sector",
        b"2024-13-45",
        b"01/02/03",
    ),
    *(
        b"[",
        b"{}",
        b"null",
        b"true",
        b"\xff",
        b"\xe2\x82\xac",
        b"99999999999999999999",
        b"Total",
        b"Close",
    ),
]


def damaged(data, rng):
    pieces = re.split(rb"([,;\t\n ])" if rng.random() < 0.7 else rb"(\n)", data)
    for _ in range(rng.choice([1, 1, 2, 5, 20])):
        at, move = rng.randrange(len(pieces)), rng.random()
        if move < 0.5:
            pieces[at] = rng.choice(TOKENS)
        elif move < 0.7:
            pieces[at] = rng.choice(pieces)
        elif move < 0.8:
            pieces = (pieces[:at] if rng.random() < 0.5 else pieces[at:]) or [b""]
        elif move < 0.9:
            pieces.insert(at, rng.choice(TOKENS))
        elif pieces[at]:
            flipped = bytearray(pieces[at])
            flipped[rng.randrange(len(flipped))] ^= 1 << rng.randrange(8)
            pieces[at] = bytes(flipped)
    return b"".join(pieces)


def case(seed):
    rng = random.Random(seed)
    files = rng.choice(SEEDS) | (rng.choice(SEEDS) if rng.random() < 0.1 else {})
    victim = rng.choice(list(files))
    for name, content in files.items():
        data = content.encode() if isinstance(content, str) else content
        file = io.BytesIO(damaged(data, rng) if name == victim else data)
        file.name = name
        yield file


@pytest.mark.filterwarnings("ignore::frontier.FrontierWarning")
def test_damaged_files_are_read_or_refused():
    outcomes = set()
    for seed in range(int(os.environ.get("FUZZ", "800"))):
        try:
            outcomes.add(type(frontier.load(*case(seed))))
        except frontier.InputError:
            outcomes.add(frontier.InputError)
        except Exception as error:
            error.add_note(f"seed {seed}")
            raise
    assert outcomes == {frontier.Problem, frontier.InputError}


def test_a_damaged_matlab_file_is_refused():
    with pytest.raises(frontier.InputError, match="MATLAB"):
        frontier.load(io.BytesIO(FORMS["mat"]["p.mat"][:200]))
