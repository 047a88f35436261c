"""The figures of each asset: aligned by name, and converted to fractions."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from frontier.arrays import Floats, Indices
from frontier.core import labels
from frontier.errors import IndefiniteError, InputError, counted, listed, percent, quoted
from frontier.reading import words
from frontier.reading.context import Context, IncompleteError
from frontier.reading.formats import cells
from frontier.reading.meaning import naming, units
from frontier.reading.meaning.matrices import Square
from frontier.reading.meaning.parts import Column, NameList, Names, keep_rows
from frontier.reading.meaning.share_counts import asked_prices
from frontier.risk.covariance import EntryError, check_covariance
from frontier.risk.dense import Covariance
from frontier.study.data import WEIGHTS
from frontier.study.remarks import TRACKS_BENCHMARK
from frontier.study.share_counts import as_shares_of_total

REPAIR = {"no": "Refuse an invalid matrix", "yes": "Repair to the nearest correlation matrix"}
FEWEST_OTHERS = 3  # fewer unknown names than this are more likely misspelt
NO_WORDS = ("no", "n", "false", "0")
YES_WORDS = ("yes", "y", "true", "1", "x")


class Roster(NamedTuple):
    """The assets of a matrix or of a history, without the `spare` ones."""

    source: str
    names: Names
    size: int
    spare: tuple[str, ...] = ()
    in_order: tuple[str, ...] = ()  # with the spare ones


class AssetSheet:
    """The matrix and the columns, brought into one order of assets.

    `spare` assets are in a history but left out of its estimate. A table may have them or not.
    """

    def __init__(
        self, roster: Roster, columns: list[Column], lists: list[NameList], context: Context
    ) -> None:
        self.columns, self.context = columns, context
        for part in *columns, *lists:
            part.is_used = True
        self.by_role = {column.role: column for column in columns}
        self.in_percent: set[Column] = set()
        self.by_position: dict[str, None] = {}
        used = sorted((c for c in columns if c.role != "ignore"), key=lambda c: c.role != "mu")
        size = roster.size
        fitting = [part for part in lists if len(part.names) == size]
        named = [(c.names, c.table.name) for c in used[:1] if c.role == "mu"]
        named += [(roster.names, roster.source), *((p.names, p.table.name) for p in fitting)]
        named += [(c.names, c.table.name) for c in used if len(c.table.rows) == size]
        known = [(names, source) for names, source in named if names]
        known.sort(key=lambda pair: naming.are_numbered(pair[0], ()))
        if lists and not known:
            raise InputError(
                f"{lists[0].table.name} has {counted(len(lists[0].names), 'name')}, but "
                f"{roster.source} has {counted(size, 'asset')}. Give one name for each."
            )
        self.has_names = bool(known)
        self.names, self.origin = (
            known[0] if known else (tuple(labels.default_names(size)), roster.source)
        )
        labels.require_unique(self.names, self.origin)
        for part in lists:
            if part.names != self.names:
                context.note(f"{part.table.name} holds only text, and is left out.")
        self.spare, known_names = set(roster.spare), set(self.names)
        if roster.spare and self.names is roster.names:
            self.names, known_names = roster.in_order, set(roster.in_order)
        self.names += tuple(name for name in roster.spare if name not in known_names)

        self._cut_directories()

    def _cut_directories(self) -> None:
        """A table of groups and scores alone may cover a whole market."""
        for table in dict.fromkeys(column.table for column in self.columns):
            own = [column for column in self.columns if column.table is table]
            if any(c.role not in ("group", "score", "ignore") for c in own) or not own[0].names:
                continue
            places = naming.lookup(own[0].names, self.names)
            if FEWEST_OTHERS <= places.count(None) < len(places):
                keep_rows(own, np.array([place is not None for place in places]))
                self.context.note(f"{table.name}: {places.count(None):,} other assets left out.")
                if absent := sorted(set(range(len(self.names))) - set(places)):
                    lacking = quoted(self.names[place] for place in absent)
                    self.context.note(f"{table.name} has no row for {lacking}.", warning=True)

    def places(self, own: Names, count: int, source: str, whole: bool = True) -> Indices:
        """Where each of a table's rows belongs: by name, or by position if it has no names."""
        if own and not naming.are_numbered(own, self.names):
            return naming.match(own, self.names, source, self.origin, whole, self.spare)
        needed = np.flatnonzero([name not in self.spare for name in self.names])
        if count not in (len(needed), len(self.names)):
            raise naming.MismatchError(
                f"{source} has figures for {counted(count, 'asset')}, but {self.origin} has "
                f"{len(needed):,}. Give the same assets in both.",
                unrelated=True,
            )
        if self.has_names:
            self.by_position[source] = None
        return needed if count == len(needed) else np.arange(count)

    def numbers(self, column: Column, absent: float | None = None) -> tuple[Floats, str | None]:
        """In asset order, with any unit that the column declares. `absent` fills the gaps."""
        table, is_bound = column.table, column.role in ("lower", "upper")
        values = table.numbers([column.index], gaps=[] if absent is None else [cells.EMPTY])[:, 0]
        if (wrong := np.abs(values) > 1e100).any() and not is_bound:
            raise table.not_a_number(int(wrong.argmax()), column.index)
        stated, own = units.declared(column, values), column.names
        if column.units and stated != "signs":
            values = self._scaled(column, values, column.units == "percent")
            stated = "signs"
        if (
            own is None
            and len(values) == len(self.names) + 1
            and table.texts(column.index, 1) == ["0"]
        ):
            self.context.note(f'{table.name}: the first line, "0", is taken as a header.')
            values = values[1:]
        elif own is None and len(values) == 1 and is_bound:
            values = np.repeat(values, len(self.names))
        aligned = np.full(len(self.names), np.nan)
        aligned[self.places(own, len(values), table.name, absent is None)] = values
        if absent is not None and (gaps := np.isnan(aligned)).any() and is_bound:
            self.context.note(
                f'{table.name}: "{column.label}" is not given for {counted(gaps.sum(), "asset")}, '
                f"which take {percent(absent)}."
            )
        return aligned, stated

    def texts(self, column: Column) -> tuple[str, ...]:
        aligned = np.full(len(self.names), "", dtype=object)
        table = column.table
        aligned[self.places(column.names, len(table.rows), table.name, False)] = table.texts(
            column.index
        )
        return tuple(aligned)

    def covariance(self, square: Square) -> tuple[Covariance, bool]:
        context = self.context
        order = np.argsort(self.places(square.names, len(square.values), square.source))
        values = square.values
        if (np.diff(order) < 0).any():
            values = values[np.ix_(order, order)]
        in_percent = False
        if square.kind == "correlation":
            volatilities, in_percent = self._volatilities(square.source)
            values *= volatilities
            values *= volatilities[:, None]
        else:
            volatilities = np.sqrt(np.abs(values.diagonal()))
            in_percent = square.units == "percent" or (
                not square.units
                and units.risk_in_percent(volatilities, None, square.source, context)
            )
            if in_percent:
                values = units.hundredths(values, 2)
        scale = " in percent squared" if in_percent and square.kind == "covariance" else ""
        context.note(f"{square.source}: {square.kind}s of {counted(len(values), 'asset')}{scale}.")

        context.tick()
        repair = bool(context.given("repair")) and self.wants_repair()
        try:
            covariance = check_covariance(values, self.names, repair, context.tick)
        except EntryError as error:
            raise InputError(
                f"{square.where(order[error.row], order[error.column])}: {error}"
            ) from None
        except IndefiniteError as error:
            self.wants_repair()
            raise IndefiniteError(f"{square.source}: {error}") from None
        return covariance, in_percent

    def returns(self, volatility: float, risk_was_percent: bool) -> Floats:
        column = self.by_role["mu"]
        mu, stated = self.numbers(column)
        in_percent = units.returns_in_percent(
            mu[~np.isnan(mu)], stated, volatility, risk_was_percent, self.context
        )
        return self._scaled(column, mu, in_percent)

    def bounds(self) -> tuple[Floats, Floats]:
        """The two sides share their units, unless one has % signs."""
        defaults = {"lower": 0.0, "upper": 1.0}
        read = {
            r: self.numbers(self.by_role[r], v) for r, v in defaults.items() if r in self.by_role
        }
        plain = {role: pair for role, pair in read.items() if pair[1] != "signs"}
        in_percent = False
        if plain:
            values = np.concatenate([values for values, _ in plain.values()])
            stated = next((stated for _, stated in plain.values() if stated), None)
            total = (
                float(np.nan_to_num(plain["upper"][0], nan=100, posinf=100).sum())
                if "upper" in plain
                else None
            )
            in_percent = units.weights_in_percent(
                values, stated, "bounds", "the bounds", self.context, total
            )
        sides = []
        for role, default in defaults.items():
            values = np.full(len(self.names), np.nan)
            if role in read:
                values = self._scaled(
                    self.by_role[role], read[role][0], in_percent and role in plain
                )
            sides.append(np.where(np.isnan(values), default, values))
        sizes = np.abs(np.concatenate(sides))
        if (largest := sizes[np.isfinite(sizes)].max(initial=0)) > 3:
            self.context.note(f"A bound of {percent(largest)} is unusual. Check its column.", True)
        return sides[0], sides[1]

    def attributes(self, known_prices: Floats) -> dict[str, Any]:
        """Its columns, by field. Counts of shares are valued at its own prices, or the known."""
        found: dict[str, Any] = {}
        found["groups"] = {c.label: self._groups(c) for c in self.columns if c.role == "group"}
        found["scores"] = {}
        for column in self.columns:
            if column.role == "score":
                try:
                    found["scores"][column.label] = np.nan_to_num(self.numbers(column, 0.0)[0])
                except InputError:  # nothing depends on it yet, so it need not stop the reading
                    column.role = "ignore"
        for label, values in found["scores"].items():
            if (field := words.order_field(label)) and (values >= 0).all():
                found.setdefault(field, values if field == "price" else np.where(values, values, 1))
        for role in WEIGHTS:
            if role in self.by_role:
                found |= self._portfolio(self.by_role[role], found.get("price"), known_prices)
        if "benchmark" in found:
            self.context.note(TRACKS_BENCHMARK)
        return found

    def excluded(self) -> frozenset[str]:
        flags = [self.by_role[role] for role in ("included", "excluded") if role in self.by_role]
        found = frozenset(name for column in flags for name in self._excluded(column))
        if found:
            self.context.note(f"Held at zero: {quoted(sorted(found))}.")
        return found

    def describe(self) -> None:
        for table in dict.fromkeys(column.table for column in self.columns):
            own = [column for column in self.columns if column.table is table]
            taken = [self._described(c) for c in own if c.role not in ("ignore", "score")]
            sentences = [listed(taken, 12)] if taken else []
            for role, fate in ("score", "Kept for linear limits"), ("ignore", "Not used"):
                if unused := [c.label for c in own if c.role == role and table.heading(c.index)]:
                    sentences.append(f"{fate}: {quoted(unused)}")
            if sentences:
                self.context.note(f"{table.name}: {'. '.join(sentences)}.")
            for column in own:
                is_unused = column.role in ("ignore", "score")
                was_chosen = self.context.given(f"column@{column.label}")
                if is_unused and words.suggests_limit(column.label) and not was_chosen:
                    self.context.note(
                        f'{table.name}: "{column.label}" is not taken as a bound. If it is one, '
                        'head it "Min" or "Max", with one fraction or percentage in each cell.',
                        warning=True,
                    )
        if self.by_position:
            unnamed = listed(list(self.by_position))
            self.context.note(f"{unnamed}: no names, so matched by position with {self.origin}.")

    def _described(self, column: Column) -> str:
        text = words.COLUMN_ROLES[column.role or "ignore"].lower()
        if heading := column.table.heading(column.index):
            text += f' from "{heading}"'
        if column in self.in_percent or column.table.percent_cells(column.index).any():
            return f"{text} (percent)"
        return f"{text} (fractions)" if column.role in ("mu", "volatility") else text

    def _scaled(self, column: Column, values: Floats, in_percent: bool) -> Floats:
        if in_percent:
            self.in_percent.add(column)
        return units.hundredths(values) if in_percent else values

    def wants_repair(self) -> bool:
        return (
            self.context.choose("repair", "If the correlations contradict each other", REPAIR, "no")
            == "yes"
        )

    def _volatilities(self, source: str) -> tuple[Floats, bool]:
        column = self.by_role.get("volatility") or self.by_role.get("variance")
        if column is None:
            raise IncompleteError(
                f"{source} holds correlations, so the volatilities are still missing. "
                "Add a file or a column that has them."
            )
        values, stated = self.numbers(column)
        if (values < 0).any():
            name = self.names[int(values.argmin())]
            raise InputError(
                f'{column.table.name}: the {column.role} of "{name}" is negative. Correct it.'
            )
        values = np.sqrt(values) if column.role == "variance" else values
        in_percent = units.risk_in_percent(values, stated, column.table.name, self.context)
        return self._scaled(column, values, in_percent), in_percent

    def compare_volatilities(self, known: Callable[[], Floats], source: str) -> None:
        """Covariances hold the volatilities already, so a column of them is only a check."""
        if column := self.by_role.get("volatility"):
            given = np.nan_to_num(self.numbers(column, 0.0)[0])
            column.role = "ignore"
            is_used = ~np.isnan(implied := known())
            given, implied = given[is_used], implied[is_used]
            if not any(np.allclose(given / unit, implied, 0.02, 1e-3) for unit in (1, 100)):
                self.context.note(
                    f'The volatilities in "{column.label}" differ from those of '
                    f"{source}, which are the ones used.",
                    warning=True,
                )

    def _portfolio(self, column: Column, own: Floats | None, known: Floats) -> dict[str, Floats]:
        """Its weights by role, and what counts of shares add. `own` and `known` are prices."""
        values, stated = self.numbers(column, 0.0)
        values, role, source = np.nan_to_num(values), str(column.role), column.table.name
        if stated == "signs":
            return {role: values}
        context, described = self.context, f'{source}: "{column.label}"'
        own = np.zeros(len(values)) if own is None else own
        prices = np.where(own > 0, own, known)
        unit = units.portfolio_units(values, role, column.label, source, context, False, True)
        if unit == "shares":
            asked = asked_prices(values, prices, self.names, source, context)
            weights, total = as_shares_of_total(values * (prices + asked), described)
            context.note(f"{described} is taken as numbers of shares, worth {total:,.0f} in all.")
            counts = {"current_shares": values, "valued_at": prices + asked}
            priced = {"price": own + asked} if asked.any() else {}
            return {role: weights, **priced, **(counts if role == "current" else {})}
        could_count = not (values % 1).any() and (prices[values != 0] > 0).all()
        if unit == "amounts" and could_count and not context.given(f"weight_units@{role}"):
            context.note(
                f"{described} is taken as money. If these are numbers of shares, head the column "
                '"Shares", or set its units to that.',
                warning=True,
            )
        if unit == "percent":
            self.in_percent.add(column)
        return {role: units.as_weights(values, unit, described, context)}

    def _groups(self, column: Column) -> tuple[str, ...]:
        groups = tuple(naming.one_spelling(self.texts(column)))
        alike: dict[str, list[str]] = {}
        for group in filter(None, dict.fromkeys(groups)):
            alike.setdefault(words.key(group).strip(".,;:*"), []).append(group)
        for spellings in alike.values():
            if len(spellings) > 1:
                self.context.note(f"{quoted(spellings)} are kept as separate groups.", warning=True)
        return groups

    def _excluded(self, column: Column) -> frozenset[str]:
        answers = [text.casefold() for text in self.texts(column)]
        if unclear := set(answers) - {*NO_WORDS, *YES_WORDS, ""}:
            raise InputError(
                f'{column.table.name}: "{column.label}" has {quoted(unclear)}. Write yes or no.'
            )
        # Beside ticks alone, an empty cell is a no. Beside noes, it keeps the asset.
        is_inclusion, has_noes = column.role == "included", bool(set(answers) & set(NO_WORDS))
        ticked = [
            answer in YES_WORDS if answer else is_inclusion and has_noes for answer in answers
        ]
        return frozenset(
            n for n, yes in zip(self.names, ticked, strict=True) if yes != is_inclusion
        )
