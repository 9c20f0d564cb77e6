"""A table of values for one range, such as a CSV of readings, without its title, header, row labels and footer."""

import itertools
from pathlib import Path

from drg_excel.errors import InputError
from drg_excel.inputs.binding.fields import Field
from drg_excel.inputs.reading.headings import is_statistic
from drg_excel.inputs.reading.tables import Dialect, Row, Table, TextTable
from drg_excel.inputs.reading.typed import Notation, Typed, read_value
from drg_excel.notices import NoteCode, Notice, notice


def read_range(
    source: Path | bytes, field: Field, *, name: str = "", dialect: Dialect | None = None
) -> tuple[list[list[Typed]], list[Notice]]:
    """The rows of values, and a warning for whatever is left out."""
    has_decimal_commas = dialect is not None and dialect.notation is Notation.COMMA
    one_column = has_decimal_commas or (None if field.area.height == 1 else field.area.width == 1)
    table = TextTable(source, name, dialect, one_column=one_column)
    table.refuse_ambiguous_commas()
    # A row of bare delimiters is a row of empty cells; an empty line is nothing.
    rows = _stripped([row for row in table.all_rows() if row.filled or len(row.fields) > 1])
    headings = list(itertools.takewhile(lambda row: _is_heading(row, field), rows))
    footers = list(itertools.takewhile(lambda row: _is_footer(row, field), reversed(rows[len(headings) + 1 :])))
    body = _stripped(rows[len(headings) : len(rows) - len(footers)])
    if not body:
        raise InputError(f"{table.name}: no values for {field.name} are found.")
    notices = table.notices + [_left_out("heading-skipped", "a heading", table, row) for row in headings if row.filled]
    notices += [_left_out("footer", "a footer", table, row) for row in reversed(footers) if row.filled]
    if len(body) > field.area.height:
        body = [row for row in body if row.filled]
    notices += table.skipped(body, max((row.line for row in headings if row.filled), default=0))
    notices += [
        notice("empty-row", f"{table.name}, line {row.line}: this empty row empties a row of cells.")
        for row in body
        if not row.filled
    ]
    values = [table.typed(row) for row in body]
    if _has_labels(values, field):
        notices.append(notice("heading-skipped", f"{table.name}: the first column is taken as labels, and left out."))
        values = [row[1:] for row in values]
    try:
        field.laid_out(values)
    except InputError as cause:
        raise InputError(f"{table.name}: {field.name}: {cause}") from None
    return values, notices


def _left_out(code: NoteCode, what: str, table: Table, row: Row) -> Notice:
    label = row.filled[0] or row.filled[-1]
    return notice(code, f"{table.name}, line {row.line}: {label!r} is taken as {what}, and left out.")


def _stripped(rows: list[Row]) -> list[Row]:
    filled = [position for position, row in enumerate(rows) if row.filled]
    return rows[filled[0] : filled[-1] + 1] if filled else []


def _is_words(text: str) -> bool:
    try:
        return isinstance(read_value(text, Notation.POINT), str)
    except InputError:
        return False


def _is_heading(row: Row, field: Field) -> bool:
    """Above text, only the range's own name can be told from a value."""
    texts = [text for text in row.filled if text]
    if all(target.expects is str or target.choices for target in field.targets[: field.area.width]):
        return all(text.replace(" ", "_").upper() == field.name.upper() for text in texts)
    return all(_is_words(text) and not text[0].isdigit() for text in texts)


def _is_footer(row: Row, field: Field) -> bool:
    return not row.filled or (not field.holds_text and is_statistic(row.filled[0]))


def _has_labels(rows: list[list[Typed]], field: Field) -> bool:
    labels = [row[0] for row in rows if row]
    return not field.holds_text and max(map(len, rows)) > 1 and all(map(_is_words, labels))
