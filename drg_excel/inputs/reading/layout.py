"""Divide a table into its titles, header, body and footers. Each reader says only how it recognises them."""

import itertools
from collections import deque
from collections.abc import Callable, Iterator
from typing import NamedTuple

from drg_excel.inputs.reading.tables import Row, Table
from drg_excel.inputs.reading.typed import looks_numeric
from drg_excel.notices import NoteCode, Notice, notice
from drg_excel.wording import named_few

_ROWS_SEARCHED = 50


class TableLayout(NamedTuple):
    """A table and its header. The rows above the header are titles."""

    table: Table
    header: Row
    keeps_empty_rows: bool = False
    """Whether a row of bare delimiters counts, as a row of empty cells. An empty line never does."""

    @property
    def where(self) -> str:
        return self.table.where(self.header)

    def headless(self) -> "TableLayout":
        """Return the layout in which the row that was found is the first of the values, and no header."""
        return self._replace(header=Row(self.header.line - 1, []))

    def titles(self) -> list[Row]:
        above = itertools.takewhile(lambda row: row.line <= self.header.line, self.table)
        return [row for row in above if row != self.header]

    def title_notices(self, is_suspect: Callable[[Row], bool] = lambda _: False) -> list[Notice]:
        """Report the titles that may be data: those with a number, as wide as the header, or otherwise suspect."""
        return [
            notice("above-header", f"{self.table.where(row)}: this is above the header, and sets no cell.")
            for row in self.titles()
            if any(map(looks_numeric, row.filled)) or 1 < len(row.filled) == len(self.header.filled) or is_suspect(row)
        ]

    def rows(self) -> Iterator[Row]:
        """Stream the rows below the header, footers included."""
        rows = iter(self.table)
        if self.keeps_empty_rows:
            rows = (row for row in self.table.all_rows() if len(row.fields) > 1 or row.filled)
        line = self.header.line
        return itertools.dropwhile(lambda row: row.line <= line, rows)

    def body(self, is_footer: Callable[[Row], bool], most_footers: int | None = None) -> "TableBody":
        """Read the table through, and set its footers apart. With `most_footers`, only so many rows are held."""
        if self.table.is_bare:
            return TableBody(self, sum(1 for _ in self.rows()), [])
        ending = deque(enumerate(self.rows(), 1), maxlen=most_footers)
        row_count = ending[-1][0] if ending else 0
        footers: list[Notice] = []
        for _, row in reversed(ending):
            if row.filled and not is_footer(row):
                break
            row_count -= 1
            if row.filled:
                footers.insert(0, left_out("footer", "a footer", self.table, row))
        return TableBody(self, row_count, footers)

    def gap_notices(self, rows: list[Row]) -> list[Notice]:
        """Report the empty lines that these rows of values leave out, since each may be a missing reading."""
        above = [self.header] if self.header.fields else self.titles()
        taken = {row.line for row in rows}
        between = range(above[-1].line + 1 if above else 1, max(taken, default=0))
        lines = [str(row.line) for row in self.table.all_rows() if row.line in between and row.line not in taken]
        if not lines:
            return []
        places = named_few(lines, 5)
        what = f"lines {places}: these empty lines are" if lines[1:] else f"line {places}: this empty line is"
        return [notice("empty-row", f"{self.table.name}, {what} skipped, so the values below move up.")]


class TableBody(NamedTuple):
    """The rows between the header and the footers."""

    layout: TableLayout
    row_count: int
    notices: list[Notice]
    """One for each footer."""

    def rows(self) -> Iterator[Row]:
        return itertools.islice(self.layout.rows(), self.row_count)


def top_rows(table: Table) -> list[Row]:
    """Return the rows among which the best header is sought."""
    return list(itertools.islice(table, 1 if table.is_bare else _ROWS_SEARCHED))


def best_header(table: Table, likeness: Callable[[Row], tuple[int, ...] | int]) -> TableLayout | None:
    """Find the first of the top rows that are most like a header. None if the table is empty."""
    header = max(top_rows(table), key=likeness, default=None)
    return TableLayout(table, header) if header else None


def first_header(table: Table, is_header: Callable[[Row], object]) -> TableLayout | None:
    """Find the first row that is a header, however far down. None if there is none."""
    return next((TableLayout(table, row) for row in table if is_header(row)), None)


def left_out(code: NoteCode, what: str, table: Table, row: Row) -> Notice:
    return notice(code, f"{table.where(row)}: {row.label!r} is taken as {what}, and left out.")
