"""Divide a table into its titles, header, body and footers. Each reader says only how it recognises them."""

import itertools
from collections import deque
from collections.abc import Callable, Collection, Iterator
from typing import NamedTuple

from drg_excel.inputs.reading.footers import is_extreme_label, is_summary_label, matches_summaries
from drg_excel.inputs.reading.tables import Row, Table
from drg_excel.inputs.reading.typed import NO_VALUE, looks_numeric
from drg_excel.inputs.reading.units import is_unit, with_unit
from drg_excel.notices import Notice, notice
from drg_excel.wording import named_few

_ROWS_SEARCHED, _MOST_FOOTERS = 50, 12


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

    def title_stops(self, is_suspect: Callable[[Row], bool] = lambda _: False) -> list[Notice]:
        """Stop at the titles that may be data: as wide as the header and with numbers, or otherwise suspect."""
        return [
            above_header(self.table, row)
            for row in self.titles()
            if is_suspect(row) or (len(row.filled) == len(self.header.filled) and _is_mostly_numbers(row))
        ]

    def rows(self) -> Iterator[Row]:
        """Stream the rows below the header, footers included."""
        rows = iter(self.table)
        if self.keeps_empty_rows:
            rows = (row for row in self.table.all_rows() if len(row.fields) > 1 or row.filled)
        line = self.header.line
        return itertools.dropwhile(lambda row: row.line <= line, rows)

    def with_units(self, headings: list[str], known: Collection[str] = ()) -> tuple["TableLayout", list[str]]:
        """If a row of units follows the header, return the layout below it, and the headings with their units.

        Such a row has a unit above a number, and no number; or only dashes. `known` are the sheet's own units.
        """
        match list(itertools.islice((row for row in self.rows() if row.filled), 2)):
            case [first, second] if not self.table.is_bare and not any(map(looks_numeric, first.filled)):
                pairs = zip(first.filled, second.filled, strict=False)
                units = [text for text, below in pairs if text not in NO_VALUE and looks_numeric(below)]
                own = {unit.strip("()[]") for unit in known}
                is_rule = all(text in NO_VALUE for text in first.filled) and len(first.filled) > 1
                if (units or is_rule) and all(is_unit(text) or text.strip("()[]") in own for text in units):
                    joined = list(map(with_unit, headings, [*first.filled, *[""] * len(headings)]))
                    return self._replace(header=self.header._replace(line=first.line)), joined
        return self, headings

    def body(self, known_labels: Collection[object] = ()) -> "TableBody":
        """Read the table through, and leave out the last rows that are labelled as its summary, and are.

        `known_labels` are those that the workbook itself has for data.
        """
        ending = deque(enumerate(self.rows(), 1), maxlen=_MOST_FOOTERS)
        row_count = ending[-1][0] if ending else 0
        if self.table.is_bare:
            return TableBody(self, row_count, [])
        labelled: list[tuple[int, Row]] = []
        for number, row in reversed(ending):
            is_labelled = is_summary_label(row.label) or is_extreme_label(row.label)
            if row.filled and (number == 1 or not is_labelled or row.label in known_labels):
                break
            row_count = number - 1
            if row.filled:
                labelled.insert(0, (number, row))
        stops = []
        for number, row in labelled:
            agreed = matches_summaries(row, itertools.islice(self.rows(), row_count), self.table.notation)
            if not all(agreed) or not (agreed or is_summary_label(row.label)):
                row_count = number
                if any(agreed) or is_summary_label(row.label):
                    stops.append(doubtful_footer(self.table, row))
        return TableBody(self, row_count, stops)

    def gap_stops(self, rows: list[Row]) -> list[Notice]:
        """Stop at empty lines within a single column, where a spreadsheet saves a missing reading as just that."""
        if any(len(row.fields) > 1 for row in rows) or not rows:
            return []
        taken, above = {row.line for row in rows}, [self.header] if self.header.fields else self.titles()
        between = range(above[-1].line + 1 if above else rows[0].line, rows[-1].line)
        lines = [row.line for row in self.table.all_rows() if row.line in between and row.line not in taken]
        is_double_spaced = len(rows) > 2 and {row.line - 1 for row in rows[1:]} <= set(lines)
        if not lines or is_double_spaced:
            return []
        cause = "an empty line may be a missing value. Remove it, or write - there."
        return [notice("empty-row", f"{self.table.name}, line {named_few(list(map(str, lines)), 5)}: {cause}")]


class TableBody(NamedTuple):
    """The rows between the header and the footers."""

    layout: TableLayout
    row_count: int
    notices: list[Notice]
    """A stop for each of the last rows that may be a footer. Those are kept."""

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


def above_header(table: Table, row: Row) -> Notice:
    cause = "stands above the header, where it sets no cell. Move or remove it."
    return notice("above-header", f"{table.where(row)}: {', '.join(row.filled)!r:.60} {cause}")


def summaries_among(table: Table, rows: list[Row], known_labels: Collection[object] = ()) -> list[Notice]:
    """Stop at each row of values, other than the first, that is labelled as a summary: it may be a subtotal."""
    return [
        doubtful_footer(table, row) for row in rows[1:] if is_summary_label(row.label) and row.label not in known_labels
    ]


def doubtful_footer(table: Table, row: Row) -> Notice:
    return notice(
        "footer",
        f"{table.where(row)}: {row.label!r:.60} may be data or a footer: it does not end the table with that summary"
        " of the rows above. Remove a footer, or give data another label.",
    )


def _is_mostly_numbers(row: Row) -> bool:
    return 2 * sum(map(looks_numeric, row.filled)) > len(row.filled)
