"""A factor model's parts → the model, of the assets that are wanted and in fractions."""

import re
from collections.abc import Sequence

import numpy as np

from frontier.arrays import Floats
from frontier.core import labels
from frontier.errors import IndefiniteError, InputError, counted, percent, quoted
from frontier.reading import words
from frontier.reading.context import Context
from frontier.reading.formats import cells
from frontier.reading.meaning import naming, units
from frontier.reading.meaning.assets import AssetSheet
from frontier.reading.meaning.matrices import Square
from frontier.reading.meaning.model_agreement import specific_scale
from frontier.reading.meaning.model_figures import Exposures, read_long, read_wide
from frontier.reading.meaning.model_parts import ModelParts
from frontier.reading.meaning.model_tables import (
    date_columns,
    is_specific,
    is_specific_return,
    specific_columns,
)
from frontier.reading.meaning.model_universe import (
    returns_among,
    rows_named,
    rows_of,
    uncovered_rows,
)
from frontier.reading.meaning.parts import Column, ModelTable, Names, Part, keep_rows, row_names
from frontier.reading.meaning.recognise import columns_of, name_column_of
from frontier.risk.covariance import EntryError
from frontier.risk.factors import Factors, check_factors, numbered_factors
from frontier.risk.interface import ALL

SPECIFIC = {"volatility": "Volatilities", "variance": "Variances"}
LIKELY_RATIOS = 0.1, 10.0  # of a typical asset's specific risk to its factor risk
EARLIER = "the earlier model"


class ModelFiles:
    """Stands where a `Square` does. What the files lack comes from the model that is `lent`."""

    kind = "factors"

    def __init__(
        self, parts: ModelParts, lent: Factors | None, assets: Sequence[str], context: Context
    ) -> None:
        """`assets` are those of the lent model."""
        self._parts, self._context = parts, context
        if parts.square:
            self._square = square = parts.square
        else:
            assert lent is not None
            matrix = lent.covariance.rows(ALL)
            self._square = square = Square(EARLIER, lent.names, matrix, "", lambda *_: EARLIER)
        if part := parts.exposures:
            part.is_used = True
            self._exposures = (read_long if part.kind == "long" else read_wide)(
                part, square, context
            )
        else:
            assert lent is not None
            values = np.zeros((len(assets), len(square.values)))
            places = naming.match(
                lent.names, square.names or lent.names, EARLIER, square.source, False
            )
            values[:, places] = lent.exposures
            self._exposures = Exposures(EARLIER, tuple(assets), values)
        self._lent = (tuple(assets), lent.specific) if lent else None
        self.source, self._unexposed = self._exposures.source, set[str]()
        self.factors = square.names or self._headings() or numbered_factors(len(square.values))
        if (part := parts.specific) and part is not parts.exposures:
            self._take_specific(part)
        self.names, self.size = self._exposures.names, len(self._exposures.values)
        self._rows = np.arange(self.size)
        self.uncovered: tuple[str, ...] = ()
        self._specific_column = self._chosen_specific(part) if part else None
        self.columns = self._other_columns()

    def cut(self, others: Sequence[Part], wanted: Sequence[str]) -> None:
        """To the assets with returns and the `uncovered` ones, or else to those `wanted`."""
        if (names := self.names) is None:
            return
        returns = returns_among(others)
        rows = rows_of(returns[0], names) if returns else set()
        if rows and (more := uncovered_rows(others, names, rows, self._context)):
            self.uncovered, rows = tuple(names[row] for row in sorted(more)), rows | more
        rows = rows or rows_named(wanted, names)
        if 0 < len(rows) < self.size:
            self._context.note(
                f"Of the {self.size:,} assets in {self.source}, the {len(rows):,} that have "
                f"expected returns{' or weights' * bool(self.uncovered)} are used."
            )
            self._rows, self.size = np.array(sorted(rows)), len(rows)
            self.names = names = tuple(names[row] for row in sorted(rows))
        for table in dict.fromkeys(column.table for column in self.columns):
            own = [column for column in self.columns if column.table is table]
            if own[0].names and not any(column in returns for column in own):
                kept = np.array([place is not None for place in naming.lookup(own[0].names, names)])
                if not kept.all():
                    keep_rows(own, kept)

    def risk(self, sheet: AssetSheet) -> tuple[Factors, bool]:
        """In the sheet's order, and whether its units suggest that the returns are in percent."""
        context, square = self._context, self._square
        rows = self._rows[np.argsort(sheet.places(self.names, self.size, self.source))]
        exposures, matrix, in_percent = self._exposures.values[rows], square.values, False
        shared = np.sqrt(np.abs(np.einsum("ij,ij->i", exposures @ matrix, exposures)))
        if self._parts.square:
            key, label = "risk_units@factors", "Units of the factor covariances"
            in_percent = units.risk_in_percent(shared, None, square.source, context, key, label)
            scale = " in percent squared" * in_percent
            context.note(
                f"{square.source}: covariances of {counted(len(matrix), 'factor')}{scale}."
            )
        if in_percent:
            matrix, shared = units.hundredths(matrix, 2), shared / 100
        if self._parts.exposures:
            context.note(f"{self.source}: exposures of {counted(len(rows), 'asset')}.")
        specific = self._specific(sheet, rows)
        self._compare(units.typical(np.sqrt(specific)), units.typical(shared))

        repair = bool(context.given("repair")) and sheet.wants_repair()
        try:
            model = check_factors(exposures, matrix, specific, sheet.names, self.factors, repair)
        except EntryError as error:
            raise InputError(f"{square.where(error.row, error.column)}: {error}") from None
        except IndefiniteError as error:
            sheet.wants_repair()
            raise IndefiniteError(f"{square.source}: {error}") from None
        # Vendors give risks in percent, and say nothing by that of returns too small to be so.
        returns = sheet.numbers(sheet.by_role["mu"])[0] if "mu" in sheet.by_role else np.zeros(0)
        least = units.LEAST_RATIO * units.typical(np.sqrt(model.diagonal()))
        return model, in_percent and units.typical(returns) / 100 > least

    def _take_specific(self, part: ModelTable) -> None:
        """In a long table an asset with no line has no exposure, as cash has none."""
        table, exposures, part.is_used = part.table, self._exposures, True
        known, part.name_column = exposures.names or (), name_column_of(table)
        if part.name_column is None:
            return
        part.name_column = min(
            dict.fromkeys([part.name_column, *table.label_columns]),
            key=lambda column: naming.lookup(table.texts(column), known).count(None),
        )
        if self._parts.exposures and self._parts.exposures.kind == "long":
            own = row_names(table, part.name_column) or ()
            self._report_strays(known, own, table.name)
            more = [n for n, at in zip(own, naming.lookup(own, known), strict=True) if at is None]
            self._unexposed = set(more) if len(more) < len(own) else set()
            if self._unexposed:
                exposures.names = (*known, *more)
                exposures.values = np.pad(exposures.values, ((0, len(more)), (0, 0)))

    def _report_strays(self, exposed: Sequence[str], own: Sequence[str], source: str) -> None:
        """A name misspelt on one line takes an exposure from the asset that it stands for."""
        places, spelt = zip(exposed, naming.lookup(exposed, own), strict=True), set(exposed)
        strays = [n for n, at in places if at is None or (own[at] != n and own[at] in spelt)]
        if 0 < len(strays) <= max(1, len(exposed) // 10):
            self._context.note(
                f"{self.source} has {labels.with_likely_matches(strays, own)}, not in {source}. "
                "If that is a misspelling, an asset lacks the exposure on that line.",
                warning=True,
            )

    def _headings(self) -> Names:
        part = self._parts.exposures
        headings = tuple(map(part.table.heading, part.columns)) if part else ()
        return headings if all(headings) and len(set(headings)) == len(headings) else None

    def _chosen_specific(self, part: ModelTable) -> Column:
        table, taken = part.table, (part.name_column, *part.columns, *date_columns(part.table))
        numbers = [column for column in table.number_columns if column not in taken]
        named = [column for column in specific_columns(table) if column in numbers]
        sized = [c for c in numbers if words.column_role(table.heading(c)) in SPECIFIC]
        columns = [Column(table, c, None, part.name_column) for c in named or sized or numbers]
        options = {column.label: column for column in columns}
        if not options:
            raise InputError(f"{table.name} has no column of specific risks. Add one.")
        label = columns[0].label
        if len(options) > 1:
            doubt = f"{table.name}: the specific risks could be in {quoted(options)}."
            choices = {label: label for label in options}
            label = self._context.choose("use@specific", "Specific risks", choices, None, doubt)
        part.specific_column = options[label].index
        return options[label]

    def _other_columns(self) -> list[Column]:
        """A column that says nothing of itself is a score here, and never the expected returns."""
        found: list[Column] = []
        for part in dict.fromkeys([self._parts.exposures, self._parts.specific]):
            if part is None or part.kind == "long":
                continue
            table = part.table
            taken = {*part.columns, part.specific_column, *date_columns(table)}
            others = [column for column in range(len(table.columns)) if column not in taken]
            found += columns_of(table, others, part.name_column, None)
        for column in found:
            heading = column.table.heading(column.index)
            if column.role in SPECIFIC or is_specific(heading) or is_specific_return(heading):
                column.role = "ignore"
            elif column.role is None and not words.is_market(heading):
                column.role = "score"
        self._context.parts += found
        return found

    def _specific(self, sheet: AssetSheet, rows: np.ndarray) -> Floats:
        if (column := self._specific_column) is None:
            assert self._lent is not None
            return np.asarray(self._lent[1][_places(sheet, self._lent[0], EARLIER)])
        table, context = column.table, self._context
        if self._parts.specific is not self._parts.exposures and column.names:
            rows = _places(sheet, column.names, table.name)
        elif len(table.rows) != len(self._exposures.values):
            raise InputError(
                f"{table.name} has {counted(len(table.rows), 'specific risk')}, but {self.source} "
                f"has {counted(len(self._exposures.values), 'asset')}. Name the assets in both."
            )
        # Only the assets in use need a figure.
        column.table = own = table.only_rows(rows)
        values = own.numbers([column.index])[:, 0]
        if (wrong := ~((values >= 0) & np.isfinite(values))).any():
            where = own.where(int(wrong.argmax()), column.index)
            raise InputError(f"{where}: a specific risk is zero or more, and finite. Correct it.")
        if unexposed := [name for name in sheet.names if name in self._unexposed]:
            context.note(
                f"{self.source} has no line for {quoted(unexposed)}, which leaves only specific "
                "risk. That suits cash. Exclude an asset that has left the model.",
                warning=True,
            )

        doubt = (
            f'{table.name}: nothing says whether "{column.label}" has volatilities or variances.'
        )
        kind = context.choose("specific", "The specific risks are", SPECIFIC, _kind(column), doubt)
        key, label = "risk_units@specific", "Units of the specific risks"
        risks, stated = (
            np.sqrt(values) if kind == "variance" else values,
            units.declared(column, values),
        )
        in_percent = bool(risks.any()) and units.risk_in_percent(
            risks, stated, table.name, context, key, label
        )
        if in_percent:
            values = units.hundredths(values, 2 if kind == "variance" else 1)
        unit = "percent" + " squared" * (kind == "variance") if in_percent else "fractions"
        unit = "percent" if (own.kinds[:, column.index] == cells.PERCENT).any() else unit
        context.note(f"{table.name}: specific {SPECIFIC[kind].lower()} ({unit}).")
        scale = specific_scale(column, self._parts.titles, self._square.source, context)
        return scale * np.array(values if kind == "variance" else values**2)

    def _compare(self, specific: float, shared: float) -> None:
        if specific and shared and not LIKELY_RATIOS[0] < specific / shared < LIKELY_RATIOS[1]:
            self._context.note(
                f"A typical asset has {percent(specific, 3)} of specific risk and "
                f"{percent(shared, 3)} of factor risk. Check that the files have the same units "
                "and period.",
                warning=True,
            )


def _places(sheet: AssetSheet, own: Names, source: str) -> np.ndarray:
    """Where each of the sheet's assets stands among these, which may be more."""
    places = naming.lookup(sheet.names, own or ())
    if absent := [name for name, at in zip(sheet.names, places, strict=True) if at is None]:
        raise naming.MismatchError(
            f"{source} has no specific risk for {quoted(absent)}. Add one, with 0 for none.",
            unrelated=len(absent) == len(places),
        )
    return np.array(places)


def _kind(column: Column) -> str | None:
    for text in column.table.heading(column.index), *column.table.titles[::-1]:
        if re.search(r"\b(var|variances?)\b|specvar", said := words.plain(text)):
            return "variance"
        if re.search(r"\b(vol\w*|ivol|sd|std\w*|sigma|deviations?)\b", said):
            return "volatility"
        if "risk" in said and text == column.table.heading(column.index):
            return "volatility"
    return None
