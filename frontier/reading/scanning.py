"""One file → its parts: those that the user pointed at, and those that are recognised."""

from dataclasses import replace

import numpy as np

from frontier.errors import InputError
from frontier.notes import QuestionError
from frontier.reading import memory
from frontier.reading.context import Context
from frontier.reading.formats import detection
from frontier.reading.formats.grid import Grid
from frontier.reading.formats.sources import Frame, Source, unpacked
from frontier.reading.formats.structured import from_frame, has_row_numbers
from frontier.reading.meaning import selection
from frontier.reading.meaning.marks import blanked, marks_on
from frontier.reading.meaning.parts import File, HistoryTable, Holdings, Part, roles
from frontier.reading.meaning.pointed import GUIDES, pointed_parts
from frontier.reading.meaning.recognise import FILE_ROLES, recognise
from frontier.reading.offers import chosen_marks
from frontier.study.size_limits import TooLargeError


def scan(source: Source | Frame, context: Context) -> File:
    """Find the tables of one file, and what each is."""
    file = File(source.name)
    for member in [source] if isinstance(source, Frame) else unpacked(source, context):
        if _role(member.name, context) == "ignore":
            context.note(f"{member.name} is left out, as asked.")
        elif isinstance(member, Source) and (saved := detection.saved_study(member, context)):
            file.saved = saved
        else:
            with np.errstate(all="ignore"):  # cells may hold anything, infinities included
                file.parts += _parts(member, context)
    return file


def _role(name: str, context: Context) -> str:
    return context.choose(f"role@{name}", f"Role of {name}", FILE_ROLES, "auto")


def _grids(member: Source | Frame, context: Context) -> list[Grid]:
    """With the options of the last file that was laid out alike, if there was one."""
    if isinstance(member, Frame):
        return [from_frame(member.name, member.frame, context)]
    name = member.name
    try:
        grids = detection.grids(member, context)
    except QuestionError as question:
        if not (question.choice and (grids := _by_memory(member, question.choice.key, context))):
            raise
    if name in context.arrivals and (known := memory.recalled(grids, name, context)):
        context.remembered.update(known.keys() - context.options.keys())
        context.options = known | dict(context.options)
        context.note(f"{name} is laid out like an earlier file, and is read with its choices.")
    return grids


def _by_memory(source: Source, key: str, context: Context) -> list[Grid]:
    """A file's layout cannot be seen without the answer to `key`, so earlier answers are tried."""
    earlier = [
        memory.renamed(one, memory.THIS_FILE, source.name) for one in context.layouts.values()
    ]
    for answer in {options[key] for options in earlier if key in options} - {context.given(key)}:
        grids = detection.grids(source, replace(context, options={**context.options, key: answer}))
        if memory.recalled(grids, source.name, context).get(key) == answer:
            return grids
    return []


def _parts(member: Source | Frame, context: Context) -> list[Part]:
    name, grids = member.name, _grids(member, context)
    context.grids += grids
    role = _role(name, context)
    if isinstance(member, Frame) and role == "auto" and _is_undated_history(member, context):
        role = "history"
    marks = marks_on(grids, context)
    marks += chosen_marks(grids, marks, context)
    grids = [blanked(grid, [mark for mark in marks if mark.role == "ignore"]) for grid in grids]
    pointed = []
    for grid in grids:
        own = [replace(mark, grid=grid) for mark in marks if mark.grid.sheet == grid.sheet]
        pointed += pointed_parts(own, context)
    context.parts += pointed
    if "history" in (given := _roles(pointed)) or {"mu", "matrix"} <= given:
        context.note(f"{name}: only the cells pointed at are read.")
        return pointed
    if pointed:
        others = [blanked(grid, [m for m in marks if m.role not in GUIDES]) for grid in grids]
        parts = _beside(given, others, role, context)
    elif not (parts := _recognised(grids, role, context)):
        context.doubt(f"{name} has no table that is understood, and is left out.")
    context.parts += parts
    parts = pointed + selection.choose_sheet(File(name, parts), context)
    if parts and role not in ("auto", *_roles(parts)):
        what = FILE_ROLES[role].lower()
        context.doubt(
            f'{name} is not read as {what}: its "role" has no effect. Point at its cells.'
        )
    return parts


def _is_undated_history(given: Frame, context: Context) -> bool:
    is_numeric = all(dtype.kind in "fiu" for dtype in given.frame.dtypes)
    return is_numeric and has_row_numbers(given.frame) and bool(context.given("history"))


def _roles(parts: list[Part]) -> set[str]:
    return {role for part in parts for role in roles(part)}


def _beside(given: set[str], grids: list[Grid], role: str, context: Context) -> list[Part]:
    """What else is clear on sheets where the user has pointed at these roles."""
    try:
        parts = _recognised(grids, role, context)
    except TooLargeError:
        raise
    except InputError:
        return []
    return [part for part in parts if not roles(part) & {*given, "unknown"}]


def _recognised(grids: list[Grid], role: str, context: Context) -> list[Part]:
    """Beside a history, a table that makes no sense is only someone's workings."""
    parts: list[Part] = []
    refusals: list[InputError] = []
    for grid in grids:
        parts += _without_preamble(recognise(grid, role, context, refusals))
    has_dates = any(isinstance(p, HistoryTable) and p.date_column is not None for p in parts)
    if refusals and not (has_dates or any(isinstance(part, Holdings) for part in parts)):
        context.parts += parts
        raise refusals[0]
    if refusals:
        context.doubt(f"Left out: {getattr(refusals[0], 'question', refusals[0])}")
    return parts


def _without_preamble(parts: list[Part]) -> list[Part]:
    """A fund's file has facts about the fund above its holdings."""
    holdings = [part for part in parts if isinstance(part, Holdings)]
    if not holdings or _roles(parts) & {"mu", "matrix", "history", "limits"}:
        return parts
    return [max(holdings, key=lambda part: len(part.table.rows))]
