"""Files arrive one after another. Decide which of the earlier ones still belong."""

from collections.abc import Sequence

import numpy as np

from frontier.reading import words
from frontier.reading.context import Context
from frontier.reading.formats.sources import Source
from frontier.reading.meaning.fields import close_among
from frontier.reading.meaning.long import dates_hardly_repeat
from frontier.reading.meaning.parts import File, HistoryTable, NameList, roles
from frontier.reading.scanning import scan

MODEL = {"exposures", "specific"}  # a factor model's tables, beside its matrix


def is_whole(files: Sequence[File]) -> bool:
    """Whether new files are a problem by themselves, and need no earlier figures."""
    supplied = _roles(files)
    if any(file.saved for file in files):
        return True
    if "history" in supplied:
        return not all(map(_is_one_ticker, files))
    return "matrix" in supplied and bool(supplied & {"mu", "unknown"})


def starts_a_problem(files: Sequence[File]) -> bool:
    return bool(_roles(files) & {"mu", "unknown", "matrix", "history", *MODEL})


def adds_anything(files: Sequence[File]) -> bool:
    return any(not isinstance(part, NameList) for file in files for part in file.parts)


def names_any(files: Sequence[File], names: set[str]) -> bool:
    tables = {id(part.table): part.table for file in files for part in file.parts}.values()
    texts = (table.texts(column) for table in tables for column in table.label_columns)
    return bool(names) and not all(map(names.isdisjoint, texts))


def adds_a_ticker(files: Sequence[File], goes_on: bool) -> bool:
    """One asset is no problem of its own. Once one has been added to a study, more may follow."""
    histories = [file for file in files if "history" in _roles([file])]
    return all(map(_is_one_ticker, histories)) and (
        len(histories) == 1 or (goes_on and bool(histories))
    )


def companions(new: Sequence[File], earlier: Sequence[Source], context: Context) -> list[File]:
    """The earlier files that the new ones do not replace."""
    names, supplied = {file.name for file in new}, _roles(new)
    adds_tickers = "history" in supplied and not is_whole(new)
    gives_means = bool(supplied & {"matrix", "mu", "unknown"})
    if supplied & {"matrix", "history"}:
        supplied |= {"matrix", "history"}
    if supplied & {"mu", "unknown"}:
        supplied |= {"mu"}
    kept = []
    for source in earlier:
        if source.name not in names:
            said, grids, parts = map(len, (context.notes, context.grids, context.parts))
            choices = dict(context.choices)
            file = scan(source, context)
            own = _roles([file])
            if adds_tickers:
                stays = _is_one_ticker(file) or not own & {"matrix", "history", "mu"}
            elif is_whole(new):
                figures = {"matrix", "history", "names", "unknown", *["mu"] * gives_means}
                figures |= set() if supplied & MODEL else MODEL
                stays = not own & (figures | supplied)
            else:
                stays = not _is_replaced(own, supplied)
            if stays and not file.saved:
                kept.append(file)
            else:
                del context.notes[said:], context.grids[grids:], context.parts[parts:]
                context.choices = choices
    return kept


def _is_replaced(own: set[str], supplied: set[str]) -> bool:
    """A file goes when its returns, or all that it gave, are given anew."""
    if own == {"unknown"}:
        return "mu" in supplied and "unknown" not in supplied
    return bool(own) and (
        own <= supplied or ("mu" in own & supplied and not own & {"matrix", *MODEL})
    )


def _roles(files: Sequence[File]) -> set[str]:
    return {role for file in files for part in file.parts for role in roles(part)}


def _is_one_ticker(file: File) -> bool:
    if len(file.parts) != 1 or not isinstance(file.parts[0], HistoryTable):
        return False
    table = file.parts[0].table
    headings = [table.heading(column) for column in table.number_columns]
    names = [c for c in table.label_columns if words.name_rank(table.heading(c)) is not None]
    has_several = any(len(table.coded(c)[1]) > 1 for c in names)
    if has_several and (dating := file.parts[0].date_column) is not None:
        has_several = not dates_hardly_repeat(len(table.coded(dating)[1]), len(table.rows))
    if has_several or len(set(headings)) < len(headings):
        return False
    figures = table.grid.values[np.ix_(table.rows[:300], table.columns[table.number_columns])]
    with np.errstate(all="ignore"):
        if close_among(figures) is not None:
            return True
    return len(headings) == 1 or 2 * sum(map(words.is_field, headings)) >= len(headings)
