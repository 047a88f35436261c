"""Grid → tables: find where each starts and ends, and which row heads it."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from itertools import pairwise

import numpy as np

from frontier.arrays import Indices
from frontier.errors import InputError, counted
from frontier.reading import words
from frontier.reading.context import Context
from frontier.reading.formats import cells
from frontier.reading.formats.grid import Grid, count, has_any, is_number
from frontier.reading.tables.table import SAMPLE, Table, block, is_code

MOST_TABLES = 200
NEAREST_LINES = 12  # of text above a table, which may hold its header or its title


@dataclass
class Band:
    """The rows of one table: the text that leads it, and its body, in unbroken runs."""

    lead: list[int]
    runs: list[range] = field(default_factory=list)

    @property
    def last(self) -> int:
        return self.runs[-1][-1]

    @property
    def body(self) -> Indices:
        return np.concatenate([np.arange(run.start, run.stop) for run in self.runs])

    def add(self, *rows: int) -> None:
        self.runs += [range(row, row + 1) for row in rows]


def find_tables(grid: Grid, context: Context) -> list[Table]:
    rows, columns = (np.flatnonzero(has_any(grid.kinds, axis)) for axis in (1, 0))
    if not len(rows):
        return []
    if grid.bare:
        height, width = grid.kinds.shape
        return [Table(grid, np.arange(height), np.arange(width), None)]
    if not is_number(grid.kinds).any():
        return [Table(grid, rows, columns, None)]
    if top := grid.header_rows:
        *above, header = (tuple(grid.text(r, c) for c in columns.tolist()) for r in range(top))
        body = rows[rows >= top]
        return [Table(grid, body, columns, header, top - 1, tuple(above))] if len(body) else []

    tables: list[Table] = []
    for strip in _side_by_side(grid, rows, columns):
        cut = _Strip(grid, strip)
        for band in cut.bands(context.tick):
            body = band.body
            for part in _side_by_side(grid, np.insert(body, 0, band.lead[-1:]), strip):
                tables += cut.table(band.lead, body, part)
            if len(tables) > MOST_TABLES:
                raise InputError(
                    f"{grid.name} falls into over {MOST_TABLES} tables. Give it one header row, "
                    "with one record on each row below."
                )
        if cut.footer:
            context.note(
                f"{grid.name}: {counted(len(cut.footer), 'line')} of text at the end left out."
            )
    return tables


def _side_by_side(grid: Grid, rows: Indices, columns: Indices) -> Iterator[Indices]:
    """Cut at an empty column that has numbers on both sides and new names after it."""
    kinds = block(grid.kinds, rows, np.arange(grid.kinds.shape[1]))
    filled = np.intersect1d(columns, np.flatnonzero(has_any(kinds, axis=0)))
    numbers = count(is_number(kinds), axis=0)
    for column in filled[1:][np.diff(filled) > 1].tolist():
        left, right = columns[columns < column], columns[columns >= column]
        if not (numbers[left].any() and numbers[right].any()):
            continue
        texts = [grid.text(row, column) for row in rows[kinds[:, column] > 0][:SAMPLE].tolist()]
        names = [t for t in texts if not cells.is_numeric(t) or (is_code(t) and len(t) > 3)]
        has_words = (kinds[:, column] >= cells.DATE).sum() > 1
        is_groups = bool(names) and words.is_group(names[0]) and len(set(names)) < len(names)
        if has_words and 2 * len(names) > len(texts) and not is_groups:
            yield left
            columns = right
    yield columns


class _Strip:
    """Some columns of a grid, in which tables stand one above another."""

    def __init__(self, grid: Grid, columns: Indices) -> None:
        self.grid, self.columns = grid, columns
        kinds = grid.kinds if len(columns) == grid.kinds.shape[1] else grid.kinds[:, columns]
        self.kinds = kinds
        self.filled = count(kinds > 0, axis=1)
        self.rows = np.flatnonzero(self.filled)
        is_dated = (kinds[:, 0] == cells.DATE) & ~has_any(kinds[:, 1:] == cells.DATE, axis=1)
        self.is_data = has_any(is_number(kinds), axis=1) | is_dated
        self.footer: list[int] = []
        # Gaps say nothing in a file that has one after every line.
        self.gaps_count = 2 * np.count_nonzero(np.diff(self.rows) > 1) < len(self.rows)
        follows_data = np.append(False, self.is_data[:-1])
        for row in np.flatnonzero(self.is_data & ~follows_data)[:MOST_TABLES].tolist():
            self.is_data[row] = not self._is_mixed_header(row)

    def bands(self, tick: Callable[[], None]) -> Iterator[Band]:
        band: Band | None = None
        text: list[int] = []
        # Of a run of data only the first row can start a table.
        goes_on = np.append(False, self.is_data[:-1] & self.is_data[1:])
        starts = np.append(np.flatnonzero(~goes_on), len(goes_on))
        for row, end in pairwise(starts.tolist()):
            if not self.filled[row]:
                continue
            tick()
            if not self.is_data[row]:
                text.append(row)
                continue
            if band is None:
                band = Band(text)
            elif text or row > band.last + 1:
                if self._repeats_header(band, text):
                    pass
                elif self._starts_table(band, text, row):
                    lead = self._keep_records(band, text[:-1]) + text[-1:]
                    yield band
                    band = Band(lead)
                else:
                    band.add(*text)
            band.runs.append(range(row, end))
            text = []
        if band:
            self.footer = self._keep_records(band, text)
            yield band

    def table(self, lead: list[int], body: Indices, columns: Indices) -> list[Table]:
        grid, lead = self.grid, lead[-NEAREST_LINES:]
        body = body[has_any(block(grid.kinds, body, columns), axis=1)]
        if not len(body):
            return []
        while lead and is_bad_record(grid, lead[-1], body, columns):
            body, lead = np.append(lead[-1], body), lead[:-1]
        # A title may stand in a column of its own.
        spanning = [row for row in lead if self.filled[row] > 1]
        titles = {row: [grid.text(row, c) for c in columns.tolist()] for row in lead}
        in_use = has_any(block(grid.kinds, body, columns), axis=0)
        columns = columns[in_use | grid.kinds[spanning][:, columns].any(axis=0)]
        header_row = self._header_row(lead, body, columns)
        if header_row is None and _is_numeric_header(grid, body, columns):
            header_row, body = int(body[0]), body[1:]
        above = [row for row in lead if header_row is None or row < header_row]
        below = [row for row in lead if header_row is not None and row > header_row]

        header = None
        if header_row is not None:
            header = [grid.text(header_row, column) for column in columns.tolist()]
            for row in list(below):
                texts = [grid.text(row, column) for column in columns.tolist()]
                if texts[0] and words.is_date(texts[0]) and not any(texts[1:]):
                    header[0] = texts[0]  # yfinance names its dates on a row of their own
                elif all(text.strip("()[] ") in ("", "%") for text in texts[1:]) and any(texts[1:]):
                    header = [f"{a} {b}".strip() for a, b in zip(header, texts, strict=True)]
                elif any(texts):
                    continue
                below.remove(row)
            body = np.insert(body, 0, below)
            header = _aligned(header, grid, body, columns)
        elif above and (grid.kinds[above[-1], columns[-1]] == cells.MISSING):
            body = np.append(above.pop(), body)  # a first record of "n/a" is no title

        used = has_any(block(grid.kinds, body, columns), axis=0)
        if header:
            used |= np.array(list(map(bool, header)))
            header = [text for text, keep in zip(header, used, strict=True) if keep]
        columns = columns[used]
        lines = tuple(
            tuple(grid.text(row, c) for c in columns.tolist())
            if row in spanning
            else ("".join(titles[row]),)
            for row in above
        )
        return [Table(grid, body, columns, tuple(header) if header else None, header_row, lines)]

    def _cells(self, row: int) -> list[str]:
        return [self.grid.text(row, column) for column in self.columns.tolist()]

    def _is_mixed_header(self, row: int) -> bool:
        """AAPL, MSFT, 7203: its numbers are codes, and its text stands over numbers."""
        own = is_number(self.kinds[row])
        values = self.grid.values[row, self.columns[own]]
        if (
            len(own) < 2
            or not own.any()
            or (values % 1 != 0).any()
            or self.kinds[row, 0] == cells.DATE
        ):
            return False
        texts = self._cells(row)
        codes = {text for text, numeric in zip(texts, own, strict=True) if numeric}
        below = self.rows[np.searchsorted(self.rows, row, "right") :][:NEAREST_LINES]
        over_numbers = (self.kinds[row] == cells.TEXT) & is_number(self.kinds[below]).any(axis=0)
        over_numbers[0] = False
        if not all(map(is_code, codes)) or not len(below):
            return False
        repeated = codes & {self.grid.text(line, int(self.columns[0])) for line in below.tolist()}
        like_tickers = min(map(len, codes)) > 3 and (over_numbers.any() or bool(repeated))
        return bool(over_numbers.sum() > 1 or like_tickers)

    def _repeats_header(self, band: Band, text: list[int]) -> bool:
        """A header printed again in the middle of a table, as at the top of each page."""
        if not (len(text) == 1 and band.lead and text[0] == band.last + 1):
            return False
        return self._cells(text[0]) == self._cells(band.lead[-1])

    def _starts_table(self, band: Band, text: list[int], row: int) -> bool:
        previous = band.last
        after_gap = self.gaps_count and row - previous > len(text) + 1
        for line in text[-NEAREST_LINES:]:
            texts = self._cells(line)
            over_numbers = is_number(self.kinds[row]) | is_number(self.kinds[previous])
            headings = np.count_nonzero((self.kinds[line] == cells.TEXT) & over_numbers)
            if headings and (after_gap or any(map(words.is_header_word, texts[1:]))):
                return True
            if headings > 1 and 2 * headings > over_numbers.sum():
                return True
            if self.filled[line] == 1 and words.hinted_role([" ".join(texts)]) in (
                "covariance",
                "correlation",
            ):
                return True
        if self.kinds[row, 0] == self.kinds[previous, 0] == cells.DATE or not after_gap:
            return False
        if _is_numeric_header(self.grid, self.rows[self.rows >= row], self.columns):
            return True
        width, before = (np.flatnonzero(self.kinds[line])[-1] for line in (row, previous))
        labels = {self._starts_with_label(line) for line in (row, previous)}
        if labels == {True, False}:
            return True
        if band.lead and self.filled[band.lead[-1]] > 1:
            return bool(width > np.flatnonzero(self.kinds[band.lead[-1]])[-1])
        return bool(abs(width - before) > 1)

    def _starts_with_label(self, row: int) -> bool | None:
        """None for a whole number, which could be either."""
        if is_code(self.grid.text(row, int(self.columns[0]))):
            return None
        return bool(self.kinds[row, 0] >= cells.DATE)

    def _keep_records(self, band: Band, text: list[int]) -> list[int]:
        """Rows that adjoin a table and fill its columns are bad records, and no footer."""
        text = list(text)
        while text and text[0] == band.last + 1:
            over_numbers = is_number(self.kinds[band.last])
            filled = self.kinds[text[0]] > 0
            like_last = 2 * np.count_nonzero(filled & over_numbers) > over_numbers.sum()
            is_prose = len(self._cells(text[0])[-1].split()) > 2
            if not like_last or is_prose or filled.sum() < min(2, self.filled[band.last]):
                break
            band.add(text.pop(0))
        return text

    def _header_row(self, lead: list[int], body: Indices, columns: Indices) -> int | None:
        """The last row of text that stands over most of the numbers, preferring known words."""
        grid = self.grid
        numeric = columns[is_number(grid.kinds[body[:50]][:, columns]).any(axis=0)]
        covering = []
        for row in lead:
            kinds = grid.kinds[row, numeric]
            covered = np.count_nonzero(kinds)
            # A header that lacks its corner cell falls one short.
            enough = 2 * covered > len(numeric) or (
                covered == len(numeric) - 1 > 0 and self.filled[row] > 1
            )
            if enough and (kinds != cells.MISSING).any():
                covering.append(row)
        worded = [
            row
            for row in covering
            if any(words.is_header_word(grid.text(row, column)) for column in columns[:30].tolist())
        ]
        last = covering[-1] if covering else None
        if worded and last is not None and self.filled[last] <= 2:
            return worded[-1]
        return last


def is_bad_record(grid: Grid, row: int, below: Indices, columns: Indices) -> bool:
    """Whether a row with no figure has keys that the rows below have too, and so heads nothing."""
    below = below[:SAMPLE]
    keys = columns[(block(grid.kinds, below, columns) == cells.TEXT).all(axis=0)].tolist()
    if len(keys) < 2 or not grid.kinds[row, keys].all():
        return False
    if any(words.is_header_word(grid.text(row, column)) for column in keys[:1]):
        return False
    return any(
        grid.text(row, column) == grid.text(line, column)
        for column in keys
        for line in below.tolist()
    )


def _is_numeric_header(grid: Grid, body: Indices, columns: Indices) -> bool:
    """Whether the first row is a header of codes: numeric tickers, or pandas's 0, 1, 2."""
    if len(body) < 2:
        return False
    row = int(body[0])
    columns = columns[grid.kinds[body[:2]][:, columns].any(axis=0)]
    numeric = is_number(grid.kinds[row, columns])
    if not numeric.any() or (grid.values[row, columns[numeric]] % 1 != 0).any():
        return False
    texts = [grid.text(row, column) for column in columns.tolist()]
    codes = [text for text, is_numeric in zip(texts, numeric, strict=True) if is_numeric]
    if not all(map(is_code, codes)) or len(set(codes)) < len(codes):
        return False
    if not numeric[0] and (not texts[0] or words.name_rank(texts[0]) is not None):
        return True
    if words.is_date(texts[0]) or any(len(code) > 1 and code[0] == "0" for code in codes[1:]):
        return True
    below = is_number(grid.kinds[body[1], columns])
    if (below & (grid.kinds[row, columns] == cells.TEXT)).any():
        return min(map(len, codes)) > 3
    if not numeric.all() or len(codes) == 1 or len(body) == len(columns):
        return False
    counting = codes == [str(number) for number in range(len(codes))]
    fractions_below = bool((grid.values[body[1], columns[below]] % 1 != 0).any())
    return fractions_below and (counting or min(map(len, codes)) > 3)


def _aligned(header: list[str], grid: Grid, body: Indices, columns: Indices) -> list[str]:
    """R, and pandas in plain text, write no cell over the column of labels."""
    used = np.flatnonzero(has_any(block(grid.kinds, body, columns), axis=0))
    last, first = int(used[-1]), header[0]
    labelled = grid.kinds[body[0], columns[0]] in (cells.TEXT, cells.DATE, cells.MISSING)
    if last == 0 or header[last] or not (labelled and all(header[:last])):
        return header
    is_corner = words.name_rank(first) is not None or words.is_date(first)
    if (is_corner or words.is_constraint(first)) and first != grid.text(body[0], columns[0]):
        return header
    return ["", *header[:-1]]
