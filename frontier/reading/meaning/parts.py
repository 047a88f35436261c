"""What a table can turn out to be. A part's cells are read only if it is used."""

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import KW_ONLY, dataclass, field

from frontier.arrays import Mask
from frontier.errors import InputError
from frontier.reading import words
from frontier.reading.tables.table import Table
from frontier.study.study import Study

Names = tuple[str, ...] | None


@dataclass(eq=False)
class Part:
    """One that `is_pointed` at by the user may come with its `units`."""

    table: Table
    _: KW_ONLY
    is_pointed: bool = False
    units: str | None = None
    is_used: bool = False


@dataclass(eq=False)
class Column(Part):
    """One value for each asset. `role` is None until it is known."""

    index: int
    role: str | None
    name_column: int | None
    listed_names: Names = None  # from elsewhere than its table

    @property
    def label(self) -> str:
        if heading := self.table.heading(self.index):
            is_repeated = (self.table.header or ()).count(heading) > 1
            return f"{heading} ({self.table.letters(self.index)})" if is_repeated else heading
        if len(self.table.number_columns) == 1:
            return self.table.grid.sheet or self.table.grid.file
        direction = "row" if self.table.grid.flipped else "column"
        number = self.table.grid.column_number(self.table.columns[self.index])
        return f"{self.table.grid.file} {direction} {number}"

    @property
    def names(self) -> Names:
        return (
            self.listed_names
            if self.name_column is None
            else row_names(self.table, self.name_column)
        )


@dataclass(eq=False)
class Matrix(Part):
    columns: list[int]
    name_column: int | None
    named_by_header: bool
    kind: str | None = None
    listed_names: Names = None


@dataclass(eq=False)
class Stack(Part):
    """A matrix with unlabelled rows above or below it."""

    extra_first: bool


@dataclass(eq=False)
class HistoryTable(Part):
    """A `name_column` makes it a long table.

    `columns` were pointed at as of this `kind`, and those `taken` were `read_as` that.
    """

    date_column: int | None
    columns: list[int] | None = None
    name_column: int | None = None
    kind: str | None = None
    read_as: str = "history"
    taken: list[int] = field(default_factory=list)
    names_row: int | None = None  # of the grid; a vendor's header has several rows


@dataclass(eq=False)
class NameList(Part):
    names: tuple[str, ...]


@dataclass(eq=False)
class LimitTable(Part):
    name_column: int


@dataclass(eq=False)
class ViewTable(Part):
    """`columns` are those of "value", "versus" and "confidence" that it has."""

    name_column: int
    columns: dict[str, int]
    unused: list[str]  # headings


@dataclass(eq=False)
class EdgeList(Part):
    """OR-Library: a count, a mean and a volatility for each asset, then "i j correlation"."""

    count: int


@dataclass(eq=False)
class Holdings(Part):
    """`columns` are those of "weight", "value", "shares" and "price" that it has."""

    role: str
    columns: dict[str, int]
    name_column: int | None = None


@dataclass(eq=False)
class ModelTable(Part):
    """Of a factor model: "wide" or "long" exposures, covariances in "pairs", or "specific" risks.

    The long forms' `columns` are two of keys and one of figures. A table that is known only by a
    name or a heading may serve a plain problem too, and is `otherwise` those parts.
    """

    kind: str
    columns: list[int]
    otherwise: Callable[[], list[Part]] | None = None
    name_column: int | None = None
    specific_column: int | None = None

    @property
    def role(self) -> str:
        return {"pairs": "matrix", "specific": "specific"}.get(self.kind, "exposures")


@dataclass
class File:
    """The parts found in one of the files that the user gave."""

    name: str
    parts: list[Part] = field(default_factory=list)
    saved: Study | None = None


def roles(part: Part) -> set[str]:
    """What a part supplies, to tell when two compete."""
    if isinstance(part, Column):
        return {part.role or "unknown"} - {"group", "score", "ignore"}
    if isinstance(part, Holdings):
        return {part.role}
    if isinstance(part, ModelTable):
        headings = part.table.header or () if part.kind in ("wide", "specific") else ()
        return {part.role, *filter(None, map(words.column_role, headings))}
    if isinstance(part, Stack | EdgeList):
        return {"mu", "matrix"}
    kinds: dict[type, str] = {
        Matrix: "matrix",
        HistoryTable: "history",
        NameList: "names",
        LimitTable: "limits",
        ViewTable: "views",
    }
    return {kinds[type(part)]}


def keep_rows(columns: Sequence[Column], kept: Mask) -> None:
    """Cut the one table that these columns share, which they then still share."""
    cut = columns[0].table.only_rows(kept)
    for column in columns:
        column.table = cut


def row_names(table: Table, column: int) -> Names:
    names = table.texts(column)
    if "" in names:
        raise InputError(f"{table.where(names.index(''), column)}: the name is missing. Add it.")
    if len(set(names)) < len(names):
        name = next(name for name, count in Counter(names).items() if count > 1)
        again = names.index(name, names.index(name) + 1)
        raise InputError(f'{table.where(again, column)}: "{name}" appears twice. Keep one.')
    return real_names(names)


def real_names(names: Sequence[str]) -> Names:
    """None for 0, 1, 2, ..., which pandas writes where there are no names."""
    counting = all(name == str(number) for number, name in enumerate(names))
    return None if counting else tuple(names)
