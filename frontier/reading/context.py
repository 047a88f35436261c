"""What every stage of one reading shares: the user's options, the limits, and the report."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

from frontier.errors import InputError, quoted
from frontier.notes import Choice, Note, QuestionError, Remedy, chosen
from frontier.study.size_limits import SizeLimits

# An option may be given for one file, or one column, as "option@name".
OPTIONS = {
    "role": "what a file holds: matrix, exposures, specific, history, ignore, or a column role",
    "sheet": "the sheet to read, where a workbook holds several problems",
    "table": "the table to read, where a file holds several of one kind",
    "cells": "what a range holds, such as B2:D61=prices or 'Data!E2:E9=mu percent'",
    "block": "the block to read, of those offered for a crowded sheet",
    "use": "the column to take, where several have one role",
    "encoding": "the code page of a text file that is not Unicode",
    "decimal": "the decimal mark: point or comma",
    "column": "a column's role: mu, volatility, lower, upper, current, benchmark, group, ...",
    "return_column": "the column of expected returns, where there are several",
    "rows": "the roles of unlabelled rows beside a matrix, such as mu,current,lower,upper",
    "matrix": "covariance or correlation",
    "units": "fraction or percent, for both returns and risk",
    "return_units": "fraction or percent",
    "risk_units": "fraction or percent",
    "weight_units": "fraction or percent; amounts for market values; shares for counts of shares",
    "price": "the price of one share, where counts of shares have none, such as Acme=41.70",
    "view_units": "fraction or percent",
    "market": "start from the returns that this column's weights or market values imply",
    "period": "of returns or covariances beside a history: annual, monthly, weekly, daily, ...",
    "history": "prices, returns, log-returns or gross-returns",
    "field": "the column of a history to use, such as Close",
    "dates": "day-first or month-first",
    "interval": "weekly, monthly or quarterly: take the returns over these longer periods",
    "repeats": "first or last: the row to take where a date has several that differ",
    "frequency": "daily, calendar-daily, weekly, monthly, quarterly, annual, none, or a number",
    "start": "the first date to use, as YYYY-MM-DD",
    "end": "the last date to use, as YYYY-MM-DD",
    "drop": "assets to leave out of a history, separated by commas",
    "estimator": "sample, ledoit-wolf, constant-correlation or maximum-likelihood",
    "factors": "reduce the history to this number of statistical factors",
    "specific": "volatility or variance: what a factor model's specific risks are",
    "uncovered": "zero or omit: a factor model's assets that have weights and no expected return",
    "halflife": "weight the history exponentially, with this half-life in periods",
    "means": "sample or shrunk",
    "split": "splits to adjust, such as 'Acme 2024-06-10 2:1', separated by commas",
    "omit": "figures to leave out, such as 'Acme 2024-06-10', separated by commas",
    "to_arithmetic": "yes: convert compound (geometric) expected returns to arithmetic ones",
    "repair": "yes: move an invalid correlation matrix to the nearest valid one",
}


class IncompleteError(InputError):
    """The files are fine so far, and more are needed."""


@dataclass
class Context:
    options: Mapping[str, str] = field(default_factory=dict)
    limits: SizeLimits = field(default_factory=SizeLimits.from_environment)
    tick: Callable[[], None] = lambda: None  # may raise, to cancel
    notes: list[Note] = field(default_factory=list)
    choices: dict[str, Choice] = field(default_factory=dict)
    unpacked: int = 0
    parsers: dict[str, Any] = field(default_factory=dict)  # processes; see isolated.py
    consulted: set[str] = field(default_factory=set)  # the options that have taken effect
    doubts: list[str] = field(default_factory=list)
    grids: list[Any] = field(default_factory=list)
    parts: list[Any] = field(default_factory=list)
    # For memory.py: earlier files' options, the files that may take them, and those taken.
    layouts: Mapping[str, Mapping[str, str]] = field(default_factory=dict)
    arrivals: set[str] = field(default_factory=set)
    remembered: set[str] = field(default_factory=set)
    renamed: dict[str, str] = field(default_factory=dict)  # the key to remember an option under

    def __post_init__(self) -> None:
        if unknown := [key for key in self.options if key.partition("@")[0] not in OPTIONS]:
            raise InputError(f"Unknown option {quoted(unknown)}. Use {quoted(OPTIONS, 30)}.")

    def note(self, text: str, warning: bool = False, *remedies: Remedy) -> None:
        if (note := Note(text, warning, remedies)) not in self.notes:
            self.notes.append(note)

    def doubt(self, text: str) -> None:
        """A warning that a look at the cells would settle."""
        self.note(text, warning=True)
        self.doubts.append(text)

    def spend(self, size: int, what: str) -> None:
        """Count bytes against the limit on all the files together."""
        self.unpacked += size
        self.limits.check_bytes(self.unpacked, what)

    def given(self, key: str) -> str | None:
        option = key.partition("@")[0]
        fallbacks = ["units"] if option in ("return_units", "risk_units") else []
        for name in key, option, *fallbacks:
            if answer := self.options.get(name):
                self.consulted.add(name)
                return answer
        return None

    def for_another(self, option: str) -> str | None:
        """The answer for another file, which spares the same question for each of a vendor's."""
        answers = {v for k, v in self.options.items() if k.startswith(f"{option}@") and v}
        return answers.pop() if len(answers) == 1 else None

    def warn_of_idle(self, options: Mapping[str, str]) -> None:
        """An option takes effect, or draws a warning."""
        for key in [key for key, value in options.items() if value and key not in self.consulted]:
            option, _, scope = key.partition("@")
            named = f'The option "{option}"' + (f' for "{scope}"' if scope else "")
            self.note(f"{named} has no effect: nothing in these files is for it to decide.", True)

    def choose(
        self, key: str, label: str, options: Mapping[str, str], default: str | None, doubt: str = ""
    ) -> str:
        """The user's answer, or else the default. With neither, ask, for the reason `doubt`."""
        value = default
        if (answer := self.given(key)) is not None:
            value = chosen(answer, options)
            doubt = f'{label}: "{answer}" is not one of the choices.'
        choice = self.choices[key] = Choice(key, label, value, options)
        if value is None:
            raise QuestionError(doubt, choice)
        return value
