"""One reader for the page, the command line, the API and `frontier.load`.

formats/ (bytes → grids), tables/ (grids → tables), meaning/ (tables → a study's data and policy)
"""

from __future__ import annotations

import warnings
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from pathlib import PurePath
from typing import cast

import numpy as np
import pandas as pd

from frontier.core.problem import Problem
from frontier.errors import FrontierWarning, InputError
from frontier.notes import condensed
from frontier.reading.context import Context
from frontier.reading.formats.isolated import parsers_ended
from frontier.reading.formats.sources import Frame, PathOrFile, Source, opened
from frontier.reading.meaning.assemble import assemble
from frontier.reading.meaning.history import estimation_given
from frontier.reading.meaning.parts import File
from frontier.reading.offers import with_offer
from frontier.reading.scanning import scan
from frontier.schema.limits import MANDATES, OVERRIDES
from frontier.schema.reading import OPTIONS
from frontier.schema.server import SIZES
from frontier.schema.setting import with_parameters
from frontier.schema.validation import refuse_unknown
from frontier.study.edits import apply_changes
from frontier.study.remarks import remarks
from frontier.study.size_limits import SizeLimits, StudySize, check_names
from frontier.study.study import Study


def load(*files: PathOrFile | pd.DataFrame | pd.Series, **options: object) -> Problem:
    """Read a problem from files and pandas objects, in any order.

    They may hold expected returns and covariances, a factor model, or a history of prices or
    returns, and also bounds, groups, current and benchmark weights, constraints and views.
    docs/input.md shows the layouts.

    Parameters
    ----------
    *files : path, open file, DataFrame or Series
    **options
        How to read the files, and limits that override theirs. A dict scopes an option to a file or
        a column, as in `role={"a.csv": "history"}`. They are listed under Other Parameters.

    Returns
    -------
    Problem

    Other Parameters
    ----------------
    {options}

    Raises
    ------
    InputError
        If the files cannot be read, or could be read in two ways. The message names the option that
        settles it.

    Warns
    -----
    FrontierWarning
        Of whatever was changed or looks doubtful.

    Examples
    --------
    >>> import io
    >>> import frontier
    >>> lines = ["Asset,Expected return,Bonds,Stocks", "Bonds,4%,0.01,0", "Stocks,10%,0,0.04"]
    >>> problem = frontier.load(io.StringIO("\\n".join(lines)), upper=0.7)
    >>> problem.names, problem.mu.tolist(), problem.upper.tolist()
    (('Bonds', 'Stocks'), [0.04, 0.1], [0.7, 0.7])
    """
    given = [key.partition("@")[0] for key in options]
    refuse_unknown(given, OPTIONS | OVERRIDES | SIZES, "option", "help(frontier.load)")
    sizes = {name: size.count(options.pop(name)) for name, size in SIZES.items() if name in options}
    limits = replace(SizeLimits.from_environment(), **sizes)
    overrides = {name: options.pop(name) for name in OVERRIDES if name in options}
    context = Context(option_texts(options), limits)
    sources = [
        Frame.of(file, number)
        if isinstance(file, pd.DataFrame | pd.Series)
        else opened(file, context)
        for number, file in enumerate(files, 1)
    ]
    study = apply_changes(read(sources, context), [overrides], limits)
    notes = [*context.notes, *remarks(study)]
    for text in [*(note.text for note in notes if note.warning), *study.doubts]:
        warnings.warn(text, FrontierWarning, stacklevel=2)
    return study.problem()


if load.__doc__:  # python -OO strips it
    load.__doc__ = with_parameters(load.__doc__, "{options}", OVERRIDES | OPTIONS | SIZES)


def option_texts(options: Mapping[str, object]) -> dict[str, str]:
    """Options as the text that a form or a flag would give. A dict scopes one by file or column."""
    texts: dict[str, str] = {}
    for key, value in options.items():
        if isinstance(value, Mapping):
            texts |= option_texts({f"{key}@{scope}": inner for scope, inner in value.items()})
        elif isinstance(value, bool):
            texts[key] = "yes" if value else "no"
        elif pd.api.types.is_list_like(value):
            texts[key] = ",".join(map(str, cast(Iterable[object], value)))
        elif value is not None:
            texts[key] = str(value)
    return texts


def read(sources: Sequence[Source | Frame], context: Context) -> Study:
    def whole() -> Study:
        with parsers_ended(context):
            files = [scan(source, context) for source in sources]
        return combine(files, context)

    study = with_offer(whole, lambda: context)
    context.warn_of_idle(context.options)
    study.require_weights(MANDATES if study.policy.stated else ())
    return study


def combine(
    files: Sequence[File], context: Context, before: Study | None = None, under: Study | None = None
) -> Study:
    """The study of these files alone. `assemble` says what `before` and `under` lend."""
    if not (files or under):
        raise InputError("No file was given. Give returns and covariances, or a history of prices.")
    for file in files:
        if file.saved:
            if any(other.parts or (other.saved and other is not file) for other in files):
                raise InputError(f"{file.name} is a whole saved problem. Load it alone.")
            return _reopened(file.saved, file.name, context)
    stems = list(dict.fromkeys(PurePath(file.name).stem for file in files))
    title = " + ".join(stems) if len(stems) < 4 else f"{stems[0]} and {len(files) - 1} more files"
    parts = [part for file in files for part in file.parts]
    with np.errstate(all="ignore"):
        study = assemble(parts, under.title if under else title, context, before, under)
    context.limits.check_size(
        StudySize.of(study), "The problem", StudySize.of(under) if under else None
    )
    check_names(study, "The problem", under)
    context.notes[:] = condensed(context.notes)
    return study


def _reopened(study: Study, name: str, context: Context) -> Study:
    context.note(f"{name}: a saved problem, with its limits.")
    # Its own files are no longer at hand, so what they gave is now kept from before.
    study = study.changed(data=replace(study.data, stated=frozenset()))
    study = study.with_policy(stated=frozenset())
    if (history := study.data.figures.history) is None:
        return study
    settings = estimation_given(study.method.estimation, list(history.names), context)
    return study.changed(method=replace(study.method, estimation=settings))
