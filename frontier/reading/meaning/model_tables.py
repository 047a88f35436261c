"""Tell the tables of a factor model by their headings, and by what their files are called."""

import re
from collections.abc import Callable

from frontier.reading import words
from frontier.reading.meaning.parts import ModelTable, Part
from frontier.reading.tables.comments import without_comments
from frontier.reading.tables.table import Table

_OWN = r"(specific|spec|idio\w*|residual|resid|unsystematic|non ?factor|diversifiable)"
_SIZE = r"(risk|vol\w*|var\w*|sd|std\w*|sigma|dev\w*)"
_SPECIFIC = re.compile(
    rf"(.* )?({_OWN} ?{_SIZE}s?|{_SIZE} {_OWN}|s ?risk|ivol)( .*)?|(specific|idiosyncratic|idio)"
)
_FACTOR = re.compile(
    r"(risk )?(f(actor)? ?[12]|factor( ?(name|id|code))?( ?([12a-jxy]|row|col\w*))?)"
)
_FIGURE = re.compile(r"(factor )?(exposures?|loadings?|betas?|values?|(var ?)?cov\w*|weight)( .*)?")
_EXPOSURES = re.compile(r"\b(exposures?|expo|loadings?|betas)\b")
_DATE = re.compile(r"(.* )?((data|trade)?date|dt|as ?of)( .*)?")


def model_table(table: Table, role: str, otherwise: Callable[[], list[Part]]) -> ModelTable | None:
    """`role` is what the user says the file holds, or "auto"."""
    if role not in ("auto", "exposures", "specific", "matrix") or not table.number_columns:
        return None
    hint = role if role != "auto" else _hint(table)
    if columns := _long_columns(table, hint):
        kind = "pairs" if hint == "matrix" or is_factor(table.heading(columns[0])) else "long"
        return ModelTable(without_comments(table), kind, columns)
    if role == "matrix" or not (hint in ("exposures", "specific") or specific_columns(table)):
        return None
    if role == "auto" and _is_history(table):
        return None
    kind = "wide" if hint == "exposures" else "specific"
    return ModelTable(without_comments(table), kind, [], otherwise if role == "auto" else None)


def specific_columns(table: Table) -> list[int]:
    return [column for column in table.number_columns if is_specific(table.heading(column))]


def is_specific(text: str) -> bool:
    return bool(_SPECIFIC.fullmatch(words.plain(text)))


def is_factor(heading: str) -> bool:
    return bool(_FACTOR.fullmatch(words.plain(heading)))


def is_specific_return(heading: str) -> bool:
    """A vendor's figure of the past, which is no forecast."""
    return bool(re.fullmatch(rf"(.* )?({_OWN}|day|daily) (return|ret)s?", words.plain(heading)))


def date_columns(table: Table) -> list[int]:
    headings = enumerate(table.header or ())
    return [c for c, text in headings if _DATE.fullmatch(words.plain(text)) or words.is_date(text)]


def _hint(table: Table) -> str | None:
    """The file's or the sheet's name goes before any title, which may speak of the other files."""
    suffix = table.grid.file.rpartition(".")[2].casefold()
    if kind := {"exp": "exposures", "rsk": "specific", "cov": "matrix"}.get(suffix):
        return kind
    named = 1 + bool(table.grid.sheet)
    for title in *table.titles[-named:], *table.titles[:-named]:
        if is_specific(title):
            return "specific"
        if words.hinted_role([title]) == "covariance":
            return "matrix"
        if _EXPOSURES.search(words.plain(title)):
            return "exposures"
    return None


def _long_columns(table: Table, hint: str | None) -> list[int] | None:
    """Of a table with one figure a line: the asset's or first factor's, the factor's, its own."""
    if len(table.columns) > 12:
        return None
    dates = date_columns(table)
    others = [column for column in range(len(table.columns)) if column not in dates]
    factors = [c for c in others if is_factor(table.heading(c)) and _holds_keys(table, c)]
    figures = [c for c in table.number_columns if _FIGURE.fullmatch(words.plain(table.heading(c)))]
    if factors and len(others) == 3 and others[-1] in set(table.number_columns) - {*factors}:
        figures = figures or others[-1:]
    keys = [column for column in others if column not in (*factors, *figures)]
    if len(figures) == 1 and len(factors) == 2:
        return [*factors, *figures]
    if len(figures) == len(factors) == 1 and keys and _repeats(table, factors[0]):
        return [keys[0], *factors, *figures]
    is_triples = len(others) == 3 and [c in table.label_columns for c in others[1:]] == [1, 0]
    if is_triples and hint in ("exposures", "matrix") and _repeats(table, others[0]):
        is_of_factors = hint == "exposures" or "factor" in words.plain(" ".join(table.titles))
        return others if is_of_factors else None
    return None


def _holds_keys(table: Table, column: int) -> bool:
    """A column headed "Factor 1" may as well hold the exposures to it."""
    return column in table.label_columns


def _repeats(table: Table, column: int) -> bool:
    return len(table.coded(column)[1]) < len(table.rows)


def _is_history(table: Table) -> bool:
    dates = date_columns(table)
    return bool(dates) and 1 < len(table.rows) == len(table.coded(dates[0])[1])
