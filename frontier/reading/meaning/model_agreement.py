"""Whether a factor model's tables are of one date, and for one period."""

import re
from collections.abc import Iterable

from frontier.errors import listed
from frontier.reading import words
from frontier.reading.context import Context
from frontier.reading.meaning.model_tables import date_columns
from frontier.reading.meaning.parts import Column
from frontier.reading.meaning.periods import PERIODS
from frontier.reading.tables.table import Table
from frontier.schema.estimation import PERIODS_A_YEAR

_DAY = r"((?:19|20)\d\d)-?(\d\d)-?(\d\d)\b"
_DATED = re.compile(rf"(?:data ?date|as ?of)\W+{_DAY}", re.IGNORECASE)
_YEARLY = re.compile(r"\b(ann|annual\w*|yearly|p a|pa)\b")
_SHORTER = re.compile(r"\b(daily|weekly|monthly|quarterly)\b")


def compare_dates(tables: Iterable[Table], context: Context) -> None:
    days = {table.name: day for table in tables if (day := _day(table))}
    if len(set(days.values())) > 1:
        each = listed([f"{name} of {day}" for name, day in days.items()])
        context.note(f"The model's parts are of different dates ({each}).", warning=True)


def _day(table: Table) -> str | None:
    cells = (re.match(_DAY, text) for c in date_columns(table) for text in table.texts(c, 1))
    found = next(filter(None, [*cells, *map(_DATED.search, table.titles)]), None)
    return "-".join(found.groups()) if found else None


def specific_scale(column: Column, titles: Iterable[str], source: str, context: Context) -> float:
    """Brings specific variances to the period of the covariances, which have these `titles`."""
    own = _period(column.table.heading(column.index))
    if own in (None, "annual") and not context.given("period@specific"):
        return 1.0
    own = context.choose("period@specific", "Period of the specific risks", PERIODS, own)
    # "Daily" in a title may as well say how often the vendor delivers.
    stated = {_period(title) for title in titles}
    default = "annual" if "annual" in stated else own if own in stated else None
    doubt = f"The specific risks are {own}, and {source} does not say its period."
    label = "Period of the factor covariances"
    theirs = context.choose("period@factors", label, PERIODS, default, doubt)
    if theirs != own:
        context.note(f"The {own} specific risks are made {theirs}, as {source} is.")
    return PERIODS_A_YEAR[own] / PERIODS_A_YEAR[theirs]


def _period(text: str) -> str | None:
    if _YEARLY.search(said := words.plain(text)):
        return "annual"
    return found[1] if (found := _SHORTER.search(said)) else None
